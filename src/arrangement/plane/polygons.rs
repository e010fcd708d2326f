//! Finds the atoms of each polygon, valid or not, from the atoms that each of its rings winds round.
//!
//! The outline is the ring that encloses the most area. A ring that shares no area with the outline is an island, and
//! any other is a hole. The polygon is the outline less the holes, together with the islands. For a valid polygon this
//! is the usual reading, and for any other there is a warning.

use crate::arrangement::membership::unite;
use crate::arrangement::winding::Flood;
use crate::arrangement::{AtomRange, RegionId, RegionMembership, Rule, Scene, Warning};
use crate::base::{Budget, Lists, Result};
use std::cell::LazyCell;
use std::ops::Range;

/// The rings that needed each repair, in rising order.
#[derive(Default)]
struct PolygonRepairs {
    /// The first ring of each polygon whose holes overlap or leave its outline.
    stray_holes: Vec<RegionId>,
    islands: Vec<RegionId>,
}

/// Gives the first ring of each polygon the atoms of the whole polygon, and its other rings none. `areas` computes the
/// areas of the atoms, which only an invalid polygon needs.
pub fn combine_rings(
    scene: &Scene,
    flood: Flood,
    areas: impl FnOnce() -> Vec<f64>,
    budget: &Budget,
) -> Result<(RegionMembership, Vec<Warning>)> {
    let Flood { mut regions, self_crossing } = flood;
    let mut repairs = PolygonRepairs::default();
    if scene.regions.iter().any(|region| region.rule == Rule::Ring) {
        let areas = LazyCell::new(areas);
        let enclosed = |ring: usize| regions.atoms_of(RegionId::new(ring)).map(|atom| areas[atom]).sum::<f64>();
        let mut combined = Lists::default();
        for rings in scene.items() {
            budget.tick(rings.start)?;
            if rings.len() == 1 {
                combined.push(regions.ranges()[rings.start].iter().copied());
                continue;
            }
            combined.push(polygon(regions.ranges(), rings.clone(), enclosed, &mut repairs, budget)?);
            rings.skip(1).for_each(|_| combined.close());
        }
        regions.set_ranges(combined);
    }
    let kinds = [
        (self_crossing, "rings that cross themselves were taken as all that they wind round", ""),
        (
            repairs.stray_holes,
            "polygons whose holes overlap or leave the outline were taken as the ring that encloses most, less the others",
            "",
        ),
        (
            repairs.islands,
            "rings wholly outside the outline of their polygon were taken as islands",
            "; a MultiPolygon says so for certain",
        ),
    ];
    let warn = |(rings, what, advice): (Vec<RegionId>, &str, &'static str)| {
        let segment = scene.bounded.iter().position(|region| Some(region) == rings.first())?;
        Some(Warning::counted(what, rings.len(), scene.points.get(scene.segments[segment][0] as usize), advice))
    };
    Ok((regions, kinds.into_iter().filter(|(rings, ..)| !rings.is_empty()).filter_map(warn).collect()))
}

/// The atoms of one polygon. `enclosed` gives the area that a ring encloses.
fn polygon(
    ranges: &Lists<AtomRange>,
    rings: Range<usize>,
    enclosed: impl Fn(usize) -> f64,
    repairs: &mut PolygonRepairs,
    budget: &Budget,
) -> Result<Vec<AtomRange>> {
    let union = |rings: &[usize]| {
        let mut all = rings.iter().flat_map(|&ring| &ranges[ring]).copied().collect();
        unite(&mut all);
        all
    };
    // Returns an outline less its holes, and whether the holes were inside it and disjoint.
    let subtract = |outline: usize, holes: &[usize]| {
        let rest = difference(&ranges[outline], &union(holes));
        let is_valid = atom_count(&rest) + holes.iter().map(|&hole| atom_count(&ranges[hole])).sum::<usize>()
            == atom_count(&ranges[outline]);
        (rest, is_valid)
    };
    let (rest, is_valid) = subtract(rings.start, &Vec::from_iter(rings.clone().skip(1)));
    if is_valid {
        return Ok(rest);
    }
    let mut outline = rings.start;
    let mut largest_area = 0.0;
    for ring in rings.clone() {
        budget.check_if_heavy(atom_count(&ranges[ring]))?;
        let area = enclosed(ring);
        if area > largest_area {
            outline = ring;
            largest_area = area;
        }
    }
    let others = rings.clone().filter(|&ring| ring != outline && !ranges[ring].is_empty());
    let (holes, islands): (Vec<_>, Vec<_>) = others.partition(|&ring| overlap(&ranges[ring], &ranges[outline]));
    let (mut rest, is_valid) = subtract(outline, &holes);
    if !is_valid || (outline != rings.start && !islands.contains(&rings.start)) {
        repairs.stray_holes.push(RegionId::new(rings.start));
    }
    repairs.islands.extend(islands.iter().map(|&ring| RegionId::new(ring)));
    rest.extend(union(&islands));
    unite(&mut rest);
    Ok(rest)
}

fn atom_count(ranges: &[AtomRange]) -> usize {
    ranges.iter().map(|[start, end]| (end - start) as usize).sum()
}

/// The `others` that overlap a range.
fn overlapping([start, end]: AtomRange, others: &[AtomRange]) -> &[AtomRange] {
    &others[others.partition_point(|other| other[1] <= start)..others.partition_point(|other| other[0] < end)]
}

fn overlap(ranges: &[AtomRange], others: &[AtomRange]) -> bool {
    ranges.iter().any(|&range| !overlapping(range, others).is_empty())
}

fn difference(ranges: &[AtomRange], others: &[AtomRange]) -> Vec<AtomRange> {
    let mut rest = Vec::new();
    for &[mut start, end] in ranges {
        for other in overlapping([start, end], others) {
            rest.push([std::mem::replace(&mut start, other[1]), other[0]]);
        }
        rest.push([start, end]);
    }
    rest.retain(|[start, end]| start < end);
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(rings: &[AtomRange]) -> (Vec<AtomRange>, PolygonRepairs) {
        let ranges = Lists::uniform(1, rings.to_vec());
        let mut repairs = PolygonRepairs::default();
        let area = |ring: usize| atom_count(&ranges[ring]) as f64;
        (polygon(&ranges, 0..rings.len(), area, &mut repairs, &Budget::default()).unwrap(), repairs)
    }

    #[test]
    fn a_hole_is_subtracted_and_an_island_is_added() {
        let (atoms, repairs) = read(&[[1, 9], [3, 5], [12, 14]]);
        assert_eq!(atoms, [[1, 3], [5, 9], [12, 14]]);
        assert_eq!((repairs.stray_holes, repairs.islands), (vec![], vec![RegionId(2)]));
    }

    #[test]
    fn the_largest_ring_is_the_outline_even_if_it_is_not_the_first() {
        let (atoms, repairs) = read(&[[3, 5], [1, 9]]);
        assert_eq!(atoms, [[1, 3], [5, 9]]);
        assert_eq!(repairs.stray_holes, [RegionId(0)]);
    }
}
