//! Tells the gaps of sloppy input from its real openings, and finds a tolerance that closes them.
//!
//! An opening is the distance from a loose end to the nearest facet ahead of it, which `loose_ends` measures. The gaps
//! are the narrowest openings, if there is a clear jump in width after them. The result feeds `tolerance=auto` and the
//! advice in warnings. Its distances are rounded, and decide no cell.

use super::loose_ends::{LooseEnd, gap_widths, loose_ends};
use super::{FacetId, Scene};
use crate::base::{Budget, Result, approximate, counted};
use crate::geometry::Bounds;

/// With more suspect facets than this, a sample of them decides whether all are worth a search.
const FEW_SUSPECTS: usize = 256;
const SAMPLE: usize = 24;
/// A search gives up after this many steps for each facet and end, since it serves only a hint.
const STEPS_PER_ELEMENT: usize = 256;
/// So many steps take about a millisecond, and are always allowed.
const FEW_STEPS: usize = 1 << 18;
/// Gaps stand out only if the next wider opening is at least this many times the widest gap.
const LEAST_RATIO: f64 = 3.0;
/// Among ends that stop at random, the `k` narrowest openings are `r` times narrower than the next with a chance of
/// `r^-k`. Gaps stand out if the odds against that are this many for each opening that is no gap.
const LEAST_ODDS: f64 = 20.0;

/// Loose ends, or open edges, that nearly meet something.
#[derive(Clone, Debug)]
pub struct Gaps {
    count: usize,
    widest: f64,
    /// Where the widest gap is.
    place: Vec<f64>,
    /// They are open edges in space, not loose ends in the plane.
    are_edges: bool,
    /// A tolerance that closes them all.
    pub tolerance: f64,
    /// They are much narrower than the model and than its other openings, so they are surely accidents.
    pub stand_out: bool,
}

/// Where to look for gaps.
pub struct GapSearch<'a> {
    pub scene: &'a Scene,
    /// The facets that a loose end may have been drawn to meet.
    pub facets: &'a [FacetId],
    /// An end this near a facet has already met it.
    pub tolerance: f64,
    /// The width of the thinnest real feature, if that is known, or else infinity.
    pub thinnest: f64,
    pub budget: &'a Budget,
}

/// The widths of the openings at some loose ends, in rising order.
struct OpeningWidths {
    openings: Vec<(f64, LooseEnd)>,
    /// The number of ends that lie on nothing, however far they are from the next facet.
    loose: usize,
    /// The size of a typical polyline or face.
    size: f64,
}

impl GapSearch<'_> {
    /// Looks at the ends of all the facets.
    pub fn everywhere(&self) -> Result<Option<Gaps>> {
        self.at(&loose_ends(self.scene, self.facets, self.budget)?)
    }

    /// Looks at the ends of the `suspects`, which may repeat. It is quick where many ends stop at random.
    pub fn at_ends_of(&self, mut suspects: Vec<FacetId>) -> Result<Option<Gaps>> {
        let distinct_ends = |suspects: &mut Vec<FacetId>| {
            suspects.sort_unstable();
            suspects.dedup();
            loose_ends(self.scene, suspects, self.budget)
        };
        if suspects.len() > FEW_SUSPECTS {
            let stride = suspects.len() / SAMPLE;
            let ends = distinct_ends(&mut suspects.iter().copied().step_by(stride).collect())?;
            let likely_count = ends.len() * stride;
            let ends: Vec<_> = ends.iter().copied().step_by((ends.len() / SAMPLE).max(1)).collect();
            if ends.len() >= SAMPLE / 2 {
                // If the sample needs several times its share of the steps, the whole search would give up too.
                let share = self.steps_for(likely_count) / likely_count * ends.len();
                let Some(sample) = self.survey(&ends, f64::INFINITY, FEW_STEPS + 4 * share)? else { return Ok(None) };
                if sample.loose >= SAMPLE / 2 && sample.gaps_that_stand_out().is_none() {
                    return Ok(None);
                }
            }
        }
        self.at(&distinct_ends(&mut suspects)?)
    }

    fn at(&self, ends: &[LooseEnd]) -> Result<Option<Gaps>> {
        if ends.is_empty() {
            return Ok(None);
        }
        let bounds = self.facets.iter().fold(Bounds::EMPTY, |all, &facet| all.union(&self.scene.facet_bounds(facet)));
        let side = bounds.longest_side();
        let Some(survey) = self.survey(ends, side / 2.0, self.steps_for(ends.len()))? else { return Ok(None) };
        let standing_out = survey.gaps_that_stand_out();
        let narrow = survey.openings.partition_point(|&(width, _)| width <= survey.size / 25.0);
        let count = standing_out.unwrap_or(narrow);
        let Some(&(widest, end)) = survey.openings[..count].last() else { return Ok(None) };
        let are_edges = !self.scene.faces.is_empty();
        // A joint of several ends is wider than the gap at any one, so take as much margin as the next opening allows.
        // A crack was measured at its middle, and may be twice as wide at one end.
        let margin = (survey.ratio_after(count).sqrt() / 2.0).clamp(if are_edges { 2.2 } else { 1.1 }, 4.0);
        let tolerance = widest * margin;
        let stand_out = standing_out.is_some() && widest <= side / 64.0 && tolerance <= self.thinnest / 2.0;
        let place = end.at[..self.scene.points.dimension].to_vec();
        Ok(Some(Gaps { count, widest, place, are_edges, tolerance, stand_out }))
    }

    fn steps_for(&self, ends: usize) -> usize {
        FEW_STEPS + STEPS_PER_ELEMENT * (2 * self.facets.len() + ends)
    }

    /// Measures the openings at the `ends`, of which there must be at least one. `None` if the facets are too dense to
    /// search in `most_steps`.
    fn survey(&self, ends: &[LooseEnd], largest_size: f64, most_steps: usize) -> Result<Option<OpeningWidths>> {
        let mut sizes: Vec<_> = ends.iter().map(|end| end.size).collect();
        let size = sizes.select_nth_unstable_by(ends.len() / 2, f64::total_cmp).1.min(largest_size);
        let widths = gap_widths(self, ends, size / 2.0, most_steps)?;
        Ok(widths.map(|widths| {
            let loose = widths.iter().filter(|&&width| width > 0.0).count();
            let mut openings: Vec<_> = widths.into_iter().zip(ends.iter().copied()).collect();
            openings.retain(|&(width, _)| width > 0.0 && width.is_finite());
            openings.sort_by(|a, b| a.0.total_cmp(&b.0));
            OpeningWidths { openings, loose, size }
        }))
    }
}

impl OpeningWidths {
    /// The width of the next opening, divided by that of the widest of the `count` narrowest. If there is no next one,
    /// the radius of the search takes its place.
    fn ratio_after(&self, count: usize) -> f64 {
        self.openings.get(count).map_or(self.size / 2.0, |&(width, _)| width) / self.openings[count - 1].0
    }

    /// The largest number of narrowest openings that are clearly set apart from the rest.
    fn gaps_that_stand_out(&self) -> Option<usize> {
        let narrow = self.openings.partition_point(|&(width, _)| width <= self.size / 12.0);
        (1..=narrow).rfind(|&count| {
            let (ratio, others) = (self.ratio_after(count), self.openings.len() - count);
            let odds = (0..count.min(32)).fold(1.0, |odds, _| odds * ratio);
            ratio >= LEAST_RATIO && odds >= LEAST_ODDS * (others + 1) as f64
        })
    }
}

impl Gaps {
    pub fn scaled(&self, factor: f64) -> Self {
        let place = self.place.iter().map(|x| x * factor).collect();
        Self { widest: self.widest * factor, tolerance: self.tolerance * factor, place, ..*self }
    }

    /// The `tolerance`, rounded up to a number of two significant digits.
    pub fn short_tolerance(&self) -> f64 {
        approximate(1.05 * self.tolerance, 2)
    }

    /// A clause for a warning or an error.
    pub fn advice(&self) -> String {
        let gaps = counted(self.count, if self.are_edges { "open edge" } else { "loose end" });
        let (tolerance, widest, place) = (self.short_tolerance(), approximate(self.widest, 2), &self.place);
        format!("`tolerance={tolerance:?}` closes the gaps at {gaps}, the widest of them {widest:?} at {place:?}")
    }
}
