//! The walls that the tetrahedra must keep, as a piecewise linear complex (PLC).

use super::metric::Metric;
use super::simplex::{EdgeKey, Point, VertexId};
use super::walls::{WallTriangle, WallTriangleId, Walls};
use crate::base::index::index_type;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, Signed};
use crate::geometry::planes::{FittedPlane, PlaneFit};
use crate::geometry::vector::{add, scale};
use crate::geometry::{Bounds, last_place};
use std::array::from_fn;

/// The first vertices are the corners of a tetrahedron round everything, so that no wall is on the convex hull.
pub const FAR_CORNERS: usize = 4;
/// How far out those corners are, in sizes of the model.
const FAR: f64 = 16.0;
/// A facet that is no thicker than this is flat but for rounding.
const ROUNDING_THICKNESS: f64 = 1e-14;
/// The corners of a facet are at most this many tolerances from its plane. The bound has that much in reserve.
const COPLANARITY: f64 = 0.3;

index_type! {
    /// The index of a [`Facet`] of the PLC.
    pub struct WallId;
}

/// Triangles of the walls that are joined and coplanar.
#[derive(Clone, Copy)]
pub struct Facet {
    /// The face of its largest triangle.
    pub face: u32,
    /// The cells behind it and in front of it. `NONE` is the outside.
    pub cells: [u32; 2],
    pub plane: FittedPlane,
    /// It is flat only within the tolerance.
    pub is_bent: bool,
}

/// An edge that must be a path of edges of the tetrahedra.
#[derive(Clone, Copy)]
pub struct PlcSegment {
    pub ends: EdgeKey,
    /// It lies between two facets. Any other segment is a diagonal of a bent facet, which refinement is free to remove.
    pub is_border: bool,
    /// Solids touch along it, so the outside parts its tetrahedra into several fans.
    pub is_pinched: bool,
}

pub struct Plc {
    /// The power of two that brought the largest coordinate between 1 and 2, so that lengths need no scale.
    pub factor: f64,
    pub metric: Metric,
    pub points: Vec<Point>,
    pub facets: Vec<Facet>,
    /// For each facet.
    pub triangles: Lists<[VertexId; 3]>,
    /// The borders.
    pub segments: Vec<PlcSegment>,
}

impl Plc {
    /// The faces must meet only in whole edges and vertices. Coplanar neighbours become one facet, unless they differ
    /// in their `labels`.
    pub fn new(complex: &Complex, labels: &[u32], tolerance: f64, budget: &Budget) -> Result<Self> {
        let factor = f64::EPSILON / last_place(complex.points.largest_coordinate());
        let scaled = complex.points.as_arrays::<3>().iter().map(|&point| scale(point, factor));
        let points: Vec<_> = far_corners(Bounds::of(scaled.clone())).into_iter().chain(scaled).collect();
        let walls = Walls::new(complex, &points, budget)?;
        let distance = (COPLANARITY * tolerance * factor).max(ROUNDING_THICKNESS / 2.0);
        let groups = walls.groups(&points, labels, distance, budget)?;
        let metric = Metric::new(tolerance * factor);
        let segments = borders(&walls, &groups);
        let mut plc = Self { factor, metric, points, facets: Vec::new(), triangles: Lists::default(), segments };
        for (step, members) in groups.iter().enumerate() {
            budget.tick(step)?;
            let WallTriangle { face, cells, .. } = walls.triangles[members[0]];
            let triangles = members.iter().map(|&member| walls.triangles[member].corners);
            let plane = PlaneFit::of(triangles.clone().map(|corners| corners.map(|corner| plc.points[corner]))).plane();
            let places = triangles.clone().flatten().map(|corner| plc.points[corner]);
            let is_bent = members.len() > 1 && plane.thickness(places) > ROUNDING_THICKNESS;
            plc.facets.push(Facet { face, cells, plane, is_bent });
            plc.triangles.push(triangles);
        }
        Ok(plc)
    }
}

/// The edges that are not just between two triangles of one group.
fn borders(walls: &Walls, groups: &Lists<WallTriangleId>) -> Vec<PlcSegment> {
    let mut group_of = vec![0; walls.triangles.len()];
    groups.iter().enumerate().for_each(|(group, members)| members.iter().for_each(|&member| group_of[member] = group));
    let border = |(&ends, around): (&EdgeKey, &[Signed])| {
        let is_diagonal = matches!(around, [a, b] if group_of[a.cell()] == group_of[b.cell()]);
        let outer = around.iter().filter(|side| walls.triangles[side.cell()].cells.contains(&NONE)).count();
        (!is_diagonal).then_some(PlcSegment { ends, is_border: true, is_pinched: outer > 2 })
    };
    walls.edges.iter().zip(walls.at_edges.iter()).filter_map(border).collect()
}

fn far_corners(bounds: Bounds<3>) -> [Point; FAR_CORNERS] {
    let reach = FAR * bounds.longest_side();
    let directions = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    from_fn(|corner| add(bounds.centre(), scale(directions[corner], reach)))
}
