//! The arrangement of segments in the plane.
//!
//! Vertices are `f64` throughout, because the answer must be valid in `f64` anyway. The stages are:
//!
//! 1. `input` welds the scene's points and makes a `Graph` of distinct edges, which may still cross.
//! 2. `noding` splits and snaps the edges until they meet only at their ends.
//! 3. `stars` sorts the edges around each vertex, which makes the graph a half-edge structure.
//! 4. `atoms` walks its cycles and nests its components, to find its faces. Those are the atoms.
//! 5. `winding` and `polygons` find the regions that hold each atom.
//!
//! `extract` then builds any number of complexes from the atoms. In debug builds, `invariants` checks what each stage
//! hands to the next.

mod atoms;
mod broad_phase;
mod bsp_search;
mod crossing;
mod cycles;
mod dangling;
mod drift;
mod edge_snaps;
mod extract;
#[cfg(test)]
mod fixtures;
mod graph;
mod ids;
mod input;
#[cfg(debug_assertions)]
mod invariants;
mod loops;
mod narrow_phase;
mod noding;
mod polygons;
mod ray_shooting;
mod repeated_points;
mod snap_rounding;
mod split;
mod stars;
mod straighten;
mod tile;
mod welding;

use super::winding::flood;
use super::{Dangling, Extract, Extraction, RegionMembership, Scene, Subdivision, Warning};
use crate::arrangement::{AtomId, RegionId};
use crate::base::{Budget, Result};
use atoms::PlanarAtoms;
use graph::Graph;
use stars::VertexStars;
use straighten::Clearance;

struct PlanarSubdivision {
    graph: Graph,
    stars: VertexStars,
    atoms: PlanarAtoms,
    clearance: Clearance,
    regions: RegionMembership,
    /// Per vertex, how far it has drifted from the input. Empty unless the scene is intermediate.
    drift: Vec<f64>,
    warnings: Vec<Warning>,
}

/// The scene must have no `Rule::Enclosed` region: `enclosed` replaces those first.
pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    let (mut graph, mut drift) = input::graph_of(scene, tolerance, budget)?;
    #[cfg(debug_assertions)]
    invariants::check_graph(scene, &graph, tolerance, budget)?;

    let (mut clearance, left_apart) = noding::node(&mut graph, &mut drift, tolerance, budget)?;
    #[cfg(debug_assertions)]
    invariants::check_graph(scene, &graph, tolerance, budget)?;

    let mut drift = if scene.is_intermediate { drift.by_vertex(&graph, budget)? } else { Vec::new() };

    let tiled = scene.with_tile_sides();
    if let Some(tiled) = &tiled {
        tile::cut_along_sides(&mut graph, tiled, &mut clearance, budget)?;
        if scene.is_intermediate {
            // A vertex on a side is on an edge, which has drifted no further than its ends.
            drift.resize(graph.points.len(), drift.iter().copied().fold(0.0, f64::max));
        }
    }
    let scene = tiled.as_ref().unwrap_or(scene);

    let (stars, leftmost_half_edges) = VertexStars::new(&graph, budget)?;
    #[cfg(debug_assertions)]
    invariants::check_stars(&graph, &stars, budget)?;

    let atoms = PlanarAtoms::new(&graph, &stars, &leftmost_half_edges, budget)?;
    #[cfg(debug_assertions)]
    invariants::check_atoms(&graph, &stars, &atoms, budget)?;

    let winding_changes = |wall: usize| {
        let segments = graph.segments_along(atoms.wall_edges[wall]);
        let changes = segments.map(|segment| (scene.bounded[segment.cell()], i32::from(segment.coefficient())));
        changes.filter(|&(region, _)| region != RegionId::NONE)
    };
    let flood = flood(scene, atoms.count, &atoms.walls, winding_changes, budget)?;
    let (regions, mut warnings) = polygons::combine_rings(scene, flood, || atoms.areas(&graph), budget)?;
    warnings.extend(left_apart);
    Ok(Box::new(PlanarSubdivision { graph, stars, atoms, clearance, regions, drift, warnings }))
}

impl Subdivision for PlanarSubdivision {
    fn regions(&self) -> &RegionMembership {
        &self.regions
    }

    fn walls(&self) -> &[[AtomId; 2]] {
        &self.atoms.walls
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn dangling(&self, budget: &Budget) -> Result<Dangling> {
        dangling::dangling(self, budget)
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        extract::extract(self, extraction, budget)
    }
}
