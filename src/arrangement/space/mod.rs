//! The arrangement of faces.

use super::{Scene, Subdivision};
use crate::base::{Budget, Result};

pub enum Outcome {
    Cut(Box<dyn Subdivision>),
    /// These regions' faces are no closed chain, so their winding numbers mean nothing.
    Open(Vec<u32>),
}

/// Takes no `Rule::Enclosed` region, and reads `Rule::Surface` as `Rule::NonZero`.
pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Outcome> {
    todo!()
}
