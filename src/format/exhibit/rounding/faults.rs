//! Finds the triangles of a whole surface that are degenerate or cross another.

use super::discs::Discs;
use super::recut;
use super::surface::{Slot, Surface};
use crate::base::{Budget, Marks, NONE, Result};
use crate::geometry::{Bounds, BoxTree};

/// Steps of the box tree for each triangle, and for the whole surface besides, after which its boxes count as crowded.
const PATIENCE: usize = 200;
const SPARE_PATIENCE: usize = 2_000_000;

pub struct Faults {
    /// Every faulty triangle, and perhaps some others, in rising order.
    pub suspects: Vec<Slot>,
    /// The triangles that crossed before rounding too, in rising order. Only a model that was not arranged has any.
    pub excused: Vec<Slot>,
    /// False if crossings could not be looked for.
    pub is_complete: bool,
}

/// Of a surface from which no triangle has been removed.
pub fn find(surface: &Surface, discs: &Discs, is_arranged: bool, budget: &Budget) -> Result<Faults> {
    let count = surface.triangles.len();
    let (suspects, excused) = (Marks::new(count), Marks::new(count));
    budget.in_batches(count, |slots| {
        for slot in slots.map(|slot| Slot(slot as u32)) {
            if !surface.vertices(slot).iter().any(|&at| discs.is_centre(at)) && surface.triangle(slot).is_degenerate() {
                suspects.set(slot.0);
            }
        }
        Ok(())
    })?;
    let marked = |marks: &Marks| (0..count as u32).filter(|&slot| marks.has(slot)).map(Slot).collect();
    let degenerate = marked(&suspects);
    // Which vertex is shared cannot be predicted, so this is written without branches.
    let share_a_disc = |a: Slot, b: Slot| {
        let ([a, b, c], [p, q, r]) = (surface.vertices(a), surface.vertices(b));
        let is_common = |vertex: u32| ((vertex == p) | (vertex == q) | (vertex == r)) & discs.is_centre(vertex);
        is_common(a) | is_common(b) | is_common(c)
    };
    let check = |_: &mut (), pairs: &[[u32; 2]]| {
        for (a, b) in pairs.iter().map(|&[a, b]| (Slot(a), Slot(b))) {
            if !share_a_disc(a, b) && surface.triangle(a).crosses(&surface.triangle(b)) {
                let is_old = !is_arranged && surface.unrounded_triangle(a).crosses(&surface.unrounded_triangle(b));
                let marks = if is_old { &excused } else { &suspects };
                marks.set(a.0);
                marks.set(b.0);
            }
        }
        Ok(())
    };
    // The boxes of a large fan all overlap, so each triangle is grouped with the others of its largest disc.
    let largest_disc = |slot: usize| {
        let centres = surface.triangles[slot].into_iter().filter(|&vertex| discs.is_centre(vertex));
        centres.max_by_key(|&vertex| discs.size(vertex)).unwrap_or(NONE)
    };
    let tree = BoxTree::grouped(count, |slot| Bounds::of(surface.corners(surface.triangles[slot])), largest_disc);
    // A search that gives up stops at a point that depends on the threads, so its findings are not used.
    Ok(if tree.pairs(PATIENCE + SPARE_PATIENCE / count.max(1), budget, check)?.is_some() {
        Faults { suspects: marked(&suspects), excused: marked(&excused), is_complete: true }
    } else if is_arranged {
        Faults { suspects: recut::cut_triangles(surface, budget)?, excused: Vec::new(), is_complete: true }
    } else {
        // The parts of this model may all overlap, and then arranging it would cost far more than was asked for.
        Faults { suspects: degenerate, excused: surface.slots().map(|(slot, _)| slot).collect(), is_complete: false }
    })
}
