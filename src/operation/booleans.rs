//! Booleans, from models to their answer.

use super::evaluation::prepare_operands;
use super::program::Program;
use super::results::{ResultModel, results};
use super::{BooleanQuery, Booleans, Options};
use crate::base::{Budget, Result};

/// The values of any number of expressions, with the arrangement that their chains refer to. `pointer` gives the place
/// in the request of the expression with some index.
pub fn booleans<M: ResultModel>(
    query: BooleanQuery,
    pointer: fn(usize) -> String,
    options: &Options,
    budget: &Budget,
) -> Result<Booleans<M>> {
    let (names, models) = query.operands.into_iter().unzip();
    let program = Program::new(names, &query.expressions, pointer, budget)?;
    let (shapes, annotations) = prepare_operands(&program.names, models, &program.usage, options, budget)?;
    let mut answer = results(&program, shapes, annotations, options, budget)?;
    for (result, text) in answer.results.iter_mut().zip(query.expressions) {
        result.expression = text;
    }
    Ok(answer)
}
