//! GeoJSON (RFC 7946).

mod read;

pub use read::read;
