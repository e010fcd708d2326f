//! The exact test of whether a triangle passes through the interior of a tetrahedron.

use super::simplex::{EDGE_SLOTS, Point, VertexId, face};
use crate::geometry::Sign;
use crate::geometry::predicates::orient3d;

/// The tetrahedron must be positively oriented.
///
/// If any plane separates the two, then it can be turned until it passes through three of their corners. So only those
/// planes are tried.
pub fn crosses(tet: [VertexId; 4], triangle: [VertexId; 3], points: &[Point]) -> bool {
    let side = |[a, b, c]: [VertexId; 3], vertex: VertexId| {
        // A shared corner would cost the slowest case of the predicate.
        if vertex == a || vertex == b || vertex == c {
            Sign::Zero
        } else {
            orient3d(points[a], points[b], points[c], points[vertex])
        }
    };
    let separates = |plane: [VertexId; 3]| {
        if plane[2] == plane[0] || plane[2] == plane[1] {
            return false;
        }
        let mut inner = Sign::Zero;
        for sign in tet.iter().map(|&corner| side(plane, corner)).filter(|&sign| sign != Sign::Zero) {
            if sign == -inner {
                return false;
            }
            inner = sign;
        }
        inner != Sign::Zero && triangle.iter().all(|&corner| side(plane, corner) != inner)
    };
    let is_beyond = |slot: usize| triangle.iter().all(|&corner| side(face(tet, slot), corner) != Sign::Positive);
    let [a, b, c] = triangle;
    let is_apart = (0..4).any(is_beyond)
        || separates(triangle)
        || [[a, b], [b, c], [c, a]].iter().any(|&[from, to]| tet.iter().any(|&corner| separates([from, to, corner])))
        || EDGE_SLOTS
            .iter()
            .any(|&[from, to, ..]| triangle.iter().any(|&corner| separates([tet[from], tet[to], corner])));
    !is_apart
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crosses_corner_of_cube(triangle: [Point; 3]) -> bool {
        let points = [&[[0.0; 3], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 4.0]][..], &triangle].concat();
        crosses([0, 1, 2, 3].map(VertexId), [4, 5, 6].map(VertexId), &points)
    }

    #[test]
    fn a_triangle_crosses_only_if_it_reaches_the_interior() {
        assert!(crosses_corner_of_cube([[-9.0, -9.0, 1.0], [30.0, 0.0, 1.0], [0.0, 30.0, 1.0]]));
        assert!(crosses_corner_of_cube([[0.0; 3], [4.0, 0.0, 0.0], [0.0, 9.0, 9.0]]));
        assert!(!crosses_corner_of_cube([[-9.0, -9.0, 0.0], [30.0, 0.0, 0.0], [0.0, 30.0, 0.0]]));
        // An edge passes an edge of the tetrahedron, touches it, and then cuts it.
        let passing = |x: f64| crosses_corner_of_cube([[x - 3.0, 3.0, 1.0], [x + 3.0, -3.0, 1.0], [-9.0, -9.0, 5.0]]);
        assert_eq!([passing(-0.5), passing(0.0), passing(0.5)], [false, false, true]);
    }
}
