//! The filtered predicates and the exact quotient against rational arithmetic.

use super::predicates::{in_circle, in_sphere, orient2d, orient3d};
use super::{Exact, Sign};
use dashu_ratio::{RBig, Relaxed};
use proptest::array::{uniform, uniform2, uniform5};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use std::array::from_fn;
use std::cell::RefCell;

const CASES: u32 = 1500;
/// From the largest coordinates, through those whose products underflow, to subnormal ones.
const SIZES: [f64; 10] = [1.0, 1.0, 0.1, 1e38, 1e-30, 1e-43, 1e-64, 1e-100, 1e-160, 1e-320];

fn check<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    let config = ProptestConfig { cases: CASES, failure_persistence: None, ..ProptestConfig::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let passing = |value| {
        test(value);
        Ok(())
    };
    runner.run(&strategy, passing).unwrap();
}

/// Points of a small lattice, so that many are degenerate; scaled, sheared and shifted, which rounds them; and some
/// moved by an ulp.
fn nearly_degenerate<const D: usize>() -> impl Strategy<Value = [[f64; D]; 5]> {
    let coordinate = (-1..2, -12..12);
    let frame = (uniform2(0..SIZES.len()), 0..4, 0..3, -1.0..1.0);
    (uniform5(uniform::<_, D>(coordinate)), frame).prop_map(|(points, ([size, other], kind, shifted, angle))| {
        let (sin, cos) = f64::sin_cos(if kind == 0 { angle } else { 0.0 });
        points.map(|point| {
            let mut place: [f64; D] = from_fn(|axis| f64::from(point[axis].0));
            (place[0], place[1]) = (cos * place[0] - sin * place[1], sin * place[0] + cos * place[1]);
            from_fn(|axis| {
                let x = (place[axis] + if shifted == 0 { 9.0 * angle } else { 0.0 })
                    * SIZES[if kind == 1 && axis == 0 { other } else { size }];
                if point[axis].1 == 0 { x.next_up() } else { x }
            })
        })
    })
}

fn rational(x: f64) -> Relaxed {
    Relaxed::try_from(x).unwrap()
}

/// Leibniz's formula by rows, on the columns that are left.
fn determinant(rows: &[Vec<Relaxed>], columns: &[usize]) -> Relaxed {
    let Some((row, rest)) = rows.split_first() else { return Relaxed::ONE };
    columns.iter().enumerate().fold(Relaxed::ZERO, |sum, (place, &column)| {
        let term = &row[column] * determinant(rest, &[&columns[..place], &columns[place + 1..]].concat());
        if place % 2 == 0 { sum + term } else { sum - term }
    })
}

/// The orientation of a simplex, lifted to the paraboloid if it has a corner too many for its space.
fn orientation<const D: usize>(corners: &[[f64; D]]) -> Sign {
    let lift = |corner: &[f64; D]| {
        let mut row = corner.map(rational).to_vec();
        row.push(row.iter().fold(Relaxed::ZERO, |sum, x| sum + x * x));
        row
    };
    let offset = |corner| lift(corner).into_iter().zip(lift(&corners[0])).map(|(x, origin)| x - origin).collect();
    let rows: Vec<_> = corners[1..].iter().map(offset).collect();
    determinant(&rows, &(0..rows.len()).collect::<Vec<_>>()).cmp(&Relaxed::ZERO).into()
}

/// Also requires that each of the three signs came up often.
fn assert_agrees<const D: usize>(signs: impl Fn([[f64; D]; 5]) -> [Sign; 2]) {
    let seen = RefCell::new([0; 3]);
    check(nearly_degenerate::<D>(), |points| {
        let [got, expected] = signs(points);
        assert_eq!(got, expected);
        seen.borrow_mut()[(got as i8 + 1) as usize] += 1;
    });
    assert!(seen.borrow().iter().all(|&count| count > CASES / 20), "{seen:?}");
}

#[test]
fn orientation_in_the_plane_is_exact() {
    assert_agrees(|[a, b, c, ..]| [orient2d(a, b, c), orientation(&[a, b, c])]);
}

#[test]
fn orientation_in_space_is_exact() {
    assert_agrees(|[a, b, c, d, _]| [orient3d(a, b, c, d), orientation(&[a, b, c, d])]);
}

#[test]
fn the_circle_test_is_exact() {
    assert_agrees(|[a, b, c, d, _]| [in_circle(a, b, c, d), -orientation(&[a, b, c, d])]);
}

#[test]
fn the_sphere_test_is_exact() {
    assert_agrees(|[a, b, c, d, e]| [in_sphere(a, b, c, d, e), -orientation(&[a, b, c, d, e])]);
}

#[test]
fn a_quotient_is_the_nearest_number() {
    let number = (-9.0..9.0, 0..SIZES.len(), any::<bool>())
        .prop_map(|(x, size, whole): (f64, _, _)| if whole { x.round() } else { x } * SIZES[size]);
    check(uniform::<_, 4>(number), |numbers| {
        let ([a, b, c, d], [p, q, r, s]) = (numbers.map(Exact::from), numbers.map(|x| RBig::try_from(x).unwrap()));
        if s != RBig::ZERO {
            assert_eq!((&(&a * &b) - &c).divided_by(&d), ((p * q - r) / s).to_f64().value());
        }
    });
}

#[test]
fn a_quotient_halfway_between_two_numbers_goes_to_the_even_one() {
    let middle = |a: f64| (&Exact::from(a) + &Exact::from(a.next_up())).divided_by(&Exact::from(2.0));
    assert_eq!([1.0, 1f64.next_up(), 5e-324].map(middle), [1.0, 1f64.next_up().next_up(), 1e-323]);
}

#[test]
fn a_subnormal_quotient_is_rounded_once() {
    let just_over_half = &(&Exact::from(5e-324) * &Exact::from(1e30)) + &Exact::from(5e-324);
    assert_eq!(just_over_half.divided_by(&Exact::from(2e30)), 5e-324);
}
