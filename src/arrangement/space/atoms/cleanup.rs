//! Makes the mesh valid in its rounded coordinates, where something is still within the tolerance after the cut.
//!
//! It welds the rounded vertices, merges the triangles that then coincide, and gives each atom that has almost no
//! volume to a neighbour. The atoms are already labelled, so nothing is intersected again.

use super::SpaceAtoms;
use crate::arrangement::space::mesh::{Point, RadialEdges, Triangle, TriangleId, TriangleMesh};
use crate::arrangement::space::rounds::SnapPrecision;
use crate::arrangement::{AtomId, OUTSIDE};
use crate::base::{Budget, DisjointSets, Lists, Result};
use crate::complex::measures::signed_volume;
use crate::complex::{Faces, Signed};
use crate::geometry::vector::{dot, length, normal, sub};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// An atom is a sliver if its volume is below its surface times this share of the tolerance. For a cube whose side is
/// the tolerance, the share is a sixth.
const SLIVER: f64 = 1.0 / 8.0;
/// More than a sum of a billion rounded terms can lose, relative to their sizes.
const SUM_ERROR: f64 = 1e-6;

/// If anything changes, each triangle becomes a wall of its own, and the `radial_edges` are brought up to date.
pub fn remove_degeneracies(
    mesh: &mut TriangleMesh,
    radial_edges: &mut RadialEdges,
    atoms: &mut SpaceAtoms,
    precision: SnapPrecision,
    budget: &Budget,
) -> Result<()> {
    let own_walls = atoms.wall_of.iter().map(|&wall| atoms.walls[wall as usize]).collect();
    let shared_walls = std::mem::replace(&mut atoms.walls, own_walls);
    mesh.begin_round();
    let mut has_changed = mesh.weld(if precision.snaps() { precision.tolerance } else { 0.0 }, budget)?;
    if has_changed {
        drop_collapsed(mesh, &mut atoms.walls);
        let duplicates;
        (*radial_edges, duplicates) = mesh.radial_edges_after_round(radial_edges, budget)?;
        mesh.begin_round();
        for copies in mesh.duplicate_sets(&duplicates).iter() {
            budget.check()?;
            merge_coincident(mesh, &mut atoms.walls, copies);
        }
        drop_collapsed(mesh, &mut atoms.walls);
    }
    while absorb_slivers(mesh, atoms, precision.tolerance, budget)? {
        drop_collapsed(mesh, &mut atoms.walls);
        has_changed = true;
    }
    if has_changed {
        atoms.wall_of = (0..mesh.triangles.len() as u32).collect();
        *radial_edges = mesh.radial_edges_after_round(radial_edges, budget)?.0;
    } else {
        atoms.walls = shared_walls;
    }
    Ok(())
}

fn drop_collapsed(mesh: &mut TriangleMesh, walls: &mut Vec<[AtomId; 2]>) {
    let mut triangles = mesh.triangles.iter();
    walls.retain(|_| triangles.next().is_some_and(|triangle| !triangle.is_collapsed()));
    mesh.drop_collapsed();
}

/// Merges triangles on the same corners: two that have one atom between them become one, with the atoms beyond both.
fn merge_coincident(mesh: &mut TriangleMesh, walls: &mut [[AtomId; 2]], copies: &[TriangleId]) {
    let pattern = mesh.triangles[copies[0]];
    mesh.changes.mark(pattern.corners[0]);
    let mut layers: Vec<([AtomId; 2], Vec<Signed>)> = Vec::new();
    for &copy in copies {
        let triangle = &mut mesh.triangles[copy];
        let [back, front] = walls[copy];
        let forward = triangle.has_orientation_of(&pattern);
        let mut sides = if forward { [back, front] } else { [front, back] };
        let mut faces: Vec<_> = mesh.source_faces.faces(Signed::new(triangle.source, forward)).collect();
        triangle.collapse();
        while let Some(at) = layers.iter().position(|(other, _)| other[1] == sides[0] || other[0] == sides[1]) {
            let (other, more) = layers.swap_remove(at);
            sides = if other[1] == sides[0] { [other[0], sides[1]] } else { [sides[0], other[1]] };
            faces.extend(more);
        }
        layers.push((sides, faces));
    }
    for (&slot, ([back, front], mut faces)) in copies.iter().zip(layers).filter(|(_, (sides, _))| sides[0] != sides[1])
    {
        let source = mesh.source_faces.intern(&mut faces).unwrap_or(Signed::new(pattern.source, true));
        mesh.triangles[slot] = Triangle::with_source(pattern.corners, source);
        walls[slot] = if source.is_forward() { [back, front] } else { [front, back] };
    }
}

/// Per atom, whether it may be a sliver. One pass in floating point rules out nearly all.
fn possible_slivers(mesh: &TriangleMesh, atoms: &SpaceAtoms, tolerance: f64) -> Vec<bool> {
    let origin = mesh.points.first().copied().unwrap_or_default();
    let size = |[x, y, z]: Point| x.abs() + y.abs() + z.abs();
    // Per atom, a lower bound on how far six times its volume is above that of a sliver.
    let mut excess = vec![0.0; atoms.regions.atom_count()];
    for (triangle, &[back, front]) in mesh.triangle_ids().zip(&atoms.walls) {
        let [a, b, c] = mesh.corners(triangle);
        let offset = sub(a, origin);
        let volume = dot(offset, normal([a, b, c]));
        let margin = size(sub(b, a)) * size(sub(c, a)) * (tolerance + SUM_ERROR * size(offset));
        excess[back] += volume - margin;
        excess[front] -= volume + margin;
    }
    AtomId::range(0..excess.len()).map(|atom| atom != OUTSIDE && excess[atom] <= 1e-270).collect()
}

/// Gives each sliver to the atom with which it shares the most surface. False if there was none.
fn absorb_slivers(mesh: &mut TriangleMesh, atoms: &mut SpaceAtoms, tolerance: f64, budget: &Budget) -> Result<bool> {
    let count = atoms.regions.atom_count();
    let may_be_sliver = possible_slivers(mesh, atoms, tolerance);
    if !may_be_sliver.contains(&true) {
        return Ok(false);
    }
    let faces = Faces::from_rings(Lists::uniform(
        3,
        mesh.triangles.iter().flat_map(|triangle| triangle.corners).map(|corner| corner.0).collect(),
    ));
    let sides = (0..).zip(atoms.walls.as_flattened()).map(|(side, &atom)| (atom, Signed(side)));
    let shells = Lists::grouped(
        count,
        sides.filter(|&(atom, side)| may_be_sliver[atom] && atoms.walls[side.cell()] != [atom; 2]),
    );
    let area = |side: &Signed| length(normal(mesh.corners(TriangleId::new(side.cell())))) / 2.0;
    let absorber = |atom: usize| {
        budget.tick(atom)?;
        let shell = &shells[atom];
        budget.check_if_heavy(shell.len())?;
        if !may_be_sliver[atom]
            || signed_volume(shell, &faces, &mesh.points) > SLIVER * tolerance * shell.iter().map(area).sum::<f64>()
        {
            return Ok(None);
        }
        let mut shared: FxHashMap<AtomId, f64> = FxHashMap::default();
        shell.iter().for_each(|side| {
            *shared.entry(atoms.walls.as_flattened()[side.reversed().0 as usize]).or_default() += area(side)
        });
        Ok(Some(
            shared.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))).map_or(OUTSIDE, |(atom, _)| atom),
        ))
    };
    let absorbers: Vec<Option<AtomId>> = (0..count).into_par_iter().map(absorber).collect::<Result<_>>()?;
    if absorbers.iter().all(Option::is_none) {
        return Ok(false);
    }
    let mut sets = DisjointSets::new(count);
    for (sliver, absorber) in (0..).zip(&absorbers) {
        if let Some(absorber) = *absorber {
            sets.union(sliver, absorber.0);
        }
    }
    // A set has at most one atom that is no sliver, and the merged atom is held by that one's regions.
    let (merged, merged_count) = sets.into_classes();
    let mut representatives = vec![OUTSIDE; merged_count];
    let slivers_first = (0..count)
        .filter(|&atom| absorbers[atom].is_some())
        .chain((0..count).filter(|&atom| absorbers[atom].is_none()));
    slivers_first.for_each(|atom| representatives[merged[atom] as usize] = AtomId::new(atom));
    atoms.regions.keep(&representatives);
    for (triangle, wall) in mesh.triangles.iter_mut().zip(&mut atoms.walls) {
        let sides = wall.map(|atom| AtomId(merged[atom]));
        if sides[0] == sides[1] && wall[0] != wall[1] {
            triangle.collapse();
        }
        *wall = sides;
    }
    Ok(true)
}
