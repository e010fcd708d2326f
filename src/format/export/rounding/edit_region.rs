//! Scores an edit: weighs the faults of the triangles that it replaces, before and after.

use super::faults::IgnoredCrossings;
use super::surface::{Surface, TriangleSlot};
use super::triangle::PlacedTriangle;
use crate::geometry::vector::{dot, length, normal, sub};
use crate::geometry::{Bounds, Point};

/// A degenerate triangle hides its crossings, so it weighs more than any number of them.
const DEGENERATE: u64 = 1 << 32;
/// A crossing weighs this much, and up to `DEEPEST` more for each corner that is on the wrong side.
const CROSSING: u64 = 16;
const DEEPEST: f64 = 8.0;

/// The triangles that an edit replaces, with all others that it could make them cross.
pub struct EditRegion<'a> {
    surface: &'a Surface,
    /// The triangles as they are.
    own: Vec<RegionTriangle>,
    /// The same triangles, as the edit on trial would leave them.
    trial: Vec<RegionTriangle>,
    /// The first `crossed` were crossed in earlier trials, and so tend to end the next one early.
    others: Vec<RegionTriangle>,
    crossed: usize,
    /// About the number of pairs that were looked at.
    pub effort: usize,
}

#[derive(Clone, Copy)]
struct RegionTriangle {
    slot: TriangleSlot,
    triangle: PlacedTriangle,
    bounds: Bounds<3>,
    is_ignored: bool,
}

impl<'a> EditRegion<'a> {
    pub fn new(surface: &'a Surface, own: &[TriangleSlot], near: &[TriangleSlot], ignored: &IgnoredCrossings) -> Self {
        let member = |&slot: &TriangleSlot| {
            let triangle = surface.triangle(slot);
            RegionTriangle { slot, triangle, bounds: triangle.bounds(), is_ignored: ignored.has(slot) }
        };
        let others = near.iter().filter(|slot| !own.contains(slot)).map(member).collect();
        let own = own.iter().map(member).collect();
        Self { surface, own, trial: Vec::new(), others, crossed: 0, effort: 2 * near.len() }
    }

    /// The weight of the faults if each slot held the triangle that `edited` gives, unless it is `limit` or more.
    pub fn weigh(&mut self, edited: impl Fn(TriangleSlot) -> Option<PlacedTriangle>, limit: u64) -> Option<u64> {
        self.trial.clear();
        self.trial.extend(self.own.iter().filter_map(|member| {
            edited(member.slot).map(|triangle| RegionTriangle { triangle, bounds: triangle.bounds(), ..*member })
        }));
        self.effort += self.trial.len();
        let degenerate = DEGENERATE * self.trial.iter().filter(|own| own.triangle.is_degenerate()).count() as u64;
        let below_limit = |weight: u64| (weight < limit).then_some(weight);
        let mut weight = below_limit(degenerate)?;
        let known = self.crossed;
        for other in &self.others[..known] {
            weight = below_limit(weight + weigh_against(self.surface, other, &self.trial, &mut self.effort))?;
        }
        for (place, own) in self.trial.iter().enumerate() {
            weight = below_limit(weight + weigh_against(self.surface, own, &self.trial[..place], &mut self.effort))?;
        }
        for place in known..self.others.len() {
            let added = weigh_against(self.surface, &self.others[place], &self.trial, &mut self.effort);
            if added > 0 {
                self.others.swap(place, self.crossed);
                self.crossed += 1;
            }
            weight = below_limit(weight + added)?;
        }
        Some(weight)
    }
}

#[inline]
fn weigh_against(surface: &Surface, one: &RegionTriangle, many: &[RegionTriangle], effort: &mut usize) -> u64 {
    let mut weight = 0;
    *effort += 1 + many.len() / 16;
    for other in many.iter().filter(|other| other.bounds.overlaps(&one.bounds) && !(one.is_ignored && other.is_ignored))
    {
        let (a, b) = (&one.triangle, &other.triangle);
        *effort += 1;
        if a.crosses(b) {
            *effort += 4;
            weight += CROSSING + depth(surface, a, b) + depth(surface, b, a);
        }
    }
    weight
}

/// How far, in half steps, the corners of `other` are from clearing the plane of `host` on the side where they were
/// before rounding. Where two layers have collapsed onto each other, no single move ends a crossing, but it can lessen
/// this depth.
fn depth(surface: &Surface, host: &PlacedTriangle, other: &PlacedTriangle) -> u64 {
    let height_over = |corners: [Point; 3]| {
        let up = normal(corners);
        let per_step = 1.0 / (length(up) * surface.step);
        move |point: Point| dot(up, sub(point, corners[0])) * per_step
    };
    let before = height_over(surface.unrounded_corners(host.vertices));
    let now = height_over(host.corners);
    let shared = other.shared_with(host);
    let shortfall = |corner: usize| {
        let side = before(surface.unrounded[other.vertices[corner] as usize]).signum();
        (1.5 - 2.0 * side * now(other.corners[corner])).clamp(0.0, DEEPEST) as u64
    };
    (0..3).filter(|&corner| !shared[corner]).map(shortfall).sum()
}
