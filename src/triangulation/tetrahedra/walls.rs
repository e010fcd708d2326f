//! The triangles of the faces that border a cell, and their groups by plane.
//!
//! A CAD mesh cuts its planes into needles. To keep each of their edges would take a number of new vertices that grows
//! with the square of the needles, and would leave flat tetrahedra all over the plane. So coplanar triangles are
//! grouped.

use super::simplex::{EdgeKey, Point, VertexId};
use crate::base::index::index_type;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, Faces, Mesh, Signed, sides};
use crate::geometry::planes::{Adjacency, Flatness, GroupMember, group};
use crate::geometry::vector::{dot, length, normal, squared_distance};
use crate::triangulation::face_triangles;
use rustc_hash::FxHashMap;

/// Neighbours whose normals have a smaller cosine are not looked at further.
const ALIGNMENT: f64 = 0.99;
/// A triangle that is no higher than this has no area but for rounding, where the largest coordinate is 1.
const COLLAPSED_HEIGHT: f64 = 16.0 * f64::EPSILON;
/// Removing collapsed triangles can make others along the same line. This many rounds of it are made.
const COLLAPSE_ROUNDS: usize = 8;

index_type! {
    /// The index of a [`WallTriangle`].
    pub struct WallTriangleId;
}

impl GroupMember for WallTriangleId {
    fn index(self) -> usize {
        WallTriangleId::index(self)
    }
}

#[derive(Clone, Copy)]
pub struct WallTriangle {
    pub corners: [VertexId; 3],
    /// Its face in the complex.
    pub face: u32,
    /// The cells behind it and in front of it. `NONE` is the outside.
    pub cells: [u32; 2],
}

pub struct Walls {
    pub triangles: Vec<WallTriangle>,
    pub edges: Vec<EdgeKey>,
    /// For each edge, its triangles, each with the direction in which it runs along the edge.
    pub at_edges: Lists<Signed>,
}

impl Walls {
    /// The vertices of the complex are the last of the `points`.
    pub fn new(complex: &Complex, points: &[Point], budget: &Budget) -> Result<Self> {
        let mut beside = vec![[NONE; 2]; complex.cells.faces.len()];
        for (cell, boundary) in (0..).zip(complex.cells.solids[0].iter()) {
            boundary.iter().for_each(|face| beside[face.cell()][usize::from(!face.is_forward())] = cell);
        }
        complex.cells.dangling.iter().for_each(|&[cell, face]| beside[face as usize] = [cell; 2]);
        let vertex = |index: u32| VertexId::new(points.len() - complex.points.len() + index as usize);
        let mut triangles = Vec::with_capacity(beside.len());
        for ((face, cells), own) in (0..).zip(beside).zip(face_triangles(complex, budget)?.iter()) {
            if cells != [NONE; 2] {
                triangles.extend(own.iter().map(|corners| WallTriangle { corners: corners.map(vertex), face, cells }));
            }
        }
        remove_collapsed(&mut triangles, points, budget)?;
        let corners = triangles.iter().flat_map(|triangle| triangle.corners.map(|corner| corner.0)).collect();
        let faces = Faces::from_rings(Lists::uniform(3, corners));
        let table = Mesh { vertex_count: points.len(), faces, ..Mesh::default() }.edge_table(budget)?;
        let sides = table
            .sides
            .iter()
            .zip(0..)
            .map(|(edge, side)| (edge.cell() as u32, Signed::new(side / 3, edge.is_forward())));
        let at_edges = Lists::grouped(table.edges.len(), sides);
        Ok(Self {
            triangles,
            edges: table.edges.iter().map(|ends| EdgeKey::new(ends.map(VertexId))).collect(),
            at_edges,
        })
    }

    /// Puts each triangle in one group, whose corners are within `distance` of a plane, and whose faces have one label.
    /// If `labels` is empty, all faces have the same.
    pub fn groups(
        &self,
        points: &[Point],
        labels: &[u32],
        distance: f64,
        budget: &Budget,
    ) -> Result<Lists<WallTriangleId>> {
        let count = self.triangles.len();
        let corners = |triangle: usize| self.triangles[triangle].corners.map(|corner| points[corner]);
        let normals = budget.map(count, |triangle| normal(corners(triangle)))?;
        let can_join = |&[a, b]: &[Signed; 2]| {
            let [first, second] = [a, b].map(|side| self.triangles[side.cell()]);
            let [p, q] = [a, b].map(|side| normals[side.cell()]);
            a.is_forward() != b.is_forward()
                && first.cells == second.cells
                && labels.get(first.face as usize) == labels.get(second.face as usize)
                && dot(p, q) >= ALIGNMENT * length(p) * length(q)
        };
        let pairs = self.at_edges.iter().filter_map(|around| <[Signed; 2]>::try_from(around).ok());
        let pairs: Vec<_> =
            pairs.filter(can_join).map(|pair| pair.map(|side| WallTriangleId::new(side.cell()))).collect();
        let neighbours = Lists::grouped(count, pairs.iter().flat_map(|&[a, b]| [(a.0, b), (b.0, a)]));
        let (alone, linked): (Vec<_>, Vec<_>) =
            WallTriangleId::range(0..count).partition(|&one| neighbours[one].is_empty());
        let mut groups = group(
            &linked,
            count,
            |triangle| std::iter::once(corners(triangle.index())),
            |triangle| neighbours[triangle].iter().map(|&other| (other, Adjacency::IfFlat)),
            Flatness { distance, alignment: 0.0, either_side: false },
            budget,
        )?;
        groups.append(&Lists::uniform(1, alone));
        Ok(groups)
    }
}

/// Removes the triangles that have a corner on the opposite side, as snapping can leave them. Every triangle on that
/// side is split at the corner, so the walls stay closed.
fn remove_collapsed(triangles: &mut Vec<WallTriangle>, points: &[Point], budget: &Budget) -> Result<()> {
    let corner_on_side = |triangle: &WallTriangle| {
        let area = length(normal(triangle.corners.map(|corner| points[corner])));
        rotations(triangle.corners).into_iter().find_map(|[a, b, c]| {
            let [base, left, right] = [[a, b], [a, c], [b, c]].map(|[p, q]| squared_distance(points[p], points[q]));
            (base > left.max(right) && area <= COLLAPSED_HEIGHT * base.sqrt()).then_some((EdgeKey::new([a, b]), c))
        })
    };
    for _ in 0..COLLAPSE_ROUNDS {
        budget.check()?;
        // No two sides that are split in one round have a triangle in common, so each triangle is split once at most.
        let mut splits: FxHashMap<_, _> = triangles.iter().filter_map(corner_on_side).collect();
        if splits.is_empty() {
            break;
        }
        for triangle in triangles.iter() {
            let split = sides(&triangle.corners).map(EdgeKey::new).filter(|side| splits.contains_key(side));
            split.skip(1).collect::<Vec<_>>().iter().for_each(|side| _ = splits.remove(side));
        }
        for triangle in std::mem::take(triangles) {
            let split_side = |[a, b, c]: [VertexId; 3]| Some([a, b, c, *splits.get(&EdgeKey::new([a, b]))?]);
            match rotations(triangle.corners).into_iter().find_map(split_side) {
                Some([_, _, apex, middle]) if apex == middle => {}
                Some([a, b, apex, middle]) => {
                    triangles.extend(
                        [[a, middle, apex], [middle, b, apex]].map(|corners| WallTriangle { corners, ..triangle }),
                    );
                }
                None => triangles.push(triangle),
            }
        }
    }
    Ok(())
}

fn rotations([a, b, c]: [VertexId; 3]) -> [[VertexId; 3]; 3] {
    [[a, b, c], [b, c, a], [c, a, b]]
}
