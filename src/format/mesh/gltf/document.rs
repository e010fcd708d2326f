//! The chunks of a glb file, and those parts of its JSON that describe a shape.
//!
//! The types have the names that glTF gives them, because errors quote those names. `Scene`, `Mesh`, `Primitive` and
//! `Buffer` here have nothing to do with the types of the same names elsewhere.

use crate::base::{Budget, Code, Error, Result, quoted};
use serde::Deserialize;
use serde::de::IgnoredAny;

/// An empty object in a list takes three bytes of the file, and up to this many times as much in memory.
const PARSED_BYTES_PER_OBJECT: usize = 2 * size_of::<Node>();
const MOST_OBJECTS: usize = 16_000_000;

/// A file may require these, or any extension whose name holds one of the words after them, and still be read.
const UNDERSTOOD: [&str; 2] = ["KHR_mesh_quantization", "EXT_mesh_gpu_instancing"];
/// Compression is refused where it is met, since a file may hold plain data beside it.
const HARMLESS: [&str; 7] = ["material", "texture", "light", "technique", "xmp", "draco", "meshopt"];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    extensions_required: Vec<String>,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<Mesh>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<BufferView>,
    pub buffers: Vec<Buffer>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f64>>,
    /// By columns.
    pub matrix: Option<Box<[f64; 16]>>,
    pub translation: Option<[f64; 3]>,
    /// A quaternion, with its real part last.
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
    pub extensions: NodeExtensions,
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Box<Instancing>>,
}

#[derive(Deserialize)]
pub struct Instancing {
    pub attributes: InstanceAttributes,
}

#[derive(Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub struct InstanceAttributes {
    pub translation: Option<usize>,
    pub rotation: Option<usize>,
    pub scale: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Mesh {
    pub primitives: Vec<Primitive>,
    pub weights: Vec<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub mode: Option<u32>,
    pub extensions: Compression,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub struct Attributes {
    pub position: Option<usize>,
}

#[derive(Default, Deserialize)]
pub struct Compression {
    #[serde(rename = "KHR_draco_mesh_compression")]
    pub draco: Option<IgnoredAny>,
    #[serde(rename = "EXT_meshopt_compression", alias = "KHR_meshopt_compression")]
    pub meshopt: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: u32,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Box<Sparse>>,
}

#[derive(Deserialize)]
pub struct Sparse {
    pub count: usize,
    pub indices: SparseArray,
    pub values: SparseArray,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SparseArray {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    /// Only the indices have one.
    #[serde(default)]
    pub component_type: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct BufferView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
    #[serde(default)]
    pub extensions: Compression,
}

#[derive(Deserialize)]
pub struct Buffer {
    pub uri: Option<String>,
}

impl Document {
    /// The description, and the binary chunk.
    pub fn read<'a>(file: &'a [u8], budget: &Budget) -> Result<(Self, &'a [u8])> {
        let (json, binary) = chunks(file)?;
        let objects = memchr::memchr_iter(b'{', json).count();
        if objects > MOST_OBJECTS {
            return Err(Error::new(Code::TooComplex, format!("the glb's JSON has more than {MOST_OBJECTS} objects")));
        }
        budget.admit_bytes(objects * PARSED_BYTES_PER_OBJECT + json.len() * size_of::<f64>(), "reading the glb")?;
        // The chunk should be padded with spaces, but some programs use zeros.
        let text = String::from_utf8_lossy(json);
        let document: Self = serde_json::from_str(text.trim_start_matches('\u{FEFF}').trim_end_matches('\0'))
            .map_err(|error| Error::new(Code::Malformed, format!("the glb's JSON chunk: {error:.200}")))?;
        let is_known = |name: &str| UNDERSTOOD.contains(&name) || HARMLESS.iter().any(|word| name.contains(word));
        if let Some(name) = document.extensions_required.iter().find(|name| !is_known(name)) {
            let detail =
                format!("the glb requires the extension {}, which is not read; export without it", quoted(name));
            return Err(Error::new(Code::UnknownFormat, detail));
        }
        Ok((document, binary))
    }
}

/// The JSON chunk, and the binary one or nothing.
fn chunks(file: &[u8]) -> Result<(&[u8], &[u8])> {
    let damaged = |what: String| {
        Error::new(Code::Malformed, format!("the glb {what}; it is cut short or damaged, so export it again"))
    };
    let word = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let (version, length) = word(4).zip(word(8)).ok_or_else(|| damaged("has no whole header".to_owned()))?;
    if version != 2 {
        return Err(Error::new(Code::UnknownFormat, format!("the glb is of glTF {version}; export it as glTF 2")));
    }
    if length > file.len() {
        return Err(damaged(format!("announces {length} bytes and holds {}", file.len())));
    }
    let mut json = None;
    let mut binary = None;
    let mut at = 12;
    while let Some(size) = word(at).filter(|_| at + 8 <= length && (json.is_none() || binary.is_none())) {
        let content = file[at + 8..].get(..size);
        let content = content.ok_or_else(|| damaged(format!("has a chunk at byte {at} that runs past its end")))?;
        match &file[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(content)),
            b"BIN\0" => binary = binary.or(Some(content)),
            _ => {}
        }
        at += 8 + size;
    }
    Ok((json.ok_or_else(|| damaged("has no JSON chunk".to_owned()))?, binary.unwrap_or_default()))
}

/// An item of one of the document's lists, which `name` names.
pub fn item<'a, T>(list: &'a [T], name: &str, index: usize) -> Result<&'a T> {
    list.get(index).ok_or_else(|| fault(Code::BadIndex, name, index, &format!("the list has {} items", list.len())))
}

/// An error at an item of one of the document's lists.
#[cold]
pub fn fault(code: Code, list: &str, index: usize, detail: &str) -> Error {
    Error::new(code, format!("the glb's {list}[{index}]: {detail}"))
}
