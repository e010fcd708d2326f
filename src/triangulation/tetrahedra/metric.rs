//! A measure of distance that differs very slightly from the usual one, in a pseudo-random way.
//!
//! CAD models are full of points that are coplanar and on one circle, such as the corners of a rectangle. Once the
//! model is turned, rounding decides those ties, and often in favour of a tetrahedron that is only as thick as the
//! rounding. Here the spheres of the Delaunay test are stretched into ellipsoids, by far more than the rounding, so the
//! stretch decides the ties. It amounts to a linear map of the points, so all theorems still hold, and the test is
//! exact.

use super::simplex::Point;
use crate::geometry::Sign;
use crate::geometry::predicates::in_ellipsoid;
use crate::geometry::vector::dot;
use crate::triangulation::scramble;
use std::array::from_fn;

/// The strength for each unit of the tolerance, where the largest coordinate is 1, and its least and greatest value.
const STRENGTH_PER_TOLERANCE: f64 = 100.0;
const WEAKEST: f64 = 1e-8;
const STRONGEST: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Metric {
    /// It changes no squared length by more than three times this share.
    pub strength: f64,
    stretch: [[f64; 3]; 3],
}

impl Metric {
    pub fn new(tolerance: f64) -> Self {
        let strength = (STRENGTH_PER_TOLERANCE * tolerance).clamp(WEAKEST, STRONGEST);
        let random = |entry: usize| f64::from(scramble(entry as u32)) / f64::from(u32::MAX) * 2.0 - 1.0;
        let entry = |row: usize, column: usize| if row <= column { strength * random(3 * row + column) } else { 0.0 };
        Self { strength, stretch: from_fn(|row| from_fn(|column| entry(row, column))) }
    }

    pub fn squared_length(&self, vector: Point) -> f64 {
        dot(vector, vector) + dot(vector, self.stretch.map(|row| dot(row, vector)))
    }

    /// Whether the last point is strictly inside the sphere through the others, which are positively oriented.
    #[inline]
    pub fn is_in_sphere(&self, points: [Point; 5]) -> bool {
        in_ellipsoid(points, &self.stretch) == Sign::Positive
    }
}
