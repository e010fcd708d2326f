//! Which operands hold which atoms, and how atoms join into cells.

use super::evaluation::Evaluation;
use super::{ArrangedFacets, Cuts, Expression};
use crate::arrangement::{
    AtomId, CellAssignment, FacetId, OperandId, Region, RegionId, RegionMembership, Subdivision, joined_atoms,
};
use crate::base::index::indexed;
use crate::base::{Budget, Lists, Result};
use crate::complex::Signed;

pub struct OperandMembership<'a> {
    walls: &'a [[AtomId; 2]],
    /// It has one region for each operand.
    operands: RegionMembership,
    facets: &'a ArrangedFacets,
}

impl<'a> OperandMembership<'a> {
    /// `representatives` has, per operand, the one whose regions stand for it: itself, unless pruning merged it away.
    pub fn new(
        subdivision: &'a dyn Subdivision,
        regions: &[Region],
        representatives: &[OperandId],
        facets: &'a ArrangedFacets,
        budget: &Budget,
    ) -> Result<Self> {
        let mut operands = subdivision.regions().united(representatives.len(), |region| regions[region].operand);
        if indexed(representatives).any(|(operand, &representative): (OperandId, _)| representative != operand) {
            let bytes = representatives.iter().map(|&operand| size_of_val(&operands.ranges()[operand])).sum();
            budget.admit_arrays(bytes, "the overlaps of the operands")?;
            let ranges = representatives.iter().map(|&operand| operands.ranges()[operand].iter().copied()).collect();
            operands.set_ranges(ranges);
        }
        Ok(Self { walls: subdivision.walls(), operands, facets })
    }

    pub fn atoms_of(&self, operand: OperandId) -> impl Iterator<Item = AtomId> {
        self.operands.atoms_of(RegionId(operand.0))
    }

    /// A test of whether an atom is in the region of an expression, and the facets along which that region is cut.
    pub fn region(&self, expression: &Expression, budget: &Budget) -> Result<(impl Fn(AtomId) -> bool, Cuts)> {
        let mut cuts = Cuts::new();
        let set = self.evaluation(budget).region(expression, &mut cuts)?;
        Ok((move |atom| set.contains(self.operands.position(atom)), cuts))
    }

    /// The value of an expression that [`Expression::is_facets`], in rising order.
    pub fn facets(&self, expression: &Expression, budget: &Budget) -> Result<Vec<Signed>> {
        let set = self.evaluation(budget).facets(expression)?;
        Ok(set.into_iter().map(|(facet, forward)| facet.directed(forward)).collect())
    }

    fn evaluation<'b>(&'b self, budget: &'b Budget) -> Evaluation<'b> {
        Evaluation { operands: &self.operands, walls: self.walls, facets: self.facets, budget, outer_facets: 0 }
    }

    /// Joins neighbouring atoms that lie in the same operands, unless they have different `keys`.
    pub fn cells(&self, keys: Option<&Lists<u32>>, budget: &Budget) -> Result<CellAssignment> {
        let operands = self.operands.by_atom(budget)?;
        let joined = |a: AtomId, b: AtomId| operands[a] == operands[b] && have_one_key(keys, a, b);
        Ok(joined_atoms(self.walls, self.operands.atom_count(), |_| true, joined))
    }

    /// Joins the `chosen` atoms across every wall but the `cuts` and those between different `keys`.
    pub fn pieces(&self, chosen: impl Fn(AtomId) -> bool, cuts: &Cuts, keys: Option<&Lists<u32>>) -> CellAssignment {
        let joined = |a, b| chosen(a) && chosen(b) && have_one_key(keys, a, b);
        if cuts.is_empty() {
            return joined_atoms(self.walls, self.operands.atom_count(), &chosen, joined);
        }
        let uncut = indexed(&self.facets.sides).filter(|(facet, _): &(FacetId, _)| !cuts.contains(facet));
        joined_atoms(&Vec::from_iter(uncut.map(|(_, &sides)| sides)), self.operands.atom_count(), &chosen, joined)
    }
}

#[inline]
fn have_one_key(keys: Option<&Lists<u32>>, a: AtomId, b: AtomId) -> bool {
    keys.is_none_or(|keys| keys[a].iter().eq(&keys[b]))
}
