//! Splits and snaps edges, round after round, until they meet only at their ends.
//!
//! A round tests the dirty edges against all, lands vertices, and cuts edges at their correctly rounded crossings.
//! Only the edges where that may have mattered are dirty afterwards, so clean input takes one round. In the end no
//! edges cross, and no vertex is within the tolerance of an edge that it is no end of.

use super::graph::Graph;
use super::landing::{Landing, move_onto_edges, take_welds};
use super::meeting::{Approach, Crossing, Found, Hub, Reach, Tester};
use super::search::search;
use super::split::{Cuts, split};
use super::straighten::Clearance;
use crate::arrangement::Warning;
use crate::base::batches::{in_batches, joined};
use crate::base::{Budget, DisjointSets, Result};
use rayon::prelude::*;

/// The noise, in last places of the largest coordinate.
const NOISE: f64 = 64.0;
/// Below this, squares of distances underflow.
const LEAST_NOISE: f64 = 1e-150;
/// From this round on, what is still dirty snaps at a distance that starts at a last place and doubles.
const EXACT_ROUNDS: i32 = 5;
/// From this round on, the tolerance grows too. Either growth ends the rounds, if only by welding everything.
const PATIENT_ROUNDS: i32 = 24;
const HUB_SEARCHES: usize = 8;

/// Returns how far apart things ended up, and the warnings.
pub fn node(graph: &mut Graph, tolerance: f64, budget: &Budget) -> Result<(Clearance, Vec<Warning>)> {
    let noise = (NOISE * last_place_of_dirty(graph, budget)?).max(LEAST_NOISE);
    let mut reach = Reach { snap: tolerance, noise, repairing: false, seeks_hubs: true };
    let (mut round, mut searches, mut cramped) = (0, 0, false);
    loop {
        let (crossings, approaches, hubs) = collected(search(&Tester::new(graph, reach, budget))?, budget)?;
        searches += 1;
        reach.seeks_hubs = searches < HUB_SEARCHES;
        if !hubs.is_empty() {
            cut_at_hubs(graph, &hubs, &reach, budget)?;
            continue;
        }
        cramped |= approaches.iter().any(|approach| reach.repairing || !approach.lands);
        let mut landings = landings_among(&approaches);
        let welds = take_welds(graph, &mut landings, reach.snap);
        // Crossings wait until the vertices have moved, or they would be kinks in the edges.
        let moved = round == 0 && move_onto_edges(graph, &landings, &reach, budget)?;
        let crossings = if moved { Vec::new() } else { crossings };
        let tight = tight_edges(&approaches, graph.edges.len());
        let cuts =
            Cuts { crossings: &crossings, landings: &landings, tight: &tight, watch: reach.watch(), incomplete: moved };
        let settled = crossings.is_empty() && landings.is_empty() && welds.is_empty();
        if settled || !split(graph, &cuts, budget)? && welds.is_empty() {
            break;
        }
        weld_pairs(graph, &welds);
        round += 1;
        reach.repairing |= !moved;
        reach.snap = reach.snap.max(snapping_distance(graph, tolerance, round, budget)?);
        graph.weld_dirty(reach.snap, budget)?;
    }
    let overreach = (reach.snap > (2.0 * tolerance).max(noise)).then(|| {
        Warning::new("some features too tangled for the tolerance were merged at distances up to ", &[reach.snap], "")
    });
    Ok((Clearance { tolerance, noise, cramped }, overreach.into_iter().collect()))
}

fn collected(parts: Vec<Found>, budget: &Budget) -> Result<(Vec<Crossing>, Vec<Approach>, Vec<Hub>)> {
    let (crossings, approaches, hubs): (Vec<_>, Vec<_>, Vec<_>) =
        parts.into_iter().map(|part| (part.crossings, part.approaches, part.hubs)).collect();
    Ok((joined(crossings, budget)?, joined(approaches, budget)?, hubs.concat()))
}

fn snapping_distance(graph: &Graph, tolerance: f64, round: i32, budget: &Budget) -> Result<f64> {
    if round < EXACT_ROUNDS {
        return Ok(tolerance);
    }
    let fine = last_place_of_dirty(graph, budget)?.max(LEAST_NOISE) * 2f64.powi(round - EXACT_ROUNDS);
    Ok(fine.max(tolerance * 1.25f64.powi((round - PATIENT_ROUNDS).max(0))))
}

fn last_place_of_dirty(graph: &Graph, budget: &Budget) -> Result<f64> {
    let larger = |most: f64, x: f64| if x > most { x } else { most };
    let largest = in_batches(graph.edges.len(), budget, |range| {
        let dirty = range.filter(|&edge| graph.edges[edge].dirty).map(|edge| graph.segment(edge as u32));
        dirty.fold(0.0, |most, [a, b]| {
            larger(most, larger(larger(a[0].abs(), a[1].abs()), larger(b[0].abs(), b[1].abs())))
        })
    })?;
    Ok(f64::EPSILON * largest.into_iter().fold(0.0, larger))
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

fn weld_pairs(graph: &mut Graph, pairs: &[[u32; 2]]) {
    if !pairs.is_empty() {
        let mut clusters = DisjointSets::new(graph.points.len());
        for &[a, b] in pairs {
            clusters.union(a, b);
        }
        graph.merge_vertices(&clusters.into_roots());
    }
}

fn cut_at_hubs(graph: &mut Graph, hubs: &[Hub], reach: &Reach, budget: &Budget) -> Result<()> {
    let mut landings = Vec::new();
    for hub in hubs {
        landings.extend(hub.edges.iter().map(|&edge| Landing { vertex: graph.points.len() as u32, edge }));
        graph.points.push(hub.point);
    }
    let cuts = Cuts { crossings: &[], landings: &landings, tight: &[], watch: reach.watch(), incomplete: true };
    split(graph, &cuts, budget)?;
    graph.weld_dirty(reach.snap, budget)
}
