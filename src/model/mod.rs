//! Models as the user wrote them, and their evaluation.

mod assemble;
mod body;
mod drawing;
mod evaluate;
mod figures;
mod form;
mod lar;
mod outlines;
mod shape;
mod slivers;
mod stage;
mod tidy;

pub use body::Origin;
pub use drawing::{Drawing, Outline, Step, Window, direction};
pub use evaluate::evaluate;
pub use form::{Alignment, Form, Item, Lar, Model, Side, Transform};
pub use outlines::{Figure, Fill, Outlines};
pub use shape::Shape;
pub use stage::{Purpose, Stage};
