//! Links the open edges into rims. A rim is a simple loop that has at least one free edge.

use super::open_edges::{OpenEdge, SurfaceBoundary};
use crate::arrangement::FacetId;
use crate::base::{Budget, Result};
use crate::complex::measures::area_vector;
use crate::complex::{sides, split_at_repeats};
use crate::geometry::Point;
use crate::geometry::vector::{add, cross, dot, length, scale, sub};
use std::f64::consts::TAU;

/// The two sides of a crack may overlap by this angle in radians, seen from above, and still face each other.
const OVERLAP: f64 = 0.25;

pub struct Rim {
    /// The loop, in the direction that a patch will have.
    pub vertices: Vec<u32>,
    /// A face that has a free edge on it.
    pub face: FacetId,
    /// The normal of the loop, as long as its area.
    pub area: Point,
    /// The mean cosine between that normal and those of its faces: 1 for a hole in a flat surface, 0 for the end of
    /// a tube, and -1 for the outline of a flat surface.
    pub alignment: f64,
    /// The mean direction in which its faces would continue past it.
    pub ahead: Point,
}

/// Returns the rims, largest first, and joins the surfaces that share one.
pub fn trace(points: &[Point], boundary: &mut SurfaceBoundary, budget: &Budget) -> Result<Vec<Rim>> {
    let SurfaceBoundary { edges, surfaces, .. } = boundary;
    let mut is_walked = vec![false; edges.len()];
    let mut rims = Vec::new();
    for first in 0..edges.len() {
        let walk = walk(first, edges, points, &mut is_walked, budget)?;
        split_at_repeats(&walk, |vertices| {
            let find = |ends: [u32; 2]| edges.binary_search_by_key(&ends, |edge| edge.ends).ok();
            let free: Vec<_> =
                sides(vertices).filter_map(find).map(|at| edges[at]).filter(|edge| edge.is_free).collect();
            if let [first, others @ ..] = &free[..] {
                others.iter().for_each(|other| _ = surfaces.union(first.face.0, other.face.0));
                rims.push(Rim::new(vertices, &free, points));
            }
        });
    }
    rims.sort_by(|a, b| length(b.area).total_cmp(&length(a.area)));
    Ok(rims)
}

/// The vertices of the closed walk that starts with an edge. Empty if that edge was walked before.
fn walk(
    first: usize,
    edges: &[OpenEdge],
    points: &[Point],
    is_walked: &mut [bool],
    budget: &Budget,
) -> Result<Vec<u32>> {
    let mut vertices = Vec::new();
    let mut next = Some(first).filter(|&first| !is_walked[first]);
    while let Some(at) = next {
        is_walked[at] = true;
        let [tail, head] = edges[at].ends;
        vertices.push(tail);
        if head == vertices[0] {
            break;
        }
        let leaving =
            edges.partition_point(|edge| edge.ends[0] < head)..edges.partition_point(|edge| edge.ends[0] <= head);
        budget.tick(at)?;
        budget.check_if_heavy(leaving.len())?;
        // Where rims touch, the narrowest gap between faces belongs to this hole.
        let up = edges[leaving.clone()].iter().fold(edges[at].normal, |sum, edge| add(sum, edge.normal));
        let spoke = |end: u32| sub(points[end as usize], points[head as usize]);
        let gap = |&other: &usize| {
            let overlap = if edges[other].face == edges[at].face { 0.0 } else { OVERLAP };
            (angle(spoke(edges[other].ends[1]), spoke(tail), up) + overlap).rem_euclid(TAU) - overlap
        };
        next = leaving.filter(|&other| !is_walked[other]).min_by(|a, b| gap(a).total_cmp(&gap(b)));
    }
    Ok(vertices)
}

/// The angle between two vectors, counter-clockwise about `up`.
fn angle(from: Point, to: Point, up: Point) -> f64 {
    let up = scale(up, 1.0 / length(up).max(f64::MIN_POSITIVE));
    dot(cross(from, to), up).atan2(dot(from, to) - dot(from, up) * dot(to, up))
}

impl Rim {
    fn new(vertices: &[u32], free: &[OpenEdge], points: &[Point]) -> Self {
        let area = area_vector(std::iter::once(vertices), points);
        let mut normals = [0.0; 3];
        let mut ahead = [0.0; 3];
        let mut perimeter = 0.0;
        for edge in free {
            let along = sub(points[edge.ends[1] as usize], points[edge.ends[0] as usize]);
            normals = add(normals, scale(edge.normal, length(along)));
            ahead = add(ahead, cross(edge.normal, along));
            perimeter += length(along);
        }
        let alignment = dot(normals, area) / (perimeter * length(area)).max(f64::MIN_POSITIVE);
        let ahead = scale(ahead, 1.0 / perimeter.max(f64::MIN_POSITIVE));
        Self { vertices: vertices.to_vec(), face: free[0].face, area, alignment, ahead }
    }
}
