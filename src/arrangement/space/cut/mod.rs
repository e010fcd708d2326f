//! The exact core: cuts the triangles along one another until they meet only in whole edges and vertices.

mod crossing;
mod split;
mod touches;

use super::bucket::Buckets;
use super::mesh::{Mesh, Rings, Triangle, renumber};
use super::mosaic::{Stock, run_jobs};
use crate::base::batches::gather;
use crate::base::{BATCH, Budget, NONE, Result};
use crate::complex::Signed;
use crate::geometry::implicit::Recipe;
use crate::geometry::vector::{dot, normal, squared_distance};
use crate::geometry::weld;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use split::Splitter;
use touches::Touch;

pub struct Cut {
    /// First the triangles that stayed whole, then the pieces of each job. The last points are rounded.
    pub mesh: Mesh,
    /// Of the last points.
    recipes: Vec<Recipe>,
    /// The triangles before the cut, whose corners are exact.
    pub uncut: Vec<Triangle>,
    /// Per triangle, an uncut one in the same plane, forward if they turn the same way.
    pub hosts: Vec<Signed>,
    /// How many stayed whole.
    whole: usize,
    /// Points to whose coordinates other points round as well.
    blurred: Vec<u32>,
}

impl Cut {
    pub fn new(mut mesh: Mesh, buckets: &Buckets, budget: &Budget) -> Result<Self> {
        let (jobs, mut recipes) = touches::find(&mut mesh, buckets, budget)?;
        let splitter = Splitter { mesh: &mesh, views: &buckets.views, jobs: &jobs };
        let stock = Stock { points: &mesh.points, recipes: &recipes };
        let batches = run_jobs(stock, jobs.members.len(), budget, |job, mosaic, sheet, pieces| {
            splitter.split(job, mosaic, sheet, pieces)
        })?;

        // A triangle without area goes: its neighbours touch each other, and are split there.
        let stays =
            |&triangle: &u32| jobs.job_of[triangle as usize] == NONE && buckets.views[triangle as usize].has_area();
        let uncut = std::mem::take(&mut mesh.triangles);
        let whole = (0..uncut.len() as u32).into_par_iter().with_min_len(BATCH).filter(stays);
        let mut hosts: Vec<_> = whole.map(|triangle| Signed::new(triangle, true)).collect();
        let total = hosts.len() + batches.iter().map(|pieces| pieces.triangles.len()).sum::<usize>();
        mesh.triangles.reserve_exact(total);
        mesh.triangles.par_extend(hosts.par_iter().with_min_len(BATCH).map(|host| uncut[host.cell()]));
        hosts.reserve_exact(total - hosts.len());
        let (whole, mut first_job) = (hosts.len(), 0);
        let (first_fresh, first_stack) = (mesh.points.len(), mesh.covers.end());
        for pieces in &batches {
            budget.check()?;
            recipes.extend(pieces.fresh.iter().map(|(recipe, _)| recipe));
            pieces.add_to(&mut mesh, first_fresh, first_stack, |job, forward| {
                hosts.push(Signed::new(jobs.members[first_job + job][0], forward))
            });
            first_job += pieces.ends.len();
        }
        let mut cut = Self { mesh, recipes, uncut, hosts, whole, blurred: Vec::new() };
        cut.identify_points(&jobs.touches, jobs.members.items(), budget)?;
        Ok(cut)
    }

    pub fn stock(&self) -> Stock<'_> {
        Stock { points: &self.mesh.points, recipes: &self.recipes }
    }

    /// The rings of the triangles, from those before the cut.
    pub fn rings(&self, before: Rings, budget: &Budget) -> Result<Rings> {
        if self.whole == self.uncut.len() {
            return Ok(before);
        }
        let mut number = vec![NONE; self.uncut.len()];
        (0..self.whole as u32).zip(&self.hosts).for_each(|(triangle, host)| number[host.cell()] = triangle);
        let gone = self.uncut.iter().zip(&number).filter(|(_, number)| **number == NONE).map(|(triangle, _)| triangle);
        before.updated(
            &self.mesh,
            &self.corners_of(gone.chain(self.pieces())),
            |triangle| self.hosts[triangle].cell(),
            &number,
            budget,
        )
    }

    fn pieces(&self) -> &[Triangle] {
        &self.mesh.triangles[self.whole..]
    }

    /// Per point, whether one of the triangles has it.
    fn corners_of<'a>(&self, triangles: impl Iterator<Item = &'a Triangle>) -> Vec<bool> {
        let mut marks = vec![false; self.mesh.points.len()];
        triangles.flat_map(|triangle| triangle.corners).for_each(|corner| marks[corner as usize] = true);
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
        let corners = gather(self.pieces().len(), budget, |batch, corners| {
            corners.extend(self.pieces()[batch].iter().filter(is_sliver).flat_map(|piece| piece.corners));
        })?;
        Ok([&corners[..], &self.blurred].concat())
    }

    /// Gives one number to each point that was made more than once. Equal points have equal coordinates.
    fn identify_points(&mut self, touches: &[Touch], cut: &[u32], budget: &Budget) -> Result<()> {
        if self.recipes.is_empty() {
            return Ok(());
        }
        let mut used = self.corners_of(cut.iter().map(|&triangle| &self.uncut[triangle as usize]));
        touches.iter().flat_map(|touch| touch.points).for_each(|point| used[point as usize] = true);
        used[self.mesh.points.len() - self.recipes.len()..].fill(true);
        let members: Vec<u32> = (0..used.len() as u32).filter(|&point| used[point as usize]).collect();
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
        renumber(&mut self.mesh.triangles[self.whole..], &number);
        Ok(())
    }
}
