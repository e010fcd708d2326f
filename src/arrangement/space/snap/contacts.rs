//! The narrow phase of snapping: finds the vertices, edges and triangles that are within the tolerance of each other.

use super::distances::{TriangleGeometry, is_near_edge, normal_if_near};
use super::owners::Owners;
use crate::arrangement::space::broad_phase::BroadPhase;
use crate::arrangement::space::mesh::{
    NEXT, PREVIOUS, Point, RadialEdges, Triangle, TriangleId, TriangleMesh, UndirectedEdge, VertexId,
};
use crate::base::{BATCH, Budget, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::{are_collinear, orient2d, orient3d};
use crate::geometry::vector::{drop_axis, major_axis};
use rayon::prelude::*;

/// In tolerances, a gap so narrow that the vertices which the cut makes at it are within the tolerance of each other.
const NARROW_GAP: f64 = 1.0 / 64.0;

#[derive(Default)]
pub struct Contacts {
    /// An edge, and a vertex near it.
    pub on_edges: Vec<(UndirectedEdge, VertexId)>,
    /// A triangle, and a vertex near its inside.
    pub on_faces: Vec<(TriangleId, VertexId)>,
    /// Two edges that pass near each other away from their ends, and an axis along which they are seen to cross.
    pub crossings: Vec<([UndirectedEdge; 2], u8)>,
    /// Two triangles that overlap in nearly one plane.
    pub overlaps: Vec<[TriangleId; 2]>,
    /// Two triangles of which one has a side in the plane of the other.
    flush: Vec<[TriangleId; 2]>,
    /// How many of `on_edges` are a corner of a thin triangle and its own opposite side.
    within_triangles: usize,
}

impl Contacts {
    pub fn find(
        mesh: &TriangleMesh,
        radial_edges: &RadialEdges,
        broad_phase: &BroadPhase,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        Self::default().with_pairs(mesh, radial_edges, broad_phase, &broad_phase.pairs, tolerance, budget)
    }

    /// Brings the contacts up to date where vertices have moved in this round.
    pub fn updated(
        mut self,
        mesh: &TriangleMesh,
        radial_edges: &RadialEdges,
        broad_phase: &BroadPhase,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let have_stayed = |vertices: &[VertexId]| !vertices.iter().any(|&vertex| mesh.changes.is_marked(vertex));
        let has_changed = |pair: &[TriangleId; 2]| pair.iter().any(|&triangle| mesh.has_changed(triangle));
        self.on_edges.retain(|&(edge, vertex)| have_stayed(&edge.ends()) && have_stayed(&[vertex]));
        self.on_faces.retain(|&(face, vertex)| have_stayed(&[vertex]) && !mesh.has_changed(face));
        self.crossings.retain(|(edges, _)| edges.iter().all(|edge| have_stayed(&edge.ends())));
        self.overlaps.retain(|pair| !has_changed(pair));
        let pairs: Vec<_> = broad_phase.pairs.iter().copied().filter(has_changed).collect();
        self.with_pairs(mesh, radial_edges, broad_phase, &pairs, tolerance, budget)
    }

    fn with_pairs(
        mut self,
        mesh: &TriangleMesh,
        radial_edges: &RadialEdges,
        broad_phase: &BroadPhase,
        pairs: &[[TriangleId; 2]],
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let tally = budget.tally("the contacts within the tolerance");
        let owners = Owners::new(mesh, radial_edges, broad_phase);
        let between = pairs.par_chunks(512).map(|pairs| {
            let mut contacts = Self::default();
            pairs.iter().for_each(|&pair| contacts.examine(mesh, &owners, pair, tolerance));
            contacts.drop_repeats();
            tally.add(contacts.len())?;
            budget.check().map(|()| contacts)
        });
        let within = mesh.triangles.par_chunks(BATCH).zip(broad_phase.projections.par_chunks(BATCH)).map(
            |(triangles, projections)| {
                let mut contacts = Self::default();
                for (triangle, _) in triangles.iter().zip(projections).filter(|(_, projection)| projection.thin) {
                    for (side, opposite) in PREVIOUS.into_iter().enumerate() {
                        contacts.test_edge(mesh, triangle.side(side), triangle.corners[opposite], tolerance);
                    }
                }
                contacts.on_edges
            },
        );
        let within_triangles: Vec<_> = within.flatten_iter().collect();
        self.within_triangles = within_triangles.len();
        self.on_edges.extend(within_triangles);
        for batch in between.collect::<Result<Vec<_>>>()? {
            self.on_edges.extend(batch.on_edges);
            self.on_faces.extend(batch.on_faces);
            self.crossings.extend(batch.crossings);
            self.overlaps.extend(batch.overlaps);
            self.flush.extend(batch.flush);
        }
        self.drop_repeats();
        Ok(self)
    }

    /// Whether there are only crossings of edges, and contacts within thin triangles. After the first round those come
    /// from the diagonals that snapping has drawn: the faces meet as they should, and only their triangulation is poor.
    pub fn are_incidental(&self) -> bool {
        self.on_edges.len() <= self.within_triangles && self.on_faces.is_empty() && self.overlaps.is_empty()
    }

    /// Removes the contacts that are single points, with a gap far below the tolerance. The exact cut makes a few
    /// vertices at such a point, and welding those does what snapping would have done. False if there was none.
    pub fn leave_points_to_the_cut(&mut self, mesh: &TriangleMesh, tolerance: f64) -> bool {
        let mut is_flush = vec![false; mesh.points.len()];
        let corners = self.flush.as_flattened().iter().flat_map(|&triangle| mesh.triangles[triangle].corners);
        corners.for_each(|corner| is_flush[corner] = true);
        let are_flush = |vertices: &[VertexId]| vertices.iter().all(|&vertex| is_flush[vertex]);
        let narrow = NARROW_GAP * tolerance;
        let count = self.len();
        self.on_faces.retain(|&(face, vertex)| {
            is_flush[vertex] && are_flush(&mesh.triangles[face].corners)
                || TriangleGeometry::new(mesh.corners(face)).height(mesh.points[vertex]).abs() > narrow
        });
        self.crossings.retain(|(edges, _)| {
            let [first, second] = edges.map(UndirectedEdge::ends);
            are_flush(&first) && are_flush(&second)
                || normal_if_near([mesh.ends(first), mesh.ends(second)], narrow).is_none()
        });
        self.len() < count
    }

    pub fn len(&self) -> usize {
        self.on_edges.len() + self.on_faces.len() + self.crossings.len()
    }

    /// Whether every contact touches exactly, with no gap.
    pub fn are_exact(&self, mesh: &TriangleMesh) -> bool {
        let point = |vertex: VertexId| mesh.points[vertex];
        let coplanar =
            |[a, b, c]: [VertexId; 3], d: VertexId| orient3d(point(a), point(b), point(c), point(d)) == Sign::Zero;
        let is_on_edge = |&(edge, vertex): &(UndirectedEdge, VertexId)| {
            let [from, to] = mesh.ends(edge.ends());
            are_collinear([from, to, point(vertex)])
        };
        let do_meet = |edges: &[UndirectedEdge; 2]| {
            let [[a, b], [c, d]] = edges.map(UndirectedEdge::ends);
            coplanar([a, b, c], d)
        };
        self.on_edges.iter().all(is_on_edge)
            && self.on_faces.iter().all(|&(face, vertex)| coplanar(mesh.triangles[face].corners, vertex))
            && self.crossings.iter().all(|(edges, _)| do_meet(edges))
    }

    pub fn drop_repeats(&mut self) {
        fn sort_and_dedup<T: Ord + Send>(list: &mut Vec<T>) {
            list.par_sort_unstable();
            list.dedup();
        }
        sort_and_dedup(&mut self.on_edges);
        sort_and_dedup(&mut self.on_faces);
        sort_and_dedup(&mut self.crossings);
    }

    fn examine(&mut self, mesh: &TriangleMesh, owners: &Owners, pair: [TriangleId; 2], tolerance: f64) {
        let triangles = [mesh.triangles[pair[0]], mesh.triangles[pair[1]]];
        let shapes = [
            TriangleGeometry::new(mesh.positions(triangles[0].corners)),
            TriangleGeometry::new(mesh.positions(triangles[1].corners)),
        ];
        // Per triangle and corner, its height over the other.
        let heights = [0, 1].map(|own| shapes[own].corners.map(|corner| shapes[1 - own].height(corner)));
        let spans = |from: f64, to: f64, reach: f64| (from.min(to) <= reach) & (from.max(to) >= -reach);
        let reaches_plane = |own: usize, side: usize| spans(heights[own][side], heights[own][NEXT[side]], tolerance);
        if heights.as_flattened().iter().all(|height| height.abs() > tolerance) {
            for a in (0..3).filter(|&a| reaches_plane(0, a)) {
                for b in (0..3).filter(|&b| reaches_plane(1, b)) {
                    self.test_crossing(mesh, [triangles[0].side(a), triangles[1].side(b)], tolerance);
                }
            }
            return;
        }
        if heights.iter().any(|own| own.iter().filter(|height| height.abs() <= tolerance).count() >= 2) {
            self.flush.push(pair);
        }
        // Per triangle and corner, how far it is inside each side of the other.
        let depths = [0, 1].map(|own| shapes[1 - own].depths(shapes[own].corners));
        // Twice the tolerance is far more than the rounding of a depth, so these tests pass over no contact.
        let reach = 2.0 * tolerance;
        for (own, other) in [(0, 1), (1, 0)] {
            for corner in (0..3).filter(|&corner| heights[own][corner].abs() <= tolerance) {
                let vertex = triangles[own].corners[corner];
                if depths[own][corner].iter().all(|&depth| depth >= -reach)
                    && owners.tests_vertex([pair[own], pair[other]], vertex)
                {
                    self.test_vertex(mesh, pair[other], &shapes[other], vertex, tolerance);
                }
            }
        }
        let may_reach = |own: usize, side: usize, other_side: usize| {
            reaches_plane(own, side) & spans(depths[own][side][other_side], depths[own][NEXT[side]][other_side], reach)
        };
        for a in 0..3 {
            for b in (0..3).filter(|&b| may_reach(0, a, b) & may_reach(1, b, a)) {
                let (first, second) = (triangles[0].side(a), triangles[1].side(b));
                let are_adjacent = first.contains(&second[0]) || first.contains(&second[1]);
                if !are_adjacent && owners.tests_edges([pair[0].half_edge(a), pair[1].half_edge(b)]) {
                    self.test_crossing(mesh, [first, second], tolerance);
                }
            }
        }
        let is_coplanar = heights.iter().any(|own| own.iter().all(|height| height.abs() <= tolerance));
        let is_beside = |own: &[[f64; 3]; 3]| (0..3).any(|side| own.iter().all(|corner| corner[side] <= tolerance));
        if is_coplanar && !depths.iter().any(is_beside) {
            self.overlaps.push(pair);
        }
    }

    /// Records a contact if `vertex`, which must be near the triangle's plane, is near the triangle.
    pub fn test_vertex(
        &mut self,
        mesh: &TriangleMesh,
        triangle: TriangleId,
        shape: &TriangleGeometry,
        vertex: VertexId,
        tolerance: f64,
    ) {
        let host: Triangle = mesh.triangles[triangle];
        if host.corners.contains(&vertex) {
            return;
        }
        let on_outline = (0..3).fold(false, |any, side| any | self.test_edge(mesh, host.side(side), vertex, tolerance));
        if !on_outline && (0..3).all(|side| shape.depth(side, mesh.points[vertex]) > 0.0) {
            self.on_faces.push((triangle, vertex));
        }
    }

    fn test_edge(&mut self, mesh: &TriangleMesh, edge: [VertexId; 2], vertex: VertexId, tolerance: f64) -> bool {
        let edge = UndirectedEdge::from(edge);
        let near = is_near_edge(mesh.points[vertex], mesh.ends(edge.ends()), tolerance);
        if near {
            self.on_edges.push((edge, vertex));
        }
        near
    }

    #[inline]
    fn test_crossing(&mut self, mesh: &TriangleMesh, edges: [[VertexId; 2]; 2], tolerance: f64) {
        let (first, second) = (mesh.ends(edges[0]), mesh.ends(edges[1]));
        let Some(across) = normal_if_near([first, second], tolerance) else { return };
        let axis = major_axis(across);
        let passes = |own: [Point; 2], other: [Point; 2]| {
            let side =
                |end: Point| orient2d(drop_axis(other[0], axis), drop_axis(other[1], axis), drop_axis(end, axis));
            !own.iter().any(|&end| is_near_edge(end, other, tolerance)) && side(own[0]) * side(own[1]) == Sign::Negative
        };
        if passes(first, second) && passes(second, first) {
            let [a, b] = edges.map(UndirectedEdge::from);
            self.crossings.push(([a.min(b), a.max(b)], axis as u8));
        }
    }
}
