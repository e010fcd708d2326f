//! Faces in space that are far from flat, so that their shape depends on how they are cut.

use crate::geometry::Bounds;
use crate::geometry::vector::{add, dot, length, normal, sub};

/// A face that strays from its plane by more than this share of its size is twisted: it is no sloppy flat face, and
/// once it is cut its diagonals are part of its shape.
const TWIST: f64 = 1e-3;
/// A diagonal is passed over if it leaves a triangle this much smaller than the other diagonal would.
const LOPSIDED: f64 = 1e-3;

/// The triangles of a quadrilateral on the diagonal from its first corner, and on the other one.
const QUAD_HALVES: [[[u32; 3]; 2]; 2] = [[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]];

/// How far a face with the normal `area` strays from its plane, or `None` if it is twisted.
#[inline]
pub fn slight_warp(corners: impl Iterator<Item = [f64; 3]> + Clone, area: [f64; 3]) -> Option<f64> {
    let origin = corners.clone().next().unwrap_or_default();
    let heights = Bounds::of(corners.clone().map(|point| [dot(sub(point, origin), area)]));
    let warp = heights.longest_side() / length(area);
    if warp > TWIST * Bounds::of(corners).longest_side() { None } else { Some(warp) }
}

/// The halves on the diagonal from the first corner, unless that runs outside the quadrilateral or nearly so.
#[inline]
pub fn halve_quad(corners: [[f64; 3]; 4], area: [f64; 3]) -> [[u32; 3]; 2] {
    let shown = |half: [u32; 3]| dot(normal(half.map(|corner| corners[corner as usize])), area);
    let [first, other] = QUAD_HALVES.map(|[a, b]| shown(a).min(shown(b)));
    QUAD_HALVES[usize::from(first < LOPSIDED * other)]
}

/// A solid is measured by the fans of its faces, so a twisted quadrilateral is cut likewise, Delaunay or not.
pub(super) fn halve_if_twisted(corners: [[f64; 3]; 4]) -> Option<[[u32; 3]; 2]> {
    let [a, b, c, d] = corners;
    let area = add(normal([a, b, c]), normal([a, c, d]));
    slight_warp(corners.into_iter(), area).is_none().then(|| halve_quad(corners, area))
}
