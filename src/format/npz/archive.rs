//! Opens an npz: finds its members, inflates them and checks their sums.

use super::{DOCUMENT, NpyArray, checksum};
use crate::base::{Budget, Code, Error, Remedy, Result, quoted};
use crate::format::gzip;
use bytes::Bytes;
use rawzip::{CompressionMethod, ZipArchive};
use std::collections::BTreeMap;
use std::slice;

const MAX_MEMBERS: usize = 1_000_000;
/// What a member takes beside its name and its content.
const BYTES_PER_MEMBER: usize = 256;

/// Whether the bytes start with a ZIP member that is an array, or a document of any version.
pub fn is_start(bytes: &[u8]) -> bool {
    let first_name = || {
        let length = u16::from_le_bytes(*bytes.get(26..)?.first_chunk()?);
        str::from_utf8(bytes.get(30..)?.get(..length.into())?).ok()
    };
    bytes.starts_with(b"PK\x03\x04") && first_name().is_some_and(|name| name.ends_with(".npy") || is_document(name))
}

fn is_document(name: &str) -> bool {
    name.starts_with("larchain-") && name.ends_with(".json")
}

/// The contents of the members, by their names.
pub struct Archive(BTreeMap<String, Bytes>);

impl Archive {
    /// The sizes of deflated members are taken from `unpacked_bytes_left`.
    pub fn open(bytes: &Bytes, unpacked_bytes_left: &mut usize, budget: &Budget) -> Result<Self> {
        let zip = ZipArchive::from_slice(&bytes[..]).map_err(damaged)?;
        let mut members = BTreeMap::new();
        let mut stored_bytes = 0;
        for record in zip.entries() {
            budget.check()?;
            let record = record.map_err(damaged)?;
            let name = String::from_utf8_lossy(record.file_path().as_bytes()).into_owned();
            if members.len() == MAX_MEMBERS {
                return Err(Error::new(Code::TooComplex, format!("the npz has more than {MAX_MEMBERS} members")));
            }
            budget.admit_bytes(BYTES_PER_MEMBER + name.len(), "the members of the npz")?;
            let stored = zip.get_entry(record.wayfinder()).map_err(damaged)?.data();
            // Members that share their bytes would make a small file any amount of work.
            stored_bytes += stored.len();
            if stored_bytes > bytes.len() {
                return Err(damaged("its members overlap"));
            }
            let content = match record.compression_method() {
                CompressionMethod::STORE => bytes.slice_ref(stored),
                CompressionMethod::DEFLATE => {
                    let size = take_room(record.uncompressed_size_hint(), unpacked_bytes_left)?;
                    gzip::inflate(stored, size, budget).map_err(|error| in_member(error, &name))?
                }
                other => {
                    let detail = format!("it is compressed by the method {other}; store it, or use deflate");
                    return Err(in_member(Error::new(Code::UnknownFormat, detail), &name));
                }
            };
            if checksum(slice::from_ref(&content)) != record.crc32() {
                return Err(damaged(format!("the checksum of {} is wrong", quoted(&name))));
            }
            if members.contains_key(&name) {
                return Err(Error::new(Code::Malformed, format!("two members of the npz are named {}", quoted(&name))));
            }
            members.insert(name, content);
        }
        Ok(Self(members))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The JSON document, if there is one.
    pub fn document(&self) -> Result<Option<&str>> {
        if let Some(bytes) = self.0.get(DOCUMENT) {
            let not_text = |_| in_member(Error::new(Code::Malformed, "it is not UTF-8"), DOCUMENT);
            return str::from_utf8(bytes).map(Some).map_err(not_text);
        }
        let Some(other) = self.names().find(|name| is_document(name)) else { return Ok(None) };
        let detail = format!("the npz has the layout {}, and this release reads {DOCUMENT:?}", quoted(other));
        Err(Error::new(Code::UnknownFormat, detail))
    }

    pub fn array(&self, name: &str) -> Result<NpyArray<'_>> {
        let missing = || Error::new(Code::Malformed, format!("the npz has no member {}", quoted(name)));
        NpyArray::parse(self.0.get(name).ok_or_else(missing)?).map_err(|error| in_member(error, name))
    }
}

fn take_room(size: u64, bytes_left: &mut usize) -> Result<usize> {
    if size > *bytes_left as u64 {
        let remedy = Remedy::RaiseMaxBody;
        let detail = format!("a member of the npz unpacks to {size} bytes, and {bytes_left} are left; {remedy}");
        return Err(Error::new(Code::TooLarge, detail).naming(remedy));
    }
    *bytes_left -= size as usize;
    Ok(size as usize)
}

fn in_member(error: Error, name: &str) -> Error {
    error.about(&format!("the member {}", quoted(name)))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::Malformed, format!("the npz is damaged or cut short: {cause}"))
}
