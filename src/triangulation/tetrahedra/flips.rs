//! Plans changes of the tetrahedra that add no vertex: the removal of an edge, and of a face.

use super::edit::Replacement;
use super::mesh::{Tet, TetMesh, Wedge};
use super::plc::WallId;
use super::simplex::{FaceKey, HalfFace, Point, TetId, VertexId, face};
use crate::complex::sides;

/// An edge with more tetrahedra is seldom removed with gain.
const LARGEST_FAN: usize = 9;

/// The cheapest tetrahedra that fill the fan round an edge without it. A diagonal of a facet becomes the other
/// diagonal.
pub fn remove_edge(
    mesh: &TetMesh,
    tet: TetId,
    ends: [VertexId; 2],
    cost: &dyn Fn([Point; 4]) -> f64,
) -> Option<Replacement> {
    if mesh.is_border(ends) {
        return None;
    }
    let fan = mesh.fan(tet, ends, LARGEST_FAN)?;
    let mut plan = Replacement { removed: fan.iter().map(|wedge| wedge.tet).collect(), ..Replacement::default() };
    // A wall parts the fan into two halves, of which one may be outside.
    for half in fan.chunk_by(|_, next: &Wedge| next.wall == WallId::NONE) {
        let mut polygon: Vec<_> = half.iter().map(|wedge| wedge.from).collect();
        if half[0].wall != WallId::NONE {
            let last = half[half.len() - 1].to;
            plan.walls.extend(ends.map(|end| (FaceKey::new([end, polygon[0], last]).unoriented(), half[0].wall)));
            polygon.push(last);
        }
        let both = |[p, q, r]: [VertexId; 3]| [[p, q, r, ends[1]], [q, p, r, ends[0]]];
        let triangle_cost = |triangle| both(triangle).map(|corners| cost(mesh.places(corners))).iter().sum();
        let cell = mesh.tets[half[0].tet].cell;
        let triangles = cheapest_triangles(&polygon, triangle_cost)?;
        plan.created.extend(triangles.into_iter().flat_map(both).map(|corners| Tet::unlinked(corners, cell)));
    }
    Some(plan)
}

/// The triangulation of a polygon with the least sum of costs, by dynamic programming. `None` if that is infinite.
fn cheapest_triangles(polygon: &[VertexId], cost: impl Fn([VertexId; 3]) -> f64) -> Option<Vec<[VertexId; 3]>> {
    let count = polygon.len();
    // For each chord, the least cost of what it cuts off, and the corner of the triangle on it.
    let mut table = [[(0.0, 0); LARGEST_FAN + 1]; LARGEST_FAN + 1];
    for span in 2..count {
        for (first, last) in (0..count - span).map(|first| (first, first + span)) {
            table[first][last].0 = f64::INFINITY;
            for middle in first + 1..last {
                let parts = table[first][middle].0 + table[middle][last].0;
                if parts < table[first][last].0 {
                    let total = parts + cost([first, middle, last].map(|at| polygon[at]));
                    if total < table[first][last].0 {
                        table[first][last] = (total, middle);
                    }
                }
            }
        }
    }
    if table[0][count - 1].0 == f64::INFINITY {
        return None;
    }
    let mut triangles = Vec::new();
    let mut chords = vec![[0, count - 1]];
    while let Some([first, last]) = chords.pop() {
        if last > first + 1 {
            let middle = table[first][last].1;
            triangles.push([first, middle, last].map(|at| polygon[at]));
            chords.extend([[first, middle], [middle, last]]);
        }
    }
    Some(triangles)
}

/// The 2-3 flip: the two tetrahedra at a face become three round the edge between their apexes.
pub fn remove_face(mesh: &TetMesh, half: HalfFace) -> Option<Replacement> {
    let Tet { corners, neighbours, walls, cell, .. } = mesh.tets[half.tet()];
    if walls[half.slot()] != WallId::NONE {
        return None;
    }
    let beyond = neighbours[half.slot()];
    let below = mesh.tets[beyond.tet()].corners[beyond.slot()];
    let triangle = face(corners, half.slot());
    let created = sides(&triangle).map(|[a, b]| Tet::unlinked([below, corners[half.slot()], a, b], cell)).collect();
    Some(Replacement { removed: vec![half.tet(), beyond.tet()], created, ..Replacement::default() })
}
