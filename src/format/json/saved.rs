//! The members that only a Complex has, as far as they help to open it again.

use super::Cursor;
use crate::base::{Code, Lists, Result, pointer_step};
use crate::complex::MOST_AXES;
use crate::model::{Saved, SignedColumns};

const INVERSES: [&str; 5] = ["VE", "VF", "VC", "EF", "FC"];

/// `members` has each key with a cursor at its value.
pub(super) fn read(members: Vec<(String, Cursor)>) -> Result<Saved> {
    let mut saved = Saved::default();
    for (key, mut cursor) in members {
        cursor.optional(|cursor| cursor.member(&key, &mut saved)).map_err(|error| error.within(&pointer_step(&key)))?;
    }
    Ok(saved)
}

impl Cursor<'_> {
    fn member(&mut self, key: &str, saved: &mut Saved) -> Result<()> {
        match key {
            "counts" => saved.counts = self.list("a list of counts", |cursor| cursor.integer("a count"))?,
            "measure" => saved.measure = Some(self.number()?),
            "bridged" => saved.bridged = Some(self.cells()?),
            "triangles" => saved.triangles = Some(self.loops()?),
            "boundary" => saved.operators = self.operators()?,
            _ => {
                if let Some(&key) = INVERSES.iter().find(|&&inverse| inverse == key) {
                    saved.inverses.push((key, self.cells()?));
                }
            }
        }
        Ok(())
    }

    /// From dimension 1 up, as far as none is missing.
    fn operators(&mut self) -> Result<Vec<SignedColumns>> {
        let mut operators = vec![None; MOST_AXES];
        self.object("an object with an operator for each dimension", |cursor, key| {
            let slot = key.parse::<usize>().ok().and_then(|dimension| operators.get_mut(dimension.checked_sub(1)?));
            let slot =
                slot.ok_or_else(|| cursor.error(Code::Malformed, "an operator's key is its dimension, from 1"))?;
            cursor.operator().map(|operator| *slot = Some(operator))
        })?;
        Ok(operators.into_iter().map_while(|operator| operator).collect())
    }

    fn operator(&mut self) -> Result<SignedColumns> {
        let (mut starts, mut rows, mut signs) = (Vec::new(), Vec::new(), Vec::new());
        self.object("a sparse matrix, which is an object", |cursor, key| {
            match key {
                "indptr" => starts = cursor.indices()?,
                "indices" => rows = cursor.indices()?,
                "data" => signs = cursor.signs()?,
                "shape" => drop(cursor.skip()?),
                _ => return Err(cursor.unknown("key", key, &["shape", "indptr", "indices", "data"])),
            }
            Ok(())
        })?;
        let spans_the_entries = starts.first() == Some(&0) && starts.last() == Some(&(rows.len() as u32));
        if !spans_the_entries || !starts.is_sorted() || rows.len() != signs.len() {
            return Err(self.error(Code::Malformed, "indptr must rise from 0 to the length of indices and of data"));
        }
        Ok(Lists::from_parts(starts, rows.into_iter().zip(signs).collect()))
    }
}
