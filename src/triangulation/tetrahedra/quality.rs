//! Brings the mesh to the size and the angles that were asked for, and reports what misses them.

use super::delaunay::CELLS_PER_TETRAHEDRON;
use super::mesh::TetMesh;
use super::refinement::{radius_edge_ratio, split_large, split_skinny};
use super::shape::{centroid, least_angle, volume};
use super::simplex::{Point, TetId};
use super::slivers::{Aim, Goal};
use super::sweep::sweep;
use crate::base::batches::gather;
use crate::base::{Budget, Code, Error, Result, approximate};
use crate::geometry::vector::scale;

/// The angle in degrees below which slivers are removed if only `max_volume` is given.
const DEFAULT_ANGLE: f64 = 10.0;
/// Refinement leaves about this many tetrahedra for each `max_volume` of the region.
const TETS_PER_MAX_VOLUME: f64 = 1.8;
/// Volumes are kept this far below `max_volume`, since they are measured again in another way.
const VOLUME_MARGIN: f64 = 1.0 - 1e-9;
/// A tetrahedron with a bad angle is refined for as long as its radius-edge ratio is above this.
const MOST_RATIO: f64 = 2.0;
/// A tetrahedron is flat if it is no higher than the tolerance, or than this, where the largest coordinate is 1.
const LEAST_HEIGHT: f64 = 1e-13;
/// The removal of slivers makes at most this many sweeps in a row, and fewer if more than a few stay and hardly lessen.
const SLIVER_SWEEPS: usize = 8;
const FEW_SLIVERS: usize = 200;
/// The slivers that are left are refined and tried again at most this often. It ends sooner if their volume, weighted
/// by how far they miss, does not fall to this share. A mesh of few tetrahedra goes on, since a thin plate gets worse
/// at first.
const MOST_ATTEMPTS: usize = 16;
const LEAST_PROGRESS: f64 = 0.9;
const FEW_TETS: usize = 2000;

type ShapeTest<'a> = &'a (dyn Fn([Point; 4]) -> bool + Sync);

#[derive(Clone, Copy, Debug, Default)]
pub struct TetQuality {
    /// The least dihedral angle, in degrees.
    pub min_angle: Option<f64>,
    pub max_volume: Option<f64>,
}

impl TetQuality {
    /// Refuses a size that cannot be had, before any work is spent on it.
    pub fn admit(&self, volume: f64, budget: &Budget) -> Result<()> {
        let tets = self.max_volume.map_or(0.0, |most| TETS_PER_MAX_VOLUME * volume / most);
        budget.admit_cells((CELLS_PER_TETRAHEDRON as f64 * tets) as usize, "the refinement to this `max_volume`")
    }

    /// Edits the mesh, whose lengths were multiplied by `factor`. Gives a warning if some tetrahedra miss the aim.
    pub fn improve(&self, mesh: &mut TetMesh, factor: f64, tolerance: f64, budget: &Budget) -> Result<Option<String>> {
        let max_volume = self.max_volume.map_or(f64::INFINITY, |most| most * factor * factor * factor * VOLUME_MARGIN);
        let not_flat = Goal { aim: Aim::Height((tolerance * factor).max(LEAST_HEIGHT)), max_volume };
        let min_angle = self.min_angle.filter(|&angle| angle > 0.0).map(f64::to_radians);
        let mut flat = select(mesh, &|corners| !not_flat.is_met(corners), budget)?;
        if !flat.is_empty() || min_angle.is_some() || self.max_volume.is_some() {
            mesh.set_clearances();
            remove_slivers(mesh, not_flat, 0, budget)?;
            if min_angle.is_some() || self.max_volume.is_some() {
                let aim = Aim::Sine(self.min_angle.unwrap_or(DEFAULT_ANGLE).to_radians().sin().max(f64::EPSILON));
                refine(mesh, Goal { aim, max_volume }, min_angle.is_some(), budget)?;
            }
            flat = select(mesh, &|corners| !not_flat.is_met(corners), budget)?;
        }
        let place = |tet: TetId| scale(centroid(mesh.corners(tet)), 1.0 / factor);
        if let Some(&large) = select(mesh, &|corners| volume(corners) > max_volume, budget)?.first() {
            let detail = "the coordinates are too coarse here for tetrahedra within `max_volume`; raise it";
            return Err(Error::new(Code::BadCoordinate, detail).at_point(&place(large)));
        }
        let (missed, what) = match min_angle {
            Some(angle) => (select(mesh, &|corners| least_angle(corners) < angle, budget)?, "under `min_angle`"),
            None => (flat, "no thicker than the tolerance"),
        };
        let angles = missed.iter().map(|&tet| (least_angle(mesh.corners(tet)), tet));
        Ok(angles.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(least, tet)| {
            format!(
                "sharp angles or tiny features of the input leave {} of the tetrahedra {what}; the smallest dihedral \
                 angle is {:?} degrees, at {:?}",
                missed.len(),
                approximate(least.to_degrees(), 3),
                place(tet)
            )
        }))
    }
}

/// The tetrahedra whose corners pass a test.
fn select(mesh: &TetMesh, test: ShapeTest, budget: &Budget) -> Result<Vec<TetId>> {
    gather(mesh.tets.len(), budget, |batch, chosen| {
        chosen.extend(TetId::range(batch).filter(|&tet| mesh.is_alive(tet) && test(mesh.corners(tet))));
    })
}

fn refine(mesh: &mut TetMesh, goal: Goal, adds_for_angles: bool, budget: &Budget) -> Result<()> {
    let is_large = |corners| volume(corners) > goal.max_volume;
    let is_sliver = |corners| !goal.is_met(corners);
    let needs_vertex = |corners| is_large(corners) || is_sliver(corners) && radius_edge_ratio(corners) > MOST_RATIO;
    // The volumes go first, since the vertices that they call for also mend most angles.
    split_all(mesh, &is_large, goal, 0, budget)?;
    if !adds_for_angles {
        return remove_slivers(mesh, goal, 0, budget);
    }
    let mut shortfall = f64::INFINITY;
    let mut since = 0;
    for attempt in 1.. {
        split_all(mesh, &needs_vertex, goal, since, budget)?;
        remove_slivers(mesh, goal, since, budget)?;
        let slivers = select(mesh, &is_sliver, budget)?;
        let before = shortfall;
        shortfall = slivers.iter().map(|&tet| mesh.corners(tet)).map(|at| volume(at) * goal.cost(at).ln_1p()).sum();
        let is_stuck = shortfall > LEAST_PROGRESS * before && mesh.tets.len() > FEW_TETS;
        if slivers.is_empty() || is_stuck || attempt == MOST_ATTEMPTS {
            break;
        }
        since = mesh.step + 1;
        sweep(mesh, &slivers, |_, _| true, split_skinny, budget)?;
    }
    Ok(())
}

/// The tetrahedra that pass a test, and were touched in the step `since` or later. The others have been tried.
fn select_untried(mesh: &TetMesh, test: ShapeTest, since: u32, budget: &Budget) -> Result<Vec<TetId>> {
    let mut list = select(mesh, test, budget)?;
    list.retain(|&tet| mesh.tets[tet].touched_in >= since);
    Ok(list)
}

/// Adds vertices for as long as a tetrahedron needs and admits one.
fn split_all(mesh: &mut TetMesh, needs_vertex: ShapeTest, goal: Goal, since: u32, budget: &Budget) -> Result<()> {
    let split = |mesh: &TetMesh, tet: TetId| {
        let is_large = volume(mesh.corners(tet)) > goal.max_volume;
        if is_large { split_large(mesh, tet, goal.max_volume) } else { split_skinny(mesh, tet) }
    };
    let mut list = select_untried(mesh, needs_vertex, since, budget)?;
    while !list.is_empty() {
        list = sweep(mesh, &list, |mesh, tet| needs_vertex(mesh.corners(tet)), split, budget)?;
    }
    Ok(())
}

fn remove_slivers(mesh: &mut TetMesh, goal: Goal, since: u32, budget: &Budget) -> Result<()> {
    let is_sliver = |mesh: &TetMesh, tet: TetId| !goal.is_met(mesh.corners(tet));
    let mut list = select_untried(mesh, &|corners| !goal.is_met(corners), since, budget)?;
    for _ in 0..SLIVER_SWEEPS {
        let before = list.len();
        list = sweep(mesh, &list, is_sliver, |mesh, tet| goal.improve(mesh, tet), budget)?;
        list.retain(|&tet| is_sliver(mesh, tet));
        // In a thin layer every sliver can be improved a little, and none enough.
        if list.len() > FEW_SLIVERS && list.len() as f64 > LEAST_PROGRESS * before as f64 {
            break;
        }
    }
    Ok(())
}
