//! Distances from a point to an edge and to a triangle.

use crate::arrangement::space::mesh::{NEXT, Point};
use crate::geometry::implicit::{careful_cross, normal_with_sizes};
use crate::geometry::predicates::ROUNDING;
use crate::geometry::vector::{cross, dot, length, lerp, scale, squared_distance, sub};

/// The projection of `point` onto an edge. `None` unless the point is nearer to each end than the ends are to each
/// other: routing an edge through it then always makes shorter edges, so that cannot go on for ever.
#[inline]
pub fn foot_on_edge(point: Point, [from, to]: [Point; 2]) -> Option<Point> {
    let span = squared_distance(from, to);
    let between = squared_distance(point, from) < span && squared_distance(point, to) < span;
    between.then(|| lerp(from, to, dot(sub(point, from), sub(to, from)) / span))
}

#[inline]
pub fn is_near_edge(point: Point, edge: [Point; 2], tolerance: f64) -> bool {
    foot_on_edge(point, edge).is_some_and(|foot| squared_distance(foot, point) <= tolerance * tolerance)
}

/// The common normal of two edges, if their lines pass within `distance` of each other.
#[inline]
pub fn normal_if_near([first, second]: [[Point; 2]; 2], distance: f64) -> Option<Point> {
    let across = careful_cross(first, second);
    let are_apart = dot(across, sub(second[0], first[0])).powi(2) > distance * distance * dot(across, across);
    (!are_apart).then_some(across)
}

/// A quick proof that a point is further than `distance` from the plane of a triangle. In doubt the answer is no.
#[inline]
pub fn is_clear_of_plane(point: Point, corners: [Point; 3], distance: f64) -> bool {
    let (normal, sizes) = normal_with_sizes(corners);
    let offset = sub(point, corners[0]);
    let reach = distance * (normal[0].abs() + normal[1].abs() + normal[2].abs());
    dot(normal, offset).abs() > reach + 16.0 * ROUNDING * dot(sizes, offset.map(f64::abs))
}

/// A triangle with its plane.
#[derive(Clone, Copy)]
pub struct TriangleGeometry {
    pub corners: [Point; 3],
    /// A unit vector, or 0 where the triangle has no area.
    pub normal: Point,
    pub area: f64,
}

impl TriangleGeometry {
    #[inline]
    pub fn new(corners: [Point; 3]) -> Self {
        let normal = careful_cross([corners[0], corners[1]], [corners[0], corners[2]]);
        let size = length(normal);
        Self { corners, normal: if size > 0.0 { scale(normal, 1.0 / size) } else { [0.0; 3] }, area: size / 2.0 }
    }

    /// The signed distance of a point from the plane.
    #[inline]
    pub fn height(&self, point: Point) -> f64 {
        dot(self.normal, sub(point, self.corners[0]))
    }

    #[inline]
    pub fn side(&self, side: usize) -> [Point; 2] {
        [self.corners[side], self.corners[NEXT[side]]]
    }

    /// How far the point's projection onto the plane is inside a side. It is negative beyond the side.
    #[inline]
    pub fn depth(&self, side: usize, point: Point) -> f64 {
        let [from, to] = self.side(side);
        dot(cross(self.normal, sub(to, from)), sub(point, from)) / length(sub(to, from))
    }

    /// Per point, its [depth](Self::depth) inside each side.
    #[inline]
    pub fn depths(&self, points: [Point; 3]) -> [[f64; 3]; 3] {
        let inwards = [0, 1, 2].map(|side| {
            let along = sub(self.corners[NEXT[side]], self.corners[side]);
            scale(cross(self.normal, along), 1.0 / length(along))
        });
        points.map(|point| [0, 1, 2].map(|side| dot(inwards[side], sub(point, self.corners[side]))))
    }

    /// Whether the smaller of the two is within `distance` of the plane of the larger.
    pub fn is_flat_with(&self, other: &Self, distance: f64) -> bool {
        let (larger, smaller) = if self.area > other.area { (self, other) } else { (other, self) };
        smaller.corners.iter().all(|&corner| larger.height(corner).abs() <= distance)
    }

    /// The projection of a point onto the plane.
    pub fn foot(&self, point: Point) -> Point {
        sub(point, scale(self.normal, self.height(point)))
    }
}
