//! Every facet of a subdivision, with the atom on each side.
//!
//! `split` and `facets` answer with edges in the plane, or faces in space. They choose those from this table.

use super::enclosure::sides;
use super::{
    AtomId, CellId, Dangling, Extract, Extraction, FacetId, Loss, OUTSIDE, RegionId, Scene, Subdivision, arrange,
    each_atom_a_cell,
};
use crate::base::index::indexed;
use crate::base::{Budget, Lists, Result};
use crate::complex::{Complex, Mesh, Signed, reverse_ring};
use crate::geometry::Point;
use crate::geometry::vector::{major_axis, sub};

pub struct FacetTable {
    /// The facets, numbered as in the complex that has each atom for a cell and keeps the dangling facets.
    pub facets: Scene,
    /// Per facet, the atom that it bounds forwards and the one that it bounds backwards. For a dangling facet, both are
    /// the atom in which it lies.
    pub sides: Vec<[AtomId; 2]>,
    /// Per facet, the facets of the arranged scene that it lies on.
    pub sources: Lists<FacetId>,
}

impl FacetTable {
    pub fn new(subdivision: &dyn Subdivision, simplify: bool, budget: &Budget) -> Result<Self> {
        let atoms = each_atom_a_cell(subdivision);
        let extraction = Extraction { keep_dangling: true, simplify, with_sources: true, ..Extraction::of(&atoms) };
        let Extract { complex: Complex { points, cells }, sources, drift } =
            subdivision.extract(&extraction, budget)?;
        let mut sides = sides(&cells);
        for &[cell, facet] in &cells.dangling {
            sides[facet as usize] = [CellId(cell); 2];
        }
        let atom_of = |cell: CellId| if cell == CellId::NONE { OUTSIDE } else { AtomId(cell.0 + 1) };
        let sides: Vec<_> = sides.into_iter().map(|cells| cells.map(atom_of)).collect();
        let mut facets = Scene { points, drift, bounded: vec![RegionId::NONE; sides.len()], ..Scene::default() };
        for facet in 0..sides.len() {
            budget.tick(facet)?;
            facets.push_facet(&cells, Signed::new(facet as u32, true));
        }
        Ok(Self { facets, sides, sources })
    }

    /// Gives a facet the direction of a `source` that it lies on in the arranged `scene`.
    pub fn along(&self, facet: FacetId, scene: &Scene, source: FacetId) -> Signed {
        let (own, other) = (direction(&self.facets, facet), direction(scene, source));
        let axis = major_axis(other);
        facet.directed((own[axis] > 0.0) == (other[axis] > 0.0))
    }

    /// Tallies the dangling facets whose sources are `chosen`.
    pub fn dangling(&self, chosen: impl Fn(&[FacetId]) -> bool) -> Dangling {
        let facets = &self.facets;
        let mut found = Dangling { loss: Loss::none(facets.points.dimension - 1), sources: Vec::new() };
        for ((facet, [behind, ahead]), sources) in indexed(&self.sides).zip(self.sources.iter()) {
            if behind == ahead && chosen(sources) {
                found.loss.add(facets.facet_measure(facet), facets.points.get(facets.corners(facet)[0] as usize));
                found.sources.extend(sources.first());
            }
        }
        found
    }

    /// The complex whose top cells are the `chain`, and per top cell the facets of this table that it is made of.
    pub fn complex_of(&self, chain: &[Signed], budget: &Budget) -> Result<(Complex, Lists<FacetId>)> {
        let Scene { points, segments, faces, .. } = self.scene_of(chain);
        let mut cells =
            Mesh { vertex_count: points.len(), edges: segments, faces, solids: Vec::new() }.into_cells(budget)?;
        cells.dimension = points.dimension - 1;
        Ok((Complex { points, cells }, chain.iter().map(|&facet| [FacetId::of(facet)]).collect()))
    }

    /// As [`Self::complex_of`], with coplanar faces and collinear edges merged. The chain is arranged alone for that,
    /// because in the whole arrangement the facets that meet it would keep its pieces from merging.
    pub fn simplified(&self, chain: &[Signed], tolerance: f64, budget: &Budget) -> Result<(Complex, Lists<FacetId>)> {
        if chain.is_empty() {
            return self.complex_of(chain, budget);
        }
        let scene = self.scene_of(chain);
        let merged = Self::new(&*arrange(&scene, tolerance, budget)?, true, budget)?;
        let directed = |(facet, sources): (FacetId, &[FacetId])| {
            sources.first().map_or(facet.directed(true), |&source| merged.along(facet, &scene, source))
        };
        let whole: Vec<_> = indexed(merged.sources.iter()).map(directed).collect();
        Ok((merged.complex_of(&whole, budget)?.0, merged.sources.map(|&source| FacetId::of(chain[source]))))
    }

    fn scene_of(&self, chain: &[Signed]) -> Scene {
        let mut scene = self.facets.excerpt(&Vec::from_iter(chain.iter().map(|&facet| FacetId::of(facet))));
        for position in (0..chain.len()).filter(|&position| !chain[position].is_forward()) {
            if scene.faces.is_empty() {
                scene.segments[position].reverse();
            } else {
                scene.faces.loop_range(position).for_each(|ring| reverse_ring(&mut scene.faces.loops[ring]));
            }
        }
        scene
    }
}

/// The direction of a segment, or the normal of a face.
fn direction(scene: &Scene, facet: FacetId) -> Point {
    if scene.faces.is_empty() {
        let [from, to] = scene.segments[facet];
        sub(scene.point(to), scene.point(from))
    } else {
        scene.area_vector(facet)
    }
}
