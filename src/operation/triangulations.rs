//! Triangulations and locations.

use super::*;
use crate::base::{Budget, Result};
use crate::model::Model;

pub fn triangulation(model: Model, options: &Options, budget: &Budget) -> Result<Report> {
    todo!()
}

pub fn locations(query: LocationQuery, options: &Options, budget: &Budget) -> Result<Vec<Option<Location>>> {
    todo!()
}
