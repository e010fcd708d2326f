//! Finds the constrained Delaunay tetrahedron on one side of a triangle.
//!
//! Of the vertices whose tetrahedron no wall crosses, its apex is the one whose sphere reaches least far to that side.
//! Two box trees, and filters that err on the safe side, keep the search near the triangle. The choice is exact.

use super::crossing::crosses;
use super::metric::Metric;
use super::simplex::{Point, VertexId, face};
use super::subfaces::Subface;
use crate::geometry::implicit::normal_with_sizes;
use crate::geometry::predicates::{ROUNDING, orient3d};
use crate::geometry::vector::{add, dot, scale, sub};
use crate::geometry::{Bounds, BoxTree, Sign};

/// More than all the roundings of a filter add up to, as a share of the sizes of its terms.
const FILTER_ERROR: f64 = 32.0 * ROUNDING;

pub struct GiftWrapper<'a> {
    points: &'a [Point],
    metric: &'a Metric,
    subfaces: &'a [Subface],
    subface_tree: BoxTree<3>,
    candidates: Vec<VertexId>,
    candidate_tree: BoxTree<3>,
    /// The subface that last hid a vertex. It is likely to hide the next one too.
    last_obstacle: usize,
}

impl<'a> GiftWrapper<'a> {
    pub fn new(points: &'a [Point], metric: &'a Metric, subfaces: &'a [Subface], candidates: Vec<VertexId>) -> Self {
        let bounds = |subface: usize| Bounds::of(subfaces[subface].corners.map(|corner| points[corner]));
        Self {
            points,
            metric,
            subfaces,
            subface_tree: BoxTree::new(if candidates.is_empty() { 0 } else { subfaces.len() }, bounds),
            candidate_tree: BoxTree::new(candidates.len(), |at| Bounds::at(points[candidates[at]])),
            candidates,
            last_obstacle: 0,
        }
    }

    /// The apex on the side to which the triangle's normal points.
    pub fn apex(&mut self, triangle: [VertexId; 3]) -> Option<VertexId> {
        let points = self.points;
        let [a, b, c] = triangle;
        let base = triangle.map(|corner| points[corner]);
        let ahead = HalfSpace::new(base);
        let mut best: Option<(VertexId, SphereFilter)> = None;
        let mut obstacle = self.last_obstacle;
        self.candidate_tree.search(Bounds::of(base).centre(), &mut |bounds, item| {
            if !ahead.may_meet(bounds) || best.as_ref().is_some_and(|(_, sphere)| !sphere.may_meet(bounds)) {
                return false;
            }
            let Some(vertex) = item.map(|item| self.candidates[item as usize]) else { return true };
            let beats = |&(other, _): &(VertexId, SphereFilter)| {
                self.metric.is_in_sphere([base[0], base[1], base[2], points[other], points[vertex]])
            };
            if !triangle.contains(&vertex)
                && orient3d(base[0], base[1], base[2], points[vertex]) == Sign::Positive
                && best.as_ref().is_none_or(beats)
                && self.is_free([a, b, c, vertex], &mut obstacle)
            {
                best = Some((vertex, SphereFilter::new([base[0], base[1], base[2], points[vertex]], self.metric)));
            }
            true
        });
        self.last_obstacle = obstacle;
        best.map(|(vertex, _)| vertex)
    }

    /// Whether no subface crosses the tetrahedron. `obstacle` is tried first, and becomes the one that does.
    fn is_free(&self, tet: [VertexId; 4], obstacle: &mut usize) -> bool {
        let blocks = |subface: usize| crosses(tet, self.subfaces[subface].corners, self.points);
        if blocks(*obstacle) {
            return false;
        }
        let corners = tet.map(|corner| self.points[corner]);
        let around = Bounds::of(corners);
        let sides = [0, 1, 2, 3].map(|slot| HalfSpace::new(face(corners, slot)));
        let mut is_free = true;
        self.subface_tree.search(corners[0], &mut |bounds, item| {
            let is_near = is_free && around.overlaps(bounds) && sides.iter().all(|side| side.may_meet(bounds));
            if let Some(subface) = item.filter(|&subface| is_near && blocks(subface as usize)) {
                is_free = false;
                *obstacle = subface as usize;
            }
            is_near
        });
        is_free
    }
}

/// The side of a triangle to which its normal points.
struct HalfSpace {
    origin: Point,
    normal: Point,
    errors: Point,
}

impl HalfSpace {
    fn new(triangle: [Point; 3]) -> Self {
        let (normal, sizes) = normal_with_sizes(triangle);
        Self { origin: triangle[0], normal, errors: scale(sizes, FILTER_ERROR) }
    }

    #[inline]
    fn may_meet(&self, bounds: &Bounds<3>) -> bool {
        let [low, high] = [bounds.min, bounds.max].map(|corner| sub(corner, self.origin));
        let most = |axis: usize| {
            let height = |x: f64| self.normal[axis] * x + self.errors[axis] * x.abs();
            height(low[axis]).max(height(high[axis]))
        };
        most(0) + most(1) + most(2) >= 0.0
    }
}

/// The points at an offset `x` from `origin` for which `square * |x|² < linear · x`. Unlike a centre and a
/// radius, this form has small errors even for a flat tetrahedron.
struct SphereFilter {
    origin: Point,
    square: f64,
    linear: Point,
    errors: Point,
}

impl SphereFilter {
    /// It holds every point that is in the sphere of the tetrahedron.
    fn new([origin, others @ ..]: [Point; 4], metric: &Metric) -> Self {
        let mut linear = [0.0; 3];
        let mut errors = [0.0; 3];
        let mut volume = 0.0;
        let mut volume_error = 0.0;
        for at in 0..3 {
            let [corner, next, last] = [0, 1, 2].map(|step| others[(at + step) % 3]);
            let offset = sub(corner, origin);
            let (normal, sizes) = normal_with_sizes([origin, next, last]);
            linear = add(linear, scale(normal, metric.squared_length(offset)));
            errors = add(errors, scale(sizes, FILTER_ERROR * dot(offset, offset)));
            volume = dot(offset, normal);
            volume_error = FILTER_ERROR * dot(offset.map(f64::abs), sizes);
        }
        let square = ((volume - volume_error) * (1.0 - 3.0 * metric.strength)).max(f64::MIN_POSITIVE);
        Self { origin, square, linear, errors }
    }

    #[inline]
    fn may_meet(&self, bounds: &Bounds<3>) -> bool {
        let [low, high] = [bounds.min, bounds.max].map(|corner| sub(corner, self.origin));
        let least = |axis: usize| {
            let x = (self.linear[axis] / (2.0 * self.square)).clamp(low[axis], high[axis]);
            (self.square * x - self.linear[axis]) * x - self.errors[axis] * low[axis].abs().max(high[axis].abs())
        };
        least(0) + least(1) + least(2) <= 0.0
    }
}
