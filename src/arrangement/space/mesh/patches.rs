//! The sets of like triangles that twins connect.

use super::Rings;
use crate::base::batches::{each_job, filled, joined, ranges};
use crate::base::{BATCH, Budget, Components, DisjointSets, Linker, NONE, Result};
use std::ops::Range;

/// Most links stay within a stretch of the mesh, where they need no atomic step.
const STRETCH: usize = 2 * BATCH;

/// The patches as one stretch sees them.
struct Stretch {
    parts: Components,
    /// Links from its triangles to those of earlier stretches.
    far: Vec<[u32; 2]>,
}

impl Rings {
    /// Neighbours are of one patch if they are of one `kind`, other than `NONE`. Also returns the half-edges round the
    /// patches, in rising order.
    pub fn patches(&self, kind: impl Fn(usize) -> u32 + Sync, budget: &Budget) -> Result<(Components, Vec<u32>)> {
        let link = |triangles: Range<usize>| {
            budget.check_if_heavy(triangles.len())?;
            Ok(self.link_stretch(triangles.start as u32, &triangles.map(&kind).collect::<Vec<_>>(), &kind))
        };
        let (stretches, rims): (Vec<_>, Vec<_>) =
            each_job(ranges(self.triangle_count(), STRETCH), link).into_iter().collect::<Result<_>>()?;
        let (mut shifts, mut firsts) = (Vec::new(), Vec::new());
        for (stretch, start) in stretches.iter().zip((0..).step_by(STRETCH)) {
            shifts.push(firsts.len() as u32);
            firsts.extend(stretch.parts.firsts.iter().map(|first| start + first));
        }
        let part =
            |triangle: usize| shifts[triangle / STRETCH] + stretches[triangle / STRETCH].parts.of[triangle % STRETCH];
        let linker = Linker::new(firsts.len());
        each_job(stretches.iter().collect(), |stretch| {
            stretch.far.iter().for_each(|&[a, b]| linker.link(part(a as usize), part(b as usize)));
        });
        let patches = linker.into_components();
        let mut of = filled(self.triangle_count(), 0, budget)?;
        each_job(of.chunks_mut(STRETCH).zip(&stretches).zip(&shifts).collect(), |((room, stretch), &shift)| {
            let patches = &patches.of[shift as usize..];
            room.iter_mut().zip(&stretch.parts.of).for_each(|(patch, &part)| *patch = patches[part as usize]);
        });
        let firsts = patches.firsts.iter().map(|&part| firsts[part as usize]).collect();
        Ok((Components { of, firsts }, joined(rims, budget)?))
    }

    /// `kinds` are those of the triangles from `start` on.
    fn link_stretch(&self, start: u32, kinds: &[u32], kind: &dyn Fn(usize) -> u32) -> (Stretch, Vec<u32>) {
        let (mut sets, mut rim, mut far) = (DisjointSets::new(kinds.len()), Vec::new(), Vec::new());
        for (place, &own) in (0u32..).zip(kinds) {
            let triangle = start + place;
            let is_near_and_like = |other: u32| kinds.get(other.wrapping_sub(start) as usize) == Some(&own);
            if let Some([a, b, c]) = self.neighbours(triangle as usize)
                && (own != NONE) & is_near_and_like(a) & is_near_and_like(b) & is_near_and_like(c)
            {
                sets.join_to_earlier(place, [a - start, b - start, c - start]);
                continue;
            }
            let mut near = [place; 3];
            for (half, near) in (3 * triangle..).zip(&mut near) {
                match self.twin(half).filter(|_| own != NONE).map(|twin| twin / 3) {
                    Some(other) if is_near_and_like(other) => *near = other - start,
                    Some(other) if other.wrapping_sub(start) as usize >= kinds.len() && kind(other as usize) == own => {
                        far.extend((other < start).then_some([triangle, other]));
                    }
                    _ => rim.push(half),
                }
            }
            sets.join_to_earlier(place, near);
        }
        (Stretch { parts: sets.into_components(), far }, rim)
    }
}
