//! Makes the triangle mesh of a scene: welds its points, and triangulates each face without adding a vertex.
//!
//! The triangles of a face have its loops as their boundary, and two copies of a face get the same triangles.

use super::{Point, RoundChanges, SourceFaces, Triangle, TriangleMesh, VertexDrift, VertexId, capacity_for_cuts};
use crate::arrangement::Scene;
use crate::base::batches::joined;
use crate::base::{BATCH, Budget, InShares, Lists, Result};
use crate::complex::{Signed, reverse_ring};
use crate::geometry::vector::{add, drop_axis, major_axis, normal};
use crate::triangulation::{FaceWarp, halve_quad, scramble, triangulate_loops, triangulate_warped};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How far the faces are from flat.
#[derive(Default)]
pub struct Warp {
    /// The furthest that a face which is not twisted strays from its plane.
    pub slight: f64,
    /// The faces whose diagonals are part of their shape, in increasing order.
    pub twisted: Vec<u32>,
}

/// Tells bent faces apart whatever the order of their vertices: the least, the greatest, and a hash of all.
type BentFaceKey = [u32; 3];
/// The first two vertices of a bent face, which decide how it is cut.
type LoopStart = [u32; 2];

pub fn triangulate_faces(
    scene: &Scene,
    mut drift: VertexDrift,
    tolerance: f64,
    budget: &Budget,
) -> Result<(TriangleMesh, Warp)> {
    let points = scene.points.as_arrays::<3>();
    let kept = drift.weld(points, tolerance, budget)?;
    let survivor = |vertex: &u32| kept.as_ref().map_or(*vertex, |kept| kept[*vertex as usize]);
    let (triangles, warp) = match scene.faces.as_triangles() {
        Some(corners) => (copy_triangles(corners, survivor), Warp::default()),
        None => triangulate_polygons(scene, survivor, budget)?,
    };
    let mut own_points = Vec::with_capacity(capacity_for_cuts(points.len()));
    own_points.par_extend(points.par_iter().in_shares(4 * BATCH));
    let mut mesh = TriangleMesh {
        points: own_points,
        input_point_count: points.len(),
        triangles,
        source_faces: SourceFaces::new(scene.faces.len() + scene.tile_side_count()),
        drift,
        changes: RoundChanges::default(),
    };
    if let Some(kept) = kept {
        mesh.merge_points(&kept);
    }
    if mesh.is_scattered() {
        mesh.sort_in_space(budget)?;
    }
    Ok((mesh, warp))
}

impl TriangleMesh {
    /// Those of the `twisted` faces whose triangles are no fan from a corner. A loop would not tell their shape.
    pub fn faces_that_are_no_fans(&self, twisted: &[u32]) -> Vec<u32> {
        let on_faces = self.triangles.iter().flat_map(|triangle| {
            let faces = self.source_faces.faces(Signed::new(triangle.source, true));
            faces.filter_map(|face| Some((twisted.binary_search(&(face.cell() as u32)).ok()? as u32, triangle.corners)))
        });
        let is_fan = |triangles: &[[VertexId; 3]]| {
            if triangles.len() < 3 {
                return true;
            }
            let mut vertices = triangles.as_flattened().to_vec();
            vertices.sort_unstable();
            let uses = vertices.chunk_by(|a, b| a == b).map(<[VertexId]>::len);
            uses.clone().count() == triangles.len() + 2 && uses.max() == Some(triangles.len())
        };
        let triangles = Lists::grouped(twisted.len(), on_faces);
        twisted.iter().zip(triangles.iter()).filter(|(_, own)| !is_fan(own)).map(|(&face, _)| face).collect()
    }
}

fn copy_triangles(faces: &[[u32; 3]], survivor: impl Fn(&u32) -> u32 + Sync) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(capacity_for_cuts(faces.len()));
    let any_collapsed = AtomicBool::new(false);
    triangles.par_extend(faces.par_iter().enumerate().in_shares(BATCH).map(|(face, [a, b, c])| {
        let corners = [VertexId(survivor(a)), VertexId(survivor(b)), VertexId(survivor(c))];
        let triangle = Triangle { corners, source: face as u32 };
        if triangle.is_collapsed() {
            any_collapsed.store(true, Relaxed);
        }
        triangle
    }));
    if any_collapsed.into_inner() {
        triangles.retain(|triangle| !triangle.is_collapsed());
    }
    triangles
}

fn triangulate_polygons(
    scene: &Scene,
    survivor: impl Fn(&u32) -> u32 + Sync + Copy,
    budget: &Budget,
) -> Result<(Vec<Triangle>, Warp)> {
    let points = scene.points.as_arrays::<3>();
    let triangulate_batch = |faces: Range<usize>, first_copies: &FxHashMap<BentFaceKey, LoopStart>| {
        let mut triangulator = SceneTriangulator { points, ..SceneTriangulator::default() };
        triangulator.triangles.reserve(faces.len());
        for face in faces {
            budget.tick(face)?;
            if let [a, b, c] = scene.faces.items_of(face) {
                triangulator.emit([survivor(a), survivor(b), survivor(c)], Signed::new(face as u32, true));
            } else {
                let loops = scene.faces.loops_of(face).map(|ring| ring.iter().map(survivor));
                triangulator.triangulate(face as u32, loops, first_copies, budget)?;
            }
        }
        Ok(((triangulator.triangles, triangulator.warp), triangulator.starts))
    };
    let mut first_copies = FxHashMap::default();
    let mut batches = budget.in_batches(scene.faces.len(), |faces| triangulate_batch(faces, &first_copies))?;
    // Two cells that share a bent face must agree on its triangles, so each copy is cut as the first is.
    let mut all_agree = true;
    for (step, &(key, start)) in batches.iter().flat_map(|(_, starts)| starts).enumerate() {
        budget.tick(step)?;
        all_agree &= *first_copies.entry(key).or_insert(start) == start;
    }
    if !all_agree {
        batches = budget.in_batches(scene.faces.len(), |faces| triangulate_batch(faces, &first_copies))?;
    }
    let (triangles, warps): (Vec<_>, Vec<_>) = batches.into_iter().map(|(cut, _)| cut).unzip();
    let triangles = joined(triangles, budget)?;
    let mut warp = Warp::default();
    for part in warps {
        warp.slight = warp.slight.max(part.slight);
        warp.twisted.extend(part.twisted);
    }
    Ok((triangles, warp))
}

#[derive(Default)]
struct SceneTriangulator<'a> {
    points: &'a [Point],
    triangles: Vec<Triangle>,
    warp: Warp,
    starts: Vec<(BentFaceKey, LoopStart)>,
    corners: Vec<u32>,
    loop_ends: Vec<u32>,
    projected: Vec<[f64; 2]>,
    in_space: Vec<Point>,
    pieces: Vec<[u32; 3]>,
}

impl SceneTriangulator<'_> {
    #[inline]
    fn emit(&mut self, [a, b, c]: [u32; 3], face: Signed) {
        let triangle = Triangle::with_source([VertexId(a), VertexId(b), VertexId(c)], face);
        if !triangle.is_collapsed() {
            self.triangles.push(triangle);
        }
    }

    fn point(&self, corner: usize) -> Point {
        self.points[self.corners[corner] as usize]
    }

    fn triangulate(
        &mut self,
        face: u32,
        loops: impl Iterator<Item: Iterator<Item = u32>> + Clone,
        first_copies: &FxHashMap<BentFaceKey, LoopStart>,
        budget: &Budget,
    ) -> Result<()> {
        self.read_loops(loops.clone());
        if self.corners.is_empty() {
            return Ok(());
        }
        let mut forward = self.make_canonical();
        self.pieces.clear();
        self.fan();
        let area = self.pieces.iter().fold([0.0; 3], |sum, piece| add(sum, self.normal(*piece)));
        let corners = self.corners.iter().map(|&vertex| self.points[vertex as usize]);
        let bend = FaceWarp::of(corners.clone(), area);
        let mut is_fan = false;
        if bend.is_warped {
            self.read_loops(loops);
            forward = self.start_as_first_copy(first_copies);
            self.in_space.clear();
            self.in_space.extend(self.corners.iter().map(|&vertex| self.points[vertex as usize]));
            self.pieces.clear();
            is_fan = triangulate_warped(&self.in_space, &self.loop_ends, &mut self.pieces, budget)?;
        } else if self.corners.len() == 4 {
            let halves = halve_quad([0, 1, 2, 3].map(|corner| self.point(corner)), area);
            self.pieces.copy_from_slice(&halves);
        } else if self.corners.len() > 4 {
            let axis = major_axis(area);
            self.projected.clear();
            self.projected.extend(corners.map(|corner| drop_axis(corner, axis)));
            self.pieces.clear();
            triangulate_loops(&self.projected, &self.loop_ends, &mut self.pieces, budget)?;
        }
        if bend.has_creases(is_fan) {
            self.warp.twisted.push(face);
        } else {
            self.warp.slight = self.warp.slight.max(bend.height);
        }
        for piece in 0..self.pieces.len() {
            self.emit(self.pieces[piece].map(|corner| self.corners[corner as usize]), Signed::new(face, forward));
        }
        Ok(())
    }

    /// Gives a bent face the start and the direction of the first one on the same vertices, if that is known, and notes
    /// them. False if that turned the face over.
    fn start_as_first_copy(&mut self, first_copies: &FxHashMap<BentFaceKey, LoopStart>) -> bool {
        let take_in = |[least, greatest, sum]: BentFaceKey, &vertex: &u32| {
            [least.min(vertex), greatest.max(vertex), sum.wrapping_add(scramble(vertex))]
        };
        let key = self.corners.iter().fold([u32::MAX, 0, 0], take_in);
        let is_quad = self.corners.len() == 4;
        let outer = &mut self.corners[..self.loop_ends[0] as usize];
        let mut forward = true;
        if let Some(&[first, second]) = first_copies.get(&key) {
            let start = outer.iter().position(|&vertex| vertex == first).unwrap_or(0);
            outer.rotate_left(start);
            forward = outer[outer.len() - 1] != second;
        }
        for range in Self::loop_ranges(&self.loop_ends).filter(|_| !forward) {
            let ring = &mut self.corners[range.start as usize..range.end as usize];
            reverse_ring(ring);
        }
        // The direction of a quadrilateral does not change its halves.
        self.starts.push((key, [self.corners[0], self.corners[usize::from(!is_quad)]]));
        forward
    }

    /// Leaves out the edges and loops that welding collapsed.
    fn read_loops(&mut self, loops: impl Iterator<Item: Iterator<Item = u32>>) {
        self.corners.clear();
        self.loop_ends.clear();
        for ring in loops {
            let start = self.corners.len();
            for vertex in ring {
                if self.corners[start..].last() != Some(&vertex) {
                    self.corners.push(vertex);
                }
            }
            if self.corners.len() > start + 1 && self.corners.last() == Some(&self.corners[start]) {
                self.corners.pop();
            }
            if self.corners.len() < start + 3 {
                self.corners.truncate(start);
            } else {
                self.loop_ends.push(self.corners.len() as u32);
            }
        }
    }

    fn loop_ranges(loop_ends: &[u32]) -> impl Iterator<Item = Range<u32>> {
        std::iter::once(&0).chain(loop_ends).zip(loop_ends).map(|(&start, &end)| start..end)
    }

    /// Gives the loops a start and a direction that depend on their coordinates alone, so that two cells which share
    /// a flat face agree on its triangles. False if that turned the face over.
    fn make_canonical(&mut self) -> bool {
        let points = self.points;
        let before = |a: u32, b: u32| points[a as usize] < points[b as usize];
        let mut forward = None;
        for range in Self::loop_ranges(&self.loop_ends) {
            let ring = &mut self.corners[range.start as usize..range.end as usize];
            let least = (1..ring.len()).fold(0, |least, at| if before(ring[at], ring[least]) { at } else { least });
            ring.rotate_left(least);
            if !*forward.get_or_insert(before(ring[1], ring[ring.len() - 1])) {
                ring[1..].reverse();
            }
        }
        forward == Some(true)
    }

    fn fan(&mut self) {
        for range in Self::loop_ranges(&self.loop_ends) {
            self.pieces.extend((range.start + 2..range.end).map(|corner| [range.start, corner - 1, corner]));
        }
    }

    fn normal(&self, piece: [u32; 3]) -> Point {
        normal(piece.map(|corner| self.point(corner as usize)))
    }
}
