//! Triangulates a region of the plane together with the lone points and loose lines that lie in it.
//!
//! The arrangement has already cut the lines, but it knows no lone points. So those are placed here by the same rule:
//! a point within the tolerance of a vertex is that vertex, and an edge within the tolerance bends through it.

use super::measured::Annotations;
use crate::arrangement::Loss;
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Cells, Complex, Faces, Signed};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{distance_to_segment, dot, length, sub};
use crate::geometry::{Bounds, BoxTree, Points, Sign, weld};
use crate::location::locate;
use crate::triangulation::Triangles;

/// The triangles of a complex in the plane, with the `lone` points as further vertices. Points and edges outside its
/// faces are left out with a warning, and such an edge has no pieces.
pub fn triangles_with_loose_parts(
    region: Complex,
    lone: &[[f64; 2]],
    annotations: &mut Annotations,
    budget: &Budget,
) -> Result<Triangles> {
    let cells = &region.cells;
    let mut is_inside = vec![false; cells.edges.len()];
    cells.faces.loops.items().iter().for_each(|side| is_inside[side.cell()] = true);
    cells.dangling.iter().for_each(|&[_, edge]| is_inside[edge as usize] = true);
    if lone.is_empty() && !is_inside.contains(&false) {
        return Triangles::of_faces(region, budget);
    }
    budget.admit_cells(cells.vertex_count + cells.edges.len() + 6 * lone.len(), "the triangulation")?;

    let (mut points, edges) = without_outer_edges(&region, &is_inside, &mut annotations.warnings, budget)?;
    let lone = distinct_from(&points, lone, annotations.tolerance, budget)?;
    let nearest = nearest_edges(&points, &edges, &lone, annotations.tolerance, budget)?;
    let locations = locate(&region, &Points::from_arrays(lone.clone()), budget)?;
    let mut on_edges = Vec::new();
    let mut in_faces = Vec::new();
    let mut outside = Loss::none(0);
    for ((point, edge), location) in lone.into_iter().zip(nearest).zip(locations) {
        let vertex = points.len() as u32;
        if edge != NONE {
            on_edges.push((edge, vertex));
        } else if let Some(face) = location.filter(|location| location.dimension == 2) {
            in_faces.push((face.index, vertex));
        } else {
            outside.add(0.0, &point);
            continue;
        }
        points.push(point);
    }
    if !outside.is_empty() {
        annotations.warnings.push(format!("lone points outside the region were left out: {}", outside.describe()));
    }

    let pieces = split_edges(&points, &edges, &Lists::grouped(edges.len(), on_edges.iter().copied()));
    let mut cells = with_pieces(cells, &pieces, points.len());
    // A point inside a face is passed on as a breakline of no length.
    for (face, vertex) in in_faces {
        cells.dangling.push([face, cells.edges.len() as u32]);
        cells.edges.push([vertex; 2]);
    }
    let triangles = Triangles::of_faces(Complex { points: Points::from_arrays(points), cells }, budget)?;
    Ok(Triangles { edges: pieces, ..triangles })
}

/// An edge by its ends, or `None` if it was left out.
type KeptEdge = Option<[u32; 2]>;

/// The vertices of the edges that are inside, numbered anew, and every edge in its old place.
fn without_outer_edges(
    region: &Complex,
    is_inside: &[bool],
    warnings: &mut Vec<String>,
    budget: &Budget,
) -> Result<(Vec<[f64; 2]>, Vec<KeptEdge>)> {
    let old_points = region.points.as_arrays::<2>();
    let edges = || region.cells.edges.iter().zip(is_inside);
    let mut is_used = vec![false; old_points.len()];
    let mut outside = Loss::none(1);
    for (ends, &is_inside) in edges() {
        if is_inside {
            ends.iter().for_each(|&end| is_used[end as usize] = true);
        } else {
            let [from, to] = ends.map(|end| old_points[end as usize]);
            outside.add(length(sub(to, from)), &from);
        }
    }
    if !outside.is_empty() {
        warnings.push(format!("loose lines outside the region were left out: {}", outside.describe()));
    }
    let used = Numbering::new(old_points.len(), budget, |vertex| is_used[vertex as usize])?;
    let points = used.select(budget, |vertex| old_points[vertex as usize])?;
    Ok((points, edges().map(|(ends, &is_inside)| is_inside.then(|| ends.map(|end| used.number(end)))).collect()))
}

/// The lone points that are welded neither to a vertex nor to an earlier lone point.
fn distinct_from(vertices: &[[f64; 2]], lone: &[[f64; 2]], tolerance: f64, budget: &Budget) -> Result<Vec<[f64; 2]>> {
    let all = [vertices, lone].concat();
    let Some(roots) = weld(&all, tolerance, budget)? else { return Ok(lone.to_vec()) };
    Ok((vertices.len()..all.len()).filter(|&point| roots[point] as usize == point).map(|point| all[point]).collect())
}

/// For each lone point, the nearest edge that passes within the tolerance, or `NONE`. Taking the nearest keeps the two
/// sides of a narrow wedge from crossing when they bend.
fn nearest_edges(
    points: &[[f64; 2]],
    edges: &[KeptEdge],
    lone: &[[f64; 2]],
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<u32>> {
    let tree = BoxTree::new(lone.len(), |point| Bounds::at(lone[point]));
    let mut nearest = vec![(f64::INFINITY, NONE); lone.len()];
    for (edge, ends) in (0..).zip(edges) {
        let Some(ends) = ends else { continue };
        let [a, b] = ends.map(|end| points[end as usize]);
        let mut visited = 0;
        tree.visit(&Bounds::of([a, b]).grown(tolerance), |index| {
            visited += 1;
            let point = lone[index as usize];
            if dot(sub(point, a), sub(b, a)) <= 0.0 || dot(sub(point, b), sub(a, b)) <= 0.0 {
                return;
            }
            // A point that is exactly on the edge comes before any whose distance only rounds to 0.
            let distance = if orient2d(a, b, point) == Sign::Zero { -1.0 } else { distance_to_segment(point, [a, b]) };
            if distance < tolerance && distance < nearest[index as usize].0 {
                nearest[index as usize] = (distance, edge);
            }
        });
        budget.tick(edge as usize)?;
        budget.check_if_heavy(visited)?;
    }
    Ok(nearest.into_iter().map(|(_, edge)| edge).collect())
}

/// The pieces of each edge, in order along it, between the vertices that `stops` has for it.
fn split_edges(points: &[[f64; 2]], edges: &[KeptEdge], stops: &Lists<u32>) -> Lists<[u32; 2]> {
    Lists::par_build(edges.len(), |edge, pieces| {
        let Some([start, end]) = edges[edge] else { return };
        let offset = |vertex: u32| sub(points[vertex as usize], points[start as usize]);
        let mut stops = stops[edge].to_vec();
        stops.sort_by(|&a, &b| dot(offset(a), offset(end)).total_cmp(&dot(offset(b), offset(end))));
        let mut from = start;
        for to in stops.into_iter().chain([end]) {
            pieces.push([from, to]);
            from = to;
        }
    })
}

/// The same faces, with each edge replaced by its pieces.
fn with_pieces(cells: &Cells, pieces: &Lists<[u32; 2]>, vertex_count: usize) -> Cells {
    let mut loops = Lists::default();
    for ring in cells.faces.loops.iter() {
        for side in ring {
            let range = pieces.range(side.cell());
            for step in 0..range.len() {
                let piece = if side.is_forward() { range.start + step } else { range.end - 1 - step };
                loops.push_item(Signed::new(piece as u32, side.is_forward()));
            }
        }
        loops.close();
    }
    let in_pieces = |&[face, edge]: &[u32; 2]| pieces.range(edge as usize).map(move |piece| [face, piece as u32]);
    Cells {
        dimension: 2,
        vertex_count,
        edges: pieces.items().to_vec(),
        faces: Faces { loops, starts: cells.faces.starts.clone() },
        solids: Vec::new(),
        dangling: cells.dangling.iter().flat_map(in_pieces).collect(),
    }
}
