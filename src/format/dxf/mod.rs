//! DXF, as text and in binary, from R12 to 2018.
//!
//! The crate `dxf` is not used for reading. It has no `HATCH`, it builds a whole document that no budget can interrupt,
//! and it brings `image`, `chrono`, `num` and `uuid` into every build.

mod clipping;
mod document;
mod entity;
mod faces;
mod frame;
mod groups;
mod hatch;
mod occurrences;
mod path;
mod read;
mod size;
mod spline;
mod strings;
mod write;

pub use read::read;
pub use write::DxfFile;

/// Whether the bytes start as a DXF does.
pub fn is_start(bytes: &[u8]) -> bool {
    // Blank lines are passed over, so only a bounded head is looked at.
    let head = &bytes[..bytes.len().min(1 << 16)];
    head.starts_with(groups::BINARY_SIGNATURE) || groups::Groups::new(head).starts_with_section()
}
