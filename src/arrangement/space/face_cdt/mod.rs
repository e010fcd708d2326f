//! A constrained Delaunay triangulation (CDT) within one plane of space, whose vertices may be implicit points.
//!
//! It takes points and segments in the plane of a triangle, and triangulates the points so that each segment is a path
//! of edges. Where two segments cross it adds an implicit point. Points are inserted one by one with Lawson's flips,
//! and segments by Sloan's flips ([`constraints`]).
//!
//! Every test that validity depends on is exact. The Delaunay flips only improve the shapes, so they use the rounded
//! positions. Each flip lowers the triangulation's lift onto the paraboloid over those positions, so the flips end.
//!
//! The vertices of a CDT are called sites, and are numbered locally by [`SiteId`]. Its triangles and half-edges are
//! its own too, and are numbered as those of a mesh are.

mod batches;
mod constraints;
mod overlay;
mod sites;

pub use batches::{CdtOutput, inherit_drift, run_jobs};
pub use overlay::OverlayInput;
pub use sites::{LineId, PointStore, SiteId, Sites, SupportLine};

use super::mesh::{HalfEdgeId, NEXT, TriangleId, UndirectedEdge};
use crate::base::{Budget, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::in_circle_surely;
use crate::triangulation::insertion_order;
use overlay::OverlayScratch;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Up to this many sites, the order of insertion does not matter for speed.
const FEW_SITES: usize = 48;
/// Clearing a hash table takes as long as it is large, so one is cut back to this capacity before it is used again.
const SMALL_TABLE: usize = 256;

#[derive(Clone, Copy)]
struct HalfEdgeRecord {
    tail: SiteId,
    /// `NONE` on the enclosing triangle.
    twin: HalfEdgeId,
    /// The line of the constraint that it is part of, or `NONE` if it may be flipped.
    line: LineId,
}

impl HalfEdgeRecord {
    #[inline]
    fn unlinked(tail: SiteId) -> Self {
        Self { tail, twin: HalfEdgeId::NONE, line: LineId::NONE }
    }
}

/// Which edges a flip can have made illegal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Recheck {
    /// After a site is inserted, only the edges opposite it can be.
    OppositeSides,
    AllSides,
}

pub struct FaceCdt<'a> {
    pub sites: Sites<'a>,
    halves: Vec<HalfEdgeRecord>,
    /// Per site, a half-edge that leaves it.
    leaving: Vec<HalfEdgeId>,
    /// Per site, itself or else the site that was inserted earlier at the same position.
    representative: Vec<SiteId>,
    /// For each constrained edge that a later constraint has split, the site at which it did.
    splits: FxHashMap<UndirectedEdge<SiteId>, SiteId>,
    to_legalize: Vec<HalfEdgeId>,
    /// The edges that the constraint being inserted crosses.
    crossed_edges: VecDeque<[SiteId; 2]>,
    overlay_scratch: Option<OverlayScratch>,
    budget: &'a Budget,
    steps: usize,
}

impl<'a> FaceCdt<'a> {
    pub fn new(store: PointStore<'a>, budget: &'a Budget) -> Self {
        Self {
            sites: Sites::new(store),
            halves: Vec::new(),
            leaving: Vec::new(),
            representative: Vec::new(),
            splits: FxHashMap::default(),
            to_legalize: Vec::new(),
            crossed_edges: VecDeque::new(),
            overlay_scratch: None,
            budget,
            steps: 0,
        }
    }

    /// Triangulates the sites. The first three must be a counter-clockwise triangle that encloses the others.
    pub fn triangulate(&mut self) -> Result<()> {
        let count = self.sites.len();
        self.halves.clear();
        self.halves.extend(SiteId::range(0..3).map(HalfEdgeRecord::unlinked));
        self.leaving.clear();
        self.leaving.extend(HalfEdgeId::range(0..count));
        self.representative.clear();
        self.representative.extend(SiteId::range(0..count));
        self.splits.clear();
        self.splits.shrink_to(SMALL_TABLE);
        let mut last = SiteId(0);
        if count <= FEW_SITES {
            for site in SiteId::range(3..count) {
                last = self.insert(site, last)?;
            }
        } else {
            let positions: Vec<_> = SiteId::range(3..count).map(|site| self.sites.position(site)).collect();
            for index in insertion_order(&positions) {
                last = self.insert(SiteId(3 + index), last)?;
            }
        }
        Ok(())
    }

    /// The sites of each triangle, counter-clockwise.
    pub fn triangles(&self) -> impl Iterator<Item = [SiteId; 3]> {
        self.halves.as_chunks::<3>().0.iter().map(|[a, b, c]| [a.tail, b.tail, c.tail])
    }

    #[inline]
    fn triangle_count(&self) -> usize {
        self.halves.len() / 3
    }

    #[inline]
    fn tick(&mut self) -> Result<()> {
        self.steps += 1;
        self.budget.tick(self.steps)
    }

    #[inline]
    fn tail(&self, half: HalfEdgeId) -> SiteId {
        self.halves[half].tail
    }

    #[inline]
    fn head(&self, half: HalfEdgeId) -> SiteId {
        self.tail(half.next())
    }

    /// The corner opposite a half-edge.
    #[inline]
    fn apex(&self, half: HalfEdgeId) -> SiteId {
        self.tail(half.previous())
    }

    #[inline]
    fn twin(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.halves[half].twin
    }

    /// Locates `site` by a walk from the site `near`, and inserts it. Returns its representative.
    fn insert(&mut self, site: SiteId, near: SiteId) -> Result<SiteId> {
        let mut first = self.leaving[near];
        let mut random = site.0;
        'walk: loop {
            self.tick()?;
            // In a triangulation that is not Delaunay a walk can cycle, unless it tries the sides in random order.
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let [second, third] =
                if random >> 31 == 0 { [first.next(), first.previous()] } else { [first.previous(), first.next()] };
            // The sides on which the site lies.
            let (mut on, mut also_on) = (HalfEdgeId::NONE, HalfEdgeId::NONE);
            for half in [second, third, first] {
                match self.sites.orient(self.tail(half), self.head(half), site) {
                    Sign::Negative => {
                        first = self.twin(half);
                        continue 'walk;
                    }
                    Sign::Zero => (on, also_on) = (half, on),
                    Sign::Positive => {}
                }
            }
            if also_on != HalfEdgeId::NONE {
                let corner = if on.next() == also_on { self.tail(also_on) } else { self.tail(on) };
                self.representative[site] = corner;
                return Ok(corner);
            }
            if on == HalfEdgeId::NONE {
                self.split_triangle(first, site);
            } else {
                self.split_edge(on, site);
            }
            self.legalize(Recheck::OppositeSides)?;
            return Ok(site);
        }
    }

    /// Writes a triangle whose side 0 is the half-edge `outer`, which ends at `head`, and queues that side to be
    /// legalized. The two sides at `apex` are left for [`Self::join`].
    #[inline]
    fn set_triangle(&mut self, triangle: TriangleId, outer: HalfEdgeRecord, head: SiteId, apex: SiteId) {
        let first = triangle.half_edge(0);
        let records = [outer, HalfEdgeRecord::unlinked(head), HalfEdgeRecord::unlinked(apex)];
        if first.index() == self.halves.len() {
            self.halves.extend(records);
        } else {
            self.halves[first.index()..][..3].copy_from_slice(&records);
        }
        if outer.twin != HalfEdgeId::NONE {
            self.halves[outer.twin].twin = first;
        }
        self.leaving[outer.tail] = first;
        self.leaving[head] = triangle.half_edge(1);
        self.leaving[apex] = triangle.half_edge(2);
        self.to_legalize.push(first);
    }

    /// Links two new triangles, of which `later` follows `earlier` counter-clockwise around their common apex.
    #[inline]
    fn join(&mut self, earlier: TriangleId, later: TriangleId, line: LineId) {
        let (a, b) = (earlier.half_edge(1), later.half_edge(2));
        for (half, twin) in [(a, b), (b, a)] {
            self.halves[half].twin = twin;
            self.halves[half].line = line;
        }
    }

    fn split_triangle(&mut self, half: HalfEdgeId, site: SiteId) {
        let sides = [half, half.next(), half.previous()].map(|half| self.halves[half]);
        let count = self.triangle_count();
        let triangles = [half.triangle(), TriangleId::new(count), TriangleId::new(count + 1)];
        for side in 0..3 {
            self.set_triangle(triangles[side], sides[side], sides[NEXT[side]].tail, site);
        }
        for side in 0..3 {
            self.join(triangles[side], triangles[NEXT[side]], LineId::NONE);
        }
    }

    fn split_edge(&mut self, half: HalfEdgeId, site: SiteId) {
        let HalfEdgeRecord { twin, line, .. } = self.halves[half];
        let near = self.split_half_edge(half, site);
        if twin != HalfEdgeId::NONE {
            let far = self.split_half_edge(twin, site);
            self.join(near[1], far[0], line);
            self.join(far[1], near[0], line);
        }
    }

    /// Splits the triangle of `half` in two, at a site on `half`.
    fn split_half_edge(&mut self, half: HalfEdgeId, site: SiteId) -> [TriangleId; 2] {
        let [split, second, third] = [half, half.next(), half.previous()].map(|half| self.halves[half]);
        let triangles = [half.triangle(), TriangleId::new(self.triangle_count())];
        self.set_triangle(triangles[0], second, third.tail, site);
        self.set_triangle(triangles[1], third, split.tail, site);
        self.join(triangles[0], triangles[1], LineId::NONE);
        triangles
    }

    /// Whether the two triangles at an edge are a strictly convex quadrilateral.
    #[inline]
    fn can_flip(&self, half: HalfEdgeId) -> bool {
        let (near, far) = (self.apex(half), self.apex(self.twin(half)));
        self.sites.orient(near, self.tail(half), far) == Sign::Positive
            && self.sites.orient(near, far, self.head(half)) == Sign::Positive
    }

    /// Flips an edge. Returns the two outer sides at the old apex of `half`, and queues the other two to be legalized.
    fn flip(&mut self, half: HalfEdgeId) -> [HalfEdgeId; 2] {
        let twin = self.twin(half);
        let [after, before, far_after, far_before] =
            [half.next(), half.previous(), twin.next(), twin.previous()].map(|half| self.halves[half]);
        let (first, second) = (half.triangle(), twin.triangle());
        self.set_triangle(first, far_after, far_before.tail, before.tail);
        self.set_triangle(second, far_before, after.tail, before.tail);
        self.join(first, second, LineId::NONE);
        let near_sides = [(first.half_edge(2), before), (second.half_edge(1), after)];
        for (side, record) in near_sides {
            self.halves[side] = record;
            if record.twin != HalfEdgeId::NONE {
                self.halves[record.twin].twin = side;
            }
        }
        near_sides.map(|(side, _)| side)
    }

    /// Flips each queued edge that is unconstrained and surely not Delaunay, until none is left.
    fn legalize(&mut self, recheck: Recheck) -> Result<()> {
        while let Some(half) = self.to_legalize.pop() {
            let HalfEdgeRecord { twin, line, .. } = self.halves[half];
            if twin == HalfEdgeId::NONE || line != LineId::NONE {
                continue;
            }
            let position = |site: SiteId| self.sites.metric_position(site);
            let (a, b, c) = (position(self.tail(half)), position(self.tail(twin)), position(self.apex(half)));
            if in_circle_surely(a, b, c, position(self.apex(twin))) == Some(Sign::Positive) && self.can_flip(half) {
                self.tick()?;
                let near_sides = self.flip(half);
                if recheck == Recheck::AllSides {
                    self.to_legalize.extend(near_sides);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::broad_phase::AxisProjection;
    use super::super::mesh::{Point, VertexId};
    use super::*;

    /// A triangle, and a square inside it.
    const POINTS: [Point; 7] =
        [[0., 0., 5.], [9., 0., 5.], [0., 9., 5.], [1., 1., 5.], [2., 1., 5.], [2., 2., 5.], [1., 2., 5.]];

    fn triangulated<'a>(vertices: &[u32], budget: &'a Budget) -> FaceCdt<'a> {
        let mut cdt = FaceCdt::new(PointStore { points: &POINTS, implicit_points: &[] }, budget);
        cdt.sites.clear([0, 1, 2].map(VertexId), AxisProjection::of([POINTS[0], POINTS[1], POINTS[2]], 0.0));
        for &vertex in vertices {
            cdt.sites.add(VertexId(vertex));
        }
        cdt.triangulate().unwrap();
        cdt
    }

    #[test]
    fn a_repeated_point_is_inserted_once() {
        let budget = Budget::default();
        let cdt = triangulated(&[0, 1, 2, 3, 3], &budget);
        assert_eq!(cdt.triangle_count(), 3);
        assert_eq!(cdt.representative[SiteId(4)], SiteId(3));
    }

    #[test]
    fn crossing_constraints_get_a_common_site() {
        let budget = Budget::default();
        let mut cdt = triangulated(&[0, 1, 2, 3, 4, 5, 6], &budget);
        let mut visited = Vec::new();
        for ends in [[3, 5], [4, 6]] {
            let line = cdt.sites.add_line(SupportLine::Edge(ends.map(VertexId)));
            cdt.insert_constraint(ends.map(SiteId), line, |site| visited.push(site.0)).unwrap();
        }
        assert_eq!(visited, [3, 5, 4, 7, 6]);
        assert_eq!(cdt.sites.new_points[0].1, [1.5, 1.5, 5.0]);
        assert_eq!(cdt.triangle_count(), 11);
        assert!(cdt.triangles().all(|[a, b, c]| cdt.sites.orient(a, b, c) == Sign::Positive));
    }
}
