//! Runs a program on prepared operands, and collects its results. The route, the library and the form `expression` all
//! compute their Booleans here.

use super::measured::Annotations;
use super::program::{ExpressionEvaluator, Program, UNBOUNDED_WARNING};
use super::{Booleans, MeasuredComplex, Options, Output, Report};
use crate::arrangement::ENTRIES_PER_CELL;
use crate::base::index::indexed;
use crate::base::{Budget, Result};
use crate::model::Shape;

/// The form in which the complex of a result is kept.
pub trait ResultModel: Sized {
    fn from_complex(complex: MeasuredComplex, options: &Options, budget: &Budget) -> Result<Self>;

    /// The cells that it counts as while further results are made.
    fn size(&self) -> usize;
}

/// A route keeps only the fields that it will send.
impl ResultModel for Report {
    fn from_complex(complex: MeasuredComplex, options: &Options, budget: &Budget) -> Result<Self> {
        Self::new(complex, &options.fields, budget)
    }

    fn size(&self) -> usize {
        Budget::cells_for(self.bytes()).max(self.counts.iter().sum())
    }
}

impl ResultModel for MeasuredComplex {
    fn from_complex(complex: MeasuredComplex, _: &Options, _: &Budget) -> Result<Self> {
        Ok(complex)
    }

    /// It is the only result, and was admitted when it was extracted.
    fn size(&self) -> usize {
        0
    }
}

/// The results lack the texts of their expressions.
pub fn results<M: ResultModel>(
    program: &Program,
    shapes: Vec<Shape>,
    annotations: Annotations,
    options: &Options,
    budget: &Budget,
) -> Result<Booleans<M>> {
    let overlay = program.overlay(shapes, annotations, options, budget)?;
    let mut evaluator = ExpressionEvaluator::new(&overlay, program, options, budget)?;
    let arrangement = if options.output == Output::Models { None } else { Some(evaluator.whole_arrangement()?) };

    let mut results = Vec::with_capacity(program.expressions.len());
    let mut size = 0;
    for expression in &program.expressions {
        budget.check()?;
        let (mut result, complex) = evaluator.evaluate(expression)?;
        size += result.chain.as_ref().map_or(0, Vec::len);
        if let Some(complex) = complex {
            result.measure = complex.measure;
            let model = M::from_complex(complex, options, budget)?;
            size += model.size();
            result.model = Some(model);
        }
        budget.admit_cells(size, "the results together")?;
        results.push(result);
    }
    let Some(arrangement) = arrangement else { return Ok(Booleans { atoms: None, results }) };

    let mut operands = Vec::with_capacity(program.names.len());
    for (operand, name) in indexed(program.names.iter()) {
        let chain = evaluator.operand_chain(operand)?;
        size += chain.len() / ENTRIES_PER_CELL;
        budget.check()?;
        budget.admit_cells(size, "the overlaps of the operands")?;
        operands.push((name.clone(), chain));
    }
    Ok(Booleans { atoms: Some((arrangement, operands)), results })
}

impl Booleans<MeasuredComplex> {
    /// The complex of the only expression, and whether that result also holds the outside. The options must have asked
    /// for [`Output::Models`].
    pub fn into_only(mut self) -> (MeasuredComplex, bool) {
        let result = self.results.pop().expect("there is one expression");
        let mut complex = result.model.expect("the options ask for models");
        if result.unbounded {
            complex.annotations.warnings.push(UNBOUNDED_WARNING.to_owned());
        }
        (complex, result.unbounded)
    }
}
