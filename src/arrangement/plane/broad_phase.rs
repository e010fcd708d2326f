//! Finds the pairs of edges that may meet, and hands them to the narrow phase.
//!
//! Every pair within the search radius is tested, unless both its edges are clean. Edges are grouped into monotone
//! chains, which cannot cross themselves. The plane is split into tiles as by a k-d tree, until a tile has few chains.
//! Their boxes are then paired by sweep and prune. A chain goes to every tile that its box reaches, but a crossing or
//! contact is reported only by the tile that holds its point. Where the boxes overlap too much for splitting to help,
//! `bsp_search` takes over.

use super::bsp_search;
use super::graph::Graph;
use super::ids::{EdgeId, VertexId};
use super::narrow_phase::{Intersections, PairTester, SearchSettings};
use crate::base::batches::gather;
use crate::base::numbering::set_bits;
use crate::base::{BATCH, Lists, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::ordered_bits;
use std::ops::Range;
use wide::f64x2;

const MAX_CHAIN_LENGTH: u8 = 8;
/// A tile with at most so many chains is swept. A chain's index in it must fit in a byte.
const LEAF_SIZE: usize = 256;
/// Fewer chains than this are not worth a parallel task.
const PARALLEL_SIZE: usize = 600;
/// The sweep tests one chain against so many others at a time, without a branch.
const WINDOW: usize = 32;
const SAMPLE_SIZE: usize = 31;
/// A split must leave at most this share of the pairs. That also keeps the depth logarithmic.
const WORST_SPLIT: f64 = 0.85;

/// Consecutive edges of a polyline that go one direction in x and one direction in y. They are not tested against each
/// other, so an edge whose ends may be within the snapping distance is a chain of its own.
#[derive(Clone, Copy)]
struct MonotoneChain {
    /// The box round the edges, grown by the search radius.
    bounds: Bounds<2>,
    first: EdgeId,
    length: u8,
    dirty: bool,
}

impl MonotoneChain {
    fn edges(&self) -> impl Iterator<Item = EdgeId> + use<> {
        (self.first.0..self.first.0 + u32::from(self.length)).map(EdgeId)
    }
}

/// Finds the crossings and near contacts of the dirty edges, in an order that keeps neighbours together.
pub fn search(tester: &PairTester) -> Result<Intersections> {
    let PairTester { graph, settings, budget, .. } = tester;
    let chains = gather(graph.edges.len(), budget, |edges, chains| monotone_chains(graph, edges, settings, chains))?;
    let mut parts = vec![Intersections::default()];
    divide(tester, chains, Bounds::WHOLE, &mut parts)?;
    Intersections::joined(parts, tester.budget)
}

fn monotone_chains(graph: &Graph, edges: Range<usize>, settings: &SearchSettings, chains: &mut Vec<MonotoneChain>) {
    let radius = settings.search_radius();
    let mut last_end = VertexId(0);
    let mut directions = 0;
    chains.reserve(edges.len() / 2);
    for id in EdgeId::range(edges) {
        let edge = &graph.edges[id];
        let [a, b] = graph.segment(id);
        let is_short = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= settings.snap_distance;
        // There is a bit for each of right, up, left and down. A short edge counts as going in all four directions.
        let direction = u8::from(a[0] < b[0])
            | u8::from(a[1] < b[1]) << 1
            | u8::from(a[0] > b[0]) << 2
            | u8::from(a[1] > b[1]) << 3
            | (u8::from(is_short) * 0b1111);
        let bounds = Bounds::at(a).union(&Bounds::at(b)).grown(radius);
        directions |= direction;
        let is_monotone = directions & (directions >> 2) == 0;
        match chains.last_mut() {
            Some(chain) if (edge.ends[0] == last_end) & is_monotone & (chain.length < MAX_CHAIN_LENGTH) => {
                chain.bounds = chain.bounds.union(&bounds);
                chain.length += 1;
                chain.dirty |= edge.dirty;
            }
            _ => {
                chains.push(MonotoneChain { bounds, first: id, length: 1, dirty: edge.dirty });
                directions = direction;
            }
        }
        last_end = edge.ends[1];
    }
}

/// Searches one tile. What it finds goes into the last of the `parts`, or into new ones after it.
fn divide(
    tester: &PairTester,
    mut chains: Vec<MonotoneChain>,
    tile: Bounds<2>,
    parts: &mut Vec<Intersections>,
) -> Result<()> {
    if chains.first().is_some_and(|chain| !chain.dirty) {
        let dirty =
            chains.iter().filter(|chain| chain.dirty).fold(Bounds::EMPTY, |all, chain| all.union(&chain.bounds));
        chains.retain(|chain| chain.bounds.overlaps(&dirty));
    }
    let last = parts.len() - 1;
    if chains.len() <= LEAF_SIZE {
        sweep(tester, &chains, &tile, &mut parts[last]);
        return tester.admit(&mut parts[last]);
    }
    tester.budget.check()?;
    let count = chains.len();
    let (axis, level) = choose_split(&chains, &tile);
    let side = |upper: bool| {
        let mut side = Vec::with_capacity(count * 5 / 8);
        for batch in chains.chunks(64) {
            let reaches = |chain: &MonotoneChain| {
                if upper { chain.bounds.max[axis] >= level } else { chain.bounds.min[axis] < level }
            };
            let bits = batch.iter().rev().fold(0, |bits, chain| bits << 1 | u64::from(reaches(chain)));
            // Along a polyline, whole batches are on one side.
            if bits == u64::MAX {
                side.extend_from_slice(batch)
            } else {
                side.extend(set_bits(bits).map(|index| batch[index]))
            }
        }
        side
    };
    let (lower, upper) =
        if count < 8 * BATCH { (side(false), side(true)) } else { rayon::join(|| side(false), || side(true)) };
    if pairs_left([lower.len(), upper.len()], count) > WORST_SPLIT {
        parts.push(bsp_search::search(tester, chains.iter().flat_map(MonotoneChain::edges), &tile)?);
        return Ok(());
    }
    drop(chains);
    let [lower_tile, upper_tile] = halves(&tile, axis, level);
    if count < PARALLEL_SIZE {
        divide(tester, lower, lower_tile, parts)?;
        return divide(tester, upper, upper_tile, parts);
    }
    let mut later = vec![Intersections::default()];
    let outcomes =
        rayon::join(|| divide(tester, lower, lower_tile, parts), || divide(tester, upper, upper_tile, &mut later));
    parts.append(&mut later);
    outcomes.0.and(outcomes.1)
}

pub fn halves(tile: &Bounds<2>, axis: usize, level: f64) -> [Bounds<2>; 2] {
    let [mut lower, mut upper] = [*tile; 2];
    (lower.max[axis], upper.min[axis]) = (level.min(tile.max[axis]), level.max(tile.min[axis]));
    [lower, upper]
}

/// The share of all pairs that remain to be tested on the two sides of a split.
pub fn pairs_left(sides: [usize; 2], count: usize) -> f64 {
    sides.iter().map(|&side| (side as f64 / count as f64).powi(2)).sum()
}

/// Indices spread over `0..count` by the golden ratio, which no period of the input can follow.
pub fn sample(count: usize) -> impl Iterator<Item = usize> {
    (1u32..).map(move |step| ((u64::from(step.wrapping_mul(0x9e37_79b9)) * count as u64) >> 32) as usize)
}

/// The axis and the level at which to split a tile: the median of a sample of the chains, on the axis along which they
/// are spread widest compared with their own widths.
fn choose_split(chains: &[MonotoneChain], tile: &Bounds<2>) -> (usize, f64) {
    let along = |axis: usize| {
        let mut centres = [0.0; SAMPLE_SIZE];
        let mut widths = 0.0;
        for (centre, index) in centres.iter_mut().zip(sample(chains.len())) {
            let Bounds { min, max } = &chains[index].bounds;
            let (low, high) = (min[axis].max(tile.min[axis]), max[axis].min(tile.max[axis]));
            *centre = 0.5 * (low + high);
            widths += high - low;
        }
        centres.sort_unstable_by(f64::total_cmp);
        ((centres[SAMPLE_SIZE - 3] - centres[2]) / widths, centres[SAMPLE_SIZE / 2])
    };
    let (x_spread, x_median) = along(0);
    let (y_spread, y_median) = along(1);
    if y_spread > x_spread { (1, y_median) } else { (0, x_median) }
}

fn sweep(tester: &PairTester, chains: &[MonotoneChain], tile: &Bounds<2>, found: &mut Intersections) {
    let mut pairs = Vec::with_capacity(8 * chains.len());
    if chains.iter().all(|chain| chain.length == 1) {
        overlapping(chains, |a, b| pairs.push([chains[a].first, chains[b].first]));
    } else {
        let mut boxes = Lists::with_capacity(chains.len(), usize::from(MAX_CHAIN_LENGTH) * chains.len());
        chains.iter().for_each(|chain| boxes.push(chain.edges().map(|edge| Bounds::of(tester.graph.segment(edge)))));
        overlapping(chains, |a, b| {
            list_pairs([&chains[a], &chains[b]], [&boxes[a], &boxes[b]], tester.settings.search_radius(), &mut pairs)
        });
    }
    tester.test_pairs(&pairs, tile, found);
}

/// Calls `visit` with the indices of each two chains whose boxes may overlap, unless both are clean.
#[inline]
fn overlapping(chains: &[MonotoneChain], mut visit: impl FnMut(usize, usize)) {
    // A key sorts as the left side of its box does, except that its last byte is replaced by the chain's index. The
    // sweep allows for that by looking a little further right.
    let mut keys = [0; LEAF_SIZE];
    let keys = &mut keys[..chains.len()];
    keys.iter_mut()
        .zip(chains)
        .zip(0..)
        .for_each(|((slot, chain), index)| *slot = ordered_bits(chain.bounds.min[0]) & !0xff | index);
    keys.sort_unstable();
    let index = |rank: usize| usize::from(keys[rank] as u8);
    // The left, bottom and top of each box in sorted order, padded so that a whole window can be read past the last.
    let mut sides = [[f64::INFINITY; LEAF_SIZE + WINDOW]; 3];
    for rank in 0..chains.len() {
        let Bounds { min, max } = chains[index(rank)].bounds;
        (sides[0][rank], sides[1][rank], sides[2][rank]) = (min[0], min[1], max[1]);
    }
    for rank in 0..chains.len() {
        let chain = &chains[index(rank)];
        let Bounds { min: [_, low], max: [right, high] } = chain.bounds;
        let end = ordered_bits(right) | 0xff;
        for first in (rank + 1..chains.len()).step_by(WINDOW).take_while(|&first| keys[first] <= end) {
            let [lefts, lows, highs] = [0, 1, 2].map(|side| sides[side][first..][..WINDOW].as_chunks().0);
            let hits = (0..WINDOW / 2).fold(0, |hits, at| {
                let [left, bottom, top] = [lefts[at], lows[at], highs[at]].map(f64x2::from_array);
                hits | u64::from((left.simd_le(right) & bottom.simd_le(high) & top.simd_ge(low)).to_bitmask())
                    << (2 * at)
            });
            for other in set_bits(hits).map(|at| index(first + at)) {
                if chain.dirty | chains[other].dirty {
                    visit(index(rank), other);
                }
            }
        }
    }
}

/// Appends the pairs of edges, one from each chain, whose `boxes` are within `radius` of each other.
#[inline(never)]
fn list_pairs(chains: [&MonotoneChain; 2], boxes: [&[Bounds<2>]; 2], radius: f64, pairs: &mut Vec<[EdgeId; 2]>) {
    let reaching = |boxes: &[Bounds<2>], target: &Bounds<2>| {
        boxes.iter().rev().fold(0, |bits, bounds| bits << 1 | u64::from(bounds.overlaps(target)))
    };
    let (own, others) = (reaching(boxes[0], &chains[1].bounds), reaching(boxes[1], &chains[0].bounds));
    for edge in set_bits(own) {
        let near = boxes[0][edge].grown(radius);
        for partner in set_bits(others) {
            // Pushing and then truncating needs no branch.
            let kept = pairs.len() + usize::from(boxes[1][partner].overlaps(&near));
            pairs.push([EdgeId(chains[0].first.0 + edge as u32), EdgeId(chains[1].first.0 + partner as u32)]);
            pairs.truncate(kept);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::scene;
    use super::super::input::graph_of;
    use super::*;
    use crate::base::Budget;
    use crate::geometry::Point2;

    fn search_among(segments: &[[Point2; 2]], dirty: Range<usize>) -> Intersections {
        let scene = scene(segments);
        let budget = Budget::default();
        let (mut graph, drift) = graph_of(&scene, 0.0, &budget).unwrap();
        graph.edges.iter_mut().enumerate().for_each(|(index, edge)| edge.dirty = dirty.contains(&index));
        let settings = SearchSettings { snap_distance: 0.0, noise: 1e-11, after_rounding: false, seeks_hubs: true };
        search(&PairTester::new(&graph, &drift, settings, &budget)).unwrap()
    }

    #[test]
    fn each_crossing_of_a_dirty_edge_is_found_once_across_the_tiles() {
        let cross = |[x, y]: Point2| [[[x - 1.0, y], [x + 1.0, y]], [[x, y - 1.0], [x, y + 1.0]]];
        let crosses: Vec<_> = (0..400).flat_map(|at| cross([at % 20, at / 20].map(|x| f64::from(3 * x)))).collect();
        assert_eq!(search_among(&crosses, 0..800).crossings.len(), 400);
        assert_eq!(search_among(&crosses, 0..30).crossings.len(), 15);
    }

    #[test]
    fn crossings_are_found_once_among_long_diagonals() {
        let mut segments: Vec<_> = (0..400).map(f64::from).map(|x| [[x, 0.0], [x + 9000.0, 9000.0]]).collect();
        segments.push([[0.0, 4000.5], [9000.0, 4000.5]]);
        let mut xs: Vec<_> =
            search_among(&segments, 0..401).crossings.iter().map(|crossing| crossing.point[0]).collect();
        xs.sort_by(f64::total_cmp);
        assert_eq!(xs, Vec::from_iter((0..400).map(|x| f64::from(x) + 4000.5)));
    }

    #[test]
    fn many_edges_through_one_point_are_reported_as_a_hub() {
        let lines: Vec<_> = (0..400).map(f64::from).map(|x| [[-x - 400.0, -600.0], [x + 400.0, 600.0]]).collect();
        let found = search_among(&lines, 0..400);
        assert_eq!(Vec::from_iter(found.hubs.iter().map(|hub| (hub.point, hub.edges.len()))), [([0.0; 2], 400)]);
    }
}
