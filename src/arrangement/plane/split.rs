//! Splits edges at their crossings and at the vertices that snap to them.
//!
//! Each crossing becomes a new vertex. Each edge is replaced by a path between the same two ends, whose pieces keep its
//! source segments. Equal vertices and equal edges may result, which `welding` merges.

use super::edge_snaps::EdgeSnap;
use super::graph::{Edge, Graph};
use super::ids::{EdgeId, VertexId};
use super::narrow_phase::Crossing;
use crate::base::batches::{batch_size, gather_by, in_batches};
use crate::base::{BATCH, Budget, InShares, NONE, Result, Slots};
use crate::geometry::Point2;
use crate::geometry::vector::{dot, sub};
use rayon::prelude::*;
use std::cmp::Ordering;

/// Up to so many points on an edge are sorted by [`sort_by_rank`].
const FEW_POINTS: usize = 24;

/// Where one round splits the edges.
pub struct SplitPlan<'a> {
    pub crossings: &'a [Crossing],
    pub snaps: &'a [EdgeSnap],
    /// Per edge, whether it is part of a near contact. Empty if none is.
    pub has_contact: &'a [bool],
    pub search_radius: f64,
    /// The plan may lack some crossings, so no dirty edge becomes clean.
    pub incomplete: bool,
}

impl<'a> SplitPlan<'a> {
    /// A plan that only bends edges through vertices, and leaves all their pieces dirty.
    pub fn of_snaps(snaps: &'a [EdgeSnap]) -> Self {
        Self { crossings: &[], snaps, has_contact: &[], search_radius: 0.0, incomplete: true }
    }
}

#[derive(Clone, Copy)]
struct SplitPoint {
    /// Grows from the first end of the edge to the second.
    progress: f64,
    point: Point2,
    vertex: VertexId,
    /// As [`Crossing::sine`], or 0 for a snap.
    sine: f32,
}

/// Returns whether any edge is left dirty.
///
/// The pieces of an edge are clean if it was tested against all the others and rounding cannot have mattered. That is
/// so if it has no near contact, and no split point is within the search radius of the edge that crosses at the next.
pub fn split(graph: &mut Graph, plan: &SplitPlan, budget: &Budget) -> Result<bool> {
    let first_crossing = graph.points.len();
    graph.points.reserve_exact(plan.crossings.len());
    graph.points.par_extend(plan.crossings.par_iter().in_shares(BATCH).map(|crossing| crossing.point));

    // Splits are numbered: first two for each crossing, one on each of its edges, and then one for each snap.
    let crossing_splits = 2 * plan.crossings.len();
    let split_count = crossing_splits + plan.snaps.len();
    let edge_of = |split: usize| match split.checked_sub(crossing_splits) {
        None => plan.crossings[split / 2].edges[split % 2],
        Some(snap) => plan.snaps[snap].edge,
    };
    let point_of = |split: usize| match split.checked_sub(crossing_splits) {
        None => {
            let Crossing { point, sine, .. } = plan.crossings[split / 2];
            (point, VertexId::new(first_crossing + split / 2), sine)
        }
        Some(snap) => (graph.point(plan.snaps[snap].vertex), plan.snaps[snap].vertex, 0.0),
    };
    // Each edge gets a linked list of its splits, in whatever order the threads come. They are sorted afterwards.
    let first_split = Slots::filled(graph.edges.len(), NONE, budget)?;
    let next_split = Slots::new(split_count, budget, |split| first_split.swap(edge_of(split).0, split as u32))?;

    let piece_count = graph.edges.len() + split_count;
    let batch = (batch_size(piece_count) * graph.edges.len() / piece_count.max(1)).max(1);
    graph.edges = gather_by(batch, graph.edges.len(), budget, |range, pieces| {
        pieces.reserve(range.len() + range.len() * split_count / graph.edges.len().max(1) * 5 / 4);
        let mut points = Vec::new();
        let mut sorted = Vec::new();
        for id in EdgeId::range(range) {
            let edge = graph.edges[id];
            let mut split = first_split.get(id.0);
            if split == NONE {
                pieces.push(Edge { dirty: edge.dirty && plan.incomplete, ..edge });
                continue;
            }
            let [a, b] = graph.segment(id);
            points.clear();
            while split != NONE {
                let (point, vertex, sine) = point_of(split as usize);
                points.push(SplitPoint { progress: dot(sub(point, a), sub(b, a)) + 0.0, point, vertex, sine });
                split = next_split.get(split);
            }
            if points.len() <= FEW_POINTS && sort_by_rank(&points, &mut sorted) {
                std::mem::swap(&mut points, &mut sorted)
            } else {
                sort_along(&mut points, sub(b, a))
            }
            let rounding_matters =
                plan.has_contact.get(id.index()) == Some(&true) || are_close(&points, plan.search_radius);
            // An edge that was clean has been tested only against the dirty ones.
            let dirty = plan.incomplete || !edge.dirty || rounding_matters;
            let mut from = edge.ends[0];
            for to in points.iter().map(|point| point.vertex).chain([edge.ends[1]]) {
                pieces.push(Edge { ends: [from, to], sources: edge.sources, dirty });
                from = to;
            }
        }
    })?;
    let dirty = in_batches(graph.edges.len(), budget, |range| graph.edges[range].iter().any(|edge| edge.dirty))?;
    Ok(dirty.contains(&true))
}

/// Sorts points in the direction `along`. Rounding is monotone, so correctly rounded crossings keep their true order.
fn sort_along(points: &mut [SplitPoint], along: Point2) {
    let tie_break = |at: &SplitPoint| (at.point[0] * along[0].signum(), at.point[1] * along[1].signum(), at.vertex);
    points.sort_unstable_by(|a, b| {
        let by_progress = a.progress.total_cmp(&b.progress);
        by_progress.then_with(|| tie_break(a).partial_cmp(&tie_break(b)).unwrap_or(Ordering::Equal))
    });
}

/// Sorts a few points into `sorted` by counting those before each, which needs no branch. Returns false if two tie.
#[inline]
fn sort_by_rank(points: &[SplitPoint], sorted: &mut Vec<SplitPoint>) -> bool {
    sorted.clear();
    sorted.resize(points.len(), points[0]);
    let mut ranks_taken = 0u32;
    for point in points {
        let rank = points.iter().filter(|other| other.progress < point.progress).count();
        sorted[rank] = *point;
        ranks_taken |= 1 << rank;
    }
    ranks_taken + 1 == 1 << points.len()
}

/// Whether any of the sorted points may be within `radius` of the edge that crosses at its neighbour.
fn are_close(points: &[SplitPoint], radius: f64) -> bool {
    points.windows(2).any(|pair| {
        let [x, y] = sub(pair[1].point, pair[0].point);
        x.abs().max(y.abs()) * f64::from(pair[0].sine.min(pair[1].sine)) <= radius
    })
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{segments_of, unnoded};
    use super::*;

    #[test]
    fn pieces_come_in_order_and_stay_dirty_only_between_close_crossings() {
        for (search_radius, stays_dirty) in [(0.1, false), (2.5, true)] {
            let mut graph =
                unnoded(&[[[4.0, 0.0], [0.0, 0.0]], [[1.0, -9.0], [1.0, 9.0]], [[3.0, -9.0], [3.0, 9.0]]], 0.0);
            let crossings = [(1.0, 1), (3.0, 2)].map(|(x, other)| Crossing {
                point: [x, 0.0],
                edges: [EdgeId(0), EdgeId(other)],
                sine: 1.0,
            });
            let plan =
                SplitPlan { crossings: &crossings, snaps: &[], has_contact: &[], search_radius, incomplete: false };
            assert_eq!(split(&mut graph, &plan, &Budget::default()).unwrap(), stays_dirty);
            let xs = segments_of(&graph).into_iter().map(|ends| ends.map(|[x, _]| x));
            assert_eq!(Vec::from_iter(xs.take(3)), [[4.0, 3.0], [3.0, 1.0], [1.0, 0.0]]);
            assert_eq!(graph.edges.iter().filter(|edge| edge.dirty).count(), if stays_dirty { 3 } else { 0 });
        }
    }
}
