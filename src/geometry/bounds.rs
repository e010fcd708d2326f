//! Axis-aligned boxes.

use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<const D: usize> {
    pub min: [f64; D],
    pub max: [f64; D],
}

impl<const D: usize> Bounds<D> {
    pub const EMPTY: Self = Self { min: [f64::INFINITY; D], max: [f64::NEG_INFINITY; D] };
    pub const WHOLE: Self = Self { min: [f64::NEG_INFINITY; D], max: [f64::INFINITY; D] };

    #[inline]
    pub fn at(point: [f64; D]) -> Self {
        Self { min: point, max: point }
    }

    #[inline]
    pub fn of(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(&Self::at(point)))
    }

    /// Plain comparisons compile to one instruction, where `f64::min` pays for NaN.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: from_fn(|axis| if other.min[axis] < self.min[axis] { other.min[axis] } else { self.min[axis] }),
            max: from_fn(|axis| if other.max[axis] > self.max[axis] { other.max[axis] } else { self.max[axis] }),
        }
    }

    /// Of boxes that overlap.
    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            min: from_fn(|axis| self.min[axis].max(other.min[axis])),
            max: from_fn(|axis| self.max[axis].min(other.max[axis])),
        }
    }

    #[inline]
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: from_fn(|axis| self.min[axis] - margin), max: from_fn(|axis| self.max[axis] + margin) }
    }

    /// Boxes that only touch overlap too.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..D).fold(true, |all, axis| all & (self.min[axis] <= other.max[axis]) & (other.min[axis] <= self.max[axis]))
    }

    /// Zero if it is empty.
    pub fn volume(&self) -> f64 {
        (0..D).map(|axis| (self.max[axis] - self.min[axis]).max(0.0)).product()
    }

    #[inline]
    pub fn centre(&self) -> [f64; D] {
        from_fn(|axis| 0.5 * (self.min[axis] + self.max[axis]))
    }

    #[inline]
    pub fn longest_side(&self) -> f64 {
        (0..D).map(|axis| self.max[axis] - self.min[axis]).fold(0.0, |long, side| if side > long { side } else { long })
    }
}
