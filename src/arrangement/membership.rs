//! Which regions hold which atoms.
//!
//! Where regions nest deeply, a list of regions for each atom would take quadratic memory. So the atoms are put in the
//! order in which `winding` visits them, and each region is stored as a few ranges of positions in that order.

use super::{AtomId, OperandId, RegionId};
use crate::base::index::indexed;
use crate::base::{Budget, Lists, Result};

/// An entry in a list of regions or of atoms takes about this many times less memory than a cell.
pub const ENTRIES_PER_CELL: usize = 8;

/// A range of positions in the order of the atoms: the first, and the one after the last.
pub type AtomRange = [u32; 2];

/// Sorts ranges, and merges those that overlap or touch.
pub fn unite(ranges: &mut Vec<AtomRange>) {
    ranges.sort_unstable();
    ranges.dedup_by(|next, last| {
        let joins = next[0] <= last[1];
        if joins {
            last[1] = last[1].max(next[1]);
        }
        joins
    });
}

#[derive(Clone)]
pub struct RegionMembership {
    /// Per atom, its position in the order.
    positions: Vec<u32>,
    /// Per position, its atom, or `NONE` if that atom was dropped.
    order: Vec<AtomId>,
    /// Per region, its ranges, disjoint and in rising order.
    ranges: Lists<AtomRange>,
}

impl RegionMembership {
    /// `order` has each atom once.
    pub fn new(order: Vec<AtomId>, ranges: Lists<AtomRange>) -> Self {
        let mut positions = vec![0; order.len()];
        (0..).zip(&order).for_each(|(position, &atom)| positions[atom] = position);
        Self { positions, order, ranges }
    }

    pub fn atom_count(&self) -> usize {
        self.positions.len()
    }

    pub fn position_count(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub fn position(&self, atom: AtomId) -> u32 {
        self.positions[atom]
    }

    pub fn ranges(&self) -> &Lists<AtomRange> {
        &self.ranges
    }

    pub fn set_ranges(&mut self, ranges: Lists<AtomRange>) {
        self.ranges = ranges;
    }

    pub fn atoms_of(&self, region: RegionId) -> impl Iterator<Item = AtomId> + Clone {
        let atoms = self.ranges[region].iter().flat_map(|&[start, end]| &self.order[start as usize..end as usize]);
        atoms.copied().filter(|&atom| atom != AtomId::NONE)
    }

    /// Per atom, whether any region holds it.
    pub fn held(&self) -> Vec<bool> {
        let mut furthest_end = vec![0; self.order.len()];
        self.ranges
            .items()
            .iter()
            .for_each(|&[start, end]| furthest_end[start as usize] = end.max(furthest_end[start as usize]));
        (1..furthest_end.len())
            .for_each(|position| furthest_end[position] = furthest_end[position].max(furthest_end[position - 1]));
        self.positions.iter().map(|&position| position < furthest_end[position as usize]).collect()
    }

    /// Per atom, the regions that hold it, in rising order.
    pub fn by_atom(&self, budget: &Budget) -> Result<Lists<RegionId>> {
        let entries: usize = self.ranges.items().iter().map(|[start, end]| (end - start) as usize).sum();
        budget.admit_cells(entries / ENTRIES_PER_CELL, "the overlaps of the operands")?;
        // If the time is up, the pairs end early. The incomplete lists are then discarded for the error.
        let regions = RegionId::range(0..self.ranges.len()).take_while(|_| budget.check().is_ok());
        let pairs = regions.flat_map(|region| self.atoms_of(region).map(move |atom| (atom, region)));
        let lists = Lists::grouped(self.atom_count(), pairs);
        budget.check().map(|()| lists)
    }

    /// A membership with one region for each of `count` operands: the union of that operand's regions.
    pub fn united(&self, count: usize, operand_of: impl Fn(RegionId) -> OperandId) -> Self {
        let operand_of = &operand_of;
        let pairs = indexed(self.ranges.iter())
            .flat_map(|(region, ranges)| ranges.iter().map(move |&range| (operand_of(region), range)));
        let by_operand = Lists::grouped(count, pairs);
        let ranges = Lists::par_build(count, |operand, ranges: &mut Vec<AtomRange>| {
            ranges.extend_from_slice(&by_operand[operand]);
            unite(ranges);
        });
        Self { positions: self.positions.clone(), order: self.order.clone(), ranges }
    }

    /// Renumbers the `kept` atoms by their index in that list, and drops the others.
    pub fn keep(&mut self, kept: &[AtomId]) {
        self.positions = kept.iter().map(|&atom| self.positions[atom]).collect();
        self.order.fill(AtomId::NONE);
        indexed(&self.positions).for_each(|(atom, &position)| self.order[position as usize] = atom);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Region 0 holds the atoms 3 and 1, and region 1 holds 1 and 2.
    fn two_overlapping_regions() -> RegionMembership {
        RegionMembership::new([0, 3, 1, 2, 4].map(AtomId).to_vec(), Lists::uniform(1, vec![[1, 3], [2, 4]]))
    }

    #[test]
    fn each_atom_knows_its_regions() {
        let membership = two_overlapping_regions();
        let by_atom = membership.by_atom(&Budget::default()).unwrap();
        assert_eq!(Vec::from_iter(by_atom.map(|region| region.0).iter()), [&[][..], &[0, 1], &[1], &[0], &[]]);
        assert_eq!(membership.held(), [false, true, true, true, false]);
    }

    #[test]
    fn a_union_of_regions_follows_the_renumbering_of_atoms() {
        let mut union = two_overlapping_regions().united(1, |_| OperandId(0));
        assert_eq!(union.ranges()[0], [[1, 4]]);
        union.keep(&[0, 2, 3].map(AtomId));
        assert_eq!(Vec::from_iter(union.atoms_of(RegionId(0))), [2, 1].map(AtomId));
    }
}
