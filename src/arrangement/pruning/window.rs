//! Cuts a large scene in the plane down to the surroundings of a window.
//!
//! Each region is clipped to a frame round the window, which keeps its winding numbers there. The frame holds every
//! segment that comes near the window whole, so the rounded points on the frame bend nothing that a result shows.

use crate::arrangement::bound::snapping_limit;
use crate::arrangement::{Rule, Scene};
use crate::base::{BATCH, Budget, Lists, NONE, Result};
use crate::geometry::vector::{lerp, sub, wedge};
use crate::geometry::{Bounds, Points};
use rayon::prelude::*;
use std::ops::Range;

type Point = [f64; 2];

/// A segment or a part of one. Its facet is `NONE` along the frame.
#[derive(Clone, Copy)]
struct Piece {
    ends: [Point; 2],
    facet: u32,
}

/// The scene's points and facets near the window, with their sources. `None` if that would spare little.
pub fn clipped(
    scene: &Scene,
    window: &Bounds<2>,
    tolerance: f64,
    budget: &Budget,
) -> Result<Option<(Scene, Lists<u32>)>> {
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
    let shapes: Vec<_> = scene.shapes().chain(std::iter::once(scene.regions.len()..facets.len())).collect();
    let clip = |regions: Range<usize>| budget.check().map(|()| clipper.shape(regions));
    let kept = shapes.into_par_iter().map(clip).collect::<Result<Vec<_>>>()?;

    let (mut smaller, mut sources, mut ends) = (Scene::default(), Lists::default(), Vec::new());
    for (region, pieces) in kept.iter().flatten() {
        for piece in pieces {
            smaller.segments.push([ends.len() as u32, ends.len() as u32 + 1]);
            ends.extend(piece.ends);
            sources.push(Some(piece.facet).filter(|&facet| facet != NONE));
        }
        let region = if *region < scene.regions.len() { *region as u32 } else { NONE };
        smaller.bounded.resize(smaller.segments.len(), region);
    }
    smaller.points = Points::from_arrays(ends);
    Ok(Some((smaller, sources)))
}

struct Clipper<'a> {
    scene: &'a Scene,
    /// Per region, and last those of none.
    facets: &'a Lists<u32>,
    bounds: Vec<Bounds<2>>,
    window: Bounds<2>,
    frame: Bounds<2>,
}

impl<'a> Clipper<'a> {
    fn new(scene: &'a Scene, facets: &'a Lists<u32>, window: Bounds<2>) -> Self {
        let mut clipper = Self { scene, facets, bounds: Vec::new(), window, frame: window };
        // The box round a region, and that round what the frame must hold of it. A hole is held whole, since it is
        // known to be one by where it overlaps its outline.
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
        (clipper.bounds, clipper.frame) = (bounds, held.grown(held.longest_side() / 2.0));
        clipper
    }

    fn pieces(&self, region: usize) -> impl Iterator<Item = Piece> {
        let (segments, points) = (&self.scene.segments, self.scene.points.as_arrays());
        let piece = |&facet: &u32| Piece { ends: segments[facet as usize].map(|end| points[end as usize]), facet };
        self.facets[region].iter().map(piece)
    }

    /// What is left of each region of a shape.
    fn shape(&self, regions: Range<usize>) -> Vec<(usize, Vec<Piece>)> {
        let whole = |region: usize| (region, self.pieces(region).collect());
        let is_near = |region: &usize| self.bounds[*region].overlaps(&self.window);
        let (first, rings) = (regions.start, regions.clone().skip(1));
        // What linework encloses depends on all of it.
        if self.scene.regions.get(first).is_none_or(|region| region.rule == Rule::Enclosed) {
            return vec![whole(first)];
        }
        if !regions.clone().any(|region| is_near(&region)) {
            return Vec::new();
        }
        let walls = (0..2).flat_map(|axis| [(axis, self.frame.min[axis], 1.0), (axis, self.frame.max[axis], -1.0)]);
        let mut outline: Option<Vec<_>> = None;
        for wall in walls {
            outline = Some(match outline {
                None => on_one_side(self.pieces(first), wall),
                Some(pieces) => on_one_side(pieces.into_iter(), wall),
            });
        }
        let outline = outline.unwrap_or_default();
        // The first ring must plainly enclose most, both as it was and as it is now.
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

fn area(pieces: impl Iterator<Item = Piece>) -> f64 {
    let mut origin = None;
    let triangle = |Piece { ends: [a, b], .. }| {
        let origin = *origin.get_or_insert(a);
        wedge(sub(a, origin), sub(b, origin)) / 2.0
    };
    pieces.map(triangle).sum::<f64>().abs()
}

/// The part of a closed chain that is on one `side` (1 or -1) of a wall, closed again along the wall.
fn on_one_side(pieces: impl Iterator<Item = Piece>, (axis, level, side): (usize, f64, f64)) -> Vec<Piece> {
    let (mut kept, mut exits, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    for piece in pieces {
        let [from, to] = piece.ends;
        // Worked out from the inner end, so that two regions with a common border agree on the point.
        let on_wall = |inner: Point, outer: Point| {
            let mut point = lerp(inner, outer, (level - inner[axis]) / (outer[axis] - inner[axis]));
            point[axis] = level;
            point
        };
        match piece.ends.map(|end| (end[axis] - level) * side > 0.0) {
            [true, true] => kept.push(piece),
            [true, false] => {
                exits.push(on_wall(from, to));
                kept.push(Piece { ends: [from, on_wall(from, to)], ..piece });
            }
            [false, true] => {
                entries.push(on_wall(to, from));
                kept.push(Piece { ends: [on_wall(to, from), to], ..piece });
            }
            [false, false] => {}
        }
    }
    // Any pairing closes the chain. In this one, the pieces along the wall of a simple ring do not overlap.
    for points in [&mut exits, &mut entries] {
        points.sort_unstable_by(|a, b| a[1 - axis].total_cmp(&b[1 - axis]));
    }
    kept.extend(exits.into_iter().zip(entries).map(|(exit, entry)| Piece { ends: [exit, entry], facet: NONE }));
    kept
}
