//! Delaunay refinement: a tetrahedron that is too large or too skinny is removed by a vertex at its circumcentre.
//!
//! As in Shewchuk's method, a vertex that would come too near a subface splits that subface instead, and one that would
//! come too near a border splits the border. That method need not end at sharp angles. Here it does, since a vertex
//! must keep a distance from all others that is bounded below, and only finitely many such vertices fit. A tetrahedron
//! that is too large and admits no such vertex is bisected, which makes no tetrahedron larger.

use super::edit::Edit;
use super::insertion::{Cavity, Insertion};
use super::mesh::TetMesh;
use super::plc::WallId;
use super::shape::{centroid, circle_centre, circumcentre, edges_by_length};
use super::simplex::{HalfFace, Point, TetId, face};
use crate::complex::sides;
use crate::geometry::vector::{dot, length, squared_distance, sub};

/// A point encroaches on a subface if it is in the subface's smallest sphere, and lower than this share of its radius.
const ENCROACHING_HEIGHT: f64 = 0.5;
/// A vertex that is added for the volumes keeps this distance, as a share of the side of a cube of the largest volume.
const VOLUME_SPACING: f64 = 0.4;
/// A vertex that is added for the angles keeps this distance, as a share of the tetrahedron's shortest edge.
const ANGLE_SPACING: f64 = 0.8;

/// Plans the removal of a tetrahedron whose volume is above `max_volume`.
pub fn split_large(mesh: &TetMesh, tet: TetId, max_volume: f64) -> Option<Edit> {
    let least = VOLUME_SPACING * max_volume.cbrt();
    let corners = mesh.corners(tet);
    let longest = edges_by_length(corners)[5].0.map(|slot| mesh.tets[tet].corners[slot]);
    let spaced = |insertion: Insertion| (insertion.nearest >= least).then(|| insertion.plan.checked(mesh))?;
    insert_circumcentre(mesh, tet, &spaced)
        .or_else(|| spaced(Cavity::of_edge(mesh, tet, longest).grown().insertion()?))
        .or_else(|| Cavity::of_edge(mesh, tet, longest).joined().plan.checked(mesh))
        .or_else(|| Cavity::of_tet(mesh, tet, centroid(corners), WallId::NONE).joined().plan.checked(mesh))
}

/// Plans the removal of a tetrahedron with a bad angle.
pub fn split_skinny(mesh: &TetMesh, tet: TetId) -> Option<Edit> {
    let least = ANGLE_SPACING * edges_by_length(mesh.corners(tet))[0].1;
    insert_circumcentre(mesh, tet, &|insertion: Insertion| {
        (insertion.has_clearance && insertion.nearest >= least).then(|| insertion.plan.checked(mesh))?
    })
}

/// The circumradius over the shortest edge.
pub fn radius_edge_ratio(corners: [Point; 4]) -> f64 {
    length(sub(circumcentre(corners), corners[0])) / edges_by_length(corners)[0].1
}

/// The first insertion that is accepted: on a wall that the circumcentre encroaches on, or else at the circumcentre.
pub fn insert_circumcentre(mesh: &TetMesh, tet: TetId, accept: &dyn Fn(Insertion) -> Option<Edit>) -> Option<Edit> {
    let cavity = Cavity::of_tet(mesh, tet, within_range(circumcentre(mesh.corners(tet)))?, WallId::NONE).grown();
    let encroached = |(half, wall): (HalfFace, WallId)| {
        let triangle = face(mesh.tets[half.tet()].corners, half.slot());
        let centre = circle_centre(triangle.map(|corner| mesh.points[corner]));
        let radius = length(sub(centre, mesh.points[triangle[0]]));
        let offset = sub(cavity.point, centre);
        let is_low = dot(offset, mesh.facets[wall].plane.normal).abs() < ENCROACHING_HEIGHT * radius;
        (is_low && length(offset) < radius || !cavity.sees(triangle)).then_some((radius, half, centre))
    };
    let largest = cavity.subfaces().filter_map(encroached).max_by(|a, b| a.0.total_cmp(&b.0));
    largest
        .and_then(|(_, half, centre)| split_subface(mesh, half, centre, accept))
        .or_else(|| accept(cavity.insertion()?))
}

/// The first insertion that is accepted: on a border that the subface's `centre` encroaches on, or else at that centre.
fn split_subface(
    mesh: &TetMesh,
    half: HalfFace,
    centre: Point,
    accept: &dyn Fn(Insertion) -> Option<Edit>,
) -> Option<Edit> {
    let wall = mesh.tets[half.tet()].walls[half.slot()];
    let centre = within_range(mesh.facets[wall].plane.project(centre))?;
    let cavity = Cavity::of_tet(mesh, half.tet(), centre, wall).grown();
    let mut longest = None;
    for (half, _) in cavity.subfaces().filter(|&(_, other)| other == wall) {
        let triangle = face(mesh.tets[half.tet()].corners, half.slot());
        for ends in sides(&triangle).filter(|&ends| mesh.is_border(ends)) {
            let [a, b] = ends.map(|end| mesh.points[end]);
            let is_encroached = dot(sub(a, centre), sub(b, centre)) < 0.0 || !cavity.sees_edge(triangle, ends);
            let border = Some((squared_distance(a, b), half.tet(), ends));
            if is_encroached && border > longest {
                longest = border;
            }
        }
    }
    let on_border = longest.and_then(|(_, tet, ends)| accept(Cavity::of_edge(mesh, tet, ends).grown().insertion()?));
    on_border.or_else(|| accept(cavity.insertion()?))
}

/// The centre of a flat shape can be too far away for the predicates, or no number at all.
fn within_range(point: Point) -> Option<Point> {
    point.iter().all(|x| x.abs() < 1e20).then_some(point)
}
