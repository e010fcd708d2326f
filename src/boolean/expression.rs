//! A parsed expression and its evaluation.

use super::atom_set::AtomSet;
use crate::arrangement::Run;
use crate::base::{Budget, Lists, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Union,
    Intersection,
    Difference,
    Xor,
}

impl Operator {
    #[inline]
    pub(super) fn on_bits(self, left: u64, right: u64) -> u64 {
        match self {
            Self::Union => left | right,
            Self::Intersection => left & right,
            Self::Difference => left & !right,
            Self::Xor => left ^ right,
        }
    }
}

/// A run of operators is one node, so the tree is only as deep as the parentheses, which the parser bounds.
#[derive(Debug)]
pub enum Expression {
    Operand(u32),
    Complement(Box<Expression>),
    /// Each term applied in turn to the empty set.
    Fold(Vec<(Operator, Expression)>),
    /// One operator between all the operands.
    All(Operator),
}

impl Expression {
    /// `members` has the runs of each operand's atoms.
    pub(super) fn evaluate(&self, members: &Lists<Run>, atom_count: usize, budget: &Budget) -> Result<AtomSet> {
        let mut set = AtomSet::empty(atom_count);
        match self {
            Self::Operand(operand) => set.combine_runs(Operator::Union, &members[*operand as usize]),
            Self::Complement(inner) => {
                set = inner.evaluate(members, atom_count, budget)?;
                set.complement();
            }
            Self::Fold(terms) => {
                for (operator, term) in terms {
                    budget.check()?;
                    match term {
                        Self::Operand(operand) => set.combine_runs(*operator, &members[*operand as usize]),
                        _ => set.combine(*operator, &term.evaluate(members, atom_count, budget)?),
                    }
                }
            }
            Self::All(operator) => {
                for (operand, runs) in members.iter().enumerate() {
                    budget.tick(operand)?;
                    set.combine_runs(if operand == 0 { Operator::Union } else { *operator }, runs);
                }
            }
        }
        Ok(set)
    }
}
