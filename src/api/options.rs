//! The options of an operation.

use crate::base::{Budget, Code, Error, Result};
use crate::operation::{self, Field, MIN_ANGLES, Output, POSITIVE, TOLERANCES};
use std::ops::RangeBounds;

/// How an operation works, and what it may spend. An option that does not apply to an operation is ignored, and a
/// value out of range is an error of the operation that gets it.
///
/// ```
/// use larchain::{Model, Options, arrange};
///
/// // The last side stops short of the first.
/// let sides = [[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [0.0, 3.0]], [[0.0, 3.0], [0.0, 0.01]]];
/// assert_eq!(arrange(Model::segments(sides), &Options::new())?.count(2), 0);
/// assert_eq!(arrange(Model::segments(sides), &Options::new().tolerance(0.02))?.count(2), 1);
/// assert!(arrange(Model::segments(sides), &Options::new().tolerance(-1.0)).is_err());
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) inner: operation::Options,
    pub(super) budget: Budget,
    pub(super) glb_y_up: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The defaults, which are those of the service, but with no deadline.
    pub fn new() -> Self {
        Self::from_parts(operation::Options { output: Output::Models, ..Default::default() }, Budget::default())
    }

    pub(crate) fn from_parts(inner: operation::Options, budget: Budget) -> Self {
        Self { inner, budget, glb_y_up: false }
    }

    /// Vertices closer than this become one, and a vertex this close to an edge or face lands on it. 0 is exact. The
    /// default is 1e-12 times the largest coordinate, or 1e-6 times that of a file in single precision.
    pub fn tolerance(mut self, distance: f64) -> Self {
        self.inner.tolerance = Some(distance);
        self.inner.auto_tolerance = false;
        self
    }

    /// Chooses the tolerance from the input's digits and gaps. [`Complex::tolerance`](crate::Complex::tolerance) says
    /// what was taken.
    pub fn auto_tolerance(mut self) -> Self {
        self.inner.tolerance = None;
        self.inner.auto_tolerance = true;
        self
    }

    /// How far a flattened SVG curve may stray. The default is 1e-4 times the drawing's longer side.
    pub fn flatness(mut self, distance: f64) -> Self {
        self.inner.flatness = Some(distance);
        self
    }

    /// Scales the longer side to 1, with the lower corner at the origin and SVG's y turned up.
    pub fn normalize(mut self, enabled: bool) -> Self {
        self.inner.normalize = enabled;
        self
    }

    /// Reads an SVG as what a renderer paints: strokes have their width, and clip paths and viewports clip.
    pub fn painted(mut self, enabled: bool) -> Self {
        self.inner.painted = enabled;
        self
    }

    /// Negates the y coordinates of each SVG, so that a mesh made from it is not its mirror image. Warnings call this
    /// `svg_y=up`.
    pub fn svg_y_up(mut self, enabled: bool) -> Self {
        self.inner.svg_y_up = enabled;
        self
    }

    /// Has [`Complex::write`](crate::Complex::write) turn a glb so that the model's z axis becomes its y axis, which
    /// viewers of glTF take as up. The service calls this `glb_up=y`.
    pub fn glb_y_up(mut self, enabled: bool) -> Self {
        self.glb_y_up = enabled;
        self
    }

    /// Remembers the arcs and Bézier curves of drawings, so that [`Complex::write_paths`](crate::Complex::write_paths)
    /// and DXF have them in place of their chords.
    pub fn keep_curves(mut self, enabled: bool) -> Self {
        self.inner.keep_curves = enabled;
        self
    }

    /// Closes the holes of each surface in space that is nearly closed.
    pub fn repair(mut self, enabled: bool) -> Self {
        self.inner.repair = enabled;
        self
    }

    /// In the plane, joins each loose end to what lies within this distance by a new edge. Nothing moves.
    pub fn close_gaps(mut self, width: f64) -> Self {
        self.inner.close_gaps = Some(width);
        self
    }

    /// Has [`Model::read`](crate::Model::read) keep only the elements that a list of CSS selectors matches.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let plan = r#"<svg><g id="walls"><path d="M1 0H4V3H0V0" fill="none"/></g>
    ///     <rect x="1" y="1" width="1" height="1"/><text x="2" y="2">Hall</text></svg>"#;
    /// let options = Options::new().select("[layer=walls]").close_gaps(1.0).captions(true);
    /// let rooms = arrange(Model::read(plan, &options)?, &options)?;
    /// assert_eq!(rooms.measures(), [12.0]);
    /// assert_eq!(rooms.captions()?, [["Hall"]]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn select(mut self, selectors: impl Into<String>) -> Self {
        self.inner.select = Some(selectors.into());
        self
    }

    /// Keeps the edges (in space, faces) that have the same cell on both sides, and the lone points of a
    /// triangulation. Warnings call this `dangling=keep`.
    pub fn keep_dangling(mut self, enabled: bool) -> Self {
        self.inner.keep_dangling = enabled;
        self
    }

    /// In a Boolean, also cuts along the walls between an operand's own cells. Warnings call this `walls=all`.
    pub fn all_walls(mut self, enabled: bool) -> Self {
        self.inner.all_walls = enabled;
        self
    }

    /// With `false`, a Boolean keeps the walls between its operands' features, as the overlay of a GIS does.
    ///
    /// ```
    /// use larchain::{Model, Options, Primitive, boolean};
    ///
    /// let lots = Model::from(Primitive::new("cuboids").numbers("shape", [3.0, 1.0]));
    /// let flood = Model::cuboid([0.5, 0.0], [2.0, 1.0]);
    /// let wet = boolean("lots & flood", [("lots", lots), ("flood", flood)], &Options::new().dissolve(false))?;
    /// assert_eq!((wet.count(2), wet.measure()), (2, 1.5));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn dissolve(mut self, enabled: bool) -> Self {
        self.inner.keep_features = !enabled;
        self
    }

    /// A Boolean keeps only the walls where one of these properties changes. [`Model::read`](crate::Model::read) must
    /// be given these options too, so that it reads the properties.
    pub fn dissolve_by(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.inner.dissolve_by = names.into_iter().map(Into::into).collect();
        self
    }

    /// Merges the coplanar faces and collinear edges that separate nothing.
    pub fn simplify(mut self, enabled: bool) -> Self {
        self.inner.simplify = enabled;
        self
    }

    /// Refines a triangulation until no angle is smaller, but for those that the input forces. It must be below 60.
    pub fn min_angle(mut self, degrees: f64) -> Self {
        self.inner.min_angle = Some(degrees);
        self
    }

    /// Refines a triangulation until no triangle is larger.
    pub fn max_area(mut self, area: f64) -> Self {
        self.inner.max_area = Some(area);
        self
    }

    /// Makes a triangulation a terrain: the model has three coordinates, and is triangulated in x and y with its points
    /// and lines. It also has [`Model::read`](crate::Model::read) keep the heights of GeoJSON.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let spots = r#"{"type": "MultiPoint", "coordinates": [[0, 0, 0], [4, 0, 3], [4, 2, 3], [0, 2, 0]]}"#;
    /// let options = Options::new().heights(true);
    /// let slope = triangulate(Model::read(spots, &options)?, &options)?;
    /// assert_eq!(slope.measures(), [5.0, 5.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn heights(mut self, enabled: bool) -> Self {
        self.inner.heights = enabled;
        self
    }

    /// Traces each top cell to the input cells that it lies in, for [`Complex::parents`](crate::Complex::parents).
    pub fn parents(self, enabled: bool) -> Self {
        self.with_field(Field::Parents, enabled)
    }

    /// Traces what [`Format::Vtu`](crate::Format::Vtu) and [`Format::Msh`](crate::Format::Msh) name their groups after,
    /// and turns the triangles of a solid's surface outwards. It implies [`Self::parents`].
    ///
    /// ```
    /// use larchain::{Format, Model, Options, triangulate};
    ///
    /// let plate = Model::cuboid([0.0, 0.0], [2.0, 1.0]).named("plate");
    /// let mut file = Vec::new();
    /// triangulate(plate, &Options::new().groups(true))?.write(Format::Msh, &mut file)?;
    /// assert!(String::from_utf8(file)?.contains("boundary:plate:x=2"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn groups(mut self, enabled: bool) -> Self {
        self.inner.outward_faces = enabled;
        self.parents(enabled).with_field(Field::Sources, enabled)
    }

    /// Reads and traces the properties of a file's elements, for [`Complex::properties`](crate::Complex::properties)
    /// and for written GeoJSON.
    pub fn properties(self, enabled: bool) -> Self {
        self.with_field(Field::Properties, enabled)
    }

    /// Reads the texts of a drawing, for [`Complex::captions`](crate::Complex::captions).
    pub fn captions(self, enabled: bool) -> Self {
        self.with_field(Field::Captions, enabled)
    }

    fn with_field(mut self, field: Field, enabled: bool) -> Self {
        self.inner.fields.retain(|&other| other != field);
        if enabled {
            self.inner.fields.push(field);
        }
        self
    }

    /// Bounds time and size. A clone of the budget can cancel the work from another thread.
    ///
    /// ```
    /// use larchain::{Budget, Code, Options, Primitive, evaluate};
    ///
    /// let options = Options::new().budget(Budget::default().with_max_cells(1000));
    /// let grid = Primitive::new("cuboids").numbers("shape", [100.0, 100.0]);
    /// assert_eq!(evaluate(grid.into(), &options).unwrap_err().code(), Code::TooComplex);
    /// ```
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Checks the values, and gives the budget of one operation.
    pub(super) fn start(&self) -> Result<Budget> {
        let numbers = [
            ("tolerance", self.inner.tolerance, TOLERANCES),
            ("flatness", self.inner.flatness, POSITIVE),
            ("close_gaps", self.inner.close_gaps, POSITIVE),
            ("min_angle", self.inner.min_angle, MIN_ANGLES),
            ("max_area", self.inner.max_area, POSITIVE),
        ];
        for (name, value, range) in numbers {
            if let Some(value) = value
                && !(value.is_finite() && range.contains(&value))
            {
                let detail = format!("the option {name} must be {}, not {value}", operation::describe_range(range));
                return Err(Error::new(Code::Malformed, detail));
            }
        }
        Ok(self.budget.for_request())
    }
}
