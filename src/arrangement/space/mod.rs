//! The arrangement of faces.
//!
//! Faces become triangles (`mesh`), each of which finds the few that it may meet (`bucket`). What is within the
//! tolerance is made to touch (`snap`), and the rest is cut exactly (`cut`); both lay their triangles in a `mosaic`.
//! Then the `atoms` between the pieces are found and labelled, and any complex can be drawn from them (`extract`).

mod atoms;
mod bucket;
mod cut;
mod extract;
mod mesh;
mod mosaic;
mod snap;

use super::{Extract, Extraction, Scene, Subdivision};
use crate::base::{Budget, Lists, Result};
use crate::complex::Signed;
use atoms::Atoms;
use bucket::{Buckets, View};
use cut::Cut;
use mesh::{Mesh, Rings};
use rustc_hash::FxHashSet;
use snap::Contacts;

/// One round of snapping settles flush parts. Features about as large as the tolerance can need more, or never end.
const SNAP_ROUNDS: usize = 4;
/// Planes that nearly share a point or a line leave slivers when they are cut, which are snapped and cut again.
const CUT_ROUNDS: usize = 3;

pub enum Outcome {
    Cut(Box<dyn Subdivision>),
    /// These regions' faces are no closed chain, so their winding numbers mean nothing.
    Open(Vec<u32>),
}

#[derive(Clone, Copy)]
struct Precision {
    tolerance: f64,
    /// What a few roundings can do to a distance among these coordinates.
    noise: f64,
}

impl Precision {
    /// Below the noise a distance cannot be measured, and only exact contact counts.
    fn snaps(self) -> bool {
        self.tolerance > self.noise
    }

    /// How far snapping and rounding may have bent what was straight.
    fn slack(self) -> f64 {
        2.0 * self.tolerance + self.noise
    }
}

struct Space {
    mesh: Mesh,
    rings: Rings,
    atoms: Atoms,
    precision: Precision,
    /// The furthest that an input face which counts as flat strays from its plane.
    slight_warp: f64,
    /// Every cell is far thicker than any face is bent.
    sturdy: bool,
    /// The covers with a twisted face that was cut.
    creased: FxHashSet<u32>,
    warnings: Vec<String>,
}

/// Takes no `Rule::Enclosed` region, and reads `Rule::Surface` as `Rule::NonZero`.
pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Outcome> {
    let precision = Precision { tolerance, noise: 8.0 * f64::EPSILON * scene.points.largest_coordinate() };
    let (mesh, warp) = mesh::triangulate_faces(scene, tolerance, budget)?;
    let Resolved { cut, mut rings, views, settled, snapped } = resolve(mesh, precision, budget)?;
    let mut atoms = match atoms::find(scene, &cut, &rings, &views, budget)? {
        Ok(atoms) => atoms,
        Err(open) => return Ok(Outcome::Open(open)),
    };
    let mut mesh = cut.mesh;
    let mut warnings = Vec::new();
    if !settled {
        rings = atoms::mend(&mut mesh, &mut atoms, tolerance, budget)?;
        let warning =
            "some features are about as large as the tolerance and stay apart; a smaller or larger one may settle them";
        warnings.extend(precision.snaps().then(|| warning.to_owned()));
    }
    let sturdy = settled && !snapped && warp.twisted.is_empty() && tolerance > 64.0 * (precision.noise + warp.slight);
    let creased = creased_covers(&mesh, &warp.twisted);
    Ok(Outcome::Cut(Box::new(Space {
        mesh,
        rings,
        atoms,
        precision,
        slight_warp: warp.slight,
        sturdy,
        creased,
        warnings,
    })))
}

struct Resolved {
    cut: Cut,
    rings: Rings,
    /// Of the triangles before the cut.
    views: Vec<View>,
    /// Nothing is within the tolerance of anything else, so rounding has done no harm.
    settled: bool,
    /// The tolerance has bent something.
    snapped: bool,
}

fn resolve(mut mesh: Mesh, precision: Precision, budget: &Budget) -> Result<Resolved> {
    let tolerance = precision.tolerance;
    let (mut snaps_left, mut cuts_left, mut may_land) = (SNAP_ROUNDS, CUT_ROUNDS, true);
    let mut snapped = false;
    loop {
        let rings = mesh.merge_duplicates(budget)?;
        let buckets = Buckets::fill(&mesh, &rings, tolerance, budget)?;
        let contacts =
            if precision.snaps() { Contacts::find(&mesh, &buckets, tolerance, budget)? } else { Contacts::default() };
        if !contacts.is_empty() && snaps_left > 0 {
            let landed =
                std::mem::take(&mut may_land) && snap::land(&mut mesh, &contacts, tolerance, precision.noise, budget)?;
            if !landed {
                snap::imprint(&mut mesh, &buckets, contacts, tolerance, budget)?;
                snaps_left -= 1;
            }
        } else {
            let cut = Cut::new(mesh, &buckets, budget)?;
            let settled = precision.snaps() && contacts.is_empty() && !cut.has_slivers(tolerance);
            cuts_left -= 1;
            if settled || cuts_left == 0 || !precision.snaps() {
                return Ok(Resolved { rings: cut.rings(rings, budget)?, cut, views: buckets.views, settled, snapped });
            }
            (mesh, snaps_left, may_land) = (cut.mesh, SNAP_ROUNDS, false);
        }
        mesh.weld(tolerance, budget)?;
        snapped = true;
    }
}

fn creased_covers(mesh: &Mesh, twisted: &[u32]) -> FxHashSet<u32> {
    if twisted.is_empty() {
        return FxHashSet::default();
    }
    let faces = |cover: u32| mesh.covers.faces(Signed::new(cover, true)).map(|face| face.cell() as u32);
    let pieces =
        mesh.triangles.iter().filter(|triangle| triangle.corners.iter().any(|&corner| corner as usize >= mesh.given));
    let cut: FxHashSet<u32> =
        pieces.flat_map(|piece| faces(piece.cover)).filter(|face| twisted.binary_search(face).is_ok()).collect();
    mesh.triangles
        .iter()
        .map(|triangle| triangle.cover)
        .filter(|&cover| faces(cover).any(|face| cut.contains(&face)))
        .collect()
}

impl Subdivision for Space {
    fn regions(&self) -> &Lists<u32> {
        &self.atoms.regions
    }

    fn walls(&self) -> &[[u32; 2]] {
        &self.atoms.walls
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        extract::extract(self, extraction, budget)
    }
}
