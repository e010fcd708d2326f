//! The exact core: cuts the triangles along one another until they meet only in whole edges and vertices.

mod crossing;
mod split;
mod touches;

use super::bucket::Buckets;
use super::mesh::{Mesh, Rings, Triangle, renumber};
use super::mosaic::{Stock, inherit_drift, run_jobs};
use crate::base::batches::gather;
use crate::base::numbering::Numbering;
use crate::base::{Budget, NONE, Result};
use crate::complex::Signed;
use crate::geometry::implicit::Recipe;
use crate::geometry::vector::{dot, normal, squared_distance};
use crate::geometry::weld;
use rustc_hash::FxHashMap;
use split::Splitter;
use touches::Touch;

pub struct Cut {
    /// The triangles that stayed whole have mostly kept their places. The last points are rounded.
    pub mesh: Mesh,
    /// Of the last points.
    recipes: Vec<Recipe>,
    /// Per job, the corners of its first triangle.
    planes: Vec<[u32; 3]>,
    /// Per triangle, `NONE` if it is whole. Else its job as a `Signed`, forward if it turns as that job's plane does.
    origins: Vec<u32>,
    /// Per point, whether a triangle at it came, went or moved. Empty if none did.
    changed: Vec<bool>,
    /// Points to whose coordinates other points round as well.
    blurred: Vec<u32>,
}

/// A triangle from before the cut, whose corners are exact, in the plane of one from after it.
#[derive(Clone, Copy)]
pub struct Host {
    pub corners: [u32; 3],
    /// The two turn the same way.
    pub forward: bool,
}

impl Cut {
    pub fn new(mut mesh: Mesh, buckets: &Buckets, budget: &Budget) -> Result<Self> {
        let first_computed = mesh.points.len();
        let (jobs, mut recipes) = touches::find(&mut mesh, buckets, budget)?;
        let splitter = Splitter { mesh: &mesh, views: &buckets.views, jobs: &jobs };
        let stock = Stock { points: &mesh.points, recipes: &recipes };
        let batches = run_jobs(stock, jobs.members.len(), budget, |job, mosaic, sheet, pieces| {
            splitter.split(job, mosaic, sheet, pieces)
        })?;

        // A triangle without area goes: its neighbours touch each other, and are split there.
        let goes = |&triangle: &usize| jobs.job_of[triangle] != NONE || !buckets.views[triangle].has_area();
        let gone = gather(mesh.triangles.len(), budget, |batch, gone| gone.extend(batch.filter(goes)))?;
        let planes = jobs.members.iter().map(|members| mesh.triangles[members[0] as usize].corners).collect();
        let (first_piece, first_fresh, first_stack) = (mesh.triangles.len(), mesh.points.len(), mesh.covers.end());
        let (mut origins, mut first_job) = (jobs.job_of, 0);
        let piece_count = batches.iter().map(|pieces| pieces.triangles.len()).sum();
        let fresh_count = batches.iter().map(|pieces| pieces.fresh.len()).sum();
        mesh.triangles.reserve_exact(piece_count);
        origins.reserve_exact(piece_count);
        mesh.points.reserve_exact(fresh_count);
        recipes.reserve_exact(fresh_count);
        for pieces in &batches {
            budget.check()?;
            recipes.extend(pieces.fresh.iter().map(|(recipe, _)| recipe));
            pieces.add_to(&mut mesh, first_fresh, first_stack, |job, forward| {
                origins.push(Signed::new((first_job + job) as u32, forward).0)
            });
            first_job += pieces.ends.len();
        }
        inherit_drift(&mut mesh, &batches, first_piece, first_computed);
        let mut cut = Self { mesh, recipes, planes, origins, changed: Vec::new(), blurred: Vec::new() };
        cut.identify_points(&jobs.touches, jobs.members.items(), first_piece, budget)?;
        if !gone.is_empty() {
            cut.take_out(&gone, first_piece);
        }
        Ok(cut)
    }

    /// Gives the places of the triangles that are `gone`, in rising order, to the last ones.
    fn take_out(&mut self, gone: &[usize], first_piece: usize) {
        let count = self.mesh.triangles.len();
        let first_changed = first_piece.min(count - gone.len());
        self.changed = self.corners_of(gone.iter().copied().chain(first_changed..count));
        for &triangle in gone.iter().rev() {
            self.mesh.triangles.swap_remove(triangle);
            self.origins.swap_remove(triangle);
        }
    }

    #[inline]
    pub fn host(&self, triangle: usize) -> Host {
        match Signed(self.origins[triangle]) {
            Signed(NONE) => Host { corners: self.mesh.triangles[triangle].corners, forward: true },
            job => Host { corners: self.planes[job.cell()], forward: job.is_forward() },
        }
    }

    pub fn stock(&self) -> Stock<'_> {
        Stock { points: &self.mesh.points, recipes: &self.recipes }
    }

    /// The rings of the triangles, from those before the cut.
    pub fn rings(&self, before: Rings, budget: &Budget) -> Result<Rings> {
        if self.changed.is_empty() { Ok(before) } else { before.updated(&self.mesh, &self.changed, budget) }
    }

    /// Per point, whether one of the triangles has it.
    fn corners_of(&self, triangles: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut marks = vec![false; self.mesh.points.len()];
        triangles
            .flat_map(|triangle| self.mesh.triangles[triangle].corners)
            .for_each(|corner| marks[corner as usize] = true);
        marks
    }

    /// The places where the cut made a vertex within `tolerance` of another, or of an edge.
    pub fn sliver_vertices(&self, tolerance: f64, budget: &Budget) -> Result<Vec<u32>> {
        let is_sliver = |piece: &&Triangle| {
            let [a, b, c] = self.mesh.place(piece.corners);
            let longest = squared_distance(a, b).max(squared_distance(b, c)).max(squared_distance(c, a));
            let normal = normal([a, b, c]);
            dot(normal, normal) <= tolerance * tolerance * longest
        };
        let corners = gather(self.origins.len(), budget, |batch, corners| {
            let pieces = batch.filter(|&at| self.origins[at] != NONE).map(|at| &self.mesh.triangles[at]);
            corners.extend(pieces.filter(is_sliver).flat_map(|piece| piece.corners));
        })?;
        Ok([&corners[..], &self.blurred].concat())
    }

    /// Gives one number to each point that was made more than once. Equal points have equal coordinates.
    fn identify_points(&mut self, touches: &[Touch], cut: &[u32], first_piece: usize, budget: &Budget) -> Result<()> {
        if self.recipes.is_empty() {
            return Ok(());
        }
        let mut used = self.corners_of(cut.iter().map(|&triangle| triangle as usize));
        touches.iter().flat_map(|touch| touch.points).for_each(|point| used[point as usize] = true);
        used[self.mesh.points.len() - self.recipes.len()..].fill(true);
        let members =
            Numbering::new(used.len(), budget, |point| used[point as usize])?.select(budget, |point| point)?;
        let places: Vec<_> = members.iter().map(|&point| self.mesh.points[point as usize]).collect();
        let Some(firsts) = weld(&places, 0.0, budget)? else { return Ok(()) };
        let mut number: Vec<u32> = (0..used.len() as u32).collect();
        members.iter().zip(firsts).for_each(|(&point, first)| number[point as usize] = members[first as usize]);
        let stock = self.stock();
        let equal = |a: u32, b: u32| {
            a == b || stock.recipe(a) == stock.recipe(b) || stock.exact(a).order(&stock.exact(b)).is_eq()
        };
        let strays = budget.in_batches(members.len(), |batch| {
            Ok(members[batch]
                .iter()
                .copied()
                .filter(|&point| !equal(point, number[point as usize]))
                .collect::<Vec<_>>())
        })?;
        let mut distinct: FxHashMap<u32, Vec<_>> = FxHashMap::default();
        for stray in strays.concat() {
            budget.check()?;
            let (others, exact) = (distinct.entry(number[stray as usize]).or_default(), stock.exact(stray));
            number[stray as usize] = match others.binary_search_by(|(other, _)| exact.order(other)) {
                Ok(at) => others[at].1,
                Err(at) => {
                    others.insert(at, (exact, stray));
                    stray
                }
            };
        }
        self.blurred = distinct.into_keys().collect();
        renumber(&mut self.mesh.triangles[first_piece..], &number);
        members.iter().for_each(|&point| self.mesh.drift.raise(number[point as usize], self.mesh.drift.of(point)));
        Ok(())
    }
}
