//! What the user should know about how a scene was read.

use std::fmt;

/// A sentence with at most one figure, which is kept as numbers so that it can be scaled with its scene.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    before: String,
    /// Nothing, a distance or a point.
    figure: Vec<f64>,
    after: &'static str,
}

impl Warning {
    pub fn new(before: impl Into<String>, figure: &[f64], after: &'static str) -> Self {
        Self { before: before.into(), figure: figure.to_vec(), after }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { figure: self.figure.iter().map(|x| x * factor).collect(), ..self.clone() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { before, figure, after } = self;
        match figure.as_slice() {
            [] => write!(out, "{before}{after}"),
            [distance] => write!(out, "{before}{distance:e}{after}"),
            point => write!(out, "{before}{point:?}{after}"),
        }
    }
}
