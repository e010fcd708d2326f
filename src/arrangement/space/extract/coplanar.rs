//! For `simplify`: groups the faces that lie in one plane and have nothing else between them.

use super::face_edges::{KeptHalfEdges, SortedEdges, kept_half_edges};
use super::selection::{Selection, WallStatus};
use crate::arrangement::space::mesh::{HalfEdgeId, TriangleId};
use crate::base::index::index_type;
use crate::base::{BATCH, Budget, InShares, Lists, Result};
use crate::geometry::planes::{Adjacency, Flatness, GroupMember, group};
use crate::geometry::vector::{cross, dot, length, normal, squared_distance};
use rayon::prelude::*;

index_type! {
    /// The index of a face before simplifying: a set of triangles that diagonals join.
    pub struct FaceId;
}

impl GroupMember for FaceId {
    #[inline]
    fn index(self) -> usize {
        FaceId::index(self)
    }
}

/// Per triangle, the largest face of its group. The corners of a group are within `distance` of its plane.
pub fn find(selection: &Selection, sorted: &SortedEdges, distance: f64, budget: &Budget) -> Result<Vec<FaceId>> {
    let mesh = &selection.space.mesh;
    let faces = sorted.faces(mesh.triangles.len());
    let count = faces.firsts.len();
    let kept = mesh.triangle_ids().filter(|&triangle| selection.status(triangle) == WallStatus::Kept);
    let triangles = Lists::grouped(count, kept.map(|triangle| (faces.of[triangle], triangle)));
    let outwards = |&triangle: &TriangleId| {
        let [a, b, c] = mesh.corners(triangle);
        if selection.is_flipped(triangle) { [a, c, b] } else { [a, b, c] }
    };
    let neighbours = neighbours(selection, &sorted.leaders, &faces.of, count, distance);
    let members: Vec<_> = FaceId::range(0..count).filter(|&face| !neighbours[face].is_empty()).collect();
    let groups = group(
        &members,
        count,
        |face| triangles[face].iter().map(outwards),
        |face| neighbours[face].iter().map(|&other| (other, Adjacency::IfFlat)),
        Flatness { distance, alignment: 0.0, either_side: false },
        budget,
    )?;
    let mut group_of: Vec<_> = FaceId::range(0..count).collect();
    groups.iter().for_each(|members| members.iter().for_each(|&face| group_of[face] = members[0]));
    Ok(faces.of.iter().map(|&face| group_of[FaceId(face)]).collect())
}

/// Per face, the faces with which it is alone on the edge of one of the `leaders`, unless the two clearly meet at an angle.
fn neighbours(
    selection: &Selection,
    leaders: &[HalfEdgeId],
    face_of: &[u32],
    count: usize,
    distance: f64,
) -> Lists<FaceId> {
    let mesh = &selection.space.mesh;
    // A triangle that is h high and within the distance of a plane is tilted from it by at most 2 · distance / h.
    let normal_and_tilt = |triangle: TriangleId| {
        let [a, b, c] = mesh.corners(triangle);
        let longest = squared_distance(a, b).max(squared_distance(b, c)).max(squared_distance(c, a));
        (normal([a, b, c]), 4.0 * distance * longest.sqrt())
    };
    let meet_at_an_angle = |a: TriangleId, b: TriangleId| {
        let (first, first_tilt) = normal_and_tilt(a);
        let (second, second_tilt) = normal_and_tilt(b);
        let across = cross(first, second);
        let most = first_tilt * length(second) + second_tilt * length(first);
        dot(across, across) > most * most
    };
    let pair = |&leader: &HalfEdgeId| {
        let KeptHalfEdges { count, pair: [a, b], .. } = kept_half_edges(selection, leader);
        if count != 2 || !selection.can_join(a, b) {
            return None;
        }
        let faces = [FaceId(face_of[a.triangle()]), FaceId(face_of[b.triangle()])];
        (faces[0] != faces[1] && !meet_at_an_angle(a.triangle(), b.triangle())).then_some(faces)
    };
    let mut pairs: Vec<_> = leaders.par_iter().in_shares(BATCH).filter_map(pair).collect();
    pairs.par_sort_unstable();
    pairs.dedup();
    Lists::grouped(count, pairs.iter().flat_map(|&[a, b]| [(a.0, b), (b.0, a)]))
}
