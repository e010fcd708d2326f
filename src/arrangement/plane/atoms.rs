//! Finds the faces of a noded graph, which are the atoms.
//!
//! This stage takes the graph and its stars, and gives each half-edge the atom on its left. The method is the usual one
//! for a doubly connected edge list. Following `next` divides the half-edges into cycles. Each connected component has
//! one outer cycle, which runs round its outside, and each of its other cycles bounds an atom of its own. An outer
//! cycle is a hole in some atom, and a ray to the left from its leftmost vertex finds out in which.

use super::cycles::cycles;
use super::graph::Graph;
use super::ids::{CycleId, EdgeId, HalfEdgeId, IdSlots, VertexId};
use super::ray_shooting::half_edges_left_of;
use super::stars::{VertexStars, precedes};
use crate::arrangement::{AtomId, OUTSIDE};
use crate::base::batches::{gather, in_batches, joined, tabulate};
use crate::base::{BATCH, Budget, DisjointSets, InShares, Lists, Marks, Result};
use crate::geometry::vector::{sub, wedge};
use rayon::prelude::*;

pub struct PlanarAtoms {
    /// The outside is counted.
    pub count: usize,
    /// Per half-edge, the atom on its left. The half-edges of a tree have `count` plus its index in `trees` instead.
    pub left_of: Vec<AtomId>,
    /// The leftmost vertex of each component that is a tree. The atom round a tree is found only on demand.
    trees: Vec<VertexId>,
    /// The atoms left and right of each of the `wall_edges`.
    pub walls: Vec<[AtomId; 2]>,
    /// At least one edge between each two neighbouring atoms.
    pub wall_edges: Vec<EdgeId>,
}

/// The cycle round the outside of a connected component.
#[derive(Clone, Copy)]
struct OuterCycle {
    cycle: CycleId,
    leftmost: VertexId,
}

impl PlanarAtoms {
    pub fn new(
        graph: &Graph,
        stars: &VertexStars,
        leftmost_half_edges: &[HalfEdgeId],
        budget: &Budget,
    ) -> Result<Self> {
        let all = |halves: std::ops::Range<u32>| u64::MAX >> (64 - halves.len());
        let cycles = cycles(graph.half_edge_count(), all, |half| stars.next(half), budget)?;
        let cycle_count: usize = cycles.iter().map(Lists::len).sum();
        let cycle_of = cycle_of_half_edges(&cycles, graph.half_edge_count(), budget)?;
        let wall_edges = wall_edges(cycle_of.as_chunks().0, budget)?;
        let has_wall = Marks::new(cycle_count);
        in_batches(wall_edges.len(), budget, |walls| {
            for &edge in &wall_edges[walls] {
                cycle_of.as_chunks::<2>().0[edge].iter().for_each(|cycle| has_wall.set(cycle.0));
            }
        })?;
        let outer_cycles = outer_cycles(graph, leftmost_half_edges, &cycles, &cycle_of, budget)?;
        let (holes, trees): (Vec<_>, Vec<_>) = outer_cycles.into_iter().partition(|outer| has_wall.has(outer.cycle.0));
        drop(cycles);

        // An atom is a set of cycles. Element 0 of the sets is the outside, so the cycles are numbered from 1 there.
        let element = |cycle: CycleId| cycle.0 + 1;
        let mut atoms = DisjointSets::new(cycle_count + 1);
        let origins: Vec<_> = holes.iter().map(|hole| hole.leftmost).collect();
        let hits = if origins.len() == 1 {
            vec![HalfEdgeId::NONE]
        } else {
            half_edges_left_of(graph, |half| cycle_of[half] != cycle_of[half.twin()], &origins, budget)?
        };
        for (hole, hit) in holes.iter().zip(hits) {
            atoms.union(element(hole.cycle), if hit == HalfEdgeId::NONE { OUTSIDE.0 } else { element(cycle_of[hit]) });
        }
        // A tree must not count as an atom, so it joins the outside until the atoms are numbered.
        for tree in &trees {
            atoms.union(element(tree.cycle), OUTSIDE.0);
        }
        let (mut atom_of, count) = atoms.into_classes();
        for (tree, label) in trees.iter().zip(count as u32..) {
            atom_of[element(tree.cycle) as usize] = label;
        }
        // The array of cycles is reused for the atoms.
        let mut left_of: Vec<AtomId> = cycle_of.into_iter().map(|cycle| AtomId(cycle.0)).collect();
        left_of
            .par_iter_mut()
            .in_shares(BATCH)
            .for_each(|side| *side = AtomId(atom_of[element(CycleId(side.0)) as usize]));
        let walls = tabulate(wall_edges.len(), budget, |wall| left_of.as_chunks::<2>().0[wall_edges[wall]])?;
        Ok(Self { count, left_of, trees: trees.iter().map(|tree| tree.leftmost).collect(), walls, wall_edges })
    }

    /// Whether an edge has the same atom on both sides.
    #[inline]
    pub fn dangles(&self, edge: EdgeId) -> bool {
        let [left, right] = self.beside(edge);
        left == right
    }

    /// The entries of `left_of` for the left and the right of an edge.
    #[inline]
    pub fn beside(&self, edge: EdgeId) -> [AtomId; 2] {
        self.left_of.as_chunks::<2>().0[edge]
    }

    /// The rounded area of each atom. That of the outside is negative.
    pub fn areas(&self, graph: &Graph) -> Vec<f64> {
        let mut areas = vec![0.0; self.count];
        // Each is summed from one of its own corners, so that a small atom far from the origin keeps its digits.
        let mut origins = vec![None; self.count];
        for (half, &atom) in HalfEdgeId::range(0..self.left_of.len()).zip(&self.left_of) {
            let atom = atom.index();
            if atom < self.count {
                let (tail, head) = (graph.tail_point(half), graph.head_point(half));
                let origin = *origins[atom].get_or_insert(tail);
                areas[atom] += wedge(sub(tail, origin), sub(head, origin)) / 2.0;
            }
        }
        areas
    }

    /// The atom round each component that is a tree.
    pub fn locate_trees(&self, graph: &Graph, budget: &Budget) -> Result<Vec<AtomId>> {
        let hits = half_edges_left_of(graph, |half| !self.dangles(half.edge()), &self.trees, budget)?;
        Ok(hits.iter().map(|&hit| if hit == HalfEdgeId::NONE { OUTSIDE } else { self.left_of[hit] }).collect())
    }
}

/// The edges that lie between two different cycles. One is skipped if the edge before it lies between the same two.
fn wall_edges(sides: &[[CycleId; 2]], budget: &Budget) -> Result<Vec<EdgeId>> {
    gather(sides.len(), budget, |edges, walls| {
        let is_new = |&edge: &usize| sides[edge][0] != sides[edge][1] && (edge == 0 || sides[edge] != sides[edge - 1]);
        walls.extend(edges.filter(is_new).map(EdgeId::new));
    })
}

/// The blocks of cycles in parallel, each with the number of its first cycle.
fn numbered(blocks: &[Lists<HalfEdgeId>]) -> impl IndexedParallelIterator<Item = (usize, &Lists<HalfEdgeId>)> {
    let firsts = blocks.iter().scan(0, |count, block| Some(std::mem::replace(count, *count + block.len())));
    firsts.collect::<Vec<_>>().into_par_iter().zip(blocks)
}

fn cycle_of_half_edges(cycles: &[Lists<HalfEdgeId>], count: usize, budget: &Budget) -> Result<Vec<CycleId>> {
    let cycle_of = IdSlots::filled(count, CycleId(0), budget)?;
    numbered(cycles).try_for_each(|(first, block)| {
        (first..).zip(block.iter()).try_for_each(|(cycle, halves)| {
            halves.iter().for_each(|&half| cycle_of.set(half, CycleId::new(cycle)));
            budget.tick(cycle)
        })
    })?;
    Ok(cycle_of.into_values())
}

/// A cycle is outer if its face includes what lies just left of the cycle's leftmost vertex. That is so if it leaves
/// that vertex by one of the `leftmost_half_edges`.
fn outer_cycles(
    graph: &Graph,
    leftmost_half_edges: &[HalfEdgeId],
    cycles: &[Lists<HalfEdgeId>],
    cycle_of: &[CycleId],
    budget: &Budget,
) -> Result<Vec<OuterCycle>> {
    let candidates = IdSlots::filled(cycles.iter().map(Lists::len).sum(), VertexId::NONE, budget)?;
    in_batches(leftmost_half_edges.len(), budget, |range| {
        for &half in &leftmost_half_edges[range] {
            let vertex = graph.tail(half);
            let beats = |old| old == VertexId::NONE || precedes(graph.point(vertex), graph.point(old));
            candidates.improve(cycle_of[half], vertex, beats);
        }
    })?;
    let in_block = |(first, block): (usize, &Lists<HalfEdgeId>)| {
        let is_outer = |&OuterCycle { cycle, leftmost }: &OuterCycle| {
            let goes_further_left = |&half: &HalfEdgeId| precedes(graph.head_point(half), graph.point(leftmost));
            leftmost != VertexId::NONE && !block[cycle.index() - first].iter().any(goes_further_left)
        };
        let cycles = CycleId::range(first..first + block.len());
        cycles.map(|cycle| OuterCycle { cycle, leftmost: candidates.get(cycle) }).filter(is_outer).collect()
    };
    joined(numbered(cycles).map(in_block).collect(), budget)
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{noded, square};
    use super::*;
    use crate::geometry::Point2;

    fn atoms_of(segments: &[[Point2; 2]]) -> (Graph, PlanarAtoms) {
        let graph = noded(segments, 0.0);
        let (stars, leftmost) = VertexStars::new(&graph, &Budget::default()).unwrap();
        let atoms = PlanarAtoms::new(&graph, &stars, &leftmost, &Budget::default()).unwrap();
        (graph, atoms)
    }

    #[test]
    fn squares_side_by_side_are_holes_in_the_one_round_them() {
        let (graph, atoms) =
            atoms_of(&[square([0.0, 0.0], 10.0), square([1.0, 1.0], 3.0), square([5.0, 2.0], 1.0)].concat());
        assert_eq!(atoms.areas(&graph), [-100.0, 90.0, 9.0, 1.0]);
    }

    #[test]
    fn a_loose_segment_makes_no_atom_and_is_located_on_demand() {
        let loose = [[[1.0, 1.0], [2.0, 2.0]], [[5.0, 1.0], [6.0, 2.0]]];
        let (graph, atoms) = atoms_of(&[&square([0.0, 0.0], 4.0)[..], &loose].concat());
        assert_eq!(atoms.count, 2);
        assert_eq!(atoms.locate_trees(&graph, &Budget::default()).unwrap(), [AtomId(1), OUTSIDE]);
    }
}
