//! Shapes arranged together, from which complexes are reported with their sources and parents.

use super::losses::{Arranged, before_arranging};
use super::measures::require_measurable;
use super::report::{Annotations, report};
use super::{Field, Options, Report, Value, bounded};
use crate::arrangement::{
    Extract, Extraction, Pruned, Pruning, Region, Subdivision, Warning, arrange, prune, traced_back,
};
use crate::base::{Budget, Code, Error, Lists, NONE, Result};
use crate::complex::Complex;
use crate::model::{Origin, Purpose, Shape, Stage};
use rayon::prelude::*;
use std::sync::Arc;

pub struct Overlay<'a> {
    pub subdivision: Box<dyn Subdivision>,
    pub regions: Vec<Region>,
    /// Per operand, the one whose regions stand for it.
    pub stand_ins: Vec<u32>,
    /// Per facet of a pruned scene, the facets of the stage.
    pruned_sources: Option<Lists<u32>>,
    options: &'a Options,
    annotations: Annotations,
    names: Arc<Vec<String>>,
    facet_origins: Arc<Vec<Origin>>,
    cell_origins: Arc<Vec<Origin>>,
    /// Per region, its place in `cell_origins` or `NONE`.
    origin_of_region: Vec<u32>,
    /// Per atom, the regions that hold it, if `parents` were asked for.
    regions_of_atom: Option<Lists<u32>>,
}

impl<'a> Overlay<'a> {
    /// With `names` the shapes are the operands of a Boolean. Without, all their facets only cut.
    /// With a `pruning`, only the results that it was made for can be drawn.
    pub fn new(
        shapes: Vec<Shape>,
        names: Arc<Vec<String>>,
        pruning: Option<Pruning>,
        annotations: Annotations,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        Self::arranged(shapes, !names.is_empty(), names, pruning, annotations, options, budget)
    }

    /// One shape, cut along all its facets, with its region labelled.
    pub fn of_region(shape: Shape, annotations: Annotations, options: &'a Options, budget: &Budget) -> Result<Self> {
        Self::arranged(vec![shape], true, Arc::default(), None, annotations, options, budget)
    }

    fn arranged(
        shapes: Vec<Shape>,
        region: bool,
        names: Arc<Vec<String>>,
        pruning: Option<Pruning>,
        mut annotations: Annotations,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        let purpose = Purpose {
            region,
            inner_walls: names.is_empty() || options.all_walls,
            parents: options.wants(Field::Parents),
            sources: options.wants(Field::Sources),
        };
        let coarse_tolerance =
            (options.tolerance > Some(0.0) || options.auto_tolerance).then_some(annotations.tolerance);
        let left_out = |(operand, shape): (usize, &Shape)| {
            let (name, own) =
                (names.get(operand), before_arranging(shape, purpose, !names.is_empty(), coarse_tolerance, budget)?);
            Ok(name.map_or(own.clone(), |name| own.iter().map(|text| format!("operand {name:?}: {text}")).collect()))
        };
        let warnings = shapes.par_iter().enumerate().map(left_out).collect::<Result<Vec<Vec<_>>>>()?.concat();
        let has_lines_beside_region = region && names.is_empty() && shapes.iter().any(Shape::has_edges_beside_faces);
        let Stage { mut scene, facet_origins, region_origins } = stage(shapes, &names, purpose, budget)?;
        require_measurable(&scene.points, scene.points.dimension)?;
        scene.keep_dangling = options.keep_dangling;
        scene.operand_names = Arc::clone(&names);
        let mut pruned = Pruned::whole(scene);
        if let Some(pruning) = pruning {
            prune(&mut pruned, &pruning, annotations.tolerance, budget)?;
        }
        let Pruned { scene, sources: pruned_sources, stand_ins, warnings: repairs } = pruned;
        let subdivision = arrange(&scene, annotations.tolerance, budget)?;
        let guesses = Warning::summed(repairs.into_iter().chain(subdivision.warnings().iter().cloned()));
        annotations.warnings.extend(bounded(guesses.iter().map(ToString::to_string)));
        let arranged = Arranged { scene: &scene, subdivision: &*subdivision, tolerance: annotations.tolerance, budget };
        let mut losses = if options.keep_dangling { Vec::new() } else { Vec::from_iter(arranged.dangling()?) };
        if has_lines_beside_region {
            losses.extend(arranged.outside_the_region()?);
        }
        if region {
            losses.extend(arranged.collapsed_regions());
        } else if coarse_tolerance.is_some() {
            losses.extend(arranged.collapsed_rings());
        }
        annotations.warnings.extend(losses.into_iter().chain(bounded(warnings)));

        let (mut cell_origins, mut origin_of_region) = (Vec::new(), vec![NONE; scene.regions.len()]);
        for (place, origin) in origin_of_region.iter_mut().zip(region_origins) {
            if let Some(origin) = origin {
                *place = cell_origins.len() as u32;
                cell_origins.push(origin);
            }
        }
        let (facet_origins, cell_origins) = (Arc::new(facet_origins), Arc::new(cell_origins));
        let regions = scene.regions;
        let regions_of_atom = purpose.parents.then(|| subdivision.regions().by_atom(budget)).transpose()?;
        Ok(Self {
            subdivision,
            regions,
            stand_ins,
            pruned_sources,
            options,
            annotations,
            names,
            facet_origins,
            cell_origins,
            origin_of_region,
            regions_of_atom,
        })
    }

    pub fn report(
        &self,
        cells: &(Vec<u32>, usize),
        keep_dangling: bool,
        fields: &[Field],
        budget: &Budget,
    ) -> Result<Report> {
        let (complex, annotations) = self.extract(cells, keep_dangling, fields, budget)?;
        report(complex, annotations, fields, budget)
    }

    /// The complex of the given cells: per atom its cell or `NONE`, and their number.
    pub fn extract(
        &self,
        (cell_of_atom, cell_count): &(Vec<u32>, usize),
        keep_dangling: bool,
        fields: &[Field],
        budget: &Budget,
    ) -> Result<(Complex, Annotations)> {
        let (simplify, with_sources) = (self.options.simplify, fields.contains(&Field::Sources));
        let extraction = Extraction { cell_of_atom, cell_count: *cell_count, keep_dangling, simplify, with_sources };
        let Extract { complex, mut sources, .. } = self.subdivision.extract(&extraction, budget)?;
        if let Some(earlier) = &self.pruned_sources {
            sources = traced_back(&sources, earlier, budget)?;
        }
        let facet_sources = |facet: usize, list: &mut Vec<u32>| list.extend_from_slice(&sources[facet]);
        let parents = |regions| self.parents(regions, cell_of_atom, *cell_count, budget);
        let annotations = Annotations {
            warnings: self.annotations.warnings.clone(),
            sources: with_sources
                .then(|| self.origins(sources.len(), &self.facet_origins, budget, facet_sources))
                .transpose()?,
            parents: self.regions_of_atom.as_ref().map(parents).transpose()?,
            embedded: true,
            ..self.annotations
        };
        Ok((complex, annotations))
    }

    fn parents(
        &self,
        regions_of_atom: &Lists<u32>,
        cell_of_atom: &[u32],
        cell_count: usize,
        budget: &Budget,
    ) -> Result<Value> {
        let atoms = Lists::grouped(cell_count, cell_of_atom.iter().copied().zip(0..).filter(|&(cell, _)| cell != NONE));
        self.origins(cell_count, &self.cell_origins, budget, |cell, list| {
            let regions = atoms[cell].iter().flat_map(|&atom: &u32| &regions_of_atom[atom as usize]);
            list.extend(regions.map(|&region| self.origin_of_region[region as usize]).filter(|&place| place != NONE));
        })
    }

    /// Lists of places in `origins`, each in order and naming no input element twice.
    fn origins(
        &self,
        count: usize,
        origins: &Arc<Vec<Origin>>,
        budget: &Budget,
        fill: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Result<Value> {
        let lists = Lists::try_par_build(count, budget, |index, list| {
            fill(index, list);
            budget.check_if_heavy(list.len())?;
            list.sort_unstable_by_key(|&place| &origins[place as usize]);
            list.dedup_by_key(|place| &origins[*place as usize]);
            Ok(())
        })?;
        Ok(Value::Origins { lists, origins: Arc::clone(origins), operands: Arc::clone(&self.names) })
    }
}

fn stage(shapes: Vec<Shape>, names: &[String], purpose: Purpose, budget: &Budget) -> Result<Stage> {
    let mut stage = Stage::with_room_for(&shapes);
    let stated = shapes.iter().map(|shape| shape.points.dimension).find(|dimension| matches!(dimension, 2 | 3));
    for (operand, shape) in shapes.into_iter().enumerate().filter(|(_, shape)| !shape.points.is_empty()) {
        budget.tick(operand)?;
        let entered =
            require_facets(&shape, purpose).and_then(|()| shape.enter(&mut stage, operand as u32, purpose, budget));
        entered.map_err(|error| if let Some(name) = names.get(operand) { error.in_operand(name) } else { error })?;
    }
    if stage.scene.points.is_empty() {
        stage.scene.points.dimension = stated.unwrap_or(2);
    }
    Ok(stage)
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
