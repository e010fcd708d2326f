//! Models as the user wrote them, and their evaluation.

mod drawing;
mod form;
mod outlines;
mod shape;

pub use drawing::{Drawing, Outline, Step, Window, direction};
pub use form::{Alignment, Form, Item, Lar, Model, Side, Transform};
pub use outlines::{Figure, Fill, Outlines};
pub use shape::{Origin, Purpose, Shape, Stage, evaluate};
