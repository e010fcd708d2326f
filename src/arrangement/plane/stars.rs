//! Sorts the half-edges that leave each vertex clockwise. That cyclic list is the vertex's star.
//!
//! This stage takes a noded graph, and compares directions exactly. The stars together are the graph's rotation system,
//! and give the `next` pointer of a doubly connected edge list (DCEL).

use super::graph::Graph;
use super::ids::{HalfEdgeId, IdSlots, VertexId};
use crate::base::batches::gather;
use crate::base::{Budget, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::{Point2, Sign};
use std::cmp::Ordering;

/// So many vertices are prefetched together.
const GROUP: usize = 32;
const NONE: HalfEdgeId = HalfEdgeId::NONE;

/// The start of a vertex's unsorted list, padded with `NONE`, and the heads of the first four half-edges.
#[derive(Clone, Copy, Default)]
struct PrefetchedStar {
    halves: [HalfEdgeId; 5],
    heads: [VertexId; 4],
    points: [Point2; 4],
}

/// A half-edge out of the vertex whose star is being sorted.
#[derive(Clone, Copy)]
struct Spoke {
    goes_left: bool,
    head: Point2,
    half: HalfEdgeId,
}

pub struct VertexStars {
    /// Per vertex, a half-edge out of it, or `NONE`.
    first: IdSlots<VertexId, HalfEdgeId>,
    /// Per half-edge, the next one clockwise out of the same vertex.
    clockwise: IdSlots<HalfEdgeId, HalfEdgeId>,
}

impl VertexStars {
    /// Also returns the leftmost half-edges. There is one at each vertex that [`precedes`] all its neighbours: the
    /// uppermost half-edge out of it, whose face includes what lies just left of the vertex.
    pub fn new(graph: &Graph, budget: &Budget) -> Result<(Self, Vec<HalfEdgeId>)> {
        // Each vertex first gets a linked list of its half-edges, in whatever order the threads come.
        let first = IdSlots::filled(graph.points.len(), NONE, budget)?;
        let clockwise = IdSlots::new(graph.half_edge_count(), budget, |half| first.swap(graph.tail(half), half))?;
        let stars = Self { first, clockwise };
        let leftmost_half_edges = gather(graph.points.len(), budget, |vertices, found| {
            let mut prefetched = [PrefetchedStar::default(); GROUP];
            let mut spokes = Vec::new();
            for start in vertices.clone().step_by(GROUP) {
                let group = VertexId::range(start..vertices.end.min(start + GROUP));
                let prefetched = &mut prefetched[..group.len()];
                stars.prefetch(graph, group.clone(), prefetched);
                for (vertex, star) in group.zip(prefetched) {
                    let leftmost = stars.sort(graph, vertex, star, &mut spokes);
                    if leftmost != NONE {
                        found.push(leftmost);
                    }
                }
            }
        })?;
        Ok((stars, leftmost_half_edges))
    }

    /// Walks the lists of several vertices in step, so that their cache misses overlap.
    #[inline]
    fn prefetch(&self, graph: &Graph, vertices: impl Iterator<Item = VertexId>, stars: &mut [PrefetchedStar]) {
        for (vertex, star) in vertices.zip(stars.iter_mut()) {
            star.halves[0] = self.first.get(vertex);
        }
        for step in 0..4 {
            for star in stars.iter_mut() {
                let half = star.halves[step];
                (star.halves[step + 1], star.heads[step]) = if half == NONE {
                    (NONE, VertexId(0))
                } else {
                    (self.clockwise.get(half), graph.tail(half.twin()))
                };
            }
        }
        for star in stars {
            star.points = std::array::from_fn(|step| graph.point(star.heads[step]));
        }
    }

    /// Sorts the list of a vertex and makes it cyclic. Returns its leftmost half-edge, or `NONE`.
    ///
    /// Nearly all vertices are loose ends, corners or crossings of two edges, which need no general sort.
    #[inline]
    fn sort(&self, graph: &Graph, vertex: VertexId, star: &PrefetchedStar, spokes: &mut Vec<Spoke>) -> HalfEdgeId {
        let centre = graph.point(vertex);
        let [p, q, ..] = star.points;
        match star.halves {
            [NONE, ..] => return NONE,
            [a, NONE, ..] => {
                self.clockwise.set(a, a);
                return if precedes(p, centre) { NONE } else { a };
            }
            [a, b, NONE, ..] => {
                self.clockwise.set(b, a);
                let is_leftmost = precedes(centre, p) & precedes(centre, q);
                return if is_leftmost { [a, b][usize::from(orient2d(centre, p, q) == Sign::Positive)] } else { NONE };
            }
            [.., d, NONE] if d != NONE && self.sort_crossing(centre, star) => return NONE,
            _ => {}
        }
        let following = |&half: &HalfEdgeId| Some(self.clockwise.get(half)).filter(|&next| next != NONE);
        spokes.clear();
        spokes.extend(std::iter::successors(Some(star.halves[0]), following).map(|half| {
            let head = graph.head_point(half);
            Spoke { goes_left: precedes(head, centre), head, half }
        }));
        spokes.sort_unstable_by(|p, q| p.compare(q, centre));
        let (Some(first), Some(last)) = (spokes.first(), spokes.last()) else { return NONE };
        let mut next = first.half;
        for spoke in spokes.iter().rev() {
            self.clockwise.set(spoke.half, next);
            next = spoke.half;
        }
        if last.goes_left { NONE } else { first.half }
    }

    /// Sorts a star of four half-edges if two go left and two go right. Otherwise it does nothing and returns false.
    #[inline]
    fn sort_crossing(&self, centre: Point2, star: &PrefetchedStar) -> bool {
        let PrefetchedStar { halves, points: heads, .. } = star;
        let going_left = (0..4).fold(0u32, |bits, spoke| bits | u32::from(precedes(heads[spoke], centre)) << spoke);
        if going_left.count_ones() != 2 {
            return false;
        }
        let in_clockwise_order = |two_bits: u32| {
            let (low, high) = (two_bits.trailing_zeros() as usize % 4, two_bits.ilog2() as usize % 4);
            let swap = usize::from(orient2d(centre, heads[low], heads[high]) == Sign::Positive) * (low ^ high);
            [halves[low ^ swap], halves[high ^ swap]]
        };
        let [a, b] = in_clockwise_order(going_left ^ 0b1111);
        let [c, d] = in_clockwise_order(going_left);
        [(a, b), (b, c), (c, d), (d, a)].into_iter().for_each(|(half, next)| self.clockwise.set(half, next));
        true
    }

    /// The half-edges out of a vertex, clockwise from any one of them.
    #[inline]
    pub fn outgoing(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        let first = self.first.get(vertex);
        let next = move |&half: &HalfEdgeId| Some(self.clockwise.get(half)).filter(|&next| next != first);
        std::iter::successors((first != NONE).then_some(first), next)
    }

    /// The half-edge that follows this one round the face on its left.
    #[inline]
    pub fn next(&self, half: HalfEdgeId) -> HalfEdgeId {
        self.clockwise.get(half.twin())
    }
}

impl Spoke {
    /// Clockwise about the centre, starting from straight up.
    #[inline]
    fn compare(&self, other: &Self, centre: Point2) -> Ordering {
        self.goes_left.cmp(&other.goes_left).then_with(|| Ordering::from(orient2d(centre, self.head, other.head)))
    }
}

/// The order of the directions from `centre` to two points: clockwise, starting from straight up.
#[cfg(debug_assertions)]
pub fn compare_directions(centre: Point2, a: Point2, b: Point2) -> Ordering {
    let spoke = |head| Spoke { goes_left: precedes(head, centre), head, half: NONE };
    spoke(a).compare(&spoke(b), centre)
}

/// The lexicographic order of points: whether `a` is left of `b`, or straight below it.
#[inline]
pub fn precedes(a: Point2, b: Point2) -> bool {
    (a[0] < b[0]) | ((a[0] == b[0]) & (a[1] < b[1]))
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{square, unnoded};
    use super::*;

    #[test]
    fn every_star_of_compass_directions_is_sorted_clockwise() {
        let compass = [[0., 1.], [1., 1.], [1., 0.], [1., -1.], [0., -1.], [-1., -1.], [-1., 0.], [-1., 1.]];
        for chosen in 1..256 {
            let is_chosen = |direction: &usize| chosen >> direction & 1 == 1;
            let shuffled = [3, 6, 0, 5, 2, 7, 4, 1].into_iter().filter(is_chosen);
            let graph = unnoded(&Vec::from_iter(shuffled.map(|direction| [[0.0; 2], compass[direction]])), 0.0);
            let (stars, _) = VertexStars::new(&graph, &Budget::default()).unwrap();
            let expected: Vec<_> = (0..8).filter(is_chosen).map(|direction| compass[direction]).collect();
            let mut heads: Vec<_> = stars.outgoing(VertexId(0)).map(|half| graph.head_point(half)).collect();
            let start = heads.iter().position(|&head| head == expected[0]).unwrap();
            heads.rotate_left(start);
            assert_eq!(heads, expected);
        }
    }

    #[test]
    fn the_leftmost_half_edge_of_a_square_has_the_outside_on_its_left() {
        let graph = unnoded(&square([0.0, 0.0], 1.0), 0.0);
        let (_, leftmost) = VertexStars::new(&graph, &Budget::default()).unwrap();
        let ends = leftmost.iter().map(|&half| [graph.tail_point(half), graph.head_point(half)]);
        assert_eq!(Vec::from_iter(ends), [[[0.0, 0.0], [0.0, 1.0]]]);
    }
}
