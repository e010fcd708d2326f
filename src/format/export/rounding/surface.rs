//! A triangle mesh that is being rounded, with each vertex both before and after rounding.

use super::Precision;
use super::triangle::PlacedTriangle;
use crate::base::index::index_type;
use crate::base::{Budget, NONE, Result};
use crate::geometry::Point;
use crate::geometry::vector::{add, scale};

/// What a slot holds once its triangle is gone.
pub const REMOVED: [u32; 3] = [NONE; 3];

index_type! {
    /// The place of a triangle in a [`Surface`]. It stays the same when the triangle is edited.
    pub struct TriangleSlot;
}

pub struct Surface {
    /// Per vertex, where it was before rounding.
    pub unrounded: Vec<Point>,
    /// Per vertex, where the file will have it.
    pub points: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
    /// Each edge is run along equally often in both directions.
    pub closed: bool,
    pub precision: Precision,
    /// See [`Precision::step`].
    pub step: f64,
}

impl Surface {
    pub fn new(
        unrounded: Vec<Point>,
        triangles: Vec<[u32; 3]>,
        closed: bool,
        precision: Precision,
        budget: &Budget,
    ) -> Result<Self> {
        let points = budget.map(unrounded.len(), |vertex| precision.round(unrounded[vertex]))?;
        Ok(Self { step: precision.step(&unrounded), unrounded, points, triangles, closed, precision })
    }

    pub fn add_vertex(&mut self, point: Point) -> u32 {
        self.unrounded.push(point);
        self.points.push(self.precision.round(point));
        self.points.len() as u32 - 1
    }

    /// The triangles that are not removed.
    pub fn slots(&self) -> impl Iterator<Item = (TriangleSlot, [u32; 3])> + Clone {
        (0..).map(TriangleSlot).zip(self.triangles.iter().copied()).filter(|&(_, vertices)| vertices != REMOVED)
    }

    #[inline]
    pub fn vertices(&self, slot: TriangleSlot) -> [u32; 3] {
        self.triangles[slot.index()]
    }

    #[inline]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [Point; 3] {
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    #[inline]
    pub fn unrounded_corners(&self, [a, b, c]: [u32; 3]) -> [Point; 3] {
        [self.unrounded[a as usize], self.unrounded[b as usize], self.unrounded[c as usize]]
    }

    #[inline]
    pub fn triangle(&self, slot: TriangleSlot) -> PlacedTriangle {
        PlacedTriangle::new(self.vertices(slot), |vertex| self.points[vertex as usize])
    }

    pub fn unrounded_triangle(&self, slot: TriangleSlot) -> PlacedTriangle {
        PlacedTriangle::new(self.vertices(slot), |vertex| self.unrounded[vertex as usize])
    }

    pub fn centroid(&self, slot: TriangleSlot) -> Point {
        scale(self.corners(self.vertices(slot)).into_iter().fold([0.0; 3], add), 1.0 / 3.0)
    }

    /// The triangles that are left, and the points that they use, both in their old order.
    pub fn compacted(&self) -> (Vec<Point>, Vec<[u32; 3]>) {
        let mut numbers = vec![NONE; self.points.len()];
        let mut points = Vec::new();
        self.slots().flat_map(|(_, vertices)| vertices).for_each(|vertex| numbers[vertex as usize] = 0);
        for (number, &point) in numbers.iter_mut().zip(&self.points).filter(|(number, _)| **number != NONE) {
            *number = points.len() as u32;
            points.push(point);
        }
        (points, self.slots().map(|(_, vertices)| vertices.map(|vertex| numbers[vertex as usize])).collect())
    }
}
