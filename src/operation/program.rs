//! Evaluates Boolean expressions: the operands are arranged once, and each expression picks atoms or facets of that.

use super::dissolve::groups_of_pieces;
use super::measured::Annotations;
use super::overlay::{Overlay, OverlayOperands};
use super::{BooleanResult, Field, MeasuredComplex, Options, Output, Report};
use crate::arrangement::{AtomId, CellAssignment, CellId, OUTSIDE, OperandId, Pruning, each_atom_a_cell};
use crate::base::{BATCH, Budget, Error, Lists, NONE, Result};
use crate::boolean::{Expression, OperandMembership, OperandNames, Usage, pruning};
use crate::complex::measures::compensated_sum;
use crate::geometry::Bounds;
use crate::model::Shape;
use rayon::prelude::*;
use std::cell::OnceCell;
use std::sync::Arc;

/// A term of an expression takes two bytes of text or more, and a node in a list that has room to grow.
const TREE_BYTES_PER_BYTE: usize = 32;

/// For a result that is given without the flag `unbounded`.
pub const UNBOUNDED_WARNING: &str = "the result also holds all the outside, and only its bounded cells are shown";

/// Expressions that were parsed against the names of their operands.
pub struct Program {
    pub names: Arc<Vec<String>>,
    pub expressions: Vec<Expression>,
    pub usage: Usage,
}

impl Program {
    /// `pointer` gives the place in the request of the text with some index.
    pub fn new(names: Vec<String>, texts: &[String], pointer: fn(usize) -> String, budget: &Budget) -> Result<Self> {
        let operands = OperandNames::new(&names)?;
        let parse = |(index, text): (usize, &String)| {
            budget.check()?;
            budget.admit_bytes(text.len() * TREE_BYTES_PER_BYTE, "the expressions")?;
            operands.parse(text).map_err(|error| error.at_pointer(pointer(index)))
        };
        let expressions = texts.iter().enumerate().map(parse).collect::<Result<Vec<_>>>()?;
        let usage = Usage::new(&expressions, names.len());
        Ok(Self { names: Arc::new(names), expressions, usage })
    }

    pub fn overlay<'a>(
        &self,
        shapes: Vec<Shape>,
        annotations: Annotations,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Overlay<'a>> {
        let pruning = pruning_for(&self.expressions, &shapes, options, budget)?;
        let operands = OverlayOperands { names: Arc::clone(&self.names), usage: self.usage.clone(), pruning };
        Overlay::new(shapes, operands, annotations, options, budget)
    }
}

/// Evaluates a program's expressions on the arrangement of its operands.
pub struct ExpressionEvaluator<'a> {
    overlay: &'a Overlay<'a>,
    program: &'a Program,
    membership: OperandMembership<'a>,
    /// For each atom, its key under `dissolve=false` or `dissolve_by`.
    keys: Option<Lists<u32>>,
    /// The result of [`Self::cells`], which many requests never need.
    cells: OnceCell<Result<CellAssignment>>,
    /// The measure of each cell of the whole arrangement. Chains are only made once it is known.
    cell_measures: Option<Vec<f64>>,
    options: &'a Options,
    budget: &'a Budget,
}

impl<'a> ExpressionEvaluator<'a> {
    pub fn new(overlay: &'a Overlay, program: &'a Program, options: &'a Options, budget: &'a Budget) -> Result<Self> {
        let membership = OperandMembership::new(
            &*overlay.subdivision,
            &overlay.regions,
            &overlay.representatives,
            &overlay.facets,
            budget,
        )?;
        // Facets have keys of their own, and the properties that are named may be theirs alone.
        let has_only_facets = !program.expressions.is_empty() && program.expressions.iter().all(Expression::is_facets);
        let keys = if has_only_facets { None } else { overlay.dissolve_keys(budget)? };
        Ok(Self { overlay, program, membership, keys, cells: OnceCell::new(), cell_measures: None, options, budget })
    }

    /// The cells of the whole arrangement.
    fn cells(&self) -> Result<&CellAssignment> {
        let cells = self.cells.get_or_init(|| {
            let keeps_walls = self.options.all_walls || self.program.usage.has_facets;
            if keeps_walls {
                Ok(each_atom_a_cell(&*self.overlay.subdivision))
            } else {
                self.membership.cells(self.keys.as_ref(), self.budget)
            }
        });
        cells.as_ref().map_err(Error::clone)
    }

    /// The complex that chains refer to. If a chain lists facets, the complex has every one of them.
    pub fn whole_arrangement(&mut self) -> Result<Report> {
        let complex = if self.program.expressions.iter().any(Expression::is_facets) {
            self.overlay.measured_with_all_facets(self.cells()?, self.budget)?
        } else {
            self.overlay.measured(self.cells()?, self.options.keep_dangling, self.budget)?
        };
        self.cell_measures = Some(complex.measures.clone());
        Report::new(complex, &self.options.fields, self.budget)
    }

    /// The result without its text and its model, and the complex for that model unless only chains are wanted.
    pub fn evaluate<M>(&self, expression: &Expression) -> Result<(BooleanResult<M>, Option<MeasuredComplex>)> {
        let mut result = BooleanResult::default();
        let complex = if expression.is_facets() {
            self.facets(expression, &mut result)?
        } else {
            self.region(expression, &mut result)?
        };
        Ok((result, complex))
    }

    fn facets<M>(&self, expression: &Expression, result: &mut BooleanResult<M>) -> Result<Option<MeasuredComplex>> {
        let chain = self.membership.facets(expression, self.budget)?;
        if self.cell_measures.is_some() {
            result.measure = self.overlay.facets_measure(&chain)?;
            result.chain = Some(chain.iter().map(|facet| facet.cell() as u32).collect());
        }
        if self.options.output == Output::Chains {
            return Ok(None);
        }
        self.overlay.measured_facets(&chain, self.budget).map(Some)
    }

    fn region<M>(&self, expression: &Expression, result: &mut BooleanResult<M>) -> Result<Option<MeasuredComplex>> {
        let (holds, cuts) = self.membership.region(expression, self.budget)?;
        result.unbounded = holds(OUTSIDE);
        result.is_split = !cuts.is_empty();
        if let Some(measures) = &self.cell_measures {
            let cell_of_atom = &self.cells()?.cell_of_atom;
            let chain = cells_of(AtomId::range(0..cell_of_atom.len()).filter(|&atom| holds(atom)), cell_of_atom);
            result.measure = compensated_sum(chain.iter().map(|&cell| measures[cell as usize]));
            result.chain = Some(chain);
        }
        if self.options.output == Output::Chains {
            return Ok(None);
        }
        // Only an unbounded result can hold an atom that has become part of the outside.
        let cells = if result.unbounded { Some(self.cells()?) } else { None };
        let is_chosen =
            |atom: AtomId| holds(atom) && cells.is_none_or(|cells| cells.cell_of_atom[atom] != CellId::NONE);
        let pieces = self.membership.pieces(is_chosen, &cuts, self.keys.as_ref());
        let mut complex = self.overlay.measured(&pieces, false, self.budget)?;
        // The pieces of a split stay features of their own. They share edges, which the parts of one may not.
        if cuts.is_empty() {
            complex.annotations.groups = self.keys.as_ref().map(|keys| groups_of_pieces(keys, &pieces));
        }
        Ok(Some(complex))
    }

    /// The cells that an operand holds. One that only cuts has none: it labels atoms only for the sake of `parents`.
    pub fn operand_chain(&self, operand: OperandId) -> Result<Vec<u32>> {
        if !self.program.usage.needs_region(operand.index()) {
            return Ok(Vec::new());
        }
        Ok(cells_of(self.membership.atoms_of(operand), &self.cells()?.cell_of_atom))
    }
}

/// `None` if the answer shows more of the arrangement than the boundaries of the results.
fn pruning_for(
    expressions: &[Expression],
    shapes: &[Shape],
    options: &Options,
    budget: &Budget,
) -> Result<Option<Pruning>> {
    if options.output != Output::Models || options.all_walls || options.asks_for_parents() {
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
    let pruning = pruning(expressions, &shapes.par_iter().map(bounds).collect::<Vec<_>>(), budget)?;
    Ok(pruning.map(|pruning| Pruning { with_sources, ..pruning }))
}

/// The cells that hold the atoms, in rising order.
fn cells_of(atoms: impl Iterator<Item = AtomId>, cell_of_atom: &[CellId]) -> Vec<u32> {
    let mut cells: Vec<_> = atoms.map(|atom| cell_of_atom[atom].0).filter(|&cell| cell != NONE).collect();
    cells.sort_unstable();
    cells.dedup();
    cells
}
