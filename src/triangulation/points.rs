//! The Delaunay complex of bare points, of whatever dimension they span.

use super::order::insertion_order;
use super::plane_frame::PlaneFrame;
use super::rescaled::{Rescaled, SpadeVertex, too_close};
use super::tetrahedra::delaunay_tetrahedra;
use crate::base::{Budget, Code, Error, Result};
use crate::complex::{Cells, Complex};
use crate::geometry::predicates::{are_collinear, orient2d, orient3d};
use crate::geometry::vector::{cross, dot, length, major_axis, normal, squared_distance, sub, wedge};
use crate::geometry::{Points, Sign};
use rayon::prelude::*;
use spade::{DelaunayTriangulation, Triangulation};

/// The share of the largest coordinate by which rounding in a tilted frame may move a point.
const FRAME_NOISE: f64 = 16.0 * f64::EPSILON;

/// The Delaunay complex of distinct points in the plane or in space.
pub fn delaunay(points: Points, budget: &Budget) -> Result<Complex> {
    delaunay_within(points, 0.0, budget)
}

/// As [`delaunay`], but points within `tolerance` of a line or a plane count as lying in it. In a plane, a point that
/// close to the hull is on it.
pub fn delaunay_within(points: Points, tolerance: f64, budget: &Budget) -> Result<Complex> {
    if points.dimension > 3 {
        let hint = if points.len() < points.dimension { ", or transpose V if its rows are coordinates" } else { "" };
        let detail = format!(
            "the points have {} coordinates, and a Delaunay complex is built in at most 3; drop some with `embed`{hint}",
            points.dimension
        );
        return Err(Error::new(Code::DimensionMismatch, detail));
    }
    if points.len() < 2 {
        return Ok(Complex { cells: Cells { vertex_count: points.len(), ..Cells::default() }, points });
    }
    let Rescaled { points: large, factor, size } = Rescaled::new(&points);
    let tolerance = tolerance * factor;
    match *spanning_simplex(&large, tolerance) {
        [a, b, c, d] => Complex::from_simplices(points, delaunay_tetrahedra(&large, [a, b, c, d], budget)?, budget),
        [a, b, c] => {
            let corners = [a, b, c].map(|corner| large[corner as usize]);
            let frame =
                PlaneFrame::new(corners[0], if points.dimension == 2 { [0.0, 0.0, 1.0] } else { normal(corners) });
            let noise = if matches!(frame, PlaneFrame::Tilted { .. }) { FRAME_NOISE * size } else { 0.0 };
            let flat: Vec<_> = large.iter().map(|&point| frame.flatten(point)).collect();
            let triangles = triangles(&triangulate(&flat, [a, b, c], budget)?, tolerance.max(noise), budget)?;
            Complex::from_simplices(points, triangles, budget)
        }
        ref ends => {
            let direction = sub(large[ends[ends.len() - 1] as usize], large[ends[0] as usize]);
            Complex::from_simplices(points, path(&large, major_axis(direction)), budget)
        }
    }
}

/// A simplex that is not flat, and spans as much as the points do beyond the tolerance.
fn spanning_simplex(points: &[[f64; 3]], tolerance: f64) -> Vec<u32> {
    let farthest = |distance: &dyn Fn([f64; 3]) -> f64| {
        let distances = points.iter().map(|&point| distance(point)).enumerate();
        distances.fold((0, 0.0), |most, one| if one.1 > most.1 { one } else { most })
    };
    // Rounded distances propose a corner, and the exact test has the last word.
    let widen = |(proposed, height): (usize, f64), widens: &dyn Fn([f64; 3]) -> bool| {
        let candidates = std::iter::once(proposed).chain(0..points.len());
        (tolerance == 0.0 || height > tolerance).then(|| candidates.into_iter().find(|&at| widens(points[at])))?
    };
    let first = farthest(&|point| squared_distance(point, points[0])).0;
    let a = points[first];
    let second = farthest(&|point| squared_distance(point, a)).0;
    let b = points[second];
    let mut simplex = vec![first as u32, second as u32];
    let (proposed, area) = farthest(&|point| length(normal([a, b, point])));
    if let Some(third) = widen((proposed, area / length(sub(b, a))), &|point| !are_collinear([a, b, point])) {
        simplex.push(third as u32);
        let c = points[third];
        let up = cross(sub(b, a), sub(c, a));
        let (proposed, volume) = farthest(&|point| dot(sub(point, a), up).abs());
        let fourth = widen((proposed, volume / length(up)), &|point| orient3d(a, b, c, point) != Sign::Zero);
        simplex.extend(fourth.map(|fourth| fourth as u32));
    }
    simplex
}

/// The edges between neighbours on a line.
fn path(points: &[[f64; 3]], axis: usize) -> Vec<[u32; 2]> {
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    let key = |vertex: &u32| (points[*vertex as usize][axis], points[*vertex as usize]);
    order.par_sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    order.windows(2).map(|ends| [ends[0], ends[1]]).collect()
}

/// Inserts the points one by one, since spade's bulk load cannot be cancelled. A proper triangle goes first, because
/// spade is quadratic for as long as all its points are on a line.
fn triangulate(points: &[[f64; 2]], start: [u32; 3], budget: &Budget) -> Result<DelaunayTriangulation<SpadeVertex>> {
    budget.admit_cells(6 * points.len(), "the triangulation")?;
    let [a, b, c] = start.map(|corner| SpadeVertex::new(points[corner as usize], corner).place());
    if orient2d(a, b, c) == Sign::Zero {
        return Err(too_close());
    }
    let mut mesh = DelaunayTriangulation::with_capacity(points.len(), 3 * points.len(), 2 * points.len());
    let rest = insertion_order(points).into_iter().filter(|vertex| !start.contains(vertex));
    for (step, vertex) in start.into_iter().chain(rest).enumerate() {
        budget.tick(step)?;
        if mesh.insert(SpadeVertex::new(points[vertex as usize], vertex)).is_err() || mesh.num_vertices() == step {
            return Err(too_close());
        }
    }
    Ok(mesh)
}

/// The triangles, without the slivers between the hull and the points within `tolerance` of it.
fn triangles(mesh: &DelaunayTriangulation<SpadeVertex>, tolerance: f64, budget: &Budget) -> Result<Vec<[u32; 3]>> {
    let (mut peeled, mut on_outline) = (vec![false; mesh.num_all_faces()], vec![false; mesh.num_vertices()]);
    let mut pending: Vec<_> = mesh.convex_hull().filter(|_| tolerance > 0.0).map(|edge| edge.rev()).collect();
    pending.iter().for_each(|edge| on_outline[edge.from().index()] = true);
    while let Some(edge) = pending.pop() {
        let apex = edge.next().to();
        let [a, b, c] = [edge.from(), edge.to(), apex].map(|vertex| vertex.data().place());
        let is_sliver = wedge(sub(b, a), sub(c, a)) <= tolerance * length(sub(b, a)) && dot(sub(a, c), sub(b, c)) < 0.0;
        if is_sliver && !on_outline[apex.index()] {
            (peeled[edge.face().index()], on_outline[apex.index()]) = (true, true);
            pending.extend([edge.next().rev(), edge.prev().rev()]);
        }
    }
    let mut triangles = Vec::with_capacity(mesh.num_inner_faces());
    for face in mesh.inner_faces().filter(|face| !peeled[face.index()]) {
        budget.tick(triangles.len())?;
        triangles.push(face.vertices().map(|corner| corner.data().vertex));
    }
    Ok(triangles)
}
