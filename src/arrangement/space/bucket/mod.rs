//! Finds the pairs of triangles that may meet, or come within the tolerance, other than in shared corners.

mod charts;
mod separation;
mod view;

pub use view::View;

use super::mesh::{Mesh, Rings};
use crate::base::{BATCH, Budget, Result};
use crate::geometry::{Bounds, BoxTree};
use rayon::prelude::*;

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
        let tally = budget.tally("the faces that meet");
        let batches = tree.pairs(budget, |pairs: &mut Vec<[u32; 2]>, a, b| {
            let has_area = views[a as usize].has_area() && views[b as usize].has_area();
            if has_area && !separation::surely_apart(mesh, &views, [a, b], tolerance) {
                pairs.push([a.min(b), a.max(b)]);
                tally.grew_to(pairs.len())?;
            }
            Ok(())
        })?;
        Ok(Self { views, tree, pairs: batches.concat() })
    }
}
