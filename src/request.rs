//! One request from bytes to bytes, with no HTTP in it.
//!
//! A new route is a variant of [`Route`] and a function in `operation`. The compiler then asks for an arm in
//! `Request::answer`, for its path in `http/endpoints.rs` and for its description in `http/openapi/paths.rs`. Every
//! option that says `EVERY_ROUTE` in the table of `parameters` applies to it. If it answers with a complex, add it to
//! `COMPLEX_ROUTES` there, so that it takes every format.

mod accept;
mod parameters;

pub(crate) use parameters::{PARAMETERS, Parameter, ParameterKind};

use crate::api;
use crate::base::{Budget, Code, Error, Remedy, Result, Wording, listed_enum};
use crate::format::{DEFAULT_MAX_UNPACKED, Format, Reader, Reading};
use crate::operation::{self, Answer, Field, Options, Output, Report};
use bytes::Bytes;
use parameters::{COMPLEX_ROUTES, Settings};
use std::time::{Duration, Instant};

listed_enum! {
    /// The operation that a request asks for.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub enum Route {
        /// Cuts the plane or space into cells.
        Arrangements,
        /// Evaluates Boolean expressions.
        Booleans,
        /// Triangulates a region, a surface or points.
        Triangulations,
        /// Evaluates a model, with nothing intersected.
        Models,
        /// Takes boundaries and coboundaries of a chain.
        Chains,
        /// Finds the cells that hold points.
        Locations,
    }
}

impl Route {
    /// Whether its answer can be written in a format.
    pub(crate) fn offers(self, format: Format) -> bool {
        format.is_lar() || COMPLEX_ROUTES.contains(&self)
    }
}

/// The input of a request.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Body {
    /// JSON or a file, in a format that is recognised from the bytes.
    Whole(Bytes),
    /// Named operands, and expressions under the name `expression`. Routes other than Booleans take one part.
    Parts(Vec<(String, Bytes)>),
}

/// A route with its options: all that the service does for a request, without HTTP.
///
/// ```
/// use larchain::{Body, Budget, Request, Route};
///
/// let request = Request::new(Route::Models, "fields=")?;
/// let response = request.run(Body::Whole(r#"{"primitive": "box", "max": [2, 3]}"#.into()), &Budget::default())?;
/// assert!(response.chunks.concat().starts_with(br#"{"dimension":2,"counts":[4,4,1],"measure":6"#));
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Request {
    route: Route,
    settings: Settings,
    max_body: usize,
}

/// An encoded answer, with its warnings and timings.
#[derive(Debug)]
#[non_exhaustive]
pub struct Response {
    /// The bytes, in the pieces in which they were written.
    pub chunks: Vec<Bytes>,
    /// The media type of the bytes.
    pub media_type: &'static str,
    /// The answer's warnings, which some formats have no place for.
    pub warnings: Vec<String>,
    /// The time taken to read the body.
    pub parse: Duration,
    /// The time taken by all geometry.
    pub compute: Duration,
    /// The time taken to write the bytes.
    pub encode: Duration,
}

impl Request {
    /// The default of [`Self::with_max_body`].
    pub const DEFAULT_MAX_BODY: usize = DEFAULT_MAX_UNPACKED;

    /// Reads the options from a URL's query. Cheap enough to run before the body is read.
    ///
    /// ```
    /// use larchain::{Request, Route};
    ///
    /// assert!(Request::new(Route::Triangulations, "min_angle=25").is_ok());
    /// assert!(Request::new(Route::Triangulations, "min_angle=75").is_err());
    /// ```
    pub fn new(route: Route, query: &str) -> Result<Self> {
        let request = Self { route, settings: Settings::parse(query)?, max_body: Self::DEFAULT_MAX_BODY };
        let format = request.settings.presentation.format;
        if !route.offers(format) {
            let detail =
                format!("this route answers with indices, which {} cannot hold; use json or npz", format.name());
            return Err(Error::new(Code::Malformed, detail));
        }
        Ok(request)
    }

    /// Picks the format by an `Accept` header, unless the query named one.
    ///
    /// ```
    /// use larchain::{Body, Budget, Request, Route};
    ///
    /// let request = Request::new(Route::Models, "")?.accepting("model/obj");
    /// let response = request.run(Body::Whole(r#"{"primitive": "ball"}"#.into()), &Budget::default())?;
    /// assert_eq!(response.media_type, "model/obj");
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn accepting(mut self, accept: &str) -> Self {
        if !self.settings.named.contains(&"format") {
            self.settings.presentation.format = accept::preferred_format(accept, self.route);
        }
        self
    }

    /// Bounds the bytes that the compressed files in a body may unpack to.
    pub fn with_max_body(self, bytes: usize) -> Self {
        Self { max_body: bytes, ..self }
    }

    /// Makes warnings spell their advice as a front end does, such as a flag for an option. For an error, see
    /// [`Error::worded`].
    pub(crate) fn with_wording(mut self, wording: Wording) -> Self {
        self.settings.presentation.wording = wording;
        self
    }

    /// Parses, computes and encodes on the current rayon pool.
    ///
    /// ```
    /// use larchain::{Body, Budget, Request, Route};
    ///
    /// let parts = [("a", "POLYGON((0 0, 4 0, 0 3, 0 0))"), ("expression", "a")];
    /// let body = Body::Parts(parts.map(|(name, text)| (name.to_owned(), text.into())).to_vec());
    /// let response = Request::new(Route::Booleans, "output=chains")?.run(body, &Budget::default())?;
    /// assert!(String::from_utf8_lossy(&response.chunks.concat()).contains(r#""chain":[0]"#));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn run(&self, body: Body, budget: &Budget) -> Result<Response> {
        let presentation = &self.settings.presentation;
        let mut options = self.settings.options.clone();
        presentation.adapt(&mut options, self.route == Route::Booleans && !self.settings.named.contains(&"simplify"));
        if self.route == Route::Booleans && presentation.format == Format::GeoJson {
            // GeoJSON needs the edges of the faces only to find loose ones, and the result of a Boolean has none.
            options.fields.retain(|&field| field != Field::Incidence(2, 1));
        }
        // Other routes go on reading maps in the plane.
        options.heights &= self.takes("heights");
        options.tetrahedra &= self.takes("tetrahedra");
        let options = &options;

        let start = Instant::now();
        let budget = &budget.for_request();
        let reading = budget.for_stage();
        let mut reader = Reader::new(self.max_body, Reading::new(options)?, &reading);
        let mut parsed = start;
        let mut answer = self.answer(body, &mut reader, &mut parsed, options, budget)?;
        let mut remarks = operation::bounded(reader.warnings);
        for name in self.settings.named.iter().filter(|name| self.ignores(name, reader.has_operation)) {
            remarks.push(format!("the option {name} has no effect on this route in this format"));
        }
        if self.hides_cuts(&answer) {
            let remark =
                "this format joins the pieces of a split into one body; `explode`, obj and glb keep them separate";
            remarks.push(remark.to_owned());
        }
        answer.warn(&remarks, budget)?;
        let is_arranged = matches!(self.route, Route::Arrangements | Route::Booleans);
        let prepared = presentation.prepare(answer, is_arranged, budget)?;
        let warnings = prepared.warnings.clone();
        let computed = Instant::now();

        let chunks = prepared.write(budget)?;
        let media_type = presentation.format.media_type();
        Ok(Response {
            chunks,
            media_type,
            warnings,
            parse: parsed - start,
            compute: computed - parsed,
            encode: computed.elapsed(),
        })
    }

    /// Reads the body, notes the moment at which it was `parsed`, and computes. The body's memory is free again before
    /// the computation takes its own.
    fn answer(
        &self,
        body: Body,
        reader: &mut Reader,
        parsed: &mut Instant,
        options: &Options,
        budget: &Budget,
    ) -> Result<Answer> {
        let api_options = || api::Options::from_parts(options.clone(), budget.clone());
        let operation = match self.route {
            Route::Arrangements => api::arrange,
            Route::Triangulations => api::triangulate,
            Route::Models => api::evaluate,
            Route::Booleans => {
                let query = match body {
                    Body::Whole(bytes) => reader.booleans(bytes)?,
                    Body::Parts(parts) => reader.boolean_parts(parts)?,
                };
                let pointer = |index| format!("/expressions/{index}");
                return api::booleans(note_time(query, parsed), pointer, &api_options()).map(Answer::Booleans);
            }
            Route::Chains => {
                let query = note_time(reader.chains(body.into_whole()?)?, parsed);
                return operation::chains(query, options, budget).map(Answer::Chain);
            }
            Route::Locations => {
                let query = note_time(reader.locations(body.into_whole()?)?, parsed);
                return operation::locations(query, options, budget).map(Answer::Locations);
            }
        };
        let model = api::Model::new(note_time(reader.model(body.into_whole()?)?, parsed));
        let complex = operation(model, &api_options())?;
        Report::new(complex.into_inner(), &options.fields, budget).map(Answer::Complex)
    }

    /// Whether the format would show the pieces of a split solid as one body.
    fn hides_cuts(&self, answer: &Answer) -> bool {
        let Answer::Booleans(booleans) = answer else { return false };
        let presentation = &self.settings.presentation;
        let is_split_solid = booleans
            .results
            .first()
            .is_some_and(|result| result.is_split && result.model.as_ref().is_some_and(|model| model.dimension == 3));
        is_split_solid && presentation.format.facts().merges_solids && presentation.explode == 1.0
    }

    fn takes(&self, option: &str) -> bool {
        PARAMETERS.iter().any(|parameter| parameter.name == option && parameter.routes.contains(&self.route))
    }

    /// Whether an option has no effect. `has_operation` says that the model holds an arrangement or a Boolean, which
    /// takes some options that the route itself does not.
    fn ignores(&self, option: &str, has_operation: bool) -> bool {
        let format = self.settings.presentation.format;
        let options = &self.settings.options;
        match option {
            "fields" if !format.is_lar() || self.route == Route::Locations => {
                !(format.facts().has_parents && (options.wants(Field::Parents) || options.wants(Field::Properties)))
            }
            "dissolve" if !options.dissolve_by.is_empty() => true,
            "output" if !format.is_lar() && options.output != Output::Models => true,
            "explode" => format.is_for_solvers() || format.is_lar(),
            "labels" => format != Format::Svg || self.settings.presentation.as_paths,
            "style" => format != Format::Svg,
            "glb_up" => format != Format::Glb,
            "dangling" | "walls" | "simplify" | "dissolve" | "dissolve_by" if has_operation => false,
            _ => !self.takes(option),
        }
    }
}

/// Notes the moment at which a value was ready.
fn note_time<T>(value: T, moment: &mut Instant) -> T {
    *moment = Instant::now();
    value
}

impl Body {
    fn into_whole(self) -> Result<Bytes> {
        match self {
            Self::Whole(bytes) => Ok(bytes),
            Self::Parts(mut parts) if parts.len() == 1 => Ok(parts.remove(0).1),
            Self::Parts(parts) => {
                let remedy = Remedy::PartsToBoolean;
                let detail = format!("this route takes one file, not {} parts; {remedy}", parts.len());
                Err(Error::new(Code::Malformed, detail).naming(remedy))
            }
        }
    }
}
