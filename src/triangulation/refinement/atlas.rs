//! Sheets that together hold every face, and stay joined along the edges that they share.
//!
//! The plane is one sheet. In space each flat face is one, and so is each triangle of the other faces.

use super::sheet::{Border, EdgeHandle, Sheet, TriangleHandle};
use super::skeleton::Skeleton;
use crate::base::{Budget, Lists, NONE, Result};
use crate::geometry::Sign;
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::{add, normal};
use crate::triangulation::chart::Chart;
use crate::triangulation::magnified::{Node, too_close};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spade::handles::FixedVertexHandle;

/// A sheet of one triangle, with its frame, takes as much memory as this many cells.
const CELLS_PER_SHEET: usize = 24;

pub struct Atlas {
    pub skeleton: Skeleton,
    pub sheets: Vec<Sheet>,
    /// With their faces, the triangles that are too thin to be seen in any chart. They stay as they are.
    frozen: Vec<(u32, [u32; 3])>,
    /// In space, per kept edge, the sheets that have it; `NONE` for a frozen triangle.
    sharers: Lists<u32>,
    /// In space, by sheet and vertex.
    handles: FxHashMap<[u32; 2], FixedVertexHandle>,
}

/// A vertex as one sheet has it.
pub type Added = (u32, FixedVertexHandle);

impl Atlas {
    fn empty(skeleton: Skeleton) -> Self {
        let (sheets, frozen, sharers, handles) = Default::default();
        Self { skeleton, sheets, frozen, sharers, handles }
    }

    pub fn of_plane(skeleton: Skeleton, faces: &Lists<[u32; 3]>, budget: &Budget) -> Result<Self> {
        let mut atlas = Self::empty(skeleton);
        let triangles = (0..).zip(faces.iter()).flat_map(|(face, list)| list.iter().map(move |&one| (face, one)));
        atlas.add_sheet(Chart::new([0.0; 3], [0.0, 0.0, 1.0]), triangles, budget)?.ok_or_else(too_close)?;
        Ok(atlas)
    }

    /// A face is flat if no corner is farther than `flatness` from its plane.
    pub fn of_space(skeleton: Skeleton, faces: &Lists<[u32; 3]>, flatness: f64, budget: &Budget) -> Result<Self> {
        budget.admit_cells(CELLS_PER_SHEET * faces.len(), "the refinement")?;
        let (mut atlas, mut sharers) = (Self::empty(skeleton), Vec::new());
        for (face, triangles) in (0..).zip(faces.iter()).filter(|(_, triangles)| !triangles.is_empty()) {
            if atlas.add_flat_part(face, triangles, flatness, &mut sharers, budget)? {
                continue;
            }
            triangles.iter().flat_map(|&triangle| sides(triangle)).for_each(|side| atlas.skeleton.keep(side));
            for &triangle in triangles {
                if !atlas.add_flat_part(face, &[triangle], f64::INFINITY, &mut sharers, budget)? {
                    atlas.frozen.push((face, triangle));
                    sharers.extend(
                        sides(triangle).iter().filter_map(|&side| Some((atlas.skeleton.edge_between(side)?, NONE))),
                    );
                }
            }
        }
        sharers.sort_unstable();
        sharers.dedup();
        atlas.sharers = Lists::grouped(atlas.skeleton.edge_count(), sharers.iter().copied());
        Ok(atlas)
    }

    /// Makes a sheet of some triangles if they are flat and simple, and notes it among the `sharers` of its edges.
    fn add_flat_part(
        &mut self,
        face: u32,
        triangles: &[[u32; 3]],
        flatness: f64,
        sharers: &mut Vec<(u32, u32)>,
        budget: &Budget,
    ) -> Result<bool> {
        let point = |vertex: u32| self.skeleton.point(vertex);
        let area = triangles.iter().map(|triangle| normal(triangle.map(point))).fold([0.0; 3], add);
        let chart = Chart::new(point(triangles[0][0]), area);
        if triangles.as_flattened().iter().any(|&corner| chart.distance(point(corner)) > flatness) {
            return Ok(false);
        }
        let sheet = self.sheets.len() as u32;
        let Some(borders) = self.add_sheet(chart, triangles.iter().map(|&one| (face, one)), budget)? else {
            return Ok(false);
        };
        sharers.extend(borders.iter().filter_map(|border| Some((self.skeleton.edge_between(border.ends)?, sheet))));
        self.handles.extend(self.sheets[sheet as usize].vertices().map(|(vertex, handle)| ([sheet, vertex], handle)));
        Ok(true)
    }

    /// Returns the borders of the new sheet, or `None` if the chart shows the triangles tangled.
    fn add_sheet(
        &mut self,
        chart: Chart,
        triangles: impl Iterator<Item = (u32, [u32; 3])>,
        budget: &Budget,
    ) -> Result<Option<Vec<Border>>> {
        let (mut vertices, mut borders) = (Vec::new(), Vec::new());
        for (step, (face, triangle)) in triangles.enumerate() {
            budget.tick(step)?;
            let [a, b, c] =
                triangle.map(|corner| Node::new(chart.flatten(self.skeleton.point(corner)), corner).place());
            if orient2d(a, b, c) != Sign::Positive {
                return Ok(None);
            }
            vertices.extend(triangle);
            let kept = sides(triangle).into_iter().filter(|&side| self.skeleton.edge_between(side).is_some());
            borders.extend(kept.map(|ends| Border { ends, face }));
        }
        vertices.sort_unstable();
        vertices.dedup();
        let Some(sheet) = Sheet::new(chart, &self.skeleton.points, &vertices, &mut borders, budget)? else {
            return Ok(None);
        };
        self.sheets.push(sheet);
        Ok(Some(borders))
    }

    /// Adds a vertex inside a face.
    pub fn insert(&mut self, sheet: u32, triangle: TriangleHandle, place: [f64; 2]) -> Result<Added> {
        let own = &mut self.sheets[sheet as usize];
        let vertex = self.skeleton.add(own.chart.lift(place), None);
        Ok((sheet, own.insert(triangle, Node::new(place, vertex))?))
    }

    /// Splits a constraint in every sheet that has it, or in none if one of them cannot take it.
    pub fn split(&mut self, sheet: u32, edge: EdgeHandle) -> Result<SmallVec<[Added; 2]>> {
        let mut added = SmallVec::new();
        let ends = self.sheets[sheet as usize].ends(edge);
        let Some((seat, point)) = self.skeleton.split_of(ends) else { return Ok(added) };
        let (in_space, vertex) = (!self.sharers.is_empty(), self.skeleton.points.len() as u32);
        let plan = |&other: &u32| {
            let own = self.sheets.get(other as usize)?;
            let handle = |end: u32| self.handles.get(&[other, end]).copied();
            let edge = if other == sheet { edge } else { own.edge_between(handle(ends[0])?, handle(ends[1])?)? };
            let node = Node::new(own.chart.flatten(point), vertex);
            own.can_split(edge, node.place()).then_some((other, edge, node))
        };
        let sharers = if in_space { &self.sharers[seat.edge as usize] } else { &[sheet][..] };
        let Some(plans) = sharers.iter().map(plan).collect::<Option<SmallVec<[_; 2]>>>() else { return Ok(added) };
        self.skeleton.add(point, Some(seat));
        for (other, edge, node) in plans {
            let handle = self.sheets[other as usize].split(edge, node)?;
            self.handles.extend(in_space.then_some(([other, vertex], handle)));
            added.push((other, handle));
        }
        Ok(added)
    }

    /// Every triangle, with its face.
    pub fn triangles(&self, budget: &Budget) -> Result<Vec<(u32, [u32; 3])>> {
        let mut triangles = self.frozen.clone();
        for sheet in &self.sheets {
            for (face, triangle) in sheet.triangles() {
                budget.tick(triangles.len())?;
                triangles.extend(sheet.corners(triangle).map(|corners| (face, corners.map(|corner| corner.vertex))));
            }
        }
        Ok(triangles)
    }
}

fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
