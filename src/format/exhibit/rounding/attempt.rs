//! One pass over a rounded surface: part its pinches, find its faults, and mend them as far as small edits go.

use super::discs::Discs;
use super::faults::{self, Faults};
use super::mend::Mender;
use super::shells::ThinShells;
use super::surface::{REMOVED, Slot, Surface};
use super::{Losses, Precision, pinches};
use crate::base::{Budget, Result};

/// The pairs of triangles that mending may look at: in any case, and for each faulty triangle. This stands in for a
/// time limit, which would make the answer depend on the machine.
const BASE_EFFORT: usize = 500_000;
const EFFORT_PER_FAULT: usize = 8_000;

pub struct Attempt {
    pub surface: Surface,
    /// In rising order.
    pub faulty: Vec<Slot>,
    pub losses: Losses,
    /// More was done than to round the points.
    pub is_edited: bool,
    /// It is the boundary of a solid, with no crossings of the model's own that an arrangement would cut.
    pub can_recut: bool,
}

impl Attempt {
    pub fn new(mut surface: Surface, is_arranged: bool, budget: &Budget) -> Result<Self> {
        let mut discs = Discs::find(&surface, budget)?;
        let mut thin = ThinShells::default();
        let mut is_edited = false;
        if surface.closed {
            let mut halves = discs.other_half_edges(&surface);
            if pinches::part(&mut surface, &halves, budget)? {
                is_edited = true;
                discs = Discs::find(&surface, budget)?;
                halves = discs.other_half_edges(&surface);
            }
            thin = ThinShells::find(&surface, &discs, &halves, budget)?;
        }
        let Faults { suspects: mut faulty, excused, is_complete } =
            faults::find(&surface, &discs, is_arranged, budget)?;
        let mut losses = Losses::default();
        if !is_complete {
            losses.unchecked.push(surface.points[0]);
        }
        if !faulty.is_empty() {
            is_edited = true;
            // Specks and films take the most mending and matter least, so they get some only if they are all there is.
            let mut effort = BASE_EFFORT;
            if !thin.are_all {
                losses.shells = thin.remove_faulty(&mut surface, &faulty);
                effort += EFFORT_PER_FAULT * faulty.len();
            }
            faulty = Mender::new(&mut surface, &excused, budget).mend(faulty, effort)?;
            losses.shells.extend(thin.remove_faulty(&mut surface, &faulty));
            faulty.retain(|&slot| surface.vertices(slot) != REMOVED);
        }
        // In `f64` the volume of so thin a shell is lost in the rounding of its sum.
        if surface.precision == Precision::Single {
            is_edited |= thin.turn_right_side_out(&mut surface);
        }
        Ok(Self { can_recut: surface.closed && excused.is_empty(), surface, faulty, losses, is_edited })
    }
}
