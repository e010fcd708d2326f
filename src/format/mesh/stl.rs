//! STL, text and binary. Corners are read as they stand and welded later; normals are ignored.

use super::words::{MeshFile, Words};
use crate::base::{Budget, Code, Error, Lists, Result};
use crate::model::Form;

const HEADER: usize = 84;
const RECORD: usize = 50;

fn announced(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(HEADER - 4..)?.first_chunk()?) as usize)
}

/// The size is the only sure sign: the header of a binary file may say anything, `solid` included.
pub fn has_binary_size(bytes: &[u8]) -> bool {
    announced(bytes).is_some_and(|count| bytes.len() == HEADER + RECORD * count)
}

/// Whether bytes that are not text could be binary STL with a wrong count.
pub fn has_binary_header(bytes: &[u8]) -> bool {
    let is_plausible = |count| count < 1 << 26 || (bytes.len() - HEADER).is_multiple_of(RECORD);
    let is_readable = |byte: &u8| *byte == 0 || byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    announced(bytes).is_some_and(is_plausible) && bytes[..16].iter().all(is_readable)
}

pub fn read_binary(bytes: &[u8], budget: &Budget) -> Result<Form> {
    let (announced, mut mesh) = (announced(bytes).unwrap_or(0), MeshFile::new(3));
    let (mut records, rest) = bytes[HEADER..].as_chunks::<RECORD>();
    let is_padding =
        |from: usize| from == records.len() || bytes[HEADER + RECORD * from..].iter().all(|&byte| byte == 0);
    if announced > 0 && announced <= records.len() && is_padding(announced) {
        records = &records[..announced];
    } else if announced != records.len() || !rest.is_empty() {
        let mismatch = format!("the binary STL announces {announced} triangles and holds {}", records.len());
        // A writer that cannot seek leaves the count at zero.
        if announced != 0 || !rest.is_empty() {
            return Err(Error::new(
                Code::Malformed,
                format!("{mismatch}; it is cut short or damaged, so export it again"),
            ));
        }
        mesh.warnings.push(format!("{mismatch}, all of which were read"));
    }
    budget.admit_cells(records.len() * 2, "the mesh")?;
    mesh.points.coordinates.reserve_exact(9 * records.len());
    for (triangle, record) in records.iter().enumerate() {
        budget.tick(triangle)?;
        let corners: [f64; 9] = std::array::from_fn(|k| f32::from_le_bytes(record[12..].as_chunks().0[k]).into());
        if !corners.iter().all(|x| x.is_finite()) {
            let detail = format!("triangle {triangle} of the binary STL has a coordinate that is not finite");
            return Err(Error::new(Code::BadCoordinate, detail));
        }
        mesh.points.coordinates.extend(corners);
    }
    mesh.rings = Lists::uniform(3, (0..3 * records.len() as u32).collect());
    Ok(mesh.into_form())
}

pub fn read_text(text: &str, budget: &Budget) -> Result<Form> {
    let (mut words, mut mesh) = (Words::new(text, budget), MeshFile::new(3));
    // Any words may stand after `solid` and `endsolid`, as the name.
    let (mut is_open, mut in_name) = (false, false);
    while let Some(word) = words.any()? {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        let mut ahead = words.clone();
        if is("facet") && (!in_name || ahead.any()?.is_none_or(|next| is_any(next, &["normal", "outer"]))) {
            facet(&mut words, &mut mesh)?;
            mesh.admit(budget)?;
            in_name = false;
        } else if is("endsolid") || is("end") || is("solid") && !is_open || is("color") {
            let is_spaced_end = is("end") && words.any()?.is_some();
            is_open = !is("endsolid") && !is_spaced_end;
            in_name = true;
        } else if !in_name || is("endfacet") {
            return Err(words.expected("facet or endsolid", Some(word)));
        }
    }
    if is_open {
        mesh.warnings.push("the STL has no endsolid, and may be cut short".to_owned());
    }
    Ok(words.finish(mesh))
}

fn is_any(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// Reads from after `facet` to its end.
fn facet(words: &mut Words, mesh: &mut MeshFile) -> Result<()> {
    let first = mesh.points.len() as u32;
    loop {
        match words.any()? {
            Some(word) if is_any(word, &["vertex"]) => {
                for _ in 0..3 {
                    let word = words.any()?;
                    mesh.points.coordinates.push(words.coordinate(word)?);
                }
            }
            Some(word) if is_any(word, &["endfacet"]) => break,
            Some(word) if is_any(word, &["end"]) => {
                if words.any()?.is_some_and(|word| is_any(word, &["facet"])) {
                    break;
                }
            }
            Some(word) if is_any(word, &["endloop"]) => {}
            // The normal may be anything, `nan` included.
            Some(word) if mesh.points.len() == first as usize && !is_any(word, &["facet", "endsolid"]) => {}
            word => return Err(words.expected("vertex, endloop or endfacet", word)),
        }
    }
    let corners = first..mesh.points.len() as u32;
    if corners.len() < 3 {
        return Err(words.error(Code::Malformed, format!("a facet has three vertices, not {}", corners.len())));
    }
    mesh.rings.push(corners);
    Ok(())
}
