//! Links the kept edges into the loops that bound each cell of a complex.
//!
//! Every loop is simple and has its cell on the left. A cell's outer loop comes first, and its holes follow.

use super::cycles::cycles;
use super::graph::Graph;
use super::ids::{HalfEdgeId, IdSlots};
use super::stars::precedes;
use crate::arrangement::CellId;
use crate::base::batches::{cut_up, gather, ranges, tabulate};
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, Result};
use crate::complex::{Faces, Signed};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use rayon::prelude::*;
use std::ops::Range;

const LOOPS_PER_TASK: usize = 512;

/// Per half-edge, the next one in its loop, or `NONE` if it is in no loop.
pub type Successors = IdSlots<HalfEdgeId, HalfEdgeId>;

/// Gives a successor to each half-edge that arrives at a vertex with a cell on its left. `spokes` are the boundary
/// half-edges out of the vertex, clockwise. `wedges` is scratch space.
///
/// A wedge is the angle between a spoke and the one before. Where a cell has several wedges at the vertex, a loop that
/// arrives in one leaves by the one before. It thus runs round one connected piece of what is not in the cell, and no
/// loop touches itself: a hole that touches its outline is a loop of its own.
#[inline]
pub fn link_at_vertex(
    spokes: &[HalfEdgeId],
    cell: impl Fn(HalfEdgeId) -> CellId,
    wedges: &mut Vec<(CellId, u32)>,
    successors: &Successors,
) {
    let link = |arriving: HalfEdgeId, leaving: HalfEdgeId| {
        successors.set(arriving, if cell(leaving) == CellId::NONE { HalfEdgeId::NONE } else { leaving })
    };
    let a_cell_may_repeat = match *spokes {
        [] | [_, _] | [_, _, _] => false,
        [a, b, c, d] => cell(a) == cell(c) || cell(b) == cell(d),
        _ => true,
    };
    let arriving = |wedge: usize| spokes[wedge.checked_sub(1).unwrap_or(spokes.len() - 1)].twin();
    if !a_cell_may_repeat {
        spokes.iter().enumerate().for_each(|(wedge, &leaving)| link(arriving(wedge), leaving));
        return;
    }
    wedges.clear();
    wedges.extend(spokes.iter().map(|&half| cell(half)).zip(0..));
    wedges.sort_unstable();
    for of_cell in wedges.chunk_by(|a, b| a.0 == b.0) {
        let mut before = of_cell[of_cell.len() - 1].1;
        for &(_, wedge) in of_cell {
            link(arriving(wedge as usize), spokes[before as usize]);
            before = wedge;
        }
    }
}

/// The loops of each cell, with their edges numbered as in `kept_edges`. `cell` gives the cell left of a half-edge.
pub fn faces(
    graph: &Graph,
    successors: &Successors,
    kept_edges: &Numbering,
    cell: impl Fn(HalfEdgeId) -> CellId + Sync,
    cell_count: usize,
    budget: &Budget,
) -> Result<Faces<Signed>> {
    let members = |halves: Range<u32>| {
        let (first_edge, last_edge) = (halves.start / 2, halves.end / 2 - 1);
        let any_kept = kept_edges.number(first_edge) < kept_edges.number(last_edge) || kept_edges.keeps(last_edge);
        if !any_kept {
            return 0;
        }
        halves.rev().fold(0, |bits, half| bits << 1 | u64::from(successors.get(HalfEdgeId(half)) != HalfEdgeId::NONE))
    };
    let blocks = cycles(graph.half_edge_count(), members, |half| successors.get(half), budget)?;
    let cells: Vec<Vec<_>> =
        blocks.par_iter().map(|block| block.iter().map(|halves| cell(halves[0])).collect()).collect();
    let by_cell = cells.iter().zip(&blocks).flat_map(|(cells, block)| cells.iter().copied().zip(block.iter()));
    let mut faces = Lists::grouped(cell_count, by_cell);
    let outer_loops = gather(cell_count, budget, |cells, found| {
        for cell in cells.filter(|&cell| faces[cell].len() > 1) {
            if let Some(position) = faces[cell].iter().position(|halves| is_counter_clockwise(graph, halves)) {
                found.push((cell, position));
            }
        }
    })?;
    for (cell, position) in outer_loops {
        faces[cell][..=position].rotate_right(1);
    }
    let (starts, loops) = faces.into_parts();
    Ok(Faces { loops: renumbered(&loops, kept_edges, budget)?, starts })
}

/// Copies loops of the graph's half-edges into loops of the complex's directed edges.
fn renumbered(loops: &[&[HalfEdgeId]], kept_edges: &Numbering, budget: &Budget) -> Result<Lists<Signed>> {
    let mut offsets = Vec::with_capacity(loops.len() + 1);
    offsets.push(0);
    offsets.extend(loops.iter().scan(0, |end, halves| {
        *end += halves.len() as u32;
        Some(*end)
    }));
    let mut items = tabulate(offsets[loops.len()] as usize, budget, |_| Signed::default())?;
    let tasks = ranges(loops.len(), LOOPS_PER_TASK);
    let outputs = cut_up(&mut items, tasks.iter().map(|task| (offsets[task.end] - offsets[task.start]) as usize));
    tasks.into_par_iter().zip(outputs).try_for_each(|(task, output)| {
        loops[task].iter().copied().flatten().enumerate().for_each(|(position, half)| {
            output[position] = Signed::new(kept_edges.number(half.edge().0), half.is_forward());
        });
        budget.check()
    })?;
    Ok(Lists::from_parts(offsets, items))
}

/// A simple loop is counter-clockwise if it turns left at its leftmost vertex.
fn is_counter_clockwise(graph: &Graph, halves: &[HalfEdgeId]) -> bool {
    let corner = |position: usize| graph.head_point(halves[position]);
    let leftmost =
        (1..halves.len()).fold(0, |best, other| if precedes(corner(other), corner(best)) { other } else { best });
    let before = graph.tail_point(halves[leftmost]);
    orient2d(before, corner(leftmost), corner((leftmost + 1) % halves.len())) == Sign::Positive
}
