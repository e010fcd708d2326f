//! Primitives by name, so that a new one needs no new public item.

use super::Model;
use crate::base::{Code, Error, pointer_step};
use crate::model::Form;
use serde_json::{Map, Value};

/// A shape of the catalogue in `docs/modelling.md`, such as `sphere`, `torus` or `cuboids`, with its parameters.
///
/// An unknown name or a bad value is an error of the operation that gets the model.
///
/// ```
/// use larchain::{Model, Options, Primitive, evaluate};
///
/// let grid = Primitive::new("cuboids").numbers("shape", [3.0, 2.0]).word("cells", "simplices");
/// assert_eq!(evaluate(Model::from(grid), &Options::new())?.count(2), 12);
///
/// let disk = Primitive::new("disk").number("radius", 2.0).numbers("shape", [4.0]);
/// assert_eq!(evaluate(disk.into(), &Options::new())?.measure(), 8.0);
/// # Ok::<(), larchain::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Primitive {
    kind: String,
    parameters: Map<String, Value>,
}

impl Primitive {
    /// The primitive of this name, with the defaults of its parameters.
    ///
    /// ```
    /// use larchain::{Options, Primitive, evaluate};
    ///
    /// assert_eq!(evaluate(Primitive::new("ball").into(), &Options::new())?.dimension(), 3);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn new(name: &str) -> Self {
        Self { kind: name.to_owned(), parameters: Map::new() }
    }

    /// Sets a parameter that is a number, such as `radius`.
    ///
    /// ```
    /// use larchain::{Options, Primitive, evaluate};
    ///
    /// let disk = evaluate(Primitive::new("disk").number("radius", 10.0).into(), &Options::new())?;
    /// assert!((300.0..315.0).contains(&disk.measure()));
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn number(self, parameter: &str, value: f64) -> Self {
        self.with(parameter, value.into())
    }

    /// Sets a parameter that is a list, such as `shape`.
    ///
    /// ```
    /// use larchain::{Options, Primitive, evaluate};
    ///
    /// let grid = Primitive::new("cuboids").numbers("shape", [3.0, 2.0]);
    /// assert_eq!(evaluate(grid.into(), &Options::new())?.count(2), 6);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn numbers(self, parameter: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.with(parameter, values.into_iter().collect())
    }

    /// Sets a parameter that is a word, such as `cells`.
    ///
    /// ```
    /// use larchain::{Options, Primitive, evaluate};
    ///
    /// let square = Primitive::new("cuboids").numbers("shape", [1.0, 1.0]).word("cells", "simplices");
    /// assert_eq!(evaluate(square.into(), &Options::new())?.count(2), 2);
    /// # Ok::<(), larchain::Error>(())
    /// ```
    pub fn word(self, parameter: &str, value: &str) -> Self {
        self.with(parameter, value.into())
    }

    fn with(mut self, parameter: &str, value: Value) -> Self {
        self.parameters.insert(parameter.to_owned(), value);
        self
    }
}

impl From<Primitive> for Model {
    fn from(Primitive { kind, parameters }: Primitive) -> Self {
        // A number that is not finite has become `null`, which would stand for the default.
        if let Some((name, _)) = parameters.iter().find(|(_, value)| value.is_null()) {
            let error = Error::new(Code::Malformed, "the parameter must have finite numbers");
            return Self::invalid(error.at_pointer(pointer_step(name)));
        }
        Self::of_form(Form::Primitive { kind, parameters })
    }
}
