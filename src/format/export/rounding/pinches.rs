//! Separates solids that touch along an edge (a pinch, or non-manifold edge), so that every edge has two triangles.
//!
//! Each wedge of solid round such an edge, except the widest, gets a vertex of its own at the middle of the edge, moved
//! a little into the wedge. No existing vertex moves.

use super::discs::EdgeUse;
use super::surface::{Surface, TriangleSlot};
use crate::base::{Budget, Result};
use crate::complex::sides;
use crate::geometry::Point;
use crate::geometry::vector::{add, cross, dot, length, lerp, major_axis, scale, sub};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::array::from_fn;
use std::f64::consts::TAU;

/// How many steps the new vertex is from the edge. Rounding takes less than one of them back.
const DEPTH: f64 = 2.0;

/// The solid between two triangles at an edge.
struct Wedge {
    walls: [EdgeUse; 2],
    angle: f64,
    /// The unit vector that halves it.
    inwards: Point,
}

/// Removes each pair of triangles that lie back to back on the same vertices, as two faces may when they are cut along
/// one diagonal. They enclose nothing, and no new vertex would separate them. Returns whether `halves` had any.
pub fn cancel_twins(surface: &mut Surface, halves: &[EdgeUse]) -> bool {
    let mut twins = FxHashSet::default();
    for fan in halves.chunk_by(|a, b| a.ends == b.ends) {
        let mut walls: SmallVec<[_; 4]> =
            fan.iter().filter(|half| !twins.contains(&half.slot)).map(|half| (apex(surface, half), *half)).collect();
        walls.sort_unstable_by_key(|&(apex, half)| (apex, half.forward, half.slot));
        for equals in walls.chunk_by(|a, b| a.0 == b.0) {
            let (backward, forward) = equals.split_at(equals.partition_point(|(_, half)| !half.forward));
            twins.extend(backward.iter().zip(forward).flat_map(|(a, b)| [a.1.slot, b.1.slot]));
        }
    }
    if !twins.is_empty() {
        surface.triangles = surface.slots().filter(|(slot, _)| !twins.contains(slot)).map(|(_, kept)| kept).collect();
    }
    !twins.is_empty()
}

/// The vertex across from a half-edge.
fn apex(surface: &Surface, half: &EdgeUse) -> u32 {
    surface.vertices(half.slot).into_iter().find(|vertex| !half.ends.contains(vertex)).unwrap_or(half.ends[0])
}

/// Separates the wedges at each edge that has more than two triangles, and returns whether there was one. `halves` must
/// be sorted.
pub fn separate(surface: &mut Surface, halves: &[EdgeUse], budget: &Budget) -> Result<bool> {
    let mut splits = Vec::new();
    for fan in halves.chunk_by(|a, b| a.ends == b.ends).filter(|fan| fan.len() > 2) {
        budget.check()?;
        let mut wedges = wedges(surface, fan);
        wedges.sort_by(|a, b| b.angle.total_cmp(&a.angle));
        let [from, to] = fan[0].ends.map(|end| surface.points[end as usize]);
        for wedge in wedges.iter().skip(1) {
            let middle = surface.add_vertex(add(lerp(from, to, 0.5), scale(wedge.inwards, DEPTH * surface.step)));
            splits.extend(wedge.walls.map(|wall| (wall, middle)));
        }
    }
    splits.sort_unstable_by_key(|&(wall, _)| (wall.slot, wall.ends));
    for splits in splits.chunk_by(|a, b| a.0.slot == b.0.slot) {
        split_sides(surface, splits[0].0.slot, splits);
    }
    Ok(!splits.is_empty())
}

fn wedges(surface: &Surface, fan: &[EdgeUse]) -> Vec<Wedge> {
    let [from, to] = fan[0].ends.map(|end| surface.unrounded[end as usize]);
    let along = sub(to, from);
    let unit = |vector: Point| scale(vector, 1.0 / length(vector).max(f64::MIN_POSITIVE));
    let across = unit(cross(unit(along), from_fn(|axis| f64::from(axis == (major_axis(along) + 1) % 3))));
    let up = cross(unit(along), across);
    let angle = |half: &EdgeUse| {
        let spoke = sub(surface.unrounded[apex(surface, half) as usize], from);
        dot(spoke, up).atan2(dot(spoke, across))
    };
    let mut walls: Vec<_> = fan.iter().map(|half| (angle(half), *half)).collect();
    walls.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Counter-clockwise round the edge, a backward triangle opens a solid and a forward one closes it. Matching them as
    // brackets gives each a partner even where rounding has swapped two. The second lap closes what the first left open.
    let mut open = Vec::new();
    let mut unmatched = Vec::new();
    let mut pairs = Vec::new();
    for (angle, half) in walls {
        if !half.forward {
            open.push((angle, half));
        } else if let Some(opening) = open.pop() {
            pairs.push((opening, (angle, half)));
        } else {
            unmatched.push((angle + TAU, half));
        }
    }
    pairs.extend(open.into_iter().rev().zip(unmatched));
    let wedge = |((start, first), (end, last)): ((f64, EdgeUse), (f64, EdgeUse))| {
        let (sin, cos) = (0.5 * (start + end)).sin_cos();
        Wedge { walls: [first, last], angle: end - start, inwards: add(scale(across, cos), scale(up, sin)) }
    };
    pairs.into_iter().map(wedge).collect()
}

/// Cuts a triangle at a new vertex on each of some of its sides.
fn split_sides(surface: &mut Surface, slot: TriangleSlot, splits: &[(EdgeUse, u32)]) {
    let mut pieces = vec![surface.vertices(slot)];
    for &(EdgeUse { ends: [a, b], .. }, middle) in splits {
        if let Some(piece) =
            pieces.iter_mut().find(|piece| sides(&piece[..]).any(|side| side == [a, b] || side == [b, a]))
        {
            let [first, second] = [a, b].map(|end| piece.map(|vertex| if vertex == end { middle } else { vertex }));
            *piece = first;
            pieces.push(second);
        }
    }
    surface.triangles[slot.index()] = pieces[0];
    surface.triangles.extend(&pieces[1..]);
}

#[cfg(test)]
mod tests {
    use super::super::{PartMesh, Precision, round};
    use crate::base::Budget;

    #[test]
    fn two_triangles_back_to_back_on_an_edge_leave_no_pinch() {
        let points = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.5, -1.0, -1.0]];
        let tetrahedron = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
        let mesh = PartMesh { points, triangles: [&tetrahedron[..], &[[0, 1, 4], [1, 0, 4]]].concat(), closed: true };
        let (mesh, losses) = round(mesh, Precision::Single, true, &Budget::default()).unwrap();
        assert_eq!(mesh.unwrap().triangles, tetrahedron);
        assert!(losses.warnings(Precision::Single).is_empty());
    }
}
