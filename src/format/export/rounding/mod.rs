//! Rounds a mesh to the numbers of a file, so that no triangle is degenerate as written. In a closed surface, moreover,
//! no triangle crosses another, no two vertices are at one place, and each edge has two triangles.
//!
//! A *fault* is a triangle that is degenerate or crosses another. A *step* is the spacing of the file's numbers.
//!
//! 1. Round every vertex, and separate the solids that touch along an edge (`pinches`).
//! 2. Find the faults with exact predicates (`faults`). A clean mesh ends here.
//! 3. Mend each by a small edit (`mend`), and leave out the faulty shells that are thinner than rounding (`shells`).
//! 4. If faults remain, put their corners on a coarser grid, cut the surface along its crossings (`recut`), and start
//!    again.
//!
//! This is a heuristic, and is not proved to succeed. Faults that the last search still finds are reported with their
//! place.

mod discs;
mod edit_region;
mod faults;
mod losses;
mod mend;
mod neighbours;
mod parts;
mod pass;
mod pinches;
mod precision;
mod recut;
mod shells;
mod surface;
mod triangle;

pub use precision::Precision;

use crate::base::{Budget, Code, Result};
use crate::geometry::Point;
use losses::Losses;
use pass::RoundingPass;
use precision::REACH;
use surface::Surface;

/// The spacing of the coarser grid in each round of cutting, in steps.
const SPACINGS: [f64; 5] = [2.0, 2.0, 4.0, 4.0, 8.0];
/// Cutting is given up if the arrangement grows beyond this many cells for each triangle, plus `SPARE_RECUT_CELLS`.
const RECUT_CELLS: usize = 16;
const SPARE_RECUT_CELLS: usize = 20_000;

/// The triangles of one part of a file.
struct PartMesh {
    points: Vec<Point>,
    triangles: Vec<[u32; 3]>,
    closed: bool,
}

/// Returns no mesh if rounding the points is all that it takes.
///
/// A mesh that `is_arranged` crossed nowhere before it was rounded to `f64`. Any other keeps the crossings that it has.
fn round(
    mesh: PartMesh,
    precision: Precision,
    is_arranged: bool,
    budget: &Budget,
) -> Result<(Option<PartMesh>, Losses)> {
    let surface = Surface::new(mesh.points, mesh.triangles, mesh.closed, precision, budget)?;
    let mut best = RoundingPass::new(surface, is_arranged, budget)?;
    let mut failed_spacing = 0.0;
    for spacing in SPACINGS {
        if spacing == failed_spacing {
            continue;
        }
        let Some(&fault) = best.faulty.first().filter(|_| best.can_recut) else { break };
        let most_cells = budget.max_cells().min(SPARE_RECUT_CELLS + RECUT_CELLS * best.surface.triangles.len());
        let bounded = budget.clone().with_max_cells(most_cells);
        let outcome = recut::outer_boundary(&best.surface, &best.faulty, spacing, &bounded);
        let mut next = match outcome.and_then(|surface| RoundingPass::new(surface, true, budget)) {
            // The user is better served by the surface at hand, with a warning, than by none.
            Err(error) if matches!(error.code(), Code::TooComplex | Code::Internal) => break,
            outcome => outcome?,
        };
        if next.faulty.len() <= best.faulty.len() {
            next.is_edited = true;
            next.losses.shells.extend(&best.losses.shells);
            next.losses.recut.push(best.losses.recut.first().copied().unwrap_or(best.surface.centroid(fault)));
            best = next;
        } else {
            failed_spacing = spacing;
        }
    }
    let RoundingPass { surface, faulty, mut losses, is_edited, .. } = best;
    losses.faults = faulty.iter().map(|&slot| surface.centroid(slot)).collect();
    let mesh = is_edited.then(|| surface.compacted());
    Ok((mesh.map(|(points, triangles)| PartMesh { points, triangles, closed: surface.closed }), losses))
}
