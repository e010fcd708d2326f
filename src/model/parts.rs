//! The named parts of a mesh file: the groups of OBJ and the nodes of glTF.

use super::body::{FileElement, SourceLabels};
use super::{Lar, MeshPart};
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::Faces;

impl Lar {
    /// Keeps those parts of a mesh file that are flagged, and only the vertices that they use.
    pub fn retain_parts(&mut self, is_kept: &[bool]) {
        let mut flags = is_kept.iter();
        self.parts.retain(|_| flags.next() == Some(&true));
        let all_rings = self.loops.take().map(|faces| faces.loops).unwrap_or_default();
        let all_edges = self.edges.take().unwrap_or_default();
        let mut new_indices = vec![NONE; self.points.len()];
        let mut coordinates = Vec::new();
        let mut renumber = |vertex: u32| {
            let new_index = &mut new_indices[vertex as usize];
            if *new_index == NONE {
                *new_index = (coordinates.len() / self.points.dimension) as u32;
                coordinates.extend_from_slice(self.points.get(vertex as usize));
            }
            *new_index
        };
        let mut rings = Lists::default();
        let mut edges = Vec::new();
        for part in &self.parts {
            for face in part.faces.clone() {
                rings.push(all_rings[face as usize].iter().map(|&vertex| renumber(vertex)));
            }
            edges.extend(part.edges.clone().map(|edge| all_edges[edge as usize].map(&mut renumber)));
        }
        self.points.coordinates = coordinates;
        self.loops = (!rings.is_empty()).then(|| Faces::from_rings(rings));
        self.edges = (!edges.is_empty()).then_some(edges);
    }
}

impl SourceLabels {
    /// For a mesh whose faces and edges are those of the parts in turn.
    pub fn of_parts(parts: &[MeshPart], budget: &Budget) -> Result<Self> {
        let face_count: usize = parts.iter().map(|part| part.faces.len()).sum();
        let count = face_count + parts.iter().map(|part| part.edges.len()).sum::<usize>();
        budget.admit_bytes(count * size_of::<FileElement>(), "the ids and properties of the faces")?;
        let element =
            |part: &MeshPart, index| FileElement { index, id: part.id.clone(), properties: part.properties.clone() };
        let faces = parts.iter().flat_map(|part| part.faces.clone().map(move |index| element(part, index)));
        let edges = parts.iter().flat_map(|part| part.edges.clone().map(move |index| element(part, index)));
        let mut labels = Self { figures: faces.chain(edges).collect(), ..Self::default() };
        labels.set(1, (face_count as u32..count as u32).collect());
        Ok(labels)
    }
}
