//! The loops round the cells of a complex.

use super::batches::{Slots, tabulate};
use super::cycles::{Cycle, Cycles};
use super::graph::Graph;
use super::numbering::Numbering;
use crate::base::{BATCH, Budget, Lists, NONE, Result};
use crate::complex::{Faces, Signed};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use rayon::prelude::*;

/// Gives each half-edge that arrives at a vertex with a cell on its left the one that follows it. `spokes` are the
/// boundary half-edges out of the vertex, clockwise.
///
/// Where a cell has several wedges at the vertex, a loop goes on into the wedge before. It thus runs round one piece
/// of what is not in the cell, and no loop touches itself: a hole that touches its outline is a loop of its own.
#[inline]
pub fn link_at_vertex(spokes: &[u32], cell: impl Fn(u32) -> u32, wedges: &mut Vec<(u32, u32)>, successors: &Slots) {
    let link =
        |arriving: u32, leaving: u32| successors.set(arriving, if cell(leaving) == NONE { NONE } else { leaving });
    let repeats = match *spokes {
        [] | [_, _] | [_, _, _] => false,
        [a, b, c, d] => cell(a) == cell(c) || cell(b) == cell(d),
        _ => true,
    };
    let arriving = |wedge: usize| spokes[wedge.checked_sub(1).unwrap_or(spokes.len() - 1)] ^ 1;
    if !repeats {
        return spokes.iter().enumerate().for_each(|(wedge, &leaving)| link(arriving(wedge), leaving));
    }
    wedges.clear();
    wedges.extend(spokes.iter().map(|&half| cell(half)).zip(0..));
    wedges.sort_unstable();
    for own in wedges.chunk_by(|a, b| a.0 == b.0) {
        own.iter().fold(own[own.len() - 1].1, |before, &(_, wedge)| {
            link(arriving(wedge as usize), spokes[before as usize]);
            wedge
        });
    }
}

/// Each loop starts at its leftmost vertex.
pub fn faces(
    graph: &Graph,
    successors: &Slots,
    edges: &Numbering,
    cell: impl Fn(u32) -> u32 + Sync,
    cell_count: usize,
    budget: &Budget,
) -> Result<Faces<Signed>> {
    let Cycles { cycles, .. } = Cycles::new(graph, |half| successors.get(half), budget)?;
    let roles = tabulate(cycles.len(), budget, |index| {
        let last = cycles[index].leftmost;
        let [before, corner, after] = [last ^ 1, last, successors.get(last)].map(|half| graph.head_point(half));
        (cell(last), orient2d(before, corner, after) == Sign::Positive)
    })?;
    let of_kind = |outer: bool| roles.iter().zip(&cycles).filter(move |((_, is_outer), _)| *is_outer == outer);
    let by_cell = of_kind(true).chain(of_kind(false)).map(|(&(cell, _), &cycle)| (cell, cycle));
    let (starts, cycles) = Lists::grouped(cell_count, by_cell).into_parts();

    let mut offsets = Vec::with_capacity(cycles.len() + 1);
    offsets.push(0);
    cycles.iter().enumerate().for_each(|(index, cycle)| offsets.push(offsets[index] + cycle.length));
    let mut items = vec![0; offsets[cycles.len()] as usize];
    shares(&cycles, &offsets, &mut items).into_par_iter().try_for_each(|(cycles, items)| {
        let mut slots = items.iter_mut();
        for cycle in cycles {
            slots.by_ref().take(cycle.length as usize).fold(cycle.leftmost, |last, slot| {
                let half = successors.get(last);
                *slot = edges.number(half / 2) << 1 | half & 1;
                half
            });
        }
        budget.check()
    })?;
    Ok(Faces { loops: Lists::from_parts(offsets, items.into_iter().map(Signed).collect()), starts })
}

/// Runs of cycles with about a batch of half-edges each, and the room for them.
fn shares<'a>(cycles: &'a [Cycle], offsets: &[u32], mut items: &'a mut [u32]) -> Vec<(&'a [Cycle], &'a mut [u32])> {
    let (mut shares, mut first) = (Vec::new(), 0);
    while first < cycles.len() {
        let end = offsets.partition_point(|&offset| offset < offsets[first] + BATCH as u32).min(cycles.len());
        let (share, rest) = items.split_at_mut((offsets[end] - offsets[first]) as usize);
        shares.push((&cycles[first..end], share));
        (first, items) = (end, rest);
    }
    shares
}
