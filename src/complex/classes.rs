//! Finds equal cells by a counting sort, which keeps neighbours close in memory where a hash map scatters them.

use crate::base::{Budget, Result};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Items in classes of equals, which are numbered in the order of their first members.
pub struct Classes {
    /// Per item, its class.
    pub of: Vec<u32>,
    /// Per class, its first item.
    pub firsts: Vec<u32>,
}

impl Classes {
    /// Two of the `count` items are equal if they have the same bucket, below `bucket_count`, and the same key.
    pub fn new<K: Ord>(
        count: usize,
        bucket_count: usize,
        bucket: impl Fn(usize) -> u32,
        key: impl Fn(usize) -> K + Sync,
        budget: &Budget,
    ) -> Result<Self> {
        let (ends, sorted) = sort_into_buckets(count, bucket_count, bucket, budget)?;
        let first_equal: Vec<_> = (0..count as u32).map(AtomicU32::new).collect();
        budget.in_batches(bucket_count, |buckets| {
            let mut keyed = Vec::new();
            for bucket in buckets {
                let members = &sorted[ends[bucket] as usize..ends[bucket + 1] as usize];
                if members.len() < 2 {
                    continue;
                }
                keyed.clear();
                keyed.extend(members.iter().map(|&item| (key(item as usize), item)));
                keyed.sort_unstable();
                for equals in keyed.chunk_by(|a, b| a.0 == b.0) {
                    equals[1..].iter().for_each(|&(_, item)| first_equal[item as usize].store(equals[0].1, Relaxed));
                }
            }
            Ok(())
        })?;
        let mut of: Vec<_> = first_equal.into_iter().map(AtomicU32::into_inner).collect();
        let mut firsts = sorted;
        firsts.clear();
        for item in 0..count {
            budget.tick(item + 1)?;
            if of[item] as usize == item {
                of[item] = firsts.len() as u32;
                firsts.push(item as u32);
            } else {
                of[item] = of[of[item] as usize];
            }
        }
        Ok(Self { of, firsts })
    }
}

/// Where each bucket starts, and the items by bucket.
fn sort_into_buckets(
    count: usize,
    bucket_count: usize,
    bucket: impl Fn(usize) -> u32,
    budget: &Budget,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let mut starts = vec![0u32; bucket_count + 2];
    for item in 0..count {
        budget.tick(item + 1)?;
        starts[bucket(item) as usize + 2] += 1;
    }
    for at in 2..starts.len() {
        starts[at] += starts[at - 1];
    }
    let mut sorted = vec![0; count];
    for item in 0..count {
        budget.tick(item + 1)?;
        let cursor = &mut starts[bucket(item) as usize + 1];
        sorted[*cursor as usize] = item as u32;
        *cursor += 1;
    }
    Ok((starts, sorted))
}
