//! Merges the vertices of a graph that are within the tolerance of each other, as far as the bound allows.

use super::drift::{Drift, Stars};
use super::graph::{Graph, Point};
use crate::base::batches::in_batches;
use crate::base::{Budget, Marks, Result};
use crate::geometry::vector::{add, length, scale, squared_distance, sub};
use crate::geometry::{CLUSTER_RADIUS, clusters, thin, wide_clusters};
use std::cmp::Reverse;

/// Sharpness is compared in so many steps, so that the vertices of a smooth outline tie and keep their order.
const SHARPNESS_STEPS: f64 = 4.0;

/// For a graph whose edges are still the input's segments.
pub fn weld_input(graph: &mut Graph, drift: &mut Drift, tolerance: f64, budget: &Budget) -> Result<()> {
    let Some(mut roots) = clusters(&graph.points, tolerance, budget)? else { return Ok(()) };
    let may_move = |vertex: u32, root: u32, reach: f64| {
        let squared = squared_distance(graph.point(vertex), graph.point(root));
        squared == 0.0 || squared <= reach * reach && drift.allows_input_move(graph, vertex, graph.point(root))
    };
    let mut members = wide_clusters(&roots, |a, b| may_move(a, b, CLUSTER_RADIUS * tolerance), budget)?;
    if !members.is_empty() {
        // Loose ends and corners become the representatives, so that thinning widens no gap and cuts no corner.
        let sharpness = sharpness(graph, budget)?;
        members.sort_by_key(|&vertex| Reverse(sharpness[vertex as usize]));
        thin(&graph.points, &members, tolerance, |a, b| may_move(a, b, tolerance), &mut roots, budget)?;
    }
    merge(graph, drift, &roots);
    Ok(())
}

/// Per vertex, how much its edges pull to one side: 0 along a straight line, and the most at a loose end.
fn sharpness(graph: &Graph, budget: &Budget) -> Result<Vec<u8>> {
    let equals = clusters(&graph.points, 0.0, budget)?;
    let place = |vertex: usize| equals.as_ref().map_or(vertex, |roots| roots[vertex] as usize);
    let mut pulls: Vec<(Point, f64)> = vec![([0.0; 2], 0.0); graph.points.len()];
    for half in 0..2 * graph.edges.len() as u32 {
        budget.tick(half as usize)?;
        let along = sub(graph.head_point(half), graph.head_point(half ^ 1));
        let (sum, count) = &mut pulls[place(graph.tail(half) as usize)];
        (*sum, *count) = (add(*sum, scale(along, 1.0 / length(along))), *count + 1.0);
    }
    budget.map(pulls.len(), |vertex| {
        let (sum, count) = pulls[place(vertex)];
        (SHARPNESS_STEPS * length(sum) / count).round() as u8
    })
}

/// Welds the ends of dirty edges, and merges the edges that then coincide.
pub fn weld_dirty(graph: &mut Graph, drift: &mut Drift, distance: f64, budget: &Budget) -> Result<()> {
    // A weld makes more edges dirty. Each turn takes away a vertex, so the turns end.
    loop {
        let marks = Marks::new(graph.points.len());
        in_batches(graph.edges.len(), budget, |batch| {
            graph.edges[batch]
                .iter()
                .filter(|edge| edge.dirty)
                .flat_map(|edge| edge.ends)
                .for_each(|end| marks.set(end));
        })?;
        let dirty = marks.numbering(budget)?;
        let vertices = dirty.select(budget, |vertex| vertex)?;
        let moves = moves_among(graph, drift, &vertices, distance, budget)?;
        if moves.is_empty() {
            return graph.merge_edges(|[from, to]| dirty.keeps(from) && dirty.keeps(to), budget);
        }
        let mut roots: Vec<u32> = (0..graph.points.len() as u32).collect();
        moves.into_iter().for_each(|[vertex, root]| roots[vertex as usize] = root);
        merge(graph, drift, &roots);
    }
}

/// Each of the rising `vertices` that is to be welded, with the earlier one that it goes to.
fn moves_among(
    graph: &Graph,
    drift: &Drift,
    vertices: &[u32],
    distance: f64,
    budget: &Budget,
) -> Result<Vec<[u32; 2]>> {
    let points = budget.map(vertices.len(), |place| graph.point(vertices[place]))?;
    let Some(mut roots) = clusters(&points, distance, budget)? else { return Ok(Vec::new()) };
    let moves = |roots: &[u32]| {
        let all = vertices.iter().zip(roots).map(|(&vertex, &root)| [vertex, vertices[root as usize]]);
        all.filter(|[vertex, root]| vertex != root).collect::<Vec<_>>()
    };
    let stars = Stars::of(graph, moves(&roots).into_iter().map(|[vertex, _]| vertex));
    let may_move = |place: u32, root: u32, reach: f64| {
        let to = points[root as usize];
        squared_distance(points[place as usize], to) <= reach * reach
            && drift.allows_move(graph, &stars, vertices[place as usize], to)
    };
    let members = wide_clusters(&roots, |a, b| may_move(a, b, CLUSTER_RADIUS * distance), budget)?;
    thin(&points, &members, distance, |a, b| may_move(a, b, distance), &mut roots, budget)?;
    Ok(moves(&roots))
}

/// Welds the later vertex of each pair to the earlier. False if the bound kept some pair apart.
pub fn weld_pairs(graph: &mut Graph, drift: &mut Drift, pairs: &[[u32; 2]]) -> bool {
    if pairs.is_empty() {
        return true;
    }
    let stars = Stars::of(graph, pairs.iter().map(|&[a, b]| a.max(b)));
    let (mut roots, mut all_allowed) = ((0..graph.points.len() as u32).collect::<Vec<_>>(), true);
    let mut pairs: Vec<_> = pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    // In this order the earlier vertex has already gone wherever it goes, and the later one has gained no others.
    pairs.sort_unstable_by_key(|&[earlier, later]| (later, earlier));
    for [earlier, later] in pairs {
        let root = roots[earlier as usize];
        if roots[later as usize] == later && drift.allows_move(graph, &stars, later, graph.point(root)) {
            roots[later as usize] = root;
        }
        all_allowed &= roots[later as usize] != later;
    }
    merge(graph, drift, &roots);
    all_allowed
}

fn merge(graph: &mut Graph, drift: &mut Drift, roots: &[u32]) {
    for (vertex, &root) in (0..graph.first_computed).zip(roots).filter(|&(vertex, &root)| vertex != root) {
        drift.record_move(graph, vertex, root, graph.point(root));
    }
    graph.merge_vertices(roots);
}
