//! Clips a large scene in the plane to the surroundings of a window.
//!
//! Each region is clipped to a rectangular frame round the window, one side at a time as in the Sutherland-Hodgman
//! method. This keeps its winding numbers inside the frame. The frame is large enough to hold the whole of every
//! segment that comes near the window, so the rounded points on the frame bend no segment that appears in a result.

use crate::arrangement::bound::snapping_limit;
use crate::arrangement::{FacetId, RegionId, Rule, Scene};
use crate::base::{BATCH, Budget, Lists, Result};
use crate::geometry::vector::{lerp, sub, wedge};
use crate::geometry::{Bounds, Point2, Points};
use rayon::prelude::*;
use std::ops::Range;

/// A segment of the scene or a piece of one. Along the frame, its facet is `NONE`.
#[derive(Clone, Copy)]
struct ClippedSegment {
    ends: [Point2; 2],
    facet: FacetId,
}

/// The points whose coordinate on `axis` is above `level` if `side` is 1, or below it if `side` is -1.
#[derive(Clone, Copy)]
struct HalfPlane {
    axis: usize,
    level: f64,
    side: f64,
}

/// The scene's points and facets near the window, with their sources. `None` if that would save little.
pub fn clipped(
    scene: &Scene,
    window: &Bounds<2>,
    tolerance: f64,
    budget: &Budget,
) -> Result<Option<(Scene, Lists<FacetId>)>> {
    if scene.segments.len() <= BATCH {
        return Ok(None);
    }
    // Two things that are further apart than this cannot be snapped together.
    let window = window.grown(4.0 * snapping_limit(tolerance, scene.points.largest_coordinate()));
    let points = scene.points.as_arrays::<2>();
    let sample = scene.segments.iter().step_by(scene.segments.len() / 256);
    if sample.filter(|ends| window.overlaps(&Bounds::at(points[ends[0] as usize]))).count() > 128 {
        return Ok(None);
    }
    let facets = scene.facets_by_region();
    let clipper = Clipper::new(scene, &facets, window);
    let items: Vec<_> = scene.items().chain(std::iter::once(scene.regions.len()..facets.len())).collect();
    let clip = |regions: Range<usize>| budget.check().map(|()| clipper.clip_item(regions));
    let kept = items.into_par_iter().map(clip).collect::<Result<Vec<_>>>()?;

    let mut smaller = Scene::default();
    let mut sources = Lists::default();
    let mut ends = Vec::new();
    for (region, pieces) in kept.iter().flatten() {
        for piece in pieces {
            smaller.segments.push([ends.len() as u32, ends.len() as u32 + 1]);
            ends.extend(piece.ends);
            sources.push(Some(piece.facet).filter(|&facet| facet != FacetId::NONE));
        }
        let region = if *region < scene.regions.len() { RegionId::new(*region) } else { RegionId::NONE };
        smaller.bounded.resize(smaller.segments.len(), region);
    }
    smaller.points = Points::from_arrays(ends);
    Ok(Some((smaller, sources)))
}

struct Clipper<'a> {
    scene: &'a Scene,
    /// The facets of each region, and last those of no region.
    facets: &'a Lists<FacetId>,
    /// The box round each region.
    bounds: Vec<Bounds<2>>,
    window: Bounds<2>,
    frame: Bounds<2>,
}

impl<'a> Clipper<'a> {
    fn new(scene: &'a Scene, facets: &'a Lists<FacetId>, window: Bounds<2>) -> Self {
        let mut clipper = Self { scene, facets, bounds: Vec::new(), window, frame: window };
        // Returns the box round a region, and the box round as much of it as the frame must hold. The frame holds a
        // hole whole, because a ring is known to be a hole only by where it overlaps its outline.
        let survey = |region: usize| {
            let boxes = clipper.pieces(region).map(|piece| Bounds::of(piece.ends));
            let (all, near) = boxes.fold((Bounds::EMPTY, Bounds::EMPTY), |(all, near), bounds| {
                (all.union(&bounds), if bounds.overlaps(&window) { near.union(&bounds) } else { near })
            });
            let is_hole = scene.regions.get(region).is_some_and(|region| region.rule == Rule::Ring);
            (all, if is_hole && all.overlaps(&window) { all } else { near })
        };
        let (bounds, held): (Vec<_>, Vec<_>) = (0..facets.len()).into_par_iter().map(survey).unzip();
        let held = held.iter().fold(window, |all, bounds| all.union(bounds));
        clipper.bounds = bounds;
        clipper.frame = held.grown(held.longest_side() / 2.0);
        clipper
    }

    fn pieces(&self, region: usize) -> impl Iterator<Item = ClippedSegment> {
        let (segments, points) = (&self.scene.segments, self.scene.points.as_arrays());
        let piece = |&facet: &FacetId| ClippedSegment { ends: segments[facet].map(|end| points[end as usize]), facet };
        self.facets[region].iter().map(piece)
    }

    /// What is left of each region of an item.
    fn clip_item(&self, regions: Range<usize>) -> Vec<(usize, Vec<ClippedSegment>)> {
        let whole = |region: usize| (region, self.pieces(region).collect());
        let is_near = |region: &usize| self.bounds[*region].overlaps(&self.window);
        let first = regions.start;
        let rings = regions.clone().skip(1);
        // What linework encloses depends on all of it.
        if self.scene.regions.get(first).is_none_or(|region| region.rule == Rule::Enclosed) {
            return vec![whole(first)];
        }
        if !regions.clone().any(|region| is_near(&region)) {
            return Vec::new();
        }
        let half_planes = (0..2).flat_map(|axis| {
            [
                HalfPlane { axis, level: self.frame.min[axis], side: 1.0 },
                HalfPlane { axis, level: self.frame.max[axis], side: -1.0 },
            ]
        });
        let mut outline: Option<Vec<_>> = None;
        for half_plane in half_planes {
            outline = Some(match outline {
                None => clip_to(self.pieces(first), half_plane),
                Some(pieces) => clip_to(pieces.into_iter(), half_plane),
            });
        }
        let outline = outline.unwrap_or_default();
        // Clipping must not change which ring is the polygon's outline. So the first ring must clearly enclose the most
        // area, both before and after.
        let largest =
            |rings: &mut dyn Iterator<Item = usize>| rings.map(|ring| self.bounds[ring].volume()).reduce(f64::max);
        let stays_outline = largest(&mut rings.clone()).is_none_or(|other| area(self.pieces(first)) > 2.0 * other)
            && largest(&mut rings.clone().filter(is_near)).is_none_or(|other| area(outline.iter().copied()) > other);
        if stays_outline {
            std::iter::once((first, outline)).chain(rings.filter(is_near).map(whole)).collect()
        } else {
            regions.map(whole).collect()
        }
    }
}

fn area(pieces: impl Iterator<Item = ClippedSegment>) -> f64 {
    let mut origin = None;
    let triangle = |ClippedSegment { ends: [a, b], .. }| {
        let origin = *origin.get_or_insert(a);
        wedge(sub(a, origin), sub(b, origin)) / 2.0
    };
    pieces.map(triangle).sum::<f64>().abs()
}

/// The part of a closed chain that is in a half-plane, closed again along its border.
fn clip_to(pieces: impl Iterator<Item = ClippedSegment>, half_plane: HalfPlane) -> Vec<ClippedSegment> {
    let HalfPlane { axis, level, side } = half_plane;
    let mut kept = Vec::new();
    let mut exits = Vec::new();
    let mut entries = Vec::new();
    for piece in pieces {
        let [from, to] = piece.ends;
        // Worked out from the inner end, so that two regions with a common border agree on the point.
        let on_border = |inner: Point2, outer: Point2| {
            let mut point = lerp(inner, outer, (level - inner[axis]) / (outer[axis] - inner[axis]));
            point[axis] = level;
            point
        };
        match piece.ends.map(|end| (end[axis] - level) * side > 0.0) {
            [true, true] => kept.push(piece),
            [true, false] => {
                exits.push(on_border(from, to));
                kept.push(ClippedSegment { ends: [from, on_border(from, to)], ..piece });
            }
            [false, true] => {
                entries.push(on_border(to, from));
                kept.push(ClippedSegment { ends: [on_border(to, from), to], ..piece });
            }
            [false, false] => {}
        }
    }
    // Any pairing of exits with entries closes the chain. With this one, the pieces that a simple ring gets along the
    // border do not overlap.
    for points in [&mut exits, &mut entries] {
        points.sort_unstable_by(|a, b| a[1 - axis].total_cmp(&b[1 - axis]));
    }
    kept.extend(
        exits
            .into_iter()
            .zip(entries)
            .map(|(exit, entry)| ClippedSegment { ends: [exit, entry], facet: FacetId::NONE }),
    );
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_prongs_of_a_clipped_fork_are_closed_along_the_border() {
        let fork = [[0., 0.], [3., 0.], [3., 4.], [2., 4.], [2., 1.], [1., 1.], [1., 4.], [0., 4.]];
        let sides =
            (0..8).map(|side| ClippedSegment { ends: [fork[side], fork[(side + 1) % 8]], facet: FacetId::new(side) });
        let clipped = clip_to(sides, HalfPlane { axis: 1, level: 2.0, side: 1.0 });
        let added = clipped.iter().filter(|piece| piece.facet == FacetId::NONE).map(|piece| piece.ends);
        assert_eq!(Vec::from_iter(added), [[[0.0, 2.0], [1.0, 2.0]], [[2.0, 2.0], [3.0, 2.0]]]);
        assert_eq!(area(clipped.into_iter()), 4.0);
    }
}
