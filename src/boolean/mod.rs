//! Boolean expressions, and their values as sets of atoms.

mod atom_set;
mod expression;
mod labels;
mod parser;
mod reach;

pub use expression::Expression;
pub use labels::Labels;
pub use parser::Operands;
pub use reach::pruning;
