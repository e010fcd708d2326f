//! Refuses the snaps that would pass the drift limit, and adds the others to the drift of their vertices.

use super::Contacts;
use super::distances::TriangleGeometry;
use crate::arrangement::space::mesh::{TriangleId, TriangleMesh, VertexDrift, VertexId};
use crate::base::{Budget, Lists, Result};
use crate::geometry::planes::PlaneFit;
use crate::geometry::vector::{length, nearest_on_segment, sub};
use rustc_hash::FxHashMap;

/// The drift after one round. Each snap is measured against the mesh as it was when the round began.
pub struct DriftCheck {
    pub drift: VertexDrift,
    /// A vertex of each snap that was not made.
    pub refused: Vec<VertexId>,
    /// Per vertex, the most that it bends an edge.
    bends: FxHashMap<VertexId, f64>,
}

impl DriftCheck {
    pub fn new(mesh: &TriangleMesh) -> Self {
        Self { drift: mesh.drift.clone(), refused: Vec::new(), bends: FxHashMap::default() }
    }

    /// Removes the contacts that cannot be closed within the limit.
    pub fn admit_contacts(&mut self, mesh: &TriangleMesh, contacts: &mut Contacts) {
        let point = |vertex: VertexId| mesh.points[vertex];
        contacts.on_edges.retain(|&(edge, vertex)| {
            // A crossing that was welded may lie past an end of its edge.
            let gap = length(sub(nearest_on_segment(point(vertex), mesh.ends(edge.ends())), point(vertex)));
            let is_allowed = self.admit(vertex, mesh.drift.most_of(edge.ends()), gap);
            if is_allowed {
                let bend = self.bends.entry(vertex).or_default();
                *bend = bend.max(gap);
            }
            is_allowed
        });
        contacts.on_faces.retain(|&(triangle, vertex)| {
            let gap = TriangleGeometry::new(mesh.corners(triangle)).height(point(vertex)).abs();
            self.admit(vertex, mesh.drift.most_of(mesh.triangles[triangle].corners), gap)
        });
    }

    fn admit(&mut self, vertex: VertexId, inherited: f64, gap: f64) -> bool {
        let is_allowed = gap == 0.0 || inherited + gap <= self.drift.limit;
        if is_allowed {
            self.drift.raise(vertex, inherited + gap)
        } else {
            self.refused.push(vertex)
        }
        is_allowed
    }

    /// Splits each group that would pass the limit into single triangles.
    ///
    /// Any vertex of a group may become a vertex of any of its faces. So the drift grows by the group's thickness
    /// across its plane, and by the bends of its outlines within the plane. `vertices` appends the vertices that a
    /// triangle brings to its group.
    pub fn admit_groups(
        &mut self,
        mesh: &TriangleMesh,
        groups: &Lists<TriangleId>,
        vertices: impl Fn(TriangleId, &mut Vec<VertexId>) + Sync,
        budget: &Budget,
    ) -> Result<Lists<TriangleId>> {
        let own = Lists::par_build_within(groups.len(), budget, |group, own| {
            if groups[group].len() > 1 {
                groups[group].iter().for_each(|&member| vertices(member, own));
            }
        })?;
        let cost = |group: usize| {
            let corners = groups[group].iter().flat_map(|&member| mesh.triangles[member].corners);
            let plane = PlaneFit::of(groups[group].iter().map(|&member| mesh.corners(member))).plane();
            let thickness = plane.thickness(own[group].iter().map(|&vertex| mesh.points[vertex]));
            let bend = own[group].iter().filter_map(|vertex| self.bends.get(vertex)).copied().fold(0.0, f64::max);
            mesh.drift.most_of(corners) + thickness.hypot(bend)
        };
        let costs = budget.map_heavy(
            groups.len(),
            |group| own[group].len(),
            |group| if own[group].is_empty() { 0.0 } else { cost(group) },
        )?;
        let mut admitted = Lists::default();
        for ((members, own), cost) in groups.iter().zip(own.iter()).zip(costs) {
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
