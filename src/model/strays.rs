//! The cells of a shape that are part of no higher cell, and that some routes therefore leave out.

use super::Shape;
use crate::arrangement::Loss;
use crate::base::{Budget, Result};
use crate::complex::Mesh;
use crate::complex::measures::area_vector;
use crate::geometry::vector::length;

impl Shape {
    /// The vertices of no edge and no face.
    pub fn lone_points(&self, budget: &Budget) -> Result<Loss> {
        self.tally(0, budget, |mesh, coordinates, loss| {
            let mut is_used = vec![false; mesh.vertex_count];
            for vertices in [mesh.edges.as_flattened(), mesh.faces.loops.items()] {
                vertices.iter().for_each(|&vertex| is_used[vertex as usize] = true);
            }
            if is_used.contains(&false) {
                let points = coordinates.chunks_exact(self.points.dimension).zip(is_used);
                points.filter(|(_, is_used)| !is_used).for_each(|(point, _)| loss.add(0.0, point));
            }
            Ok(())
        })
    }

    /// The edges of no face, in the members whose top cells have at least this dimension.
    pub fn loose_edges(&self, least_dimension: usize, budget: &Budget) -> Result<Loss> {
        let width = self.points.dimension;
        self.tally(1, budget, |mesh, coordinates, loss| {
            if mesh.edges.is_empty() || mesh.dimension() < least_dimension {
                return Ok(());
            }
            let table = mesh.edge_table(budget)?;
            let mut is_side = vec![false; table.edges.len()];
            table.sides.iter().for_each(|side| is_side[side.cell()] = true);
            for (ends, _) in table.edges.iter().zip(is_side).filter(|(_, is_side)| !is_side) {
                let [from, to] = ends.map(|end| &coordinates[end as usize * width..][..width]);
                if from != to {
                    loss.add(from.iter().zip(to).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b)), from);
                }
            }
            Ok(())
        })
    }

    /// The faces of no solid, in the members in space that have solids.
    pub fn loose_faces(&self, budget: &Budget) -> Result<Loss> {
        self.tally(2, budget, |mesh, coordinates, loss| {
            if self.points.dimension != 3 || mesh.dimension() != 3 {
                return Ok(());
            }
            let (points, mut is_wall) = (coordinates.as_chunks().0, vec![false; mesh.faces.len()]);
            mesh.solids[0].items().iter().for_each(|face| is_wall[face.cell()] = true);
            for face in (0..is_wall.len()).filter(|&face| !is_wall[face]) {
                if let Some(&corner) = mesh.faces.items_of(face).first() {
                    loss.add(length(area_vector(mesh.faces.loops_of(face), points)), &points[corner as usize]);
                }
            }
            Ok(())
        })
    }

    /// Whether some member has both edges and faces.
    pub fn has_edges_beside_faces(&self) -> bool {
        self.members.iter().any(|member| !member.body.mesh.edges.is_empty() && !member.body.mesh.faces.is_empty())
    }

    /// `count` is given each member's mesh and coordinates.
    fn tally(
        &self,
        dimension: usize,
        budget: &Budget,
        count: impl Fn(&Mesh, &[f64], &mut Loss) -> Result<()>,
    ) -> Result<Loss> {
        let (mut loss, mut rest) = (Loss::none(dimension), &self.points.coordinates[..]);
        for (step, member) in self.members.iter().enumerate() {
            budget.tick(step + 1)?;
            let own;
            (own, rest) = rest.split_at(member.body.mesh.vertex_count * self.points.dimension);
            count(&member.body.mesh, own, &mut loss)?;
        }
        Ok(loss)
    }
}
