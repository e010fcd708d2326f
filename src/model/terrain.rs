//! Gets a shape ready for a triangulation that keeps its points and lines: seen from above, and within a hull.

use super::Shape;
use super::body::{Filling, MeshBody};
use super::polygon::turn_holes_against_outline;
use crate::arrangement::{RegionId, Rule, Scene, arrange};
use crate::base::{Budget, NONE, Result};
use crate::complex::{Mesh, sides};
use crate::geometry::predicates::orient2d;
use crate::geometry::{Points, Sign};
use std::sync::Arc;

impl Shape {
    /// All that gives a shape in space its heights: the edges, the sides of faces, and each lone point as a segment
    /// of no length. What was read without a height is left out.
    pub fn height_segments(&self) -> Vec<[[f64; 3]; 2]> {
        let mut segments = Vec::new();
        let mut rest = self.points.as_arrays::<3>();
        for member in &self.members {
            let MeshBody { mesh, lacks_height, .. } = &*member.body;
            let points;
            (points, rest) = rest.split_at(mesh.vertex_count);
            let has_height = |vertex: u32| lacks_height.len() != points.len() || !lacks_height[vertex as usize];
            let mut is_lone = vec![true; points.len()];
            for ends in mesh.edges.iter().copied().chain(mesh.faces.loops.iter().flat_map(sides)) {
                if ends.into_iter().all(has_height) {
                    ends.iter().for_each(|&end| is_lone[end as usize] = false);
                    segments.push(ends.map(|end| points[end as usize]));
                }
            }
            let lone = (0..points.len()).filter(|&vertex| is_lone[vertex] && has_height(vertex as u32));
            segments.extend(lone.map(|vertex| [points[vertex]; 2]));
        }
        segments
    }

    /// Drops the third coordinate of a shape in space. Each face becomes a polygon, which may overlap others.
    pub fn project_on_ground(&mut self) -> Result<()> {
        self.captions.iter_mut().for_each(|caption| caption.anchor.truncate(2));
        self.rebuild(|points, mut body| {
            let places: Vec<_> = points.as_arrays::<3>().iter().map(|&[x, y, _]| [x, y]).collect();
            let faces = &mut body.mesh.faces;
            for face in 0..faces.len() {
                if faces.loop_range(face).len() > 1 {
                    turn_holes_against_outline(faces, face, &places);
                }
            }
            body.fillings = vec![Filling { rule: Rule::Polygon, unclosed: false }; faces.len()];
            body.mesh.solids.clear();
            body.dangling.clear();
            Ok((Points::from_arrays(places), body))
        })
    }

    /// Whether the members in the plane that have only edges enclose any area, all together.
    pub fn linework_encloses(&self, tolerance: f64, budget: &Budget) -> Result<bool> {
        let mut segments = Vec::new();
        let mut first = 0;
        for member in &self.members {
            let mesh = &member.body.mesh;
            if mesh.dimension() == 1 {
                segments.extend(mesh.edges.iter().map(|ends| ends.map(|end| first + end)));
            }
            first += mesh.vertex_count as u32;
        }
        if segments.is_empty() {
            return Ok(false);
        }
        let bounded = vec![RegionId::NONE; segments.len()];
        let scene = Scene { points: self.points.clone(), segments, bounded, ..Scene::default() };
        Ok(arrange(&scene, tolerance, budget)?.regions().atom_count() > 1)
    }

    /// Makes the linework of a shape in the plane only cut the region of its faces. If there is no face, the convex
    /// hull becomes one. False, with nothing changed, if that hull has no area.
    pub fn make_breaklines(&mut self) -> bool {
        if self.cell_dimension() < 2 {
            let hull = convex_hull(self.points.as_arrays().to_vec());
            if hull.len() < 3 {
                return false;
            }
            let mut body = MeshBody::from(Mesh { vertex_count: hull.len(), ..Mesh::default() });
            body.mesh.faces.loops.push(0..hull.len() as u32);
            body.mesh.faces.close();
            body.fillings.push(Filling { rule: Rule::NonZero, unclosed: false });
            body.labels.set(2, vec![NONE]);
            self.append(Self::new(Points::from_arrays(hull), body));
        }
        for member in self.members.iter_mut().filter(|member| member.body.mesh.dimension() == 1) {
            Arc::make_mut(&mut member.body).only_cuts = true;
        }
        true
    }

    /// Removes the vertices of no edge and no face from a shape in the plane, and returns them.
    pub fn take_lone_points(&mut self) -> Result<Vec<[f64; 2]>> {
        let mut lone = Vec::new();
        let mut rest = self.points.as_arrays::<2>();
        for member in &self.members {
            let mesh = &member.body.mesh;
            let points;
            (points, rest) = rest.split_at(mesh.vertex_count);
            let mut is_lone = vec![true; points.len()];
            let used = mesh.edges.as_flattened().iter().chain(mesh.faces.loops.items());
            used.for_each(|&vertex| is_lone[vertex as usize] = false);
            lone.extend(points.iter().zip(is_lone).filter(|&(_, is_lone)| is_lone).map(|(&point, _)| point));
        }
        if !lone.is_empty() {
            self.rebuild(|mut points, mut body| {
                body.drop_vertices(vec![true; points.len()], &mut points);
                Ok((points, body))
            })?;
        }
        Ok(lone)
    }
}

/// The corners of the convex hull, counter-clockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    points.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    points.dedup();
    let mut hull = Vec::new();
    // The lower half comes first, and then the upper half from the other end.
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while matches!(hull[start..], [.., a, b] if orient2d(a, b, point) != Sign::Positive) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}
