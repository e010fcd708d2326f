//! Routes each edge through the vertices that are near it. All triangles on an edge use the same route.

use crate::arrangement::space::mesh::{Triangle, TriangleMesh, UndirectedEdge, VertexId};
use crate::base::Lists;
use crate::geometry::vector::{dot, sub};
use rayon::prelude::*;
use smallvec::SmallVec;

pub struct EdgeRoutes {
    /// Per lower end of an edge: `[upper end, vertex on the route]`, sorted by edge and then along the edge.
    lists: Lists<[VertexId; 2]>,
}

impl EdgeRoutes {
    /// `on_edges` must be sorted.
    pub fn new(mesh: &TriangleMesh, on_edges: &[(UndirectedEdge, VertexId)]) -> Self {
        let mut sorted = on_edges.to_vec();
        sorted.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(|contacts| {
            let [from, to] = mesh.ends(contacts[0].0.ends());
            let along = |vertex: VertexId| dot(sub(mesh.points[vertex], from), sub(to, from));
            contacts.sort_by(|a, b| along(a.1).total_cmp(&along(b.1)));
        });
        let entries = sorted.iter().map(|&(edge, vertex)| {
            let [low, high] = edge.ends();
            (low.0, [high, vertex])
        });
        Self { lists: Lists::grouped(mesh.points.len(), entries) }
    }

    fn entries(&self, edge: UndirectedEdge) -> &[[VertexId; 2]] {
        let [low, high] = edge.ends();
        let list = &self.lists[low];
        &list[list.partition_point(|entry| entry[0] < high)..list.partition_point(|entry| entry[0] <= high)]
    }

    pub fn is_bent(&self, edge: UndirectedEdge) -> bool {
        !self.entries(edge).is_empty()
    }

    /// The vertices on the route from `tail` to `head`, without `head`.
    pub fn route(&self, [tail, head]: [VertexId; 2]) -> impl Iterator<Item = VertexId> + Clone {
        let entries = self.entries(UndirectedEdge::new(tail, head));
        let nth = move |at: usize| entries[if tail < head { at } else { entries.len() - 1 - at }][1];
        std::iter::once(tail).chain((0..entries.len()).map(nth))
    }

    /// The routes of a triangle's sides as one loop, without the parts that are walked there and back. It is empty if
    /// that leaves nothing.
    pub fn outline(&self, triangle: Triangle) -> SmallVec<[VertexId; 32]> {
        let mut walk = SmallVec::new();
        for vertex in (0..3).flat_map(|side| self.route(triangle.side(side))).chain([triangle.corners[0]]) {
            if walk.len() >= 2 && walk[walk.len() - 2] == vertex {
                walk.pop();
            } else {
                walk.push(vertex);
            }
        }
        // The walk may also end by retracing its own start.
        let mut spike = 0;
        while walk.len() > 2 * spike + 3 && walk[spike + 1] == walk[walk.len() - 2 - spike] {
            spike += 1;
        }
        walk.truncate(walk.len() - 1 - spike);
        walk.drain(..spike);
        walk
    }
}
