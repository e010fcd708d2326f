//! The work of each route, from models to the arrays of its answer: all that `compute` times.

mod answer;
mod booleans;
mod contacts;
mod locations;
mod metrics;
mod options;
mod overlay;
mod prepare;
mod query;
mod report;
mod topology;
mod triangulations;

pub use crate::location::Location;
pub use answer::{Answer, BooleanResult, Booleans, Chain, Report, Value};
pub use options::{Field, Options, Output};
pub use query::{BooleanQuery, ChainQuery, ChainStep, LocationQuery};

pub use booleans::{arrangement, booleans};
pub use locations::locations;
pub use topology::{chains, model};
pub use triangulations::triangulation;
