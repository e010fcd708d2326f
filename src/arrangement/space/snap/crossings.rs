//! Makes vertices where edges nearly cross, and where they pierce a dense face, which is one that gets many new
//! vertices on its outline.

use super::{Contacts, Diagonals, TriangleGeometry, is_clear_of_plane};
use crate::arrangement::space::broad_phase::BroadPhase;
use crate::arrangement::space::mesh::{NEXT, Point, TriangleId, TriangleMesh, UndirectedEdge, VertexId};
use crate::base::batches::gather;
use crate::base::{Budget, Result};
use crate::geometry::implicit::{ImplicitPlane, ImplicitPoint};
use crate::geometry::vector::{dot, lerp, normal, sub};
use crate::geometry::weld;
use rayon::prelude::*;

/// An edge clearly pierces a plane if both its ends are this many tolerances away from it.
const CLEARANCE: f64 = 16.0;
const POINTS_PER_BATCH: usize = 256;

/// Replaces the crossings among the contacts by new vertices, and adds the contacts of those vertices.
pub fn add(
    mesh: &mut TriangleMesh,
    broad_phase: &BroadPhase,
    diagonals: &Diagonals,
    contacts: &mut Contacts,
    tolerance: f64,
    budget: &Budget,
) -> Result<()> {
    let on_edge = |edge: UndirectedEdge, plane: ImplicitPlane| ImplicitPoint::LinePlane(edge.ends(), plane);
    // Each point comes with the two edges that it is on. For a piercing they are the same edge.
    let mut points: Vec<_> = std::mem::take(&mut contacts.crossings)
        .into_iter()
        .filter(|(edges, _)| !edges.iter().any(|&edge| diagonals.has(edge)))
        .map(|(edges, axis)| (edges, on_edge(edges[0], ImplicitPlane::Along(edges[1].ends(), axis))))
        .collect();
    for (edge, triangle) in piercings(mesh, broad_phase, diagonals, tolerance, budget)? {
        points.push(([edge; 2], on_edge(edge, ImplicitPlane::Through(mesh.triangles[triangle].corners))));
    }
    budget.admit_cells(points.len(), "the crossings of the faces")?;
    let positions = budget.map(points.len(), |index| points[index].1.rounded(&mesh.points))?;

    // A point within the tolerance of a vertex, or of an earlier point, becomes that one.
    let first = mesh.points.len();
    mesh.points.extend(&positions);
    let kept = weld(&mesh.points, tolerance, budget)?;
    mesh.points.truncate(first);
    let mut vertices = Vec::with_capacity(positions.len());
    for (index, (edges, _)) in points.into_iter().enumerate() {
        let survivor = kept.as_ref().map_or(first + index, |kept| kept[first + index] as usize);
        let vertex = match survivor.checked_sub(first) {
            None => VertexId::new(survivor),
            Some(earlier) if earlier < index => vertices[earlier],
            Some(_) => {
                mesh.points.push(positions[index]);
                VertexId::new(mesh.points.len() - 1)
            }
        };
        vertices.push(vertex);
        let split_edges = edges.into_iter().filter(|edge| !edge.ends().contains(&vertex));
        contacts.on_edges.extend(split_edges.map(|edge| (edge, vertex)));
    }

    // A new vertex may also be near triangles other than those that made it.
    let found = mesh.points[first..].par_chunks(POINTS_PER_BATCH).enumerate().map(|(batch, points)| {
        let mut found = Contacts::default();
        for (index, &point) in (first + POINTS_PER_BATCH * batch..).zip(points) {
            broad_phase.visit_near(point, |triangle| {
                let corners = mesh.corners(triangle);
                if is_clear_of_plane(point, corners, tolerance) {
                    return;
                }
                let shape = TriangleGeometry::new(corners);
                if shape.height(point).abs() <= tolerance {
                    found.test_vertex(mesh, triangle, &shape, VertexId::new(index), tolerance);
                }
            });
        }
        budget.check().map(|()| found)
    });
    for found in found.collect::<Result<Vec<_>>>()? {
        contacts.on_edges.extend(found.on_edges);
        contacts.on_faces.extend(found.on_faces);
    }
    diagonals.move_contacts_to_faces(contacts);
    contacts.drop_repeats();
    Ok(())
}

/// Each edge with a triangle that it passes through, where either belongs to a dense face.
///
/// A wall with many new vertices along its top edge is triangulated as a fan, and every wall that crosses it would cut
/// each triangle of the fan. With these points too, it becomes a strip of short triangles. This only saves time: a
/// piercing that is missed here is found by the exact cut.
fn piercings(
    mesh: &TriangleMesh,
    broad_phase: &BroadPhase,
    diagonals: &Diagonals,
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<(UndirectedEdge, TriangleId)>> {
    let is_dense = &diagonals.is_dense;
    let pair_count = if is_dense.is_empty() { 0 } else { broad_phase.pairs.len() };
    let mut found = gather(pair_count, budget, |batch, found| {
        let pairs = broad_phase.pairs[batch].iter().filter(|pair| pair.iter().any(|&triangle| is_dense[triangle]));
        for [piercing, pierced] in pairs.flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let corners = mesh.corners(piercing);
            if !may_pass_through(corners, mesh.corners(pierced), tolerance) {
                continue;
            }
            let shape = TriangleGeometry::new(mesh.corners(pierced));
            let heights = corners.map(|corner| shape.height(corner));
            for (side, next) in NEXT.into_iter().enumerate() {
                let (from, to) = (heights[side], heights[next]);
                let edge = UndirectedEdge::from(mesh.triangles[piercing].side(side));
                if from.min(to) < -CLEARANCE * tolerance && from.max(to) > CLEARANCE * tolerance && !diagonals.has(edge)
                {
                    let point = lerp(corners[side], corners[next], from / (from - to));
                    if (0..3).all(|side| shape.depth(side, point) >= -tolerance) {
                        found.push((edge, pierced));
                    }
                }
            }
        }
    })?;
    found.par_sort_unstable();
    found.dedup();
    Ok(found)
}

/// A rough test of whether a triangle has corners on both sides of the plane of another, beyond the tolerance.
#[inline]
fn may_pass_through(corners: [Point; 3], plane: [Point; 3], tolerance: f64) -> bool {
    let up = normal(plane);
    let height = |corner: usize| dot(up, sub(corners[corner], plane[0]));
    let (a, b, c) = (height(0), height(1), height(2));
    let reach = tolerance * (up[0].abs() + up[1].abs() + up[2].abs());
    (a.min(b).min(c) < -reach) & (a.max(b).max(c) > reach)
}
