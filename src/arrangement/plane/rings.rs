//! The order of the edges round each vertex.

use super::graph::{Graph, Point};
use crate::base::batches::gather;
use crate::base::{Budget, NONE, Result, Slots};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use std::cmp::Ordering;

/// So many vertices are read together.
const GROUP: usize = 32;

/// The start of a vertex's list, padded with `NONE`, and where the first four half-edges lead.
#[derive(Clone, Copy, Default)]
struct Star {
    halves: [u32; 5],
    heads: [u32; 4],
    points: [Point; 4],
}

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
            let (mut stars, mut spokes) = ([Star::default(); GROUP], Vec::new());
            for first in vertices.clone().step_by(GROUP) {
                let group = first as u32..vertices.end.min(first + GROUP) as u32;
                let stars = &mut stars[..group.len()];
                rings.fetch(graph, group.start, stars);
                for (vertex, star) in group.zip(stars) {
                    let cape = rings.sort(graph, vertex, star, &mut spokes);
                    if cape != NONE {
                        capes.push(cape);
                    }
                }
            }
        })?;
        Ok((rings, capes))
    }

    /// Reads the stars of the vertices from `first` on a step at a time, so that their cache misses overlap.
    #[inline]
    fn fetch(&self, graph: &Graph, first: u32, stars: &mut [Star]) {
        (first..).zip(stars.iter_mut()).for_each(|(vertex, star)| star.halves[0] = self.firsts.get(vertex));
        for place in 0..4 {
            for star in stars.iter_mut() {
                let half = star.halves[place];
                (star.halves[place + 1], star.heads[place]) =
                    if half == NONE { (NONE, 0) } else { (self.turns.get(half), graph.tail(half ^ 1)) };
            }
        }
        for star in stars {
            star.points = std::array::from_fn(|place| graph.point(star.heads[place]));
        }
    }

    /// Closes the list of a vertex into a ring, and returns its cape or `NONE`. Nearly all vertices are ends, corners or
    /// plain crossings, which need no sorting.
    #[inline]
    fn sort(&self, graph: &Graph, vertex: u32, star: &Star, spokes: &mut Vec<(bool, Point, u32)>) -> u32 {
        let (centre, [p, q, ..]) = (graph.point(vertex), star.points);
        match star.halves {
            [NONE, ..] => return NONE,
            [a, NONE, ..] => {
                self.turns.set(a, a);
                return if precedes(p, centre) { NONE } else { a };
            }
            [a, b, NONE, ..] => {
                self.turns.set(b, a);
                let is_cape = precedes(centre, p) & precedes(centre, q);
                return if is_cape { [a, b][usize::from(orient2d(centre, p, q) == Sign::Positive)] } else { NONE };
            }
            [.., d, NONE] if d != NONE && self.sort_crossing(centre, star) => return NONE,
            _ => {}
        }
        spokes.clear();
        let listed = std::iter::successors(Some(star.halves[0]), |&half| {
            Some(self.turns.get(half)).filter(|&next| next != NONE)
        });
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
    fn sort_crossing(&self, centre: Point, Star { halves: spokes, points: heads, .. }: &Star) -> bool {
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
