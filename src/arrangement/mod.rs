//! Cuts the plane along segments, or space along faces, into atoms.
//!
//! [`arrange`] takes a [`Scene`] and returns a [`Subdivision`], from which complexes are extracted. The work is done by
//! one of two cores, `plane` and `space`. The other modules serve both:
//!
//! | When | Modules |
//! | --- | --- |
//! | On request, before arranging | `pruning` shrinks a scene, `holes` patches surfaces, `closing` joins loose ends |
//! | Around a core | `magnified` scales a tiny scene, `enclosed` finds what linework and open surfaces enclose, and `tile` keeps what is in a box |
//! | Inside a core | `bound` limits the snapping, and `winding` finds the regions that hold each atom |
//! | For messages and `tolerance=auto` | `gaps`, `loss`, `warning` |
//!
//! These words have one meaning throughout:
//!
//! - A **facet** is a segment in the plane, or a face in space.
//! - An **atom** is a connected part of what is left when all the facets are taken away.
//! - A **wall** is a piece of a facet, between two atoms. A piece with the same atom on both sides **dangles**.
//! - A **region** is a set of atoms that is given by the facets around it.
//! - The **sources** of a piece are the facets of the scene that it lies on.
//! - **Drift** is how far snapping and rounding have taken a point from the input.

mod bound;
mod closing;
mod enclosed;
mod enclosure;
mod facet_geometry;
mod facet_table;
mod gaps;
mod holes;
mod ids;
mod loose_ends;
mod loss;
mod magnified;
mod membership;
mod openings;
mod plane;
mod pooling;
mod pruning;
mod scene;
mod space;
mod subdivision;
mod tile;
mod warning;
mod winding;

pub use bound::{BOUND, effective_tolerance};
pub use closing::{ClosingEdge, closing_edges};
pub use facet_table::FacetTable;
pub use gaps::GapSearch;
pub use holes::{LARGEST_SHARE, Repair, close_holes};
pub use ids::{AtomId, CellId, FacetId, OperandId, RegionId};
pub use loss::{Dangling, Loss};
pub use membership::{AtomRange, ENTRIES_PER_CELL, RegionMembership};
pub use openings::repair_advice;
pub use pruning::{OperandClass, Pruned, Pruning, prune};
pub use scene::{OpenMember, Region, Rule, Scene};
pub use subdivision::{
    CellAssignment, Extract, Extraction, OUTSIDE, Subdivision, connected_pieces, each_atom_a_cell, held_pieces,
    joined_atoms, traced_back,
};
pub use tile::Tile;
pub use warning::Warning;

use crate::base::{Budget, Code, Error, Result};
use space::Outcome;
use tile::TiledSubdivision;

/// Cuts the scene's space along its facets, and says which regions hold each atom.
pub fn arrange(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    if scene.points.is_smaller_than(magnified::TINY) {
        magnified::arrange(scene, tolerance, budget)
    } else {
        arrange_as_given(scene, tolerance, 1.0, budget)
    }
}

/// Arranges a scene without scaling it. `unit` is the true size of a length of 1 in the scene, for messages.
fn arrange_as_given(scene: &Scene, tolerance: f64, unit: f64, budget: &Budget) -> Result<Box<dyn Subdivision>> {
    let mut enclosed: Vec<bool> = scene.regions.iter().map(|region| region.rule == Rule::Enclosed).collect();
    // A surface that proves open is read by what it encloses instead, and the scene is subdivided again.
    loop {
        let outcome = if enclosed.contains(&true) {
            enclosed::subdivide_resolved(scene, &enclosed, tolerance, unit, budget)?
        } else {
            subdivide(scene, tolerance, budget)?
        };
        let open = match outcome {
            Outcome::Cut(subdivision) => return Ok(subdivision),
            Outcome::Open(regions) => regions,
        };
        if open.iter().all(|&region| enclosed[region]) {
            return Err(Error::new(Code::Internal, "the boundary of what a surface encloses proved open"));
        }
        open.iter().for_each(|&region| enclosed[region] = true);
    }
}

fn subdivide(scene: &Scene, tolerance: f64, budget: &Budget) -> Result<Outcome> {
    let outcome = match scene.points.dimension {
        3 => space::subdivide(scene, tolerance, budget)?,
        _ => Outcome::Cut(plane::subdivide(scene, tolerance, budget)?),
    };
    Ok(match (outcome, &scene.tile) {
        (Outcome::Cut(inner), Some(tile)) => Outcome::Cut(Box::new(TiledSubdivision::new(inner, scene, tile))),
        (outcome, _) => outcome,
    })
}
