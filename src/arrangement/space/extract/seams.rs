//! Sorts the edges of the kept triangles into seams, which lie inside a face, and edges of the complex.

use super::selection::{Fate, Selection};
use crate::base::{BATCH, Budget, Components, Linker, NONE, Result};
use crate::complex::Signed;
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const SEAM: u32 = 1 << 31;

pub struct Seams {
    /// Per half-edge of a kept triangle: its mate across a seam, marked, or else its directed edge.
    links: Vec<u32>,
    pub edges: Vec<[u32; 2]>,
    /// The two triangles at each seam.
    pub pairs: Vec<[u32; 2]>,
}

impl Seams {
    /// `joins` is asked about two half-edges that are alone on an edge and could be of one face, and told whether a
    /// dropped face met them there.
    pub fn new(selection: &Selection, joins: impl Fn(u32, u32, bool) -> bool + Sync, budget: &Budget) -> Result<Self> {
        let (mesh, rings) = (&selection.space.mesh, &selection.space.rings);
        let count = 3 * mesh.triangles.len();
        let links: Vec<_> = (0..count).into_par_iter().with_min_len(BATCH).map(|_| AtomicU32::new(0)).collect();
        let sort_batch = |batch: usize| {
            let (mut leaders, mut pairs) = (Vec::new(), Vec::new());
            for leader in (batch * BATCH..count.min((batch + 1) * BATCH))
                .map(|half| half as u32)
                .filter(|&half| rings.leads(half))
            {
                match survivors(selection, leader) {
                    (0, ..) => {}
                    (2, [a, b], blocked) if joins(a, b, blocked) && selection.can_join(a, b) => {
                        links[a as usize].store(SEAM | b, Relaxed);
                        links[b as usize].store(SEAM | a, Relaxed);
                        pairs.push([a / 3, b / 3]);
                    }
                    _ => leaders.push(leader),
                }
            }
            budget.check().map(|()| (leaders, pairs))
        };
        let batches: Vec<_> = (0..count.div_ceil(BATCH)).into_par_iter().map(sort_batch).collect::<Result<_>>()?;
        let (leaders, pairs): (Vec<_>, Vec<_>) = batches.into_iter().unzip();
        let (leaders, pairs) = (leaders.concat(), pairs.concat());
        let number = |(edge, &leader): (usize, &u32)| {
            let (tail, head) = (mesh.tail(leader), mesh.head(leader));
            let low = tail.min(head);
            rings.round(leader).for_each(|half| {
                links[half as usize].store(Signed::new(edge as u32, mesh.tail(half) == low).0, Relaxed)
            });
            [low, tail.max(head)]
        };
        let edges = leaders.par_iter().enumerate().with_min_len(BATCH).map(number).collect();
        Ok(Self { links: links.into_iter().map(AtomicU32::into_inner).collect(), edges, pairs })
    }

    #[inline]
    pub fn mate(&self, half: u32) -> Option<u32> {
        let link = self.links[half as usize];
        (link & SEAM != 0).then_some(link & !SEAM)
    }

    /// The edge of a half-edge that is no seam, directed as its triangle faces in the complex.
    #[inline]
    pub fn edge(&self, selection: &Selection, half: u32) -> Signed {
        Signed(self.links[half as usize] ^ u32::from(selection.is_turned(half / 3)))
    }

    /// The sets of triangles that seams join. A triangle that is not kept is alone in one.
    pub fn faces(&self) -> Components {
        let linker = Linker::new(self.links.len() / 3);
        self.pairs.par_iter().with_min_len(BATCH).for_each(|&[a, b]| linker.link(a, b));
        linker.into_components()
    }
}

/// How many half-edges on an edge are kept, the first two of them, and whether one was dropped.
#[inline]
pub fn survivors(selection: &Selection, leader: u32) -> (usize, [u32; 2], bool) {
    let (mut count, mut first, mut blocked) = (0, [NONE; 2], false);
    for half in selection.space.rings.round(leader) {
        match selection.fate(half / 3) {
            Fate::Kept => {
                first[count.min(1)] = half;
                count += 1;
            }
            Fate::Dropped => blocked = true,
            Fate::Dissolved => {}
        }
    }
    (count, first, blocked)
}
