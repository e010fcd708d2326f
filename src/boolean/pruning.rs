//! Finds from the syntax of expressions what the arrangement may leave out: all that lies outside a window, and the
//! boundaries between operands that are only ever united, or only ever intersected.

use super::Expression;
use super::expression::Operator;
use crate::arrangement::{OperandClass, OperandId, Pruning};
use crate::base::{Budget, Result};
use crate::geometry::Bounds;
use rustc_hash::FxHashMap;

/// `bounds` are those of the operands. `None` if a result holds the outside, since its cells are then atoms,
/// or if a call looks at more than the operands that hold each point.
pub fn pruning(expressions: &[Expression], bounds: &[Bounds<2>], budget: &Budget) -> Result<Option<Pruning>> {
    let mut analysis = Analysis {
        bounds,
        classes: vec![OperandClass { number: 0, intersects: false }; bounds.len()],
        is_used: vec![false; bounds.len()],
        class_count: 1,
        has_call: false,
        budget,
    };
    let mut window = Bounds::EMPTY;
    for expression in expressions {
        budget.check()?;
        let value = analysis.visit(expression)?;
        if value.holds_outside || analysis.has_call {
            return Ok(None);
        }
        window = window.union(&value.bounds);
    }
    Ok(Some(Pruning { window, classes: analysis.classes, with_sources: false }))
}

/// What is known of the value of an expression before anything is arranged.
#[derive(Clone, Copy)]
struct Estimate {
    /// A box round all that it holds.
    bounds: Bounds<2>,
    holds_outside: bool,
}

impl Estimate {
    fn apply(self, operator: Operator, other: Self) -> Self {
        let bounds = match operator {
            Operator::Union | Operator::Xor => self.bounds.union(&other.bounds),
            Operator::Intersection if self.bounds.overlaps(&other.bounds) => self.bounds.intersection(&other.bounds),
            Operator::Intersection => Bounds::EMPTY,
            Operator::Difference => self.bounds,
        };
        Self { bounds, holds_outside: operator.on_bits(self.holds_outside.into(), other.holds_outside.into()) != 0 }
    }
}

struct Analysis<'a> {
    bounds: &'a [Bounds<2>],
    /// The class of each operand. Two operands share one as long as they have only appeared side by side.
    classes: Vec<OperandClass>,
    is_used: Vec<bool>,
    class_count: u32,
    /// Some expression calls `fill`, `split` or `facets`.
    has_call: bool,
    budget: &'a Budget,
}

impl Analysis<'_> {
    fn visit(&mut self, expression: &Expression) -> Result<Estimate> {
        match expression {
            Expression::Operand(_) => self.fold(&[(Operator::Union, expression)]),
            Expression::Complement(inner) => {
                Ok(Estimate { bounds: Bounds::WHOLE, holds_outside: !self.visit(inner)?.holds_outside })
            }
            Expression::Fold(terms) => {
                self.fold(&Vec::from_iter(terms.iter().map(|(operator, term)| (*operator, term))))
            }
            Expression::All(operator) => {
                let operands: Vec<_> = OperandId::range(0..self.bounds.len()).map(Expression::Operand).collect();
                let operators = std::iter::once(Operator::Union).chain(std::iter::repeat(*operator));
                self.fold(&Vec::from_iter(operators.zip(&operands)))
            }
            Expression::Fill(_) | Expression::Split(..) | Expression::Facets(_) => {
                self.has_call = true;
                Ok(Estimate { bounds: Bounds::WHOLE, holds_outside: false })
            }
        }
    }

    /// Consecutive terms under one operator form a row. The result depends only on the union of a row or, under `&`,
    /// only on its intersection, so its operands may share a class.
    fn fold(&mut self, terms: &[(Operator, &Expression)]) -> Result<Estimate> {
        self.budget.check_if_heavy(terms.len())?;
        let mut value = Estimate { bounds: Bounds::EMPTY, holds_outside: false };
        let mut row = Operator::Xor;
        let mut refined = FxHashMap::default();
        for (position, &(operator, term)) in terms.iter().enumerate() {
            let opens_intersection = position == 0 && matches!(terms.get(1), Some((Operator::Intersection, _)));
            let kind = if opens_intersection { Operator::Intersection } else { operator };
            if std::mem::replace(&mut row, kind) != kind || kind == Operator::Xor {
                refined = FxHashMap::default();
            }
            let term = if let Expression::Operand(operand) = *term {
                self.refine(operand, kind == Operator::Intersection, &mut refined);
                Estimate { bounds: self.bounds[operand], holds_outside: false }
            } else {
                self.visit(term)?
            };
            value = value.apply(operator, term);
        }
        Ok(value)
    }

    /// A step of partition refinement: the operands of one class that are in this row move to a new class together.
    fn refine(&mut self, operand: OperandId, intersects: bool, refined: &mut FxHashMap<u32, u32>) {
        let class = &mut self.classes[operand];
        let is_mixed = std::mem::replace(&mut self.is_used[operand], true) && class.intersects != intersects;
        self.class_count += 1;
        let number = if is_mixed { self.class_count } else { *refined.entry(class.number).or_insert(self.class_count) };
        *class = OperandClass { number, intersects };
    }
}
