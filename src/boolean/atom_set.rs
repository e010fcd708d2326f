//! A set of atoms, one bit each.

use super::expression::Operator;

#[derive(Clone, Debug)]
pub struct AtomSet {
    words: Vec<u64>,
}

impl AtomSet {
    pub(super) fn empty(atom_count: usize) -> Self {
        Self { words: vec![0; atom_count.div_ceil(64)] }
    }

    #[inline]
    pub fn contains(&self, atom: u32) -> bool {
        self.words[atom as usize / 64] >> (atom % 64) & 1 == 1
    }

    pub(super) fn complement(&mut self) {
        self.words.iter_mut().for_each(|word| *word = !*word);
    }

    pub(super) fn combine(&mut self, operator: Operator, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, &other)| *word = operator.on_bits(*word, other));
    }

    /// As [`Self::combine`], but for an intersection at the cost of the listed atoms alone.
    pub(super) fn combine_listed(&mut self, operator: Operator, atoms: &[u32]) {
        if operator == Operator::Intersection {
            let mut other = Self { words: vec![0; self.words.len()] };
            other.combine_listed(Operator::Union, atoms);
            return self.combine(operator, &other);
        }
        for &atom in atoms {
            let word = &mut self.words[atom as usize / 64];
            *word = operator.on_bits(*word, 1 << (atom % 64));
        }
    }
}
