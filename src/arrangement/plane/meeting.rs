//! How two edges meet: they cross, an end of one comes near the other, or not at all.

use super::crossing::crossing;
use super::drift::Drift;
use super::graph::{Graph, Point};
use crate::base::batches::joined;
use crate::base::numbering::set_bits;
use crate::base::{Budget, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{distance_to_segment, sub, wedge};
use crate::geometry::{Bounds, Sign};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use wide::f64x2;

/// The distances that one round works with.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// A vertex this near an edge lands on it.
    pub snap: f64,
    /// Well over what rounding can move a point or change a distance by.
    pub noise: f64,
    /// The edges were rounded before, so a crossing within the noise of an end is the work of rounding.
    pub repairing: bool,
    pub seeks_hubs: bool,
}

impl Reach {
    /// Edges that stay further apart than this are unaffected by rounding. Twice the snapping distance catches the
    /// flat triangle that two edges make when they start from the ends of a third and cross just above it.
    #[inline]
    pub fn watch(&self) -> f64 {
        2.0 * self.snap + self.noise
    }

    pub fn touches(&self, point: Point, [a, b]: [Point; 2]) -> bool {
        let distance = distance_to_segment(point, [a, b]);
        self.snap > 0.0 && distance <= self.snap || distance <= self.noise && lies_on(point, [a, b])
    }
}

fn lies_on(point: Point, [a, b]: [Point; 2]) -> bool {
    Bounds::of([a, b]).overlaps(&Bounds::at(point)) && orient2d(a, b, point) == Sign::Zero
}

#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub point: Point,
    pub edges: [u32; 2],
    /// At most the sine of their angle.
    pub sine: f32,
}

/// A vertex within the watched distance of an edge that it is no end of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Approach {
    pub vertex: u32,
    pub edge: u32,
    /// An edge that the vertex is an end of.
    pub own_edge: u32,
    pub lands: bool,
}

/// A point that many edges run through.
#[derive(Clone, Debug)]
pub struct Hub {
    pub point: Point,
    pub edges: Vec<u32>,
}

#[derive(Debug, Default)]
pub struct Found {
    pub crossings: Vec<Crossing>,
    pub approaches: Vec<Approach>,
    /// If there is one, the search was cut short round it.
    pub hubs: Vec<Hub>,
    /// How much of this is in the tester's count.
    admitted: usize,
}

impl Found {
    pub fn of_hub(hub: Hub) -> Self {
        Self { hubs: vec![hub], ..Self::default() }
    }

    pub fn joined(parts: Vec<Self>, budget: &Budget) -> Result<Self> {
        let (crossings, approaches, hubs): (Vec<_>, Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.crossings, part.approaches, part.hubs)).collect();
        let (crossings, approaches) = (joined(crossings, budget)?, joined(approaches, budget)?);
        Ok(Self { crossings, approaches, hubs: hubs.concat(), admitted: 0 })
    }

    pub fn absorb(&mut self, mut other: Self) {
        self.crossings.append(&mut other.crossings);
        self.approaches.append(&mut other.approaches);
        self.hubs.append(&mut other.hubs);
        self.admitted += other.admitted;
    }
}

pub struct Tester<'a> {
    pub graph: &'a Graph,
    drift: &'a Drift<'a>,
    pub reach: Reach,
    pub budget: &'a Budget,
    cell_count: AtomicUsize,
}

impl<'a> Tester<'a> {
    pub fn new(graph: &'a Graph, drift: &'a Drift, reach: Reach, budget: &'a Budget) -> Self {
        Self { graph, drift, reach, budget, cell_count: AtomicUsize::new(graph.edges.len()) }
    }

    /// Whether the edge is to be led through the point. One that is exactly on it costs no drift.
    pub fn lands(&self, point: Point, edge: u32) -> bool {
        let segment = self.graph.segment(edge);
        self.reach.touches(point, segment)
            && (self.drift.allows_route(self.graph, edge, point) || lies_on(point, segment))
    }

    /// Consults the budget. A crossing makes a vertex, two edges and a face.
    pub fn admit(&self, found: &mut Found) -> Result<()> {
        let cells = 4 * found.crossings.len() + found.approaches.len();
        let new = cells.saturating_sub(std::mem::replace(&mut found.admitted, cells));
        self.budget.admit_cells(self.cell_count.fetch_add(new, Relaxed) + new, "the crossings of the segments")?;
        self.budget.check()
    }

    /// Records what happens between each two edges in `cell`, which holds its lower sides but not its upper ones.
    ///
    /// Whether a pair crosses is a toss-up, so pairs are first sorted out without a branch. The long sums of
    /// several crossings can then overlap in the processor.
    pub fn meet(&self, pairs: &[[u32; 2]], cell: &Bounds<2>, found: &mut Found) {
        for pairs in pairs.chunks(64) {
            let (mut near, mut unclear) = (0, 0);
            for &edges in pairs.iter().rev() {
                let (heights, limits) = self.heights(edges);
                let both = |test: fn(f64x2, f64x2) -> f64x2| test(heights[0], limits) & test(heights[1], limits);
                let aside =
                    both(|height, limit| height.simd_gt(limit)) | both(|height, limit| (-height).simd_gt(limit));
                near = near << 1 | u64::from(!aside.any());
                unclear = unclear << 1 | u64::from(!both(|height, limit| height.abs().simd_gt(limit)).all());
            }
            for place in set_bits(near & unclear) {
                near ^= u64::from(!self.cross_closely(pairs[place], cell, found)) << place;
            }
            for place in set_bits(near) {
                let edges = pairs[place];
                let ([a, b], [c, d]) = (self.graph.segment(edges[0]), self.graph.segment(edges[1]));
                let (point, first, second) = (crossing([a, b], [c, d]), sub(b, a), sub(d, c));
                let sine = (wedge(first, second).abs() / (size(first) * size(second) + UNDERFLOW)) as f32;
                let kept = found.crossings.len() + usize::from(owns(cell, point));
                found.crossings.push(Crossing { point, edges, sine });
                found.crossings.truncate(kept);
            }
        }
    }

    /// How far the first and the second ends are from the other edge's line, and the watched distance in the same
    /// unit. Each edge has a lane.
    #[inline(always)]
    fn heights(&self, edges: [u32; 2]) -> ([f64x2; 2], f64x2) {
        let ([a, b], [c, d]) = (self.graph.segment(edges[0]), self.graph.segment(edges[1]));
        let lanes = |p: Point, q: Point| [f64x2::from_array([p[0], q[0]]), f64x2::from_array([p[1], q[1]])];
        let (from, to) = (lanes(c, a), lanes(d, b));
        let along = [to[0] - from[0], to[1] - from[1]];
        let height = |[x, y]: [f64x2; 2]| along[0] * (y - from[1]) - along[1] * (x - from[0]);
        ([height(lanes(a, c)), height(lanes(b, d))], (along[0].abs() + along[1].abs()) * self.reach.watch() + UNDERFLOW)
    }

    /// Records the ends that approach the other edge, and says whether the edges must still be cut at a crossing.
    fn cross_closely(&self, edges: [u32; 2], cell: &Bounds<2>, found: &mut Found) -> bool {
        let (heights, limits) = self.heights(edges);
        let ends = [self.graph.ends(edges[0]), self.graph.ends(edges[1])];
        let segments = [self.graph.segment(edges[0]), self.graph.segment(edges[1])];
        let mut record = |own: usize, end: usize, lands: bool| {
            if owns(cell, segments[own][end]) {
                let (edge, own_edge) = (edges[1 - own], edges[own]);
                found.approaches.push(Approach { vertex: ends[own][end], edge, own_edge, lands });
            }
        };
        let (mut joined, mut nearest) = (false, (f64::INFINITY, 0, 0));
        for (own, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if ends[1 - own].contains(&ends[own][end]) {
                joined = true;
            } else if heights[end].to_array()[own].abs() <= limits.to_array()[own] {
                let distance = distance_to_segment(segments[own][end], segments[1 - own]);
                if distance <= self.reach.watch() {
                    let lands = self.lands(segments[own][end], edges[1 - own]);
                    record(own, end, lands);
                    joined |= lands;
                    nearest = if distance < nearest.0 { (distance, own, end) } else { nearest };
                }
            }
        }
        if joined || !cross(segments[0], segments[1]) {
            return false;
        }
        // A new rounded point would bend both edges again, and in a tight bundle each bend makes more crossings.
        let (distance, own, end) = nearest;
        let repairs = self.reach.repairing
            && distance <= self.reach.noise
            && self.drift.allows_route(self.graph, edges[1 - own], segments[own][end]);
        if repairs {
            record(own, end, true);
        }
        !repairs
    }
}

/// More than a product of two coordinates can lose by underflow.
const UNDERFLOW: f64 = 1e-300;

#[inline]
fn size([x, y]: Point) -> f64 {
    x.abs() + y.abs()
}

#[inline]
fn owns(cell: &Bounds<2>, [x, y]: Point) -> bool {
    (cell.min[0] <= x) & (x < cell.max[0]) & (cell.min[1] <= y) & (y < cell.max[1])
}

/// Whether the interiors cross, exactly.
fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    orient2d(a, b, c) * orient2d(a, b, d) == Sign::Negative && orient2d(c, d, a) * orient2d(c, d, b) == Sign::Negative
}
