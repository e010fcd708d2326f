//! Cuts each facet into subfaces: the Delaunay triangles of its corners and of the vertices that split its segments.

use super::delaunay::Delaunay;
use super::facet_mesh::FacetMesh;
use super::plc::{Plc, WallId};
use super::segments::SplitSegments;
use super::simplex::{EdgeKey, VertexId};
use crate::base::{Budget, Lists, Result};
use crate::complex::sides;

/// A triangle of a facet, oriented as the facet.
#[derive(Clone, Copy)]
pub struct Subface {
    pub corners: [VertexId; 3],
    pub wall: WallId,
}

pub fn subfaces(plc: &Plc, segments: &SplitSegments, mesh: &Delaunay, budget: &Budget) -> Result<Vec<Subface>> {
    let middle = |side: [VertexId; 2]| segments.splits.get(&EdgeKey::new(side)).copied();
    let is_constraint = |edge: EdgeKey| segments.pieces.contains_key(&edge) || segments.splits.contains_key(&edge);
    let lists = Lists::try_par_build(plc.facets.len(), budget, |facet, list| {
        let wall = WallId::new(facet);
        let triangles = &plc.triangles[wall];
        let mut split: Vec<_> =
            triangles.iter().flat_map(|ring| sides(ring)).filter(|&side| middle(side).is_some()).collect();
        if triangles.len() <= 1 && split.is_empty() {
            list.extend(triangles.iter().map(|&corners| Subface { corners, wall }));
            return Ok(());
        }
        let mut cut =
            FacetMesh::new(&plc.facets[wall].plane, triangles, &mesh.points, &mesh.weights, &is_constraint, budget)?;
        while let Some([a, b]) = split.pop() {
            if let Some(vertex) = middle([a, b]) {
                cut.split([a, b], vertex)?;
                split.extend([[a, vertex], [vertex, b]]);
            }
        }
        list.extend(cut.into_triangles().into_iter().map(|corners| Subface { corners, wall }));
        Ok(())
    })?;
    Ok(lists.into_parts().1)
}
