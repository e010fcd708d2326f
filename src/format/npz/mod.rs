//! NumPy's npz: a ZIP archive of `.npy` arrays. This is only the container. What its members mean is in
//! `json/references.rs` for requests, and in `json/write_npz.rs` for answers.

mod archive;
mod npy;
mod zip_writer;

pub use archive::{Archive, is_start};
pub use npy::{NpyArray, NpyElement, write_npy};
pub use zip_writer::write_zip;

/// The member that holds the JSON document. Its number is the version of the layout.
pub const DOCUMENT: &str = "larchain-1.json";
/// What the name of an array gains for each level of its offsets, the outermost first.
pub const OFFSET_SUFFIXES: [&str; 2] = [".offsets", ".offsets2"];

/// The CRC-32 that ZIP keeps of each member.
fn checksum(pieces: &[bytes::Bytes]) -> u32 {
    const BLOCK: usize = 1 << 20;
    let blocks = pieces.iter().flat_map(|piece| piece.chunks(BLOCK)).collect();
    let sum = |block: &[u8]| {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(block);
        hasher
    };
    let mut whole = crc32fast::Hasher::new();
    for part in crate::base::batches::each_job(blocks, sum) {
        whole.combine(&part);
    }
    whole.finalize()
}
