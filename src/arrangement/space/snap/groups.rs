//! Groups the triangles that overlap in nearly one plane, so that they are retriangulated together.

use crate::arrangement::space::mesh::{TriangleId, TriangleMesh};
use crate::base::{Budget, Lists, Result};
use crate::geometry::planes::{Adjacency, Flatness, group};

/// How near a member's corners must be to the plane of its group, in tolerances.
const DISTANCE: f64 = 1.25;
/// The cosine of the greatest angle between a member and its group. It keeps the group's projection one to one.
const ALIGNMENT: f64 = 0.9;

/// Puts each of the `triangles` in one group, with the largest first. The two triangles at a diagonal stay together.
pub fn gather(
    mesh: &TriangleMesh,
    triangles: &[TriangleId],
    overlaps: &[[TriangleId; 2]],
    diagonal_pairs: &[[TriangleId; 2]],
    tolerance: f64,
    budget: &Budget,
) -> Result<Lists<TriangleId>> {
    let both_ways = |link: Adjacency| move |&[a, b]: &[TriangleId; 2]| [(a.0, (b, link)), (b.0, (a, link))];
    let links = diagonal_pairs
        .iter()
        .flat_map(both_ways(Adjacency::Always))
        .chain(overlaps.iter().flat_map(both_ways(Adjacency::IfFlat)));
    let neighbours = Lists::grouped(mesh.triangles.len(), links);
    group(
        triangles,
        mesh.triangles.len(),
        |triangle| std::iter::once(mesh.corners(triangle)),
        |triangle| neighbours[triangle].iter().copied(),
        Flatness { distance: DISTANCE * tolerance, alignment: ALIGNMENT, either_side: true },
        budget,
    )
}
