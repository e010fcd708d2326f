//! A bit set of atoms, indexed by their positions in a [`RegionMembership`](crate::arrangement::RegionMembership).

use super::expression::Operator;
use crate::arrangement::AtomRange;

#[derive(Clone, Debug)]
pub struct AtomSet {
    words: Vec<u64>,
}

impl AtomSet {
    pub(super) fn empty(position_count: usize) -> Self {
        Self { words: vec![0; position_count.div_ceil(64)] }
    }

    #[inline]
    pub fn contains(&self, position: u32) -> bool {
        self.words[position as usize / 64] >> (position % 64) & 1 == 1
    }

    pub(super) fn insert(&mut self, position: u32) {
        self.words[position as usize / 64] |= 1 << (position % 64);
    }

    pub(super) fn complement(&mut self) {
        self.words.iter_mut().for_each(|word| *word = !*word);
    }

    pub(super) fn combine(&mut self, operator: Operator, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, &other)| *word = operator.on_bits(*word, other));
    }

    /// As [`Self::combine`] with the atoms of some ranges. Only an intersection has to visit the words outside them.
    pub(super) fn combine_ranges(&mut self, operator: Operator, ranges: &[AtomRange]) {
        if operator == Operator::Intersection {
            let mut other = Self { words: vec![0; self.words.len()] };
            other.combine_ranges(Operator::Union, ranges);
            return self.combine(operator, &other);
        }
        for &[start, end] in ranges {
            for index in start / 64..end.div_ceil(64) {
                let (first, last) = (start.saturating_sub(64 * index), (end - 1 - 64 * index).min(63));
                let word = &mut self.words[index as usize];
                *word = operator.on_bits(*word, u64::MAX << first & u64::MAX >> (63 - last));
            }
        }
    }
}
