//! Snaps and cuts in turn, until the triangles meet only in whole edges and vertices.

use super::bucket::Buckets;
use super::cut::Cut;
use super::mesh::{Mesh, Rings};
use super::snap::{self, Contacts, Diagonals};
use crate::base::{Budget, Result};
use rustc_hash::FxHashSet;

/// One round of snapping settles flush parts. Features about as large as the tolerance can need more, or never end.
const SNAP_ROUNDS: usize = 4;
/// Planes that nearly share a point or a line leave slivers when they are cut, which are snapped and cut again.
const CUT_ROUNDS: usize = 3;
/// So few may multiply for a round or two and still settle.
const FEW_CONTACTS: usize = 200;
/// A tolerance of this many times the noise undoes rounding and no more. The default is just below it.
const FINE: f64 = 1024.0;

#[derive(Clone, Copy)]
pub struct Precision {
    pub tolerance: f64,
    /// What a few roundings can do to a distance among these coordinates.
    pub noise: f64,
}

impl Precision {
    /// Below the noise a distance cannot be measured, and only exact contact counts.
    pub fn snaps(self) -> bool {
        self.tolerance > self.noise
    }

    /// How far snapping and rounding may have bent what was straight.
    pub fn slack(self) -> f64 {
        2.0 * self.tolerance + self.noise
    }

    fn finer(self) -> Option<Self> {
        let tolerance = FINE * self.noise;
        (tolerance < self.tolerance).then_some(Self { tolerance, ..self })
    }
}

pub struct Resolved {
    pub cut: Cut,
    pub rings: Rings,
    /// That of the last round.
    pub precision: Precision,
    /// Nothing is within the tolerance of anything else, so rounding has done no harm.
    pub settled: bool,
    /// The tolerance has bent something.
    pub snapped: bool,
    /// The faces of the scene on which snapping was given up.
    pub tangled: FxHashSet<u32>,
}

pub fn resolve(mut mesh: Mesh, precision: Precision, budget: &Budget) -> Result<Resolved> {
    let tolerance = precision.tolerance;
    let (mut snaps, mut cuts, mut first_contacts) = (0, 0, 0);
    let (mut snapped, mut may_land) = (false, true);
    loop {
        let rings = mesh.merge_duplicates(budget)?;
        let buckets = Buckets::fill(&mesh, &rings, tolerance, budget)?;
        let contacts =
            if precision.snaps() { Contacts::find(&mesh, &buckets, tolerance, budget)? } else { Contacts::default() };
        // What touches exactly needs no snapping, and the cut makes fewer pieces of it.
        let touching = contacts.are_exact(&mesh);
        let hopeless = snaps >= 2 && contacts.len() > 2 * first_contacts + FEW_CONTACTS;
        if let Some(finer) = precision.finer().filter(|_| hopeless && !touching) {
            let vertices = contacts.vertices();
            return give_up(mesh, &vertices, finer, budget);
        }
        if touching || snaps == SNAP_ROUNDS {
            let cut = Cut::new(mesh, &buckets, budget)?;
            let slivers = if precision.snaps() { cut.sliver_vertices(tolerance, budget)? } else { Vec::new() };
            let settled = precision.snaps() && touching && slivers.is_empty();
            cuts += 1;
            if let Some(finer) = precision.finer().filter(|_| !settled && cuts == CUT_ROUNDS) {
                return give_up(cut.mesh, &[slivers, contacts.vertices()].concat(), finer, budget);
            }
            if settled || cuts == CUT_ROUNDS || !precision.snaps() {
                drop(buckets);
                let (rings, tangled) = (cut.rings(rings, budget)?, FxHashSet::default());
                return Ok(Resolved { cut, rings, precision, settled, snapped, tangled });
            }
            (mesh, snaps, may_land) = (cut.mesh, 0, false);
        } else if !(std::mem::take(&mut may_land)
            && snap::land(&mut mesh, &contacts, tolerance, precision.noise, budget)?)
        {
            first_contacts = if snaps == 0 { contacts.len() } else { first_contacts };
            // Later rounds keep every edge, which is what lets them settle.
            let diagonals = if snaps + cuts == 0 {
                Diagonals::find(&mesh, &rings, &contacts, tolerance, budget)?
            } else {
                Diagonals::default()
            };
            snap::imprint(&mut mesh, &buckets, &diagonals, contacts, tolerance, budget)?;
            snaps += 1;
        }
        mesh.weld(tolerance, budget)?;
        snapped = true;
    }
}

/// Among features as large as the tolerance, each snap can make more contacts than it mends. What has closed stays
/// closed, and the rest is finished at a `finer` precision, which has none that is finer still.
fn give_up(mut mesh: Mesh, vertices: &[u32], finer: Precision, budget: &Budget) -> Result<Resolved> {
    let mut marked = vec![false; mesh.points.len()];
    vertices.iter().for_each(|&vertex| marked[vertex as usize] = true);
    let tangled = mesh.faces_at(|vertex| marked[vertex as usize]).collect();
    mesh.weld(finer.tolerance, budget)?;
    Ok(Resolved { settled: false, snapped: true, tangled, ..resolve(mesh, finer, budget)? })
}
