//! Finds the pairs of triangles that may meet, or come within the tolerance, other than in shared corners.

mod charts;
mod contested;
mod frame;
mod oriented;
mod separation;
mod slabs;
mod stars;
mod view;

pub use oriented::OrientedTree;
pub use view::View;

use super::mesh::{Mesh, Point, Rings};
use crate::base::batches::{gather, joined, tabulate};
use crate::base::numbering::set_bits;
use crate::base::{Budget, NONE, Result};
use crate::geometry::vector::largest_of_many;
use crate::geometry::{Bounds, BoxTree};
use frame::Frame;
use slabs::Slabs;
use stars::Stars;

/// Steps for each item after which a tree of upright boxes is given up. A well-shaped mesh takes a fifth of this.
const PATIENCE: usize = 200;
/// More triangles than this are mostly of a scan, whose boxes are tight, and their slabs would not stay in the cache.
const MOST_SLABS: usize = 1 << 16;

pub struct Buckets {
    pub views: Vec<View>,
    /// The triangles that have more than their own chart near them.
    contested: Vec<u32>,
    /// Of those, grown by the tolerance.
    tree: BoxTree<3>,
    frame: Frame,
    pub pairs: Vec<[u32; 2]>,
    /// No pair was passed over because its triangles had not changed.
    pub is_complete: bool,
}

fn views(mesh: &Mesh, tolerance: f64, budget: &Budget) -> Result<Vec<View>> {
    tabulate(mesh.triangles.len(), budget, |triangle| View::of(mesh.corners(triangle as u32), tolerance))
}

impl Buckets {
    pub fn fill(mesh: &Mesh, rings: &Rings, tolerance: f64, budget: &Budget) -> Result<Self> {
        let views = views(mesh, tolerance, budget)?;
        let charts = charts::find(mesh, rings, &views, tolerance, budget)?;
        let contested = contested::find(mesh, &charts, tolerance, budget)?;
        Self::among(mesh, rings, (views, contested), &charts.of, tolerance, budget)
    }

    /// As [`Self::fill`], but perhaps with only the pairs in which a triangle has changed in this round.
    pub fn of_changes(mesh: &Mesh, rings: &Rings, tolerance: f64, budget: &Budget) -> Result<Self> {
        let count = mesh.triangles.len();
        let has_changed = |triangle: usize| mesh.has_changed(triangle);
        let changed = gather(count, budget, |batch, changed| changed.extend(batch.filter(|&at| has_changed(at))))?;
        if changed.len() > count / 2 {
            return Self::fill(mesh, rings, tolerance, budget);
        }
        // A snap at a changed triangle also reaches those that are near the point where it is made.
        let tree =
            BoxTree::new(changed.len(), |item| Bounds::of(mesh.corners(changed[item] as u32)).grown(4.0 * tolerance));
        let contested = gather(count, budget, |batch, near| {
            near.extend(batch.map(|at| at as u32).filter(|&at| tree.meets(&Bounds::of(mesh.corners(at)))));
        })?;
        let groups = tabulate(count, budget, |triangle| if has_changed(triangle) { NONE } else { 0 })?;
        let buckets =
            Self::among(mesh, rings, (views(mesh, tolerance, budget)?, contested), &groups, tolerance, budget)?;
        Ok(Self { is_complete: false, ..buckets })
    }

    /// Passes over two triangles that are in the same of the `groups`, unless that is `NONE`.
    fn among(
        mesh: &Mesh,
        rings: &Rings,
        (views, contested): (Vec<View>, Vec<u32>),
        groups: &[u32],
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let frame = Frame::suiting(mesh, &contested, tolerance);
        let bounds = |item: usize| frame.bounds(mesh.corners(contested[item]));
        // Each has a step on one thread, which the other covers.
        let (tree, stars) = rayon::join(
            || BoxTree::grouped(contested.len(), bounds, |item| groups[contested[item] as usize]),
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
        let unit = largest_of_many(mesh.points.as_flattened());
        let slab_count = if contested.len() <= MOST_SLABS { contested.len() } else { 0 };
        let slabs = tabulate(slab_count, budget, |item| Slabs::of(mesh.corners(contested[item]), tolerance, unit))?;
        let sift = |kept: &mut Vec<[u32; 2]>, pairs: &[[u32; 2]]| {
            for pairs in pairs.chunks(64) {
                let needs_a_look = |&[a, b]: &[u32; 2]| {
                    let (a, b) = (a as usize, b as usize);
                    !centres[a].share_one(centres[b]) & (slabs.is_empty() || slabs[a].overlaps(&slabs[b]))
                };
                let chosen = pairs.iter().rev().fold(0, |bits, pair| bits << 1 | u64::from(needs_a_look(pair)));
                for [a, b] in set_bits(chosen).map(|place| pairs[place]) {
                    keep_if_close(kept, contested[a as usize], contested[b as usize])?;
                }
            }
            Ok(())
        };
        let batches = match tree.pairs(PATIENCE, budget, sift)? {
            Some(batches) => batches,
            None => {
                tally.restart();
                OrientedTree::new(mesh, &|triangle| groups[triangle as usize], tolerance, budget)?.pairs(
                    budget,
                    |kept, a, b| {
                        let are_neighbours = stars.centres(mesh, a).share_one(stars.centres(mesh, b));
                        if are_neighbours { Ok(()) } else { keep_if_close(kept, a, b) }
                    },
                )?
            }
        };
        Ok(Self { views, contested, tree, frame, pairs: joined(batches, budget)?, is_complete: true })
    }

    /// Calls `found` with the triangles that may be near a point where two of a pair meet.
    pub fn visit_near(&self, point: Point, mut found: impl FnMut(u32)) {
        self.tree.visit(&Bounds::at(self.frame.place(point)), |item| found(self.contested[item as usize]));
    }
}
