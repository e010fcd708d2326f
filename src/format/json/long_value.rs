//! The values of an answer that may be long, and their JSON.

use crate::base::{Lists, Result};
use crate::complex::Faces;
use crate::format::chunks::{Buffer, Chunks};
use crate::geometry::Points;
use crate::location::Location;
use crate::model::{Crs, Origin, Property, PropertyValue};
use crate::operation::{CellProperties, OriginLists};

/// A value that JSON writes in its place, and an npz keeps in members of its own.
pub(super) enum LongValue {
    Points(Points),
    Measures(Vec<f64>),
    Indices(Vec<u32>),
    Signs(Vec<i8>),
    Coefficients(Vec<i64>),
    /// Lists that are all pairs.
    Edges(Lists<u32>),
    Lists(Lists<u32>),
    Triangles(Lists<[u32; 3]>),
    Loops(Faces<u32>),
    Origins(OriginLists),
    Locations(Vec<Option<Location>>),
    Properties(CellProperties),
    Crs(Option<Crs>),
}

impl LongValue {
    pub fn write_json(&self, out: &mut Chunks) -> Result<()> {
        match self {
            Self::Points(points) => out.long_array(points.len(), |out, row| coordinates(out, points.get(row))),
            Self::Measures(measures) => out.long_array(measures.len(), |out, row| out.float(measures[row])),
            Self::Indices(indices) => integers(indices, out),
            Self::Signs(signs) => integers(signs, out),
            Self::Coefficients(coefficients) => integers(coefficients, out),
            Self::Edges(lists) | Self::Lists(lists) => {
                out.long_array(lists.len(), |out, row| indices(out, &lists[row]))
            }
            Self::Triangles(faces) => {
                out.long_array(faces.len(), |out, face| out.array(&faces[face], |out, corners| indices(out, corners)))
            }
            Self::Loops(faces) => out.long_array(faces.len(), |out, face| out.array(faces.loops_of(face), indices)),
            Self::Origins(OriginLists { lists, origins, operands }) => {
                out.long_array(lists.len(), |out, row| write_origins(&lists[row], origins, operands, out))
            }
            Self::Locations(places) => out.long_array(places.len(), |out, row| out.serialized(&places[row])),
            Self::Properties(cells) => {
                out.long_array(cells.len(), |out, row| write_properties(cells.of(row), out.text("{")).text("}"))
            }
            Self::Crs(crs) => {
                out.text(crs.as_ref().map_or("null", Crs::json));
                Ok(out)
            }
        }
        .map(drop)
    }
}

#[inline]
fn coordinates<'a>(out: &'a mut Buffer, point: &[f64]) -> &'a mut Buffer {
    out.array(point, |out, &x| out.float(x))
}

#[inline]
fn indices<'a>(out: &'a mut Buffer, list: &[u32]) -> &'a mut Buffer {
    out.array(list, |out, &index| out.integer(index))
}

fn integers<'a, T: itoa::Integer + Sync>(numbers: &[T], out: &'a mut Chunks) -> Result<&'a mut Chunks> {
    out.long_array(numbers.len(), |out, row| out.integer(numbers[row]))
}

/// The members of an object, without its braces.
pub fn write_properties<'a, 'b>(properties: impl Iterator<Item = &'b Property>, out: &'a mut Buffer) -> &'a mut Buffer {
    out.separated(",", properties, |out, (name, value)| match value {
        PropertyValue::Text(text) => out.string(name).text(":").string(text),
        PropertyValue::Json(json) => out.string(name).text(":").text(json),
    })
}

/// One origin for each input element in a cell's list. An element that went through an inner overlay has an origin for
/// each set of properties that it gained there.
pub(super) fn distinct_elements<'a>(list: &'a [u32], origins: &'a [Origin]) -> impl Iterator<Item = &'a Origin> {
    let elements = list.chunk_by(|&a, &b| origins[a as usize].is_same_element(&origins[b as usize]));
    elements.map(|equals| &origins[equals[0] as usize])
}

/// The `sources` or `parents` of one cell.
pub fn write_origins<'a>(list: &[u32], origins: &[Origin], operands: &[String], out: &'a mut Buffer) -> &'a mut Buffer {
    out.array(distinct_elements(list, origins), |out, origin| {
        out.text("{");
        if let Some(operand) = operands.get(origin.operand as usize) {
            out.text("\"operand\":").string(operand).text(",");
        }
        if let Some(member) = &origin.member {
            out.text("\"name\":").string(member).text(",");
        }
        out.text("\"index\":").integer(origin.index);
        if let Some(id) = &origin.id {
            out.text(",\"id\":").string(id);
        }
        out.text("}")
    })
}
