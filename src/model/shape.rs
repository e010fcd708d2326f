//! An evaluated model.

use super::Model;
use crate::arrangement::Scene;
use crate::base::{Budget, Lists, Result};
use crate::complex::Complex;
use crate::geometry::Points;
use std::sync::Arc;

/// A model with its indices checked, its cells oriented and its parts placed. Nothing is intersected.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub points: Points,
    pub warnings: Vec<String>,
    /// It came from SVG, whose y axis points down.
    pub y_down: bool,
}

/// An input element, as `sources` and `parents` name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub operand: u32,
    /// The name of the model, or of the assembly's member.
    pub member: Option<Arc<str>>,
    pub index: u32,
    pub id: Option<Arc<str>>,
}

/// What a shape's facets are wanted for.
#[derive(Clone, Copy, Debug)]
pub struct Purpose {
    /// The model's region must be labelled (Booleans, triangulations). Otherwise every facet only cuts.
    pub region: bool,
    /// Inner walls are wanted. Otherwise those that are cheap to find may be left out.
    pub inner_walls: bool,
    /// Each input cell must be a region of its own, with an origin.
    pub parents: bool,
    /// Each facet must have an origin.
    pub sources: bool,
}

/// A scene, and where in the input its parts came from.
#[derive(Debug, Default)]
pub struct Stage {
    pub scene: Scene,
    /// Per facet, if `sources` are wanted.
    pub facet_origins: Vec<Origin>,
    /// Per region, if `parents` are wanted: the input cell that it is.
    pub region_origins: Vec<Option<Origin>>,
}

/// An error's pointer starts at the model. `tolerance` is the user's, for the seams of maps.
pub fn evaluate(model: Model, flatness: Option<f64>, tolerance: Option<f64>, budget: &Budget) -> Result<Shape> {
    todo!()
}

impl Shape {
    /// Of its top cells; 0 for bare points or nothing at all.
    pub fn cell_dimension(&self) -> usize {
        todo!()
    }

    /// Moves every point. A map that `mirrors` has the cells turned back to positive.
    pub fn move_points(&mut self, mirrors: bool, place: impl Fn(&mut [f64]) + Sync) {
        todo!()
    }

    /// Adds the facets of a shape in the plane or in space to the stage, as operand number `operand`.
    pub fn enter(self, stage: &mut Stage, operand: u32, purpose: Purpose, budget: &Budget) -> Result<()> {
        todo!()
    }

    /// Welds, drops what collapsed and derives the missing cells.
    pub fn into_complex(self, tolerance: f64, budget: &Budget) -> Result<Complex> {
        todo!()
    }
}
