//! Sets aside the triangles that have only their own chart round them: most of a large, smooth mesh.

use super::PATIENCE;
use super::charts::Charts;
use crate::arrangement::space::mesh::Mesh;
use crate::base::batches::{gather, in_batches, joined};
use crate::base::{Budget, NONE, Result};
use crate::geometry::{Bounds, BoxTree};

/// The sieve pays only where charts have this many triangles for each side on a rim.
const ROOMY: usize = 24;
/// Triangles that follow each other in a file mostly lie together, so they are sieved in runs of up to this many.
const RUN: usize = 32;
/// A run ends before its box is this many times as long as that of its first triangle.
const REACH: f64 = 8.0;

#[derive(Clone, Copy)]
struct Run {
    start: u32,
    bounds: Bounds<3>,
}

/// In rising order, the triangles that may be near one of another chart, or of none.
pub fn find(mesh: &Mesh, charts: &Charts, tolerance: f64, budget: &Budget) -> Result<Vec<u32>> {
    let count = charts.of.len();
    let all = || Ok((0..count as u32).collect());
    if charts.rim_length * ROOMY >= count {
        return all();
    }
    let runs = joined(in_batches(count, budget, |batch| runs(mesh, &charts.of, batch))?, budget)?;
    if runs.len() > count / 3 {
        return all();
    }
    let chart = |run: usize| charts.of[runs[run].start as usize];
    let grown = |run: usize| runs[run].bounds.grown(tolerance);
    let tree = BoxTree::grouped(runs.len(), grown, chart);
    let record = |rivals: &mut Vec<[u32; 2]>, pairs: &[[u32; 2]]| {
        rivals.extend_from_slice(pairs);
        Ok(())
    };
    let Some(rivals) = tree.pairs(PATIENCE, budget, record)? else { return all() };
    // Per run, the box round the places where others reach it.
    let everywhere = |run: &Run| if charts.of[run.start as usize] == NONE { run.bounds } else { Bounds::EMPTY };
    let mut reached: Vec<_> = runs.iter().map(everywhere).collect();
    for &[a, b] in rivals.iter().flatten() {
        let common = grown(a as usize).intersection(&grown(b as usize));
        [a, b].into_iter().for_each(|run| reached[run as usize] = reached[run as usize].union(&common));
    }
    gather(runs.len(), budget, |batch, contested| {
        for run in batch.filter(|&run| reached[run] != Bounds::EMPTY) {
            let triangles = runs[run].start..runs.get(run + 1).map_or(count as u32, |next| next.start);
            let target = reached[run].grown(tolerance);
            contested.extend(triangles.filter(|&triangle| Bounds::of(mesh.corners(triangle)).overlaps(&target)));
        }
    })
}

fn runs(mesh: &Mesh, charts: &[u32], triangles: std::ops::Range<usize>) -> Vec<Run> {
    let (mut runs, mut reach) = (Vec::<Run>::new(), 0.0);
    for triangle in triangles {
        let bounds = Bounds::of(mesh.corners(triangle as u32));
        let goes_on = |run: &&mut Run| {
            let start = run.start as usize;
            triangle - start < RUN
                && charts[start] == charts[triangle]
                && run.bounds.union(&bounds).longest_side() <= reach
        };
        if let Some(run) = runs.last_mut().filter(goes_on) {
            run.bounds = run.bounds.union(&bounds);
        } else {
            reach = REACH * bounds.longest_side();
            runs.push(Run { start: triangle as u32, bounds });
        }
    }
    runs
}
