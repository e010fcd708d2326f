//! Writes a ZIP archive whose members are stored and aligned.
//!
//! The ZIP crates copy each member into a stream. Here the arrays of an answer are sent from where they were computed,
//! and only headers are put between them. Every archive is ZIP64, so that large ones take no path of their own.

use super::checksum;
use super::npy::ALIGNMENT;
use crate::base::Result;
use crate::format::chunks::{Buffer, Chunks};
use bytes::Bytes;

/// The version of the ZIP specification that brought ZIP64.
const VERSION: u16 = 45;
/// 1 January 1980, the first day that ZIP has. A true date would make answers differ.
const DATE: u16 = 1 << 5 | 1;
const ZIP64_FIELD: u16 = 1;
/// The extra field that holds an alignment and then padding.
const PADDING_FIELD: u16 = 0xD935;

/// A local header without its name and its padding: the fixed part, the ZIP64 field and the start of the padding field.
const LOCAL_HEADER: usize = 30 + 20 + 6;
/// A header of the central directory without its name: the fixed part and the ZIP64 field.
const CENTRAL_HEADER: usize = 46 + 28;

struct ZipMember {
    name: String,
    checksum: u32,
    size: usize,
    /// Where its local header starts.
    offset: usize,
}

/// The contents are [parts](Chunks::part) of `out`, and the names are ASCII.
pub fn write_zip(contents: impl IntoIterator<Item = (String, Vec<Bytes>)>, out: &mut Chunks) -> Result<()> {
    let mut members = Vec::new();
    let mut offset = 0;
    for (name, pieces) in contents {
        let member = ZipMember { name, checksum: checksum(&pieces), size: pieces.iter().map(Bytes::len).sum(), offset };
        let unpadded = offset + LOCAL_HEADER + member.name.len();
        let padding = unpadded.next_multiple_of(ALIGNMENT) - unpadded;
        member.local_header(padding, out);
        out.append(pieces)?;
        offset = unpadded + padding + member.size;
        members.push(member);
    }
    out.rows(members.len(), "", |out, member| members[member].central_header(out))?;
    let directory_size = members.iter().map(|member| CENTRAL_HEADER + member.name.len()).sum();

    // The ZIP64 end record, its locator, and the old end record. The archive is on disk 0 of 1.
    out.text("PK\x06\x06").u64s(&[44]).u16s(&[VERSION, VERSION]).u32s(&[0, 0]);
    out.u64s(&[members.len(), members.len(), directory_size, offset]);
    out.text("PK\x06\x07").u32s(&[0]).u64s(&[offset + directory_size]).u32s(&[1]);
    out.text("PK\x05\x06").u16s(&[0, 0, u16::MAX, u16::MAX]).u32s(&[u32::MAX, u32::MAX]).u16s(&[0]);
    Ok(())
}

impl ZipMember {
    fn local_header(&self, padding: usize, out: &mut Buffer) {
        self.common_fields(LOCAL_HEADER - 30 + padding, out.text("PK\x03\x04")).text(&self.name);
        out.u16s(&[ZIP64_FIELD, 16]).u64s(&[self.size, self.size]);
        out.u16s(&[PADDING_FIELD, 2 + padding as u16, ALIGNMENT as u16]).bytes(&[0; ALIGNMENT][..padding]);
    }

    fn central_header<'a>(&self, out: &'a mut Buffer) -> &'a mut Buffer {
        self.common_fields(CENTRAL_HEADER - 46, out.text("PK\x01\x02").u16s(&[VERSION]));
        // It has no comment and no attributes, and its offset is in the ZIP64 field.
        out.u16s(&[0, 0, 0]).u32s(&[0, u32::MAX]).text(&self.name);
        out.u16s(&[ZIP64_FIELD, 24]).u64s(&[self.size, self.size, self.offset])
    }

    /// The flags, the method and the time are 0, and both sizes are in the ZIP64 field.
    fn common_fields<'a>(&self, extra_length: usize, out: &'a mut Buffer) -> &'a mut Buffer {
        out.u16s(&[VERSION, 0, 0, 0, DATE]).u32s(&[self.checksum, u32::MAX, u32::MAX]);
        out.u16s(&[self.name.len() as u16, extra_length as u16])
    }
}

/// Little-endian fields.
impl Buffer {
    fn u16s(&mut self, fields: &[u16]) -> &mut Self {
        fields.iter().fold(self, |out, field| out.bytes(&field.to_le_bytes()))
    }

    fn u32s(&mut self, fields: &[u32]) -> &mut Self {
        fields.iter().fold(self, |out, field| out.bytes(&field.to_le_bytes()))
    }

    fn u64s(&mut self, fields: &[usize]) -> &mut Self {
        fields.iter().fold(self, |out, &field| out.bytes(&(field as u64).to_le_bytes()))
    }
}
