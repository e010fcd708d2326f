//! Reports the operands that have facets which enclose nothing.

use super::enclosure::Enclosure;
use super::{FacetId, GapSearch, Loss, RegionId, Scene, Warning};
use crate::base::{Budget, Code, Error, Lists, Result};

/// One warning for each operand that lost a part. It is an error if nothing is left, or in space if most of the
/// surface is lost: a scan with a hole in it must not pass for the one fragment of it that is closed.
///
/// The `enclosures` are in the order of their regions, and the `resolved` scene has their boundaries.
pub fn judge_openings(
    scene: &Scene,
    resolved: &Scene,
    enclosures: &[(RegionId, Enclosure)],
    tolerance: f64,
    unit: f64,
    budget: &Budget,
) -> Result<Vec<Warning>> {
    let operand_of = |region: RegionId| scene.regions[region].operand;
    let open: Vec<_> = enclosures.iter().filter(|(_, part)| !part.dropped.loss.is_empty()).collect();
    if open.is_empty() {
        return Ok(Vec::new());
    }
    let (given, kept) = (facets_by_operand(scene), facets_by_operand(resolved));
    let mut warnings = Vec::new();
    for parts in open.chunk_by(|a, b| operand_of(a.0) == operand_of(b.0)) {
        budget.check()?;
        let operand = operand_of(parts[0].0);
        let (mut loss, mut suspects) = (Loss::default(), Vec::new());
        for (_, Enclosure { dropped, .. }) in parts {
            loss.join(&dropped.loss);
            suspects.extend(&dropped.sources);
        }
        let search = GapSearch { scene, facets: &given[operand], tolerance, thinnest: f64::INFINITY, budget };
        let advice = search.at_ends_of(suspects)?.map(|gaps| gaps.scaled(unit).advice());
        let (name, lost) = (scene.operand_names.get(operand.index()), loss.scaled(unit).describe());
        let repair = repair_advice(scene);

        let is_mostly_lost = || loss.measure > kept[operand].iter().map(|&face| resolved.facet_measure(face)).sum();
        if kept[operand].is_empty() || (scene.points.dimension == 3 && is_mostly_lost()) {
            let fault =
                if kept[operand].is_empty() { "and encloses nothing" } else { "and most of it encloses nothing" };
            let otherwise =
                if repair.is_empty() { "close the gap or raise `tolerance`" } else { "`tolerance` closes cracks" };
            let advice = advice.as_deref().unwrap_or(otherwise);
            let detail = format!("the model is open at {:?} {fault}; {repair}{advice}", loss.place);
            let error = Error::new(Code::OpenBoundary, detail).at_point(&loss.place);
            return Err(if let Some(name) = name { error.in_operand(name) } else { error });
        }
        let subject = name.map_or(String::new(), |name| format!("operand {name:?}: "));
        let advice = advice.map_or(String::new(), |advice| advice + "; ");
        let keep = if scene.keep_dangling {
            "they lie outside the region, so only an arrangement keeps them"
        } else {
            "`dangling=keep` keeps those inside the region"
        };
        let text = format!("{subject}parts that enclose nothing were dropped: {lost}; {advice}{repair}{keep}");
        warnings.push(Warning::new(text, &[], ""));
    }
    Ok(warnings)
}

/// A clause with its semicolon, or nothing in the plane.
pub fn repair_advice(scene: &Scene) -> &'static str {
    if scene.points.dimension == 3 { "`repair=true` closes the holes of a surface that is nearly closed; " } else { "" }
}

/// The facets that bound a region of each operand.
fn facets_by_operand(scene: &Scene) -> Lists<FacetId> {
    let count = scene.regions.iter().map(|region| region.operand.index() + 1).max().unwrap_or(0);
    let bounding = scene.facets_with_regions().filter(|&(region, _)| region != RegionId::NONE);
    Lists::grouped(count, bounding.map(|(region, facet)| (scene.regions[region].operand, facet)))
}
