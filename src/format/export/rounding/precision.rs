//! The numbers that a file can hold.

use crate::geometry::Point;
use crate::geometry::last_place;
use crate::geometry::vector::largest_magnitude;

/// How many steps an edit may take a vertex from its unrounded place.
pub const REACH: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `f32`, as in STL and glb.
    Single,
    /// `f64`, as in OBJ and OFF.
    Double,
}

impl Precision {
    /// The nearest point that the file can hold. It has no negative zero, which readers that weld by bits would miss.
    #[inline]
    pub fn round(self, point: Point) -> Point {
        match self {
            Self::Single => point.map(|x| f64::from(x as f32) + 0.0),
            Self::Double => point,
        }
    }

    /// The unit of every distance in mending. It follows the spacing of the numbers at the largest coordinate.
    pub fn step(self, points: &[Point]) -> f64 {
        let largest = largest_magnitude(points.as_flattened());
        match self {
            Self::Single => f64::from((largest as f32).next_up() - largest as f32),
            // Distances are worked out in `f64` too, so a step must stand clear of their own rounding.
            Self::Double => 16.0 * last_place(largest),
        }
    }
}
