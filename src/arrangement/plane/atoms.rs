//! The faces of a noded graph.

use super::batches::{gather, tabulate};
use super::cycles::Cycles;
use super::graph::Graph;
use super::nesting::half_edges_left_of;
use super::rings::Rings;
use crate::arrangement::OUTSIDE;
use crate::base::{BATCH, Budget, DisjointSets, NONE, Result};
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
    pub fn new(graph: &Graph, rings: &Rings, budget: &Budget) -> Result<Self> {
        let cycles = Cycles::new(graph, |half| rings.next(half), budget)?;
        let mut sides = tabulate(2 * graph.edges.len(), budget, |half| cycles.cycle_of(half as u32))?;
        let wall_edges = wall_edges(sides.as_chunks().0, budget)?;
        let mut has_wall = vec![false; cycles.cycles.len()];
        for &edge in &wall_edges {
            sides.as_chunks::<2>().0[edge as usize].iter().for_each(|&cycle| has_wall[cycle as usize] = true);
        }
        let (outlines, trees): (Vec<_>, Vec<_>) =
            outlines(graph, rings, &cycles, budget)?.into_iter().partition(|&[cycle, _]| has_wall[cycle as usize]);
        drop(cycles);

        // Each outline joins the cycle that it sees on its left. Member 0 is the outside.
        let mut faces = DisjointSets::new(has_wall.len() + 1);
        let corners: Vec<_> = outlines.iter().map(|&[_, vertex]| vertex).collect();
        for (&[cycle, _], seen) in outlines.iter().zip(half_edges_left_of(graph, &sides, &corners, budget)?) {
            faces.union(cycle + 1, if seen == NONE { OUTSIDE } else { sides[seen as usize] + 1 });
        }
        for &[cycle, _] in &trees {
            faces.union(cycle + 1, OUTSIDE);
        }
        let (mut atom_of, count) = faces.into_classes();
        trees.iter().zip(count as u32..).for_each(|(&[cycle, _], label)| atom_of[cycle as usize + 1] = label);
        sides.par_iter_mut().with_min_len(BATCH).for_each(|side| *side = atom_of[*side as usize + 1]);
        let walls = tabulate(wall_edges.len(), budget, |wall| sides.as_chunks().0[wall_edges[wall] as usize])?;
        Ok(Self { count, sides, trees: trees.iter().map(|&[_, vertex]| vertex).collect(), walls, wall_edges })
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

/// Each cycle that runs round the outside of a component, with its leftmost vertex. It is the one whose face reaches
/// further left than that vertex.
fn outlines(graph: &Graph, rings: &Rings, cycles: &Cycles, budget: &Budget) -> Result<Vec<[u32; 2]>> {
    gather(cycles.cycles.len(), budget, |range, outlines| {
        for cycle in range.map(|cycle| cycle as u32) {
            let vertex = graph.tail(cycles.cycles[cycle as usize].leftmost ^ 1);
            if rings.round(vertex).next().is_some_and(|topmost| cycles.cycle_of(topmost) == cycle) {
                outlines.push([cycle, vertex]);
            }
        }
    })
}
