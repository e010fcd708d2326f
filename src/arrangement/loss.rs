//! How much of the input was left out, and where.

use super::FacetId;
use crate::base::{approximate, counted};

/// A tally of cells of one dimension.
#[derive(Clone, Debug, Default)]
pub struct Loss {
    pub dimension: usize,
    pub count: usize,
    /// Their length, area or volume together.
    pub measure: f64,
    /// A point on one of them.
    pub place: Vec<f64>,
}

/// The facets that have one and the same atom on both sides.
#[derive(Clone, Debug, Default)]
pub struct Dangling {
    pub loss: Loss,
    /// The facets of the scene that they lie on, in any order and with repeats.
    pub sources: Vec<FacetId>,
}

impl Loss {
    pub fn none(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Counts one more cell. The first gives the place.
    pub fn add(&mut self, measure: f64, place: &[f64]) {
        if self.is_empty() {
            self.place = place.to_vec();
        }
        self.count += 1;
        self.measure += measure;
    }

    pub fn join(&mut self, other: &Self) {
        if self.is_empty() {
            return self.clone_from(other);
        }
        self.count += other.count;
        self.measure += other.measure;
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let measure = (0..self.dimension).fold(self.measure, |measure, _| measure * factor);
        Self { measure, place: self.place.iter().map(|x| x * factor).collect(), ..*self }
    }

    /// As in "3 edges of length 2.5 in all, one at [0.0, 1.0]".
    pub fn describe(&self) -> String {
        self.describe_as(["point", "edge", "face", "solid"].get(self.dimension).unwrap_or(&"cell"))
    }

    /// As [`Self::describe`], with another word for what was counted.
    pub fn describe_as(&self, noun: &str) -> String {
        let (cells, place) = (counted(self.count, noun), &self.place);
        let (in_all, one) = if self.count == 1 { ("", "") } else { (" in all", ", one") };
        if self.measure == 0.0 {
            return format!("{cells}{one} at {place:?}");
        }
        let quantity = ["length", "area", "volume"][self.dimension.clamp(1, 3) - 1];
        format!("{cells} of {quantity} {:?}{in_all}{one} at {place:?}", approximate(self.measure, 4))
    }
}
