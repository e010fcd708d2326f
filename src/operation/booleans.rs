//! Arrangements and Booleans.

use super::overlay::Overlay;
use super::prepare::{prepare, prepare_operands};
use super::{BooleanQuery, BooleanResult, Booleans, Field, Options, Output, Report, Value};
use crate::arrangement::{ENTRIES_PER_CELL, OUTSIDE, Pruning, each_atom_a_cell};
use crate::base::{BATCH, Budget, Error, NONE, Result};
use crate::boolean::{Expression, Labels, Operands, pruning};
use crate::complex::measures::compensated_sum;
use crate::geometry::Bounds;
use crate::model::{Model, Shape};
use rayon::prelude::*;
use std::cell::LazyCell;
use std::sync::Arc;

pub fn arrangement(model: Model, options: &Options, budget: &Budget) -> Result<Report> {
    let (shape, annotations) = prepare(model, options, budget)?;
    let overlay = Overlay::new(vec![shape], Arc::default(), None, annotations, options, budget)?;
    overlay.report(&each_atom_a_cell(&*overlay.subdivision), options.keep_dangling, &options.fields, budget)
}

pub fn booleans(query: BooleanQuery, options: &Options, budget: &Budget) -> Result<Booleans> {
    let (names, models): (Vec<_>, Vec<_>) = query.operands.into_iter().unzip();
    let expressions = parse_all(&names, &query.expressions, budget)?;
    let (shapes, annotations) = prepare_operands(&names, models, options, budget)?;
    let names = Arc::new(names);
    let pruning = pruning_for(&expressions, &shapes, options, budget)?;
    let overlay = Overlay::new(shapes, Arc::clone(&names), pruning, annotations, options, budget)?;
    let labels = Labels::new(&*overlay.subdivision, &overlay.regions, &overlay.stand_ins);
    let cells = LazyCell::new(|| {
        if options.all_walls { Ok(each_atom_a_cell(&*overlay.subdivision)) } else { labels.cells(budget) }
    });
    let cells = || cells.as_ref().map_err(Error::clone);
    let complex =
        (options.output != Output::Models).then(|| measured(&overlay, cells()?, options, budget)).transpose()?;

    let (mut results, mut size) = (Vec::with_capacity(expressions.len()), 0);
    for (text, expression) in query.expressions.into_iter().zip(&expressions) {
        budget.check()?;
        let holds = labels.evaluate(expression, budget)?;
        let unbounded = holds(OUTSIDE);
        let mut result = BooleanResult { expression: text, chain: None, unbounded, measure: 0.0, model: None };
        if let Some((_, measures)) = &complex {
            let cell_of_atom = &cells()?.0;
            let chain = cells_of((0..cell_of_atom.len() as u32).filter(|&atom| holds(atom)), cell_of_atom);
            result.measure = compensated_sum(chain.iter().map(|&cell| measures[cell as usize]));
            size += chain.len();
            result.chain = Some(chain);
        }
        if options.output != Output::Chains {
            // Only an unbounded result can hold an atom that has become part of the outside.
            let cells = unbounded.then(cells).transpose()?;
            let pieces = labels.pieces(|atom| holds(atom) && cells.is_none_or(|cells| cells.0[atom as usize] != NONE));
            let model = overlay.report(&pieces, false, &options.fields, budget)?;
            result.measure = model.measure;
            size += model.counts.iter().sum::<usize>();
            result.model = Some(model);
        }
        budget.admit_cells(size, "the results together")?;
        results.push(result);
    }
    let mut operand = |(index, name): (usize, &String)| {
        let chain = cells_of(labels.atoms_of(index), &cells()?.0);
        size += chain.len() / ENTRIES_PER_CELL;
        budget.check()?;
        budget.admit_cells(size, "the overlaps of the operands").map(|()| (name.clone(), chain))
    };
    let with_operands = |(report, _)| Ok((report, names.iter().enumerate().map(&mut operand).collect::<Result<_>>()?));
    let atoms = complex.map(with_operands).transpose()?;
    Ok(Booleans { atoms, results })
}

/// `None` if the answer shows more of the arrangement than the boundaries of the results.
fn pruning_for(
    expressions: &[Expression],
    shapes: &[Shape],
    options: &Options,
    budget: &Budget,
) -> Result<Option<Pruning>> {
    if options.output != Output::Models || options.all_walls || options.wants(Field::Parents) {
        return Ok(None);
    }
    let bounds = |shape: &Shape| match shape.points.dimension {
        2 => shape
            .points
            .as_arrays()
            .par_chunks(4 * BATCH)
            .map(|points| Bounds::of(points.iter().copied()))
            .reduce(|| Bounds::EMPTY, |a, b| a.union(&b)),
        _ if shape.points.is_empty() => Bounds::EMPTY,
        _ => Bounds::WHOLE,
    };
    let with_sources = options.wants(Field::Sources);
    // A merged face has the sources of all its parts, and a later cut could not tell them apart again.
    let simplify = options.simplify && !with_sources;
    let pruning = pruning(expressions, &shapes.par_iter().map(bounds).collect::<Vec<_>>(), budget)?;
    Ok(pruning.map(|pruning| Pruning { simplify, with_sources, ..pruning }))
}

fn parse_all(names: &[String], texts: &[String], budget: &Budget) -> Result<Vec<Expression>> {
    let operands = Operands::new(names)?;
    let parse = |(index, text): (usize, &String)| {
        budget.check()?;
        operands.parse(text).map_err(|error| error.at_pointer(format!("/expressions/{index}")))
    };
    texts.iter().enumerate().map(parse).collect()
}

/// The whole complex, and the measures of its cells whether or not they are sent.
fn measured(
    overlay: &Overlay,
    cells: &(Vec<u32>, usize),
    options: &Options,
    budget: &Budget,
) -> Result<(Report, Vec<f64>)> {
    let mut fields = options.fields.clone();
    fields.extend((!options.wants(Field::Measures)).then_some(Field::Measures));
    let mut report = overlay.report(cells, options.keep_dangling, &fields, budget)?;
    let measures = report.fields.iter().find_map(|entry| match entry {
        (Field::Measures, Value::Numbers(measures)) => Some(measures.clone()),
        _ => None,
    });
    report.fields.retain(|(field, _)| options.wants(*field));
    Ok((report, measures.unwrap_or_default()))
}

/// The cells that hold the atoms, in rising order.
fn cells_of(atoms: impl Iterator<Item = u32>, cell_of_atom: &[u32]) -> Vec<u32> {
    let mut cells: Vec<_> = atoms.map(|atom| cell_of_atom[atom as usize]).filter(|&cell| cell != NONE).collect();
    cells.sort_unstable();
    cells.dedup();
    cells
}
