//! New numbers for the indices that are kept, at a bit and a half each.

use super::batches::gather;
use crate::base::{Budget, Result};
use rayon::prelude::*;

pub struct Numbering {
    words: Vec<u64>,
    /// Per word, how many are kept before it; and at the end, in all.
    before: Vec<u32>,
}

impl Numbering {
    pub fn new(count: usize, budget: &Budget, kept: impl Fn(u32) -> bool + Sync) -> Result<Self> {
        let words = gather(count, budget, |range, words| {
            let word = |start: usize| {
                (start..range.end.min(start + 64)).fold(0, |word, at| word | u64::from(kept(at as u32)) << (at % 64))
            };
            words.extend(range.clone().step_by(64).map(word));
        })?;
        let mut before = Vec::with_capacity(words.len() + 1);
        let total = words.iter().fold(0, |sum, word: &u64| {
            before.push(sum);
            sum + word.count_ones()
        });
        before.push(total);
        Ok(Self { words, before })
    }

    pub fn count(&self) -> usize {
        self.before[self.words.len()] as usize
    }

    #[inline]
    pub fn keeps(&self, index: u32) -> bool {
        self.words[index as usize / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub fn number(&self, index: u32) -> u32 {
        let word = index as usize / 64;
        self.before[word] + (self.words[word] & ((1 << (index % 64)) - 1)).count_ones()
    }

    /// A value for each kept index, in order.
    pub fn select<T: Copy + Default + Send>(&self, budget: &Budget, value: impl Fn(u32) -> T + Sync) -> Result<Vec<T>> {
        const WORDS: usize = 128;
        let mut values = vec![T::default(); self.count()];
        let mut rest = values.as_mut_slice();
        let part = |first: usize| {
            let last = self.words.len().min(first + WORDS);
            Some((first..last, rest.split_off_mut(..(self.before[last] - self.before[first]) as usize)?))
        };
        let parts: Vec<_> = (0..self.words.len()).step_by(WORDS).map_while(part).collect();
        parts.into_par_iter().try_for_each(|(words, part)| {
            let mut place = 0;
            for word in words {
                let mut bits = self.words[word];
                while bits != 0 {
                    part[place] = value(word as u32 * 64 + bits.trailing_zeros());
                    (place, bits) = (place + 1, bits & (bits - 1));
                }
            }
            budget.check()
        })?;
        Ok(values)
    }
}
