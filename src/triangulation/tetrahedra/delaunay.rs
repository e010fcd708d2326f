//! The Delaunay tetrahedra of points in space, by Bowyer and Watson's insertion.
//!
//! Only a point strictly inside a sphere is in conflict with it. A point in the plane of a face has the same power
//! to the spheres on both sides, so that face never bounds its cavity: no tetrahedron is flat, however many points
//! are coplanar or cospherical.

use super::metric::Metric;
use super::simplex::{HalfFace, Point, TetId, VertexId, face};
use crate::base::{Budget, Lists, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::{in_sphere, orient3d};
use crate::triangulation::insertion_order;

/// The vertex beyond the hull, which makes a tetrahedron with each of its faces.
const INFINITY: VertexId = VertexId::NONE;
/// A tetrahedron brings two faces, and more than one edge.
pub const CELLS_PER_TETRAHEDRON: usize = 4;

#[derive(Clone, Copy)]
pub struct DelaunayTet {
    /// Positively oriented.
    pub corners: [VertexId; 4],
    /// Across the face opposite each corner.
    pub neighbours: [HalfFace; 4],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ConflictState {
    Untested,
    /// Tested against the point at hand, which is not in its sphere.
    Clear,
    InConflict,
    Unused,
}

#[derive(Default)]
pub struct Delaunay {
    pub points: Vec<Point>,
    /// `None` is the usual one.
    metric: Option<Metric>,
    pub tets: Vec<DelaunayTet>,
    states: Vec<ConflictState>,
    unused: Vec<TetId>,
    /// The tetrahedra in conflict with the point at hand, and their faces that have none beyond.
    pub cavity: Vec<TetId>,
    cavity_faces: Vec<HalfFace>,
    /// The tetrahedra of the last insertion.
    pub created: Vec<TetId>,
    /// The tetrahedra that were made since the budget was last asked.
    unreported: usize,
}

/// `start` is any four of the points that are not in a plane.
pub fn delaunay_tetrahedra(points: &[Point], start: [u32; 4], budget: &Budget) -> Result<Vec<[u32; 4]>> {
    let order = insertion_order(points);
    // Renumbered, so that neighbours in space are neighbours in memory.
    let order: Vec<_> = start.into_iter().chain(order.into_iter().filter(|vertex| !start.contains(vertex))).collect();
    let mut mesh = Delaunay::of_first_four(order.iter().map(|&vertex| points[vertex as usize]).collect(), None);
    for vertex in VertexId::range(4..points.len()) {
        mesh.insert(vertex, mesh.newest(), budget)?;
    }
    Ok(mesh.finite().map(|tet| mesh.tets[tet].corners.map(|corner| order[corner])).collect())
}

impl Delaunay {
    /// The tetrahedron of the first four points. The others are still to be inserted.
    pub fn of_first_four(points: Vec<Point>, metric: Option<Metric>) -> Self {
        let positive = orient3d(points[0], points[1], points[2], points[3]) == Sign::Positive;
        let inner = if positive { [0, 1, 2, 3] } else { [1, 0, 2, 3] }.map(VertexId);
        let outer = |slot: usize| {
            let mut corners = inner;
            corners[slot] = INFINITY;
            corners.swap((slot + 1) % 4, (slot + 2) % 4);
            corners
        };
        let all = [inner, outer(0), outer(1), outer(2), outer(3)];
        // Five tetrahedra on five vertices: across from a corner is the one that lacks it.
        let across = |corners: [VertexId; 4], corner: VertexId| {
            let is_across = |half: &HalfFace| {
                let other = all[half.tet().index()];
                !other.contains(&corner) && !corners.contains(&other[half.slot()])
            };
            HalfFace::range(0..20).find(is_across).unwrap_or(HalfFace::NONE)
        };
        let tets = all.map(|corners| DelaunayTet { corners, neighbours: corners.map(|at| across(corners, at)) });
        let states = vec![ConflictState::Untested; 5];
        Self { points, metric, tets: tets.to_vec(), states, created: vec![TetId(0)], ..Self::default() }
    }

    /// The tetrahedra within the hull.
    pub fn finite(&self) -> impl Iterator<Item = TetId> + Clone {
        let is_finite =
            |&tet: &TetId| self.states[tet] != ConflictState::Unused && !self.tets[tet].corners.contains(&INFINITY);
        TetId::range(0..self.tets.len()).filter(is_finite)
    }

    /// The orientation of a tetrahedron with `point` in place of one corner: negative beyond the opposite face.
    #[inline]
    fn side(&self, corners: [VertexId; 4], slot: usize, point: Point) -> Sign {
        let [a, b, c] = face(corners, slot);
        orient3d(self.points[a], self.points[b], self.points[c], point)
    }

    /// Walks to the tetrahedron that holds the point, or to an infinite one whose face sees it.
    pub fn locate(&self, point: Point, start: TetId) -> TetId {
        let first = &self.tets[start];
        let mut at = infinite_slot(first.corners).map_or(start, |slot| first.neighbours[slot].tet());
        let mut entry = usize::MAX;
        loop {
            let DelaunayTet { corners, neighbours } = self.tets[at];
            if corners.contains(&INFINITY) {
                return at;
            }
            match (0..4).find(|&slot| slot != entry && self.side(corners, slot, point) == Sign::Negative) {
                Some(exit) => (at, entry) = (neighbours[exit].tet(), neighbours[exit].slot()),
                None => return at,
            }
        }
    }

    #[inline]
    fn conflicts(&self, tet: TetId, point: Point, is_in_sphere: &impl Fn([Point; 5]) -> bool) -> bool {
        let DelaunayTet { mut corners, neighbours } = self.tets[tet];
        if let Some(slot) = infinite_slot(corners) {
            match self.side(corners, slot, point) {
                // In the plane of a hull face, its circle decides, which the sphere behind it passes through.
                Sign::Zero => corners = self.tets[neighbours[slot].tet()].corners,
                side => return side == Sign::Positive,
            }
        }
        let [a, b, c, d] = corners;
        is_in_sphere([self.points[a], self.points[b], self.points[c], self.points[d], point])
    }

    pub fn newest(&self) -> TetId {
        self.created[self.created.len() - 1]
    }

    /// For each vertex, the tetrahedra that have it.
    pub fn stars(&self) -> Lists<TetId> {
        let corners = self.finite().flat_map(|tet| self.tets[tet].corners.map(|corner| (corner.0, tet)));
        Lists::grouped(self.points.len(), corners)
    }

    /// Adds one of the `points`, which must differ from all that are in. The search for it begins at `start`.
    pub fn insert(&mut self, vertex: VertexId, start: TetId, budget: &Budget) -> Result<()> {
        self.dig_cavity(self.points[vertex], start);
        self.fill_cavity(vertex, budget)
    }

    /// Finds the `cavity` of a point, and changes nothing else.
    pub fn probe(&mut self, point: Point, start: TetId) {
        self.dig_cavity(point, start);
        let beyond = self.cavity_faces.iter().map(|half| self.tets[half.tet()].neighbours[half.slot()].tet());
        for tet in beyond.chain(self.cavity.iter().copied()) {
            self.states[tet] = ConflictState::Untested;
        }
    }

    /// The loop is compiled once for each test, since it takes most of the time.
    fn dig_cavity(&mut self, point: Point, start: TetId) {
        match self.metric {
            Some(metric) => self.dig_cavity_by(point, start, |points| metric.is_in_sphere(points)),
            None => self.dig_cavity_by(point, start, |[a, b, c, d, e]| in_sphere(a, b, c, d, e) == Sign::Positive),
        }
    }

    fn dig_cavity_by(&mut self, point: Point, start: TetId, is_in_sphere: impl Fn([Point; 5]) -> bool) {
        let first = self.locate(point, start);
        self.cavity.clear();
        self.cavity_faces.clear();
        self.cavity.push(first);
        self.states[first] = ConflictState::InConflict;
        let mut done = 0;
        while let Some(&inside) = self.cavity.get(done) {
            done += 1;
            for (slot, beyond) in self.tets[inside].neighbours.into_iter().enumerate() {
                let neighbour = beyond.tet();
                if self.states[neighbour] == ConflictState::Untested {
                    let conflicts = self.conflicts(neighbour, point, &is_in_sphere);
                    self.states[neighbour] = if conflicts { ConflictState::InConflict } else { ConflictState::Clear };
                    if conflicts {
                        self.cavity.push(neighbour);
                    }
                }
                if self.states[neighbour] == ConflictState::Clear {
                    self.cavity_faces.push(inside.half_face(slot));
                }
            }
        }
    }

    /// Joins the vertex to each face of the cavity. The old tetrahedra keep their corners until the next insertion.
    fn fill_cavity(&mut self, vertex: VertexId, budget: &Budget) -> Result<()> {
        self.created.clear();
        for place in 0..self.cavity_faces.len() {
            let old = self.cavity_faces[place].tet();
            let slot = self.cavity_faces[place].slot();
            let mut new = DelaunayTet { corners: self.tets[old].corners, neighbours: [HalfFace::NONE; 4] };
            let beyond = self.tets[old].neighbours[slot];
            (new.corners[slot], new.neighbours[slot]) = (vertex, beyond);
            let newest = self.store(new);
            self.created.push(newest);
            *self.neighbour_mut(beyond) = newest.half_face(slot);
            self.states[beyond.tet()] = ConflictState::Untested;
            // The old tetrahedron points to its replacement, for `link_round_edge` to find.
            self.tets[old].neighbours[slot] = newest.half_face(0);
        }
        for place in 0..self.cavity_faces.len() {
            let outer = self.cavity_faces[place];
            (1..4).for_each(|step| self.link_round_edge(outer, (outer.slot() + step) % 4));
        }
        self.cavity.iter().for_each(|&old| self.states[old] = ConflictState::Unused);
        self.unused.extend_from_slice(&self.cavity);
        self.unreported += self.created.len();
        if self.unreported > 1024 {
            self.unreported = 0;
            budget.check()?;
            budget.admit_cells(CELLS_PER_TETRAHEDRON * self.tets.len(), "the tetrahedra")?;
        }
        Ok(())
    }

    /// Links a face of the new tetrahedron on an `outer` face, by turning through the cavity round their common edge.
    #[inline]
    fn link_round_edge(&mut self, outer: HalfFace, slot: usize) {
        let own = self.tets[outer.tet()].neighbours[outer.slot()].tet().half_face(slot);
        if *self.neighbour_mut(own) != HalfFace::NONE {
            return;
        }
        let mut at = &self.tets[outer.tet()];
        let mut entry = outer.slot();
        let mut exit = slot;
        while self.states[at.neighbours[exit].tet()] == ConflictState::InConflict {
            let kept = at.corners[entry];
            let beyond = at.neighbours[exit];
            (at, entry) = (&self.tets[beyond.tet()], beyond.slot());
            exit = (1..4).map(|slot| slot * usize::from(at.corners[slot] == kept)).sum();
        }
        let other = at.neighbours[exit].tet().half_face(entry);
        *self.neighbour_mut(own) = other;
        *self.neighbour_mut(other) = own;
    }

    #[inline]
    fn neighbour_mut(&mut self, half: HalfFace) -> &mut HalfFace {
        &mut self.tets[half.tet()].neighbours[half.slot()]
    }

    #[inline]
    fn store(&mut self, tet: DelaunayTet) -> TetId {
        if let Some(free) = self.unused.pop() {
            (self.tets[free], self.states[free]) = (tet, ConflictState::Untested);
            return free;
        }
        self.tets.push(tet);
        self.states.push(ConflictState::Untested);
        TetId::new(self.tets.len() - 1)
    }
}

/// The tetrahedra at whichever of the vertices has the fewest.
pub fn smallest_star<'a>(stars: &'a Lists<TetId>, vertices: &[VertexId]) -> &'a [TetId] {
    vertices.iter().map(|&vertex| &stars[vertex]).min_by_key(|star| star.len()).unwrap_or_default()
}

#[inline]
fn infinite_slot(corners: [VertexId; 4]) -> Option<usize> {
    corners.iter().position(|&corner| corner == INFINITY)
}
