//! The body of each route.

use super::Cursor;
use crate::base::Result;
use crate::model::Model;
use crate::operation::{BooleanQuery, ChainQuery, ChainStep, LocationQuery};

pub fn read_model(cursor: &mut Cursor) -> Result<Model> {
    cursor.model()
}

pub fn read_booleans(cursor: &mut Cursor) -> Result<BooleanQuery> {
    let (mut operands, mut expressions) = (None, None);
    cursor.object("a JSON object with operands and expressions, or a multipart form", |cursor, key| {
        match key {
            "operands" => operands = Some(cursor.models_by_name()?),
            "expressions" => {
                expressions = Some(cursor.list("a list of expressions", |c| c.owned_string("an expression"))?);
            }
            _ => return Err(cursor.unknown("key", key, &["operands", "expressions"])),
        }
        Ok(())
    })?;
    Ok(BooleanQuery {
        operands: cursor.required(operands, "operands")?,
        expressions: cursor.required(expressions, "expressions")?,
    })
}

pub fn read_chains(cursor: &mut Cursor) -> Result<ChainQuery> {
    const STEPS: [(&str, ChainStep); 2] = [("boundary", ChainStep::Boundary), ("coboundary", ChainStep::Coboundary)];
    let (mut model, mut dimension, mut cells, mut coefficients, mut apply) = (None, None, None, None, None);
    cursor.object("a JSON object with model, dimension, cells and apply", |cursor, key| {
        match key {
            "model" => model = Some(cursor.model()?),
            "dimension" => dimension = Some(cursor.integer("a dimension, from 0")?),
            "cells" => cells = Some(cursor.indices()?),
            "coefficients" => coefficients = cursor.optional(Cursor::integers)?,
            "apply" => apply = Some(cursor.list("a list of operators", |c| c.choice("operator", &STEPS))?),
            _ => return Err(cursor.unknown("key", key, &["model", "dimension", "cells", "coefficients", "apply"])),
        }
        Ok(())
    })?;
    Ok(ChainQuery {
        model: cursor.required(model, "model")?,
        dimension: cursor.required(dimension, "dimension")?,
        cells: cursor.required(cells, "cells")?,
        coefficients,
        apply: cursor.required(apply, "apply")?,
    })
}

pub fn read_locations(cursor: &mut Cursor) -> Result<LocationQuery> {
    let (mut model, mut points) = (None, None);
    cursor.object("a JSON object with model and points", |cursor, key| match key {
        "model" => cursor.model().map(|read| model = Some(read)),
        "points" => cursor.points().map(|read| points = Some(read)),
        _ => Err(cursor.unknown("key", key, &["model", "points"])),
    })?;
    Ok(LocationQuery { model: cursor.required(model, "model")?, points: cursor.required(points, "points")? })
}
