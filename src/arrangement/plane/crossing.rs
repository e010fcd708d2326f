//! The point where two segments cross, correctly rounded.
//!
//! Segments through one point therefore give the same `f64` point whichever two are taken, and the points on a
//! segment keep their order. The point is computed in double-double arithmetic with an error bound, and again exactly
//! if that bound leaves two roundings possible.

use crate::geometry::predicates::ROUNDING;
use crate::geometry::{Exact, Point2, two_product, two_sum};
use wide::f64x2;

/// With `u` one rounding: each wedge is off by at most `20 u²` of its terms, the quotient by `16 u²` more, and the
/// last product and sum by `26 u²` of the step and `2 u²` of the result. Twice their total covers the terms of higher
/// order, and the rounding of the test itself.
const ERROR: f64 = 128.0 * ROUNDING * ROUNDING;
/// Added to the terms of a wedge, this covers all that they can lose by underflow.
const UNDERFLOW: f64 = 1e-250;
/// Up to this condition number, the position along the segment is known well enough for the terms of higher order to be
/// small.
const WORST_CONDITION: f64 = 1e20;

/// The segments must cross.
#[inline]
pub fn crossing([a, b]: [Point2; 2], [c, d]: [Point2; 2]) -> Point2 {
    let (along, other, gap) = (offset(b, a), offset(d, c), offset(c, a));
    let (wedges, terms) = wedges([gap, along], other);
    let ([numerator, denominator], [numerator_low, denominator_low]) = (wedges.high.to_array(), wedges.low.to_array());
    let ratio = f64x2::splat(numerator / denominator);
    let back = DoubleDoubleX2::product(ratio, f64x2::splat(denominator));
    let ratio_low = ((numerator - back.high - back.low) + numerator_low - ratio * denominator_low) / denominator;
    let condition = (terms.reduce_add() + UNDERFLOW) / denominator.abs();
    let step = DoubleDoubleX2::product(ratio, along.high);
    let sum = DoubleDoubleX2::sum(f64x2::from_array(a), step.high);
    let low = sum.low + (step.low + (ratio * along.low + ratio_low * along.high));
    let bound = ERROR * (condition * along.high.abs() + sum.high.abs() + UNDERFLOW);
    let (least, most) = ((sum.high + (low - bound)).to_array(), (sum.high + (low + bound)).to_array());
    let coordinate = |axis: usize| {
        let is_sure = least[axis] == most[axis] && condition < WORST_CONDITION;
        if is_sure { least[axis] } else { exact_coordinate([a, b], [c, d], axis) }
    };
    [coordinate(0), coordinate(1)]
}

#[cold]
fn exact_coordinate([a, b]: [Point2; 2], [c, d]: [Point2; 2], axis: usize) -> f64 {
    if let Some([level, _]) = [[a, b], [c, d]].into_iter().find(|[from, to]| from[axis] == to[axis]) {
        return level[axis];
    }
    let offset = |to: Point2, from: Point2| [0, 1].map(|axis| &Exact::from(to[axis]) - &Exact::from(from[axis]));
    let wedge = |p: &[Exact; 2], q: &[Exact; 2]| &(&p[0] * &q[1]) - &(&p[1] * &q[0]);
    let (along, other) = (offset(b, a), offset(d, c));
    let (numerator, denominator) = (wedge(&offset(c, a), &other), wedge(&along, &other));
    (&(&Exact::from(a[axis]) * &denominator) + &(&along[axis] * &numerator)).divided_by(&denominator)
}

/// Two double-double numbers, one in each SIMD lane. `low` is what rounding left out of `high`.
#[derive(Clone, Copy)]
struct DoubleDoubleX2 {
    high: f64x2,
    low: f64x2,
}

impl DoubleDoubleX2 {
    #[inline(always)]
    fn sum(a: f64x2, b: f64x2) -> Self {
        let (high, low) = two_sum(a, b);
        Self { high, low }
    }

    #[inline(always)]
    fn product(a: f64x2, b: f64x2) -> Self {
        let (high, low) = two_product(a, b);
        Self { high, low }
    }

    /// Takes the same lane from each of two values.
    #[inline(always)]
    fn lanes([first, second]: [Self; 2], lane: usize) -> Self {
        let pick = |a: f64x2, b: f64x2| f64x2::from_array([a.to_array()[lane], b.to_array()[lane]]);
        Self { high: pick(first.high, second.high), low: pick(first.low, second.low) }
    }
}

#[inline(always)]
fn offset(to: Point2, from: Point2) -> DoubleDoubleX2 {
    DoubleDoubleX2::sum(f64x2::from_array(to), -f64x2::from_array(from))
}

/// The wedge products of two vectors with a third, and the sum of the sizes of the two terms of each.
#[inline(always)]
fn wedges(p: [DoubleDoubleX2; 2], q: DoubleDoubleX2) -> (DoubleDoubleX2, f64x2) {
    let (p, q) = (
        [DoubleDoubleX2::lanes(p, 0), DoubleDoubleX2::lanes(p, 1)],
        [DoubleDoubleX2::lanes([q; 2], 0), DoubleDoubleX2::lanes([q; 2], 1)],
    );
    let (left, right) = (DoubleDoubleX2::product(p[0].high, q[1].high), DoubleDoubleX2::product(p[1].high, q[0].high));
    let lead = DoubleDoubleX2::sum(left.high, -right.high);
    let mixed = (p[0].high * q[1].low + p[0].low * q[1].high) - (p[1].high * q[0].low + p[1].low * q[0].high);
    (DoubleDoubleX2::sum(lead.high, lead.low + (left.low - right.low) + mixed), left.high.abs() + right.high.abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Sign;
    use crate::geometry::predicates::orient2d;
    use dashu_ratio::RBig;

    fn rational_crossing(first: [Point2; 2], second: [Point2; 2]) -> Point2 {
        let [[a, b], [c, d]] = [first, second].map(|ends| ends.map(|point| point.map(|x| RBig::try_from(x).unwrap())));
        let side = |p: &[RBig; 2]| (&d[0] - &c[0]) * (&p[1] - &c[1]) - (&d[1] - &c[1]) * (&p[0] - &c[0]);
        let ratio = side(&a) / (side(&a) - side(&b));
        [0, 1].map(|axis| (&a[axis] + (&b[axis] - &a[axis]) * &ratio).to_f64().value())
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
