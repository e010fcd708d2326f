//! The arrangement of faces.
//!
//! Faces become triangles (`mesh`), each of which finds the few that it may meet (`bucket`). What is within the
//! tolerance is made to touch (`snap`), and the rest is cut exactly (`cut`); both lay their triangles in a `mosaic`,
//! and take turns in `rounds`.
//! Then the `atoms` between the pieces are found and labelled, and any complex can be drawn from them (`extract`).

mod atoms;
mod bucket;
mod cut;
mod dangling;
mod extract;
mod mesh;
mod mosaic;
mod rounds;
mod snap;

use super::{Extract, Extraction, Holdings, Scene, Subdivision, Warning};
use crate::base::{Budget, Result};
use crate::complex::Signed;
use atoms::Atoms;
use mesh::{Mesh, Rings};
use rounds::{Precision, Resolved, resolve};
use rustc_hash::FxHashSet;

pub enum Outcome {
    Cut(Box<dyn Subdivision>),
    /// These regions' faces are no closed chain, so their winding numbers mean nothing.
    Open(Vec<u32>),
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
    /// The covers whose triangles join into one face only where they are flat.
    creased: FxHashSet<u32>,
    warnings: Vec<Warning>,
}

/// Takes no `Rule::Enclosed` region, and reads `Rule::Surface` as `Rule::NonZero`.
pub fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Outcome> {
    let asked = Precision { tolerance, noise: 8.0 * f64::EPSILON * scene.points.largest_coordinate() };
    let (mesh, warp) = mesh::triangulate_faces(scene, tolerance, budget)?;
    let Resolved { cut, mut rings, precision, settled, snapped, tangled } = resolve(mesh, asked, budget)?;
    let mut atoms = match atoms::find(scene, &cut, &rings, budget)? {
        Ok(atoms) => atoms,
        Err(open) => return Ok(Outcome::Open(open)),
    };
    let mut mesh = cut.mesh;
    let mut warnings = Vec::new();
    if !settled {
        rings = atoms::mend(&mut mesh, &mut atoms, tolerance, budget)?;
        let warning =
            "some features are about as large as the tolerance and stay apart; a smaller or larger one may settle them";
        warnings.extend(precision.snaps().then(|| Warning::new(warning, &[], "")));
    }
    let sturdy = settled && !snapped && warp.twisted.is_empty() && tolerance > 64.0 * (precision.noise + warp.slight);
    let creased = creased_covers(&mesh, &warp.twisted, tangled);
    let space = Space { mesh, rings, atoms, precision, slight_warp: warp.slight, sturdy, creased, warnings };
    Ok(Outcome::Cut(Box::new(space)))
}

/// The covers with a `twisted` face that was cut, or with one of the `creased` faces.
fn creased_covers(mesh: &Mesh, twisted: &[u32], mut creased: FxHashSet<u32>) -> FxHashSet<u32> {
    if twisted.is_empty() && creased.is_empty() {
        return creased;
    }
    let cut = mesh.faces_at(|vertex| vertex as usize >= mesh.given);
    creased.extend(cut.filter(|face| twisted.binary_search(face).is_ok()));
    let is_creased =
        |&cover: &u32| mesh.covers.faces(Signed::new(cover, true)).any(|face| creased.contains(&(face.cell() as u32)));
    mesh.triangles.iter().map(|triangle| triangle.cover).filter(is_creased).collect()
}

impl Subdivision for Space {
    fn regions(&self) -> &Holdings {
        &self.atoms.regions
    }

    fn walls(&self) -> &[[u32; 2]] {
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
