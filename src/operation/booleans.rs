//! Arrangements and Booleans.

use super::*;
use crate::base::{Budget, Result};
use crate::model::Model;

pub fn arrangement(model: Model, options: &Options, budget: &Budget) -> Result<Report> {
    todo!()
}

pub fn booleans(query: BooleanQuery, options: &Options, budget: &Budget) -> Result<Booleans> {
    todo!()
}
