//! Computes the fields of a Complex that were asked for.

use super::{Field, Report, Value};
use crate::base::{Budget, Result};
use crate::complex::Complex;

/// What a report says that its complex does not know.
#[derive(Debug, Default)]
pub struct Annotations {
    pub tolerance: f64,
    pub warnings: Vec<String>,
    pub y_down: bool,
    pub sources: Option<Value>,
    pub parents: Option<Value>,
}

pub fn report(complex: Complex, annotations: Annotations, fields: &[Field], budget: &Budget) -> Result<Report> {
    todo!()
}
