//! Finds the facets on the boundary and on interfaces, and groups them by their parts and the names that they lie on.

use super::elements::{ElementFacetId, Elements, SimplexCorners};
use super::names::{InputNames, NameId, joined};
use super::parts::{ElementParts, PartId};
use super::places::{places, plane_unit};
use crate::base::{Budget, Result};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// What the facets of one group have in common. The order of the fields is that of the groups.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FacetKey {
    is_interface: bool,
    /// The parts that have the facet, in rising order.
    parts: SmallVec<[PartId; 2]>,
    /// The names of its `sources`, but for those that are already in the names of these parts.
    names: SmallVec<[NameId; 2]>,
}

pub struct FacetGroup {
    pub name: String,
    /// Each faces out of the first part that the name has.
    pub facets: Vec<SimplexCorners>,
}

pub fn facet_groups(
    elements: &Elements,
    parts: &ElementParts,
    names: &InputNames,
    budget: &Budget,
) -> Result<Vec<FacetGroup>> {
    let batches = budget.in_batches(elements.facet_count(), |batch| {
        let keyed = |facet| Some((key_of(facet, elements, parts, names)?, facet));
        Ok(ElementFacetId::range(batch).filter_map(keyed).collect::<Vec<_>>())
    })?;
    let mut by_key = BTreeMap::<FacetKey, Vec<ElementFacetId>>::new();
    for batch in batches {
        budget.check()?;
        batch.into_iter().for_each(|(key, facet)| by_key.entry(key).or_default().push(facet));
    }
    budget.admit_cells(elements.len() + by_key.values().map(Vec::len).sum::<usize>(), "the elements and facets")?;

    let facing_out = |&facet: &ElementFacetId| {
        let first = elements.at(facet).iter().min_by_key(|&&element| parts.of_elements[element]);
        first.map(|&element| elements.facing_out(facet, element)).unwrap_or_default()
    };
    let group =
        |name: String, facets: &[ElementFacetId]| FacetGroup { name, facets: facets.iter().map(facing_out).collect() };
    let unit = plane_unit(elements);
    let mut groups = Vec::new();
    for (key, facets) in &by_key {
        budget.check()?;
        let stem = key.text(parts, names);
        let places = if key.is_interface { Vec::new() } else { places(elements, facets, unit, budget)? };
        if places.len() > 1 {
            groups.extend(places.iter().map(|place| group(format!("{stem}:{}", place.text), &place.facets)));
        } else {
            groups.push(group(stem, facets));
        }
    }
    Ok(groups)
}

/// `None` for a facet that is not written: one that is loose, or that lies within a part and on nothing named.
fn key_of(facet: ElementFacetId, elements: &Elements, parts: &ElementParts, names: &InputNames) -> Option<FacetKey> {
    let sides = elements.at(facet);
    let mut own_parts: SmallVec<[PartId; 2]> = sides.iter().map(|&element| parts.of_elements[element]).collect();
    own_parts.sort_unstable();
    own_parts.dedup();
    let is_new = |name: &NameId| own_parts.iter().all(|&part| parts.names[part].binary_search(name).is_err());
    let names: SmallVec<_> = names.of_facets[facet].iter().copied().filter(is_new).collect();
    let is_written = match sides.len() {
        0 => false,
        1 => true,
        _ => own_parts.len() > 1 || !names.is_empty(),
    };
    is_written.then_some(FacetKey { is_interface: sides.len() > 1, parts: own_parts, names })
}

impl FacetKey {
    /// As in `boundary:plate:hole` or `interface:copper|steel`.
    fn text(&self, parts: &ElementParts, names: &InputNames) -> String {
        let kind = if self.is_interface { "interface" } else { "boundary" };
        let mut words = vec![kind.to_owned(), joined(self.parts.iter().map(|&part| &parts.texts[part]), "|")];
        if !self.names.is_empty() {
            words.push(names.text(&self.names));
        }
        joined(words, ":")
    }
}
