//! The formats of an answer.

use super::chunks::Chunks;
use super::json;
use crate::base::{Budget, Code, Error, Result};
use crate::operation::{Answer, Options};
use bytes::Bytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Svg,
    GeoJson,
    Obj,
    Off,
    Stl,
    Glb,
}

impl Format {
    pub const ALL: [Self; 7] = [Self::Json, Self::Svg, Self::GeoJson, Self::Obj, Self::Off, Self::Stl, Self::Glb];
    /// In the order of [`Self::ALL`].
    pub const NAMES: [&str; 7] = ["json", "svg", "geojson", "obj", "off", "stl", "glb"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Svg => "image/svg+xml",
            Self::GeoJson => "application/geo+json",
            Self::Obj => "model/obj",
            Self::Off => "model/x-off",
            Self::Stl => "model/stl",
            Self::Glb => "model/gltf-binary",
        }
    }
}

/// The kinds of cell that a picture numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    pub vertices: bool,
    pub edges: bool,
    pub faces: bool,
}

/// How an answer is shown.
#[derive(Clone, Copy, Debug)]
pub struct Presentation {
    pub format: Format,
    /// The factor by which the cells' centres move away from the middle.
    pub explode: f64,
    pub labels: Labels,
}

/// An answer with all its geometry done, which only needs writing down.
pub enum Document {
    Json(Answer),
}

impl Presentation {
    /// Asks the computation for what the format needs.
    pub fn adapt(&self, options: &mut Options) {}

    pub fn prepare(&self, answer: Answer, budget: &Budget) -> Result<Document> {
        match self.format {
            Format::Json => Ok(Document::Json(answer)),
            _ => todo!(),
        }
    }
}

impl Document {
    pub fn write(&self, budget: &Budget) -> Result<Vec<Bytes>> {
        let mut out = Chunks::new(budget);
        match self {
            Self::Json(answer) => json::write(answer, &mut out)?,
        }
        Ok(out.finish())
    }
}
