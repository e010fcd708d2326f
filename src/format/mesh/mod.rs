//! Mesh files: OBJ, OFF and STL.

pub mod obj;
pub mod off;
pub mod stl;
mod words;
mod write;

pub use words::Words;
pub use write::{Facets, write_obj, write_off};
