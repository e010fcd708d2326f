//! Models and chains.

use super::*;
use crate::base::{Budget, Result};
use crate::model::Model;

pub fn model(model: Model, options: &Options, budget: &Budget) -> Result<Report> {
    todo!()
}

pub fn chains(query: ChainQuery, options: &Options, budget: &Budget) -> Result<Chain> {
    todo!()
}
