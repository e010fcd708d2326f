//! Reads LAR: checks the indices, and finds the oriented boundary of each cell that is given by a list.

mod cycles;
mod faces;
mod indices;
mod polyhedra;
mod rings;
mod shells;
mod solids;

pub(super) use rings::is_cell;

use super::body::Body;
use super::shape::check_coordinates;
use super::{Lar, Shape};
use crate::base::{Budget, Code, Error, Result};
use crate::complex::{MOST_AXES, Mesh};
use crate::geometry::Points;
use indices::Tables;

/// What the readers of all cells need.
#[derive(Clone, Copy)]
struct Reader<'a> {
    points: &'a Points,
    /// The user's, or 0.
    tolerance: f64,
    budget: &'a Budget,
}

pub(super) fn read(mut lar: Lar, tolerance: Option<f64>, budget: &Budget) -> Result<Shape> {
    let (points, mut warnings) = (std::mem::take(&mut lar.points), std::mem::take(&mut lar.warnings));
    check_coordinates(&points, |point, axis| format!("/V/{point}/{axis}"))?;
    if points.dimension > MOST_AXES {
        return Err(
            Error::new(Code::TooComplex, format!("a point has at most {MOST_AXES} coordinates")).at_pointer("/V/0")
        );
    }
    let mut tables = Tables::checked(lar, &points)?;
    let reader = Reader { points: &points, tolerance: tolerance.unwrap_or(0.0), budget };
    let faces = reader.faces(&mut tables, &mut warnings)?;
    let mut body = Body::from(Mesh {
        vertex_count: points.len(),
        edges: std::mem::take(&mut tables.edges),
        faces,
        solids: Vec::new(),
    });
    reader.solids(tables, &mut body)?;
    if points.dimension == 2 {
        body.orient_in_plane(&points, budget)?;
    }
    Ok(Shape { warnings, ..Shape::new(points, body) })
}
