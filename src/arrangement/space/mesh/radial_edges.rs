//! Adjacency for a mesh that need not be manifold: the half-edges on each edge, linked into a cycle.
//!
//! This is the radial cycle of Weiler's radial-edge structure, except that it is not sorted by angle. Only `atoms`
//! needs that order, and only on the few edges that have more than two triangles.

use super::{HalfEdgeId, NEXT, PREVIOUS, TriangleId, TriangleMesh, VertexId, capacity_for_cuts};
use crate::base::batches::{in_batches, tabulate};
use crate::base::{BATCH, Budget, Code, Error, InShares, Marks, NONE, Result, Slots};
use rayon::prelude::*;

/// Marks one half-edge of each cycle, so that a pass can visit each edge once.
const LEADER: u32 = 1 << 31;
/// Marks a cycle of two half-edges that run opposite ways.
const TWINS: u32 = 1 << 30;
const HALF: u32 = TWINS - 1;
/// The table of [`link_twins`] is indexed by nine bits of a hash, and one bit for the direction.
const TABLE_SIZE: usize = 1 << 10;

pub struct RadialEdges {
    /// Per half-edge, the next one in its cycle, with the flags `LEADER` and `TWINS`.
    links: Vec<u32>,
}

impl RadialEdges {
    #[cfg(test)]
    pub fn new(mesh: &TriangleMesh, budget: &Budget) -> Result<Self> {
        Ok(Self::with_duplicates(mesh, budget)?.0)
    }

    /// Also returns pairs of triangles that have the same corners.
    ///
    /// Each half-edge joins a linked list at its lower vertex, and each list is then sorted into cycles.
    pub fn with_duplicates(mesh: &TriangleMesh, budget: &Budget) -> Result<(Self, Vec<[TriangleId; 2]>)> {
        let lists = empty_lists(mesh, budget)?;
        let mut links = Vec::with_capacity(capacity_for_cuts(mesh.triangles.len()));
        links.par_extend(mesh.triangles.par_iter().enumerate().in_shares(BATCH).map(|(index, triangle)| {
            let [VertexId(a), VertexId(b), VertexId(c)] = triangle.corners;
            let first = 3 * index as u32;
            [lists.swap(a.min(b), first), lists.swap(b.min(c), first + 1), lists.swap(c.min(a), first + 2)]
        }));
        Self::from_lists(mesh, &lists, Slots::from(links.into_flattened()), budget)
    }

    /// As [`Self::with_duplicates`], for a mesh that differs from this one's in some triangles. `index_before` gives the
    /// old index of each triangle that is as it was, and those must have kept their order.
    pub fn carried_over(
        &self,
        mesh: &TriangleMesh,
        index_before: &(dyn Fn(TriangleId) -> Option<TriangleId> + Sync),
        budget: &Budget,
    ) -> Result<(Self, Vec<[TriangleId; 2]>)> {
        let count = mesh.triangles.len();
        let old_ids = tabulate(count, budget, |at| index_before(TriangleId::new(at)).unwrap_or(TriangleId::NONE))?;
        if old_ids.iter().filter(|&&before| before == TriangleId::NONE).count() > count / 2 {
            return Self::with_duplicates(mesh, budget);
        }
        let mut new_ids = vec![TriangleId::NONE; self.triangle_count()];
        for (triangle, &before) in mesh.triangle_ids().zip(&old_ids).filter(|(_, before)| **before != TriangleId::NONE)
        {
            new_ids[before] = triangle;
        }
        let changed = Marks::new(mesh.points.len());
        let link = |triangle: usize, side: usize| {
            if old_ids[triangle] != TriangleId::NONE {
                let half = old_ids[triangle].half_edge(side);
                let next = self.after(half);
                let moved = new_ids[next.triangle()];
                if moved != TriangleId::NONE {
                    return self.links[half] & !HALF | moved.half_edge(next.side()).0;
                }
            }
            mesh.triangles[triangle].side(side).into_iter().for_each(|end| changed.set(end.0));
            NONE
        };
        let links = tabulate(count, budget, |triangle| [link(triangle, 0), link(triangle, 1), link(triangle, 2)])?;
        let changed = tabulate(mesh.points.len(), budget, |vertex| changed.has(vertex as u32))?;
        Self { links: links.into_flattened() }.relinked(mesh, &changed, budget)
    }

    /// Relinks the half-edges between two `changed` vertices, and finds the duplicates among their triangles. All the
    /// other half-edges must be as they were.
    pub fn relinked(
        mut self,
        mesh: &TriangleMesh,
        changed: &[bool],
        budget: &Budget,
    ) -> Result<(Self, Vec<[TriangleId; 2]>)> {
        let lists = empty_lists(mesh, budget)?;
        self.links.resize(3 * mesh.triangles.len(), NONE);
        let links = Slots::from(self.links);
        in_batches(mesh.triangles.len(), budget, |batch| {
            for (index, triangle) in batch.clone().zip(&mesh.triangles[batch]) {
                for side in 0..3 {
                    let [tail, head] = triangle.side(side);
                    if changed[tail] && changed[head] {
                        let half = TriangleId::new(index).half_edge(side);
                        links.set(half.0, lists.swap(tail.min(head).0, half.0));
                    }
                }
            }
        })?;
        Self::from_lists(mesh, &lists, links, budget)
    }

    fn from_lists(
        mesh: &TriangleMesh,
        lists: &Slots,
        links: Slots,
        budget: &Budget,
    ) -> Result<(Self, Vec<[TriangleId; 2]>)> {
        let duplicates = in_batches(mesh.points.len(), budget, |vertices| {
            let mut entries = Vec::new();
            let mut table = [0; TABLE_SIZE];
            let mut duplicates = Vec::new();
            for vertex in vertices.map(|vertex| vertex as u32).filter(|&vertex| lists.get(vertex) != NONE) {
                read_list(mesh, VertexId(vertex), HalfEdgeId(lists.get(vertex)), &links, &mut entries);
                if !link_twins(&entries, &mut table, &links) {
                    entries.sort_unstable_by_key(|entry| (entry.upper, entry.apex, entry.half));
                    entries
                        .chunk_by(|a, b| a.upper == b.upper)
                        .for_each(|cycle| link_cycle(cycle, &links, &mut duplicates));
                }
            }
            duplicates
        })?;
        Ok((Self { links: links.into_values() }, duplicates.concat()))
    }

    pub fn triangle_count(&self) -> usize {
        self.links.len() / 3
    }

    /// The triangles across the three sides, if each side has a twin.
    #[inline]
    pub fn neighbours(&self, triangle: TriangleId) -> Option<[TriangleId; 3]> {
        let [a, b, c] = self.links.as_chunks::<3>().0[triangle];
        let across = |link: u32| HalfEdgeId(link & HALF).triangle();
        (a & b & c & TWINS != 0).then_some([across(a), across(b), across(c)])
    }

    #[inline]
    fn after(&self, half: HalfEdgeId) -> HalfEdgeId {
        HalfEdgeId(self.links[half] & HALF)
    }

    /// True for exactly one half-edge on each edge.
    #[inline]
    pub fn leads(&self, half: HalfEdgeId) -> bool {
        self.links[half] & LEADER != 0
    }

    /// A bit for each half-edge of up to 21 triangles, set if it [leads](Self::leads).
    #[inline]
    pub fn leaders(&self, triangles: std::ops::Range<usize>) -> u64 {
        let links = &self.links[3 * triangles.start..3 * triangles.end];
        links.iter().rev().fold(0, |bits, link| bits << 1 | u64::from(link & LEADER != 0))
    }

    /// The other half-edge, if the edge has just two and they run opposite ways.
    #[inline]
    pub fn twin(&self, half: HalfEdgeId) -> Option<HalfEdgeId> {
        let link = self.links[half];
        (link & TWINS != 0).then_some(HalfEdgeId(link & HALF))
    }

    /// Every half-edge on the edge, from `half` on.
    #[inline]
    pub fn around(&self, half: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        std::iter::successors(Some(half), move |&at| Some(self.after(at)).filter(|&next| next != half))
    }
}

/// The heads of the linked lists, one for each vertex.
fn empty_lists(mesh: &TriangleMesh, budget: &Budget) -> Result<Slots> {
    budget.admit_cells(mesh.triangles.len(), "the faces and their pieces")?;
    if 3 * mesh.triangles.len() > HALF as usize {
        return Err(Error::new(Code::TooComplex, "the faces have more sides than can be numbered; send a smaller job"));
    }
    Slots::filled(mesh.points.len(), NONE, budget)
}

/// A half-edge in the list of its lower vertex.
#[derive(Clone, Copy)]
struct IncidentEdge {
    upper: VertexId,
    /// The third corner of its triangle.
    apex: VertexId,
    half: HalfEdgeId,
    /// Whether it runs from the lower vertex to the upper.
    leaves: bool,
}

#[inline]
fn read_list(
    mesh: &TriangleMesh,
    vertex: VertexId,
    mut half: HalfEdgeId,
    links: &Slots,
    entries: &mut Vec<IncidentEdge>,
) {
    entries.clear();
    while half != HalfEdgeId::NONE {
        let corners = &mesh.triangles[half.triangle()].corners;
        let side = half.side();
        let (tail, head, apex) = (corners[side], corners[NEXT[side]], corners[PREVIOUS[side]]);
        entries.push(IncidentEdge { upper: tail.max(head), apex, half, leaves: tail == vertex });
        half = HalfEdgeId(links.get(half.0));
    }
}

/// The fast path for a manifold vertex: finds each twin through a hash table, which need not be cleared.
///
/// Returns false if an edge has anything but two twins, two triangles are duplicates, or two edges collide in the
/// table. Some links are then wrong, and the caller must set them all again.
#[inline]
fn link_twins(entries: &[IncidentEdge], table: &mut [u8; TABLE_SIZE], links: &Slots) -> bool {
    let slot =
        |entry: &IncidentEdge| (entry.upper.0.wrapping_mul(0x9e37_79b9) >> 23) as usize * 2 + usize::from(entry.leaves);
    entries.iter().enumerate().for_each(|(at, entry)| table[slot(entry)] = at as u8);
    entries.iter().enumerate().all(|(at, entry)| {
        let Some(twin) = entries.get(usize::from(table[slot(entry) ^ 1])) else { return false };
        links.set(entry.half.0, twin.half.0 | TWINS | (u32::from(entry.half > twin.half) * LEADER));
        (usize::from(table[slot(entry)]) == at)
            & (twin.upper == entry.upper)
            & (twin.leaves != entry.leaves)
            & (twin.apex != entry.apex)
    })
}

/// Links the half-edges of one edge. They are sorted by apex, so duplicate triangles follow each other.
fn link_cycle(cycle: &[IncidentEdge], links: &Slots, duplicates: &mut Vec<[TriangleId; 2]>) {
    let twins = if matches!(cycle, [a, b] if a.leaves != b.leaves) { TWINS } else { 0 };
    // The leader of two is the later, as `link_twins` has it.
    let leader = if let [a, b] = cycle { a.half.max(b.half) } else { cycle[cycle.len() - 1].half };
    for (entry, next) in cycle.iter().zip(cycle[1..].iter().chain(cycle)) {
        links.set(entry.half.0, next.half.0 | twins | (u32::from(entry.half == leader) * LEADER));
        // Of a triangle's three edges, only the one opposite its last vertex reports it.
        if entry.apex == next.apex && entry.half < next.half && entry.apex > entry.upper {
            duplicates.push([entry.half.triangle(), next.half.triangle()]);
        }
    }
}
