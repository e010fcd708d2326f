//! Delaunay triangulations: of polygons, of regions to a quality, and of points in the plane and in space.

use crate::base::{Budget, Lists, Result};
use crate::complex::Complex;
use crate::geometry::Points;

/// Appends the constrained Delaunay triangles of one polygon, as indices into `corners`, turning as its outer loop
/// does. `loop_ends` says where each loop ends among the corners. Loops may touch, and either direction will do.
/// False, with nothing appended, where the loops cross or hold no area.
pub fn triangulate_polygon(
    corners: &[[f64; 2]],
    loop_ends: &[u32],
    triangles: &mut Vec<[u32; 3]>,
    budget: &Budget,
) -> Result<bool> {
    todo!()
}

/// Per face of a complex in the plane or in space, its triangles, oriented as the face.
pub fn face_triangles(complex: &Complex, budget: &Budget) -> Result<Lists<[u32; 3]>> {
    todo!()
}

/// The Delaunay complex of distinct points in the plane or in space.
pub fn delaunay(points: Points, budget: &Budget) -> Result<Complex> {
    todo!()
}
