//! Sizes of the facets of a scene, and distances to them. These are rounded, and decide nothing about the cells.

use super::{FacetId, Scene};
use crate::complex::measures::area_vector;
use crate::complex::sides;
use crate::geometry::vector::{
    dot, drop_axis, length, major_axis, nearest_on_segment, scale, squared_distance, sub, wedge,
};
use crate::geometry::{Bounds, Point};
use std::ops::Range;

impl Scene {
    pub fn facet_count(&self) -> usize {
        self.segments.len().max(self.faces.len())
    }

    pub fn facet_ids(&self) -> impl Iterator<Item = FacetId> + use<> {
        FacetId::range(0..self.facet_count())
    }

    /// A point of the plane has z = 0, so that one search serves the plane and space.
    #[inline]
    pub(super) fn point(&self, vertex: u32) -> Point {
        let point = self.points.get(vertex as usize);
        [point[0], point[1], point.get(2).copied().unwrap_or(0.0)]
    }

    /// The vertices of a segment, or of all the loops of a face.
    #[inline]
    pub fn corners(&self, facet: FacetId) -> &[u32] {
        if self.faces.is_empty() { &self.segments[facet] } else { self.faces.items_of(facet.index()) }
    }

    #[inline]
    pub fn facet_bounds(&self, facet: FacetId) -> Bounds<3> {
        Bounds::of(self.corners(facet).iter().map(|&vertex| self.point(vertex)))
    }

    /// The length of a segment, or the area of a face.
    pub fn facet_measure(&self, facet: FacetId) -> f64 {
        if self.faces.is_empty() {
            let [from, to] = self.segments[facet];
            return length(sub(self.point(to), self.point(from)));
        }
        length(self.area_vector(facet))
    }

    /// Returns the unsigned area or volume that some facets wind round, and their own length or area.
    pub fn enclosed_and_boundary(&self, facets: impl Iterator<Item = FacetId>) -> (f64, f64) {
        let mut apex = None;
        let mut enclosed = 0.0;
        let mut boundary = 0.0;
        for facet in facets {
            let corner = self.point(self.corners(facet)[0]);
            let offset = sub(corner, *apex.get_or_insert(corner));
            enclosed += if self.faces.is_empty() {
                let along = sub(self.point(self.corners(facet)[1]), corner);
                wedge(drop_axis(offset, 2), drop_axis(along, 2)) / 2.0
            } else {
                dot(offset, self.area_vector(facet)) / 3.0
            };
            boundary += self.facet_measure(facet);
        }
        (enclosed.abs(), boundary)
    }

    /// The rings: ranges of three or more consecutive segments that lead back to their start.
    pub fn rings(&self) -> impl Iterator<Item = Range<usize>> {
        let end = |segment: usize, side: usize| self.point(self.segments[segment][side]);
        let mut start = 0;
        (0..self.segments.len()).filter_map(move |segment| {
            if segment > start && end(segment - 1, 1) != end(segment, 0) {
                start = segment;
            }
            if end(segment, 1) != end(start, 0) {
                return None;
            }
            let ring = start..segment + 1;
            start = ring.end;
            (ring.len() > 2).then_some(ring)
        })
    }

    pub(super) fn area_vector(&self, face: FacetId) -> Point {
        area_vector(self.faces.loops_of(face.index()), self.points.as_arrays())
    }

    /// The sides of all the loops of a face.
    pub(super) fn face_sides(&self, face: FacetId) -> impl Iterator<Item = [Point; 2]> + Clone {
        self.faces.loops_of(face.index()).flat_map(sides).map(|side| side.map(|vertex| self.point(vertex)))
    }

    /// The point of a facet that is nearest to `from`.
    pub(super) fn nearest_point(&self, facet: FacetId, from: Point) -> Point {
        if self.faces.is_empty() {
            return nearest_on_segment(from, self.segments[facet].map(|end| self.point(end)));
        }
        let normal = self.area_vector(facet);
        let corner = self.point(self.corners(facet)[0]);
        if dot(normal, normal) > 0.0 {
            let foot = sub(from, scale(normal, dot(sub(from, corner), normal) / dot(normal, normal)));
            let project = |point| drop_axis(sub(point, foot), major_axis(normal));
            // The foot is in the face if an odd number of sides pass to its right.
            let passes_right =
                |[a, b]: &[[f64; 2]; 2]| (a[1] > 0.0) != (b[1] > 0.0) && (wedge(*a, *b) > 0.0) == (b[1] > 0.0);
            if self.face_sides(facet).map(|side| side.map(project)).filter(passes_right).count() % 2 == 1 {
                return foot;
            }
        }
        let on_sides = self.face_sides(facet).map(|side| nearest_on_segment(from, side));
        on_sides.min_by(|&a, &b| squared_distance(a, from).total_cmp(&squared_distance(b, from))).unwrap_or(corner)
    }
}
