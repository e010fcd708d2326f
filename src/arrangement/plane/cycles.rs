//! Finds the cycles of a permutation of half-edges, in parallel.
//!
//! A cycle belongs to the block that holds its least half-edge. The other blocks give it up as soon as they see a
//! lesser one, so no block walks a half-edge twice, and the result does not depend on the number of blocks.

use crate::base::{BATCH, Budget, Lists, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The cycles of `0..count`, each from its least half-edge on and in the order of those, in a few parts.
/// `members` gives a bit for each of up to 64 half-edges from a multiple of 64 on, set if it is in a cycle.
pub fn cycles(
    count: usize,
    members: impl Fn(Range<u32>) -> u64 + Sync,
    next: impl Fn(u32) -> u32 + Sync,
    budget: &Budget,
) -> Result<Vec<Lists<u32>>> {
    if count <= BATCH {
        return Ok(vec![trace(0..count as u32, &members, &next, budget)?]);
    }
    let size = count.div_ceil(8 * rayon::current_num_threads()).max(BATCH).next_multiple_of(64);
    let block =
        |index: usize| trace((index * size) as u32..count.min((index + 1) * size) as u32, &members, &next, budget);
    (0..count.div_ceil(size)).into_par_iter().with_max_len(1).map(block).collect()
}

fn trace(
    block: Range<u32>,
    members: &impl Fn(Range<u32>) -> u64,
    next: &impl Fn(u32) -> u32,
    budget: &Budget,
) -> Result<Lists<u32>> {
    let word = |first: u32| members(first..block.end.min(first + 64));
    let mut unseen: Vec<u64> = block.clone().step_by(64).map(word).collect();
    let count: u32 = unseen.iter().map(|word| word.count_ones()).sum();
    let (mut offsets, mut path, mut steps) = (vec![0], Vec::with_capacity(count as usize / 4 * 5), 0);
    for word in 0..unseen.len() {
        while unseen[word] != 0 {
            let start = block.start + word as u32 * 64 + unseen[word].trailing_zeros();
            let (mut half, begun) = (start, path.len());
            while half >= start {
                if half < block.end {
                    let (place, bit) = ((half - block.start) as usize / 64, 1 << ((half - block.start) % 64));
                    if unseen[place] & bit == 0 {
                        break;
                    }
                    unseen[place] ^= bit;
                }
                path.push(half);
                half = next(half);
                steps += 1;
                budget.tick(steps)?;
            }
            if half == start { offsets.push(path.len() as u32) } else { path.truncate(begun) }
        }
    }
    Ok(Lists::from_parts(offsets, path))
}
