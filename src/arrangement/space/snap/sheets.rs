//! Groups the triangles that overlap in nearly one plane.

use super::probe::Facet;
use crate::arrangement::space::mesh::Mesh;
use crate::base::{Budget, Lists, Result};
use crate::geometry::vector::{dot, length, sub};

/// A member's corners are within this many tolerances of the plane of its sheet's first.
const THICKNESS: f64 = 4.0;
/// And a little more at a distance, since the plane is known only from a triangle that may be small.
const SPREAD: f64 = 1e-9;
/// The cosine of the greatest angle between them, which keeps a picture of the sheet one to one.
const ALIGNED: f64 = 0.9;

/// Puts each of `triangles` in one sheet, with the largest first. A sheet grows from that one and is held to its
/// plane, so that it cannot creep round a curved surface. Triangles with a bond between them stay together.
pub fn gather(
    mesh: &Mesh,
    triangles: &[u32],
    overlaps: &[[u32; 2]],
    bonds: &[[u32; 2]],
    tolerance: f64,
    budget: &Budget,
) -> Result<Lists<u32>> {
    let [neighbours, bonded] = [overlaps, bonds]
        .map(|pairs| Lists::grouped(mesh.triangles.len(), pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)])));
    let mut seeds: Vec<_> =
        triangles.iter().map(|&triangle| (Facet::new(mesh.corners(triangle)).area, triangle)).collect();
    seeds.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let (mut sheets, mut taken, mut pending) = (Lists::default(), vec![false; mesh.triangles.len()], Vec::new());
    for (_, seed) in seeds {
        if std::mem::replace(&mut taken[seed as usize], true) {
            continue;
        }
        let plane = Facet::new(mesh.corners(seed));
        let fits = |other: Facet| {
            let is_near = |&corner| {
                plane.height(corner).abs() <= THICKNESS * tolerance + SPREAD * length(sub(corner, plane.corners[0]))
            };
            dot(plane.normal, other.normal).abs() >= ALIGNED && other.corners.iter().all(is_near)
        };
        pending.push(seed);
        while let Some(member) = pending.pop() {
            budget.tick(sheets.items().len())?;
            sheets.push_item(member);
            let overlapping = neighbours[member as usize].iter().map(|other| (other, false));
            for (&other, is_bonded) in overlapping.chain(bonded[member as usize].iter().map(|other| (other, true))) {
                if !taken[other as usize] && (is_bonded || fits(Facet::new(mesh.corners(other)))) {
                    taken[other as usize] = true;
                    pending.push(other);
                }
            }
        }
        sheets.close();
    }
    Ok(sheets)
}
