//! Writes a VTK unstructured grid, in XML with the numbers as text.
//!
//! VTK has no named groups. So the cell array `group` has the tag of each cell's group, and the field data give each
//! name its tag and dimension, which is also how meshio presents a file of Gmsh.

use super::SolverMesh;
use super::mesh::GroupId;
use crate::base::Result;
use crate::format::chunks::{Buffer, Chunks};
use crate::format::svg::escaped;

/// VTK's numbers for a line, a triangle and a tetrahedron.
const CELL_TYPES: [&str; 3] = ["3", "5", "10"];

pub fn write_vtu(mesh: &SolverMesh, out: &mut Chunks) -> Result<()> {
    let SolverMesh { points, cells, group_of_cell, groups, warnings } = mesh;
    out.text("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    out.text("<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\">\n");
    for warning in warnings {
        // A comment may not hold two hyphens in a row.
        out.text("<!-- warning: ").text(&escaped(warning).replace("--", "- - ")).text(" -->\n");
    }
    out.text("<UnstructuredGrid>\n<FieldData>\n");
    out.rows(groups.len(), "", |out, group| {
        out.text(r#"<DataArray type="Int32" Name=""#).text(&escaped(&groups[group].name));
        out.text(r#"" NumberOfTuples="2" format="ascii">"#).integer(GroupId::new(group).tag());
        out.text(" ").integer(groups[group].dimension).text("</DataArray>\n")
    })?;
    out.text("</FieldData>\n<Piece NumberOfPoints=\"").integer(points.len());
    out.text("\" NumberOfCells=\"").integer(cells.len()).text("\">\n<Points>\n");
    data_array(r#"type="Float64" Name="Points" NumberOfComponents="3""#, points.len(), out, |out, point| {
        out.separated(" ", points[point], Buffer::float)
    })?;
    out.text("</Points>\n<Cells>\n");
    data_array(r#"type="Int64" Name="connectivity""#, cells.len(), out, |out, cell| {
        out.separated(" ", cells[cell].iter().copied(), Buffer::integer)
    })?;
    data_array(r#"type="Int64" Name="offsets""#, cells.len(), out, |out, cell| out.integer(cells.range(cell).end))?;
    data_array(r#"type="UInt8" Name="types""#, cells.len(), out, |out, cell| {
        out.text(CELL_TYPES[cells[cell].len() - 2])
    })?;
    out.text("</Cells>\n<CellData Scalars=\"group\">\n");
    data_array(r#"type="Int32" Name="group""#, cells.len(), out, |out, cell| out.integer(group_of_cell[cell].tag()))?;
    out.text("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    Ok(())
}

fn data_array(
    attributes: &str,
    count: usize,
    out: &mut Chunks,
    write: impl Fn(&mut Buffer, usize) -> &mut Buffer + Sync,
) -> Result<()> {
    out.text("<DataArray ").text(attributes).text(" format=\"ascii\">\n");
    out.rows(count, "\n", write)?.text("\n</DataArray>\n");
    Ok(())
}
