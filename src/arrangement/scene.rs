//! What an arrangement is made from.

use crate::complex::Faces;
use crate::geometry::Points;
use std::ops::Range;
use std::sync::Arc;

/// The facets that cut: segments among 2D points, faces among 3D ones. Nothing need be welded or distinct.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub points: Points,
    /// A segment has its region on the left.
    pub segments: Vec<[u32; 2]>,
    /// Loops of vertices, holes against the outer loop. A face has its region behind it.
    pub faces: Faces<u32>,
    /// Per facet, the region that it bounds, or `NONE` if it only cuts.
    pub bounded: Vec<u32>,
    pub regions: Vec<Region>,
    /// In the order of their regions, which are `Enclosed` and have no other facets.
    pub parts: Vec<Part>,
    /// Loose parts within what linework or sheets enclose still cut, where they would be dropped with a warning.
    pub keep_dangling: bool,
    /// For messages. Empty where there is just one model.
    pub operand_names: Arc<Vec<String>>,
}

impl Scene {
    /// Appends the outline of another scene's facet, with its vertices numbered anew.
    pub(super) fn copy_facet(&mut self, from: &Self, facet: usize, mut renumber: impl FnMut(u32) -> u32) {
        if from.points.dimension != 3 {
            return self.segments.push(from.segments[facet].map(renumber));
        }
        for ring in from.faces.loops_of(facet) {
            self.faces.loops.push(ring.iter().map(|&vertex| renumber(vertex)));
        }
        self.faces.close();
    }
}

/// A member of an assembly that has loose ends, and so may need its siblings to enclose anything.
#[derive(Clone, Debug)]
pub struct Part {
    pub region: u32,
    pub facets: Range<u32>,
    /// The height of the innermost assembly that also holds the part before.
    pub distance: u32,
}

/// A set of atoms, given by the facets round it: an operand, one of its shapes, or one of its cells.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub operand: u32,
    pub rule: Rule,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The facets are a closed chain, and hold what they wind round.
    NonZero,
    /// The facets are a closed chain, and hold what they wind round an odd number of times.
    EvenOdd,
    /// The facets are a closed chain, and hold what they wind round positively: holes that overlap stay holes.
    Positive,
    /// Linework or sheets in any direction, which hold all that they enclose, with nested components as holes.
    Enclosed,
    /// Faces that are `NonZero` if they prove closed and consistently oriented, else `Enclosed`.
    Surface,
}
