//! The exact test of whether two triangles of a mesh cross.

use crate::geometry::predicates::{orient2d, orient3d};
use crate::geometry::vector::{major_axis, normal};
use crate::geometry::{Bounds, Point, Sign};

#[derive(Clone, Copy)]
pub struct PlacedTriangle {
    pub vertices: [u32; 3],
    pub corners: [Point; 3],
    pub projection: Option<AxisPair>,
}

/// Two axes in whose plane a triangle turns counter-clockwise.
#[derive(Clone, Copy)]
pub struct AxisPair([u8; 2]);

impl AxisPair {
    /// `None` if the corners are on one line.
    #[inline]
    pub fn of(corners: [Point; 3]) -> Option<Self> {
        let major = major_axis(normal(corners)) as u8;
        // The rounded normal of a sliver may point anywhere, so the other axes are tried too.
        for axis in major..major + 3 {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            match Self([u, v]).turn(&corners[0], &corners[1], &corners[2]) {
                Sign::Positive => return Some(Self([u, v])),
                Sign::Negative => return Some(Self([v, u])),
                Sign::Zero => {}
            }
        }
        None
    }

    #[inline]
    fn project(self, point: &Point) -> [f64; 2] {
        [point[usize::from(self.0[0])], point[usize::from(self.0[1])]]
    }

    #[inline]
    fn turn(self, a: &Point, b: &Point, c: &Point) -> Sign {
        orient2d(self.project(a), self.project(b), self.project(c))
    }
}

impl PlacedTriangle {
    #[inline]
    pub fn new(vertices: [u32; 3], point: impl Fn(u32) -> Point) -> Self {
        let corners = [point(vertices[0]), point(vertices[1]), point(vertices[2])];
        Self { vertices, corners, projection: AxisPair::of(corners) }
    }

    pub fn is_degenerate(&self) -> bool {
        self.projection.is_none()
    }

    #[inline]
    pub fn bounds(&self) -> Bounds<3> {
        Bounds::of(self.corners)
    }

    /// Per corner, whether `other` has the same vertex.
    #[inline]
    pub fn shared_with(&self, other: &Self) -> [bool; 3] {
        let [a, b, c] = self.vertices;
        let [p, q, r] = other.vertices;
        [(a == p) | (a == q) | (a == r), (b == p) | (b == q) | (b == r), (c == p) | (c == q) | (c == r)]
    }

    /// Whether they have a point in common besides the vertices and the edge that they share by index. So two vertices
    /// at one place count as a crossing. A degenerate triangle crosses nothing.
    pub fn crosses(&self, other: &Self) -> bool {
        let (Some(own_view), Some(other_view)) = (self.projection, other.projection) else { return false };
        let own_shared = self.shared_with(other);
        let other_shared = other.shared_with(self);
        let own = self.led_by_odd_one(own_view, own_shared);
        let other = other.led_by_odd_one(other_view, other_shared);
        // The projections come first, since they also settle most coplanar pairs, on which `orient3d` is slow.
        match usize::from(own_shared[0]) + usize::from(own_shared[1]) + usize::from(own_shared[2]) {
            0 => {
                !own.has_beyond_a_side(&other)
                    && !other.has_beyond_a_side(&own)
                    && !own.has_on_one_side(&[other.a, other.b, other.c])
                    && !other.has_on_one_side(&[own.a, own.b, own.c])
                    && (own.meets_a_side(&other) || other.meets_a_side(&own))
            }
            // Triangles at one vertex meet elsewhere only if the far side of one meets the other.
            1 => {
                !own.has_beside_first_corner(other.b, other.c)
                    && !other.has_beside_first_corner(own.b, own.c)
                    && !own.has_on_one_side(&[other.b, other.c])
                    && !other.has_on_one_side(&[own.b, own.c])
                    && (own.meets_segment(other.b, other.c) || other.meets_segment(own.b, own.c))
            }
            2 => own.view.turn(own.b, own.c, other.a) == Sign::Positive && own.side_of(other.a) == Sign::Zero,
            _ => true,
        }
    }

    /// Starts at the only corner that is shared, or at the only one that is not.
    #[inline]
    fn led_by_odd_one(&self, view: AxisPair, shared: [bool; 3]) -> Corners<'_> {
        let [a, b, c] = &self.corners;
        if shared[1] == shared[2] {
            Corners { a, b, c, view }
        } else if shared[0] == shared[2] {
            Corners { a: b, b: c, c: a, view }
        } else {
            Corners { a: c, b: a, c: b, view }
        }
    }
}

/// A triangle that turns counter-clockwise in its view.
struct Corners<'a> {
    a: &'a Point,
    b: &'a Point,
    c: &'a Point,
    view: AxisPair,
}

impl Corners<'_> {
    #[inline]
    fn is_right_of(&self, from: &Point, to: &Point, point: &Point) -> bool {
        self.view.turn(from, to, point) == Sign::Negative
    }

    fn has_beyond_a_side(&self, other: &Self) -> bool {
        let is_beyond = |from, to| {
            self.is_right_of(from, to, other.a)
                && self.is_right_of(from, to, other.b)
                && self.is_right_of(from, to, other.c)
        };
        is_beyond(self.a, self.b) || is_beyond(self.b, self.c) || is_beyond(self.c, self.a)
    }

    /// Whether both points are strictly outside one of the two sides at `a`.
    fn has_beside_first_corner(&self, p: &Point, q: &Point) -> bool {
        (self.is_right_of(self.a, self.b, p) && self.is_right_of(self.a, self.b, q))
            || (self.is_right_of(self.c, self.a, p) && self.is_right_of(self.c, self.a, q))
    }

    /// Whether the points are all strictly above the plane, or all strictly below.
    fn has_on_one_side(&self, points: &[&Point]) -> bool {
        let first = self.side_of(points[0]);
        first != Sign::Zero && points[1..].iter().all(|point| self.side_of(point) == first)
    }

    fn side_of(&self, point: &Point) -> Sign {
        orient3d(*self.a, *self.b, *self.c, *point)
    }

    fn meets_a_side(&self, other: &Self) -> bool {
        self.meets_segment(other.a, other.b)
            || self.meets_segment(other.b, other.c)
            || self.meets_segment(other.c, other.a)
    }

    /// Both count with their boundaries.
    fn meets_segment(&self, from: &Point, to: &Point) -> bool {
        let Self { a, b, c, view } = *self;
        match (self.side_of(from), self.side_of(to)) {
            (Sign::Zero, Sign::Zero) => {
                let is_beyond = |p, q| self.is_right_of(p, q, from) && self.is_right_of(p, q, to);
                let turns = [view.turn(from, to, a), view.turn(from, to, b), view.turn(from, to, c)];
                let passes_by = turns == [Sign::Positive; 3] || turns == [Sign::Negative; 3];
                !(passes_by || is_beyond(a, b) || is_beyond(b, c) || is_beyond(c, a))
            }
            (first, second) if first == second => false,
            _ => {
                let turn = |p: &Point, q: &Point| orient3d(*from, *to, *p, *q);
                let turns = [turn(a, b), turn(b, c), turn(c, a)];
                !(turns.contains(&Sign::Positive) && turns.contains(&Sign::Negative))
            }
        }
    }
}
