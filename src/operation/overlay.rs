//! Shapes arranged together, from which complexes are extracted with their sources and parents.

use super::cutters::Cutters;
use super::dissolve::{Classifier, groups};
use super::losses::{ArrangedScene, before_arranging};
use super::measured::Annotations;
use super::measures::require_measurable;
use super::origins::sort_distinct;
use super::{Field, MeasuredComplex, Options, OriginLists, bounded};
use crate::arrangement::{
    AtomId, CellAssignment, CellId, Extract, Extraction, FacetId, FacetTable, OperandId, Pruned, Pruning, Region,
    RegionId, Subdivision, Tile, Warning, arrange, each_atom_a_cell, prune, traced_back,
};
use crate::base::index::indexed;
use crate::base::{Budget, Code, Error, Lists, NONE, Result, about_operand};
use crate::boolean::{ArrangedFacets, Usage};
use crate::complex::measures::compensated_sum;
use crate::complex::{Complex, Signed};
use crate::model::{Origin, Purpose, SceneBuilder, Shape};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// The names and uses of the operands of a Boolean. The default has no names, and is for a plain arrangement.
#[derive(Default)]
pub struct OverlayOperands {
    pub names: Arc<Vec<String>>,
    pub usage: Usage,
    /// If the scene is pruned, only the results that the pruning was made for can be extracted.
    pub pruning: Option<Pruning>,
}

pub struct Overlay<'a> {
    pub subdivision: Box<dyn Subdivision>,
    pub regions: Vec<Region>,
    /// For each operand, the one whose regions stand for it: itself, unless pruning merged it into another.
    pub representatives: Vec<OperandId>,
    /// Empty unless an expression calls `split` or `facets`.
    pub facets: ArrangedFacets,
    cutters: Option<Cutters>,
    /// Per facet of a pruned scene, the facets of the unpruned scene.
    pruned_sources: Option<Lists<FacetId>>,
    options: &'a Options,
    annotations: Annotations,
    names: Arc<Vec<String>>,
    facet_origins: Arc<Vec<Origin>>,
    cell_origins: Arc<Vec<Origin>>,
    /// `cell_origins` and then `facet_origins` in one list, which all results that are made of facets share.
    all_origins: OnceLock<Arc<Vec<Origin>>>,
    /// Per region, its index in `cell_origins` or `NONE`.
    origin_of_region: Vec<u32>,
    /// Per atom, the regions that hold it, if `parents` were asked for.
    regions_of_atom: Option<Lists<RegionId>>,
}

const PROPERTIES_LEFT_OUT: &str =
    "the properties were left out, since many features overlap and were merged first; `fields=properties` keeps them";
const FACETS_NOT_SIMPLIFIED: &str = "`simplify` was not applied to `facets`, since it would join different features";

/// The whole arrangement of one shape.
pub fn arrangement_of_shape(
    shape: Shape,
    annotations: Annotations,
    options: &Options,
    budget: &Budget,
) -> Result<MeasuredComplex> {
    let overlay = Overlay::new(vec![shape], OverlayOperands::default(), annotations, options, budget)?;
    overlay.measured(&each_atom_a_cell(&*overlay.subdivision), options.keep_dangling, budget)
}

impl<'a> Overlay<'a> {
    pub fn new(
        shapes: Vec<Shape>,
        operands: OverlayOperands,
        annotations: Annotations,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        Self::arranged(shapes, !operands.names.is_empty(), operands, annotations, options, budget)
    }

    /// One shape, cut along all its facets, with its region labelled.
    pub fn of_region(shape: Shape, annotations: Annotations, options: &'a Options, budget: &Budget) -> Result<Self> {
        Self::arranged(vec![shape], true, OverlayOperands::default(), annotations, options, budget)
    }

    /// Makes a scene of the shapes, prunes and arranges it, and warns of what was lost. With `region`, what each shape
    /// encloses is labelled. Without, its facets only cut.
    fn arranged(
        shapes: Vec<Shape>,
        region: bool,
        OverlayOperands { names, usage, pruning }: OverlayOperands,
        mut annotations: Annotations,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        let parents = options.needs_parents_of(&shapes);
        let purpose = Purpose {
            region,
            inner_walls: names.is_empty() || options.all_walls,
            parents,
            named_surfaces: options.tetrahedra,
            // The `parents` of a facet include the elements that it lies on.
            sources: options.wants(Field::Sources) || usage.has_facets && parents,
        };
        let coarse_tolerance =
            (options.tolerance > Some(0.0) || options.auto_tolerance).then_some(annotations.tolerance);
        let left_out = |(operand, shape): (usize, &Shape)| {
            let name = names.get(operand);
            let is_region = usage.needs_region(operand);
            let purpose = Purpose { region: region && is_region, ..purpose };
            let own = before_arranging(shape, purpose, name.is_some() && is_region, coarse_tolerance, budget)?;
            Ok(name.map_or(own.clone(), |name| own.iter().map(|text| about_operand(name, text)).collect()))
        };
        let warnings = shapes.par_iter().enumerate().map(left_out).collect::<Result<Vec<Vec<_>>>>()?.concat();
        let has_lines_beside_region = region && names.is_empty() && shapes.iter().any(Shape::has_edges_beside_faces);
        let (SceneBuilder { mut scene, facet_origins, region_origins }, owners) =
            build_scene(shapes, &names, &usage, purpose, budget)?;
        require_measurable(&scene.points, scene.points.dimension)?;
        scene.keep_dangling = options.keep_dangling;
        scene.is_intermediate = usage.has_facets && options.simplify;
        scene.may_merge_faces = options.simplify && !purpose.sources && !usage.has_facets;
        scene.operand_names = Arc::clone(&names);
        let mut pruned = Pruned::whole(scene);
        if let Some(pruning) = pruning {
            prune(&mut pruned, &pruning, annotations.tolerance, budget)?;
        }
        let Pruned { mut scene, sources: pruned_sources, representatives, warnings: repairs, has_merged } = pruned;
        // A region without a name is being triangulated, to which a tile does not apply.
        if let Some(corners) = options.tile.as_ref().filter(|_| !region || !names.is_empty()) {
            scene.set_tile(Tile::new(corners)?)?;
        }
        let subdivision = arrange(&scene, annotations.tolerance, budget)?;
        let guesses = Warning::summed(repairs.into_iter().chain(subdivision.warnings().iter().cloned()));
        annotations.warnings.extend(bounded(guesses.iter().map(ToString::to_string)));
        let arranged =
            ArrangedScene { scene: &scene, subdivision: &*subdivision, tolerance: annotations.tolerance, budget };
        let table = usage.has_facets.then(|| FacetTable::new(&*subdivision, false, budget)).transpose()?;
        let cutters = table.map(|table| Cutters { table, owners });
        let facets = cutters.as_ref().map(|cutters| cutters.facets(&arranged)).transpose()?.unwrap_or_default();
        let mut losses = Vec::new();
        if !options.keep_dangling {
            losses.extend(match &cutters {
                Some(cutters) => cutters.dropped(&arranged)?,
                None => arranged.dropped(subdivision.dangling(budget)?)?,
            });
        }
        if let Some(cutters) = cutters.as_ref().filter(|_| usage.has_split) {
            losses.extend(cutters.near_misses(&arranged)?);
        }
        if has_lines_beside_region {
            losses.extend(arranged.outside_the_region()?);
        }
        if region {
            losses.extend(arranged.collapsed_regions());
        } else if coarse_tolerance.is_some() {
            losses.extend(arranged.collapsed_rings());
        }
        annotations.warnings.extend(losses.into_iter().chain(bounded(warnings)));

        let mut cell_origins = Vec::new();
        let mut origin_of_region = vec![NONE; scene.regions.len()];
        for (entry, origin) in origin_of_region.iter_mut().zip(region_origins) {
            if let Some(origin) = origin {
                *entry = cell_origins.len() as u32;
                cell_origins.push(origin);
            }
        }
        let regions = scene.regions;
        if parents && has_merged {
            annotations.warnings.push(PROPERTIES_LEFT_OUT.to_owned());
        }
        let regions_of_atom = (parents && !has_merged).then(|| subdivision.regions().by_atom(budget)).transpose()?;
        Ok(Self {
            subdivision,
            regions,
            representatives,
            facets,
            cutters,
            pruned_sources,
            options,
            annotations,
            names,
            facet_origins: Arc::new(facet_origins),
            cell_origins: Arc::new(cell_origins),
            all_origins: OnceLock::new(),
            origin_of_region,
            regions_of_atom,
        })
    }

    /// For each atom, the key that decides which walls round it stay. `None` if a result keeps no walls.
    pub fn dissolve_keys(&self, budget: &Budget) -> Result<Option<Lists<u32>>> {
        let classifier = Classifier::new(&self.cell_origins, &self.names, self.options, budget)?;
        let Some((classifier, regions_of_atom)) = classifier.zip(self.regions_of_atom.as_ref()) else {
            return Ok(None);
        };
        // What linework or a surface encloses has no origin, and is a feature all the same.
        let origin_of = |region: RegionId| match self.origin_of_region[region] {
            NONE => self.cell_origins.len() as u32 + region.0,
            origin => origin,
        };
        classifier.keys(regions_of_atom, origin_of, budget).map(Some)
    }

    /// The complex of the given cells, with its measures.
    pub fn measured(&self, cells: &CellAssignment, keep_dangling: bool, budget: &Budget) -> Result<MeasuredComplex> {
        let (complex, annotations) = self.extract(cells, keep_dangling, self.options.simplify, budget)?;
        MeasuredComplex::new(complex, annotations, budget)
    }

    /// The arrangement with its facets numbered as in [`Self::facets`], given each atom as a cell.
    pub fn measured_with_all_facets(&self, cells: &CellAssignment, budget: &Budget) -> Result<MeasuredComplex> {
        let (complex, annotations) = self.extract(cells, true, false, budget)?;
        MeasuredComplex::new(complex, annotations, budget)
    }

    /// The length or area of a chain of [`Self::facets`].
    pub fn facets_measure(&self, chain: &[Signed]) -> Result<f64> {
        let facets = &self.cutters()?.table.facets;
        Ok(compensated_sum(chain.iter().map(|&facet| facets.facet_measure(FacetId::of(facet)))))
    }

    /// The complex whose top cells are a chain of [`Self::facets`].
    pub fn measured_facets(&self, chain: &[Signed], budget: &Budget) -> Result<MeasuredComplex> {
        let table = &self.cutters()?.table;
        let (complex, parts) = if self.options.simplify && !self.options.keeps_walls() {
            table.simplified(chain, self.annotations.tolerance, budget)?
        } else {
            table.complex_of(chain, budget)?
        };
        let sources =
            self.options.wants(Field::Sources).then(|| traced_back(&parts, &table.sources, budget)).transpose()?;
        let parents = self.regions_of_atom.as_ref().map(|regions| self.parents_of_facets(regions, &parts, budget));
        let mut annotations = self.annotated(sources.as_ref(), parents.transpose()?, budget)?;
        if let Some(OriginLists { lists, origins, operands }) = &annotations.parents
            && let Some(classifier) = Classifier::new(origins, operands, self.options, budget)?
        {
            let keys = classifier.keys(lists, |origin| origin, budget)?;
            annotations.groups = Some(groups(keys.len(), |cell| &keys[cell]));
            if self.options.simplify {
                annotations.warnings.push(FACETS_NOT_SIMPLIFIED.to_owned());
            }
        }
        MeasuredComplex::new(complex, annotations, budget)
    }

    fn cutters(&self) -> Result<&Cutters> {
        self.cutters.as_ref().ok_or_else(|| Error::new(Code::Internal, "facets were asked of an overlay that has none"))
    }

    /// The complex that has a cell for each atom in a region.
    pub fn held_atoms(&self, budget: &Budget) -> Result<(Complex, Annotations)> {
        let mut count = 0;
        let number = |held: bool| {
            count += u32::from(held);
            if held { CellId(count - 1) } else { CellId::NONE }
        };
        let cell_of_atom = self.subdivision.regions().held().into_iter().map(number).collect();
        let cells = CellAssignment { cell_of_atom, cell_count: count as usize };
        self.extract(&cells, self.options.keep_dangling, self.options.simplify, budget)
    }

    fn extract(
        &self,
        CellAssignment { cell_of_atom, cell_count }: &CellAssignment,
        keep_dangling: bool,
        simplify: bool,
        budget: &Budget,
    ) -> Result<(Complex, Annotations)> {
        let with_sources = self.options.wants(Field::Sources);
        let keep_contacts = self.options.tetrahedra;
        let extraction =
            Extraction { cell_of_atom, cell_count: *cell_count, keep_dangling, simplify, with_sources, keep_contacts };
        let parents = |regions| self.parents(regions, cell_of_atom, *cell_count, budget);
        let (extract, parents) = rayon::join(
            || self.subdivision.extract(&extraction, budget),
            || self.regions_of_atom.as_ref().map(parents).transpose(),
        );
        let Extract { complex, mut sources, .. } = extract?;
        if let Some(earlier) = &self.pruned_sources {
            sources = traced_back(&sources, earlier, budget)?;
        }
        Ok((complex, self.annotated(with_sources.then_some(&sources), parents?, budget)?))
    }

    /// The annotations of one extracted complex. `sources` are facets of the unpruned scene.
    fn annotated(
        &self,
        sources: Option<&Lists<FacetId>>,
        parents: Option<OriginLists>,
        budget: &Budget,
    ) -> Result<Annotations> {
        let origins = |sources: &Lists<FacetId>| {
            self.origins(sources.len(), &self.facet_origins, budget, |facet, list| {
                list.extend(sources[facet].iter().map(|source| source.0))
            })
        };
        Ok(Annotations {
            warnings: self.annotations.warnings.clone(),
            sources: sources.map(origins).transpose()?,
            parents,
            groups: None,
            is_arranged: true,
            crs: self.annotations.crs.clone(),
            artwork: Arc::clone(&self.annotations.artwork),
            captions: Arc::clone(&self.annotations.captions),
            layers: Arc::clone(&self.annotations.layers),
            ..self.annotations
        })
    }

    /// Per list of `parts`, the elements whose facets they are, and the cells of other operands that they lie in.
    fn parents_of_facets(
        &self,
        regions_of_atom: &Lists<RegionId>,
        parts: &Lists<FacetId>,
        budget: &Budget,
    ) -> Result<OriginLists> {
        let Cutters { table, owners } = self.cutters()?;
        let origins =
            self.all_origins.get_or_init(|| Arc::new([&self.cell_origins[..], &self.facet_origins[..]].concat()));
        self.origins(parts.len(), origins, budget, |cell, list| {
            for &facet in &parts[cell] {
                let own = table.sources[facet].iter().filter(|&&source| owners[source] != OperandId::NONE);
                let is_own = |operand: OperandId| own.clone().any(|&source| owners[source] == operand);
                let regions = table.sides[facet].iter().flat_map(|&atom| &regions_of_atom[atom]);
                let others = regions.filter(|&&region| !is_own(self.regions[region].operand));
                list.extend(others.map(|&region| self.origin_of_region[region]).filter(|&entry| entry != NONE));
                list.extend(own.map(|&source| self.cell_origins.len() as u32 + source.0));
            }
        })
    }

    fn parents(
        &self,
        regions_of_atom: &Lists<RegionId>,
        cell_of_atom: &[CellId],
        cell_count: usize,
        budget: &Budget,
    ) -> Result<OriginLists> {
        let pairs = indexed(cell_of_atom).map(|(atom, &cell)| (cell, atom));
        let atoms = Lists::grouped(cell_count, pairs.filter(|&(cell, _)| cell != CellId::NONE));
        self.origins(cell_count, &self.cell_origins, budget, |cell, list| {
            let regions = atoms[cell].iter().flat_map(|&atom: &AtomId| &regions_of_atom[atom]);
            list.extend(regions.map(|&region| self.origin_of_region[region]).filter(|&entry| entry != NONE));
        })
    }

    /// Lists of indices into `origins`, each in order and naming no input element twice.
    fn origins(
        &self,
        count: usize,
        origins: &Arc<Vec<Origin>>,
        budget: &Budget,
        fill: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Result<OriginLists> {
        let lists = Lists::try_par_build(count, budget, |index, list| {
            fill(index, list);
            budget.check_if_heavy(list.len())?;
            list.retain(|&entry| origins[entry as usize].is_input());
            sort_distinct(list, origins, budget)
        })?;
        Ok(OriginLists { lists, origins: Arc::clone(origins), operands: Arc::clone(&self.names) })
    }
}

/// The scene and, if any operand is wanted for its facets, [`Cutters::owners`].
fn build_scene(
    shapes: Vec<Shape>,
    names: &[String],
    usage: &Usage,
    purpose: Purpose,
    budget: &Budget,
) -> Result<(SceneBuilder, Vec<OperandId>)> {
    let (mut builder, mut owners) = (SceneBuilder::with_room_for(&shapes), Vec::new());
    let stated = shapes.iter().map(|shape| shape.points.dimension).find(|dimension| matches!(dimension, 2 | 3));
    let mut add_to_scene = |operand: usize, mut shape: Shape| {
        let (as_region, as_facets) = (usage.needs_region(operand), usage.needs_facets(operand));
        if as_region {
            require_facets(&shape, purpose)?;
            // A region drops its loose parts and inner walls, so the operand's own facets go in beside it.
            let region = if as_facets { shape.clone() } else { std::mem::take(&mut shape) };
            region.add_to_scene(&mut builder, OperandId::new(operand), purpose, budget)?;
        }
        if usage.has_facets {
            owners.resize(builder.scene.bounded.len(), OperandId::NONE);
        }
        if as_facets {
            let purpose = Purpose { region: false, parents: purpose.parents && !as_region, ..purpose };
            shape.add_to_scene(&mut builder, OperandId::new(operand), purpose, budget)?;
            owners.resize(builder.scene.bounded.len(), OperandId::new(operand));
        }
        Ok(())
    };
    for (operand, shape) in shapes.into_iter().enumerate().filter(|(_, shape)| !shape.points.is_empty()) {
        budget.tick(operand)?;
        let entered: Result<()> = add_to_scene(operand, shape);
        entered.map_err(|error| if let Some(name) = names.get(operand) { error.in_operand(name) } else { error })?;
    }
    if builder.scene.points.is_empty() {
        builder.scene.points.dimension = stated.unwrap_or(2);
    }
    Ok((builder, owners))
}

fn require_facets(shape: &Shape, purpose: Purpose) -> Result<()> {
    let dimension = shape.points.dimension;
    if purpose.region && matches!(dimension, 2 | 3) && shape.cell_dimension() + 1 < dimension {
        let needed = if dimension == 2 { "edges" } else { "faces" };
        let detail = format!("the model has no {needed}, so it encloses nothing; give it a closed boundary");
        return Err(Error::new(Code::OpenBoundary, detail).at_point(shape.points.get(0)));
    }
    Ok(())
}
