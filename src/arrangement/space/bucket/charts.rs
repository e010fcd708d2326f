//! Patches of a surface that are proved not to touch themselves, so that their own pairs need no look.
//!
//! A chart is a connected patch whose triangles all turn left in one picture. The number of them over a point of the
//! picture is then the winding number of the chart's rim. If the rim does not cross itself and just one of its loops
//! turns left, that number is never above 1.

use super::{PATIENCE, View};
use crate::arrangement::space::mesh::{Mesh, Rings, next_half};
use crate::base::{BATCH, Budget, Components, InShares, Lists, NONE, Result};
use crate::geometry::predicates::{ROUNDING, orient2d};
use crate::geometry::vector::{dot, sub, wedge};
use crate::geometry::{Bounds, BoxTree, Sign};
use rayon::prelude::*;

/// A chart with a shorter rim has too few pairs to be worth a proof.
const SHORTEST_RIM: usize = 12;

pub struct Charts {
    /// Per triangle, its chart, or `NONE`.
    pub of: Vec<u32>,
    /// The number of half-edges on all the rims.
    pub rim_length: usize,
}

pub fn find(mesh: &Mesh, rings: &Rings, views: &[View], tolerance: f64, budget: &Budget) -> Result<Charts> {
    let atlas = Atlas { mesh, rings, views, tolerance };
    let (Components { of: mut charts, firsts }, on_rims) = rings.patches(|triangle| views[triangle].kind(), budget)?;
    let rims = Lists::grouped(firsts.len(), on_rims.iter().map(|&half| (charts[half as usize / 3], half)));
    let prove = |chart: usize| Ok(rims[chart].len() >= SHORTEST_RIM && atlas.is_embedded(&rims[chart], budget)?);
    let proved: Vec<bool> = (0..rims.len()).into_par_iter().map(prove).collect::<Result<_>>()?;
    charts.par_iter_mut().in_shares(BATCH).filter(|chart| !proved[**chart as usize]).for_each(|chart| *chart = NONE);
    Ok(Charts { of: charts, rim_length: on_rims.len() })
}

struct Atlas<'a> {
    mesh: &'a Mesh,
    rings: &'a Rings,
    views: &'a [View],
    tolerance: f64,
}

/// A half-edge of a rim, in the chart's picture.
#[derive(Clone, Copy)]
struct Step {
    vertices: [u32; 2],
    ends: [[f64; 2]; 2],
    /// The step that follows, round the chart's corner at the head.
    next: usize,
}

impl Atlas<'_> {
    /// The twin, if it is in the same chart.
    #[inline]
    fn across(&self, half: u32) -> Option<u32> {
        let kind = |half: u32| self.views[half as usize / 3].kind();
        self.rings.twin(half).filter(|&twin| (kind(half) != NONE) & (kind(twin) == kind(half)))
    }

    /// `rim` is in rising order.
    fn is_embedded(&self, rim: &[u32], budget: &Budget) -> Result<bool> {
        let view = self.views[rim[0] as usize / 3];
        let step = |&half: &u32| {
            let mut next = next_half(half);
            while let Some(twin) = self.across(next) {
                next = next_half(twin);
            }
            let vertices = [self.mesh.tail(half), self.mesh.head(half)];
            let ends = vertices.map(|vertex| view.picture(self.mesh.points[vertex as usize]));
            Step { vertices, ends, next: rim.partition_point(|&other| other < next) }
        };
        let steps: Vec<_> = rim.iter().map(step).collect();
        if loops_that_may_turn_left(&steps) != 1 {
            return Ok(false);
        }
        let tree = BoxTree::new(steps.len(), |step| Bounds::of(steps[step].ends).grown(self.tolerance));
        let clashes = tree.pairs(PATIENCE, budget, |clash: &mut bool, pairs| {
            *clash = *clash || pairs.iter().any(|&[a, b]| self.clash(&steps[a as usize], &steps[b as usize], &steps));
            Ok(())
        })?;
        Ok(clashes.is_some_and(|clashes| !clashes.contains(&true)))
    }

    /// Whether two steps may cross, or come near other than in a shared vertex.
    fn clash(&self, a: &Step, b: &Step, steps: &[Step]) -> bool {
        let strangers = |own: &Step, other: &Step| [0, 1].map(|end| !other.vertices.contains(&own.vertices[end]));
        let near = |own: &Step, other: &Step| {
            (0..2).any(|end| strangers(own, other)[end] && self.is_near(own.ends[end], other))
        };
        let straddles = |own: &Step, other: &Step| {
            let [from, to] = other.ends;
            orient2d(from, to, own.ends[0]) != orient2d(from, to, own.ends[1])
        };
        match strangers(a, b) {
            [false, false] => true,
            _ if near(a, b) || near(b, a) => true,
            [true, true] => straddles(a, b) && straddles(b, a),
            _ => a.vertices[1] == b.vertices[1] && (corner_holds(a, b, steps) || corner_holds(b, a, steps)),
        }
    }

    /// Errs towards yes.
    fn is_near(&self, point: [f64; 2], step: &Step) -> bool {
        let (run, offset) = (sub(step.ends[1], step.ends[0]), sub(point, step.ends[0]));
        let extent = |vector: [f64; 2]| vector[0].abs() + vector[1].abs();
        let reach = (self.tolerance + 8.0 * ROUNDING * (extent(offset) + extent(run))) * extent(run) + 1e-270;
        wedge(run, offset).abs() <= reach && (-reach..=dot(run, run) + reach).contains(&dot(run, offset))
    }
}

/// Where a rim passes one vertex twice: whether the chart's corner after `own` holds a side of that after `other`.
fn corner_holds(own: &Step, other: &Step, steps: &[Step]) -> bool {
    let (apex, first, last) = (own.ends[1], steps[own.next].ends[1], own.ends[0]);
    let convex = orient2d(apex, first, last) == Sign::Positive;
    [other.ends[0], steps[other.next].ends[1]].into_iter().any(|point| {
        let (after, before) =
            (orient2d(apex, first, point) != Sign::Negative, orient2d(apex, point, last) != Sign::Negative);
        if convex { after && before } else { after || before }
    })
}

fn loops_that_may_turn_left(steps: &[Step]) -> usize {
    let mut walked = vec![false; steps.len()];
    let mut count = 0;
    for start in 0..steps.len() {
        let (mut at, mut area, mut size, mut terms) = (start, 0.0, 0.0, 0.0);
        while !std::mem::replace(&mut walked[at], true) {
            let [u, v] = steps[at].ends.map(|end| sub(end, steps[start].ends[0]));
            area += wedge(u, v);
            size += (u[0] * v[1]).abs() + (u[1] * v[0]).abs();
            terms += 1.0;
            at = steps[at].next;
        }
        count += usize::from(terms > 0.0 && area >= -(terms + 4.0) * ROUNDING * size - 1e-270);
    }
    count
}
