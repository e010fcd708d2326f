//! Tetrahedra that fill the solids of a complex and keep its faces.
//!
//! It takes a complex from an arrangement, whose faces meet only in whole edges and vertices. It gives the constrained
//! Delaunay tetrahedralisation (CDT), refined if that is asked for. Every vertex is an `f64` from the moment that it is
//! made, and every tetrahedron is positive by an exact test on those coordinates.
//!
//! | Stage | Job |
//! | --- | --- |
//! | [`plc`] | Lists the facets and segments that must be kept. |
//! | [`weighted`] | Builds the [`delaunay`] tetrahedra of their vertices, with tiny weights that break ties. |
//! | [`segments`] | Splits the segments until they are made of Delaunay edges. |
//! | [`subfaces`] | Triangulates the facets with those vertices. |
//! | [`fill`] | Keeps the tetrahedra that no facet crosses, and closes the gaps by [`gift_wrap`]. |
//! | [`quality`] | Runs [`refinement`] and the removal of [`slivers`], as [`edit`]s in parallel [`sweep`]s. |
//!
//! Splitting segments and then recovering faces is the outline of Diazzi, Panozzo, Vaxman and Attene, "Constrained
//! Delaunay tetrahedrization: a robust and practical approach". They keep new vertices implicit and round at the end,
//! which can invert a tetrahedron. Here they are rounded first, and the weights keep the rounding from deciding anything.

mod constrained;
mod coplanar;
mod crossing;
mod delaunay;
mod edit;
mod facet_mesh;
mod fill;
mod flips;
mod gift_wrap;
mod insertion;
mod mesh;
mod plc;
mod quality;
mod refinement;
mod segments;
mod shape;
mod simplex;
mod slivers;
mod subfaces;
mod sweep;
mod weighted;

pub use delaunay::delaunay_tetrahedra;
pub use quality::TetQuality;

use crate::base::{Budget, Code, Error, Lists, Marks, NONE, Result};
use crate::complex::{Complex, Faces, Mesh, Signed};
use crate::geometry::Points;
use crate::geometry::vector::scale;
use constrained::constrained_delaunay;
use mesh::TetMesh;
use plc::{Plc, WallId};
use simplex::{HalfFace, TetId, face};
use weighted::TooClose;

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

/// The complex must have a solid. A vertex that is inside a solid and in no face is kept too.
///
/// Coplanar faces are triangulated as one, unless their `labels` differ. There is a label for each face, or for none.
pub fn tetrahedralise(
    complex: &Complex,
    labels: &[u32],
    quality: TetQuality,
    tolerance: f64,
    budget: &Budget,
) -> Result<Tetrahedra> {
    let plc = Plc::new(complex, labels, tolerance, budget)?;
    let mut mesh = constrained_delaunay(&plc, budget)?.map_err(|TooClose(place)| {
        let detail = "faces come so close to each other here that no tetrahedra in f64 fit between them; raise \
                      `tolerance`, so that they are joined";
        Error::new(Code::BadCoordinate, detail).at_point(&scale(place, 1.0 / plc.factor))
    })?;
    let warnings = quality.improve(&mut mesh, plc.factor, tolerance, budget)?.into_iter().collect();
    Ok(Tetrahedra { warnings, ..into_complex(mesh, plc.factor, budget)? })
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
