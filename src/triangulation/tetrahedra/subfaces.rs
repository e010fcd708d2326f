//! Cuts each facet into subfaces: the Delaunay triangles of its corners and of the vertices that split its segments.

use super::facet_mesh::FacetMesh;
use super::plc::{Facet, Plc, PlcSegment, WallId};
use super::segments::SplitSegments;
use super::simplex::{EdgeKey, Point, VertexId};
use crate::base::{Budget, Lists, Result};
use crate::complex::sides;

/// A triangle of a facet, oriented as the facet.
#[derive(Clone, Copy)]
pub struct Subface {
    pub corners: [VertexId; 3],
    pub wall: WallId,
    /// The cells behind it and in front of it.
    pub cells: [u32; 2],
}

/// For each facet, its triangles now. If there are `earlier` ones, the diagonals of the bent facets among them are
/// segments, so what lies between two segments is flat.
pub fn cut_facets(
    plc: &Plc,
    earlier: Option<&Lists<[VertexId; 3]>>,
    segments: &SplitSegments,
    points: &[Point],
    budget: &Budget,
) -> Result<Lists<[VertexId; 3]>> {
    let middle = |side: [VertexId; 2]| segments.splits.get(&EdgeKey::new(side)).copied();
    let is_constraint = |edge: EdgeKey| segments.pieces.contains_key(&edge) || segments.splits.contains_key(&edge);
    Lists::try_par_build(plc.facets.len(), budget, |facet, list| {
        let triangles = &earlier.unwrap_or(&plc.triangles)[facet];
        let mut split: Vec<_> =
            triangles.iter().flat_map(|ring| sides(ring)).filter(|&side| middle(side).is_some()).collect();
        if triangles.len() <= 1 && split.is_empty() {
            list.extend_from_slice(triangles);
            return Ok(());
        }
        let facet = Facet { is_bent: plc.facets[facet].is_bent && earlier.is_none(), ..plc.facets[facet] };
        let mut mesh = FacetMesh::new(&facet, triangles, points, plc.metric, &is_constraint, budget)?;
        while let Some([a, b]) = split.pop() {
            if let Some(vertex) = middle([a, b]) {
                mesh.split([a, b], vertex)?;
                split.extend([[a, vertex], [vertex, b]]);
            }
        }
        list.extend(mesh.into_triangles());
        Ok(())
    })
}

/// The edges inside the bent facets. Unlike those of a flat facet, they need not be edges of the constrained Delaunay
/// tetrahedra, so they must be recovered as segments.
pub fn bent_diagonals(plc: &Plc, triangles: &Lists<[VertexId; 3]>, segments: &SplitSegments) -> Vec<PlcSegment> {
    let bent = plc.facets.iter().zip(triangles.iter()).filter(|(facet, _)| facet.is_bent).flat_map(|(_, own)| own);
    let edges = bent.flat_map(|triangle| sides(triangle)).filter(|[a, b]| a < b).map(EdgeKey);
    let diagonals = edges.filter(|edge| !segments.pieces.contains_key(edge));
    diagonals.map(|ends| PlcSegment { ends, is_border: false, is_pinched: false }).collect()
}

pub fn subfaces(plc: &Plc, triangles: &Lists<[VertexId; 3]>) -> Vec<Subface> {
    let of_facet = |wall: WallId| {
        triangles[wall].iter().map(move |&corners| Subface { corners, wall, cells: plc.facets[wall].cells })
    };
    WallId::range(0..plc.facets.len()).flat_map(of_facet).collect()
}
