//! The arrangement of segments.

use super::{Scene, Subdivision};
use crate::base::{Budget, Result};

pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    todo!()
}
