//! One round of snapping: makes what is within the tolerance touch, before the exact cut.
//!
//! No move can put four `f64` points exactly on one slanted plane, so contact is made combinatorial instead. A vertex
//! near an edge or a face becomes a vertex of it, edges that nearly cross get a common vertex, and faces that nearly
//! coincide get the very same triangles. CAD systems call this imprinting. It follows no one published method.
//!
//! 1. [`contacts`] lists what is within the tolerance of what. [`owners`] spares it from finding each many times.
//! 2. In the first round only, [`vertex_moves`] moves vertices across the gaps that are wider than rounding, and
//!    [`diagonals`] finds the edges that may be discarded.
//! 3. [`imprint()`] makes vertices at the [`crossings`], drops the snaps that [`drift_check`] refuses, gathers
//!    overlapping triangles into [`groups`], and retriangulates each group through the vertices near it.
//!
//! A round keeps closed surfaces closed, and every vertex within the drift limit. It may make new contacts:
//! [`rounds`](super::rounds) decides whether to go on.

mod contacts;
mod crossings;
mod diagonals;
mod distances;
mod drift_check;
mod groups;
mod imprint;
mod owners;
mod routes;
mod vertex_moves;

pub use contacts::Contacts;
pub use diagonals::Diagonals;
pub use distances::{TriangleGeometry, is_clear_of_plane};
pub use imprint::imprint;
pub use vertex_moves::move_vertices;

#[cfg(test)]
mod tests {
    use super::super::fixtures::{broad_phase_of, mesh_of};
    use super::super::mesh::{Point, RadialEdges, TriangleId, TriangleMesh, UndirectedEdge, VertexId};
    use super::*;
    use crate::base::Budget;

    const TOLERANCE: f64 = 0.125;

    /// A large triangle in the plane z = 0, and one above it whose lowest corner is vertex 3, at `tip`.
    fn with_tip(tip: Point) -> (TriangleMesh, Contacts) {
        let points = [[0., 0., 0.], [8., 0., 0.], [0., 8., 0.], tip, [2., 2., 5.], [3., 2., 5.]];
        let mesh = mesh_of(&points, &[[0, 1, 2], [3, 4, 5]]);
        let budget = Budget::default();
        let radial_edges = RadialEdges::new(&mesh, &budget).unwrap();
        let contacts =
            Contacts::find(&mesh, &radial_edges, &broad_phase_of(&mesh, TOLERANCE), TOLERANCE, &budget).unwrap();
        (mesh, contacts)
    }

    fn imprinted(mesh: &mut TriangleMesh, contacts: Contacts) -> Vec<Point> {
        let broad_phase = broad_phase_of(mesh, TOLERANCE);
        imprint(mesh, &broad_phase, &Diagonals::default(), contacts, TOLERANCE, &Budget::default()).unwrap()
    }

    #[test]
    fn a_vertex_near_an_edge_is_on_that_edge_and_not_on_the_face() {
        let (_, contacts) = with_tip([2.0, 0.0625, 0.0625]);
        assert_eq!(contacts.on_edges, [(UndirectedEdge::new(VertexId(1), VertexId(0)), VertexId(3))]);
        assert_eq!(contacts.len(), 1);
    }

    #[test]
    fn a_vertex_near_a_face_becomes_a_vertex_of_it() {
        let (mut mesh, contacts) = with_tip([2.0, 2.0, 0.0625]);
        assert_eq!(contacts.on_faces, [(TriangleId(0), VertexId(3))]);
        assert!(imprinted(&mut mesh, contacts).is_empty());
        assert_eq!(mesh.triangles.len(), 4);
        assert!(mesh.triangles.iter().all(|triangle| triangle.corners.contains(&VertexId(3))));
        assert_eq!(mesh.drift.of(VertexId(3)), 0.0625);
    }

    #[test]
    fn a_snap_past_the_drift_limit_is_refused_and_reported() {
        let (mut mesh, contacts) = with_tip([2.0, 2.0, 0.0625]);
        mesh.drift.limit = 0.05;
        assert_eq!(imprinted(&mut mesh, contacts), [[2.0, 2.0, 0.0625]]);
        assert_eq!(mesh.triangles.len(), 2);
    }

    #[test]
    fn a_vertex_moves_across_a_real_gap() {
        let (mut mesh, contacts) = with_tip([2.0, 2.0, 0.0625]);
        assert!(move_vertices(&mut mesh, &contacts, TOLERANCE, 1e-15, &Budget::default()).unwrap());
        assert_eq!(mesh.points[VertexId(3)], [2.0, 2.0, 0.0]);
    }
}
