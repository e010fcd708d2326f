//! Writes OBJ, OFF and binary STL.

use crate::base::{Budget, Code, Error, Result};
use crate::format::chunks::{Buffer, Chunks};
use crate::format::exhibit::{Parts, SingleMesh};
use crate::geometry::vector::{length, normal};

/// An object for each part.
pub fn write_obj(parts: &Parts, out: &mut Chunks) -> Result<()> {
    comments(parts, out.text(if parts.len() == 0 { "o nothing\n" } else { "" }));
    vertices(parts, "v ", out)?;
    let elements = &parts.elements.loops;
    out.rows(elements.len(), "", |out, element| {
        let part = part_of(parts, element);
        if parts.elements.starts[part] as usize == element {
            out.text("o ").text(&parts.name(part)).text("\n");
        }
        out.text(["p", "l", "f"][elements[element].len().min(3) - 1]);
        corners(&elements[element], parts.points.offsets()[part] + 1, out)
    })?;
    Ok(())
}

/// Segments are faces of two corners. Bare points need no face.
pub fn write_off(parts: &Parts, out: &mut Chunks) -> Result<()> {
    let elements = &parts.elements.loops;
    let last = parts.len().checked_sub(1).filter(|&last| parts.width(last) == 1);
    let count = last.map_or(elements.len(), |last| parts.elements.starts[last] as usize);
    out.text("OFF\n").integer(parts.points.items().len()).text(" ").integer(count).text(" 0\n");
    vertices(parts, "", out)?;
    out.rows(count, "", |out, element| {
        let first = parts.points.offsets()[part_of(parts, element)];
        corners(&elements[element], first, out.integer(elements[element].len()))
    })?;
    comments(parts, out);
    Ok(())
}

fn part_of(parts: &Parts, element: usize) -> usize {
    parts.elements.starts.partition_point(|&start| start as usize <= element) - 1
}

fn comments(parts: &Parts, out: &mut Buffer) {
    for warning in &parts.warnings {
        out.text("# warning: ").text(&warning.replace(char::is_control, " ")).text(".\n");
    }
}

fn vertices(parts: &Parts, keyword: &str, out: &mut Chunks) -> Result<()> {
    let points = parts.points.items();
    out.rows(points.len(), "", |out, row| out.text(keyword).separated(" ", points[row], Buffer::float).text("\n"))?;
    Ok(())
}

fn corners<'a>(corners: &[u32], first: u32, out: &'a mut Buffer) -> &'a mut Buffer {
    out.text(" ").separated(" ", corners, |out, corner| out.integer(first + corner)).text("\n")
}

/// Per triangle, its normal and its corners.
pub struct Facets(Vec<[[f32; 3]; 4]>);

impl Facets {
    pub fn new(parts: &Parts, budget: &Budget) -> Result<Self> {
        // Parts with triangles come first.
        let count = (0..parts.len()).take_while(|&part| parts.width(part) == 3).count();
        if count == 0 && parts.len() > 0 {
            let detail = "stl holds only triangles, and this answer has no faces; ask for obj, glb or json";
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        let offsets = parts.points.offsets();
        let shifted = |part: usize| parts.elements.items_of(part).iter().map(move |corner| offsets[part] + corner);
        let corners: Vec<u32> = (0..count).flat_map(shifted).collect();
        let (points, closed) =
            (&parts.points.items()[..offsets[count] as usize], !parts.closed[..count].contains(&false));
        let mesh = SingleMesh::of_triangles(points, &corners, closed, budget)?;
        let facets = budget.map(mesh.corners.len() / 3, |triangle| {
            let [a, b, c] = mesh.corners.as_chunks().0[triangle].map(|vertex: u32| mesh.points[vertex as usize]);
            let up = normal([a, b, c].map(|point| point.map(f64::from)));
            [up.map(|x| (x / length(up).max(f64::MIN_POSITIVE)) as f32 + 0.0), a, b, c]
        })?;
        Ok(Self(facets))
    }

    pub fn write(&self, out: &mut Chunks) -> Result<()> {
        out.text(&format!("{:80}", "Binary STL from larchain")).bytes(&(self.0.len() as u32).to_le_bytes());
        out.rows(self.0.len(), "", |out, row| out.singles(self.0[row].as_flattened()).bytes(&[0; 2]))?;
        Ok(())
    }
}
