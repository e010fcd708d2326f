//! The options that change what is computed.

use crate::model::Shape;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

/// The values that a numeric option takes.
pub type NumberRange = (Bound<f64>, Bound<f64>);

pub const TOLERANCES: NumberRange = (Included(0.0), Unbounded);
pub const MIN_ANGLES: NumberRange = (Included(0.0), Excluded(60.0));
pub const POSITIVE: NumberRange = (Excluded(0.0), Unbounded);

/// As in "a number from 0 to less than 60".
pub fn describe_range(range: NumberRange) -> String {
    let end = |bound, included: &str, excluded: &str| match bound {
        Included(limit) => format!("{included} {limit}"),
        Excluded(limit) => format!("{excluded} {limit}"),
        Unbounded => String::new(),
    };
    format!("a number{}{}", end(range.0, " from", " above"), end(range.1, " to", " to less than"))
}

/// The table in `request::parameters` says what each means.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub tolerance: Option<f64>,
    /// The tolerance is chosen from the input.
    pub auto_tolerance: bool,
    pub flatness: Option<f64>,
    /// An SVG stands for what a renderer paints.
    pub painted: bool,
    pub normalize: bool,
    pub svg_y_up: bool,
    /// The curves of drawings are recorded, for a format that writes them.
    pub keep_curves: bool,
    /// The triangles of a solid's surface face outwards, and not as its faces were listed.
    pub outward_faces: bool,
    /// Closes the holes of surfaces in space.
    pub repair: bool,
    /// The width of the gaps in the plane that are closed by new edges.
    pub close_gaps: Option<f64>,
    /// The CSS selectors that pick the elements of the files. Only the readers look at it.
    pub select: Option<String>,
    pub keep_dangling: bool,
    pub all_walls: bool,
    /// `dissolve=false`
    pub keep_features: bool,
    /// The names of properties. If there are any, `keep_features` has no effect.
    pub dissolve_by: Vec<String>,
    /// If the field `properties` is wanted, then only because the format has a place for it. It may be left out.
    pub implied_properties: bool,
    /// If the field `sources` is wanted, then only for the names in it, and not for the numbers of the faces.
    pub implied_sources: bool,
    pub output: Output,
    pub simplify: bool,
    /// In degrees.
    pub min_angle: Option<f64>,
    pub max_area: Option<f64>,
    /// A triangulation fills the region of a model in space.
    pub tetrahedra: bool,
    pub max_volume: Option<f64>,
    /// A triangulation is a terrain, and the readers keep the heights of map formats.
    pub heights: bool,
    /// The least corner of a box and then its greatest. Only what is within it is wanted.
    pub tile: Option<Vec<f64>>,
    /// Each once, in the order in which they are sent.
    pub fields: Vec<Field>,
}

impl Options {
    pub fn wants(&self, field: Field) -> bool {
        self.fields.contains(&field)
    }

    /// Whether the top cells must be traced to their parents, from which their properties come too.
    pub fn needs_parents(&self) -> bool {
        self.asks_for_parents() || self.wants(Field::Properties)
    }

    /// As [`Self::needs_parents`], but not for the sake of implied properties that none of the shapes has.
    pub fn needs_parents_of(&self, shapes: &[Shape]) -> bool {
        self.asks_for_parents() || self.wants(Field::Properties) && shapes.iter().any(Shape::has_properties)
    }

    /// Whether the request itself names something that depends on the parents.
    pub fn asks_for_parents(&self) -> bool {
        self.wants(Field::Parents) || self.wants(Field::Properties) && !self.implied_properties || self.keeps_walls()
    }

    /// Whether a Boolean keeps some walls between its operands' features.
    pub fn keeps_walls(&self) -> bool {
        self.keep_features || !self.dissolve_by.is_empty()
    }
}

/// What the answer of a Boolean holds: chains on the whole arrangement, a complex for each result, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Both,
    Chains,
    Models,
}

/// An optional field of a Complex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Points,
    /// Per cell of the first dimension, the cells of the second: `EV` is `(1, 0)`, and `FF` is `(2, 2)`.
    Incidence(usize, usize),
    Cells,
    Measures,
    Centroids,
    Loops,
    Bridged,
    Triangles,
    Boundary,
    Sources,
    Parents,
    Properties,
    Crs,
    Captions,
    Layers,
    Bounds,
    Betti,
    Components,
    Blocks,
    Radial,
}

/// The fields but for the incidences, in the order in which they are documented.
const NAMED_FIELDS: [Field; 19] = [
    Field::Points,
    Field::Cells,
    Field::Measures,
    Field::Centroids,
    Field::Loops,
    Field::Bridged,
    Field::Triangles,
    Field::Boundary,
    Field::Sources,
    Field::Parents,
    Field::Properties,
    Field::Crs,
    Field::Captions,
    Field::Layers,
    Field::Bounds,
    Field::Betti,
    Field::Components,
    Field::Blocks,
    Field::Radial,
];
/// By the dimensions of the cells that have a list, and of those in it.
const INCIDENCE_NAMES: [[&str; 4]; 4] =
    [["VV", "VE", "VF", "VC"], ["EV", "EE", "EF", "EC"], ["FV", "FE", "FF", "FC"], ["CV", "CE", "CF", "CC"]];

impl Field {
    /// `EV`
    pub const EDGES: Self = Self::Incidence(1, 0);
    /// Those that are sent unless others are asked for.
    pub const DEFAULTS: [Self; 7] = [
        Self::Points,
        Self::EDGES,
        Self::Incidence(2, 0),
        Self::Incidence(2, 1),
        Self::Incidence(3, 0),
        Self::Incidence(3, 2),
        Self::Measures,
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        let incidences = (0..4).flat_map(|from| (0..4).map(move |to| Self::Incidence(from, to)));
        NAMED_FIELDS.into_iter().chain(incidences)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|field| field.name() == name)
    }

    /// Its key in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "V",
            Self::Incidence(from, to) => INCIDENCE_NAMES[from][to],
            Self::Cells => "cells",
            Self::Measures => "measures",
            Self::Centroids => "centroids",
            Self::Loops => "loops",
            Self::Bridged => "bridged",
            Self::Triangles => "triangles",
            Self::Boundary => "boundary",
            Self::Sources => "sources",
            Self::Parents => "parents",
            Self::Properties => "properties",
            Self::Crs => "crs",
            Self::Captions => "captions",
            Self::Layers => "layers",
            Self::Bounds => "bounds",
            Self::Betti => "betti",
            Self::Components => "components",
            Self::Blocks => "blocks",
            Self::Radial => "radial",
        }
    }

    /// The least dimension of a complex to which it applies.
    pub fn least_dimension(self) -> usize {
        match self {
            Self::Points
            | Self::Cells
            | Self::Centroids
            | Self::Sources
            | Self::Parents
            | Self::Properties
            | Self::Crs
            | Self::Layers
            | Self::Bounds
            | Self::Betti => 0,
            Self::Measures | Self::Boundary | Self::Components | Self::Blocks | Self::Radial | Self::Captions => 1,
            Self::Loops | Self::Bridged | Self::Triangles => 2,
            Self::Incidence(from, to) => from.max(to).max(1),
        }
    }
}
