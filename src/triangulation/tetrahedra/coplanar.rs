//! Groups the faces that together make one facet.
//!
//! A CAD mesh cuts its planes into needles. To keep each of their edges would take a number of new vertices that grows
//! with the square of the needles, and would leave flat tetrahedra all over the plane.

use super::simplex::{Point, VertexId};
use crate::base::index::index_type;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, Signed};
use crate::geometry::planes::{Adjacency, Flatness, GroupMember, group};
use crate::geometry::vector::{add, dot, length, normal};

/// Faces whose normals have a smaller cosine are not looked at further.
const ALIGNMENT: f64 = 0.99;

index_type! {
    /// The index of a face of the complex that is filled.
    pub struct GivenFace;
}

impl GroupMember for GivenFace {
    fn index(self) -> usize {
        GivenFace::index(self)
    }
}

/// The faces of the complex, as the PLC sees them.
pub struct GivenFaces<'a> {
    pub triangles: Lists<[VertexId; 3]>,
    /// The cells behind and in front of each. A face with `NONE` twice is left out.
    pub cells: Vec<[u32; 2]>,
    /// Only faces with the same label may be joined. If it is empty, all may.
    pub labels: &'a [u32],
    /// For each edge, its faces, each with the direction in which it runs along the edge.
    pub at_edges: Lists<Signed>,
}

impl<'a> GivenFaces<'a> {
    pub fn new(complex: &Complex, triangles: Lists<[VertexId; 3]>, labels: &'a [u32]) -> Self {
        let faces = &complex.cells.faces;
        let mut cells = vec![[NONE; 2]; faces.len()];
        for (cell, boundary) in (0..).zip(complex.cells.solids[0].iter()) {
            boundary.iter().for_each(|face| cells[face.cell()][usize::from(!face.is_forward())] = cell);
        }
        complex.cells.dangling.iter().for_each(|&[cell, face]| cells[face as usize] = [cell; 2]);
        let sides = (0..faces.len()).filter(|&face| cells[face] != [NONE; 2]).flat_map(|face| {
            faces
                .items_of(face)
                .iter()
                .map(move |edge| (edge.cell() as u32, Signed::new(face as u32, edge.is_forward())))
        });
        Self { at_edges: Lists::grouped(complex.cells.edges.len(), sides), triangles, cells, labels }
    }

    /// Puts each face that borders a cell in one group, whose corners are within `distance` of a plane.
    pub fn groups(&self, points: &[Point], distance: f64, budget: &Budget) -> Result<Lists<GivenFace>> {
        let corners = |face: usize| self.triangles[face].iter().map(|triangle| triangle.map(|corner| points[corner]));
        let normals = budget.map(self.cells.len(), |face| corners(face).map(normal).fold([0.0; 3], add))?;
        let can_join = |a: Signed, b: Signed| {
            let [p, q] = [a, b].map(|face| normals[face.cell()]);
            a.is_forward() != b.is_forward()
                && self.cells[a.cell()] == self.cells[b.cell()]
                && self.labels.get(a.cell()) == self.labels.get(b.cell())
                && dot(p, q) >= ALIGNMENT * length(p) * length(q)
        };
        let pairs = self.at_edges.iter().filter_map(|faces| <[Signed; 2]>::try_from(faces).ok());
        let pairs: Vec<_> = pairs.filter(|&[a, b]| can_join(a, b)).map(|pair| pair.map(Signed::cell)).collect();
        let links = pairs.iter().flat_map(|&[a, b]| [(a as u32, GivenFace::new(b)), (b as u32, GivenFace::new(a))]);
        let neighbours = Lists::grouped(self.cells.len(), links);
        let kept = GivenFace::range(0..self.cells.len()).filter(|&face| self.cells[face] != [NONE; 2]);
        let (alone, linked): (Vec<_>, Vec<_>) = kept.partition(|&face| neighbours[face].is_empty());
        let mut groups = group(
            &linked,
            self.cells.len(),
            |face| corners(face.index()),
            |face| neighbours[face].iter().map(|&other| (other, Adjacency::IfFlat)),
            Flatness { distance, alignment: 0.0, either_side: false },
            budget,
        )?;
        groups.append(&Lists::uniform(1, alone));
        Ok(groups)
    }
}
