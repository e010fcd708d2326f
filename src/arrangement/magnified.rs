//! Arranges a tiny scene at about unit size, where the products of its coordinates do not underflow.
//!
//! The factor is a power of two, so scaling rounds nothing.

use super::{AtomId, Dangling, Extract, Extraction, RegionMembership, Scene, Subdivision, Warning, arrange_as_given};
use crate::base::{Budget, Error, Result};

/// A scene whose coordinates are all smaller than this is magnified. Down to here, a product of seven coordinates is
/// far from underflow, and no predicate multiplies more.
pub const TINY: f64 = 1e-20;
/// This exceeds every distance in a magnified scene, so a larger tolerance would do no more.
pub const WIDEST_TOLERANCE: f64 = 8.0;

struct MagnifiedSubdivision {
    inner: Box<dyn Subdivision>,
    /// The length that became 1.
    unit: f64,
    warnings: Vec<Warning>,
}

/// The largest power of two that is at most the largest coordinate.
pub fn unit_of(scene: &Scene) -> f64 {
    f64::from_bits(scene.points.largest_coordinate().max(f64::MIN_POSITIVE).to_bits() >> 52 << 52)
}

pub fn arrange(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    let unit = unit_of(scene);
    let mut large = scene.clone();
    large.points.coordinates.iter_mut().chain(&mut large.drift).for_each(|x| *x /= unit);
    let inner = arrange_as_given(&large, (tolerance / unit).min(WIDEST_TOLERANCE), unit, budget)
        .map_err(|error| error_at_true_size(error, unit))?;
    let warnings = inner.warnings().iter().map(|warning| warning.scaled(unit));
    Ok(Box::new(MagnifiedSubdivision { warnings: warnings.collect(), inner, unit }))
}

fn error_at_true_size(error: Error, unit: f64) -> Error {
    let Some(point) = error.point() else { return error };
    let point: Vec<_> = point.iter().map(|x| x * unit).collect();
    error.moved_to(&point)
}

impl Subdivision for MagnifiedSubdivision {
    fn regions(&self) -> &RegionMembership {
        self.inner.regions()
    }

    fn walls(&self) -> &[[AtomId; 2]] {
        self.inner.walls()
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn dangling(&self, budget: &Budget) -> Result<Dangling> {
        let Dangling { loss, sources } = self.inner.dangling(budget)?;
        Ok(Dangling { loss: loss.scaled(self.unit), sources })
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        let mut extract = self.inner.extract(extraction, budget)?;
        extract.complex.points.coordinates.iter_mut().chain(&mut extract.drift).for_each(|x| *x *= self.unit);
        Ok(extract)
    }
}
