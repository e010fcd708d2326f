//! Finds the inserts that CAD programs show only within a boundary, as the command `XCLIP` sets it.
//!
//! An insert names its extension dictionary. The entry `ACAD_FILTER` of that is another dictionary, whose entry
//! `SPATIAL` is the `SPATIAL_FILTER` with the boundary. All three are in the section `OBJECTS`, in any order.

use super::groups::Fields;
use crate::base::{Budget, Result};
use std::collections::{HashMap, HashSet};

/// The number by which objects refer to one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Handle(u64);

impl Handle {
    /// The handle in the first group with this code.
    pub fn read(fields: Fields, code: i32) -> Option<Self> {
        u64::from_str_radix(str::from_utf8(fields.word(code)).ok()?, 16).ok().map(Self)
    }
}

#[derive(Default)]
pub struct Clipping {
    /// For each dictionary that has the entry `ACAD_FILTER` or `SPATIAL`, the object that it names.
    entries: HashMap<Handle, Handle>,
    /// The spatial filters that are switched on.
    filters: HashSet<Handle>,
}

impl Clipping {
    /// Notes a record of the section `OBJECTS`, if it can be part of a clip.
    pub fn add(&mut self, object: Fields, budget: &Budget) -> Result<()> {
        let is_filter = object.word(0) == b"SPATIAL_FILTER";
        if !is_filter && object.word(0) != b"DICTIONARY" {
            return Ok(());
        }
        let Some(handle) = Handle::read(object, 5) else { return Ok(()) };
        budget.admit_bytes(4 * size_of::<Handle>(), "the objects of the DXF")?;
        if is_filter {
            if object.number_or(71, 1.0).is_ok_and(|enabled| enabled != 0.0) {
                self.filters.insert(handle);
            }
        } else if let Some(entry) = object.parts(3).find(|entry| matches!(entry.word(3), b"ACAD_FILTER" | b"SPATIAL"))
            && let Some(named) = Handle::read(entry, 360).or_else(|| Handle::read(entry, 350))
        {
            self.entries.insert(handle, named);
        }
        Ok(())
    }

    /// Whether the insert that has this extension dictionary is clipped.
    pub fn clips(&self, dictionary: Handle) -> bool {
        let filter = self.entries.get(&dictionary).and_then(|inner| self.entries.get(inner));
        filter.is_some_and(|filter| self.filters.contains(filter))
    }
}
