//! The raw offset curves of rings, polylines and points.
//!
//! Each side is moved to its right, and the gaps at convex corners are filled by the join. At a concave corner the curve
//! could run back to the corner itself and out again, along two spokes. It would then be the sum of the region, a strip
//! on each side and a wedge at each convex corner, and so wind positively round just their union. But those long spokes
//! cross each other very often.
//!
//! The curve may cut across a concave corner instead. With arcs for all corners it is the convolution of the ring and a
//! disc, which winds round a point once for each piece of the region in the disc at that point, less once for each hole.
//! That is still positive wherever the disc meets the region, unless a whole ring fits in the disc. So only such small
//! rings keep their spokes, and bevels, which do not cover the disc.

use super::lines::Lines;
use super::sides::{Side, push_bridged};
use crate::arrangement::{Region, RegionId, Rule, Scene};
use crate::base::{Budget, Result};
use crate::complex::Complex;
use crate::geometry::vector::{add, dot, scale, sub, wedge};
use crate::geometry::{Bounds, Point2, Points};
use crate::model::{Join, Offset};
use std::f64::consts::TAU;

/// A miter is cut off at this many times the distance from its corner.
const MITER_LIMIT: f64 = 5.0;
/// The points of the curves are admitted in lots of this size.
const POINTS_PER_CHECK: usize = 1024;

/// A scene under construction, with a region for each face, polyline and point.
pub struct RawCurves<'a> {
    radius: f64,
    shrinks: bool,
    join: Join,
    /// The greatest angle that a chord spans.
    step: f64,
    points: Vec<Point2>,
    /// Where the curve under construction starts among the points.
    start: usize,
    /// The number of points at which the budget is next consulted.
    next_check: usize,
    scene: Scene,
    budget: &'a Budget,
}

impl<'a> RawCurves<'a> {
    pub fn new(offset: Offset, step: f64, budget: &'a Budget) -> Self {
        Self {
            radius: offset.distance.abs(),
            shrinks: offset.distance < 0.0,
            join: offset.join,
            step,
            points: Vec::new(),
            start: 0,
            next_check: 0,
            scene: Scene::default(),
            budget,
        }
    }

    pub fn into_scene(self) -> Scene {
        Scene { points: Points::from_arrays(self.points), ..self.scene }
    }

    pub fn add_region(&mut self, region: &Complex) -> Result<()> {
        let points = region.points.as_arrays::<2>();
        for face in 0..region.cells.faces.len() {
            for (position, edges) in region.cells.faces.loops_of(face).enumerate() {
                let mut ring: Vec<_> = edges.iter().map(|&edge| points[region.cells.tail(edge) as usize]).collect();
                // A ring that moves inwards, and is too narrow to hold a disc, vanishes.
                let moves_inwards = (position == 0) == self.shrinks;
                if moves_inwards && extent(ring.iter().copied()).iter().any(|&side| side <= 2.0 * self.radius) {
                    // An outline takes its holes with it.
                    if position == 0 {
                        break;
                    }
                    continue;
                }
                if self.shrinks {
                    ring.reverse();
                }
                self.add_ring(&ring)?;
            }
            self.close_region();
        }
        Ok(())
    }

    pub fn add_lines(&mut self, lines: &Lines) -> Result<()> {
        for line in lines.polylines.iter() {
            let last = line.len() - 1;
            let back = line[1..].iter().rev().copied();
            if line[0] == line[last] {
                self.add_ring(&line[..last])?;
                self.add_ring(&back.collect::<Vec<_>>())?;
            } else {
                // An open line is a ring without area, there and back.
                self.add_ring(&line[..last].iter().copied().chain(back).collect::<Vec<_>>())?;
            }
            self.close_region();
        }
        for &point in &lines.points {
            self.push(add(point, [self.radius, 0.0]));
            self.push_arc(point, [1.0, 0.0], TAU)?;
            self.close_curve();
            self.close_region();
        }
        Ok(())
    }

    fn add_ring(&mut self, ring: &[Point2]) -> Result<()> {
        let mut sides = Vec::with_capacity(ring.len());
        for side in crate::complex::sides(ring).map(Side::straight) {
            if self.join == Join::Round {
                push_bridged(&mut sides, side, self.radius);
            } else {
                sides.push(side);
            }
        }
        let may_fit_in_disc =
            extent(sides.iter().map(|side| side.ends[0])).iter().all(|&side| side <= 2.0 * self.radius);
        // The chords at a convex corner fall short of its arc. A concave corner must cut across no further out than
        // they do, or the two would not cancel, and would leave a thin hole deep in the result.
        let spoke_end =
            if may_fit_in_disc || self.join == Join::Bevel { 0.0 } else { self.radius * (0.5 * self.step).cos() };
        for (before, after) in sides.iter().zip(sides.iter().cycle().skip(1)) {
            self.admit(0)?;
            if wedge(before.normals[1], after.normals[0]) < 0.0 {
                self.push_concave_corner(before, after, spoke_end);
            } else {
                self.push_convex_corner(before, after)?;
            }
        }
        self.close_curve();
        Ok(())
    }

    /// `spoke_end` is the distance from the corner at which the curve cuts across.
    fn push_concave_corner(&mut self, before: &Side, after: &Side, spoke_end: f64) {
        let corner = after.ends[0];
        let [from, to] = [before.normals[1], after.normals[0]];
        // The moved sides cross at the radius times the tangent of half the turn from their ends. Each may give up half.
        let room = 0.5 * before.length.min(after.length);
        if are_straight(before, after) && self.radius * wedge(to, from) < room * (1.0 + dot(from, to)) {
            self.push_miter(corner, from, to);
        } else {
            self.push(before.moved(1, self.radius));
            self.push(add(corner, scale(from, spoke_end)));
            self.push(add(corner, scale(to, spoke_end)));
            self.push(after.moved(0, self.radius));
        }
    }

    fn push_convex_corner(&mut self, before: &Side, after: &Side) -> Result<()> {
        let corner = after.ends[0];
        let [from, to] = [before.normals[1], after.normals[0]];
        let turn = wedge(from, to).abs().atan2(dot(from, to));
        let is_end_of_line = before.ends[0] == after.ends[1];
        match if is_end_of_line { Join::Round } else { self.join } {
            // The miter of so slight a turn is within the flatness, and keeps a fine curve from doubling its points.
            Join::Round if turn <= 0.5 * self.step && are_straight(before, after) => self.push_miter(corner, from, to),
            Join::Round => {
                self.push(before.moved(1, self.radius));
                self.push_arc(corner, from, turn)?;
                self.push(after.moved(0, self.radius));
            }
            Join::Miter if MITER_LIMIT * (0.5 * turn).cos() >= 1.0 => self.push_miter(corner, from, to),
            Join::Miter => {
                let (sin, cos) = (0.5 * turn).sin_cos();
                let reach = self.radius * (MITER_LIMIT - cos) / sin;
                self.push(add(before.moved(1, self.radius), scale([-from[1], from[0]], reach)));
                self.push(sub(after.moved(0, self.radius), scale([-to[1], to[0]], reach)));
            }
            Join::Bevel => {
                self.push(before.moved(1, self.radius));
                self.push(after.moved(0, self.radius));
            }
        }
        Ok(())
    }

    /// Adds the point where two sides with these normals meet once they are moved.
    fn push_miter(&mut self, corner: Point2, from: Point2, to: Point2) {
        self.push(add(corner, scale(add(from, to), self.radius / (1.0 + dot(from, to)))));
    }

    /// Adds the points between the ends of an arc that turns counter-clockwise from the direction `[x, y]`.
    fn push_arc(&mut self, centre: Point2, [x, y]: Point2, turn: f64) -> Result<()> {
        let chords = (turn / self.step).ceil();
        self.admit(chords as usize)?;
        for chord in 1..chords as usize {
            let (sin, cos) = (turn * chord as f64 / chords).sin_cos();
            self.push(add(centre, scale([x * cos - y * sin, x * sin + y * cos], self.radius)));
        }
        Ok(())
    }

    fn push(&mut self, point: Point2) {
        if self.points[self.start..].last() != Some(&point) {
            self.points.push(point);
        }
    }

    /// Admits the points so far and `more`, each with its edge.
    fn admit(&mut self, more: usize) -> Result<()> {
        let count = self.points.len().saturating_add(more);
        if count >= self.next_check {
            self.next_check = count.saturating_add(POINTS_PER_CHECK);
            self.budget.check()?;
            self.budget.admit_cells(count.saturating_mul(2), "the offset, at this `flatness`,")?;
        }
        Ok(())
    }

    fn close_curve(&mut self) {
        if self.shrinks {
            self.points[self.start..].reverse();
        }
        let [first, end] = [self.start as u32, self.points.len() as u32];
        let next = |point: u32| if point + 1 == end { first } else { point + 1 };
        self.scene.segments.extend((first..end).map(|point| [point, next(point)]));
        self.start = self.points.len();
    }

    /// Makes a region of the curves since the last one, if there are any.
    fn close_region(&mut self) {
        let scene = &mut self.scene;
        if scene.bounded.len() < scene.segments.len() {
            scene.bounded.resize(scene.segments.len(), RegionId::new(scene.regions.len()));
            scene.regions.push(Region::new(Rule::Positive));
        }
    }
}

fn are_straight(before: &Side, after: &Side) -> bool {
    before.centre.is_none() && after.centre.is_none()
}

/// The width and height of the box round some points.
fn extent(points: impl Iterator<Item = Point2>) -> [f64; 2] {
    let bounds = Bounds::of(points);
    sub(bounds.max, bounds.min)
}
