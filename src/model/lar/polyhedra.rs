//! Solids that are given by vertices alone: tetrahedra, hexahedra and hulls.

use super::Reader;
use super::indices::Table;
use super::rings::SLOPPINESS;
use super::sets::sorted_set;
use crate::base::{Code, Lists, NONE, Result};
use crate::complex::measures::signed_volume;
use crate::complex::{Complex, Faces, Signed, cancel_opposites, reverse_ring};
use crate::geometry::predicates::orient3d;
use crate::geometry::vector::{dot, length, normal, sub};
use crate::geometry::{Bounds, Points, Sign};
use crate::model::body::Body;
use crate::triangulation::delaunay;

const TETRAHEDRON: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
const HEXAHEDRON: [[usize; 4]; 6] =
    [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];

impl Reader<'_> {
    /// Gives each solid of the table that has no boundary in the body yet the faces that its vertices determine.
    pub(super) fn polyhedra(self, table: &Table, body: &mut Body) -> Result<()> {
        let known = body.mesh.solids.pop().unwrap_or_default();
        let is_known = |solid: usize| solid < known.len() && !known[solid].is_empty();
        let read = |solid| if is_known(solid) { Ok(Lists::default()) } else { self.polyhedron(table, solid) };
        let mut solids = Lists::default();
        let join = |batch: std::ops::Range<usize>| {
            let polyhedra = batch.map(read).collect::<Result<Vec<_>>>()?;
            Ok((polyhedra.iter().map(|faces| faces.len() as u32).collect::<Vec<_>>(), Lists::concatenated(&polyhedra)))
        };
        for (sizes, rings) in self.budget.in_batches(table.lists.len(), join)? {
            let mut next = body.mesh.faces.len() as u32;
            body.mesh.faces.append(&Faces::from_rings(rings));
            for size in sizes {
                let own = if is_known(solids.len()) { &known[solids.len()] } else { &[][..] };
                solids.push(own.iter().copied().chain((next..next + size).map(|face| Signed::new(face, true))));
                next += size;
            }
        }
        let listed_faces = body.mesh.faces.len() + known.items().len() - solids.items().len();
        body.mesh.solids.push(solids);
        body.merge_equal_cells(self.budget)?;
        if listed_faces == 0 {
            body.labels.set(2, Vec::new());
        }
        Ok(())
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

    /// In grid order, the three edges at each corner turn the same way, or at all but one that is pushed in. They do
    /// so too in a box with one face listed a quarter turn out, which its hull gives away.
    fn eight_corners(self, list: &[u32]) -> Result<Lists<u32>> {
        let corner = |at: usize| self.points.as_arrays::<3>()[list[at] as usize];
        let turns = [0usize, 1, 2, 3, 4, 5, 6, 7].map(|at| {
            let turn = orient3d(corner(at), corner(at ^ 4), corner(at ^ 2), corner(at ^ 1));
            if at.count_ones().is_multiple_of(2) { turn } else { -turn }
        });
        let [left, right] =
            [Sign::Positive, Sign::Negative].map(|sign| turns.iter().filter(|&&turn| turn == sign).count());
        let slack = self.slack(list);
        let flat =
            |face: &[usize; 4]| distance_to_plane([0, 1, 2].map(|at| corner(face[at])), corner(face[3])) <= slack;
        if left + right == 8 && left.min(right) == 0 && HEXAHEDRON.iter().all(flat) {
            return Ok(hexahedron(list));
        }
        let hull = self.hull(list)?;
        let is_box = hull.len() == 6 && hull.iter().all(|face| face.len() == 4);
        let in_grid_order = left.min(right) == 0 && left.max(right) >= 4 || left.max(right) == 7;
        Ok(if in_grid_order && !is_box { hexahedron(list) } else { hull })
    }

    /// How far from a face's plane a vertex of it may be.
    fn slack(self, list: &[u32]) -> f64 {
        let bounds = Bounds::of(list.iter().map(|&vertex| self.points.as_arrays::<3>()[vertex as usize]));
        let thinnest = sub(bounds.max, bounds.min).into_iter().fold(f64::INFINITY, f64::min);
        let largest = bounds.min.iter().chain(&bounds.max).fold(0.0, |most: f64, x| most.max(x.abs()));
        (SLOPPINESS * 1e-3 * thinnest).max(64.0 * f64::EPSILON * largest).max(self.tolerance.min(thinnest / 8.0))
    }

    /// The faces of the convex hull, with coplanar triangles merged.
    fn hull(self, list: &[u32]) -> Result<Lists<u32>> {
        let point = |vertex: u32| self.points.as_arrays::<3>()[vertex as usize].map(|x| x + 0.0);
        let mut vertices = sorted_set(list);
        vertices.sort_by_key(|&vertex| point(vertex).map(f64::to_bits));
        vertices.dedup_by_key(|vertex| point(*vertex));
        let corners: Vec<_> = vertices.iter().map(|&vertex| point(vertex)).collect();
        if !spans_space(&corners) {
            return Ok(Lists::default());
        }
        let complex = delaunay(Points::from_arrays(corners), self.budget)?;
        let mut skin = complex.cells.solids[0].items().to_vec();
        cancel_opposites(&mut skin);
        Ok(merge_coplanar(&complex, skin, self.slack(list)).map(|&corner| vertices[corner as usize]))
    }
}

fn hexahedron(list: &[u32]) -> Lists<u32> {
    HEXAHEDRON.iter().map(|face| face.map(|corner| list[corner])).collect()
}

fn distance_to_plane(triangle: [[f64; 3]; 3], point: [f64; 3]) -> f64 {
    dot(normal(triangle), sub(point, triangle[0])).abs() / length(normal(triangle))
}

fn spans_space(points: &[[f64; 3]]) -> bool {
    let [a, b, ..] = *points else { return false };
    let widest = points.iter().max_by(|&&p, &&q| length(normal([a, b, p])).total_cmp(&length(normal([a, b, q]))));
    widest.is_some_and(|&c| points.iter().any(|&d| orient3d(a, b, c, d) != Sign::Zero))
}

/// Grows faces from the largest triangles of a closed surface. One that turns out to be no disc stays in triangles.
fn merge_coplanar(complex: &Complex, mut skin: Vec<Signed>, slack: f64) -> Lists<u32> {
    let (cells, points) = (&complex.cells, complex.points.as_arrays::<3>());
    let sides = |face: Signed| {
        let edges = cells.faces.items_of(face.cell());
        if face.is_forward() {
            [edges[0], edges[1], edges[2]]
        } else {
            [edges[2], edges[1], edges[0]].map(Signed::reversed)
        }
    };
    let corners = |face: Signed| sides(face).map(|edge| points[cells.tail(edge) as usize]);
    skin.sort_by(|&a, &b| length(normal(corners(b))).total_cmp(&length(normal(corners(a)))));
    let mut triangle_at = vec![0; 2 * cells.edges.len()];
    skin.iter()
        .enumerate()
        .for_each(|(at, &face)| sides(face).iter().for_each(|edge| triangle_at[edge.0 as usize] = at));

    let (mut face_of, mut next, mut faces) = (vec![NONE; skin.len()], vec![NONE; points.len()], Lists::default());
    for seed in 0..skin.len() {
        if face_of[seed] != NONE {
            continue;
        }
        let (number, plane) = (faces.len() as u32, corners(skin[seed]));
        let (mut members, mut front) = (vec![seed], sides(skin[seed]).to_vec());
        face_of[seed] = number;
        while let Some(edge) = front.pop() {
            let beyond = triangle_at[edge.reversed().0 as usize];
            let triangle = corners(skin[beyond]);
            if face_of[beyond] == NONE && triangle.iter().all(|&point| distance_to_plane(plane, point) <= slack) {
                face_of[beyond] = number;
                members.push(beyond);
                front.extend(sides(skin[beyond]));
            }
        }
        let all_sides = members.iter().flat_map(|&member| sides(skin[member]));
        let rim: Vec<_> = all_sides.filter(|edge| face_of[triangle_at[edge.reversed().0 as usize]] != number).collect();
        rim.iter().for_each(|&edge| next[cells.tail(edge) as usize] = cells.head(edge));
        let Some(start) = rim.iter().map(|&edge| cells.tail(edge)).min() else { return Lists::default() };
        let ring =
            std::iter::successors(Some(start), |&vertex| Some(next[vertex as usize]).filter(|&vertex| vertex != start));
        let ring: Vec<_> = ring.take(rim.len() + 1).collect();
        if ring.len() == rim.len() {
            faces.push(ring);
        } else {
            members.iter().for_each(|&member| faces.push(sides(skin[member]).map(|edge| cells.tail(edge))));
        }
    }
    faces
}
