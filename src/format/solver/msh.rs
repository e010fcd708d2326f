//! Writes Gmsh's format 4.1, as text.
//!
//! Each group is a physical group that holds one entity with the same tag. Nodes and elements are numbered from 1, in
//! the order of the mesh.

use super::SolverMesh;
use super::mesh::GroupId;
use crate::base::{Lists, Result};
use crate::format::chunks::{Buffer, Chunks};
use crate::geometry::Bounds;

/// Gmsh's numbers for a line, a triangle and a tetrahedron.
const ELEMENT_TYPES: [usize; 3] = [1, 2, 4];

pub fn write_msh(mesh: &SolverMesh, out: &mut Chunks) -> Result<()> {
    let groups = &mesh.groups;
    let members = Lists::grouped(groups.len(), mesh.group_of_cell.iter().map(|group| group.0).zip(0..));
    out.text("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n").integer(groups.len()).text("\n");
    out.rows(groups.len(), "", |out, group| {
        out.integer(groups[group].dimension).text(" ").integer(GroupId::new(group).tag());
        out.text(" \"").text(&groups[group].name).text("\"\n")
    })?;
    out.text("$EndPhysicalNames\n");
    entities(mesh, &members, out)?;
    nodes(mesh, out)?;
    elements(mesh, &members, out)?;
    if !mesh.warnings.is_empty() {
        out.text("$Comments\n");
        for warning in &mesh.warnings {
            // A dollar sign would start a section.
            out.text("warning: ").text(&warning.replace(|c: char| c.is_control() || c == '$', " ")).text("\n");
        }
        out.text("$EndComments\n");
    }
    Ok(())
}

fn entities(mesh: &SolverMesh, members: &Lists<u32>, out: &mut Chunks) -> Result<()> {
    let mut order: Vec<_> = GroupId::range(0..mesh.groups.len()).collect();
    order.sort_by_key(|&group| mesh.groups[group].dimension);
    let counts = [0, 1, 2, 3].map(|dimension| mesh.groups.iter().filter(|group| group.dimension == dimension).count());
    line(counts, out.text("$Entities\n"));
    out.rows(order.len(), "", |out, row| {
        let group = order[row];
        let corners = members[group].iter().flat_map(|&cell| &mesh.cells[cell as usize]);
        let Bounds { min, max } = Bounds::of(corners.map(|&vertex| mesh.points[vertex as usize]));
        out.integer(group.tag()).text(" ").separated(" ", min.into_iter().chain(max), Buffer::float);
        // It is in one physical group, and lists no bounding entities.
        out.text(" 1 ").integer(group.tag()).text(" 0\n")
    })?;
    out.text("$EndEntities\n");
    Ok(())
}

/// One block, on the entity of the first part, keeps the nodes in the order of the answer's vertices.
fn nodes(mesh: &SolverMesh, out: &mut Chunks) -> Result<()> {
    let count = mesh.points.len();
    line([1, count, 1, count], out.text("$Nodes\n"));
    line([mesh.groups[0].dimension, 1, 0, count], out);
    out.rows(count, "", |out, node| out.integer(node + 1).text("\n"))?;
    out.rows(count, "", |out, node| out.separated(" ", mesh.points[node], Buffer::float).text("\n"))?;
    out.text("$EndNodes\n");
    Ok(())
}

fn elements(mesh: &SolverMesh, members: &Lists<u32>, out: &mut Chunks) -> Result<()> {
    let count = mesh.cells.len();
    line([members.len(), count, 1, count], out.text("$Elements\n"));
    out.rows(count, "", |out, row| {
        let cell = members.items()[row] as usize;
        let group = mesh.group_of_cell[cell];
        if members.range(group.index()).start == row {
            let dimension = mesh.groups[group].dimension;
            line([dimension, group.tag() as usize, ELEMENT_TYPES[dimension - 1], members[group].len()], out);
        }
        out.integer(cell + 1).text(" ");
        out.separated(" ", &mesh.cells[cell], |out, vertex| out.integer(vertex + 1)).text("\n")
    })?;
    out.text("$EndElements\n");
    Ok(())
}

fn line(numbers: [usize; 4], out: &mut Buffer) {
    out.separated(" ", numbers, Buffer::integer).text("\n");
}
