//! Turns the segments of a scene into a graph.
//!
//! The scene's points may repeat, and its segments may have no length. In the graph, vertices within the tolerance of
//! each other are welded as far as the bound allows, no edge has collapsed, and no two edges have the same ends. The
//! edges may still cross and overlap, and all of them are dirty.

use super::drift::DriftGuard;
use super::graph::{Edge, Graph, SourceSegments};
use super::ids::{EdgeId, VertexId};
use super::welding::weld_input;
use crate::arrangement::Scene;
use crate::base::batches::{gather, tabulate};
use crate::base::numbering::number_as_reached;
use crate::base::{BATCH, Budget, InShares, Marks, Result};
use crate::geometry::vector::largest_of_many;
use crate::geometry::{Bounds, Point2, morton_keys};
use rayon::prelude::*;

/// Fewer edges than this fit in the cache, so their order does not matter.
const LEAST_EDGES_TO_SORT: usize = 4096;

pub fn graph_of<'a>(scene: &'a Scene, tolerance: f64, budget: &Budget) -> Result<(Graph, DriftGuard<'a>)> {
    let given: &[Point2] = scene.points.as_arrays();
    // A segment that starts at the place where the one before it ends reuses that vertex, which leaves less to weld.
    let needed = Marks::new(given.len());
    let mut edges = gather(scene.segments.len(), budget, |segments, edges: &mut Vec<Edge>| {
        edges.reserve_exact(segments.len());
        let mut last_end = scene.segments.get(segments.start.wrapping_sub(1)).map(|segment| segment[1]);
        for segment in segments {
            let [from, to] = scene.segments[segment];
            if given[from as usize] != given[to as usize] {
                let from = last_end.filter(|&end| given[end as usize] == given[from as usize]).unwrap_or(from);
                needed.set(from);
                needed.set(to);
                let sources = SourceSegments::single(segment);
                edges.push(Edge { ends: [VertexId(from), VertexId(to)], sources, dirty: true });
                last_end = Some(to);
            }
        }
    })?;
    let kept = needed.numbering(budget)?;
    if kept.count() < given.len() {
        let renumber = |edge: &mut Edge| edge.ends = edge.ends.map(|end| VertexId(kept.number(end.0)));
        edges.par_iter_mut().in_shares(BATCH).for_each(renumber);
    }
    // Adding zero turns -0 into 0.
    let points = kept.select(budget, |point| given[point as usize].map(|x| x + 0.0))?;
    let mut graph = Graph::new(points, edges, scene.segments.len() + scene.tile_side_count());
    let moved = if scene.drift.is_empty() { Vec::new() } else { inherited_drift(scene, &graph) };
    let mut drift = DriftGuard::new(scene, tolerance, largest_of_many(graph.points.as_flattened()), moved);
    weld_input(&mut graph, &mut drift, tolerance, budget)?;
    graph.merge_edges(|_| true, budget)?;
    if is_scattered(&graph.edges) {
        drift.reorder(&sort_spatially(&mut graph, budget)?);
    }
    Ok((graph, drift))
}

/// Per vertex, how far earlier arrangements have moved it. The graph's edges must still be the scene's segments.
fn inherited_drift(scene: &Scene, graph: &Graph) -> Vec<f64> {
    let mut moved = vec![0.0f64; graph.points.len()];
    for edge in graph.edge_ids() {
        for segment in graph.segments_along(edge) {
            for (vertex, point) in graph.ends(edge).into_iter().zip(scene.segments[segment.cell()]) {
                moved[vertex] = moved[vertex].max(scene.drift_of(point));
            }
        }
    }
    moved
}

/// Whether the edges are worth sorting. Polylines are not: their order already keeps neighbours together in memory.
fn is_scattered(edges: &[Edge]) -> bool {
    let breaks = || edges.windows(2).filter(|pair| pair[0].ends[1] != pair[1].ends[0]).count();
    edges.len() >= LEAST_EDGES_TO_SORT && breaks() > edges.len() / 2
}

/// Puts the edges in order along a Morton curve, and numbers the vertices as the edges reach them. Returns the old
/// number of each vertex.
fn sort_spatially(graph: &mut Graph, budget: &Budget) -> Result<Vec<VertexId>> {
    let keys = morton_keys(graph.edges.len(), |edge| Bounds::of(graph.segment(EdgeId::new(edge))).centre());
    // The low half of a key is the number of its edge.
    let mut edges = tabulate(keys.len(), budget, |rank| graph.edges[EdgeId(keys[rank] as u32)])?;
    let ends = edges.iter_mut().flat_map(|edge| &mut edge.ends).map(|end| &mut end.0);
    let order: Vec<_> = number_as_reached(ends, graph.points.len(), budget)?.into_iter().map(VertexId).collect();
    graph.points = tabulate(order.len(), budget, |vertex| graph.point(order[vertex]))?;
    graph.first_computed = VertexId::new(order.len());
    graph.edges = edges;
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{segments_of, unnoded};
    use super::*;
    use crate::complex::Signed;

    #[test]
    fn opposite_segments_become_one_edge_that_knows_both() {
        let [a, b] = [[0.0, 0.0], [1.0, 2.0]];
        let graph = unnoded(&[[a, b], [b, b], [b, a]], 0.0);
        assert_eq!(segments_of(&graph), [[a, b]]);
        assert_eq!(Vec::from_iter(graph.segments_along(EdgeId(0))), [Signed::new(0, true), Signed::new(2, false)]);
    }

    #[test]
    fn near_ends_are_welded_to_the_first_of_them() {
        let graph = unnoded(&[[[0.0, 0.0], [1.0, 0.0]], [[1.05, 0.0], [1.0, 1.0]]], 0.1);
        assert_eq!(segments_of(&graph), [[[0.0, 0.0], [1.0, 0.0]], [[1.0, 0.0], [1.0, 1.0]]]);
    }
}
