//! Finds the atoms, which are the connected volumes between the cut triangles, and the regions that hold each.
//!
//! It takes a mesh whose triangles meet only in whole edges and vertices. The steps are those of the mesh arrangements
//! of Zhou, Grinspun, Zorin and Jacobson, and all their tests are exact:
//!
//! 1. Triangles are joined across manifold edges into patches. Each patch is a wall between two atoms.
//! 2. Around every other edge, [`radial`] sorts the triangles by angle. Two sides that face each other bound one atom.
//! 3. [`nesting`] finds the atom in which each connected component lies.
//! 4. Winding numbers are flooded across the walls from the outside.
//!
//! If rounding the new vertices may have done harm, [`cleanup`] runs afterwards.

mod cleanup;
mod nesting;
mod perturbed_line;
mod radial;

pub use cleanup::remove_degeneracies;

use super::cut::CutMesh;
use super::mesh::{HalfEdgeId, RadialEdges, TriangleId, TriangleMesh};
use crate::arrangement::{AtomId, OperandId, RegionId, RegionMembership, Rule, Scene, winding};
use crate::base::{Budget, DisjointSets, Result};
use crate::complex::Signed;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub struct SpaceAtoms {
    /// Per triangle, its wall.
    pub wall_of: Vec<u32>,
    /// Per wall, the atom behind it and the one in front.
    pub walls: Vec<[AtomId; 2]>,
    pub regions: RegionMembership,
}

/// The number of a patch's back or front among the sets that become atoms. The outside is 0.
#[inline]
fn side(patch: u32, front: bool) -> u32 {
    1 + 2 * patch + u32::from(front)
}

/// What is learnt from the edges at which patches meet.
#[derive(Default)]
struct Junctions {
    /// Sides of patches that face each other.
    facing: Vec<[u32; 2]>,
    /// Regions whose faces have a boundary.
    open: Vec<RegionId>,
}

/// The inner `Err` lists the regions that are not closed.
pub fn find(
    scene: &Scene,
    cut: &CutMesh,
    radial_edges: &RadialEdges,
    budget: &Budget,
) -> Result<Result<SpaceAtoms, Vec<RegionId>>> {
    let mesh = &cut.mesh;
    let (patches, mut edges) = radial_edges.patches(|triangle| regions_kind(scene, mesh, triangle), budget)?;
    edges.retain(|&half| radial_edges.leads(half));
    let batches = edges
        .par_chunks(512)
        .map(|edges| budget.check().map(|()| junctions(scene, cut, radial_edges, &patches.of, edges)));
    let batches = batches.collect::<Result<Vec<_>>>()?;
    let mut open: Vec<RegionId> = batches.iter().flat_map(|batch| &batch.open).copied().collect();
    if !open.is_empty() {
        open.sort_unstable();
        open.dedup();
        return Ok(Err(open));
    }
    let count = patches.firsts.len();
    let mut sides = DisjointSets::new(1 + 2 * count);
    let mut components = DisjointSets::new(count);
    for &[a, b] in batches.iter().flat_map(|batch| &batch.facing) {
        sides.union(a, b);
        components.union((a - 1) / 2, (b - 1) / 2);
    }
    nesting::connect(cut, &patches, &components.into_roots(), &mut sides, budget)?;
    let (atom_of, atom_count) = sides.into_classes();
    let walls: Vec<_> = atom_of[1..].as_chunks().0.iter().map(|wall| wall.map(AtomId)).collect();
    let changes = |wall: usize| {
        region_changes(scene, mesh, Signed::new(mesh.triangles[patches.firsts[wall] as usize].source, true))
    };
    let regions = winding::flood(scene, atom_count, &walls, changes, budget)?.regions;
    let empty = surfaces_without_atoms(scene, &regions);
    Ok(if empty.is_empty() { Ok(SpaceAtoms { wall_of: patches.of, walls, regions }) } else { Err(empty) })
}

/// The `Surface` regions of operands that hold no atom. Such a surface is closed only by doubling back on itself.
fn surfaces_without_atoms(scene: &Scene, membership: &RegionMembership) -> Vec<RegionId> {
    let holding = scene.regions.iter().zip(membership.ranges().iter()).filter(|(_, ranges)| !ranges.is_empty());
    let solid: FxHashSet<OperandId> = holding.map(|(region, _)| region.operand).collect();
    let empty = (0..)
        .zip(&scene.regions)
        .filter(|(_, region)| region.rule == Rule::Surface && !solid.contains(&region.operand));
    empty.map(|(number, _)| RegionId(number)).collect()
}

/// A number, never `NONE`, that is equal only for triangles that bound the same regions.
#[inline]
fn regions_kind(scene: &Scene, mesh: &TriangleMesh, triangle: TriangleId) -> u32 {
    let source = mesh.triangles[triangle].source;
    let regions = scene.regions.len() as u32;
    if regions == 0 {
        return 0;
    }
    match mesh.source_faces.lone_face(source) {
        Some(face) => scene.bounded[face].0.min(regions),
        None => regions + 1 + source,
    }
}

/// For each face of a source, its region and how much the winding number falls when the face is crossed from behind.
fn region_changes(scene: &Scene, mesh: &TriangleMesh, source: Signed) -> impl Iterator<Item = (RegionId, i32)> {
    let changes =
        mesh.source_faces.faces(source).map(|face| (scene.bounded[face.cell()], i32::from(face.coefficient())));
    changes.filter(|&(region, _)| region != RegionId::NONE)
}

fn junctions(
    scene: &Scene,
    cut: &CutMesh,
    radial_edges: &RadialEdges,
    patch_of: &[u32],
    edges: &[HalfEdgeId],
) -> Junctions {
    let mesh = &cut.mesh;
    let mut found = Junctions::default();
    let mut cycle = Vec::new();
    let mut balance = Vec::new();
    for &leader in edges {
        let along = |half: HalfEdgeId| mesh.tail(half) == mesh.tail(leader);
        cycle.clear();
        cycle.extend(radial_edges.around(leader));
        radial::sort(cut, &mut cycle);
        // A triangle that runs along the leader has its front towards the next one in the cycle.
        for (&half, &next) in cycle.iter().zip(cycle[1..].iter().chain(&cycle[..1])) {
            found
                .facing
                .push([side(patch_of[half.triangle()], along(half)), side(patch_of[next.triangle()], !along(next))]);
        }
        if !scene.regions.is_empty() {
            let sources = cycle.iter().map(|&half| Signed::new(mesh.triangles[half.triangle()].source, along(half)));
            balance.clear();
            balance.extend(sources.flat_map(|source| region_changes(scene, mesh, source)));
            balance.sort_unstable();
            let unbalanced =
                balance.chunk_by(|a, b| a.0 == b.0).filter(|terms| terms.iter().map(|term| term.1).sum::<i32>() != 0);
            found.open.extend(unbalanced.map(|terms| terms[0].0));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{arranged, boxes};
    use super::super::{Outcome, subdivide};
    use super::*;

    #[test]
    fn two_crossing_boxes_make_three_atoms_and_the_outside() {
        let scene = boxes(&[[[0.0; 3], [2.0; 3]], [[1.0, 0.5, 0.75], [3.0; 3]]]);
        assert_eq!(arranged(&scene, 0.0).regions().atom_count(), 4);
    }

    #[test]
    fn a_box_inside_another_has_that_ones_atom_in_front() {
        let scene = boxes(&[[[0.0; 3], [4.0; 3]], [[1.0; 3], [2.0; 3]]]);
        assert_eq!(arranged(&scene, 0.0).walls(), [[1, 0], [2, 1]].map(|wall| wall.map(AtomId)));
    }

    #[test]
    fn a_box_with_a_face_that_bounds_nothing_is_open() {
        let mut scene = boxes(&[[[0.0; 3], [1.0; 3]], [[2.0; 3], [3.0; 3]]]);
        scene.bounded[7] = RegionId::NONE;
        assert!(
            matches!(subdivide(&scene, 0.0, &Budget::default()), Ok(Outcome::Open(regions)) if regions == [RegionId(1)])
        );
    }
}
