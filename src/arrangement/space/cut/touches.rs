//! The exact meetings of all pairs, with their points numbered, sorted into jobs.

use super::crossing::{End, Meeting, Place, Spot, meet};
use crate::arrangement::space::bucket::Buckets;
use crate::arrangement::space::mesh::{Mesh, room_for_cuts};
use crate::base::batches::{fill_to, gather};
use crate::base::{BATCH, Budget, DisjointSets, InShares, Lists, NONE, Result};
use crate::geometry::implicit::{Plane, Recipe};
use rayon::prelude::*;

/// A segment or a point that two triangles of different planes have in common.
#[derive(Clone, Copy)]
pub struct Touch {
    pub triangles: [u32; 2],
    pub points: [u32; 2],
    /// Per triangle, the place of each point.
    pub places: [[Place; 2]; 2],
}

impl Touch {
    /// Whether it runs through the inside of one of its triangles.
    pub fn divides(&self, party: usize) -> bool {
        let [from, to] = self.places[party];
        self.points[0] != self.points[1] && from.sides() & to.sides() == 0
    }
}

/// A job is a triangle that something cuts, or a sheet of coplanar triangles that touch.
pub struct Jobs {
    pub touches: Vec<Touch>,
    /// Per triangle, or `NONE`.
    pub job_of: Vec<u32>,
    /// Per job, its triangles.
    pub members: Lists<u32>,
    /// Per job, twice the number of each touch, plus 1 where its second triangle is the job's.
    pub cuts: Lists<u32>,
}

/// Appends the points where edges pierce triangles to the mesh, and returns their recipes too.
pub fn find(mesh: &mut Mesh, buckets: &Buckets, budget: &Budget) -> Result<(Jobs, Vec<Recipe>)> {
    let examine = |pairs: &[[u32; 2]]| {
        budget.check()?;
        let (mut segments, mut coplanar) = (Vec::new(), Vec::new());
        for &pair in pairs {
            match meet(mesh, &buckets.views, pair) {
                Meeting::None => {}
                Meeting::Coplanar => coplanar.push(pair),
                Meeting::Segment(ends) => segments.push((pair, ends)),
            }
        }
        Ok((segments, coplanar))
    };
    let found: Vec<_> = buckets.pairs.par_chunks(1024).map(examine).collect::<Result<_>>()?;
    let (segments, coplanar): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let (touches, recipes) = number_points(mesh, &segments.concat(), budget)?;
    Ok((Jobs::new(mesh.triangles.len(), touches, &coplanar.concat(), budget)?, recipes))
}

fn number_points(
    mesh: &mut Mesh,
    segments: &[([u32; 2], [End; 2])],
    budget: &Budget,
) -> Result<(Vec<Touch>, Vec<Recipe>)> {
    let touch = |&(triangles, [from, to]): &([u32; 2], [End; 2])| Touch {
        triangles,
        points: [from.spot.edge[0], to.spot.edge[0]],
        places: [[from.places[0], to.places[0]], [from.places[1], to.places[1]]],
    };
    let mut touches: Vec<_> = segments.par_iter().in_shares(BATCH).map(touch).collect();
    let spots = segments.iter().flat_map(|(_, ends)| ends).map(|end| end.spot).zip(0u32..);
    let key = |(Spot { edge, triangle }, end): (Spot, u32)| {
        [edge[0], edge[1], triangle, end].into_iter().fold(0u128, |key, part| key << 32 | u128::from(part))
    };
    let mut keys: Vec<_> = spots.filter(|(spot, _)| spot.triangle != NONE).map(key).collect();
    keys.par_sort_unstable();
    budget.check()?;
    let mut recipes = Vec::with_capacity(keys.len() / 2);
    for uses in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
        for &key in uses {
            let end = key as u32 as usize;
            touches[end / 2].points[end % 2] = (mesh.points.len() + recipes.len()) as u32;
        }
        let [from, to, triangle] = [96, 64, 32].map(|shift| (uses[0] >> shift) as u32);
        recipes.push(Recipe::Pierce([from, to], Plane::Through(mesh.triangles[triangle as usize].corners)));
    }
    let mut rounded = vec![[0.0; 3]; recipes.len()];
    rounded.par_chunks_mut(512).zip(recipes.par_chunks(512)).try_for_each(|(rounded, recipes)| {
        rounded.iter_mut().zip(recipes).for_each(|(point, recipe)| *point = recipe.rounded(&mesh.points));
        budget.check()
    })?;
    mesh.points.extend(rounded);
    Ok((touches, recipes))
}

impl Jobs {
    fn new(triangle_count: usize, touches: Vec<Touch>, coplanar: &[[u32; 2]], budget: &Budget) -> Result<Self> {
        let cuts = (0..2 * touches.len() as u32).filter_map(|cut| {
            let (touch, party) = (&touches[cut as usize / 2], cut as usize % 2);
            let changes = touch.places[party].iter().any(|place| !matches!(place, Place::Corner(_)));
            changes.then_some((touch.triangles[party], cut))
        });
        let mut job_of = Vec::with_capacity(room_for_cuts(triangle_count));
        fill_to(&mut job_of, triangle_count, NONE, budget)?;
        let mut sheets = DisjointSets::new(if coplanar.is_empty() { 0 } else { triangle_count });
        for &[a, b] in coplanar {
            sheets.union(a, b);
        }
        let involved = cuts.clone().map(|(triangle, _)| triangle).chain(coplanar.as_flattened().iter().copied());
        involved.for_each(|triangle| job_of[triangle as usize] = 0);
        let involved = gather(triangle_count, budget, |batch, involved| {
            involved.extend(batch.filter(|&at| job_of[at] != NONE).map(|at| at as u32))
        })?;
        let mut count = 0;
        for &triangle in &involved {
            let first = if coplanar.is_empty() { triangle } else { sheets.find(triangle) };
            job_of[triangle as usize] = if first == triangle { count } else { job_of[first as usize] };
            count += u32::from(first == triangle);
        }
        let members =
            Lists::grouped(count as usize, involved.iter().map(|&triangle| (job_of[triangle as usize], triangle)));
        let cuts = Lists::grouped(count as usize, cuts.map(|(triangle, cut)| (job_of[triangle as usize], cut)));
        Ok(Self { touches, job_of, members, cuts })
    }

    /// The touches on a job, each with which of its two triangles is the job's.
    pub fn cuts_of(&self, job: usize) -> impl Iterator<Item = (&Touch, usize)> + Clone {
        self.cuts[job].iter().map(|&cut| (&self.touches[cut as usize / 2], cut as usize % 2))
    }
}
