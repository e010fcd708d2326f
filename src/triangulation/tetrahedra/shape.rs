//! Sizes, angles and centres of tetrahedra. They are rounded: they steer the refinement, and decide no validity.

use super::simplex::{EDGE_SLOTS, Point, face};
use crate::geometry::vector::{add, cross, dot, normal, scale, squared_distance, sub};

#[inline]
pub fn volume([a, b, c, d]: [Point; 4]) -> f64 {
    dot(normal([a, b, c]), sub(d, a)) / 6.0
}

/// The normals of the faces, pointing inwards and twice as long as their areas.
#[inline]
fn normals(corners: [Point; 4]) -> [Point; 4] {
    [normal(face(corners, 0)), normal(face(corners, 1)), normal(face(corners, 2)), normal(face(corners, 3))]
}

/// The least sine of the six dihedral angles, which is small for an angle near 0° or near 180°.
#[inline]
pub fn least_sine(corners: [Point; 4]) -> f64 {
    let [p, q, r, s] = normals(corners);
    let squares = [dot(p, p), dot(q, q), dot(r, r), dot(s, s)];
    let mut least = f64::INFINITY;
    for [a, b, c, d] in EDGE_SLOTS {
        least = least.min(squared_distance(corners[a], corners[b]) / (squares[c] * squares[d]));
    }
    dot(s, sub(corners[3], corners[0])) * least.sqrt()
}

/// The least dihedral angle, in radians.
pub fn least_angle(corners: [Point; 4]) -> f64 {
    let normals = normals(corners);
    let six_volumes = 6.0 * volume(corners).max(0.0);
    let angle = |[a, b, c, d]: [usize; 4]| {
        (six_volumes * squared_distance(corners[a], corners[b]).sqrt()).atan2(-dot(normals[c], normals[d]))
    };
    EDGE_SLOTS.map(angle).into_iter().fold(f64::INFINITY, f64::min)
}

/// The height over the largest face.
#[inline]
pub fn least_height(corners: [Point; 4]) -> f64 {
    6.0 * volume(corners) / normals(corners).iter().map(|&normal| dot(normal, normal)).fold(0.0, f64::max).sqrt()
}

/// The slots of each edge with its length, from the shortest to the longest.
pub fn edges_by_length(corners: [Point; 4]) -> [([usize; 2], f64); 6] {
    let mut edges = EDGE_SLOTS.map(|[a, b, ..]| ([a, b], squared_distance(corners[a], corners[b]).sqrt()));
    edges.sort_by(|p, q| p.1.total_cmp(&q.1));
    edges
}

pub fn centroid<const N: usize>(corners: [Point; N]) -> Point {
    scale(corners.into_iter().fold([0.0; 3], add), 1.0 / N as f64)
}

/// The centre of the sphere through the corners. It is not finite if they are too near a plane.
pub fn circumcentre([a, b, c, d]: [Point; 4]) -> Point {
    let [u, v, w] = [b, c, d].map(|corner| sub(corner, a));
    let term = |p: Point, q: Point, r: Point| scale(cross(q, r), dot(p, p));
    add(a, scale(add(add(term(u, v, w), term(v, w, u)), term(w, u, v)), 0.5 / dot(u, cross(v, w))))
}

/// The centre of the circle through the corners.
pub fn circle_centre([a, b, c]: [Point; 3]) -> Point {
    let [u, v] = [b, c].map(|corner| sub(corner, a));
    let up = cross(u, v);
    add(a, scale(cross(sub(scale(v, dot(u, u)), scale(u, dot(v, v))), up), 0.5 / dot(up, up)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corner_of_a_cube_has_its_known_measures() {
        let corners = [[1.0; 3], [3.0, 1.0, 1.0], [1.0, 3.0, 1.0], [1.0, 1.0, 3.0]];
        let angle = (1.0 / 3f64.sqrt()).acos();
        assert_eq!(volume(corners), 8.0 / 6.0);
        assert_eq!(circumcentre(corners), [2.0; 3]);
        assert_eq!(circle_centre(face(corners, 3)), [2.0, 2.0, 1.0]);
        assert!((least_angle(corners) - angle).abs() < 1e-15);
        assert!((least_sine(corners) - angle.sin()).abs() < 1e-15);
        assert!((least_height(corners) - 2.0 / 3f64.sqrt()).abs() < 1e-15);
    }
}
