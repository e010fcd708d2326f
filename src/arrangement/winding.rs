//! Finds the regions that hold each atom, by carrying winding numbers across the walls.
//!
//! This stage takes the walls, and how each changes the winding numbers of the regions. Every region's facets must form
//! a closed chain, so that the path to an atom does not matter. The outside has winding number 0, and no ray is cast.
//!
//! The method is an Euler tour of a spanning tree of the atoms. The tour carries one table of winding numbers, and
//! undoes each change on its way back. It costs as much as the walls do, however many regions there are and however
//! deep they nest.

use super::{AtomId, AtomRange, ENTRIES_PER_CELL, OUTSIDE, RegionId, RegionMembership, Rule, Scene};
use crate::base::index::indexed;
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::Signed;

pub struct Flood {
    pub regions: RegionMembership,
    /// In rising order, the rings of polygons that have more than two different winding numbers. A simple ring has two.
    pub self_crossing: Vec<RegionId>,
}

/// `changes(wall)` gives regions, each with its winding number in the wall's first atom less that in its second. The
/// walls must connect all the atoms.
pub fn flood<I: Iterator<Item = (RegionId, i32)>>(
    scene: &Scene,
    atom_count: usize,
    walls: &[[AtomId; 2]],
    changes: impl Fn(usize) -> I + Sync,
    budget: &Budget,
) -> Result<Flood> {
    if scene.regions.is_empty() {
        let regions = RegionMembership::new(AtomId::range(0..atom_count).collect(), Lists::default());
        return Ok(Flood { regions, self_crossing: Vec::new() });
    }
    let tour = euler_tour(atom_count, walls, budget)?;
    let overlaps = budget.tally("the overlaps of the boundaries");
    let step_changes = Lists::try_par_build(tour.len(), budget, |step, list| {
        let sign = i32::from(tour[step].wall.coefficient());
        changes(tour[step].wall.cell()).for_each(|(region, change)| list.push((region, sign * change)));
        // The budget was charged for short lists along with their walls, and counting them would make the threads
        // contend.
        if list.len() >= ENTRIES_PER_CELL {
            overlaps.add(list.len() / ENTRIES_PER_CELL)?;
        }
        budget.check_if_heavy(list.len())
    })?;
    let mut windings = Windings::new(scene);
    let mut order = vec![OUTSIDE];
    for (count, step) in tour.iter().enumerate() {
        budget.tick(count)?;
        budget.check_if_heavy(step_changes[count].len())?;
        step_changes[count].iter().for_each(|&(region, change)| windings.add(region, change, order.len() as u32));
        step_changes[count].iter().for_each(|&(region, _)| windings.regions[region].note_extremes());
        if step.first_visit != AtomId::NONE {
            order.push(step.first_visit);
        }
    }
    let ranges = windings.ranges.iter().copied().filter(|(_, [start, end])| start < end);
    let crosses = |state: &RegionWinding| {
        matches!(state.rule, Rule::Polygon | Rule::Ring) && state.extremes[1] - state.extremes[0] > 1
    };
    let self_crossing = indexed(&windings.regions).filter(|(_, state)| crosses(state)).map(|(ring, _)| ring).collect();
    Ok(Flood { regions: RegionMembership::new(order, Lists::grouped(scene.regions.len(), ranges)), self_crossing })
}

struct TourStep {
    /// The wall that is crossed. It is forward if the step goes into its first atom.
    wall: Signed,
    /// The atom entered, or `NONE` on the way back.
    first_visit: AtomId,
}

/// The steps from the outside through every atom and back again.
fn euler_tour(atom_count: usize, walls: &[[AtomId; 2]], budget: &Budget) -> Result<Vec<TourStep>> {
    let mut sets = DisjointSets::new(atom_count);
    let mut branches = Vec::with_capacity(2 * atom_count);
    for (wall, &[first, second]) in (0..).zip(walls) {
        budget.tick(wall as usize)?;
        if sets.union(first.0, second.0) {
            branches.extend([(second, Signed::new(wall, true)), (first, Signed::new(wall, false))]);
        }
    }
    let exits = Lists::grouped(atom_count, branches.into_iter());
    let mut steps = Vec::with_capacity(2 * atom_count);
    let mut pending: Vec<_> = exits[OUTSIDE].iter().map(|&wall| (wall, true)).collect();
    while let Some((wall, onwards)) = pending.pop() {
        budget.tick(steps.len())?;
        let atom = walls.as_flattened()[wall.0 as usize];
        steps.push(TourStep { wall, first_visit: if onwards { atom } else { AtomId::NONE } });
        if onwards {
            pending.push((wall.reversed(), false));
            let further = exits[atom].iter().filter(|&&exit| exit != wall.reversed());
            pending.extend(further.map(|&exit| (exit, true)));
        }
    }
    Ok(steps)
}

#[derive(Clone, Copy)]
struct RegionWinding {
    winding: i32,
    /// The least and the greatest winding number so far.
    extremes: [i32; 2],
    rule: Rule,
    /// The index of the region's latest range in `Windings::ranges`, or `NONE`.
    last_range: u32,
}

impl RegionWinding {
    #[inline]
    fn holds(&self) -> bool {
        match self.rule {
            Rule::EvenOdd => self.winding & 1 != 0,
            Rule::Positive => self.winding > 0,
            Rule::NonZero | Rule::Polygon | Rule::Ring | Rule::Enclosed | Rule::Surface => self.winding != 0,
        }
    }

    #[inline]
    fn note_extremes(&mut self) {
        self.extremes = [self.extremes[0].min(self.winding), self.extremes[1].max(self.winding)];
    }
}

struct Windings {
    regions: Vec<RegionWinding>,
    /// Each with its region.
    ranges: Vec<(RegionId, AtomRange)>,
}

impl Windings {
    fn new(scene: &Scene) -> Self {
        let regions = scene
            .regions
            .iter()
            .map(|region| RegionWinding { winding: 0, extremes: [0; 2], rule: region.rule, last_range: NONE })
            .collect();
        Self { regions, ranges: Vec::new() }
    }

    /// Changes a region's winding number, from the atom that will get this `position` on.
    #[inline]
    fn add(&mut self, region: RegionId, change: i32, position: u32) {
        let state = &mut self.regions[region];
        let held = state.holds();
        state.winding += change;
        if held == state.holds() {
            return;
        }
        match self.ranges.get_mut(state.last_range as usize) {
            // The tour leaves the region, or comes back to it with no new atom in between.
            Some((_, [_, end])) if held || *end == position => *end = position,
            _ => {
                state.last_range = self.ranges.len() as u32;
                self.ranges.push((region, [position; 2]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrangement::Region;

    /// The atoms 0 to 4 in a row, in which one region has the winding numbers 0, 1, 2, -1 and 0.
    fn flood_a_row(rule: Rule) -> Flood {
        let scene = Scene { regions: vec![Region::new(rule)], ..Scene::default() };
        let changes = |wall: usize| std::iter::once((RegionId(0), [1, 1, -3, 1][wall]));
        flood(&scene, 5, &[[1, 0], [2, 1], [3, 2], [4, 3]].map(|wall| wall.map(AtomId)), changes, &Budget::default())
            .unwrap()
    }

    #[test]
    fn each_rule_picks_its_winding_numbers() {
        for (rule, atoms) in [(Rule::NonZero, &[1, 2, 3][..]), (Rule::EvenOdd, &[1, 3]), (Rule::Positive, &[1, 2])] {
            assert_eq!(Vec::from_iter(flood_a_row(rule).regions.atoms_of(RegionId(0)).map(|atom| atom.0)), atoms);
        }
    }

    #[test]
    fn only_the_ring_of_a_polygon_is_reported_to_cross_itself() {
        assert_eq!(flood_a_row(Rule::Polygon).self_crossing, [RegionId(0)]);
        assert!(flood_a_row(Rule::NonZero).self_crossing.is_empty());
    }
}
