//! From a scene to a graph with welded vertices and distinct edges.

use super::graph::{Edge, Graph, Point};
use crate::arrangement::{Scene, Warning};
use crate::base::batches::{gather, in_batches, tabulate};
use crate::base::numbering::number_as_reached;
use crate::base::{BATCH, Budget, InShares, Marks, Result};
use crate::complex::Signed;
use crate::geometry::vector::squared_distance;
use crate::geometry::{Bounds, keys_along_curve, weld};
use rayon::prelude::*;

/// Fewer edges stay in the cache in any order.
const SORTED_FROM: usize = 4096;
/// In tolerances: further than the ends round one sloppy joint are apart.
const LONG_WELD: f64 = 8.0;

/// Also gives a warning, if welding has swallowed a run of vertices.
pub fn graph_of(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<(Graph, Option<Warning>)> {
    let given: &[Point] = scene.points.as_arrays();
    // A point is needed by a segment that has a length, unless the segment before ends at an equal one.
    let needed = Marks::new(given.len());
    let mut edges = gather(scene.segments.len(), budget, |segments, edges: &mut Vec<Edge>| {
        edges.reserve_exact(segments.len());
        let mut last_end = scene.segments.get(segments.start.wrapping_sub(1)).map(|segment| segment[1]);
        for index in segments {
            let [from, to] = scene.segments[index];
            if given[from as usize] != given[to as usize] {
                let from = last_end.filter(|&end| given[end as usize] == given[from as usize]).unwrap_or(from);
                needed.set(from);
                needed.set(to);
                edges.push(Edge { ends: [from, to], strand: Signed::new(index as u32, true), dirty: true });
                last_end = Some(to);
            }
        }
    })?;
    let kept = needed.numbering(budget)?;
    if kept.count() < given.len() {
        edges.par_iter_mut().in_shares(BATCH).for_each(|edge| edge.ends = edge.ends.map(|end| kept.number(end)));
    }
    // Adding zero turns -0 into 0.
    let points = kept.select(budget, |vertex| given[vertex as usize].map(|x| x + 0.0))?;
    let mut graph = Graph::new(points, edges, scene.segments.len());
    let mut warning = None;
    if let Some(roots) = weld(&graph.points, tolerance, budget)? {
        warning = long_weld(&graph.points, &roots, tolerance, budget)?;
        graph.merge_vertices(&roots);
    }
    graph.merge_edges(|_| true, budget)?;
    if is_scattered(&graph.edges) {
        sort_in_space(&mut graph, budget)?;
    }
    Ok((graph, warning))
}

fn long_weld(points: &[Point], roots: &[u32], tolerance: f64, budget: &Budget) -> Result<Option<Warning>> {
    let reach = (LONG_WELD * tolerance).powi(2);
    let moves_far = |&vertex: &usize| squared_distance(points[vertex], points[roots[vertex] as usize]) > reach;
    let far = in_batches(points.len(), budget, |mut vertices| vertices.find(moves_far))?;
    Ok(far.into_iter().flatten().next().map(|vertex| {
        let point = points[roots[vertex] as usize];
        let before = "a long run of vertices, each within `tolerance` of the next, became the one point ";
        Warning::new(before, &point, "; lower it to keep them")
    }))
}

/// Polylines are already in an order that keeps neighbours together in memory.
fn is_scattered(edges: &[Edge]) -> bool {
    let breaks = || edges.windows(2).filter(|pair| pair[0].ends[1] != pair[1].ends[0]).count();
    edges.len() >= SORTED_FROM && breaks() > edges.len() / 2
}

/// Puts the edges in order along a Morton curve, and numbers the points as the edges reach them.
fn sort_in_space(graph: &mut Graph, budget: &Budget) -> Result<()> {
    let keys = keys_along_curve(graph.edges.len(), |edge| Bounds::of(graph.segment(edge as u32)).centre());
    let mut edges = tabulate(keys.len(), budget, |place| graph.edges[keys[place] as u32 as usize])?;
    let order = number_as_reached(edges.iter_mut().flat_map(|edge| &mut edge.ends), graph.points.len(), budget)?;
    graph.points = tabulate(order.len(), budget, |vertex| graph.point(order[vertex]))?;
    (graph.first_computed, graph.edges) = (order.len() as u32, edges);
    Ok(())
}
