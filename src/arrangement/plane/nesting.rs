//! Shoots a ray to the left from each of many vertices at once.
//!
//! The rays are sorted by height, so that each edge spans a range of them. An edge that spans few is tried on each.
//! The others go into a segment tree over the rays, in whose nodes they are sorted from left to right, since they
//! do not cross. A ray passes just above its vertex, and so never through another.

use super::batches::{Slots, gather, in_batches};
use super::graph::{Graph, Point};
use crate::base::{Budget, Lists, NONE, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use rayon::prelude::*;
use std::cmp::Ordering;
use std::ops::Range;

const FEW_RAYS: usize = 12;

/// Per vertex, the nearest downward half-edge on its left, or `NONE`. Only edges with different `sides` are seen.
pub fn half_edges_left_of(graph: &Graph, sides: &[u32], vertices: &[u32], budget: &Budget) -> Result<Vec<u32>> {
    let mut order: Vec<_> = vertices.iter().map(|&vertex| graph.point(vertex)).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| a.0[1].total_cmp(&b.0[1]).then(a.1.cmp(&b.1)));
    let origins = order.iter().map(|&(origin, _)| origin).collect();
    let rays = Rays { graph, origins, hits: Slots::new(vertices.len(), budget, |_| NONE)? };
    let entries = gather(graph.edges.len(), budget, |edges, entries| {
        let mut rank = 0;
        for edge in edges.filter(|edge| sides[2 * edge] != sides[2 * edge + 1]).map(|edge| edge as u32) {
            let [a, b] = graph.segment(edge);
            let from = rays.rank(a[1], rank);
            rank = rays.rank(b[1], from);
            let (down, spanned) = (2 * edge + u32::from(from < rank), from.min(rank)..from.max(rank));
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

struct Rays<'a> {
    graph: &'a Graph,
    /// From the lowest up.
    origins: Vec<Point>,
    hits: Slots,
}

impl Rays<'_> {
    /// The number of rays below a height, which is often at or near the `guess`.
    #[inline]
    fn rank(&self, height: f64, guess: usize) -> usize {
        let below = |origin: &Point| origin[1] < height;
        if let Some(near) = self.origins.get(guess.wrapping_sub(4)..).and_then(|rest| rest.first_chunk::<8>()) {
            let count = near.iter().filter(|origin| below(origin)).count();
            if (1..8).contains(&count) {
                return guess - 4 + count;
            }
        }
        self.origins.partition_point(below)
    }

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

    fn search_tree(&self, entries: &[(u32, u32)], budget: &Budget) -> Result<()> {
        let count = self.origins.len();
        let nodes = Lists::grouped(2 * count, entries.iter().copied());
        let (offsets, mut items) = nodes.into_parts();
        let mut rest = items.as_mut_slice();
        let sizes = offsets.windows(2).map(|ends| (ends[1] - ends[0]) as usize).filter(|&size| size > 0);
        let lists: Vec<_> = sizes.map_while(|size| rest.split_off_mut(..size)).collect();
        lists.into_par_iter().enumerate().try_for_each(|(step, list)| {
            list.sort_unstable_by(|&a, &b| self.compare(a, b));
            budget.tick(if list.len() > 64 { 0 } else { step })
        })?;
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
