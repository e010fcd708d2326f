//! Cuts the plane along segments, or space along faces, into atoms.

mod plane;
mod scene;
mod space;
mod subdivision;

pub use scene::{Region, Rule, Scene};
pub use subdivision::{Extract, Extraction, OUTSIDE, Subdivision};

use crate::base::{Budget, Result};

/// Cuts the scene's space along its facets, and says which regions hold each atom.
pub fn arrange(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    todo!("resolve the enclosed regions, then plane::subdivide or space::subdivide")
}
