//! Runs snapping and cutting in turn, until the triangles meet only in whole edges and vertices.
//!
//! There are two loops, one inside the other:
//!
//! ```text
//! at most MOST_CUTS times:
//!     at most MOST_SNAP_ROUNDS times: find the contacts within the tolerance, and close them
//!     cut exactly
//!     go on only if the cut has made slivers, and fewer of them than the cut before
//! ```
//!
//! # Why snapping ends
//!
//! Closing a contact bends edges and faces a little, which can bring others within the tolerance. So the contacts need
//! not run out, and nothing here relies on that. Instead:
//!
//! 1. One round is a single pass over the finite list of contacts that it found at its start.
//! 2. Both loops have a fixed limit. They also stop early once the contacts or slivers no longer get fewer, so that
//!    work is not multiplied where snapping diverges.
//! 3. It is safe to stop after any round. The last step is always the exact cut, which needs no tolerance and resolves
//!    any set of triangles. A contact that is left open is only a narrow gap or a thin face in a valid result.
//!
//! The error does not grow with the number of rounds either: each vertex carries its distance from the input, and a
//! snap that would take it past the limit is refused (see [`VertexDrift`](super::mesh::VertexDrift)).

use super::broad_phase::BroadPhase;
use super::cut::CutMesh;
use super::invariants::{Invariants, check_radial_edges};
use super::mesh::{Point, RadialEdges, TriangleId, TriangleMesh, VertexId};
use super::snap::{self, Contacts, Diagonals};
use crate::base::{Budget, Result};

const MOST_SNAP_ROUNDS: usize = 8;
const MOST_CUTS: usize = 3;
/// Up to this many contacts do not count as divergence during the first `GRACE_ROUNDS`, even if their number rises.
const FEW_CONTACTS: usize = 16;
const GRACE_ROUNDS: usize = 4;
/// With fewer exact crossings than this, cutting them all is cheaper than a round of snapping that avoids some.
const MANY_CROSSINGS: usize = 256;

/// The two distances that govern snapping.
#[derive(Clone, Copy)]
pub struct SnapPrecision {
    pub tolerance: f64,
    /// The error that a few roundings can put into a distance among these coordinates.
    pub noise: f64,
}

impl SnapPrecision {
    /// Whether to snap at all. A distance below the noise cannot be measured, so then only exact contact counts.
    pub fn snaps(self) -> bool {
        self.tolerance > self.noise
    }

    /// How far snapping and rounding may have bent what was straight.
    pub fn slack(self) -> f64 {
        2.0 * self.tolerance + self.noise
    }
}

/// A mesh whose triangles meet only in whole edges and vertices.
pub struct ResolvedMesh {
    pub cut: CutMesh,
    pub radial_edges: RadialEdges,
    /// Nothing is within the tolerance of anything else, so rounding the computed points has done no harm.
    pub is_clean: bool,
    /// Snapping has changed the mesh.
    pub has_snapped: bool,
    /// The places where the input has a contact that could not be closed within the bound.
    pub left_apart: Vec<Point>,
}

/// How a series of snapping rounds ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SnapOutcome {
    NothingToSnap,
    AllClosed,
    /// Only [incidental](Contacts::are_incidental) contacts are left, or those that the cut can take.
    IncidentalLeft,
    /// The rounds stopped with real contacts still open.
    Diverged,
}

/// The outer loop.
///
/// If `is_merge`, the result will be arranged again, so slivers and incidental contacts are left for that arrangement,
/// and contacts at single points are left to the cut.
pub fn resolve(
    mesh: TriangleMesh,
    radial_edges: RadialEdges,
    broad_phase: BroadPhase,
    precision: SnapPrecision,
    is_merge: bool,
    invariants: Invariants,
    budget: &Budget,
) -> Result<ResolvedMesh> {
    let most_cuts = if is_merge { 1 } else { MOST_CUTS };
    let mut rounds = Rounds { precision, is_merge, left_apart: Vec::new(), invariants, budget };
    let mut state = MeshState { mesh, radial_edges, broad_phase, unchanged_pairs: Some(Vec::new()) };
    let mut has_snapped = false;
    let mut slivers_before = usize::MAX;
    let mut cuts = 0;
    loop {
        let outcome = rounds.snap(&mut state, cuts == 0)?;
        has_snapped |= outcome != SnapOutcome::NothingToSnap;
        let (cut, radial_edges_before) = rounds.cut(state)?;
        cuts += 1;

        // Planes that nearly share a point or a line leave slivers when they are cut.
        let slivers = if precision.snaps() { cut.sliver_vertices(precision.tolerance, budget)? } else { Vec::new() };
        let is_converging = outcome != SnapOutcome::Diverged && slivers.len() < slivers_before;
        if slivers.is_empty() || !is_converging || cuts == most_cuts {
            let all_closed = matches!(outcome, SnapOutcome::NothingToSnap | SnapOutcome::AllClosed);
            let is_clean = precision.snaps() && all_closed && slivers.is_empty();
            let radial_edges = cut.radial_edges(radial_edges_before, budget)?;
            check_radial_edges("the cut", &cut.mesh, &radial_edges);
            return Ok(ResolvedMesh { cut, radial_edges, is_clean, has_snapped, left_apart: rounds.left_apart });
        }
        state = rounds.weld_slivers(cut.mesh, &slivers)?;
        slivers_before = slivers.len();
        has_snapped = true;
    }
}

/// A mesh with its current adjacency and candidate pairs.
struct MeshState {
    mesh: TriangleMesh,
    radial_edges: RadialEdges,
    /// After the first round it may hold only the pairs in which a triangle has changed.
    broad_phase: BroadPhase,
    /// The pairs that `broad_phase` lacks, which the cut needs too. `None` if they are not known.
    unchanged_pairs: Option<Vec<[TriangleId; 2]>>,
}

/// What stays the same, or accumulates, from round to round.
struct Rounds<'a> {
    precision: SnapPrecision,
    is_merge: bool,
    left_apart: Vec<Point>,
    invariants: Invariants<'a>,
    budget: &'a Budget,
}

impl Rounds<'_> {
    /// The inner loop. `is_input` says that nothing has been snapped or cut yet.
    fn snap(&mut self, state: &mut MeshState, is_input: bool) -> Result<SnapOutcome> {
        if !self.precision.snaps() {
            return Ok(SnapOutcome::NothingToSnap);
        }
        let mut count_before = usize::MAX;
        let mut round = 0;
        loop {
            let MeshState { mesh, radial_edges, broad_phase, .. } = state;
            let mut contacts = Contacts::find(mesh, radial_edges, broad_phase, self.precision.tolerance, self.budget)?;
            let has_left_points = self.is_merge && contacts.leave_points_to_the_cut(mesh, self.precision.tolerance);
            let is_first = is_input && round == 0;
            let needs_snapping =
                !contacts.are_exact(&state.mesh) || is_first && self.has_many_crossing_diagonals(state, &contacts)?;
            if !needs_snapping && has_left_points {
                return Ok(SnapOutcome::IncidentalLeft);
            }
            if !needs_snapping {
                return Ok(if round == 0 { SnapOutcome::NothingToSnap } else { SnapOutcome::AllClosed });
            }
            let count = contacts.len();
            let are_incidental = round > 0 && contacts.are_incidental();
            let is_converging = if are_incidental {
                count < count_before && !self.is_merge
            } else {
                count <= count_before / 2 || count <= FEW_CONTACTS && round < GRACE_ROUNDS
            };
            if round == MOST_SNAP_ROUNDS || !is_converging {
                return Ok(if are_incidental { SnapOutcome::IncidentalLeft } else { SnapOutcome::Diverged });
            }
            state.mesh.begin_round();
            if is_first {
                self.close_input_contacts(state, contacts)?;
            } else {
                self.close_later_contacts(state, contacts)?;
            }
            self.end_round(state)?;
            count_before = count;
            round += 1;
        }
    }

    /// Only the first round moves vertices onto faces and discards diagonals, and only its refusals are reported.
    fn close_input_contacts(&mut self, state: &mut MeshState, mut contacts: Contacts) -> Result<()> {
        let MeshState { mesh, radial_edges, broad_phase, .. } = state;
        let SnapPrecision { tolerance, noise } = self.precision;
        if snap::move_vertices(mesh, &contacts, tolerance, noise, self.budget)? {
            contacts = contacts.updated(mesh, radial_edges, broad_phase, tolerance, self.budget)?;
        }
        let diagonals = Diagonals::find(mesh, radial_edges, &contacts, tolerance, self.budget)?;
        self.left_apart = snap::imprint(mesh, broad_phase, &diagonals, contacts, tolerance, self.budget)?;
        Ok(())
    }

    /// Later rounds keep every edge. New diagonals would make new contacts, and the rounds would not converge.
    fn close_later_contacts(&self, state: &mut MeshState, contacts: Contacts) -> Result<()> {
        let MeshState { mesh, broad_phase, .. } = state;
        snap::imprint(mesh, broad_phase, &Diagonals::default(), contacts, self.precision.tolerance, self.budget)?;
        Ok(())
    }

    /// Merges what the round has made coincide, and searches for pairs where it has changed the mesh.
    fn end_round(&mut self, state: &mut MeshState) -> Result<()> {
        let tolerance = self.precision.tolerance;
        if state.mesh.weld(tolerance, self.budget)? {
            state.mesh.drop_collapsed();
        }
        state.radial_edges = state.mesh.merge_new_duplicates(&state.radial_edges, self.budget)?;
        check_radial_edges("a round of snapping", &state.mesh, &state.radial_edges);
        self.invariants.check("a round of snapping", &state.mesh);
        if let Some(pairs) = &mut state.unchanged_pairs {
            pairs.append(&mut state.broad_phase.pairs);
            state.mesh.keep_unchanged(pairs);
        }
        state.broad_phase = BroadPhase::of_changes(&state.mesh, &state.radial_edges, tolerance, self.budget)?;
        if state.broad_phase.is_complete {
            state.unchanged_pairs = Some(Vec::new());
        }
        Ok(())
    }

    /// Exact contacts need no snapping. But if most crossings are of diagonals, discarding those saves much cutting.
    fn has_many_crossing_diagonals(&self, state: &MeshState, contacts: &Contacts) -> Result<bool> {
        // Where faces of a merge are flush all over, even a few cost more to cut exactly than to snap.
        if self.is_merge && 2 * contacts.crossings.len() > state.mesh.triangles.len() {
            return Ok(true);
        }
        if contacts.crossings.len() < MANY_CROSSINGS {
            return Ok(false);
        }
        let diagonals =
            Diagonals::find(&state.mesh, &state.radial_edges, contacts, self.precision.tolerance, self.budget)?;
        let needless = contacts.crossings.iter().filter(|(edges, _)| edges.iter().any(|&edge| diagonals.has(edge)));
        Ok(2 * needless.count() > contacts.crossings.len())
    }

    /// Cuts along all pairs. Also hands back the adjacency from before the cut.
    fn cut(&mut self, state: MeshState) -> Result<(CutMesh, RadialEdges)> {
        let MeshState { mesh, radial_edges, mut broad_phase, unchanged_pairs } = state;
        match unchanged_pairs {
            Some(pairs) => broad_phase.pairs.extend(pairs),
            None => broad_phase = BroadPhase::new(&mesh, &radial_edges, self.precision.tolerance, self.budget)?,
        }
        let cut = CutMesh::new(mesh, &broad_phase, self.budget)?;
        self.invariants.check("the cut", &cut.mesh);
        Ok((cut, radial_edges))
    }

    /// Prepares a cut mesh for more snapping, which starts at the vertices of its `slivers`.
    fn weld_slivers(&mut self, mut mesh: TriangleMesh, slivers: &[VertexId]) -> Result<MeshState> {
        mesh.begin_round();
        slivers.iter().for_each(|&vertex| mesh.changes.mark(vertex));
        if mesh.weld(self.precision.tolerance, self.budget)? {
            mesh.drop_collapsed();
        }
        let radial_edges = mesh.merge_duplicates(self.budget)?;
        self.invariants.check("welding the slivers", &mesh);
        let broad_phase = BroadPhase::of_changes(&mesh, &radial_edges, self.precision.tolerance, self.budget)?;
        // Rounding may have made faces cross that met at a shallow angle, so the next cut must search everywhere.
        let unchanged_pairs = if broad_phase.is_complete { Some(Vec::new()) } else { None };
        Ok(MeshState { mesh, radial_edges, broad_phase, unchanged_pairs })
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{boxes, broad_phase_of, triangulated};
    use super::*;

    /// Two unit cubes side by side.
    fn resolved(gap: f64, tolerance: f64) -> ResolvedMesh {
        let scene = boxes(&[[[0.0; 3], [1.0; 3]], [[1.0 + gap, 0.25, 0.25], [2.0, 1.25, 1.25]]]);
        let budget = Budget::default();
        let mut mesh = triangulated(&scene);
        let radial_edges = mesh.merge_duplicates(&budget).unwrap();
        let precision = SnapPrecision { tolerance, noise: 1e-15 };
        let broad_phase = broad_phase_of(&mesh, tolerance);
        resolve(mesh, radial_edges, broad_phase, precision, false, Invariants::new(&scene), &budget).unwrap()
    }

    fn has_shared_triangle(mesh: &TriangleMesh) -> bool {
        mesh.triangles.iter().any(|triangle| mesh.source_faces.lone_face(triangle.source).is_none())
    }

    #[test]
    fn a_gap_within_the_tolerance_is_closed() {
        let ResolvedMesh { cut, has_snapped, left_apart, .. } = resolved(1e-4, 1e-3);
        assert!(has_snapped && left_apart.is_empty() && has_shared_triangle(&cut.mesh));
    }

    #[test]
    fn a_wider_gap_leaves_the_mesh_as_it_was() {
        let ResolvedMesh { cut, has_snapped, is_clean, .. } = resolved(1e-2, 1e-3);
        assert!(is_clean && !has_snapped && !has_shared_triangle(&cut.mesh));
        assert_eq!(cut.mesh.triangles.len(), 24);
    }
}
