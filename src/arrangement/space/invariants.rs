//! What holds between the stages. Debug builds check it in linear time, and release builds do nothing here.
//!
//! 1. No triangle has the same vertex twice.
//! 2. No vertex has drifted past the snapping limit, unless the scene came with a greater drift.
//! 3. A region whose triangles are a closed chain stays closed. Snapping and cutting only subdivide the boundary of a
//!    chain and merge its vertices. That is why winding numbers are well defined however the geometry has moved.
//! 4. The radial cycles hold each half-edge once, and each cycle lies on one edge.

use super::mesh::{HalfEdgeId, RadialEdges, TriangleMesh, VertexId};
use crate::arrangement::Scene;
use crate::complex::Signed;

pub struct Invariants<'a> {
    scene: &'a Scene,
    /// Per region, whether it was closed at the last check. Empty before the first.
    was_closed: Vec<bool>,
}

impl<'a> Invariants<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self { scene, was_closed: Vec::new() }
    }

    /// Checks invariants 1 to 3 after a `stage`.
    pub fn check(&mut self, stage: &str, mesh: &TriangleMesh) {
        if !cfg!(debug_assertions) {
            return;
        }
        assert!(!mesh.triangles.iter().any(|triangle| triangle.is_collapsed()), "{stage} left a collapsed triangle");
        let limit = self.scene.drift.iter().copied().fold(mesh.drift.limit, f64::max);
        assert!(mesh.drift.most() <= limit, "{stage} left a drift of {}, over {limit}", mesh.drift.most());
        let is_closed: Vec<bool> = self.boundary_hashes(mesh).into_iter().map(|hash| hash == 0).collect();
        for (region, &was_closed) in self.was_closed.iter().enumerate() {
            assert!(is_closed[region] || !was_closed, "{stage} opened region {region}");
        }
        self.was_closed = is_closed;
    }

    /// Per region, a hash of the boundary of its chain. Opposite half-edges cancel, so a closed chain has 0.
    fn boundary_hashes(&self, mesh: &TriangleMesh) -> Vec<i64> {
        let mut of_source = vec![0i64; mesh.source_faces.end()];
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.corners;
            let sum = &mut of_source[triangle.source as usize];
            *sum = sum.wrapping_add(edge_hash(a, b)).wrapping_add(edge_hash(b, c)).wrapping_add(edge_hash(c, a));
        }
        let mut of_region = vec![0i64; self.scene.regions.len()];
        for (source, hash) in (0..).zip(of_source).filter(|&(_, hash)| hash != 0) {
            for face in mesh.source_faces.faces(Signed::new(source, true)) {
                let region = self.scene.bounded.get(face.cell());
                if let Some(sum) = region.and_then(|&region| of_region.get_mut(region.index())) {
                    *sum = sum.wrapping_add(hash.wrapping_mul(face.coefficient().into()));
                }
            }
        }
        of_region
    }
}

/// Changes its sign when the ends are swapped.
fn edge_hash(VertexId(tail): VertexId, VertexId(head): VertexId) -> i64 {
    let (low, high, sign) = if tail < head { (tail, head, 1) } else { (head, tail, -1) };
    let mixed = ((low as u64) << 32 | high as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64).wrapping_mul(sign)
}

/// Checks invariant 4 after a `stage`.
pub fn check_radial_edges(stage: &str, mesh: &TriangleMesh, radial_edges: &RadialEdges) {
    if !cfg!(debug_assertions) {
        return;
    }
    let count = 3 * mesh.triangles.len();
    assert_eq!(3 * radial_edges.triangle_count(), count, "{stage} left the links of another mesh");
    let mut seen = vec![false; count];
    for leader in HalfEdgeId::range(0..count).filter(|&half| radial_edges.leads(half)) {
        let edge = mesh.edge(leader);
        for half in radial_edges.around(leader) {
            assert!(!std::mem::replace(&mut seen[half], true), "{stage} linked {half:?} twice");
            assert!(half == leader || mesh.edge(half) == edge, "{stage} linked {half:?} to another edge");
        }
        if let Some(twin) = radial_edges.twin(leader) {
            assert!(mesh.tail(twin) != mesh.tail(leader), "{stage} left twins that run the same way");
        }
    }
    assert!(!seen.contains(&false), "{stage} left a half-edge in no cycle");
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::super::fixtures::{boxes, triangulated};
    use super::*;
    use crate::base::Budget;

    fn check_after(damage: impl FnOnce(&mut TriangleMesh)) {
        let scene = boxes(&[[[0.0; 3], [1.0; 3]]]);
        let mut mesh = triangulated(&scene);
        let radial_edges = RadialEdges::new(&mesh, &Budget::default()).unwrap();
        let mut invariants = Invariants::new(&scene);
        invariants.check("the start", &mesh);
        damage(&mut mesh);
        invariants.check("the damage", &mesh);
        check_radial_edges("the damage", &mesh, &radial_edges);
    }

    #[test]
    #[should_panic(expected = "the damage opened region 0")]
    fn a_flipped_triangle_is_caught() {
        check_after(|mesh| mesh.triangles[3].corners.swap(0, 1));
    }

    #[test]
    #[should_panic(expected = "the damage left a collapsed triangle")]
    fn a_collapsed_triangle_is_caught() {
        check_after(|mesh| mesh.triangles[3].collapse());
    }

    #[test]
    #[should_panic(expected = "the damage left a drift of 2")]
    fn a_drift_past_the_limit_is_caught() {
        check_after(|mesh| mesh.drift.raise(VertexId(0), 2.0));
    }

    #[test]
    #[should_panic(expected = "to another edge")]
    fn stale_links_are_caught() {
        check_after(|mesh| mesh.triangles.swap(0, 7));
    }
}
