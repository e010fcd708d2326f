//! The value of an expression: a set of atoms, or of the facets between them.

use super::atom_set::AtomSet;
use super::expression::{Expression, Operator};
use crate::arrangement::{AtomId, FacetId, OUTSIDE, RegionMembership};
use crate::base::index::indexed;
use crate::base::{Budget, DisjointSets, Lists, Result};
use crate::complex::Signed;
use std::collections::{BTreeMap, BTreeSet};

/// Facets by their numbers, each with whether it keeps its direction.
type FacetSet = BTreeMap<FacetId, bool>;
/// The facets along which `split` has cut a region.
pub type Cuts = BTreeSet<FacetId>;

/// The memory that a facet takes in either kind of set.
const BYTES_PER_FACET: usize = 8;

/// The facets of an arrangement. Only `split` and `facets` need them.
#[derive(Default)]
pub struct ArrangedFacets {
    /// Per facet, the atom that it bounds forwards and the one that it bounds backwards.
    pub sides: Vec<[AtomId; 2]>,
    /// Per operand, the facets that lie on its own, directed as those are.
    pub of_operand: Lists<Signed>,
}

/// What an expression is evaluated on.
pub struct Evaluation<'a> {
    pub operands: &'a RegionMembership,
    pub walls: &'a [[AtomId; 2]],
    pub facets: &'a ArrangedFacets,
    pub budget: &'a Budget,
    /// How many facets the enclosing expressions hold in memory while this one is evaluated.
    pub outer_facets: usize,
}

impl Evaluation<'_> {
    /// The atoms of a region. Its cuts are added to `cuts`, so they last through the operators that follow.
    pub fn region(&self, expression: &Expression, cuts: &mut Cuts) -> Result<AtomSet> {
        let ranges_of = self.operands.ranges();
        let mut set = AtomSet::empty(self.operands.position_count());
        match expression {
            Expression::Operand(operand) => set.combine_ranges(Operator::Union, &ranges_of[*operand]),
            Expression::Complement(inner) => {
                set = self.region(inner, cuts)?;
                set.complement();
            }
            Expression::Fold(terms) => {
                for (operator, term) in terms {
                    self.budget.check()?;
                    if let Expression::Operand(operand) = term {
                        set.combine_ranges(*operator, &ranges_of[*operand]);
                    } else {
                        set.combine(*operator, &self.region(term, cuts)?);
                    }
                }
            }
            Expression::All(operator) => {
                for (operand, ranges) in ranges_of.iter().enumerate() {
                    self.budget.tick(operand)?;
                    set.combine_ranges(if operand == 0 { Operator::Union } else { *operator }, ranges);
                }
            }
            Expression::Fill(inner) => {
                set = self.region(inner, cuts)?;
                self.fill(&mut set)?;
            }
            Expression::Split(inner, cutters) => {
                set = self.region(inner, cuts)?;
                self.cut(&set, cutters, cuts)?;
            }
            // Facets hold no atom.
            Expression::Facets(_) => {}
        }
        Ok(set)
    }

    /// The facets of an expression that [`Expression::is_facets`].
    pub fn facets(&self, expression: &Expression) -> Result<FacetSet> {
        self.budget.check()?;
        match expression {
            Expression::Facets(inner) => self.facets_of(inner),
            // Facets are cut already wherever others meet them.
            Expression::Split(inner, _) => self.facets(inner),
            Expression::Fold(terms) => {
                let mut set = FacetSet::new();
                for (operator, term) in terms {
                    let inner = self.nested(set.len())?;
                    if term.is_facets() {
                        set = combined(set, *operator, inner.facets(term)?);
                    } else {
                        inner.clip(&mut set, *operator, term)?;
                    }
                }
                Ok(set)
            }
            // The parser puts every region that stands for its facets within `Facets`.
            Expression::Operand(_) | Expression::Complement(_) | Expression::All(_) | Expression::Fill(_) => {
                Ok(FacetSet::new())
            }
        }
    }

    /// The evaluation of an inner expression while `count` more facets are held. Their memory is admitted here, since
    /// each level of nesting may hold every facet.
    fn nested(&self, count: usize) -> Result<Self> {
        let outer_facets = self.outer_facets + count;
        self.budget.admit_arrays(outer_facets * BYTES_PER_FACET, "the nested sets of facets")?;
        Ok(Self { outer_facets, ..*self })
    }

    /// For an operand, all its facets. For another region, its cuts and its boundary, which faces outwards.
    fn facets_of(&self, region: &Expression) -> Result<FacetSet> {
        if let Expression::Operand(operand) = region {
            let own = self.facets.of_operand[*operand].iter();
            return Ok(own.map(|&facet| (FacetId::of(facet), facet.is_forward())).collect());
        }
        let mut cuts = Cuts::new();
        let atoms = self.region(region, &mut cuts)?;
        let bounding = FacetId::range(0..self.facets.sides.len()).filter_map(|facet| {
            let [behind, ahead] = self.holds_sides(&atoms, facet);
            (behind != ahead || behind && cuts.contains(&facet)).then_some((facet, behind))
        });
        Ok(bounding.collect())
    }

    /// A facet is inside a region if it has the region on either side, so the boundary counts as inside.
    fn clip(&self, set: &mut FacetSet, operator: Operator, region: &Expression) -> Result<()> {
        self.budget.check()?;
        let atoms = self.region(region, &mut Cuts::new())?;
        let keeps_inside = operator == Operator::Intersection;
        set.retain(|&facet, _| self.holds_sides(&atoms, facet).contains(&true) == keeps_inside);
        Ok(())
    }

    /// Adds to `cuts` the facets of the cutters that have the atoms on both sides.
    fn cut(&self, atoms: &AtomSet, cutters: &[Expression], cuts: &mut Cuts) -> Result<()> {
        for cutter in cutters {
            let facets = self.nested(cuts.len())?.facets(cutter)?;
            cuts.extend(facets.into_keys().filter(|&facet| self.holds_sides(atoms, facet) == [true; 2]));
        }
        Ok(())
    }

    /// Adds each atom from which every way to the outside leads through the set.
    fn fill(&self, set: &mut AtomSet) -> Result<()> {
        self.budget.check()?;
        let mut voids = DisjointSets::new(self.operands.atom_count());
        for &[a, b] in self.walls.iter().filter(|wall| !wall.iter().any(|&atom| self.holds(set, atom))) {
            voids.union(a.0, b.0);
        }
        for (atom, _) in indexed(voids.into_roots()).filter(|&(_, void)| AtomId(void) != OUTSIDE) {
            set.insert(self.operands.position(atom));
        }
        Ok(())
    }

    fn holds(&self, set: &AtomSet, atom: AtomId) -> bool {
        set.contains(self.operands.position(atom))
    }

    fn holds_sides(&self, set: &AtomSet, facet: FacetId) -> [bool; 2] {
        self.facets.sides[facet].map(|atom| self.holds(set, atom))
    }
}

/// A facet that both have keeps its direction in the `left`.
fn combined(mut left: FacetSet, operator: Operator, right: FacetSet) -> FacetSet {
    if left.is_empty() && operator == Operator::Union {
        return right;
    }
    if operator == Operator::Intersection {
        left.retain(|facet, _| right.contains_key(facet));
        return left;
    }
    for (facet, forward) in right {
        if operator.on_bits(left.contains_key(&facet).into(), 1) == 1 {
            left.entry(facet).or_insert(forward);
        } else {
            left.remove(&facet);
        }
    }
    left
}
