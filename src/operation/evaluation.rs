//! The first step of every route: models are evaluated, with the arrangements and Booleans that stand inside them.

use super::inheritance::into_shape;
use super::measured::Annotations;
use super::overlay::arrangement_of_shape;
use super::prepare::{prepare_operand_shapes, prepare_shape};
use super::program::Program;
use super::results::results;
use super::{MeasuredComplex, Options, Output};
use crate::base::{Budget, Result};
use crate::boolean::Usage;
use crate::model::{Fineness, MIRRORED_WARNING, Model, Operations, Shape, evaluate};
use rayon::prelude::*;

/// Evaluates and prepares one model. Its warnings move to the annotations.
pub fn prepare(model: Model, options: &Options, budget: &Budget) -> Result<(Shape, Annotations)> {
    prepare_shape(evaluated(model, options, budget)?, options, budget)
}

/// Evaluates and prepares named models, which must be in one space. Errors and warnings name their operand.
pub fn prepare_operands(
    names: &[String],
    models: Vec<Model>,
    usage: &Usage,
    options: &Options,
    budget: &Budget,
) -> Result<(Vec<Shape>, Annotations)> {
    // An inner Boolean keeps all its features, since it may lack the properties by which the outer one merges them.
    let inner = &Options { keep_features: options.keeps_walls(), dissolve_by: Vec::new(), ..options.clone() };
    let named = models.into_par_iter().zip(names);
    let outcomes: Vec<_> =
        named.map(|(model, name)| evaluated(model, inner, budget).map_err(|error| error.in_operand(name))).collect();
    if names.len() > 1 {
        // Which operand passes this limit depends on the threads, so none is blamed.
        budget.hold_cells(0, "the operands together")?;
    }
    // Collected in two steps, so that the first operand at fault is reported at every thread count.
    let shapes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
    prepare_operand_shapes(names, shapes, usage, options, budget)
}

fn evaluated(model: Model, options: &Options, budget: &Budget) -> Result<Shape> {
    let fineness = Fineness {
        flatness: options.flatness,
        tolerance: options.tolerance,
        normalized: options.normalize,
        by_digits: options.auto_tolerance,
        painted: options.painted,
        keeps_curves: options.keep_curves,
        svg_y_up: options.svg_y_up,
    };
    let mut shape = evaluate(model, fineness, &NestedOperations { options, budget }, budget)?;
    if shape.points.dimension == 3 && shape.artwork.has_mirrored_part {
        shape.warnings.push(MIRRORED_WARNING.to_owned());
    }
    Ok(shape)
}

/// The forms `arrange` and `expression`, which are computed with the options of the request.
struct NestedOperations<'a> {
    options: &'a Options,
    budget: &'a Budget,
}

impl NestedOperations<'_> {
    /// Only the outermost model is normalized. A tolerance that is meant for its units says nothing about those here.
    fn inner_options(&self) -> Options {
        let tolerance = self.options.tolerance.filter(|_| !self.options.normalize);
        Options {
            tolerance,
            normalize: false,
            tetrahedra: false,
            tile: None,
            output: Output::Models,
            ..self.options.clone()
        }
    }
}

impl Operations for NestedOperations<'_> {
    fn arrange(&self, shape: Shape) -> Result<Shape> {
        let options = &self.inner_options();
        let (shape, annotations) = prepare_shape(shape, options, self.budget)?;
        into_shape(arrangement_of_shape(shape, annotations, options, self.budget)?, self.budget)
    }

    fn boolean(&self, expression: &str, operands: Vec<(String, Shape)>) -> Result<Shape> {
        let options = &self.inner_options();
        let (names, shapes) = operands.into_iter().unzip();
        let program = Program::new(names, &[expression.to_owned()], |_| "/expression".to_owned(), self.budget)?;
        let (shapes, annotations) =
            prepare_operand_shapes(&program.names, shapes, &program.usage, options, self.budget)?;
        let (complex, _) = results::<MeasuredComplex>(&program, shapes, annotations, options, self.budget)?.into_only();
        into_shape(complex, self.budget)
    }
}
