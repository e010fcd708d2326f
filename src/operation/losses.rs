//! Warnings about what is left out when shapes are arranged.

use crate::arrangement::{
    AtomId, CellId, Dangling, Extraction, FacetId, GapSearch, Loss, RegionId, Rule, Scene, Subdivision,
    each_atom_a_cell, repair_advice,
};
use crate::base::{Budget, Lists, Remedy, Result};
use crate::complex::Complex;
use crate::geometry::Bounds;
use crate::geometry::vector::{length, sub};
use crate::model::{Purpose, Shape};

/// Warnings about the parts of a shape that never reach the arrangement. `coarse_tolerance` is set if the user chose
/// the tolerance: the default is too fine to be worth a search for what it flattens.
pub fn before_arranging(
    shape: &Shape,
    purpose: Purpose,
    is_operand: bool,
    coarse_tolerance: Option<f64>,
    budget: &Budget,
) -> Result<Vec<String>> {
    let in_space = shape.points.dimension == 3;
    // A drawing is filled when it is embedded or extruded, so in space these notes always hold.
    let mut warnings = if purpose.region || in_space { shape.filling_notes.clone() } else { Vec::new() };
    let mut warn = |loss: Loss, what: &str, advice: &str| {
        if !loss.is_empty() {
            warnings.push(format!("{what}: {}; {advice}", loss.describe()));
        }
    };
    let is_triangulation = purpose.region && !is_operand;
    let advice = if is_triangulation && !in_space {
        "`dangling=keep` keeps those in the region".into()
    } else {
        Remedy::EvaluateOnly.to_string()
    };
    warn(shape.lone_points(budget)?, "lone points were left out", &advice);
    if in_space {
        let advice = "give faces, or drop a coordinate with `embed`";
        warn(shape.loose_edges(1, budget)?, "edges do not cut space, and were left out", advice);
    }
    if is_operand {
        let advice = if purpose.inner_walls {
            "send them as an operand of their own to have what they enclose"
        } else {
            "`walls=all` cuts along them, and as an operand of their own they have what they enclose"
        };
        if in_space {
            warn(shape.loose_faces(budget)?, "faces that bound no solid are no part of the region", advice);
        } else {
            let what = "unfilled outlines and lines beside filled shapes are no part of the region";
            warn(shape.loose_edges(2, budget)?, what, advice);
        }
    }
    if let Some(tolerance) = coarse_tolerance.filter(|_| in_space) {
        // Solids that are used as a region are checked after arranging, by `collapsed_regions`.
        warnings.extend(collapsed(&shape.thin_shells(tolerance, !purpose.region, budget)?, "shape"));
    }
    Ok(warnings)
}

/// A scene and what became of it.
pub struct ArrangedScene<'a> {
    pub scene: &'a Scene,
    pub subdivision: &'a dyn Subdivision,
    pub tolerance: f64,
    pub budget: &'a Budget,
}

impl ArrangedScene<'_> {
    /// A warning about the facets that bound no cell, with a tolerance that closes their gaps if there is one.
    pub fn dropped(&self, dangling: Dangling) -> Result<Option<String>> {
        let Self { scene, subdivision, tolerance, budget } = *self;
        let is_empty = subdivision.regions().atom_count() == 1;
        if dangling.loss.is_empty() {
            return Ok((is_empty && scene.regions.is_empty()).then(|| self.all_collapsed()).flatten());
        }
        let facets: Vec<_> = scene.facet_ids().collect();
        let search = GapSearch { scene, facets: &facets, tolerance, thinnest: f64::INFINITY, budget };
        let advice = search.at_ends_of(dangling.sources)?.map_or(String::new(), |gaps| gaps.advice() + "; ");
        let lead = if is_empty { "nothing is enclosed, so all was" } else { "parts that bound no cell were" };
        let lost = dangling.loss.describe();
        let repair = repair_advice(scene);
        Ok(Some(format!("{lead} dropped: {lost}; {advice}{repair}`dangling=keep` keeps them")))
    }

    fn all_collapsed(&self) -> Option<String> {
        let scene = self.scene;
        let mut loss = Loss::none(scene.points.dimension - 1);
        for facet in scene.facet_ids() {
            loss.add(scene.facet_measure(facet), scene.points.get(scene.corners(facet)[0] as usize));
        }
        (!loss.is_empty()).then(|| format!("nothing is enclosed, since all has collapsed: {}", loss.describe()))
    }

    /// A warning about the closed outlines in the plane that are so small that they may weld into a point, and leave no edge.
    pub fn collapsed_rings(&self) -> Option<String> {
        let scene = self.scene;
        let mut loss = Loss::none(2);
        for ring in scene.rings() {
            let bounds = FacetId::range(ring.clone())
                .fold(Bounds::EMPTY, |all, segment| all.union(&scene.facet_bounds(segment)));
            if length(sub(bounds.max, bounds.min)) <= self.tolerance {
                loss.add(
                    scene.enclosed_and_boundary(FacetId::range(ring.clone())).0,
                    scene.points.get(scene.corners(FacetId::new(ring.start))[0] as usize),
                );
            }
        }
        collapsed(&loss, "outline")
    }

    /// A warning about the polygons and solids that are too thin to hold an atom.
    pub fn collapsed_regions(&self) -> Option<String> {
        let scene = self.scene;
        let ranges = self.subdivision.regions().ranges();
        // What linework and surfaces fail to enclose has a warning of its own.
        let is_empty = |region: RegionId| {
            ranges[region].is_empty()
                && !matches!(scene.regions[region].rule, Rule::Enclosed | Rule::Surface | Rule::Ring)
        };
        if !RegionId::range(0..scene.regions.len()).any(is_empty) {
            return None;
        }
        let owners = scene.facets_with_regions();
        let owners = owners.filter(|&(region, _)| region != RegionId::NONE && is_empty(region));
        let mut loss = Loss::none(scene.points.dimension);
        for facets in Lists::grouped(scene.regions.len(), owners).iter().filter(|facets| !facets.is_empty()) {
            let (measure, boundary) = scene.enclosed_and_boundary(facets.iter().copied());
            if measure <= 4.0 * self.tolerance * boundary {
                loss.add(measure, scene.points.get(scene.corners(facets[0])[0] as usize));
            }
        }
        collapsed(&loss, "shape")
    }

    /// A warning about the edges in the plane that have the region on neither side, which a triangulation leaves out.
    pub fn outside_the_region(&self) -> Result<Option<String>> {
        let held = self.subdivision.regions().held();
        let is_outside = |wall: &[AtomId; 2]| wall.iter().all(|&atom| !held[atom]);
        if !self.subdivision.walls().iter().any(is_outside) {
            return Ok(None);
        }
        let atoms = each_atom_a_cell(self.subdivision);
        let extraction = Extraction::of(&atoms);
        let Complex { points, cells } = self.subdivision.extract(&extraction, self.budget)?.complex;
        let edges_of_cells = cells.incidence(2, 1, self.budget)?;
        let mut is_kept = vec![false; cells.edges.len()];
        for (&cell, _) in extraction.cell_of_atom.iter().zip(held).filter(|&(&cell, held)| held && cell != CellId::NONE)
        {
            edges_of_cells[cell].iter().for_each(|&edge| is_kept[edge as usize] = true);
        }
        let mut loss = Loss::none(1);
        for (ends, _) in cells.edges.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept) {
            let [from, to] = ends.map(|end| points.as_arrays::<2>()[end as usize]);
            loss.add(length(sub(to, from)), &from);
        }
        Ok((!loss.is_empty()).then(|| {
            format!(
                "unfilled outlines and lines outside the filled shapes were left out: {}; fill them, or {}",
                loss.describe(),
                Remedy::ArrangeFirst
            )
        }))
    }
}

fn collapsed(loss: &Loss, noun: &str) -> Option<String> {
    let advice = if loss.measure > 0.0 { "; a smaller `tolerance` keeps them" } else { "" };
    (!loss.is_empty())
        .then(|| format!("what is thinner than the tolerance has collapsed: {}{advice}", loss.describe_as(noun)))
}
