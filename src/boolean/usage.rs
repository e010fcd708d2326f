//! What expressions take from each operand: its region, its facets, or both.

use super::Expression;

#[derive(Clone, Default)]
pub struct Usage {
    /// Some expression calls `split`.
    pub has_split: bool,
    /// Some expression calls `split` or `facets`.
    pub has_facets: bool,
    /// For each operand, whether its facets are used.
    as_facets: Vec<bool>,
    /// For each operand, whether its region is used.
    as_region: Vec<bool>,
    /// A bare `union` or the like uses the region of every operand.
    all_as_regions: bool,
}

impl Usage {
    pub fn new(expressions: &[Expression], operand_count: usize) -> Self {
        let unused = vec![false; operand_count];
        let mut usage = Self { as_facets: unused.clone(), as_region: unused, ..Self::default() };
        let mut pending: Vec<_> = expressions.iter().collect();
        while let Some(expression) = pending.pop() {
            match expression {
                Expression::Operand(operand) => usage.as_region[*operand] = true,
                Expression::All(_) => usage.all_as_regions = true,
                Expression::Complement(inner) | Expression::Fill(inner) => pending.push(inner),
                Expression::Fold(terms) => pending.extend(terms.iter().map(|(_, term)| term)),
                Expression::Split(inner, cutters) => {
                    usage.has_split = true;
                    pending.push(inner);
                    pending.extend(cutters);
                }
                Expression::Facets(inner) => {
                    usage.has_facets = true;
                    if let Expression::Operand(operand) = **inner {
                        usage.as_facets[operand] = true;
                    } else {
                        pending.push(inner);
                    }
                }
            }
        }
        usage
    }

    /// Whether the operand is a cutter of `split`, or the argument of `facets`.
    pub fn needs_facets(&self, operand: usize) -> bool {
        self.has_facets && self.as_facets[operand]
    }

    /// An operand that no expression names is a region too, since the answer lists its atoms.
    pub fn needs_region(&self, operand: usize) -> bool {
        !self.needs_facets(operand) || self.all_as_regions || self.as_region[operand]
    }
}
