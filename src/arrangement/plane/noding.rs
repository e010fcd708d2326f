//! Splits and snaps edges until they meet only at their ends.
//!
//! A round tests the dirty edges against all, lands vertices, and cuts edges at their correctly rounded crossings.
//! Only the edges where that may have mattered are dirty afterwards, so clean input takes one round.
//!
//! A round can make the contacts of the next, so nothing here relies on their running out. A fixed number of rounds
//! snap, each snap held to the bound by `drift`. A fixed number more only cut. `snap_rounding` ends what is left.

use super::drift::Drift;
use super::graph::Graph;
use super::landing::{Landing, defer_on_short_edges, move_onto_edges, take_welds};
use super::meeting::{Approach, Found, Hub, Reach, Tester};
use super::search::search;
use super::snap_rounding::snap_round;
use super::split::{Cuts, split};
use super::straighten::Clearance;
use super::welding::{weld_dirty, weld_pairs};
use crate::arrangement::Warning;
use crate::arrangement::bound::left_apart;
use crate::base::{Budget, Result};
use crate::geometry::vector::distance_to_segment;
use rayon::prelude::*;

/// The noise, in last places of the largest coordinate.
const NOISE: f64 = 64.0;
/// Below this, squares of distances underflow.
const LEAST_NOISE: f64 = 1e-150;
/// Each round may round a point by a last place, for which the bound has a reserve.
const SNAPPING_ROUNDS: usize = 24;
const CUTTING_ROUNDS: usize = 5;
const HUB_SEARCHES: usize = 8;

/// Returns how far apart things ended up, and a warning if some are still within the tolerance.
pub fn node(
    graph: &mut Graph,
    drift: &mut Drift,
    tolerance: f64,
    budget: &Budget,
) -> Result<(Clearance, Option<Warning>)> {
    let noise = (NOISE * f64::EPSILON * drift.largest).max(LEAST_NOISE);
    let reach = Reach { snap: tolerance, noise, repairing: false, seeks_hubs: true };
    let mut noder = Noder { graph, drift, reach, cramped: false, budget };
    let settled = noder.run(if tolerance > 0.0 { SNAPPING_ROUNDS } else { CUTTING_ROUNDS })?;
    if !settled && (tolerance == 0.0 || !noder.cut_without_snapping()?) {
        snap_round(noder.graph, noder.drift, budget)?;
    }
    let mut clearance = Clearance { tolerance, noise, cramped: noder.cramped || !settled, pinned: Vec::new() };
    if tolerance < noise || settled && !drift.has_refused() {
        return Ok((clearance, None));
    }
    let contacts = open_contacts(graph, drift, reach, budget)?;
    clearance
        .pinned
        .extend(contacts.iter().flat_map(|near| [near.edge, near.own_edge]).flat_map(|edge| graph.ends(edge)));
    clearance.pinned.par_sort_unstable();
    let count = contacts.chunk_by(|a, b| a.vertex == b.vertex).count();
    Ok((clearance, contacts.first().map(|first| left_apart(count, &graph.point(first.vertex)))))
}

/// The vertices that are still within the tolerance of an edge, in order.
fn open_contacts(graph: &mut Graph, drift: &Drift, reach: Reach, budget: &Budget) -> Result<Vec<Approach>> {
    graph.make_all_dirty();
    let mut contacts = search(&Tester::new(graph, drift, Reach { seeks_hubs: false, ..reach }, budget))?.approaches;
    contacts.retain(|near| distance_to_segment(graph.point(near.vertex), graph.segment(near.edge)) <= reach.snap);
    contacts.par_sort_unstable();
    Ok(contacts)
}

struct Noder<'a, 'b> {
    graph: &'a mut Graph,
    drift: &'a mut Drift<'b>,
    reach: Reach,
    /// Some vertex may be within the noise of an edge.
    cramped: bool,
    budget: &'a Budget,
}

impl Noder<'_, '_> {
    /// True if at most so many rounds left edges that meet only at their ends.
    fn run(&mut self, rounds: usize) -> Result<bool> {
        // Two edges are not cut where an end of one is to be welded to the other, so a refused weld may hide a crossing.
        let mut all_welded = true;
        let mut hub_searches = 0;
        for round in 0..rounds {
            let Found { mut crossings, approaches, .. } = self.search(&mut hub_searches)?;
            let Self { graph, drift, reach, budget, .. } = self;
            self.cramped |= approaches.iter().any(|approach| reach.repairing || !approach.lands);
            let mut landings = landings_among(&approaches);
            if crossings.is_empty() && landings.is_empty() {
                return Ok(all_welded);
            }
            let welds = take_welds(graph, &mut landings, reach.snap);
            let moved = round == 0 && !reach.repairing && move_onto_edges(graph, drift, &landings, reach, budget)?;
            if moved {
                // Crossings wait until the vertices have moved, or they would be kinks in the edges.
                crossings.clear();
            }
            defer_on_short_edges(graph, &mut landings, reach.snap);
            let (tight, watch) = (tight_edges(&approaches, graph.edges.len()), reach.watch());
            let cuts = Cuts { crossings: &crossings, landings: &landings, tight: &tight, watch, incomplete: moved };
            drift.record_rounding(1.0);
            if !split(graph, &cuts, budget)? && welds.is_empty() {
                return Ok(all_welded);
            }
            all_welded &= weld_pairs(graph, drift, &welds);
            reach.repairing |= !moved;
            weld_dirty(graph, drift, reach.snap, budget)?;
        }
        Ok(false)
    }

    /// Keeps what has closed, and leaves the rest apart. Returns as [`Self::run`] does.
    fn cut_without_snapping(&mut self) -> Result<bool> {
        self.reach = Reach { snap: 0.0, repairing: true, ..self.reach };
        self.graph.make_all_dirty();
        self.run(CUTTING_ROUNDS)
    }

    /// A search that finds a hub is cut short, so it is made again once the edges are cut there.
    fn search(&mut self, hub_searches: &mut usize) -> Result<Found> {
        loop {
            let found = search(&Tester::new(self.graph, self.drift, self.reach, self.budget))?;
            *hub_searches += 1;
            self.reach.seeks_hubs &= *hub_searches < HUB_SEARCHES;
            if found.hubs.is_empty() {
                return Ok(found);
            }
            self.cut_at_hubs(&found.hubs)?;
        }
    }

    fn cut_at_hubs(&mut self, hubs: &[Hub]) -> Result<()> {
        let Self { graph, drift, reach, budget, .. } = self;
        let mut landings = Vec::new();
        for hub in hubs {
            landings.extend(hub.edges.iter().map(|&edge| Landing { vertex: graph.points.len() as u32, edge }));
            graph.points.push(hub.point);
        }
        let cuts = Cuts { crossings: &[], landings: &landings, tight: &[], watch: reach.watch(), incomplete: true };
        split(graph, &cuts, budget)?;
        weld_dirty(graph, drift, reach.snap, budget)
    }
}

fn landings_among(approaches: &[Approach]) -> Vec<Landing> {
    let landing = approaches.iter().filter(|approach| approach.lands);
    let mut landings: Vec<_> = landing.map(|&Approach { vertex, edge, .. }| Landing { vertex, edge }).collect();
    landings.par_sort_unstable();
    landings.dedup();
    landings
}

fn tight_edges(approaches: &[Approach], edge_count: usize) -> Vec<bool> {
    let mut tight = vec![false; if approaches.is_empty() { 0 } else { edge_count }];
    for approach in approaches {
        (tight[approach.edge as usize], tight[approach.own_edge as usize]) = (true, true);
    }
    tight
}
