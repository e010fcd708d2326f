//! The indexed triangle mesh that every stage works on. It need not be manifold, and may intersect itself.
//!
//! [`triangulate_faces`] makes it from a scene. Each triangle knows the input faces that lie on it
//! ([`SourceFaces`]), and each vertex how far it is from the input ([`VertexDrift`]). Adjacency is kept apart, in
//! [`RadialEdges`], and is brought up to date after the triangles change.

mod changes;
mod coplanar;
mod drift;
mod faces;
mod ids;
mod order;
mod patches;
mod radial_edges;
mod source_faces;

pub use changes::RoundChanges;
pub use drift::VertexDrift;
pub use faces::triangulate_faces;
pub use ids::{HalfEdgeId, NEXT, PREVIOUS, TriangleId, UndirectedEdge, VertexId};
pub use radial_edges::RadialEdges;
pub use source_faces::SourceFaces;

use crate::base::{BATCH, Budget, DisjointSets, InShares, Lists, Result};
use crate::complex::Signed;
use rayon::prelude::*;

pub use crate::geometry::Point;

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub corners: [VertexId; 3],
    /// The number in [`SourceFaces`] of the input faces that lie on this triangle.
    pub source: u32,
}

impl Triangle {
    /// Reverses the corners if the source is reversed, since a triangle is stored in its source's orientation.
    #[inline]
    pub fn with_source([a, b, c]: [VertexId; 3], source: Signed) -> Self {
        Self { corners: if source.is_forward() { [a, b, c] } else { [a, c, b] }, source: source.cell() as u32 }
    }

    /// Side `i` runs from corner `i` to the next.
    #[inline]
    pub fn side(&self, side: usize) -> [VertexId; 2] {
        [self.corners[side], self.corners[NEXT[side]]]
    }

    /// Whether two of its corners are the same vertex.
    #[inline]
    pub fn is_collapsed(&self) -> bool {
        let [a, b, c] = self.corners;
        a == b || b == c || c == a
    }

    /// Marks the triangle for removal by [`TriangleMesh::drop_collapsed`].
    #[inline]
    pub fn collapse(&mut self) {
        self.corners = [VertexId(0); 3];
    }

    /// The two triangles must have the same corners.
    pub fn has_orientation_of(&self, other: &Self) -> bool {
        (0..3).any(|side| other.side(side) == self.side(0))
    }
}

/// A capacity that leaves room for what cutting usually adds, so that a large array is not copied.
pub fn capacity_for_cuts(count: usize) -> usize {
    count + count / 4
}

/// Replaces each corner by its entry in `numbers`.
pub fn renumber(triangles: &mut [Triangle], numbers: &[u32]) {
    let triangles = triangles.par_iter_mut().in_shares(BATCH);
    triangles.for_each(|triangle| triangle.corners = triangle.corners.map(|corner| VertexId(numbers[corner])));
}

pub struct TriangleMesh {
    pub points: Vec<Point>,
    /// The first this many points come from the input. The rest were computed.
    pub input_point_count: usize,
    pub triangles: Vec<Triangle>,
    pub source_faces: SourceFaces,
    pub drift: VertexDrift,
    pub changes: RoundChanges,
}

impl TriangleMesh {
    #[inline]
    pub fn triangle_ids(&self) -> impl Iterator<Item = TriangleId> + Clone + use<> {
        TriangleId::range(0..self.triangles.len())
    }

    #[inline]
    pub fn positions(&self, [a, b, c]: [VertexId; 3]) -> [Point; 3] {
        [self.points[a], self.points[b], self.points[c]]
    }

    #[inline]
    pub fn ends(&self, [a, b]: [VertexId; 2]) -> [Point; 2] {
        [self.points[a], self.points[b]]
    }

    #[inline]
    pub fn corners(&self, triangle: TriangleId) -> [Point; 3] {
        self.positions(self.triangles[triangle].corners)
    }

    /// The vertex at which a half-edge starts.
    #[inline]
    pub fn tail(&self, half: HalfEdgeId) -> VertexId {
        self.triangles[half.triangle()].corners[half.side()]
    }

    /// The vertex at which a half-edge ends.
    #[inline]
    pub fn head(&self, half: HalfEdgeId) -> VertexId {
        self.tail(half.next())
    }

    #[inline]
    pub fn edge(&self, half: HalfEdgeId) -> UndirectedEdge {
        UndirectedEdge::new(self.tail(half), self.head(half))
    }

    /// The input faces on the triangles that have a `wanted` corner, with repeats.
    pub fn faces_at(&self, wanted: impl Fn(VertexId) -> bool) -> impl Iterator<Item = u32> {
        let triangles = self.triangles.iter().filter(move |triangle| triangle.corners.into_iter().any(&wanted));
        triangles.flat_map(|triangle| self.source_faces.unoriented(triangle.source))
    }

    /// Replaces each point by `kept[point]`, which must not come after it, and renumbers the points that remain.
    pub fn merge_points(&mut self, kept: &[u32]) {
        let mut numbers = vec![0; kept.len()];
        let mut count = 0;
        let mut input_point_count = 0;
        for (point, &survivor) in kept.iter().enumerate() {
            if survivor as usize == point {
                numbers[point] = count as u32;
                self.points[count] = self.points[point];
                count += 1;
                input_point_count += usize::from(point < self.input_point_count);
            } else {
                numbers[point] = numbers[survivor as usize];
            }
        }
        self.points.truncate(count);
        self.input_point_count = input_point_count;
        renumber(&mut self.triangles, &numbers);
        self.drift.renumber(&numbers);
        self.changes.renumber(&numbers);
    }

    /// Makes one triangle of those that have the same corners, and returns the adjacency of the result.
    pub fn merge_duplicates(&mut self, budget: &Budget) -> Result<RadialEdges> {
        let (radial_edges, duplicates) = RadialEdges::with_duplicates(self, budget)?;
        self.merge_given_duplicates(radial_edges, &duplicates, budget)
    }

    /// As [`Self::merge_duplicates`], given the adjacency from `before` this round.
    pub fn merge_new_duplicates(&mut self, before: &RadialEdges, budget: &Budget) -> Result<RadialEdges> {
        let (radial_edges, duplicates) = self.radial_edges_after_round(before, budget)?;
        self.merge_given_duplicates(radial_edges, &duplicates, budget)
    }

    /// The adjacency from `before` this round brought up to date, and the duplicates that the round has made.
    pub fn radial_edges_after_round(
        &self,
        before: &RadialEdges,
        budget: &Budget,
    ) -> Result<(RadialEdges, Vec<[TriangleId; 2]>)> {
        before.carried_over(self, &|triangle| self.index_before_round(triangle), budget)
    }

    fn merge_given_duplicates(
        &mut self,
        radial_edges: RadialEdges,
        duplicates: &[[TriangleId; 2]],
        budget: &Budget,
    ) -> Result<RadialEdges> {
        if duplicates.is_empty() {
            return Ok(radial_edges);
        }
        let mut old_ids: Vec<_> = self.triangle_ids().map(Some).collect();
        for (step, copies) in self.duplicate_sets(duplicates).iter().enumerate() {
            budget.tick(step)?;
            self.merge_copies(copies);
            old_ids[copies[0]] = None;
        }
        let mut triangles = self.triangles.iter();
        old_ids.retain(|_| triangles.next().is_some_and(|triangle| !triangle.is_collapsed()));
        self.drop_collapsed();
        Ok(radial_edges.carried_over(self, &|triangle| old_ids[triangle], budget)?.0)
    }

    /// Joins pairs of duplicate triangles into whole sets.
    pub fn duplicate_sets(&self, duplicates: &[[TriangleId; 2]]) -> Lists<TriangleId> {
        let mut sets = DisjointSets::new(self.triangles.len());
        for &[a, b] in duplicates {
            sets.union(a.0, b.0);
        }
        let mut members: Vec<_> =
            duplicates.as_flattened().iter().map(|&member| (sets.find(member.0), member)).collect();
        members.par_sort_unstable();
        members.dedup();
        members.chunk_by(|a, b| a.0 == b.0).map(|set| set.iter().map(|&(_, member)| member)).collect()
    }

    /// Gives the first of the `copies` the input faces of all, and collapses the others.
    fn merge_copies(&mut self, copies: &[TriangleId]) {
        let first = self.triangles[copies[0]];
        let mut faces = Vec::new();
        for &copy in copies {
            let copy = &mut self.triangles[copy];
            faces.extend(self.source_faces.faces(Signed::new(copy.source, copy.has_orientation_of(&first))));
            copy.collapse();
        }
        if let Some(source) = self.source_faces.intern(&mut faces) {
            self.triangles[copies[0]] = Triangle::with_source(first.corners, source);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrangement::space::fixtures::mesh_of;

    const POINTS: [Point; 5] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., -1., 0.], [0., 0., 1.]];

    #[test]
    fn opposite_duplicates_become_one_triangle_with_both_faces() {
        let mut mesh = mesh_of(&POINTS, &[[0, 1, 2], [1, 0, 2]]);
        mesh.merge_duplicates(&Budget::default()).unwrap();
        assert_eq!(mesh.triangles.len(), 1);
        let faces: Vec<_> = mesh.source_faces.faces(Signed::new(mesh.triangles[0].source, true)).collect();
        assert_eq!(faces, [Signed::new(0, true), Signed::new(1, false)]);
    }

    #[test]
    fn an_edge_has_twins_only_with_exactly_two_opposite_half_edges() {
        let links = |triangles| RadialEdges::new(&mesh_of(&POINTS, triangles), &Budget::default()).unwrap();
        assert_eq!(links(&[[0, 1, 2], [1, 0, 3]]).twin(HalfEdgeId(0)), Some(HalfEdgeId(3)));
        assert_eq!(links(&[[0, 1, 2], [0, 1, 3]]).twin(HalfEdgeId(0)), None);
        let three = links(&[[0, 1, 2], [1, 0, 3], [0, 1, 4]]);
        assert_eq!(three.twin(HalfEdgeId(0)), None);
        assert_eq!(three.around(HalfEdgeId(0)).collect::<Vec<_>>(), [0, 3, 6].map(HalfEdgeId));
    }

    #[test]
    fn a_weld_adds_to_the_drift_and_is_refused_past_the_limit() {
        let points = [[0.0; 3], [0.25, 0.0, 0.0]];
        let mut drift = VertexDrift::new(1.0, vec![0.0, 0.5]);
        assert_eq!(drift.weld(&points, 0.3, &Budget::default()).unwrap(), Some(vec![0, 0]));
        assert_eq!(drift.of(VertexId(0)), 0.75);
        let mut drift = VertexDrift::new(1.0, vec![0.0, 0.875]);
        assert_eq!(drift.weld(&points, 0.3, &Budget::default()).unwrap(), Some(vec![0, 1]));
    }
}
