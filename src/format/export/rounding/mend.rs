//! Mends faults where they are, by flipping an edge, collapsing an edge or moving a vertex.
//!
//! An edit is made only if it lessens the weight of all faults, which is a whole number, so mending ends. Each edit
//! keeps a closed surface closed and its edges manifold, and stays within [`REACH`] steps of the unrounded surface.

use super::REACH;
use super::edit_region::EditRegion;
use super::faults::IgnoredCrossings;
use super::neighbours::Neighbours;
use super::surface::{REMOVED, Surface, TriangleSlot};
use super::triangle::PlacedTriangle;
use crate::base::{Budget, Result};
use crate::complex::sides;
use crate::geometry::vector::{add, cross, dot, length, normal, scale, sub};
use crate::geometry::{Bounds, Point};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

/// The lengths of a move in steps. A longer one is tried once the shorter ones gain no more.
const STRIDES: [f64; 3] = [1.0, 2.0, 3.0];
/// The most pairs of triangles that are tested for one region, which may be the hub of a large fan.
const MOST_EFFORT_PER_REGION: usize = 1_000_000;

enum Edit {
    /// Two triangles get the other diagonal of their quadrilateral.
    Flip([(TriangleSlot, [u32; 3]); 2]),
    Collapse {
        from: u32,
        to: u32,
    },
    Move {
        vertex: u32,
        to: Point,
    },
}

/// The best edit of one region.
struct Proposal {
    edit: Edit,
    gain: u64,
    /// The region has no fault afterwards.
    clears: bool,
}

pub struct Mender<'a> {
    surface: &'a mut Surface,
    neighbours: Neighbours,
    ignored: &'a IgnoredCrossings,
    /// Per vertex that others were collapsed into, the distance to the furthest of those.
    absorbed: FxHashMap<u32, f64>,
    /// The axes along which vertices may move. A flat drawing stays in its plane.
    free_axes: [bool; 3],
    effort: Cell<usize>,
    budget: &'a Budget,
}

impl<'a> Mender<'a> {
    pub fn new(surface: &'a mut Surface, ignored: &'a IgnoredCrossings, budget: &'a Budget) -> Self {
        let Bounds { min, max } = Bounds::of(surface.unrounded.iter().copied());
        let free_axes = [0, 1, 2].map(|axis| surface.closed || min[axis] < max[axis]);
        let neighbours = Neighbours::new(surface);
        Self { surface, neighbours, ignored, absorbed: FxHashMap::default(), free_axes, effort: 0.into(), budget }
    }

    /// Takes all the faulty triangles, and returns those that may still be, in rising order.
    /// Editing ends once about `most_effort` pairs of triangles have been looked at.
    pub fn mend(&mut self, mut faulty: Vec<TriangleSlot>, most_effort: usize) -> Result<Vec<TriangleSlot>> {
        let mut level = 0;
        while !faulty.is_empty() && level < STRIDES.len() && self.effort.get() < most_effort {
            let mut edited = Vec::new();
            let mut stuck = FxHashSet::default();
            for &slot in &faulty {
                self.budget.check()?;
                if self.effort.get() < most_effort
                    && self.is_faulty(slot)
                    && let Some(edit) = self.best_edit(slot, STRIDES[level], &mut stuck)
                {
                    edited.extend(self.apply(edit));
                }
            }
            if edited.is_empty() {
                level += 1;
            } else {
                // A new fault involves an edited triangle, so no other needs a look.
                faulty = self.faulty_among([faulty, edited].concat())?;
            }
        }
        Ok(faulty)
    }

    /// Removes whole shells, and returns a point of each.
    pub fn remove<'s>(&mut self, shells: impl Iterator<Item = &'s [TriangleSlot]>) -> Vec<Point> {
        let mut places = Vec::new();
        for shell in shells {
            let left: Vec<_> = shell.iter().copied().filter(|&slot| self.surface.vertices(slot) != REMOVED).collect();
            places.extend(left.first().map(|&slot| self.surface.centroid(slot)));
            left.into_iter().for_each(|slot| self.neighbours.replace(self.surface, slot, REMOVED));
        }
        places
    }

    /// Returns those of the triangles that are faulty, sorted.
    pub fn faulty_among(&self, mut slots: Vec<TriangleSlot>) -> Result<Vec<TriangleSlot>> {
        slots.sort_unstable();
        slots.dedup();
        let mut faulty = Vec::new();
        for slot in slots {
            self.budget.check()?;
            if self.is_faulty(slot) {
                faulty.push(slot);
            }
        }
        Ok(faulty)
    }

    fn is_faulty(&self, slot: TriangleSlot) -> bool {
        if self.surface.vertices(slot) == REMOVED {
            return false;
        }
        let triangle = self.surface.triangle(slot);
        let is_ignored = |slot| self.ignored.has(slot);
        if triangle.is_degenerate() {
            return true;
        }
        let near = self.near(&[triangle.bounds()]);
        self.effort.update(|effort| effort + 2 * near.len());
        let mut others = near.into_iter().filter(|&other| other != slot && !(is_ignored(slot) && is_ignored(other)));
        others.any(|other| triangle.crosses(&self.surface.triangle(other)))
    }

    /// The triangles that must not be crossed by any within the `boxes`.
    fn near(&self, boxes: &[Bounds<3>]) -> Vec<TriangleSlot> {
        match self.ignored {
            IgnoredCrossings::These(_) => self.neighbours.near(self.surface, boxes),
            IgnoredCrossings::All => Vec::new(),
        }
    }

    /// The first edit at a triangle that leaves its region without faults, or else the one that gains most. The kinds
    /// that change the shape least are tried first. `stuck` has the vertices at which no edit gained in this pass.
    fn best_edit(&self, slot: TriangleSlot, stride: f64, stuck: &mut FxHashSet<u32>) -> Option<Edit> {
        let mut vertices = self.surface.vertices(slot);
        let flips: Vec<_> = sides(&vertices).collect();
        vertices.sort_by_key(|&vertex| self.neighbours.star(vertex).len());
        let at_vertex = |vertex: u32| {
            let proposal = if stuck.contains(&vertex) { None } else { self.propose_at_vertex(vertex, stride) };
            if proposal.is_none() {
                stuck.insert(vertex);
            }
            proposal
        };
        let flips = flips.into_iter().filter_map(|side| self.propose_flip(slot, side));
        let mut best: Option<Proposal> = None;
        for proposal in flips.chain(vertices.into_iter().filter_map(at_vertex)) {
            if proposal.clears {
                return Some(proposal.edit);
            }
            if best.as_ref().is_none_or(|best| proposal.gain > best.gain) {
                best = Some(proposal);
            }
        }
        best.map(|best| best.edit)
    }

    fn propose_flip(&self, slot: TriangleSlot, [a, b]: [u32; 2]) -> Option<Proposal> {
        let surface = &*self.surface;
        let &[other] = &self.on_edge(a, b).filter(|&other| other != slot).collect::<Vec<_>>()[..] else { return None };
        let apex = |slot: TriangleSlot| surface.vertices(slot).into_iter().find(|&vertex| vertex != a && vertex != b);
        let (c, d) = (apex(slot)?, apex(other)?);
        let is_opposed = sides(&surface.vertices(other)).any(|side| side == [b, a]);
        let quadrilateral = [a, d, b, c].map(|vertex| surface.points[vertex as usize]);
        if c == d || !is_opposed || self.on_edge(c, d).next().is_some() || !keeps_shape(quadrilateral, surface.step) {
            return None;
        }
        let edit = Edit::Flip([(slot, [a, d, c]), (other, [b, c, d])]);
        self.best_of(&[slot, other], &[Bounds::of(quadrilateral)], [edit].into_iter())
    }

    fn propose_at_vertex(&self, vertex: u32, stride: f64) -> Option<Proposal> {
        let surface = &*self.surface;
        let star = self.neighbours.star(vertex);
        let (unrounded, place) = (surface.unrounded[vertex as usize], surface.points[vertex as usize]);
        let reach = REACH * surface.step;
        let collapses = self
            .adjacent(vertex)
            .into_iter()
            .filter(|&to| self.collapse_distance(vertex, to) <= reach && self.meets_link_condition(vertex, to));
        let is_free = |offset: &Point| (0..3).all(|axis| self.free_axes[axis] || offset[axis] == 0.0);
        let places = offsets().filter(is_free).map(|offset| add(place, scale(offset, stride * surface.step)));
        let places = places.map(|to| surface.precision.round(to)).filter(|&to| length(sub(to, unrounded)) <= reach);
        let edits =
            collapses.map(|to| Edit::Collapse { from: vertex, to }).chain(places.map(|to| Edit::Move { vertex, to }));
        let room = Bounds::at(unrounded).grown(2.0 * reach + surface.step);
        let boxes: Vec<_> =
            star.iter().map(|&slot| Bounds::of(surface.corners(surface.vertices(slot))).union(&room)).collect();
        self.best_of(star, &boxes, edits)
    }

    /// Of edits that all replace the triangles in `slots`, the one that gains most, if any gains. None may leave the `boxes`.
    fn best_of(
        &self,
        slots: &[TriangleSlot],
        boxes: &[Bounds<3>],
        edits: impl Iterator<Item = Edit>,
    ) -> Option<Proposal> {
        let mut region = EditRegion::new(self.surface, slots, &self.near(boxes), self.ignored);
        let before = region.weigh(|slot| Some(self.surface.triangle(slot)), u64::MAX)?;
        let mut least = before;
        let mut best = None;
        for edit in edits {
            if least == 0 || region.effort > MOST_EFFORT_PER_REGION {
                break;
            }
            if let Some(weight) = region.weigh(|slot| self.after(&edit, slot), least) {
                least = weight;
                best = Some(edit);
            }
        }
        self.effort.update(|effort| effort + region.effort);
        best.map(|edit| Proposal { edit, gain: before - least, clears: least == 0 })
    }

    /// The vertices that an edit leaves in a slot that it affects.
    fn vertices_after(&self, edit: &Edit, slot: TriangleSlot) -> [u32; 3] {
        let vertices = self.surface.vertices(slot);
        match *edit {
            Edit::Flip(halves) => halves[usize::from(halves[1].0 == slot)].1,
            Edit::Collapse { to, .. } if vertices.contains(&to) => REMOVED,
            Edit::Collapse { from, to } => vertices.map(|vertex| if vertex == from { to } else { vertex }),
            Edit::Move { .. } => vertices,
        }
    }

    fn after(&self, edit: &Edit, slot: TriangleSlot) -> Option<PlacedTriangle> {
        let place = |corner: u32| match *edit {
            Edit::Move { vertex, to } if vertex == corner => to,
            Edit::Move { .. } | Edit::Flip(_) | Edit::Collapse { .. } => self.surface.points[corner as usize],
        };
        Some(self.vertices_after(edit, slot))
            .filter(|&vertices| vertices != REMOVED)
            .map(|at| PlacedTriangle::new(at, place))
    }

    /// Returns the slots that it affects.
    fn apply(&mut self, edit: Edit) -> Vec<TriangleSlot> {
        let slots = match edit {
            Edit::Flip([(first, _), (second, _)]) => vec![first, second],
            Edit::Collapse { from, to } => {
                let distance = self.collapse_distance(from, to);
                let furthest = self.absorbed.entry(to).or_default();
                *furthest = furthest.max(distance);
                self.neighbours.star(from).to_vec()
            }
            Edit::Move { vertex, to } => {
                self.surface.points[vertex as usize] = to;
                self.neighbours.star(vertex).to_vec()
            }
        };
        for &slot in &slots {
            let vertices = self.vertices_after(&edit, slot);
            self.neighbours.replace(self.surface, slot, vertices);
        }
        slots
    }

    /// How far a collapse takes `from`, and the vertices that it stands for.
    fn collapse_distance(&self, from: u32, to: u32) -> f64 {
        let [start, end] = [from, to].map(|vertex| self.surface.unrounded[vertex as usize]);
        length(sub(start, end)) + self.absorbed.get(&from).unwrap_or(&0.0)
    }

    /// Whether the ends of an edge have no neighbours in common but the apexes of its triangles, and these triangles are
    /// not half of a tetrahedron. Then a collapse keeps the topology.
    fn meets_link_condition(&self, a: u32, b: u32) -> bool {
        let of_b = self.adjacent(b);
        let common: Vec<_> = self.adjacent(a).into_iter().filter(|vertex| of_b.binary_search(vertex).is_ok()).collect();
        let is_tetrahedron = |c: u32, d: u32| {
            [a, b].iter().all(|end| self.on_edge(c, d).any(|slot| self.surface.vertices(slot).contains(end)))
        };
        common.len() == self.on_edge(a, b).count() && !matches!(common[..], [c, d] if is_tetrahedron(c, d))
    }

    /// The other ends of a vertex's edges, in rising order.
    fn adjacent(&self, vertex: u32) -> Vec<u32> {
        let corners = self.neighbours.star(vertex).iter().flat_map(|&slot| self.surface.vertices(slot));
        let mut others: Vec<_> = corners.filter(|&other| other != vertex).collect();
        others.sort_unstable();
        others.dedup();
        others
    }

    fn on_edge(&self, a: u32, b: u32) -> impl Iterator<Item = TriangleSlot> {
        self.neighbours.star(a).iter().copied().filter(move |&slot| self.surface.vertices(slot).contains(&b))
    }
}

/// The directions to the 26 neighbours in a grid, the nearest first.
fn offsets() -> impl Iterator<Item = Point> {
    let all = (0..27).map(|code: i32| [code % 3, code / 3 % 3, code / 9].map(|digit| f64::from(digit - 1)));
    [1.0, 2.0, 3.0].into_iter().flat_map(move |square| all.clone().filter(move |&offset| dot(offset, offset) == square))
}

/// Whether a quadrilateral that is cut from `a` to `b` covers the same surface, to a step or two, when cut from `c` to `d`.
fn keeps_shape([a, d, b, c]: [Point; 4], step: f64) -> bool {
    let [a, d, b, c] = [a, d, b, c].map(|corner| scale(sub(corner, a), 1.0 / step));
    let up = cross(sub(b, a), sub(c, d));
    let is_flat = dot(up, sub(c, a)).abs() <= 2.0 * length(up);
    // A half that turns against the whole lies outside the quadrilateral, which matters unless it is a needle.
    let is_inside = |[p, q, r]: [Point; 3]| {
        let longest = length(sub(p, q)).max(length(sub(q, r))).max(length(sub(r, p)));
        dot(normal([p, q, r]), up) > 0.0 || length(normal([p, q, r])) <= 2.0 * longest
    };
    is_flat && is_inside([a, d, c]) && is_inside([b, c, d])
}
