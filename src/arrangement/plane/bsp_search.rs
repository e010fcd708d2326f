//! The broad phase for edges whose boxes nearly all overlap: long diagonals, fans and nested rings.
//!
//! The method is a binary space partition (BSP). Each node is split by a line, either parallel to an axis or along one
//! of its edges, whichever separates a sample best. The edges are clipped to each side, so their boxes shrink.
//! Splitting stops where a good share of the pairs do meet, since testing them all is then cheapest. Each crossing is
//! reported once, but a near contact may repeat.

use super::broad_phase::{halves, pairs_left, sample};
use super::ids::{EdgeId, VertexId};
use super::narrow_phase::{Hub, Intersections, PairTester};
use crate::base::{BATCH, Result};
use crate::geometry::vector::{dot, length, lerp, scale, sub};
use crate::geometry::{Bounds, Point2};
use rayon::prelude::*;

/// A node with at most so many dirty edges is not split.
const LEAF_SIZE: usize = 40;
/// Fewer edges than this are not worth a parallel task.
const PARALLEL_SIZE: usize = 256;
const MAX_DEPTH: usize = 64;
/// A split may add pairs, as the first one through nested rings does. Splitting stops once they have grown so many
/// times.
const WORST_GROWTH: f64 = 3.0;
/// This many times the noise covers the rounding errors of `MAX_DEPTH` clippings.
const CLIP_NOISE: f64 = 32.0;
/// A hub has at least so many edges.
const HUB_SIZE: usize = 64;

/// The piece of an edge that is in a node of the partition, or near it.
#[derive(Clone, Copy)]
struct ClippedEdge {
    ends: [Point2; 2],
    edge: EdgeId,
}

#[derive(Clone, Copy)]
struct BspNode {
    /// The node's tile. Only splits along an axis shrink it, so both sides of any other split may report the same
    /// crossing.
    bounds: Bounds<2>,
    depth: usize,
    /// The number of pairs here, divided by the least number at any node above.
    growth: f64,
}

#[derive(Clone, Copy)]
struct PartitionLine {
    origin: Point2,
    /// A unit vector.
    normal: Point2,
    /// The vertex at the origin, or `NONE`. An edge that ends there goes only to the side of its other end, which lets
    /// a line divide a fan.
    pivot: VertexId,
    /// The axis that is the normal, if one is.
    axis: Option<usize>,
}

impl PartitionLine {
    fn across(axis: usize, origin: Point2) -> Self {
        Self { origin, normal: [[1.0, 0.0], [0.0, 1.0]][axis], pivot: VertexId::NONE, axis: Some(axis) }
    }

    #[inline]
    fn height(&self, point: Point2) -> f64 {
        dot(sub(point, self.origin), self.normal)
    }
}

struct BspSearch<'a> {
    tester: &'a PairTester<'a>,
    /// Edges this near a partition line go to both its sides.
    margin: f64,
}

/// Finds the crossings and near contacts of some edges within the `bounds` of a tile.
pub fn search(tester: &PairTester, edges: impl Iterator<Item = EdgeId>, bounds: &Bounds<2>) -> Result<Intersections> {
    let bsp = BspSearch { tester, margin: tester.settings.search_radius() + CLIP_NOISE * tester.settings.noise };
    let mut pieces: Vec<_> = edges.map(|edge| ClippedEdge { ends: tester.graph.segment(edge), edge }).collect();
    for (axis, level, side) in (0..2).flat_map(|axis| [(axis, bounds.min[axis], 1.0), (axis, bounds.max[axis], -1.0)]) {
        if level.is_finite() {
            pieces = bsp.clip_to_side(&pieces, &PartitionLine::across(axis, [level; 2]), side);
        }
    }
    let mut found = bsp.divide(pieces, BspNode { bounds: *bounds, depth: 0, growth: 1.0 })?;
    let pair = |[a, b]: [EdgeId; 2]| u64::from(a.min(b).0) << 32 | u64::from(a.max(b).0);
    found.crossings.par_sort_unstable_by_key(|crossing| pair(crossing.edges));
    found.crossings.dedup_by_key(|crossing| pair(crossing.edges));
    Ok(found)
}

impl BspSearch<'_> {
    fn divide(&self, pieces: Vec<ClippedEdge>, node: BspNode) -> Result<Intersections> {
        self.tester.budget.check()?;
        let count = pieces.len();
        let few_dirty = pieces.iter().filter(|piece| self.is_dirty(piece)).nth(LEAF_SIZE).is_none();
        if few_dirty || node.depth == MAX_DEPTH {
            return self.test_all(pieces, &node.bounds);
        }
        let sampled: Vec<_> = sample(count).take((count / 4).clamp(24, 128)).map(|index| pieces[index]).collect();
        let in_sample = self.test_sample(&sampled, &node.bounds);
        if let Some(hub) = self.hub(&pieces, &in_sample) {
            return Ok(Intersections::of_hub(hub));
        }
        let meeting = in_sample.crossings.len() + in_sample.contacts.iter().filter(|contact| contact.snaps).count();
        if 4 * meeting > sampled.len() {
            return self.test_all(pieces, &node.bounds);
        }
        let line = self.best_line(&sampled);
        let (lower, upper) = (|| self.clip_to_side(&pieces, &line, -1.0), || self.clip_to_side(&pieces, &line, 1.0));
        let (lower, upper) = if count < BATCH { (lower(), upper()) } else { rayon::join(lower, upper) };
        let growth = (node.growth * pairs_left([lower.len(), upper.len()], count)).max(1.0);
        if growth > WORST_GROWTH {
            return self.test_all(pieces, &node.bounds);
        }
        drop(pieces);
        let bounds = line.axis.map_or([node.bounds; 2], |axis| halves(&node.bounds, axis, line.origin[axis]));
        let [lower_node, upper_node] = bounds.map(|bounds| BspNode { bounds, depth: node.depth + 1, growth });
        let (below, above) = (|| self.divide(lower, lower_node), || self.divide(upper, upper_node));
        let (below, above) = if count < PARALLEL_SIZE { (below(), above()) } else { rayon::join(below, above) };
        let mut found = below?;
        found.append(above?);
        Ok(found)
    }

    fn is_dirty(&self, piece: &ClippedEdge) -> bool {
        self.tester.graph.edges[piece.edge].dirty
    }

    /// Tests about one pair for each edge of the sample, to estimate how many of all pairs meet.
    fn test_sample(&self, sampled: &[ClippedEdge], bounds: &Bounds<2>) -> Intersections {
        let mut found = Intersections::default();
        let pair =
            |(index, piece): (usize, &ClippedEdge)| [piece.edge, sampled[(index * index + 1) % sampled.len()].edge];
        self.tester.test_pairs(&sampled.iter().enumerate().map(pair).collect::<Vec<_>>(), bounds, &mut found);
        found
    }

    /// The best-conditioned crossing of the sample, if many edges pass through it.
    fn hub(&self, pieces: &[ClippedEdge], in_sample: &Intersections) -> Option<Hub> {
        if !self.tester.settings.seeks_hubs || pieces.len() < HUB_SIZE {
            return None;
        }
        let point = in_sample.crossings.iter().max_by(|a, b| a.sine.total_cmp(&b.sine))?.point;
        let through = pieces.iter().map(|piece| piece.edge).filter(|&edge| self.tester.snaps(point, edge));
        let edges: Vec<_> = through.collect();
        (edges.len() >= HUB_SIZE).then_some(Hub { point, edges })
    }

    /// Of two median lines and a few lines along edges, the one that leaves the fewest pairs in the sample.
    fn best_line(&self, sampled: &[ClippedEdge]) -> PartitionLine {
        let mut centres: Vec<_> = sampled.iter().map(|piece| lerp(piece.ends[0], piece.ends[1], 0.5)).collect();
        let medians = [0, 1].map(|axis| {
            PartitionLine::across(
                axis,
                *centres.select_nth_unstable_by(sampled.len() / 2, |a, b| a[axis].total_cmp(&b[axis])).1,
            )
        });
        let along_edges =
            sampled[..sampled.len() / 6].iter().take(6).filter_map(|piece| self.line_along(piece.edge, sampled));
        let rate = |line: PartitionLine| {
            let reaches =
                |piece: &ClippedEdge, side: f64| self.heights(piece, &line).iter().any(|h| h * side >= -self.margin);
            let sides = [-1.0, 1.0].map(|side| sampled.iter().filter(|piece| reaches(piece, side)).count());
            // A line that leaves everything on one side keeps all the pairs, and gains nothing later either.
            let penalty = if sides.contains(&sampled.len()) { 1.0 } else { 0.0 };
            (pairs_left(sides, sampled.len()) + penalty, line)
        };
        let rated = medians.into_iter().chain(along_edges).map(rate);
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(medians[0], |(_, line)| line)
    }

    /// The line along an edge. Its pivot is the end that more edges of the sample share.
    fn line_along(&self, edge: EdgeId, sampled: &[ClippedEdge]) -> Option<PartitionLine> {
        let graph = self.tester.graph;
        let sharers =
            |vertex: &VertexId| sampled.iter().filter(|piece| graph.ends(piece.edge).contains(vertex)).count();
        let pivot = graph.ends(edge).into_iter().max_by_key(sharers)?;
        let [a, b] = graph.segment(edge);
        let normal = [a[1] - b[1], b[0] - a[0]];
        let size = length(normal);
        (size > 1e-140).then(|| PartitionLine {
            origin: graph.point(pivot),
            normal: scale(normal, 1.0 / size),
            pivot,
            axis: None,
        })
    }

    #[inline]
    fn heights(&self, piece: &ClippedEdge, line: &PartitionLine) -> [f64; 2] {
        if line.pivot != VertexId::NONE
            && let [from, to] = self.tester.graph.ends(piece.edge)
            && (from == line.pivot || to == line.pivot)
        {
            let other_end = VertexId(from.0 ^ to.0 ^ line.pivot.0);
            return [line.height(self.tester.graph.point(other_end)); 2];
        }
        [line.height(piece.ends[0]), line.height(piece.ends[1])]
    }

    /// Clips the pieces to one `side` of the line (1 or -1), widened by the margin.
    fn clip_to_side(&self, pieces: &[ClippedEdge], line: &PartitionLine, side: f64) -> Vec<ClippedEdge> {
        let clip = |piece: &ClippedEdge| {
            let [from, to] = self.heights(piece, line).map(|height| height * side + self.margin);
            let border = || lerp(piece.ends[0], piece.ends[1], from / (from - to));
            match (from >= 0.0, to >= 0.0) {
                (true, true) => Some(*piece),
                (true, false) => Some(ClippedEdge { ends: [piece.ends[0], border()], ..*piece }),
                (false, true) => Some(ClippedEdge { ends: [border(), piece.ends[1]], ..*piece }),
                (false, false) => None,
            }
        };
        let mut clipped = Vec::with_capacity(pieces.len() * 3 / 4);
        clipped.extend(pieces.iter().filter_map(clip));
        clipped
    }

    /// Tests each dirty piece against all the pieces whose boxes it overlaps.
    fn test_all(&self, mut pieces: Vec<ClippedEdge>, bounds: &Bounds<2>) -> Result<Intersections> {
        pieces.sort_by_key(|piece| !self.is_dirty(piece));
        let dirty_count = pieces.partition_point(|piece| self.is_dirty(piece));
        let boxes: Vec<_> = pieces.iter().map(|piece| Bounds::of(piece.ends).grown(self.margin)).collect();
        let test_rows = |first: usize| {
            let (mut found, mut pairs) = (Intersections::default(), Vec::new());
            for row in first..dirty_count.min(first + LEAF_SIZE) {
                let others = (row + 1..pieces.len()).filter(|&other| boxes[other].overlaps(&boxes[row]));
                pairs.clear();
                pairs.extend(others.map(|other| [pieces[row].edge, pieces[other].edge]));
                self.tester.test_pairs(&pairs, bounds, &mut found);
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
        let mut found = Intersections::default();
        parts.into_iter().for_each(|part| found.append(part));
        Ok(found)
    }
}
