//! A coarse proof that two triangles are apart, by planes that are computed once for each triangle.
//!
//! The separators are those of [`separation`](super::separation): the plane of one triangle, or a plane through one of
//! its sides. Here they are in `f32` and all four are tried at once, which settles most pairs at a fraction of the cost.

use crate::arrangement::space::mesh::{NEXT, PREVIOUS, Point, TriangleId, TriangleMesh};
use crate::base::NONE;
use crate::geometry::implicit::normal_with_sizes;
use crate::geometry::vector::{cross, dot, scale, sub};
use std::array::from_fn;
use wide::{f32x4, u32x4};

/// The bit of the lane that holds the triangle's own plane.
const OWN_PLANE: u32 = 1 << 3;

/// Lanes 0 to 2 hold the planes through the sides, which face outwards, and lane 3 that of the triangle.
#[derive(Clone, Copy)]
pub struct HalfSpaces {
    normals: [f32x4; 3],
    offsets: f32x4,
    /// Per side, the vertex opposite it and that vertex's position.
    vertices: [u32; 4],
    corners: [[f32; 3]; 3],
    margin: f32,
}

impl HalfSpaces {
    /// Coordinates are divided by `unit`, the largest, to fit `f32`.
    #[inline]
    pub fn of(mesh: &TriangleMesh, triangle: TriangleId, tolerance: f64, unit: f64) -> Self {
        let corners = mesh.corners(triangle);
        let size = |[x, y, z]: Point| x.abs() + y.abs() + z.abs();
        let shrunk = |vector: Point| scale(vector, 1.0 / size(vector));
        let (up, sizes) = normal_with_sizes(corners);
        // A sliver's normal is too uncertain. With normals of 0, nothing is beyond its planes.
        let mut normals = [[0.0; 3]; 4];
        if size(up) > 1e-7 * size(sizes) + 1e-270 {
            let up = shrunk(up);
            let outwards = |side: usize| shrunk(cross(sub(corners[NEXT[side]], corners[side]), up));
            normals = [outwards(0), outwards(1), outwards(2), up];
        }
        let per_unit = 1.0 / unit;
        let scaled: [Point; 3] = from_fn(|corner| scale(corners[corner], per_unit));
        let [a, b, c] = mesh.triangles[triangle].corners;
        Self {
            normals: from_fn(|axis| f32x4::from_array(from_fn(|lane| normals[lane][axis] as f32))),
            offsets: f32x4::from_array(from_fn(|lane| dot(normals[lane], scaled[lane % 3]) as f32)),
            vertices: [c.0, a.0, b.0, NONE],
            corners: from_fn(|side| from_fn(|axis| scaled[PREVIOUS[side]][axis] as f32)),
            // No normal is longer than 1, and a height is off by less than 8 epsilons.
            margin: (1.01 * tolerance * per_unit) as f32 + 8.0 * f32::EPSILON,
        }
    }

    /// True only if the two are further apart than the tolerance, except at the corners and side that they share.
    #[inline]
    pub fn are_apart(&self, other: &Self) -> bool {
        self.separators(other) | other.separators(self) != 0
    }

    /// A bit for each plane that has the corners of `other` beyond it, or shared and on it. The triangle's own plane
    /// has a second bit for its back.
    #[inline(always)]
    fn separators(&self, other: &Self) -> u32 {
        let mut planes = 0b1_1111;
        for (corner, vertex) in other.corners.iter().zip(other.vertices) {
            let term = |axis: usize| self.normals[axis] * f32x4::splat(corner[axis]);
            let heights = term(0) + term(1) + term(2) - self.offsets;
            let behind = heights.simd_lt(f32x4::splat(-self.margin)).to_bitmask() & OWN_PLANE;
            let beyond = heights.simd_gt(f32x4::splat(self.margin)).to_bitmask() | behind << 1;
            let opposite = u32x4::from_array(self.vertices).simd_eq(u32x4::splat(vertex)).to_bitmask();
            planes &= std::hint::select_unpredictable(opposite == 0, beyond, !opposite);
        }
        planes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrangement::space::fixtures::mesh_of;

    /// Tests a right triangle on the vertices 0 to 2 against one on some of those and of the `others`.
    fn are_apart(corners: [u32; 3], others: &[Point]) -> bool {
        let points = [&[[0., 0., 0.], [4., 0., 0.], [0., 4., 0.]], others].concat();
        let mesh = mesh_of(&points, &[[0, 1, 2], corners]);
        let [a, b] = [0, 1].map(|triangle| HalfSpaces::of(&mesh, TriangleId(triangle), 0.01, 8.0));
        a.are_apart(&b)
    }

    #[test]
    fn neighbours_are_apart_unless_they_fold_or_cross() {
        assert!(are_apart([1, 0, 3], &[[1., -1., 0.]]));
        assert!(are_apart([1, 0, 3], &[[1., 1., -1.]]));
        assert!(!are_apart([1, 0, 3], &[[1., 1., 0.001]]));
        assert!(are_apart([0, 3, 4], &[[1., -1., 0.], [-1., -1., 0.]]));
        assert!(!are_apart([0, 3, 4], &[[5., 5., 1.], [5., 5., -1.]]));
    }

    #[test]
    fn a_gap_must_be_wider_than_the_tolerance() {
        let above = |gap: f64| are_apart([3, 4, 5], &[[1., 1., gap], [1., 1., 2.], [2., 1., 2.]]);
        assert!(above(0.011) && !above(0.009));
    }
}
