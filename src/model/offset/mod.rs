//! The form `offset`: regions grown and shrunk, and buffers of lines and points.
//!
//! Each boundary is moved sideways into a raw curve, which may cross itself. The result is what those curves wind round
//! positively, and an arrangement finds it. So it is valid wherever shapes shrink away or grow together. Shrinking a
//! region is growing its complement.

mod lines;
mod raw_curve;
mod sides;

use super::shape::check_coordinates;
use super::welding::default_tolerance;
use super::{Offset, Purpose, SceneBuilder, Shape};
use crate::arrangement::{Extraction, OperandClass, OperandId, Pruned, Pruning, Scene, arrange, held_pieces, prune};
use crate::base::{Budget, Result};
use crate::complex::{Complex, Mesh};
use crate::geometry::Bounds;
use lines::Lines;
use raw_curve::RawCurves;
use std::f64::consts::FRAC_PI_2;
use std::mem::take;
use std::sync::Arc;

/// The default flatness is this share of the result's longer side, as for a drawing.
const FLATNESS_PER_SIDE: f64 = 1e-4;
/// It is also at most this share of the distance, so that a small offset of a large sheet still has round corners.
const FLATNESS_PER_DISTANCE: f64 = 5e-3;
/// In tolerances. The ends of shorter chords would be welded.
const SHORTEST_CHORD: f64 = 2.5;

impl Shape {
    /// The offset of a shape in the plane.
    pub(super) fn offset(
        mut self,
        offset: Offset,
        flatness: Option<f64>,
        tolerance: Option<f64>,
        budget: &Budget,
    ) -> Result<Self> {
        if self.points.is_empty() {
            return Ok(self);
        }
        let tolerance = tolerance.unwrap_or_else(|| default_tolerance(&self.points).max(self.precision));
        let step = self.angle_step(offset.distance.abs(), flatness, tolerance);
        if offset.distance != 0.0 {
            let sagitta = 2.0 * offset.distance.abs() * (0.25 * step).sin().powi(2);
            self.artwork.note_computed_curves(flatness.unwrap_or(sagitta), self.points.as_arrays()[0]);
        }
        let lines = if offset.distance > 0.0 {
            self.take_lines(tolerance, budget)?
        } else {
            self.warn_of_parts_without_area(budget)?;
            Lines::default()
        };
        let mut result = self.take_region(tolerance, budget)?;
        if offset.distance != 0.0 {
            let mut curves = RawCurves::new(offset, step, budget);
            curves.add_region(&result)?;
            curves.add_lines(&lines)?;
            result = self.union(curves.into_scene(), budget)?;
        }
        if result.points.is_empty() {
            self.warnings.push(format!("the offset by {} leaves nothing", offset.distance));
        }
        let mesh = Mesh { vertex_count: result.points.len(), faces: result.cells.vertex_loops(), ..Mesh::default() };
        let Self { points, members, .. } = Self::new(result.points, mesh.into());
        Ok(Self { points, members, ..self })
    }

    /// The greatest angle that one chord of an arc may span.
    fn angle_step(&self, radius: f64, flatness: Option<f64>, tolerance: f64) -> f64 {
        let side = self.points.longest_side() + 2.0 * radius;
        let flatness = flatness.unwrap_or((FLATNESS_PER_SIDE * side).min(FLATNESS_PER_DISTANCE * radius));
        let widest = 4.0 * (0.5 * flatness / radius).min(1.0).sqrt().asin();
        widest.max(SHORTEST_CHORD * tolerance / radius).min(FRAC_PI_2)
    }

    fn warn_of_parts_without_area(&mut self, budget: &Budget) -> Result<()> {
        for loss in [self.loose_edges(2, budget)?, self.lone_points(budget)?] {
            if !loss.is_empty() {
                let lost = loss.describe();
                self.warnings.push(format!("what has no area was left out: {lost}; only a positive `offset` keeps it"));
            }
        }
        Ok(())
    }

    /// The region of the members as valid faces without inner walls. The shape is left without members.
    fn take_region(&mut self, tolerance: f64, budget: &Budget) -> Result<Complex> {
        let cells = Self { points: take(&mut self.points), members: take(&mut self.members), ..Self::default() };
        let mut builder = SceneBuilder::default();
        let purpose =
            Purpose { region: true, inner_walls: false, parents: false, named_surfaces: false, sources: false };
        cells.add_to_scene(&mut builder, OperandId(0), purpose, budget)?;
        self.held_by(&builder.scene, tolerance, budget)
    }

    /// The union of the regions of raw curves. Where many overlap, neighbours are merged first.
    fn union(&mut self, curves: Scene, budget: &Budget) -> Result<Complex> {
        check_coordinates(&curves.points, |_, _| "/offset".to_owned())?;
        // The user's tolerance has been spent on the input, and is spent again on the result.
        let tolerance = default_tolerance(&curves.points);
        let mut pruned = Pruned::whole(Scene { operand_names: Arc::new(vec![String::new()]), ..curves });
        let classes = vec![OperandClass { number: 0, intersects: false }];
        prune(&mut pruned, &Pruning { window: Bounds::WHOLE, classes, with_sources: false }, tolerance, budget)?;
        self.warnings.extend(pruned.warnings.iter().map(ToString::to_string));
        self.held_by(&pruned.scene, tolerance, budget)
    }

    /// The connected pieces of what the regions of a scene hold. The warnings go to the shape.
    fn held_by(&mut self, scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Complex> {
        let subdivision = arrange(scene, tolerance, budget)?;
        self.warnings.extend(subdivision.warnings().iter().map(ToString::to_string));
        let pieces = held_pieces(&*subdivision);
        Ok(subdivision.extract(&Extraction::of(&pieces), budget)?.complex)
    }
}
