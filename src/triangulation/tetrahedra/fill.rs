//! Fills the cells with the constrained Delaunay tetrahedra, given that every segment is made of Delaunay edges.
//!
//! A Delaunay tetrahedron that no subface crosses is one of them. The gaps that the others leave are gift-wrapped. The
//! filling starts at the subfaces and spreads through faces, so the outside is never touched.
//!
//! The result is checked, not trusted: every tetrahedron is positive, no face has two on one side, and a face with only
//! one is a subface. Then the tetrahedra of each cell cover it exactly once. Rounding can make this fail.

use super::crossing::crosses;
use super::delaunay::{CELLS_PER_TETRAHEDRON, Delaunay, smallest_star};
use super::gift_wrap::GiftWrapper;
use super::mesh::Tet;
use super::metric::Metric;
use super::plc::{FAR_CORNERS, WallId};
use super::simplex::{FaceKey, HalfFace, TetId, VertexId, face, flood, slot_opposite};
use super::subfaces::Subface;
use crate::base::{Budget, Lists, NONE, Result};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A vertex at which the filling failed.
pub struct Unfilled(pub VertexId);

/// One side of a subface.
#[derive(Clone, Copy)]
struct WallSide {
    wall: WallId,
    cell: u32,
}

struct Filling<'a> {
    delaunay: &'a Delaunay,
    tets: Vec<Tet>,
    /// For each Delaunay tetrahedron, whether a subface crosses it, whether it is known to be in no cell, and its
    /// number among the `tets`. One that is not crossed is called sound.
    is_crossed: Vec<bool>,
    is_outside: Vec<bool>,
    numbers: Vec<TetId>,
    /// For each half-face of the Delaunay tetrahedra, the facet that it lies on.
    walls: Vec<WallId>,
    /// The sides of the subfaces, and the faces of the sound Delaunay tetrahedra, that border a gap. Each key faces its
    /// own cell or tetrahedron.
    walls_at_gaps: FxHashMap<FaceKey, WallSide>,
    sound_at_gaps: FxHashMap<FaceKey, TetId>,
    /// The faces of the `tets` that are not linked by the Delaunay tetrahedra, facing inwards.
    loose: FxHashMap<FaceKey, HalfFace>,
    /// The sound tetrahedra to spread from, and the faces to wrap with their cells.
    reached: Vec<TetId>,
    front: VecDeque<(FaceKey, u32)>,
    fault: Option<VertexId>,
}

pub fn fill(
    metric: &Metric,
    subfaces: &[Subface],
    delaunay: &Delaunay,
    budget: &Budget,
) -> Result<Result<Vec<Tet>, Unfilled>> {
    let stars = &delaunay.stars();
    let found = budget.map(subfaces.len(), |subface| half_face_ahead(subfaces[subface].corners, delaunay, stars))?;
    let missing: Vec<_> = subfaces.iter().zip(&found).filter(|(_, half)| half.is_none()).map(|pair| pair.0).collect();
    let crossed = Lists::try_par_build(missing.len(), budget, |subface, crossed| {
        crossed.extend(crossed_by(missing[subface].corners, delaunay, stars));
        budget.check_if_heavy(16 * crossed.len())
    })?;
    let mut filling = Filling::new(delaunay, crossed.items());
    for (subface, ahead) in subfaces.iter().zip(found) {
        filling.start_at(subface, ahead);
    }
    let corners = crossed.items().iter().flat_map(|&tet| delaunay.tets[tet].corners);
    let mut candidates: Vec<_> = corners.filter(|corner| corner.index() >= FAR_CORNERS).collect();
    candidates.sort_unstable();
    candidates.dedup();
    filling.run(GiftWrapper::new(&delaunay.points, metric, subfaces, candidates), budget)?;
    Ok(filling.linked())
}

/// The half-face on the side of a triangle to which its normal points, if the triangle is Delaunay.
fn half_face_ahead(triangle: [VertexId; 3], delaunay: &Delaunay, stars: &Lists<TetId>) -> Option<HalfFace> {
    smallest_star(stars, &triangle).iter().find_map(|&tet| {
        let corners = delaunay.tets[tet].corners;
        let slot = slot_opposite(corners, triangle)?;
        let is_ahead = FaceKey::new(face(corners, slot)) == FaceKey::new(triangle);
        Some(if is_ahead { tet.half_face(slot) } else { delaunay.tets[tet].neighbours[slot] })
    })
}

fn crossed_by(triangle: [VertexId; 3], delaunay: &Delaunay, stars: &Lists<TetId>) -> Vec<TetId> {
    let is_crossed = |tet: TetId| {
        let corners = delaunay.tets[tet].corners;
        !corners.contains(&VertexId::NONE) && crosses(corners, triangle, &delaunay.points)
    };
    let seeds = smallest_star(stars, &triangle).iter().copied().filter(|&tet| is_crossed(tet)).collect();
    flood(seeds, |tet| delaunay.tets[tet].neighbours.into_iter().map(HalfFace::tet), is_crossed)
}

impl<'a> Filling<'a> {
    fn new(delaunay: &'a Delaunay, crossed: &[TetId]) -> Self {
        let count = delaunay.tets.len();
        let mut is_crossed = vec![false; count];
        crossed.iter().for_each(|&tet| is_crossed[tet] = true);
        let beyond = crossed.iter().flat_map(|&tet| delaunay.tets[tet].neighbours);
        let sound = beyond.filter(|half| !is_crossed[half.tet()]);
        let entry = |half: HalfFace| (FaceKey::new(face(delaunay.tets[half.tet()].corners, half.slot())), half.tet());
        Self {
            delaunay,
            tets: Vec::new(),
            sound_at_gaps: sound.map(entry).collect(),
            is_crossed,
            is_outside: vec![false; count],
            numbers: vec![TetId::NONE; count],
            walls: vec![WallId::NONE; 4 * count],
            walls_at_gaps: FxHashMap::default(),
            loose: FxHashMap::default(),
            reached: Vec::new(),
            front: VecDeque::new(),
            fault: None,
        }
    }

    /// `ahead` is the Delaunay half-face in front of the subface, if there is one.
    fn start_at(&mut self, subface: &Subface, ahead: Option<HalfFace>) {
        let behind = ahead.map(|half| self.delaunay.tets[half.tet()].neighbours[half.slot()]);
        let key = FaceKey::new(subface.corners);
        for (key, half, cell) in [(key.reversed(), behind, subface.cells[0]), (key, ahead, subface.cells[1])] {
            if let Some(half) = half.filter(|half| !self.is_crossed[half.tet()]) {
                self.walls[half] = subface.wall;
                self.reach(half.tet(), cell, key);
            } else {
                self.walls_at_gaps.insert(key, WallSide { wall: subface.wall, cell });
                if cell != NONE {
                    self.front.push_back((key, cell));
                }
            }
        }
    }

    /// Gives a sound tetrahedron to a cell, or checks that it has been given to that one.
    fn reach(&mut self, tet: TetId, cell: u32, through: FaceKey) {
        let corners = self.delaunay.tets[tet].corners;
        if self.numbers[tet] != TetId::NONE {
            if self.tets[self.numbers[tet]].cell != cell {
                self.fault = self.fault.max(Some(through.0[0]));
            }
        } else if cell == NONE {
            self.is_outside[tet] = true;
        } else if self.is_outside[tet] || corners.iter().any(|corner| corner.index() < FAR_CORNERS) {
            self.fault = self.fault.max(Some(through.0[0]));
        } else {
            self.numbers[tet] = TetId::new(self.tets.len());
            self.tets.push(Tet::unlinked(corners, cell));
            self.reached.push(tet);
        }
    }

    fn run(&mut self, mut wrapper: GiftWrapper, budget: &Budget) -> Result<()> {
        loop {
            while let Some(tet) = self.reached.pop() {
                budget.tick(self.numbers[tet].index())?;
                self.spread(tet);
            }
            // After a fault the front can pass through itself, so what follows says little.
            let Some((base, cell)) = self.front.pop_front().filter(|_| self.fault.is_none()) else { return Ok(()) };
            if !self.loose.contains_key(&base) {
                budget.check()?;
                budget.admit_cells(CELLS_PER_TETRAHEDRON * self.tets.len(), "the tetrahedra")?;
                match wrapper.apex(base.0) {
                    Some(apex) => self.wrap([base.0[0], base.0[1], base.0[2], apex], cell),
                    None => self.fault = self.fault.max(Some(base.0[0])),
                }
            }
        }
    }

    fn spread(&mut self, tet: TetId) {
        let number = self.numbers[tet];
        let Tet { corners, cell, .. } = self.tets[number];
        for (slot, beyond) in self.delaunay.tets[tet].neighbours.into_iter().enumerate() {
            let key = FaceKey::new(face(corners, slot));
            let wall = self.walls[tet.half_face(slot)];
            self.tets[number].walls[slot] = wall;
            if self.is_crossed[beyond.tet()] {
                self.loose.insert(key, number.half_face(slot));
                if wall == WallId::NONE {
                    self.front.push_back((key.reversed(), cell));
                }
                continue;
            }
            if wall == WallId::NONE {
                self.reach(beyond.tet(), cell, key);
            }
            // A tetrahedron behind a wall was reached at the start, unless it is outside.
            if self.numbers[beyond.tet()] != TetId::NONE {
                self.tets[number].neighbours[slot] = self.numbers[beyond.tet()].half_face(beyond.slot());
            }
        }
    }

    fn wrap(&mut self, corners: [VertexId; 4], cell: u32) {
        let keys = [0, 1, 2, 3].map(|slot| FaceKey::new(face(corners, slot)));
        let is_taken = |key: &FaceKey| {
            let is_foreign = self.walls_at_gaps.get(key).is_some_and(|side| side.cell != cell);
            is_foreign || self.loose.contains_key(key) || self.sound_at_gaps.contains_key(key)
        };
        if keys.iter().any(is_taken) {
            self.fault = self.fault.max(Some(keys[3].0[0]));
            return;
        }
        let number = TetId::new(self.tets.len());
        self.tets.push(Tet::unlinked(corners, cell));
        for (slot, key) in keys.into_iter().enumerate() {
            self.loose.insert(key, number.half_face(slot));
            if let Some(side) = self.walls_at_gaps.get(&key) {
                self.tets[number].walls[slot] = side.wall;
            } else if let Some(&sound) = self.sound_at_gaps.get(&key.reversed()) {
                self.reach(sound, cell, key);
            } else {
                self.front.push_back((key.reversed(), cell));
            }
        }
    }

    fn linked(mut self) -> Result<Vec<Tet>, Unfilled> {
        for (key, &half) in &self.loose {
            if let Some(&other) = self.loose.get(&key.reversed()) {
                let other_cell = self.tets[other.tet()].cell;
                let tet = &mut self.tets[half.tet()];
                tet.neighbours[half.slot()] = other;
                if tet.walls[half.slot()] == WallId::NONE && tet.cell != other_cell {
                    self.fault = self.fault.max(Some(key.0[0]));
                }
            }
        }
        self.fault.map_or(Ok(self.tets), |vertex| Err(Unfilled(vertex)))
    }
}
