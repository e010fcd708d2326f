//! The indices and orientation conventions of tetrahedra, which all the stages share.

use crate::base::index::index_type;
pub use crate::geometry::implicit::VertexId;
use rustc_hash::FxHashSet;

pub type Point = [f64; 3];

index_type! {
    /// The index of a tetrahedron.
    pub struct TetId;
}

index_type! {
    /// A face as one tetrahedron has it: four times the tetrahedron, plus the slot of the opposite corner.
    pub struct HalfFace;
}

impl TetId {
    #[inline(always)]
    pub fn half_face(self, slot: usize) -> HalfFace {
        HalfFace(4 * self.0 + slot as u32)
    }
}

impl HalfFace {
    #[inline(always)]
    pub fn tet(self) -> TetId {
        TetId(self.0 / 4)
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        self.0 as usize % 4
    }
}

/// The slots at the ends of each edge, and then the other two, in an order that keeps the orientation.
pub const EDGE_SLOTS: [[usize; 4]; 6] =
    [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 2, 0], [2, 3, 0, 1]];

/// The face opposite a corner of a positively oriented tetrahedron. Its normal points into the tetrahedron.
#[inline(always)]
pub fn face<T: Copy>(corners: [T; 4], slot: usize) -> [T; 3] {
    const FACING_IN: [[usize; 3]; 4] = [[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]];
    let [a, b, c] = FACING_IN[slot];
    [corners[a], corners[b], corners[c]]
}

/// The slot of the corner that is not in a face of the tetrahedron. `None` if the triangle is no face of it.
#[inline]
pub fn slot_opposite(corners: [VertexId; 4], triangle: [VertexId; 3]) -> Option<usize> {
    let has_all = triangle.iter().all(|corner| corners.contains(corner));
    corners.iter().position(|corner| has_all && !triangle.contains(corner))
}

/// An edge without direction, with its lesser end first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EdgeKey(pub [VertexId; 2]);

impl EdgeKey {
    #[inline]
    pub fn new([a, b]: [VertexId; 2]) -> Self {
        Self([a.min(b), a.max(b)])
    }

    #[inline]
    pub fn all_of(corners: [VertexId; 4]) -> [Self; 6] {
        EDGE_SLOTS.map(|[a, b, ..]| Self::new([corners[a], corners[b]]))
    }
}

/// An oriented triangle, with its least corner first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaceKey(pub [VertexId; 3]);

impl FaceKey {
    #[inline]
    pub fn new([a, b, c]: [VertexId; 3]) -> Self {
        let least = a.min(b).min(c);
        Self(if least == a {
            [a, b, c]
        } else if least == b {
            [b, c, a]
        } else {
            [c, a, b]
        })
    }

    #[inline]
    pub fn reversed(self) -> Self {
        let [a, b, c] = self.0;
        Self([a, c, b])
    }

    /// The same key for both orientations.
    #[inline]
    pub fn unoriented(self) -> Self {
        if self.0[1] < self.0[2] { self } else { self.reversed() }
    }
}

/// The distinct `tets`, and all that are reached from them through `neighbours` that are `wanted`.
#[inline]
pub fn flood<N: Iterator<Item = TetId>>(
    mut tets: Vec<TetId>,
    neighbours: impl Fn(TetId) -> N,
    wanted: impl Fn(TetId) -> bool,
) -> Vec<TetId> {
    let mut seen = FxHashSet::with_capacity_and_hasher(32, Default::default());
    tets.retain(|&tet| seen.insert(tet));
    let mut done = 0;
    while let Some(&tet) = tets.get(done) {
        done += 1;
        tets.extend(neighbours(tet).filter(|&next| seen.insert(next) && wanted(next)));
    }
    tets
}
