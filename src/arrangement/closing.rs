//! Finds the edges that close the gaps of linework in the plane, such as the doors of a floor plan.
//!
//! A loose end is a point from which the linework leaves in one direction only, however often that line is drawn. A
//! wall that is drawn as an outline has none, so the two corners of its blunt end count too. All distances here are
//! rounded: they choose edges to add, and the arrangement then treats those as any others.

use super::Scene;
use crate::base::{Budget, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{add, distance_to_segment, dot, length, lerp, scale, sub, wedge};
use crate::geometry::{Bounds, BoxTree, Point2};
use smallvec::SmallVec;
use std::collections::HashSet;

/// Of the largest coordinate. Points this near each other touch at any tolerance.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// The sine of an angle within which two lines from one point are copies of each other.
const SAME_DIRECTION: f64 = 1e-6;
/// The cosine of an angle that still counts as right, and so of how far behind an end it may look.
const RIGHT_ANGLE: f64 = 0.1;
/// The cosine of the angle within which two directions are parallel.
const PARALLEL: f64 = 0.95;
/// How far to the side the opposite end of a gap may be, as a share of the gap's width. A corner gets less, since the
/// wall opposite may be thinner.
const SIDEWAYS_FOR_LINES: f64 = 0.18;
const SIDEWAYS_FOR_CORNERS: f64 = 0.02;

/// A new edge, from a vertex of the scene.
#[derive(Clone, Copy)]
pub struct ClosingEdge {
    pub from: u32,
    pub to: Point2,
}

/// A line that leaves a point.
#[derive(Clone, Copy)]
struct EndSpoke {
    direction: Point2,
    end: Point2,
    length: f64,
}

#[derive(Clone, Copy)]
struct End {
    vertex: u32,
    at: Point2,
    /// The unit vector in which its line would go on.
    ahead: Point2,
    /// It is a corner of a blunt end, and is joined only straight ahead.
    is_corner: bool,
}

struct Linework<'a> {
    points: &'a [Point2],
    segments: &'a [[u32; 2]],
    tree: BoxTree<2>,
    width: f64,
    /// What is this near a point touches it.
    touching: f64,
    /// No tolerance will land an edge that stops short of its target by a rounding error.
    is_exact: bool,
    budget: &'a Budget,
}

/// The edges that join each loose end of a scene in the plane to what lies within `width` of it. Only the
/// first `own_vertices` can be ends, and the segments among the others are mere targets.
pub fn closing_edges(
    scene: &Scene,
    own_vertices: usize,
    width: f64,
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<ClosingEdge>> {
    let points = scene.points.as_arrays::<2>();
    let segments = &scene.segments[..];
    let largest = scene.points.largest_coordinate();
    let touching = tolerance.max(ROUNDING * largest);
    let tree = BoxTree::new(segments.len(), |segment| Bounds::of(segments[segment].map(|end| points[end as usize])));
    let width = width.min(8.0 * largest) + touching;
    let linework = Linework { points, segments, tree, width, touching, is_exact: tolerance < touching, budget };

    let mut ends = linework.ends()?;
    ends.retain(|end| (end.vertex as usize) < own_vertices);
    let end_tree = BoxTree::new(ends.len(), |end| Bounds::at(ends[end].at));
    let straight = for_each(&ends, budget, |end| linework.straight_target(end, &ends, &end_tree))?;
    let reached: HashSet<_> = straight.iter().flatten().map(|&target| bits(target)).collect();
    let is_left = |(end, target): &(&End, &Option<Point2>)| {
        target.is_none() && !end.is_corner && !reached.contains(&bits(end.at))
    };
    let left: Vec<_> = ends.iter().zip(&straight).filter(is_left).map(|(end, _)| *end).collect();
    let nearest = for_each(&left, budget, |end| linework.nearest_target(end))?;

    // Two ends that face each other find the same edge.
    let mut seen = HashSet::new();
    let mut edges = Vec::new();
    for (end, target) in ends.iter().zip(straight).chain(left.iter().zip(nearest)) {
        if let Some(to) = target
            && seen.insert([bits(end.at).min(bits(to)), bits(end.at).max(bits(to))])
        {
            edges.push(ClosingEdge { from: end.vertex, to });
        }
    }
    Ok(edges)
}

fn bits(point: Point2) -> [u64; 2] {
    point.map(|x| (x + 0.0).to_bits())
}

/// Works on the items in parallel, and keeps their order.
fn for_each<T: Sync, U: Send>(items: &[T], budget: &Budget, work: impl Fn(&T) -> Result<U> + Sync) -> Result<Vec<U>> {
    let batches = budget.in_batches(items.len(), |batch| items[batch].iter().map(&work).collect::<Result<Vec<_>>>())?;
    Ok(batches.into_iter().flatten().collect())
}

impl Linework<'_> {
    /// Calls `visit` with the segments of some length whose boxes touch `bounds`.
    fn near(&self, bounds: Bounds<2>, mut visit: impl FnMut([Point2; 2])) -> Result<()> {
        let mut steps = 0;
        self.tree.visit(&bounds.grown(self.touching), |segment| {
            let [a, b] = self.segments[segment as usize].map(|end| self.points[end as usize]);
            steps += 1;
            if a != b {
                visit([a, b]);
            }
        });
        self.budget.check_if_heavy(steps)
    }

    /// The directions in which lines leave a point, but no more than three.
    fn spokes(&self, at: Point2) -> Result<SmallVec<[EndSpoke; 3]>> {
        let mut spokes = SmallVec::<[EndSpoke; 3]>::new();
        self.near(Bounds::at(at), |[a, b]| {
            if spokes.len() == 3 || distance_to_segment(at, [a, b]) > self.touching {
                return;
            }
            for (start, end) in [(a, b), (b, a)] {
                let direction = sub(end, start).map(|x| x / length(sub(end, start)));
                let spoke = EndSpoke { direction, end, length: dot(sub(end, at), direction) };
                if spoke.length <= self.touching {
                    continue;
                }
                let is_copy = |other: &EndSpoke| {
                    dot(other.direction, direction) > 0.0 && wedge(other.direction, direction).abs() <= SAME_DIRECTION
                };
                match spokes.iter().position(is_copy) {
                    Some(copy) if spokes[copy].length < spoke.length => spokes[copy] = spoke,
                    None if spokes.len() < 3 => spokes.push(spoke),
                    _ => {}
                }
            }
        })?;
        Ok(spokes)
    }

    /// In the order of their vertices, and each place once.
    fn ends(&self) -> Result<Vec<End>> {
        let mut vertices = self.segments.as_flattened().to_vec();
        vertices.sort_unstable_by_key(|&vertex| (bits(self.points[vertex as usize]), vertex));
        vertices.dedup_by_key(|vertex| bits(self.points[*vertex as usize]));
        vertices.sort_unstable();
        Ok(for_each(&vertices, self.budget, |&vertex| self.end_at(vertex))?.into_iter().flatten().collect())
    }

    fn end_at(&self, vertex: u32) -> Result<Option<End>> {
        let at = self.points[vertex as usize];
        let end = |line: EndSpoke, is_corner| End { vertex, at, ahead: scale(line.direction, -1.0), is_corner };
        Ok(match self.spokes(at)?[..] {
            [line] => Some(end(line, false)),
            [first, second] => {
                let [cap, side] = if first.length < second.length { [first, second] } else { [second, first] };
                self.is_blunt_end(cap, side)?.then(|| end(side, true))
            }
            _ => None,
        })
    }

    /// Whether `cap` runs square across the end of a wall, of which `side` is one face. The wall must be longer than it
    /// is thick, and thinner than half the gaps, so that the corners of rooms and columns are left alone.
    fn is_blunt_end(&self, cap: EndSpoke, side: EndSpoke) -> Result<bool> {
        let is_side = |spoke: &EndSpoke| {
            spoke.length > cap.length + self.touching
                && dot(spoke.direction, cap.direction).abs() <= RIGHT_ANGLE
                && dot(spoke.direction, side.direction) >= PARALLEL
        };
        if 2.0 * cap.length > self.width || !is_side(&side) {
            return Ok(false);
        }
        let opposite = self.spokes(cap.end)?;
        Ok(opposite.len() == 2 && opposite.iter().any(is_side))
    }

    /// The end that faces this one across a gap or, if a line comes first, the point where it goes on to meet that.
    fn straight_target(&self, end: &End, ends: &[End], end_tree: &BoxTree<2>) -> Result<Option<Point2>> {
        let hit = self.first_hit(end)?;
        let reach = hit.map_or(self.width, |(distance, _)| distance + self.touching);
        let mut facing = None;
        let mut steps = 0;
        end_tree.visit(&Bounds::at(end.at).grown(reach), |index| {
            let other = &ends[index as usize];
            let offset = sub(other.at, end.at);
            let along = dot(offset, end.ahead);
            let sideways = wedge(offset, end.ahead).abs();
            let slope = if end.is_corner || other.is_corner { SIDEWAYS_FOR_CORNERS } else { SIDEWAYS_FOR_LINES };
            let is_ahead = along > self.touching && along <= reach && sideways <= slope * along;
            if is_ahead && length(offset) <= self.width && dot(other.ahead, end.ahead) <= -PARALLEL {
                keep_least(&mut facing, sideways, other.at);
            }
            steps += 1;
        });
        self.budget.check_if_heavy(steps)?;
        Ok(facing.or(hit).map(|(_, point)| point))
    }

    /// The first point of the linework straight ahead, with its distance.
    fn first_hit(&self, end: &End) -> Result<Option<(f64, Point2)>> {
        let mut first = None;
        self.near(Bounds::of([end.at, add(end.at, scale(end.ahead, self.width))]), |[a, b]| {
            let mut offer = |point| {
                let along = dot(sub(point, end.at), end.ahead);
                if along > self.touching && along <= self.width {
                    keep_least(&mut first, along, point);
                }
            };
            if distance_to_segment(end.at, [a, b]) <= self.touching {
                return;
            }
            let [side_a, side_b] = [a, b].map(|point| wedge(end.ahead, sub(point, end.at)));
            if side_a.abs().min(side_b.abs()) <= self.touching {
                for (point, side) in [(a, side_a), (b, side_b)] {
                    if side.abs() <= self.touching {
                        offer(point);
                    }
                }
            } else if (side_a < 0.0) != (side_b < 0.0) {
                let crossing = lerp(a, b, side_a / (side_a - side_b));
                // An upright wall goes on upright, without a rounding error.
                let point = [0, 1].map(|axis| if end.ahead[axis] == 0.0 { end.at[axis] } else { crossing[axis] });
                offer(self.reaching(end.at, point, [a, b]));
            }
        })?;
        Ok(first)
    }

    /// The nearest point of the linework that is not behind the end, where its own line is and what it has overshot.
    fn nearest_target(&self, end: &End) -> Result<Option<Point2>> {
        let mut nearest = None;
        self.near(Bounds::at(end.at).grown(self.width), |[a, b]| {
            let share = dot(sub(end.at, a), sub(b, a)) / dot(sub(b, a), sub(b, a));
            let point = match share {
                ..=0.0 => a,
                1.0.. => b,
                _ => self.reaching(end.at, lerp(a, b, share), [a, b]),
            };
            let distance = length(sub(point, end.at));
            let is_behind = dot(sub(point, end.at), end.ahead) < -RIGHT_ANGLE * distance;
            if distance > self.touching && distance <= self.width && !is_behind {
                keep_least(&mut nearest, distance, point);
            }
        })?;
        Ok(nearest.map(|(_, point)| point))
    }

    /// A rounded `point` of a segment, moved on from `start` until it does not stop short of the segment.
    fn reaching(&self, start: Point2, point: Point2, [a, b]: [Point2; 2]) -> Point2 {
        let distance = length(sub(point, start));
        if !self.is_exact || distance <= self.touching || distance.is_nan() {
            return point;
        }
        let steps = [0.0, 1.0 / 32.0, 1.0 / 8.0, 1.0].map(|share| share * self.touching / distance);
        let mut candidates = steps.into_iter().map(|step| add(point, scale(sub(point, start), step)));
        candidates.find(|&moved| orient2d(a, b, moved) != orient2d(a, b, start)).unwrap_or(point)
    }
}

/// Ties go to the lesser point, so that the order of a search does not matter.
fn keep_least(least: &mut Option<(f64, Point2)>, key: f64, point: Point2) {
    if least.is_none_or(|known| (key, point) < known) {
        *least = Some((key, point));
    }
}
