//! A binary tree of boxes, split along a Morton curve.

use super::{Bounds, keys_along_curve};
use crate::base::numbering::set_bits;
use crate::base::{Budget, NONE, Result};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The pairs of two leaves fit in one word.
const LEAF_SIZE: usize = 8;
/// In byte `i`, the bits above `i`.
const LATER_PLACES: u64 = 0x0080_c0e0_f0f8_fcfe;
/// The steps of a search are counted, and the budget consulted, in lots of this many.
const LOT: usize = 1024;
/// Smaller ranges are not worth a task.
const PARALLEL_SIZE: usize = 8192;
/// Below this depth ranges are halved, which bounds the recursion whatever the input.
const CURVE_DEPTH: usize = 96;

#[derive(Clone, Copy)]
struct Node<const D: usize> {
    bounds: Bounds<D>,
    start: u32,
    end: u32,
    /// The left child follows its parent and the right one is this far on; 0 in a leaf.
    right: u32,
    /// The group of all the items below, or `NONE`.
    group: u32,
}

#[derive(Clone, Copy)]
struct Item<const D: usize> {
    bounds: Bounds<D>,
    index: u32,
    group: u32,
}

pub struct BoxTree<const D: usize> {
    nodes: Vec<Node<D>>,
    items: Vec<Item<D>>,
}

impl<const D: usize> BoxTree<D> {
    pub fn new(count: usize, bounds: impl Fn(usize) -> Bounds<D> + Sync) -> Self {
        Self::grouped(count, bounds, |_| NONE)
    }

    /// [`Self::pairs`] passes over two items of the same group, unless that is `NONE`.
    pub fn grouped(
        count: usize,
        bounds: impl Fn(usize) -> Bounds<D> + Sync,
        group: impl Fn(usize) -> u32 + Sync,
    ) -> Self {
        let keys = keys_along_curve(count, |item| bounds(item).centre());
        let item = |&key: &u64| {
            let index = key as u32;
            Item { bounds: bounds(index as usize), index, group: group(index as usize) }
        };
        let items: Vec<_> = keys.par_iter().with_min_len(PARALLEL_SIZE).map(item).collect();
        let mut nodes = Vec::with_capacity(count / 2 + 1);
        if count > 0 {
            build(&keys, &items, 0..count, 0, &mut nodes);
        }
        Self { nodes, items }
    }

    /// Calls `found` with each item whose box overlaps `query`.
    pub fn visit(&self, query: &Bounds<D>, found: impl FnMut(u32)) {
        self.visit_where(|bounds| bounds.overlaps(query), found);
    }

    /// Calls `found` with each item whose box, and each box above it, is `wanted`.
    pub fn visit_where(&self, mut wanted: impl FnMut(&Bounds<D>) -> bool, mut found: impl FnMut(u32)) {
        let mut stack = smallvec::SmallVec::<[usize; 64]>::new();
        stack.extend((!self.nodes.is_empty()).then_some(0));
        while let Some(at) = stack.pop() {
            let node = &self.nodes[at];
            if !wanted(&node.bounds) {
                continue;
            }
            if node.right == 0 {
                self.leaf(node).iter().filter(|item| wanted(&item.bounds)).for_each(|item| found(item.index));
            } else {
                stack.push(at + node.right as usize);
                stack.push(at + 1);
            }
        }
    }

    /// Calls `meet` once with each two items whose boxes overlap, in parallel. The batches that come back are the
    /// same at every thread count. `None` once the search has taken more than about `patience` steps for each item.
    pub fn pairs<T: Default + Send>(
        &self,
        patience: usize,
        budget: &Budget,
        meet: impl Fn(&mut T, u32, u32) -> Result<()> + Sync,
    ) -> Result<Option<Vec<T>>> {
        let mut tasks = if self.nodes.is_empty() { Vec::new() } else { vec![[0, 0]] };
        let wanted = (self.items.len() / 64).min(256);
        while tasks.len() < wanted {
            let mut finer = Vec::new();
            let mut split = false;
            for &task in &tasks {
                if self.descend(task, &mut finer) {
                    split = true;
                } else {
                    finer.push(task);
                }
            }
            tasks = finer;
            if !split {
                break;
            }
        }
        let (lots, most_lots) = (AtomicUsize::new(0), patience.saturating_mul(self.items.len()) / LOT);
        let run = |task: [u32; 2]| {
            let (mut batch, mut stack, mut steps) = (T::default(), vec![task], 0);
            while let Some(pair) = stack.pop() {
                if steps >= LOT {
                    budget.check()?;
                    steps -= LOT;
                    if lots.fetch_add(1, Ordering::Relaxed) > most_lots {
                        return Ok(None);
                    }
                }
                steps += 1;
                if !self.descend(pair, &mut stack) {
                    self.meet_leaves(pair, &mut |a, b| {
                        steps += 1;
                        meet(&mut batch, a, b)
                    })?;
                }
            }
            Ok(Some(batch))
        };
        let batches: Vec<Option<T>> = tasks.into_par_iter().with_max_len(1).map(run).collect::<Result<_>>()?;
        Ok(batches.into_iter().collect())
    }

    fn leaf(&self, node: &Node<D>) -> &[Item<D>] {
        &self.items[node.start as usize..node.end as usize]
    }

    /// Lists the pairs one level down that may hold meeting items. False for two leaves.
    #[inline]
    fn descend(&self, [a, b]: [u32; 2], pairs: &mut Vec<[u32; 2]>) -> bool {
        let mut offer = |a: u32, b: u32| {
            let (first, second) = (&self.nodes[a as usize], &self.nodes[b as usize]);
            // Whether they meet is a toss-up, so no branch depends on it.
            let kept =
                pairs.len() + usize::from(apart(first.group, second.group) & first.bounds.overlaps(&second.bounds));
            pairs.push([a, b]);
            pairs.truncate(kept);
        };
        let (first, second) = (&self.nodes[a as usize], &self.nodes[b as usize]);
        match (first.right, second.right) {
            (0, 0) => return false,
            (right, _) if a == b => {
                offer(a + right, a + right);
                offer(a + 1, a + right);
                offer(a + 1, a + 1);
            }
            (right, other) if other == 0 || (right != 0 && first.end - first.start > second.end - second.start) => {
                offer(a + right, b);
                offer(a + 1, b);
            }
            (_, right) => {
                offer(a, b + right);
                offer(a, b + 1);
            }
        }
        true
    }

    #[inline]
    fn meet_leaves(&self, [a, b]: [u32; 2], meet: &mut impl FnMut(u32, u32) -> Result<()>) -> Result<()> {
        let (first, second) = (&self.nodes[a as usize], &self.nodes[b as usize]);
        let (own, others) = (self.leaf(first), self.leaf(second));
        let reaching = |items: &[Item<D>], bounds: &Bounds<D>, group: u32| {
            let reaches = |item: &Item<D>| apart(item.group, group) & item.bounds.overlaps(bounds);
            items.iter().rev().fold(0, |bits, item| bits << 1 | u64::from(reaches(item)))
        };
        // A byte of bits for each item of the first leaf.
        let mut hits = 0;
        for place in set_bits(reaching(own, &second.bounds, second.group)) {
            hits |= reaching(others, &own[place].bounds, own[place].group) << (8 * place);
        }
        set_bits(if a == b { hits & LATER_PLACES } else { hits })
            .try_for_each(|hit| meet(own[hit / 8].index, others[hit % 8].index))
    }
}

#[inline]
fn apart(group: u32, other: u32) -> bool {
    (group != other) | (group == NONE)
}

fn build<const D: usize>(keys: &[u64], items: &[Item<D>], range: Range<usize>, depth: usize, nodes: &mut Vec<Node<D>>) {
    let (start, end) = (range.start, range.end);
    let mut node = Node { bounds: Bounds::EMPTY, start: start as u32, end: end as u32, right: 0, group: NONE };
    if range.len() <= LEAF_SIZE {
        node.bounds = items[range.clone()].iter().fold(Bounds::EMPTY, |bounds, item| bounds.union(&item.bounds));
        if items[range].iter().all(|item| item.group == items[start].group) {
            node.group = items[start].group;
        }
        nodes.push(node);
        return;
    }
    let differing = (keys[start] ^ keys[end - 1]) >> 32;
    let middle = if differing == 0 || depth > CURVE_DEPTH {
        start.midpoint(end)
    } else {
        let bit = 1 << (32 + differing.ilog2());
        start + keys[range.clone()].partition_point(|key| key & bit == 0)
    };
    let at = nodes.len();
    nodes.push(node);
    let right = if depth < 3 && range.len() > PARALLEL_SIZE {
        let mut later = Vec::with_capacity((end - middle) / 2);
        rayon::join(
            || build(keys, items, start..middle, depth + 1, nodes),
            || build(keys, items, middle..end, depth + 1, &mut later),
        );
        nodes.extend_from_slice(&later);
        nodes.len() - later.len()
    } else {
        build(keys, items, start..middle, depth + 1, nodes);
        let right = nodes.len();
        build(keys, items, middle..end, depth + 1, nodes);
        right
    };
    let (first, second) = (&nodes[at + 1], &nodes[right]);
    node.bounds = first.bounds.union(&second.bounds);
    node.group = if first.group == second.group { first.group } else { NONE };
    node.right = (right - at) as u32;
    nodes[at] = node;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_are_those_of_a_search_through_all() {
        let corner = |index: usize| [(index * 37 % 101) as f64, (index * 53 % 89) as f64, (index % 7) as f64];
        let far = Bounds::at([1e30; 3]);
        let bounds = |index: usize| if index == 0 { far } else { Bounds::at(corner(index)).grown((index % 5) as f64) };
        let group = |index: usize| if index.is_multiple_of(3) { NONE } else { (index / 100) as u32 };
        let tree = BoxTree::grouped(700, bounds, group);
        let record = |found: &mut Vec<_>, a: u32, b: u32| {
            found.push((a.min(b) as usize, a.max(b) as usize));
            Ok(())
        };
        let mut found = tree.pairs(1000, &Budget::default(), record).unwrap().unwrap().concat();
        found.sort_unstable();
        let all = (0..700).flat_map(|a| (a + 1..700).map(move |b| (a, b)));
        let expected: Vec<_> =
            all.filter(|&(a, b)| apart(group(a), group(b)) && bounds(a).overlaps(&bounds(b))).collect();
        assert!(expected.len() > 1000);
        assert_eq!(found, expected);
    }
}
