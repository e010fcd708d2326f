//! The typed interface of the crate.
//!
//! Its types wrap the inner ones of the same names, so that those can change while the public items stay as they are.

mod complex;
mod model;
mod options;
mod primitive;

pub use complex::{Complex, Parent, Warning};
pub use model::Model;
pub use options::Options;
pub use primitive::Primitive;

use crate::base::{Budget, Result, about_operand};
use crate::operation::{self, BooleanQuery, Booleans, MeasuredComplex, ResultModel};

/// Cuts the plane along a model's edges, or space along its faces, and gives every bounded cell.
///
/// ```
/// use larchain::{Model, Options, arrange};
///
/// let squares = Model::group([Model::cuboid([0.0, 0.0], [2.0, 2.0]), Model::cuboid([1.0, 1.0], [3.0, 3.0])]);
/// let cells = arrange(squares, &Options::new())?;
/// assert_eq!((cells.count(2), cells.measure()), (3, 7.0));
/// # Ok::<(), larchain::Error>(())
/// ```
///
/// # Errors
///
/// If the model is not valid, its points have neither two nor three coordinates, or the budget runs out.
pub fn arrange(model: Model, options: &Options) -> Result<Complex> {
    apply(operation::arrangement, model, options)
}

/// Evaluates an expression on named operands, which are all in the plane or all in space.
///
/// An expression has names, parentheses and the operators `!`, `&`, `-`, `^` and `|`, and the calls that
/// `docs/api.md` lists. Each connected piece of the result is one top cell.
///
/// ```
/// use larchain::{Model, Options, boolean};
///
/// let block = Model::cuboid([0.0; 3], [2.0; 3]);
/// let corner = block.clone().translate([1.0; 3]);
/// let notched = boolean("block - corner", [("block", block), ("corner", corner)], &Options::new())?;
/// assert_eq!(notched.measure(), 7.0);
/// # Ok::<(), larchain::Error>(())
/// ```
///
/// # Errors
///
/// If the expression does not parse, an operand is not valid or encloses nothing, or the budget runs out.
pub fn boolean<Name: Into<String>>(
    expression: &str,
    operands: impl IntoIterator<Item = (Name, Model)>,
    options: &Options,
) -> Result<Complex> {
    let mut models = Vec::new();
    let mut warnings = Vec::new();
    for (name, model) in operands {
        let name: String = name.into();
        let (model, own_warnings) = model.into_parts().map_err(|error| error.in_operand(&name))?;
        warnings.extend(own_warnings.iter().map(|warning| about_operand(&name, warning)));
        models.push((name, model));
    }
    let query = BooleanQuery { operands: models, expressions: vec![expression.to_owned()] };
    let (complex, is_unbounded) = booleans(query, |_| "/expression".to_owned(), options)?.into_only();
    Ok(Complex::new(complex, is_unbounded, warnings, options))
}

/// The general form of [`boolean`], with any number of expressions and their chains, as the route needs it.
pub(crate) fn booleans<M: ResultModel>(
    query: BooleanQuery,
    pointer: fn(usize) -> String,
    options: &Options,
) -> Result<Booleans<M>> {
    operation::booleans(query, pointer, &options.inner, &options.start()?)
}

/// Triangulates a region of the plane, the faces of a model in space, or bare points.
///
/// The triangles are constrained Delaunay, and points in space give tetrahedra. No vertex is added unless edges cross,
/// or [`Options::min_angle`] or [`Options::max_area`] asks for it.
///
/// ```
/// use larchain::{Model, Options, triangulate};
///
/// let mesh = triangulate(Model::cuboid([0.0, 0.0], [4.0, 1.0]), &Options::new().max_area(0.5))?;
/// assert!(mesh.count(2) >= 8 && mesh.measures().iter().all(|&area| area <= 0.5));
/// # Ok::<(), larchain::Error>(())
/// ```
///
/// # Errors
///
/// If the model is not valid or encloses nothing, or the budget runs out.
pub fn triangulate(model: Model, options: &Options) -> Result<Complex> {
    apply(operation::triangulation, model, options)
}

/// Builds a model, welds its vertices and derives its missing cells. Nothing is intersected.
///
/// ```
/// use larchain::{Model, Options, evaluate};
///
/// let cube = evaluate(Model::cuboid([0.0; 3], [1.0; 3]), &Options::new())?;
/// assert_eq!([0, 1, 2, 3].map(|dimension| cube.count(dimension)), [8, 12, 6, 1]);
/// # Ok::<(), larchain::Error>(())
/// ```
///
/// # Errors
///
/// If the model is not valid, or the budget runs out.
pub fn evaluate(model: Model, options: &Options) -> Result<Complex> {
    apply(operation::model, model, options)
}

type Operation = fn(crate::model::Model, &operation::Options, &Budget) -> Result<MeasuredComplex>;

fn apply(operation: Operation, model: Model, options: &Options) -> Result<Complex> {
    let budget = options.start()?;
    let (model, warnings) = model.into_parts()?;
    Ok(Complex::new(operation(model, &options.inner, &budget)?, false, warnings, options))
}
