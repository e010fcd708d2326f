//! A parsed expression.

use crate::arrangement::OperandId;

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
    Operand(OperandId),
    Complement(Box<Expression>),
    /// A left fold: it starts from the empty set, and applies each operator with its term.
    Fold(Vec<(Operator, Expression)>),
    /// One operator between all the operands.
    All(Operator),
    Fill(Box<Expression>),
    /// What is cut, and the cutters, which are facets.
    Split(Box<Expression>, Vec<Expression>),
    /// The facets of an operand or of another region.
    Facets(Box<Expression>),
}

impl Expression {
    /// Whether its value is a set of facets, and not a region. The parser starts a fold of facets with facets.
    pub fn is_facets(&self) -> bool {
        match self {
            Self::Facets(_) => true,
            Self::Split(inner, _) => inner.is_facets(),
            Self::Fold(terms) => terms.first().is_some_and(|(_, first)| first.is_facets()),
            Self::Operand(_) | Self::Complement(_) | Self::All(_) | Self::Fill(_) => false,
        }
    }
}
