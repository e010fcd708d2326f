//! Runs the stages that lead to the constrained Delaunay tetrahedra, and repeats them where rounding makes one fail.

use super::fill::{Unfilled, fill};
use super::mesh::TetMesh;
use super::plc::Plc;
use super::segments::SplitSegments;
use super::simplex::{EdgeKey, VertexId};
use super::subfaces::subfaces;
use super::weighted::{TooClose, WeightedDelaunay};
use crate::base::{Budget, Result};
use crate::geometry::vector::squared_distance;

/// The Delaunay tetrahedra are built at most this often. Nearly every model needs one round.
const MOST_ROUNDS: usize = 24;

pub fn constrained_delaunay<'a>(plc: &'a Plc, budget: &Budget) -> Result<Result<TetMesh<'a>, TooClose>> {
    let mut delaunay = WeightedDelaunay::new(plc);
    let mut segments = SplitSegments::new(plc);
    let mut unfilled = Vec::new();
    for _ in 0..MOST_ROUNDS {
        if let Err(place) = delaunay.build(budget)? {
            return Ok(Err(place));
        }
        if delaunay.is_stale {
            continue;
        }
        let mut stars = delaunay.stars();
        if !segments.look_up(&delaunay, &stars, budget)? || !unfilled.is_empty() {
            split_longest_pieces(&std::mem::take(&mut unfilled), &mut segments, &delaunay);
            if let Err(place) = segments.recover(&mut delaunay, budget)? {
                return Ok(Err(place));
            }
            if delaunay.is_stale {
                continue;
            }
            stars = delaunay.stars();
        }
        let subfaces = subfaces(plc, &segments, &delaunay.mesh, budget)?;
        match fill(plc, &subfaces, &delaunay.mesh, &stars, budget)? {
            Ok(tets) => return Ok(Ok(TetMesh::new(plc, delaunay.mesh.points, tets, &segments))),
            Err(Unfilled(triangles)) => unfilled = triangles,
        }
    }
    let last = VertexId::new(delaunay.mesh.points.len() - 1);
    Ok(Err(TooClose(delaunay.mesh.points[unfilled.first().map_or(last, |triangle| triangle[0])])))
}

/// Has the longest piece at each corner of the triangles split, so that the next round meets another case.
fn split_longest_pieces(triangles: &[[VertexId; 3]], segments: &mut SplitSegments, delaunay: &WeightedDelaunay) {
    let points = &delaunay.mesh.points;
    let mut longest: Vec<Option<(f64, [VertexId; 2])>> = vec![None; points.len()];
    for &EdgeKey([a, b]) in segments.pieces.keys() {
        let piece = Some((squared_distance(points[a], points[b]), [a, b]));
        for end in [a, b] {
            if piece > longest[end] {
                longest[end] = piece;
            }
        }
    }
    for (_, ends) in triangles.as_flattened().iter().filter_map(|&corner| longest[corner]) {
        segments.reject(EdgeKey(ends));
    }
}
