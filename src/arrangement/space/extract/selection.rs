//! Decides which triangles a complex keeps, and which way each faces.

use crate::arrangement::space::Space;
use crate::arrangement::space::mesh::{HalfEdgeId, TriangleId};
use crate::arrangement::space::snap::TriangleGeometry;
use crate::arrangement::{AtomId, Extraction, OUTSIDE};
use crate::base::NONE;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WallStatus {
    Kept,
    /// The wall dangles and is left out, but the edges that it cut into other faces stay.
    Dropped,
    /// The wall is inside a cell or outside all cells, and leaves no trace.
    Dissolved,
}

#[derive(Clone, Copy)]
struct SelectedWall {
    status: WallStatus,
    /// The cells behind it and in front of it after any flip, the lower first.
    cells: [u32; 2],
    flipped: bool,
    /// Whether its triangles must not be merged.
    pinned: bool,
}

/// The cells and triangles that are not merged into larger faces, because their rounded coordinates would be misread.
#[derive(Default)]
pub struct Pinned {
    pub cells: FxHashSet<u32>,
    pub triangles: FxHashSet<TriangleId>,
}

pub struct Selection<'a> {
    pub space: &'a Space,
    walls: Vec<SelectedWall>,
    pinned: &'a Pinned,
}

impl<'a> Selection<'a> {
    pub fn new(space: &'a Space, extraction: &Extraction, pinned: &'a Pinned) -> Self {
        let wall = |&[back, front]: &[AtomId; 2]| {
            let [behind, ahead] = [back, front].map(|atom| extraction.cell_of_atom[atom].0);
            let dangles = back == front && (behind != NONE || back == OUTSIDE);
            let status = if behind != ahead || dangles && extraction.keep_dangling {
                WallStatus::Kept
            } else if dangles {
                WallStatus::Dropped
            } else {
                WallStatus::Dissolved
            };
            let pinned = [behind, ahead].iter().any(|cell| pinned.cells.contains(cell));
            SelectedWall { status, cells: [behind.min(ahead), behind.max(ahead)], flipped: behind > ahead, pinned }
        };
        Self { space, walls: space.atoms.walls.iter().map(wall).collect(), pinned }
    }

    #[inline]
    fn wall(&self, triangle: TriangleId) -> &SelectedWall {
        &self.walls[self.space.atoms.wall_of[triangle] as usize]
    }

    #[inline]
    pub fn share_a_wall(&self, a: TriangleId, b: TriangleId) -> bool {
        self.space.atoms.wall_of[a] == self.space.atoms.wall_of[b]
    }

    #[inline]
    pub fn status(&self, triangle: TriangleId) -> WallStatus {
        self.wall(triangle).status
    }

    #[inline]
    pub fn cells(&self, triangle: TriangleId) -> [u32; 2] {
        self.wall(triangle).cells
    }

    #[inline]
    pub fn is_flipped(&self, triangle: TriangleId) -> bool {
        self.wall(triangle).flipped
    }

    /// The next half-edge of a triangle as it faces in the complex.
    #[inline]
    pub fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        if self.is_flipped(half.triangle()) { half.previous() } else { half.next() }
    }

    /// Whether the triangles of two half-edges on one edge could be parts of one face.
    #[inline]
    pub fn can_join(&self, a: HalfEdgeId, b: HalfEdgeId) -> bool {
        let mesh = &self.space.mesh;
        let (first, second) = (self.wall(a.triangle()), self.wall(b.triangle()));
        (mesh.tail(a) == mesh.tail(b)) == (first.flipped != second.flipped)
            && first.cells == second.cells
            && !first.pinned
            && !self.pinned.triangles.contains(&a.triangle())
            && !self.pinned.triangles.contains(&b.triangle())
    }

    /// Whether they are parts of the same input faces, with no crease between them.
    #[inline]
    pub fn of_one_face(&self, a: HalfEdgeId, b: HalfEdgeId) -> bool {
        let mesh = &self.space.mesh;
        let source = mesh.triangles[a.triangle()].source;
        source == mesh.triangles[b.triangle()].source
            && (!self.space.creased.contains(&source) || self.are_flat(a.triangle(), b.triangle()))
    }

    fn are_flat(&self, a: TriangleId, b: TriangleId) -> bool {
        let [a, b] = [a, b].map(|triangle| TriangleGeometry::new(self.space.mesh.corners(triangle)));
        a.is_flat_with(&b, self.space.coplanarity)
    }
}
