//! The result of an operation.

use super::{Model, Options};
use crate::base::{Budget, Code, Error, Result};
use crate::format::{Format, Presentation};
use crate::model::{Form, Origin};
use crate::operation::{self, Answer, Field, MeasuredComplex, Report, bounded};
use crate::triangulation::face_triangles;
use std::{fmt, io};

/// A cell complex: vertices, edges, faces and solids, each kind numbered from 0.
///
/// Its top cells are those of its highest dimension. The unbounded outside is never one of them.
///
/// ```
/// use larchain::{Model, Options, evaluate};
///
/// let triangle = evaluate(Model::polygon([[[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]]]), &Options::new())?;
/// assert_eq!((triangle.dimension(), triangle.space_dimension()), (2, 2));
/// assert_eq!(triangle.vertices(), Some(&[[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]][..]));
/// assert_eq!(triangle.edges().len(), 3);
/// assert_eq!(triangle.loops(0).collect::<Vec<_>>(), [[0, 1, 2]]);
/// assert_eq!(triangle.measures(), [6.0]);
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Complex {
    inner: MeasuredComplex,
    warnings: Vec<Warning>,
    is_unbounded: bool,
    glb_y_up: bool,
}

impl Complex {
    pub(super) fn new(
        mut inner: MeasuredComplex,
        is_unbounded: bool,
        reader_warnings: Vec<String>,
        options: &Options,
    ) -> Self {
        inner.annotations.warnings.extend(bounded(reader_warnings));
        let warnings = inner.annotations.warnings.iter().cloned().map(Warning::new).collect();
        Self { inner, warnings, is_unbounded, glb_y_up: options.glb_y_up }
    }

    pub(crate) fn into_inner(self) -> MeasuredComplex {
        self.inner
    }

    /// The dimension of the top cells. That of an arrangement is that of its space, even if it has no cell.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let line = evaluate(Model::segments([[[0.0; 3], [1.0; 3]]]), &Options::new())?;
    /// assert_eq!(line.dimension(), 1);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn dimension(&self) -> usize {
        self.inner.complex.cells.dimension
    }

    /// The number of coordinates of a vertex.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let line = evaluate(Model::segments([[[0.0; 3], [1.0; 3]]]), &Options::new())?;
    /// assert_eq!(line.space_dimension(), 3);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn space_dimension(&self) -> usize {
        self.inner.complex.points.dimension
    }

    /// The number of cells of one dimension: 0 for vertices, 1 for edges, and so on.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let square = evaluate(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &Options::new())?;
    /// assert_eq!([0, 1, 2, 3].map(|dimension| square.count(dimension)), [4, 4, 1, 0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn count(&self, dimension: usize) -> usize {
        self.inner.complex.cells.count(dimension)
    }

    /// The coordinates of all vertices in a row.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let points = evaluate(Model::points([[1.0, 2.0], [3.0, 4.0]]), &Options::new())?;
    /// assert_eq!(points.coordinates(), [1.0, 2.0, 3.0, 4.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn coordinates(&self) -> &[f64] {
        &self.inner.complex.points.coordinates
    }

    /// The vertices, or `None` if they do not have `D` coordinates.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let square = evaluate(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &Options::new())?;
    /// assert!(square.vertices::<2>().unwrap().contains(&[1.0, 1.0]));
    /// assert_eq!(square.vertices::<3>(), None);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn vertices<const D: usize>(&self) -> Option<&[[f64; D]]> {
        let points = &self.inner.complex.points;
        (points.dimension == D || points.is_empty()).then(|| points.as_arrays())
    }

    /// The vertices of each edge. It points from the first to the second.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let line = evaluate(Model::segments([[[0.0, 0.0], [3.0, 4.0]]]), &Options::new())?;
    /// assert_eq!(line.edges(), [[0, 1]]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.inner.complex.cells.edges
    }

    /// The vertex cycles of a face: the outer one, which is counter-clockwise in the plane, and then its holes.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let outline = vec![[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
    /// let hole = vec![[1.0, 1.0], [3.0, 1.0], [1.0, 3.0]];
    /// let plate = evaluate(Model::polygon([outline, hole]), &Options::new())?;
    /// assert_eq!(plate.loops(0).map(<[u32]>::len).collect::<Vec<_>>(), [4, 3]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such face.
    pub fn loops(&self, face: usize) -> impl ExactSizeIterator<Item = &[u32]> {
        self.inner.loops.loops_of(face)
    }

    /// The constrained Delaunay triangles of all faces, face by face, on the vertices that there are.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let cube = evaluate(Model::cuboid([0.0; 3], [1.0; 3]), &Options::new())?;
    /// assert_eq!(cube.triangles()?.len(), 12);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are too many to index.
    pub fn triangles(&self) -> Result<Vec<[u32; 3]>> {
        if self.dimension() < 2 {
            return Ok(Vec::new());
        }
        Ok(face_triangles(&self.inner.complex, &unlimited())?.into_parts().1)
    }

    /// The signed boundary operator of the cells of one dimension, with a column for each of them and a row for each
    /// of their facets. It is stored by columns. A face is oriented as its loops, and a solid outwards.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let cube = evaluate(Model::cuboid([0.0; 3], [1.0; 3]), &Options::new())?;
    /// let (of_faces, of_solids) = (cube.boundary(2)?, cube.boundary(3)?);
    /// assert_eq!(of_faces.shape(), (12, 6));
    /// // A boundary has no boundary.
    /// assert!((&of_faces * &of_solids).data().iter().all(|&entry| entry == 0));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above that of the complex.
    pub fn boundary(&self, dimension: usize) -> Result<sprs::CsMatI<i8, u32>> {
        let top = self.dimension();
        if dimension == 0 || dimension > top {
            let detail = format!("a complex of dimension {top} has no boundary operator of dimension {dimension}");
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        self.inner.complex.cells.boundary(dimension, &unlimited())
    }

    /// The total length, area or volume of the top cells.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let squares = Model::group([Model::cuboid([0.0, 0.0], [1.0, 1.0]), Model::cuboid([2.0, 0.0], [4.0, 2.0])]);
    /// assert_eq!(evaluate(squares, &Options::new())?.measure(), 5.0);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn measure(&self) -> f64 {
        self.inner.measure
    }

    /// The length, area or volume of each top cell.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let squares = Model::group([Model::cuboid([0.0, 0.0], [1.0, 1.0]), Model::cuboid([2.0, 0.0], [4.0, 2.0])]);
    /// assert_eq!(evaluate(squares, &Options::new())?.measures(), [1.0, 4.0]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn measures(&self) -> &[f64] {
        &self.inner.measures
    }

    /// The tolerance that was used.
    ///
    /// ```
    /// use larchain::{Model, Options, evaluate};
    ///
    /// let square = evaluate(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &Options::new())?;
    /// assert_eq!(square.tolerance(), 1e-12);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn tolerance(&self) -> f64 {
        self.inner.annotations.tolerance
    }

    /// Whether it is the result of a Boolean that also holds the outside, as `!a` does.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// assert!(boolean("!a", [("a", Model::cuboid([0.0, 0.0], [1.0, 1.0]))], &Options::new())?.is_unbounded());
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn is_unbounded(&self) -> bool {
        self.is_unbounded
    }

    /// The input cells that a top cell lies in, or `None` without [`Options::parents`].
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let field = Model::cuboid([0.0, 0.0], [2.0, 2.0]).named("meadow");
    /// let flood = Model::cuboid([1.0, 1.0], [3.0, 3.0]);
    /// let wet = boolean("land & water", [("land", field), ("water", flood)], &Options::new().parents(true))?;
    /// let parents: Vec<_> = wet.parents(0).unwrap().map(|parent| (parent.operand(), parent.name())).collect();
    /// assert_eq!(parents, [(Some("land"), Some("meadow")), (Some("water"), None)]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such cell.
    pub fn parents(&self, cell: usize) -> Option<impl ExactSizeIterator<Item = Parent<'_>>> {
        let parents = self.inner.annotations.parents.as_ref()?;
        Some(parents.lists[cell].iter().map(|&index| {
            let origin = &parents.origins[index as usize];
            Parent { origin, operand: parents.operands.get(origin.operand as usize).map(String::as_str) }
        }))
    }

    /// For each top cell, the properties on which its parents agree: each name with its value, which is a text without
    /// its quotes, or else JSON. Empty unless [`Options::properties`] asked for them.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let lot = r#"{"type": "Feature", "id": "lot-7", "properties": {"zone": "R", "floors": 2},
    ///     "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [0, 3], [0, 0]]]}}"#;
    /// let options = Options::new().properties(true);
    /// let properties = arrange(Model::read(lot, &options)?, &options)?.properties()?;
    /// assert!(properties[0].contains(&("floors".to_owned(), "2".to_owned())));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If they are too many to count.
    pub fn properties(&self) -> Result<Vec<Vec<(String, String)>>, Error> {
        let Some(parents) = &self.inner.annotations.parents else { return Ok(Vec::new()) };
        let cells = operation::cell_properties(parents, &unlimited())?;
        let owned = |cell| cells.of(cell).map(|(name, value)| (name.to_string(), value.as_str().to_owned())).collect();
        Ok((0..cells.len()).map(owned).collect())
    }

    /// For each top cell, the texts of the drawing that are anchored in it, if
    /// [`Options::captions`] had them read.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let plan = r#"<svg><rect width="4" height="3"/><text x="1" y="1">Hall</text><text x="9">Key</text></svg>"#;
    /// let options = Options::new().captions(true);
    /// assert_eq!(arrange(Model::read(plan, &options)?, &options)?.captions()?, [["Hall"]]);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a face cannot be cut into triangles to locate them.
    pub fn captions(&self) -> Result<Vec<Vec<String>>, Error> {
        operation::cell_captions(&self.inner.complex, &self.inner.annotations.captions, &unlimited())
    }

    /// What was left out or guessed on the way.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let cells = arrange(Model::segments([[[0.0, 0.0], [1.0, 0.0]]]), &Options::new())?;
    /// assert_eq!(cells.warnings().len(), 1);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes it as a file, and gives the further warnings about what that format could not keep.
    ///
    /// ```
    /// use larchain::{Format, Model, Options, evaluate};
    ///
    /// let cube = evaluate(Model::cuboid([0.0; 3], [1.0; 3]), &Options::new())?;
    /// let mut file = Vec::new();
    /// cube.write(Format::Stl, &mut file)?;
    /// assert_eq!(file.len(), 84 + 12 * 50);
    /// assert!(cube.write(Format::Svg, &mut file).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the writer; or, before anything is written, one that wraps an [`Error`] if the format cannot hold the
    /// complex.
    pub fn write(&self, format: Format, writer: impl io::Write) -> io::Result<Vec<Warning>> {
        self.present(Presentation { glb_y_up: self.glb_y_up, ..Presentation::plain(format) }, writer)
    }

    /// Writes it as an SVG to use, as `style=path` does: a path for each face, on the page of the input.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().keep_curves(true);
    /// let disc = Model::read(r#"<svg width="4mm" viewBox="-2 -2 4 4"><circle r="2"/></svg>"#, &options)?;
    /// let mut file = Vec::new();
    /// arrange(disc, &options)?.write_paths(&mut file)?;
    /// let file = String::from_utf8(file)?;
    /// assert!(file.contains(r#"width="4mm""#) && file.contains("A2.0,2.0"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::write`].
    pub fn write_paths(&self, writer: impl io::Write) -> io::Result<Vec<Warning>> {
        self.present(Presentation { as_paths: true, ..Presentation::plain(Format::Svg) }, writer)
    }

    fn present(&self, presentation: Presentation, mut writer: impl io::Write) -> io::Result<Vec<Warning>> {
        let budget = unlimited();
        let mut options = operation::Options { fields: Field::DEFAULTS.to_vec(), ..Default::default() };
        // The report leaves them out if they were not traced.
        options.fields.push(Field::Parents);
        presentation.adapt(&mut options, false);
        let report = Report::new(self.inner.clone(), &options.fields, &budget).map_err(io::Error::other)?;
        let is_arranged = self.inner.annotations.is_arranged;
        let document = presentation.prepare(Answer::Complex(report), is_arranged, &budget).map_err(io::Error::other)?;
        let further = document.warnings.iter().skip(self.warnings.len()).cloned().map(Warning::new).collect();
        for chunk in document.write(&budget).map_err(io::Error::other)? {
            writer.write_all(&chunk)?;
        }
        writer.flush()?;
        Ok(further)
    }
}

/// Hands a result on to another operation, with its parents if they were traced, and without its warnings.
///
/// ```
/// use larchain::{Model, Options, arrange, evaluate};
///
/// let walls = Model::read(r#"<svg><rect width="4" height="3"/><path d="M1 0v3"/></svg>"#, &Options::new())?;
/// let rooms = Model::from(arrange(walls, &Options::new())?).extrude(2.0);
/// assert_eq!(evaluate(rooms, &Options::new())?.count(3), 2);
/// # Ok::<(), larchain::Error>(())
/// ```
impl From<Complex> for Model {
    fn from(mut complex: Complex) -> Self {
        complex.inner.annotations.warnings.clear();
        match operation::into_shape(complex.inner, &unlimited()) {
            Ok(shape) => Self::of_form(Form::Computed(Box::new(shape))),
            Err(error) => Self::invalid(error),
        }
    }
}

/// The budget for work on a complex that exists already. That of its operation may have expired since.
fn unlimited() -> Budget {
    Budget::default().with_max_cells(usize::MAX)
}

/// A cell of the input that a cell of a result lies in.
///
/// ```
/// use larchain::{Model, Options, arrange};
///
/// let cells = arrange(Model::cuboid([0.0, 0.0], [1.0, 1.0]).named("yard"), &Options::new().parents(true))?;
/// let parent = cells.parents(0).unwrap().next().unwrap();
/// assert_eq!((parent.operand(), parent.name(), parent.index()), (None, Some("yard"), 0));
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Parent<'a> {
    origin: &'a Origin,
    operand: Option<&'a str>,
}

impl<'a> Parent<'a> {
    /// In a Boolean, the operand that it belongs to.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let cells = boolean("a", [("a", Model::cuboid([0.0, 0.0], [1.0, 1.0]))], &Options::new().parents(true))?;
    /// assert_eq!(cells.parents(0).unwrap().next().unwrap().operand(), Some("a"));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn operand(&self) -> Option<&'a str> {
        self.operand
    }

    /// The name of the model that it belongs to. The names of nested models are joined by `/`.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let room = Model::group([Model::cuboid([0.0, 0.0], [1.0, 1.0]).named("chair")]).named("room");
    /// let cells = arrange(room, &Options::new().parents(true))?;
    /// assert_eq!(cells.parents(0).unwrap().next().unwrap().name(), Some("room/chair"));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn name(&self) -> Option<&'a str> {
        self.origin.member.as_deref()
    }

    /// Its index among that model's elements.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let drawing = r#"<svg><path d="M9 9h1" fill="none"/><rect width="4" height="3"/></svg>"#;
    /// let options = Options::new().parents(true);
    /// let cells = arrange(Model::read(drawing, &options)?, &options)?;
    /// assert_eq!(cells.parents(0).unwrap().next().unwrap().index(), 1);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn index(&self) -> usize {
        self.origin.index as usize
    }

    /// Its `id` in SVG or GeoJSON.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let options = Options::new().parents(true);
    /// let cells = arrange(Model::read(r#"<svg><rect id="yard" width="4" height="3"/></svg>"#, &options)?, &options)?;
    /// assert_eq!(cells.parents(0).unwrap().next().unwrap().id(), Some("yard"));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn id(&self) -> Option<&'a str> {
        self.origin.id.as_deref()
    }
}

/// Something that was left out or guessed. Nothing is ever printed: a program decides what to do with these.
///
/// ```
/// use larchain::{Model, Options, arrange};
///
/// let nothing = arrange(Model::segments([[[0.0, 0.0], [1.0, 0.0]]]), &Options::new())?;
/// assert!(nothing.warnings()[0].message().starts_with("nothing is enclosed"));
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    message: String,
}

impl Warning {
    fn new(message: String) -> Self {
        Self { message }
    }

    /// How much, where, and which option keeps it, in words that may change between releases.
    ///
    /// ```
    /// use larchain::{Model, Options, arrange};
    ///
    /// let cells = arrange(Model::segments([[[0.0, 0.0], [1.0, 0.0]]]), &Options::new())?;
    /// assert!(cells.warnings()[0].message().contains("`dangling=keep`"));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
