//! Warnings about what rounding could not keep.

use super::Precision;
use crate::base::{Remedy, approximate, counted};
use crate::geometry::Point;
use crate::geometry::vector::add;

/// Each list has one point for each occurrence.
#[derive(Default)]
pub struct Losses {
    /// Shells that were left out.
    pub shells: Vec<Point>,
    /// Surfaces that were arranged anew.
    pub recut: Vec<Point>,
    /// Triangles that are still faulty.
    pub faults: Vec<Point>,
    /// Surfaces that were not searched for crossings.
    pub unchecked: Vec<Point>,
}

impl Losses {
    /// Adds those of a mesh whose coordinates count from `origin`.
    pub fn append(&mut self, other: Self, origin: Point) {
        let placed = |places: Vec<Point>| places.into_iter().map(|place| add(place, origin));
        self.shells.extend(placed(other.shells));
        self.recut.extend(placed(other.recut));
        self.faults.extend(placed(other.faults));
        self.unchecked.extend(placed(other.unchecked));
    }

    pub fn warnings(&self, precision: Precision) -> Vec<String> {
        let (numbers, remedy) = match precision {
            Precision::Single => ("32-bit numbers", "obj, off and json are finer"),
            Precision::Double => ("64-bit numbers", "a larger tolerance closes what is so thin"),
        };
        let first = |places: &[Point]| places.first().map(|place| place.map(|x| approximate(x, 9)));
        let mut warnings = Vec::new();
        if let Some(place) = first(&self.faults) {
            let triangles = counted(self.faults.len(), "triangle");
            warnings.push(format!(
                "the file's {numbers} leave {triangles} crossed or without area, the first near {place:?}; {remedy}"
            ));
        }
        if let Some(place) = first(&self.shells) {
            let shells = counted(self.shells.len(), "shell");
            warnings.push(format!(
                "the file leaves out {shells} too thin for its {numbers}, the first near {place:?}; {remedy}"
            ));
        }
        if let Some(place) = first(&self.recut) {
            warnings.push(format!(
                "walls and gaps too thin for the file's {numbers} were cut back, the first near {place:?}; {remedy}"
            ));
        }
        if let Some(place) = first(&self.unchecked) {
            warnings.push(format!(
                "the surface at {place:?} is too crowded to check for crossings in the file's {numbers}; \
                 {}",
                Remedy::ArrangeToCheck
            ));
        }
        warnings
    }
}
