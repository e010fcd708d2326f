//! Delaunay triangulations: of polygons, of regions to a given quality, and of points in the plane and in space.
//!
//! - `polygon` and `faces` give constrained Delaunay triangulations (CDTs) without new vertices. They are built by
//!   `constrained` on a `half_edge_mesh`.
//! - `refinement` adds vertices until the triangles meet a bound on angle and area.
//! - `points` triangulates bare points, with spade in the plane and with `tetrahedra` in space.
//! - `tetrahedra` also fills solids with constrained Delaunay tetrahedra, and refines those.
//!
//! Every order that looks random comes from a fixed hash, so the same input always gives the same triangles.

mod cavity;
mod constrained;
mod faces;
mod half_edge_mesh;
mod order;
mod plane_frame;
mod points;
mod polygon;
mod refinement;
mod rescaled;
#[cfg(test)]
mod tests;
mod tetrahedra;
mod triangles;
mod twisted;

pub use faces::face_triangles;
pub use order::{insertion_order, scramble};
pub use plane_frame::PlaneFrame;
pub use points::{delaunay, delaunay_within};
pub use polygon::{triangulate_loops, triangulate_polygon};
pub use refinement::{Quality, refine};
pub use tetrahedra::{Setback, Solids, TetQuality, Tetrahedra, tetrahedralise};
pub use triangles::Triangles;
pub use twisted::{FaceWarp, TWIST, halve_quad, has_fan_from, loops_normal, triangulate_warped};
