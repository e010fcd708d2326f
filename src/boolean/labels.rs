//! Which operands hold which atoms, and how atoms join into cells.

use super::{AtomSet, Expression};
use crate::arrangement::{OUTSIDE, Region, Subdivision};
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};

pub struct Labels<'a> {
    walls: &'a [[u32; 2]],
    /// Per atom, in rising order.
    operands: Lists<u32>,
    /// Per operand, its atoms.
    members: Lists<u32>,
}

impl<'a> Labels<'a> {
    pub fn new(subdivision: &'a dyn Subdivision, regions: &[Region], operand_count: usize) -> Self {
        let held = subdivision.regions();
        let operands = Lists::par_build(held.len(), |atom, list| {
            list.extend(held[atom].iter().map(|&region| regions[region as usize].operand));
            list.sort_unstable();
            list.dedup();
        });
        let pairs = (0..).zip(operands.iter()).flat_map(|(atom, list)| list.iter().map(move |&owner| (owner, atom)));
        Self { walls: subdivision.walls(), members: Lists::grouped(operand_count, pairs), operands }
    }

    pub fn atoms_of(&self, operand: usize) -> &[u32] {
        &self.members[operand]
    }

    pub fn evaluate(&self, expression: &Expression, budget: &Budget) -> Result<AtomSet> {
        expression.evaluate(&self.members, self.operands.len(), budget)
    }

    /// Per atom its cell, and their number, once the walls between equal sets of operands are gone.
    pub fn cells(&self) -> (Vec<u32>, usize) {
        self.join(|_| true, |a, b| self.operands[a as usize] == self.operands[b as usize])
    }

    /// Per atom its piece, and their number: the `chosen` atoms, connected through walls.
    pub fn pieces(&self, chosen: impl Fn(u32) -> bool) -> (Vec<u32>, usize) {
        self.join(&chosen, |a, b| chosen(a) && chosen(b))
    }

    /// Atoms that are not `kept`, or end up joined to the outside, get `NONE`.
    fn join(&self, kept: impl Fn(u32) -> bool, joined: impl Fn(u32, u32) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.operands.len());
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
