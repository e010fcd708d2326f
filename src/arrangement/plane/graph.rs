//! Straight edges between points. Each edge knows its source segments: those of the scene that run along it.

use super::ids::{EdgeId, HalfEdgeId, VertexId};
use crate::base::numbering::Numbering;
use crate::base::{BATCH, Budget, InShares, Lists, Marks, Result};
use crate::complex::Signed;
use crate::geometry::Point2;
use rayon::prelude::*;

/// Names the source segments of an edge in four bytes, so that all the pieces of a split edge can share them.
///
/// A number below the scene's count of segments is that one segment. A larger one is a list in
/// `Graph::source_lists`. The sign is forward if the segment or the list runs as the edge does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SourceSegments(Signed);

impl SourceSegments {
    pub fn single(segment: usize) -> Self {
        Self(Signed::new(segment as u32, true))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    pub ends: [VertexId; 2],
    pub sources: SourceSegments,
    /// The edge has yet to be tested against all the others.
    pub dirty: bool,
}

pub struct Graph {
    /// Per vertex. A vertex that was welded to another stays in this list, with no edge.
    pub points: Vec<Point2>,
    pub edges: Vec<Edge>,
    /// The vertices before this one are from the scene. The others were computed, as crossings are.
    pub first_computed: VertexId,
    segment_count: usize,
    /// The source segments of the edges that have several.
    source_lists: Lists<Signed>,
}

impl Graph {
    pub fn new(points: Vec<Point2>, edges: Vec<Edge>, segment_count: usize) -> Self {
        let first_computed = VertexId::new(points.len());
        Self { points, edges, first_computed, segment_count, source_lists: Lists::default() }
    }

    #[inline]
    pub fn edge_ids(&self) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        EdgeId::range(0..self.edges.len())
    }

    #[inline]
    pub fn half_edge_count(&self) -> usize {
        2 * self.edges.len()
    }

    #[inline]
    pub fn is_computed(&self, vertex: VertexId) -> bool {
        vertex >= self.first_computed
    }

    #[inline]
    pub fn point(&self, vertex: VertexId) -> Point2 {
        self.points[vertex]
    }

    #[inline]
    pub fn ends(&self, edge: EdgeId) -> [VertexId; 2] {
        self.edges[edge].ends
    }

    #[inline]
    pub fn segment(&self, edge: EdgeId) -> [Point2; 2] {
        let [from, to] = self.ends(edge);
        [self.point(from), self.point(to)]
    }

    #[inline]
    pub fn tail(&self, half: HalfEdgeId) -> VertexId {
        self.ends(half.edge())[half.index() & 1]
    }

    #[inline]
    pub fn tail_point(&self, half: HalfEdgeId) -> Point2 {
        self.point(self.tail(half))
    }

    #[inline]
    pub fn head_point(&self, half: HalfEdgeId) -> Point2 {
        self.tail_point(half.twin())
    }

    /// The source segments of an edge, each forward if it runs as the edge does.
    #[inline]
    pub fn segments_along(&self, edge: EdgeId) -> impl Iterator<Item = Signed> {
        self.source_segments(self.edges[edge].sources)
    }

    pub fn source_segments(&self, SourceSegments(sources): SourceSegments) -> impl Iterator<Item = Signed> {
        let list = sources.cell().checked_sub(self.segment_count).map(|list| &self.source_lists[list]);
        let single = list.is_none().then_some(sources);
        let direction_bit = sources.0 & 1;
        let listed = list.into_iter().flatten().map(move |segment| Signed(segment.0 ^ direction_bit));
        single.into_iter().chain(listed)
    }

    pub fn source_count(&self, SourceSegments(sources): SourceSegments) -> usize {
        sources.cell().checked_sub(self.segment_count).map_or(1, |list| self.source_lists[list].len())
    }

    /// Replaces each vertex by its entry in `roots`. Edges that change become dirty, and those that collapse are
    /// removed.
    pub fn merge_vertices(&mut self, roots: &[VertexId]) {
        self.edges.par_iter_mut().in_shares(BATCH).for_each(|edge| {
            let ends = [roots[edge.ends[0]], roots[edge.ends[1]]];
            edge.dirty |= ends != edge.ends;
            edge.ends = ends;
        });
        self.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
    }

    pub fn make_all_dirty(&mut self) {
        self.edges.par_iter_mut().in_shares(BATCH).for_each(|edge| edge.dirty = true);
    }

    /// Replaces edges that have the same ends by one edge with all their source segments. Only the edges whose ends are
    /// `suspect` are compared.
    pub fn merge_edges(&mut self, suspect: impl Fn([VertexId; 2]) -> bool + Sync, budget: &Budget) -> Result<()> {
        // Along a polyline each vertex is the lower end of only one edge, so this count rules out nearly all edges.
        let mut uses = vec![0u8; self.points.len()];
        for [from, to] in self.edges.iter().map(|edge| edge.ends).filter(|&ends| suspect(ends)) {
            let count = &mut uses[from.min(to)];
            *count = count.saturating_add(1);
        }
        let lower_ends = Numbering::new(uses.len(), budget, |vertex| uses[vertex as usize] > 1)?;
        if lower_ends.count() == 0 {
            return Ok(());
        }
        let by_lower_end = Lists::par_grouped(lower_ends.count(), self.edges.len(), budget, |range, pairs| {
            for edge in EdgeId::range(range) {
                let [from, to] = self.ends(edge);
                if lower_ends.keeps(from.min(to).0) && suspect([from, to]) {
                    pairs.push((lower_ends.number(from.min(to).0), (from.max(to), edge)));
                }
            }
        })?;
        let removed = Marks::new(self.edges.len());
        let overlaps = budget.tally("the overlaps of the segments");
        overlaps.add(self.source_lists.items().len())?;
        let merged = budget.in_batches(by_lower_end.len(), |vertices| {
            let mut kept_edges = Vec::new();
            let mut sources = Lists::default();
            let mut counted = 0;
            let mut by_upper_end = Vec::new();
            for vertex in vertices {
                by_lower_end[vertex].clone_into(&mut by_upper_end);
                by_upper_end.sort_unstable();
                for duplicates in by_upper_end.chunk_by(|a, b| a.0 == b.0).filter(|duplicates| duplicates.len() > 1) {
                    let kept = duplicates[0].1;
                    for &(_, edge) in duplicates {
                        self.segments_directed_as(edge, kept).for_each(|segment| sources.push_item(segment));
                    }
                    sources.close();
                    kept_edges.push(kept);
                    duplicates[1..].iter().for_each(|(_, edge)| removed.set(edge.0));
                    if sources.items().len() > counted + BATCH {
                        budget.check()?;
                        overlaps.add(sources.items().len() - counted)?;
                        counted = sources.items().len();
                    }
                }
            }
            overlaps.add(sources.items().len() - counted)?;
            Ok((kept_edges, sources))
        })?;
        let lists_before = self.source_lists.len();
        for (kept_edges, sources) in merged {
            for (list, edge) in (self.segment_count + self.source_lists.len()..).zip(kept_edges) {
                self.edges[edge].sources = SourceSegments(Signed::new(list as u32, true));
            }
            self.source_lists.append(&sources);
        }
        if self.source_lists.len() > lists_before {
            let mut is_kept = (0..).map(|edge| !removed.has(edge));
            self.edges.retain(|_| is_kept.next() == Some(true));
        }
        Ok(())
    }

    /// The source segments of an edge, each forward if it runs as `other` does, which has the same ends.
    fn segments_directed_as(&self, edge: EdgeId, other: EdgeId) -> impl Iterator<Item = Signed> {
        let SourceSegments(sources) = self.edges[edge].sources;
        let directed = if self.ends(edge) == self.ends(other) { sources } else { sources.reversed() };
        self.source_segments(SourceSegments(directed))
    }
}
