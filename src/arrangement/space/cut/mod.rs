//! The exact cut: splits the triangles along their intersections.
//!
//! It takes any triangles, and the pairs that may meet. Afterwards they meet only in whole edges and vertices, where
//! the new vertices are taken at their exact positions. No tolerance is involved, and no existing vertex moves.
//!
//! The new vertices are [implicit points](crate::geometry::implicit), so each triangle can be retriangulated apart from
//! the others, in parallel, and the results still fit together.

mod intersections;
mod split;
mod triangle_pair;

use super::broad_phase::BroadPhase;
use super::face_cdt::{PointStore, inherit_drift, run_jobs};
use super::mesh::{RadialEdges, Triangle, TriangleId, TriangleMesh, VertexId, renumber};
use crate::base::batches::gather;
use crate::base::numbering::Numbering;
use crate::base::{Budget, NONE, Result};
use crate::complex::Signed;
use crate::geometry::implicit::ImplicitPoint;
use crate::geometry::vector::{dot, normal, squared_distance};
use crate::geometry::weld;
use intersections::Intersection;
use rustc_hash::FxHashMap;
use split::JobSplitter;

pub struct CutMesh {
    /// Most triangles that stayed whole have kept their indices.
    pub mesh: TriangleMesh,
    /// The exact form of the mesh's last points, which are rounded there.
    implicit_points: Vec<ImplicitPoint>,
    /// Per job, the corners of its first triangle.
    planes: Vec<[VertexId; 3]>,
    /// Per triangle, `NONE` if it is whole. Else its job as a `Signed`, forward if it is oriented as the job's plane.
    origins: Vec<u32>,
    /// Per point, whether a triangle at it was added, removed or renumbered. Empty if none was.
    changed: Vec<bool>,
    /// The points to whose coordinates some different point rounds as well.
    coincident: Vec<VertexId>,
}

/// A triangle from before the cut that has the same plane as one from after it. Its corners are explicit points.
#[derive(Clone, Copy)]
pub struct ParentTriangle {
    pub corners: [VertexId; 3],
    /// Whether the two have the same orientation.
    pub forward: bool,
}

impl CutMesh {
    pub fn new(mut mesh: TriangleMesh, broad_phase: &BroadPhase, budget: &Budget) -> Result<Self> {
        let first_implicit = mesh.points.len();
        let (jobs, mut implicit_points) = intersections::find(&mut mesh, broad_phase, budget)?;
        let splitter = JobSplitter { mesh: &mesh, projections: &broad_phase.projections, jobs: &jobs };
        let store = PointStore { points: &mesh.points, implicit_points: &implicit_points };
        let batches = run_jobs(store, jobs.members.len(), budget, |job, cdt, overlay, pieces| {
            splitter.split(job, cdt, overlay, pieces)
        })?;

        // A triangle without area is removed too. Its neighbours touch each other, and have been split there.
        let is_removed =
            |&triangle: &TriangleId| jobs.job_of[triangle] != NONE || !broad_phase.projections[triangle].has_area();
        let removed = gather(mesh.triangles.len(), budget, |batch, removed| {
            removed.extend(TriangleId::range(batch).filter(is_removed));
        })?;
        let planes = jobs.members.iter().map(|members| mesh.triangles[members[0]].corners).collect();
        let first_piece = mesh.triangles.len();
        let first_new_point = mesh.points.len();
        let first_stack = mesh.source_faces.end();
        let mut origins = jobs.job_of;
        let piece_count = batches.iter().map(|pieces| pieces.triangles.len()).sum();
        let new_point_count = batches.iter().map(|pieces| pieces.new_points.len()).sum();
        mesh.triangles.reserve_exact(piece_count);
        origins.reserve_exact(piece_count);
        mesh.points.reserve_exact(new_point_count);
        implicit_points.reserve_exact(new_point_count);
        let mut first_job = 0;
        for pieces in &batches {
            budget.check()?;
            implicit_points.extend(pieces.new_points.iter().map(|(implicit, _)| implicit));
            pieces.add_to(&mut mesh, first_new_point, first_stack, |job, forward| {
                origins.push(Signed::new((first_job + job) as u32, forward).0)
            });
            first_job += pieces.ends.len();
        }
        inherit_drift(&mut mesh, &batches, first_piece, first_implicit);
        let mut cut = Self { mesh, implicit_points, planes, origins, changed: Vec::new(), coincident: Vec::new() };
        cut.merge_equal_points(&jobs.intersections, jobs.members.items(), first_piece, budget)?;
        if !removed.is_empty() {
            cut.remove_triangles(&removed, first_piece);
        }
        Ok(cut)
    }

    /// Fills the slots of the `removed` triangles, which are sorted, with the last triangles.
    fn remove_triangles(&mut self, removed: &[TriangleId], first_piece: usize) {
        let count = self.mesh.triangles.len();
        let first_changed = first_piece.min(count - removed.len());
        self.changed = self.corners_of(removed.iter().copied().chain(TriangleId::range(first_changed..count)));
        for triangle in removed.iter().rev() {
            self.mesh.triangles.swap_remove(triangle.index());
            self.origins.swap_remove(triangle.index());
        }
    }

    #[inline]
    pub fn parent(&self, triangle: TriangleId) -> ParentTriangle {
        match Signed(self.origins[triangle]) {
            Signed(NONE) => ParentTriangle { corners: self.mesh.triangles[triangle].corners, forward: true },
            job => ParentTriangle { corners: self.planes[job.cell()], forward: job.is_forward() },
        }
    }

    pub fn store(&self) -> PointStore<'_> {
        PointStore { points: &self.mesh.points, implicit_points: &self.implicit_points }
    }

    /// Updates the adjacency from `before` the cut.
    pub fn radial_edges(&self, before: RadialEdges, budget: &Budget) -> Result<RadialEdges> {
        if self.changed.is_empty() { Ok(before) } else { Ok(before.relinked(&self.mesh, &self.changed, budget)?.0) }
    }

    /// Per point, whether it is a corner of one of the triangles.
    fn corners_of(&self, triangles: impl Iterator<Item = TriangleId>) -> Vec<bool> {
        let mut marks = vec![false; self.mesh.points.len()];
        triangles.flat_map(|triangle| self.mesh.triangles[triangle].corners).for_each(|corner| marks[corner] = true);
        marks
    }

    /// The vertices at which the cut has left a vertex within `tolerance` of another or of an edge, with repeats.
    pub fn sliver_vertices(&self, tolerance: f64, budget: &Budget) -> Result<Vec<VertexId>> {
        let is_sliver = |piece: &&Triangle| {
            let [a, b, c] = self.mesh.positions(piece.corners);
            let longest = squared_distance(a, b).max(squared_distance(b, c)).max(squared_distance(c, a));
            let normal = normal([a, b, c]);
            dot(normal, normal) <= tolerance * tolerance * longest
        };
        let corners = gather(self.origins.len(), budget, |batch, corners| {
            let pieces = batch.filter(|&at| self.origins[at] != NONE).map(|at| &self.mesh.triangles[at]);
            corners.extend(pieces.filter(is_sliver).flat_map(|piece| piece.corners));
        })?;
        Ok([&corners[..], &self.coincident].concat())
    }

    /// Gives one vertex to each point that was constructed more than once.
    ///
    /// Equal points round to equal coordinates, so the points are first grouped by those, and then compared exactly.
    fn merge_equal_points(
        &mut self,
        intersections: &[Intersection],
        split_triangles: &[TriangleId],
        first_piece: usize,
        budget: &Budget,
    ) -> Result<()> {
        if self.implicit_points.is_empty() {
            return Ok(());
        }
        let mut used = self.corners_of(split_triangles.iter().copied());
        intersections.iter().flat_map(|intersection| intersection.points).for_each(|point| used[point] = true);
        used[self.mesh.points.len() - self.implicit_points.len()..].fill(true);
        let members = Numbering::new(used.len(), budget, |point| used[point as usize])?.select(budget, VertexId)?;
        let positions: Vec<_> = members.iter().map(|&point| self.mesh.points[point]).collect();
        let Some(firsts) = weld(&positions, 0.0, budget)? else { return Ok(()) };
        let mut numbers: Vec<u32> = (0..used.len() as u32).collect();
        members.iter().zip(firsts).for_each(|(&point, first)| numbers[point] = members[first as usize].0);
        let store = self.store();
        let equal = |a: VertexId, b: VertexId| {
            a == b
                || store.implicit_point(a) == store.implicit_point(b)
                || store.exact(a).order(&store.exact(b)).is_eq()
        };
        let unequal = budget.in_batches(members.len(), |batch| {
            let points = members[batch].iter().copied();
            Ok(points.filter(|&point| !equal(point, VertexId(numbers[point]))).collect::<Vec<_>>())
        })?;
        // Per first point of a group, the other distinct points of that group in exact order.
        let mut distinct: FxHashMap<VertexId, Vec<_>> = FxHashMap::default();
        for point in unequal.concat() {
            budget.check()?;
            let others = distinct.entry(VertexId(numbers[point])).or_default();
            let exact = store.exact(point);
            numbers[point] = match others.binary_search_by(|(other, _)| exact.order(other)) {
                Ok(at) => others[at].1,
                Err(at) => {
                    others.insert(at, (exact, point.0));
                    point.0
                }
            };
        }
        self.coincident = distinct.into_keys().collect();
        renumber(&mut self.mesh.triangles[first_piece..], &numbers);
        members.iter().for_each(|&point| self.mesh.drift.raise(VertexId(numbers[point]), self.mesh.drift.of(point)));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{area_of_face, broad_phase_of, mesh_of};
    use super::super::mesh::Point;
    use super::*;

    /// Cuts a right triangle with legs of 4 by another triangle.
    fn cut_by([a, b, c]: [Point; 3]) -> TriangleMesh {
        let mesh = mesh_of(&[[0., 0., 0.], [4., 0., 0.], [0., 4., 0.], a, b, c], &[[0, 1, 2], [3, 4, 5]]);
        let broad_phase = broad_phase_of(&mesh, 0.0);
        CutMesh::new(mesh, &broad_phase, &Budget::default()).unwrap().mesh
    }

    #[test]
    fn a_piercing_triangle_adds_the_ends_of_the_common_segment() {
        let mesh = cut_by([[1., 1., -1.], [1., 1., 1.], [3., 1., 1.]]);
        assert_eq!(mesh.points[6..], [[1., 1., 0.], [2., 1., 0.]]);
        assert_eq!(mesh.triangles.len(), 5 + 3);
        assert_eq!([0, 1].map(|face| area_of_face(&mesh, face)), [8.0, 2.0]);
    }

    #[test]
    fn coplanar_triangles_share_their_overlap() {
        let mesh = cut_by([[1., 1., 0.], [5., 1., 0.], [1., 5., 0.]]);
        assert_eq!([0, 1].map(|face| area_of_face(&mesh, face)), [8.0, 8.0]);
        let shared = mesh.triangle_ids().filter(|&at| mesh.source_faces.lone_face(mesh.triangles[at].source).is_none());
        let normals: Vec<_> = shared.map(|triangle| normal(mesh.corners(triangle))).collect();
        assert_eq!(normals, [[0.0, 0.0, 4.0]]);
    }
}
