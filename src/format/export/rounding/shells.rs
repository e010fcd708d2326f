//! The shells of a closed surface that are thinner than rounding, which can flatten them or turn them inside out.

use super::discs::{Discs, EdgeUse};
use super::surface::{REMOVED, Surface, TriangleSlot};
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::geometry::Point;
use crate::geometry::vector::{dot, length, normal, scale, sub};

/// A shell is thin if its mean thickness is at most this many steps.
const THIN: f64 = 2.0;

#[derive(Default)]
pub struct ThinShells {
    /// Per shell, its triangles.
    shells: Lists<TriangleSlot>,
    /// Per shell, whether it bounds a solid from outside, and not a cavity.
    is_outer: Vec<bool>,
    /// Whether the surface has no other shell.
    pub are_all: bool,
}

impl ThinShells {
    /// `halves` must be the [`Discs::other_half_edges`] of the surface.
    pub fn find(surface: &Surface, discs: &Discs, halves: &[EdgeUse], budget: &Budget) -> Result<Self> {
        let (shell_of, count) = shells(surface, discs, halves, budget)?;
        let mut origins = vec![None; count];
        let mut sizes = vec![[0.0; 2]; count];
        for (slot, vertices) in surface.slots() {
            let shell = shell_of[slot.index()] as usize;
            let corners = surface.unrounded_corners(vertices);
            let [volume, area] = cone(corners, *origins[shell].get_or_insert(corners[0]), surface.step);
            sizes[shell] = [sizes[shell][0] + volume, sizes[shell][1] + area];
        }
        let mut numbers = vec![NONE; count];
        let mut is_outer = Vec::new();
        for (number, [volume, area]) in numbers.iter_mut().zip(sizes) {
            if 2.0 * volume.abs() <= THIN * area {
                *number = is_outer.len() as u32;
                is_outer.push(volume >= 0.0);
            }
        }
        let members = shell_of.iter().zip(0..).map(|(&shell, slot)| (numbers[shell as usize], TriangleSlot(slot)));
        let shells = Lists::grouped(is_outer.len(), members.filter(|&(shell, _)| shell != NONE));
        Ok(Self { shells, are_all: is_outer.len() == count, is_outer })
    }

    /// The triangles of each thin shell that has one of the `faulty` triangles, which must be sorted.
    pub fn with_any_of(&self, faulty: &[TriangleSlot]) -> impl Iterator<Item = &[TriangleSlot]> {
        self.shells.iter().filter(|shell| shell.iter().any(|slot| faulty.binary_search(slot).is_ok()))
    }

    /// Reverses each shell that rounding has turned inside out, and returns whether there was one.
    pub fn turn_right_side_out(&self, surface: &mut Surface) -> bool {
        let mut turned = false;
        for (shell, &is_outer) in self.shells.iter().zip(&self.is_outer) {
            let kept = shell.iter().map(|&slot| surface.vertices(slot)).filter(|&vertices| vertices != REMOVED);
            let mut triangles = kept.map(|vertices| surface.corners(vertices)).peekable();
            let Some(&[origin, ..]) = triangles.peek() else { continue };
            let volume: f64 = triangles.map(|corners| cone(corners, origin, surface.step)[0]).sum();
            if (volume >= 0.0) != is_outer {
                shell.iter().for_each(|slot| surface.triangles[slot.index()].swap(1, 2));
                turned = true;
            }
        }
        turned
    }
}

/// Per triangle its shell, and their number. A shell is connected through edges.
fn shells(surface: &Surface, discs: &Discs, halves: &[EdgeUse], budget: &Budget) -> Result<(Vec<u32>, usize)> {
    let mut sets = DisjointSets::new(surface.triangles.len());
    let mut first_in_disc = vec![NONE; surface.points.len()];
    for (slot, vertices) in surface.slots() {
        budget.tick(slot.index() + 1)?;
        for vertex in vertices.into_iter().filter(|&vertex| discs.is_centre(vertex)) {
            match &mut first_in_disc[vertex as usize] {
                first @ &mut NONE => *first = slot.0,
                first => _ = sets.union(*first, slot.0),
            }
        }
    }
    for pair in halves.windows(2).filter(|pair| pair[0].ends == pair[1].ends) {
        sets.union(pair[0].slot.0, pair[1].slot.0);
    }
    Ok(sets.into_classes())
}

/// The signed volume of the cone from `apex` over a triangle, and the triangle's area, with `step` as the unit of length.
#[inline]
fn cone([a, b, c]: [Point; 3], apex: Point, step: f64) -> [f64; 2] {
    let offset = |corner| scale(sub(corner, apex), 1.0 / step);
    let up = normal([offset(a), offset(b), offset(c)]);
    [dot(up, offset(a)) / 6.0, length(up) / 2.0]
}
