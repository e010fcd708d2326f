//! Which operands hold which atoms, and how atoms join into cells.

use super::Expression;
use crate::arrangement::{Holdings, Region, Subdivision, connected_pieces, joined_atoms};
use crate::base::{Budget, Result};

pub struct Labels<'a> {
    walls: &'a [[u32; 2]],
    operands: Holdings,
}

impl<'a> Labels<'a> {
    /// `stand_ins` has, per operand, the one whose regions stand for it: itself, unless pruning merged it away.
    pub fn new(subdivision: &'a dyn Subdivision, regions: &[Region], stand_ins: &[u32]) -> Self {
        let mut operands = subdivision.regions().united(stand_ins.len(), |region| regions[region].operand);
        if stand_ins.iter().zip(0..).any(|(&stand_in, operand)| stand_in != operand) {
            let runs = stand_ins.iter().map(|&operand| operands.runs()[operand as usize].iter().copied()).collect();
            operands.set_runs(runs);
        }
        Self { walls: subdivision.walls(), operands }
    }

    pub fn atoms_of(&self, operand: usize) -> impl Iterator<Item = u32> {
        self.operands.atoms_of(operand)
    }

    /// Says of an atom whether it is in the value.
    pub fn evaluate(&self, expression: &Expression, budget: &Budget) -> Result<impl Fn(u32) -> bool> {
        let set = expression.evaluate(self.operands.runs(), self.operands.place_count(), budget)?;
        Ok(move |atom| set.contains(self.operands.place(atom)))
    }

    /// Per atom its cell, and their number, once the walls between equal sets of operands are gone.
    pub fn cells(&self, budget: &Budget) -> Result<(Vec<u32>, usize)> {
        let operands = self.operands.by_atom(budget)?;
        Ok(joined_atoms(
            self.walls,
            self.operands.atom_count(),
            |_| true,
            |a, b| operands[a as usize] == operands[b as usize],
        ))
    }

    /// Per atom its piece, and their number: the `chosen` atoms, connected through walls.
    pub fn pieces(&self, chosen: impl Fn(u32) -> bool) -> (Vec<u32>, usize) {
        connected_pieces(self.walls, self.operands.atom_count(), chosen)
    }
}
