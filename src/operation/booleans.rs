//! Booleans, from models to their answer.

use super::evaluation::prepare_operands;
use super::program::{BooleanValue, ExpressionEvaluator, Program};
use super::{BooleanQuery, Booleans, Options, Output, Report};
use crate::arrangement::ENTRIES_PER_CELL;
use crate::base::index::indexed;
use crate::base::{Budget, Result};
use crate::model::Model;

/// The value of one expression. The options must ask for [`Output::Models`].
pub fn boolean(
    expression: &str,
    operands: Vec<(String, Model)>,
    options: &Options,
    budget: &Budget,
) -> Result<BooleanValue> {
    let (names, models) = operands.into_iter().unzip();
    let program = Program::of_one(names, expression, budget)?;
    let (shapes, annotations) = prepare_operands(&program.names, models, &program.usage, options, budget)?;
    program.value(shapes, annotations, options, budget)
}

/// The values of any number of expressions, with the arrangement that their chains refer to.
pub fn booleans(query: BooleanQuery, options: &Options, budget: &Budget) -> Result<Booleans> {
    let (names, models) = query.operands.into_iter().unzip();
    let program = Program::new(names, &query.expressions, |index| format!("/expressions/{index}"), budget)?;
    let (shapes, annotations) = prepare_operands(&program.names, models, &program.usage, options, budget)?;
    let overlay = program.overlay(shapes, annotations, options, budget)?;
    let mut evaluator = ExpressionEvaluator::new(&overlay, &program, options, budget)?;
    let arrangement = if options.output == Output::Models { None } else { Some(evaluator.whole_arrangement()?) };

    let mut results = Vec::with_capacity(program.expressions.len());
    let mut size = 0;
    for (text, expression) in query.expressions.into_iter().zip(&program.expressions) {
        budget.check()?;
        let (mut result, complex) = evaluator.evaluate(expression)?;
        result.expression = text;
        size += result.chain.as_ref().map_or(0, Vec::len);
        if let Some(complex) = complex {
            let model = Report::new(complex, &options.fields, budget)?;
            size += Budget::cells_for(model.bytes()).max(model.counts.iter().sum());
            result.measure = model.measure;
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
