//! The constrained Delaunay triangles of one polygon.

use super::cavity::search_apex;
use super::constrained::{Constraint, OnCrossing, constrained_delaunay};
use super::half_edge_mesh::CdtVertex;
use crate::base::{Budget, Result};
use crate::complex::measures::signed_area;
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use std::ops::Range;

/// Convex polygons up to this size are cut without building a mesh.
const SMALL: usize = 16;

/// Appends the constrained Delaunay triangles of one polygon, as indices into `corners`, turning as its outer loop
/// does. `loop_ends` says where each loop ends among the corners. Loops may touch, and either direction will do.
/// Of several corners at one place one is used, and an edge is split where a corner lies on it.
/// False, with nothing appended, where the loops cross or hold no area.
pub fn triangulate_polygon(
    corners: &[[f64; 2]],
    loop_ends: &[u32],
    triangles: &mut Vec<[u32; 3]>,
    budget: &Budget,
) -> Result<bool> {
    if corners.len() < 3 || loop_ends.is_empty() {
        return Ok(false);
    }
    if loop_ends.len() == 1 && cut_small_convex(corners, triangles) {
        return Ok(true);
    }
    let outer = area_sign(&corners[..loop_ends[0] as usize]) as i32;
    let mut sides = Vec::with_capacity(corners.len());
    let mut start = 0;
    for &end in loop_ends {
        let weight = if start == 0 { outer } else { -(area_sign(&corners[start as usize..end as usize]) as i32) };
        sides.extend(sides_of_loop(start..end, weight));
        start = end;
    }
    let Some(found) = constrained_delaunay(corners, &sides, OnCrossing::Refuse, budget)? else { return Ok(false) };
    // Loops that cross at a corner, and holes that stray, show in the winding numbers.
    if found.triangles.is_empty() || found.triangles.iter().any(|&(_, winding)| winding != 1) {
        return Ok(false);
    }
    triangles.extend(found.triangles.iter().map(|&(triangle, _)| oriented(triangle, outer)));
    Ok(true)
}

/// Appends triangles whose summed boundary is exactly the loops, even if those cross or touch. For a simple polygon
/// they are its constrained Delaunay triangles. A face in space needs this: rounding may fold or pinch its projection,
/// but its neighbours still share every one of its sides.
pub fn triangulate_loops(
    corners: &[[f64; 2]],
    loop_ends: &[u32],
    triangles: &mut Vec<[u32; 3]>,
    budget: &Budget,
) -> Result<()> {
    if loop_ends.len() == 1 && cut_small_convex(corners, triangles) {
        return Ok(());
    }
    let starts = std::iter::once(&0).chain(loop_ends);
    let sides: Vec<_> = starts.zip(loop_ends).flat_map(|(&start, &end)| sides_of_loop(start..end, 1)).collect();
    triangulate_constraints(corners, &sides, true, triangles, budget)
}

/// Appends the triangles that the constraints wind round. Without the slivers, a constraint that passes through a
/// corner is split there.
pub(super) fn triangulate_constraints(
    corners: &[[f64; 2]],
    sides: &[Constraint],
    with_slivers: bool,
    triangles: &mut Vec<[u32; 3]>,
    budget: &Budget,
) -> Result<()> {
    let chain = match constrained_delaunay(corners, sides, OnCrossing::Reroute, budget)? {
        Some(mut found) => {
            found.triangles.extend(if with_slivers { &found.slivers[..] } else { &[] });
            found.triangles
        }
        // A fan has the right boundary however tangled the loops are.
        None => sides.iter().map(|side| ([CdtVertex(0), side.ends[0], side.ends[1]], side.weight)).collect(),
    };
    for (triangle, times) in chain {
        triangles.extend(std::iter::repeat_n(oriented(triangle, times), times.unsigned_abs() as usize));
    }
    Ok(())
}

/// The indices of a triangle's corners, reversed unless the `coefficient` is positive.
#[inline]
fn oriented([a, b, c]: [CdtVertex; 3], coefficient: i32) -> [u32; 3] {
    if coefficient > 0 { [a.0, b.0, c.0] } else { [a.0, c.0, b.0] }
}

pub(super) fn sides_of_loop(corners: Range<u32>, weight: i32) -> impl Iterator<Item = Constraint> {
    let Range { start, end } = corners;
    corners.map(move |from| Constraint {
        ends: [from, if from + 1 == end { start } else { from + 1 }].map(CdtVertex),
        weight,
    })
}

/// Appends the triangles of a ring if it is small and strictly convex.
pub(super) fn cut_small_convex(ring: &[[f64; 2]], triangles: &mut Vec<[u32; 3]>) -> bool {
    if !(3..=SMALL).contains(&ring.len()) {
        return false;
    }
    let (mut a, mut b) = (ring[ring.len() - 2], ring[ring.len() - 1]);
    let mut turn = Sign::Zero;
    let mut reversals = 0;
    for &c in ring {
        let here = orient2d(a, b, c);
        if here == Sign::Zero || here == -turn {
            return false;
        }
        reversals += usize::from((a < b) != (b < c));
        (a, b, turn) = (b, c, here);
    }
    // A pentagram also turns one way throughout, but goes to and fro twice.
    if reversals == 2 {
        cut_convex(ring, 0, ring.len() - 1, turn, triangles);
    }
    reversals == 2
}

fn cut_convex(ring: &[[f64; 2]], low: usize, high: usize, turn: Sign, triangles: &mut Vec<[u32; 3]>) {
    if high > low + 1 {
        let apex = search_apex(ring, low, high, turn);
        triangles.push([low as u32, apex as u32, high as u32]);
        cut_convex(ring, low, apex, turn, triangles);
        cut_convex(ring, apex, high, turn, triangles);
    }
}

/// The exact sign of a ring's area.
fn area_sign(ring: &[[f64; 2]]) -> Sign {
    let corners = Vec::from_iter(0..ring.len() as u32);
    Sign::of(signed_area(std::iter::once(&corners[..]), |corner| ring[corner as usize]))
}
