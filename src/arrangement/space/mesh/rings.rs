//! The half-edges round each edge.

use super::{Mesh, previous_half};
use crate::base::batches::{each_job, joined, ranges, tabulate};
use crate::base::{BATCH, Budget, Code, Components, DisjointSets, Error, Linker, NONE, Result};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Marks one half-edge of each ring.
const LEADER: u32 = 1 << 31;
/// Marks a ring of two half-edges that run opposite ways.
const TWINS: u32 = 1 << 30;
const HALF: u32 = TWINS - 1;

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
        Self::build(mesh, |_, _| None, budget)
    }

    /// The rings of a mesh in which only edges between `changed` vertices differ from before. `origin` gives the old
    /// number of a triangle that has another edge, and `number` the new number of such an old triangle.
    pub fn updated(
        &self,
        mesh: &Mesh,
        changed: &[bool],
        origin: impl Fn(usize) -> usize + Sync,
        number: &[u32],
        budget: &Budget,
    ) -> Result<Self> {
        let inherited = |half: usize, [tail, head]: [u32; 2]| {
            (!(changed[tail as usize] & changed[head as usize])).then(|| {
                let link = self.links[3 * origin(half / 3) + half % 3];
                (link & !HALF) | (3 * number[(link & HALF) as usize / 3] + (link & HALF) % 3)
            })
        };
        Ok(Self::build(mesh, inherited, budget)?.0)
    }

    /// Each half-edge that inherits no link joins a list at its lower vertex, and each list is then sorted into rings.
    fn build(
        mesh: &Mesh,
        inherited: impl Fn(usize, [u32; 2]) -> Option<u32> + Sync,
        budget: &Budget,
    ) -> Result<(Self, Vec<[u32; 2]>)> {
        budget.admit_cells(mesh.triangles.len(), "the faces and their pieces")?;
        if 3 * mesh.triangles.len() > HALF as usize {
            return Err(Error::new(
                Code::TooComplex,
                "the faces have more sides than can be numbered; send a smaller job",
            ));
        }
        let lists: Vec<_> = tabulate(mesh.points.len(), budget, |_| AtomicU32::new(NONE))?;
        let enlist = |(index, triangle): (usize, &super::Triangle)| {
            let link = |side: usize| {
                let ([tail, head], half) = (triangle.side(side), 3 * index + side);
                let earlier = || lists[tail.min(head) as usize].swap(half as u32, Relaxed);
                AtomicU32::new(inherited(half, [tail, head]).unwrap_or_else(earlier))
            };
            [link(0), link(1), link(2)]
        };
        let links =
            mesh.triangles.par_iter().enumerate().with_min_len(BATCH).map(enlist).collect::<Vec<_>>().into_flattened();
        let duplicates = budget.in_batches(lists.len(), |vertices| {
            let (mut entries, mut duplicates) = (Vec::new(), Vec::new());
            for vertex in vertices {
                gather(mesh, vertex as u32, lists[vertex].load(Relaxed), &links, &mut entries);
                entries
                    .chunk_by_mut(|a, b| a >> 32 == b >> 32)
                    .for_each(|ring| link_ring(mesh, ring, &links, &mut duplicates));
            }
            Ok(duplicates)
        })?;
        Ok((Self { links: links.into_iter().map(AtomicU32::into_inner).collect() }, duplicates.concat()))
    }

    #[inline]
    fn after(&self, half: u32) -> u32 {
        self.links[half as usize] & HALF
    }

    /// True for one half-edge on each edge.
    #[inline]
    pub fn leads(&self, half: u32) -> bool {
        self.links[half as usize] & LEADER != 0
    }

    /// The other half-edge, if the edge has just two and they run opposite ways.
    #[inline]
    pub fn twin(&self, half: u32) -> Option<u32> {
        let link = self.links[half as usize];
        (link & TWINS != 0).then_some(link & HALF)
    }

    /// The sets of triangles that `across` connects, and in rising order the half-edges for which it gives no twin.
    /// It must answer alike for two twins, since only one of them is asked.
    pub fn patches(
        &self,
        across: impl Fn(u32) -> Option<u32> + Sync,
        budget: &Budget,
    ) -> Result<(Components, Vec<u32>)> {
        let count = self.links.len() / 3;
        // Most links stay within a stretch of the mesh, where they need no atomic step.
        let link_stretch = |triangles: Range<usize>| {
            budget.check_if_heavy(triangles.len())?;
            let (first, mut sets) = (triangles.start as u32, DisjointSets::new(triangles.len()));
            let (mut rim, mut far) = (Vec::new(), Vec::new());
            for half in 3 * first..3 * triangles.end as u32 {
                match self.twin(half) {
                    None => rim.push(half),
                    Some(twin) if twin > half => {}
                    Some(twin) if across(half).is_none() => rim.extend([twin, half]),
                    Some(twin) if twin / 3 < first => far.push([half / 3, twin / 3]),
                    Some(twin) => _ = sets.union(half / 3 - first, twin / 3 - first),
                }
            }
            let mut roots = sets.into_roots();
            roots.iter_mut().for_each(|root| *root += first);
            Ok((roots, rim, far))
        };
        let (roots, rims, far): (Vec<_>, Vec<_>, Vec<_>) =
            each_job(ranges(count, 4 * BATCH), link_stretch).into_iter().collect::<Result<_>>()?;
        let linker = Linker::with_parents(joined(roots, budget)?);
        each_job(far, |pairs| pairs.into_iter().for_each(|[a, b]| linker.link(a, b)));
        let mut rim = joined(rims, budget)?;
        rim.par_sort_unstable();
        Ok((linker.into_components(), rim))
    }

    /// Every half-edge on the edge, from `half` on.
    #[inline]
    pub fn round(&self, half: u32) -> impl Iterator<Item = u32> + Clone {
        std::iter::successors(Some(half), move |&at| Some(self.after(at)).filter(|&next| next != half))
    }
}

/// A half-edge at its lower vertex: the upper vertex, then its own number, then a bit for whether it leaves.
type Entry = u64;

#[inline]
fn gather(mesh: &Mesh, vertex: u32, mut half: u32, links: &[AtomicU32], entries: &mut Vec<Entry>) {
    entries.clear();
    while half != NONE {
        let [tail, head] = mesh.triangles[half as usize / 3].side(half as usize % 3);
        entries.push(u64::from(tail.max(head)) << 32 | u64::from(half << 1 | u32::from(tail == vertex)));
        half = links[half as usize].load(Relaxed);
    }
    entries.sort_unstable();
}

#[inline]
fn link_ring(mesh: &Mesh, ring: &mut [Entry], links: &[AtomicU32], duplicates: &mut Vec<[u32; 2]>) {
    let half = |entry: Entry| entry as u32 >> 1;
    let apex = |entry: Entry| mesh.tail(previous_half(half(entry)));
    if ring.len() > 2 {
        ring.sort_unstable_by_key(|&entry| (apex(entry), entry));
    }
    let twins = if matches!(*ring, [a, b] if (a ^ b) & 1 == 1) { TWINS } else { 0 };
    for pair in ring.windows(2) {
        links[half(pair[0]) as usize].store(half(pair[1]) | twins, Relaxed);
        // Of a triangle's three edges, only the one opposite its last vertex reports it.
        if apex(pair[0]) == apex(pair[1]) && u64::from(apex(pair[0])) > pair[0] >> 32 {
            duplicates.push([half(pair[0]) / 3, half(pair[1]) / 3]);
        }
    }
    links[half(ring[ring.len() - 1]) as usize].store(half(ring[0]) | twins | LEADER, Relaxed);
}
