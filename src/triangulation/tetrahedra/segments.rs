//! Splits the segments of the PLC until each piece is a Delaunay edge. Then the constrained Delaunay tetrahedra exist,
//! by a theorem of Shewchuk's.
//!
//! A piece is split beside the vertex that is in its way, so that segments which run side by side are split at the same
//! height and stop disturbing each other. Two that share a corner are split at the same distance from it, as in the
//! method of Si and Gärtner, which ends at the smallest angles too. The new vertices are rounded at once, so every
//! later test is on the coordinates that are sent.

use super::delaunay::{Delaunay, smallest_star};
use super::plc::PlcSegment;
use super::simplex::{EdgeKey, Point, TetId, VertexId};
use crate::base::{Budget, Result};
use crate::geometry::vector::{dot, length, lerp, sub};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// No vertex is put this near another, where the largest coordinate is 1, since rounding would blur their order.
const NEAREST: f64 = 4.0 * f64::EPSILON;
/// A piece is halved instead if one part would be shorter than this share of its distance to the vertex in its way.
const LEAST_PIECE: f64 = 0.03;

/// Why walls could not be recovered.
#[derive(Clone, Copy, Debug)]
pub enum Setback {
    /// They cross here, or are too close to each other for `f64` to part them.
    TooClose(Point),
    /// They need more new vertices than were allowed.
    TooManySplits,
}

#[derive(Clone, Copy)]
pub struct SegmentPiece {
    pub segment: PlcSegment,
    is_delaunay: bool,
}

#[derive(Default)]
pub struct SplitSegments {
    pub pieces: FxHashMap<EdgeKey, SegmentPiece>,
    /// The vertex at which a segment, or a former piece, was split.
    pub splits: FxHashMap<EdgeKey, VertexId>,
    /// For each vertex, the segment that it was put on.
    pub carriers: Vec<Option<PlcSegment>>,
    missing: VecDeque<EdgeKey>,
    /// For each vertex, a tetrahedron that has it.
    tet_at: Vec<TetId>,
    allowance: usize,
}

impl SplitSegments {
    /// The splits may look at or make `allowance` tetrahedra in all.
    pub fn new(vertex_count: usize, allowance: usize) -> Self {
        Self { carriers: vec![None; vertex_count], allowance, ..Self::default() }
    }

    /// Adds segments, and splits these and the earlier ones until all pieces are Delaunay.
    pub fn recover(
        &mut self,
        added: &[PlcSegment],
        delaunay: &mut Delaunay,
        budget: &Budget,
    ) -> Result<Result<(), Setback>> {
        self.add(added, delaunay, budget)?;
        while let Some(edge) = self.missing.pop_front() {
            let Some(&SegmentPiece { segment, is_delaunay: false }) = self.pieces.get(&edge) else { continue };
            let point = self.split_point(delaunay, edge, segment);
            let probed = delaunay.cavity.len();
            let holder = delaunay.locate(point, delaunay.cavity[0]);
            let mut near = delaunay.tets[holder].corners.into_iter().chain(edge.0);
            if near.any(|other| length(sub(delaunay.points[other], point)) <= NEAREST) {
                return Ok(Err(Setback::TooClose(point)));
            }
            let vertex = VertexId::new(delaunay.points.len());
            delaunay.points.push(point);
            delaunay.insert(vertex, holder, budget)?;
            self.split(edge, segment, vertex);
            self.forget_edges(delaunay, &delaunay.cavity);
            self.note_edges(delaunay, &delaunay.created);
            let Some(left) = self.allowance.checked_sub(probed + delaunay.created.len()) else {
                return Ok(Err(Setback::TooManySplits));
            };
            self.allowance = left;
        }
        Ok(Ok(()))
    }

    fn add(&mut self, added: &[PlcSegment], delaunay: &Delaunay, budget: &Budget) -> Result<()> {
        let stars = delaunay.stars();
        let pieces = budget.map(added.len(), |number| {
            let segment = added[number];
            let has_both = |&tet: &TetId| segment.ends.0.iter().all(|end| delaunay.tets[tet].corners.contains(end));
            SegmentPiece { segment, is_delaunay: smallest_star(&stars, &segment.ends.0).iter().any(has_both) }
        })?;
        self.missing.extend(pieces.iter().filter(|piece| !piece.is_delaunay).map(|piece| piece.segment.ends));
        self.pieces.extend(pieces.into_iter().map(|piece| (piece.segment.ends, piece)));
        self.tet_at = stars.iter().map(|star| star[0]).collect();
        Ok(())
    }

    fn split(&mut self, edge: EdgeKey, segment: PlcSegment, vertex: VertexId) {
        self.carriers.push(Some(segment));
        self.tet_at.push(TetId::NONE);
        self.splits.insert(edge, vertex);
        self.pieces.remove(&edge);
        for half in edge.0.map(|end| EdgeKey::new([end, vertex])) {
            self.pieces.insert(half, SegmentPiece { segment, is_delaunay: false });
            self.missing.push_back(half);
        }
    }

    /// Marks the pieces among the edges of removed tetrahedra as missing.
    fn forget_edges(&mut self, delaunay: &Delaunay, removed: &[TetId]) {
        for edge in removed.iter().flat_map(|&tet| EdgeKey::all_of(delaunay.tets[tet].corners)) {
            if let Some(piece) = self.pieces.get_mut(&edge).filter(|piece| piece.is_delaunay) {
                piece.is_delaunay = false;
                self.missing.push_back(edge);
            }
        }
    }

    /// Marks the pieces among the edges of present tetrahedra as Delaunay.
    fn note_edges(&mut self, delaunay: &Delaunay, present: &[TetId]) {
        for &tet in present {
            let corners = delaunay.tets[tet].corners;
            corners.iter().for_each(|&corner| self.tet_at[corner] = tet);
            for edge in EdgeKey::all_of(corners) {
                if let Some(piece) = self.pieces.get_mut(&edge) {
                    piece.is_delaunay = true;
                }
            }
        }
    }

    /// Where to split a piece.
    fn split_point(&self, delaunay: &mut Delaunay, edge: EdgeKey, segment: PlcSegment) -> Point {
        let blocker = blocking_vertex(delaunay, edge, self.tet_at[edge.0[0]]);
        let points = &delaunay.points;
        let distance = |from: Point, to: Point| length(sub(from, to));
        let [a, b] = edge.0.map(|end| points[end]);
        let span = distance(a, b);
        let middle = lerp(a, b, 0.5);
        let Some(blocker) = blocker else { return middle };
        let place = points[blocker];
        let shares_corner = |corner: &VertexId| self.carriers[blocker].is_some_and(|on| on.ends.0.contains(corner));
        let share = if let Some(corner) = segment.ends.0.into_iter().find(shares_corner) {
            let [to_a, to_b, to_blocker] = [a, b, place].map(|point| distance(point, points[corner]));
            (to_blocker - to_a) / (to_b - to_a)
        } else {
            dot(sub(place, a), sub(b, a)) / (span * span)
        };
        let point = lerp(a, b, share);
        let shorter = span * share.min(1.0 - share);
        if shorter > LEAST_PIECE * distance(point, place) { point } else { middle }
    }
}

/// Of the vertices round the middle of an edge, the one that sees it at the widest angle, if that is obtuse.
fn blocking_vertex(mesh: &mut Delaunay, edge: EdgeKey, start: TetId) -> Option<VertexId> {
    let [a, b] = edge.0.map(|end| mesh.points[end]);
    mesh.probe(lerp(a, b, 0.5), start);
    let cosine = |vertex: VertexId| {
        let [to_a, to_b] = [a, b].map(|end| sub(end, mesh.points[vertex]));
        (dot(to_a, to_b) / (length(to_a) * length(to_b)), vertex)
    };
    let near = mesh.cavity.iter().flat_map(|&tet| mesh.tets[tet].corners).map(cosine);
    near.filter(|&(cosine, _)| cosine < 0.0).min_by(|p, q| p.0.total_cmp(&q.0)).map(|(_, vertex)| vertex)
}
