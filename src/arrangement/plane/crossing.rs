//! The point where two segments cross, correctly rounded.
//!
//! Segments through one point therefore give the same `f64` point whichever two are taken, and the points on a
//! segment keep their order.

use super::graph::Point;
use crate::geometry::predicates::ROUNDING;
use crate::geometry::{Exact, two_sum};

/// With `u` one rounding: each wedge is off by at most `20 u²` of its terms, the quotient by `16 u²` more, and the
/// last product and sum by `26 u²` of the step and `2 u²` of the result. Twice their total covers the terms of higher
/// order, and the rounding of the test itself.
const ERROR: f64 = 128.0 * ROUNDING * ROUNDING;
/// Added to the terms of a wedge, this covers all that they can lose by underflow.
const UNDERFLOW: f64 = 1e-250;
/// Up to here the share is known well enough for the terms of higher order to be small.
const WORST_CONDITION: f64 = 1e20;

/// The segments must cross.
#[inline]
pub fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Point {
    let (along, other) = (offset(b, a), offset(d, c));
    let ((top, top_terms), (bottom, bottom_terms)) = (wedge(offset(c, a), other), wedge(along, other));
    let share = top.high / bottom.high;
    let share_low = ((-share).mul_add(bottom.high, top.high) + top.low - share * bottom.low) / bottom.high;
    let condition = (top_terms + bottom_terms + UNDERFLOW) / bottom.high.abs();
    let coordinate = |axis: usize| {
        let step = Double::product(share, along[axis].high);
        let sum = Double::sum(a[axis], step.high);
        let low = sum.low + (step.low + (share * along[axis].low + share_low * along[axis].high));
        let bound = ERROR * (condition * along[axis].high.abs() + sum.high.abs() + UNDERFLOW);
        let least = sum.high + (low - bound);
        if least == sum.high + (low + bound) && condition < WORST_CONDITION {
            least
        } else {
            exact_coordinate([a, b], [c, d], axis)
        }
    };
    [coordinate(0), coordinate(1)]
}

#[cold]
fn exact_coordinate([a, b]: [Point; 2], [c, d]: [Point; 2], axis: usize) -> f64 {
    if let Some([level, _]) = [[a, b], [c, d]].into_iter().find(|[from, to]| from[axis] == to[axis]) {
        return level[axis];
    }
    let offset = |to: Point, from: Point| [0, 1].map(|axis| &Exact::from(to[axis]) - &Exact::from(from[axis]));
    let wedge = |p: &[Exact; 2], q: &[Exact; 2]| &(&p[0] * &q[1]) - &(&p[1] * &q[0]);
    let (along, other) = (offset(b, a), offset(d, c));
    let (top, bottom) = (wedge(&offset(c, a), &other), wedge(&along, &other));
    (&(&Exact::from(a[axis]) * &bottom) + &(&along[axis] * &top)).divided_by(&bottom)
}

/// A rounded number, and what the rounding left out.
#[derive(Clone, Copy)]
struct Double {
    high: f64,
    low: f64,
}

impl Double {
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let (high, low) = two_sum(a, b);
        Self { high, low }
    }

    #[inline]
    fn product(a: f64, b: f64) -> Self {
        Self { high: a * b, low: a.mul_add(b, -(a * b)) }
    }
}

#[inline]
fn offset(to: Point, from: Point) -> [Double; 2] {
    [Double::sum(to[0], -from[0]), Double::sum(to[1], -from[1])]
}

/// The wedge product, and the sum of the sizes of its two terms.
#[inline]
fn wedge(p: [Double; 2], q: [Double; 2]) -> (Double, f64) {
    let (left, right) = (Double::product(p[0].high, q[1].high), Double::product(p[1].high, q[0].high));
    let lead = Double::sum(left.high, -right.high);
    let mixed = (p[0].high * q[1].low + p[0].low * q[1].high) - (p[1].high * q[0].low + p[1].low * q[0].high);
    (Double::sum(lead.high, lead.low + (left.low - right.low) + mixed), left.high.abs() + right.high.abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Sign;
    use crate::geometry::predicates::orient2d;
    use dashu_ratio::RBig;

    fn rational_crossing(first: [Point; 2], second: [Point; 2]) -> Point {
        let [[a, b], [c, d]] = [first, second].map(|ends| ends.map(|point| point.map(|x| RBig::try_from(x).unwrap())));
        let side = |p: &[RBig; 2]| (&d[0] - &c[0]) * (&p[1] - &c[1]) - (&d[1] - &c[1]) * (&p[0] - &c[0]);
        let share = side(&a) / (side(&a) - side(&b));
        [0, 1].map(|axis| (&a[axis] + (&b[axis] - &a[axis]) * &share).to_f64().value())
    }

    #[test]
    fn a_crossing_is_the_rounded_rational_one_at_any_angle_and_scale() {
        let mut state = 1u64;
        let mut random = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
        };
        let mut tested = 0;
        for case in 0..6000 {
            let (scale, shift) = [(1.0, 0.0), (1.0, 1e7), (1e-160, 0.0), (1e39, 0.0)][case % 4];
            let spread = [1.0, 1e-6, 1e-12, 1e-15, 0.0][case % 5];
            let [a, b] = [[random(), random()], [random(), random()]];
            let mut ends = [a, b, a.map(|x| x + spread * random()), b.map(|x| x + spread * random())];
            if spread == 0.0 {
                ends = ends.map(|point| point.map(|_| (random() * 4.0).round()));
            }
            let [a, b, c, d] = ends.map(|point| point.map(|x| x * scale + shift));
            let straddles = |p, q, r, s| orient2d(p, q, r) * orient2d(p, q, s) == Sign::Negative;
            if straddles(a, b, c, d) && straddles(c, d, a, b) {
                assert_eq!(crossing([a, b], [c, d]), rational_crossing([a, b], [c, d]), "{a:?} {b:?} {c:?} {d:?}");
                tested += 1;
            }
        }
        assert!(tested > 1500, "{tested}");
    }
}
