//! Straight edges between points. Each edge knows its source segments: those of the scene that run along it.

use super::ids::{EdgeId, HalfEdgeId, VertexId};
use crate::base::batches::gather;
use crate::base::{BATCH, Budget, InShares, Lists, Result};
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
        let mut keys = gather(self.edges.len(), budget, |range, keys| {
            for edge in EdgeId::range(range) {
                let [from, to] = self.ends(edge);
                if uses[from.min(to)] > 1 && suspect([from, to]) {
                    keys.push((u64::from(from.min(to).0) << 32 | u64::from(from.max(to).0), edge));
                }
            }
        })?;
        keys.par_sort_unstable();
        let lists_before = self.source_lists.len();
        let mut segments = Vec::new();
        for duplicates in keys.chunk_by(|a, b| a.0 == b.0).filter(|duplicates| duplicates.len() > 1) {
            budget.tick(self.source_lists.len())?;
            let kept = duplicates[0].1;
            let first = self.edges[kept];
            for &(_, edge) in duplicates {
                let Edge { ends, sources: SourceSegments(sources), .. } = self.edges[edge];
                let aligned = if ends == first.ends { sources } else { sources.reversed() };
                segments.extend(self.source_segments(SourceSegments(aligned)));
                self.edges[edge].ends = [VertexId::NONE; 2];
            }
            budget.admit_cells(self.source_lists.items().len() + segments.len(), "the overlaps of the segments")?;
            let list = Signed::new((self.segment_count + self.source_lists.len()) as u32, true);
            self.edges[kept] = Edge { sources: SourceSegments(list), ..first };
            self.source_lists.push(segments.drain(..));
        }
        if self.source_lists.len() > lists_before {
            self.edges.retain(|edge| edge.ends[0] != VertexId::NONE);
        }
        Ok(())
    }
}
