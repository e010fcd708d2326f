//! A mesh with its named groups, which only remains to be written.

use super::elements::{ElementFacetId, Elements};
use super::facets::facet_groups;
use super::names::{GroupNamer, InputNames};
use super::parts::ElementParts;
use crate::base::index::index_type;
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, Result};
use crate::format::export::ExportMesh;
use crate::operation::{OriginLists, Report};
use std::iter::repeat_n;

index_type! {
    pub struct GroupId;
}

impl GroupId {
    /// The number by which the files know the group. Gmsh counts from 1.
    pub fn tag(self) -> u32 {
        self.0 + 1
    }
}

pub struct NamedGroup {
    pub name: String,
    pub dimension: usize,
}

pub struct SolverMesh {
    pub(super) points: Vec<[f64; 3]>,
    /// The vertices of each element, in the order of the answer, and then of each facet that is in a group.
    pub(super) cells: Lists<u32>,
    pub(super) group_of_cell: Vec<GroupId>,
    /// The parts, then the boundaries, then the interfaces. None is empty.
    pub(super) groups: Vec<NamedGroup>,
    pub warnings: Vec<String>,
}

impl SolverMesh {
    /// `format` names the format in errors and warnings.
    pub fn new(mut report: Report, format: &str, budget: &Budget) -> Result<Self> {
        let space = report.points.as_ref().map_or(0, |points| points.dimension);
        // On a surface in space the `sources` belong to the triangles, and say nothing of their edges.
        let sources = report.sources.take().filter(|_| report.dimension == space);
        let parents = report.parents.take();
        let export = ExportMesh::new(report, 1.0, format, 3, budget)?;
        let elements = Elements::new(&export, space == 3, format, budget)?;
        let parents = parents.unwrap_or_else(|| untraced(elements.len()));
        let sources = sources.unwrap_or_else(|| untraced(elements.facet_count()));
        let names = InputNames::new(&parents, &sources, budget)?;
        let parts = ElementParts::new(&elements, &names, &parents.lists, &sources.lists, budget)?;
        let facet_groups = facet_groups(&elements, &parts, &names, budget)?;

        let is_loose = |&facet: &ElementFacetId| elements.at(facet).is_empty();
        let loose_facet = ElementFacetId::range(0..elements.facet_count()).find(is_loose);
        let loose_vertex = loose_facet.map(|facet| elements.vertices(facet)[0]);
        let mut cells = elements.corners;
        let mut group_of_cell: Vec<_> = parts.of_elements.iter().map(|part| GroupId(part.0)).collect();
        let mut namer = GroupNamer::default();
        let mut named = |name: &str, dimension| NamedGroup { name: namer.unique(name), dimension };
        let mut groups: Vec<_> = parts.texts.iter().map(|text| named(text, export.dimension)).collect();
        for group in facet_groups {
            budget.tick(groups.len())?;
            group_of_cell.extend(repeat_n(GroupId::new(groups.len()), group.facets.len()));
            group.facets.into_iter().for_each(|corners| cells.push(corners));
            groups.push(named(&group.name, export.dimension - 1));
        }

        let (points, unused_vertex) = drop_unused_vertices(&export.points, &mut cells, budget)?;
        let mut warnings = export.warnings;
        if let Some(vertex) = unused_vertex.or(loose_vertex) {
            let place = &export.points[vertex as usize][..space];
            warnings
                .push(format!("cells that are part of no element were left out, one at {place:?}; json keeps them"));
        }
        Ok(Self { points, cells, group_of_cell, groups, warnings })
    }
}

/// Stands in for a field that was not traced.
fn untraced(count: usize) -> OriginLists {
    OriginLists { lists: repeat_n([], count).collect(), ..OriginLists::default() }
}

/// A vertex of no element would make a solver's matrix singular. Returns the points that are used, in their order, and
/// the first vertex that is not.
fn drop_unused_vertices(
    points: &[[f64; 3]],
    cells: &mut Lists<u32>,
    budget: &Budget,
) -> Result<(Vec<[f64; 3]>, Option<u32>)> {
    let mut is_used = vec![false; points.len()];
    cells.items().iter().for_each(|&vertex| is_used[vertex as usize] = true);
    let used = Numbering::new(points.len(), budget, |vertex| is_used[vertex as usize])?;
    cells.items_mut().iter_mut().for_each(|vertex| *vertex = used.number(*vertex));
    let first_unused = (0..points.len() as u32).find(|&vertex| !used.keeps(vertex));
    Ok((used.select(budget, |vertex| points[vertex as usize])?, first_unused))
}
