//! The cells of one member of a shape, and the input elements that they came from.

use super::Properties;
use crate::arrangement::{Loss, Rule, Warning};
use crate::base::{Lists, NONE};
use crate::complex::{Faces, Mesh, Signed};
use std::sync::Arc;

/// Cells that the copies of a model share. Those that have the dimension of their space are positively oriented,
/// unless they have a filling.
#[derive(Clone, Debug, Default)]
pub(super) struct MeshBody {
    pub mesh: Mesh,
    /// The fill rule of each face in the plane, if the loops of any face may cross or overlap. Otherwise it is empty.
    /// Polygons that were read with heights have one too.
    pub fillings: Vec<Filling>,
    /// `[cell, facet]` for each facet that `FE` or `CF` lists for a cell of full dimension, and that bounds nothing.
    pub dangling: Vec<[u32; 2]>,
    pub labels: SourceLabels,
    /// The warnings from turning its filled faces into cells.
    pub repairs: Vec<Warning>,
    /// The faces in space that crossed themselves, and were cut.
    pub crossed: Loss,
    /// Its linework encloses nothing, and only cuts the region of other members.
    pub only_cuts: bool,
    /// For each vertex of outlines with heights, whether its own was missing and stands as 0. Otherwise it is empty.
    pub lacks_height: Vec<bool>,
}

/// The fill rule of a face whose loops may cross or overlap, so that it is not yet a valid cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Filling {
    pub rule: Rule,
    /// Its loops were closed only to fill them. What was drawn is among the mesh's edges.
    pub unclosed: bool,
}

/// Says which input element each cell is.
#[derive(Clone, Debug, Default)]
pub(super) struct SourceLabels {
    /// For each dimension and cell, the number of its input element. Where a list is missing or empty, each cell has
    /// its own number. A face that was added to close a hole has `NONE`.
    pub numbers: Vec<Vec<u32>>,
    /// For each element number, its figure or its face of a mesh file. It is empty if the number is itself the index.
    pub figures: Vec<FileElement>,
    /// Present if the cells were computed from other input, and traced to it.
    pub inherited: Option<Arc<Inherited>>,
}

/// The input elements that the cells of a computed shape come from.
#[derive(Debug)]
pub(super) struct Inherited {
    /// By the number that [`SourceLabels`] gives a cell. No list is empty.
    pub origins: Lists<Origin>,
    pub longest_name: usize,
}

/// An element of a file.
#[derive(Clone, Debug, Default)]
pub(super) struct FileElement {
    pub index: u32,
    pub id: Option<Arc<str>>,
    pub properties: Properties,
}

/// An input element, as `sources` and `parents` name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub operand: u32,
    /// The name of the model, or of the assembly's member.
    pub member: Option<Arc<str>>,
    pub index: u32,
    pub id: Option<Arc<str>>,
    pub properties: Properties,
}

impl Origin {
    /// False for a face that closes a hole, which no list of origins names.
    pub fn is_input(&self) -> bool {
        self.index != NONE
    }

    /// Whether the two differ at most in their properties.
    pub fn is_same_element(&self, other: &Self) -> bool {
        self.index == other.index && self.operand == other.operand && self.member == other.member && self.id == other.id
    }

    /// The same for all clones, so that repeats are found without reading their text.
    pub fn identity(&self) -> impl Ord + use<> {
        let address = |text: &Option<Arc<str>>| text.as_deref().map(|text| text.as_ptr().addr());
        (self.operand, address(&self.member), self.index, address(&self.id), self.properties.address())
    }
}

impl From<Mesh> for MeshBody {
    fn from(mesh: Mesh) -> Self {
        Self { mesh, ..Self::default() }
    }
}

impl MeshBody {
    /// Replaces faces, given in rising order, by their pieces, in the solids too. The first piece takes the face's number
    /// and the others come last. A face without pieces is left without loops.
    pub fn replace_faces(&mut self, replacements: &[(usize, Faces<u32>)]) {
        let old = std::mem::take(&mut self.mesh.faces);
        let replacement = |face: usize| replacements.binary_search_by_key(&face, |&(face, _)| face).ok();
        let mut copy = |from: &Faces<u32>, face: usize| {
            if face < from.len() {
                from.loops_of(face).for_each(|ring| self.mesh.faces.loops.push(ring.iter().copied()));
            }
            self.mesh.faces.close();
        };
        for face in 0..old.len() {
            match replacement(face) {
                Some(at) => copy(&replacements[at].1, 0),
                None => copy(&old, face),
            }
        }
        let mut numbers: Vec<_> = (0..old.len()).map(|face| self.labels.number(2, face)).collect();
        let mut further = Lists::default();
        for (face, pieces) in replacements {
            let first = numbers.len() as u32;
            for piece in 1..pieces.len() {
                copy(pieces, piece);
                numbers.push(numbers[*face]);
            }
            further.push(first..numbers.len() as u32);
        }
        self.labels.set(2, numbers);
        let further_pieces = |face: usize| replacement(face).map_or(&[][..], |at| &further[at]).iter().copied();
        if let Some(solids) = self.mesh.solids.first_mut() {
            let pieces = |&face: &Signed| {
                let others = further_pieces(face.cell()).map(move |piece| Signed::new(piece, face.is_forward()));
                std::iter::once(face).chain(others)
            };
            *solids = solids.iter().map(|faces| faces.iter().flat_map(pieces)).collect();
        }
        for [solid, face] in self.dangling.clone() {
            self.dangling.extend(further_pieces(face as usize).map(|piece| [solid, piece]));
        }
    }
}

impl SourceLabels {
    pub fn number(&self, k: usize, cell: usize) -> u32 {
        self.numbers.get(k).and_then(|numbers| numbers.get(cell)).copied().unwrap_or(cell as u32)
    }

    pub fn origin(&self, operand: u32, member: &Option<Arc<str>>, k: usize, cell: usize) -> Origin {
        if let Some(first) = self.inherited_origins(operand, member, k, cell).next() {
            return first;
        }
        let number = self.number(k, cell);
        let unnamed = || FileElement { index: number, ..FileElement::default() };
        let FileElement { index, id, properties } = self.figures.get(number as usize).cloned().unwrap_or_else(unnamed);
        Origin { operand, member: member.clone(), index, id, properties }
    }

    /// The elements that a computed cell comes from, of which [`Self::origin`] is the first. Other cells have none.
    pub fn inherited_origins(
        &self,
        operand: u32,
        member: &Option<Arc<str>>,
        k: usize,
        cell: usize,
    ) -> impl Iterator<Item = Origin> {
        let list = self.inherited.as_ref().and_then(|inherited| {
            let number = self.number(k, cell);
            (number != NONE).then(|| &inherited.origins[number as usize])
        });
        list.into_iter().flatten().map(move |origin| Origin {
            operand,
            member: joined_name(member.as_ref(), origin.member.as_ref()),
            ..origin.clone()
        })
    }

    pub fn has_properties(&self) -> bool {
        let inherited = self.inherited.iter().flat_map(|inherited| inherited.origins.items());
        let own = self.figures.iter().map(|element| &element.properties);
        own.chain(inherited.map(|origin| &origin.properties)).any(|properties| !properties.as_slice().is_empty())
    }

    pub fn set(&mut self, k: usize, numbers: Vec<u32>) {
        self.numbers.resize(self.numbers.len().max(k + 1), Vec::new());
        self.numbers[k] = numbers;
    }

    /// Updates the labels after the cells of dimension `k` were renumbered. The new numbers must rise in order of first
    /// appearance, with `NONE` for a dropped cell.
    pub fn follow(&mut self, k: usize, new_numbers: &[u32]) {
        let mut numbers = Vec::new();
        for (old, &new) in new_numbers.iter().enumerate() {
            if new != NONE && new as usize == numbers.len() {
                numbers.push(self.number(k, old));
            }
        }
        self.set(k, numbers);
    }
}

/// The name of a model within another, either of which may have none.
pub fn joined_name(outer: Option<&Arc<str>>, inner: Option<&Arc<str>>) -> Option<Arc<str>> {
    match (outer, inner) {
        (Some(outer), Some(inner)) => Some(format!("{outer}/{inner}").into()),
        (only, None) | (None, only) => only.cloned(),
    }
}
