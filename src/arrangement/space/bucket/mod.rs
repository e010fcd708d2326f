//! Finds the pairs of triangles that may meet, or come within the tolerance, other than in shared corners.

mod charts;
mod contested;
mod frame;
mod oriented;
mod separation;
mod stars;
mod view;

pub use oriented::OrientedTree;
pub use view::View;

use super::mesh::{Mesh, Point, Rings};
use crate::base::batches::{joined, tabulate};
use crate::base::numbering::set_bits;
use crate::base::{Budget, Result};
use crate::geometry::{Bounds, BoxTree};
use frame::Frame;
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
        let views =
            tabulate(mesh.triangles.len(), budget, |triangle| View::of(mesh.corners(triangle as u32), tolerance))?;
        let charts = charts::find(mesh, rings, &views, tolerance, budget)?;
        let contested = contested::find(mesh, &charts, tolerance, budget)?;
        let frame = Frame::suiting(mesh, &contested, tolerance);
        let bounds = |item: usize| frame.bounds(mesh.corners(contested[item]));
        // Each has a step on one thread, which the other covers.
        let (tree, stars) = rayon::join(
            || BoxTree::grouped(contested.len(), bounds, |item| charts.of[contested[item] as usize]),
            || Stars::find(mesh, rings, &contested, tolerance, budget),
        );
        let stars = stars?;
        let tally = budget.tally("the faces that meet");
        let keep_if_close = |kept: &mut Vec<[u32; 2]>, a: u32, b: u32| {
            let has_area = views[a as usize].has_area() && views[b as usize].has_area();
            if !has_area || separation::surely_apart(mesh, &views, [a, b], tolerance) {
                return Ok(());
            }
            kept.push([a.min(b), a.max(b)]);
            tally.grew_to(kept.len())
        };
        let centres = tabulate(contested.len(), budget, |item| stars.centres(mesh, contested[item]))?;
        let sift = |kept: &mut Vec<[u32; 2]>, pairs: &[[u32; 2]]| {
            for pairs in pairs.chunks(64) {
                let are_strangers = |&[a, b]: &[u32; 2]| !centres[a as usize].share_one(centres[b as usize]);
                let strangers = pairs.iter().rev().fold(0, |bits, pair| bits << 1 | u64::from(are_strangers(pair)));
                for [a, b] in set_bits(strangers).map(|place| pairs[place]) {
                    keep_if_close(kept, contested[a as usize], contested[b as usize])?;
                }
            }
            Ok(())
        };
        let batches = match tree.pairs(PATIENCE, budget, sift)? {
            Some(batches) => batches,
            None => {
                tally.restart();
                OrientedTree::new(mesh, &|triangle| charts.of[triangle as usize], tolerance, budget)?.pairs(
                    budget,
                    |kept, a, b| {
                        let are_neighbours = stars.centres(mesh, a).share_one(stars.centres(mesh, b));
                        if are_neighbours { Ok(()) } else { keep_if_close(kept, a, b) }
                    },
                )?
            }
        };
        Ok(Self { views, contested, tree, frame, pairs: joined(batches, budget)? })
    }

    /// Calls `found` with the triangles that may be near a point where two of a pair meet.
    pub fn visit_near(&self, point: Point, mut found: impl FnMut(u32)) {
        self.tree.visit(&Bounds::at(self.frame.place(point)), |item| found(self.contested[item as usize]));
    }
}
