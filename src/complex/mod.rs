//! Cell complexes: cells by their oriented boundaries, chains and sparse operators.

mod cells;
mod faces;
mod signed;

pub use cells::{Cells, Complex};
pub use faces::Faces;
pub use signed::Signed;
