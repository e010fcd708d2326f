//! Meshes for finite element solvers: VTK's `.vtu` and Gmsh's `.msh`.
//!
//! Both files hold the same things. The *elements* are the triangles or tetrahedra of the answer, and are divided into
//! parts, on which a solver sets materials. The *facets* are those of their edges or faces that lie on the boundary or
//! on an interface, on which it sets conditions. Each element and each such facet is in exactly one named group, since
//! many solvers read only one tag for each.

mod elements;
mod facets;
mod mesh;
mod msh;
mod names;
mod parts;
mod places;
mod vtu;

pub use mesh::SolverMesh;
pub use msh::write_msh;
pub use vtu::write_vtu;
