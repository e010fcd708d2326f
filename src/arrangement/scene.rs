//! What an arrangement is made from.

use crate::complex::Faces;
use crate::geometry::Points;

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
    /// Linework or sheets in any direction, which hold all that they enclose, with nested components as holes.
    Enclosed,
    /// Faces that are `NonZero` if they prove closed and consistently oriented, else `Enclosed`.
    Surface,
}
