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
                for_each_node(spanned, vertices.len(), |node| entries.push((node as u32, down)));
            }
        }
    })?;
    if !entries.is_empty() {
        rays.search_tree(&entries, budget)?;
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

    /// Sorts by the rounded places on one of the node's rays, after which the exact sort has little more to do than
    /// to confirm the order.
    fn sort(&self, mut node: usize, list: &mut [u32], keyed: &mut Vec<(i64, u32)>) {
        while node < self.origins.len() {
            node *= 2;
        }
        let level = self.origins[node - self.origins.len()][1];
        keyed.clear();
        keyed.extend(list.iter().map(|&down| {
            let [upper, lower] = self.ends(down);
            (ordered_bits(lerp(lower, upper, (level - lower[1]) / (upper[1] - lower[1]))[0]), down)
        }));
        keyed.sort_unstable_by_key(|&(key, _)| key);
        list.iter_mut().zip(keyed).for_each(|(slot, (_, down))| *slot = *down);
        list.sort_by(|&a, &b| self.compare(a, b));
    }

    fn search_tree(&self, entries: &[(u32, u32)], budget: &Budget) -> Result<()> {
        let count = self.origins.len();
        let nodes = Lists::grouped(2 * count, entries.iter().copied());
        let (offsets, mut items) = nodes.into_parts();
        let lists = cut_up(&mut items, offsets.windows(2).map(|ends| (ends[1] - ends[0]) as usize));
        // Shares of about equal work, since a few nodes may hold nearly all the edges.
        let (mut shares, mut share) = (Vec::<Vec<_>>::new(), usize::MAX);
        for (node, list) in lists.into_iter().enumerate().filter(|(_, list)| list.len() > 1) {
            if std::mem::replace(&mut share, offsets[node] as usize / BATCH) != share {
                shares.push(Vec::new());
            }
            shares.last_mut().into_iter().zip([list]).for_each(|(share, list)| share.push((node, list)));
        }
        let sort_share = |share: Vec<(usize, &mut [u32])>| {
            let mut keyed = Vec::new();
            share.into_iter().for_each(|(node, list)| self.sort(node, list, &mut keyed));
            budget.check()
        };
        each_job(shares, sort_share).into_iter().collect::<Result<()>>()?;
        let nodes = Lists::from_parts(offsets, items);
        in_batches(count, budget, |rays| {
            for ray in rays {
                for node in std::iter::successors(Some(count + ray), |&node| (node > 1).then_some(node / 2)) {
                    let passed = nodes[node].partition_point(|&down| self.passes(ray, down));
                    nodes[node][..passed].last().into_iter().for_each(|&down| self.offer(ray, down));
                }
            }
        })
        .map(drop)
    }
}
