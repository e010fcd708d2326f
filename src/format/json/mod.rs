//! JSON: models and queries in, answers out. Bulk data goes straight between text and flat arrays. In an
//! npz the same documents refer to binary arrays instead.
//!
//! Small types derive their JSON with serde. The arrays of a model and a Complex are read and written by hand, because
//! they can then be split between threads, held to the budget as they grow, and refused with a pointer to the entry at
//! fault. It costs little or nothing on one thread:
//!
//! | CPU time, ms | by hand | `serde_json` |
//! | --- | --- | --- |
//! | Reading | 53 | 79 into nested vectors, 68 into arrays of three |
//! | Writing | 45 | 39 from slices |
//!
//! Those are for 200,000 random points in space and 400,000 triangles, 20 MB of text. Each is the least of 15 runs on
//! one thread of an AMD EPYC, in a release build with mimalloc and `float_roundtrip`. By hand means [`Cursor::points`],
//! [`Cursor::cells`] and `Chunks::long_array`.

mod arrays;
mod assembly;
mod cursor;
mod long_value;
mod model;
mod pieces;
mod query;
mod references;
mod saved;
mod scalars;
mod write;
mod write_npz;

pub use arrays::Rows;
pub use cursor::{BYTES_PER_PART, Cursor};
pub use long_value::{write_origins, write_properties};
pub use pieces::OBJECT_PIECE;
pub use query::{read_booleans, read_chains, read_locations, read_model};
pub use write::write;
pub use write_npz::write_npz;
