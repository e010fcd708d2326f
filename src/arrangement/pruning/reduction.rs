//! Merges the items of an operand class where they overlap heavily. An item is a polygon, or any other single region.
//!
//! The method is a cascaded union or intersection. Items are sorted along a Morton curve, each few neighbours are
//! replaced by the boundary of their result, and this repeats level by level. Each merge is an arrangement of its own,
//! which hands its drift on to the next, so the bound holds for all of them together.

use super::{OperandClass, Pruned, Pruning};
use crate::arrangement::bound::{LEFT_APART, snapping_limit};
use crate::arrangement::space::Outcome;
use crate::arrangement::{
    Extract, Extraction, FacetId, Region, RegionId, Rule, Scene, Warning, connected_pieces, subdivide,
};
use crate::base::batches::each_job;
use crate::base::index::indexed;
use crate::base::{Budget, Lists, Result};
use crate::geometry::axes::{UPRIGHT, along, axes_of};
use crate::geometry::{Bounds, morton_keys};
use rayon::prelude::*;
use std::ops::Range;

/// So many neighbours are judged together.
const BLOCK: usize = 16;
/// Merging pays where the centre of an item is, on average, in this many boxes of its block. The first number is for
/// the plane, and the second for space, where an arrangement grows faster with its items.
const LEAST_OVERLAP: [f64; 2] = [4.5, 2.5];
/// So many items are merged at once, in the plane and in space.
const GROUP: [usize; 2] = [8, 4];
/// In space, a group is tangled if its result keeps at most this share of its boundary, in over this many times as many
/// faces. Then every three items meet all over, and later levels are cheaper if they merge only two at once.
const TANGLED_BOUNDARY: f64 = 0.4;
const TANGLED_GROWTH: f64 = 1.5;
/// A result that keeps more than this share of the boundary of its group is not worth merging again.
const MOST_BOUNDARY_KEPT: f64 = 0.9;
/// Merges may spend this share of what snapping is allowed, so that the last arrangement can still close gaps.
const MOST_DRIFT: f64 = 0.7;

/// An item of the scene that may be merged with others of its class.
#[derive(Clone)]
struct MergeItem {
    regions: Range<usize>,
    class: OperandClass,
    bounds: Bounds<3>,
}

/// The union or the intersection of a group.
struct MergedGroup {
    boundary: Scene,
    sources: Lists<FacetId>,
    warnings: Vec<Warning>,
    is_worth_another: bool,
    is_tangled: bool,
}

pub fn reduce(pruned: &mut Pruned, pruning: &Pruning, tolerance: f64, budget: &Budget) -> Result<()> {
    let mut items = mergeable_items(&pruned.scene, &pruning.classes);
    let mut group_size = GROUP[pruned.scene.points.dimension - 2];
    while items.len() > group_size {
        let scene = &pruned.scene;
        let facets = scene.facets_by_region();
        let facets_of = |item: &MergeItem| item.regions.clone().flat_map(|region| &facets[region]).copied();
        items.retain(|item| facets_of(item).next().is_some());
        items.par_iter_mut().filter(|item| item.bounds == Bounds::EMPTY).for_each(|item| {
            item.bounds = facets_of(item).fold(Bounds::EMPTY, |all, facet| all.union(&scene.facet_bounds(facet)));
        });
        let groups = overlapping_groups(&items, group_size, scene, &facets);
        if groups.is_empty() {
            break;
        }
        let merger = Merger { scene, facets: &facets, pruning, tolerance, budget };
        let merge = |group: &Vec<MergeItem>| budget.check().and_then(|()| merger.merge(group));
        let merged = each_job(groups.iter().collect(), merge).into_iter().collect::<Result<Vec<_>>>()?;

        // Items that were not merged have few neighbours or proved open. They wait for the final arrangement.
        items.clear();
        let mut is_merged = vec![false; facets.len()];
        let merged: Vec<_> = groups.iter().zip(merged).filter_map(|(group, merged)| Some((group, merged?))).collect();
        if 2 * merged.iter().filter(|(_, merged)| merged.is_tangled).count() > merged.len() {
            group_size = 2;
        }
        let regions = merged.iter().flat_map(|(group, _)| group.iter().flat_map(|item| item.regions.clone()));
        regions.for_each(|region| is_merged[region] = true);
        let rest: Vec<_> =
            (0..facets.len()).filter(|&region| !is_merged[region]).flat_map(|at| &facets[at]).copied().collect();
        let mut smaller = scene.excerpt(&rest);
        smaller.bounded = rest.iter().map(|&facet| scene.bounded[facet]).collect();
        let mut sources = Lists::uniform(1, rest);
        for (group, MergedGroup { boundary, sources: own_sources, warnings, is_worth_another, .. }) in merged {
            let target = group[0].regions.start;
            let shift = smaller.append_points(&boundary.points, &boundary.drift);
            boundary.facet_ids().for_each(|facet| smaller.copy_facet(&boundary, facet, |vertex| vertex + shift));
            smaller.bounded.resize(smaller.facet_count(), RegionId::new(target));
            sources.append(&own_sources);
            pruned.warnings.extend(warnings);
            pruned.assign_to_first(group);
            if is_worth_another {
                items.push(MergeItem { regions: target..target + 1, class: group[0].class, bounds: Bounds::EMPTY });
            }
        }
        pruned.replace(smaller, sources, pruning, budget)?;
    }
    // A representative may itself have been merged at a later level.
    for operand in 0..pruned.representatives.len() {
        while pruned.representatives[pruned.representatives[operand]] != pruned.representatives[operand] {
            pruned.representatives[operand] = pruned.representatives[pruned.representatives[operand]];
        }
    }
    Ok(())
}

impl Pruned {
    /// Makes the first region of a group the one that holds what the group was merged into.
    fn assign_to_first(&mut self, group: &[MergeItem]) {
        self.has_merged = true;
        let regions = &mut self.scene.regions;
        let target = regions[group[0].regions.start].operand;
        for item in group {
            regions[item.regions.clone()].iter_mut().for_each(|region| region.rule = Rule::NonZero);
            if item.class.intersects {
                self.representatives[regions[item.regions.start].operand] = target;
            }
        }
    }
}

/// The items that may be merged, with their bounds left empty. An operand is the union of its items. So if it has
/// several and its class intersects, they get a uniting class of their own.
fn mergeable_items(scene: &Scene, classes: &[OperandClass]) -> Vec<MergeItem> {
    let operand_of = |regions: &Range<usize>| scene.regions[regions.start].operand;
    let mut counts = vec![0u32; classes.len()];
    scene.items().for_each(|regions| counts[operand_of(&regions)] += 1);
    let first_free = classes.iter().map(|class| class.number + 1).max().unwrap_or(0);
    let item = |regions: Range<usize>| {
        let operand = operand_of(&regions);
        let class = match classes[operand] {
            OperandClass { intersects: true, .. } if counts[operand] > 1 => {
                OperandClass { number: first_free + operand.0, intersects: false }
            }
            class => class,
        };
        MergeItem { regions, class, bounds: Bounds::EMPTY }
    };
    scene.items().filter(|regions| scene.regions[regions.start].rule != Rule::Enclosed).map(item).collect()
}

/// The groups of neighbouring items that overlap enough to be worth merging. `facets` are those of each region.
fn overlapping_groups(
    items: &[MergeItem],
    group_size: usize,
    scene: &Scene,
    facets: &Lists<FacetId>,
) -> Vec<Vec<MergeItem>> {
    let dimension = scene.points.dimension;
    let keys = match dimension {
        2 => morton_keys(items.len(), |item| [0, 1].map(|axis| items[item].bounds.centre()[axis])),
        _ => morton_keys(items.len(), |item| items[item].bounds.centre()),
    };
    let mut ordered: Vec<_> = keys.iter().map(|&key| items[key as u32 as usize].clone()).collect();
    ordered.sort_by_key(|item| item.class);
    let overlaps_heavily = |block: &&[MergeItem]| {
        let centres = || block.iter().map(|item| item.bounds.centre());
        let in_box = |item: &MergeItem| {
            let bounds = item.bounds;
            centres().filter(move |&centre| bounds.overlaps(&Bounds::at(centre)))
        };
        let in_own_box = |item: &MergeItem| {
            let (axes, bounds) = oriented_box(scene, item.regions.clone().flat_map(|region| &facets[region]).copied());
            in_box(item).filter(|&centre| bounds.overlaps(&Bounds::at(along(&axes, centre)))).count()
        };
        // The axis-aligned boxes of rotated solids overlap even where the solids only touch. Then each oriented box
        // holds no centre but its own.
        let only_touch = || dimension == 3 && block.iter().all(|item| in_own_box(item) <= 1);
        let overlap = block.iter().flat_map(in_box).count() as f64 / block.len() as f64;
        overlap >= LEAST_OVERLAP[dimension - 2] && !only_touch()
    };
    let blocks: Vec<_> =
        ordered.chunk_by(|a, b| a.class == b.class).flat_map(|class| even_chunks(class, BLOCK)).collect();
    let overlapping: Vec<_> = blocks.into_par_iter().filter(overlaps_heavily).collect();
    overlapping.into_iter().flat_map(|block| even_chunks(block, group_size)).map(<[MergeItem]>::to_vec).collect()
}

/// Returns axes aligned with the first of some faces, and the box round all the faces in those axes.
fn oriented_box(scene: &Scene, faces: impl Iterator<Item = FacetId> + Clone) -> ([[f64; 3]; 3], Bounds<3>) {
    let first = faces.clone().next().and_then(|face| scene.corners(face).first_chunk::<3>());
    let axes = first.map_or(UPRIGHT, |corners| axes_of(corners.map(|corner| scene.point(corner))));
    let corners = faces.flat_map(|face| scene.corners(face));
    (axes, Bounds::of(corners.map(|&corner| along(&axes, scene.point(corner)))))
}

/// Divides a slice into chunks of nearly equal size, as few as can be with at most `most` elements in each. An odd
/// element joins a pair rather than stay alone.
fn even_chunks<T>(items: &[T], most: usize) -> impl Iterator<Item = &[T]> {
    let count = items.len().div_ceil(most).min(items.len() / 2).max(1);
    (0..count).map(move |chunk| &items[chunk * items.len() / count..(chunk + 1) * items.len() / count])
}

struct Merger<'a> {
    scene: &'a Scene,
    /// The facets of each region.
    facets: &'a Lists<FacetId>,
    pruning: &'a Pruning,
    tolerance: f64,
    budget: &'a Budget,
}

impl Merger<'_> {
    /// `None` if an item is open, or the result has drifted too far to be arranged again.
    fn merge(&self, group: &[MergeItem]) -> Result<Option<MergedGroup>> {
        let Self { scene, pruning, tolerance, budget, .. } = *self;
        let mut facets = Vec::new();
        let mut bounded = Vec::new();
        let mut regions = Vec::new();
        for (operand, item) in indexed(group) {
            for region in item.regions.clone() {
                facets.extend(&self.facets[region]);
                bounded.resize(facets.len(), RegionId::new(regions.len()));
                regions.push(Region { operand, rule: scene.regions[region].rule });
            }
        }
        let alone = Scene {
            bounded,
            regions,
            is_intermediate: true,
            is_merge: true,
            may_merge_faces: scene.may_merge_faces,
            ..scene.excerpt(&facets)
        };
        // In the plane, a gap can wait for the final arrangement. In space, each gap that is left would multiply the
        // pieces.
        let Outcome::Cut(subdivision) =
            subdivide(&alone, if scene.points.dimension == 2 { tolerance / 4.0 } else { tolerance }, budget)?
        else {
            return Ok(None);
        };
        let membership = subdivision.regions();
        let mut depths = vec![0; membership.atom_count()];
        RegionId::range(0..alone.regions.len())
            .flat_map(|region| membership.atoms_of(region))
            .for_each(|atom| depths[atom] += 1);
        let least = if group[0].class.intersects { group.len() } else { 1 };
        let pieces = connected_pieces(subdivision.walls(), depths.len(), |atom| depths[atom] >= least);
        // In the plane, simplifying saves too little to be worth its drift.
        let simplify = scene.may_merge_faces && scene.points.dimension == 3;
        let extraction = Extraction { simplify, with_sources: pruning.with_sources, ..Extraction::of(&pieces) };
        let Extract { complex, sources, drift } = subdivision.extract(&extraction, budget)?;
        let limit = MOST_DRIFT * snapping_limit(tolerance, alone.points.largest_coordinate());
        if drift.iter().any(|&drift| drift > limit) {
            return Ok(None);
        }
        let cells = &complex.cells;
        let mut boundary = Scene::default();
        let mut own_sources = Lists::default();
        for cell in 0..extraction.cell_count {
            let shell = if cells.dimension == 2 { cells.faces.items_of(cell) } else { cells.facets(3, cell) };
            for &facet in shell {
                boundary.push_facet(cells, facet);
                if pruning.with_sources {
                    own_sources.push(sources[facet.cell()].iter().map(|&source| facets[source]));
                }
            }
        }
        boundary.points = complex.points;
        boundary.drift = drift;
        // Whatever stays apart and is still on the boundary is found again by the final arrangement.
        let warnings = subdivision.warnings().iter().filter(|warning| !warning.says(LEFT_APART)).cloned().collect();
        let measure = |scene: &Scene| scene.facet_ids().map(|facet| scene.facet_measure(facet)).sum::<f64>();
        let (kept, whole) = (measure(&boundary), measure(&alone));
        let is_worth_another = kept <= MOST_BOUNDARY_KEPT * whole;
        let growth = boundary.facet_count() as f64 / alone.facet_count() as f64;
        let is_tangled = scene.points.dimension == 3 && kept <= TANGLED_BOUNDARY * whole && growth > TANGLED_GROWTH;
        Ok(Some(MergedGroup { boundary, sources: own_sources, warnings, is_worth_another, is_tangled }))
    }
}
