//! Rounded orthonormal axes that follow a triangle, for boxes that stay tight however a shape is rotated.

use super::Point;
use super::vector::{cross, dot, length, major_axis, normal, scale, sub};
use std::array::from_fn;

pub const UPRIGHT: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The coordinates of a point in the axes.
#[inline]
pub fn along(axes: &[Point; 3], point: Point) -> Point {
    [dot(axes[0], point), dot(axes[1], point), dot(axes[2], point)]
}

/// `None` where the length underflows.
pub fn unit(vector: Point) -> Option<Point> {
    (length(vector) > 1e-140).then(|| scale(vector, 1.0 / length(vector)))
}

/// Three unit vectors at right angles: along a side of the triangle, across it, and out of its plane. The side is
/// the second longest, so that half a rectangle gets that rectangle as its box.
pub fn axes_of(corners: [Point; 3]) -> [Point; 3] {
    let sides: [Point; 3] = from_fn(|side| sub(corners[(side + 1) % 3], corners[side]));
    let axes = || {
        let mut lengths = sides.map(length);
        lengths[major_axis(lengths)] = 0.0;
        let along = unit(sides[major_axis(lengths)])?;
        // The rounded normal of a sliver may lean towards its side, and then gives no right angle.
        let across =
            Some(cross(unit(normal(corners))?, along)).filter(|&across| length(across) > 0.5).and_then(unit)?;
        Some([along, across, cross(along, across)])
    };
    axes().unwrap_or(UPRIGHT)
}
