//! Runs many retriangulations in parallel, and adds their triangles to the mesh. Each one is called a job.

use super::{FaceCdt, OverlayInput, PointStore};
use crate::arrangement::space::mesh::{Point, Triangle, TriangleMesh, VertexId};
use crate::base::{Budget, Lists, Result};
use crate::complex::Signed;
use crate::geometry::implicit::ImplicitPoint;
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// The triangles that a batch of jobs made, before their new points and stacks have numbers in the mesh.
#[derive(Default)]
pub struct CdtOutput {
    /// A vertex past the end of the store is one of the `new_points`, and a source from `SourceFaces::end` on is one
    /// of the `stacks`.
    pub triangles: Vec<Triangle>,
    pub stacks: Lists<Signed>,
    pub new_points: Vec<(ImplicitPoint, Point)>,
    /// Where the triangles of each job end.
    pub ends: Vec<u32>,
}

/// `run` gets the index of a job, a CDT and an overlay as scratch space, and the place for its triangles.
pub fn run_jobs(
    store: PointStore,
    count: usize,
    budget: &Budget,
    run: impl Fn(usize, &mut FaceCdt, &mut OverlayInput, &mut CdtOutput) -> Result<()> + Sync,
) -> Result<Vec<CdtOutput>> {
    let size = (count / 64).clamp(4, 256);
    let tally = budget.tally("the pieces of the faces");
    // A small batch would spend much of its time on allocating, so batches pass their scratch space on.
    let spares = Mutex::new(Vec::new());
    let spares = || spares.lock().unwrap_or_else(PoisonError::into_inner);
    let run_batch = |batch: usize| {
        budget.check()?;
        let spare = spares().pop();
        let (mut cdt, mut overlay) = spare.unwrap_or_else(|| (FaceCdt::new(store, budget), OverlayInput::default()));
        let mut pieces = CdtOutput::default();
        for job in batch * size..count.min((batch + 1) * size) {
            let before = pieces.triangles.len();
            run(job, &mut cdt, &mut overlay, &mut pieces)?;
            tally.add(pieces.triangles.len() - before)?;
            pieces.ends.push(pieces.triangles.len() as u32);
        }
        pieces.new_points = std::mem::take(&mut cdt.sites.new_points);
        spares().push((cdt, overlay));
        Ok(pieces)
    };
    (0..count.div_ceil(size)).into_par_iter().with_max_len(1).map(run_batch).collect()
}

/// Gives each point from `first_new` on the greatest drift among the older points of its job. The pieces of the
/// `batches` stand in the mesh from `first_piece` on.
pub fn inherit_drift(mesh: &mut TriangleMesh, batches: &[CdtOutput], first_piece: usize, first_new: usize) {
    if mesh.drift.most() == 0.0 {
        return;
    }
    let mut rest = &mesh.triangles[first_piece..];
    for pieces in batches {
        for (start, &end) in std::iter::once(&0).chain(&pieces.ends).zip(&pieces.ends) {
            let job;
            (job, rest) = rest.split_at((end - start) as usize);
            let corners = || job.iter().flat_map(|piece| piece.corners);
            let inherited = mesh.drift.most_of(corners().filter(|&corner| corner.index() < first_new));
            corners()
                .filter(|&corner| corner.index() >= first_new)
                .for_each(|corner| mesh.drift.raise(corner, inherited));
        }
    }
}

impl CdtOutput {
    /// `first_new_point` and `first_stack` are the counts of points and of sources that the jobs saw. `added` is told
    /// the job of each triangle within the batch, and whether the triangle kept its orientation.
    pub fn add_to(
        &self,
        mesh: &mut TriangleMesh,
        first_new_point: usize,
        first_stack: usize,
        mut added: impl FnMut(usize, bool),
    ) {
        let mut faces = Vec::new();
        let intern = |stack: &[Signed]| {
            stack.clone_into(&mut faces);
            mesh.source_faces.intern(&mut faces).expect("the faces of a piece do not cancel")
        };
        let stacks: Vec<_> = self.stacks.iter().map(intern).collect();
        let shift = (mesh.points.len() - first_new_point) as u32;
        mesh.points.extend(self.new_points.iter().map(|(_, point)| point));
        let number = |point: VertexId| if point.index() < first_new_point { point } else { VertexId(point.0 + shift) };
        let mut start = 0;
        for (job, &end) in self.ends.iter().enumerate() {
            for &Triangle { corners: [a, b, c], source } in &self.triangles[start..end as usize] {
                let source =
                    (source as usize).checked_sub(first_stack).map_or(Signed::new(source, true), |stack| stacks[stack]);
                mesh.triangles.push(Triangle::with_source([number(a), number(b), number(c)], source));
                added(job, source.is_forward());
            }
            start = end as usize;
        }
    }
}
