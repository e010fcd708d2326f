//! Floods winding numbers across walls, to find the regions that hold each atom.
//!
//! One walk over a spanning tree of the atoms carries one table of winding numbers, and undoes each step on its way
//! back. The cost is that of the answer, however many regions there are.

use super::{OUTSIDE, Rule, Scene};
use crate::base::{Budget, DisjointSets, Lists, NONE, Result};
use crate::complex::Signed;

/// An entry of an atom's list takes about this many times less memory than a cell.
const ENTRIES_PER_CELL: usize = 8;

/// Per atom, the regions that hold it, in rising order. `changes(wall)` gives regions, each with how much more it
/// winds round the wall's first atom than round its second. The walls must connect all the atoms.
pub fn flood<I: Iterator<Item = (u32, i32)>>(
    scene: &Scene,
    atom_count: usize,
    walls: &[[u32; 2]],
    changes: impl Fn(usize) -> I + Sync,
    budget: &Budget,
) -> Result<Lists<u32>> {
    let mut offsets = vec![0u32; atom_count + 1];
    if scene.regions.is_empty() {
        return Ok(Lists::from_parts(offsets, Vec::new()));
    }
    let tour = tour(atom_count, walls, budget)?;
    let steps = Lists::par_build(tour.len(), |step, list| {
        let sign = i32::from(tour[step].wall.coefficient());
        changes(tour[step].wall.cell()).for_each(|(region, change)| list.push((region, sign * change)));
    });
    let mut windings = Windings::new(scene);
    let mut walk = |visit: &mut dyn FnMut(usize, &[u32])| {
        for (count, step) in tour.iter().enumerate() {
            budget.tick(count)?;
            steps[count].iter().for_each(|&(region, change)| windings.add(region as usize, change));
            if step.first_visit != NONE {
                visit(step.first_visit as usize, &windings.holding);
            }
        }
        Ok(())
    };
    let mut total = 0;
    walk(&mut |atom, holding| {
        offsets[atom + 1] = holding.len() as u32;
        total += holding.len();
    })?;
    budget.admit_cells(total / ENTRIES_PER_CELL, "the overlaps of the operands")?;
    (0..atom_count).for_each(|atom| offsets[atom + 1] += offsets[atom]);
    let mut lists = Lists::from_parts(offsets, vec![0; total]);
    walk(&mut |atom, holding| {
        lists[atom].copy_from_slice(holding);
        lists[atom].sort_unstable();
    })?;
    Ok(lists)
}

struct Step {
    /// Forward into its first atom.
    wall: Signed,
    /// The atom entered, or `NONE` on the way back.
    first_visit: u32,
}

/// From the outside through every atom and back again.
fn tour(atom_count: usize, walls: &[[u32; 2]], budget: &Budget) -> Result<Vec<Step>> {
    let mut sets = DisjointSets::new(atom_count);
    let mut branches = Vec::with_capacity(2 * atom_count);
    for (wall, &[first, second]) in (0..).zip(walls) {
        budget.tick(wall as usize)?;
        if sets.union(first, second) {
            branches.extend([(second, Signed::new(wall, true)), (first, Signed::new(wall, false))]);
        }
    }
    let exits = Lists::grouped(atom_count, branches.into_iter());
    let mut steps = Vec::with_capacity(2 * atom_count);
    let mut pending: Vec<_> = exits[OUTSIDE as usize].iter().map(|&wall| (wall, true)).collect();
    while let Some((wall, onwards)) = pending.pop() {
        budget.tick(steps.len())?;
        let atom = walls.as_flattened()[wall.0 as usize];
        steps.push(Step { wall, first_visit: if onwards { atom } else { NONE } });
        if onwards {
            pending.push((wall.reversed(), false));
            let further = exits[atom as usize].iter().filter(|&&exit| exit != wall.reversed());
            pending.extend(further.map(|&exit| (exit, true)));
        }
    }
    Ok(steps)
}

#[derive(Clone, Copy)]
struct Tally {
    winding: i32,
    rule: Rule,
    /// The region under which this one is listed.
    listed_as: u32,
    /// How many regions that are listed as this one hold the atom.
    holders: u32,
    /// Its place in `holding`.
    place: u32,
}

impl Tally {
    #[inline]
    fn holds(&self) -> bool {
        match self.rule {
            Rule::EvenOdd => self.winding & 1 != 0,
            Rule::Positive => self.winding > 0,
            _ => self.winding != 0,
        }
    }
}

struct Windings {
    tallies: Vec<Tally>,
    holding: Vec<u32>,
}

impl Windings {
    fn new(scene: &Scene) -> Self {
        let mut tallies: Vec<Tally> = Vec::with_capacity(scene.regions.len());
        for (index, region) in scene.regions.iter().enumerate() {
            let shared = scene.operands_suffice && index > 0 && scene.regions[index - 1].operand == region.operand;
            let listed_as = if shared { tallies[index - 1].listed_as } else { index as u32 };
            tallies.push(Tally { winding: 0, rule: region.rule, listed_as, holders: 0, place: NONE });
        }
        Self { tallies, holding: Vec::new() }
    }

    #[inline]
    fn add(&mut self, region: usize, change: i32) {
        let tally = &mut self.tallies[region];
        let held = tally.holds();
        tally.winding += change;
        if held == tally.holds() {
            return;
        }
        let listed_as = tally.listed_as;
        let listed = &mut self.tallies[listed_as as usize];
        listed.holders = if held { listed.holders - 1 } else { listed.holders + 1 };
        if listed.holders == 0 {
            let place = listed.place;
            self.holding.swap_remove(place as usize);
            if let Some(&moved) = self.holding.get(place as usize) {
                self.tallies[moved as usize].place = place;
            }
        } else if listed.holders == 1 && !held {
            listed.place = self.holding.len() as u32;
            self.holding.push(listed_as);
        }
    }
}
