//! Cuts a finished mesh along the sides of a tile, with no snapping.

use super::broad_phase::BroadPhase;
use super::invariants::{Invariants, check_radial_edges};
use super::mesh::{Triangle, VertexId};
use super::rounds::{ResolvedMesh, SnapPrecision, resolve};
use super::{Space, atoms};
use crate::arrangement::Scene;
use crate::base::{Budget, Code, Error, Result};

/// The last eight points and six faces of the `scene` are the tile's, and are not yet in the mesh.
pub fn cut_along_sides(space: Space, scene: &Scene, budget: &Budget) -> Result<Space> {
    let mut mesh = space.mesh;
    let first_corner = scene.points.len() - 8;
    let first_vertex = mesh.points.len();
    mesh.points.extend_from_slice(&scene.points.as_arrays()[first_corner..]);
    for side in scene.faces.len() - 6..scene.faces.len() {
        let corner = |at: usize| VertexId::new(first_vertex + scene.faces.items_of(side)[at] as usize - first_corner);
        let halves = [[0, 1, 2], [0, 2, 3]].map(|half| Triangle { corners: half.map(corner), source: side as u32 });
        mesh.triangles.extend(halves);
    }
    if mesh.weld(0.0, budget)? {
        mesh.drop_collapsed();
    }
    let radial_edges = mesh.merge_duplicates(budget)?;
    let exact = SnapPrecision { tolerance: 0.0, ..space.precision };
    let broad_phase = BroadPhase::new(&mesh, &radial_edges, 0.0, budget)?;
    let ResolvedMesh { cut, mut radial_edges, .. } =
        resolve(mesh, radial_edges, broad_phase, exact, false, Invariants::new(scene), budget)?;
    let Ok(mut atoms) = atoms::find(scene, &cut, &radial_edges, budget)? else {
        let detail =
            "a solid has slivers as thin as the tolerance, and cannot be cut by `tile`; try another `tolerance`";
        return Err(Error::new(Code::OpenBoundary, detail));
    };
    let mut mesh = cut.mesh;
    atoms::remove_degeneracies(&mut mesh, &mut radial_edges, &mut atoms, exact, budget)?;
    check_radial_edges("the cut along the tile", &mesh, &radial_edges);
    // A side may have cut off a cell that is thinner than the tolerance.
    Ok(Space { mesh, radial_edges, atoms, is_tiled: true, cells_exceed_warp: false, ..space })
}
