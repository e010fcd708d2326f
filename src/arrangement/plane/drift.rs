//! Keeps every snap within the bound, by measuring it against the input and not against the round before.
//!
//! Drift is the distance from where the input was. The invariant: each vertex is within the limit of every input vertex
//! that was welded into it, and of every source segment of its edges. The points within a given distance of a segment
//! form a convex set. So an edge whose ends are within the limit is within it all along, and splitting it adds no
//! drift.

use super::graph::Graph;
use super::ids::{EdgeId, VertexId};
use crate::arrangement::Scene;
use crate::arrangement::bound::snapping_limit;
use crate::base::{Budget, Lists, Result};
use crate::geometry::Point2;
use crate::geometry::last_place;
use crate::geometry::vector::{distance_to_segment, length, sub};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Allows or refuses each snap, and remembers how far the input's vertices have moved.
pub struct DriftGuard<'a> {
    scene: &'a Scene,
    /// The largest absolute coordinate in the graph.
    pub largest_coordinate: f64,
    limit: f64,
    /// Per vertex from the scene, an upper bound on its drift. Empty until one moves.
    moved: Vec<f64>,
    /// Whether any snap was asked for.
    asked: AtomicBool,
    refused: AtomicBool,
    /// An upper bound on the drift from rounding, which cannot be refused.
    rounded: f64,
}

/// The edges at each of some chosen vertices, in no particular order.
pub struct IncidentEdges(Lists<EdgeId>);

impl IncidentEdges {
    pub fn of(graph: &Graph, vertices: impl Iterator<Item = VertexId>) -> Self {
        let mut vertices = vertices.peekable();
        if vertices.peek().is_none() {
            return Self(Lists::default());
        }
        let mut wanted = vec![false; graph.points.len()];
        vertices.for_each(|vertex| wanted[vertex] = true);
        let ends = graph.edges.iter().zip(graph.edge_ids()).flat_map(|(edge, id)| edge.ends.map(|end| (end, id)));
        let ends: Vec<_> = ends.filter(|&(end, _)| wanted[end]).collect();
        Self(Lists::grouped(graph.points.len(), ends.iter().map(|&(end, edge)| (end.0, edge))))
    }
}

impl<'a> DriftGuard<'a> {
    /// `moved` has the drift that each vertex brings from earlier arrangements, or is empty.
    pub fn new(scene: &'a Scene, tolerance: f64, largest_coordinate: f64, moved: Vec<f64>) -> Self {
        let limit = snapping_limit(tolerance, largest_coordinate);
        Self { scene, largest_coordinate, limit, moved, asked: false.into(), refused: false.into(), rounded: 0.0 }
    }

    /// Notes that some points have been rounded by up to `ulps` units in the last place of the largest coordinate.
    pub fn record_rounding(&mut self, ulps: f64) {
        self.rounded += ulps * last_place(self.largest_coordinate);
    }

    /// Whether any snap was refused.
    pub fn has_refused(&self) -> bool {
        self.refused.load(Relaxed)
    }

    /// Whether an edge may be bent through a point.
    pub fn allows_bend(&self, graph: &Graph, edge: EdgeId, point: Point2) -> bool {
        self.allows(self.drift_of_bend(graph, edge, point))
    }

    /// Whether a vertex may move to a point, and take its edges along.
    pub fn allows_move(&self, graph: &Graph, incident: &IncidentEdges, vertex: VertexId, to: Point2) -> bool {
        graph.point(vertex) == to
            || (self.allows_vertex_move(graph, vertex, to)
                && incident.0[vertex].iter().all(|&edge| self.allows_bend(graph, edge, to)))
    }

    /// As [`Self::allows_move`], but ignores the edges. That is enough until an edge has been split or bent, because
    /// a whole segment drifts no further than its ends.
    pub fn allows_vertex_move(&self, graph: &Graph, vertex: VertexId, to: Point2) -> bool {
        graph.is_computed(vertex) || self.allows(self.drift_of_move(graph, vertex, to))
    }

    /// Call this before `vertex` moves to the point `to`. Its `successor` is the vertex that it is welded to there, or
    /// else itself. A vertex from the scene must have a successor from the scene.
    pub fn record_move(&mut self, graph: &Graph, vertex: VertexId, successor: VertexId, to: Point2) {
        if graph.is_computed(vertex) {
            return;
        }
        let distance = self.drift_of_move(graph, vertex, to);
        if distance > 0.0 {
            self.moved.resize(graph.first_computed.index(), 0.0);
            self.moved[successor] = self.moved[successor].max(distance);
        }
    }

    /// Follows a renumbering of the vertices. `order` has the old number of each.
    pub fn reorder(&mut self, order: &[VertexId]) {
        if !self.moved.is_empty() {
            self.moved = order.iter().map(|&vertex| self.moved[vertex]).collect();
        }
    }

    /// Per vertex, an upper bound on how far it and its edges are from the input.
    pub fn by_vertex(&self, graph: &Graph, budget: &Budget) -> Result<Vec<f64>> {
        if !self.asked.load(Relaxed) {
            return Ok(vec![self.moved.iter().copied().fold(0.0, f64::max) + self.rounded; graph.points.len()]);
        }
        let mut drift = self.moved.clone();
        drift.resize(graph.points.len(), 0.0);
        for edge in graph.edge_ids() {
            budget.tick(edge.index())?;
            for end in graph.ends(edge) {
                drift[end] = drift[end].max(self.drift_of_bend(graph, edge, graph.point(end)));
            }
        }
        Ok(drift)
    }

    fn allows(&self, drift: f64) -> bool {
        raise(&self.asked);
        if drift > self.limit {
            raise(&self.refused);
        }
        drift <= self.limit
    }

    fn drift_of_move(&self, graph: &Graph, vertex: VertexId, to: Point2) -> f64 {
        self.moved.get(vertex.index()).copied().unwrap_or(0.0) + length(sub(to, graph.point(vertex)))
    }

    /// How far a point is from the furthest source segment of an edge, with the drift that the segment had already.
    fn drift_of_bend(&self, graph: &Graph, edge: EdgeId, point: Point2) -> f64 {
        let scene = self.scene;
        let points = scene.points.as_arrays();
        let distance = |[a, b]: [u32; 2]| {
            let inherited = scene.drift_of(a).max(scene.drift_of(b));
            inherited + distance_to_segment(point, [points[a as usize], points[b as usize]])
        };
        graph.segments_along(edge).map(|segment| distance(scene.segments[segment.cell()])).fold(0.0, f64::max)
    }
}

/// Sets a flag. It is read first, so that the threads do not contend for its cache line.
#[inline]
fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::scene;
    use super::super::input::graph_of;
    use super::*;

    #[test]
    fn small_moves_add_up_until_one_is_refused() {
        let scene = scene(&[[[0.0, 0.0], [100.0, 0.0]]]);
        let (mut graph, mut drift) = graph_of(&scene, 1.0, &Budget::default()).unwrap();
        let vertex = VertexId(0);
        for to in [[0.0, 0.9], [0.0, 1.8], [0.0, 2.7]] {
            assert!(drift.allows_vertex_move(&graph, vertex, to));
            drift.record_move(&graph, vertex, vertex, to);
            graph.points[vertex] = to;
        }
        assert!(!drift.has_refused());
        assert!(!drift.allows_vertex_move(&graph, vertex, [0.0, 3.6]));
        assert!(drift.has_refused());
    }

    #[test]
    fn drift_from_an_earlier_arrangement_counts_against_the_limit() {
        let scene = Scene { drift: vec![2.0, 0.0], ..scene(&[[[0.0, 0.0], [100.0, 0.0]]]) };
        let (graph, drift) = graph_of(&scene, 1.0, &Budget::default()).unwrap();
        assert!(drift.allows_bend(&graph, EdgeId(0), [50.0, 0.9]));
        assert!(!drift.allows_bend(&graph, EdgeId(0), [50.0, 1.1]));
    }
}
