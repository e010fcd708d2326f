//! Reports the dangling faces: those that have the same atom on both sides, wholly or in part.

use super::Space;
use super::mesh::HalfEdgeId;
use crate::arrangement::{Dangling, FacetId, Loss};
use crate::base::{Budget, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::{length, lerp, normal};

/// The place that is reported is the middle of an open edge, if there is one.
pub fn dangling(space: &Space, budget: &Budget) -> Result<Dangling> {
    let Space { mesh, radial_edges, atoms, precision, .. } = space;
    if atoms.walls.iter().all(|[back, front]| back != front) {
        return Ok(Dangling::default());
    }
    let mut loss = Loss::none(2);
    let mut sources = Vec::new();
    let mut open_edge = None;
    for (triangle, &wall) in mesh.triangle_ids().zip(&atoms.wall_of) {
        budget.tick(triangle.index())?;
        let [back, front] = atoms.walls[wall as usize];
        let corners = mesh.corners(triangle);
        // Snapping may leave a dangling sliver that is too narrow to be any part of the input.
        let is_sliver = || length(normal(corners)) <= 2.0 * precision.slack() * Bounds::of(corners).longest_side();
        if back == front && (mesh.drift.most_of(mesh.triangles[triangle].corners) == 0.0 || !is_sliver()) {
            loss.add(length(normal(corners)) / 2.0, &corners[0]);
            sources.extend(mesh.source_faces.unoriented(mesh.triangles[triangle].source).take(1).map(FacetId));
            let is_open = |&half: &HalfEdgeId| radial_edges.around(half).nth(1).is_none();
            open_edge = open_edge.or_else(|| triangle.half_edges().find(is_open));
        }
    }
    sources.sort_unstable();
    sources.dedup();
    // The user knows the input's faces and not our triangles, so faces are what is counted.
    loss.count = sources.len();
    if let Some(half) = open_edge {
        let [from, to] = mesh.ends([mesh.tail(half), mesh.head(half)]);
        loss.place = lerp(from, to, 0.5).to_vec();
    }
    Ok(Dangling { loss, sources })
}
