//! The straight-sided regions of a painted drawing, and the Boolean that clips them.

use crate::arrangement::{AtomId, Extraction, Region, RegionId, Rule, Scene, arrange, connected_pieces};
use crate::base::{Budget, Lists, Result};
use crate::complex::sides;
use crate::geometry::{Bounds, Points, RELATIVE_TOLERANCE};

/// What some rings wind round, under a fill rule.
#[derive(Clone)]
pub struct Area {
    /// A ring may repeat its first point at the end, but need not.
    pub rings: Lists<[f64; 2]>,
    rule: Rule,
    bounds: Bounds<2>,
}

impl Area {
    pub fn new(rings: Lists<[f64; 2]>, rule: Rule) -> Self {
        Self { bounds: Bounds::of(rings.items().iter().copied()), rings, rule }
    }

    pub fn empty() -> Self {
        Self::new(Lists::default(), Rule::NonZero)
    }

    /// The union of `parts`, within `clip`. Its rings do not cross, have the area on their left, and repeat their first
    /// point.
    pub fn union_within(parts: &[Self], clip: Option<&Self>, budget: &Budget) -> Result<Self> {
        let mut bounds = parts.iter().fold(Bounds::EMPTY, |all, part| all.union(&part.bounds));
        let clip = clip.filter(|clip| !clip.is_box_round(&bounds));
        if !bounds.overlaps(&clip.map_or(bounds, |clip| clip.bounds)) {
            return Ok(Self::empty());
        }
        if let Some(clip) = clip {
            bounds = bounds.intersection(&clip.bounds);
        }
        let tolerance =
            RELATIVE_TOLERANCE * bounds.min.iter().chain(&bounds.max).fold(0.0, |most, x| x.abs().max(most));
        let scene = scene_near(parts.iter().chain(clip), &bounds);
        if scene.segments.is_empty() {
            return Ok(Self::empty());
        }
        budget.check()?;
        let subdivision = arrange(&scene, tolerance, budget)?;

        let membership = subdivision.regions();
        let mut is_painted = vec![false; membership.atom_count()];
        for atom in RegionId::range(0..parts.len()).flat_map(|part| membership.atoms_of(part)) {
            is_painted[atom] = true;
        }
        let mut is_shown = vec![clip.is_none(); membership.atom_count()];
        if clip.is_some() {
            membership.atoms_of(RegionId::new(parts.len())).for_each(|atom| is_shown[atom] = true);
        }
        let is_kept = |atom: AtomId| is_painted[atom] && is_shown[atom];
        let pieces = connected_pieces(subdivision.walls(), membership.atom_count(), is_kept);
        let complex = subdivision.extract(&Extraction { simplify: true, ..Extraction::of(&pieces) }, budget)?.complex;
        budget.hold_cells(complex.cells.edges.len(), "the painted drawing")?;

        let points = complex.points.as_arrays::<2>();
        let mut rings = Lists::default();
        for ring in complex.cells.faces.loops.iter() {
            rings.push(ring.iter().chain(ring.first()).map(|&edge| points[complex.cells.tail(edge) as usize]));
        }
        Ok(Self::new(rings, Rule::NonZero))
    }

    /// Whether it is an upright rectangle that holds the whole box. Most pages and viewports are, and so clip nothing.
    fn is_box_round(&self, inner: &Bounds<2>) -> bool {
        let Bounds { min, max } = self.bounds;
        let corners = [min, [max[0], min[1]], max, [min[0], max[1]]];
        let points = self.rings.items();
        let is_box = self.rings.len() == 1
            && points.len() == 5
            && points[0] == points[4]
            && corners.iter().all(|corner| points.contains(corner))
            && points.windows(2).all(|ends| ends[0][0] == ends[1][0] || ends[0][1] == ends[1][1]);
        is_box && self.bounds.union(inner) == self.bounds
    }
}

/// A scene with one region for each area, which is true to that area within the `window`. Sides that are far from the
/// window are merged, so that a small shape does not pay for the whole of a large clip path.
fn scene_near<'a>(areas: impl Iterator<Item = &'a Area>, window: &Bounds<2>) -> Scene {
    let mut scene = Scene::default();
    let mut points: Vec<[f64; 2]> = Vec::new();
    // The Cohen-Sutherland outcode: a bit for each side of the window that the point is beyond.
    let outcode = |point: [f64; 2]| {
        let beyond =
            [point[0] < window.min[0], point[0] > window.max[0], point[1] < window.min[1], point[1] > window.max[1]];
        beyond.into_iter().fold(0u8, |code, is_beyond| code << 1 | u8::from(is_beyond))
    };
    for area in areas {
        for ring in area.rings.iter() {
            let first = points.len();
            for &point in ring.strip_suffix(&ring[..1]).unwrap_or(ring) {
                // A triangle that is wholly beyond one side can be cut off without any change to the window.
                if let [.., before, last] = points[first..]
                    && outcode(before) & outcode(last) & outcode(point) != 0
                {
                    points.pop();
                }
                points.push(point);
            }
            if points.len() < first + 3 {
                points.truncate(first);
                continue;
            }
            scene.segments.extend(sides(&Vec::from_iter(first as u32..points.len() as u32)));
        }
        scene.bounded.resize(scene.segments.len(), RegionId::new(scene.regions.len()));
        scene.regions.push(Region::new(area.rule));
    }
    Scene { points: Points::from_arrays(points), ..scene }
}
