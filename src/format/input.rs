//! Recognises a body's format from its bytes, and hands it to its reader.

use super::json::Cursor;
use super::mesh::{Words, gltf, obj, off, ply, stl};
use super::{Reading, dxf, foreign, geojson, gzip, json, npz, svg, text, wkt};
use crate::base::{Budget, Code, Error, Remedy, Result, about_operand, quoted};
use crate::model::{Form, Model};
use crate::operation::{BooleanQuery, ChainQuery, LocationQuery};
use bytes::Bytes;
use std::collections::HashSet;

/// About what the arrays that are read from a body take, before any cell is counted.
const PARSED_BYTES_PER_BYTE: usize = 2;

/// The default limit on what the compressed files of one request may unpack to.
pub const DEFAULT_MAX_UNPACKED: usize = 256 << 20;

/// Reads the bodies of one request.
pub struct Reader<'a> {
    budget: &'a Budget,
    reading: Reading,
    /// How many more bytes may come out of gzipped files and the members of an npz.
    unpacked_bytes_left: usize,
    /// What holds for a whole body, and for no one model in it.
    pub warnings: Vec<String>,
    /// Some model that was read has an arrangement or a Boolean in it.
    pub has_operation: bool,
}

impl<'a> Reader<'a> {
    pub fn new(max_body: usize, reading: Reading, budget: &'a Budget) -> Self {
        Self { budget, reading, unpacked_bytes_left: max_body, warnings: Vec::new(), has_operation: false }
    }

    pub fn model(&mut self, bytes: Bytes) -> Result<Model> {
        let model = self.file(bytes)?;
        self.reading.require_applied().map(|()| model)
    }

    fn file(&mut self, bytes: Bytes) -> Result<Model> {
        let bytes = self.open(bytes)?;
        if npz::is_start(&bytes) {
            let model = self.npz(&bytes, json::read_model)?;
            self.has_operation |= model.has_operation();
            return Ok(model);
        }
        let selected = |form| Ok(Model { name: None, form: self.reading.select(form, self.budget)? });
        if stl::has_binary_size(&bytes) {
            return stl::read_binary(&bytes, self.budget).and_then(selected);
        }
        // A DXF names its own encoding.
        if dxf::is_start(&bytes) {
            return Ok(Model { name: None, form: dxf::read(&bytes, &self.reading, self.budget)? });
        }
        if gltf::is_binary(&bytes) {
            return gltf::read(&bytes, &self.reading, self.budget).and_then(selected);
        }
        if let Some((header, rows)) = ply::split_binary(&bytes) {
            return ply::read_binary(header, rows, self.budget).and_then(selected);
        }
        if let Some(error) = foreign::by_signature(&bytes) {
            return Err(error);
        }
        if !text::is_text(&bytes) && !stl::has_text_facet(&bytes) {
            if !stl::has_binary_header(&bytes) {
                return Err(foreign::binary());
            }
            return stl::read_binary(&bytes, self.budget).and_then(selected);
        }
        let text = text::decode(&bytes)?;
        let content = text.trimmed();
        let model = match content.trim_start().bytes().next() {
            None => {
                let remedy = Remedy::SendModel;
                return Err(Error::new(Code::Malformed, format!("the body is empty; {remedy}")).naming(remedy));
            }
            Some(b'<') => Model { name: None, form: svg::read(content, &self.reading, self.budget)? },
            Some(b'{' | b'[' | b'"' | b'/') => Cursor::document(content, &self.reading, self.budget, json::read_model)
                .map_err(|error| {
                    if error.code() == Code::Malformed { foreign::json(content).unwrap_or(error) } else { error }
                })?,
            // It was saved in UTF-16 or UTF-32.
            Some(_) if dxf::is_start(content.as_bytes()) => {
                Model { name: None, form: dxf::read(content.as_bytes(), &self.reading, self.budget)? }
            }
            Some(geojson::RECORD_SEPARATOR) => Cursor::document(content, &self.reading, self.budget, geojson::read)?,
            Some(_) if wkt::is_start(content) => {
                Model { name: None, form: wkt::read(content, &self.reading, self.budget)? }
            }
            // The encoding of a mesh matters only to its names.
            Some(_) if !self.reading.ids => return self.mesh(content).and_then(selected),
            Some(_) => self.mesh(content).and_then(selected)?,
        };
        self.warnings.extend(text.warning);
        self.has_operation |= model.has_operation();
        Ok(model)
    }

    /// Tells the mesh formats apart by the first word that is in no comment.
    fn mesh(&self, text: &str) -> Result<Form> {
        let is_one_line = memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_none();
        let hint = |error: Error| {
            if !is_one_line || error.code() != Code::Malformed {
                return error;
            }
            let remedy = Remedy::KeepLineBreaks;
            error.about(&format!("the file has no line breaks ({remedy})")).naming(remedy)
        };
        let mut words = Words::new(text, self.budget);
        let Some(first) = words.any()? else {
            return Err(hint(Error::new(Code::Malformed, "there is nothing but comments")));
        };
        let line: Vec<_> = [first].into_iter().chain(std::iter::from_fn(|| words.in_line())).take(4).collect();
        if stl::is_start(first) {
            stl::read_text(text, self.budget).map_err(hint)
        } else if ply::is_start(first) {
            ply::read_text(text, self.budget).map_err(hint)
        } else if off::split_header(first).is_some() {
            off::read(text, self.budget).map_err(hint)
        } else if line.len() == 3 && line.iter().all(|word| word.parse::<u32>().is_ok()) {
            off::read_without_header(text, self.budget)
        } else if obj::is_statement(first) || text.lines().take(32).any(|line| line.starts_with("v ")) {
            // The first statement would take all the others for its name, and leave an empty mesh.
            if is_one_line && text.matches("v ").nth(1).is_some() {
                return Err(hint(Error::new(Code::Malformed, "each statement of OBJ needs a line of its own")));
            }
            obj::read(text, &self.reading, self.budget).map_err(hint)
        } else if serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() {
            Cursor::document(text, &self.reading, self.budget, json::read_model).map(|model| model.form)
        } else {
            Err(foreign::text(text, first))
        }
    }

    pub fn booleans(&mut self, bytes: Bytes) -> Result<BooleanQuery> {
        self.query(bytes, json::read_booleans)
    }

    pub fn chains(&mut self, bytes: Bytes) -> Result<ChainQuery> {
        self.query(bytes, json::read_chains).inspect(|query| self.has_operation = query.model.has_operation())
    }

    pub fn locations(&mut self, bytes: Bytes) -> Result<LocationQuery> {
        self.query(bytes, json::read_locations).inspect(|query| self.has_operation = query.model.has_operation())
    }

    /// Reads a form whose parts are operands, and expressions under the name `expression`.
    pub fn boolean_parts(&mut self, parts: Vec<(String, Bytes)>) -> Result<BooleanQuery> {
        if !parts.iter().any(|(name, _)| name == "expression") {
            let remedy = Remedy::AddExpression;
            let detail = format!("the form has no part named \"expression\"; {remedy}");
            return Err(Error::new(Code::Malformed, detail).naming(remedy));
        }
        let mut query = BooleanQuery { operands: Vec::new(), expressions: Vec::new() };
        let mut names = HashSet::new();
        for (name, bytes) in parts {
            self.budget.check()?;
            self.budget.admit_bytes(json::BYTES_PER_PART, "the parts of the form")?;
            if name == "expression" {
                query.expressions.push(text::decode(&bytes)?.trimmed().trim().to_owned());
            } else if names.insert(name.clone()) {
                let place = |error: Error| error.about(&format!("the part {}", quoted(&name)));
                let known = self.warnings.len();
                query.operands.push((name.clone(), self.file(bytes).map_err(place)?));
                self.warnings[known..].iter_mut().for_each(|warning| *warning = about_operand(&name, warning));
            } else {
                let detail = format!("two parts are named {}; give each operand a name of its own", quoted(&name));
                return Err(Error::new(Code::Malformed, detail));
            }
        }
        self.reading.require_applied().map(|()| query)
    }

    fn query<T>(&mut self, bytes: Bytes, read: fn(&mut Cursor) -> Result<T>) -> Result<T> {
        let bytes = self.open(bytes)?;
        if npz::is_start(&bytes) {
            let query = self.npz(&bytes, read)?;
            return self.reading.require_applied().map(|()| query);
        }
        if !text::is_text(&bytes) {
            let error = Error::new(Code::UnknownFormat, "the body is binary data, and a query must be JSON or npz");
            return Err(foreign::by_signature(&bytes).unwrap_or(error));
        }
        let text = text::decode(&bytes)?;
        let query = Cursor::document(text.trimmed(), &self.reading, self.budget, read)?;
        self.reading.require_applied()?;
        self.warnings.extend(text.warning);
        Ok(query)
    }

    fn npz<T>(&mut self, bytes: &Bytes, read: fn(&mut Cursor) -> Result<T>) -> Result<T> {
        let room = self.unpacked_bytes_left;
        let archive = npz::Archive::open(bytes, &mut self.unpacked_bytes_left, self.budget)?;
        let unpacked = room - self.unpacked_bytes_left;
        self.budget.admit_bytes(unpacked.saturating_mul(PARSED_BYTES_PER_BYTE), "reading the body")?;
        Cursor::npz_document(&archive, &self.reading, self.budget, read)
    }

    /// Unpacks a gzipped file, and sets memory aside for what will be read from it.
    fn open(&mut self, mut bytes: Bytes) -> Result<Bytes> {
        if gzip::is_packed(&bytes) {
            bytes = gzip::unpack(&bytes, self.unpacked_bytes_left, self.budget)?;
            self.unpacked_bytes_left -= bytes.len();
        }
        self.budget.admit_bytes(bytes.len().saturating_mul(PARSED_BYTES_PER_BYTE), "reading the body")?;
        Ok(bytes)
    }
}
