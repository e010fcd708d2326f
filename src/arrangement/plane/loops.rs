//! The loops round the cells of a complex.

use super::cycles::cycles;
use super::graph::Graph;
use super::rings::precedes;
use crate::base::batches::{cut_up, gather, tabulate};
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, NONE, Result, Slots};
use crate::complex::{Faces, Signed};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use rayon::prelude::*;
use std::ops::Range;

const LOOPS_PER_SHARE: usize = 512;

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

pub fn faces(
    graph: &Graph,
    successors: &Slots,
    edges: &Numbering,
    cell: impl Fn(u32) -> u32 + Sync,
    cell_count: usize,
    budget: &Budget,
) -> Result<Faces<Signed>> {
    let members = |halves: Range<u32>| {
        let is_drawn =
            edges.number(halves.start / 2) < edges.number(halves.end / 2 - 1) || edges.keeps(halves.end / 2 - 1);
        if is_drawn {
            halves.rev().fold(0, |bits, half| bits << 1 | u64::from(successors.get(half) != NONE))
        } else {
            0
        }
    };
    let parts = cycles(2 * graph.edges.len(), members, |half| successors.get(half), budget)?;
    let cells: Vec<Vec<_>> = parts.par_iter().map(|part| part.iter().map(|ring| cell(ring[0])).collect()).collect();
    let by_cell = cells.iter().zip(&parts).flat_map(|(cells, part)| cells.iter().copied().zip(part.iter()));
    let mut faces = Lists::grouped(cell_count, by_cell);
    let outer_loops = gather(cell_count, budget, |cells, found| {
        for cell in cells.filter(|&cell| faces[cell].len() > 1) {
            found.extend(faces[cell].iter().position(|ring| turns_left(graph, ring)).map(|place| (cell, place)));
        }
    })?;
    outer_loops.into_iter().for_each(|(cell, place)| faces[cell][..=place].rotate_right(1));
    let (starts, rings) = faces.into_parts();

    let mut offsets = Vec::with_capacity(rings.len() + 1);
    offsets.push(0);
    offsets.extend(rings.iter().scan(0, |end, ring| {
        *end += ring.len() as u32;
        Some(*end)
    }));
    let mut items = tabulate(offsets[rings.len()] as usize, budget, |_| Signed::default())?;
    let shares: Vec<_> = (0..rings.len())
        .step_by(LOOPS_PER_SHARE)
        .map(|first| first..rings.len().min(first + LOOPS_PER_SHARE))
        .collect();
    let rooms = cut_up(&mut items, shares.iter().map(|share| (offsets[share.end] - offsets[share.start]) as usize));
    shares.into_par_iter().zip(rooms).try_for_each(|(share, room)| {
        let halves = rings[share].iter().copied().flatten();
        halves.enumerate().for_each(|(place, &half)| room[place] = Signed::new(edges.number(half / 2), half % 2 == 0));
        budget.check()
    })?;
    Ok(Faces { loops: Lists::from_parts(offsets, items), starts })
}

/// A simple loop turns as it does at its leftmost vertex.
fn turns_left(graph: &Graph, ring: &[u32]) -> bool {
    let corner = |place: usize| graph.head_point(ring[place]);
    let least =
        (1..ring.len()).fold(0, |least, place| if precedes(corner(place), corner(least)) { place } else { least });
    orient2d(graph.head_point(ring[least] ^ 1), corner(least), corner((least + 1) % ring.len())) == Sign::Positive
}
