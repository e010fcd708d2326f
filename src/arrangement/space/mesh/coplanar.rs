//! Gives adjacent coplanar triangles one source face, where the answer would merge them anyway.
//!
//! A CAD mesh is a few planar faces, each in many triangles. Once they count as one face, only its outline is
//! snapped, and its diagonals never meet those of the faces that are flush with it.

use super::{HalfEdgeId, RadialEdges, TriangleId, TriangleMesh};
use crate::arrangement::RegionId;
use crate::arrangement::space::snap::is_clear_of_plane;
use crate::base::batches::gather;
use crate::base::{Budget, Lists, Result};
use crate::geometry::planes::{Adjacency, Flatness, PlaneFit, group};

/// The cosine of the greatest angle between a triangle and its group. It keeps the group's projection one to one.
const ALIGNMENT: f64 = 0.99;

impl TriangleMesh {
    /// The triangles that get another source, each with that source. Every corner of a merged face is within `distance`
    /// of its plane. `bounded` has the region of each input face.
    pub fn coplanar_sources(
        &self,
        radial_edges: &RadialEdges,
        bounded: &[RegionId],
        distance: f64,
        budget: &Budget,
    ) -> Result<Vec<(TriangleId, u32)>> {
        let source = |triangle: TriangleId| self.triangles[triangle].source;
        let region = |triangle: TriangleId| self.source_faces.lone_face(source(triangle)).map(|face| bounded[face]);
        let bends_away = |half: HalfEdgeId, twin: HalfEdgeId| {
            is_clear_of_plane(self.points[self.tail(twin.previous())], self.corners(half.triangle()), 4.0 * distance)
        };
        let flat_pair = |half: HalfEdgeId| {
            let twin = radial_edges.twin(half).filter(|&twin| half < twin)?;
            let [a, b] = [half.triangle(), twin.triangle()];
            let may_join = region(a)? == region(b)? && !(bends_away(half, twin) && bends_away(twin, half));
            may_join.then_some([a, b])
        };
        let pairs = gather(3 * self.triangles.len(), budget, |halves, pairs| {
            pairs.extend(HalfEdgeId::range(halves).filter_map(flat_pair));
        })?;
        let mut merged = Vec::new();
        if pairs.iter().all(|&[a, b]| source(a) == source(b)) {
            return Ok(merged);
        }
        let count = self.triangles.len();
        let neighbours = Lists::grouped(count, pairs.iter().flat_map(|&[a, b]| [(a.0, b), (b.0, a)]));
        let members: Vec<_> = self.triangle_ids().filter(|&triangle| !neighbours[triangle].is_empty()).collect();
        let groups = group(
            &members,
            count,
            |triangle| std::iter::once(self.corners(triangle)),
            |triangle| neighbours[triangle].iter().map(|&other| (other, Adjacency::IfFlat)),
            Flatness { distance, alignment: ALIGNMENT, either_side: false },
            budget,
        )?;
        let mut source_sizes = vec![0; self.source_faces.end()];
        self.triangles.iter().for_each(|triangle| source_sizes[triangle.source as usize] += 1);
        let mut sources = Vec::new();
        for (step, members) in groups.iter().enumerate() {
            budget.tick(step)?;
            sources.clear();
            sources.extend(members.iter().map(|&triangle| source(triangle)));
            sources.sort_unstable();
            // The group takes the number of a face that lies wholly in it. A bent face may lie in several groups.
            let whole = sources.chunk_by(|a, b| a == b).find(|own| own.len() == source_sizes[own[0] as usize]);
            let Some(&[first, ..]) = whole.filter(|own| own.len() < sources.len()) else { continue };
            let corners = || members.iter().flat_map(|&triangle| self.triangles[triangle].corners);
            let plane = PlaneFit::of(members.iter().map(|&triangle| self.corners(triangle))).plane();
            let thickness = plane.thickness(corners().map(|corner| self.points[corner]));
            if self.drift.most_of(corners()) + thickness <= self.drift.limit / 2.0 {
                merged.extend(members.iter().map(|&triangle| (triangle, first)));
            }
        }
        Ok(merged)
    }
}
