//! Makes vertices where edges cross, and where they pierce faces that would otherwise become fans.

use super::contacts::rising;
use super::diagonals::Diagonals;
use super::{Contacts, Facet};
use crate::arrangement::space::bucket::Buckets;
use crate::arrangement::space::mesh::{Mesh, NEXT};
use crate::base::batches::gather;
use crate::base::{Budget, Result};
use crate::geometry::implicit::{Plane, Recipe};
use crate::geometry::vector::lerp;
use crate::geometry::weld;
use rayon::prelude::*;

/// An edge pierces clearly if its ends are this many tolerances off the plane.
const STEEP: f64 = 16.0;

/// Turns the crossings among the contacts into vertices with contacts of their own.
pub fn add(
    mesh: &mut Mesh,
    buckets: &Buckets,
    diagonals: &Diagonals,
    contacts: &mut Contacts,
    tolerance: f64,
    budget: &Budget,
) -> Result<()> {
    let crossings = std::mem::take(&mut contacts.crossings).into_iter();
    let crossings = crossings.filter(|(edges, _)| !edges.iter().any(|&edge| diagonals.has(edge)));
    // Each with the two edges that it is on, which may be one.
    let mut recipes: Vec<_> =
        crossings.map(|(edges, axis)| (edges, Recipe::Pierce(edges[0], Plane::Along(edges[1], axis)))).collect();
    for (edge, triangle) in piercings(mesh, buckets, diagonals, tolerance, budget)? {
        recipes.push(([edge; 2], Recipe::Pierce(edge, Plane::Through(mesh.triangles[triangle as usize].corners))));
    }
    budget.admit_cells(recipes.len(), "the crossings of the faces")?;
    let places = budget.map(recipes.len(), |index| recipes[index].1.rounded(&mesh.points))?;
    let first = mesh.points.len();
    mesh.points.extend(&places);
    let kept = weld(&mesh.points, tolerance, budget)?;
    mesh.points.truncate(first);
    let mut numbers = Vec::with_capacity(places.len());
    for (index, (edges, _)) in recipes.into_iter().enumerate() {
        let survivor = kept.as_ref().map_or(first + index, |kept| kept[first + index] as usize);
        let vertex = match survivor.checked_sub(first) {
            None => survivor as u32,
            Some(earlier) if earlier < index => numbers[earlier],
            Some(_) => {
                mesh.points.push(places[index]);
                mesh.points.len() as u32 - 1
            }
        };
        numbers.push(vertex);
        contacts.on_edges.extend(edges.into_iter().filter(|edge| !edge.contains(&vertex)).map(|edge| (edge, vertex)));
    }
    let found = mesh.points[first..].par_chunks(256).enumerate().map(|(batch, points)| {
        let mut found = Contacts::default();
        for (vertex, &point) in ((first + 256 * batch) as u32..).zip(points) {
            buckets.visit_near(point, |triangle| {
                let facet = Facet::new(mesh.corners(triangle));
                if facet.height(point).abs() <= tolerance {
                    found.probe(mesh, triangle, &facet, vertex, tolerance);
                }
            });
        }
        budget.check().map(|()| found)
    });
    for found in found.collect::<Result<Vec<_>>>()? {
        contacts.on_edges.extend(found.on_edges);
        contacts.on_faces.extend(found.on_faces);
    }
    diagonals.release(contacts);
    contacts.drop_repeats();
    Ok(())
}

/// Each edge with a triangle that it passes through, where either is of a crowded face.
///
/// A wall with many new vertices along its top is a fan, and every wall that crosses it would cut each blade. With
/// these points as well it is a ladder. One that is missed is left to the cut.
fn piercings(
    mesh: &Mesh,
    buckets: &Buckets,
    diagonals: &Diagonals,
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<([u32; 2], u32)>> {
    let crowded = &diagonals.crowded;
    let mut found = gather(if crowded.is_empty() { 0 } else { buckets.pairs.len() }, budget, |batch, found| {
        let pairs = buckets.pairs[batch].iter().filter(|pair| pair.iter().any(|&triangle| crowded[triangle as usize]));
        for [guest, host] in pairs.flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let (corners, facet) = (mesh.corners(guest), Facet::new(mesh.corners(host)));
            let heights = corners.map(|corner| facet.height(corner));
            for (side, next) in NEXT.into_iter().enumerate() {
                let (from, to, edge) = (heights[side], heights[next], mesh.triangles[guest as usize].side(side));
                if from.min(to) < -STEEP * tolerance && from.max(to) > STEEP * tolerance && !diagonals.has(edge) {
                    let point = lerp(corners[side], corners[next], from / (from - to));
                    let is_inside = (0..3).all(|side| facet.depth(side, point) >= -tolerance);
                    found.extend(is_inside.then_some((rising(edge), host)));
                }
            }
        }
    })?;
    found.par_sort_unstable();
    found.dedup();
    Ok(found)
}
