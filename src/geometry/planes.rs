//! Groups triangles or faces that lie in one plane, to within a distance, by region growing.
//!
//! A group grows from its largest member through neighbours. Each is tested against the plane of the whole group, so a
//! group cannot creep along a curved surface. The plane is fitted again whenever the group's area has doubled, since
//! the plane of one small triangle with rounded corners is too tilted to be followed far.

use super::implicit::careful_cross;
use super::vector::{add, dot, length, scale, sub};
use crate::base::{Budget, Lists, Result};
use rayon::prelude::*;
use std::collections::VecDeque;

type Point = [f64; 3];

/// The plane that fits some triangles, weighted by their areas.
#[derive(Clone, Copy, Default)]
pub struct PlaneFit {
    /// A corner of the first triangle. The sums are taken from it, so that they keep their digits.
    anchor: Point,
    /// Twice the sum of the area vectors.
    area: Point,
    /// The sum of the centroids, each times its triangle's part of `weight`.
    moment: Point,
    weight: f64,
}

#[derive(Clone, Copy)]
pub struct FittedPlane {
    origin: Point,
    /// A unit vector, or 0 where there is no area.
    pub normal: Point,
}

/// What is asked of the members of a group.
#[derive(Clone, Copy)]
pub struct Flatness {
    /// Each corner is this near the plane.
    pub distance: f64,
    /// The cosine of the greatest angle with the plane.
    pub alignment: f64,
    /// Whether a member may face the other way.
    pub either_side: bool,
}

/// Whether a neighbour must pass the test of flatness to join a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Adjacency {
    IfFlat,
    Always,
}

impl PlaneFit {
    pub fn of(triangles: impl Iterator<Item = [Point; 3]>) -> Self {
        let single = |[a, b, c]: [Point; 3]| {
            let area = careful_cross([a, b], [a, c]);
            let weight = length(area);
            Self { anchor: a, area, moment: scale(add(sub(b, a), sub(c, a)), weight / 3.0), weight }
        };
        triangles.map(single).reduce(|all, next| all.with(&next)).unwrap_or_default()
    }

    /// Adds a part to the fit. A part that faces the other way is flipped first.
    fn with(self, part: &Self) -> Self {
        let side = if dot(self.area, part.area) < 0.0 { -1.0 } else { 1.0 };
        let moment = add(part.moment, scale(sub(part.anchor, self.anchor), part.weight));
        let (area, weight) = (add(self.area, scale(part.area, side)), self.weight + part.weight);
        Self { area, moment: add(self.moment, moment), weight, ..self }
    }

    pub fn plane(&self) -> FittedPlane {
        let size = length(self.area);
        if size == 0.0 {
            return FittedPlane { origin: self.anchor, normal: [0.0; 3] };
        }
        FittedPlane {
            origin: add(self.anchor, scale(self.moment, 1.0 / self.weight)),
            normal: scale(self.area, 1.0 / size),
        }
    }
}

impl FittedPlane {
    fn height(&self, point: Point) -> f64 {
        dot(self.normal, sub(point, self.origin))
    }

    /// The nearest point of the plane.
    pub fn project(&self, point: Point) -> Point {
        sub(point, scale(self.normal, self.height(point)))
    }

    /// The vector without its part along the normal.
    pub fn along(&self, vector: Point) -> Point {
        sub(vector, scale(self.normal, dot(vector, self.normal)))
    }

    /// The thickness of the thinnest slab parallel to the plane that holds the points.
    pub fn thickness(&self, points: impl Iterator<Item = Point>) -> f64 {
        let heights = points.map(|point| self.height(point));
        let [low, high] =
            heights.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| [low.min(at), high.max(at)]);
        (high - low).max(0.0)
    }
}

/// What can be grouped: a triangle, or a face made of several.
pub trait GroupMember: Copy + Ord + Send + Sync {
    fn index(self) -> usize;
}

/// Puts each of the `items`, whose indices are below `count`, in one group. A group lists its largest member first.
/// `triangles` gives the triangles of an item, and `neighbours` must give only other `items`.
pub fn group<M: GroupMember, T: Iterator<Item = [Point; 3]>, N: Iterator<Item = (M, Adjacency)>>(
    items: &[M],
    count: usize,
    triangles: impl Fn(M) -> T + Sync,
    neighbours: impl Fn(M) -> N,
    flatness: Flatness,
    budget: &Budget,
) -> Result<Lists<M>> {
    let fits = budget.map(items.len(), |place| PlaneFit::of(triangles(items[place])))?;
    let mut places = vec![0; count];
    items.iter().zip(0u32..).for_each(|(&item, place)| places[item.index()] = place);
    let fit_of = |item: M| &fits[places[item.index()] as usize];
    let belongs = |item: M, plane: &FittedPlane| {
        let own = fit_of(item);
        let facing = dot(plane.normal, own.area);
        (if flatness.either_side { facing.abs() } else { facing }) > flatness.alignment * own.weight
            && triangles(item).flatten().all(|corner| plane.height(corner).abs() <= flatness.distance)
    };
    let mut seeds = items.to_vec();
    seeds.par_sort_unstable_by(|&a, &b| fit_of(b).weight.total_cmp(&fit_of(a).weight).then(a.cmp(&b)));
    let mut groups = Lists::default();
    let mut taken = vec![false; count];
    let mut pending = VecDeque::new();
    let mut refused = Vec::new();
    let mut steps = 0;
    for seed in seeds {
        if std::mem::replace(&mut taken[seed.index()], true) {
            continue;
        }
        let mut fit = *fit_of(seed);
        let mut plane = fit.plane();
        let mut fitted_weight = fit.weight;
        groups.push_item(seed);
        pending.extend(neighbours(seed));
        while let Some((item, link)) = pending.pop_front() {
            steps += 1;
            budget.tick(steps)?;
            if !taken[item.index()] {
                if link == Adjacency::Always || belongs(item, &plane) {
                    taken[item.index()] = true;
                    fit = fit.with(fit_of(item));
                    groups.push_item(item);
                    pending.extend(neighbours(item).filter(|&(other, _)| !taken[other.index()]));
                } else {
                    refused.push((item, link));
                }
            }
            // A new plane may admit what was refused, so a group that has run out of neighbours is refitted sooner.
            let growth = if pending.is_empty() { 1.1 } else { 2.0 };
            if fit.weight > fitted_weight * growth {
                (plane, fitted_weight) = (fit.plane(), fit.weight);
                pending.extend(refused.drain(..));
            }
        }
        refused.clear();
        groups.close();
    }
    Ok(groups)
}
