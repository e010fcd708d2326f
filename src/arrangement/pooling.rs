//! Finds what the open members of an assembly enclose.
//!
//! Each member is first arranged alone. Its facets that enclose nothing are pooled with those of its nearest siblings
//! and arranged again, and so on up the tree of assemblies. What is still spare at the top is tried against all the
//! facets.

use super::enclosure::{Enclosure, EnclosureRole, enclosure};
use super::scene::OpenMember;
use super::{Dangling, FacetId, Scene};
use crate::base::{Budget, Result};
use rayon::prelude::*;

/// Facets that have enclosed nothing so far.
struct FacetPool {
    facets: Vec<FacetId>,
    /// The distance from the pool before, as in [`OpenMember`].
    distance: u32,
    /// These facets have already been arranged together.
    tried: bool,
}

/// Each enclosure has a positive winding number inside, so together they wind round their union.
pub fn pooled_enclosures(
    scene: &Scene,
    members: &[OpenMember],
    tolerance: f64,
    budget: &Budget,
) -> Result<Vec<Enclosure>> {
    let pool = |member: &OpenMember| FacetPool {
        facets: FacetId::range(member.facets.clone()).collect(),
        distance: member.distance,
        tried: false,
    };
    let mut pools: Vec<_> = members.iter().map(pool).collect();
    let mut found = Vec::new();
    // Enclosing anything takes three segments or two bent faces. Members with fewer are common, and are skipped.
    let fewest = if scene.points.dimension == 2 { 3 } else { 2 };
    loop {
        let enclose = |pool: &mut FacetPool| {
            let mut enclosed = enclosure(scene, &pool.facets, EnclosureRole::Member, tolerance, budget)?;
            pool.facets = std::mem::take(&mut enclosed.spare);
            pool.tried = true;
            Ok(enclosed)
        };
        let untried = pools.par_iter_mut().filter(|pool| !pool.tried && pool.facets.len() >= fewest);
        found.extend(untried.map(enclose).collect::<Result<Vec<_>>>()?);
        let Some(nearest) = pools.iter().skip(1).map(|pool| pool.distance).min() else { break };
        pools = joined(pools, nearest);
    }
    if let Some(FacetPool { facets: spare, .. }) = pools.first().filter(|pool| !pool.facets.is_empty()) {
        let all: Vec<_> = members.iter().flat_map(|member| FacetId::range(member.facets.clone())).collect();
        // What seemed open may close now. Whatever stays open is reported by this last enclosure.
        found.iter_mut().for_each(|enclosed| enclosed.dropped = Dangling::default());
        found.push(enclosure(scene, &all, EnclosureRole::Remainder(spare), tolerance, budget)?);
    }
    Ok(found)
}

/// Joins each pool to the one before if it is within the `distance`.
fn joined(pools: Vec<FacetPool>, distance: u32) -> Vec<FacetPool> {
    let mut joined: Vec<FacetPool> = Vec::new();
    for pool in pools {
        match joined.last_mut().filter(|_| pool.distance <= distance) {
            None => joined.push(pool),
            Some(_) if pool.facets.is_empty() => {}
            Some(last) => {
                last.tried = last.facets.is_empty() && pool.tried;
                last.facets.extend(pool.facets);
            }
        }
    }
    joined
}
