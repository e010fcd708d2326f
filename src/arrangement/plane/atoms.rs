//! The faces of a noded graph.

use super::cycles::cycles;
use super::graph::Graph;
use super::nesting::half_edges_left_of;
use super::rings::{Rings, precedes};
use crate::arrangement::OUTSIDE;
use crate::base::batches::{gather, in_batches, joined, tabulate};
use crate::base::{BATCH, Budget, DisjointSets, InShares, Lists, Marks, NONE, Result, Slots};
use crate::geometry::vector::{sub, wedge};
use rayon::prelude::*;

pub struct Atoms {
    pub count: usize,
    /// Per half-edge, the atom on its left. For a component without a cycle, `count` plus its place in `trees`.
    pub sides: Vec<u32>,
    /// The leftmost vertex of each component without a cycle. Where those lie is worked out only on demand.
    trees: Vec<u32>,
    /// The atoms left and right of each of the `wall_edges`.
    pub walls: Vec<[u32; 2]>,
    /// At least one edge between each two neighbours.
    pub wall_edges: Vec<u32>,
}

impl Atoms {
    pub fn new(graph: &Graph, rings: &Rings, capes: &[u32], budget: &Budget) -> Result<Self> {
        let cycles =
            cycles(2 * graph.edges.len(), |halves| u64::MAX >> (64 - halves.len()), |half| rings.next(half), budget)?;
        let mut sides = labels(&cycles, 2 * graph.edges.len(), budget)?;
        let wall_edges = wall_edges(sides.as_chunks().0, budget)?;
        let cycle_count: usize = cycles.iter().map(Lists::len).sum();
        let has_wall = Marks::new(cycle_count);
        in_batches(wall_edges.len(), budget, |walls| {
            for &edge in &wall_edges[walls] {
                sides.as_chunks::<2>().0[edge as usize].iter().for_each(|&cycle| has_wall.set(cycle));
            }
        })?;
        let (outlines, trees): (Vec<_>, Vec<_>) =
            outlines(graph, capes, &cycles, &sides, budget)?.into_iter().partition(|&[cycle, _]| has_wall.has(cycle));
        drop(cycles);

        // Each outline joins the cycle that it sees on its left. Member 0 is the outside.
        let mut faces = DisjointSets::new(cycle_count + 1);
        let corners: Vec<_> = outlines.iter().map(|&[_, vertex]| vertex).collect();
        let seen = if corners.len() == 1 { vec![NONE] } else { half_edges_left_of(graph, &sides, &corners, budget)? };
        for (&[cycle, _], seen) in outlines.iter().zip(seen) {
            faces.union(cycle + 1, if seen == NONE { OUTSIDE } else { sides[seen as usize] + 1 });
        }
        for &[cycle, _] in &trees {
            faces.union(cycle + 1, OUTSIDE);
        }
        let (mut atom_of, count) = faces.into_classes();
        trees.iter().zip(count as u32..).for_each(|(&[cycle, _], label)| atom_of[cycle as usize + 1] = label);
        sides.par_iter_mut().in_shares(BATCH).for_each(|side| *side = atom_of[*side as usize + 1]);
        let walls = tabulate(wall_edges.len(), budget, |wall| sides.as_chunks().0[wall_edges[wall] as usize])?;
        Ok(Self { count, sides, trees: trees.iter().map(|&[_, vertex]| vertex).collect(), walls, wall_edges })
    }

    /// Per atom, rounded. That of the outside is negative.
    pub fn areas(&self, graph: &Graph) -> Vec<f64> {
        // Each is summed from a corner of its own, so that a small atom far from the origin keeps its digits.
        let (mut areas, mut origins) = (vec![0.0; self.count], vec![None; self.count]);
        for (half, &atom) in (0u32..).zip(&self.sides).filter(|&(_, &atom)| (atom as usize) < self.count) {
            let (tail, head) = (graph.head_point(half ^ 1), graph.head_point(half));
            let origin = *origins[atom as usize].get_or_insert(tail);
            areas[atom as usize] += wedge(sub(tail, origin), sub(head, origin)) / 2.0;
        }
        areas
    }

    /// The atom round each component without a cycle.
    pub fn place_trees(&self, graph: &Graph, budget: &Budget) -> Result<Vec<u32>> {
        let seen = half_edges_left_of(graph, &self.sides, &self.trees, budget)?;
        Ok(seen.iter().map(|&half| if half == NONE { OUTSIDE } else { self.sides[half as usize] }).collect())
    }
}

/// The edges between two cycles, but for those between the same two as the edge before.
fn wall_edges(sides: &[[u32; 2]], budget: &Budget) -> Result<Vec<u32>> {
    gather(sides.len(), budget, |edges, walls| {
        let is_new = |&edge: &usize| sides[edge][0] != sides[edge][1] && (edge == 0 || sides[edge] != sides[edge - 1]);
        walls.extend(edges.filter(is_new).map(|edge| edge as u32));
    })
}

/// The parts of the cycles in parallel, each with the number of its first cycle.
fn numbered(cycles: &[Lists<u32>]) -> impl IndexedParallelIterator<Item = (u32, &Lists<u32>)> {
    let firsts = cycles.iter().scan(0, |count, part| Some(std::mem::replace(count, *count + part.len() as u32)));
    firsts.collect::<Vec<_>>().into_par_iter().zip(cycles)
}

/// Per half-edge, its cycle.
fn labels(cycles: &[Lists<u32>], count: usize, budget: &Budget) -> Result<Vec<u32>> {
    let labels = Slots::filled(count, 0, budget)?;
    numbered(cycles).try_for_each(|(first, part)| {
        (first..).zip(part.iter()).try_for_each(|(cycle, halves)| {
            halves.iter().for_each(|&half| labels.set(half, cycle));
            budget.tick(cycle as usize)
        })
    })?;
    Ok(labels.into_values())
}

/// Each cycle that runs round the outside of a component, with its leftmost vertex. It is the one whose face reaches
/// further left than that vertex.
fn outlines(
    graph: &Graph,
    capes: &[u32],
    cycles: &[Lists<u32>],
    sides: &[u32],
    budget: &Budget,
) -> Result<Vec<[u32; 2]>> {
    let leftmost = Slots::filled(cycles.iter().map(Lists::len).sum(), NONE, budget)?;
    in_batches(capes.len(), budget, |range| {
        for (cycle, vertex) in capes[range].iter().map(|&half| (sides[half as usize], graph.tail(half))) {
            leftmost.improve(cycle, vertex, |old| old == NONE || precedes(graph.point(vertex), graph.point(old)));
        }
    })?;
    let in_part = |(first, part): (u32, &Lists<u32>)| {
        let is_outline = |&[cycle, cape]: &[u32; 2]| {
            let passes = |&half: &u32| precedes(graph.head_point(half), graph.point(cape));
            cape != NONE && !part[(cycle - first) as usize].iter().any(passes)
        };
        (first..first + part.len() as u32).map(|cycle| [cycle, leftmost.get(cycle)]).filter(is_outline).collect()
    };
    joined(numbered(cycles).map(in_part).collect(), budget)
}
