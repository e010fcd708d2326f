//! Arranges a scene in which some regions are given only by what they enclose.
//!
//! Linework and open surfaces have no winding number. So `enclosure` first arranges the facets of each such region
//! alone, and they are replaced by the oriented boundary of what they enclose. The result is the resolved scene, in
//! which every region is a closed chain. It is subdivided as usual, and sources are traced back to the original facets.

use super::enclosure::{Enclosure, EnclosureRole, enclosure};
use super::openings::judge_openings;
use super::pooling::pooled_enclosures;
use super::space::Outcome;
use super::{
    AtomId, Dangling, Extract, Extraction, FacetId, RegionId, RegionMembership, Rule, Scene, Subdivision, Warning,
    subdivide, traced_back,
};
use crate::base::{Budget, Lists, Result};
use rayon::prelude::*;

/// Replaces the facets of each `enclosed` region by the oriented boundary of what they enclose, and subdivides.
/// `unit` is the true size of a length of 1 in the scene, for messages.
pub fn subdivide_resolved(
    scene: &Scene,
    enclosed: &[bool],
    tolerance: f64,
    unit: f64,
    budget: &Budget,
) -> Result<Outcome> {
    let is_enclosed = |region: RegionId| region != RegionId::NONE && enclosed[region];
    let owners = scene.facets_with_regions();
    let facets = Lists::grouped(enclosed.len(), owners.clone().filter(|&(region, _)| is_enclosed(region)));
    let regions: Vec<_> = RegionId::range(0..enclosed.len()).filter(|&region| !facets[region].is_empty()).collect();
    let enclose = |&region: &RegionId| {
        let first = scene.open_members.partition_point(|member| member.region < region);
        let end = scene.open_members.partition_point(|member| member.region <= region);
        let found = match &scene.open_members[first..end] {
            [] => vec![enclosure(scene, &facets[region], EnclosureRole::Whole, tolerance, budget)?],
            members => pooled_enclosures(scene, members, tolerance, budget)?,
        };
        Ok(found.into_iter().map(move |enclosure| (region, enclosure)))
    };
    let enclosures = regions.par_iter().map(enclose).collect::<Result<Vec<_>>>()?;
    let enclosures: Vec<_> = enclosures.into_iter().flatten().collect();

    let points = scene.points.clone();
    let regions = scene.regions.clone();
    let Scene { is_intermediate, may_merge_faces, .. } = *scene;
    let mut resolved =
        Scene { points, regions, drift: scene.drift.clone(), is_intermediate, may_merge_faces, ..Scene::default() };
    resolved.tile.clone_from(&scene.tile);
    let mut sources = Lists::default();
    for (region, facet) in owners.filter(|&(region, _)| !is_enclosed(region)) {
        resolved.copy_facet(scene, facet, |vertex| vertex);
        resolved.bounded.push(region);
        sources.push([facet]);
    }
    for (region, Enclosure { scene: boundary, sources: boundary_sources, .. }) in &enclosures {
        let shift = resolved.append_points(&boundary.points, &boundary.drift);
        boundary.facet_ids().for_each(|facet| resolved.copy_facet(boundary, facet, |vertex| vertex + shift));
        resolved.bounded.extend(boundary.bounded.iter().map(|&own| if own == RegionId::NONE { own } else { *region }));
        sources.append(boundary_sources);
    }
    let flagged = resolved.regions.iter_mut().zip(enclosed).filter(|(_, enclosed)| **enclosed);
    flagged.for_each(|(region, _)| region.rule = Rule::NonZero);

    let mut warnings = judge_openings(scene, &resolved, &enclosures, tolerance, unit, budget)?;
    warnings.extend(enclosures.iter().find_map(|(_, enclosure)| enclosure.warning.clone()));
    Ok(match subdivide(&resolved, tolerance, budget)? {
        Outcome::Cut(inner) => {
            warnings.extend_from_slice(inner.warnings());
            warnings.dedup();
            Outcome::Cut(Box::new(ResolvedSubdivision { inner, sources, warnings }))
        }
        Outcome::Open(regions) => Outcome::Open(regions),
    })
}

/// The subdivision of a resolved scene, which answers in terms of the original one.
struct ResolvedSubdivision {
    inner: Box<dyn Subdivision>,
    /// Per facet of the resolved scene, the original facets.
    sources: Lists<FacetId>,
    warnings: Vec<Warning>,
}

impl Subdivision for ResolvedSubdivision {
    fn regions(&self) -> &RegionMembership {
        self.inner.regions()
    }

    fn walls(&self) -> &[[AtomId; 2]] {
        self.inner.walls()
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn dangling(&self, budget: &Budget) -> Result<Dangling> {
        let Dangling { loss, sources } = self.inner.dangling(budget)?;
        let originals = sources.iter().filter_map(|&resolved| self.sources[resolved].first());
        Ok(Dangling { loss, sources: originals.copied().collect() })
    }

    fn extract(&self, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
        let extract = self.inner.extract(extraction, budget)?;
        Ok(Extract { sources: traced_back(&extract.sources, &self.sources, budget)?, ..extract })
    }
}
