//! Axes that suit the triangles, so that an assembly has tight boxes however it is turned.

use crate::arrangement::space::mesh::{Mesh, NEXT, Point};
use crate::geometry::Bounds;
use crate::geometry::vector::{cross, dot, largest_of_many, length, major_axis, normal, scale, sub};
use std::array::from_fn;

/// Far more than the rounding of a frame and of the coordinates in it, as a share of the coordinates.
pub const PADDING: f64 = 1e-13;
const UPRIGHT: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const SAMPLES: usize = 64;
const CANDIDATES: usize = 8;
/// Other axes must shrink the boxes to this share.
const WORTHWHILE: f64 = 0.6;

/// The axes of a tree of boxes.
pub struct Frame {
    /// `None` for the model's own.
    axes: Option<[Point; 3]>,
    margin: f64,
}

impl Frame {
    /// Tries the axes of a few of the triangles on a sample of them.
    pub fn suiting(mesh: &Mesh, triangles: &[u32], tolerance: f64) -> Self {
        let upright = Self { axes: None, margin: tolerance };
        if triangles.len() < 4 * SAMPLES {
            return upright;
        }
        // An odd stride does not keep to one side of each box of a stack.
        let sample = triangles.iter().step_by((triangles.len() / SAMPLES) | 1);
        let sample: Vec<_> = sample.map(|&triangle| mesh.corners(triangle)).collect();
        let bulk = |axes: &[Point; 3]| -> f64 {
            let extents = sample.iter().map(|corners| Bounds::of(corners.map(|corner| along(axes, corner))));
            extents.map(|bounds| sub(bounds.max, bounds.min)).map(|[x, y, z]| (x * y + y * z + z * x).sqrt()).sum()
        };
        let candidates = sample.iter().step_by(SAMPLES / CANDIDATES - 1).map(|&corners| axes_of(corners));
        match candidates.map(|axes| (bulk(&axes), axes)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((least, axes)) if least < WORTHWHILE.sqrt() * bulk(&UPRIGHT) => {
                Self { axes: Some(axes), margin: tolerance + PADDING * largest_of_many(mesh.points.as_flattened()) }
            }
            _ => upright,
        }
    }

    #[inline]
    pub fn place(&self, point: Point) -> Point {
        self.axes.as_ref().map_or(point, |axes| along(axes, point))
    }

    /// Holds everything within the tolerance of a triangle.
    #[inline]
    pub fn bounds(&self, [a, b, c]: [Point; 3]) -> Bounds<3> {
        Bounds::of([self.place(a), self.place(b), self.place(c)]).grown(self.margin)
    }
}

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
    let sides: [Point; 3] = from_fn(|side| sub(corners[NEXT[side]], corners[side]));
    let frame = || {
        let mut lengths = sides.map(length);
        lengths[major_axis(lengths)] = 0.0;
        let along = unit(sides[major_axis(lengths)])?;
        // The rounded normal of a sliver may lean towards its side, and then gives no right angle.
        let across =
            Some(cross(unit(normal(corners))?, along)).filter(|&across| length(across) > 0.5).and_then(unit)?;
        Some([along, across, cross(along, across)])
    };
    frame().unwrap_or(UPRIGHT)
}
