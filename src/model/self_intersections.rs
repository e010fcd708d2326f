//! Resolves a face whose loops cross into valid faces, and fits those into the mesh that it came from.
//!
//! The loops are arranged in the plane, and the fill rule selects the faces to keep. Each crossing becomes a vertex of
//! every cell that has the crossed side, so the mesh stays conforming.

use super::degenerate_faces::Splits;
use super::welding::{default_tolerance, weld_points};
use crate::arrangement::{Extract, Extraction, FacetId, Region, RegionId, Rule, Scene, Warning, arrange, held_pieces};
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, Faces, Signed, sides};
use crate::geometry::Points;
use crate::geometry::vector::{dot, sub};
use rustc_hash::FxHashMap;

/// The valid faces that the loops of one face enclose, in the plane onto which it was projected.
pub(super) struct ResolvedFace {
    /// The projected corners of the face, loop after loop.
    corners: Vec<[f64; 2]>,
    /// The sides of the loops, as indices into `corners`.
    sides: Vec<[u32; 2]>,
    pub complex: Complex,
    /// Per edge of the complex, the sides that it lies on.
    sources: Lists<FacetId>,
    pub warnings: Vec<Warning>,
}

impl ResolvedFace {
    pub fn new(faces: &Faces<u32>, face: usize, corners: Vec<[f64; 2]>, rule: Rule, budget: &Budget) -> Result<Self> {
        let mut scene = Scene { points: Points::from_arrays(corners.clone()), ..Scene::default() };
        for ring in faces.loops_of(face) {
            let start = scene.segments.len() as u32;
            scene.segments.extend(sides(&Vec::from_iter(start..start + ring.len() as u32)));
            if start == 0 || rule == Rule::Polygon {
                scene.regions.push(Region::new(if start == 0 { rule } else { Rule::Ring }));
            }
            scene.bounded.resize(scene.segments.len(), RegionId::new(scene.regions.len() - 1));
        }
        let (Extract { complex, sources, .. }, warnings) = covered_cells(&scene, budget)?;
        Ok(Self { corners, sides: scene.segments, complex, sources, warnings })
    }

    /// Whether a face of the complex turns as the loop that bounds it does.
    pub fn follows_loop(&self, piece: usize) -> bool {
        let cells = &self.complex.cells;
        let points = self.complex.points.as_arrays::<2>();
        let agrees = |&edge: &Signed| {
            let &[side] = &self.sources[edge.cell()] else { return None };
            let [from, to] = self.sides[side].map(|corner| self.corners[corner as usize]);
            Some(dot(sub(to, from), sub(points[cells.head(edge) as usize], points[cells.tail(edge) as usize])) > 0.0)
        };
        cells.faces.items_of(piece).iter().find_map(agrees).unwrap_or(true)
    }
}

/// The connected pieces of what the regions of a scene hold, with their sources.
pub(super) fn covered_cells(scene: &Scene, budget: &Budget) -> Result<(Extract, Vec<Warning>)> {
    let subdivision = arrange(scene, default_tolerance(&scene.points), budget)?;
    let pieces = held_pieces(&*subdivision);
    let extract = subdivision.extract(&Extraction { with_sources: true, ..Extraction::of(&pieces) }, budget)?;
    // Loops of n sides may cross n² times, and the results for all faces are kept at once.
    budget.hold_cells(extract.complex.cells.edges.len(), "cutting the loops that cross")?;
    Ok((extract, subdivision.warnings().to_vec()))
}

/// Collects the crossings of resolved faces, so that every cell with a crossed side can be split at them too.
pub(super) struct CrossingPoints {
    /// The crossings, which are numbered after the vertices of the mesh.
    points: Points,
    /// A side of a face that was split, and one part of it.
    parts: Vec<([u32; 2], [u32; 2])>,
}

impl CrossingPoints {
    pub fn new(dimension: usize) -> Self {
        Self { points: Points { dimension, coordinates: Vec::new() }, parts: Vec::new() }
    }

    /// Returns the resolved faces in the mesh's numbering. `vertices` are those of the original face, and each crossing
    /// gets a new number.
    pub fn adopt(&mut self, resolved: &ResolvedFace, vertices: &[u32], points: &Points) -> Faces<u32> {
        let bits = |point: &[f64; 2]| point.map(|x| (x + 0.0).to_bits());
        let vertex_at: FxHashMap<_, _> = resolved.corners.iter().map(bits).zip(vertices).rev().collect();
        let places = resolved.complex.points.as_arrays::<2>();
        let mut numbers: Vec<_> =
            places.iter().map(|place| vertex_at.get(&bits(place)).map_or(NONE, |&&at| at)).collect();
        for (edge, sources) in resolved.complex.cells.edges.iter().zip(resolved.sources.iter()) {
            for corners in sources.iter().map(|&side| resolved.sides[side]) {
                let [a, b] = corners.map(|corner| vertices[corner as usize]);
                for end in edge.map(|end| end as usize) {
                    if numbers[end] == NONE {
                        numbers[end] = (points.len() + self.points.len()) as u32;
                        let shown = corners.map(|corner| resolved.corners[corner as usize]);
                        self.lift(places[end], shown, [a, b].map(|vertex| points.get(vertex as usize)));
                    }
                }
                let part = edge.map(|end| numbers[end as usize]);
                if part != [a, b] && part != [b, a] {
                    self.parts.push(([a.min(b), a.max(b)], part));
                }
            }
        }
        let mut pieces = resolved.complex.cells.vertex_loops();
        pieces.loops.items_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
        pieces
    }

    /// Adds the point of the side from `a` to `b` whose projection is `place`. `shown` is the projection of the side.
    fn lift(&mut self, place: [f64; 2], shown: [[f64; 2]; 2], [a, b]: [&[f64]; 2]) {
        if a.len() == 2 {
            return self.points.coordinates.extend(place);
        }
        let along = sub(shown[1], shown[0]);
        let axis = usize::from(along[1].abs() > along[0].abs());
        let share = (place[axis] - shown[0][axis]) / along[axis];
        self.points.coordinates.extend(a.iter().zip(b).map(|(a, b)| a + (b - a) * share));
    }

    /// Adds the crossings to the points, and says where to split the sides of `faces`, which hold the adopted ones.
    pub fn finish(mut self, faces: &mut Faces<u32>, points: &mut Points, budget: &Budget) -> Result<Splits> {
        let first = points.len() as u32;
        // Two faces that cross on the side between them have each found that point.
        if !self.points.is_empty()
            && let Some(numbers) = weld_points(&mut self.points, default_tolerance(points), budget)?
        {
            let vertices = faces.loops.items_mut().iter_mut().chain(self.parts.iter_mut().flat_map(|(_, part)| part));
            vertices.filter(|vertex| **vertex >= first).for_each(|at| *at = first + numbers[(*at - first) as usize]);
        }
        points.coordinates.append(&mut self.points.coordinates);
        self.parts.sort_unstable();
        let mut splits = Splits::default();
        for parts in self.parts.chunk_by(|a, b| a.0 == b.0) {
            budget.check()?;
            note_splits(parts, points, &mut splits);
        }
        Ok(splits)
    }
}

/// Splits one side, and each of its `parts`, at the ends of all the parts.
fn note_splits(parts: &[([u32; 2], [u32; 2])], points: &Points, splits: &mut Splits) {
    let distance = |a: u32, b: u32| {
        points.get(a as usize).iter().zip(points.get(b as usize)).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b))
    };
    let side = parts[0].0;
    let reach = |vertex: u32| distance(side[0], vertex);
    let mut stops: Vec<_> = parts.iter().flat_map(|&(_, part)| part).map(|vertex| (reach(vertex), vertex)).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    stops.dedup_by_key(|stop| stop.0);
    for [a, b] in parts.iter().map(|&(_, part)| part).chain([side]) {
        let [mut low, high] = if reach(a) < reach(b) { [a, b] } else { [b, a] };
        let after = stops.partition_point(|stop| stop.0 <= reach(low));
        for &(_, stop) in stops[after..].iter().take_while(|stop| stop.0 < reach(high)) {
            // Each split makes both halves shorter, so that splitting ends however the crossings were rounded.
            if distance(low, stop).max(distance(stop, high)) < distance(low, high) {
                splits.insert([low.min(high), low.max(high)], stop);
                low = stop;
            }
        }
    }
}
