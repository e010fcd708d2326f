//! Closes the holes of surfaces in space.
//!
//! `rims` finds the loops of open edges, `islands` groups the loops that bound one hole, and `patch` spans each hole
//! with triangles. No vertex is added or moved. The lengths and angles here only choose among patches: every patch has
//! exactly its rims for a boundary, and the arrangement resolves whatever it crosses.

mod islands;
mod open_edges;
mod patch;
mod rims;

use super::{Loss, Scene};
use crate::base::{Budget, DisjointSets, Result};
use crate::geometry::vector::{length, normal};
use crate::geometry::weld;
use rayon::prelude::*;

/// A surface is nearly closed if its patches have at most this share of its area. A tetrahedron that lacks a face
/// needs a third, and a half ball a half.
pub const LARGEST_SHARE: f64 = 0.4;

/// The triangles that close one hole.
pub struct Patch {
    /// A face on its rim.
    pub face: u32,
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Default)]
pub struct Repair {
    pub patches: Vec<Patch>,
    /// The holes that were closed. The place is on the rim of the largest.
    pub holes: Loss,
    /// The surfaces that are not nearly closed, and get no patch.
    pub left_open: Loss,
}

/// The scene is of faces.
pub fn close_holes(mut scene: Scene, tolerance: f64, budget: &Budget) -> Result<Repair> {
    // At unit size no squared area underflows. The factor is a power of two, so scaling loses nothing.
    let unit = super::magnified::unit_of(&scene);
    scene.points.coordinates.iter_mut().for_each(|x| *x /= unit);
    let (points, tolerance) =
        (scene.points.as_arrays::<3>(), (tolerance / unit).min(super::magnified::WIDEST_TOLERANCE));
    if let Some(roots) = weld(points, tolerance, budget)? {
        scene.faces.loops.items_mut().iter_mut().for_each(|vertex| *vertex = roots[*vertex as usize]);
    }
    let Some(mut border) = open_edges::find(&scene, tolerance, budget)? else { return Ok(Repair::default()) };
    let rims = rims::trace(points, &mut border, budget)?;
    let holes = islands::group(&scene, rims, &mut border.surfaces, budget)?;

    let span = |hole: &islands::Hole| patch::span(&hole.loops, points, &border.chords, budget);
    let patches = holes.par_iter().map(span).collect::<Result<Vec<_>>>()?;
    let area_of = |triangle: &[u32; 3]| length(normal(triangle.map(|corner| points[corner as usize]))) / 2.0;
    let patch_areas: Vec<f64> = patches.iter().map(|triangles| triangles.iter().map(area_of).sum()).collect();

    let mut areas = Areas::new(&scene, border.surfaces, budget)?;
    for (hole, area) in holes.iter().zip(&patch_areas) {
        areas.missing[areas.surface_of[hole.face as usize] as usize] += area;
    }
    let mut repair = Repair { patches: Vec::new(), holes: Loss::none(2), left_open: Loss::none(2) };
    let mut is_counted = vec![false; areas.present.len()];
    for ((hole, triangles), area) in holes.iter().zip(patches).zip(patch_areas) {
        let (surface, place) = (areas.surface_of[hole.face as usize] as usize, points[hole.loops[0][0] as usize]);
        if areas.missing[surface] <= LARGEST_SHARE * areas.present[surface] {
            repair.holes.add(area, &place);
            repair.patches.push(Patch { face: hole.face, triangles });
        } else if !std::mem::replace(&mut is_counted[surface], true) {
            repair.left_open.add(areas.present[surface], &place);
        }
    }
    Ok(Repair { holes: repair.holes.scaled(unit), left_open: repair.left_open.scaled(unit), ..repair })
}

/// Per connected surface, the area of its faces and that of its holes.
struct Areas {
    /// Per face.
    surface_of: Vec<u32>,
    present: Vec<f64>,
    missing: Vec<f64>,
}

impl Areas {
    fn new(scene: &Scene, surfaces: DisjointSets, budget: &Budget) -> Result<Self> {
        let (surface_of, count) = surfaces.into_classes();
        let mut present = vec![0.0; count];
        for (face, &surface) in surface_of.iter().enumerate() {
            budget.tick(face)?;
            present[surface as usize] += scene.facet_measure(face as u32);
        }
        Ok(Self { surface_of, present, missing: vec![0.0; count] })
    }
}
