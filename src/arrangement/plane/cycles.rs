//! Finds the cycles of a permutation of half-edges, in parallel.
//!
//! Each block of half-edges traces the fragments of cycles that lie in it, and the few that leave it are then joined.

use super::graph::Graph;
use super::rings::precedes;
use crate::base::{Budget, DisjointSets, NONE, Result};
use rayon::prelude::*;

const BLOCK: usize = 1 << 14;

#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    /// A half-edge that ends at the cycle's leftmost vertex.
    pub leftmost: u32,
    pub length: u32,
}

impl Cycle {
    #[inline]
    fn extend(&mut self, other: Self, graph: &Graph) {
        self.length += other.length;
        if precedes(graph.head_point(other.leftmost), graph.head_point(self.leftmost)) {
            self.leftmost = other.leftmost;
        }
    }
}

pub struct Cycles {
    pub cycles: Vec<Cycle>,
    /// Per half-edge, its fragment within its block.
    fragments: Vec<u32>,
    /// Per block, the number of its first fragment.
    block_starts: Vec<u32>,
    cycle_of_fragment: Vec<u32>,
}

#[derive(Default)]
struct Block {
    fragments: Vec<Cycle>,
    /// An open fragment, and the half-edge that follows it.
    exits: Vec<[u32; 2]>,
}

impl Cycles {
    /// `next` gives `NONE` for a half-edge that is in no cycle.
    pub fn new(graph: &Graph, next: impl Fn(u32) -> u32 + Sync, budget: &Budget) -> Result<Self> {
        let mut fragments = vec![0; 2 * graph.edges.len()];
        let trace = |(block, labels)| budget.check().map(|()| trace(graph, &next, (block * BLOCK) as u32, labels));
        let blocks = fragments.par_chunks_mut(BLOCK).enumerate().map(trace).collect::<Result<Vec<_>>>()?;
        let mut block_starts = vec![0];
        for (index, block) in blocks.iter().enumerate() {
            block_starts.push(block_starts[index] + block.fragments.len() as u32);
        }
        let mut sets = DisjointSets::new(block_starts[blocks.len()] as usize);
        for (block, start) in blocks.iter().zip(&block_starts) {
            budget.check()?;
            for &[fragment, half] in &block.exits {
                sets.union(start + fragment, block_starts[half as usize / BLOCK] + fragments[half as usize]);
            }
        }
        let (cycle_of_fragment, count) = sets.into_classes();
        let mut cycles: Vec<Cycle> = Vec::with_capacity(count);
        for (step, (&fragment, &cycle)) in
            blocks.iter().flat_map(|block| &block.fragments).zip(&cycle_of_fragment).enumerate()
        {
            budget.tick(step)?;
            match cycles.get_mut(cycle as usize) {
                Some(begun) => begun.extend(fragment, graph),
                None => cycles.push(fragment),
            }
        }
        Ok(Self { cycles, fragments, block_starts, cycle_of_fragment })
    }

    #[inline]
    pub fn cycle_of(&self, half_edge: u32) -> u32 {
        let half = half_edge as usize;
        self.cycle_of_fragment[(self.block_starts[half / BLOCK] + self.fragments[half]) as usize]
    }
}

fn trace(graph: &Graph, next: &impl Fn(u32) -> u32, first: u32, labels: &mut [u32]) -> Block {
    labels.fill(NONE);
    let mut block = Block::default();
    // From the last half-edge back for those that run against their edges, as they do along a polyline.
    let count = labels.len() as u32;
    for start in (0..count).map(|step| first + if step % 2 == 0 { step } else { count - step }) {
        if labels[(start - first) as usize] != NONE || next(start) == NONE {
            continue;
        }
        let label = block.fragments.len() as u32;
        let (mut half, mut least) = (start, graph.head_point(start));
        let mut fragment = Cycle { leftmost: start, length: 0 };
        while let Some(slot) = labels.get_mut(half.wrapping_sub(first) as usize).filter(|slot| **slot == NONE) {
            *slot = label;
            let head = graph.head_point(half);
            (least, fragment.leftmost) = if precedes(head, least) { (head, half) } else { (least, fragment.leftmost) };
            fragment.length += 1;
            half = next(half);
        }
        block.fragments.push(fragment);
        if half != start {
            block.exits.push([label, half]);
        }
    }
    block
}
