//! Removes slivers: tetrahedra that are nearly flat although their edges and spheres may be in order.
//!
//! Each tetrahedron that misses the aim has a cost. A flip, a move of a vertex or a new vertex is made only if it
//! lowers the sum of the costs, and they are tried in that order.

use super::edit::{Edit, Replacement};
use super::flips::{remove_edge, remove_face};
use super::insertion::{Cavity, Insertion};
use super::mesh::{Freedom, TetMesh};
use super::refinement::insert_circumcentre;
use super::shape::{centroid, edges_by_length, least_height, least_sine, volume};
use super::simplex::{EdgeKey, Point, TetId, VertexId, face};
use crate::geometry::vector::{add, dot, length, normal, scale, sub};

/// Costs reach zero this far above the aim, so that a tetrahedron is lifted clear of it.
const OVERSHOOT: f64 = 1.2;
/// What a tetrahedron costs for missing the aim at all, so that one bad one is not traded for several.
const MISS_COST: f64 = 0.5;
/// An edit must bring the cost down to this share.
const LEAST_GAIN: f64 = 0.97;
/// A vertex is moved in at most this many steps, each of which tries these shares of the shortest edge of the worst
/// tetrahedron.
const SMOOTHING_STEPS: usize = 4;
const STEP_SHARES: [f64; 3] = [0.3, 0.12, 0.04];

#[derive(Clone, Copy)]
pub enum Aim {
    /// The least sine of a dihedral angle.
    Sine(f64),
    /// The least height.
    Height(f64),
}

#[derive(Clone, Copy)]
pub struct Goal {
    pub aim: Aim,
    pub max_volume: f64,
}

impl Goal {
    /// How much of the aim a tetrahedron reaches: 1 or more if all of it.
    #[inline]
    fn share(&self, corners: [Point; 4]) -> f64 {
        match self.aim {
            Aim::Sine(sine) => least_sine(corners) / sine,
            Aim::Height(height) => least_height(corners) / height,
        }
    }

    #[inline]
    pub fn is_met(&self, corners: [Point; 4]) -> bool {
        self.share(corners) >= 1.0
    }

    /// Infinite for a tetrahedron that must not be made.
    #[inline]
    pub fn cost(&self, corners: [Point; 4]) -> f64 {
        let share = self.share(corners);
        if share > 0.0 && volume(corners) <= self.max_volume {
            (OVERSHOOT / share - 1.0).max(0.0) + if share < 1.0 { MISS_COST } else { 0.0 }
        } else {
            f64::INFINITY
        }
    }

    fn cost_of(&self, mesh: &TetMesh, tets: &[TetId]) -> f64 {
        tets.iter().map(|&tet| self.cost(mesh.corners(tet))).sum()
    }

    /// How much a replacement lowers the cost, if it does by enough.
    fn gain(&self, mesh: &TetMesh, plan: &Replacement) -> Option<f64> {
        let before = self.cost_of(mesh, &plan.removed);
        let after: f64 = plan.created.iter().map(|tet| self.cost(plan.places(mesh, tet.corners))).sum();
        (after < LEAST_GAIN * before).then_some(before - after)
    }

    /// Plans an edit that improves on a sliver.
    pub fn improve(&self, mesh: &TetMesh, tet: TetId) -> Option<Edit> {
        let corners = mesh.tets[tet].corners;
        self.flip(mesh, tet)
            .or_else(|| corners.into_iter().find_map(|corner| self.smooth(mesh, tet, corner)))
            .or_else(|| self.insert(mesh, tet))
    }

    fn flip(&self, mesh: &TetMesh, tet: TetId) -> Option<Edit> {
        let edges = EdgeKey::all_of(mesh.tets[tet].corners).into_iter();
        let without_edge = edges.filter_map(|edge| remove_edge(mesh, tet, edge.0, &|corners| self.cost(corners)));
        let plans = without_edge.chain((0..4).filter_map(|slot| remove_face(mesh, tet.half_face(slot))));
        let gains = plans.filter_map(|plan| Some((self.gain(mesh, &plan)?, plan)));
        gains.max_by(|a, b| a.0.total_cmp(&b.0))?.1.checked(mesh)
    }

    fn insert(&self, mesh: &TetMesh, tet: TetId) -> Option<Edit> {
        let accept = |Insertion { plan, has_clearance, .. }| {
            (has_clearance && self.gain(mesh, &plan).is_some()).then(|| plan.checked(mesh))?
        };
        let on_edge = |(slots, _): ([usize; 2], f64)| {
            accept(Cavity::of_edge(mesh, tet, slots.map(|slot| mesh.tets[tet].corners[slot])).grown().insertion()?)
        };
        let longest = edges_by_length(mesh.corners(tet)).into_iter().rev().take(3);
        insert_circumcentre(mesh, tet, &accept).or_else(|| longest.into_iter().find_map(on_edge))
    }

    /// Moves a vertex away from the face opposite it in its worst tetrahedron, or towards the middle of its neighbours.
    fn smooth(&self, mesh: &TetMesh, tet: TetId, vertex: VertexId) -> Option<Edit> {
        let freedom = mesh.rules[vertex].freedom;
        allowed(mesh, freedom, [0.0; 3])?;
        let star = mesh.star(tet, &[vertex]);
        let base = |&tet: &TetId| {
            let slot = mesh.tets[tet].corners.iter().position(|&corner| corner == vertex)?;
            Some(face(mesh.corners(tet), slot))
        };
        let bases: Vec<_> = star.iter().filter_map(base).collect();
        let cone = |[a, b, c]: [Point; 3], apex: Point| [a, b, c, apex];
        let cost_at = |apex: Point| bases.iter().map(|&base| self.cost(cone(base, apex))).sum::<f64>();
        let middle = scale(bases.iter().map(|&base| centroid(base)).fold([0.0; 3], add), 1.0 / bases.len() as f64);
        let before = cost_at(mesh.points[vertex]);
        let mut best = (before, mesh.points[vertex]);
        for _ in 0..SMOOTHING_STEPS {
            let (cost, at) = best;
            let shares = bases.iter().map(|&base| (self.share(cone(base, at)), base));
            let (_, worst) = shares.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let away = allowed(mesh, freedom, normal(worst))?;
            let reach = edges_by_length(cone(worst, at))[0].1 / length(away);
            let inwards = allowed(mesh, freedom, sub(middle, at))?;
            let steps = STEP_SHARES.into_iter().map(|share| scale(away, share * reach));
            for place in steps.chain([inwards, scale(inwards, 0.4)]).map(|step| add(at, step)) {
                let cost = cost_at(place);
                if cost < best.0 {
                    best = (cost, place);
                }
            }
            if best.0 == 0.0 || best.0 == cost {
                break;
            }
        }
        (best.0 < LEAST_GAIN * before).then(|| Edit::moving(mesh, vertex, best.1, star))?
    }
}

/// The part of a step that a vertex may take. `None` if it is fixed.
fn allowed(mesh: &TetMesh, freedom: Freedom, step: Point) -> Option<Point> {
    match freedom {
        Freedom::Fixed => None,
        Freedom::Line(direction) => Some(scale(direction, dot(step, direction) / dot(direction, direction))),
        Freedom::Plane(wall) => Some(mesh.facets[wall].plane.along(step)),
        Freedom::Space => Some(step),
    }
}
