//! The Delaunay tetrahedra of the PLC's vertices, each of which has a tiny pseudo-random weight.
//!
//! CAD models are full of points that are coplanar and cospherical, such as the corners of a rectangle. Once the model
//! is turned, rounding decides those ties, and often in favour of a tetrahedron that is only as thick as the rounding.
//! The weights decide them instead: they are far larger than the rounding, and far smaller than any real difference.
//! All tests on the weighted points are exact.
//!
//! A heavy point would hide a point that is very near it. So a weight is lowered whenever a neighbour comes that near.

use super::delaunay::Delaunay;
use super::plc::{FAR_CORNERS, Plc};
use super::simplex::{Point, TetId, VertexId};
use crate::base::{Budget, Lists, Result};
use crate::geometry::vector::squared_distance;
use crate::triangulation::{insertion_order, scramble};

/// A weight has the effect of a move by about this much, where the largest coordinate is 1.
const DISPLACEMENT: f64 = 1e-11;
/// The largest weight, as a share of the squared distance to the nearest vertex.
const MOST_WEIGHT: f64 = 1e-6;
/// Two vertices whose squared distance is this many times their weights cannot hide each other.
const SAFE_RATIO: f64 = 4.0;
/// A weight that has to be lowered leaves room for a neighbour at this share of the distance.
const RESERVE: f64 = 0.01;

pub struct WeightedDelaunay {
    pub mesh: Delaunay,
    /// For each vertex, the distance to its neighbours that its weight is chosen for.
    spacings: Vec<f64>,
    /// For each vertex, a tetrahedron that has it.
    pub tet_at: Vec<TetId>,
    /// A vertex was left out since a neighbour was too heavy, so the tetrahedra must be built again.
    pub is_stale: bool,
    seed: u32,
}

/// A place where walls are too close to each other for `f64` to part them.
pub struct TooClose(pub Point);

impl WeightedDelaunay {
    /// It is stale until it is [built](Self::build).
    pub fn new(plc: &Plc) -> Self {
        let mut spacings = vec![1.0f64; plc.points.len()];
        for [a, b] in plc.segments.iter().map(|segment| segment.ends.0) {
            let length = squared_distance(plc.points[a], plc.points[b]).sqrt();
            spacings[a] = spacings[a].min(length);
            spacings[b] = spacings[b].min(length);
        }
        let mesh = Delaunay::of_first_four(plc.points.clone(), Vec::new());
        Self { mesh, spacings, tet_at: Vec::new(), is_stale: true, seed: 0 }
    }

    /// Draws new weights, and inserts all vertices.
    pub fn build(&mut self, budget: &Budget) -> Result<Result<(), TooClose>> {
        self.seed += 1;
        self.is_stale = false;
        let points = std::mem::take(&mut self.mesh.points);
        let order = insertion_order(&points[FAR_CORNERS..]);
        let weights = VertexId::range(0..points.len()).map(|vertex| self.weight(vertex)).collect();
        self.mesh = Delaunay::of_first_four(points, weights);
        for vertex in order.into_iter().map(|index| VertexId(index + FAR_CORNERS as u32)) {
            if let Err(place) = self.insert(vertex, self.mesh.created[self.mesh.created.len() - 1], budget)? {
                return Ok(Err(place));
            }
        }
        self.tet_at = vec![TetId::NONE; self.spacings.len()];
        for tet in self.mesh.finite() {
            self.mesh.tets[tet].corners.iter().for_each(|&corner| self.tet_at[corner] = tet);
        }
        Ok(Ok(()))
    }

    /// Adds a vertex that is about `spacing` from its neighbours. It is still to be [inserted](Self::insert).
    pub fn add(&mut self, point: Point, spacing: f64) -> VertexId {
        let vertex = VertexId::new(self.spacings.len());
        self.spacings.push(spacing);
        self.tet_at.push(TetId::NONE);
        self.mesh.points.push(point);
        self.mesh.weights.push(self.weight(vertex));
        vertex
    }

    /// Gives false, and makes the tetrahedra stale, if a neighbour is too heavy.
    pub fn insert(&mut self, vertex: VertexId, start: TetId, budget: &Budget) -> Result<Result<bool, TooClose>> {
        let point = self.mesh.points[vertex];
        loop {
            let weight = self.mesh.weights[vertex];
            self.mesh.dig_cavity(point, weight, start);
            let Delaunay { points, weights, tets, cavity, .. } = &self.mesh;
            let mut neighbours = cavity.iter().flat_map(|&tet| &tets[tet].corners);
            let is_crowded =
                |&&other: &&VertexId| squared_distance(points[other], point) <= SAFE_RATIO * weights[other].max(weight);
            let Some(&other) = neighbours.find(is_crowded) else {
                self.mesh.fill_cavity(vertex, budget)?;
                return Ok(Ok(true));
            };
            let distance = squared_distance(points[other], point).sqrt();
            let is_too_heavy = weights[other] > weight;
            self.mesh.abandon_cavity();
            if distance < f64::MIN_POSITIVE.sqrt().sqrt() {
                return Ok(Err(TooClose(point)));
            }
            self.spacings[vertex] = self.spacings[vertex].min(RESERVE * distance);
            if is_too_heavy {
                self.spacings[other] = self.spacings[other].min(RESERVE * distance);
                self.is_stale = true;
                return Ok(Ok(false));
            }
            self.mesh.weights[vertex] = self.weight(vertex);
        }
    }

    fn weight(&self, vertex: VertexId) -> f64 {
        let spacing = self.spacings[vertex];
        let share = (f64::from(scramble(scramble(vertex.0) ^ self.seed)) + 1.0) / f64::from(u32::MAX);
        share * spacing * DISPLACEMENT.min(MOST_WEIGHT * spacing)
    }

    /// For each vertex, the tetrahedra that have it.
    pub fn stars(&self) -> Lists<TetId> {
        let corners = self.mesh.finite().flat_map(|tet| self.mesh.tets[tet].corners.map(|corner| (corner.0, tet)));
        Lists::grouped(self.spacings.len(), corners)
    }
}

/// The tetrahedra at whichever of the vertices has the fewest.
pub fn smallest_star<'a>(stars: &'a Lists<TetId>, vertices: &[VertexId]) -> &'a [TetId] {
    vertices.iter().map(|&vertex| &stars[vertex]).min_by_key(|star| star.len()).unwrap_or_default()
}
