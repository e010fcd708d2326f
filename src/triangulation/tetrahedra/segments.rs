//! Splits the segments of the PLC until each piece is a Delaunay edge. Then the constrained Delaunay tetrahedra exist,
//! by a theorem of Shewchuk's.
//!
//! A piece is split beside the vertex that is in its way, so that segments which run side by side are split at the same
//! height and stop disturbing each other. Two that share a corner are split at the same distance from it, as in the method
//! of Si and Gärtner, which ends at the smallest angles too.
//! The new vertices are rounded at once, so every later test is on the coordinates that are sent.

use super::plc::{Plc, PlcSegment};
use super::simplex::{EdgeKey, Point, TetId, VertexId};
use super::weighted::{TooClose, WeightedDelaunay, smallest_star};
use crate::base::{Budget, Lists, Result};
use crate::geometry::vector::{dot, largest_magnitude, length, lerp, sub};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// No piece is made shorter than this share of its coordinates, since it would have no direction left.
const SHORTEST: f64 = 4.0 * f64::EPSILON;
/// A piece is halved instead if one part would be shorter than this share of its distance to the vertex in its way.
const LEAST_PIECE: f64 = 0.03;

#[derive(Clone, Copy)]
pub struct SegmentPiece {
    pub segment: PlcSegment,
    is_delaunay: bool,
}

pub struct SplitSegments {
    pub pieces: FxHashMap<EdgeKey, SegmentPiece>,
    /// The vertex at which a segment, or a former piece, was split.
    pub splits: FxHashMap<EdgeKey, VertexId>,
    /// For each vertex, the segment that it was put on.
    pub carriers: Vec<Option<PlcSegment>>,
    missing: VecDeque<EdgeKey>,
}

impl SplitSegments {
    pub fn new(plc: &Plc) -> Self {
        let whole = |&segment: &PlcSegment| (segment.ends, SegmentPiece { segment, is_delaunay: false });
        Self {
            pieces: plc.segments.iter().map(whole).collect(),
            splits: FxHashMap::default(),
            carriers: vec![None; plc.points.len()],
            missing: VecDeque::new(),
        }
    }

    /// Finds which pieces are edges of newly built tetrahedra. Gives whether all are.
    pub fn look_up(&mut self, delaunay: &WeightedDelaunay, stars: &Lists<TetId>, budget: &Budget) -> Result<bool> {
        let edges: Vec<_> = self.pieces.keys().copied().collect();
        let found = budget.map(edges.len(), |piece| {
            let ends = edges[piece].0;
            let has_both = |&tet: &TetId| ends.iter().all(|end| delaunay.mesh.tets[tet].corners.contains(end));
            smallest_star(stars, &ends).iter().any(has_both)
        })?;
        let mut missing = Vec::new();
        for ((&edge, piece), found) in self.pieces.iter_mut().zip(found) {
            piece.is_delaunay = found;
            if !found {
                missing.push(edge);
            }
        }
        // The order of a hash table differs between machines.
        missing.sort_unstable_by_key(|edge| edge.0);
        self.missing = missing.into();
        Ok(self.missing.is_empty())
    }

    /// Has a piece split, although it is Delaunay.
    pub fn reject(&mut self, edge: EdgeKey) {
        if let Some(piece) = self.pieces.get_mut(&edge) {
            piece.is_delaunay = false;
            self.missing.push_back(edge);
        }
    }

    /// Afterwards every piece is Delaunay, unless the tetrahedra have become stale.
    pub fn recover(&mut self, delaunay: &mut WeightedDelaunay, budget: &Budget) -> Result<Result<(), TooClose>> {
        while let Some(edge) = self.missing.pop_front() {
            let Some(&SegmentPiece { segment, is_delaunay: false }) = self.pieces.get(&edge) else { continue };
            let [a, b] = edge.0;
            let (point, spacing) = self.split_point(delaunay, edge, segment);
            if spacing <= SHORTEST * largest_magnitude(&point) {
                return Ok(Err(TooClose(point)));
            }
            let vertex = delaunay.add(point, spacing);
            self.carriers.push(Some(segment));
            self.splits.insert(edge, vertex);
            self.pieces.remove(&edge);
            let halves = [[a, vertex], [b, vertex]].map(EdgeKey::new);
            self.pieces.extend(halves.map(|half| (half, SegmentPiece { segment, is_delaunay: false })));
            match delaunay.insert(vertex, delaunay.tet_at[a], budget)? {
                Ok(true) => {
                    self.missing.extend(halves);
                    self.follow_insertion(delaunay);
                }
                Ok(false) => {}
                Err(place) => return Ok(Err(place)),
            }
        }
        Ok(Ok(()))
    }

    /// Notes which pieces the last insertion has removed or made.
    fn follow_insertion(&mut self, delaunay: &mut WeightedDelaunay) {
        let WeightedDelaunay { mesh, tet_at, .. } = delaunay;
        for edge in mesh.cavity.iter().flat_map(|&tet| EdgeKey::all_of(mesh.tets[tet].corners)) {
            if let Some(piece) = self.pieces.get_mut(&edge).filter(|piece| piece.is_delaunay) {
                piece.is_delaunay = false;
                self.missing.push_back(edge);
            }
        }
        for &tet in &mesh.created {
            let corners = mesh.tets[tet].corners;
            corners.iter().for_each(|&corner| tet_at[corner] = tet);
            for edge in EdgeKey::all_of(corners) {
                if let Some(piece) = self.pieces.get_mut(&edge) {
                    piece.is_delaunay = true;
                }
            }
        }
    }

    /// Where to split a piece, and how far that is from the nearest vertex that was looked at.
    fn split_point(&self, delaunay: &mut WeightedDelaunay, edge: EdgeKey, segment: PlcSegment) -> (Point, f64) {
        let blocker = blocking_vertex(delaunay, edge);
        let points = &delaunay.mesh.points;
        let distance = |from: Point, to: Point| length(sub(from, to));
        let [a, b] = edge.0.map(|end| points[end]);
        let span = distance(a, b);
        let middle = lerp(a, b, 0.5);
        let Some(blocker) = blocker else { return (middle, span / 2.0) };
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
        if shorter > LEAST_PIECE * distance(point, place) {
            (point, shorter.min(distance(point, place)))
        } else {
            (middle, distance(middle, place))
        }
    }
}

/// Of the vertices round the middle of an edge, the one that sees it at the widest angle, if that is obtuse.
fn blocking_vertex(delaunay: &mut WeightedDelaunay, edge: EdgeKey) -> Option<VertexId> {
    let mesh = &mut delaunay.mesh;
    let [a, b] = edge.0.map(|end| mesh.points[end]);
    mesh.dig_cavity(lerp(a, b, 0.5), 0.0, delaunay.tet_at[edge.0[0]]);
    mesh.abandon_cavity();
    let cosine = |vertex: VertexId| {
        let [to_a, to_b] = [a, b].map(|end| sub(end, mesh.points[vertex]));
        (dot(to_a, to_b) / (length(to_a) * length(to_b)), vertex)
    };
    let near = mesh.cavity.iter().flat_map(|&tet| mesh.tets[tet].corners).map(cosine);
    near.filter(|&(cosine, _)| cosine < 0.0).min_by(|p, q| p.0.total_cmp(&q.0)).map(|(_, vertex)| vertex)
}
