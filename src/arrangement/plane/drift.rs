//! Holds every snap to the bound, by measuring it against the input and not against the round before.
//!
//! The invariant: each vertex is within the limit of every input vertex that it stands for, and of every input segment
//! that one of its edges stands for. The points within a distance of a segment are a convex set, so the whole edge is
//! within the limit too, and to cut it anywhere costs nothing.

use super::graph::{Graph, Point};
use crate::arrangement::Scene;
use crate::arrangement::bound::snapping_limit;
use crate::base::{Budget, Lists, Result};
use crate::geometry::last_place;
use crate::geometry::vector::{distance_to_segment, length, sub};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Drift<'a> {
    scene: &'a Scene,
    /// Of the graph's coordinates.
    pub largest: f64,
    limit: f64,
    /// Per vertex that is no crossing, at most how far it is from the input's. Empty until one moves.
    moved: Vec<f64>,
    /// Whether any snap was considered.
    snapped: AtomicBool,
    refused: AtomicBool,
    /// The most that the steps which cannot be refused have added.
    rounded: f64,
}

/// The edges at each of some vertices.
pub struct Stars(Lists<u32>);

impl Stars {
    pub fn of(graph: &Graph, vertices: impl Iterator<Item = u32>) -> Self {
        let mut vertices = vertices.peekable();
        if vertices.peek().is_none() {
            return Self(Lists::default());
        }
        let mut wanted = vec![false; graph.points.len()];
        vertices.for_each(|vertex| wanted[vertex as usize] = true);
        let ends = graph.edges.iter().zip(0..).flat_map(|(edge, index)| edge.ends.map(|end| (end, index)));
        let ends: Vec<_> = ends.filter(|&(end, _)| wanted[end as usize]).collect();
        Self(Lists::grouped(graph.points.len(), ends.iter().copied()))
    }
}

impl<'a> Drift<'a> {
    pub fn new(scene: &'a Scene, tolerance: f64, largest: f64, moved: Vec<f64>) -> Self {
        let (limit, snapped, refused) = (snapping_limit(tolerance, largest), false.into(), false.into());
        Self { scene, largest, limit, moved, snapped, refused, rounded: 0.0 }
    }

    /// Some points have been rounded by up to so many last places.
    pub fn record_rounding(&mut self, last_places: f64) {
        self.rounded += last_places * last_place(self.largest);
    }

    /// Whether any snap was not allowed.
    pub fn has_refused(&self) -> bool {
        self.refused.load(Relaxed)
    }

    /// Whether an edge may be led through a point.
    pub fn allows_route(&self, graph: &Graph, edge: u32, point: Point) -> bool {
        self.allows(self.of_route(graph, edge, point))
    }

    /// Whether a vertex may go to a point, and take its edges along.
    pub fn allows_move(&self, graph: &Graph, stars: &Stars, vertex: u32, to: Point) -> bool {
        graph.point(vertex) == to
            || self.allows_input_move(graph, vertex, to)
                && stars.0[vertex as usize].iter().all(|&edge| self.allows_route(graph, edge, to))
    }

    /// As [`Self::allows_move`], while no edge has been cut or bent: each then drifts no more than its ends.
    pub fn allows_input_move(&self, graph: &Graph, vertex: u32, to: Point) -> bool {
        vertex >= graph.first_computed || self.allows(self.of_move(graph, vertex, to))
    }

    /// Call before `vertex` goes to the point `to`, where it will be `successor`, which is no crossing unless it is one.
    pub fn record_move(&mut self, graph: &Graph, vertex: u32, successor: u32, to: Point) {
        if vertex >= graph.first_computed {
            return;
        }
        let distance = self.of_move(graph, vertex, to);
        if distance > 0.0 {
            self.moved.resize(graph.first_computed as usize, 0.0);
            self.moved[successor as usize] = self.moved[successor as usize].max(distance);
        }
    }

    /// `order` has the old number of each vertex.
    pub fn reorder(&mut self, order: &[u32]) {
        if !self.moved.is_empty() {
            self.moved = order.iter().map(|&vertex| self.moved[vertex as usize]).collect();
        }
    }

    /// Per vertex, how far it and its edges have come from the input.
    pub fn by_vertex(&self, graph: &Graph, budget: &Budget) -> Result<Vec<f64>> {
        if !self.snapped.load(Relaxed) {
            return Ok(vec![self.moved.iter().copied().fold(0.0, f64::max) + self.rounded; graph.points.len()]);
        }
        let mut drift = self.moved.clone();
        drift.resize(graph.points.len(), 0.0);
        for edge in 0..graph.edges.len() as u32 {
            budget.tick(edge as usize)?;
            for end in graph.ends(edge) {
                drift[end as usize] = drift[end as usize].max(self.of_route(graph, edge, graph.point(end)));
            }
        }
        Ok(drift)
    }

    fn allows(&self, drift: f64) -> bool {
        // Read first, so that the threads do not contend.
        for (flag, holds) in [(&self.snapped, true), (&self.refused, drift > self.limit)] {
            if holds && !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        }
        drift <= self.limit
    }

    fn of_move(&self, graph: &Graph, vertex: u32, to: Point) -> f64 {
        self.moved.get(vertex as usize).copied().unwrap_or(0.0) + length(sub(to, graph.point(vertex)))
    }

    /// How far a point is from the furthest of the input segments that an edge stands for.
    fn of_route(&self, graph: &Graph, edge: u32, point: Point) -> f64 {
        let (scene, points) = (self.scene, self.scene.points.as_arrays());
        let distance = |[a, b]: [u32; 2]| {
            let inherited = scene.drift_of(a).max(scene.drift_of(b));
            inherited + distance_to_segment(point, [points[a as usize], points[b as usize]])
        };
        let segments = graph.segments_along(graph.edges[edge as usize].strand);
        segments.map(|segment| distance(scene.segments[segment.cell()])).fold(0.0, f64::max)
    }
}
