//! The typed indices of a triangle mesh.
//!
//! Half-edges are not stored: half-edge `3t + i` is side `i` of triangle `t`, and runs from corner `i` to the next.

use crate::base::index::index_type;
pub use crate::geometry::implicit::VertexId;

/// The corner after each corner, and the one before it. A table is cheaper than a division.
pub const NEXT: [usize; 3] = [1, 2, 0];
pub const PREVIOUS: [usize; 3] = [2, 0, 1];

index_type! {
    /// The index of a triangle.
    pub struct TriangleId;
}

index_type! {
    /// The index of a directed side of a triangle.
    pub struct HalfEdgeId;
}

impl TriangleId {
    #[inline(always)]
    pub fn half_edge(self, side: usize) -> HalfEdgeId {
        HalfEdgeId(3 * self.0 + side as u32)
    }

    #[inline(always)]
    pub fn half_edges(self) -> impl Iterator<Item = HalfEdgeId> + Clone {
        (3 * self.0..3 * self.0 + 3).map(HalfEdgeId)
    }
}

impl HalfEdgeId {
    #[inline(always)]
    pub fn triangle(self) -> TriangleId {
        TriangleId(self.0 / 3)
    }

    #[inline(always)]
    pub fn side(self) -> usize {
        (self.0 % 3) as usize
    }

    /// The half-edge of the same triangle that starts where this one ends.
    #[inline(always)]
    pub fn next(self) -> Self {
        Self(if self.0 % 3 == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self(if self.0.is_multiple_of(3) { self.0 + 2 } else { self.0 - 1 })
    }
}

/// An edge without a direction: the same value for both orders of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UndirectedEdge<V = VertexId>([V; 2]);

impl<V: Copy + Ord> UndirectedEdge<V> {
    #[inline(always)]
    pub fn new(a: V, b: V) -> Self {
        Self([a.min(b), a.max(b)])
    }

    /// The lower end comes first.
    #[inline(always)]
    pub fn ends(self) -> [V; 2] {
        self.0
    }
}

impl<V: Copy + Ord> From<[V; 2]> for UndirectedEdge<V> {
    #[inline(always)]
    fn from([a, b]: [V; 2]) -> Self {
        Self::new(a, b)
    }
}

impl crate::geometry::planes::GroupMember for TriangleId {
    #[inline]
    fn index(self) -> usize {
        TriangleId::index(self)
    }
}
