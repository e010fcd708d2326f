//! The names that the input gave to cells, and the names of groups that are made of them.

use crate::base::index::index_type;
use crate::base::{Budget, Lists, Result};
use crate::operation::OriginLists;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, HashMap};

/// Gmsh keeps 127 bytes of a name. This leaves room for a place and a number after the user's text.
const LONGEST_STEM: usize = 90;

index_type! {
    /// A name of the input, by its rank in alphabetical order.
    pub struct NameId;
}

/// The operand, the member and the id of an input element. Those that it lacks are empty.
type NamePath<'a> = [&'a str; 3];

pub struct InputNames<'a> {
    paths: Vec<NamePath<'a>>,
    /// The names of each element's `parents`, in rising order.
    pub of_elements: Lists<NameId>,
    /// The names of each facet's `sources`, in rising order.
    pub of_facets: Lists<NameId>,
}

impl<'a> InputNames<'a> {
    pub fn new(parents: &'a OriginLists, sources: &'a OriginLists, budget: &Budget) -> Result<Self> {
        // The cells of a member share its text, so a name is read once for each address, and not for each cell.
        let mut by_address = FxHashMap::default();
        for (step, path) in paths_of(parents).chain(paths_of(sources)).enumerate() {
            budget.tick(step + 1)?;
            by_address.insert(address(path), path);
        }
        let distinct: BTreeSet<_> = by_address.values().copied().filter(|&path| path != [""; 3]).collect();
        budget.check()?;
        let paths: Vec<_> = distinct.into_iter().collect();
        let name = |(address, path)| Some((address, NameId::new(paths.binary_search(&path).ok()?)));
        let names: FxHashMap<_, _> = by_address.into_iter().filter_map(name).collect();
        let of_cells = |field: &OriginLists| {
            let of_origins: Vec<_> = paths_of(field).map(|path| names.get(&address(path)).copied()).collect();
            Lists::par_build_within(field.lists.len(), budget, |cell, list| {
                list.extend(field.lists[cell].iter().filter_map(|&origin| of_origins[origin as usize]));
                list.sort_unstable();
                list.dedup();
            })
        };
        Ok(Self { of_elements: of_cells(parents)?, of_facets: of_cells(sources)?, paths })
    }

    /// As in `body/plate+rib`.
    pub fn text(&self, names: &[NameId]) -> String {
        let path = |&name: &NameId| joined(self.paths[name].into_iter().filter(|step| !step.is_empty()), "/");
        joined(names.iter().map(path), "+")
    }
}

fn paths_of(field: &OriginLists) -> impl Iterator<Item = NamePath<'_>> {
    field.origins.iter().map(|origin| {
        let operand = field.operands.get(origin.operand as usize).map(String::as_str);
        [operand, origin.member.as_deref(), origin.id.as_deref()].map(Option::unwrap_or_default)
    })
}

fn address(path: NamePath) -> [(usize, usize); 3] {
    path.map(|text| (text.as_ptr().addr(), text.len()))
}

/// Joins texts, and cuts them short where a name would be too long.
pub fn joined(texts: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let mut whole = String::new();
    for (position, text) in texts.into_iter().enumerate() {
        for piece in [if position > 0 { separator } else { "" }, text.as_ref()] {
            let room = LONGEST_STEM - whole.len();
            whole.push_str(&piece[..piece.floor_char_boundary(room)]);
            if piece.len() > room {
                return whole;
            }
        }
    }
    whole
}

/// Gives each group a name of its own that both formats can hold.
#[derive(Default)]
pub struct GroupNamer {
    /// How often each name has been asked for.
    uses: HashMap<String, usize>,
}

impl GroupNamer {
    /// Gmsh has no escapes within its quotes, and meshio reads a backslash as one. So those characters are replaced.
    pub fn unique(&mut self, wanted: &str) -> String {
        let writable = |character: char| match character {
            '"' => '\'',
            '\\' => '/',
            '\u{FFFE}' | '\u{FFFF}' => ' ',
            _ if character.is_control() => ' ',
            _ => character,
        };
        let mut name: String = wanted.chars().map(writable).collect();
        let base = name.clone();
        while self.uses.contains_key(&name) {
            let uses = self.uses.entry(base.clone()).or_default();
            *uses += 1;
            name = format!("{base}#{uses}");
        }
        self.uses.insert(name.clone(), 1);
        name
    }
}
