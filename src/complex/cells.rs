//! A cell complex, stored as the oriented boundary of each cell.

use super::{Faces, Signed};
use crate::base::{InShares, Lists};
use crate::geometry::Points;
use rayon::prelude::*;

/// The topology of a complex. It knows no coordinates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cells {
    /// The dimension of the top cells. For an arrangement it is that of the space, even if there is no cell.
    pub dimension: usize,
    pub vertex_count: usize,
    /// Each points from its first vertex to its second.
    pub edges: Vec<[u32; 2]>,
    /// In the plane, outer loops run counter-clockwise and holes clockwise. In space, holes run against their outer
    /// loop.
    pub faces: Faces<Signed>,
    /// `solids[k]` bounds each cell of dimension `k + 3` by its facets, outwards. One entry for each dimension from 3
    /// up to `dimension`.
    pub solids: Vec<Lists<Signed>>,
    /// `[top cell, facet]` for each dangling facet that was kept inside a cell, and is in no boundary of it.
    pub dangling: Vec<[u32; 2]>,
}

impl Cells {
    /// The number of cells of dimension `k`.
    pub fn count(&self, k: usize) -> usize {
        match k {
            0 => self.vertex_count,
            1 => self.edges.len(),
            2 => self.faces.len(),
            _ => self.solids.get(k - 3).map_or(0, Lists::len),
        }
    }

    /// The vertex at which a directed edge starts.
    #[inline]
    pub fn tail(&self, edge: Signed) -> u32 {
        self.edges.as_flattened()[edge.0 as usize]
    }

    #[inline]
    pub fn head(&self, edge: Signed) -> u32 {
        self.tail(edge.reversed())
    }

    /// The oriented facets of a cell of dimension `k`, which is 2 or more.
    #[inline]
    pub fn facets(&self, k: usize, cell: usize) -> &[Signed] {
        if k == 2 { self.faces.items_of(cell) } else { &self.solids[k - 3][cell] }
    }

    /// Turns each face that bounds solids, so that it faces out of the first of them.
    pub fn turn_faces_outwards(&mut self) {
        let Some(shells) = self.solids.first_mut().filter(|_| self.dimension == 3) else { return };
        let mut is_turned = vec![None; self.faces.len()];
        for face in shells.items_mut() {
            if *is_turned[face.cell()].get_or_insert(!face.is_forward()) {
                *face = face.reversed();
            }
        }
        for face in (0..is_turned.len()).filter(|&face| is_turned[face] == Some(true)) {
            for ring in self.faces.loop_range(face) {
                // Each loop keeps its first vertex, and with that the fan of a warped face.
                self.faces.loops[ring].reverse();
                self.faces.loops[ring].iter_mut().for_each(|edge| *edge = edge.reversed());
            }
        }
    }

    /// The faces as loops of vertices.
    pub fn vertex_loops(&self) -> Faces<u32> {
        let steps = self.faces.loops.items().par_iter().in_shares(1 << 15);
        let copies = || (self.faces.loops.offsets().to_vec(), self.faces.starts.clone());
        let (vertices, (offsets, starts)) = rayon::join(|| steps.map(|&edge| self.tail(edge)).collect(), copies);
        Faces { loops: Lists::from_parts(offsets, vertices), starts }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Complex {
    pub points: Points,
    pub cells: Cells,
}
