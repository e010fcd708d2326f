//! Splits and snaps edges until they meet only at their ends.
//!
//! This stage takes a graph whose edges may cross, overlap or nearly touch. It leaves one whose edges meet only at
//! shared vertices, exactly, at the `f64` coordinates that are stored. No point moves further than the
//! [bound](crate::arrangement::bound) allows. The method is iterated noding, with snap rounding as its last resort.
//!
//! # A round
//!
//! 1. `broad_phase` and `narrow_phase` test each dirty edge against the edges near it. At first all edges are dirty.
//!    They report crossings, and contacts: vertices that are near an edge.
//! 2. `edge_snaps` decides what becomes of a vertex within the tolerance of an edge: it moves onto the edge, it is
//!    welded to an end of the edge, or the edge is bent through it.
//! 3. `split` cuts the edges at those vertices and at their correctly rounded crossings.
//! 4. `welding` merges the vertices that are now within the tolerance of each other.
//!
//! Rounding and snapping bend edges, and a bent edge may cross or touch something new. An edge to which that can have
//! happened stays dirty, and is tested again in the next round. Clean input takes one round.
//!
//! # Why it ends
//!
//! Each round can make work for the next, so nothing relies on the work running out. The rounds are counted instead:
//!
//! 1. At most [`SNAPPING_ROUNDS`] rounds snap within the tolerance. With a tolerance of 0 there are none.
//! 2. If work is left, at most [`CUTTING_ROUNDS`] more run with a snapping distance of 0, and so only cut.
//! 3. If work is still left, `snap_rounding` makes one pass, which needs no round after it. It puts a small square
//!    pixel around each crossing and each vertex that is very near an edge, and bends each edge that meets such a pixel
//!    through its centre. Think of the pixels as shrinking to their centres and dragging the edges along. Every
//!    crossing ends at a centre, which is a vertex. A new crossing would need an edge to sweep over a vertex, and none
//!    does: an edge cannot reach a shrinking pixel that it missed at full size, and other vertices are too far away.
//!
//! The two loops inside a round end too: at most [`HUB_SEARCHES`] searches look for hubs, which are points that
//! many edges pass through, and each turn of the welding removes a vertex.
//!
//! # Why it stays near the input
//!
//! `drift` measures each snap against the input, not against the round before, and refuses one that would go too far.
//! What is refused stays apart, with a warning. Rounding cannot be refused, but it moves a point by less than an ulp in
//! each of a fixed number of rounds, and the bound keeps a reserve for that. `docs/tolerance.md` has the sum.

use super::broad_phase::search;
use super::drift::DriftGuard;
use super::edge_snaps::{EdgeSnap, defer_on_short_edges, move_onto_edges, take_welds};
use super::graph::Graph;
use super::ids::VertexId;
use super::narrow_phase::{Hub, Intersections, NearContact, PairTester, SearchSettings};
use super::snap_rounding::snap_round;
use super::split::{SplitPlan, split};
use super::straighten::Clearance;
use super::welding::{weld_dirty, weld_pairs};
use crate::arrangement::Warning;
use crate::arrangement::bound::left_apart;
use crate::base::{Budget, Result};
use crate::geometry::vector::distance_to_segment;
use rayon::prelude::*;

/// [`SearchSettings::noise`], in units of `f64::EPSILON` times the largest coordinate.
const NOISE: f64 = 64.0;
/// The noise is never less than this, because the squares of smaller distances underflow.
pub const LEAST_NOISE: f64 = 1e-150;
/// The rounding reserve in `bound` must cover these rounds and the cutting rounds together.
const SNAPPING_ROUNDS: usize = 24;
const CUTTING_ROUNDS: usize = 5;
/// The most searches that may stop early at a [`Hub`].
const HUB_SEARCHES: usize = 8;

/// Returns how far apart the edges ended up, and a warning if some are still within the tolerance of each other.
pub fn node(
    graph: &mut Graph,
    drift: &mut DriftGuard,
    tolerance: f64,
    budget: &Budget,
) -> Result<(Clearance, Option<Warning>)> {
    let noise = noise_of(drift);
    let settings = SearchSettings { snap_distance: tolerance, noise, after_rounding: false, seeks_hubs: true };
    let mut noder = Noder { graph, drift, settings, has_near_misses: false, budget };
    let converged = noder.run_rounds(if tolerance > 0.0 { SNAPPING_ROUNDS } else { CUTTING_ROUNDS })?;
    if !converged {
        // With a tolerance of 0, the rounds above were the cutting rounds.
        let is_noded = tolerance != 0.0 && noder.cut_without_snapping()?;
        if !is_noded {
            snap_round(noder.graph, noder.drift, budget)?;
        }
    }
    let has_near_misses = noder.has_near_misses || !converged;
    let mut clearance = Clearance { tolerance, noise, has_near_misses, pinned: Vec::new() };
    if tolerance < noise || (converged && !drift.has_refused()) {
        return Ok((clearance, None));
    }
    let contacts = open_contacts(graph, drift, settings, budget)?;
    let edges = contacts.iter().flat_map(|contact| [contact.edge, contact.own_edge]);
    clearance.pinned.extend(edges.flat_map(|edge| graph.ends(edge)));
    clearance.pinned.par_sort_unstable();
    let count = contacts.chunk_by(|a, b| a.vertex == b.vertex).count();
    Ok((clearance, contacts.first().map(|first| left_apart(count, &graph.point(first.vertex)))))
}

/// Cuts the dirty edges and those that they meet, with no snapping. Returns whether some vertex may now be within the
/// noise of an edge without lying on it.
pub fn cut_exactly(graph: &mut Graph, drift: &mut DriftGuard, budget: &Budget) -> Result<bool> {
    let noise = noise_of(drift);
    let settings = SearchSettings { snap_distance: 0.0, noise, after_rounding: false, seeks_hubs: false };
    let mut noder = Noder { graph, drift, settings, has_near_misses: false, budget };
    let converged = noder.run_rounds(CUTTING_ROUNDS)?;
    if !converged {
        snap_round(noder.graph, noder.drift, budget)?;
    }
    Ok(noder.has_near_misses || !converged)
}

fn noise_of(drift: &DriftGuard) -> f64 {
    (NOISE * f64::EPSILON * drift.largest_coordinate).max(LEAST_NOISE)
}

/// The vertices that are still within the tolerance of an edge, sorted.
fn open_contacts(
    graph: &mut Graph,
    drift: &DriftGuard,
    settings: SearchSettings,
    budget: &Budget,
) -> Result<Vec<NearContact>> {
    graph.make_all_dirty();
    let settings = SearchSettings { seeks_hubs: false, ..settings };
    let mut contacts = search(&PairTester::new(graph, drift, settings, budget))?.contacts;
    contacts.retain(|contact| {
        distance_to_segment(graph.point(contact.vertex), graph.segment(contact.edge)) <= settings.snap_distance
    });
    contacts.par_sort_unstable();
    Ok(contacts)
}

struct Noder<'a, 'b> {
    graph: &'a mut Graph,
    drift: &'a mut DriftGuard<'b>,
    settings: SearchSettings,
    /// Some vertex may be within the noise of an edge without lying on it.
    has_near_misses: bool,
    budget: &'a Budget,
}

impl Noder<'_, '_> {
    /// Runs at most `rounds` rounds, and returns whether the edges now surely meet only at their ends.
    fn run_rounds(&mut self, rounds: usize) -> Result<bool> {
        // Two edges are not cut where an end of one is to be welded to the other, so a refused weld may hide a
        // crossing.
        let mut all_welded = true;
        let mut hub_searches = 0;
        for round in 0..rounds {
            let Intersections { mut crossings, contacts, .. } = self.search(&mut hub_searches)?;
            let Self { graph, drift, settings, budget, .. } = self;
            self.has_near_misses |= contacts.iter().any(|contact| settings.after_rounding || !contact.snaps);
            let mut snaps = snaps_among(&contacts);
            if crossings.is_empty() && snaps.is_empty() {
                return Ok(all_welded);
            }
            let welds = take_welds(graph, &mut snaps, settings.snap_distance);
            let is_first_round = round == 0 && !settings.after_rounding;
            let moved = is_first_round && move_onto_edges(graph, drift, &snaps, settings.noise, budget)?;
            if moved {
                // These crossings were computed before the vertices moved, so they would be kinks in the edges.
                crossings.clear();
            }
            defer_on_short_edges(graph, &mut snaps, settings.snap_distance);
            let plan = SplitPlan {
                crossings: &crossings,
                snaps: &snaps,
                has_contact: &edges_with_contacts(&contacts, graph.edges.len()),
                search_radius: settings.search_radius(),
                incomplete: moved,
            };
            drift.record_rounding(1.0);
            let any_dirty = split(graph, &plan, budget)?;
            if !any_dirty && welds.is_empty() {
                return Ok(all_welded);
            }
            all_welded &= weld_pairs(graph, drift, &welds);
            settings.after_rounding |= !moved;
            weld_dirty(graph, drift, settings.snap_distance, budget)?;
        }
        Ok(false)
    }

    /// Runs the cutting rounds, which keep the gaps that have closed and leave the others open. Returns as
    /// [`Self::run_rounds`] does.
    fn cut_without_snapping(&mut self) -> Result<bool> {
        self.settings = SearchSettings { snap_distance: 0.0, after_rounding: true, ..self.settings };
        self.graph.make_all_dirty();
        self.run_rounds(CUTTING_ROUNDS)
    }

    /// A search stops early where it finds a hub, so it is repeated once the edges have been split there.
    fn search(&mut self, hub_searches: &mut usize) -> Result<Intersections> {
        loop {
            let found = search(&PairTester::new(self.graph, self.drift, self.settings, self.budget))?;
            *hub_searches += 1;
            self.settings.seeks_hubs &= *hub_searches < HUB_SEARCHES;
            if found.hubs.is_empty() {
                return Ok(found);
            }
            self.split_at_hubs(&found.hubs)?;
        }
    }

    fn split_at_hubs(&mut self, hubs: &[Hub]) -> Result<()> {
        let Self { graph, drift, settings, budget, .. } = self;
        let mut snaps = Vec::new();
        for hub in hubs {
            let vertex = VertexId::new(graph.points.len());
            graph.points.push(hub.point);
            snaps.extend(hub.edges.iter().map(|&edge| EdgeSnap { vertex, edge }));
        }
        split(graph, &SplitPlan::of_snaps(&snaps), budget)?;
        weld_dirty(graph, drift, settings.snap_distance, budget)
    }
}

/// The contacts that are to be closed, sorted and each once.
fn snaps_among(contacts: &[NearContact]) -> Vec<EdgeSnap> {
    let closing = contacts.iter().filter(|contact| contact.snaps);
    let mut snaps: Vec<_> = closing.map(|&NearContact { vertex, edge, .. }| EdgeSnap { vertex, edge }).collect();
    snaps.par_sort_unstable();
    snaps.dedup();
    snaps
}

/// Per edge, whether it is part of a contact. Empty if there are no contacts.
fn edges_with_contacts(contacts: &[NearContact], edge_count: usize) -> Vec<bool> {
    let mut has_contact = vec![false; if contacts.is_empty() { 0 } else { edge_count }];
    for contact in contacts {
        has_contact[contact.edge] = true;
        has_contact[contact.own_edge] = true;
    }
    has_contact
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{noded, segments_of};

    #[test]
    fn three_segments_through_one_inexact_point_share_one_vertex() {
        let graph = noded(&[[[0.0, 0.0], [1.0, 1.0]], [[0.0, 1.0], [0.5, 0.0]], [[1.0, 0.0], [0.0, 0.5]]], 0.0);
        let pieces = segments_of(&graph);
        assert_eq!(pieces.len(), 6);
        assert!(pieces.iter().all(|ends| ends.contains(&[1.0 / 3.0; 2])), "{pieces:?}");
    }

    #[test]
    fn an_end_within_the_tolerance_moves_onto_the_wall_and_a_further_one_stays() {
        let segments = [[[0.0, 0.0], [4.0, 0.0]], [[1.0, 0.05], [1.0, 2.0]]];
        let closed = [[[0.0, 0.0], [1.0, 0.0]], [[1.0, 0.0], [4.0, 0.0]], [[1.0, 0.0], [1.0, 2.0]]];
        assert_eq!(segments_of(&noded(&segments, 0.1)), closed);
        assert_eq!(segments_of(&noded(&segments, 0.04)), segments);
    }

    #[test]
    fn the_overlap_of_two_segments_is_one_edge_with_both_as_sources() {
        let graph = noded(&[[[0.0, 0.0], [2.0, 0.0]], [[1.0, 0.0], [3.0, 0.0]]], 0.0);
        let pieces =
            graph.edge_ids().map(|edge| (graph.segment(edge).map(|[x, _]| x), graph.segments_along(edge).count()));
        assert_eq!(Vec::from_iter(pieces), [([0.0, 1.0], 1), ([1.0, 2.0], 2), ([2.0, 3.0], 1)]);
    }
}
