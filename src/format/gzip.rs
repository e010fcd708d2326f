//! Unpacks gzip: a compressed body, or a file such as `.svgz`. Also inflates the members of a ZIP archive.

use crate::base::{Budget, Code, Error, Remedy, Result};
use bytes::Bytes;
use flate2::read::{DeflateDecoder, MultiGzDecoder};
use std::io::{self, Read};

pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B, 8])
}

/// Measures the content before it stores any, so that data which expands past `most_bytes` costs no memory.
pub fn unpack(bytes: &[u8], most_bytes: usize, budget: &Budget) -> Result<Bytes> {
    let mut size = 0;
    for_each_block(bytes, budget, |block| {
        size += block.len();
        if size > most_bytes {
            let remedy = Remedy::RaiseMaxBody;
            let detail = format!("the gzip data unpacks to more than {most_bytes} bytes; send less or {remedy}");
            return Err(Error::new(Code::TooLarge, detail).naming(remedy));
        }
        Ok(())
    })?;
    budget.admit_bytes(size, "the unpacked data")?;
    let mut content = Vec::with_capacity(size);
    for_each_block(bytes, budget, |block| {
        content.extend_from_slice(block);
        Ok(())
    })?;
    Ok(content.into())
}

/// Unpacks a bare deflate stream whose `size` has been stated.
pub fn inflate(bytes: &[u8], size: usize, budget: &Budget) -> Result<Bytes> {
    budget.admit_bytes(size, "the unpacked data")?;
    let mut content = Vec::new();
    let outcome = DeflateDecoder::new(Watched { bytes, budget }).take(size as u64 + 1).read_to_end(&mut content);
    budget.check()?;
    if outcome.ok() != Some(size) {
        return Err(Error::new(Code::Malformed, format!("it is damaged, and does not unpack to its {size} bytes")));
    }
    Ok(content.into_boxed_slice().into())
}

fn for_each_block(bytes: &[u8], budget: &Budget, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let damaged = |cause| Error::new(Code::Malformed, format!("the gzip data is damaged or cut short: {cause}"));
    let mut decoder = MultiGzDecoder::new(Watched { bytes, budget });
    let mut block = [0; 32 << 10];
    loop {
        let length = decoder.read(&mut block);
        budget.check()?;
        match length.map_err(damaged)? {
            0 => return Ok(()),
            length => take(&block[..length])?,
        }
    }
}

/// Consults the budget on the way in too, since a stream of empty blocks is long work with no output.
struct Watched<'a> {
    bytes: &'a [u8],
    budget: &'a Budget,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.budget.check().map_err(io::Error::other)?;
        self.bytes.read(buffer)
    }
}
