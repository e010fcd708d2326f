//! Spans the loops of a hole with triangles.
//!
//! A flat hole gets its constrained Delaunay triangulation. The loops of any other are bridged into one, which is
//! halved along short chords until the parts are small. Each part gets its minimum-weight triangulation by dynamic
//! programming, where the weight is mainly area.

use crate::base::{Budget, Lists, Result};
use crate::complex::measures::area_vector;
use crate::geometry::Point;
use crate::geometry::vector::{add, length, normal, squared_distance, sub};
use crate::triangulation::{PlaneFrame, triangulate_loops};
use rustc_hash::FxHashSet;

/// A hole is flat if it strays from its plane by at most this share of its width.
const FLATNESS: f64 = 1e-3;
/// The search for the least area takes cubic time, so longer loops are halved first.
const LONGEST_SEARCH: usize = 64;
/// A chord or a bridge starts at one of about this many vertices.
const STARTS: usize = 32;
/// The weight of a diagonal's squared length, beside that of area. It avoids slivers where the areas are equal.
const DIAGONAL_WEIGHT: f64 = 0.02;
/// The cost of a diagonal that is an edge already, and would get four faces. No area at unit size comes near it.
const DOUBLED_EDGE: f64 = 1e3;

/// Returns triangles whose boundary is the `loops`. `chords` are existing edges, which they should not repeat.
pub fn span(
    loops: &Lists<u32>,
    points: &[Point],
    chords: &FxHashSet<[u32; 2]>,
    budget: &Budget,
) -> Result<Vec<[u32; 3]>> {
    budget.check()?;
    let spanner = Spanner { points, chords, budget };
    let mut triangles = Vec::new();
    if !spanner.span_flat(loops, &mut triangles)? {
        let mut pending = vec![spanner.bridged(loops)?];
        while let Some(ring) = pending.pop() {
            budget.check()?;
            if ring.len() <= LONGEST_SEARCH {
                spanner.span_least_area(&ring, &mut triangles);
            } else {
                let [from, to] = spanner.best_chord(&ring);
                pending.extend([ring[from..=to].to_vec(), [&ring[to..], &ring[..=from]].concat()]);
            }
        }
    }
    // Loops that touch or are bridged pass a vertex twice.
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    Ok(triangles)
}

struct Spanner<'a> {
    points: &'a [Point],
    chords: &'a FxHashSet<[u32; 2]>,
    budget: &'a Budget,
}

impl Spanner<'_> {
    fn point(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    /// Returns false, and adds no triangles, if the hole is not flat.
    fn span_flat(&self, loops: &Lists<u32>, triangles: &mut Vec<[u32; 3]>) -> Result<bool> {
        let vertices = loops.items();
        let area = area_vector(loops.iter(), self.points);
        let frame = PlaneFrame::new(self.point(vertices[0]), area);
        let slack = FLATNESS * length(area).sqrt();
        if slack == 0.0 || vertices.iter().any(|&vertex| frame.distance(self.point(vertex)) > slack) {
            return Ok(false);
        }
        let corners: Vec<_> = vertices.iter().map(|&vertex| frame.flatten(self.point(vertex))).collect();
        triangulate_loops(&corners, &loops.offsets()[1..], triangles, self.budget)?;
        triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner = vertices[*corner as usize]);
        Ok(true)
    }

    /// One loop that reaches each of the others over a short bridge, walked there and back.
    fn bridged(&self, loops: &Lists<u32>) -> Result<Vec<u32>> {
        let mut ring = loops[0].to_vec();
        for island in loops.iter().skip(1) {
            self.budget.check()?;
            let ends = (0..island.len()).step_by(island.len().div_ceil(STARTS));
            let bridges = ends.flat_map(|to| (0..ring.len()).map(move |from| [from, to]));
            let [from, to] =
                cheapest(bridges, |[from, to]| squared_distance(self.point(ring[from]), self.point(island[to])));
            ring = [&ring[..=from], &island[to..], &island[..=to], &ring[from..]].concat();
        }
        Ok(ring)
    }

    /// Two positions that leave at least a quarter of the loop on either side. A chord that runs outside the hole adds
    /// to the areas of the two parts, so those count beside its length.
    fn best_chord(&self, ring: &[u32]) -> [usize; 2] {
        let count = ring.len();
        let corner = |position: usize| self.point(ring[position % count]);
        let fan = |from: usize, to: usize| normal([corner(0), corner(from), corner(to)]);
        let mut swept = vec![[0.0; 3]];
        (0..count).for_each(|position| swept.push(add(swept[position], fan(position, position + 1))));
        let starts = (0..count).step_by(count.div_ceil(STARTS));
        let chords = starts.flat_map(|from| (count / 4..=3 * count / 4).map(move |step| [from, (from + step) % count]));
        cheapest(chords.map(|[a, b]| [a.min(b), a.max(b)]), |[from, to]| {
            let part = sub(sub(swept[to], swept[from]), fan(from, to));
            let areas = (length(part) + length(sub(swept[count], part))) / 2.0;
            areas + squared_distance(corner(from), corner(to)) + self.doubled_edge_cost(ring[from], ring[to])
        })
    }

    fn span_least_area(&self, ring: &[u32], triangles: &mut Vec<[u32; 3]>) {
        let count = ring.len();
        // Per stretch of the ring, the least cost of closing it, and the apex over its diagonal.
        let mut best = vec![(0.0, 0); count * count];
        for (from, to) in (2..count).flat_map(|steps| (0..count - steps).map(move |from| (from, from + steps))) {
            let [a, b] = [from, to].map(|position| self.point(ring[position]));
            let cost = |apex: usize| {
                let area = length(normal([a, self.point(ring[apex]), b])) / 2.0;
                best[from * count + apex].0 + best[apex * count + to].0 + area
            };
            let apex = cheapest(from + 1..to, cost);
            let diagonal = DIAGONAL_WEIGHT * squared_distance(a, b) + self.doubled_edge_cost(ring[from], ring[to]);
            let is_whole = to - from == count - 1;
            best[from * count + to] = (if is_whole { 0.0 } else { cost(apex) + diagonal }, apex);
        }
        let mut pending = vec![(0, count - 1)];
        while let Some((from, to)) = pending.pop() {
            if to - from > 1 {
                let apex = best[from * count + to].1;
                triangles.push([ring[from], ring[apex], ring[to]]);
                pending.extend([(from, apex), (apex, to)]);
            }
        }
    }

    fn doubled_edge_cost(&self, a: u32, b: u32) -> f64 {
        if self.chords.contains(&[a.min(b), a.max(b)]) { DOUBLED_EDGE } else { 0.0 }
    }
}

/// The first of the choices that cost least.
fn cheapest<T: Copy + Default>(choices: impl Iterator<Item = T>, cost: impl Fn(T) -> f64) -> T {
    let priced = choices.map(|choice| (cost(choice), choice));
    priced.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}
