//! References to the arrays of an npz, which stand in its document for lists of numbers.

use super::Cursor;
use crate::base::{Budget, Code, Error, Lists, NONE, Result, quoted};
use crate::complex::Faces;
use crate::format::npz::{Archive, DOCUMENT, NpyArray, OFFSET_SUFFIXES};
use crate::geometry::Points;
use serde_json::{Map, json};
use std::borrow::Cow;

/// The document of an npz. One that has only arrays gets that of a model, with a key for each of them.
pub fn document_of(archive: &Archive) -> Result<Cow<'_, str>> {
    if let Some(document) = archive.document()? {
        return Ok(document.into());
    }
    let mut model = Map::new();
    for name in archive.names() {
        let Some(key) = name.strip_suffix(".npy") else {
            let detail = format!("the member {} is no array, and the npz has no {DOCUMENT:?}", quoted(name));
            return Err(Error::new(Code::Malformed, detail));
        };
        let mut owners = OFFSET_SUFFIXES.iter().filter_map(|suffix| key.strip_suffix(suffix));
        if !owners.any(|owner| archive.has(&format!("{owner}.npy"))) {
            let offsets = OFFSET_SUFFIXES.iter().map(|suffix| format!("{key}{suffix}.npy"));
            let offsets: Vec<_> = offsets.filter(|name| archive.has(name)).collect();
            model.insert(key.to_owned(), json!({"$member": name, "offsets": offsets}));
        }
    }
    Ok(serde_json::Value::Object(model).to_string().into())
}

/// Nested lists of numbers. The outer levels are given by offsets, and the inner ones by the axes of the values.
pub(super) struct ArrayReference<'a> {
    values: NpyArray<'a>,
    offsets: Vec<NpyArray<'a>>,
    budget: &'a Budget,
}

impl<'a> Cursor<'a> {
    /// Reads a reference, if one stands here.
    pub(super) fn array_reference(&mut self) -> Result<Option<ArrayReference<'a>>> {
        let Some(archive) = self.archive.filter(|_| self.peek() == Some(b'{')) else { return Ok(None) };
        let member = |cursor: &mut Self| {
            cursor.admit_part()?;
            archive.array(&cursor.string("the name of a member")?)
        };
        let mut values = None;
        let mut offsets = Vec::new();
        // A pointer leads into the lists that the reference stands for, so a fault in the reference itself gets none.
        self.object("a reference", |cursor, key| {
            match key {
                "$member" => values = Some(member(cursor)?),
                "offsets" => offsets = cursor.list("a list of names of members", member)?,
                _ => return Err(cursor.unknown("key", key, &["$member", "offsets"])),
            }
            Ok(())
        })
        .map_err(|error| if error.pointer().is_some() { error.at_pointer("") } else { error })?;
        Ok(Some(ArrayReference { values: self.required(values, "$member")?, offsets, budget: self.budget() }))
    }

    /// Whether a reference to `f32` stands here.
    pub(super) fn is_at_single_precision(&self) -> bool {
        matches!(self.clone().array_reference(), Ok(Some(reference)) if reference.values.is_single_precision())
    }
}

impl ArrayReference<'_> {
    pub fn points(&self) -> Result<Points> {
        match self.values.shape[..] {
            [0] | [0, _] if self.offsets.is_empty() => Ok(Points::default()),
            [count, dimension @ (1..)] if self.offsets.is_empty() => self.coordinates(count, dimension),
            _ => Err(self.wrong_shape("points, of shape (n, coordinates)")),
        }
    }

    pub fn segments(&self) -> Result<Points> {
        match self.values.shape[..] {
            [0] | [0, _, _] if self.offsets.is_empty() => Ok(Points::default()),
            [count, 2, dimension @ (1..)] if self.offsets.is_empty() => self.coordinates(count, dimension),
            _ => Err(self.wrong_shape("segments, of shape (n, 2, coordinates)")),
        }
    }

    /// Their range is checked with the model, as for any other form.
    fn coordinates(&self, rows: usize, dimension: usize) -> Result<Points> {
        self.budget.admit_cells(rows, "the array")?;
        Ok(Points { dimension, coordinates: self.values.numbers(self.budget)? })
    }

    pub fn edges(&self) -> Result<Vec<[u32; 2]>> {
        let edges = self.cells()?;
        if !edges.all_lengths(|length| length == 2) {
            let edge = edges.iter().take_while(|ends| ends.len() == 2).count();
            let detail = format!("an edge has two vertices, not {}", edges[edge].len());
            return Err(Error::new(Code::Malformed, detail).at_pointer(format!("/{edge}")));
        }
        Ok(edges.items().as_chunks().0.to_vec())
    }

    pub fn cells(&self) -> Result<Lists<u32>> {
        let ([offsets], indices) = self.nested_indices("cells, of shape (n, size) or flat with offsets")?;
        Ok(Lists::from_parts(offsets, indices))
    }

    pub fn loops(&self) -> Result<Faces<u32>> {
        let ([starts, offsets], indices) = self.nested_indices("faces as lists of loops, which are three levels")?;
        Ok(Faces { loops: Lists::from_parts(offsets, indices), starts })
    }

    pub fn indices(&self) -> Result<Vec<u32>> {
        self.nested_indices("a flat list of indices").map(|([], indices)| indices)
    }

    pub fn integers(&self) -> Result<Vec<i64>> {
        let [] = self.levels("a flat list of numbers")?;
        let checked = |(at, integer): (usize, Option<i64>)| {
            let detail = "expected a whole number within 64 bits";
            integer.ok_or_else(|| Error::new(Code::Malformed, detail).at_pointer(format!("/{at}")))
        };
        self.values.numbers(self.budget)?.into_iter().enumerate().map(checked).collect()
    }

    /// The one number of an array without axes.
    pub fn single_index(&self) -> Result<u32> {
        if self.values.len() != 1 || !self.offsets.is_empty() {
            return Err(self.wrong_shape("a single number"));
        }
        self.checked_indices(&[]).map(|indices| indices[0])
    }

    fn nested_indices<const LEVELS: usize>(&self, what: &str) -> Result<([Vec<u32>; LEVELS], Vec<u32>)> {
        let levels = self.levels(what)?;
        let indices = self.checked_indices(&levels)?;
        Ok((levels, indices))
    }

    fn checked_indices(&self, levels: &[Vec<u32>]) -> Result<Vec<u32>> {
        let indices: Vec<u32> = self.values.numbers(self.budget)?;
        if !indices.contains(&NONE) {
            return Ok(indices);
        }
        let mut at = indices.iter().take_while(|&&index| index != NONE).count();
        let value: f64 = self.values.numbers(self.budget)?[at];
        let detail = format!("{value:?} is no index; use a whole number that counts from the base");
        let mut error = Error::new(Code::BadIndex, detail);
        for offsets in levels.iter().rev() {
            let list = offsets.partition_point(|&start| start as usize <= at) - 1;
            error = error.within(&format!("/{}", at - offsets[list] as usize));
            at = list;
        }
        Err(error.within(&format!("/{at}")))
    }

    /// The offsets of each level of lists within the outermost list, whether they are given or follow from the shape.
    fn levels<const LEVELS: usize>(&self, what: &str) -> Result<[Vec<u32>; LEVELS]> {
        let mut shape = self.values.shape.clone();
        // An empty list does not show how deep it is.
        if shape == [0] && self.offsets.len() <= LEVELS {
            shape.resize(LEVELS + 1 - self.offsets.len(), 0);
        }
        if shape.is_empty() || self.offsets.len() + shape.len() != LEVELS + 1 {
            return Err(self.wrong_shape(what));
        }
        if self.values.len() >= NONE as usize {
            return Err(Error::new(Code::TooComplex, format!("an array has fewer than {NONE} indices")));
        }
        let mut levels = [const { Vec::new() }; LEVELS];
        let (given, implied) = levels.split_at_mut(self.offsets.len());
        let mut rows = shape[0];
        for (level, &width) in implied.iter_mut().zip(&shape[1..]) {
            self.budget.admit_cells(rows, "the array")?;
            self.budget.hold_cells(Budget::cells_for(rows * size_of::<u32>()), "the arrays of the npz")?;
            *level = (0..rows + 1).map(|row| row.wrapping_mul(width) as u32).collect();
            rows = rows.saturating_mul(width);
        }
        let mut entries = shape[0];
        for (level, offsets) in given.iter_mut().zip(&self.offsets).rev() {
            self.budget.admit_cells(offsets.len(), "the array")?;
            *level = offsets.numbers(self.budget)?;
            let spans_the_entries = level.first() == Some(&0) && level[level.len() - 1] as usize == entries;
            if offsets.shape.len() != 1 || !spans_the_entries || !level.is_sorted() {
                let detail = format!("the offsets must be a flat array that rises from 0 to {entries}");
                return Err(Error::new(Code::Malformed, detail));
            }
            entries = level.len() - 1;
        }
        Ok(levels)
    }

    fn wrong_shape(&self, what: &str) -> Error {
        let lengths: Vec<_> = self.values.shape.iter().take(8).map(usize::to_string).collect();
        let offsets = if self.offsets.is_empty() { "" } else { " with offsets" };
        let detail = format!("expected {what}, found an array of shape ({}){offsets}", lengths.join(", "));
        Error::new(Code::Malformed, detail)
    }
}
