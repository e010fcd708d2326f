//! Models that a program builds or reads.

use super::{Options, Primitive};
use crate::base::{Code, Error, Lists, Result};
use crate::complex::Faces;
use crate::format::{DEFAULT_MAX_UNPACKED, Reader, Reading};
use crate::geometry::Points;
use crate::model::{self, Form, Item, Join, Lar, Offset, Transform};
use bytes::Bytes;

/// How deeply models may nest. This bounds the recursion of cloning and dropping one. Operations would refuse a deeper
/// model anyway.
const MAX_DEPTH: usize = 129;

/// Geometry to work on: arrays, a file, a primitive, or other models put together.
///
/// Building a model never fails. It is checked by the operation that gets it, whose error points to the part at fault.
/// The [`Complex`](crate::Complex) that an operation gives converts to a model for the next.
///
/// ```
/// use larchain::{Model, Options, evaluate};
///
/// let tile = Model::cuboid([0.0, 0.0], [1.0, 1.0]);
/// let floor = Model::group([tile.clone(), tile.scale([2.0, 1.0]).translate([1.0, 0.0])]);
/// assert_eq!(evaluate(floor.extrude(3.0), &Options::new())?.measures(), [3.0, 6.0]);
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Model {
    /// An error waits here until an operation gets the model.
    inner: Result<model::Model>,
    /// What the reader of a file had to guess.
    warnings: Vec<String>,
    /// How many times it was wrapped in another model.
    depth: usize,
}

impl Model {
    /// Reads a file in any format that the service reads, which is recognised from the bytes. Of the options, the
    /// budget and `select` count, and `parents`, `properties` and `captions` say what is kept beside the geometry.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new();
    /// let drawing = Model::read(r#"<svg><rect width="4" height="3"/></svg>"#, &options)?;
    /// assert_eq!(arrange(drawing, &options)?.measure(), 12.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the format is unknown, the file does not parse, or it is gzipped and unpacks to more than 256 MiB.
    pub fn read(bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        let budget = options.budget.for_request();
        let mut reader = Reader::new(DEFAULT_MAX_UNPACKED, Reading::new(&options.inner)?, &budget);
        let model = reader.model(Bytes::from(bytes.into()))?;
        Ok(Self { warnings: reader.warnings, ..Self::new(model) })
    }

    /// Bare points, whose triangulation is their Delaunay complex.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let points = Model::points([[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [1.0, 1.0]]);
    /// assert_eq!(triangulate(points, &Options::new())?.count(2), 3);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn points<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        Self::of_form(Form::Lar(Box::new(Lar { points: collected(points), ..Lar::default() })))
    }

    /// Loose segments, each by its two ends.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let sides = Model::segments([[[0.0, 0.0], [4.0, 0.0]], [[4.0, 0.0], [0.0, 3.0]], [[0.0, 3.0], [0.0, 0.0]]]);
    /// assert_eq!(arrange(sides, &Options::new())?.measure(), 6.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn segments<const D: usize>(segments: impl IntoIterator<Item = [[f64; D]; 2]>) -> Self {
        Self::of_form(Form::Segments(collected(segments.into_iter().flatten())))
    }

    /// Polygons in the plane or a surface in space. Each face lists its vertices in order, by their indices from 0.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    /// let tetrahedron = Model::mesh(corners, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]);
    /// assert_eq!(arrange(tetrahedron, &Options::new())?.measure(), 1.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn mesh<const D: usize>(
        vertices: impl IntoIterator<Item = [f64; D]>,
        faces: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Self {
        let mut rings = Lists::default();
        for face in faces {
            rings.push(face.as_ref().iter().copied());
        }
        let lar = Lar { points: collected(vertices), loops: Some(Faces::from_rings(rings)), ..Lar::default() };
        Self::of_form(Form::Lar(Box::new(lar)))
    }

    /// One polygon, by its outline and then its holes. A ring may run either way.
    ///
    /// ```
    /// use larchain::{Model, Options, triangulate};
    ///
    /// let outline = vec![[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
    /// let hole = vec![[1.0, 1.0], [3.0, 1.0], [1.0, 3.0]];
    /// assert_eq!(triangulate(Model::polygon([outline, hole]), &Options::new())?.measure(), 14.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn polygon<const D: usize>(rings: impl IntoIterator<Item = impl AsRef<[[f64; D]]>>) -> Self {
        let mut vertices = Vec::new();
        let mut face = Faces::default();
        for ring in rings {
            let start = vertices.len() as u32;
            vertices.extend_from_slice(ring.as_ref());
            face.loops.push(start..vertices.len() as u32);
        }
        face.close();
        Self::of_form(Form::Lar(Box::new(Lar { points: collected(vertices), loops: Some(face), ..Lar::default() })))
    }

    /// A rectangle or a box, by its lowest and its highest corner. [`Primitive`] makes the other primitives.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// assert_eq!(evaluate(Model::cuboid([0.0; 3], [2.0, 3.0, 4.0]), &Options::new())?.measure(), 24.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn cuboid<const D: usize>(min: [f64; D], max: [f64; D]) -> Self {
        Primitive::new("box").numbers("min", min).numbers("max", max).into()
    }

    /// Models side by side. Its region is the union of theirs.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let bars = Model::group([Model::cuboid([0.0, 1.0], [3.0, 2.0]), Model::cuboid([1.0, 0.0], [2.0, 3.0])]);
    /// assert_eq!(boolean("cross", [("cross", bars)], &Options::new())?.measure(), 5.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn group(members: impl IntoIterator<Item = Self>) -> Self {
        let mut items = Vec::new();
        let mut warnings = Vec::new();
        let mut depth = 0;
        for member in members {
            match member.inner {
                Ok(model) => items.push(Item::Model(model)),
                Err(error) => return Self::invalid(error.within(&format!("/struct/{}", items.len()))),
            }
            warnings.extend(member.warnings);
            depth = depth.max(member.depth);
        }
        Self { warnings, depth, ..Self::of_form(Form::Assembly { items, definitions: Vec::new() }) }.one_deeper()
    }

    /// Gives it the name by which a [`Parent`](crate::Parent) knows it.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let cells = arrange(Model::cuboid([0.0, 0.0], [1.0, 1.0]).named("yard"), &Options::new().parents(true))?;
    /// assert!(cells.parents(0).unwrap().any(|parent| parent.name() == Some("yard")));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn named(mut self, name: impl Into<String>) -> Self {
        if let Ok(model) = &mut self.inner {
            model.name = Some(name.into());
        }
        self
    }

    /// Moves it.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let point = Model::points([[1.0, 2.0]]).translate([3.0, -1.0]);
    /// assert_eq!(evaluate(point, &Options::new())?.coordinates(), [4.0, 1.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn translate<const D: usize>(self, offset: [f64; D]) -> Self {
        self.transformed(Transform::Translate(offset.to_vec()))
    }

    /// Scales it about the origin, by a factor for each axis. A negative factor mirrors it.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let point = Model::points([[1.0, 2.0]]).scale([3.0, -1.0]);
    /// assert_eq!(evaluate(point, &Options::new())?.coordinates(), [3.0, -2.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn scale<const D: usize>(self, factors: [f64; D]) -> Self {
        self.transformed(Transform::Scale(factors.to_vec()))
    }

    /// Turns a model in the plane counter-clockwise about the origin. Quarter turns are exact.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let point = Model::points([[1.0, 0.0]]).translate([1.0, 0.0]).rotate(std::f64::consts::FRAC_PI_2);
    /// assert_eq!(evaluate(point, &Options::new())?.coordinates(), [0.0, 2.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn rotate(self, radians: f64) -> Self {
        self.transformed(Transform::Turn(radians))
    }

    /// Turns a model in space about an axis through the origin, by the right hand.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let point = Model::points([[0.0, 1.0, 0.0]]).rotate_about([5.0, 0.0, 0.0], std::f64::consts::FRAC_PI_2);
    /// assert_eq!(evaluate(point, &Options::new())?.coordinates(), [0.0, 0.0, 1.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn rotate_about(self, axis: [f64; 3], radians: f64) -> Self {
        let length = axis[0].hypot(axis[1]).hypot(axis[2]);
        if length == 0.0 {
            return Self::invalid(Error::new(Code::Malformed, "the axis of a rotation has no length"));
        }
        self.transformed(Transform::Rotate(axis.map(|x| x / length * radians).to_vec()))
    }

    /// Applies a homogeneous matrix, which is given by rows and has one more of them than the points have coordinates.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let point = Model::points([[1.0, 2.0]]).transform([[1.0, 3.0, 0.0], [0.0, 1.0, 5.0], [0.0, 0.0, 1.0]]);
    /// assert_eq!(evaluate(point, &Options::new())?.coordinates(), [7.0, 7.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn transform<const N: usize>(self, rows: [[f64; N]; N]) -> Self {
        self.transformed(Transform::Matrix(rows.map(Vec::from).into()))
    }

    /// Sweeps it from 0 to `height` along a new last axis, so that each face becomes a solid.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let prism = evaluate(Model::cuboid([0.0, 0.0], [2.0, 3.0]).extrude(4.0), &Options::new())?;
    /// assert_eq!((prism.dimension(), prism.measure()), (3, 24.0));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn extrude(self, height: f64) -> Self {
        if height.is_nan() {
            return Self::invalid(Error::new(Code::BadCoordinate, "the height is not a number").at_pointer("/extrude"));
        }
        let extruded = |model| unnamed(Form::Extrude { height, model: Box::new(model) });
        Self { inner: self.inner.map(extruded), ..self }.one_deeper()
    }

    /// In the plane, grows its region by `distance`, or shrinks it if that is negative. Lines and points become all that
    /// is within the distance of them.
    ///
    /// ```
    /// use larchain::{Join, Model, Options, evaluate};
    ///
    /// let grown = Model::cuboid([0.0, 0.0], [4.0, 3.0]).offset(0.5, Join::Miter);
    /// assert_eq!(evaluate(grown, &Options::new())?.measure(), 20.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn offset(self, distance: f64, join: Join) -> Self {
        let grown = |model| unnamed(Form::Offset { offset: Offset { distance, join }, model: Box::new(model) });
        Self { inner: self.inner.map(grown), ..self }.one_deeper()
    }

    pub(crate) fn new(model: model::Model) -> Self {
        Self { inner: Ok(model), warnings: Vec::new(), depth: 0 }
    }

    pub(super) fn of_form(form: Form) -> Self {
        Self::new(unnamed(form))
    }

    pub(super) fn invalid(error: Error) -> Self {
        Self { inner: Err(error), warnings: Vec::new(), depth: 0 }
    }

    /// The inner model, and the warnings of its readers.
    pub(super) fn into_parts(self) -> Result<(model::Model, Vec<String>)> {
        Ok((self.inner?, self.warnings))
    }

    fn transformed(self, transform: Transform) -> Self {
        // A transform at the head of an assembly applies last and to every member, so a series of them nests nothing.
        let is_assembly = matches!(self.inner, Ok(model::Model { form: Form::Assembly { .. }, .. }));
        let mut assembly = if is_assembly { self } else { Self::group([self]) };
        if let Ok(model::Model { form: Form::Assembly { items, .. }, .. }) = &mut assembly.inner {
            items.insert(0, Item::Transform(transform));
        }
        assembly
    }

    fn one_deeper(self) -> Self {
        if self.depth == MAX_DEPTH {
            return Self::invalid(Error::new(
                Code::TooComplex,
                "the models are nested too deep; put them in one group",
            ));
        }
        Self { depth: self.depth + 1, ..self }
    }
}

fn unnamed(form: Form) -> model::Model {
    model::Model { name: None, form }
}

fn collected<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> Points {
    const { assert!(D > 0, "a point needs a coordinate") };
    Points::from_arrays(points.into_iter().collect())
}
