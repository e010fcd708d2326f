//! The two uses that rounding makes of an arrangement: to find crossings, and to cut a surface along them.

use super::surface::{Surface, TriangleSlot};
use crate::arrangement::{Extraction, Region, RegionId, Rule, Scene, arrange, each_atom_a_cell, held_pieces};
use crate::base::{Budget, Lists, Result};
use crate::complex::{Faces, cancel_opposites};
use crate::geometry::{Point, Points, weld};
use crate::triangulation::face_triangles;

fn scene(points: Vec<Point>, surface: &Surface) -> Scene {
    let corners: Vec<_> = surface.slots().flat_map(|(_, vertices)| vertices).collect();
    Scene {
        points: Points::from_arrays(points),
        bounded: vec![RegionId::NONE; corners.len() / 3],
        faces: Faces::from_rings(Lists::uniform(3, corners)),
        ..Scene::default()
    }
}

/// The triangles that do not come out of an arrangement as they went in. This finds the faults among long slanted
/// triangles, whose upright boxes all overlap. No triangle may have been removed.
pub fn cut_triangles(surface: &Surface, budget: &Budget) -> Result<Vec<TriangleSlot>> {
    let points = &surface.points;
    let subdivision = arrange(&scene(points.clone(), surface), 0.0, budget)?;
    let cells = each_atom_a_cell(&*subdivision);
    let extraction = Extraction { keep_dangling: true, with_sources: true, ..Extraction::of(&cells) };
    let extract = subdivision.extract(&extraction, budget)?;
    let faces = extract.complex.cells.vertex_loops();
    let places = extract.complex.points.as_arrays::<3>();
    let mut is_whole = vec![false; surface.triangles.len()];
    for (face, sources) in extract.sources.iter().enumerate() {
        if let (&[source], ring @ [_, _, _]) = (sources, faces.items_of(face)) {
            let corners = surface.corners(surface.vertices(TriangleSlot(source.0)));
            is_whole[source] = ring.iter().all(|&vertex| corners.contains(&places[vertex as usize]));
        }
    }
    // The arrangement takes two vertices at one place for one, and so sees no fault there.
    let leaders = weld(points, 0.0, budget)?;
    let is_double = |vertex: u32| leaders.as_ref().is_some_and(|leaders| leaders[vertex as usize] != vertex);
    let cut =
        surface.slots().filter(|&(slot, vertices)| !is_whole[slot.index()] || vertices.into_iter().any(is_double));
    Ok(cut.map(|(slot, _)| slot).collect())
}

/// The boundary of what a closed surface winds round, once the corners of its `faulty` triangles are on a grid of
/// `spacing` steps. On that grid, layers that nearly coincide often do so exactly, and cancel.
pub fn outer_boundary(surface: &Surface, faulty: &[TriangleSlot], spacing: f64, budget: &Budget) -> Result<Surface> {
    let mut points = surface.points.clone();
    let cell = spacing * surface.step;
    for vertex in faulty.iter().flat_map(|&slot| surface.vertices(slot)) {
        points[vertex as usize] = points[vertex as usize].map(|x| (x / cell).round() * cell);
    }
    let mut scene = scene(points, surface);
    scene.bounded.fill(RegionId(0));
    scene.regions.push(Region::new(Rule::Positive));
    let subdivision = arrange(&scene, 0.0, budget)?;
    let solids = held_pieces(&*subdivision);
    let extraction = Extraction { simplify: true, ..Extraction::of(&solids) };
    let complex = subdivision.extract(&extraction, budget)?.complex;
    let triangles = face_triangles(&complex, budget)?;
    let mut walls = complex.cells.solids[0].items().to_vec();
    cancel_opposites(&mut walls);
    let oriented = walls.iter().flat_map(|wall| {
        triangles[wall.cell()].iter().map(move |&[a, b, c]| if wall.is_forward() { [a, b, c] } else { [a, c, b] })
    });
    Surface::new(complex.points.as_arrays().to_vec(), oriented.collect(), true, surface.precision, budget)
}
