//! The header of a PLY file, which declares the layout of the rows that follow.

use crate::base::{Code, Result, unknown_word};
use crate::format::mesh::Words;
use crate::format::mesh::scalar::{ByteOrder, Scalar};

/// Far more elements and properties than any program writes. Each takes many times the memory of its line.
const MOST_DECLARATIONS: usize = 65_536;

#[rustfmt::skip]
const TYPES: [(&str, Scalar); 20] = [
    ("char", Scalar::I8), ("uchar", Scalar::U8), ("short", Scalar::I16), ("ushort", Scalar::U16),
    ("int", Scalar::I32), ("uint", Scalar::U32), ("float", Scalar::F32), ("double", Scalar::F64),
    ("int8", Scalar::I8), ("uint8", Scalar::U8), ("int16", Scalar::I16), ("uint16", Scalar::U16),
    ("int32", Scalar::I32), ("uint32", Scalar::U32), ("int64", Scalar::I64), ("uint64", Scalar::U64),
    ("float32", Scalar::F32), ("float64", Scalar::F64), ("long", Scalar::I32), ("ulong", Scalar::U32),
];

pub struct PlyHeader<'a> {
    /// `None` if the rows are text.
    pub byte_order: Option<ByteOrder>,
    pub elements: Vec<PlyElement<'a>>,
}

/// A table of the file, such as its vertices.
pub struct PlyElement<'a> {
    pub name: &'a str,
    pub count: usize,
    pub properties: Vec<PlyProperty>,
}

pub struct PlyProperty {
    /// The type of the length that comes first, if the property is a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
    pub role: PropertyRole,
}

/// What a property says about the shape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PropertyRole {
    Coordinate(usize),
    EdgeEnd(usize),
    Polygon,
    /// Triangle strips, each ended by -1.
    Strips,
    Ignored,
}

impl PropertyRole {
    fn of(element: &str, property: &str, is_list: bool) -> Self {
        // The element's name may be long, and is looked at for each of its properties.
        let known = ["vertex", "edge", "face", "tristrips"].into_iter().find(|name| element.eq_ignore_ascii_case(name));
        match (known.unwrap_or_default(), property.to_ascii_lowercase().as_str(), is_list) {
            ("vertex", "x", false) => Self::Coordinate(0),
            ("vertex", "y", false) => Self::Coordinate(1),
            ("vertex", "z", false) => Self::Coordinate(2),
            ("edge", "vertex1", false) => Self::EdgeEnd(0),
            ("edge", "vertex2", false) => Self::EdgeEnd(1),
            ("face" | "edge", "vertex_indices" | "vertex_index", true) => Self::Polygon,
            ("tristrips", "vertex_indices" | "vertex_index", true) => Self::Strips,
            _ => Self::Ignored,
        }
    }
}

impl PlyElement<'_> {
    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn has(&self, role: PropertyRole) -> bool {
        self.properties.iter().any(|property| property.role == role)
    }

    /// The properties without which its rows would be lost, if it lacks them.
    fn missing(&self) -> Option<&'static str> {
        if self.is("vertex") && !(self.has(PropertyRole::Coordinate(0)) && self.has(PropertyRole::Coordinate(1))) {
            Some("x and y")
        } else if self.is("face") && !self.has(PropertyRole::Polygon)
            || self.is("tristrips") && !self.has(PropertyRole::Strips)
        {
            Some("a list named vertex_indices")
        } else if self.is("edge")
            && !(self.has(PropertyRole::Polygon) || (0..2).all(|end| self.has(PropertyRole::EdgeEnd(end))))
        {
            Some("vertex1 and vertex2")
        } else {
            None
        }
    }
}

impl<'a> PlyHeader<'a> {
    /// Reads up to the word `end_header`.
    pub fn read(words: &mut Words<'a>) -> Result<Self> {
        let mut format = None;
        let mut elements = Vec::<PlyElement>::new();
        let mut declarations = 0;
        loop {
            let word = words.any()?.ok_or_else(|| words.expected("end_header", None))?;
            let keyword = word.to_ascii_lowercase();
            match keyword.as_str() {
                "end_header" => break,
                "format" => format = Some(byte_order(words)?),
                "element" => {
                    let name = words.in_line().ok_or_else(|| words.expected("the name of an element", None))?;
                    let count = words.in_line();
                    let count = words.count("the number of rows", count)?;
                    elements.push(PlyElement { name, count, properties: Vec::new() });
                }
                "property" => {
                    let element = elements.last_mut().ok_or_else(|| words.expected("an element", Some(word)))?;
                    element.properties.push(property(words, element.name)?);
                }
                _ if word.parse::<f64>().is_ok() => return Err(words.expected("end_header", Some(word))),
                // Blender wrote its comments without the keyword.
                _ => {}
            }
            declarations += usize::from(keyword == "element" || keyword == "property");
            if declarations > MOST_DECLARATIONS {
                let detail = format!("the PLY declares more than {MOST_DECLARATIONS} elements and properties");
                return Err(words.error(Code::TooComplex, detail));
            }
            words.skip_line();
        }
        let byte_order = format.ok_or_else(|| words.error(Code::Malformed, "the PLY header has no format line"))?;
        elements.retain(|element| element.count > 0);
        if let Some((name, missing)) = elements.iter().find_map(|element| Some((element.name, element.missing()?))) {
            return Err(words.error(Code::Malformed, format!("the PLY's element {name} needs {missing}")));
        }
        if elements.iter().filter(|element| element.is("vertex")).count() > 1 {
            return Err(words.error(Code::Malformed, "the PLY declares the element vertex twice"));
        }
        // Rows without properties take no room, however many are announced.
        elements.retain(|element| !element.properties.is_empty());
        Ok(Self { byte_order, elements })
    }

    pub fn vertices(&self) -> Option<&PlyElement<'a>> {
        self.elements.iter().find(|element| element.is("vertex"))
    }
}

fn byte_order(words: &mut Words) -> Result<Option<ByteOrder>> {
    let word = words.in_line();
    match word.map(str::to_ascii_lowercase).as_deref() {
        Some("ascii") => Ok(None),
        Some("binary_little_endian") => Ok(Some(ByteOrder::Little)),
        Some("binary_big_endian") => Ok(Some(ByteOrder::Big)),
        _ => Err(words.expected("ascii, binary_little_endian or binary_big_endian", word)),
    }
}

fn property(words: &mut Words, element: &str) -> Result<PlyProperty> {
    let mut word = words.in_line();
    let mut length = None;
    if word.is_some_and(|word| word.eq_ignore_ascii_case("list")) {
        word = words.in_line();
        length = Some(scalar(words, word)?);
        word = words.in_line();
    }
    let scalar = scalar(words, word)?;
    let name = words.in_line().ok_or_else(|| words.expected("the name of a property", None))?;
    Ok(PlyProperty { length, scalar, role: PropertyRole::of(element, name, length.is_some()) })
}

fn scalar(words: &Words, word: Option<&str>) -> Result<Scalar> {
    let word = word.ok_or_else(|| words.expected("a type", None))?;
    match TYPES.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)) {
        Some(&(_, scalar)) => Ok(scalar),
        None => Err(words.error(Code::Malformed, unknown_word("type", word, &TYPES.map(|(name, _)| name)))),
    }
}
