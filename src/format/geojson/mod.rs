//! GeoJSON (RFC 7946), its sequences (RFC 8142), and TopoJSON.

mod crs;
mod found;
mod kind;
mod omissions;
mod paths;
mod properties;
mod read;
mod topology;
mod write;

pub use found::Found;
pub use read::{RECORD_SEPARATOR, is_list, read};
pub use write::Features;
