//! The broad phase: finds the pairs of triangles that may meet.
//!
//! It takes a mesh and a tolerance. It lists every pair of triangles with area that intersect or come within the
//! tolerance other than in shared corners and sides, and a few pairs that do not. Its filters, from coarse to fine:
//!
//! 1. [`monotone`] proves that whole patches do not touch themselves, and [`candidates`] keeps only the triangles
//!    that have something other than their own patch nearby.
//! 2. A bounding volume hierarchy (BVH) finds the overlapping boxes, in the axes that [`box_axes`] chooses. If too
//!    many boxes overlap, [`obb_tree`] takes over.
//! 3. [`stars`] drops the pairs around a well-behaved vertex, and [`kdop`] those whose k-DOPs are disjoint.
//! 4. [`half_spaces`] tests the two triangles themselves coarsely, and [`separation`] tests what is left in `f64`.

mod box_axes;
mod candidates;
mod half_spaces;
mod kdop;
mod monotone;
mod obb_tree;
mod projection;
mod separation;
mod stars;

pub use obb_tree::ObbTree;
pub use projection::AxisProjection;

use super::mesh::{Point, RadialEdges, TriangleId, TriangleMesh};
use crate::base::batches::{gather, joined, tabulate};
use crate::base::numbering::set_bits;
use crate::base::{Budget, NONE, Result};
use crate::geometry::vector::largest_of_many;
use crate::geometry::{Bounds, BoxTree};
use box_axes::BoxAxes;
use half_spaces::HalfSpaces;
use kdop::Kdop;
use stars::DiscStars;

/// A search of axis-aligned boxes is given up after this many steps per box. A well-shaped mesh takes a fifth of it.
const STEP_LIMIT: usize = 200;
/// With more candidates than this, no k-DOPs or half-spaces are used. Such a mesh is usually a scan, whose boxes are
/// tight already, and they would not stay in the cache.
const MOST_KDOPS: usize = 1 << 16;
/// Up to this many triangles, testing the pairs within patches is cheaper than proving the patches.
const FEW_TRIANGLES: usize = 1024;

pub struct BroadPhase {
    /// The projection of each triangle of the mesh.
    pub projections: Vec<AxisProjection>,
    /// The triangles that may be in a pair.
    candidates: Vec<TriangleId>,
    /// The boxes of the candidates, grown by the tolerance.
    tree: BoxTree<3>,
    axes: BoxAxes,
    pub pairs: Vec<[TriangleId; 2]>,
    /// False if pairs of two unchanged triangles were skipped.
    pub is_complete: bool,
}

fn projections(mesh: &TriangleMesh, tolerance: f64, budget: &Budget) -> Result<Vec<AxisProjection>> {
    tabulate(mesh.triangles.len(), budget, |triangle| {
        AxisProjection::of(mesh.corners(TriangleId::new(triangle)), tolerance)
    })
}

impl BroadPhase {
    pub fn new(mesh: &TriangleMesh, radial_edges: &RadialEdges, tolerance: f64, budget: &Budget) -> Result<Self> {
        let projections = projections(mesh, tolerance, budget)?;
        if mesh.triangles.len() <= FEW_TRIANGLES {
            let groups = vec![NONE; mesh.triangles.len()];
            return Self::among(
                mesh,
                radial_edges,
                projections,
                mesh.triangle_ids().collect(),
                &groups,
                tolerance,
                budget,
            );
        }
        let patches = monotone::find(mesh, radial_edges, &projections, tolerance, budget)?;
        let candidates = candidates::find(mesh, &patches, tolerance, budget)?;
        Self::among(mesh, radial_edges, projections, candidates, &patches.of, tolerance, budget)
    }

    /// As [`Self::new`], but it may skip the pairs in which neither triangle has changed in this round.
    pub fn of_changes(
        mesh: &TriangleMesh,
        radial_edges: &RadialEdges,
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let count = mesh.triangles.len();
        let changed = gather(count, budget, |batch, changed| {
            changed.extend(TriangleId::range(batch).filter(|&triangle| mesh.has_changed(triangle)));
        })?;
        if changed.len() > count / 2 {
            return Self::new(mesh, radial_edges, tolerance, budget);
        }
        // A snap at a changed triangle also affects the triangles near the point where it is made.
        let tree = BoxTree::new(changed.len(), |item| Bounds::of(mesh.corners(changed[item])).grown(4.0 * tolerance));
        let is_near =
            |&triangle: &TriangleId| mesh.has_changed(triangle) || tree.meets(&Bounds::of(mesh.corners(triangle)));
        let candidates = gather(count, budget, |batch, near| {
            near.extend(TriangleId::range(batch).filter(is_near));
        })?;
        let groups = tabulate(count, budget, |at| if mesh.has_changed(TriangleId::new(at)) { NONE } else { 0 })?;
        let projections = projections(mesh, tolerance, budget)?;
        let found = Self::among(mesh, radial_edges, projections, candidates, &groups, tolerance, budget)?;
        Ok(Self { is_complete: false, ..found })
    }

    /// Finds the pairs among the `candidates`. Two triangles in the same group are skipped, unless that is `NONE`.
    fn among(
        mesh: &TriangleMesh,
        radial_edges: &RadialEdges,
        projections: Vec<AxisProjection>,
        candidates: Vec<TriangleId>,
        groups: &[u32],
        tolerance: f64,
        budget: &Budget,
    ) -> Result<Self> {
        let axes = BoxAxes::fitted_to(mesh, &candidates, tolerance);
        let bounds = |item: usize| axes.bounds(mesh.corners(candidates[item]));
        // Both have a serial step, so running them together keeps the threads busy.
        let (tree, stars) = rayon::join(
            || BoxTree::grouped(candidates.len(), bounds, |item| groups[candidates[item]]),
            || DiscStars::find(mesh, radial_edges, &candidates, tolerance, budget),
        );
        let stars = stars?;
        let tally = budget.tally("the faces that meet");
        let keep_if_close = |kept: &mut Vec<[TriangleId; 2]>, a: TriangleId, b: TriangleId| {
            let has_area = projections[a].has_area() && projections[b].has_area();
            if !has_area || separation::surely_apart(mesh, &projections, [a, b], tolerance) {
                return Ok(());
            }
            kept.push([a.min(b), a.max(b)]);
            tally.grew_to(kept.len())
        };
        let centres = tabulate(candidates.len(), budget, |item| stars.centres(mesh, candidates[item]))?;
        let unit = largest_of_many(mesh.points.as_flattened());
        let kdop_count = if candidates.len() <= MOST_KDOPS { candidates.len() } else { 0 };
        let kdops = tabulate(kdop_count, budget, |item| Kdop::of(mesh.corners(candidates[item]), tolerance, unit))?;
        let half_spaces = tabulate(kdop_count, budget, |item| HalfSpaces::of(mesh, candidates[item], tolerance, unit))?;
        // The tree's pairs are indices into `candidates`. The cheap filters run on 64 at a time, without branches.
        let filter_pairs = |kept: &mut Vec<[TriangleId; 2]>, pairs: &[[u32; 2]]| {
            for pairs in pairs.chunks(64) {
                let needs_test = |&[a, b]: &[u32; 2]| {
                    let (a, b) = (a as usize, b as usize);
                    !centres[a].intersects(centres[b]) & (kdops.is_empty() || kdops[a].overlaps(&kdops[b]))
                };
                let mut chosen = pairs.iter().rev().fold(0, |bits, pair| bits << 1 | u64::from(needs_test(pair)));
                if !half_spaces.is_empty() {
                    for place in set_bits(chosen) {
                        let [a, b] = pairs[place];
                        chosen ^= u64::from(half_spaces[a as usize].are_apart(&half_spaces[b as usize])) << place;
                    }
                }
                for [a, b] in set_bits(chosen).map(|place| pairs[place]) {
                    keep_if_close(kept, candidates[a as usize], candidates[b as usize])?;
                }
            }
            Ok(())
        };
        let batches = match tree.pairs(STEP_LIMIT, budget, filter_pairs)? {
            Some(batches) => batches,
            None => {
                tally.restart();
                let obb_tree = ObbTree::new(mesh, &|triangle| groups[triangle], tolerance, budget)?;
                obb_tree.pairs(budget, |kept, a, b| {
                    let share_a_star = stars.centres(mesh, a).intersects(stars.centres(mesh, b));
                    if share_a_star { Ok(()) } else { keep_if_close(kept, a, b) }
                })?
            }
        };
        Ok(Self { projections, candidates, tree, axes, pairs: joined(batches, budget)?, is_complete: true })
    }

    /// Calls `found` with the triangles that may be near `point`, which must be where the two of some pair meet.
    pub fn visit_near(&self, point: Point, mut found: impl FnMut(TriangleId)) {
        self.tree.visit(&Bounds::at(self.axes.transform(point)), |item| found(self.candidates[item as usize]));
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{boxes, broad_phase_of, mesh_of, triangulated};
    use super::*;

    #[test]
    fn neighbours_on_a_box_are_no_pairs() {
        assert!(broad_phase_of(&triangulated(&boxes(&[[[0.0; 3], [1.0; 3]]])), 1e-3).pairs.is_empty());
    }

    #[test]
    fn a_corner_above_a_triangle_makes_a_pair_only_within_the_tolerance() {
        let points = [[0., 0., 0.], [4., 0., 0.], [0., 4., 0.], [1., 1., 0.01], [1., 1., 2.], [2., 1., 2.]];
        let mesh = mesh_of(&points, &[[0, 1, 2], [3, 4, 5]]);
        assert_eq!(broad_phase_of(&mesh, 0.011).pairs, [[TriangleId(0), TriangleId(1)]]);
        assert!(broad_phase_of(&mesh, 0.009).pairs.is_empty());
    }
}
