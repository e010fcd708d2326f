//! Adds the faces that close the holes of a shape's surfaces, for `repair=true`.

use super::Shape;
use super::body::MeshBody;
use crate::arrangement::{LARGEST_SHARE, Repair, Scene, close_holes};
use crate::base::{Budget, Lists, NONE, Result, counted};
use crate::geometry::Points;
use rustc_hash::FxHashMap;
use std::sync::Arc;

impl Shape {
    /// The members are taken together, since they may close each other as a tube does with its lids. A shape that
    /// `may_be_open` gets no warning for what stays so.
    pub fn repair(&mut self, tolerance: f64, may_be_open: bool, budget: &Budget) -> Result<()> {
        if self.points.dimension != 3 {
            return Ok(());
        }
        let mut scene = Scene::default();
        let mut member_of_face = Vec::new();
        let mut shift = 0;
        for (member, mesh) in (0..).zip(self.members.iter().map(|member| &member.body.mesh)) {
            if mesh.dimension() == 2 {
                scene.faces.append_shifted(&mesh.faces, shift);
                member_of_face.resize(scene.faces.len(), member);
            }
            shift += mesh.vertex_count as u32;
        }
        if scene.faces.is_empty() {
            return Ok(());
        }
        scene.points = self.points.clone();
        let Repair { patches, holes, left_open } = close_holes(scene, tolerance, budget)?;
        let triangles = patches.iter().flat_map(|patch| {
            let member = member_of_face[patch.face];
            patch.triangles.iter().map(move |&triangle| (member, triangle))
        });
        let triangles = Lists::grouped(self.members.len(), triangles);
        if !holes.is_empty() {
            self.add_triangles(&triangles);
            let holes = holes.describe_as("hole");
            let faces = counted(triangles.items().len(), "new face");
            self.warnings.insert(0, format!("`repair` closed {holes}, with {faces}"));
        }
        if !left_open.is_empty() && !may_be_open {
            let surfaces = left_open.describe_as("surface");
            let share = 100.0 * LARGEST_SHARE;
            self.warnings.push(format!(
                "`repair` left open what is far from closed: {surfaces}; it adds at most {share}% to the area of a surface"
            ));
        }
        Ok(())
    }

    /// `triangles` has a list for each member, of vertices of the whole shape.
    fn add_triangles(&mut self, triangles: &Lists<[u32; 3]>) {
        let old = std::mem::replace(&mut self.points, Points { dimension: 3, coordinates: Vec::new() });
        let mut first = 0;
        for (member, triangles) in self.members.iter_mut().zip(triangles.iter()) {
            let own = first..first + member.body.mesh.vertex_count;
            first = own.end;
            self.points.coordinates.extend_from_slice(&old.coordinates[3 * own.start..3 * own.end]);
            if triangles.is_empty() {
                continue;
            }
            let MeshBody { mesh, labels, .. } = Arc::make_mut(&mut member.body);
            let numbers = (0..mesh.faces.len()).map(|face| labels.number(2, face));
            labels.set(2, numbers.chain(triangles.iter().map(|_| NONE)).collect());
            // A rim may run on into another member, whose vertices are then copied.
            let mut copies = FxHashMap::default();
            for triangle in triangles {
                mesh.faces.loops.push(triangle.map(|vertex| {
                    if own.contains(&(vertex as usize)) {
                        return vertex - own.start as u32;
                    }
                    *copies.entry(vertex).or_insert_with(|| {
                        self.points.coordinates.extend_from_slice(old.get(vertex as usize));
                        mesh.vertex_count += 1;
                        mesh.vertex_count as u32 - 1
                    })
                }));
                mesh.faces.close();
            }
        }
    }
}
