//! Finds the pairs of triangles that may meet, or come within the tolerance, other than in shared corners.

mod charts;
mod oriented;
mod separation;
mod view;

pub use view::View;

use super::mesh::{Mesh, Rings};
use crate::base::{BATCH, Budget, Result};
use crate::geometry::{Bounds, BoxTree};
use oriented::OrientedTree;
use rayon::prelude::*;

/// Steps for each item after which a tree of upright boxes is given up. A well-shaped mesh takes a fifth of this.
const PATIENCE: usize = 200;

pub struct Buckets {
    pub views: Vec<View>,
    /// Of the triangles, grown by the tolerance.
    pub tree: BoxTree<3>,
    pub pairs: Vec<[u32; 2]>,
}

impl Buckets {
    pub fn fill(mesh: &Mesh, rings: &Rings, tolerance: f64, budget: &Budget) -> Result<Self> {
        let triangles = mesh.triangles.par_iter().with_min_len(BATCH);
        let views: Vec<_> = triangles.map(|triangle| View::of(mesh.place(triangle.corners), tolerance)).collect();
        budget.check()?;
        let charts = charts::find(mesh, rings, &views, tolerance, budget)?;
        let bounds = |triangle: usize| Bounds::of(mesh.corners(triangle as u32)).grown(tolerance);
        let tree = BoxTree::grouped(views.len(), bounds, |triangle| charts[triangle]);
        let is_close = |a: u32, b: u32| {
            let has_area = views[a as usize].has_area() && views[b as usize].has_area();
            has_area && !separation::surely_apart(mesh, &views, [a, b], tolerance)
        };
        let batches = match tree.pairs(PATIENCE, budget, keeper(&is_close, budget))? {
            Some(batches) => batches,
            None => OrientedTree::new(mesh, &charts, tolerance, budget)?.pairs(budget, keeper(&is_close, budget))?,
        };
        Ok(Self { views, tree, pairs: batches.concat() })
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
