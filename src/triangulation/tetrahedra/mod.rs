//! Tetrahedra that fill the solids of a complex and keep its faces.
//!
//! It takes a complex from an arrangement, whose faces meet only in whole edges and vertices. It gives the constrained
//! Delaunay tetrahedralisation (CDT), refined if that is asked for. Every vertex is an `f64` from the moment that it is
//! made, and every tetrahedron is positive by an exact test on those coordinates.
//!
//! | Stage | Job |
//! | --- | --- |
//! | [`plc`] | Lists the facets and segments of the [`walls`]. |
//! | [`delaunay`] | Tetrahedralises their vertices, in a [`metric`] that breaks ties. |
//! | [`segments`] | Splits the segments until they are made of Delaunay edges. |
//! | [`subfaces`] | Triangulates the facets with those vertices. |
//! | [`fill`] | Keeps the tetrahedra that no facet crosses, and closes the gaps by [`gift_wrap`]. |
//! | [`quality`] | Runs [`refinement`] and the removal of [`slivers`], as [`edit`]s in parallel [`sweep`]s. |
//!
//! Splitting segments and then recovering faces is the outline of Diazzi, Panozzo, Vaxman and Attene, "Constrained
//! Delaunay tetrahedrization: a robust and practical approach". They keep new vertices implicit and round at the end,
//! which can invert a tetrahedron. Here they are rounded first, and the metric keeps the rounding from deciding
//! anything.

mod crossing;
mod delaunay;
mod edit;
mod facet_mesh;
mod fill;
mod flips;
mod gift_wrap;
mod insertion;
mod mesh;
mod metric;
mod plc;
mod quality;
mod refinement;
mod segments;
mod shape;
mod simplex;
mod slivers;
mod subfaces;
mod sweep;
mod walls;

pub use delaunay::delaunay_tetrahedra;
pub use quality::TetQuality;
pub use segments::Setback;

use super::insertion_order;
use crate::base::{Budget, Lists, Marks, NONE, Result};
use crate::complex::{Complex, Faces, Mesh, Signed};
use crate::geometry::Points;
use crate::geometry::vector::scale;
use delaunay::Delaunay;
use fill::{Unfilled, fill};
use mesh::TetMesh;
use plc::{FAR_CORNERS, Plc, WallId};
use segments::SplitSegments;
use simplex::{HalfFace, TetId, VertexId, face};
use subfaces::{bent_diagonals, cut_facets, subfaces};

/// How many tetrahedra the splitting of segments may look at or make before it gives up. A split takes about 50.
const SPLIT_WORK_PER_VERTEX: usize = 400;
const SPARE_SPLIT_WORK: usize = 3_000_000;

/// A complex of tetrahedra, and where its cells lie in the complex that it was made from.
#[derive(Default)]
pub struct Tetrahedra {
    pub complex: Complex,
    /// For each tetrahedron, its solid.
    pub solids: Vec<u32>,
    /// For each triangle, one of the faces that were triangulated with it, or `NONE` if it is inside a solid.
    pub faces: Vec<u32>,
    pub warnings: Vec<String>,
}

/// Solids that are to be filled.
#[derive(Clone, Copy)]
pub struct Solids<'a> {
    /// It must have a solid. A vertex that is inside one and in no face is kept too.
    pub complex: &'a Complex,
    /// Coplanar faces are triangulated as one, unless their labels differ. There is one for each face, or for none.
    pub labels: &'a [u32],
    pub tolerance: f64,
}

/// With `may_give_up`, it stops if the walls need very many new vertices.
pub fn tetrahedralise(
    Solids { complex, labels, tolerance }: Solids,
    quality: TetQuality,
    may_give_up: bool,
    budget: &Budget,
) -> Result<Result<Tetrahedra, Setback>> {
    let plc = Plc::new(complex, labels, tolerance, budget)?;
    let allowance = if may_give_up { SPARE_SPLIT_WORK + SPLIT_WORK_PER_VERTEX * plc.points.len() } else { usize::MAX };
    let mut mesh = match constrained_delaunay(&plc, allowance, budget)? {
        Ok(mesh) => mesh,
        Err(Setback::TooClose(place)) => return Ok(Err(Setback::TooClose(scale(place, 1.0 / plc.factor)))),
        Err(Setback::TooManySplits) => return Ok(Err(Setback::TooManySplits)),
    };
    let warnings = quality.improve(&mut mesh, plc.factor, tolerance, budget)?.into_iter().collect();
    Ok(Ok(Tetrahedra { warnings, ..into_complex(mesh, plc.factor, budget)? }))
}

fn constrained_delaunay<'a>(plc: &'a Plc, allowance: usize, budget: &Budget) -> Result<Result<TetMesh<'a>, Setback>> {
    let mut delaunay = Delaunay::of_first_four(plc.points.clone(), Some(plc.metric));
    for index in insertion_order(&plc.points[FAR_CORNERS..]) {
        delaunay.insert(VertexId(index + FAR_CORNERS as u32), delaunay.newest(), budget)?;
    }
    let mut segments = SplitSegments::new(plc.points.len(), allowance);
    // The borders go first, since the vertices on them decide the diagonals.
    if let Err(setback) = segments.recover(&plc.segments, &mut delaunay, budget)? {
        return Ok(Err(setback));
    }
    let mut triangles = cut_facets(plc, None, &segments, &delaunay.points, budget)?;
    let diagonals = bent_diagonals(plc, &triangles, &segments);
    if !diagonals.is_empty() {
        if let Err(setback) = segments.recover(&diagonals, &mut delaunay, budget)? {
            return Ok(Err(setback));
        }
        triangles = cut_facets(plc, Some(&triangles), &segments, &delaunay.points, budget)?;
    }
    let subfaces = subfaces(plc, &triangles);
    Ok(match fill(&plc.metric, &subfaces, &delaunay, budget)? {
        Ok(tets) => Ok(TetMesh::new(plc, delaunay.points, tets, &segments)),
        Err(Unfilled(vertex)) => Err(Setback::TooClose(delaunay.points[vertex])),
    })
}

/// Numbers the vertices, triangles and tetrahedra that are in use. A triangle faces away from the lower of its solids.
fn into_complex(mesh: TetMesh, factor: f64, budget: &Budget) -> Result<Tetrahedra> {
    let TetMesh { tets, points, facets, .. } = mesh;
    let alive = || TetId::range(0..tets.len()).filter(|&tet| tets[tet].cell != NONE);
    let used = Marks::new(points.len());
    alive().flat_map(|tet| tets[tet].corners).for_each(|corner| used.set(corner.0));
    let used = used.numbering(budget)?;
    let mut triangles = Vec::with_capacity(2 * tets.len());
    let mut faces = Vec::with_capacity(2 * tets.len());
    let mut signed = vec![Signed(NONE); 4 * tets.len()];
    for number in alive() {
        budget.tick(number.index())?;
        let tet = &tets[number];
        for (slot, beyond) in tet.neighbours.into_iter().enumerate() {
            if beyond == HalfFace::NONE || (tet.cell, number) < (tets[beyond.tet()].cell, beyond.tet()) {
                let outwards = Signed::new(triangles.len() as u32, true);
                signed[number.half_face(slot)] = outwards;
                if beyond != HalfFace::NONE {
                    signed[beyond] = outwards.reversed();
                }
                let [a, b, c] = face(tet.corners, slot).map(|corner| used.number(corner.0));
                triangles.push([a, c, b]);
                faces.push(if tet.walls[slot] == WallId::NONE { NONE } else { facets[tet.walls[slot]].face });
            }
        }
    }
    signed.retain(|side| side.0 != NONE);
    let solids = alive().map(|tet| tets[tet].cell).collect();
    drop(tets);
    let points = Points::from_arrays(used.select(budget, |vertex| scale(points[vertex as usize], 1.0 / factor))?);
    let mesh = Mesh {
        vertex_count: points.len(),
        edges: Vec::new(),
        faces: Faces::from_rings(Lists::uniform(3, triangles.into_flattened())),
        solids: vec![Lists::uniform(4, signed)],
    };
    Ok(Tetrahedra { complex: Complex { points, cells: mesh.into_cells(budget)? }, solids, faces, warnings: Vec::new() })
}
