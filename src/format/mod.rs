//! Bytes to models, and answers to bytes.

mod chunks;
mod dxf;
mod export;
mod foreign;
mod geojson;
mod glb;
pub mod gzip;
mod input;
mod json;
mod mesh;
mod npz;
mod output;
mod select;
mod solver;
mod svg;
mod text;
mod wkt;

pub use input::{DEFAULT_MAX_UNPACKED, Reader};
pub use output::{Encoding, Format, FormatFacts, NumberedCells, Presentation};
pub use select::Reading;
