//! The triangles of every face of a complex.

use super::constrained::Constraint;
use super::half_edge_mesh::CdtVertex;
use super::plane_frame::PlaneFrame;
use super::polygon::{cut_small_convex, sides_of_loop, triangulate_constraints};
use super::twisted::{FaceWarp, loops_normal, triangulate_warped};
use crate::base::{Budget, Lists, Result};
use crate::complex::{Complex, sides};
use crate::geometry::Points;
use crate::geometry::vector::wedge;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::ops::Range;

/// The number of corners that makes a task worth handing to another thread.
const BATCH: usize = 4096;

/// Per face of a complex in the plane or in space, its constrained Delaunay triangles, oriented as the face. In
/// space their boundary is the face's own even where rounding has left it not quite simple, so solids stay closed.
/// A face that is not flat is cut by [`triangulate_warped`].
pub fn face_triangles(complex: &Complex, budget: &Budget) -> Result<Lists<[u32; 3]>> {
    let cells = &complex.cells;
    let in_faces = if cells.dimension == 2 { &cells.dangling[..] } else { &[] };
    let breaklines = (!in_faces.is_empty()).then(|| {
        Lists::grouped(cells.faces.len(), in_faces.iter().map(|&[face, edge]| (face, cells.edges[edge as usize])))
    });
    let cut_batch = |faces: Range<usize>| {
        let mut triangulator = FaceTriangulator::default();
        let mut lists = Lists::default();
        budget.check()?;
        for face in faces {
            triangulator.cut(complex, face, breaklines.as_ref().map_or(&[], |lines| &lines[face]), budget)?;
            lists.push(triangulator.triangles.drain(..));
        }
        Ok(lists)
    };
    let mut batches = batches(complex);
    if batches.len() <= 1 {
        return cut_batch(0..cells.faces.len());
    }
    // The largest go first, so that no thread is left alone with one at the end.
    batches.sort_by_key(|&(_, corners)| Reverse(corners / BATCH));
    let cut = batches.into_iter().par_bridge().map(|(faces, _)| Ok((faces.start, cut_batch(faces)?)));
    let mut parts = cut.collect::<Result<Vec<_>>>()?;
    parts.sort_unstable_by_key(|&(first, _)| first);
    Ok(Lists::concatenated(&parts.into_iter().map(|(_, part)| part).collect::<Vec<_>>()))
}

/// Consecutive ranges of faces, each with the number of its corners.
fn batches(complex: &Complex) -> Vec<(Range<usize>, usize)> {
    let faces = &complex.cells.faces;
    let mut batches = Vec::new();
    let mut start = 0;
    let mut corners = 0;
    for face in 0..faces.len() {
        corners += faces.items_of(face).len();
        if corners >= BATCH || face + 1 == faces.len() {
            batches.push((start..face + 1, corners));
            (start, corners) = (face + 1, 0);
        }
    }
    batches
}

/// Two axes on which a ring turns left: that of its greatest extent, and the one that shows most area with it.
fn projection_axes(points: &Points, ring: &[u32]) -> [usize; 2] {
    let offset = |vertex: u32, axis: usize| points.get(vertex as usize)[axis] - points.get(ring[0] as usize)[axis];
    let best = |score: &dyn Fn(usize) -> f64| {
        let scored = (0..points.dimension).map(|axis| (axis, score(axis)));
        scored.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
    };
    let (first, _) = best(&|axis| ring.iter().fold(0.0, |most, &vertex| offset(vertex, axis).abs().max(most)));
    let (second, area) = best(&|axis| {
        let shadow = |vertex| [offset(vertex, first), offset(vertex, axis)];
        sides(ring).map(|[a, b]| wedge(shadow(a), shadow(b))).sum()
    });
    if area < 0.0 { [second, first] } else { [first, second] }
}

/// Triangulates one face after another, and reuses its buffers.
#[derive(Default)]
struct FaceTriangulator {
    /// Per corner, its vertex in the complex and its place in the plane.
    vertices: Vec<u32>,
    corners: Vec<[f64; 2]>,
    in_space: Vec<[f64; 3]>,
    loop_ends: Vec<u32>,
    sides: Vec<Constraint>,
    triangles: Vec<[u32; 3]>,
}

impl FaceTriangulator {
    fn cut(&mut self, complex: &Complex, face: usize, breaklines: &[[u32; 2]], budget: &Budget) -> Result<()> {
        let cells = &complex.cells;
        self.vertices.clear();
        self.vertices.extend(cells.faces.items_of(face).iter().map(|&edge| cells.tail(edge)));
        let plain = cells.faces.loop_range(face).len() == 1 && breaklines.is_empty();
        if plain && let [a, b, c] = self.vertices[..] {
            self.triangles.push([a, b, c]);
            return Ok(());
        }
        if self.vertices.is_empty() {
            return Ok(());
        }
        if complex.points.dimension == 3 && breaklines.is_empty() && self.is_warped(complex, face) {
            triangulate_warped(&self.in_space, &self.loop_ends, &mut self.triangles, budget)?;
        } else {
            self.cut_flat(complex, face, plain, breaklines, budget)?;
        }
        self.triangles.retain_mut(|triangle| {
            *triangle = triangle.map(|corner| self.vertices[corner as usize]);
            triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[2] != triangle[0]
        });
        Ok(())
    }

    /// Whether the face is not flat. It also fills `in_space` and `loop_ends`.
    fn is_warped(&mut self, complex: &Complex, face: usize) -> bool {
        self.in_space.clear();
        self.in_space.extend(self.vertices.iter().map(|&vertex| complex.points.as_arrays::<3>()[vertex as usize]));
        self.loop_ends.clear();
        for ring in complex.cells.faces.loops_of(face) {
            self.loop_ends.push(self.loop_ends.last().unwrap_or(&0) + ring.len() as u32);
        }
        FaceWarp::of(self.in_space.iter().copied(), loops_normal(&self.in_space, &self.loop_ends)).is_warped
    }

    fn cut_flat(
        &mut self,
        complex: &Complex,
        face: usize,
        plain: bool,
        breaklines: &[[u32; 2]],
        budget: &Budget,
    ) -> Result<()> {
        let cells = &complex.cells;
        self.vertices.extend(breaklines.as_flattened());
        self.place_corners(complex, face);
        if !(plain && cut_small_convex(&self.corners, &mut self.triangles)) {
            self.list_sides(cells.faces.loops_of(face).map(<[_]>::len), breaklines.len());
            triangulate_constraints(
                &self.corners,
                &self.sides,
                complex.points.dimension > 2,
                &mut self.triangles,
                budget,
            )?;
        }
        Ok(())
    }

    fn place_corners(&mut self, complex: &Complex, face: usize) {
        let points = self.vertices.iter().map(|&vertex| complex.points.get(vertex as usize));
        self.corners.clear();
        let outer = complex.cells.faces.loops_of(face).next().map_or(0, <[_]>::len);
        if complex.points.dimension == 2 {
            self.corners.extend(points.map(|point| [point[0], point[1]]));
        } else if complex.points.dimension > 3 {
            let axes = projection_axes(&complex.points, &self.vertices[..outer]);
            self.corners.extend(points.map(|point| axes.map(|axis| point[axis])));
        } else {
            let points = points.map(|point| [point[0], point[1], point[2]]);
            let frame = PlaneFrame::of(points.clone().take(outer));
            self.corners.extend(points.map(|point| frame.flatten(point)));
        }
    }

    fn list_sides(&mut self, loop_lengths: impl Iterator<Item = usize>, breaklines: usize) {
        self.sides.clear();
        for length in loop_lengths {
            let start = self.sides.len() as u32;
            self.sides.extend(sides_of_loop(start..start + length as u32, 1));
        }
        let starts = (self.sides.len() as u32..).step_by(2).take(breaklines);
        self.sides.extend(starts.map(|start| Constraint { ends: [start, start + 1].map(CdtVertex), weight: 0 }));
    }
}
