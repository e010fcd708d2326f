//! Boolean expressions, and their values as sets of atoms.

mod atom_set;
mod expression;
mod labels;
mod parser;

pub use expression::Expression;
pub use labels::Labels;
pub use parser::Operands;
