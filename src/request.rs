//! One request from bytes to bytes, with no HTTP in it.

use crate::base::{Budget, Result};
use bytes::Bytes;
use std::time::Duration;

/// What is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    Arrangements,
    Booleans,
    Triangulations,
    Models,
    Chains,
    Locations,
}

/// What it is asked of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Body {
    /// JSON or a file, in a format that is recognised from the bytes.
    Whole(Bytes),
    /// Named operands, and expressions under the name `expression`.
    Parts(Vec<(String, Bytes)>),
}

/// A route with its options.
#[derive(Clone, Debug)]
pub struct Request {}

/// An answer, written down.
#[derive(Debug)]
#[non_exhaustive]
pub struct Response {
    /// The bytes, in the pieces in which they were written.
    pub chunks: Vec<Bytes>,
    pub media_type: &'static str,
    pub parse: Duration,
    pub compute: Duration,
    pub encode: Duration,
}

impl Request {
    /// Reads the options from a URL's query. Cheap enough to run before the body is read.
    pub fn new(route: Route, query: &str) -> Result<Self> {
        todo!()
    }

    /// Picks the format by an `Accept` header, unless the query named one.
    pub fn accepting(self, accept: &str) -> Self {
        todo!()
    }

    /// Parses, computes and encodes on the current rayon pool.
    pub fn run(&self, body: Body, budget: &Budget) -> Result<Response> {
        todo!()
    }
}
