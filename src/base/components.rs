//! Connected components of a large graph, in parallel.

use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Smaller batches are not worth a task.
pub const BATCH: usize = 4096;

/// The components of a graph, numbered in the order of their least members.
pub struct Components {
    /// Per node, its component.
    pub of: Vec<u32>,
    /// Per component, its least node.
    pub firsts: Vec<u32>,
}

impl Components {
    /// `neighbours` need list each link at one of its ends only.
    pub fn find<I: IntoIterator<Item = u32>>(count: usize, neighbours: impl Fn(u32) -> I + Sync) -> Self {
        let nodes = || (0..count as u32).into_par_iter().with_min_len(BATCH);
        let parent: Vec<_> = nodes().map(AtomicU32::new).collect();
        nodes().for_each(|node| neighbours(node).into_iter().for_each(|other| link(&parent, node, other)));
        let mut of: Vec<u32> = nodes().map(|node| root(&parent, node)).collect();
        let firsts: Vec<u32> = nodes().filter(|&node| of[node as usize] == node).collect();
        let numbered = firsts.par_iter().enumerate().with_min_len(BATCH);
        numbered.for_each(|(number, &first)| parent[first as usize].store(number as u32, Relaxed));
        of.par_iter_mut().with_min_len(BATCH).for_each(|first| *first = parent[*first as usize].load(Relaxed));
        Self { of, firsts }
    }
}

/// A parent is always less than its child, so a stale read still leads to the root.
#[inline]
fn root(parent: &[AtomicU32], mut node: u32) -> u32 {
    loop {
        let above = parent[node as usize].load(Relaxed);
        let further = parent[above as usize].load(Relaxed);
        if above == further {
            return above;
        }
        parent[node as usize].store(further, Relaxed);
        node = further;
    }
}

#[inline]
fn link(parent: &[AtomicU32], mut a: u32, mut b: u32) {
    loop {
        (a, b) = (root(parent, a), root(parent, b));
        let (low, high) = (a.min(b), a.max(b));
        if a == b || parent[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::DisjointSets;

    #[test]
    fn components_are_those_of_a_sequential_search() {
        let neighbour = |node: u32| (!node.is_multiple_of(3)).then_some(node.wrapping_mul(2_654_435_761) % 50_000);
        let mut expected = DisjointSets::new(50_000);
        for node in 0..50_000 {
            neighbour(node).map(|other| expected.union(node, other));
        }
        let found = Components::find(50_000, neighbour);
        assert_eq!((found.of, found.firsts.len()), expected.into_classes());
    }
}
