//! The one error type. It names the cause and the place; only the server picks a status.

use super::{Remedy, Wording};
use std::fmt;

/// The outcome of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The stable name of a kind of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Code {
    /// The request does not parse, or has an unknown option or key.
    Malformed,
    /// A Boolean expression does not parse or names no operand.
    BadExpression,
    /// The body is over the limit.
    TooLarge,
    /// The body is in no format that is read.
    UnknownFormat,
    /// An index names no cell.
    BadIndex,
    /// A coordinate is not finite or out of range.
    BadCoordinate,
    /// Parts of the request disagree on the dimension.
    DimensionMismatch,
    /// A list of vertices determines no single cell.
    AmbiguousCell,
    /// A model that must enclose something does not.
    OpenBoundary,
    /// A definition holds itself.
    CyclicReference,
    /// Nesting, expansion or the result is over a limit.
    TooComplex,
    /// The work was stopped: its deadline passed, or it was cancelled. [`Error::is_cancellation`] tells which.
    DeadlineExceeded,
    /// A fault of larchain's own.
    Internal,
}

impl Code {
    /// The name on the wire.
    ///
    /// ```
    /// use larchain::Code;
    ///
    /// assert_eq!(Code::OpenBoundary.as_str(), "open_boundary");
    /// ```
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::BadExpression => "bad_expression",
            Self::TooLarge => "too_large",
            Self::UnknownFormat => "unknown_format",
            Self::BadIndex => "bad_index",
            Self::BadCoordinate => "bad_coordinate",
            Self::DimensionMismatch => "dimension_mismatch",
            Self::AmbiguousCell => "ambiguous_cell",
            Self::OpenBoundary => "open_boundary",
            Self::CyclicReference => "cyclic_reference",
            Self::TooComplex => "too_complex",
            Self::DeadlineExceeded => "deadline_exceeded",
            Self::Internal => "internal",
        }
    }
}

/// Why a request failed, and where.
#[derive(Clone, Debug, thiserror::Error)]
pub struct Error(Box<ErrorData>);

/// Boxed, so that a `Result` stays small in the hot loops.
#[derive(Clone, Debug)]
struct ErrorData {
    code: Code,
    detail: String,
    pointer: Option<String>,
    line: Option<usize>,
    point: Option<Vec<f64>>,
    /// The remedy that the detail names, while it is in general words.
    remedy: Option<Remedy>,
    is_cancellation: bool,
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let kind = if self.is_cancellation() { "cancelled" } else { self.code().as_str() };
        write!(formatter, "{kind}: {}", self.detail())
    }
}

impl Error {
    pub(crate) fn new(code: Code, detail: impl Into<String>) -> Self {
        Self(Box::new(ErrorData {
            code,
            detail: detail.into(),
            pointer: None,
            line: None,
            point: None,
            remedy: None,
            is_cancellation: false,
        }))
    }

    /// It has the code of a missed deadline, which is what released programs test for.
    pub(crate) fn cancellation() -> Self {
        let mut error = Self::new(Code::DeadlineExceeded, "the computation was cancelled");
        error.0.is_cancellation = true;
        error
    }

    /// Notes that the detail names this remedy.
    pub(crate) fn naming(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    /// Puts the remedy, if there is one, in a front end's words.
    pub(crate) fn worded(mut self, wording: Wording) -> Self {
        if let Some(remedy) = self.0.remedy.take() {
            remedy.reword(&mut self.0.detail, wording);
        }
        self
    }

    pub(crate) fn at_pointer(mut self, pointer: impl Into<String>) -> Self {
        self.0.pointer = Some(pointer.into());
        self
    }

    /// Puts `prefix` before the pointer, for an error in a nested value. A deadline or a cancellation gets no pointer.
    pub(crate) fn within(mut self, prefix: &str) -> Self {
        if !prefix.is_empty() && self.code() != Code::DeadlineExceeded {
            self.0.pointer.get_or_insert_default().insert_str(0, prefix);
        }
        self
    }

    /// Says in the detail which part of the request is meant.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.0.detail = format!("{subject}: {}", self.0.detail);
        self
    }

    /// Names the operand of a Boolean in which the error is.
    pub(crate) fn in_operand(self, name: &str) -> Self {
        self.about(&format!("operand {}", super::quoted(name)))
            .within(&format!("/operands{}", super::pointer_step(name)))
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn at_point(mut self, point: &[f64]) -> Self {
        self.0.point = Some(point.to_vec());
        self
    }

    /// Replaces the point, also where the detail quotes it.
    pub(crate) fn moved_to(mut self, point: &[f64]) -> Self {
        if let Some(old) = &self.0.point {
            self.0.detail = self.0.detail.replace(&format!("{old:?}"), &format!("{point:?}"));
        }
        self.at_point(point)
    }

    /// The kind of failure.
    ///
    /// ```
    /// use larchain::{Code, Model, Options, boolean};
    ///
    /// let error = boolean("a - b", [("a", Model::cuboid([0.0, 0.0], [1.0, 1.0]))], &Options::new()).unwrap_err();
    /// assert_eq!(error.code(), Code::BadExpression);
    /// ```
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// Whether the work was stopped by [`Budget::cancel`](crate::Budget::cancel), and not by a fault or a limit.
    ///
    /// ```
    /// use larchain::{Budget, Model, Options, arrange};
    ///
    /// let budget = Budget::default();
    /// let options = Options::new().budget(budget.clone());
    /// budget.cancel();
    /// assert!(arrange(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &options).unwrap_err().is_cancellation());
    /// ```
    pub fn is_cancellation(&self) -> bool {
        self.0.is_cancellation
    }

    /// The cause and the way out, in words.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let error = boolean("a - b", [("a", Model::cuboid([0.0, 0.0], [1.0, 1.0]))], &Options::new()).unwrap_err();
    /// assert!(error.detail().contains("is no operand at column 5"));
    /// ```
    pub fn detail(&self) -> &str {
        &self.0.detail
    }

    /// The JSON pointer to the value at fault.
    ///
    /// ```
    /// use larchain::{Model, Options, boolean};
    ///
    /// let error = boolean("a - b", [("a", Model::cuboid([0.0, 0.0], [1.0, 1.0]))], &Options::new()).unwrap_err();
    /// assert_eq!(error.pointer(), Some("/expression"));
    /// ```
    pub fn pointer(&self) -> Option<&str> {
        self.0.pointer.as_deref()
    }

    /// The line at fault, from 1.
    ///
    /// ```
    /// use larchain::{Model, Options};
    ///
    /// let error = Model::read("v 0 0 0\nv 1 0 0\nv 0 one 0\nf 1 2 3", &Options::new()).unwrap_err();
    /// assert_eq!(error.line(), Some(3));
    /// ```
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The place in space at fault.
    ///
    /// ```
    /// use larchain::{Code, Model, Options, boolean};
    ///
    /// let line = Model::segments([[[1.0, 2.0], [3.0, 4.0]]]);
    /// let error = boolean("a", [("a", line)], &Options::new()).unwrap_err();
    /// assert_eq!((error.code(), error.point()), (Code::OpenBoundary, Some(&[1.0, 2.0][..])));
    /// ```
    pub fn point(&self) -> Option<&[f64]> {
        self.0.point.as_deref()
    }
}
