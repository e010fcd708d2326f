//! Decides what becomes of the vertices that touch edges.

use super::drift::{Drift, Stars};
use super::graph::{Graph, Point};
use super::meeting::Reach;
use crate::base::{Budget, Result};
use crate::geometry::vector::{distance_to_segment, dot, lerp, squared_distance, sub};
use rustc_hash::FxHashSet;

/// In snapping distances.
const SHORT_EDGE: f64 = 3.0;

/// A vertex that an edge is to run through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Landing {
    pub vertex: u32,
    pub edge: u32,
}

/// Takes out the landings that are better made by welding the vertex to an end of the edge, and returns those pairs.
/// An edge is led through a vertex only if both halves are shorter than it, so that rerouting cannot go in circles.
pub fn take_welds(graph: &Graph, landings: &mut Vec<Landing>, snap: f64) -> Vec<[u32; 2]> {
    let mut welds = Vec::new();
    landings.retain(|&Landing { vertex, edge }| {
        let (point, ends) = (graph.point(vertex), graph.segment(edge));
        let nearer = usize::from(squared_distance(point, ends[1]) < squared_distance(point, ends[0]));
        let (offset, along) = (sub(point, ends[nearer]), sub(ends[1 - nearer], ends[nearer]));
        let gap = dot(offset, offset);
        let passes = gap > snap * snap && gap < 2.0 * dot(offset, along);
        if !passes {
            welds.push([vertex, graph.ends(edge)[nearer]]);
        }
        passes
    });
    welds
}

/// Leaves one landing on each short edge, and the others for the next round. Two on opposite sides could be further
/// apart than the edge is long, and the edge between them would then be led back through its ends.
pub fn defer_on_short_edges(graph: &Graph, landings: &mut Vec<Landing>, snap: f64) {
    let mut taken = FxHashSet::default();
    landings.retain(|&Landing { edge, .. }| {
        let [a, b] = graph.segment(edge);
        squared_distance(a, b) > (SHORT_EDGE * snap).powi(2) || taken.insert(edge)
    });
}

/// Moves vertices onto the edges that they land on, so that those stay straight, and says whether any moved.
/// `landings` are sorted.
pub fn move_onto_edges(
    graph: &mut Graph,
    drift: &mut Drift,
    landings: &[Landing],
    reach: &Reach,
    budget: &Budget,
) -> Result<bool> {
    let mut moves: Vec<(Landing, Point)> = Vec::new();
    for (step, group) in landings.chunk_by(|a, b| a.vertex == b.vertex).enumerate() {
        budget.tick(step)?;
        let is_on_all =
            |point| group.iter().all(|on| distance_to_segment(point, graph.segment(on.edge)) <= reach.noise);
        let (point, [a, b]) = (graph.point(group[0].vertex), graph.segment(group[0].edge));
        let foot = lerp(a, b, dot(sub(point, a), sub(b, a)) / squared_distance(a, b));
        if !is_on_all(point) && is_on_all(foot) {
            moves.push((group[0], foot));
        }
    }
    // Of two walls whose ends land on each other, the earlier one stays.
    let yields_to = |vertex: u32, end: u32| {
        let place = moves.binary_search_by_key(&end, |(landing, _)| landing.vertex);
        vertex < end && place.is_ok_and(|place| graph.ends(moves[place].0.edge).contains(&vertex))
    };
    let stays = |landing: &Landing| graph.ends(landing.edge).iter().any(|&end| yields_to(landing.vertex, end));
    let mut made: Vec<_> = moves.iter().filter(|(landing, _)| !stays(landing)).collect();
    let stars = Stars::of(graph, made.iter().map(|(landing, _)| landing.vertex));
    made.retain(|(landing, foot)| drift.allows_move(graph, &stars, landing.vertex, *foot));
    for &&(Landing { vertex, .. }, foot) in &made {
        drift.record_move(graph, vertex, vertex, foot);
        graph.points[vertex as usize] = foot;
    }
    Ok(!made.is_empty())
}
