//! The constrained Delaunay triangles of one facet, kept by Lawson's flips.
//!
//! The test for a flip is the one in space, on the sphere through a triangle and a fixed point in front of the facet.
//! So it agrees with the tetrahedra, and needs no projection that would round the points.

use super::metric::Metric;
use super::plc::Facet;
use super::simplex::{EdgeKey, Point, VertexId};
use crate::base::{Budget, Result};
use crate::geometry::predicates::orient3d;
use crate::geometry::vector::{add, scale};
use crate::geometry::{Bounds, Sign};
use rustc_hash::FxHashMap;

pub struct FacetMesh<'a> {
    facet: Facet,
    points: &'a [Point],
    metric: Metric,
    is_constraint: &'a dyn Fn(EdgeKey) -> bool,
    budget: &'a Budget,
    viewpoint: Point,
    /// For each directed edge, the third corner of the triangle on its left.
    apexes: FxHashMap<[VertexId; 2], VertexId>,
    /// The edges that may not be Delaunay.
    unchecked: Vec<[VertexId; 2]>,
    flips: usize,
}

impl<'a> FacetMesh<'a> {
    pub fn new(
        facet: &Facet,
        triangles: &[[VertexId; 3]],
        points: &'a [Point],
        metric: Metric,
        is_constraint: &'a dyn Fn(EdgeKey) -> bool,
        budget: &'a Budget,
    ) -> Result<Self> {
        let plane = facet.plane;
        let bounds = Bounds::of(triangles.as_flattened().iter().map(|&corner| points[corner]));
        let viewpoint = add(plane.project(bounds.centre()), scale(plane.normal, bounds.longest_side()));
        let apexes = FxHashMap::default();
        let mut mesh = Self {
            facet: *facet,
            points,
            metric,
            is_constraint,
            budget,
            viewpoint,
            apexes,
            unchecked: Vec::new(),
            flips: 0,
        };
        triangles.iter().for_each(|&triangle| mesh.add(triangle));
        mesh.legalize()?;
        Ok(mesh)
    }

    /// Splits the triangle on the left of a constraint at a vertex on it.
    pub fn split(&mut self, [a, b]: [VertexId; 2], middle: VertexId) -> Result<()> {
        if let Some(apex) = self.apexes.remove(&[a, b]) {
            self.add([a, middle, apex]);
            self.add([middle, b, apex]);
        }
        self.legalize()
    }

    pub fn into_triangles(self) -> Vec<[VertexId; 3]> {
        let triangles = self.apexes.into_iter().map(|([a, b], c)| [a, b, c]);
        let mut triangles: Vec<_> = triangles.filter(|&[a, b, c]| a < b && a < c).collect();
        triangles.sort_unstable();
        triangles
    }

    fn add(&mut self, [a, b, c]: [VertexId; 3]) {
        self.apexes.extend([([a, b], c), ([b, c], a), ([c, a], b)]);
        self.unchecked.extend([[a, b], [b, c], [c, a]]);
    }

    /// From the distant viewpoint, a slight bend would look like a large shift. So a bent facet is flattened.
    fn place(&self, vertex: VertexId) -> Point {
        if self.facet.is_bent { self.facet.plane.project(self.points[vertex]) } else { self.points[vertex] }
    }

    fn legalize(&mut self) -> Result<()> {
        while let Some([a, b]) = self.unchecked.pop() {
            let (Some(&c), Some(&d)) = (self.apexes.get(&[a, b]), self.apexes.get(&[b, a])) else { continue };
            let [pa, pb, pc, pd] = [a, b, c, d].map(|corner| self.place(corner));
            if !(self.is_constraint)(EdgeKey::new([a, b]))
                && self.metric.is_in_sphere([pa, pb, pc, self.viewpoint, pd])
                && orient3d(pa, pd, pc, self.viewpoint) == Sign::Positive
                && orient3d(pb, pc, pd, self.viewpoint) == Sign::Positive
            {
                self.apexes.remove(&[a, b]);
                self.apexes.remove(&[b, a]);
                self.add([a, d, c]);
                self.add([b, c, d]);
                self.flips += 1;
                self.budget.tick(self.flips)?;
            }
        }
        Ok(())
    }
}
