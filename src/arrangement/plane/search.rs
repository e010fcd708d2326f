//! Tests each dirty edge against all the edges near it.
//!
//! Edges are taken in monotone runs, which cannot meet themselves. The plane is halved until a cell has few runs,
//! and those are swept. A run goes to every cell that its box reaches, and a meeting is reported by the one cell
//! that holds its point. Where boxes overlap too much for halving to help, `crowd` takes over.

use super::crowd;
use super::graph::Graph;
use super::meeting::{Found, Reach, Tester};
use crate::base::batches::gather;
use crate::base::numbering::set_bits;
use crate::base::{BATCH, Lists, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::ordered_bits;
use std::ops::Range;
use wide::f64x2;

const RUN_LENGTH: u8 = 8;
const LEAF_SIZE: usize = 256;
/// Fewer runs are not worth a task.
const PARALLEL_SIZE: usize = 600;
/// So many runs are tested against another without a branch.
const WINDOW: usize = 32;
const SAMPLE_SIZE: usize = 31;
/// A cut must leave at most this share of the pairs. That also bounds the depth by the logarithm of the size.
const WORST_CUT: f64 = 0.85;

/// Consecutive edges that go one way in x and one way in y. They are not tested against each other, so an edge whose
/// ends may be within the snapping distance is a run of its own.
#[derive(Clone, Copy)]
struct Run {
    /// Grown by the watched distance.
    bounds: Bounds<2>,
    first: u32,
    length: u8,
    dirty: bool,
}

impl Run {
    fn edges(&self) -> Range<u32> {
        self.first..self.first + u32::from(self.length)
    }
}

/// What was found, in an order that keeps neighbours together.
pub fn search(tester: &Tester) -> Result<Found> {
    let Tester { graph, reach, budget, .. } = tester;
    let runs = gather(graph.edges.len(), budget, |edges, runs| runs_of(graph, edges, reach, runs))?;
    let mut parts = vec![Found::default()];
    divide(tester, runs, Bounds::WHOLE, &mut parts)?;
    Found::joined(parts, tester.budget)
}

fn runs_of(graph: &Graph, edges: Range<usize>, reach: &Reach, runs: &mut Vec<Run>) {
    let (mut last_end, mut ways, watch) = (0, 0, reach.watch());
    runs.reserve(edges.len() / 2);
    for (index, edge) in edges.map(|index| (index as u32, &graph.edges[index])) {
        let [a, b] = graph.segment(index);
        let is_short = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= reach.snap;
        // A short edge counts as going every way.
        let way = u8::from(a[0] < b[0])
            | u8::from(a[1] < b[1]) << 1
            | u8::from(a[0] > b[0]) << 2
            | u8::from(a[1] > b[1]) << 3
            | (u8::from(is_short) * 0b1111);
        let bounds = Bounds::at(a).union(&Bounds::at(b)).grown(watch);
        ways |= way;
        match runs.last_mut() {
            Some(run) if (edge.ends[0] == last_end) & (ways & ways >> 2 == 0) & (run.length < RUN_LENGTH) => {
                (run.bounds, run.length, run.dirty) =
                    (run.bounds.union(&bounds), run.length + 1, run.dirty | edge.dirty);
            }
            _ => {
                runs.push(Run { bounds, first: index, length: 1, dirty: edge.dirty });
                ways = way;
            }
        }
        last_end = edge.ends[1];
    }
}

/// Adds to the last of the `parts`, and may append more.
fn divide(tester: &Tester, mut runs: Vec<Run>, cell: Bounds<2>, parts: &mut Vec<Found>) -> Result<()> {
    if runs.first().is_some_and(|run| !run.dirty) {
        let dirty = runs.iter().filter(|run| run.dirty).fold(Bounds::EMPTY, |all, run| all.union(&run.bounds));
        runs.retain(|run| run.bounds.overlaps(&dirty));
    }
    let last = parts.len() - 1;
    if runs.len() <= LEAF_SIZE {
        sweep(tester, &runs, &cell, &mut parts[last]);
        return tester.admit(&mut parts[last]);
    }
    tester.budget.check()?;
    let (count, (axis, level)) = (runs.len(), choose_cut(&runs, &cell));
    let side = |upper: bool| {
        let mut side = Vec::with_capacity(count * 5 / 8);
        for batch in runs.chunks(64) {
            let reaches = |run: &Run| if upper { run.bounds.max[axis] >= level } else { run.bounds.min[axis] < level };
            let bits = batch.iter().rev().fold(0, |bits, run| bits << 1 | u64::from(reaches(run)));
            // Along a polyline, whole batches are on one side.
            if bits == u64::MAX {
                side.extend_from_slice(batch)
            } else {
                side.extend(set_bits(bits).map(|place| batch[place]))
            }
        }
        side
    };
    let (lower, upper) =
        if count < 8 * BATCH { (side(false), side(true)) } else { rayon::join(|| side(false), || side(true)) };
    if pairs_left([lower.len(), upper.len()], count) > WORST_CUT {
        parts.push(crowd::search(tester, runs.iter().flat_map(Run::edges), &cell)?);
        return Ok(());
    }
    drop(runs);
    let [lower_cell, upper_cell] = halves(&cell, axis, level);
    if count < PARALLEL_SIZE {
        divide(tester, lower, lower_cell, parts)?;
        return divide(tester, upper, upper_cell, parts);
    }
    let mut later = vec![Found::default()];
    let outcomes =
        rayon::join(|| divide(tester, lower, lower_cell, parts), || divide(tester, upper, upper_cell, &mut later));
    parts.append(&mut later);
    outcomes.0.and(outcomes.1)
}

pub fn halves(cell: &Bounds<2>, axis: usize, level: f64) -> [Bounds<2>; 2] {
    let [mut lower, mut upper] = [*cell; 2];
    (lower.max[axis], upper.min[axis]) = (level.min(cell.max[axis]), level.max(cell.min[axis]));
    [lower, upper]
}

/// The share of all pairs that remain to be tested on the two sides of a cut.
pub fn pairs_left(sides: [usize; 2], count: usize) -> f64 {
    sides.iter().map(|&side| (side as f64 / count as f64).powi(2)).sum()
}

/// Indices spread over `0..count` by the golden ratio, which no period of the input can follow.
pub fn sample(count: usize) -> impl Iterator<Item = usize> {
    (1u32..).map(move |step| ((u64::from(step.wrapping_mul(0x9e37_79b9)) * count as u64) >> 32) as usize)
}

/// The median of a sample, on the axis along which it is spread widest in units of its own boxes.
fn choose_cut(runs: &[Run], cell: &Bounds<2>) -> (usize, f64) {
    let along = |axis: usize| {
        let (mut centres, mut widths) = ([0.0; SAMPLE_SIZE], 0.0);
        for (centre, index) in centres.iter_mut().zip(sample(runs.len())) {
            let Bounds { min, max } = &runs[index].bounds;
            let (low, high) = (min[axis].max(cell.min[axis]), max[axis].min(cell.max[axis]));
            (*centre, widths) = (0.5 * (low + high), widths + (high - low));
        }
        centres.sort_unstable_by(f64::total_cmp);
        ((centres[SAMPLE_SIZE - 3] - centres[2]) / widths, centres[SAMPLE_SIZE / 2])
    };
    let (x, y) = (along(0), along(1));
    if y.0 > x.0 { (1, y.1) } else { (0, x.1) }
}

fn sweep(tester: &Tester, runs: &[Run], cell: &Bounds<2>, found: &mut Found) {
    let mut pairs = Vec::with_capacity(8 * runs.len());
    if runs.iter().all(|run| run.length == 1) {
        overlapping(runs, |a, b| pairs.push([runs[a].first, runs[b].first]));
    } else {
        let mut boxes = Lists::with_capacity(runs.len(), usize::from(RUN_LENGTH) * runs.len());
        runs.iter().for_each(|run| boxes.push(run.edges().map(|edge| Bounds::of(tester.graph.segment(edge)))));
        overlapping(runs, |a, b| {
            list_pairs([&runs[a], &runs[b]], [&boxes[a], &boxes[b]], tester.reach.watch(), &mut pairs)
        });
    }
    tester.meet(&pairs, cell, found);
}

/// Calls `meet` with the places of each two runs whose boxes may overlap, unless both are clean.
#[inline]
fn overlapping(runs: &[Run], mut meet: impl FnMut(usize, usize)) {
    // The place rides in the last byte of a key that sorts as the left side does, and is never right of it.
    let mut keys = [0; LEAF_SIZE];
    let keys = &mut keys[..runs.len()];
    keys.iter_mut()
        .zip(runs)
        .zip(0..)
        .for_each(|((slot, run), place)| *slot = ordered_bits(run.bounds.min[0]) & !0xff | place);
    keys.sort_unstable();
    let place = |rank: usize| usize::from(keys[rank] as u8);
    // In that order, and with room to look a whole window past the last.
    let mut sides = [[f64::INFINITY; LEAF_SIZE + WINDOW]; 3];
    for rank in 0..runs.len() {
        let Bounds { min, max } = runs[place(rank)].bounds;
        (sides[0][rank], sides[1][rank], sides[2][rank]) = (min[0], min[1], max[1]);
    }
    for rank in 0..runs.len() {
        let run = &runs[place(rank)];
        let Bounds { min: [_, low], max: [right, high] } = run.bounds;
        let end = ordered_bits(right) | 0xff;
        for first in (rank + 1..runs.len()).step_by(WINDOW).take_while(|&first| keys[first] <= end) {
            let [lefts, lows, highs] = [0, 1, 2].map(|side| sides[side][first..][..WINDOW].as_chunks().0);
            let hits = (0..WINDOW / 2).fold(0, |hits, at| {
                let [left, bottom, top] = [lefts[at], lows[at], highs[at]].map(f64x2::from_array);
                hits | u64::from((left.simd_le(right) & bottom.simd_le(high) & top.simd_ge(low)).to_bitmask())
                    << (2 * at)
            });
            for other in set_bits(hits).map(|at| place(first + at)) {
                if run.dirty | runs[other].dirty {
                    meet(place(rank), other);
                }
            }
        }
    }
}

/// The edges of two runs whose `boxes` come within the watched distance.
#[inline(never)]
fn list_pairs(runs: [&Run; 2], boxes: [&[Bounds<2>]; 2], watch: f64, pairs: &mut Vec<[u32; 2]>) {
    let reaching = |boxes: &[Bounds<2>], target: &Bounds<2>| {
        boxes.iter().rev().fold(0, |bits, bounds| bits << 1 | u64::from(bounds.overlaps(target)))
    };
    let (own, others) = (reaching(boxes[0], &runs[1].bounds), reaching(boxes[1], &runs[0].bounds));
    for edge in set_bits(own) {
        let near = boxes[0][edge].grown(watch);
        for partner in set_bits(others) {
            let kept = pairs.len() + usize::from(boxes[1][partner].overlaps(&near));
            pairs.push([runs[0].first + edge as u32, runs[1].first + partner as u32]);
            pairs.truncate(kept);
        }
    }
}
