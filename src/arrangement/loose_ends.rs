//! The loose ends of linework and the open edges of surfaces, and how far each is from what it might have met.

use super::{FacetId, GapSearch, Scene};
use crate::base::{Budget, Result};
use crate::geometry::vector::{add, cross, dot, length, lerp, scale, sub};
use crate::geometry::{Bounds, BoxTree, Point};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// The end of a polyline, or the middle of an edge that only one face has. It may yet prove to lie on another facet.
#[derive(Clone, Copy)]
pub struct LooseEnd {
    facet: FacetId,
    pub at: Point,
    /// A point well within its facet, straight behind the end.
    inner: Point,
    /// The length of the polyline, or about the width of the face.
    pub size: f64,
    /// Facets further away than this are ignored.
    radius: f64,
}

/// The loose ends of the given facets, which must be distinct.
pub fn loose_ends(scene: &Scene, facets: &[FacetId], budget: &Budget) -> Result<Vec<LooseEnd>> {
    if scene.faces.is_empty() { polyline_ends(scene, facets, budget) } else { open_edges(scene, facets, budget) }
}

/// A polyline is a sequence of segments, each of which starts where the one before ends.
fn polyline_ends(scene: &Scene, segments: &[FacetId], budget: &Budget) -> Result<Vec<LooseEnd>> {
    let end = |segment: FacetId, side: usize| scene.point(scene.segments[segment][side]);
    let neighbour = |segment: FacetId, side: usize| {
        let next = FacetId(if side == 0 { segment.0.checked_sub(1)? } else { segment.0 + 1 });
        (next.index() < scene.segments.len() && end(next, 1 - side) == end(segment, side)).then_some(next)
    };
    let mut ends = Vec::new();
    for (step, &segment) in segments.iter().enumerate() {
        budget.tick(step + 1)?;
        for side in (0..2).filter(|&side| neighbour(segment, side).is_none()) {
            let polyline = || std::iter::successors(Some(segment), |&last| neighbour(last, 1 - side));
            let (size, last) = polyline().fold((0.0, segment), |(sum, _), own| (sum + scene.facet_measure(own), own));
            let at = end(segment, side);
            if let Some(facet) = polyline().find(|&own| end(own, 1 - side) != at).filter(|_| end(last, 1 - side) != at)
            {
                let inner = lerp(at, end(facet, 1 - side), 0.5);
                ends.push(LooseEnd { facet, at, inner, size, radius: size / 2.0 });
            }
        }
    }
    Ok(ends)
}

fn open_edges(scene: &Scene, faces: &[FacetId], budget: &Budget) -> Result<Vec<LooseEnd>> {
    let key = |side: [Point; 2]| {
        let [a, b] = side.map(|point| point.map(|x| (x + 0.0).to_bits()));
        [a.min(b), a.max(b)]
    };
    let mut keys = Vec::new();
    for (step, &face) in faces.iter().enumerate() {
        budget.tick(step + 1)?;
        keys.extend(scene.face_sides(face).map(|side| fingerprint(key(side))));
    }
    keys.par_sort_unstable();
    let single: Vec<_> = keys.chunk_by(u64::eq).filter(|equals| equals.len() == 1).map(|equals| equals[0]).collect();
    let mut ends = Vec::new();
    for (step, &face) in faces.iter().enumerate().filter(|_| !single.is_empty()) {
        budget.tick(step + 1)?;
        let is_open = |side: &[Point; 2]| side[0] != side[1] && single.binary_search(&fingerprint(key(*side))).is_ok();
        let mut open = scene.face_sides(face).filter(is_open).peekable();
        if open.peek().is_none() {
            continue;
        }
        let normal = scene.area_vector(face);
        let width = 2.0 * length(normal) / scene.face_sides(face).map(|[a, b]| length(sub(b, a))).sum::<f64>();
        for [a, b] in open {
            let at = lerp(a, b, 0.5);
            let span = length(sub(b, a));
            let inwards = cross(normal, sub(b, a));
            if length(inwards) > 0.0 {
                let inner = add(at, scale(inwards, width / length(inwards)));
                ends.push(LooseEnd { facet: face, at, inner, size: span.min(4.0 * width), radius: span / 4.0 });
            }
        }
    }
    Ok(ends)
}

/// A hash of an edge, which takes a sixth of its memory. A collision only hides an open edge from the search for gaps.
fn fingerprint(ends: [[u64; 3]; 2]) -> u64 {
    // The low bits of a whole number are zero, and a multiplicative hash would keep them so.
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, ends.map(|end| end.map(|bits| bits ^ bits >> 32)))
}

/// Per end, the distance to the nearest of the `facets` ahead of it: 0 if it is within the `tolerance` of one, and
/// infinite if none is within `radius`. `None` if that takes more than `most_steps`.
pub fn gap_widths(search: &GapSearch, ends: &[LooseEnd], radius: f64, most_steps: usize) -> Result<Option<Vec<f64>>> {
    let GapSearch { scene, facets, tolerance, budget, .. } = *search;
    let radius_of = |end: &LooseEnd| end.radius.min(radius).max(tolerance);
    let tree = BoxTree::new(ends.len(), |end| Bounds::at(ends[end].at).grown(radius_of(&ends[end])));
    // The bits of floats that are not negative sort as the floats do.
    let widths: Vec<_> = ends.iter().map(|_| AtomicU64::new(f64::INFINITY.to_bits())).collect();
    // Whether the sum of all batches passes the limit does not depend on their order.
    let all_steps = AtomicUsize::new(0);
    budget.in_batches(facets.len(), |batch| {
        let Some(steps_left) = most_steps.checked_sub(all_steps.load(Relaxed)) else { return Ok(()) };
        let mut steps = 0;
        for &facet in &facets[batch] {
            let bounds = scene.facet_bounds(facet);
            let before = steps;
            tree.visit(&bounds, |index| {
                let (end, least) = (&ends[index as usize], &widths[index as usize]);
                steps += scene.corners(facet).len();
                let near = Bounds::at(end.at).grown(f64::from_bits(least.load(Relaxed)) * 1.001 + tolerance);
                if steps <= steps_left && end.facet != facet && near.overlaps(&bounds) {
                    let width = end.gap_to(scene, facet, tolerance).filter(|&width| width <= radius_of(end));
                    least.fetch_min(width.unwrap_or(f64::INFINITY).to_bits(), Relaxed);
                }
            });
            budget.check_if_heavy(steps - before)?;
            if steps > steps_left {
                break;
            }
        }
        all_steps.fetch_add(steps, Relaxed);
        Ok(())
    })?;
    let is_finished = all_steps.into_inner() <= most_steps;
    Ok(is_finished.then(|| widths.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect()))
}

impl LooseEnd {
    /// The width of the opening between this end and a facet. `None` if the end was evidently not drawn to meet it.
    fn gap_to(&self, scene: &Scene, facet: FacetId, tolerance: f64) -> Option<f64> {
        let distance_from = |point| length(sub(scene.nearest_point(facet, point), point));
        let offset = sub(scene.nearest_point(facet, self.at), self.at);
        let ahead = sub(self.at, self.inner);
        let (width, depth) = (length(offset), length(ahead));
        let runs_alongside = || depth > 4.0 * width && distance_from(self.inner) <= 2.0 * width.max(tolerance);
        if width <= tolerance {
            // A copy of the end's own facet stops where it does, and leaves it as loose as before.
            let is_copy = runs_alongside() && distance_from(add(self.at, ahead)) > 0.999 * depth;
            return (!is_copy).then_some(0.0);
        }
        // A facet behind the end is its own polyline, or one that it has overshot. A facet alongside it is the next
        // line of a hatching. Neither makes a gap.
        let is_behind = dot(offset, ahead) < -0.5 * width * depth;
        (!is_behind && !runs_alongside()).then_some(width)
    }
}
