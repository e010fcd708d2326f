//! Which operands hold which atoms, and how atoms join into cells.

use super::Expression;
use crate::arrangement::{Holdings, OUTSIDE, Region, Subdivision};
use crate::base::{Budget, DisjointSets, NONE, Result};

pub struct Labels<'a> {
    walls: &'a [[u32; 2]],
    operands: Holdings,
}

impl<'a> Labels<'a> {
    pub fn new(subdivision: &'a dyn Subdivision, regions: &[Region], operand_count: usize) -> Self {
        let operands = subdivision.regions().united(operand_count, |region| regions[region].operand);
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
        Ok(self.join(|_| true, |a, b| operands[a as usize] == operands[b as usize]))
    }

    /// Per atom its piece, and their number: the `chosen` atoms, connected through walls.
    pub fn pieces(&self, chosen: impl Fn(u32) -> bool) -> (Vec<u32>, usize) {
        self.join(&chosen, |a, b| chosen(a) && chosen(b))
    }

    /// Atoms that are not `kept`, or end up joined to the outside, get `NONE`.
    fn join(&self, kept: impl Fn(u32) -> bool, joined: impl Fn(u32, u32) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.operands.atom_count());
        for &[a, b] in self.walls {
            if joined(a, b) {
                sets.union(a, b);
            }
        }
        let (mut cells, mut count) = (sets.into_roots(), 0);
        for atom in 0..cells.len() {
            let root = cells[atom];
            cells[atom] = if root == OUTSIDE || !kept(root) {
                NONE
            } else if root as usize == atom {
                count += 1;
                count - 1
            } else {
                cells[root as usize]
            };
        }
        (cells, count as usize)
    }
}
