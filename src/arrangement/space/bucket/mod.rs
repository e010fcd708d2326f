//! Finds the pairs of triangles that may meet, or come within the tolerance, other than in shared corners.

mod charts;
mod contested;
mod frame;
mod oriented;
mod separation;
mod stars;
mod view;

pub use view::View;

use super::mesh::{Mesh, Point, Rings};
use crate::base::{BATCH, Budget, Result};
use crate::geometry::{Bounds, BoxTree};
use frame::Frame;
use oriented::OrientedTree;
use rayon::prelude::*;
use stars::Stars;

/// Steps for each item after which a tree of upright boxes is given up. A well-shaped mesh takes a fifth of this.
const PATIENCE: usize = 200;

pub struct Buckets {
    pub views: Vec<View>,
    /// The triangles that have more than their own chart near them.
    contested: Vec<u32>,
    /// Of those, grown by the tolerance.
    tree: BoxTree<3>,
    frame: Frame,
    pub pairs: Vec<[u32; 2]>,
}

impl Buckets {
    pub fn fill(mesh: &Mesh, rings: &Rings, tolerance: f64, budget: &Budget) -> Result<Self> {
        let triangles = mesh.triangles.par_iter().with_min_len(BATCH);
        let views: Vec<_> = triangles.map(|triangle| View::of(mesh.place(triangle.corners), tolerance)).collect();
        budget.check()?;
        let charts = charts::find(mesh, rings, &views, tolerance, budget)?;
        let contested = contested::find(mesh, &charts, tolerance, budget)?;
        let frame = Frame::suiting(mesh, &contested, tolerance);
        let bounds = |item: usize| frame.bounds(mesh.corners(contested[item]));
        let tree = BoxTree::grouped(contested.len(), bounds, |item| charts.of[contested[item] as usize]);
        let stars = Stars::find(mesh, rings, &contested, tolerance, budget)?;
        let is_close = |a: u32, b: u32| {
            if stars.hold(mesh, a, b) {
                return false;
            }
            let has_area = views[a as usize].has_area() && views[b as usize].has_area();
            has_area && !separation::surely_apart(mesh, &views, [a, b], tolerance)
        };
        let keep = keeper(&is_close, budget);
        let batches = match tree
            .pairs(PATIENCE, budget, |pairs, a, b| keep(pairs, contested[a as usize], contested[b as usize]))?
        {
            Some(batches) => batches,
            None => OrientedTree::new(mesh, &charts.of, tolerance, budget)?.pairs(budget, keeper(&is_close, budget))?,
        };
        drop(keep);
        Ok(Self { views, contested, tree, frame, pairs: batches.concat() })
    }

    /// Calls `found` with the triangles that may be near a point where two of a pair meet.
    pub fn visit_near(&self, point: Point, mut found: impl FnMut(u32)) {
        self.tree.visit(&Bounds::at(self.frame.place(point)), |item| found(self.contested[item as usize]));
    }
}

/// Lists the pairs that are close, and counts them against the budget.
fn keeper<'a>(
    is_close: &'a (impl Fn(u32, u32) -> bool + Sync),
    budget: &'a Budget,
) -> impl Fn(&mut Vec<[u32; 2]>, u32, u32) -> Result<()> + Sync + 'a {
    let tally = budget.tally("the faces that meet");
    move |pairs, a, b| {
        if !is_close(a, b) {
            return Ok(());
        }
        pairs.push([a.min(b), a.max(b)]);
        tally.grew_to(pairs.len())
    }
}
