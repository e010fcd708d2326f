//! Overlays triangles that share a plane, and finds which of them cover each piece.

use super::{Line, Mosaic, Pieces};
use crate::arrangement::space::bucket::View;
use crate::arrangement::space::mesh::{Covers, Triangle};
use crate::base::{Lists, NONE, Result};
use crate::complex::{Signed, cancel_opposites, sides};
use crate::geometry::Bounds;
use rustc_hash::FxHashMap;

/// What to overlay, by the numbers of the mesh's points.
#[derive(Default)]
pub struct Sheet {
    /// The sides of outlines, each with the cover on its left. Those of one cover are a closed chain.
    pub steps: Vec<([u32; 2], u32)>,
    pub points: Vec<u32>,
    /// Between points of the sheet.
    pub segments: Vec<([u32; 2], Line)>,
}

impl Sheet {
    pub fn clear(&mut self) {
        self.steps.clear();
        self.points.clear();
        self.segments.clear();
    }

    /// The corners of a triangle, with any points that its sides are bent through.
    pub fn add_outline(&mut self, corners: &[u32], cover: u32) {
        self.steps.extend(sides(corners).map(|ends| (ends, cover)));
        self.points.extend(corners);
    }

    /// Makes `points` list every point of the sheet once, in rising order.
    pub fn gather_points(&mut self) {
        self.points.sort_unstable();
        self.points.dedup();
    }
}

impl Mosaic<'_> {
    /// Appends the covered pieces of a sheet, which turn left in `view`. Returns the path that each step took.
    pub fn overlay(
        &mut self,
        sheet: &mut Sheet,
        (plane, view): ([u32; 3], View),
        covers: &Covers,
        pieces: &mut Pieces,
    ) -> Result<Lists<u32>> {
        sheet.gather_points();
        self.sites.clear(plane, view);
        self.sites.undistort();
        self.sites.add_frame(Bounds::of(sheet.points.iter().map(|&point| self.sites.picture(point))));
        for &point in &sheet.points {
            self.sites.add(point);
        }
        self.lay()?;
        let site = |point: u32| 3 + sheet.points.partition_point(|&other| other < point) as u32;
        let mut forced = Lists::default();
        for &([tail, head], _) in &sheet.steps {
            let line = self.sites.add_line(Line::Edge([tail.min(head), tail.max(head)]));
            self.force([site(tail), site(head)], line, |passed| forced.push_item(passed))?;
            forced.close();
        }
        for &(ends, line) in &sheet.segments {
            let line = self.sites.add_line(line);
            self.force(ends.map(site), line, |_| ())?;
        }
        let (paths, changes) = self.trace(sheet, &forced, covers);
        self.flood(&changes, covers, pieces)?;
        Ok(paths)
    }

    /// The points that each step passes in the end, and the faces that lie to the left of each edge
    /// and not to its right, from its lower site to its upper.
    fn trace(&self, sheet: &Sheet, forced: &Lists<u32>, covers: &Covers) -> (Lists<u32>, Changes) {
        let (mut paths, mut changes, mut path) = (Lists::default(), Changes::default(), Vec::new());
        for (&(_, cover), sites) in sheet.steps.iter().zip(forced.iter()) {
            path.clear();
            path.push(sites[0]);
            sites.windows(2).for_each(|edge| self.expand([edge[0], edge[1]], &mut path));
            for edge in path.windows(2) {
                let faces = covers.faces(Signed::new(cover, edge[0] < edge[1]));
                changes.entry([edge[0].min(edge[1]), edge[0].max(edge[1])]).or_default().extend(faces);
            }
            paths.push(path.iter().map(|&site| self.sites.point(site)));
        }
        (paths, changes)
    }

    /// Carries the stack of faces inwards from the frame, where it is empty.
    fn flood(&mut self, changes: &Changes, covers: &Covers, pieces: &mut Pieces) -> Result<()> {
        const BARE: u32 = NONE - 1;
        let mut stack_of = vec![NONE; self.halves.len() / 3];
        let start = self.leaving[0] / 3;
        stack_of[start as usize] = BARE;
        let (mut pending, mut faces) = (vec![start], Vec::new());
        while let Some(triangle) = pending.pop() {
            self.step()?;
            for twin in (3 * triangle..3 * triangle + 3).map(|half| self.twin(half)) {
                if twin == NONE || stack_of[twin as usize / 3] != NONE {
                    continue;
                }
                let (tail, head, mut stack) = (self.tail(twin), self.head(twin), stack_of[triangle as usize]);
                if let Some(change) = changes.get(&[tail.min(head), tail.max(head)]) {
                    faces.clear();
                    faces.extend(change.iter().map(|&face| if tail < head { face } else { face.reversed() }));
                    if stack != BARE {
                        faces.extend(&pieces.stacks[stack as usize]);
                    }
                    cancel_opposites(&mut faces);
                    stack = if faces.is_empty() { BARE } else { pieces.stacks.len() as u32 };
                    if stack != BARE {
                        pieces.stacks.push(faces.iter().copied());
                        self.budget.admit_cells(pieces.stacks.items().len(), "the overlapping faces")?;
                    }
                }
                stack_of[twin as usize / 3] = stack;
                pending.push(twin / 3);
            }
        }
        for (sites, stack) in self.triangles().zip(stack_of).filter(|(_, stack)| *stack != BARE) {
            let corners = sites.map(|site| self.sites.point(site));
            pieces.triangles.push(Triangle { corners, cover: covers.end() as u32 + stack });
        }
        Ok(())
    }
}

type Changes = FxHashMap<[u32; 2], smallvec::SmallVec<[Signed; 4]>>;
