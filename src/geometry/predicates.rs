//! Exact signs of determinants of `f64` points.
//!
//! Each is a floating-point filter with the error bound of Shewchuk, "Adaptive precision floating-point arithmetic
//! and fast robust geometric predicates". Behind it stand expansions (`robust`) and, where those could underflow,
//! big numbers.

use super::Exact;
use super::integer_sphere::in_sphere_in_integers;
use super::vector::{dot, drop_axis, sub};
use robust::{Coord, Coord3D};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(i8)]
pub enum Sign {
    Negative = -1,
    Zero = 0,
    Positive = 1,
}

impl Sign {
    #[inline]
    pub fn of(value: f64) -> Self {
        Self::from_unit(i8::from(value > 0.0) - i8::from(value < 0.0))
    }

    #[inline]
    fn from_unit(unit: i8) -> Self {
        unit.cmp(&0).into()
    }
}

impl From<Ordering> for Sign {
    #[inline]
    fn from(order: Ordering) -> Self {
        match order {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }
}

impl From<Sign> for Ordering {
    #[inline]
    fn from(sign: Sign) -> Self {
        (sign as i8).cmp(&0)
    }
}

impl std::ops::Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::from_unit(-(self as i8))
    }
}

impl std::ops::Mul for Sign {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::from_unit(self as i8 * other as i8)
    }
}

/// The largest relative error of one rounding.
pub const ROUNDING: f64 = f64::EPSILON / 2.0;
/// More than underflow can lose in a filter, where a lost product is later multiplied by a coordinate.
const UNDERFLOW: f64 = 1e-270;

/// Positive where `c` is to the left of the line from `a` to `b`.
#[inline]
pub fn orient2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Sign {
    let (left, right) = ((a[0] - c[0]) * (b[1] - c[1]), (a[1] - c[1]) * (b[0] - c[0]));
    let bound = 3.001 * ROUNDING * (left.abs() + right.abs()) + UNDERFLOW;
    if (left - right).abs() > bound { Sign::of(left - right) } else { orient2d_exactly(a, b, c) }
}

#[cold]
fn orient2d_exactly(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Sign {
    if expansions_hold(&[a, b, c]) {
        return Sign::of(robust::orient2d(plane(a), plane(b), plane(c)));
    }
    determinant(&offsets(&[a, b], c, false)).sign()
}

/// Whether three points of space are on one line.
#[inline]
pub fn are_collinear([a, b, c]: [[f64; 3]; 3]) -> bool {
    (0..3).all(|axis| orient2d(drop_axis(a, axis), drop_axis(b, axis), drop_axis(c, axis)) == Sign::Zero)
}

/// Positive where `d` is on the side to which the normal of `a`, `b`, `c` points (counter-clockwise from `d`).
#[inline]
pub fn orient3d(a: [f64; 3], b: [f64; 3], c: [f64; 3], d: [f64; 3]) -> Sign {
    let (u, v, w) = (sub(b, a), sub(c, a), sub(d, a));
    let (mut volume, mut permanent) = (0.0, 0.0);
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        let (left, right) = (u[j] * v[k], u[k] * v[j]);
        volume += w[i] * (left - right);
        permanent += w[i].abs() * (left.abs() + right.abs());
    }
    if volume.abs() > 7.001 * ROUNDING * permanent + UNDERFLOW {
        Sign::of(volume)
    } else {
        orient3d_exactly(a, b, c, d)
    }
}

#[cold]
fn orient3d_exactly(a: [f64; 3], b: [f64; 3], c: [f64; 3], d: [f64; 3]) -> Sign {
    if expansions_hold(&[a, b, c, d]) {
        return -Sign::of(robust::orient3d(space(a), space(b), space(c), space(d)));
    }
    determinant(&offsets(&[b, c, d], a, false)).sign()
}

/// Positive where `d` is inside the circle through `a`, `b`, `c`, if those are counter-clockwise.
#[inline]
pub fn in_circle(a: [f64; 2], b: [f64; 2], c: [f64; 2], d: [f64; 2]) -> Sign {
    in_circle_surely(a, b, c, d).unwrap_or_else(|| in_circle_exactly(a, b, c, d))
}

/// The filter of [`in_circle`] alone, for choices where a near tie may go either way.
#[inline]
pub fn in_circle_surely(a: [f64; 2], b: [f64; 2], c: [f64; 2], d: [f64; 2]) -> Option<Sign> {
    let (u, v, w) = (sub(a, d), sub(b, d), sub(c, d));
    let (mut power, mut permanent) = (0.0, 0.0);
    for (p, q, r) in [(u, v, w), (v, w, u), (w, u, v)] {
        let (lift, left, right) = (p[0] * p[0] + p[1] * p[1], q[0] * r[1], q[1] * r[0]);
        power += lift * (left - right);
        permanent += lift * (left.abs() + right.abs());
    }
    // Here a lost product is multiplied by two coordinates.
    let bound = 10.001 * ROUNDING * permanent + UNDERFLOW * super::MAX_COORDINATE;
    (power.abs() > bound).then(|| Sign::of(power))
}

#[cold]
fn in_circle_exactly(a: [f64; 2], b: [f64; 2], c: [f64; 2], d: [f64; 2]) -> Sign {
    if expansions_hold(&[a, b, c, d]) {
        return Sign::of(robust::incircle(plane(a), plane(b), plane(c), plane(d)));
    }
    determinant(&offsets(&[a, b, c], d, true)).sign()
}

/// Positive where `e` is inside the sphere through `a`, `b`, `c`, `d`, if [`orient3d`] of those is positive.
#[inline]
pub fn in_sphere(a: [f64; 3], b: [f64; 3], c: [f64; 3], d: [f64; 3], e: [f64; 3]) -> Sign {
    let rows = [sub(a, e), sub(b, e), sub(c, e), sub(d, e)];
    let lift = |row: usize| (dot(rows[row], rows[row]), dot(rows[row], rows[row]));
    lifted_sign_surely(rows, lift, 16.001).unwrap_or_else(|| in_sphere_exactly(a, b, c, d, e))
}

/// [`in_sphere`] where the squared length of `v` is `v · v + v · (stretch v)`. The sizes of each row and of each column
/// of `stretch` must add up to no more than a tenth.
#[inline]
pub fn in_ellipsoid(points: [[f64; 3]; 5], stretch: &[[f64; 3]; 3]) -> Sign {
    let [a, b, c, d, e] = points;
    let rows = [sub(a, e), sub(b, e), sub(c, e), sub(d, e)];
    let lift = |row: usize| {
        let v = rows[row];
        (dot(v, v) + dot(v, [dot(stretch[0], v), dot(stretch[1], v), dot(stretch[2], v)]), dot(v, v))
    };
    lifted_sign_surely(rows, lift, 21.0).unwrap_or_else(|| in_ellipsoid_exactly(points, stretch))
}

#[cold]
fn in_ellipsoid_exactly(points: [[f64; 3]; 5], stretch: &[[f64; 3]; 3]) -> Sign {
    let mut rows = offsets(&points[..4], points[4], true);
    for row in &mut rows {
        for (entry, &factor) in stretch.as_flattened().iter().enumerate().filter(|&(_, &factor)| factor != 0.0) {
            row[3] = &row[3] + &(&(&row[entry / 3] * &row[entry % 3]) * &Exact::from(factor));
        }
    }
    -determinant(&rows).sign()
}

/// The filter of the two tests on spheres. `lift` gives the height of a row and the squared length of the
/// row, and `roundings` bounds the error of the whole.
#[inline(always)]
fn lifted_sign_surely(rows: [[f64; 3]; 4], lift: impl Fn(usize) -> (f64, f64), roundings: f64) -> Option<Sign> {
    let p = sphere_term(&rows, lift(0), [1, 2, 3]);
    let q = sphere_term(&rows, lift(1), [0, 3, 2]);
    let r = sphere_term(&rows, lift(2), [0, 1, 3]);
    let s = sphere_term(&rows, lift(3), [0, 2, 1]);
    let (power, permanent) = ((p.0 + q.0) + (r.0 + s.0), (p.1 + q.1) + (r.1 + s.1));
    // Here a lost product is multiplied by three coordinates.
    let bound = roundings * ROUNDING * permanent + UNDERFLOW * super::MAX_COORDINATE * super::MAX_COORDINATE;
    (power.abs() > bound).then(|| Sign::of(power))
}

/// A height times the minor of three rows. Each number comes with the sum of the magnitudes of its terms.
#[inline(always)]
fn sphere_term(rows: &[[f64; 3]; 4], lift: (f64, f64), [i, j, k]: [usize; 3]) -> (f64, f64) {
    let area = |i: usize, j: usize| {
        let (left, right) = (rows[i][0] * rows[j][1], rows[j][0] * rows[i][1]);
        (left - right, left.abs() + right.abs())
    };
    let (p, q, r) = (area(j, k), area(k, i), area(i, j));
    let (x, y, z) = (rows[i][2], rows[j][2], rows[k][2]);
    (lift.0 * (x * p.0 + y * q.0 + z * r.0), lift.1 * (x.abs() * p.1 + y.abs() * q.1 + z.abs() * r.1))
}

#[cold]
fn in_sphere_exactly(a: [f64; 3], b: [f64; 3], c: [f64; 3], d: [f64; 3], e: [f64; 3]) -> Sign {
    if expansions_hold(&[a, b, c, d, e]) {
        return in_sphere_in_integers([a, b, c, d, e])
            .unwrap_or_else(|| -Sign::of(robust::insphere(space(a), space(b), space(c), space(d), space(e))));
    }
    -determinant(&offsets(&[a, b, c, d], e, true)).sign()
}

/// Whether expansions are exact on these points: the last bits of five coordinates multiply without underflow.
#[inline]
fn expansions_hold<const D: usize>(points: &[[f64; D]]) -> bool {
    points.as_flattened().iter().fold(true, |all, &x| all & ((x.abs() > 1e-43) | (x == 0.0)))
}

fn plane([x, y]: [f64; 2]) -> Coord<f64> {
    Coord { x, y }
}

fn space([x, y, z]: [f64; 3]) -> Coord3D<f64> {
    Coord3D { x, y, z }
}

/// A row for each point's offset from `origin`, with its squared length at the end if `lifted`.
fn offsets<const D: usize>(points: &[[f64; D]], origin: [f64; D], lifted: bool) -> Vec<Vec<Exact>> {
    let row = |point: &[f64; D]| {
        let mut row: Vec<_> = (0..D).map(|axis| &Exact::from(point[axis]) - &Exact::from(origin[axis])).collect();
        if lifted {
            row.push(row.iter().fold(Exact::default(), |sum, x| &sum + &(x * x)));
        }
        row
    };
    points.iter().map(row).collect()
}

fn determinant(rows: &[Vec<Exact>]) -> Exact {
    if rows.is_empty() {
        return Exact::from(1.0);
    }
    (0..rows.len()).fold(Exact::default(), |sum, skipped| {
        let others = rows.iter().enumerate().filter(|(row, _)| *row != skipped);
        let term = &rows[skipped][0] * &determinant(&others.map(|(_, row)| row[1..].to_vec()).collect::<Vec<_>>());
        if skipped % 2 == 0 { &sum + &term } else { &sum - &term }
    })
}
