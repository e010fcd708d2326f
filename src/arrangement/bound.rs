//! How far snapping may take the input from where it was, in the plane and in space. That distance is called drift.
//!
//! The promise is 4 tolerances, where a tolerance counts as at least 64 ulps (units in the last place) of the largest
//! coordinate. Snapping may spend a little under 3. The rest is kept for the steps that cannot be refused: rounding,
//! and removing the vertices of a straight edge. `docs/tolerance.md` has the sum.

use super::Warning;
use crate::geometry::last_place;

/// The promise: no point ends up further than this from the input, in tolerances.
pub const BOUND: f64 = 4.0;
/// A smaller tolerance counts as this one, in ulps of the largest coordinate.
const LEAST_TOLERANCE: f64 = 64.0;
/// What is kept back for rounding, in ulps of the largest coordinate.
const ROUNDING_RESERVE: f64 = 48.0;
/// What snapping and rounding may spend together, in tolerances.
const SNAPPING: f64 = 3.0;

/// The tolerance in which the bound is measured, which is never so small that rounding would exceed it.
pub fn effective_tolerance(tolerance: f64, largest_coordinate: f64) -> f64 {
    tolerance.max(LEAST_TOLERANCE * last_place(largest_coordinate))
}

/// No snap is made that would leave a point further than this from the input.
pub fn snapping_limit(tolerance: f64, largest_coordinate: f64) -> f64 {
    SNAPPING * effective_tolerance(tolerance, largest_coordinate) - ROUNDING_RESERVE * last_place(largest_coordinate)
}

/// After snapping and rounding, no point is further than this from the input.
#[cfg(debug_assertions)]
pub fn noding_limit(tolerance: f64, largest_coordinate: f64) -> f64 {
    snapping_limit(tolerance, largest_coordinate) + ROUNDING_RESERVE * last_place(largest_coordinate)
}

/// Updates the `drift` of the vertices of a `path` that one straight edge replaces. They are up to `deviation` from
/// that edge, and had the drift `before`. Both lists are empty if drift is not being tracked.
pub fn add_shortcut(drift: &mut [f64], before: &[f64], path: impl Iterator<Item = u32> + Clone, deviation: f64) {
    if !drift.is_empty() {
        let most = path.clone().map(|vertex| before[vertex as usize]).fold(0.0, f64::max) + deviation;
        path.for_each(|vertex| drift[vertex as usize] = drift[vertex as usize].max(most));
    }
}

pub const LEFT_APART: &str = "vertices stay apart from what is within the tolerance, or they would move too far";

/// The warning for `count` vertices that are still within the tolerance of something, one of them at `place`.
pub fn left_apart(count: usize, place: &[f64]) -> Warning {
    let advice = "; features there are about as large as `tolerance`, so try a smaller or a larger one";
    Warning::counted(LEFT_APART, count, place, advice)
}
