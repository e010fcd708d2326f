//! Finds what lies within the tolerance of what.

use super::probe::{Facet, is_near_edge};
use crate::arrangement::space::bucket::Buckets;
use crate::arrangement::space::mesh::{Mesh, NEXT, PREVIOUS, Point, Triangle};
use crate::base::{BATCH, Budget, Result};
use crate::geometry::Sign;
use crate::geometry::implicit::careful_cross;
use crate::geometry::predicates::{is_flat, orient2d, orient3d};
use crate::geometry::vector::{dot, drop_axis, major_axis, sub};
use rayon::prelude::*;

/// An edge is its two vertices in rising order.
#[derive(Default)]
pub struct Contacts {
    /// An edge, and a vertex near it.
    pub on_edges: Vec<([u32; 2], u32)>,
    /// A triangle, and a vertex near its inside.
    pub on_faces: Vec<(u32, u32)>,
    /// Two edges that pass near each other away from their ends, and an axis along which they are seen to cross.
    pub crossings: Vec<([[u32; 2]; 2], u8)>,
    /// Two triangles that overlap in nearly one plane.
    pub overlaps: Vec<[u32; 2]>,
}

pub fn rising([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Contacts {
    pub fn find(mesh: &Mesh, buckets: &Buckets, tolerance: f64, budget: &Budget) -> Result<Self> {
        let tally = budget.tally("the contacts within the tolerance");
        let between = buckets.pairs.par_chunks(1024).map(|pairs| {
            let mut contacts = Self::default();
            pairs.iter().for_each(|&pair| contacts.examine(mesh, pair, tolerance));
            contacts.drop_repeats();
            tally.add(contacts.len())?;
            budget.check().map(|()| contacts)
        });
        let within = mesh.triangles.par_chunks(BATCH).zip(buckets.views.par_chunks(BATCH)).map(|(triangles, views)| {
            let mut contacts = Self::default();
            for (triangle, _) in triangles.iter().zip(views).filter(|(_, view)| view.thin) {
                for (side, opposite) in PREVIOUS.into_iter().enumerate() {
                    contacts.probe_edge(mesh, triangle.side(side), triangle.corners[opposite], tolerance);
                }
            }
            Ok(contacts)
        });
        let mut all = Self::default();
        for batch in between.chain(within).collect::<Result<Vec<_>>>()? {
            all.on_edges.extend(batch.on_edges);
            all.on_faces.extend(batch.on_faces);
            all.crossings.extend(batch.crossings);
            all.overlaps.extend(batch.overlaps);
        }
        all.drop_repeats();
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.on_edges.len() + self.on_faces.len() + self.crossings.len()
    }

    /// Whether none of them leaves any gap.
    pub fn are_exact(&self, mesh: &Mesh) -> bool {
        let point = |vertex: u32| mesh.points[vertex as usize];
        let coplanar = |[a, b, c]: [u32; 3], d: u32| orient3d(point(a), point(b), point(c), point(d)) == Sign::Zero;
        self.on_edges.iter().all(|&([a, b], vertex)| is_flat(mesh.place([a, b, vertex])))
            && self.on_faces.iter().all(|&(face, vertex)| coplanar(mesh.triangles[face as usize].corners, vertex))
            && self.crossings.iter().all(|&([[a, b], [c, d]], _)| coplanar([a, b, c], d))
    }

    /// The vertices that are near something, and the ends of the edges that are.
    pub fn vertices(&self) -> Vec<u32> {
        let on_edges = self.on_edges.iter().flat_map(|&([a, b], vertex)| [a, b, vertex]);
        let crossing = self.crossings.iter().flat_map(|(edges, _)| edges.as_flattened().iter().copied());
        on_edges.chain(crossing).chain(self.on_faces.iter().map(|&(_, vertex)| vertex)).collect()
    }

    pub fn drop_repeats(&mut self) {
        fn tidy<T: Ord + Send>(list: &mut Vec<T>) {
            list.par_sort_unstable();
            list.dedup();
        }
        tidy(&mut self.on_edges);
        tidy(&mut self.on_faces);
        tidy(&mut self.crossings);
    }

    fn examine(&mut self, mesh: &Mesh, pair: [u32; 2], tolerance: f64) {
        let triangles = [mesh.triangles[pair[0] as usize], mesh.triangles[pair[1] as usize]];
        let facets = [Facet::new(mesh.place(triangles[0].corners)), Facet::new(mesh.place(triangles[1].corners))];
        // Per triangle, a bit for each side that comes within the tolerance of the other's plane.
        let (mut reaching, mut coplanar) = ([0u8; 2], false);
        for (own, other) in [(0, 1), (1, 0)] {
            let height = |corner: usize| facets[other].height(facets[own].corners[corner]);
            let heights = [height(0), height(1), height(2)];
            for corner in 0..3 {
                let (here, next) = (heights[corner], heights[NEXT[corner]]);
                reaching[own] |= u8::from((here.min(next) <= tolerance) & (here.max(next) >= -tolerance)) << corner;
                if here.abs() <= tolerance {
                    self.probe(mesh, pair[other], &facets[other], triangles[own].corners[corner], tolerance);
                }
            }
            coplanar |= heights.iter().all(|height| height.abs() <= tolerance);
        }
        let sides = |party: usize| {
            (0..3).filter(move |side| reaching[party] >> side & 1 == 1).map(move |side| triangles[party].side(side))
        };
        for first in sides(0) {
            for second in sides(1).filter(|second| !first.contains(&second[0]) && !first.contains(&second[1])) {
                self.probe_crossing(mesh, [first, second], tolerance);
            }
        }
        let excludes = |host: &Facet, guest: &Facet| {
            (0..3).any(|side| guest.corners.iter().all(|&corner| host.depth(side, corner) <= tolerance))
        };
        if coplanar && !excludes(&facets[0], &facets[1]) && !excludes(&facets[1], &facets[0]) {
            self.overlaps.push(pair);
        }
    }

    /// Notes a vertex that is near a triangle's plane, if it is near the triangle.
    pub fn probe(&mut self, mesh: &Mesh, triangle: u32, facet: &Facet, vertex: u32, tolerance: f64) {
        let host: Triangle = mesh.triangles[triangle as usize];
        if host.corners.contains(&vertex) {
            return;
        }
        let on_outline =
            (0..3).fold(false, |any, side| any | self.probe_edge(mesh, host.side(side), vertex, tolerance));
        if !on_outline && (0..3).all(|side| facet.depth(side, mesh.points[vertex as usize]) > 0.0) {
            self.on_faces.push((triangle, vertex));
        }
    }

    fn probe_edge(&mut self, mesh: &Mesh, edge: [u32; 2], vertex: u32, tolerance: f64) -> bool {
        let edge = rising(edge);
        let near = is_near_edge(mesh.points[vertex as usize], mesh.ends(edge), tolerance);
        self.on_edges.extend(near.then_some((edge, vertex)));
        near
    }

    #[inline]
    fn probe_crossing(&mut self, mesh: &Mesh, edges: [[u32; 2]; 2], tolerance: f64) {
        let (first, second) = (mesh.ends(edges[0]), mesh.ends(edges[1]));
        let across = careful_cross(first, second);
        if dot(across, sub(second[0], first[0])).powi(2) > tolerance * tolerance * dot(across, across) {
            return;
        }
        let axis = major_axis(across);
        let passes = |own: [Point; 2], other: [Point; 2]| {
            let side =
                |end: Point| orient2d(drop_axis(other[0], axis), drop_axis(other[1], axis), drop_axis(end, axis));
            !own.iter().any(|&end| is_near_edge(end, other, tolerance)) && side(own[0]) * side(own[1]) == Sign::Negative
        };
        if passes(first, second) && passes(second, first) {
            let [a, b] = edges.map(rising);
            self.crossings.push(([a.min(b), a.max(b)], axis as u8));
        }
    }
}
