//! Finds the faces that a vertex or an edge of another face touches in the interior.

use super::face_edges::FaceEdges;
use crate::arrangement::space::Space;
use crate::arrangement::space::mesh::TriangleId;
use crate::base::Lists;
use crate::complex::{Faces, Signed};

/// The triangles of those faces. `members` are the triangles of each face.
pub fn touched_triangles(
    space: &Space,
    face_edges: &FaceEdges,
    faces: &Faces<Signed>,
    members: &Lists<TriangleId>,
) -> Vec<TriangleId> {
    let ends = face_edges.edges.as_flattened();
    // For each end of an edge, the last face that had it in a loop.
    let mut last_face = vec![None; space.mesh.points.len()];
    ends.iter().for_each(|&end| last_face[end as usize] = Some(usize::MAX));
    let mut touched = Vec::new();
    for (face, triangles) in members.iter().enumerate().filter(|(_, triangles)| triangles.len() > 1) {
        let sides = faces.items_of(face);
        sides.iter().for_each(|side| last_face[ends[side.0 as usize] as usize] = Some(face));
        let halves = triangles.iter().flat_map(|triangle| triangle.half_edges());
        let has_slit = halves.filter(|&half| face_edges.across_diagonal(half).is_none()).count() != sides.len();
        let mut corners = triangles.iter().flat_map(|&triangle| space.mesh.triangles[triangle].corners);
        if has_slit || corners.any(|corner| last_face[corner].is_some_and(|last| last != face)) {
            touched.extend(triangles);
        }
    }
    touched
}
