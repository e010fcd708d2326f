//! Cuts a noded graph along the sides of a tile, with no snapping.

use super::drift::DriftGuard;
use super::graph::{Edge, Graph, SourceSegments};
use super::ids::VertexId;
use super::noding::cut_exactly;
use super::straighten::Clearance;
use crate::arrangement::Scene;
use crate::base::{Budget, Result};

/// The last four points and segments of the `scene` are the tile's, and are not yet in the graph.
pub fn cut_along_sides(graph: &mut Graph, scene: &Scene, clearance: &mut Clearance, budget: &Budget) -> Result<()> {
    let first_corner = scene.points.len() - 4;
    let first_vertex = graph.points.len();
    graph.points.extend_from_slice(&scene.points.as_arrays()[first_corner..]);
    // The edges meet each other only at their ends, so only the sides need testing.
    graph.edges.iter_mut().for_each(|edge| edge.dirty = false);
    for side in scene.segments.len() - 4..scene.segments.len() {
        let ends = scene.segments[side].map(|corner| VertexId::new(first_vertex + corner as usize - first_corner));
        graph.edges.push(Edge { ends, sources: SourceSegments::single(side), dirty: true });
    }
    let mut drift = DriftGuard::new(scene, clearance.tolerance, scene.points.largest_coordinate(), Vec::new());
    clearance.has_near_misses |= cut_exactly(graph, &mut drift, budget)?;
    Ok(())
}
