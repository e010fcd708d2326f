//! Resolves bow-ties: flat faces in space whose sides cross each other.
//!
//! Such a face is projected onto a plane, arranged there, and replaced by its lobes. A solid with such a face is
//! replaced by the pieces that its boundary winds round. Cells that share a crossed side get the crossing as a vertex
//! too.

use super::Shape;
use super::body::MeshBody;
use super::polygon::{is_cell, ring_area};
use super::projection::{flatten, own_coordinates};
use super::self_intersections::{CrossingPoints, ResolvedFace, covered_cells};
use crate::arrangement::{Extract, Loss, Region, RegionId, Rule, Scene};
use crate::base::{Budget, Lists, Result};
use crate::complex::{Faces, Mesh, Signed, reverse_ring};
use crate::geometry::vector::{dot, normal};
use crate::geometry::{Bounds, Points, RELATIVE_TOLERANCE};
use crate::triangulation::TWIST;
use rustc_hash::FxHashMap;

/// The share of a face's size by which points written with six or seven digits may stray across a side.
const SLOPPINESS: f64 = 1e-6;

impl Shape {
    pub(super) fn warn_of_bow_ties(&mut self) {
        let mut crossed = Loss::none(2);
        self.members.iter().for_each(|member| crossed.join(&member.body.crossed));
        if !crossed.is_empty() {
            let faces = crossed.describe();
            self.warnings.push(format!("faces whose sides cross were cut there, with any solid they bound: {faces}"));
        }
    }
}

impl MeshBody {
    /// Each lobe keeps the direction of its loop, so that a closed surface stays closed.
    pub(super) fn cut_bow_ties(&mut self, points: &mut Points, budget: &Budget) -> Result<()> {
        let faces = &self.mesh.faces;
        let space = points.dimension;
        // Beyond 3D nothing could cut the solids.
        if space < 3 || (space > 3 && self.mesh.dimension() > 2) || faces.as_triangles().is_some() {
            return Ok(());
        }
        let resolutions = budget.in_batches(faces.len(), |batch| {
            let suspects = batch.filter(|&face| may_cross(faces.items_of(face), points));
            let resolved = |face| Ok(resolve_if_crossed(faces, face, points, budget)?.map(|resolved| (face, resolved)));
            suspects.map(resolved).filter_map(Result::transpose).collect::<Result<Vec<_>>>()
        })?;
        let mut crossings = CrossingPoints::new(space);
        let mut lobes = Vec::new();
        for (face, resolved) in resolutions.into_iter().flatten() {
            budget.check()?;
            let mut pieces = crossings.adopt(&resolved, faces.items_of(face), points);
            for piece in (0..pieces.len()).filter(|&piece| !resolved.follows_loop(piece)) {
                pieces.loop_range(piece).for_each(|ring| reverse_ring(&mut pieces.loops[ring]));
            }
            self.crossed.dimension = 2;
            self.crossed.add(0.0, points.get(faces.items_of(face)[0] as usize));
            lobes.push((face, pieces));
        }
        if lobes.is_empty() {
            return Ok(());
        }
        self.mesh.solids.truncate(1);
        let is_cut = |face: &Signed| lobes.binary_search_by_key(&face.cell(), |&(face, _)| face).is_ok();
        let crossed: Vec<_> = self.mesh.solids.iter().flat_map(Lists::iter).map(|own| own.iter().any(is_cut)).collect();
        let mut unused = self.vertices_of(&lobes, points.len());
        self.replace_faces(&lobes);
        let splits = crossings.finish(&mut self.mesh.faces, points, budget)?;
        self.split_sides_at(&splits, budget)?;
        unused.resize(points.len(), false);
        self.drop_vertices(unused, points);
        if crossed.contains(&true) { self.cut_solids(&crossed, points, budget) } else { Ok(()) }
    }

    /// Replaces each `crossed` solid by the pieces that its faces wind round. The first piece takes its number. They
    /// have vertices of their own, which the next weld joins to the others.
    fn cut_solids(&mut self, crossed: &[bool], points: &mut Points, budget: &Budget) -> Result<()> {
        let old = self.mesh.solids.pop().unwrap_or_default();
        let cut = |solid: usize| {
            let resolved = || covered_cells(&scene_of_shell(&old[solid], &self.mesh.faces, points), budget);
            crossed[solid].then(resolved).transpose()
        };
        let resolutions = budget.in_batches(old.len(), |batch| batch.map(cut).collect::<Result<Vec<_>>>())?;
        let mut face_labels: Vec<_> = (0..self.mesh.faces.len()).map(|face| self.labels.number(2, face)).collect();
        let mut solid_labels: Vec<_> = (0..old.len()).map(|solid| self.labels.number(3, solid)).collect();
        let (mut solids, mut further) = (Lists::default(), Lists::default());
        let mut is_gone = vec![false; self.mesh.faces.len()];
        for (solid, resolved) in resolutions.into_iter().flatten().enumerate() {
            let Some((Extract { complex, sources, .. }, _)) = resolved else {
                solids.push(old[solid].iter().copied());
                continue;
            };
            old[solid].iter().for_each(|face| is_gone[face.cell()] = true);
            let first_face = self.mesh.faces.len() as u32;
            for sources in sources.iter() {
                face_labels.push(face_labels[old[solid][sources.first().map_or(0, |at| at.index())].cell()]);
            }
            let mesh = Mesh::from(complex.cells);
            self.mesh.faces.append_shifted(&mesh.faces, points.len() as u32);
            points.coordinates.extend(complex.points.coordinates);
            let shifted = |face: &Signed| Signed::new(first_face + face.cell() as u32, face.is_forward());
            let mut pieces = mesh.solids.iter().flat_map(Lists::iter);
            solids.push(pieces.next().unwrap_or_default().iter().map(shifted));
            for piece in pieces {
                further.push(piece.iter().map(shifted));
                solid_labels.push(solid_labels[solid]);
            }
            budget.admit_cells(self.mesh.faces.len(), "cutting the solids that cross themselves")?;
        }
        solids.append(&further);
        is_gone.resize(self.mesh.faces.len(), false);
        solids.items().iter().for_each(|face| is_gone[face.cell()] = false);
        let gone: Vec<_> = (0..is_gone.len()).filter(|&face| is_gone[face]).map(|at| (at, Faces::default())).collect();
        self.mesh.solids.push(solids);
        self.dangling.retain(|&[solid, _]| !crossed[solid as usize]);
        self.labels.set(2, face_labels);
        self.labels.set(3, solid_labels);
        let unused = self.vertices_of(&gone, points.len());
        self.replace_faces(&gone);
        self.drop_vertices(unused, points);
        Ok(())
    }

    /// Marks, among `count` vertices, those of the faces that are to be replaced.
    fn vertices_of(&self, replacements: &[(usize, Faces<u32>)], count: usize) -> Vec<bool> {
        let mut marked = vec![false; count];
        let vertices = replacements.iter().flat_map(|&(face, _)| self.mesh.faces.items_of(face));
        vertices.for_each(|&vertex| marked[vertex as usize] = true);
        marked
    }
}

/// False for a triangle, and for a quadrilateral whose halves on some diagonal face the same way.
#[inline]
fn may_cross(vertices: &[u32], points: &Points) -> bool {
    let (&[a, b, c, d], 3) = (vertices, points.dimension) else { return vertices.len() > 3 };
    let [a, b, c, d] = [a, b, c, d].map(|vertex| points.as_arrays::<3>()[vertex as usize]);
    dot(normal([a, b, c]), normal([a, c, d])) < 0.0 && dot(normal([b, c, d]), normal([b, d, a])) < 0.0
}

/// Returns `None` unless the face is flat, and crosses itself by more than rounded coordinates or a slight warp can
/// explain.
fn resolve_if_crossed(
    faces: &Faces<u32>,
    face: usize,
    points: &Points,
    budget: &Budget,
) -> Result<Option<ResolvedFace>> {
    let vertices = faces.items_of(face);
    let mut own = Faces::default();
    for ring in faces.loops_of(face) {
        let start = own.loops.items().len() as u32;
        own.loops.push(start..start + ring.len() as u32);
    }
    own.close();
    let corners = flatten(points, vertices);
    if is_cell(&own, 0, &corners, budget)? {
        return Ok(None);
    }
    let size = Bounds::of(corners.iter().copied()).longest_side();
    let height = own_coordinates::<2>(points, vertices).1;
    if height > TWIST * size {
        return Ok(None);
    }
    let as_listed = own.loops.iter().map(|ring| ring_area(ring, &corners)).sum::<f64>().abs();
    let resolved = ResolvedFace::new(&own, 0, corners, Rule::Polygon, budget)?;
    let pieces = resolved.complex.cells.vertex_loops();
    let covered: f64 = pieces.loops.iter().map(|ring| ring_area(ring, resolved.complex.points.as_arrays())).sum();
    let largest = points.get(vertices[0] as usize).iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let slack = (SLOPPINESS * size).max(height).max(RELATIVE_TOLERANCE * largest);
    Ok(((covered - as_listed).abs() > slack * size && !pieces.is_empty()).then_some(resolved))
}

fn scene_of_shell(shell: &[Signed], faces: &Faces<u32>, points: &Points) -> Scene {
    let mut scene = Scene::default();
    let mut numbers = FxHashMap::default();
    let mut used = Vec::new();
    for face in shell {
        for ring in faces.loops_of(face.cell()) {
            let place = scene.faces.loops.len();
            scene.faces.loops.push(ring.iter().map(|&vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    used.push(points.as_arrays::<3>()[vertex as usize]);
                    used.len() as u32 - 1
                })
            }));
            if !face.is_forward() {
                reverse_ring(&mut scene.faces.loops[place]);
            }
        }
        scene.faces.close();
    }
    let regions = vec![Region::new(Rule::Surface)];
    Scene { points: Points::from_arrays(used), bounded: vec![RegionId(0); shell.len()], regions, ..scene }
}
