//! Decides what becomes of a vertex that is within the snapping distance of an edge.
//!
//! - If it is near an end of the edge, it is welded to that end ([`take_welds`]).
//! - In the first round it moves onto the edge where it can, so that the edge stays straight ([`move_onto_edges`]).
//! - Otherwise it stays where it is, and `split` bends the edge through it.

use super::drift::{DriftGuard, IncidentEdges};
use super::graph::Graph;
use super::ids::{EdgeId, VertexId};
use crate::base::{Budget, Result};
use crate::geometry::Point2;
use crate::geometry::vector::{distance_to_segment, dot, lerp, squared_distance, sub};
use rustc_hash::FxHashSet;

/// An edge is short if it is no longer than this many snapping distances.
const SHORT_EDGE: f64 = 3.0;

/// A vertex, and an edge that is to pass through it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeSnap {
    pub vertex: VertexId,
    pub edge: EdgeId,
}

/// Removes the snaps that are better made by welding the vertex to an end of the edge, and returns those pairs.
///
/// An edge is bent through a vertex only if both pieces are shorter than it was, so that bending cannot go in circles.
pub fn take_welds(graph: &Graph, snaps: &mut Vec<EdgeSnap>, snap_distance: f64) -> Vec<[VertexId; 2]> {
    let mut welds = Vec::new();
    snaps.retain(|&EdgeSnap { vertex, edge }| {
        let point = graph.point(vertex);
        let ends = graph.segment(edge);
        let nearer = usize::from(squared_distance(point, ends[1]) < squared_distance(point, ends[0]));
        let offset = sub(point, ends[nearer]);
        let along = sub(ends[1 - nearer], ends[nearer]);
        let squared_gap = dot(offset, offset);
        let bends = squared_gap > snap_distance * snap_distance && squared_gap < 2.0 * dot(offset, along);
        if !bends {
            welds.push([vertex, graph.ends(edge)[nearer]]);
        }
        bends
    });
    welds
}

/// Keeps one snap on each short edge, and leaves the others for the next round. Otherwise the edge could be bent
/// through two vertices on opposite sides of it that are further apart than it is long. The piece between them would
/// then be snapped back to the edge's ends.
pub fn defer_on_short_edges(graph: &Graph, snaps: &mut Vec<EdgeSnap>, snap_distance: f64) {
    let mut taken = FxHashSet::default();
    snaps.retain(|&EdgeSnap { edge, .. }| {
        let [a, b] = graph.segment(edge);
        squared_distance(a, b) > (SHORT_EDGE * snap_distance).powi(2) || taken.insert(edge)
    });
}

/// Moves each vertex to its nearest point on the edge that it snaps to, and returns whether any moved. A vertex with
/// several such edges moves only if that point is on all of them. The `snaps` must be sorted.
pub fn move_onto_edges(
    graph: &mut Graph,
    drift: &mut DriftGuard,
    snaps: &[EdgeSnap],
    noise: f64,
    budget: &Budget,
) -> Result<bool> {
    let mut moves: Vec<(EdgeSnap, Point2)> = Vec::new();
    for (step, of_vertex) in snaps.chunk_by(|a, b| a.vertex == b.vertex).enumerate() {
        budget.tick(step)?;
        let is_on_all =
            |point| of_vertex.iter().all(|snap| distance_to_segment(point, graph.segment(snap.edge)) <= noise);
        let first = of_vertex[0];
        let point = graph.point(first.vertex);
        let [a, b] = graph.segment(first.edge);
        let foot = lerp(a, b, dot(sub(point, a), sub(b, a)) / squared_distance(a, b));
        if !is_on_all(point) && is_on_all(foot) {
            moves.push((first, foot));
        }
    }
    // If two vertices would each move onto an edge of the other, the earlier one stays.
    let moves_onto_edge_of = |mover: VertexId, vertex: VertexId| {
        let found = moves.binary_search_by_key(&mover, |(snap, _)| snap.vertex);
        found.is_ok_and(|index| graph.ends(moves[index].0.edge).contains(&vertex))
    };
    let stays = |snap: &EdgeSnap| {
        graph.ends(snap.edge).iter().any(|&end| snap.vertex < end && moves_onto_edge_of(end, snap.vertex))
    };
    let mut made: Vec<_> = moves.iter().filter(|(snap, _)| !stays(snap)).collect();
    let incident = IncidentEdges::of(graph, made.iter().map(|(snap, _)| snap.vertex));
    made.retain(|(snap, foot)| drift.allows_move(graph, &incident, snap.vertex, *foot));
    for &&(EdgeSnap { vertex, .. }, foot) in &made {
        drift.record_move(graph, vertex, vertex, foot);
        graph.points[vertex] = foot;
    }
    Ok(!made.is_empty())
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::unnoded;
    use super::*;

    fn snaps_on_an_edge_of_length(length: f64) -> (Graph, Vec<EdgeSnap>) {
        let graph = unnoded(&[[[0.0, 0.0], [length, 0.0]], [[0.5, 0.5], [1.5, -0.5]]], 0.0);
        (graph, [2, 3].map(|vertex| EdgeSnap { vertex: VertexId(vertex), edge: EdgeId(0) }).to_vec())
    }

    #[test]
    fn a_vertex_near_an_end_is_welded_to_it() {
        let (graph, mut snaps) = snaps_on_an_edge_of_length(10.0);
        assert_eq!(take_welds(&graph, &mut snaps, 1.0), [[VertexId(2), VertexId(0)]]);
        assert_eq!(snaps, [EdgeSnap { vertex: VertexId(3), edge: EdgeId(0) }]);
    }

    #[test]
    fn a_short_edge_takes_one_snap_in_a_round() {
        for (length, kept) in [(2.0, 1), (10.0, 2)] {
            let (graph, mut snaps) = snaps_on_an_edge_of_length(length);
            defer_on_short_edges(&graph, &mut snaps, 1.0);
            assert_eq!(snaps.len(), kept);
        }
    }
}
