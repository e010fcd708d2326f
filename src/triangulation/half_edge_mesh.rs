//! The Delaunay triangulation of points in the plane, by Bowyer and Watson's incremental insertion.
//!
//! The points are inserted into a super-triangle that encloses them all. Of several points at one place, one becomes
//! the vertex.

use super::order::insertion_order;
use crate::base::index::index_type;
use crate::base::{Budget, Result};
use crate::geometry::predicates::{in_circle, orient2d};
use crate::geometry::{Bounds, Sign};

index_type! {
    /// An index into the points of a [`HalfEdgeMesh`].
    pub struct CdtVertex;
}

index_type! {
    /// Triangle `t` has the half-edges `4t` to `4t + 2`, counter-clockwise. The unused fourth spares a division by 3.
    /// A triangle is named by its first half-edge, and triangle 0 is the outside of the super-triangle.
    pub struct CdtHalfEdge;
}

const STRIDE: u32 = 4;

impl CdtHalfEdge {
    /// The triangle that stands for the outside.
    pub const OUTSIDE: Self = Self(0);

    #[inline]
    pub fn next(self) -> Self {
        Self(self.0 & !3 | 0b00_10_01 >> (2 * (self.0 & 3)) & 3)
    }

    #[inline]
    pub fn previous(self) -> Self {
        Self(self.0 & !3 | 0b01_00_10 >> (2 * (self.0 & 3)) & 3)
    }

    /// The first half-edge of the same triangle.
    #[inline]
    pub fn triangle(self) -> Self {
        Self(self.0 & !3)
    }

    /// The `t` of its triangle, for tables that have one entry for each.
    #[inline]
    pub fn triangle_number(self) -> usize {
        (self.0 / STRIDE) as usize
    }

    /// The half-edges of the triangle that this one is the first of.
    #[inline]
    pub fn sides(self) -> [Self; 3] {
        [self, Self(self.0 + 1), Self(self.0 + 2)]
    }
}

#[derive(Clone, Copy, Default)]
pub struct HalfEdge {
    pub origin: CdtVertex,
    pub twin: CdtHalfEdge,
}

/// A counter-clockwise triangle that encloses the points with a wide margin. It need not be infinite, since no triangle
/// within a closed outline can see its corners.
pub fn super_triangle(points: &[[f64; 2]]) -> [[f64; 2]; 3] {
    let bounds = Bounds::of(points.iter().copied());
    let [x, y] = bounds.centre();
    // The second term keeps the margin from being rounded away.
    let reach = 4.0 * bounds.longest_side() + 1e-14 * (x.abs() + y.abs()) + f64::MIN_POSITIVE;
    [[x - reach, y - reach], [x + reach, y - reach], [x, y + reach]]
}

pub struct HalfEdgeMesh {
    /// The given points, and then the three corners of the super-triangle.
    pub points: Vec<[f64; 2]>,
    pub edges: Vec<HalfEdge>,
    /// Per given point, the vertex that stands for it: itself, or another at the same place.
    pub vertex_of: Vec<CdtVertex>,
}

/// The triangles whose circles hold a new point.
#[derive(Default)]
struct ConflictRegion {
    /// The first half-edge of each.
    triangles: Vec<CdtHalfEdge>,
    /// In order round them, the vertex at which each edge starts and the half-edge beyond it.
    rim: Vec<HalfEdge>,
    pending: Vec<CdtHalfEdge>,
}

impl HalfEdgeMesh {
    pub fn new(points: &[[f64; 2]], budget: &Budget) -> Result<Self> {
        let mut mesh = Self::with_super_triangle(points);
        let mut conflict = ConflictRegion::default();
        let mut last = CdtHalfEdge(STRIDE);
        for (step, vertex) in insertion_order(points).into_iter().map(CdtVertex).enumerate() {
            budget.tick(step + 1)?;
            let point = points[vertex];
            last = mesh.locate(point, last);
            match mesh.corners(last).into_iter().find(|&corner| mesh.point(corner) == point) {
                Some(same) => mesh.vertex_of[vertex] = same,
                None => {
                    mesh.find_conflict(point, last, &mut conflict);
                    last = mesh.replace_by_fan(vertex, &mut conflict);
                }
            }
        }
        Ok(mesh)
    }

    fn with_super_triangle(points: &[[f64; 2]]) -> Self {
        let count = points.len() as u32;
        let mut edges = Vec::with_capacity((2 * points.len() + 8) * STRIDE as usize);
        let outside_and_inside = [(1, 4), (0, 6), (2, 5), (0, 0), (0, 0), (1, 2), (2, 1), (0, 0)];
        edges.extend(
            outside_and_inside
                .map(|(corner, twin)| HalfEdge { origin: CdtVertex(count + corner), twin: CdtHalfEdge(twin) }),
        );
        Self {
            points: [points, &super_triangle(points)].concat(),
            edges,
            vertex_of: (0..count).map(CdtVertex).collect(),
        }
    }

    #[inline]
    pub fn point(&self, vertex: CdtVertex) -> [f64; 2] {
        self.points[vertex]
    }

    #[inline]
    pub fn origin(&self, edge: CdtHalfEdge) -> CdtVertex {
        self.edges[edge].origin
    }

    #[inline]
    pub fn twin(&self, edge: CdtHalfEdge) -> CdtHalfEdge {
        self.edges[edge].twin
    }

    /// The corners of the triangle whose first half-edge is given.
    #[inline]
    pub fn corners(&self, triangle: CdtHalfEdge) -> [CdtVertex; 3] {
        let edges = &self.edges[triangle.index()..][..3];
        [edges[0].origin, edges[1].origin, edges[2].origin]
    }

    #[inline]
    pub fn link(&mut self, edge: CdtHalfEdge, twin: CdtHalfEdge) {
        self.edges[edge].twin = twin;
        self.edges[twin].twin = edge;
    }

    /// Makes room for a triangle, and returns its first half-edge.
    #[inline]
    pub fn grow(&mut self) -> CdtHalfEdge {
        self.edges.extend([HalfEdge::default(); STRIDE as usize]);
        CdtHalfEdge(self.edges.len() as u32 - STRIDE)
    }

    /// All the triangles but the outside.
    pub fn triangles(&self) -> impl Iterator<Item = CdtHalfEdge> {
        (STRIDE..self.edges.len() as u32).step_by(STRIDE as usize).map(CdtHalfEdge)
    }

    /// The outside is counted.
    pub fn triangle_count(&self) -> usize {
        self.edges.len() / STRIDE as usize
    }

    /// Walks to a triangle that holds the point. In a Delaunay mesh no walk goes round in a circle.
    #[inline]
    fn locate(&self, point: [f64; 2], start: CdtHalfEdge) -> CdtHalfEdge {
        let beyond = |a, b| orient2d(a, b, point) == Sign::Negative;
        let (a, b) = (self.point(self.origin(start)), self.point(self.origin(start.sides()[1])));
        let (mut entry, mut from, mut to) = if beyond(a, b) { (self.twin(start), b, a) } else { (start, a, b) };
        loop {
            let apex = self.point(self.origin(entry.previous()));
            if beyond(to, apex) {
                (entry, from) = (self.twin(entry.next()), apex);
            } else if beyond(apex, from) {
                (entry, to) = (self.twin(entry.previous()), apex);
            } else {
                return entry.triangle();
            }
        }
    }

    /// No vertex lies among the triangles in conflict, so they form a tree, and none is reached twice.
    #[inline]
    fn find_conflict(&self, point: [f64; 2], holder: CdtHalfEdge, conflict: &mut ConflictRegion) {
        conflict.triangles.clear();
        conflict.rim.clear();
        conflict.triangles.push(holder);
        let [first, second, third] = holder.sides();
        conflict.pending.extend_from_slice(&[self.twin(third), self.twin(second), self.twin(first)]);
        while let Some(mut entry) = conflict.pending.pop() {
            let start = self.origin(entry.next());
            let from = self.point(start);
            let mut to = self.point(self.origin(entry));
            while entry.0 >= STRIDE {
                let far = self.edges[entry.previous()];
                let apex = self.point(far.origin);
                if in_circle(to, from, apex, point) != Sign::Positive {
                    break;
                }
                conflict.triangles.push(entry.triangle());
                conflict.pending.push(far.twin);
                (entry, to) = (self.twin(entry.next()), apex);
            }
            conflict.rim.push(HalfEdge { origin: start, twin: entry });
        }
    }

    /// Joins the vertex to the rim of the conflict, and returns one of the new triangles.
    #[inline]
    fn replace_by_fan(&mut self, vertex: CdtVertex, conflict: &mut ConflictRegion) -> CdtHalfEdge {
        let ConflictRegion { triangles, rim, .. } = conflict;
        let mut before = self.grow();
        let last = self.grow();
        triangles.extend([before, last]);
        before = last;
        for (place, (&triangle, side)) in triangles.iter().zip(rim.iter()).enumerate() {
            let following = if place + 1 == rim.len() { 0 } else { place + 1 };
            let end = HalfEdge { origin: rim[following].origin, twin: triangles[following].sides()[2] };
            let spoke = HalfEdge { origin: vertex, twin: before.sides()[1] };
            self.edges[triangle.index()..][..3].copy_from_slice(&[*side, end, spoke]);
            self.edges[side.twin].twin = triangle;
            before = triangle;
        }
        last
    }
}
