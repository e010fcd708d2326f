//! Overlays triangles that share a plane, and finds which input faces lie on each piece.
//!
//! All their outlines go into one CDT as constraints. A flood fill from outside then carries the stack of faces
//! across each edge, as it would a winding number.

use super::{CdtOutput, FaceCdt, LineId, SMALL_TABLE, SiteId, SupportLine};
use crate::arrangement::space::broad_phase::AxisProjection;
use crate::arrangement::space::mesh::{HalfEdgeId, SourceFaces, Triangle, TriangleId, UndirectedEdge, VertexId};
use crate::base::{Lists, NONE, Result};
use crate::complex::{Signed, cancel_opposites, sides};
use crate::geometry::Bounds;
use rustc_hash::FxHashMap;

/// Per edge, directed from its lower site to its upper: the faces that lie to its left and not to its right.
type StackChanges = FxHashMap<UndirectedEdge<SiteId>, smallvec::SmallVec<[Signed; 4]>>;

/// The arrays of an overlay, which are kept from job to job.
#[derive(Default)]
pub struct OverlayScratch {
    /// Per edge of the boundary, its sites when it was inserted.
    inserted: Lists<SiteId>,
    /// Per edge of the boundary, its vertices in the finished CDT.
    paths: Lists<VertexId>,
    changes: StackChanges,
    path: Vec<SiteId>,
    stack_of: Vec<u32>,
    pending: Vec<TriangleId>,
    faces: Vec<Signed>,
}

/// What is to be overlaid in one plane.
#[derive(Default)]
pub struct OverlayInput {
    /// The directed edges of the outlines, each with the source on its left. Those of one source are a closed chain.
    pub boundary: Vec<([VertexId; 2], u32)>,
    pub points: Vec<VertexId>,
    /// Further constraints between the `points`, which bound nothing.
    pub segments: Vec<([VertexId; 2], SupportLine)>,
}

impl OverlayInput {
    pub fn clear(&mut self) {
        self.boundary.clear();
        self.points.clear();
        self.segments.clear();
    }

    /// Adds a triangle, by its corners and any vertices that its sides are routed through.
    pub fn add_outline(&mut self, corners: &[VertexId], source: u32) {
        self.boundary.extend(sides(corners).map(|ends| (ends, source)));
        self.points.extend(corners);
    }

    /// Sorts the `points`, and removes repeats.
    pub fn sort_points(&mut self) {
        self.points.sort_unstable();
        self.points.dedup();
    }
}

impl FaceCdt<'_> {
    /// Appends to `pieces` the triangles on which some face lies, counter-clockwise in the `projection`. Returns the
    /// path of vertices that each edge of the boundary has become.
    pub fn triangulate_overlay(
        &mut self,
        overlay: &mut OverlayInput,
        plane: [VertexId; 3],
        projection: AxisProjection,
        source_faces: &SourceFaces,
        pieces: &mut CdtOutput,
    ) -> Result<&Lists<VertexId>> {
        overlay.sort_points();
        self.sites.clear(plane, projection);
        self.sites.use_plane_metric();
        self.sites.add_enclosing_triangle(Bounds::of(overlay.points.iter().map(|&point| self.sites.project(point))));
        for &point in &overlay.points {
            self.sites.add(point);
        }
        self.triangulate()?;
        let site = |point: VertexId| SiteId::new(3 + overlay.points.partition_point(|&other| other < point));
        let mut scratch = self.overlay_scratch.take().unwrap_or_default();
        let inserted = &mut scratch.inserted;
        inserted.clear();
        for &([tail, head], _) in &overlay.boundary {
            let line = self.sites.add_line(SupportLine::Edge(UndirectedEdge::new(tail, head).ends()));
            self.insert_constraint([site(tail), site(head)], line, |passed| inserted.push_item(passed))?;
            inserted.close();
        }
        for &(ends, line) in &overlay.segments {
            let line = self.sites.add_line(line);
            self.insert_constraint(ends.map(site), line, |_| ())?;
        }
        self.trace_boundary(overlay, source_faces, &mut scratch);
        self.flood(source_faces, &mut scratch, pieces)?;
        Ok(&self.overlay_scratch.insert(scratch).paths)
    }

    /// Follows each edge of the boundary through the finished CDT, which gives the `paths` and the `changes`.
    fn trace_boundary(&self, overlay: &OverlayInput, source_faces: &SourceFaces, scratch: &mut OverlayScratch) {
        let OverlayScratch { inserted, paths, changes, path, .. } = scratch;
        paths.clear();
        changes.clear();
        changes.shrink_to(SMALL_TABLE);
        changes.reserve(inserted.items().len() - inserted.len());
        for (&(_, source), sites) in overlay.boundary.iter().zip(inserted.iter()) {
            path.clear();
            path.push(sites[0]);
            sites.windows(2).for_each(|edge| self.append_path([edge[0], edge[1]], path));
            for edge in path.windows(2) {
                let faces = source_faces.faces(Signed::new(source, edge[0] < edge[1]));
                changes.entry(UndirectedEdge::new(edge[0], edge[1])).or_default().extend(faces);
            }
            paths.push(path.iter().map(|&site| self.sites.vertex(site)));
        }
    }

    /// Carries the stack of faces inwards from the enclosing triangle, where it is empty.
    fn flood(
        &mut self,
        source_faces: &SourceFaces,
        scratch: &mut OverlayScratch,
        pieces: &mut CdtOutput,
    ) -> Result<()> {
        const UNVISITED: u32 = NONE;
        const UNCOVERED: u32 = NONE - 1;
        let OverlayScratch { changes, stack_of, pending, faces, .. } = scratch;
        stack_of.clear();
        stack_of.resize(self.triangle_count(), UNVISITED);
        let start: TriangleId = self.leaving[SiteId(0)].triangle();
        stack_of[start] = UNCOVERED;
        pending.push(start);
        while let Some(triangle) = pending.pop() {
            self.tick()?;
            for twin in triangle.half_edges().map(|half| self.twin(half)) {
                if twin == HalfEdgeId::NONE || stack_of[twin.triangle()] != UNVISITED {
                    continue;
                }
                let (tail, head) = (self.tail(twin), self.head(twin));
                let mut stack = stack_of[triangle];
                if self.halves[twin].line != LineId::NONE
                    && let Some(change) = changes.get(&UndirectedEdge::new(tail, head))
                {
                    faces.clear();
                    faces.extend(change.iter().map(|&face| if tail < head { face } else { face.reversed() }));
                    if stack != UNCOVERED {
                        faces.extend(&pieces.stacks[stack as usize]);
                    }
                    cancel_opposites(faces);
                    if faces.is_empty() {
                        stack = UNCOVERED;
                    } else {
                        stack = pieces.stacks.len() as u32;
                        pieces.stacks.push(faces.iter().copied());
                        self.budget.admit_cells(pieces.stacks.items().len(), "the overlapping faces")?;
                    }
                }
                stack_of[twin.triangle()] = stack;
                pending.push(twin.triangle());
            }
        }
        for (sites, &stack) in self.triangles().zip(&*stack_of).filter(|(_, stack)| **stack != UNCOVERED) {
            let corners = sites.map(|site| self.sites.vertex(site));
            pieces.triangles.push(Triangle { corners, source: source_faces.end() as u32 + stack });
        }
        Ok(())
    }
}
