//! Boolean expressions, and their values as sets of atoms or of facets.

mod atom_set;
mod evaluation;
mod expression;
mod labels;
mod parser;
mod reach;
mod usage;

pub use evaluation::{Cuts, Facets};
pub use expression::Expression;
pub use labels::Labels;
pub use parser::Operands;
pub use reach::pruning;
pub use usage::Usage;
