use super::*;
use crate::base::{Budget, Result};

/// An error's pointer starts at the model. `tolerance` is the user's, for the seams of maps.
pub fn evaluate(model: Model, flatness: Option<f64>, tolerance: Option<f64>, budget: &Budget) -> Result<Shape> {
    let mut shape = match model.form {
        Form::Lar(lar) => lar::read(*lar, tolerance, budget)?,
        Form::Segments(points) => Shape::from_segments(points)?,
        Form::Outlines(outlines) => Shape::from_outlines(*outlines, false)?,
        Form::Drawing(drawing) => Shape::from_outlines(drawing.flatten(flatness, budget)?, true)?,
        _ => todo!(),
    };
    if let Some(name) = model.name {
        shape.rename(&name.into())?;
    }
    Ok(shape)
}
