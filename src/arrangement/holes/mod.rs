//! Closes the holes of surfaces in space.
//!
//! `open_edges` finds the edges at which a surface is open, and `rims` links them into loops, called rims. `islands`
//! groups the rims that bound one hole, and `patch` spans each hole with triangles. No vertex is added or moved.
//!
//! The lengths and angles here are rounded, and only choose among patches. Every patch has exactly its rims for a
//! boundary, and the arrangement resolves whatever it crosses.

mod islands;
mod open_edges;
mod patch;
mod rims;

use super::{Loss, Scene};
use crate::arrangement::FacetId;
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
    pub face: FacetId,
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

/// Finds the patches for a scene of faces.
pub fn close_holes(mut scene: Scene, tolerance: f64, budget: &Budget) -> Result<Repair> {
    // At unit size no squared area underflows. The factor is a power of two, so scaling loses nothing.
    let unit = super::magnified::unit_of(&scene);
    scene.points.coordinates.iter_mut().for_each(|x| *x /= unit);
    let points = scene.points.as_arrays::<3>();
    let tolerance = (tolerance / unit).min(super::magnified::WIDEST_TOLERANCE);
    if let Some(roots) = weld(points, tolerance, budget)? {
        scene.faces.loops.items_mut().iter_mut().for_each(|vertex| *vertex = roots[*vertex as usize]);
    }
    let Some(mut boundary) = open_edges::find(&scene, tolerance, budget)? else { return Ok(Repair::default()) };
    let rims = rims::trace(points, &mut boundary, budget)?;
    let holes = islands::group(&scene, rims, &mut boundary.surfaces, budget)?;

    let span = |hole: &islands::Hole| patch::span(&hole.loops, points, &boundary.chords, budget);
    let patches = holes.par_iter().map(span).collect::<Result<Vec<_>>>()?;
    let area_of = |triangle: &[u32; 3]| length(normal(triangle.map(|corner| points[corner as usize]))) / 2.0;
    let patch_areas: Vec<f64> = patches.iter().map(|triangles| triangles.iter().map(area_of).sum()).collect();

    let mut areas = SurfaceAreas::new(&scene, boundary.surfaces, budget)?;
    for (hole, area) in holes.iter().zip(&patch_areas) {
        areas.missing[areas.surface_of[hole.face] as usize] += area;
    }
    let mut repair = Repair { patches: Vec::new(), holes: Loss::none(2), left_open: Loss::none(2) };
    let mut is_counted = vec![false; areas.present.len()];
    for ((hole, triangles), area) in holes.iter().zip(patches).zip(patch_areas) {
        let surface = areas.surface_of[hole.face] as usize;
        let place = points[hole.loops[0][0] as usize];
        if areas.missing[surface] <= LARGEST_SHARE * areas.present[surface] {
            repair.holes.add(area, &place);
            repair.patches.push(Patch { face: hole.face, triangles });
        } else if !is_counted[surface] {
            is_counted[surface] = true;
            repair.left_open.add(areas.present[surface], &place);
        }
    }
    Ok(Repair { holes: repair.holes.scaled(unit), left_open: repair.left_open.scaled(unit), ..repair })
}

/// Per connected surface, the area of its faces and that of its holes.
struct SurfaceAreas {
    /// Per face.
    surface_of: Vec<u32>,
    present: Vec<f64>,
    missing: Vec<f64>,
}

impl SurfaceAreas {
    fn new(scene: &Scene, surfaces: DisjointSets, budget: &Budget) -> Result<Self> {
        let (surface_of, count) = surfaces.into_classes();
        let mut present = vec![0.0; count];
        for (face, &surface) in surface_of.iter().enumerate() {
            budget.tick(face)?;
            present[surface as usize] += scene.facet_measure(FacetId::new(face));
        }
        Ok(Self { surface_of, present, missing: vec![0.0; count] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Lists;
    use crate::complex::Faces;
    use crate::geometry::Points;

    /// Repairs a unit cube that has only its first `count` faces. The last is the top.
    fn repair_cube(count: usize) -> Repair {
        let corners = (0..8).map(|corner| [0, 1, 2].map(|axis| f64::from(corner >> axis & 1))).collect();
        let faces = [[0, 2, 3, 1], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [4, 5, 7, 6]];
        let faces = Faces::from_rings(Lists::uniform(4, faces[..count].concat()));
        let scene = Scene { points: Points::from_arrays(corners), faces, ..Scene::default() };
        close_holes(scene, 1e-9, &Budget::default()).unwrap()
    }

    #[test]
    fn a_box_without_a_lid_gets_two_triangles_on_top() {
        let repair = repair_cube(5);
        assert_eq!((repair.holes.count, repair.holes.measure), (1, 1.0));
        let triangles = &repair.patches[0].triangles;
        assert_eq!(triangles.len(), 2);
        assert!(triangles.as_flattened().iter().all(|&corner| corner >= 4));
    }

    #[test]
    fn a_lone_face_is_left_open() {
        let repair = repair_cube(1);
        assert!(repair.patches.is_empty());
        assert_eq!((repair.left_open.count, repair.left_open.measure), (1, 1.0));
    }
}
