//! The facets of an overlay, for the expressions that call `split` or `facets`.

use super::losses::ArrangedScene;
use crate::arrangement::{FacetId, FacetTable, GapSearch, OperandId};
use crate::base::index::indexed;
use crate::base::{Lists, Result};
use crate::boolean::ArrangedFacets;

pub struct Cutters {
    pub table: FacetTable,
    /// Per facet of the scene, the operand whose own facets it was entered for, or `NONE` if it is there for a region.
    pub owners: Vec<OperandId>,
}

impl Cutters {
    /// The facets as expressions see them.
    pub fn facets(&self, ArrangedScene { scene, budget, .. }: &ArrangedScene) -> Result<ArrangedFacets> {
        let mut own = Vec::new();
        for (facet, sources) in indexed::<FacetId, _>(self.table.sources.iter()) {
            budget.tick(facet.index())?;
            // The facets of one operand follow each other, and its first gives the direction.
            for sources in sources.chunk_by(|&a, &b| self.owners[a] == self.owners[b]) {
                let operand = self.owners[sources[0]];
                if operand != OperandId::NONE {
                    budget.check_if_heavy(scene.corners(sources[0]).len())?;
                    own.push((operand, self.table.along(facet, scene, sources[0])));
                }
            }
        }
        let of_operand = Lists::grouped(scene.operand_names.len(), own.into_iter());
        Ok(ArrangedFacets { sides: self.table.sides.clone(), of_operand })
    }

    fn has_cutter(&self, sources: &[FacetId]) -> bool {
        sources.iter().any(|&source| self.owners[source] != OperandId::NONE)
    }

    /// A warning about the dangling facets that come from regions alone. A cutter is expected to dangle.
    pub fn dropped(&self, arranged: &ArrangedScene) -> Result<Option<String>> {
        let dangling = self.table.dangling(|sources| !self.has_cutter(sources));
        if dangling.loss.is_empty() { Ok(None) } else { arranged.dropped(dangling) }
    }

    /// A warning about cutters that stop just short of something, and were surely meant to reach it.
    pub fn near_misses(
        &self,
        &ArrangedScene { scene, tolerance, budget, .. }: &ArrangedScene,
    ) -> Result<Option<String>> {
        let suspects = self.table.dangling(|sources| self.has_cutter(sources)).sources;
        let suspects = suspects.into_iter().filter(|&source| self.owners[source] != OperandId::NONE).collect();
        let facets: Vec<_> = scene.facet_ids().collect();
        let search = GapSearch { scene, facets: &facets, tolerance, thinnest: f64::INFINITY, budget };
        let gaps = search.at_ends_of(suspects)?.filter(|gaps| gaps.stand_out);
        Ok(gaps.map(|gaps| format!("a cutter stops just short, and cuts nothing off there; {}", gaps.advice())))
    }
}
