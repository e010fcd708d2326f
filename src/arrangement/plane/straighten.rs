//! Takes out the vertices that lie in the middle of a straight edge.

use super::graph::Point;
use crate::arrangement::Extract;
use crate::arrangement::bound::add_shortcut;
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Cells, Signed};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::distance_to_segment;
use crate::geometry::{Points, Sign};

/// How far the vertices of a noded graph are from its edges, and hence how far an edge may move without harm.
#[derive(Clone, Debug)]
pub struct Clearance {
    /// No vertex is this near an edge, but for the `pinned` ones.
    pub tolerance: f64,
    pub noise: f64,
    /// Some vertex may be within the noise of an edge.
    pub cramped: bool,
    /// In rising order, the ends of the edges that stayed within the tolerance of each other. Those edges cannot move.
    pub pinned: Vec<u32>,
}

impl Clearance {
    /// How far an edge may stray from the vertices that it leaves out. Two that move towards each other cannot meet.
    pub fn slack(&self, simplify: bool) -> f64 {
        let rounding = self.noise / 8.0;
        if simplify {
            (0.4 * self.tolerance).max(rounding)
        } else {
            (0.4 * self.tolerance).clamp(rounding, self.noise * 8.0)
        }
    }

    /// Under a tolerance finer than rounding, only a `computed` point may be off the line.
    pub fn is_straight(&self, vertex: u32, [a, point, b]: [Point; 3], computed: bool, simplify: bool) -> bool {
        if self.pinned.binary_search(&vertex).is_ok() {
            false
        } else if self.tolerance >= self.noise || computed && !self.cramped {
            distance_to_segment(point, [a, b]) <= self.slack(simplify)
        } else {
            orient2d(a, b, point) == Sign::Zero
        }
    }
}

/// Each of the `straight` vertices has two edges, and is in line with its neighbours.
pub fn straighten(extract: &mut Extract, straight: &[u32], slack: f64, budget: &Budget) -> Result<()> {
    let points = extract.complex.points.as_arrays();
    let cells = &mut extract.complex.cells;
    let mut merged_into: Vec<u32> = (0..cells.edges.len() as u32).collect();
    let (mut left_out, drift_before) = (vec![false; cells.vertex_count], extract.drift.clone());
    for run in runs(cells, straight, budget)?.iter() {
        let vertices: Vec<_> =
            run.iter().map(|&edge| cells.tail(edge)).chain([cells.head(run[run.len() - 1])]).collect();
        // Each vertex is in line with the next, but a long run of them may yet be a curve.
        let mut spans = vec![(0, run.len())];
        while let Some((from, to)) = spans.pop() {
            budget.check()?;
            let point = |place: usize| points[vertices[place] as usize];
            let strays =
                (from + 1..to).map(|place| (distance_to_segment(point(place), [point(from), point(to)]), place));
            let Some((stray, corner)) = strays.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if stray > slack {
                spans.extend([(from, corner), (corner, to)]);
                continue;
            }
            add_shortcut(&mut extract.drift, &drift_before, vertices[from..=to].iter().copied(), stray);
            cells.edges.as_flattened_mut()[run[from].reversed().0 as usize] = vertices[to];
            for place in from + 1..to {
                (left_out[vertices[place] as usize], merged_into[run[place].cell()]) = (true, run[from].cell() as u32);
            }
        }
    }
    compact(extract, &left_out, &merged_into, budget)
}

/// The paths whose inner vertices are all straight.
fn runs(cells: &Cells, straight: &[u32], budget: &Budget) -> Result<Lists<Signed>> {
    let mut places = vec![NONE; cells.vertex_count];
    straight.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
    let place_of = |vertex: u32| Some(places[vertex as usize] as usize).filter(|&place| place != NONE as usize);
    let halves = (0..2 * cells.edges.len() as u32).map(Signed);
    // The two half-edges out of a vertex, one XORed with the other.
    let mut spokes = vec![0; straight.len()];
    halves.clone().for_each(|half| place_of(cells.tail(half)).into_iter().for_each(|place| spokes[place] ^= half.0));
    let (mut runs, mut walked) = (Lists::default(), vec![false; cells.edges.len()]);
    // What is left after the open runs are closed ones, which may start anywhere.
    let open = halves.clone().filter(|&half| place_of(cells.tail(half)).is_none());
    for (step, start) in open.chain(halves).enumerate() {
        budget.tick(step)?;
        if walked[start.cell()] || place_of(cells.head(start)).is_none() {
            continue;
        }
        let mut next = Some(start);
        while let Some(half) = next.filter(|half| !walked[half.cell()]) {
            walked[half.cell()] = true;
            runs.push_item(half);
            next = place_of(cells.head(half)).map(|place| Signed(spokes[place] ^ half.reversed().0));
        }
        runs.close();
    }
    Ok(runs)
}

fn compact(extract: &mut Extract, left_out: &[bool], merged_into: &[u32], budget: &Budget) -> Result<()> {
    let Extract { complex, sources, drift } = extract;
    let vertices = Numbering::new(left_out.len(), budget, |vertex| !left_out[vertex as usize])?;
    let edges = Numbering::new(merged_into.len(), budget, |edge| merged_into[edge as usize] == edge)?;
    let points: &[Point] = complex.points.as_arrays();
    complex.points = Points::from_arrays(vertices.select(budget, |vertex| points[vertex as usize])?);
    if !drift.is_empty() {
        *drift = vertices.select(budget, |vertex| drift[vertex as usize])?;
    }
    let cells = &mut complex.cells;
    cells.vertex_count = vertices.count();
    cells.edges = edges.select(budget, |edge| cells.edges[edge as usize].map(|end| vertices.number(end)))?;
    let renumbered = |edge: u32| edges.keeps(edge).then(|| edges.number(edge));
    cells.faces.loops = Lists::par_build(cells.faces.loops.len(), |ring, list| {
        let kept = |half: &Signed| Some(Signed::new(renumbered(half.cell() as u32)?, half.is_forward()));
        list.extend(cells.faces.loops[ring].iter().filter_map(kept));
    });
    cells.dangling = cells.dangling.iter().filter_map(|&[cell, edge]| Some([cell, renumbered(edge)?])).collect();
    if !sources.is_empty() {
        let parts = Lists::grouped(edges.count(), merged_into.iter().map(|&edge| edges.number(edge)).zip(0u32..));
        *sources = Lists::par_build(parts.len(), |edge, list| {
            list.extend(parts[edge].iter().flat_map(|&part| &sources[part as usize]));
            list.sort_unstable();
            list.dedup();
        });
    }
    Ok(())
}
