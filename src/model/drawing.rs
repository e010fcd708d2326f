//! Figures with curves, as SVG has them.

use super::Outlines;
use crate::base::{Budget, Result};

#[derive(Debug, Default)]
pub struct Drawing {}

impl Drawing {
    /// `flatness` is how far a flattened curve may stray; by default 1e-4 of the drawing's longer side.
    pub fn flatten(&self, flatness: Option<f64>, budget: &Budget) -> Result<Outlines> {
        todo!()
    }
}
