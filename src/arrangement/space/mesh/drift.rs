//! Tracks how far each vertex is from the input, so that no snap passes the bound of `docs/tolerance.md`.
//!
//! The invariant: a vertex is within its drift of every input vertex that it stands for, and of every input face that
//! one of its triangles stands for. A triangle then strays no further than its corners, so cutting it adds no drift.

use super::{Point, TriangleMesh, VertexId};
use crate::base::{Budget, Result};
use crate::geometry::vector::{length, sub};
use crate::geometry::{CLUSTER_RADIUS, clusters, thin, wide_clusters};

#[derive(Clone, Default)]
pub struct VertexDrift {
    /// No snap is made that would leave a vertex further than this from the input.
    pub limit: f64,
    /// The drift of each vertex. It is 0 for those past the end.
    distances: Vec<f64>,
}

impl VertexDrift {
    pub fn new(limit: f64, distances: Vec<f64>) -> Self {
        Self { limit, distances }
    }

    #[inline]
    pub fn of(&self, vertex: VertexId) -> f64 {
        self.distances.get(vertex.index()).copied().unwrap_or(0.0)
    }

    pub fn most_of(&self, vertices: impl IntoIterator<Item = VertexId>) -> f64 {
        vertices.into_iter().map(|vertex| self.of(vertex)).fold(0.0, f64::max)
    }

    pub fn most(&self) -> f64 {
        self.distances.iter().copied().fold(0.0, f64::max)
    }

    #[inline]
    pub fn raise(&mut self, vertex: VertexId, distance: f64) {
        if distance > self.of(vertex) {
            self.distances.resize(self.distances.len().max(vertex.index() + 1), 0.0);
            self.distances[vertex] = distance;
        }
    }

    /// Gives each vertex its new number. Vertices that get the same one keep their greatest drift.
    pub fn renumber(&mut self, numbers: &[u32]) {
        let distances = std::mem::take(&mut self.distances);
        distances.into_iter().zip(numbers).for_each(|(distance, &number)| self.raise(VertexId(number), distance));
    }

    /// For each of the `points`, the one that it is welded to, as far as the bound allows. `None` if all are alone.
    pub fn weld(&mut self, points: &[Point], tolerance: f64, budget: &Budget) -> Result<Option<Vec<u32>>> {
        let Some(mut roots) = clusters(points, tolerance, budget)? else { return Ok(None) };
        if tolerance > 0.0 {
            let gap = |a: u32, b: u32| length(sub(points[a as usize], points[b as usize]));
            let may_move = |vertex: u32, root: u32, reach: f64| {
                let gap = gap(vertex, root);
                gap == 0.0 || gap <= reach && self.of(VertexId(vertex)) + gap <= self.limit
            };
            let members = wide_clusters(&roots, |a, b| may_move(a, b, CLUSTER_RADIUS * tolerance), budget)?;
            thin(points, &members, tolerance, |a, b| may_move(a, b, tolerance), &mut roots, budget)?;
            for (vertex, &root) in (0..).zip(&roots).filter(|&(vertex, &root)| vertex != root) {
                self.raise(VertexId(root), self.of(VertexId(vertex)) + gap(vertex, root));
            }
        }
        Ok(Some(roots))
    }
}

impl TriangleMesh {
    /// Merges the points within `tolerance` of each other, and says whether there were any. Triangles may collapse.
    pub fn weld(&mut self, tolerance: f64, budget: &Budget) -> Result<bool> {
        let Some(kept) = self.drift.weld(&self.points, tolerance, budget)? else { return Ok(false) };
        for (vertex, &root) in (0..).zip(&kept) {
            if vertex != root {
                self.changes.mark(VertexId(root));
            }
        }
        self.merge_points(&kept);
        Ok(true)
    }
}
