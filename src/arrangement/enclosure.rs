//! Finds what linework or open surfaces enclose, by arranging them alone.
//!
//! The facets may have any direction. A cell is inside if an odd number of connected components surround it, so the
//! rooms of a plan are all inside and a detached outline within a room is a hole. The result is the oriented boundary
//! of the inside cells, which is a closed chain, together with the walls between them.

use super::space::Outcome;
use super::{
    CellId, Dangling, Extract, Extraction, FacetId, Loss, Region, RegionId, Rule, Scene, Warning, each_atom_a_cell,
    subdivide,
};
use crate::base::{Budget, Code, DisjointSets, Error, Lists, NONE, Result};
use crate::complex::measures::area_vector;
use crate::complex::{Cells, Complex, Signed};
use crate::geometry::vector::{length, sub};
use rustc_hash::FxHashSet;

/// The facets of one region, cut and oriented.
pub struct Enclosure {
    /// Its `bounded` is 0 for a facet of the boundary and `NONE` for an inner wall.
    pub scene: Scene,
    /// Per facet, the facets of the original scene that it lies on.
    pub sources: Lists<FacetId>,
    /// The facets that enclose nothing. Their `place` is at an opening.
    pub dropped: Dangling,
    /// For a [`EnclosureRole::Member`], the facets that only dangle, sorted. They are not among the `dropped`.
    pub spare: Vec<FacetId>,
    /// The first warning that arranging the facets gave.
    pub warning: Option<Warning>,
}

/// How the facets that are arranged relate to their region.
#[derive(Clone, Copy)]
pub enum EnclosureRole<'a> {
    /// They are all its facets.
    Whole,
    /// They are one or more members of an assembly. Their siblings may use the facets that enclose nothing here.
    Member,
    /// They are all the members, arranged together for the sake of these sorted spare facets: a door may close against
    /// the walls of a room. Only the cells that the spare facets bound count, so that members standing in a circle do
    /// not fill it.
    Remainder(&'a [FacetId]),
}

pub fn enclosure(
    scene: &Scene,
    facets: &[FacetId],
    role: EnclosureRole,
    tolerance: f64,
    budget: &Budget,
) -> Result<Enclosure> {
    let mut alone = Scene { is_intermediate: true, ..scene.excerpt(facets) };
    let Outcome::Cut(mut subdivision) = subdivide(&alone, tolerance, budget)? else {
        return Err(Error::new(Code::Internal, "a scene without regions had an open one"));
    };
    let mut inside_by_winding = None;
    // Together the members may be a closed surface after all, and then their winding numbers decide what is inside.
    // With a single cell, both readings agree.
    if matches!(role, EnclosureRole::Member)
        && scene.points.dimension == 3
        && each_atom_a_cell(&*subdivision).cell_count > 1
    {
        alone.regions.push(Region::new(Rule::Surface));
        alone.bounded.fill(RegionId(0));
        if let Outcome::Cut(closed) = subdivide(&alone, tolerance, budget)? {
            inside_by_winding = Some(closed.regions().held().split_off(1));
            subdivision = closed;
        }
    }
    let cells = each_atom_a_cell(&*subdivision);
    let extraction = Extraction { keep_dangling: true, with_sources: true, ..Extraction::of(&cells) };
    let Extract { complex, sources, drift } = subdivision.extract(&extraction, budget)?;
    let sources = sources.map(|&source| facets[source]);
    let sides = sides(&complex.cells);
    let mut inside = inside_by_winding.unwrap_or_else(|| inside_cells(&complex.cells, &sides));
    let mut is_kept_dangling = vec![false; sides.len()];
    for &[cell, facet] in &complex.cells.dangling {
        is_kept_dangling[facet as usize] = scene.keep_dangling && cell != NONE && inside[cell as usize];
    }

    let dangles = |facet: usize| sides[facet][0] == sides[facet][1] && !is_kept_dangling[facet];
    let lies_on =
        |facet: usize, spare: &[FacetId]| sources[facet].iter().all(|source| spare.binary_search(source).is_ok());
    let mut spare = Vec::new();
    match role {
        EnclosureRole::Whole => {}
        EnclosureRole::Member => {
            let used: FxHashSet<_> =
                (0..sides.len()).filter(|&facet| !dangles(facet)).flat_map(|facet| &sources[facet]).collect();
            spare.extend(facets.iter().filter(|facet| !used.contains(facet)));
        }
        EnclosureRole::Remainder(spare) => {
            let enclosed = std::mem::replace(&mut inside, vec![false; extraction.cell_count]);
            let beside = (0..sides.len()).filter(|&facet| lies_on(facet, spare)).flat_map(|facet| sides[facet]);
            beside.filter(|&cell| cell != CellId::NONE).for_each(|cell| inside[cell] = enclosed[cell]);
        }
    }
    let is_inside = |cell: CellId| cell != CellId::NONE && inside[cell];

    let is_dropped = |facet: usize| dangles(facet) && (spare.is_empty() || !lies_on(facet, &spare));
    let mut dropped = Dangling::default();
    if let Some(place) = opening(&complex, sides.len(), is_dropped) {
        dropped.loss = Loss { place, ..Loss::none(complex.cells.dimension - 1) };
        for facet in (0..sides.len()).filter(|&facet| is_dropped(facet)) {
            budget.tick(facet)?;
            dropped.loss.count += 1;
            dropped.loss.measure += facet_measure(&complex, facet);
            dropped.sources.extend(sources[facet].first());
        }
    }
    let mut kept = Scene::default();
    let mut kept_sources = Lists::default();
    for (facet, &[behind, ahead]) in (0..).zip(&sides) {
        budget.tick(facet as usize)?;
        if is_inside(behind) || is_inside(ahead) || is_kept_dangling[facet as usize] {
            kept.push_facet(&complex.cells, Signed::new(facet, is_inside(behind)));
            kept.bounded.push(if is_inside(behind) == is_inside(ahead) { RegionId::NONE } else { RegionId(0) });
            kept_sources.push(sources[facet as usize].iter().copied());
        }
    }
    kept.points = complex.points;
    kept.drift = drift;
    Ok(Enclosure {
        scene: kept,
        sources: kept_sources,
        dropped,
        spare,
        warning: subdivision.warnings().first().cloned(),
    })
}

/// Per facet, the cell that it bounds forwards and the one that it bounds backwards, or `NONE`.
pub(super) fn sides(cells: &Cells) -> Vec<[CellId; 2]> {
    let mut sides = vec![[CellId::NONE; 2]; cells.count(cells.dimension - 1)];
    for cell in 0..cells.count(cells.dimension) {
        let boundary = if cells.dimension == 2 { cells.faces.items_of(cell) } else { &cells.solids[0][cell] };
        boundary.iter().for_each(|facet| sides.as_flattened_mut()[facet.0 as usize] = CellId::new(cell));
    }
    sides
}

fn corners(cells: &Cells, facet: usize) -> impl Iterator<Item = u32> {
    let (ends, edges): (&[u32], &[Signed]) =
        if cells.dimension == 2 { (&cells.edges[facet], &[]) } else { (&[], cells.faces.items_of(facet)) };
    ends.iter().copied().chain(edges.iter().map(|&edge| cells.tail(edge)))
}

fn facet_measure(Complex { points, cells }: &Complex, facet: usize) -> f64 {
    if cells.dimension == 2 {
        let [from, to] = cells.edges[facet].map(|end| points.as_arrays::<2>()[end as usize]);
        return length(sub(to, from));
    }
    let loops: Lists<u32> = cells.faces.loops_of(facet).map(|ring| ring.iter().map(|&edge| cells.tail(edge))).collect();
    length(area_vector(loops.iter(), points.as_arrays()))
}

/// Per cell, whether an odd number of components lie round it. Dangling facets connect nothing.
fn inside_cells(cells: &Cells, sides: &[[CellId; 2]]) -> Vec<bool> {
    let walls = || sides.iter().enumerate().filter(|(_, [behind, ahead])| behind != ahead);
    let mut components = DisjointSets::new(cells.vertex_count);
    for (facet, _) in walls() {
        corners(cells, facet).reduce(|first, corner| {
            components.union(first, corner);
            first
        });
    }
    let components = components.into_roots();
    // The cells, the outside and the components are the nodes of a tree. Each component is a child of the cell round
    // it, and the parent of the cells that it bounds. So a cell within k components is at depth 2k.
    let outside = cells.count(cells.dimension) as u32;
    let mut links = Vec::with_capacity(4 * sides.len());
    for (facet, sides) in walls() {
        for component in corners(cells, facet).take(1).map(|corner| outside + 1 + components[corner as usize]) {
            links.extend(
                sides.iter().flat_map(|&cell| [(cell.0.min(outside), component), (component, cell.0.min(outside))]),
            );
        }
    }
    let links = Lists::grouped(outside as usize + 1 + cells.vertex_count, links.into_iter());
    let mut depths = vec![NONE; links.len()];
    depths[outside as usize] = 0;
    let mut pending = vec![outside as usize];
    while let Some(node) = pending.pop() {
        for &next in &links[node] {
            if depths[next as usize] == NONE {
                depths[next as usize] = depths[node] + 1;
                pending.push(next as usize);
            }
        }
    }
    depths[..outside as usize].iter().map(|depth| depth % 4 == 2).collect()
}

/// A point at which the `dropped` facets are open: a loose end, or the middle of an edge that has one face. Failing
/// that, it is any point of their border. `None` if nothing is dropped.
fn opening(complex: &Complex, facet_count: usize, dropped: impl Fn(usize) -> bool) -> Option<Vec<f64>> {
    let Complex { points, cells } = complex;
    let ridges = |facet: usize| -> smallvec::SmallVec<[usize; 8]> {
        match cells.dimension {
            2 => cells.edges[facet].iter().map(|&end| end as usize).collect(),
            _ => cells.faces.items_of(facet).iter().map(|edge| edge.cell()).collect(),
        }
    };
    let mut dangling = (0..facet_count).filter(|&facet| dropped(facet)).peekable();
    dangling.peek()?;
    let mut uses = vec![0u32; cells.count(cells.dimension - 2)];
    (0..facet_count).flat_map(ridges).for_each(|ridge| uses[ridge] += 1);
    let ridge = dangling.flat_map(ridges).min_by_key(|&ridge| uses[ridge])?;
    let [from, to] = if cells.dimension == 2 { [ridge; 2] } else { cells.edges[ridge].map(|end| end as usize) };
    Some(points.get(from).iter().zip(points.get(to)).map(|(a, b)| a.midpoint(*b)).collect())
}
