//! Implicit points: computed points in space, stored as the construction that makes them from explicit points.
//!
//! The constructions are the line-plane and three-plane intersections of Attene, "Indirect predicates for geometric
//! constructions". A sign is tried on rounded coordinates first, then in double-double numbers, and last exactly.
//!
//! The rounded coordinates of an implicit point are the nearest `f64`. Equal points thus have equal coordinates,
//! unequal coordinates order the points, and a filter knows each to half an ulp.

use super::predicates::ROUNDING;
use super::vector::sub;
use super::{DoubleDouble, Exact, Point, Sign};
use crate::base::index::index_type;
use std::array::from_fn;
use std::cmp::Ordering;

index_type! {
    /// The index of a point in space, such as a vertex of a triangle mesh.
    pub struct VertexId;
}

/// A plane that is defined by explicit points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImplicitPlane {
    /// The plane of a triangle.
    Through([VertexId; 3]),
    /// The plane through two points that is parallel to an axis.
    Along([VertexId; 2], u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImplicitPoint {
    Explicit(VertexId),
    /// Where the line through two points crosses a plane.
    LinePlane([VertexId; 2], ImplicitPlane),
    /// Where the planes of three triangles meet.
    ThreePlanes([[VertexId; 3]; 3]),
}

/// A point in homogeneous coordinates: three numerators over one denominator.
#[derive(Clone, Debug)]
pub struct HomogeneousPoint<N = Exact> {
    scaled: [N; 3],
    weight: N,
}

impl ImplicitPoint {
    pub fn rounded(&self, points: &[Point]) -> Point {
        let approximate = self.evaluate::<DoubleDouble>(points);
        let mut exact = None;
        from_fn(|axis| {
            let quick = approximate.scaled[axis]
                .divided_by(approximate.weight)
                .or_else(|| self.constant_coordinate(points, axis));
            quick.unwrap_or_else(|| exact.get_or_insert_with(|| self.exact(points)).rounded(axis))
        })
    }

    pub fn exact(&self, points: &[Point]) -> HomogeneousPoint {
        self.evaluate(points)
    }

    /// How far the point is from its `rounded` coordinates on two axes, to about 15 digits of its own.
    pub fn residue(&self, points: &[Point], rounded: [f64; 2], axes: [usize; 2]) -> [DoubleDouble; 2] {
        let HomogeneousPoint { scaled, weight } = self.evaluate::<DoubleDouble>(points);
        from_fn(|at| scaled[axes[at]].minus(weight.times(rounded[at].into())).rough_quotient(weight))
    }

    /// The coordinate on an axis, if the line or one of the planes is constant on that axis. This settles a
    /// coordinate of 0, which no error bound can.
    fn constant_coordinate(&self, points: &[Point], axis: usize) -> Option<f64> {
        let shared = |corners: &[VertexId]| {
            let first = points[corners[0]][axis];
            corners.iter().all(|&corner| points[corner][axis] == first).then_some(first)
        };
        match self {
            Self::Explicit(point) => shared(&[*point]),
            Self::LinePlane(line, ImplicitPlane::Through(corners)) => shared(line).or_else(|| shared(corners)),
            Self::LinePlane(line, ImplicitPlane::Along(..)) => shared(line),
            Self::ThreePlanes(planes) => planes.iter().find_map(|corners| shared(corners)),
        }
    }

    #[inline]
    fn evaluate<N: Number>(&self, points: &[Point]) -> HomogeneousPoint<N> {
        let point = |index: VertexId| points[index];
        // Each point is `origin + step / weight`.
        let (origin, step, weight): (Point, [N; 3], N) = match *self {
            Self::Explicit(index) => {
                return HomogeneousPoint { scaled: point(index).map(N::from), weight: N::from(1.0) };
            }
            Self::LinePlane([from, to], plane) => {
                let (anchor, normal) = anchor_and_normal::<N>(plane, points);
                let (run, height) = (offset(point(to), point(from)), dot(&normal, &offset(anchor, point(from))));
                (point(from), from_fn(|axis| height.times(&run[axis])), dot(&normal, &run))
            }
            Self::ThreePlanes(planes) => {
                let [(origin, first), (second_anchor, second), (third_anchor, third)] =
                    planes.map(|corners| anchor_and_normal::<N>(ImplicitPlane::Through(corners), points));
                let heights =
                    [dot(&second, &offset(second_anchor, origin)), dot(&third, &offset(third_anchor, origin))];
                let ways = [cross(&third, &first), cross(&first, &second)];
                let step = from_fn(|axis| heights[0].times(&ways[0][axis]).plus(&heights[1].times(&ways[1][axis])));
                (origin, step, dot(&third, &ways[1]))
            }
        };
        HomogeneousPoint { scaled: from_fn(|axis| N::from(origin[axis]).times(&weight).plus(&step[axis])), weight }
    }
}

impl HomogeneousPoint {
    /// A point with the given coordinates on two axes, and 0 on the third.
    pub fn from_projection(position: [f64; 2], axes: [usize; 2]) -> Self {
        let mut point = [0.0; 3];
        (point[axes[0]], point[axes[1]]) = (position[0], position[1]);
        Self { scaled: point.map(Exact::from), weight: Exact::from(1.0) }
    }

    /// The centroid of a triangle.
    pub fn centre([a, b, c]: [Self; 3]) -> Self {
        let sum = |a: &Self, b: &Self| Self {
            scaled: from_fn(|axis| &(&a.scaled[axis] * &b.weight) + &(&b.scaled[axis] * &a.weight)),
            weight: &a.weight * &b.weight,
        };
        let Self { scaled, weight } = sum(&sum(&a, &b), &c);
        Self { scaled, weight: &weight * &Exact::from(3.0) }
    }

    pub fn rounded(&self, axis: usize) -> f64 {
        self.scaled[axis].divided_by(&self.weight)
    }

    /// The sign of `self - other` along an axis.
    pub fn compare(&self, other: &Self, axis: usize) -> Sign {
        let gap = &(&self.scaled[axis] * &other.weight) - &(&other.scaled[axis] * &self.weight);
        gap.sign() * self.weight.sign() * other.weight.sign()
    }

    /// The lexicographic order.
    pub fn order(&self, other: &Self) -> Ordering {
        (0..3)
            .map(|axis| self.compare(other, axis))
            .find(|&sign| sign != Sign::Zero)
            .map_or(Ordering::Equal, Sign::into)
    }

    /// `orient2d` of three points projected onto these two axes.
    pub fn orient(points: [&Self; 3], axes: [usize; 2]) -> Sign {
        let [a, b, c] = points.map(|p| [p.scaled[axes[0]].clone(), p.scaled[axes[1]].clone(), p.weight.clone()]);
        points.iter().fold(dot(&cross(&a, &b), &c).sign(), |sign, point| sign * point.weight.sign())
    }
}

/// A filter for `orient2d` of points of which only the rounded coordinates are known. `largest` bounds the
/// coordinates that were rounded. `None` if the filter cannot decide.
#[inline]
pub fn orient_rounded(a: [f64; 2], b: [f64; 2], c: [f64; 2], largest: f64) -> Option<Sign> {
    let (u, v) = (sub(a, c), sub(b, c));
    let (left, right) = (u[0] * v[1], u[1] * v[0]);
    let rounding = 2.001 * ROUNDING * largest + 1e-150;
    let inherited = rounding * (u[0].abs() + u[1].abs() + v[0].abs() + v[1].abs() + 2.0 * rounding);
    ((left - right).abs() > 3.001 * ROUNDING * (left.abs() + right.abs()) + inherited).then(|| Sign::of(left - right))
}

/// As [`orient_rounded`], with the [residue](ImplicitPoint::residue) of each point. Points on what was one line before
/// it was rounded are too nearly collinear for that filter, but seldom for this one.
pub fn orient_with_residues([a, b, c]: [([f64; 2], [DoubleDouble; 2]); 3]) -> Option<Sign> {
    let offset = |(rounded, residue): ([f64; 2], [DoubleDouble; 2])| {
        [0, 1].map(|at| DoubleDouble::difference(rounded[at], c.0[at]).plus(residue[at].minus(c.1[at])))
    };
    let (u, v) = (offset(a), offset(b));
    u[0].times(v[1]).minus(u[1].times(v[0])).sign()
}

/// The sign of one coordinate of the cross product of two triangles' normals.
pub fn cross_of_normals(triangles: [[VertexId; 3]; 2], axis: usize, points: &[Point]) -> Sign {
    let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
    let [(m, m_size), (n, n_size)] = triangles.map(|corners| normal_with_sizes(corners.map(|v| points[v])));
    let value = m[next] * n[last] - m[last] * n[next];
    // Each normal's coordinate is off by at most 4 roundings of its size; the product and difference add 2.
    if value.abs() > 10.01 * ROUNDING * (m_size[next] * n_size[last] + m_size[last] * n_size[next]) + 1e-230 {
        return Sign::of(value);
    }
    let [m, n] = triangles.map(|corners| anchor_and_normal::<Exact>(ImplicitPlane::Through(corners), points).1);
    (&(&m[next] * &n[last]) - &(&m[last] * &n[next])).sign()
}

/// A triangle's normal, and for each coordinate the sum of the sizes of its two terms, which bounds its error.
#[inline]
pub fn normal_with_sizes([a, b, c]: [Point; 3]) -> (Point, Point) {
    let (u, v) = (sub(b, a), sub(c, a));
    let (left, right) = ([u[1] * v[2], u[2] * v[0], u[0] * v[1]], [u[2] * v[1], u[0] * v[2], u[1] * v[0]]);
    (sub(left, right), from_fn(|axis| left[axis].abs() + right[axis].abs()))
}

/// The cross product of two edges, with its direction good to rounding even where they are nearly parallel.
#[inline]
pub fn careful_cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Point {
    let (product, sizes) = normal_with_sizes([[0.0; 3], sub(b, a), sub(d, c)]);
    if 16.0 * (product[0].abs() + product[1].abs() + product[2].abs()) >= sizes[0] + sizes[1] + sizes[2] {
        return product;
    }
    cross::<DoubleDouble>(&offset(b, a), &offset(d, c)).map(DoubleDouble::rounded)
}

/// Where a line along an axis meets a triangle's plane. The line passes a point at the infinitesimal offset
/// (ε, ε²), so that it meets no two planes at the same depth unless they are one.
pub struct LineDepth(HomogeneousPoint);

impl LineDepth {
    pub fn new(through: &HomogeneousPoint, axis: usize, triangle: [VertexId; 3], points: &[Point]) -> Self {
        let (anchor, normal) = anchor_and_normal::<Exact>(ImplicitPlane::Through(triangle), points);
        let slopes = [1, 2].map(|step| (-&normal[(axis + step) % 3], &through.scaled[(axis + step) % 3]));
        let level = &dot(&normal, &anchor.map(Exact::from)) * &through.weight;
        let depth = slopes.iter().fold(level, |sum, (slope, scaled)| &sum + &(slope * scaled));
        let [first, second] = slopes.map(|(slope, _)| &slope * &through.weight);
        Self(HomogeneousPoint { scaled: [depth, first, second], weight: &normal[axis] * &through.weight })
    }

    pub fn rounded(&self) -> f64 {
        self.0.rounded(0)
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.0.order(&other.0)
    }
}

/// The arithmetic that the constructions need, so that each is written once for both precisions.
trait Number: From<f64> {
    fn difference(a: f64, b: f64) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
}

impl Number for DoubleDouble {
    #[inline]
    fn difference(a: f64, b: f64) -> Self {
        DoubleDouble::difference(a, b)
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        DoubleDouble::plus(*self, *other)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        DoubleDouble::minus(*self, *other)
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        DoubleDouble::times(*self, *other)
    }
}

impl Number for Exact {
    fn difference(a: f64, b: f64) -> Self {
        &Self::from(a) - &Self::from(b)
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }
}

#[inline]
fn anchor_and_normal<N: Number>(plane: ImplicitPlane, points: &[Point]) -> (Point, [N; 3]) {
    let point = |index: VertexId| points[index];
    let (a, b, across) = match plane {
        ImplicitPlane::Through([a, b, c]) => (a, b, offset(point(c), point(a))),
        ImplicitPlane::Along([a, b], along) => (a, b, from_fn(|axis| N::from(f64::from(axis == usize::from(along))))),
    };
    (point(a), cross(&offset(point(b), point(a)), &across))
}

#[inline]
fn offset<N: Number>(to: Point, from: Point) -> [N; 3] {
    [N::difference(to[0], from[0]), N::difference(to[1], from[1]), N::difference(to[2], from[2])]
}

#[inline]
fn dot<N: Number>(a: &[N; 3], b: &[N; 3]) -> N {
    a[0].times(&b[0]).plus(&a[1].times(&b[1])).plus(&a[2].times(&b[2]))
}

#[inline]
fn cross<N: Number>(a: &[N; 3], b: &[N; 3]) -> [N; 3] {
    let term = |i: usize, j: usize| a[i].times(&b[j]).minus(&a[j].times(&b[i]));
    [term(1, 2), term(2, 0), term(0, 1)]
}

#[cfg(test)]
mod tests {
    use super::super::vector::lerp;
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

        #[test]
        fn filters_agree_with_big_numbers(drawn in any::<[[i32; 3]; 9]>(), closeness in 0..60, size in -400..100) {
            // The last triangle is pulled towards the first, which makes the constructions ill-conditioned.
            let mut points = drawn.map(|point| point.map(|x| f64::from(x) / 3e9 * 2f64.powi(size)));
            for corner in 0..3 {
                points[6 + corner] = lerp(points[corner], points[6 + corner], 0.5f64.powi(closeness));
            }
            let implicit_points = [
                ImplicitPoint::LinePlane([6, 7].map(VertexId), ImplicitPlane::Through([0, 1, 2].map(VertexId))),
                ImplicitPoint::LinePlane([6, 7].map(VertexId), ImplicitPlane::Along([0, 1].map(VertexId), 2)),
                ImplicitPoint::ThreePlanes([[0, 1, 2], [3, 4, 5], [6, 7, 8]].map(|plane| plane.map(VertexId))),
            ];
            let exact = implicit_points.map(|point| point.exact(&points));
            let rounded = implicit_points.map(|point| point.rounded(&points));
            prop_assume!(exact.iter().all(|point| point.weight.sign() != Sign::Zero));
            for (exact, rounded) in exact.iter().zip(rounded) {
                prop_assert_eq!(rounded, from_fn::<_, 3, _>(|axis| exact.rounded(axis)));
            }
            // The two piercings lie on the line through point 6, and no filter may say otherwise.
            let explicit = ImplicitPoint::Explicit(VertexId(6));
            let given = explicit.exact(&points);
            prop_assert_eq!(HomogeneousPoint::orient([&given, &exact[0], &exact[1]], [0, 1]), Sign::Zero);
            let [a, b, c] = [points[6], rounded[0], rounded[1]].map(|[x, y, _]| [x, y]);
            let largest = [a, b, c].as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
            prop_assert_eq!(orient_rounded(a, b, c, largest), None);
            let with_residue = |point: ImplicitPoint, position| (position, point.residue(&points, position, [0, 1]));
            let (first, second) = (with_residue(implicit_points[0], b), with_residue(implicit_points[1], c));
            prop_assert_eq!(orient_with_residues([with_residue(explicit, a), first, second]), None);
            // A point that was rounded is off the line, on the side that big numbers say.
            if let Some(sign) = orient_with_residues([with_residue(explicit, a), first, (c, [0.0.into(); 2])]) {
                let off_line = HomogeneousPoint::from_projection(c, [0, 1]);
                prop_assert_eq!(sign, HomogeneousPoint::orient([&given, &exact[0], &off_line], [0, 1]));
            }
        }
    }
}
