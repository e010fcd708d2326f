//! Takes out of a round the snaps that would pass the bound, and adds the others to the drift of their vertices.

use super::Contacts;
use super::probe::{Facet, foot_on_edge};
use crate::arrangement::space::mesh::{Drift, Mesh};
use crate::arrangement::space::planes::PlaneFit;
use crate::base::{Budget, Lists, Result};
use crate::geometry::vector::{length, sub};

/// What one round does to the drift. Each snap is measured against the mesh as the round found it.
pub struct Ledger {
    pub drift: Drift,
    /// A vertex of each snap that was not made.
    pub refused: Vec<u32>,
}

impl Ledger {
    pub fn new(mesh: &Mesh) -> Self {
        Self { drift: mesh.drift.clone(), refused: Vec::new() }
    }

    pub fn admit_contacts(&mut self, mesh: &Mesh, contacts: &mut Contacts) {
        let point = |vertex: u32| mesh.points[vertex as usize];
        contacts.on_edges.retain(|&(edge, vertex)| {
            let gap = foot_on_edge(point(vertex), mesh.ends(edge)).map_or(0.0, |foot| length(sub(foot, point(vertex))));
            self.admit(vertex, mesh.drift.most_of(edge), gap)
        });
        contacts.on_faces.retain(|&(triangle, vertex)| {
            let gap = Facet::new(mesh.corners(triangle)).height(point(vertex)).abs();
            self.admit(vertex, mesh.drift.most_of(mesh.triangles[triangle as usize].corners), gap)
        });
    }

    fn admit(&mut self, vertex: u32, inherited: f64, gap: f64) -> bool {
        let is_allowed = gap == 0.0 || inherited + gap <= self.drift.limit;
        if is_allowed {
            self.drift.raise(vertex, inherited + gap)
        } else {
            self.refused.push(vertex)
        }
        is_allowed
    }

    /// Any vertex of a sheet may become one of any of its faces, so a sheet costs its thickness. One that is too thick
    /// falls apart into its triangles. `vertices` appends those that a triangle brings to its sheet.
    pub fn admit_sheets(
        &mut self,
        mesh: &Mesh,
        sheets: &Lists<u32>,
        vertices: impl Fn(u32, &mut Vec<u32>) + Sync,
        budget: &Budget,
    ) -> Result<Lists<u32>> {
        let own = Lists::par_build_within(sheets.len(), budget, |sheet, own| {
            if sheets[sheet].len() > 1 {
                sheets[sheet].iter().for_each(|&member| vertices(member, own));
            }
        })?;
        let cost = |sheet: usize| {
            let corners = sheets[sheet].iter().flat_map(|&member| mesh.triangles[member as usize].corners);
            let plane = PlaneFit::of(sheets[sheet].iter().map(|&member| mesh.corners(member))).plane();
            mesh.drift.most_of(corners) + plane.thickness(own[sheet].iter().map(|&vertex| mesh.points[vertex as usize]))
        };
        let costs = budget.map_heavy(
            sheets.len(),
            |sheet| own[sheet].len(),
            |sheet| if own[sheet].is_empty() { 0.0 } else { cost(sheet) },
        )?;
        let mut admitted = Lists::default();
        for ((members, own), cost) in sheets.iter().zip(own.iter()).zip(costs) {
            if cost <= self.drift.limit {
                own.iter().for_each(|&vertex| self.drift.raise(vertex, cost));
                admitted.push(members.iter().copied());
            } else {
                members.iter().for_each(|&member| admitted.push([member]));
            }
        }
        Ok(admitted)
    }
}
