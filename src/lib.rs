//! Exact arrangements, triangulations and Boolean chains of cell complexes, in the plane and in space.

mod arrangement;
mod base;
mod boolean;
mod complex;
mod format;
mod geometry;
mod http;
mod location;
mod model;
mod operation;
mod request;
mod triangulation;

pub use base::{Budget, Code, Error};
pub use http::run_service;
pub use request::{Body, Request, Response, Route};
