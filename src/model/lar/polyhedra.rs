//! Solids that are given by vertices alone: tetrahedra, hexahedra and hulls.

use super::Reader;
use super::hull::{Hull, distance_to_plane};
use super::indices::Table;
use super::rings::NOISE;
use super::sets::sorted_set;
use crate::base::{Code, Lists, Result, counted};
use crate::complex::measures::signed_volume;
use crate::complex::{Faces, Signed, reverse_ring};
use crate::geometry::predicates::orient3d;
use crate::geometry::vector::{add, largest_magnitude, scale, sub};
use crate::geometry::{Bounds, Sign};
use crate::model::body::Body;
use std::array::from_fn;

/// The share of a solid's thickness by which a vertex may miss the plane of its face.
const FLAT: f64 = 1e-9;
/// The same for a pyramid, a wedge or a box, which mesh files write with six digits. Two such neighbours must agree on
/// their wall, and would each cut it along another diagonal.
const FLAT_IN_ELEMENT: f64 = 1e-4;

const TETRAHEDRON: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
const HEXAHEDRON: [[usize; 4]; 6] =
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

impl Reader<'_> {
    /// Gives each solid of the table that has no boundary in the body yet the faces that its vertices determine.
    pub(super) fn polyhedra(self, table: &Table, body: &mut Body, warnings: &mut Vec<String>) -> Result<()> {
        let known = body.mesh.solids.pop().unwrap_or_default();
        let is_known = |solid: usize| solid < known.len() && !known[solid].is_empty();
        let read = |solid| if is_known(solid) { Ok(Lists::default()) } else { self.polyhedron(table, solid) };
        let mut solids = Lists::default();
        let join = |batch: std::ops::Range<usize>| {
            let polyhedra = batch.clone().map(read).collect::<Result<Vec<_>>>()?;
            let dents = batch
                .zip(&polyhedra)
                .filter_map(|(solid, faces)| Some((solid, self.dent(&table.lists[solid], faces)?)));
            let dents: Vec<_> = dents.collect();
            Ok((
                polyhedra.iter().map(|faces| faces.len() as u32).collect::<Vec<_>>(),
                Lists::concatenated(&polyhedra),
                dents,
            ))
        };
        let mut dented = Vec::new();
        for (sizes, rings, dents) in self.budget.in_batches(table.lists.len(), join)? {
            dented.extend(dents);
            let mut next = body.mesh.faces.len() as u32;
            body.mesh.faces.append(&Faces::from_rings(rings));
            for size in sizes {
                let own = if is_known(solids.len()) { &known[solids.len()] } else { &[][..] };
                solids.push(own.iter().copied().chain((next..next + size).map(|face| Signed::new(face, true))));
                next += size;
            }
        }
        if let Some(&(solid, vertex)) = dented.first() {
            warnings.push(format!(
                "the convex hull was taken for {} with a vertex that is no corner of it, first {}/{solid} at {:?}; \
                 give the faces in FV to keep the shape",
                counted(dented.len(), "solid"),
                table.pointer,
                self.points.get(vertex as usize)
            ));
        }
        let mut flat = (0..solids.len()).filter(|&solid| solids[solid].is_empty() && !table.lists[solid].is_empty());
        if let Some(first) = flat.next() {
            let (count, pointer) = (counted(1 + flat.count(), "solid"), &table.pointer);
            warnings.push(format!("lists that span no volume were ignored: {count}, the first at {pointer}/{first}"));
        }
        let listed_faces = body.mesh.faces.len() + known.items().len() - solids.items().len();
        body.mesh.solids.push(solids);
        body.merge_equal_cells(self.budget)?;
        if listed_faces == 0 {
            body.labels.set(2, Vec::new());
        }
        Ok(())
    }

    /// A listed vertex at which none of the faces has a corner. It shows that the solid was not meant to be convex.
    fn dent(self, list: &[u32], faces: &Lists<u32>) -> Option<u32> {
        if list.len() <= 4 || faces.is_empty() || self.points.dimension != 3 {
            return None;
        }
        let place = |vertex: u32| self.points.as_arrays::<3>()[vertex as usize].map(|x| (x + 0.0).to_bits());
        let mut corners: Vec<_> = sorted_set(faces.items()).into_iter().map(place).collect();
        corners.sort_unstable();
        list.iter().copied().find(|&vertex| corners.binary_search(&place(vertex)).is_err())
    }

    /// The faces of one solid, which in space point outwards. None if it has collapsed.
    pub(super) fn polyhedron(self, table: &Table, solid: usize) -> Result<Lists<u32>> {
        let list = &table.lists[solid];
        let mut faces = match (list.len(), self.points.dimension) {
            (0..4, _) => return Ok(Lists::default()),
            (4, _) => TETRAHEDRON.iter().map(|face| face.map(|corner| list[corner])).collect(),
            (8, 4..) => hexahedron(list),
            (8, _) => self.eight_corners(list)?,
            (_, 3) => self.hull(list)?,
            _ => {
                let detail =
                    "outside 3D these vertices determine no solid; give its faces, or list `cells` by dimension";
                return Err(table.error(solid, Code::AmbiguousCell, detail));
            }
        };
        if self.points.dimension == 3 {
            let shell: Vec<_> = (0..faces.len() as u32).map(|face| Signed::new(face, true)).collect();
            let volume = signed_volume(&shell, &Faces::from_rings(faces.clone()), self.points.as_arrays());
            if volume < 0.0 {
                (0..faces.len()).for_each(|face| reverse_ring(&mut faces[face]));
            }
        }
        Ok(faces)
    }

    /// In grid order, the three edges at each corner turn the same way, unless the corner is pushed in. They do so
    /// too in a box with one face listed a quarter turn out, which its hull gives away.
    fn eight_corners(self, list: &[u32]) -> Result<Lists<u32>> {
        let corners: [_; 8] = from_fn(|at| self.points.as_arrays::<3>()[list[at] as usize]);
        let turns: [_; 8] = from_fn(|at| {
            let turn = orient3d(corners[at], corners[at ^ 4], corners[at ^ 2], corners[at ^ 1]);
            if at.count_ones().is_multiple_of(2) { turn } else { -turn }
        });
        let [left, right] =
            [Sign::Positive, Sign::Negative].map(|sign| turns.iter().filter(|&&turn| turn == sign).count());
        let has_flat_faces = |share: f64| {
            let slack = self.slack(list, share);
            let mut faces = HEXAHEDRON.iter().map(|face| face.map(|at| corners[at]));
            faces.all(|[a, b, c, d]| distance_to_plane([a, b, c], d) <= slack)
        };
        if left.max(right) == 8 && has_flat_faces(FLAT) {
            return Ok(hexahedron(list));
        }
        let hull = self.hull(list)?;
        let in_grid_order = match (left.max(right), left.min(right)) {
            (4.., 0) => true,
            (7, _) => corners_keep_their_octants(corners) || list.iter().any(|vertex| !hull.items().contains(vertex)),
            // A prism on a quadrilateral that is not convex.
            (6, _) => has_flat_faces(FLAT_IN_ELEMENT),
            _ => false,
        };
        Ok(if in_grid_order && !is_box(&hull) { hexahedron(list) } else { hull })
    }

    /// How far from a face's plane a vertex of it may be, given that as a share of the solid's thickness.
    fn slack(self, list: &[u32], share: f64) -> f64 {
        let bounds = Bounds::of(list.iter().map(|&vertex| self.points.as_arrays::<3>()[vertex as usize]));
        let thinnest = sub(bounds.max, bounds.min).into_iter().fold(f64::INFINITY, f64::min);
        let largest = largest_magnitude([bounds.min, bounds.max].as_flattened());
        (share * thinnest).max(NOISE * largest).max(self.tolerance.min(thinnest / 8.0))
    }

    fn hull(self, list: &[u32]) -> Result<Lists<u32>> {
        let Some(hull) = Hull::new(list, self.points.as_arrays(), self.budget)? else { return Ok(Lists::default()) };
        let faces = |share: f64| hull.faces(self.slack(list, share));
        let element = match list.len() {
            5 | 6 => Some(faces(FLAT_IN_ELEMENT)).filter(|faces| faces.len() == 5),
            8 => Some(faces(FLAT_IN_ELEMENT)).filter(is_box),
            _ => None,
        };
        Ok(element.unwrap_or_else(|| faces(FLAT)))
    }
}

fn is_box(faces: &Lists<u32>) -> bool {
    faces.len() == 6 && faces.iter().all(|face| face.len() == 4)
}

/// Whether each corner lies where its place in the list says, seen from the centre along the mean edges. One that is
/// a little pushed in does, and the corners of a convex solid in no order do not.
fn corners_keep_their_octants(corners: [[f64; 3]; 8]) -> bool {
    let centre = scale(corners.into_iter().fold([0.0; 3], add), 1.0 / 8.0);
    let offsets = corners.map(|corner| sub(corner, centre));
    let is_far = |at: usize, axis: usize| at >> axis & 1 == 1;
    let axes: [_; 3] = from_fn(|axis| (0..8).filter(|&at| is_far(at, axis)).map(|at| offsets[at]).fold([0.0; 3], add));
    (0..3).all(|axis| {
        let side = |point| orient3d([0.0; 3], axes[(axis + 1) % 3], axes[(axis + 2) % 3], point);
        (0..8).all(|at| (side(offsets[at]) == side(axes[axis])) == is_far(at, axis))
    })
}

fn hexahedron(list: &[u32]) -> Lists<u32> {
    HEXAHEDRON.iter().map(|face| face.map(|corner| list[corner])).collect()
}
