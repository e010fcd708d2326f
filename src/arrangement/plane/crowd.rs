//! The search among edges whose boxes say nothing: long diagonals, fans, nested rings.
//!
//! Edges are clipped to the cell, and the cell is cut along an axis or along one of the edges, whichever parts a
//! sample best. Cutting stops where a good share of the pairs do meet, since testing them all is then cheapest.

use super::graph::Point;
use super::meeting::{Found, Hub, Tester};
use super::search::{halves, pairs_left, sample};
use crate::base::{BATCH, NONE, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::{dot, length, lerp, scale, sub};
use rayon::prelude::*;

const LEAF_SIZE: usize = 40;
const PARALLEL_SIZE: usize = 256;
const MAX_DEPTH: usize = 64;
/// A cut may add pairs, as the first through nested rings does, but not for long.
const WORST_GROWTH: f64 = 3.0;
/// Covers the rounding of `MAX_DEPTH` clips, in units of the noise.
const CLIP_NOISE: f64 = 32.0;
const HUB_SIZE: usize = 64;

/// The part of an edge that is in a cell or near it.
#[derive(Clone, Copy)]
struct Piece {
    ends: [Point; 2],
    edge: u32,
}

#[derive(Clone, Copy)]
struct Cell {
    /// As cut along the axes. Other cuts leave it alone, so both their sides may report one meeting.
    bounds: Bounds<2>,
    depth: usize,
    /// How many times more pairs there are now than at the best cell above.
    growth: f64,
}

#[derive(Clone, Copy)]
struct Cut {
    origin: Point,
    /// Of length 1.
    normal: Point,
    /// The vertex at the origin, or `NONE`. The edges that start there go to the side of their other end alone.
    pivot: u32,
    axis: Option<usize>,
}

impl Cut {
    fn across(axis: usize, origin: Point) -> Self {
        Self { origin, normal: [[1.0, 0.0], [0.0, 1.0]][axis], pivot: NONE, axis: Some(axis) }
    }

    #[inline]
    fn height(&self, point: Point) -> f64 {
        dot(sub(point, self.origin), self.normal)
    }
}

struct Crowd<'a> {
    tester: &'a Tester<'a>,
    margin: f64,
}

pub fn search(tester: &Tester, edges: impl Iterator<Item = u32>, bounds: &Bounds<2>) -> Result<Found> {
    let crowd = Crowd { tester, margin: tester.reach.watch() + CLIP_NOISE * tester.reach.noise };
    let mut pieces: Vec<_> = edges.map(|edge| Piece { ends: tester.graph.segment(edge), edge }).collect();
    for (axis, level, side) in (0..2).flat_map(|axis| [(axis, bounds.min[axis], 1.0), (axis, bounds.max[axis], -1.0)]) {
        if level.is_finite() {
            pieces = crowd.side_of(&pieces, &Cut::across(axis, [level; 2]), side);
        }
    }
    let mut found = crowd.divide(pieces, Cell { bounds: *bounds, depth: 0, growth: 1.0 })?;
    let pair = |[a, b]: [u32; 2]| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
    found.crossings.par_sort_unstable_by_key(|crossing| pair(crossing.edges));
    found.crossings.dedup_by_key(|crossing| pair(crossing.edges));
    Ok(found)
}

impl Crowd<'_> {
    fn divide(&self, pieces: Vec<Piece>, cell: Cell) -> Result<Found> {
        self.tester.budget.check()?;
        let count = pieces.len();
        let few_dirty = pieces.iter().filter(|piece| self.is_dirty(piece)).nth(LEAF_SIZE).is_none();
        if few_dirty || cell.depth == MAX_DEPTH {
            return self.test_all(pieces, &cell.bounds);
        }
        let picks: Vec<_> = sample(count).take((count / 4).clamp(24, 128)).map(|index| pieces[index]).collect();
        let met = self.meet_some(&picks, &cell.bounds);
        if let Some(hub) = self.hub(&pieces, &met) {
            return Ok(Found::of_hub(hub));
        }
        if 4 * (met.crossings.len() + met.approaches.iter().filter(|near| near.lands).count()) > picks.len() {
            return self.test_all(pieces, &cell.bounds);
        }
        let cut = self.best_cut(&picks);
        let (lower, upper) = (|| self.side_of(&pieces, &cut, -1.0), || self.side_of(&pieces, &cut, 1.0));
        let (lower, upper) = if count < BATCH { (lower(), upper()) } else { rayon::join(lower, upper) };
        let growth = (cell.growth * pairs_left([lower.len(), upper.len()], count)).max(1.0);
        if growth > WORST_GROWTH {
            return self.test_all(pieces, &cell.bounds);
        }
        drop(pieces);
        let bounds = cut.axis.map_or([cell.bounds; 2], |axis| halves(&cell.bounds, axis, cut.origin[axis]));
        let [lower_cell, upper_cell] = bounds.map(|bounds| Cell { bounds, depth: cell.depth + 1, growth });
        let (below, above) = (|| self.divide(lower, lower_cell), || self.divide(upper, upper_cell));
        let (below, above) = if count < PARALLEL_SIZE { (below(), above()) } else { rayon::join(below, above) };
        let mut found = below?;
        found.absorb(above?);
        Ok(found)
    }

    fn is_dirty(&self, piece: &Piece) -> bool {
        self.tester.graph.edges[piece.edge as usize].dirty
    }

    /// Tests as many pairs as there are picks.
    fn meet_some(&self, picks: &[Piece], bounds: &Bounds<2>) -> Found {
        let mut found = Found::default();
        let pair = |(place, piece): (usize, &Piece)| [piece.edge, picks[(place * place + 1) % picks.len()].edge];
        self.tester.meet(&picks.iter().enumerate().map(pair).collect::<Vec<_>>(), bounds, &mut found);
        found
    }

    /// Edges through one point cross each other many times there, so it pays to cut them at it first.
    fn hub(&self, pieces: &[Piece], met: &Found) -> Option<Hub> {
        if !self.tester.reach.seeks_hubs || pieces.len() < HUB_SIZE {
            return None;
        }
        let point = met.crossings.iter().max_by(|a, b| a.sine.total_cmp(&b.sine))?.point;
        let through = pieces.iter().map(|piece| piece.edge).filter(|&edge| self.tester.lands(point, edge));
        let edges: Vec<_> = through.collect();
        (edges.len() >= HUB_SIZE).then_some(Hub { point, edges })
    }

    fn best_cut(&self, picks: &[Piece]) -> Cut {
        let mut centres: Vec<_> = picks.iter().map(|piece| lerp(piece.ends[0], piece.ends[1], 0.5)).collect();
        let medians = [0, 1].map(|axis| {
            Cut::across(axis, *centres.select_nth_unstable_by(picks.len() / 2, |a, b| a[axis].total_cmp(&b[axis])).1)
        });
        let along_edges = picks[..picks.len() / 6].iter().take(6).filter_map(|piece| self.cut_along(piece.edge, picks));
        let rate = |cut: Cut| {
            let reaches = |piece: &Piece, side: f64| self.heights(piece, &cut).iter().any(|h| h * side >= -self.margin);
            let sides = [-1.0, 1.0].map(|side| picks.iter().filter(|piece| reaches(piece, side)).count());
            // A cut that leaves nearly everything on one side keeps all the pairs, and gains nothing later either.
            let idle = if sides.contains(&picks.len()) { 1.0 } else { 0.0 };
            (pairs_left(sides, picks.len()) + idle, cut)
        };
        let rated = medians.into_iter().chain(along_edges).map(rate);
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(medians[0], |(_, cut)| cut)
    }

    /// Pivots on the end that more of the picks share.
    fn cut_along(&self, edge: u32, picks: &[Piece]) -> Option<Cut> {
        let graph = self.tester.graph;
        let sharers = |vertex: &u32| picks.iter().filter(|piece| graph.ends(piece.edge).contains(vertex)).count();
        let pivot = graph.ends(edge).into_iter().max_by_key(sharers)?;
        let [a, b] = graph.segment(edge);
        let normal = [a[1] - b[1], b[0] - a[0]];
        let size = length(normal);
        (size > 1e-140).then(|| Cut {
            origin: graph.point(pivot),
            normal: scale(normal, 1.0 / size),
            pivot,
            axis: None,
        })
    }

    #[inline]
    fn heights(&self, piece: &Piece, cut: &Cut) -> [f64; 2] {
        if cut.pivot != NONE
            && let [from, to] = self.tester.graph.ends(piece.edge)
            && (from == cut.pivot || to == cut.pivot)
        {
            return [cut.height(self.tester.graph.point(from ^ to ^ cut.pivot)); 2];
        }
        [cut.height(piece.ends[0]), cut.height(piece.ends[1])]
    }

    /// The parts of the pieces that are on one `side` of the cut (1 or -1), or within the margin of it.
    fn side_of(&self, pieces: &[Piece], cut: &Cut, side: f64) -> Vec<Piece> {
        let clip = |piece: &Piece| {
            let [from, to] = self.heights(piece, cut).map(|height| height * side + self.margin);
            let border = || lerp(piece.ends[0], piece.ends[1], from / (from - to));
            match (from >= 0.0, to >= 0.0) {
                (true, true) => Some(*piece),
                (true, false) => Some(Piece { ends: [piece.ends[0], border()], ..*piece }),
                (false, true) => Some(Piece { ends: [border(), piece.ends[1]], ..*piece }),
                (false, false) => None,
            }
        };
        let mut clipped = Vec::with_capacity(pieces.len() * 3 / 4);
        clipped.extend(pieces.iter().filter_map(clip));
        clipped
    }

    fn test_all(&self, mut pieces: Vec<Piece>, bounds: &Bounds<2>) -> Result<Found> {
        pieces.sort_by_key(|piece| !self.is_dirty(piece));
        let dirty_count = pieces.partition_point(|piece| self.is_dirty(piece));
        let boxes: Vec<_> = pieces.iter().map(|piece| Bounds::of(piece.ends).grown(self.margin)).collect();
        let test_rows = |first: usize| {
            let (mut found, mut pairs) = (Found::default(), Vec::new());
            for row in first..dirty_count.min(first + LEAF_SIZE) {
                let others = (row + 1..pieces.len()).filter(|&other| boxes[other].overlaps(&boxes[row]));
                pairs.clear();
                pairs.extend(others.map(|other| [pieces[row].edge, pieces[other].edge]));
                self.tester.meet(&pairs, bounds, &mut found);
                if pieces.len() > PARALLEL_SIZE {
                    self.tester.admit(&mut found)?;
                }
            }
            self.tester.admit(&mut found).map(|()| found)
        };
        if dirty_count <= LEAF_SIZE {
            return test_rows(0);
        }
        let parts: Vec<_> =
            (0..dirty_count).into_par_iter().step_by(LEAF_SIZE).map(test_rows).collect::<Result<_>>()?;
        let mut found = Found::default();
        parts.into_iter().for_each(|part| found.absorb(part));
        Ok(found)
    }
}
