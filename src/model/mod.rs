//! Models as the user wrote them, and their evaluation into shapes.
//!
//! A reader in `format` gives a [`Model`], which is syntax only. [`evaluate`] turns it into a [`Shape`]: the indices
//! are checked, the cells oriented and the members of assemblies placed, but nothing is intersected. A shape then
//! becomes either a complex (`assemble`) or the input of an arrangement (`scene_builder`).
//!
//! - To add a primitive, see `primitive/catalogue.rs`.
//! - To add a model form, add a variant to [`Form`]. The compiler then points to `graph`, which checks and counts it,
//!   and to `evaluate`, which builds it.

mod artwork;
mod assemble;
mod body;
mod bow_ties;
mod captions;
mod cleanup;
mod closing;
mod computed;
mod crs;
mod degenerate_faces;
mod drawing;
mod evaluate;
mod filling;
mod filling_notes;
mod form;
mod formula;
mod gaps;
mod graph;
mod lar;
mod loose_cells;
mod modifiers;
mod offset;
mod outlines;
mod parts;
mod polygon;
mod precision;
mod primitive;
mod projection;
mod properties;
mod repair;
mod scene_builder;
mod self_intersections;
mod shape;
mod t_junctions;
mod terrain;
mod transform;
mod twisted;
mod welding;

pub use artwork::{Artwork, Chord, CurveSet, ExactCurve, LengthUnit, MIRRORED_WARNING, Page, PhysicalScale};
pub use assemble::Provenance;
pub use body::{Origin, joined_name};
pub use captions::Caption;
pub use computed::Operations;
pub use crs::Crs;
pub use drawing::{
    BoxGroup, BoxTransform, CLIP_PATHS_IGNORED, Clip, ClipPath, ClipShape, Drawing, Fineness, LineCap, LineJoin,
    Outline, PathCommand, Rendering, Stroke, direction,
};
pub use evaluate::evaluate;
pub use form::{Alignment, BoxSide, Form, Item, Join, Lar, MeshPart, Model, Offset, Saved, SignedColumns, Transform};
pub use outlines::{Figure, Fill, Outlines};
pub use precision::SINGLE_PRECISION;
pub use properties::{Interner, Properties, Property, PropertyValue};
pub use scene_builder::{Purpose, SceneBuilder};
pub use shape::{Shape, check_coordinates};
