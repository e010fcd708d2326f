//! Delaunay triangulations: of polygons, of regions to a quality, and of points in the plane and in space.

mod chart;
mod constrained;
mod faces;
mod mesh;
mod order;
mod pocket;
mod polygon;
#[cfg(test)]
mod tests;

pub use chart::Chart;
pub use faces::face_triangles;
pub use order::{insertion_order, scramble};
pub use polygon::triangulate_polygon;

use crate::base::{Budget, Result};
use crate::complex::Complex;
use crate::geometry::Points;

/// The Delaunay complex of distinct points in the plane or in space.
pub fn delaunay(points: Points, budget: &Budget) -> Result<Complex> {
    todo!()
}
