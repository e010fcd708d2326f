//! Mesh files: OBJ, OFF and STL.

pub mod obj;
pub mod off;
pub mod stl;
mod words;

pub use words::Words;
