//! The order of the edges round each vertex.

use super::batches::{Slots, in_batches};
use super::graph::{Graph, Point};
use crate::base::{Budget, NONE, Result};
use crate::geometry::predicates::orient2d;
use std::cmp::Ordering;

pub struct Rings {
    /// Per vertex, the first half-edge out of it, clockwise from straight up, or `NONE`.
    firsts: Slots,
    /// Per half-edge, the next one clockwise out of the same vertex.
    turns: Slots,
}

impl Rings {
    pub fn new(graph: &Graph, budget: &Budget) -> Result<Self> {
        // The half-edges are first linked in whatever order the threads come.
        let firsts = Slots::new(graph.points.len(), budget, |_| NONE)?;
        let turns =
            Slots::new(2 * graph.edges.len(), budget, |half| firsts.swap(graph.tail(half as u32), half as u32))?;
        in_batches(graph.points.len(), budget, |vertices| {
            let mut ring = Vec::new();
            for vertex in vertices.map(|vertex| vertex as u32) {
                let (centre, mut half) = (graph.point(vertex), firsts.get(vertex));
                ring.clear();
                while half != NONE {
                    let head = graph.head_point(half);
                    ring.push((precedes(head, centre), head, half));
                    half = turns.get(half);
                }
                let clockwise = |a: Point, b: Point| Ordering::from(orient2d(centre, a, b));
                ring.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| clockwise(a.1, b.1)));
                let first = ring.first().map_or(NONE, |spoke| spoke.2);
                firsts.set(vertex, first);
                ring.iter().rev().fold(first, |next, spoke| {
                    turns.set(spoke.2, next);
                    spoke.2
                });
            }
        })?;
        Ok(Self { firsts, turns })
    }

    /// The half-edges out of a vertex, clockwise from straight up.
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
