//! Plans the insertion of a vertex into the constrained mesh, by Bowyer and Watson's method.
//!
//! The cavity grows through the tetrahedra whose spheres hold the point, and stops at the walls that the point is not
//! on. The mesh need not be Delaunay, so the cavity is then trimmed until the point sees all its faces.

use super::edit::{ADDED, AddedVertex, Replacement};
use super::mesh::{CLEARANCE, Freedom, Tet, TetMesh, VertexRules};
use super::plc::WallId;
use super::simplex::{EdgeKey, FaceKey, HalfFace, Point, TetId, VertexId, face};
use crate::complex::sides;
use crate::geometry::Sign;
use crate::geometry::predicates::in_sphere;
use crate::geometry::vector::{dot, lerp, normal, squared_distance, sub};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A point that sees a face or an edge at an angle with a smaller sine would make a flat tetrahedron with it.
const GRAZING: f64 = 1e-6;
/// A clearance grows by this share of the distance, so that a small feature has a fine mesh only near it.
const GRADING: f64 = 0.03;

pub struct Cavity<'a> {
    mesh: &'a TetMesh<'a>,
    pub point: Point,
    /// The facets and the border that the point lies on.
    walls: SmallVec<[WallId; 4]>,
    border: Option<EdgeKey>,
    tets: Vec<TetId>,
    /// The first so many `tets` must stay.
    required: usize,
    /// For each tetrahedron that was looked at, whether it is in the cavity.
    is_inside: FxHashMap<TetId, bool>,
}

/// A planned insertion.
pub struct Insertion {
    pub plan: Replacement,
    /// The distance from the new vertex to the nearest other one.
    pub nearest: f64,
    /// Whether that leaves the clearance of the vertices round it.
    pub has_clearance: bool,
}

impl<'a> Cavity<'a> {
    /// The cavity of one tetrahedron, for a point on the facet `wall`, or on none.
    pub fn of_tet(mesh: &'a TetMesh, tet: TetId, point: Point, wall: WallId) -> Self {
        let walls = [wall].into_iter().filter(|&wall| wall != WallId::NONE).collect();
        Self::new(mesh, point, walls, vec![tet])
    }

    /// The cavity of the tetrahedra round an edge of `tet`, for its midpoint.
    pub fn of_edge(mesh: &'a TetMesh, tet: TetId, ends: [VertexId; 2]) -> Self {
        let star = mesh.star(tet, &ends);
        let mut walls = SmallVec::new();
        for (corner, wall) in star.iter().flat_map(|&tet| mesh.tets[tet].corners.into_iter().zip(mesh.tets[tet].walls))
        {
            if wall != WallId::NONE && !ends.contains(&corner) && !walls.contains(&wall) {
                walls.push(wall);
            }
        }
        let border = (!walls.is_empty() && mesh.is_border(ends)).then(|| EdgeKey::new(ends));
        let middle = lerp(mesh.points[ends[0]], mesh.points[ends[1]], 0.5);
        Self { border, required: star.len(), ..Self::new(mesh, middle, walls, star) }
    }

    fn new(mesh: &'a TetMesh, point: Point, walls: SmallVec<[WallId; 4]>, tets: Vec<TetId>) -> Self {
        let mut is_inside = FxHashMap::with_capacity_and_hasher(100, Default::default());
        is_inside.extend(tets.iter().map(|&tet| (tet, true)));
        Self { mesh, point, walls, border: None, tets, required: 0, is_inside }
    }

    /// Adds the tetrahedra whose spheres hold the point.
    pub fn grown(mut self) -> Self {
        let mut done = 0;
        while let Some(tet) = self.tets.get(done).map(|&tet| &self.mesh.tets[tet]) {
            done += 1;
            for (beyond, wall) in tet.neighbours.into_iter().zip(tet.walls) {
                if beyond != HalfFace::NONE && (wall == WallId::NONE || self.walls.contains(&wall)) {
                    self.is_inside.entry(beyond.tet()).or_insert_with(|| {
                        let [a, b, c, d] = self.mesh.corners(beyond.tet());
                        let conflicts = in_sphere(a, b, c, d, self.point) == Sign::Positive;
                        if conflicts {
                            self.tets.push(beyond.tet());
                        }
                        conflicts
                    });
                }
            }
        }
        self
    }

    /// The half-faces of the cavity's tetrahedra that lie on walls, with their facets.
    pub fn subfaces(&self) -> impl Iterator<Item = (HalfFace, WallId)> {
        let halves = self.tets.iter().flat_map(|&tet| (0..4).map(move |slot| tet.half_face(slot)));
        halves
            .map(|half| (half, self.mesh.tets[half.tet()].walls[half.slot()]))
            .filter(|&(_, wall)| wall != WallId::NONE)
    }

    #[inline]
    fn has(&self, half: HalfFace) -> bool {
        self.is_inside.get(&half.tet()) == Some(&true)
    }

    /// Whether the point is well on the side of a triangle to which its normal points.
    #[inline]
    pub fn sees(&self, triangle: [VertexId; 3]) -> bool {
        let corners = [self.mesh.points[triangle[0]], self.mesh.points[triangle[1]], self.mesh.points[triangle[2]]];
        is_along(normal(corners), sub(self.point, corners[0]))
    }

    /// Whether the point, which is in the plane of a subface, is well on the subface's side of one of its edges.
    pub fn sees_edge(&self, subface: [VertexId; 3], edge: [VertexId; 2]) -> bool {
        let [a, b] = edge.map(|end| self.mesh.points[end]);
        let up = normal(subface.map(|corner| self.mesh.points[corner]));
        is_along(normal([[0.0; 3], up, sub(b, a)]), sub(self.point, a))
    }

    /// Whether a tetrahedron can stay in the cavity as it is now.
    fn can_stay(&self, tet: &Tet) -> bool {
        (0..4).all(|slot| {
            let triangle = face(tet.corners, slot);
            let beyond = tet.neighbours[slot];
            if self.walls.contains(&tet.walls[slot]) {
                let is_lost = |edge: [VertexId; 2]| {
                    self.mesh.is_border(edge)
                        && Some(EdgeKey::new(edge)) != self.border
                        && !self.sees_edge(triangle, edge)
                };
                (beyond == HalfFace::NONE || self.has(beyond)) && !sides(&triangle).any(is_lost)
            } else {
                tet.walls[slot] == WallId::NONE && self.has(beyond) || self.sees(triangle)
            }
        })
    }

    /// Removes tetrahedra until the point sees every face. Gives whether a usable cavity is left.
    fn trim(&mut self) -> bool {
        let mut unchecked = self.tets.clone();
        while let Some(tet) = unchecked.pop() {
            if self.has(tet.half_face(0)) && !self.can_stay(&self.mesh.tets[tet]) {
                self.is_inside.insert(tet, false);
                unchecked.extend(self.mesh.tets[tet].neighbours.map(HalfFace::tet));
            }
        }
        let has_required = self.tets[..self.required].iter().all(|tet| self.is_inside[tet]);
        self.tets.retain(|tet| self.is_inside[tet]);
        let is_split = |&wall: &WallId| self.subfaces().any(|(_, other)| other == wall);
        has_required && !self.tets.is_empty() && self.walls.iter().all(is_split)
    }

    /// Trims the cavity and joins the point to its faces.
    pub fn insertion(mut self) -> Option<Insertion> {
        self.trim().then(|| self.joined())
    }

    /// Joins the point to the faces of the cavity as it is.
    pub fn joined(self) -> Insertion {
        let mesh = self.mesh;
        let mut plan = Replacement { created: Vec::with_capacity(2 * self.tets.len() + 2), ..Replacement::default() };
        let mut nearest = f64::INFINITY;
        let mut clearance = f64::INFINITY;
        for tet in self.tets.iter().map(|&tet| &mesh.tets[tet]) {
            for (slot, corner) in tet.corners.into_iter().enumerate() {
                let distance = squared_distance(mesh.points[corner], self.point).sqrt();
                nearest = nearest.min(distance);
                clearance = clearance.min(mesh.rules[corner].clearance + GRADING * distance);
                let triangle @ [a, b, c] = face(tet.corners, slot);
                let wall = tet.walls[slot];
                if self.walls.contains(&wall) {
                    plan.walls.extend(sides(&triangle).map(|[a, b]| (FaceKey::new([a, b, ADDED]).unoriented(), wall)));
                } else if wall != WallId::NONE || !self.has(tet.neighbours[slot]) {
                    plan.created.push(Tet::unlinked([a, b, c, ADDED], tet.cell));
                }
            }
        }
        let freedom = match self.border {
            Some(border) if mesh.pinches.contains_key(&border) => Freedom::Fixed,
            Some(EdgeKey([a, b])) => Freedom::Line(sub(mesh.points[b], mesh.points[a])),
            None => self.walls.first().map_or(Freedom::Space, |&wall| Freedom::Plane(wall)),
        };
        let has_clearance = nearest >= clearance;
        // Only a vertex that the volumes call for can lack the clearance. It starts a finer one.
        let rules = VertexRules { freedom, clearance: if has_clearance { clearance } else { CLEARANCE * nearest } };
        plan.vertex = Some(AddedVertex { point: self.point, rules, border: self.border });
        plan.removed = self.tets;
        Insertion { plan, nearest, has_clearance }
    }
}

/// Whether an offset leads well to the side of a plane to which its normal points.
#[inline]
fn is_along(normal: Point, offset: Point) -> bool {
    let height = dot(normal, offset);
    height > 0.0 && height * height > GRAZING * GRAZING * dot(normal, normal) * dot(offset, offset)
}
