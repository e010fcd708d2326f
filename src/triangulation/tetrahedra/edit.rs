//! Local changes of the mesh. Each is planned and checked on the unchanged mesh, and applied later.
//!
//! Every change goes through [`Replacement::checked`], which holds the invariant: all tetrahedra are positive by the
//! exact test, and each new face has a match or lies on a wall.

use super::mesh::{Tet, TetMesh, VertexRules};
use super::plc::WallId;
use super::simplex::{EdgeKey, FaceKey, HalfFace, Point, TetId, VertexId, face};
use crate::base::NONE;
use crate::geometry::Sign;
use crate::geometry::predicates::orient3d;
use rustc_hash::FxHashMap;

/// Stands for the vertex that an edit adds, which has no number yet.
pub const ADDED: VertexId = VertexId::NONE;

#[derive(Clone, Copy)]
pub struct AddedVertex {
    pub point: Point,
    pub rules: VertexRules,
    /// The border that it splits.
    pub border: Option<EdgeKey>,
}

/// Tetrahedra that are to take the place of others.
#[derive(Default)]
pub struct Replacement {
    pub removed: Vec<TetId>,
    /// Not linked yet.
    pub created: Vec<Tet>,
    /// The facets of the triangles that become subfaces, by their unoriented keys.
    pub walls: FxHashMap<FaceKey, WallId>,
    pub vertex: Option<AddedVertex>,
}

pub struct Edit(Change);

enum Change {
    Move {
        vertex: VertexId,
        to: Point,
        star: Vec<TetId>,
    },
    Replace {
        plan: Replacement,
        /// The pairs of faces that the created tetrahedra share, numbered from 0.
        inner: Vec<[HalfFace; 2]>,
        /// The faces of other tetrahedra that come to face the outside.
        exposed: Vec<(HalfFace, WallId)>,
    },
}

fn is_positive([a, b, c, d]: [Point; 4]) -> bool {
    orient3d(a, b, c, d) == Sign::Positive
}

impl Replacement {
    #[inline]
    pub fn places(&self, mesh: &TetMesh, corners: [VertexId; 4]) -> [Point; 4] {
        let added = self.vertex.map_or([0.0; 3], |vertex| vertex.point);
        let place = |slot: usize| if corners[slot] == ADDED { added } else { mesh.points[corners[slot]] };
        [place(0), place(1), place(2), place(3)]
    }

    /// Links the created tetrahedra. `None` if they do not fill what is removed.
    pub fn checked(mut self, mesh: &TetMesh) -> Option<Edit> {
        if !self.created.iter().all(|tet| is_positive(self.places(mesh, tet.corners))) {
            return None;
        }
        let mut open = FxHashMap::with_capacity_and_hasher(4 * self.created.len(), Default::default());
        let mut inner = Vec::with_capacity(2 * self.created.len());
        for (number, tet) in (0..).map(TetId).zip(&mut self.created) {
            for slot in 0..4 {
                let key = FaceKey::new(face(tet.corners, slot));
                tet.walls[slot] = self.walls.get(&key.unoriented()).copied().unwrap_or(WallId::NONE);
                if let Some(other) = open.remove(&key.reversed()) {
                    inner.push([number.half_face(slot), other]);
                } else if open.insert(key, number.half_face(slot)).is_some() {
                    return None;
                }
            }
        }
        self.removed.sort_unstable();
        let mut exposed = Vec::new();
        for old in self.removed.iter().map(|&tet| &mesh.tets[tet]) {
            for (slot, beyond) in old.neighbours.into_iter().enumerate() {
                if self.removed.binary_search(&beyond.tet()).is_ok() {
                    continue;
                }
                let key = FaceKey::new(face(old.corners, slot));
                let is_wall = old.walls[slot] != WallId::NONE;
                if let Some(half) = open.remove(&key) {
                    let new = &mut self.created[half.tet()];
                    new.neighbours[half.slot()] = beyond;
                    if is_wall {
                        new.walls[half.slot()] = old.walls[slot];
                    }
                } else if beyond != HalfFace::NONE {
                    exposed.push((beyond, *self.walls.get(&key.unoriented()).filter(|_| !is_wall)?));
                }
            }
        }
        let is_on_wall = |half: &HalfFace| self.created[half.tet()].walls[half.slot()] != WallId::NONE;
        open.values().all(is_on_wall).then_some(Edit(Change::Replace { plan: self, inner, exposed }))
    }
}

impl Edit {
    /// `None` if a tetrahedron of the vertex's `star` would not stay positive.
    pub fn moving(mesh: &TetMesh, vertex: VertexId, to: Point, star: Vec<TetId>) -> Option<Self> {
        let place = |corner: VertexId| if corner == vertex { to } else { mesh.points[corner] };
        let is_valid = star.iter().all(|&tet| is_positive(mesh.tets[tet].corners.map(place)));
        is_valid.then_some(Self(Change::Move { vertex, to, star }))
    }

    /// Lists the tetrahedra that get a new shape in `shaped`. It does nothing, and gives false, if an edit of the same
    /// step has touched a tetrahedron that this one changes.
    pub fn apply(self, mesh: &mut TetMesh, shaped: &mut Vec<TetId>) -> bool {
        let (Change::Move { star: changed, .. } | Change::Replace { plan: Replacement { removed: changed, .. }, .. }) =
            &self.0;
        if changed.iter().any(|&tet| mesh.tets[tet].touched_in == mesh.step) {
            return false;
        }
        let first = shaped.len();
        match self.0 {
            Change::Move { vertex, to, star } => {
                mesh.points[vertex] = to;
                shaped.extend(star);
            }
            Change::Replace { plan, inner, exposed } => {
                mesh.replace(plan, shaped);
                for pair in inner {
                    let [own, other] = pair.map(|half| shaped[first + half.tet().index()].half_face(half.slot()));
                    mesh.tets[own.tet()].neighbours[own.slot()] = other;
                    mesh.tets[other.tet()].neighbours[other.slot()] = own;
                }
                exposed.into_iter().for_each(|(half, wall)| mesh.link(half, HalfFace::NONE, wall));
            }
        }
        for &tet in &shaped[first..] {
            mesh.tets[tet].shaped_in = mesh.step;
            mesh.tets[tet].touched_in = mesh.step;
        }
        true
    }
}

impl TetMesh<'_> {
    /// Stores the created tetrahedra, lists them in `stored`, and links them to the tetrahedra that stay.
    fn replace(&mut self, Replacement { removed, created, vertex, .. }: Replacement, stored: &mut Vec<TetId>) {
        let added = VertexId::new(self.points.len());
        if let Some(AddedVertex { point, rules, border }) = vertex {
            self.points.push(point);
            self.rules.push(rules);
            if let Some(border) = border {
                let halves = border.0.map(|end| EdgeKey::new([end, added]));
                self.borders.remove(&border);
                self.borders.extend(halves);
                if self.pinches.remove(&border).is_some() {
                    self.pinches.extend(halves.map(|half| (half, Vec::new())));
                }
            }
        }
        for &tet in &removed {
            self.tets[tet].cell = NONE;
            self.tets[tet].touched_in = self.step;
        }
        self.unused.extend(removed);
        for mut tet in created {
            tet.corners = tet.corners.map(|corner| if corner == ADDED { added } else { corner });
            let number = self.unused.pop().unwrap_or(TetId::new(self.tets.len()));
            match self.tets.get_mut(number.index()) {
                Some(free) => *free = tet,
                None => self.tets.push(tet),
            }
            for slot in (0..4).filter(|&slot| tet.neighbours[slot] != HalfFace::NONE) {
                self.link(tet.neighbours[slot], number.half_face(slot), tet.walls[slot]);
            }
            self.note_pinches(number);
            stored.push(number);
        }
    }

    fn link(&mut self, half: HalfFace, beyond: HalfFace, wall: WallId) {
        let tet = &mut self.tets[half.tet()];
        tet.neighbours[half.slot()] = beyond;
        tet.walls[half.slot()] = wall;
        tet.touched_in = self.step;
    }
}
