//! Merges the vertices of a graph that are within the tolerance of each other, as far as the bound allows.
//!
//! Vertices are clustered by single linkage, and a cluster is welded to its first vertex, its root. A cluster that is
//! too wide for that, such as a finely drawn curve, is thinned: it keeps several roots, and each other vertex goes to
//! one within the tolerance. Equal points are always welded.

use super::drift::{DriftGuard, IncidentEdges};
use super::graph::Graph;
use super::ids::{HalfEdgeId, VertexId};
use super::repeated_points::point_clusters;
use crate::base::batches::in_batches;
use crate::base::{Budget, Marks, Result};
use crate::geometry::vector::{add, length, scale, squared_distance, sub};
use crate::geometry::{CLUSTER_RADIUS, Point2, clusters, thin, wide_clusters};
use std::cmp::Reverse;

/// Sharpness is rounded to so many steps, so that the vertices of a smooth outline tie and keep their order.
const SHARPNESS_STEPS: f64 = 4.0;

/// Welds all the vertices of a graph whose edges are still the scene's segments.
pub fn weld_input(graph: &mut Graph, drift: &mut DriftGuard, tolerance: f64, budget: &Budget) -> Result<()> {
    let Some(mut roots) = point_clusters(&graph.points, tolerance, drift.largest_coordinate, budget)? else {
        return Ok(());
    };
    let may_move = |vertex: u32, root: u32, radius: f64| {
        let (vertex, to) = (VertexId(vertex), graph.point(VertexId(root)));
        let squared = squared_distance(graph.point(vertex), to);
        squared == 0.0 || (squared <= radius * radius && drift.allows_vertex_move(graph, vertex, to))
    };
    let mut members = wide_clusters(&roots, |a, b| may_move(a, b, CLUSTER_RADIUS * tolerance), budget)?;
    if !members.is_empty() {
        // Loose ends and corners become the roots, so that thinning widens no gap and cuts no corner.
        let sharpness = sharpness(graph, budget)?;
        members.sort_by_key(|&vertex| Reverse(sharpness[vertex as usize]));
        thin(&graph.points, &members, tolerance, |a, b| may_move(a, b, tolerance), &mut roots, budget)?;
    }
    let roots: Vec<_> = roots.into_iter().map(VertexId).collect();
    weld_to_roots(graph, drift, &roots);
    Ok(())
}

/// Per vertex, the length of the mean unit vector of its edges: 0 on a straight line, and the most at a loose end.
/// Vertices at equal points count as one.
fn sharpness(graph: &Graph, budget: &Budget) -> Result<Vec<u8>> {
    let equals = clusters(&graph.points, 0.0, budget)?;
    let first_equal = |vertex: VertexId| equals.as_ref().map_or(vertex, |roots| VertexId(roots[vertex]));
    let mut directions: Vec<(Point2, f64)> = vec![([0.0; 2], 0.0); graph.points.len()];
    for half in HalfEdgeId::range(0..graph.half_edge_count()) {
        budget.tick(half.index())?;
        let along = sub(graph.head_point(half), graph.tail_point(half));
        let (sum, count) = &mut directions[first_equal(graph.tail(half))];
        *sum = add(*sum, scale(along, 1.0 / length(along)));
        *count += 1.0;
    }
    budget.map(directions.len(), |vertex| {
        let (sum, count) = directions[first_equal(VertexId::new(vertex))];
        (SHARPNESS_STEPS * length(sum) / count).round() as u8
    })
}

/// Welds the ends of dirty edges, and merges the edges that then coincide.
pub fn weld_dirty(graph: &mut Graph, drift: &mut DriftGuard, distance: f64, budget: &Budget) -> Result<()> {
    // A weld makes more edges dirty, so this repeats. Each turn removes a vertex, so it ends.
    loop {
        let marks = Marks::new(graph.points.len());
        in_batches(graph.edges.len(), budget, |batch| {
            let dirty_edges = graph.edges[batch].iter().filter(|edge| edge.dirty);
            dirty_edges.flat_map(|edge| edge.ends).for_each(|end| marks.set(end.0));
        })?;
        let dirty = marks.numbering(budget)?;
        let vertices = dirty.select(budget, VertexId)?;
        let welds = welds_among(graph, drift, &vertices, distance, budget)?;
        if welds.is_empty() {
            return graph.merge_edges(|[from, to]| dirty.keeps(from.0) && dirty.keeps(to.0), budget);
        }
        let mut roots: Vec<_> = VertexId::range(0..graph.points.len()).collect();
        for [vertex, root] in welds {
            roots[vertex] = root;
        }
        weld_to_roots(graph, drift, &roots);
    }
}

/// Each of the sorted `vertices` that is to be welded, with the earlier one that it goes to.
fn welds_among(
    graph: &Graph,
    drift: &DriftGuard,
    vertices: &[VertexId],
    distance: f64,
    budget: &Budget,
) -> Result<Vec<[VertexId; 2]>> {
    // The plain numbers here are positions in `vertices`.
    let points = budget.map(vertices.len(), |position| graph.point(vertices[position]))?;
    let Some(mut roots) = clusters(&points, distance, budget)? else { return Ok(Vec::new()) };
    let welds = |roots: &[u32]| {
        let all = vertices.iter().zip(roots).map(|(&vertex, &root)| [vertex, vertices[root as usize]]);
        all.filter(|[vertex, root]| vertex != root).collect::<Vec<_>>()
    };
    let incident = IncidentEdges::of(graph, welds(&roots).into_iter().map(|[vertex, _]| vertex));
    let may_move = |position: u32, root: u32, radius: f64| {
        let to = points[root as usize];
        squared_distance(points[position as usize], to) <= radius * radius
            && drift.allows_move(graph, &incident, vertices[position as usize], to)
    };
    let members = wide_clusters(&roots, |a, b| may_move(a, b, CLUSTER_RADIUS * distance), budget)?;
    thin(&points, &members, distance, |a, b| may_move(a, b, distance), &mut roots, budget)?;
    Ok(welds(&roots))
}

/// Welds the later vertex of each pair to the earlier. Returns false if the bound kept some pair apart.
pub fn weld_pairs(graph: &mut Graph, drift: &mut DriftGuard, pairs: &[[VertexId; 2]]) -> bool {
    if pairs.is_empty() {
        return true;
    }
    let incident = IncidentEdges::of(graph, pairs.iter().map(|&[a, b]| a.max(b)));
    let mut roots: Vec<_> = VertexId::range(0..graph.points.len()).collect();
    let mut pairs: Vec<_> = pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    // In this order the earlier vertex already has its final root, and nothing has been welded to the later one yet.
    pairs.sort_unstable_by_key(|&[earlier, later]| (later, earlier));
    let mut all_allowed = true;
    for [earlier, later] in pairs {
        let root = roots[earlier];
        if roots[later] == later && drift.allows_move(graph, &incident, later, graph.point(root)) {
            roots[later] = root;
        }
        all_allowed &= roots[later] != later;
    }
    weld_to_roots(graph, drift, &roots);
    all_allowed
}

fn weld_to_roots(graph: &mut Graph, drift: &mut DriftGuard, roots: &[VertexId]) {
    for (vertex, &root) in VertexId::range(0..graph.first_computed.index()).zip(roots) {
        if vertex != root {
            drift.record_move(graph, vertex, root, graph.point(root));
        }
    }
    graph.merge_vertices(roots);
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{scene, segments_of, unnoded};
    use super::super::input::graph_of;
    use super::*;

    #[test]
    fn a_finely_drawn_line_is_thinned_and_keeps_its_ends() {
        let steps: Vec<_> = (0..40).map(|step| [step, step + 1].map(|x| [f64::from(x), 0.0])).collect();
        let pieces = segments_of(&unnoded(&steps, 3.5));
        assert_eq!(pieces.len(), 10);
        assert_eq!([pieces[0][0], pieces[9][1]], [[0.0, 0.0], [40.0, 0.0]]);
    }

    #[test]
    fn a_pair_is_welded_only_within_the_bound() {
        let scene = scene(&[[[0.0, 0.0], [20.0, 0.0]], [[0.0, 2.0], [20.0, 4.0]]]);
        let (mut graph, mut drift) = graph_of(&scene, 1.0, &Budget::default()).unwrap();
        assert!(weld_pairs(&mut graph, &mut drift, &[[VertexId(2), VertexId(0)]]));
        assert!(!weld_pairs(&mut graph, &mut drift, &[[VertexId(3), VertexId(1)]]));
        assert_eq!(segments_of(&graph)[1], [[0.0, 0.0], [20.0, 4.0]]);
    }
}
