//! Cuts edges at their crossings and landings.

use super::graph::{Edge, Graph, Point};
use super::landing::Landing;
use super::meeting::Crossing;
use crate::base::batches::{batch_size, gather_by, in_batches};
use crate::base::{BATCH, Budget, InShares, NONE, Result, Slots};
use crate::geometry::vector::{dot, sub};
use rayon::prelude::*;
use std::cmp::Ordering;

const FEW_STOPS: usize = 24;

/// What a round does to the edges.
pub struct Cuts<'a> {
    pub crossings: &'a [Crossing],
    pub landings: &'a [Landing],
    /// Per edge: something came within the watched distance of it. Empty if nothing did.
    pub tight: &'a [bool],
    pub watch: f64,
    /// The search or its results were cut short, so what was dirty stays so.
    pub incomplete: bool,
}

#[derive(Clone, Copy)]
struct Stop {
    progress: f64,
    point: Point,
    vertex: u32,
    /// Of the crossing; 0 for a landing.
    sine: f32,
}

/// Says whether any edge is left dirty.
///
/// The pieces of an edge are clean if it was tested against all others and rounding cannot have mattered: nothing
/// came near it, and no stop is within the watched distance of the edge that made the next one.
pub fn split(graph: &mut Graph, cuts: &Cuts, budget: &Budget) -> Result<bool> {
    let (first_crossing, crossing_stops) = (graph.points.len(), 2 * cuts.crossings.len());
    graph.points.reserve_exact(cuts.crossings.len());
    graph.points.par_extend(cuts.crossings.par_iter().in_shares(BATCH).map(|crossing| crossing.point));
    let edge_of = |stop: usize| match stop.checked_sub(crossing_stops) {
        None => cuts.crossings[stop / 2].edges[stop % 2],
        Some(landing) => cuts.landings[landing].edge,
    };
    let place_of = |stop: usize| match stop.checked_sub(crossing_stops) {
        None => (cuts.crossings[stop / 2].point, (first_crossing + stop / 2) as u32, cuts.crossings[stop / 2].sine),
        Some(landing) => (graph.point(cuts.landings[landing].vertex), cuts.landings[landing].vertex, 0.0),
    };
    let stop_count = crossing_stops + cuts.landings.len();
    // Each edge's stops are linked in whatever order the threads come, and sorted afterwards.
    let firsts = Slots::filled(graph.edges.len(), NONE, budget)?;
    let links = Slots::new(stop_count, budget, |stop| firsts.swap(edge_of(stop), stop as u32))?;
    let piece_count = graph.edges.len() + stop_count;
    let batch = (batch_size(piece_count) * graph.edges.len() / piece_count.max(1)).max(1);
    graph.edges = gather_by(batch, graph.edges.len(), budget, |range, pieces| {
        pieces.reserve(range.len() + range.len() * stop_count / graph.edges.len().max(1) * 5 / 4);
        let (mut stops, mut sorted) = (Vec::new(), Vec::new());
        for (index, edge) in range.map(|index| (index as u32, graph.edges[index])) {
            let mut stop = firsts.get(index);
            if stop == NONE {
                pieces.push(Edge { dirty: edge.dirty && cuts.incomplete, ..edge });
                continue;
            }
            let [a, b] = graph.segment(index);
            stops.clear();
            while stop != NONE {
                let (point, vertex, sine) = place_of(stop as usize);
                stops.push(Stop { progress: dot(sub(point, a), sub(b, a)) + 0.0, point, vertex, sine });
                stop = links.get(stop);
            }
            if stops.len() <= FEW_STOPS && sort_by_rank(&stops, &mut sorted) {
                std::mem::swap(&mut stops, &mut sorted)
            } else {
                sort_along(&mut stops, sub(b, a))
            }
            let tight = cuts.tight.get(index as usize) == Some(&true) || are_close(&stops, cuts.watch);
            let dirty = cuts.incomplete || !edge.dirty || tight;
            let mut from = edge.ends[0];
            for to in stops.iter().map(|stop| stop.vertex).chain([edge.ends[1]]) {
                pieces.push(Edge { ends: [std::mem::replace(&mut from, to), to], strand: edge.strand, dirty });
            }
        }
    })?;
    let dirty = in_batches(graph.edges.len(), budget, |range| graph.edges[range].iter().any(|edge| edge.dirty))?;
    Ok(dirty.contains(&true))
}

/// Rounding is monotone, so for correctly rounded crossings this is their true order.
fn sort_along(stops: &mut [Stop], along: Point) {
    let rest = |stop: &Stop| (stop.point[0] * along[0].signum(), stop.point[1] * along[1].signum(), stop.vertex);
    let by_progress = |a: &Stop, b: &Stop| a.progress.total_cmp(&b.progress);
    stops.sort_unstable_by(|a, b| {
        by_progress(a, b).then_with(|| rest(a).partial_cmp(&rest(b)).unwrap_or(Ordering::Equal))
    });
}

/// Sorts a few stops into `sorted` by counting those before each, which mispredicts nothing. False if two tie.
#[inline]
fn sort_by_rank(stops: &[Stop], sorted: &mut Vec<Stop>) -> bool {
    sorted.clear();
    sorted.resize(stops.len(), stops[0]);
    let mut taken = 0u32;
    for stop in stops {
        let rank = stops.iter().filter(|other| other.progress < stop.progress).count();
        (sorted[rank], taken) = (*stop, taken | 1 << rank);
    }
    taken + 1 == 1 << stops.len()
}

fn are_close(stops: &[Stop], watch: f64) -> bool {
    stops.windows(2).any(|pair| {
        let [x, y] = sub(pair[1].point, pair[0].point);
        x.abs().max(y.abs()) * f64::from(pair[0].sine.min(pair[1].sine)) <= watch
    })
}
