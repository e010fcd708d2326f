//! Shoots a ray to the left from each of many vertices of a noded graph, and finds the first edge that it hits.
//!
//! The rays are sorted by height, so that each edge spans a range of them. An edge that spans few is tested against
//! each. The others go into a segment tree over the rays. Edges do not cross, so those of one node can be sorted from
//! left to right, and a ray searches each node above its leaf by bisection. A ray is taken to pass just above its
//! vertex, so it never runs through another. The answers are exact.

use super::graph::Graph;
use super::ids::{EdgeId, HalfEdgeId, VertexId};
use crate::base::batches::{cut_up, each_job, gather, in_batches};
use crate::base::{BATCH, Budget, Lists, NONE, Result, Slots};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{lerp, ordered_bits};
use crate::geometry::{Point2, Sign};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::ops::Range;

/// An edge that spans at most so many rays is tested against each, and stays out of the tree.
const FEW_RAYS: usize = 12;

/// Per vertex, the nearest downward half-edge on its left, or `NONE`. The rays pass through any edge whose forward
/// half-edge fails `is_wall`.
pub fn half_edges_left_of(
    graph: &Graph,
    is_wall: impl Fn(HalfEdgeId) -> bool + Sync,
    vertices: &[VertexId],
    budget: &Budget,
) -> Result<Vec<HalfEdgeId>> {
    if vertices.is_empty() {
        return Ok(Vec::new());
    }
    let mut order: Vec<_> = vertices.iter().map(|&vertex| graph.point(vertex)).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.1.cmp(&b.1)));
    let origins: Vec<_> = order.iter().map(|&(origin, _)| origin).collect();
    let height_index = HeightIndex::new(origins.iter().map(|origin| origin[1]).collect());
    let rays = RayShooter { graph, origins, hits: Slots::filled(vertices.len(), NONE, budget)? };
    let entries = gather(graph.edges.len(), budget, |edges, entries| {
        for edge in EdgeId::range(edges) {
            let [a, b] = graph.segment(edge);
            let (from, to) = (height_index.count_below(a[1]), height_index.count_below(b[1]));
            if from == to || !is_wall(edge.forward()) {
                continue;
            }
            let down = edge.directed(from > to);
            let spanned = from.min(to)..from.max(to);
            if spanned.len() <= FEW_RAYS {
                spanned.filter(|&ray| rays.is_left_of_origin(ray, down)).for_each(|ray| rays.offer(ray, down));
            } else {
                let entry = TreeEdge { left: a[0].min(b[0]) as f32, right: a[0].max(b[0]) as f32, down };
                for_each_node(spanned, vertices.len(), |node| entries.push((node as u32, entry)));
            }
        }
    })?;
    if !entries.is_empty() {
        let tree = rays.tree(entries, budget)?;
        in_batches(vertices.len(), budget, |batch| batch.for_each(|ray| rays.search(&tree, ray)))?;
    }
    let mut hits = vec![HalfEdgeId::NONE; vertices.len()];
    order.iter().zip(0..).for_each(|(&(_, position), ray)| hits[position as usize] = HalfEdgeId(rays.hits.get(ray)));
    Ok(hits)
}

/// The nodes that together cover a range of leaves. Leaf `i` is node `leaf_count + i`, and a parent has half the
/// number.
fn for_each_node(leaves: Range<usize>, leaf_count: usize, mut visit: impl FnMut(usize)) {
    let (mut low, mut high) = (leaves.start + leaf_count, leaves.end + leaf_count);
    while low < high {
        if low % 2 == 1 {
            visit(low);
        }
        if high % 2 == 1 {
            visit(high - 1);
        }
        (low, high) = (low.div_ceil(2), high / 2);
    }
}

/// The sorted heights of the rays. A table of equal bands narrows each binary search to a few of them.
struct HeightIndex {
    heights: Vec<f64>,
    bands_per_unit: f64,
    /// Per band, the number of heights in the bands below; and at the end, in all.
    below: Vec<u32>,
}

impl HeightIndex {
    fn new(heights: Vec<f64>) -> Self {
        let bands = (16 * heights.len()).min(1 << 18);
        let bands_per_unit = (bands - 3) as f64 / (heights[heights.len() - 1] - heights[0]).max(1e-290);
        let mut height_index = Self { heights, bands_per_unit, below: vec![0; bands + 1] };
        for index in 0..height_index.heights.len() {
            let band = height_index.band(height_index.heights[index]);
            height_index.below[band + 1] += 1;
        }
        (0..bands).for_each(|band| height_index.below[band + 1] += height_index.below[band]);
        height_index
    }

    #[inline]
    fn band(&self, height: f64) -> usize {
        (((height - self.heights[0]) * self.bands_per_unit + 1.0) as u32 as usize).min(self.below.len() - 2)
    }

    #[inline]
    fn count_below(&self, height: f64) -> usize {
        let band = self.band(height);
        let within = self.below[band] as usize..self.below[band + 1] as usize;
        within.start + self.heights[within].partition_point(|&level| level < height)
    }
}

/// An edge in the segment tree, with its range in x rounded to `f32`. Rounding is monotone, so if the rounded ranges of
/// two edges are disjoint, the true ones are too.
#[derive(Clone, Copy)]
struct TreeEdge {
    left: f32,
    right: f32,
    down: HalfEdgeId,
}

struct RayShooter<'a> {
    graph: &'a Graph,
    /// The starting points of the rays, from the lowest up.
    origins: Vec<Point2>,
    /// Per ray, the nearest half-edge found so far.
    hits: Slots,
}

impl RayShooter<'_> {
    /// The upper and the lower end of a downward half-edge.
    #[inline]
    fn ends(&self, down: HalfEdgeId) -> [Point2; 2] {
        [self.graph.tail_point(down), self.graph.head_point(down)]
    }

    /// Whether an edge that spans a ray's height is left of its origin.
    #[inline]
    fn is_left_of_origin(&self, ray: usize, down: HalfEdgeId) -> bool {
        let [upper, lower] = self.ends(down);
        orient2d(upper, lower, self.origins[ray]) == Sign::Positive
    }

    /// Orders two edges from left to right. Both must span the height of one ray.
    #[inline]
    fn compare(&self, first: HalfEdgeId, second: HalfEdgeId) -> Ordering {
        let (own, other) = (self.ends(first), self.ends(second));
        let side = |[upper, lower]: [Point2; 2], [top, bottom]: [Point2; 2]| {
            Ordering::from(orient2d(upper, lower, if bottom == lower { top } else { bottom }))
        };
        if other[1][1] <= own[1][1] { side(other, own) } else { side(own, other).reverse() }
    }

    /// Makes an edge the ray's hit if it is nearer than the hit so far.
    #[inline]
    fn offer(&self, ray: usize, down: HalfEdgeId) {
        self.hits.improve(ray as u32, down.0, |hit| hit == NONE || self.compare(down, HalfEdgeId(hit)).is_gt());
    }

    /// As [`Self::compare`], but tries the rounded ranges first.
    #[inline]
    fn compare_entries(&self, a: &TreeEdge, b: &TreeEdge) -> Ordering {
        let is_before = a.right < b.left;
        let is_after = b.right < a.left;
        if is_before | is_after { is_after.cmp(&is_before) } else { self.compare(a.down, b.down) }
    }

    /// Sorts the edges of a node from left to right. Short edges are in order once their left ends are. Others are
    /// nearly in order once sorted by where they cross one of the node's rays, so the exact sort has little left to do.
    fn sort(&self, mut node: usize, edges: &mut [TreeEdge]) {
        edges.sort_unstable_by(|a, b| a.left.total_cmp(&b.left));
        if edges.is_sorted_by(|a, b| self.compare_entries(a, b).is_lt()) {
            return;
        }
        while node < self.origins.len() {
            node *= 2;
        }
        let level = self.origins[node - self.origins.len()][1];
        edges.sort_by_cached_key(|entry| {
            let [upper, lower] = self.ends(entry.down);
            ordered_bits(lerp(lower, upper, (level - lower[1]) / (upper[1] - lower[1]))[0])
        });
        edges.sort_by(|a, b| self.compare_entries(a, b));
    }

    /// Per node, its edges from left to right.
    fn tree(&self, entries: Vec<(u32, TreeEdge)>, budget: &Budget) -> Result<Lists<TreeEdge>> {
        let (offsets, mut edges) = Lists::grouped(2 * self.origins.len(), entries.iter().copied()).into_parts();
        drop(entries);
        // The tasks have about equally many edges, since a few nodes may hold nearly all of them.
        let node_from = |position: usize| offsets.partition_point(|&offset| (offset as usize) < position);
        let mut firsts: Vec<_> = (0..edges.len()).step_by(BATCH).chain([edges.len()]).map(node_from).collect();
        firsts.dedup();
        let size = |nodes: Range<usize>| (offsets[nodes.end] - offsets[nodes.start]) as usize;
        let tasks = || firsts.windows(2).map(|ends| ends[0]..ends[1]);
        let sort_task = |(nodes, slice): (Range<usize>, &mut [TreeEdge])| {
            let lists = cut_up(slice, nodes.clone().map(|node| size(node..node + 1)));
            budget.check().map(|()| nodes.zip(lists).for_each(|(node, list)| self.sort(node, list)))
        };
        let jobs = tasks().zip(cut_up(&mut edges, tasks().map(size))).collect();
        each_job(jobs, sort_task).into_iter().collect::<Result<()>>()?;
        Ok(Lists::from_parts(offsets, edges))
    }

    fn search(&self, tree: &Lists<TreeEdge>, ray: usize) {
        let x = self.origins[ray][0] as f32;
        let is_on_the_left = |entry: &TreeEdge| {
            if (entry.left <= x) & (x <= entry.right) {
                self.is_left_of_origin(ray, entry.down)
            } else {
                entry.right < x
            }
        };
        let nodes = std::iter::successors(Some(self.origins.len() + ray), |&node| (node > 1).then_some(node / 2));
        let nearest = nodes.filter_map(|node| tree[node][..tree[node].partition_point(is_on_the_left)].last());
        if let Some(entry) = nearest.max_by(|a, b| self.compare_entries(a, b)) {
            self.offer(ray, entry.down);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::unnoded;
    use super::*;

    #[test]
    fn each_ray_hits_the_nearest_wall_whether_that_spans_few_rays_or_many() {
        let walls = [[[0.0, 0.0], [0.0, 50.0]], [[2.0, 30.0], [1.0, 10.0]], [[3.0, 20.0], [3.0, 22.0]]];
        let probes = (0..=50).map(f64::from).map(|y| [[5.0, y], [6.0, y]]);
        let graph = unnoded(&Vec::from_iter(walls.into_iter().chain(probes)), 0.0);
        let origins: Vec<_> = graph.edge_ids().skip(3).map(|probe| graph.ends(probe)[0]).collect();
        let hits = half_edges_left_of(&graph, |_| true, &origins, &Budget::default()).unwrap();
        let expected = (0..=50).map(|y| match y {
            20..22 => EdgeId(2).directed(false),
            10..30 => EdgeId(1).directed(true),
            0..50 => EdgeId(0).directed(false),
            _ => HalfEdgeId::NONE,
        });
        assert_eq!(hits, Vec::from_iter(expected));
    }
}
