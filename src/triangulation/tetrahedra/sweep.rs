//! Works through a list of tetrahedra in parallel, with the same result at every thread count.
//!
//! The list is cut into lanes. In each step every lane plans one edit on the unchanged mesh, and then the edits are
//! applied in order. One that has been overtaken is planned again in the next step.

use super::delaunay::CELLS_PER_TETRAHEDRON;
use super::edit::Edit;
use super::mesh::TetMesh;
use super::simplex::TetId;
use crate::base::{Budget, Result};
use rayon::prelude::*;

/// Shorter lanes would lie so near each other that their edits collide.
const SHORTEST_LANE: usize = 64;
const MOST_LANES: usize = 64;
/// A lane tries to plan this many edits in a step, so that none keeps the others waiting.
const TRIES_PER_STEP: usize = 4;

struct Lane<'a> {
    left: &'a [TetId],
    edit: Option<Edit>,
    next: Vec<TetId>,
}

/// Plans at most one edit for each tetrahedron of the list that `needs_work`. Gives the list for the next sweep: those
/// that got a new shape, and those that were left standing by their own edit.
pub fn sweep(
    mesh: &mut TetMesh,
    list: &[TetId],
    needs_work: impl Fn(&TetMesh, TetId) -> bool + Sync,
    plan: impl Fn(&TetMesh, TetId) -> Option<Edit> + Sync,
    budget: &Budget,
) -> Result<Vec<TetId>> {
    let start = mesh.step;
    let lanes = list.chunks(list.len().div_ceil(MOST_LANES).max(SHORTEST_LANE));
    let mut lanes: Vec<_> = lanes.map(|left| Lane { left, edit: None, next: Vec::new() }).collect();
    while lanes.iter().any(|lane| !lane.left.is_empty()) {
        budget.check()?;
        budget.admit_cells(CELLS_PER_TETRAHEDRON * mesh.tets.len(), "the refined tetrahedra")?;
        mesh.step += 1;
        let frozen = &*mesh;
        lanes.par_iter_mut().for_each(|lane| {
            let mut tries = 0;
            while let [tet, rest @ ..] = lane.left
                && tries < TRIES_PER_STEP
            {
                if frozen.is_alive(*tet) && frozen.tets[*tet].shaped_in <= start && needs_work(frozen, *tet) {
                    tries += 1;
                    lane.edit = plan(frozen, *tet);
                    if lane.edit.is_some() {
                        return;
                    }
                }
                lane.left = rest;
            }
        });
        for lane in &mut lanes {
            if lane.edit.take().is_some_and(|edit| edit.apply(mesh, &mut lane.next)) {
                lane.next.push(lane.left[0]);
                lane.left = &lane.left[1..];
            }
        }
    }
    let mut is_listed = vec![false; mesh.tets.len()];
    let next = lanes.iter().flat_map(|lane| &lane.next).copied();
    Ok(next.filter(|&tet| mesh.is_alive(tet) && !std::mem::replace(&mut is_listed[tet], true)).collect())
}
