//! Joins the members of a shape into one complex.

use super::tidy::tidy;
use super::{Origin, Shape};
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Complex, Mesh};
use std::sync::Arc;

/// Which input elements the cells of a complex are.
pub struct Provenance {
    shape: Shape,
    /// Per dimension, what became of the cells of all members in turn.
    numbers: Vec<Vec<u32>>,
}

impl Shape {
    /// Welds, drops what collapsed and derives the missing cells.
    pub fn into_complex(mut self, tolerance: f64, budget: &Budget) -> Result<Complex> {
        self.make_cells(budget)?;
        let mut members = self.members.into_iter();
        let mut mesh = members.next().map(|first| Arc::unwrap_or_clone(first.body).mesh).unwrap_or_default();
        for (step, member) in members.enumerate() {
            budget.tick(step)?;
            mesh.append(&member.body.mesh);
        }
        let cells = tidy(&mut self.points, mesh, tolerance, budget)?.cells;
        Ok(Complex { points: self.points, cells })
    }

    /// As [`Self::into_complex`], and says where the cells came from.
    pub fn into_traced_complex(mut self, tolerance: f64, budget: &Budget) -> Result<(Complex, Provenance)> {
        self.make_cells(budget)?;
        let (mut points, mut mesh) = (std::mem::take(&mut self.points), Mesh::default());
        for (step, member) in self.members.iter().enumerate() {
            budget.tick(step)?;
            mesh.append(&member.body.mesh);
        }
        let merged = tidy(&mut points, mesh, tolerance, budget)?;
        Ok((Complex { points, cells: merged.cells }, Provenance { shape: self, numbers: merged.numbers }))
    }

    /// Replaces filled figures by the faces that they cover.
    pub(super) fn make_cells(&mut self, budget: &Budget) -> Result<()> {
        if self.members.iter().all(|member| member.body.fillings.is_empty()) {
            return Ok(());
        }
        self.rebuild(|mut points, mut body| body.make_cells(&mut points, budget).map(|()| (points, body)))
    }
}

impl Provenance {
    /// Per cell of dimension `k` in the complex, places in the list of origins that comes with them. An edge that was
    /// not listed has those of its faces.
    pub fn origins(&self, complex: &Complex, k: usize, budget: &Budget) -> Result<(Lists<u32>, Vec<Origin>)> {
        let mut origins = Vec::new();
        let listed = self.listed(k, complex.cells.count(k), &mut origins);
        if k != 1 || complex.cells.dimension < 2 {
            return Ok((listed, origins));
        }
        let (of_faces, faces) =
            (self.listed(2, complex.cells.count(2), &mut origins), complex.cells.incidence(1, 2, budget)?);
        let lists = Lists::par_build_within(listed.len(), budget, |edge, list| {
            list.extend_from_slice(&listed[edge]);
            if list.is_empty() {
                list.extend(faces[edge].iter().flat_map(|&face| &of_faces[face as usize]));
            }
            list.dedup_by_key(|place| &origins[*place as usize]);
        })?;
        Ok((lists, origins))
    }

    fn listed(&self, k: usize, count: usize, origins: &mut Vec<Origin>) -> Lists<u32> {
        let first = origins.len() as u32;
        for member in &self.shape.members {
            origins
                .extend((0..member.body.mesh.count(k)).map(|cell| member.body.labels.origin(0, &member.name, k, cell)));
        }
        let numbers = self.numbers.get(k).into_iter().flatten().copied();
        Lists::grouped(count, numbers.zip(first..).filter(|&(cell, _)| cell != NONE))
    }
}
