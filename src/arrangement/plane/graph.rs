//! Straight edges between points, each of which knows the segments of the scene that run along it.

use crate::base::batches::gather;
use crate::base::{BATCH, Budget, InShares, Lists, NONE, Result};
use crate::complex::Signed;
use rayon::prelude::*;

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    pub ends: [u32; 2],
    /// A segment of the scene or, past their number, a bundle of them. Forward if it runs as the edge does.
    pub strand: Signed,
    /// The edge has yet to be tested against all the others.
    pub dirty: bool,
}

/// Half-edge `2 e` runs along edge `e`, and `2 e + 1` against it. A point may have no edge.
pub struct Graph {
    pub points: Vec<Point>,
    pub edges: Vec<Edge>,
    /// The points before this one are from the scene, and the others are crossings.
    pub first_computed: u32,
    segment_count: usize,
    bundles: Lists<Signed>,
}

impl Graph {
    pub fn new(points: Vec<Point>, edges: Vec<Edge>, segment_count: usize) -> Self {
        Self { first_computed: points.len() as u32, points, edges, segment_count, bundles: Lists::default() }
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    #[inline]
    pub fn ends(&self, edge: u32) -> [u32; 2] {
        self.edges[edge as usize].ends
    }

    #[inline]
    pub fn segment(&self, edge: u32) -> [Point; 2] {
        let [from, to] = self.ends(edge);
        [self.point(from), self.point(to)]
    }

    #[inline]
    pub fn tail(&self, half_edge: u32) -> u32 {
        self.ends(half_edge >> 1)[half_edge as usize & 1]
    }

    #[inline]
    pub fn head_point(&self, half_edge: u32) -> Point {
        self.point(self.tail(half_edge ^ 1))
    }

    /// The segments of the scene in a strand, each forward if it runs as the strand's edge does.
    pub fn segments_along(&self, strand: Signed) -> impl Iterator<Item = Signed> {
        let bundle = strand.cell().checked_sub(self.segment_count).map(|bundle| &self.bundles[bundle]);
        let members = bundle.into_iter().flatten().map(move |member| Signed(member.0 ^ strand.0 & 1));
        bundle.is_none().then_some(strand).into_iter().chain(members)
    }

    /// How many segments of the scene are in a strand.
    pub fn strand_size(&self, strand: Signed) -> usize {
        strand.cell().checked_sub(self.segment_count).map_or(1, |bundle| self.bundles[bundle].len())
    }

    /// Replaces each vertex by its root. Edges that change become dirty, and those that collapse go.
    pub fn merge_vertices(&mut self, roots: &[u32]) {
        self.edges.par_iter_mut().in_shares(BATCH).for_each(|edge| {
            let ends = [roots[edge.ends[0] as usize], roots[edge.ends[1] as usize]];
            (edge.dirty, edge.ends) = (edge.dirty | (ends != edge.ends), ends);
        });
        self.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
    }

    pub fn make_all_dirty(&mut self) {
        self.edges.par_iter_mut().in_shares(BATCH).for_each(|edge| edge.dirty = true);
    }

    /// Makes one edge of those with the same ends, among the `suspect` ones.
    pub fn merge_edges(&mut self, suspect: impl Fn([u32; 2]) -> bool + Sync, budget: &Budget) -> Result<()> {
        // Along a polyline each vertex is the lower end of one edge, so this count clears nearly all of them.
        let mut uses = vec![0u8; self.points.len()];
        for [from, to] in self.edges.iter().map(|edge| edge.ends).filter(|&ends| suspect(ends)) {
            let count = &mut uses[from.min(to) as usize];
            *count = count.saturating_add(1);
        }
        let mut keys = gather(self.edges.len(), budget, |range, keys| {
            for (index, Edge { ends: [from, to], .. }) in range.map(|index| (index as u32, self.edges[index])) {
                if uses[from.min(to) as usize] > 1 && suspect([from, to]) {
                    keys.push((u64::from(from.min(to)) << 32 | u64::from(from.max(to)), index));
                }
            }
        })?;
        keys.par_sort_unstable();
        let (bundles_before, mut members) = (self.bundles.len(), Vec::new());
        for equals in keys.chunk_by(|a, b| a.0 == b.0).filter(|equals| equals.len() > 1) {
            budget.tick(self.bundles.len())?;
            let first = self.edges[equals[0].1 as usize];
            for &(_, index) in equals {
                let Edge { ends, strand, .. } = self.edges[index as usize];
                members.extend(self.segments_along(if ends == first.ends { strand } else { strand.reversed() }));
                self.edges[index as usize].ends = [NONE; 2];
            }
            budget.admit_cells(self.bundles.items().len() + members.len(), "the overlaps of the segments")?;
            let strand = Signed::new((self.segment_count + self.bundles.len()) as u32, true);
            self.edges[equals[0].1 as usize] = Edge { strand, ..first };
            self.bundles.push(members.drain(..));
        }
        if self.bundles.len() > bundles_before {
            self.edges.retain(|edge| edge.ends[0] != NONE);
        }
        Ok(())
    }
}
