//! Decides how two edges meet: they cross, an end of one is near the other, or they are apart.
//!
//! This stage takes the candidate pairs of the broad phase. A floating-point filter settles the pairs that are clearly
//! apart or clearly cross, and exact orientation tests settle the rest. Two edges are not reported to cross if they
//! share an end, or if an end of one will be snapped to the other.

use super::crossing::crossing;
use super::drift::DriftGuard;
use super::graph::Graph;
use super::ids::{EdgeId, VertexId};
use crate::base::batches::joined;
use crate::base::numbering::set_bits;
use crate::base::{Budget, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{distance_to_segment, sub, wedge};
use crate::geometry::{Bounds, Point2, Sign};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use wide::f64x2;

/// More than a product of two coordinates can lose by underflow.
const UNDERFLOW: f64 = 1e-300;

/// What the search of one round looks for.
#[derive(Clone, Copy, Debug)]
pub struct SearchSettings {
    /// A vertex this near an edge is snapped to it.
    pub snap_distance: f64,
    /// A distance well above what rounding can move a point, or change a computed distance by.
    pub noise: f64,
    /// An earlier round has rounded the edges, so a crossing within the noise of an end is an artefact of rounding.
    pub after_rounding: bool,
    /// The search may stop early at a [`Hub`].
    pub seeks_hubs: bool,
}

impl SearchSettings {
    /// Edges further apart than this cannot affect each other in this round. Twice the snapping distance catches the
    /// flat triangle that two edges make when they start from the ends of a third and cross just above it.
    #[inline]
    pub fn search_radius(&self) -> f64 {
        2.0 * self.snap_distance + self.noise
    }

    /// Whether a point is within the snapping distance of a segment, or exactly on it.
    fn touches(&self, point: Point2, segment: [Point2; 2]) -> bool {
        let distance = distance_to_segment(point, segment);
        (self.snap_distance > 0.0 && distance <= self.snap_distance)
            || (distance <= self.noise && lies_on(point, segment))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub point: Point2,
    pub edges: [EdgeId; 2],
    /// A lower bound on the sine of the angle between the edges.
    pub sine: f32,
}

/// A vertex within the search radius of an edge that does not end at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NearContact {
    pub vertex: VertexId,
    pub edge: EdgeId,
    /// An edge that does end at the vertex.
    pub own_edge: EdgeId,
    /// The vertex and the edge are to be snapped together.
    pub snaps: bool,
}

/// A point that many edges pass through. Splitting n edges there first saves finding their n² crossings.
#[derive(Clone, Debug)]
pub struct Hub {
    pub point: Point2,
    pub edges: Vec<EdgeId>,
}

/// What a search has found.
#[derive(Debug, Default)]
pub struct Intersections {
    pub crossings: Vec<Crossing>,
    pub contacts: Vec<NearContact>,
    /// If there are any, the search stopped early near them, and the other lists are incomplete.
    pub hubs: Vec<Hub>,
    /// How many cells have been charged to the budget for these lists.
    admitted: usize,
}

impl Intersections {
    pub fn of_hub(hub: Hub) -> Self {
        Self { hubs: vec![hub], ..Self::default() }
    }

    pub fn joined(parts: Vec<Self>, budget: &Budget) -> Result<Self> {
        let (crossings, contacts, hubs): (Vec<_>, Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.crossings, part.contacts, part.hubs)).collect();
        let crossings = joined(crossings, budget)?;
        let contacts = joined(contacts, budget)?;
        Ok(Self { crossings, contacts, hubs: hubs.concat(), admitted: 0 })
    }

    pub fn append(&mut self, mut other: Self) {
        self.crossings.append(&mut other.crossings);
        self.contacts.append(&mut other.contacts);
        self.hubs.append(&mut other.hubs);
        self.admitted += other.admitted;
    }
}

pub struct PairTester<'a> {
    pub graph: &'a Graph,
    drift: &'a DriftGuard<'a>,
    pub settings: SearchSettings,
    pub budget: &'a Budget,
    cell_count: AtomicUsize,
}

impl<'a> PairTester<'a> {
    pub fn new(graph: &'a Graph, drift: &'a DriftGuard, settings: SearchSettings, budget: &'a Budget) -> Self {
        Self { graph, drift, settings, budget, cell_count: AtomicUsize::new(graph.edges.len()) }
    }

    /// Whether the edge is to be bent through the point. A point exactly on it adds no drift, and is never refused.
    pub fn snaps(&self, point: Point2, edge: EdgeId) -> bool {
        let segment = self.graph.segment(edge);
        self.settings.touches(point, segment)
            && (self.drift.allows_bend(self.graph, edge, point) || lies_on(point, segment))
    }

    /// Charges the budget for what is new in `found`. A crossing makes four cells: a vertex, two edges and a face.
    pub fn admit(&self, found: &mut Intersections) -> Result<()> {
        let cells = 4 * found.crossings.len() + found.contacts.len();
        let new = cells.saturating_sub(std::mem::replace(&mut found.admitted, cells));
        self.budget.admit_cells(self.cell_count.fetch_add(new, Relaxed) + new, "the crossings of the segments")?;
        self.budget.check()
    }

    /// Records the crossings and contacts of the `pairs` that lie in `tile`.
    ///
    /// A branch on whether a pair crosses would often be mispredicted, so 64 pairs at a time are first classified into
    /// bit masks. The processor can then overlap the long computations of several crossings.
    pub fn test_pairs(&self, pairs: &[[EdgeId; 2]], tile: &Bounds<2>, found: &mut Intersections) {
        for pairs in pairs.chunks(64) {
            let mut may_cross = 0;
            let mut unclear = 0;
            for &edges in pairs.iter().rev() {
                let (heights, limits) = self.heights(edges);
                let both = |test: fn(f64x2, f64x2) -> f64x2| test(heights[0], limits) & test(heights[1], limits);
                let on_one_side =
                    both(|height, limit| height.simd_gt(limit)) | both(|height, limit| (-height).simd_gt(limit));
                may_cross = may_cross << 1 | u64::from(!on_one_side.any());
                unclear = unclear << 1 | u64::from(!both(|height, limit| height.abs().simd_gt(limit)).all());
            }
            for bit in set_bits(may_cross & unclear) {
                may_cross ^= u64::from(!self.test_close_pair(pairs[bit], tile, found)) << bit;
            }
            for bit in set_bits(may_cross) {
                let edges = pairs[bit];
                let [a, b] = self.graph.segment(edges[0]);
                let [c, d] = self.graph.segment(edges[1]);
                let point = crossing([a, b], [c, d]);
                let (first, second) = (sub(b, a), sub(d, c));
                let sine = (wedge(first, second).abs() / (l1_norm(first) * l1_norm(second) + UNDERFLOW)) as f32;
                // Pushing and then truncating needs no branch.
                let kept = found.crossings.len() + usize::from(owns(tile, point));
                found.crossings.push(Crossing { point, edges, sine });
                found.crossings.truncate(kept);
            }
        }
    }

    /// The signed distances of the edges' first and second ends from the other edge's line, and the search radius.
    /// All are scaled by the length of that other edge. Each of the two edges has one SIMD lane.
    #[inline(always)]
    fn heights(&self, edges: [EdgeId; 2]) -> ([f64x2; 2], f64x2) {
        let [a, b] = self.graph.segment(edges[0]);
        let [c, d] = self.graph.segment(edges[1]);
        let lanes = |p: Point2, q: Point2| [f64x2::from_array([p[0], q[0]]), f64x2::from_array([p[1], q[1]])];
        let (from, to) = (lanes(c, a), lanes(d, b));
        let along = [to[0] - from[0], to[1] - from[1]];
        let height = |[x, y]: [f64x2; 2]| along[0] * (y - from[1]) - along[1] * (x - from[0]);
        let limits = (along[0].abs() + along[1].abs()) * self.settings.search_radius() + UNDERFLOW;
        ([height(lanes(a, c)), height(lanes(b, d))], limits)
    }

    /// Records the ends that are near the other edge, and returns whether the edges must still be split at a crossing.
    fn test_close_pair(&self, edges: [EdgeId; 2], tile: &Bounds<2>, found: &mut Intersections) -> bool {
        let (heights, limits) = self.heights(edges);
        let ends = [self.graph.ends(edges[0]), self.graph.ends(edges[1])];
        let segments = [self.graph.segment(edges[0]), self.graph.segment(edges[1])];
        // `own` picks one of the two edges, and `end` one of its ends.
        let mut record = |own: usize, end: usize, snaps: bool| {
            if owns(tile, segments[own][end]) {
                let vertex = ends[own][end];
                found.contacts.push(NearContact { vertex, edge: edges[1 - own], own_edge: edges[own], snaps });
            }
        };
        let mut meet_at_an_end = false;
        let mut nearest = (f64::INFINITY, 0, 0);
        for (own, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if ends[1 - own].contains(&ends[own][end]) {
                meet_at_an_end = true;
            } else if heights[end].to_array()[own].abs() <= limits.to_array()[own] {
                let distance = distance_to_segment(segments[own][end], segments[1 - own]);
                if distance <= self.settings.search_radius() {
                    let snaps = self.snaps(segments[own][end], edges[1 - own]);
                    record(own, end, snaps);
                    meet_at_an_end |= snaps;
                    if distance < nearest.0 {
                        nearest = (distance, own, end);
                    }
                }
            }
        }
        if meet_at_an_end || !interiors_cross(segments[0], segments[1]) {
            return false;
        }
        // A crossing that rounding has made is removed by snapping the nearest end. A new rounded point would bend both
        // edges again, and among many nearly parallel edges each bend makes more crossings.
        let (distance, own, end) = nearest;
        let snaps_instead = self.settings.after_rounding
            && distance <= self.settings.noise
            && self.drift.allows_bend(self.graph, edges[1 - own], segments[own][end]);
        if snaps_instead {
            record(own, end, true);
        }
        !snaps_instead
    }
}

#[inline]
fn l1_norm([x, y]: Point2) -> f64 {
    x.abs() + y.abs()
}

/// A tile owns its left and lower sides but not the others, so each point is in exactly one tile.
#[inline]
fn owns(tile: &Bounds<2>, [x, y]: Point2) -> bool {
    (tile.min[0] <= x) & (x < tile.max[0]) & (tile.min[1] <= y) & (y < tile.max[1])
}

/// This test is exact.
fn lies_on(point: Point2, [a, b]: [Point2; 2]) -> bool {
    Bounds::of([a, b]).overlaps(&Bounds::at(point)) && orient2d(a, b, point) == Sign::Zero
}

/// This test is exact.
fn interiors_cross([a, b]: [Point2; 2], [c, d]: [Point2; 2]) -> bool {
    orient2d(a, b, c) * orient2d(a, b, d) == Sign::Negative && orient2d(c, d, a) * orient2d(c, d, b) == Sign::Negative
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::scene;
    use super::super::input::graph_of;
    use super::*;

    fn against_the_x_axis(segment: [Point2; 2], tile: Bounds<2>) -> Intersections {
        let scene = scene(&[[[0.0, 0.0], [4.0, 0.0]], segment]);
        let budget = Budget::default();
        let (graph, drift) = graph_of(&scene, 0.1, &budget).unwrap();
        let settings = SearchSettings { snap_distance: 0.1, noise: 1e-13, after_rounding: false, seeks_hubs: false };
        let mut found = Intersections::default();
        PairTester::new(&graph, &drift, settings, &budget).test_pairs(&[[EdgeId(0), EdgeId(1)]], &tile, &mut found);
        found
    }

    #[test]
    fn a_crossing_on_the_side_of_two_tiles_is_reported_by_one() {
        let segment = [[0.0, -1.0], [2.0, 1.0]];
        let left = against_the_x_axis(segment, Bounds::of([[0.0, -1.0], [1.0, 1.0]]));
        let right = against_the_x_axis(segment, Bounds::of([[1.0, -1.0], [2.0, 1.0]]));
        assert!(left.crossings.is_empty());
        assert_eq!(Vec::from_iter(right.crossings.iter().map(|crossing| crossing.point)), [[1.0, 0.0]]);
    }

    #[test]
    fn a_short_overshoot_snaps_and_a_longer_one_crosses() {
        for (overshoot, snaps, crossings) in [(0.05, true, 0), (0.15, false, 1)] {
            let found = against_the_x_axis([[1.0, -overshoot], [1.0, 2.0]], Bounds::WHOLE);
            assert_eq!(
                found.contacts,
                [NearContact { vertex: VertexId(2), edge: EdgeId(0), own_edge: EdgeId(1), snaps }]
            );
            assert_eq!(found.crossings.len(), crossings);
        }
    }
}
