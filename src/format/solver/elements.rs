//! The top cells of an answer as oriented triangles or tetrahedra, with the facets between them.

use crate::base::index::index_type;
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::complex::transposed;
use crate::format::export::ExportMesh;
use crate::geometry::predicates::{orient2d, orient3d};
use crate::geometry::vector::{drop_axis, ordered_bits};
use crate::geometry::{Bounds, Sign};
use smallvec::SmallVec;

index_type! {
    /// A triangle or a tetrahedron, by its number among the top cells.
    pub struct ElementId;
}

index_type! {
    /// An edge of the triangles or a face of the tetrahedra, by its number in the complex.
    pub struct ElementFacetId;
}

/// The vertices of an element or a facet.
pub type SimplexCorners = SmallVec<[u32; 4]>;

/// For each corner of an element, the corners of the facet opposite it, in the order that faces outwards.
const TRIANGLE_FACETS: [&[usize]; 3] = [&[1, 2], &[2, 0], &[0, 1]];
const TETRAHEDRON_FACETS: [&[usize]; 4] = [&[1, 2, 3], &[0, 3, 2], &[0, 1, 3], &[0, 2, 1]];

pub struct Elements<'a> {
    pub export: &'a ExportMesh,
    /// The vertices of each element. A triangle in space turns as its face does, and any other element is positive.
    pub corners: Lists<u32>,
    /// For each facet, the elements that have it.
    cofacets: Lists<ElementId>,
}

impl<'a> Elements<'a> {
    /// `format` names the format in an error.
    pub fn new(export: &'a ExportMesh, is_in_space: bool, format: &str, budget: &Budget) -> Result<Self> {
        require_simplices(export, format)?;
        let (corners, cofacets) = if export.dimension == 3 {
            let corners = budget.map(export.shells.len(), |solid| tetrahedron(export, solid))?;
            let faces = export.shells.map(|face| face.cell() as u32);
            (Lists::uniform(4, corners.into_flattened()), transposed(&faces, export.faces.len()))
        } else {
            let corners = budget.map(export.faces.len(), |face| triangle(export, face, is_in_space))?;
            (Lists::uniform(3, corners.into_flattened()), transposed(&export.face_edges, export.edges.len()))
        };
        Ok(Self { export, corners, cofacets: cofacets.map(|&element| ElementId(element)) })
    }

    pub fn len(&self) -> usize {
        self.corners.len()
    }

    pub fn facet_count(&self) -> usize {
        self.cofacets.len()
    }

    /// One on the boundary and two inside. An edge in space may have more, and a loose facet has none.
    pub fn at(&self, facet: ElementFacetId) -> &[ElementId] {
        &self.cofacets[facet]
    }

    pub fn vertices(&self, facet: ElementFacetId) -> &[u32] {
        if self.export.dimension == 3 { self.export.faces.items_of(facet.index()) } else { &self.export.edges[facet] }
    }

    /// The vertices of a facet, in the order that faces out of `element`.
    pub fn facing_out(&self, facet: ElementFacetId, element: ElementId) -> SimplexCorners {
        let facets = if self.export.dimension == 3 { &TETRAHEDRON_FACETS[..] } else { &TRIANGLE_FACETS[..] };
        let vertices = self.vertices(facet);
        let corners = &self.corners[element];
        let opposite = corners.iter().position(|corner| !vertices.contains(corner)).unwrap_or_default();
        facets[opposite].iter().map(|&corner| corners[corner]).collect()
    }

    /// The cells that bound a facet: the edges of a face, or the ends of an edge.
    pub fn ridges(&self, facet: ElementFacetId) -> &[u32] {
        if self.export.dimension == 3 { &self.export.face_edges[facet] } else { &self.export.edges[facet] }
    }

    pub fn point(&self, vertex: u32) -> [f64; 3] {
        self.export.points[vertex as usize]
    }

    pub fn bounds<'v>(&self, vertices: impl IntoIterator<Item = &'v u32>) -> Bounds<3> {
        Bounds::of(vertices.into_iter().map(|&vertex| self.point(vertex)))
    }

    /// Sorts sets of vertices by their boxes, x first. What is numbered in this order keeps its number in a finer mesh.
    pub fn box_order<'v>(&self, vertices: impl IntoIterator<Item = &'v u32>) -> [[i64; 3]; 2] {
        let Bounds { min, max } = self.bounds(vertices);
        [min, max].map(|corner| corner.map(|coordinate| ordered_bits(coordinate + 0.0)))
    }
}

fn require_simplices(export: &ExportMesh, format: &str) -> Result<()> {
    let ExportMesh { dimension, faces, shells, points, .. } = export;
    let refusal = |fault: &str, remedy: &str| {
        let detail = format!("{format} holds triangles or tetrahedra, and this answer has {fault}; {remedy}");
        Error::new(Code::DimensionMismatch, detail)
    };
    let is_triangle = |face: usize| faces.loop_range(face).len() == 1 && faces.items_of(face).len() == 3;
    let place = |face: usize| faces.items_of(face).first().map_or([0.0; 3], |&vertex| points[vertex as usize]);
    match dimension {
        2 if !faces.is_empty() => {
            if let Some(face) = (0..faces.len()).find(|&face| !is_triangle(face)) {
                let remedy = "ask for a triangulation of the model";
                return Err(refusal("other faces", remedy).at_point(&place(face)));
            }
        }
        3 if !shells.is_empty() => {
            for shell in shells.iter() {
                if shell.len() != 4 || !shell.iter().all(|face| is_triangle(face.cell())) {
                    let remedy = "ask for a triangulation of the model with `tetrahedra=true`";
                    let point = shell.first().map_or([0.0; 3], |face| place(face.cell()));
                    return Err(refusal("other solids", remedy).at_point(&point));
                }
            }
        }
        _ => return Err(refusal("none", "ask for a triangulation of a model that encloses something")),
    }
    Ok(())
}

fn triangle(export: &ExportMesh, face: usize, is_in_space: bool) -> [u32; 3] {
    let ring = export.faces.items_of(face);
    let [a, b, c] = [ring[0], ring[1], ring[2]];
    let point = |vertex: u32| drop_axis(export.points[vertex as usize], 2);
    if !is_in_space && orient2d(point(a), point(b), point(c)) == Sign::Negative { [a, c, b] } else { [a, b, c] }
}

fn tetrahedron(export: &ExportMesh, solid: usize) -> [u32; 4] {
    let [base, side] = [0, 1].map(|face| export.faces.items_of(export.shells[solid][face].cell()));
    let [a, b, c] = [base[0], base[1], base[2]];
    let apex = side.iter().copied().find(|vertex| !base.contains(vertex)).unwrap_or(a);
    let point = |vertex: u32| export.points[vertex as usize];
    if orient3d(point(a), point(b), point(c), point(apex)) == Sign::Negative {
        [a, c, b, apex]
    } else {
        [a, b, c, apex]
    }
}
