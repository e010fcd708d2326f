//! Divides the elements into parts, by the names of their `parents`.

use super::elements::{ElementFacetId, ElementId, Elements};
use super::names::{InputNames, NameId};
use crate::base::index::index_type;
use crate::base::{Budget, Components, Linker, Lists, Result};
use std::collections::BTreeMap;

/// More regions without a name than this are the cells of a grid or a mesh, and not materials.
const MOST_REGIONS: usize = 32;

index_type! {
    pub struct PartId;
}

/// The named parts in alphabetical order, and then the others.
pub struct ElementParts {
    pub of_elements: Vec<PartId>,
    /// For each part, the names of its parents in rising order.
    pub names: Lists<NameId>,
    /// For each part, what to call it.
    pub texts: Vec<String>,
}

impl ElementParts {
    /// `parents` are by element, and `sources` by facet.
    pub fn new(
        elements: &Elements,
        names: &InputNames,
        parents: &Lists<u32>,
        sources: &Lists<u32>,
        budget: &Budget,
    ) -> Result<Self> {
        let mut named = BTreeMap::new();
        let mut unnamed = Vec::new();
        for element in ElementId::range(0..elements.len()) {
            budget.tick(element.index() + 1)?;
            match &names.of_elements[element] {
                [] => unnamed.push(element),
                list => _ = named.insert(list, PartId::NONE),
            }
        }
        let mut parts = Self { of_elements: Vec::new(), names: Lists::default(), texts: Vec::new() };
        for (&list, part) in &mut named {
            *part = parts.add(list, names.text(list));
            budget.tick(part.index() + 1)?;
        }
        let part_of = |element: usize| named.get(&names.of_elements[element]).copied().unwrap_or(PartId::NONE);
        parts.of_elements = budget.map(elements.len(), part_of)?;
        if !unnamed.is_empty() {
            parts.add_unnamed(elements, &unnamed, &regions(elements, parents, sources, budget)?);
        }
        Ok(parts)
    }

    fn add(&mut self, names: &[NameId], text: String) -> PartId {
        self.names.push(names.iter().copied());
        self.texts.push(text);
        PartId::new(self.texts.len() - 1)
    }

    /// Makes a part of each region, or one of them all.
    fn add_unnamed(&mut self, elements: &Elements, unnamed: &[ElementId], regions: &Components) {
        let mut members = BTreeMap::<u32, Vec<ElementId>>::new();
        for &element in unnamed {
            members.entry(regions.of[element]).or_default().push(element);
            if members.len() > MOST_REGIONS {
                break;
            }
        }
        if members.len() == 1 || members.len() > MOST_REGIONS {
            let part = self.add(&[], "domain".to_owned());
            unnamed.iter().for_each(|&element| self.of_elements[element] = part);
            return;
        }
        let mut members: Vec<_> = members.into_values().collect();
        members.sort_by_cached_key(|region| {
            elements.box_order(region.iter().flat_map(|&element| &elements.corners[element]))
        });
        for (number, region) in (1..).zip(members) {
            let part = self.add(&[], format!("region{number}"));
            region.into_iter().for_each(|element| self.of_elements[element] = part);
        }
    }
}

/// The connected sets of elements that have the same parents and no wall of the input between them.
fn regions(elements: &Elements, parents: &Lists<u32>, sources: &Lists<u32>, budget: &Budget) -> Result<Components> {
    let linker = Linker::new(elements.len());
    budget.in_batches(elements.facet_count(), |batch| {
        for facet in ElementFacetId::range(batch) {
            if let [a, b] = *elements.at(facet)
                && sources[facet].is_empty()
                && parents[a] == parents[b]
            {
                linker.link(a.0, b.0);
            }
        }
        Ok(())
    })?;
    Ok(linker.into_components())
}
