//! Writes answers as npz: the JSON document, with a reference to a member in the place of each long value.

use super::long_value::{LongValue, distinct_elements};
use super::write::write_document;
use crate::base::{Budget, Result};
use crate::format::chunks::Chunks;
use crate::format::npz::{DOCUMENT, NpyElement, OFFSET_SUFFIXES, write_npy, write_zip};
use crate::location::Location;
use crate::operation::{Answer, OriginLists};
use bytes::Bytes;
use rustc_hash::FxHashMap;
use std::collections::HashMap;

/// In a column, it says that the object lacks that key.
const ABSENT: i32 = -1;

pub fn write_npz(answer: Answer, out: &mut Chunks) -> Result<()> {
    let mut members = NpzMembers::default();
    let mut document = out.part();
    write_document(answer, &mut document, &mut |path, value, document| members.add(path, value, document))?;
    write_zip([(DOCUMENT.to_owned(), document.into_pieces()?)].into_iter().chain(members.0), out)
}

/// The name and the content of each member beside the document.
#[derive(Default)]
struct NpzMembers(Vec<(String, Vec<Bytes>)>);

impl NpzMembers {
    /// Makes members of a value, and writes the reference to them.
    fn add(&mut self, path: &str, value: LongValue, out: &mut Chunks) -> Result<()> {
        out.text("{\"$member\":");
        match value {
            LongValue::Points(points) => self.array(path, points.coordinates, Some(points.dimension), out)?,
            LongValue::Measures(measures) => self.array(path, measures, None, out)?,
            LongValue::Indices(indices) => self.array(path, indices, None, out)?,
            LongValue::Signs(signs) => self.array(path, signs, None, out)?,
            LongValue::Coefficients(coefficients) => self.array(path, coefficients, None, out)?,
            LongValue::Edges(edges) => self.array(path, edges.into_parts().1, Some(2), out)?,
            LongValue::Lists(lists) => {
                let (offsets, indices) = lists.into_parts();
                self.array(path, indices, None, out)?;
                self.offsets(path, [offsets], out)?;
            }
            LongValue::Triangles(faces) => {
                let (offsets, triangles) = faces.into_parts();
                self.array(path, triangles.into_flattened(), Some(3), out)?;
                self.offsets(path, [offsets], out)?;
            }
            LongValue::Loops(faces) => {
                let (offsets, vertices) = faces.loops.into_parts();
                self.array(path, vertices, None, out)?;
                self.offsets(path, [faces.starts, offsets], out)?;
            }
            LongValue::Origins(origins) => self.origins(path, &origins, out)?,
            LongValue::Locations(places) => {
                let row = |place: &Option<Location>| place.map_or([ABSENT; 2], |at| [at.dimension as _, at.index as _]);
                self.array(path, places.iter().flat_map(row).collect(), Some(2), out)?;
                out.text(r#","columns":{"dimension":null,"index":null}"#);
            }
            LongValue::Properties(_) | LongValue::Crs(_) => {
                self.member(format!("{path}.json"), |content| value.write_json(content), out)?;
            }
        }
        out.text("}");
        Ok(())
    }

    /// Adds a member, and writes its name in the document.
    fn member(&mut self, name: String, write: impl FnOnce(&mut Chunks) -> Result<()>, out: &mut Chunks) -> Result<()> {
        let mut content = out.part();
        write(&mut content)?;
        out.string(&name);
        self.0.push((name, content.into_pieces()?));
        Ok(())
    }

    fn array<T: NpyElement>(&mut self, path: &str, all: Vec<T>, width: Option<usize>, out: &mut Chunks) -> Result<()> {
        self.member(format!("{path}.npy"), |content| write_npy(all, width, content), out)
    }

    fn offsets(&mut self, path: &str, levels: impl IntoIterator<Item = Vec<u32>>, out: &mut Chunks) -> Result<()> {
        let mut separator = ",\"offsets\":[";
        for (offsets, suffix) in levels.into_iter().zip(OFFSET_SUFFIXES) {
            out.text(separator);
            self.array(&format!("{path}{suffix}"), offsets, None, out)?;
            separator = ",";
        }
        out.text("]");
        Ok(())
    }

    fn origins(&mut self, path: &str, cells: &OriginLists, out: &mut Chunks) -> Result<()> {
        let OriginLists { lists, origins, operands } = cells;
        let budget = out.budget();
        budget.admit_cells(Budget::cells_for(size_of::<[i32; 4]>() * lists.items().len()), "the origins")?;
        let mut columns: [TextColumn; 3] = Default::default();
        let [operand_names, names, ids] = &mut columns;
        let mut rows = Vec::with_capacity(lists.items().len());
        let mut offsets = vec![0];
        for list in lists.iter() {
            for origin in distinct_elements(list, origins) {
                budget.tick(rows.len())?;
                let operand = operand_names.index(operands.get(origin.operand as usize).map(String::as_str));
                let name = names.index(origin.member.as_deref());
                rows.push([operand, name, origin.index as i32, ids.index(origin.id.as_deref())]);
            }
            offsets.push(rows.len() as u32);
        }
        self.array(path, rows.into_flattened(), Some(4), out)?;
        self.offsets(path, [offsets], out)?;
        let keys = [r#","columns":{"operand":"#, r#","name":"#, r#","index":null,"id":"#];
        for (key, TextColumn { texts, .. }) in keys.into_iter().zip(&columns) {
            out.text(key);
            out.long_array(texts.len(), |out, row| out.string(texts[row]))?;
        }
        out.text("}");
        Ok(())
    }
}

/// The distinct texts of a column, in the order of their first use.
#[derive(Default)]
struct TextColumn<'a> {
    texts: Vec<&'a str>,
    by_text: HashMap<&'a str, i32>,
    /// Origins share their texts, so a long one is read once however many cells have it.
    by_address: FxHashMap<*const str, i32>,
}

impl<'a> TextColumn<'a> {
    fn index(&mut self, text: Option<&'a str>) -> i32 {
        let Some(text) = text else { return ABSENT };
        *self.by_address.entry(text).or_insert_with(|| {
            *self.by_text.entry(text).or_insert_with(|| {
                self.texts.push(text);
                self.texts.len() as i32 - 1
            })
        })
    }
}
