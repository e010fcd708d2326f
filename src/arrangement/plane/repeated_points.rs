//! Finds clusters among points most of which are repeated, as they are along the shared borders of a map.
//!
//! `geometry::clusters` is made for points that are mostly alone, and sorts the others. Here each point is hashed by its
//! cell of a grid, and some one point of each slot becomes that slot's owner. If all the points of a slot are within the
//! tolerance of its owner, and none is that near a side of its cell, they are a whole cluster. The points of the other
//! slots are pending: they are hashed anew, and what is still left goes to `clusters`.
//!
//! Which point owns a slot depends on the threads. The clusters do not.

use crate::base::batches::{each_job, gather, in_batches, joined, tabulate};
use crate::base::{BATCH, Budget, Marks, Result, Slots};
use crate::geometry::vector::squared_distance;
use crate::geometry::{Point2, clusters};

/// Fewer points than this are sorted in the cache.
const LEAST_POINTS: usize = 4 * BATCH;
/// One cell in so many is looked at, to see whether points are repeated.
const SAMPLING: u32 = 256;
/// A table has at least so many slots for each point.
const SLOTS_PER_POINT: usize = 3;

/// As [`clusters`]. No coordinate is larger than `largest`.
pub fn point_clusters(points: &[Point2], tolerance: f64, largest: f64, budget: &Budget) -> Result<Option<Vec<u32>>> {
    let grid = HashGrid::new(tolerance, largest);
    if points.len() < LEAST_POINTS || !are_mostly_repeated(points, &grid, budget)? {
        return clusters(points, tolerance, budget);
    }
    let mut pending = tabulate(points.len(), budget, |point| point as u32)?;
    let roots = Slots::from(pending.clone());
    while pending.len() >= LEAST_POINTS {
        let count = pending.len();
        pending = find_whole_clusters(points, &pending, &grid, &roots, budget)?;
        // Under a coarse tolerance many clusters share a cell, and no other hash will part them.
        if pending.len() > count / 2 {
            break;
        }
    }
    let rest = budget.map(pending.len(), |position| points[pending[position] as usize])?;
    for (&point, root) in pending.iter().zip(clusters(&rest, tolerance, budget)?.unwrap_or_default()) {
        roots.set(point, pending[root as usize]);
    }
    Ok(Some(roots.into_values()))
}

/// Whether, in a sample of the cells, at least a quarter of the points repeat an earlier one.
fn are_mostly_repeated(points: &[Point2], grid: &HashGrid, budget: &Budget) -> Result<bool> {
    let is_sampled = |point: &&Point2| grid.hash(**point, 0) < u32::MAX / SAMPLING;
    let sample: Vec<Point2> =
        gather(points.len(), budget, |batch, sample| sample.extend(points[batch].iter().filter(is_sampled)))?;
    // A large sample comes from a few crowded cells.
    if sample.len() > 8 * points.len() / SAMPLING as usize {
        return Ok(false);
    }
    let Some(roots) = clusters(&sample, grid.tolerance, budget)? else { return Ok(false) };
    Ok(4 * (0..).zip(roots).filter(|(point, root)| point != root).count() >= sample.len())
}

/// Sets the `roots` of those `members` whose slot is a whole cluster, and returns the others. The members are in rising
/// order, and each is its own root so far.
fn find_whole_clusters(
    points: &[Point2],
    members: &[u32],
    grid: &HashGrid,
    roots: &Slots,
    budget: &Budget,
) -> Result<Vec<u32>> {
    let slot_count = (SLOTS_PER_POINT * members.len()).next_power_of_two().min(1 << 31);
    let owners = Slots::filled(slot_count, 0, budget)?;
    // The table has loops of its own, so that their cache misses overlap.
    let slots = in_batches(members.len(), budget, |batch| {
        let slot = |&member: &u32| grid.hash(points[member as usize], members.len()) >> (32 - slot_count.ilog2());
        let slots: Vec<u32> = members[batch.clone()].iter().map(slot).collect();
        slots.iter().zip(&members[batch.clone()]).for_each(|(&slot, &member)| owners.set(slot, member));
        (&members[batch], slots)
    })?;
    let is_pending = Marks::new(points.len());
    let owned = each_job(slots, |(members, slots)| {
        let own_owners: Vec<u32> = slots.into_iter().map(|slot| owners.get(slot)).collect();
        for (&member, &owner) in members.iter().zip(&own_owners) {
            let point = points[member as usize];
            if grid.is_near_a_side(point) || !grid.are_linked(point, points[owner as usize]) {
                is_pending.set(owner);
            } else if member < owner {
                roots.improve(owner, member, |least| member < least);
            }
        }
        (members, own_owners)
    });
    budget.check()?;
    // The entry of each owner now has the least point of its slot.
    let pending = each_job(owned, |(members, own_owners)| {
        let mut pending = Vec::new();
        for (&member, owner) in members.iter().zip(own_owners) {
            if is_pending.has(owner) {
                roots.set(member, member);
                pending.push(member);
            } else {
                roots.set(member, roots.get(owner));
            }
        }
        pending
    });
    joined(pending, budget)
}

/// Square cells that are much wider than the tolerance, so that few points are near a side.
struct HashGrid {
    tolerance: f64,
    /// The tolerance, with room for rounding.
    reach: f64,
    cells_per_unit: f64,
}

impl HashGrid {
    fn new(tolerance: f64, largest: f64) -> Self {
        let reach = tolerance + 4.0 * f64::EPSILON * largest;
        // The odd factor keeps round coordinates off the sides.
        Self { tolerance, reach, cells_per_unit: 1.0 / (1021.3 * reach).max(f64::MIN_POSITIVE) }
    }

    /// Names the column or the row of a coordinate. Adding the constant rounds to a whole number.
    #[inline]
    fn step(&self, coordinate: f64) -> u64 {
        const ROUNDER: f64 = (3u64 << 51) as f64;
        (coordinate * self.cells_per_unit + ROUNDER).to_bits()
    }

    #[inline]
    fn hash(&self, point: Point2, seed: usize) -> u32 {
        let mix = |hash: u64, &x: &f64| (hash.rotate_left(29) ^ self.step(x)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (point.iter().fold((seed as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9), mix) >> 32) as u32
    }

    #[inline]
    fn is_near_a_side(&self, point: Point2) -> bool {
        point.iter().fold(false, |any, &x| any | (self.step(x - self.reach) != self.step(x + self.reach)))
    }

    /// With no tolerance only equal points are, even where the square of their distance underflows.
    #[inline]
    fn are_linked(&self, a: Point2, b: Point2) -> bool {
        if self.tolerance > 0.0 { squared_distance(a, b) <= self.tolerance * self.tolerance } else { a == b }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clusters_are_those_of_the_general_search() {
        let budget = Budget::default();
        let scattered = |index: usize, factor: f64| (index as f64 * factor).fract();
        for (tolerance, spread) in [(0.0, 0.0), (0.0, 1e-16), (1e-9, 5e-10), (1e-9, 2e-9), (1e-5, 1e-5)] {
            // Each place comes three times, a little apart. With the wider spreads some clusters are chains.
            let point = |index: usize| {
                let place = index % LEAST_POINTS;
                let shift = spread * scattered(index * index, 0.577_215_664_9);
                [scattered(place, 0.754_877_666_2) + shift - 0.5, scattered(place, 0.569_840_291) - shift]
            };
            let points: Vec<_> = (0..3 * LEAST_POINTS).map(point).collect();
            assert!(are_mostly_repeated(&points, &HashGrid::new(tolerance, 1.1), &budget).unwrap());
            let expected = clusters(&points, tolerance, &budget).unwrap();
            assert!(point_clusters(&points, tolerance, 1.1, &budget).unwrap() == expected, "{tolerance} {spread}");
        }
    }
}
