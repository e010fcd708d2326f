//! Gives each vertex and each edge one of its triangles as its owner.
//!
//! A contact shows in every pair of the triangles at its two sides, so it need be tested only in the pair of owners.
//! That pair is sure to be listed only if its triangles share no vertex, since the broad phase does not look for what is
//! near a shared corner. Where they share one, every pair tests the contact.

use crate::arrangement::space::broad_phase::BroadPhase;
use crate::arrangement::space::mesh::{HalfEdgeId, RadialEdges, TriangleId, TriangleMesh, VertexId};

pub struct Owners<'a> {
    mesh: &'a TriangleMesh,
    radial_edges: &'a RadialEdges,
    broad_phase: &'a BroadPhase,
    /// Per vertex, a triangle that is in some pair, or `NONE`.
    of_vertices: Vec<TriangleId>,
}

impl<'a> Owners<'a> {
    pub fn new(mesh: &'a TriangleMesh, radial_edges: &'a RadialEdges, broad_phase: &'a BroadPhase) -> Self {
        let mut of_vertices = vec![TriangleId::NONE; mesh.points.len()];
        for &triangle in broad_phase.pairs.as_flattened() {
            mesh.triangles[triangle].corners.into_iter().for_each(|corner| of_vertices[corner] = triangle);
        }
        Self { mesh, radial_edges, broad_phase, of_vertices }
    }

    /// Whether a `vertex` of the first triangle is to be tested against the second in this pair.
    #[inline]
    pub fn tests_vertex(&self, [own, host]: [TriangleId; 2], vertex: VertexId) -> bool {
        let owner = self.of_vertices[vertex];
        owner == own || self.share_a_vertex(owner, host)
    }

    /// Whether two edges are to be tested in the pair of the triangles of these half-edges.
    #[inline]
    pub fn tests_edges(&self, [a, b]: [HalfEdgeId; 2]) -> bool {
        let (first, second) = (self.of_edge(a), self.of_edge(b));
        first == a.triangle() && second == b.triangle() || self.share_a_vertex(first, second)
    }

    /// An edge without twins belongs to each of its triangles.
    #[inline]
    fn of_edge(&self, half: HalfEdgeId) -> TriangleId {
        let earlier = self.radial_edges.twin(half).filter(|&twin| twin < half).map(HalfEdgeId::triangle);
        earlier.filter(|&other| self.broad_phase.projections[other].has_area()).unwrap_or(half.triangle())
    }

    #[inline]
    fn share_a_vertex(&self, a: TriangleId, b: TriangleId) -> bool {
        let [p, q, r] = self.mesh.triangles[b].corners;
        self.mesh.triangles[a].corners.iter().fold(false, |any, &own| any | (own == p) | (own == q) | (own == r))
    }
}
