//! The order of the edges round each vertex.

use super::graph::{Graph, Point};
use crate::base::batches::{Slots, gather};
use crate::base::{Budget, NONE, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use std::cmp::Ordering;

pub struct Rings {
    /// Per vertex, a half-edge out of it, or `NONE`.
    firsts: Slots,
    /// Per half-edge, the next one clockwise out of the same vertex.
    turns: Slots,
}

impl Rings {
    /// Also returns the capes: at each vertex whose edges all go right, the half-edge whose face reaches further left.
    pub fn new(graph: &Graph, budget: &Budget) -> Result<(Self, Vec<u32>)> {
        // The half-edges are first linked in whatever order the threads come.
        let firsts = Slots::filled(graph.points.len(), NONE, budget)?;
        let link = |half: usize| firsts.swap(graph.tail(half as u32), half as u32);
        let rings = Self { turns: Slots::new(2 * graph.edges.len(), budget, link)?, firsts };
        let capes = gather(graph.points.len(), budget, |vertices, capes| {
            let mut spokes = Vec::new();
            for vertex in vertices {
                let cape = rings.sort(graph, vertex as u32, &mut spokes);
                if cape != NONE {
                    capes.push(cape);
                }
            }
        })?;
        Ok((rings, capes))
    }

    /// Closes the list of a vertex into a ring, and returns its cape or `NONE`. Nearly all vertices are corners or
    /// plain crossings, which need no sorting.
    #[inline]
    fn sort(&self, graph: &Graph, vertex: u32, spokes: &mut Vec<(bool, Point, u32)>) -> u32 {
        let centre = graph.point(vertex);
        let after = |half: u32| if half == NONE { NONE } else { self.turns.get(half) };
        let a = self.firsts.get(vertex);
        let b = after(a);
        let c = after(b);
        if b != NONE && c == NONE {
            let (p, q) = (graph.head_point(a), graph.head_point(b));
            self.turns.set(b, a);
            let is_cape = precedes(centre, p) & precedes(centre, q);
            return if is_cape { [a, b][usize::from(orient2d(centre, p, q) == Sign::Positive)] } else { NONE };
        }
        let d = after(c);
        if d != NONE && after(d) == NONE && self.sort_crossing(graph, centre, [a, b, c, d]) {
            return NONE;
        }
        spokes.clear();
        let listed = std::iter::successors(Some(a), |&half| Some(after(half))).take_while(|&half| half != NONE);
        spokes.extend(listed.map(|half| (precedes(graph.head_point(half), centre), graph.head_point(half), half)));
        spokes.sort_unstable_by(|p, q| p.0.cmp(&q.0).then_with(|| Ordering::from(orient2d(centre, p.1, q.1))));
        let (Some(&(_, _, top)), Some(&(goes_left, ..))) = (spokes.first(), spokes.last()) else { return NONE };
        spokes.iter().rev().fold(top, |next, &(_, _, half)| {
            self.turns.set(half, next);
            half
        });
        if goes_left { NONE } else { top }
    }

    /// False, with nothing done, unless two of the spokes go left and two right.
    #[inline]
    fn sort_crossing(&self, graph: &Graph, centre: Point, spokes: [u32; 4]) -> bool {
        let head = |place: usize| graph.head_point(spokes[place]);
        let heads = [head(0), head(1), head(2), head(3)];
        let left = (0..4).fold(0u32, |bits, place| bits | u32::from(precedes(heads[place], centre)) << place);
        if left.count_ones() != 2 {
            return false;
        }
        let clockwise = |bits: u32| {
            let (low, high) = (bits.trailing_zeros() as usize % 4, bits.ilog2() as usize % 4);
            let swap = usize::from(orient2d(centre, heads[low], heads[high]) == Sign::Positive) * (low ^ high);
            [spokes[low ^ swap], spokes[high ^ swap]]
        };
        let ([a, b], [c, d]) = (clockwise(left ^ 0b1111), clockwise(left));
        [(a, b), (b, c), (c, d), (d, a)].into_iter().for_each(|(half, next)| self.turns.set(half, next));
        true
    }

    /// The half-edges out of a vertex, clockwise from any one of them.
    #[inline]
    pub fn round(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let first = self.firsts.get(vertex);
        let next = move |&half: &u32| Some(self.turns.get(half)).filter(|&next| next != first);
        std::iter::successors((first != NONE).then_some(first), next)
    }

    /// The half-edge that follows one round the face on its left.
    #[inline]
    pub fn next(&self, half_edge: u32) -> u32 {
        self.turns.get(half_edge ^ 1)
    }
}

/// Further left, or straight below.
#[inline]
pub fn precedes(a: Point, b: Point) -> bool {
    (a[0] < b[0]) | (a[0] == b[0]) & (a[1] < b[1])
}
