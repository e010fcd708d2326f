//! A bounding volume hierarchy (BVH) of axis-aligned boxes.
//!
//! It is a linear BVH: the boxes are sorted along a Morton curve, and a node is split at the highest bit in which its
//! codes differ. It answers box queries, and finds all overlapping pairs by descending into itself.

use super::box_leaf::{BoxEntry, BoxLeaf, LEAF_SIZE};
use super::vector::squared_distance;
use super::{Bounds, morton_keys};
use crate::base::batches::each_job;
use crate::base::{Budget, NONE, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A search counts its steps and consults the budget in slices of this many steps.
const SLICE: usize = 1024;
/// Smaller ranges are not worth a task.
const PARALLEL_SIZE: usize = 2048;
const SAMPLE_SIZE: usize = 16;

struct BoxNode<const D: usize> {
    /// The union of the items below.
    summary: BoxEntry<D>,
    count: usize,
    content: NodeContent<D>,
}

enum NodeContent<const D: usize> {
    Leaf(Box<BoxLeaf<D>>),
    Inner(Box<[BoxNode<D>; 2]>),
}

pub struct BoxTree<const D: usize> {
    root: Option<BoxNode<D>>,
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
        let keys = if count <= LEAF_SIZE {
            (0..count as u64).collect()
        } else {
            morton_keys(count, |item| bounds(item).centre())
        };
        let items = |keys: &[u64]| {
            let item = |index: u32| BoxEntry { bounds: bounds(index as usize), index, group: group(index as usize) };
            keys.iter().map(|&key| item(key as u32)).collect()
        };
        Self { root: (count > 0).then(|| BoxNode::new(&keys, &items)) }
    }

    /// Calls `found` with each item whose box overlaps `query`.
    pub fn visit(&self, query: &Bounds<D>, mut found: impl FnMut(u32)) {
        if let Some(root) = &self.root {
            root.visit(&BoxEntry { bounds: *query, index: NONE, group: NONE }, &mut found);
        }
    }

    /// Shows `look` the box of each node, and goes into the node if it answers true. It is also shown each item of a
    /// leaf, with its number. Of two nodes, the one that is nearer to `near` comes first.
    pub fn search(&self, near: [f64; D], look: &mut impl FnMut(&Bounds<D>, Option<u32>) -> bool) {
        if let Some(root) = &self.root {
            root.search(near, look);
        }
    }

    /// Whether the box of any item overlaps `query`.
    pub fn meets(&self, query: &Bounds<D>) -> bool {
        self.root.as_ref().is_some_and(|root| root.meets(&BoxEntry { bounds: *query, index: NONE, group: NONE }))
    }

    /// Calls `meet` with every pair of items whose boxes overlap, once each, in slices and in parallel. The batches
    /// that come back are the same at every thread count. Gives up with `None` after about `step_limit` steps per item.
    pub fn pairs<T: Default + Send>(
        &self,
        step_limit: usize,
        budget: &Budget,
        meet: impl Fn(&mut T, &[[u32; 2]]) -> Result<()> + Sync,
    ) -> Result<Option<Vec<T>>> {
        let Some(root) = &self.root else { return Ok(Some(Vec::new())) };
        if root.exceeds_step_limit(step_limit) {
            return Ok(None);
        }
        let slices = AtomicUsize::new(0);
        let most_slices = step_limit.saturating_mul(root.count) / SLICE;
        let run = |task: [&BoxNode<D>; 2]| {
            let mut batch = T::default();
            let mut stack = vec![task];
            let mut pairs = Vec::new();
            let mut steps = 0;
            while !stack.is_empty() {
                if slices.load(Ordering::Relaxed) > most_slices {
                    return Ok(None);
                }
                steps += search_one_slice(&mut stack, &mut pairs);
                meet(&mut batch, &pairs)?;
                if steps >= SLICE {
                    slices.fetch_add(steps / SLICE, Ordering::Relaxed);
                    steps %= SLICE;
                    budget.check()?;
                }
            }
            Ok(Some(batch))
        };
        let batches: Option<Vec<T>> = each_job(tasks(root), run).into_iter().collect::<Result<_>>()?;
        // Only the total decides, so the outcome does not depend on the order in which the tasks ran.
        Ok(batches.filter(|_| slices.into_inner() <= most_slices))
    }
}

impl<const D: usize> BoxNode<D> {
    /// Each level uses up a bit of the code or halves the keys, which bounds the depth.
    fn new(keys: &[u64], items: &(dyn Fn(&[u64]) -> Vec<BoxEntry<D>> + Sync)) -> Self {
        let count = keys.len();
        if count <= LEAF_SIZE {
            let leaf = Box::new(BoxLeaf::new(items(keys)));
            return Self { summary: leaf.summary, count, content: NodeContent::Leaf(leaf) };
        }
        let (earlier, later) = keys.split_at(match ((keys[0] ^ keys[count - 1]) >> 32).checked_ilog2() {
            Some(bit) => keys.partition_point(|key| key >> (32 + bit) & 1 == 0),
            None => count / 2,
        });
        let (first, second) = if count > PARALLEL_SIZE {
            rayon::join(|| Self::new(earlier, items), || Self::new(later, items))
        } else {
            (Self::new(earlier, items), Self::new(later, items))
        };
        Self {
            summary: first.summary.union(&second.summary),
            count,
            content: NodeContent::Inner(Box::new([first, second])),
        }
    }

    fn visit(&self, query: &BoxEntry<D>, found: &mut impl FnMut(u32)) {
        match &self.content {
            NodeContent::Leaf(leaf) => leaf.visit(query, found),
            NodeContent::Inner(halves) => {
                halves.iter().filter(|half| half.summary.meets(query)).for_each(|half| half.visit(query, found));
            }
        }
    }

    fn search(&self, near: [f64; D], look: &mut impl FnMut(&Bounds<D>, Option<u32>) -> bool) {
        if !look(&self.summary.bounds, None) {
            return;
        }
        match &self.content {
            NodeContent::Leaf(leaf) => leaf.items.iter().for_each(|item| _ = look(&item.bounds, Some(item.index))),
            NodeContent::Inner(halves) => {
                let distance = |half: usize| squared_distance(halves[half].summary.bounds.centre(), near);
                let first = usize::from(distance(1) < distance(0));
                halves[first].search(near, look);
                halves[1 - first].search(near, look);
            }
        }
    }

    fn meets(&self, query: &BoxEntry<D>) -> bool {
        self.summary.meets(query)
            && match &self.content {
                NodeContent::Leaf(leaf) => {
                    let mut found = false;
                    leaf.visit(query, &mut |_| found = true);
                    found
                }
                NodeContent::Inner(halves) => halves.iter().any(|half| half.meets(query)),
            }
    }

    fn item(&self, place: usize) -> &BoxEntry<D> {
        match &self.content {
            NodeContent::Leaf(leaf) => &leaf.items[place],
            NodeContent::Inner(halves) if place < halves[0].count => halves[0].item(place),
            NodeContent::Inner(halves) => halves[1].item(place - halves[0].count),
        }
    }

    /// Whether a sample shows that a search would pass the step limit. Counts are capped, so one huge box cannot
    /// decide.
    fn exceeds_step_limit(&self, step_limit: usize) -> bool {
        let overlap_count = |pick: usize| {
            let mut count = 0usize;
            self.visit(self.item((2 * pick + 1) * self.count / (2 * SAMPLE_SIZE)), &mut |_| count += 1);
            count.min(step_limit.saturating_mul(SAMPLE_SIZE))
        };
        // A pair is counted from both its items.
        self.count / 4 > step_limit && (0..SAMPLE_SIZE).map(overlap_count).sum::<usize>() / SAMPLE_SIZE > 3 * step_limit
    }
}

/// Pairs of nodes that together hold all the pairs of items, enough of them to share out.
fn tasks<const D: usize>(root: &BoxNode<D>) -> Vec<[&BoxNode<D>; 2]> {
    let mut tasks = vec![[root; 2]];
    let mut split = true;
    while split && tasks.len() < (root.count / 64).min(256) {
        split = false;
        for task in std::mem::take(&mut tasks) {
            match descend(task, &mut tasks) {
                Some(_) => tasks.push(task),
                None => split = true,
            }
        }
    }
    tasks
}

/// Replaces the `pairs` by the next ones, and returns the number of steps that this took.
fn search_one_slice<const D: usize>(stack: &mut Vec<[&BoxNode<D>; 2]>, pairs: &mut Vec<[u32; 2]>) -> usize {
    let mut steps = 0;
    pairs.clear();
    while let Some(nodes) = stack.pop_if(|_| steps + pairs.len() < SLICE) {
        steps += match descend(nodes, stack) {
            Some([a, b]) if std::ptr::eq(a, b) => a.pairs_within(pairs),
            Some([a, b]) => a.pairs_with(b, pairs),
            None => 1,
        };
    }
    steps + pairs.len()
}

/// Lists the pairs one level down that may hold meeting items, or returns two leaves.
#[inline]
fn descend<'a, const D: usize>(
    [a, b]: [&'a BoxNode<D>; 2],
    pairs: &mut Vec<[&'a BoxNode<D>; 2]>,
) -> Option<[&'a BoxLeaf<D>; 2]> {
    let mut offer = |a: &'a BoxNode<D>, b: &'a BoxNode<D>| {
        // A branch on the overlap would be mispredicted half the time, so the pair is pushed and then cut off.
        let kept = pairs.len() + usize::from(a.summary.meets(&b.summary));
        pairs.push([a, b]);
        pairs.truncate(kept);
    };
    let (larger, smaller) = if a.count > b.count { (a, b) } else { (b, a) };
    match (&larger.content, &smaller.content) {
        (NodeContent::Leaf(first), NodeContent::Leaf(second)) => return Some([first, second]),
        (NodeContent::Inner(halves), _) if std::ptr::eq(a, b) => {
            [[1, 1], [0, 1], [0, 0]].into_iter().for_each(|[i, j]| offer(&halves[i], &halves[j]));
        }
        (NodeContent::Inner(halves), _) => halves.iter().rev().for_each(|half| offer(half, smaller)),
        (_, NodeContent::Inner(halves)) => halves.iter().rev().for_each(|half| offer(half, larger)),
    }
    None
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
        let record = |found: &mut Vec<_>, pairs: &[[u32; 2]]| {
            found.extend(pairs.iter().map(|&[a, b]| (a.min(b) as usize, a.max(b) as usize)));
            Ok(())
        };
        let mut found = tree.pairs(1000, &Budget::default(), record).unwrap().unwrap().concat();
        found.sort_unstable();
        let all = (0..700).flat_map(|a| (a + 1..700).map(move |b| (a, b)));
        let expected: Vec<_> = all
            .filter(|&(a, b)| (group(a) != group(b) || group(a) == NONE) && bounds(a).overlaps(&bounds(b)))
            .collect();
        assert!(expected.len() > 1000);
        assert_eq!(found, expected);
    }

    #[test]
    fn a_box_from_zero_to_minus_zero_is_found() {
        let mut found = Vec::new();
        BoxTree::new(1, |_| Bounds { min: [0.0], max: [-0.0] })
            .visit(&Bounds { min: [-1.0], max: [1.0] }, |item| found.push(item));
        assert_eq!(found, [0]);
    }

    #[test]
    fn an_endless_query_finds_the_flat_boxes_that_it_touches_and_none_a_last_place_away() {
        let level = |index: usize| if index.is_multiple_of(2) { 1.0 } else { 1f64.next_up() };
        let tree = BoxTree::new(300, |index| Bounds::at([index as f64, level(index) * (index % 3) as f64, 7.0]));
        let mut found = Vec::new();
        tree.visit(&Bounds { min: [f64::NEG_INFINITY, 1.0, 7.0], max: [f64::INFINITY, 1.0, 7.0] }, |item| {
            found.push(item)
        });
        found.sort_unstable();
        assert_eq!(found, (4..300).step_by(6).collect::<Vec<_>>());
    }
}
