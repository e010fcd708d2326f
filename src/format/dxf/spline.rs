//! Splines as cubic Béziers. Those of degree 3 or less with equal weights convert exactly, and others are fitted.

use super::frame::unit;
use super::groups::Fields;
use super::path::Path;
use crate::base::{Budget, Code, Result};
use crate::geometry::vector::{add, largest_magnitude, length, lerp, scale, sub};
use crate::geometry::{Bounds, Point, RELATIVE_TOLERANCE};

/// The work for a span grows with the cube of the degree. CAD programs stop at 11.
const HIGHEST_DEGREE: usize = 25;
/// A fitted cubic strays by at most this share of the size of its span.
const FIT_ERROR: f64 = 1e-7;
const MOST_HALVINGS: u32 = 10;
/// Each sweep over the equations of the tangents halves their error at least, so these reach the precision of `f64`.
const SWEEPS: usize = 56;

/// A point times its weight, and the weight.
type Weighted = [f64; 4];

/// The codes of a spline's groups, which differ between the entity and the edge of a hatch.
pub struct SplineCodes {
    pub degree: i32,
    pub weight: i32,
}

/// Reads a spline by its control points, or else by its fit points.
pub fn spline(fields: Fields, codes: &SplineCodes, is_closed: bool, budget: &Budget) -> Result<Path> {
    let controls = fields.points(10)?;
    if controls.is_empty() {
        let tangents = [unit(fields.point(12)?), unit(fields.point(13)?)];
        return interpolated(fields.points(11)?, tangents, is_closed, budget);
    }
    let refusal = |detail: String| fields.0[0].place.error(Code::Malformed, format!("the spline {detail}"));
    let count = controls.len();
    let degree = fields.number_or(codes.degree, 3.0)? as usize;
    if !(1..=HIGHEST_DEGREE).contains(&degree) {
        return Err(refusal(format!("has degree {degree}, and must have 1 to {HIGHEST_DEGREE}")));
    }
    let mut knots = fields.numbers(40)?;
    if knots.is_empty() && count > degree {
        knots = (0..=count + degree).map(|knot| knot.clamp(degree, count) as f64).collect();
    }
    if count <= degree || knots.len() != count + degree + 1 {
        let knots = knots.len();
        return Err(refusal(format!("has {count} control points and {knots} knots, which do not fit degree {degree}")));
    }
    if !knots.is_sorted() {
        return Err(refusal("has knots that do not rise".to_owned()));
    }
    let mut weights = fields.numbers(codes.weight)?;
    if weights.iter().all(|&weight| weight == weights[0]) {
        weights.clear();
    } else if weights.len() != count || weights.iter().any(|&weight| weight <= 0.0) {
        return Err(refusal(format!("needs a positive weight for each of its {count} control points")));
    }
    BSpline { degree, knots, controls, weights }.path(budget)
}

struct BSpline {
    degree: usize,
    knots: Vec<f64>,
    controls: Vec<Point>,
    /// Empty unless it is rational.
    weights: Vec<f64>,
}

impl BSpline {
    fn path(&self, budget: &Budget) -> Result<Path> {
        let mut path = Path::default();
        for span in (self.degree..self.controls.len()).filter(|&span| self.knots[span] < self.knots[span + 1]) {
            budget.tick(span * self.degree * self.degree)?;
            let bezier: Vec<_> = (0..=self.degree).map(|ends| self.blossom(span, ends)).collect();
            let points: Vec<_> = bezier.iter().map(|&control| projected(control)).collect();
            if path.commands.is_empty() {
                path.move_to(points[0]);
            }
            match points[..] {
                [_, end] => path.line_to(end),
                [_, first, second, end] if self.weights.is_empty() => path.cubic_to([first, second, end]),
                _ => {
                    let noise = RELATIVE_TOLERANCE * largest_magnitude(points.as_flattened());
                    let error = noise.max(FIT_ERROR * Bounds::of(points).longest_side());
                    push_fitted(&bezier, error, MOST_HALVINGS, &mut path);
                    budget.check()?;
                    budget.admit_cells(2 * path.commands.len(), "a spline")?;
                }
            }
        }
        Ok(path)
    }

    /// Control point number `ends` of a span's Bézier form. It is found by de Boor's algorithm, with the span's end as
    /// the parameter in the first `ends` rounds, and its start in the others.
    fn blossom(&self, span: usize, ends: usize) -> Weighted {
        let first = span - self.degree;
        let mut points = [[0.0; 4]; HIGHEST_DEGREE + 1];
        for (at, point) in (first..=span).zip(&mut points) {
            let [x, y, z] = self.controls[at];
            *point = scale([x, y, z, 1.0], self.weights.get(at).copied().unwrap_or(1.0));
        }
        for round in 1..=self.degree {
            let parameter = self.knots[if round <= ends { span + 1 } else { span }];
            for at in (round..=self.degree).rev() {
                let [low, high] = [self.knots[first + at], self.knots[span + at + 1 - round]];
                // The last control point of a clamped spline must come out exactly, to meet the entity that follows.
                if parameter < high {
                    points[at] = lerp(points[at - 1], points[at], (parameter - low) / (high - low));
                }
            }
        }
        points[self.degree]
    }
}

fn projected([x, y, z, weight]: Weighted) -> Point {
    [x / weight, y / weight, z / weight]
}

/// Adds cubics that follow a rational Bézier. Each has the ends of a piece of it, and its derivatives there.
fn push_fitted(bezier: &[Weighted], error: f64, halvings: u32, path: &mut Path) {
    let degree = bezier.len() - 1;
    let handle =
        |end: Weighted, next: Weighted| lerp(projected(end), projected(next), degree as f64 / 3.0 * next[3] / end[3]);
    let cubic = [
        projected(bezier[0]),
        handle(bezier[0], bezier[1]),
        handle(bezier[degree], bezier[degree - 1]),
        projected(bezier[degree]),
    ];
    let fits = |&share: &f64| length(sub(projected(split(bezier, share)[1][0]), split(&cubic, share)[1][0])) <= error;
    if halvings == 0 || [0.25, 0.5, 0.75].iter().all(fits) {
        path.cubic_to([cubic[1], cubic[2], cubic[3]]);
    } else {
        split(bezier, 0.5).iter().for_each(|half| push_fitted(half, error, halvings - 1, path));
    }
}

/// The two parts of a Bézier, by de Casteljau's algorithm.
fn split<const D: usize>(bezier: &[[f64; D]], share: f64) -> [Vec<[f64; D]>; 2] {
    let mut first = Vec::with_capacity(bezier.len());
    let mut second = bezier.to_vec();
    for count in (0..bezier.len()).rev() {
        first.push(second[0]);
        for at in 0..count {
            second[at] = lerp(second[at], second[at + 1], share);
        }
    }
    [first, second]
}

/// The cubic spline through the points, with the length of the chords as its parameter. An end without a tangent has
/// no curvature.
fn interpolated(
    mut points: Vec<Point>,
    tangents: [Option<Point>; 2],
    is_closed: bool,
    budget: &Budget,
) -> Result<Path> {
    if is_closed {
        points.extend(points.first().copied());
    }
    points.dedup();
    let mut path = Path::default();
    if points.len() < 2 {
        return Ok(path);
    }
    let last = points.len() - 1;
    let chords: Vec<_> = points.windows(2).map(|ends| sub(ends[1], ends[0])).collect();
    let lengths: Vec<_> = chords.iter().map(|&[x, y, z]| x.hypot(y).hypot(z)).collect();
    let slopes: Vec<_> = chords.iter().map(|&chord| unit(chord).unwrap_or_default()).collect();
    let mut derivatives = vec![[0.0; 3]; points.len()];
    for _ in 0..SWEEPS {
        budget.check_if_heavy(points.len())?;
        for at in 0..=last {
            // The derivative at which a side has no curvature here, given that at its other end.
            let natural = |side: usize, other: usize| scale(sub(scale(slopes[side], 3.0), derivatives[other]), 0.5);
            derivatives[at] = if at == 0 && !is_closed {
                tangents[0].unwrap_or_else(|| natural(0, 1))
            } else if at == last && !is_closed {
                tangents[1].unwrap_or_else(|| natural(last - 1, last - 1))
            } else if at == last {
                derivatives[0]
            } else {
                let before = (at + last - 1) % last;
                lerp(natural(before, before), natural(at, at + 1), lengths[before] / (lengths[before] + lengths[at]))
            };
        }
    }
    path.move_to(points[0]);
    for (side, length) in lengths.iter().enumerate() {
        let handle = |at: usize, sign: f64| add(points[at], scale(derivatives[at], sign * length / 3.0));
        path.cubic_to([handle(side, 1.0), handle(side + 1, -1.0), points[side + 1]]);
    }
    Ok(path)
}
