//! The walls that the tetrahedra must keep, as a piecewise linear complex (PLC).

use super::coplanar::GivenFaces;
use super::facet_mesh::FacetMesh;
use super::simplex::{EdgeKey, Point, VertexId};
use crate::base::index::index_type;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, sides};
use crate::geometry::planes::{FittedPlane, PlaneFit};
use crate::geometry::vector::{add, scale};
use crate::geometry::{Bounds, last_place};
use crate::triangulation::face_triangles;
use rustc_hash::FxHashSet;
use std::array::from_fn;

/// The first vertices are the corners of a tetrahedron round everything, so that no wall is on the convex hull.
pub const FAR_CORNERS: usize = 4;
/// How far out those corners are, in sizes of the model.
const FAR: f64 = 16.0;
/// A facet that is no thicker than this is flat but for rounding. It is far below the weights of the vertices.
const ROUNDING_THICKNESS: f64 = 1e-14;
/// The corners of a facet are at most this many tolerances from its plane. The bound has that much in reserve.
const COPLANARITY: f64 = 0.3;

index_type! {
    /// The index of a [`Facet`] of the PLC.
    pub struct WallId;
}

/// Coplanar faces of the complex, or one triangle of a face that is bent by more than the tolerance.
#[derive(Clone, Copy)]
pub struct Facet {
    /// The largest of its faces.
    pub face: u32,
    /// The cells behind it and in front of it. `NONE` is the outside.
    pub cells: [u32; 2],
    pub plane: FittedPlane,
}

/// An edge that must be a path of edges of the tetrahedra.
#[derive(Clone, Copy)]
pub struct PlcSegment {
    pub ends: EdgeKey,
    /// It lies between two facets. Any other segment is a diagonal, which refinement is free to remove.
    pub is_border: bool,
    /// Solids touch along it, so the outside parts its tetrahedra into several fans.
    pub is_pinched: bool,
}

pub struct Plc {
    /// The power of two that brought the largest coordinate between 1 and 2, so that lengths need no scale.
    pub factor: f64,
    pub points: Vec<Point>,
    pub facets: Vec<Facet>,
    /// For each facet.
    pub triangles: Lists<[VertexId; 3]>,
    pub segments: Vec<PlcSegment>,
}

impl Plc {
    /// The faces must meet only in whole edges and vertices. Those that border no cell are left out. Coplanar neighbours
    /// become one facet, unless they differ in their `labels`.
    pub fn new(complex: &Complex, labels: &[u32], tolerance: f64, budget: &Budget) -> Result<Self> {
        let factor = f64::EPSILON / last_place(complex.points.largest_coordinate());
        let scaled = complex.points.as_arrays::<3>().iter().map(|&point| scale(point, factor));
        let points = far_corners(Bounds::of(scaled.clone())).into_iter().chain(scaled).collect();
        let mut plc = Self { factor, points, facets: Vec::new(), triangles: Lists::default(), segments: Vec::new() };
        let vertex = |index: u32| VertexId(index + FAR_CORNERS as u32);
        let triangles = face_triangles(complex, budget)?.map(|triangle| triangle.map(vertex));
        let faces = GivenFaces::new(complex, triangles, labels);
        let distance = (COPLANARITY * tolerance * factor).max(ROUNDING_THICKNESS / 2.0);
        let groups = faces.groups(&plc.points, distance, budget)?;
        let mut group_of = vec![0; faces.cells.len()];
        groups.iter().enumerate().for_each(|(group, members)| members.iter().for_each(|&face| group_of[face] = group));
        for (ends, around) in complex.cells.edges.iter().zip(faces.at_edges.iter()) {
            let is_diagonal = matches!(around, [a, b] if group_of[a.cell()] == group_of[b.cell()]);
            if !around.is_empty() && !is_diagonal {
                let outer = around.iter().filter(|face| faces.cells[face.cell()].contains(&NONE)).count();
                let ends = EdgeKey::new(ends.map(vertex));
                plc.segments.push(PlcSegment { ends, is_border: true, is_pinched: outer > 2 });
            }
        }
        let borders = plc.segments.iter().map(|segment| segment.ends).collect();
        let mut triangles = Vec::new();
        for (step, members) in groups.iter().enumerate() {
            budget.tick(step)?;
            triangles.clear();
            triangles.extend(members.iter().flat_map(|&face| &faces.triangles[face]));
            let facet = plc.facet(members[0].0, faces.cells[members[0]], &triangles);
            plc.add(facet, &triangles, 2.0 * distance, &borders, budget)?;
        }
        Ok(plc)
    }

    fn facet(&self, face: u32, cells: [u32; 2], triangles: &[[VertexId; 3]]) -> Facet {
        let corners = triangles.iter().map(|triangle| triangle.map(|corner| self.points[corner]));
        Facet { face, cells, plane: PlaneFit::of(corners).plane() }
    }

    /// Adds a facet with its diagonals, or each of its triangles if it is thicker than `most_thickness`.
    fn add(
        &mut self,
        facet: Facet,
        triangles: &[[VertexId; 3]],
        most_thickness: f64,
        borders: &FxHashSet<EdgeKey>,
        budget: &Budget,
    ) -> Result<()> {
        let thickness = facet.plane.thickness(triangles.as_flattened().iter().map(|&corner| self.points[corner]));
        if triangles.len() == 1 || thickness <= ROUNDING_THICKNESS {
            self.facets.push(facet);
            self.triangles.push(triangles.iter().copied());
            return Ok(());
        }
        // The weights cannot make up for a facet that is bent, so its diagonals are settled now and kept as segments.
        let is_bent = thickness > most_thickness;
        let mut settled = triangles.to_vec();
        if is_bent {
            self.facets
                .extend(triangles.iter().map(|&one| self.facet(facet.face, facet.cells, &[one])).collect::<Vec<_>>());
            self.triangles.append(&Lists::uniform(1, triangles.to_vec()));
        } else {
            let is_border = |edge: EdgeKey| borders.contains(&edge);
            settled = FacetMesh::new(&facet.plane, triangles, &self.points, &[], &is_border, budget)?.into_triangles();
            self.facets.push(facet);
            self.triangles.push(settled.iter().copied());
        }
        let mut edges: Vec<_> = settled.iter().flat_map(|triangle| sides(triangle)).map(EdgeKey::new).collect();
        edges.retain(|edge| !borders.contains(edge));
        edges.sort_unstable_by_key(|edge| edge.0);
        edges.dedup();
        self.segments.extend(edges.into_iter().map(|ends| PlcSegment { ends, is_border: is_bent, is_pinched: false }));
        Ok(())
    }
}

fn far_corners(bounds: Bounds<3>) -> [Point; FAR_CORNERS] {
    let reach = FAR * bounds.longest_side();
    let directions = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    from_fn(|corner| add(bounds.centre(), scale(directions[corner], reach)))
}
