//! The arrangement of faces in space.
//!
//! It takes a scene of polygons that may overlap and cross in any way, and finds the atoms: the connected volumes
//! between them. The outline is that of the mesh arrangements of Zhou, Grinspun, Zorin and Jacobson: resolve all
//! intersections exactly, find the cells, and label them by winding numbers. Snapping comes before that.
//!
//! | Stage | Job |
//! | --- | --- |
//! | [`mesh`] | Welds the points and triangulates the faces. |
//! | [`broad_phase`] | Finds the pairs of triangles that may meet. |
//! | [`snap`] | Makes what is within the tolerance share vertices, edges and triangles. |
//! | [`cut`] | Splits the triangles along their intersections, exactly. |
//! | [`atoms`] | Finds the volumes between the triangles, and the regions that hold each. |
//! | [`extract`] | Builds a complex with polygonal faces from any grouping of the atoms. |
//!
//! [`rounds`] runs `snap` and `cut` in turn, and says why that ends. Both retriangulate with [`face_cdt`].
//! [`invariants`] lists what holds between the stages, and checks it in debug builds.

mod atoms;
mod broad_phase;
mod cut;
mod dangling;
mod extract;
mod face_cdt;
#[cfg(test)]
mod fixtures;
mod invariants;
mod mesh;
mod rounds;
mod snap;
mod tile;

use super::bound::{self, snapping_limit};
use super::{Extract, Extraction, RegionMembership, Scene, Subdivision, Warning};
use crate::arrangement::{AtomId, RegionId};
use crate::base::{Budget, Result};
use atoms::SpaceAtoms;
use broad_phase::BroadPhase;
use invariants::Invariants;
use mesh::{RadialEdges, TriangleMesh, VertexDrift};
use rounds::{ResolvedMesh, SnapPrecision, resolve};
use rustc_hash::FxHashSet;

/// How far from one plane `simplify` lets the corners of a face be, in tolerances. A merged face moves by twice this
/// and its outline by once more, for which the bound has a reserve.
const COPLANARITY: f64 = 0.3;

/// What a core makes of a scene.
pub enum Outcome {
    Cut(Box<dyn Subdivision>),
    /// These regions' faces are no closed chain, so their winding numbers mean nothing.
    Open(Vec<RegionId>),
}

struct Space {
    mesh: TriangleMesh,
    radial_edges: RadialEdges,
    atoms: SpaceAtoms,
    precision: SnapPrecision,
    /// Simplifying may merge the faces whose corners are this near one plane, and the edges this near one line.
    coplanarity: f64,
    is_intermediate: bool,
    /// The sides of a tile have cut the mesh.
    is_tiled: bool,
    /// The furthest that an input face which counts as flat strays from its plane.
    slight_warp: f64,
    /// Every cell is far thicker than any face is bent, so merging triangles into faces cannot flatten a cell.
    cells_exceed_warp: bool,
    /// The sources that may be visibly bent. Their triangles are merged into a face only where they are coplanar.
    creased: FxHashSet<u32>,
    warnings: Vec<Warning>,
}

/// The scene must have no `Rule::Enclosed` region. `Rule::Surface` is read as `Rule::NonZero`.
pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Outcome> {
    let largest = scene.points.largest_coordinate();
    let precision = SnapPrecision { tolerance, noise: 8.0 * f64::EPSILON * largest };
    let drift = VertexDrift::new(snapping_limit(tolerance, largest), scene.drift.clone());
    let (mut mesh, warp) = mesh::triangulate_faces(scene, drift, tolerance, budget)?;
    let radial_edges = mesh.merge_duplicates(budget)?;
    let coplanarity = (COPLANARITY * tolerance).max(2.0 * precision.noise);
    let coplanar_sources = || {
        if !scene.may_merge_faces {
            return Ok(Vec::new());
        }
        mesh.coplanar_sources(&radial_edges, &scene.bounded, coplanarity, budget)
    };
    // Both have serial steps, so running them together keeps the threads busy.
    let (broad_phase, sources) =
        rayon::join(|| BroadPhase::new(&mesh, &radial_edges, tolerance, budget), coplanar_sources);
    sources?.into_iter().for_each(|(triangle, source)| mesh.triangles[triangle].source = source);
    let mut invariants = Invariants::new(scene);
    invariants.check("triangulating the faces", &mesh);
    let ResolvedMesh { cut, mut radial_edges, is_clean, has_snapped, left_apart } =
        resolve(mesh, radial_edges, broad_phase?, precision, scene.is_merge, invariants, budget)?;
    let mut atoms = match atoms::find(scene, &cut, &radial_edges, budget)? {
        Ok(atoms) => atoms,
        Err(open) => return Ok(Outcome::Open(open)),
    };
    let mut mesh = cut.mesh;
    if !is_clean {
        atoms::remove_degeneracies(&mut mesh, &mut radial_edges, &mut atoms, precision, budget)?;
        invariants::check_radial_edges("the cleanup", &mesh, &radial_edges);
    }
    let is_undisturbed = is_clean && !has_snapped && warp.twisted.is_empty();
    let most_drift = if has_snapped && !is_clean { Some(coplanarity) } else { None };
    let mut warnings = Vec::new();
    if let Some(place) = left_apart.first() {
        warnings.push(bound::left_apart(left_apart.len(), place));
    }
    let mut space = Space {
        coplanarity,
        is_intermediate: scene.is_intermediate,
        is_tiled: false,
        slight_warp: warp.slight,
        cells_exceed_warp: is_undisturbed && tolerance > 64.0 * (precision.noise + warp.slight),
        creased: creased_sources(&mesh, &warp.twisted, most_drift),
        warnings,
        mesh,
        radial_edges,
        atoms,
        precision,
    };
    if let Some(tiled) = scene.with_tile_sides() {
        space = tile::cut_along_sides(space, &tiled, budget)?;
        space.creased.extend(creased_sources(&space.mesh, &warp.twisted, None));
    }
    Ok(Outcome::Cut(Box::new(space)))
}

/// The sources with a `twisted` face that was cut or is no fan, or with a face that has drifted beyond `most_drift`.
fn creased_sources(mesh: &TriangleMesh, twisted: &[u32], most_drift: Option<f64>) -> FxHashSet<u32> {
    let mut creased = FxHashSet::default();
    if !twisted.is_empty() {
        let cut = mesh.faces_at(|vertex| vertex.index() >= mesh.input_point_count);
        creased.extend(cut.filter(|face| twisted.binary_search(face).is_ok()));
        creased.extend(mesh.faces_that_are_no_fans(twisted));
    }
    if let Some(most) = most_drift {
        creased.extend(mesh.faces_at(|vertex| mesh.drift.of(vertex) > most));
    }
    if creased.is_empty() {
        return creased;
    }
    let is_creased = |&source: &u32| mesh.source_faces.unoriented(source).any(|face| creased.contains(&face));
    mesh.triangles.iter().map(|triangle| triangle.source).filter(is_creased).collect()
}

impl Subdivision for Space {
    fn regions(&self) -> &RegionMembership {
        &self.atoms.regions
    }

    fn walls(&self) -> &[[AtomId; 2]] {
        &self.atoms.walls
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn dangling(&self, budget: &Budget) -> Result<super::Dangling> {
        dangling::dangling(self, budget)
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        extract::extract(self, extraction, budget)
    }
}
