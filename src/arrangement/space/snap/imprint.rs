//! Retriangulates every triangle that has a contact, through the vertices and along the edges that are near it.

use super::drift_check::DriftCheck;
use super::routes::EdgeRoutes;
use super::{Contacts, Diagonals, crossings, groups};
use crate::arrangement::space::broad_phase::BroadPhase;
use crate::arrangement::space::face_cdt::{CdtOutput, OverlayInput, PointStore, SupportLine, inherit_drift, run_jobs};
use crate::arrangement::space::mesh::{Point, Triangle, TriangleId, TriangleMesh, UndirectedEdge, VertexId};
use crate::base::batches::gather;
use crate::base::{BATCH, Budget, InShares, Lists, Result};
use rayon::prelude::*;

/// Closes the `contacts`. Returns the positions of the vertices whose contacts the drift limit kept open.
pub fn imprint(
    mesh: &mut TriangleMesh,
    broad_phase: &BroadPhase,
    diagonals: &Diagonals,
    mut contacts: Contacts,
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<Point>> {
    crossings::add(mesh, broad_phase, diagonals, &mut contacts, tolerance, budget)?;
    let mut check = DriftCheck::new(mesh);
    check.admit_contacts(mesh, &mut contacts);
    let diagonal_pairs = diagonals.pairs();
    let routes = EdgeRoutes::new(mesh, &contacts.on_edges);
    let affected = affected_triangles(mesh, &contacts, &routes, &diagonal_pairs);
    // Growing the groups is serial, so the other threads route the edges meanwhile.
    let (groups, edges) = rayon::join(
        || groups::gather(mesh, &affected, &contacts.overlaps, &diagonal_pairs, tolerance, budget),
        || routed_edges(mesh, &affected, &contacts, &routes, diagonals, budget),
    );
    let edges = edges?;
    let on_faces = contacts.on_faces.iter().map(|&(triangle, vertex)| (triangle.0, vertex));
    let on_faces = Lists::grouped(mesh.triangles.len(), on_faces);
    let vertices = |member: TriangleId, vertices: &mut Vec<VertexId>| {
        vertices.extend((0..3).flat_map(|side| routes.route(mesh.triangles[member].side(side))));
        vertices.extend(&on_faces[member]);
    };
    let groups = check.admit_groups(mesh, &groups?, vertices, budget)?;

    let store = PointStore { points: &mesh.points, implicit_points: &[] };
    let batches = run_jobs(store, groups.len(), budget, |job, cdt, overlay, pieces| {
        overlay.clear();
        for &member in &groups[job] {
            let triangle = mesh.triangles[member];
            overlay.add_outline(&routes.outline(triangle), triangle.source);
            overlay.points.extend(&on_faces[member]);
        }
        if overlay.boundary.is_empty() {
            return Ok(());
        }
        cancel_diagonals(overlay, diagonals);
        add_edges_between_points(overlay, &edges);
        let largest = groups[job][0];
        let plane = mesh.triangles[largest].corners;
        let paths =
            cdt.triangulate_overlay(overlay, plane, broad_phase.projections[largest], &mesh.source_faces, pieces)?;
        fill_t_junctions(overlay, paths, pieces);
        Ok(())
    })?;

    mesh.drift = check.drift;
    replace_triangles(mesh, &affected, &batches);
    check.refused.sort_unstable();
    check.refused.dedup();
    // The next round must find these contacts again, to know that they are open.
    check.refused.iter().for_each(|&vertex| mesh.changes.mark(vertex));
    Ok(check.refused.iter().map(|&vertex| mesh.points[vertex]).collect())
}

/// The triangles that have a contact or a diagonal to discard, in increasing order.
fn affected_triangles(
    mesh: &TriangleMesh,
    contacts: &Contacts,
    routes: &EdgeRoutes,
    diagonal_pairs: &[[TriangleId; 2]],
) -> Vec<TriangleId> {
    let has_bent_side = |triangle: &Triangle| (0..3).any(|side| routes.is_bent(triangle.side(side).into()));
    let mut is_affected: Vec<bool> = mesh.triangles.par_iter().in_shares(BATCH).map(has_bent_side).collect();
    let others = contacts.on_faces.iter().map(|(triangle, _)| triangle).chain(contacts.overlaps.as_flattened());
    others.chain(diagonal_pairs.as_flattened()).for_each(|&triangle| is_affected[triangle] = true);
    mesh.triangle_ids().filter(|&triangle| is_affected[triangle]).collect()
}

/// Removes the `old` triangles, and adds the new ones.
fn replace_triangles(mesh: &mut TriangleMesh, old: &[TriangleId], batches: &[CdtOutput]) {
    old.iter().for_each(|&triangle| mesh.triangles[triangle].collapse());
    mesh.drop_collapsed();
    let first_new_point = mesh.points.len();
    let first_stack = mesh.source_faces.end();
    let first_piece = mesh.triangles.len();
    batches.iter().for_each(|pieces| pieces.add_to(mesh, first_new_point, first_stack, |_, _| ()));
    inherit_drift(mesh, batches, first_piece, first_new_point);
}

/// Removes from the boundary each pair of opposite edges of one source that lie on a diagonal.
fn cancel_diagonals(overlay: &mut OverlayInput, diagonals: &Diagonals) {
    let key = |&(ends, source): &([VertexId; 2], u32)| (UndirectedEdge::from(ends), source);
    let mut along: Vec<_> = overlay.boundary.extract_if(.., |(ends, _)| diagonals.has((*ends).into())).collect();
    along.sort_unstable_by_key(|edge| (key(edge), edge.0));
    for mut edges in along.chunk_by(|a, b| key(a) == key(b)) {
        // The edges of one direction come first, and those of the other last.
        while let [first, between @ .., last] = edges
            && first != last
        {
            edges = between;
        }
        overlay.boundary.extend(edges);
    }
}

/// The routed edges among the vertices of the `affected` triangles and of the contacts: per vertex, its higher
/// neighbours in increasing order.
fn routed_edges(
    mesh: &TriangleMesh,
    affected: &[TriangleId],
    contacts: &Contacts,
    routes: &EdgeRoutes,
    diagonals: &Diagonals,
    budget: &Budget,
) -> Result<Lists<VertexId>> {
    let mut involved = vec![false; mesh.points.len()];
    let corners = affected.iter().flat_map(|&triangle| mesh.triangles[triangle].corners);
    let on_edges = contacts.on_edges.iter().map(|&(_, vertex)| vertex);
    let on_faces = contacts.on_faces.iter().map(|&(_, vertex)| vertex);
    corners.chain(on_edges).chain(on_faces).for_each(|vertex| involved[vertex] = true);
    let edges = gather(mesh.triangles.len(), budget, |batch, edges| {
        for side in mesh.triangles[batch].iter().flat_map(|triangle| (0..3).map(|side| triangle.side(side))) {
            if involved[side[0]] && involved[side[1]] && !diagonals.has(side.into()) {
                let mut from = side[0];
                for to in routes.route(side).skip(1).chain([side[1]]) {
                    edges.push((from.min(to), from.max(to)));
                    from = to;
                }
            }
        }
    })?;
    let neighbours = Lists::grouped(mesh.points.len(), edges.iter().copied());
    Ok(Lists::par_build(neighbours.len(), |low, higher| {
        higher.extend(&neighbours[low]);
        higher.sort_unstable();
        higher.dedup();
    }))
}

/// An edge of the mesh that has both ends in an overlay lies in its plane, so it becomes a constraint.
fn add_edges_between_points(overlay: &mut OverlayInput, edges: &Lists<VertexId>) {
    overlay.sort_points();
    let points = &overlay.points[..];
    for &low in points {
        let neighbours = &edges[low];
        let (few, many) = if neighbours.len() < points.len() { (neighbours, points) } else { (points, neighbours) };
        let common = few.iter().filter(|high| many.binary_search(high).is_ok());
        overlay.segments.extend(common.map(|&high| ([low, high], SupportLine::Edge([low, high]))));
    }
}

/// The CDT may split an edge of the boundary that the triangles beyond it keep whole. Flat triangles between the edge
/// and its path keep the surface closed, and the next round or the cut removes them.
fn fill_t_junctions(overlay: &OverlayInput, paths: &Lists<VertexId>, pieces: &mut CdtOutput) {
    for (&([tail, head], source), path) in overlay.boundary.iter().zip(paths.iter()) {
        let edges = path.iter().zip(path[1..].iter().chain([&head]));
        let fillers = edges.map(|(&from, &to)| Triangle { corners: [tail, to, from], source });
        pieces.triangles.extend(fillers.filter(|filler| !filler.is_collapsed()));
    }
}
