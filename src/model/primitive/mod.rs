//! Primitives: a grid under a map, or random cells.

mod catalogue;
mod chart;
mod grid;
mod parameters;
mod random;

use super::Shape;
use crate::base::{Budget, Code, Error, Result, unknown_word};
use chart::Chart;
use parameters::Parameters;
use random::Scatter;
use serde_json::{Map, Value};

/// A primitive whose parameters are checked.
pub(super) enum Recipe {
    Chart(Chart),
    Scatter(Scatter),
}

impl Recipe {
    pub fn new(kind: &str, values: Map<String, Value>) -> Result<Self> {
        let mut parameters = Parameters::new(values);
        let recipe = if let Some((_, chart)) = catalogue::CHARTS.iter().find(|(name, _)| *name == kind) {
            chart(&mut parameters).map(Self::Chart)
        } else if let Some(&(_, piece)) = random::PIECES.iter().find(|(name, _)| *name == kind) {
            Scatter::new(piece, &mut parameters).map(Self::Scatter)
        } else {
            let known: Vec<_> =
                catalogue::CHARTS.iter().map(|chart| chart.0).chain(random::PIECES.map(|piece| piece.0)).collect();
            return Err(Error::new(Code::Malformed, unknown_word("primitive", kind, &known)).at_pointer("/primitive"));
        };
        recipe.and_then(|recipe| parameters.finish().map(|()| recipe))
    }

    /// Of all dimensions, before anything is welded.
    pub fn cell_count(&self) -> usize {
        match self {
            Self::Chart(chart) => chart.grid.cell_count(),
            Self::Scatter(scatter) => scatter.cell_count(),
        }
    }

    /// Of its space.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Chart(chart) => chart.dimension,
            Self::Scatter(scatter) => scatter.dimension,
        }
    }

    pub fn build(self, budget: &Budget) -> Result<Shape> {
        match self {
            Self::Chart(chart) => chart.build(budget),
            Self::Scatter(scatter) => scatter.build(budget),
        }
    }
}
