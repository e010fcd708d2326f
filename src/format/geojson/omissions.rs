//! What GeoJSON holds and outlines cannot.

use crate::base::{approximate, counted};

#[derive(Default)]
pub struct Omissions {
    /// The number of positions whose height is not 0.
    heights: usize,
    /// The one of them that is furthest from 0, and its height.
    peak: ([f64; 2], f64),
    empty_features: usize,
    first_empty_place: String,
}

impl Omissions {
    pub fn height(&mut self, position: [f64; 2], height: f64) {
        self.heights += usize::from(height != 0.0);
        if height.abs() > self.peak.1.abs() {
            self.peak = (position, height);
        }
    }

    pub fn empty_feature(&mut self, place: impl FnOnce() -> String) {
        if self.empty_features == 0 {
            self.first_empty_place = place();
        }
        self.empty_features += 1;
    }

    pub fn has_empty_feature(&self) -> bool {
        self.empty_features > 0
    }

    /// Takes in what was read later, but for the place of its first empty feature.
    pub fn join(&mut self, later: &Self) {
        self.empty_features += later.empty_features;
        self.heights += later.heights;
        if later.peak.1.abs() > self.peak.1.abs() {
            self.peak = later.peak;
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.heights > 0 {
            let (positions, (place, height)) = (counted(self.heights, "position"), self.peak);
            warnings.push(format!(
                "the heights of {positions} were dropped, as much as {:?} at {place:?}; a map is read in the plane, \
                 but for a triangulation with `heights=true`",
                approximate(height, 4)
            ));
        }
        if self.empty_features > 0 {
            let (features, first) = (counted(self.empty_features, "feature"), &self.first_empty_place);
            warnings.push(format!("{features} without geometry, the first at {first}, gave no cells"));
        }
        warnings
    }
}
