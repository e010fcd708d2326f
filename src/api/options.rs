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
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// assert_eq!(evaluate(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &Options::new())?.tolerance(), 1e-12);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::from_parts(operation::Options { output: Output::Models, ..Default::default() }, Budget::default())
    }

    pub(crate) fn from_parts(inner: operation::Options, budget: Budget) -> Self {
        Self { inner, budget, glb_y_up: false }
    }

    /// Vertices closer than this become one, and a vertex this close to an edge or face lands on it. 0 is exact. The
    /// default is 1e-12 times the largest coordinate, or 1e-6 times that of a file in single precision.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let points = Model::points([[0.0, 0.0], [0.01, 0.0], [1.0, 0.0]]);
    /// assert_eq!(evaluate(points, &Options::new().tolerance(0.1))?.count(0), 2);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn tolerance(mut self, distance: f64) -> Self {
        self.inner.tolerance = Some(distance);
        self.inner.auto_tolerance = false;
        self
    }

    /// Chooses the tolerance from the input's digits and gaps. [`Complex::tolerance`](crate::Complex::tolerance) says
    /// what was taken.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let sides = Model::segments([[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [0.0, 3.0]], [[0.0, 3.0], [0.0, 0.001]]]);
    /// let triangle = arrange(sides, &Options::new().auto_tolerance())?;
    /// assert!(triangle.count(2) == 1 && triangle.tolerance() > 0.001);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn auto_tolerance(mut self) -> Self {
        self.inner.tolerance = None;
        self.inner.auto_tolerance = true;
        self
    }

    /// How far a flattened SVG curve may stray. The default is 1e-4 times the drawing's longer side.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let disc = Model::read(r#"<svg><circle r="1"/></svg>"#, &Options::new())?;
    /// let coarse = arrange(disc.clone(), &Options::new().flatness(0.1))?;
    /// assert!(coarse.count(1) < arrange(disc, &Options::new().flatness(0.001))?.count(1));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn flatness(mut self, distance: f64) -> Self {
        self.inner.flatness = Some(distance);
        self
    }

    /// Scales the longer side to 1, with the lower corner at the origin and SVG's y turned up.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let plate = Model::cuboid([10.0, 10.0], [14.0, 12.0]);
    /// assert_eq!(evaluate(plate, &Options::new().normalize(true))?.measure(), 0.5);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn normalize(mut self, enabled: bool) -> Self {
        self.inner.normalize = enabled;
        self
    }

    /// Reads an SVG as what a renderer paints: strokes have their width, and clip paths and viewports clip.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().painted(true);
    /// let line = Model::read(r#"<svg><path d="M0 5h10" stroke="red" stroke-width="2"/></svg>"#, &options)?;
    /// assert_eq!(arrange(line, &options)?.measure(), 20.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn painted(mut self, enabled: bool) -> Self {
        self.inner.painted = enabled;
        self
    }

    /// Negates the y coordinates of each SVG, so that a mesh made from it is not its mirror image. Warnings call this
    /// `svg_y=up`.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let options = Options::new().svg_y_up(true);
    /// let plate = evaluate(Model::read(r#"<svg><rect width="4" height="3"/></svg>"#, &options)?, &options)?;
    /// assert!(plate.vertices().unwrap().contains(&[4.0, -3.0]));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn svg_y_up(mut self, enabled: bool) -> Self {
        self.inner.svg_y_up = enabled;
        self
    }

    /// Has [`Complex::write`](crate::Complex::write) turn a glb so that the model's z axis becomes its y axis, which
    /// viewers of glTF take as up. The service calls this `glb_up=y`.
    ///
    /// ```
    /// use larchain::{Format, Model, Options, evaluate};
    ///
    /// let tower = Model::cuboid([0.0; 3], [1.0, 1.0, 5.0]);
    /// let (mut lying, mut upright) = (Vec::new(), Vec::new());
    /// evaluate(tower.clone(), &Options::new())?.write(Format::Glb, &mut lying)?;
    /// evaluate(tower, &Options::new().glb_y_up(true))?.write(Format::Glb, &mut upright)?;
    /// assert_ne!(lying, upright);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn glb_y_up(mut self, enabled: bool) -> Self {
        self.glb_y_up = enabled;
        self
    }

    /// Remembers the arcs and Bézier curves of drawings, so that [`Complex::write_paths`](crate::Complex::write_paths)
    /// and DXF have them in place of their chords.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().keep_curves(true);
    /// let disc = Model::read(r#"<svg><circle r="2"/></svg>"#, &options)?;
    /// let mut file = Vec::new();
    /// arrange(disc, &options)?.write_paths(&mut file)?;
    /// assert!(String::from_utf8(file)?.contains("A2.0,2.0"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keep_curves(mut self, enabled: bool) -> Self {
        self.inner.keep_curves = enabled;
        self
    }

    /// Closes the holes of each surface in space that is nearly closed.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    /// // A tetrahedron that lacks its smallest face.
    /// let open = Model::mesh(corners, [[0, 2, 1], [0, 1, 3], [1, 2, 3]]);
    /// assert_eq!(arrange(open, &Options::new().repair(true))?.measure(), 1.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn repair(mut self, enabled: bool) -> Self {
        self.inner.repair = enabled;
        self
    }

    /// In the plane, joins each loose end to what lies within this distance by a new edge. Nothing moves.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let sides = Model::segments([[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [0.0, 3.0]], [[0.0, 3.0], [0.0, 0.5]]]);
    /// assert_eq!(arrange(sides, &Options::new().close_gaps(0.6))?.measure(), 6.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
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
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let cross = Model::segments([[[0.0, 1.0], [2.0, 1.0]], [[1.0, 0.0], [1.0, 2.0]]]);
    /// assert_eq!(arrange(cross, &Options::new().keep_dangling(true))?.count(1), 4);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn keep_dangling(mut self, enabled: bool) -> Self {
        self.inner.keep_dangling = enabled;
        self
    }

    /// In a Boolean, also cuts along the walls between an operand's own cells. Warnings call this `walls=all`.
    ///
    /// ```
    /// use larchain::{Model, Options, Primitive, boolean};
    ///
    /// let lots = Model::from(Primitive::new("cuboids").numbers("shape", [2.0, 1.0]));
    /// let whole = boolean("lots", [("lots", lots)], &Options::new().all_walls(true))?;
    /// // The result is one cell all the same, and keeps the two ends of the wall.
    /// assert_eq!((whole.count(2), whole.count(0)), (1, 6));
    /// # Ok::<(), larchain::Error>(())
    /// ```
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
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let plan = r#"<svg><rect class="park" width="1" height="1"/><rect class="park" x="1" width="1" height="1"/>
    ///     <rect class="lake" x="2" width="1" height="1"/></svg>"#;
    /// let options = Options::new().dissolve_by(["class"]);
    /// assert_eq!(boolean("plan", [("plan", Model::read(plan, &options)?)], &options)?.count(2), 2);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn dissolve_by(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.inner.dissolve_by = names.into_iter().map(Into::into).collect();
        self
    }

    /// Merges the coplanar faces and collinear edges that separate nothing.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let cube = Model::cuboid([0.0; 3], [1.0; 3]);
    /// let operands = [("a", cube.clone()), ("b", cube.translate([1.0, 0.0, 0.0]))];
    /// assert_eq!(boolean("a | b", operands, &Options::new().simplify(true))?.count(2), 6);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn simplify(mut self, enabled: bool) -> Self {
        self.inner.simplify = enabled;
        self
    }

    /// Restricts an arrangement or a Boolean to the box from `min` to `max`, whose sides cut it exactly.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let line = Model::segments([[[-5.0, 1.0], [5.0, 1.0]]]);
    /// let halves = arrange(line, &Options::new().tile([0.0, 0.0], [3.0, 2.0]))?;
    /// assert_eq!(halves.measures(), [3.0, 3.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn tile<const D: usize>(mut self, min: [f64; D], max: [f64; D]) -> Self {
        self.inner.tile = Some([min, max].concat());
        self
    }

    /// Refines a triangulation until no angle is smaller, but for those that the input forces. It must be below 60.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let strip = Model::cuboid([0.0, 0.0], [10.0, 1.0]);
    /// assert!(triangulate(strip, &Options::new().min_angle(30.0))?.count(2) > 10);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn min_angle(mut self, degrees: f64) -> Self {
        self.inner.min_angle = Some(degrees);
        self
    }

    /// Refines a triangulation until no triangle is larger.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let mesh = triangulate(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &Options::new().max_area(0.1))?;
    /// assert!(mesh.measures().iter().all(|&area| area <= 0.1));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn max_area(mut self, area: f64) -> Self {
        self.inner.max_area = Some(area);
        self
    }

    /// Has a triangulation fill the region of a model in space with tetrahedra, which keep the walls between its parts.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let mesh = triangulate(Model::cuboid([0.0; 3], [1.0, 2.0, 3.0]), &Options::new().tetrahedra(true))?;
    /// assert_eq!(mesh.dimension(), 3);
    /// assert!((mesh.measure() - 6.0).abs() < 1e-12);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn tetrahedra(mut self, enabled: bool) -> Self {
        self.inner.tetrahedra = enabled;
        self
    }

    /// Refines [`Self::tetrahedra`] until none is larger.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let mesh = triangulate(Model::cuboid([0.0; 3], [1.0; 3]), &Options::new().tetrahedra(true).max_volume(0.01))?;
    /// assert!(mesh.measures().iter().all(|&volume| volume <= 0.01));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn max_volume(mut self, volume: f64) -> Self {
        self.inner.max_volume = Some(volume);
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
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let square = Model::cuboid([0.0, 0.0], [1.0, 1.0]);
    /// assert!(arrange(square.clone(), &Options::new())?.parents(0).is_none());
    /// assert_eq!(arrange(square, &Options::new().parents(true))?.parents(0).unwrap().len(), 1);
    /// # Ok::<(), larchain::Error>(())
    /// ```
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
        self.inner.implied_sources = enabled;
        self.parents(enabled).with_field(Field::Sources, enabled)
    }

    /// Reads and traces the properties of a file's elements, for [`Complex::properties`](crate::Complex::properties)
    /// and for written GeoJSON.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().properties(true);
    /// let plan = Model::read(r#"<svg><rect class="park" width="4" height="3"/></svg>"#, &options)?;
    /// assert!(arrange(plan, &options)?.properties()?[0].contains(&("class".to_owned(), "park".to_owned())));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn properties(self, enabled: bool) -> Self {
        self.with_field(Field::Properties, enabled)
    }

    /// Reads the texts of a drawing, for [`Complex::captions`](crate::Complex::captions).
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().captions(true);
    /// let plan = Model::read(r#"<svg><rect width="4" height="3"/><text x="1" y="1">Hall</text></svg>"#, &options)?;
    /// assert_eq!(arrange(plan, &options)?.captions()?, [["Hall"]]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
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
            ("max_volume", self.inner.max_volume, POSITIVE),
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
