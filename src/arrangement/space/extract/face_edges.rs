//! Sorts the edges of the kept triangles into diagonals, which lie inside a face, and edges of the complex.

use super::selection::{Selection, WallStatus};
use crate::arrangement::space::mesh::{HalfEdgeId, TriangleId};
use crate::base::batches::{in_batches, joined, tabulate};
use crate::base::numbering::set_bits;
use crate::base::{BATCH, Budget, Components, InShares, Linker, Result, Slots};
use crate::complex::Signed;
use rayon::prelude::*;

const DIAGONAL: u32 = 1 << 31;

pub struct FaceEdges {
    /// Per half-edge of a kept triangle: `DIAGONAL` with the half-edge across it, or else its edge as a `Signed`.
    links: Vec<u32>,
    /// The edges of the complex, in the form that a complex has them. Their vertices are still those of the mesh.
    pub edges: Vec<[u32; 2]>,
    /// The two triangles at each diagonal.
    pub pairs: Vec<[TriangleId; 2]>,
}

/// The first step towards [`FaceEdges`], in which more edges can still become diagonals.
pub struct SortedEdges {
    /// As in [`FaceEdges`], but set only on the diagonals.
    links: Slots,
    /// The leading half-edge of each edge that has a kept triangle and is no diagonal.
    pub leaders: Vec<HalfEdgeId>,
    pairs: Vec<[TriangleId; 2]>,
}

/// The leaders of some edges that are no diagonals, and the pairs of triangles at those that are.
type SortedBatch = (Vec<HalfEdgeId>, Vec<[TriangleId; 2]>);

impl SortedEdges {
    /// Where an edge has just two kept half-edges, `joins` says whether it may be a diagonal. It is also told whether
    /// a dropped triangle lies on that edge.
    pub fn new(
        selection: &Selection,
        joins: impl Fn(HalfEdgeId, HalfEdgeId, bool) -> bool + Sync,
        budget: &Budget,
    ) -> Result<Self> {
        let count = selection.space.mesh.triangles.len();
        let links = Slots::filled(3 * count, 0, budget)?;
        let batches = in_batches(count, budget, |triangles| {
            let mut batch = (Vec::with_capacity(2 * triangles.len()), Vec::new());
            for first in triangles.clone().step_by(16) {
                for place in set_bits(selection.space.radial_edges.leaders(first..triangles.end.min(first + 16))) {
                    sort_edge(selection, HalfEdgeId::new(3 * first + place), &joins, &links, &mut batch);
                }
            }
            batch
        })?;
        Self::of_batches(links, batches, budget)
    }

    /// Makes diagonals of more edges, as [`Self::new`] does.
    pub fn joined_further(
        self,
        selection: &Selection,
        joins: impl Fn(HalfEdgeId, HalfEdgeId, bool) -> bool + Sync,
        budget: &Budget,
    ) -> Result<Self> {
        let Self { links, leaders, pairs } = self;
        let mut batches = in_batches(leaders.len(), budget, |edges| {
            let mut batch = (Vec::with_capacity(edges.len()), Vec::new());
            leaders[edges].iter().for_each(|&leader| sort_edge(selection, leader, &joins, &links, &mut batch));
            batch
        })?;
        batches.push((Vec::new(), pairs));
        Self::of_batches(links, batches, budget)
    }

    fn of_batches(links: Slots, batches: Vec<SortedBatch>, budget: &Budget) -> Result<Self> {
        let (leaders, pairs) = batches.into_iter().unzip();
        Ok(Self { links, leaders: joined(leaders, budget)?, pairs: joined(pairs, budget)? })
    }

    /// The sets of triangles that diagonals join. A triangle that is not kept is alone in its set.
    pub fn faces(&self, triangle_count: usize) -> Components {
        let linker = Linker::new(triangle_count);
        self.pairs.par_iter().in_shares(BATCH).for_each(|&[a, b]| linker.link(a.0, b.0));
        linker.into_components()
    }
}

#[inline(always)]
fn sort_edge(
    selection: &Selection,
    leader: HalfEdgeId,
    joins: impl Fn(HalfEdgeId, HalfEdgeId, bool) -> bool,
    links: &Slots,
    (leaders, pairs): &mut SortedBatch,
) {
    let KeptHalfEdges { count, pair: [a, b], has_dropped } = kept_half_edges(selection, leader);
    if count == 2 && joins(a, b, has_dropped) && selection.can_join(a, b) {
        links.set(a.0, DIAGONAL | b.0);
        links.set(b.0, DIAGONAL | a.0);
        pairs.push([a.triangle(), b.triangle()]);
    } else if count > 0 {
        leaders.push(leader);
    }
}

impl FaceEdges {
    pub fn new(selection: &Selection, sorted: SortedEdges, budget: &Budget) -> Result<Self> {
        let mesh = &selection.space.mesh;
        let radial_edges = &selection.space.radial_edges;
        let SortedEdges { links, leaders, pairs } = sorted;
        let edges = tabulate(leaders.len(), budget, |edge| {
            let leader: HalfEdgeId = leaders[edge];
            let [tail, head] = mesh.triangles[leader.triangle()].side(leader.side());
            let along = Signed::new(edge as u32, tail < head);
            if let Some(twin) = radial_edges.twin(leader) {
                links.set(leader.0, along.0);
                links.set(twin.0, along.reversed().0);
            } else {
                for half in radial_edges.around(leader) {
                    links.set(half.0, along.0 ^ u32::from(mesh.tail(half) != tail));
                }
            }
            [tail.min(head).0, tail.max(head).0]
        })?;
        Ok(Self { links: links.into_values(), edges, pairs })
    }

    /// The half-edge on the other side, if `half` is on a diagonal.
    #[inline]
    pub fn across_diagonal(&self, half: HalfEdgeId) -> Option<HalfEdgeId> {
        let link = self.links[half];
        (link & DIAGONAL != 0).then_some(HalfEdgeId(link & !DIAGONAL))
    }

    /// The edge of a half-edge that is on no diagonal, directed as its triangle faces in the complex.
    #[inline]
    pub fn edge(&self, selection: &Selection, half: HalfEdgeId) -> Signed {
        Signed(self.links[half] ^ u32::from(selection.is_flipped(half.triangle())))
    }
}

/// The half-edges of kept triangles on one edge.
pub struct KeptHalfEdges {
    pub count: usize,
    /// The two half-edges, if `count` is 2.
    pub pair: [HalfEdgeId; 2],
    /// Whether a dropped triangle lies on the edge.
    pub has_dropped: bool,
}

#[inline(always)]
pub fn kept_half_edges(selection: &Selection, leader: HalfEdgeId) -> KeptHalfEdges {
    let radial_edges = &selection.space.radial_edges;
    if let Some(twin) = radial_edges.twin(leader)
        && selection.share_a_wall(leader.triangle(), twin.triangle())
    {
        let status = selection.status(leader.triangle());
        let count = 2 * usize::from(status == WallStatus::Kept);
        return KeptHalfEdges { count, pair: [leader, twin], has_dropped: status == WallStatus::Dropped };
    }
    let mut kept = KeptHalfEdges { count: 0, pair: [HalfEdgeId::NONE; 2], has_dropped: false };
    for half in radial_edges.around(leader) {
        match selection.status(half.triangle()) {
            WallStatus::Kept => {
                kept.pair[kept.count.min(1)] = half;
                kept.count += 1;
            }
            WallStatus::Dropped => kept.has_dropped = true,
            WallStatus::Dissolved => {}
        }
    }
    kept
}
