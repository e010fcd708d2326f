//! Places the points, lines or triangles of one glTF primitive in a mesh.

use super::accessor::Buffers;
use super::document::{Primitive, fault, item};
use crate::base::{Code, Result};
use crate::complex::sides;
use crate::format::mesh::MeshFile;
use crate::format::mesh::scalar::Scalar;
use crate::geometry::MAX_COORDINATE;
use nalgebra::{Matrix4, Vector4};

const POINTS: u32 = 0;
const LINES: u32 = 1;
const LINE_LOOP: u32 = 2;
const LINE_STRIP: u32 = 3;
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// `owner` is the index of the primitive's mesh, for errors.
pub fn add(
    primitive: &Primitive,
    owner: usize,
    transform: &Matrix4<f64>,
    buffers: Buffers,
    mesh: &mut MeshFile,
) -> Result<()> {
    let fault = |code, detail: &str| fault(code, "meshes", owner, detail);
    let budget = buffers.budget;
    // A viewer draws nothing of a primitive without positions.
    let Some(positions) = primitive.attributes.position else { return Ok(()) };
    let has_plain_data = item(&buffers.document.accessors, "accessors", positions)?.buffer_view.is_some();
    if primitive.extensions.draco.is_some() && !has_plain_data {
        return Err(fault(Code::UnknownFormat, "Draco compression is not read; export the file without it"));
    }
    let positions = buffers.accessor::<3>(positions)?;
    let indices = primitive.indices.map(|indices| buffers.accessor::<1>(indices)).transpose()?;
    let count = indices.as_ref().map_or(positions.count, |indices| indices.count);
    mesh.admit_more(count, budget)?;
    let mut corners = match indices {
        Some(indices) if !matches!(indices.scalar, Scalar::U8 | Scalar::U16 | Scalar::U32) => {
            return Err(fault(Code::Malformed, "its indices are not unsigned integers"));
        }
        Some(indices) => budget.map(count, |row| indices.get(row)[0] as u32)?,
        None => (0..count as u32).collect(),
    };

    // Primitives may share one array of positions, so each takes only those that it uses.
    let mut used = corners.clone();
    used.sort_unstable();
    used.dedup();
    if let Some(last) = used.last().filter(|&&last| last as usize >= positions.count) {
        let detail = format!("there is no vertex {last}: the primitive has {}, counted from 0", positions.count);
        return Err(fault(Code::BadIndex, &detail));
    }
    mesh.admit_more(count + 3 * used.len(), budget)?;
    let first = mesh.points.len() as u32;
    for (step, &vertex) in used.iter().enumerate() {
        budget.tick(step)?;
        let [x, y, z] = positions.get(vertex as usize);
        let placed = (transform * Vector4::new(x, y, z, 1.0)).xyz();
        if !placed.iter().all(|x| x.abs() <= MAX_COORDINATE) {
            let detail = format!("vertex {vertex}, as its node places it, is not a point within ±1e40");
            return Err(fault(Code::BadCoordinate, &detail));
        }
        mesh.points.coordinates.extend(placed.iter());
    }
    let has_gaps = used.last().is_some_and(|&last| last as usize >= used.len());
    for (step, corner) in corners.iter_mut().enumerate() {
        budget.tick(step + 1)?;
        *corner = first + if has_gaps { used.partition_point(|other| other < corner) as u32 } else { *corner };
    }
    mesh.single_precision |= positions.scalar == Scalar::F32;

    let first_face = mesh.rings.len();
    match primitive.mode.unwrap_or(TRIANGLES) {
        POINTS => {}
        LINES if count.is_multiple_of(2) => mesh.edges.extend(corners.as_chunks::<2>().0),
        LINE_LOOP if count > 2 => mesh.edges.extend(sides(&corners)),
        LINE_LOOP | LINE_STRIP => mesh.edges.extend(corners.windows(2).map(|ends| [ends[0], ends[1]])),
        TRIANGLES if count.is_multiple_of(3) => corners.chunks(3).for_each(|triangle| mesh.add_face(triangle)),
        TRIANGLE_STRIP => mesh.add_strip(&corners, budget)?,
        TRIANGLE_FAN => {
            mesh.admit_more(3 * count, budget)?;
            corners.windows(2).skip(1).for_each(|rim| mesh.add_face(&[corners[0], rim[0], rim[1]]));
        }
        LINES | TRIANGLES => {
            return Err(fault(Code::Malformed, &format!("{count} corners make no whole number of lines or triangles")));
        }
        mode => return Err(fault(Code::Malformed, &format!("{mode} is no mode of a primitive"))),
    }
    // In glTF a mirror also turns the front of each triangle, so that a solid stays right side out.
    if transform.fixed_view::<3, 3>(0, 0).determinant() < 0.0 {
        (first_face..mesh.rings.len()).for_each(|face| mesh.rings[face].swap(1, 2));
    }
    mesh.admit(budget)
}
