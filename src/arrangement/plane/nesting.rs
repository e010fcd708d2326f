//! Shoots a ray to the left from each of many vertices at once.
//!
//! The rays are sorted by height, so that each edge spans a range of them. An edge that spans few is tried on each.
//! The others go into a segment tree over the rays, in whose nodes they are sorted from left to right, since they
//! do not cross. A ray passes just above its vertex, and so never through another.

use super::graph::{Graph, Point};
use crate::base::batches::{cut_up, each_job, gather, in_batches};
use crate::base::{BATCH, Budget, Lists, NONE, Result, Slots};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{lerp, ordered_bits};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::ops::Range;

const FEW_RAYS: usize = 12;

/// Per vertex, the nearest downward half-edge on its left, or `NONE`. Only edges with different `sides` are seen.
pub fn half_edges_left_of(graph: &Graph, sides: &[u32], vertices: &[u32], budget: &Budget) -> Result<Vec<u32>> {
    if vertices.is_empty() {
        return Ok(Vec::new());
    }
    let mut order: Vec<_> = vertices.iter().map(|&vertex| graph.point(vertex)).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.1.cmp(&b.1)));
    let origins: Vec<_> = order.iter().map(|&(origin, _)| origin).collect();
    let levels = Levels::new(origins.iter().map(|origin| origin[1]).collect());
    let rays = Rays { graph, origins, hits: Slots::filled(vertices.len(), NONE, budget)? };
    let entries = gather(graph.edges.len(), budget, |edges, entries| {
        for edge in edges.map(|edge| edge as u32) {
            let [a, b] = graph.segment(edge);
            let (from, to) = (levels.count_below(a[1]), levels.count_below(b[1]));
            if from == to || sides[2 * edge as usize] == sides[2 * edge as usize + 1] {
                continue;
            }
            let (down, spanned) = (2 * edge + u32::from(from < to), from.min(to)..from.max(to));
            if spanned.len() <= FEW_RAYS {
                spanned.filter(|&ray| rays.passes(ray, down)).for_each(|ray| rays.offer(ray, down));
            } else {
                let wall = Wall { left: a[0].min(b[0]) as f32, right: a[0].max(b[0]) as f32, down };
                for_each_node(spanned, vertices.len(), |node| entries.push((node as u32, wall)));
            }
        }
    })?;
    if !entries.is_empty() {
        let tree = rays.tree(entries, budget)?;
        in_batches(vertices.len(), budget, |batch| batch.for_each(|ray| rays.search(&tree, ray)))?;
    }
    let mut hits = vec![NONE; vertices.len()];
    order.iter().zip(0..).for_each(|(&(_, place), ray)| hits[place as usize] = rays.hits.get(ray));
    Ok(hits)
}

/// The nodes that together cover a range of leaves. Leaf `i` is node `leaf_count + i`, and a parent has half the number.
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

/// Sorted heights, with a table of even bands that leaves little to search.
struct Levels {
    heights: Vec<f64>,
    bands_per_unit: f64,
    /// Per band, the number of heights in the bands below; and at the end, in all.
    below: Vec<u32>,
}

impl Levels {
    fn new(heights: Vec<f64>) -> Self {
        let bands = (16 * heights.len()).min(1 << 18);
        let bands_per_unit = (bands - 3) as f64 / (heights[heights.len() - 1] - heights[0]).max(1e-290);
        let mut levels = Self { heights, bands_per_unit, below: vec![0; bands + 1] };
        for index in 0..levels.heights.len() {
            let band = levels.band(levels.heights[index]);
            levels.below[band + 1] += 1;
        }
        (0..bands).for_each(|band| levels.below[band + 1] += levels.below[band]);
        levels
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

/// An edge in the tree. Rounding keeps order, so where its rounded ends decide a question they are right.
#[derive(Clone, Copy)]
struct Wall {
    left: f32,
    right: f32,
    down: u32,
}

struct Rays<'a> {
    graph: &'a Graph,
    /// From the lowest up.
    origins: Vec<Point>,
    hits: Slots,
}

impl Rays<'_> {
    /// The upper and the lower end of a downward half-edge.
    #[inline]
    fn ends(&self, down: u32) -> [Point; 2] {
        [self.graph.head_point(down ^ 1), self.graph.head_point(down)]
    }

    /// Whether an edge that spans a ray is left of its origin.
    #[inline]
    fn passes(&self, ray: usize, down: u32) -> bool {
        let [upper, lower] = self.ends(down);
        orient2d(upper, lower, self.origins[ray]) == Sign::Positive
    }

    /// From left to right, for edges that span a ray together.
    #[inline]
    fn compare(&self, first: u32, second: u32) -> Ordering {
        let (own, other) = (self.ends(first), self.ends(second));
        let side = |[upper, lower]: [Point; 2], [top, bottom]: [Point; 2]| {
            Ordering::from(orient2d(upper, lower, if bottom == lower { top } else { bottom }))
        };
        if other[1][1] <= own[1][1] { side(other, own) } else { side(own, other).reverse() }
    }

    #[inline]
    fn offer(&self, ray: usize, down: u32) {
        self.hits.improve(ray as u32, down, |hit| hit == NONE || self.compare(down, hit).is_gt());
    }

    /// As [`Self::compare`].
    #[inline]
    fn compare_walls(&self, a: &Wall, b: &Wall) -> Ordering {
        match (a.right < b.left, b.right < a.left) {
            (false, false) => self.compare(a.down, b.down),
            (before, after) => after.cmp(&before),
        }
    }

    /// Short edges are in order once their left ends are, and others nearly so by their rounded places on one of the
    /// node's rays. The exact sort has then little more to do than to confirm the order.
    fn sort(&self, mut node: usize, walls: &mut [Wall]) {
        walls.sort_unstable_by(|a, b| a.left.total_cmp(&b.left));
        if walls.is_sorted_by(|a, b| self.compare_walls(a, b).is_lt()) {
            return;
        }
        while node < self.origins.len() {
            node *= 2;
        }
        let level = self.origins[node - self.origins.len()][1];
        walls.sort_by_cached_key(|wall| {
            let [upper, lower] = self.ends(wall.down);
            ordered_bits(lerp(lower, upper, (level - lower[1]) / (upper[1] - lower[1]))[0])
        });
        walls.sort_by(|a, b| self.compare_walls(a, b));
    }

    /// Per node, its edges from left to right.
    fn tree(&self, entries: Vec<(u32, Wall)>, budget: &Budget) -> Result<Lists<Wall>> {
        let (offsets, mut walls) = Lists::grouped(2 * self.origins.len(), entries.iter().copied()).into_parts();
        drop(entries);
        // Shares of about equal work, since a few nodes may hold nearly all the edges.
        let node_from = |place: usize| offsets.partition_point(|&offset| (offset as usize) < place);
        let mut firsts: Vec<_> = (0..walls.len()).step_by(BATCH).chain([walls.len()]).map(node_from).collect();
        firsts.dedup();
        let size = |nodes: Range<usize>| (offsets[nodes.end] - offsets[nodes.start]) as usize;
        let shares = || firsts.windows(2).map(|ends| ends[0]..ends[1]);
        let sort_share = |(nodes, room): (Range<usize>, &mut [Wall])| {
            let lists = cut_up(room, nodes.clone().map(|node| size(node..node + 1)));
            budget.check().map(|()| nodes.zip(lists).for_each(|(node, list)| self.sort(node, list)))
        };
        let jobs = shares().zip(cut_up(&mut walls, shares().map(size))).collect();
        each_job(jobs, sort_share).into_iter().collect::<Result<()>>()?;
        Ok(Lists::from_parts(offsets, walls))
    }

    fn search(&self, tree: &Lists<Wall>, ray: usize) {
        let x = self.origins[ray][0] as f32;
        let is_passed = |wall: &Wall| {
            if (wall.left <= x) & (x <= wall.right) { self.passes(ray, wall.down) } else { wall.right < x }
        };
        let nodes = std::iter::successors(Some(self.origins.len() + ray), |&node| (node > 1).then_some(node / 2));
        let nearest = nodes.filter_map(|node| tree[node][..tree[node].partition_point(is_passed)].last());
        if let Some(wall) = nearest.max_by(|a, b| self.compare_walls(a, b)) {
            self.offer(ray, wall.down);
        }
    }
}
