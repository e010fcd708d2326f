//! Fits a path with lines and circular arcs. A curve is halved until a biarc, which is two arcs with a common tangent,
//! matches each part.

use super::segment::{Pose, StrokeSegment, Subpath, angle_between, rotated, unit};
use crate::base::{Budget, Result};
use crate::geometry::RELATIVE_TOLERANCE;
use crate::geometry::vector::{add, dot, largest_magnitude, length, lerp, scale, sub};
use crate::model::drawing::curve::{Curve, CurveKind, curves};
use crate::model::drawing::{PathCommand, Stroke};
use kurbo::Affine;

/// The most radians between the chord of a biarc and its tangent at either end. It admits a quarter circle.
const STEEPEST_END: f64 = 1.0;
/// A biarc is compared with the curve at the points that divide it into so many parts.
const SAMPLES: usize = 8;
/// A curve is halved at most so many times, which bounds the recursion.
const MOST_HALVINGS: usize = 40;
/// The cells that a segment counts as, with the commands that it adds to the outline.
const CELLS_PER_SEGMENT: usize = 4;

pub fn fit(
    path: &[PathCommand],
    transform: Affine,
    stroke: &Stroke,
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<Subpath>> {
    let mut fitter = Fitter { stroke, tolerance, budget, segments: Vec::new(), command: 0, count: 0 };
    let mut subpaths = Vec::new();
    let mut from = [0.0; 2];
    let mut largest: f64 = 0.0;
    for (index, (command, curve)) in path.iter().zip(curves(path, transform)).enumerate() {
        budget.tick(index + 1)?;
        largest = largest.max(largest_magnitude(&curve.end));
        fitter.command = index;
        // No fit can be closer than the rounding of the coordinates.
        fitter.tolerance = tolerance.max(4.0 * f64::EPSILON * largest);
        fitter.add_curve(from, &curve, RELATIVE_TOLERANCE * largest)?;
        from = curve.end;

        let is_closed = matches!(command, PathCommand::Close);
        let is_last = is_closed || matches!(path.get(index + 1), None | Some(PathCommand::Move(_)));
        if is_last && !matches!(command, PathCommand::Move(_)) {
            // A subpath without length is drawn as a dot, which has caps even if it is closed.
            let is_dot = fitter.segments.is_empty();
            if is_dot {
                let pose = Pose { point: from, tangent: [1.0, 0.0] };
                fitter.add(pose, pose)?;
            }
            subpaths.push(Subpath { segments: std::mem::take(&mut fitter.segments), is_closed: is_closed && !is_dot });
        }
    }
    Ok(subpaths)
}

/// A pose on a curve, and the curve's parameter there.
#[derive(Clone, Copy)]
struct Sample {
    parameter: f64,
    pose: Pose,
}

struct Fitter<'a> {
    stroke: &'a Stroke,
    tolerance: f64,
    budget: &'a Budget,
    /// The segments of the present subpath.
    segments: Vec<StrokeSegment>,
    /// The index of the command that is being fitted.
    command: usize,
    /// The number of segments in all subpaths so far.
    count: usize,
}

impl Fitter<'_> {
    /// A curve no larger than `rounding` is left out. Its direction means nothing, and would raise a miter where a
    /// path of relative commands returns to its start.
    fn add_curve(&mut self, from: [f64; 2], curve: &Curve, rounding: f64) -> Result<()> {
        let is_at_start = |point: &[f64; 2]| length(sub(*point, from)) <= rounding;
        match &curve.kind {
            CurveKind::Jump => Ok(()),
            CurveKind::Straight if is_at_start(&curve.end) => Ok(()),
            CurveKind::Bezier(controls) if controls.iter().all(is_at_start) => Ok(()),
            CurveKind::Straight => {
                let tangent = unit(sub(curve.end, from));
                self.add(Pose { point: from, tangent }, Pose { point: curve.end, tangent })
            }
            CurveKind::Bezier(controls) => self.add_smooth([from, curve.end], &|at| bezier_pose(controls, at)),
            CurveKind::Arc(arc) => self.add_smooth([from, curve.end], &|at| {
                let (point, velocity) = arc.point_and_velocity(at);
                Pose { point, tangent: unit(velocity) }
            }),
        }
    }

    /// `curve` takes a parameter from 0 to 1. The ends are given apart, so that they stay as typed.
    fn add_smooth(&mut self, [from, to]: [[f64; 2]; 2], curve: &dyn Fn(f64) -> Pose) -> Result<()> {
        let first = Sample { parameter: 0.0, pose: Pose { point: from, ..curve(0.0) } };
        let last = Sample { parameter: 1.0, pose: Pose { point: to, ..curve(1.0) } };
        self.add_part(curve, [first, last], 0)
    }

    fn add_part(&mut self, curve: &dyn Fn(f64) -> Pose, [first, last]: [Sample; 2], halvings: usize) -> Result<()> {
        let [start, end] = [first.pose, last.pose];
        let parameter_at = |share: f64| first.parameter + share * (last.parameter - first.parameter);
        let inner: [Pose; SAMPLES - 1] =
            std::array::from_fn(|at| curve(parameter_at((at + 1) as f64 / SAMPLES as f64)));
        if let Some(joint) = biarc_joint(start, end) {
            let arcs =
                [StrokeSegment::between(start, joint, self.command), StrokeSegment::between(joint, end, self.command)];
            let is_past_joint = |pose: &Pose| dot(sub(pose.point, joint.point), joint.tangent) > 0.0;
            if inner.iter().all(|pose| self.is_near(&arcs[usize::from(is_past_joint(pose))], *pose)) {
                let is_one_arc = (arcs[0].turn - arcs[1].turn).abs() < 1e-9;
                return if is_one_arc { self.add(start, end) } else { self.add_two(start, joint, end) };
            }
        }
        let is_tiny = inner.iter().chain([&end]).all(|pose| length(sub(pose.point, start.point)) <= self.tolerance);
        if is_tiny || halvings == MOST_HALVINGS {
            // This is a cusp, where the stroke turns on the spot.
            let tangent = rotated(start.tangent, angle_between(start.tangent, end.tangent) / 2.0);
            return self.add_two(start, Pose { point: lerp(start.point, end.point, 0.5), tangent }, end);
        }
        let middle = Sample { parameter: parameter_at(0.5), pose: inner[SAMPLES / 2 - 1] };
        self.add_part(curve, [first, middle], halvings + 1)?;
        self.add_part(curve, [middle, last], halvings + 1)
    }

    fn is_near(&self, segment: &StrokeSegment, pose: Pose) -> bool {
        let (distance, angle) = segment.deviation(pose);
        // A wrong tangent moves the side of the stroke only to second order, but the end of a dash to first order.
        let swing = if self.stroke.dashes.is_some() { angle } else { angle * angle / 2.0 };
        angle < STEEPEST_END && distance + swing * self.stroke.width / 2.0 <= self.tolerance
    }

    fn add_two(&mut self, start: Pose, joint: Pose, end: Pose) -> Result<()> {
        self.add(start, joint)?;
        self.add(joint, end)
    }

    fn add(&mut self, start: Pose, end: Pose) -> Result<()> {
        const LOT: usize = 256;
        self.count += 1;
        if self.count.is_multiple_of(LOT) {
            self.budget.check()?;
            self.budget.hold_cells(LOT * CELLS_PER_SEGMENT, "the painted drawing")?;
        }
        self.segments.push(StrokeSegment::between(start, end, self.command));
        Ok(())
    }
}

/// Where the two arcs of equal chords meet that lead from one pose to another, unless an end is too steep.
fn biarc_joint(start: Pose, end: Pose) -> Option<Pose> {
    let chord = sub(end.point, start.point);
    let [first, last] = [start, end].map(|pose| angle_between(chord, pose.tangent));
    if chord == [0.0; 2] || first.abs().max(last.abs()) > STEEPEST_END {
        return None;
    }
    let lean = (first - last) / 4.0;
    let point = add(start.point, scale(rotated(chord, lean), 0.5 / lean.cos()));
    Some(Pose { point, tangent: rotated(unit(chord), -(first + last) / 2.0) })
}

fn bezier_pose(&[a, b, c, d]: &[[f64; 2]; 4], at: f64) -> Pose {
    let quadratic = |a, b, c| lerp(lerp(a, b, at), lerp(b, c, at), at);
    let mut velocity = quadratic(sub(b, a), sub(c, b), sub(d, c));
    if at == 0.0 {
        // A control point that lies on its end gives no direction, so the next one does.
        velocity = sub([b, c].into_iter().find(|&control| control != a).unwrap_or(d), a);
    } else if at == 1.0 {
        velocity = sub(d, [c, b].into_iter().find(|&control| control != d).unwrap_or(a));
    }
    Pose { point: lerp(quadratic(a, b, c), quadratic(b, c, d), at), tangent: unit(velocity) }
}
