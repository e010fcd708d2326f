//! The tetrahedra of the cells, with their walls, in a form that can be edited.

use super::plc::{Facet, Plc, WallId};
use super::segments::SplitSegments;
use super::simplex::{EDGE_SLOTS, EdgeKey, HalfFace, Point, TetId, VertexId, flood};
use crate::base::NONE;
use crate::geometry::vector::{squared_distance, sub};
use rustc_hash::{FxHashMap, FxHashSet};

/// How near to a vertex a new one may come for the sake of angles, as a share of the vertex's shortest edge.
pub const CLEARANCE: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Tet {
    /// Positively oriented.
    pub corners: [VertexId; 4],
    /// Across the face opposite each corner. `NONE` is the outside.
    pub neighbours: [HalfFace; 4],
    /// The facet that each face lies on, or `NONE`.
    pub walls: [WallId; 4],
    /// `NONE` if the tetrahedron was removed.
    pub cell: u32,
    /// The step of editing in which its shape last changed, and the one in which anything about it did.
    pub shaped_in: u32,
    pub touched_in: u32,
}

impl Tet {
    pub fn unlinked(corners: [VertexId; 4], cell: u32) -> Self {
        Self { corners, neighbours: [HalfFace::NONE; 4], walls: [WallId::NONE; 4], cell, shaped_in: 0, touched_in: 0 }
    }
}

/// Where a vertex may move without changing a wall.
#[derive(Clone, Copy)]
pub enum Freedom {
    Fixed,
    /// Along a vector.
    Line(Point),
    Plane(WallId),
    Space,
}

#[derive(Clone, Copy)]
pub struct VertexRules {
    pub freedom: Freedom,
    /// No vertex is put nearer than this for the sake of angles. The least clearance never falls, so refinement ends.
    pub clearance: f64,
}

/// One of the tetrahedra round an edge from `a` to `b`, for which `a`, `b`, `from`, `to` is positively oriented.
#[derive(Clone, Copy)]
pub struct Wedge {
    pub tet: TetId,
    pub from: VertexId,
    pub to: VertexId,
    /// The facet that the triangle of `a`, `b` and `from` lies on, or `NONE`.
    pub wall: WallId,
}

pub struct TetMesh<'a> {
    pub facets: &'a [Facet],
    pub points: Vec<Point>,
    pub rules: Vec<VertexRules>,
    pub tets: Vec<Tet>,
    pub unused: Vec<TetId>,
    /// The edges between facets.
    pub borders: FxHashSet<EdgeKey>,
    /// For each border along which solids touch, its tetrahedra and some that it once had.
    pub pinches: FxHashMap<EdgeKey, Vec<TetId>>,
    pub step: u32,
}

impl<'a> TetMesh<'a> {
    pub fn new(plc: &'a Plc, points: Vec<Point>, tets: Vec<Tet>, segments: &SplitSegments) -> Self {
        let rules = segments.carriers.iter().map(|carrier| {
            let line = carrier.filter(|segment| !segment.is_pinched).map(|segment| segment.ends.0);
            let freedom = line.map_or(Freedom::Fixed, |[a, b]| Freedom::Line(sub(points[b], points[a])));
            VertexRules { freedom, clearance: f64::INFINITY }
        });
        let borders = segments.pieces.iter().filter(|(_, piece)| piece.segment.is_border);
        let pinches = borders.clone().filter(|(_, piece)| piece.segment.is_pinched);
        let mut mesh = Self {
            facets: &plc.facets,
            rules: rules.collect(),
            points,
            tets,
            unused: Vec::new(),
            borders: borders.map(|(&edge, _)| edge).collect(),
            pinches: pinches.map(|(&edge, _)| (edge, Vec::new())).collect(),
            step: 0,
        };
        TetId::range(0..mesh.tets.len()).for_each(|tet| mesh.note_pinches(tet));
        mesh
    }

    /// Must be called before vertices are added.
    pub fn set_clearances(&mut self) {
        for EdgeKey([a, b]) in self.tets.iter().flat_map(|tet| EdgeKey::all_of(tet.corners)) {
            let clearance = CLEARANCE * squared_distance(self.points[a], self.points[b]).sqrt();
            self.rules[a].clearance = self.rules[a].clearance.min(clearance);
            self.rules[b].clearance = self.rules[b].clearance.min(clearance);
        }
    }

    pub fn note_pinches(&mut self, tet: TetId) {
        if !self.pinches.is_empty() {
            for edge in EdgeKey::all_of(self.tets[tet].corners) {
                self.pinches.entry(edge).and_modify(|tets| tets.push(tet));
            }
        }
    }

    #[inline]
    pub fn is_alive(&self, tet: TetId) -> bool {
        self.tets[tet].cell != NONE
    }

    #[inline]
    pub fn is_border(&self, ends: [VertexId; 2]) -> bool {
        self.borders.contains(&EdgeKey::new(ends))
    }

    #[inline]
    pub fn places(&self, [a, b, c, d]: [VertexId; 4]) -> [Point; 4] {
        [self.points[a], self.points[b], self.points[c], self.points[d]]
    }

    #[inline]
    pub fn corners(&self, tet: TetId) -> [Point; 4] {
        self.places(self.tets[tet].corners)
    }

    /// The tetrahedra that have all the `vertices`, as far as they are joined to `start` by faces or by a pinched edge.
    pub fn star(&self, start: TetId, vertices: &[VertexId]) -> Vec<TetId> {
        let mut seeds = vec![start];
        if let [a, b] = *vertices
            && let Some(listed) = self.pinches.get(&EdgeKey::new([a, b]))
        {
            let has_edge = |tet: TetId| vertices.iter().all(|end| self.tets[tet].corners.contains(end));
            seeds.extend(listed.iter().filter(|&&tet| self.is_alive(tet) && has_edge(tet)));
        }
        let neighbours = |tet: TetId| {
            let faces = self.tets[tet].corners.into_iter().zip(self.tets[tet].neighbours);
            let shared = faces.filter(|(corner, beyond)| *beyond != HalfFace::NONE && !vertices.contains(corner));
            shared.map(|(_, beyond)| beyond.tet())
        };
        flood(seeds, neighbours, |_| true)
    }

    /// The tetrahedra round an edge of `start` in their order, or `None` if there are more than `most`. If the edge is
    /// on a wall, so is the first of them.
    pub fn fan(&self, start: TetId, [a, b]: [VertexId; 2], most: usize) -> Option<Vec<Wedge>> {
        // The slots of `from` and `to`.
        let slots = |tet: TetId| {
            let corners = self.tets[tet].corners;
            EDGE_SLOTS.into_iter().find_map(|[p, q, r, s]| {
                let ends = [corners[p], corners[q]];
                (ends == [a, b]).then_some([r, s]).or((ends == [b, a]).then_some([s, r]))
            })
        };
        let mut first = start;
        for _ in 0..most {
            let [_, to] = slots(first)?;
            if self.tets[first].walls[to] != WallId::NONE {
                break;
            }
            first = self.tets[first].neighbours[to].tet();
            if first == start {
                break;
            }
        }
        let mut fan = Vec::with_capacity(most);
        let mut at = first;
        while fan.len() < most {
            let [from, to] = slots(at)?;
            let Tet { corners, neighbours, walls, .. } = self.tets[at];
            fan.push(Wedge { tet: at, from: corners[from], to: corners[to], wall: walls[to] });
            at = neighbours[from].tet();
            if neighbours[from] == HalfFace::NONE || at == first {
                return Some(fan);
            }
        }
        None
    }
}
