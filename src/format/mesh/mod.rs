//! Reads OBJ, OFF, STL, PLY and binary glTF, and writes OBJ, OFF and STL.
//!
//! Each reader fills a `MeshFile`, which becomes a LAR model. Indices are checked here, so that an error can name its
//! line. Welding and orienting are left to `model`. The writers take parts that `export` has prepared.

mod file;
pub mod gltf;
pub mod obj;
pub mod off;
pub mod ply;
mod scalar;
pub mod stl;
mod words;
mod write;

pub use file::MeshFile;
pub use scalar::{ByteOrder, Scalar};
pub use words::Words;
pub use write::{fit_stl, write_obj, write_off, write_stl};
