//! Finds the atoms between the cut triangles, and the regions that hold each.

mod mend;
mod needle;
mod nesting;
mod radial;

pub use mend::mend;

use super::cut::Cut;
use super::mesh::{Mesh, Rings};
use crate::arrangement::{Holdings, Rule, Scene, winding};
use crate::base::{Budget, DisjointSets, NONE, Result};
use crate::complex::Signed;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub struct Atoms {
    /// Per triangle. A patch is connected across plain edges, so it has the same atoms throughout.
    pub wall_of: Vec<u32>,
    /// Per patch, the atom behind it and the one in front.
    pub walls: Vec<[u32; 2]>,
    pub regions: Holdings,
}

/// The number of a patch's back or front among the sets that become atoms. The outside is 0.
#[inline]
fn side(patch: u32, front: bool) -> u32 {
    1 + 2 * patch + u32::from(front)
}

/// What the edges where patches meet say.
#[derive(Default)]
struct Junctions {
    /// Sides of patches that face each other.
    facing: Vec<[u32; 2]>,
    /// Regions whose faces have a boundary.
    open: Vec<u32>,
}

/// `Err` lists the regions that are not closed.
pub fn find(scene: &Scene, cut: &Cut, rings: &Rings, budget: &Budget) -> Result<Result<Atoms, Vec<u32>>> {
    let mesh = &cut.mesh;
    let (patches, mut edges) = rings.patches(|triangle| regions_kind(scene, mesh, triangle), budget)?;
    edges.retain(|&half| rings.leads(half));
    let batches =
        edges.par_chunks(512).map(|edges| budget.check().map(|()| junctions(scene, cut, rings, &patches.of, edges)));
    let batches = batches.collect::<Result<Vec<_>>>()?;
    let mut open: Vec<u32> = batches.iter().flat_map(|batch| &batch.open).copied().collect();
    if !open.is_empty() {
        open.sort_unstable();
        open.dedup();
        return Ok(Err(open));
    }
    let count = patches.firsts.len();
    let (mut sides, mut components) = (DisjointSets::new(1 + 2 * count), DisjointSets::new(count));
    for &[a, b] in batches.iter().flat_map(|batch| &batch.facing) {
        sides.union(a, b);
        components.union((a - 1) / 2, (b - 1) / 2);
    }
    nesting::connect(cut, &patches, &components.into_roots(), &mut sides, budget)?;
    let (atom_of, atom_count) = sides.into_classes();
    let walls = atom_of[1..].as_chunks().0.to_vec();
    let changes = |wall: usize| {
        region_changes(scene, mesh, Signed::new(mesh.triangles[patches.firsts[wall] as usize].cover, true))
    };
    let regions = winding::flood(scene, atom_count, &walls, changes, budget)?.regions;
    let hollow = hollow_surfaces(scene, &regions);
    Ok(if hollow.is_empty() { Ok(Atoms { wall_of: patches.of, walls, regions }) } else { Err(hollow) })
}

/// The surfaces of operands that hold no atom. Such a one is closed only in that it lies on itself.
fn hollow_surfaces(scene: &Scene, holdings: &Holdings) -> Vec<u32> {
    let holding = scene.regions.iter().zip(holdings.runs().iter()).filter(|(_, runs)| !runs.is_empty());
    let solid: FxHashSet<u32> = holding.map(|(region, _)| region.operand).collect();
    let hollow = (0..)
        .zip(&scene.regions)
        .filter(|(_, region)| region.rule == Rule::Surface && !solid.contains(&region.operand));
    hollow.map(|(number, _)| number).collect()
}

/// A number, never `NONE`, that is equal only for triangles that bound the same regions.
#[inline]
fn regions_kind(scene: &Scene, mesh: &Mesh, triangle: usize) -> u32 {
    let (cover, regions) = (mesh.triangles[triangle].cover, scene.regions.len() as u32);
    match mesh.covers.lone_face(cover) {
        _ if regions == 0 => 0,
        Some(face) => scene.bounded[face].min(regions),
        None => regions + 1 + cover,
    }
}

fn region_changes(scene: &Scene, mesh: &Mesh, cover: Signed) -> impl Iterator<Item = (u32, i32)> {
    let changes = mesh.covers.faces(cover).map(|face| (scene.bounded[face.cell()], i32::from(face.coefficient())));
    changes.filter(|&(region, _)| region != NONE)
}

fn junctions(scene: &Scene, cut: &Cut, rings: &Rings, patch_of: &[u32], edges: &[u32]) -> Junctions {
    let (mesh, mut found) = (&cut.mesh, Junctions::default());
    let (mut ring, mut balance) = (Vec::new(), Vec::new());
    for &leader in edges {
        let along = |half: u32| mesh.tail(half) == mesh.tail(leader);
        ring.clear();
        ring.extend(rings.round(leader));
        radial::sort(cut, &mut ring);
        // A triangle that runs along the leader has its front towards the next one round.
        for (&half, &next) in ring.iter().zip(ring[1..].iter().chain(&ring[..1])) {
            found.facing.push([
                side(patch_of[half as usize / 3], along(half)),
                side(patch_of[next as usize / 3], !along(next)),
            ]);
        }
        if !scene.regions.is_empty() {
            let covers = ring.iter().map(|&half| Signed::new(mesh.triangles[half as usize / 3].cover, along(half)));
            balance.clear();
            balance.extend(covers.flat_map(|cover| region_changes(scene, mesh, cover)));
            balance.sort_unstable();
            let unbalanced =
                balance.chunk_by(|a, b| a.0 == b.0).filter(|terms| terms.iter().map(|term| term.1).sum::<i32>() != 0);
            found.open.extend(unbalanced.map(|terms| terms[0].0));
        }
    }
    found
}
