//! The half-edges round each edge.

use super::{Mesh, PREVIOUS};
use crate::base::{BATCH, Budget, NONE, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Marks one half-edge of each ring. The cell limit keeps half-edges below this bit.
const LEADER: u32 = 1 << 31;

/// Links the half-edges on each edge into a cycle, in no geometric order.
pub struct Rings {
    links: Vec<u32>,
}

impl Rings {
    pub fn new(mesh: &Mesh, budget: &Budget) -> Result<Self> {
        Ok(Self::with_duplicates(mesh, budget)?.0)
    }

    /// Also links, in pairs, the triangles that have the same corners.
    pub fn with_duplicates(mesh: &Mesh, budget: &Budget) -> Result<(Self, Vec<[u32; 2]>)> {
        budget.admit_cells(mesh.triangles.len(), "the faces and their pieces")?;
        let unlinked = |count: usize| -> Vec<AtomicU32> {
            (0..count).into_par_iter().with_min_len(BATCH).map(|_| AtomicU32::new(NONE)).collect()
        };
        // First each half-edge joins a list at its lower vertex, and then each list is sorted into rings.
        let (lists, links) = (unlinked(mesh.points.len()), unlinked(3 * mesh.triangles.len()));
        mesh.triangles.par_chunks(BATCH).enumerate().try_for_each(|(batch, triangles)| {
            for (triangle, index) in triangles.iter().zip(batch * BATCH..) {
                for side in 0..3 {
                    let ([tail, head], half) = (triangle.side(side), 3 * index + side);
                    links[half].store(lists[tail.min(head) as usize].swap(half as u32, Relaxed), Relaxed);
                }
            }
            budget.check()
        })?;
        let sorted = lists.par_chunks(BATCH).map(|lists| {
            let (mut entries, mut duplicates) = (Vec::new(), Vec::new());
            for list in lists {
                gather(mesh, list.load(Relaxed), &links, &mut entries);
                link_rings(&entries, &links, &mut duplicates);
            }
            budget.check().map(|()| duplicates)
        });
        let duplicates = sorted.collect::<Result<Vec<_>>>()?.concat();
        Ok((Self { links: links.into_iter().map(AtomicU32::into_inner).collect() }, duplicates))
    }

    #[inline]
    pub fn after(&self, half: u32) -> u32 {
        self.links[half as usize] & !LEADER
    }

    /// True for one half-edge on each edge.
    #[inline]
    pub fn leads(&self, half: u32) -> bool {
        self.links[half as usize] & LEADER != 0
    }

    /// The other half-edge, if the edge has just two.
    #[inline]
    pub fn twin(&self, half: u32) -> Option<u32> {
        let other = self.after(half);
        (other != half && self.after(other) == half).then_some(other)
    }

    /// Every half-edge on the edge, from `half` on.
    #[inline]
    pub fn round(&self, half: u32) -> impl Iterator<Item = u32> + Clone {
        std::iter::successors(Some(half), move |&at| Some(self.after(at)).filter(|&next| next != half))
    }
}

/// A half-edge at its lower vertex: the upper vertex and the opposite corner in one key, and its number.
type Entry = (u64, u32);

#[inline]
fn gather(mesh: &Mesh, mut half: u32, links: &[AtomicU32], entries: &mut Vec<Entry>) {
    entries.clear();
    while half != NONE {
        let (triangle, side) = (&mesh.triangles[half as usize / 3], half as usize % 3);
        let [tail, head] = triangle.side(side);
        entries.push((u64::from(tail.max(head)) << 32 | u64::from(triangle.corners[PREVIOUS[side]]), half));
        half = links[half as usize].load(Relaxed);
    }
    entries.sort_unstable();
}

#[inline]
fn link_rings(entries: &[Entry], links: &[AtomicU32], duplicates: &mut Vec<[u32; 2]>) {
    for ring in entries.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32) {
        for pair in ring.windows(2) {
            let [(key, half), (next_key, next)] = [pair[0], pair[1]];
            links[half as usize].store(next, Relaxed);
            // Of a triangle's three edges, only the one opposite its last vertex reports it.
            if key == next_key && key as u32 > (key >> 32) as u32 {
                duplicates.push([half / 3, next / 3]);
            }
        }
        links[ring[ring.len() - 1].1 as usize].store(ring[0].1 | LEADER, Relaxed);
    }
}
