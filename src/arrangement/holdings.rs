//! Which sets hold which atoms, as runs of one order of the atoms.
//!
//! Among nested sets an atom is in very many, but in the order of a walk across the walls each set is a few runs.

use crate::base::{Budget, Lists, NONE, Result};

/// An entry in a list of sets or of atoms takes about this many times less memory than a cell.
pub const ENTRIES_PER_CELL: usize = 8;

/// The first place in the order, and the one after the last.
pub type Run = [u32; 2];

/// Makes any runs disjoint and rising.
pub fn unite(runs: &mut Vec<Run>) {
    runs.sort_unstable();
    runs.dedup_by(|next, last| {
        let joins = next[0] <= last[1];
        if joins {
            last[1] = last[1].max(next[1]);
        }
        joins
    });
}

pub struct Holdings {
    /// Per atom, its place in the order.
    places: Vec<u32>,
    /// Per place, its atom, or `NONE` if that is gone.
    order: Vec<u32>,
    /// Per set, disjoint and in rising order.
    runs: Lists<Run>,
}

impl Holdings {
    /// `order` has each atom once.
    pub fn new(order: Vec<u32>, runs: Lists<Run>) -> Self {
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &atom)| places[atom as usize] = place);
        Self { places, order, runs }
    }

    pub fn atom_count(&self) -> usize {
        self.places.len()
    }

    pub fn place_count(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub fn place(&self, atom: u32) -> u32 {
        self.places[atom as usize]
    }

    pub fn runs(&self) -> &Lists<Run> {
        &self.runs
    }

    pub fn set_runs(&mut self, runs: Lists<Run>) {
        self.runs = runs;
    }

    pub fn atoms_of(&self, set: usize) -> impl Iterator<Item = u32> + Clone {
        let atoms = self.runs[set].iter().flat_map(|&[start, end]| &self.order[start as usize..end as usize]);
        atoms.copied().filter(|&atom| atom != NONE)
    }

    /// Per atom, whether any set holds it.
    pub fn held(&self) -> Vec<bool> {
        let mut reach = vec![0; self.order.len()];
        self.runs.items().iter().for_each(|&[start, end]| reach[start as usize] = end.max(reach[start as usize]));
        (1..reach.len()).for_each(|place| reach[place] = reach[place].max(reach[place - 1]));
        self.places.iter().map(|&place| place < reach[place as usize]).collect()
    }

    /// Per atom, the sets that hold it, in rising order.
    pub fn by_atom(&self, budget: &Budget) -> Result<Lists<u32>> {
        let entries: usize = self.runs.items().iter().map(|[start, end]| (end - start) as usize).sum();
        budget.admit_cells(entries / ENTRIES_PER_CELL, "the overlaps of the operands")?;
        // Once the time is up the pairs end early, which leaves room unused but is safe.
        let sets = (0..self.runs.len()).take_while(|_| budget.check().is_ok());
        let pairs = sets.flat_map(|set| self.atoms_of(set).map(move |atom| (atom, set as u32)));
        let lists = Lists::grouped(self.atom_count(), pairs);
        budget.check().map(|()| lists)
    }

    /// The unions of the sets in each of `count` groups.
    pub fn united(&self, count: usize, group_of: impl Fn(usize) -> u32) -> Self {
        let group_of = &group_of;
        let pairs =
            self.runs.iter().enumerate().flat_map(|(set, runs)| runs.iter().map(move |&run| (group_of(set), run)));
        let groups = Lists::grouped(count, pairs);
        let runs = Lists::par_build(count, |group, runs: &mut Vec<Run>| {
            runs.extend_from_slice(&groups[group]);
            unite(runs);
        });
        Self { places: self.places.clone(), order: self.order.clone(), runs }
    }

    /// Numbers the `kept` atoms by their position there, and forgets the others.
    pub fn keep(&mut self, kept: &[usize]) {
        self.places = kept.iter().map(|&atom| self.places[atom]).collect();
        self.order.fill(NONE);
        (0..).zip(&self.places).for_each(|(atom, &place)| self.order[place as usize] = atom);
    }
}
