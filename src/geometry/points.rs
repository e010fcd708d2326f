//! Points of any dimension in one flat array.

use super::vector::largest_of_many;

/// A point or a vector in space.
pub type Point = [f64; 3];
/// A point or a vector in the plane.
pub type Point2 = [f64; 2];

/// Products of seven coordinates, the most that a filter forms, stay finite below this.
pub const MAX_COORDINATE: f64 = 1e40;
/// The default tolerance as a share of the largest coordinate: some thousands of roundings.
pub const RELATIVE_TOLERANCE: f64 = 1e-12;

/// The spacing of `f64` at a positive number, which is a power of two.
pub fn last_place(size: f64) -> f64 {
    size.next_up() - size
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Points {
    /// 0 only where there are no points and nothing says which space they are in.
    pub dimension: usize,
    pub coordinates: Vec<f64>,
}

impl Points {
    pub fn from_arrays<const D: usize>(points: Vec<[f64; D]>) -> Self {
        Self { dimension: D, coordinates: points.into_flattened() }
    }

    pub fn len(&self) -> usize {
        self.coordinates.len().checked_div(self.dimension).unwrap_or(0)
    }

    pub fn is_empty(&self) -> bool {
        self.coordinates.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    pub fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coordinates.chunks_exact(self.dimension.max(1))
    }

    #[inline]
    pub fn as_arrays<const D: usize>(&self) -> &[[f64; D]] {
        debug_assert!(self.dimension == D || self.is_empty());
        self.coordinates.as_chunks().0
    }

    /// The least and the greatest corner of their box, or no points at all if there are none.
    pub fn bounds(&self) -> Self {
        let Some(first) = self.iter().next() else { return self.clone() };
        let mut coordinates = first.repeat(2);
        let (min, max) = coordinates.split_at_mut(self.dimension);
        for point in self.iter() {
            for (axis, &x) in point.iter().enumerate() {
                (min[axis], max[axis]) = (min[axis].min(x), max[axis].max(x));
            }
        }
        Self { dimension: self.dimension, coordinates }
    }

    /// Of the box around them.
    pub fn longest_side(&self) -> f64 {
        let bounds = self.bounds().coordinates;
        let (min, max) = bounds.split_at(bounds.len() / 2);
        min.iter().zip(max).map(|(low, high)| high - low).fold(0.0, f64::max)
    }

    /// Whether the largest coordinate is below `size`, and not 0. The first that is larger ends the search.
    pub fn is_smaller_than(&self, size: f64) -> bool {
        self.coordinates.iter().all(|x| x.abs() < size) && self.coordinates.iter().any(|&x| x != 0.0)
    }

    pub fn largest_coordinate(&self) -> f64 {
        largest_of_many(&self.coordinates)
    }
}
