//! The sections of a DXF file: its header, its layers, its blocks and the entities of its model space.

use super::clipping::{Clipping, Handle};
use super::entity::{self, CurveOrSurface, EntityCurve, Polyline};
use super::faces::DxfSurface;
use super::frame::Frame;
use super::groups::{Fields, Group, Groups, Place};
use super::occurrences::Occurrences;
use super::strings::{code_page, plain_paragraphs, plain_text, unescaped};
use crate::base::{Budget, Code, Lists, Result, quoted};
use crate::model::{Interner, PathCommand};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use std::collections::HashMap;
use std::sync::Arc;

/// The entities of a block that are on this layer take that of the insert.
pub const LAYER_ZERO: usize = 0;
/// From this version on, R2007, files are in UTF-8.
const FIRST_UNICODE_VERSION: &[u8] = b"AC1021";
// The flags of a layer, a block and an attribute.
const IS_FROZEN: i32 = 1;
const IS_EXTERNAL: i32 = 4;
const IS_INVISIBLE: i32 = 1;
const IS_CONSTANT: i32 = 2;

#[derive(Default)]
pub struct DxfDocument {
    pub layers: Vec<Layer>,
    pub blocks: Vec<Block>,
    pub entities: Vec<Entity>,
    pub paths: Lists<PathCommand>,
    pub clipping: Clipping,
    /// The value of `$INSUNITS`.
    pub units: i32,
    pub warnings: Vec<String>,
}

pub struct Layer {
    pub name: Arc<str>,
    /// Its own entities are hidden.
    pub is_off: bool,
    /// So is all that its inserts hold, on any layer.
    pub is_frozen: bool,
}

pub struct Block {
    pub name: Arc<str>,
    /// False if it is only named by an insert, or is in another file.
    pub is_defined: bool,
    pub base: [f64; 3],
    pub entities: Vec<Entity>,
}

pub struct Entity {
    pub kind: Arc<str>,
    pub handle: Option<Arc<str>>,
    pub layer: usize,
    pub place: Place,
    pub content: DxfContent,
}

pub enum DxfContent {
    Curve {
        path: u32,
        /// From the path's plane to the block.
        frame: Frame,
        /// The height of each point of the path, unless they are all 0.
        heights: Vec<f64>,
        is_wide: bool,
    },
    Surface(DxfSurface),
    Point([f64; 3]),
    Text {
        text: String,
        anchor: [f64; 3],
    },
    Insert(Box<Insert>),
    /// Its kind is not read.
    Unknown,
}

pub struct Insert {
    pub block: usize,
    /// At the insertion point and turned, but not scaled.
    pub frame: Frame,
    pub scale: [f64; 3],
    /// The columns and rows of an array of copies, and the distances between them.
    pub counts: [usize; 2],
    pub spacing: [f64; 2],
    pub extension_dictionary: Option<Handle>,
}

struct DxfParser<'a> {
    groups: Groups<'a>,
    /// The present record.
    record: Vec<Group<'a>>,
    document: DxfDocument,
    encoding: &'static Encoding,
    /// The file has shown its encoding, so its header is not asked.
    is_utf8: bool,
    /// By their names in upper case, since DXF ignores the case of names.
    layer_numbers: HashMap<String, usize>,
    block_numbers: HashMap<String, usize>,
    /// Saves decoding the name of each entity's layer.
    written_layers: HashMap<&'a [u8], usize>,
    interner: Interner,
    in_paper_space: Occurrences,
    with_handles: bool,
    budget: &'a Budget,
}

impl DxfDocument {
    pub fn parse(bytes: &[u8], with_handles: bool, budget: &Budget) -> Result<Self> {
        // Text that is valid UTF-8 is taken as such whatever it declares, since editors convert files and leave the label.
        let is_utf8 = Encoding::utf8_valid_up_to(bytes) == bytes.len();
        let mut parser = DxfParser {
            groups: Groups::new(bytes),
            record: Vec::new(),
            document: Self::default(),
            encoding: if is_utf8 { UTF_8 } else { WINDOWS_1252 },
            is_utf8,
            layer_numbers: HashMap::new(),
            block_numbers: HashMap::new(),
            written_layers: HashMap::new(),
            interner: Interner::default(),
            in_paper_space: Occurrences::default(),
            with_handles,
            budget,
        };
        parser.layer(b"0")?;
        parser.sections()?;
        parser.in_paper_space.warn("entities in paper space were left out", "", &mut parser.document.warnings);
        Ok(parser.document)
    }
}

impl<'a> DxfParser<'a> {
    fn fields(&self) -> Fields<'_, 'a> {
        Fields(&self.record)
    }

    fn kind(&self) -> &'a [u8] {
        self.fields().word(0)
    }

    /// Goes on to the next record, which the present section needs.
    fn advance(&mut self) -> Result<()> {
        self.groups.read_record(&mut self.record, self.budget)?;
        if self.record.is_empty() { Err(self.groups.cut_short()) } else { Ok(()) }
    }

    fn sections(&mut self) -> Result<()> {
        self.groups.read_record(&mut self.record, self.budget)?;
        if self.kind() != b"SECTION" {
            return Err(self.groups.place().error(Code::Malformed, "a DXF starts with the group 0, SECTION"));
        }
        while !self.record.is_empty() {
            match (self.kind(), self.fields().word(2)) {
                (b"SECTION", b"HEADER") => self.header()?,
                (b"SECTION", b"BLOCKS") => self.blocks()?,
                (b"SECTION", b"ENTITIES") => {
                    let mut entities = self.entities(true)?;
                    self.document.entities.append(&mut entities);
                }
                (b"SECTION", b"TABLES") => self.tables()?,
                (b"SECTION", b"OBJECTS") => self.objects()?,
                (b"SECTION", _) => self.skip_section()?,
                _ => {}
            }
            self.groups.read_record(&mut self.record, self.budget)?;
        }
        Ok(())
    }

    fn skip_section(&mut self) -> Result<()> {
        while self.kind() != b"ENDSEC" {
            self.advance()?;
        }
        Ok(())
    }

    fn header(&mut self) -> Result<()> {
        let fields = Fields(&self.record);
        let variable = |name: &[u8]| fields.parts(9).find(|part| part.word(9) == name).unwrap_or(Fields(&[]));
        self.document.units = variable(b"$INSUNITS").integer(70)?;
        let page = variable(b"$DWGCODEPAGE").word(3);
        if self.is_utf8 || variable(b"$ACADVER").word(1) >= FIRST_UNICODE_VERSION {
            self.encoding = UTF_8;
        } else if let Some(encoding) = code_page(page) {
            self.encoding = encoding;
        } else if !page.is_empty() {
            let page = quoted(&String::from_utf8_lossy(page));
            self.document
                .warnings
                .push(format!("the code page {page} is not known, so texts were read as Windows-1252"));
        }
        self.skip_section()
    }

    fn tables(&mut self) -> Result<()> {
        while self.kind() != b"ENDSEC" {
            if self.kind() == b"LAYER" {
                let number = self.layer(self.fields().word(2))?;
                self.document.layers[number].is_off = self.fields().number(62)? < 0.0;
                self.document.layers[number].is_frozen = self.fields().integer(70)? & IS_FROZEN != 0;
            }
            self.advance()?;
        }
        Ok(())
    }

    fn objects(&mut self) -> Result<()> {
        while self.kind() != b"ENDSEC" {
            self.document.clipping.add(Fields(&self.record), self.budget)?;
            self.advance()?;
        }
        Ok(())
    }

    fn blocks(&mut self) -> Result<()> {
        while self.kind() != b"ENDSEC" {
            if self.kind() != b"BLOCK" {
                self.advance()?;
                continue;
            }
            let number = self.block(self.fields().word(2))?;
            let base = self.fields().point(10)?;
            let is_external = self.fields().integer(70)? & IS_EXTERNAL != 0;
            let entities = self.entities(false)?;
            let block = &mut self.document.blocks[number];
            block.is_defined = !is_external || !entities.is_empty();
            block.base = base;
            block.entities = entities;
        }
        Ok(())
    }

    /// Reads the entities after the present record, up to the end of their block or section.
    fn entities(&mut self, is_model_space: bool) -> Result<Vec<Entity>> {
        let mut entities = Vec::new();
        // The layer of the last insert and whether it is shown, for the attributes that follow it.
        let mut insert_layer = LAYER_ZERO;
        let mut is_insert_shown = true;
        self.advance()?;
        while !matches!(self.kind(), b"ENDSEC" | b"ENDBLK" | b"BLOCK") {
            let kind = self.kind();
            let place = self.record[0].place;
            let mut layer = self.layer(self.fields().word(8))?;
            let mut is_shown = self.fields().integer(60)? == 0 && !matches!(kind, b"SEQEND" | b"VIEWPORT" | b"VERTEX");
            if is_shown && is_model_space && self.fields().integer(67)? == 1 {
                self.in_paper_space.add(place);
                is_shown = false;
            }
            if kind == b"INSERT" {
                insert_layer = layer;
                is_insert_shown = is_shown;
            } else if kind == b"ATTRIB" {
                is_shown &= is_insert_shown;
                if layer == LAYER_ZERO || self.document.layers[insert_layer].is_frozen {
                    layer = insert_layer;
                }
            }
            if !is_shown {
                self.advance()?;
                continue;
            }
            let handle = self.fields().word(5);
            let handle = (self.with_handles && !handle.is_empty()).then(|| self.decoded(handle).into());
            if let Some(content) = self.content()? {
                self.budget.admit_bytes(2 * size_of::<Entity>(), "the entities of the DXF")?;
                let kind = self.interner.text(&String::from_utf8_lossy(kind), self.budget)?;
                entities.push(Entity { kind, handle, layer, place, content });
            }
        }
        Ok(entities)
    }

    /// Reads the entity that starts with the present record, and goes on to the next. `None` if it shows nothing.
    fn content(&mut self) -> Result<Option<DxfContent>> {
        let fields = Fields(&self.record);
        let content = match self.kind() {
            b"POLYLINE" => return self.polyline(),
            b"INSERT" => Some(DxfContent::Insert(Box::new(self.insert()?))),
            b"3DFACE" => Some(DxfContent::Surface(DxfSurface::of_face(fields)?)),
            b"MESH" => Some(DxfContent::Surface(DxfSurface::of_mesh(fields)?)),
            b"POINT" => Some(DxfContent::Point(fields.point(10)?)),
            b"TEXT" => text(plain_text(&self.string(fields.find(1))), entity::text_anchor(fields, 73)?),
            b"MTEXT" => {
                let parts = fields.0.iter().filter(|group| group.code == 3).chain(fields.find(1));
                text(plain_paragraphs(&self.string(parts)), fields.point(10)?)
            }
            b"ATTRIB" | b"ATTDEF" => {
                let flags = fields.integer(70)?;
                // A definition only prompts for a value, unless that is constant.
                if flags & IS_INVISIBLE == 0 && (self.kind() == b"ATTRIB" || flags & IS_CONSTANT != 0) {
                    text(plain_text(&self.string(fields.find(1))), entity::text_anchor(fields, 74)?)
                } else {
                    None
                }
            }
            kind => match entity::curve(kind, fields, self.budget)? {
                Some(curve) => self.stored(curve)?,
                None => Some(DxfContent::Unknown),
            },
        };
        self.advance().map(|()| content)
    }

    fn polyline(&mut self) -> Result<Option<DxfContent>> {
        let place = self.record[0].place;
        let mut polyline = Polyline::new(self.fields())?;
        self.advance()?;
        while self.kind() == b"VERTEX" {
            self.budget.admit_bytes(2 * size_of::<PathCommand>(), "the entities of the DXF")?;
            polyline.add_vertex(self.fields())?;
            self.advance()?;
        }
        match polyline.finish(place)? {
            CurveOrSurface::Curve(curve) => self.stored(curve),
            CurveOrSurface::Surface(surface) => Ok(Some(DxfContent::Surface(surface))),
        }
    }

    fn insert(&mut self) -> Result<Insert> {
        let block = self.block(self.fields().word(2))?;
        let fields = self.fields();
        let spacing = [fields.number(44)?, fields.number(45)?];
        // Copies without a distance between them are one.
        let count = |code: i32, spacing: f64| {
            fields.number(code).map(|count| if spacing == 0.0 { 1 } else { (count as usize).max(1) })
        };
        Ok(Insert {
            block,
            frame: Frame::of_object(fields)?.translated(fields.point(10)?).turned(fields.number(50)?),
            scale: [fields.number_or(41, 1.0)?, fields.number_or(42, 1.0)?, fields.number_or(43, 1.0)?],
            counts: [count(70, spacing[0])?, count(71, spacing[1])?],
            spacing,
            extension_dictionary: Handle::read(fields, 360),
        })
    }

    /// Adds the path of a curve to the document's, unless it is empty.
    fn stored(&mut self, EntityCurve { path, mut frame, is_wide }: EntityCurve) -> Result<Option<DxfContent>> {
        if path.commands.is_empty() {
            return Ok(None);
        }
        let paths = &mut self.document.paths;
        self.budget.admit_cells(paths.items().len() + path.commands.len(), "the drawing")?;
        self.budget.admit_bytes(2 * size_of_val(&path.commands[..]), "the entities of the DXF")?;
        paths.push(path.commands);
        let mut heights = path.heights;
        if let Some(&level) = heights.first().filter(|&first| heights.iter().all(|height| height == first)) {
            frame = frame.translated([0.0, 0.0, level]);
            heights = Vec::new();
        }
        Ok(Some(DxfContent::Curve { path: paths.len() as u32 - 1, frame, heights, is_wide }))
    }

    /// The number of the layer with this name, which is added if it is new.
    fn layer(&mut self, written: &'a [u8]) -> Result<usize> {
        if let Some(&number) = self.written_layers.get(written) {
            return Ok(number);
        }
        let name = self.name(if written.is_empty() { b"0" } else { written })?;
        let layers = &mut self.document.layers;
        let number = *self.layer_numbers.entry(name.to_uppercase()).or_insert(layers.len());
        if number == layers.len() {
            layers.push(Layer { name, is_off: false, is_frozen: false });
        }
        self.written_layers.insert(written, number);
        Ok(number)
    }

    /// As [`Self::layer`]. An insert may come before the definition of its block.
    fn block(&mut self, written: &[u8]) -> Result<usize> {
        let name = self.name(written)?;
        let blocks = &mut self.document.blocks;
        let number = *self.block_numbers.entry(name.to_uppercase()).or_insert(blocks.len());
        if number == blocks.len() {
            self.budget.admit_bytes(2 * size_of::<Block>(), "the blocks of the DXF")?;
            blocks.push(Block { name, is_defined: false, base: [0.0; 3], entities: Vec::new() });
        }
        Ok(number)
    }

    fn name(&mut self, written: &[u8]) -> Result<Arc<str>> {
        let name = self.decoded(written);
        self.interner.text(&name, self.budget)
    }

    /// The texts of some groups in a row. They are joined first, since a character may be split between two.
    fn string<'g>(&self, parts: impl IntoIterator<Item = &'g Group<'g>>) -> String {
        self.decoded(&parts.into_iter().flat_map(Group::text).copied().collect::<Vec<_>>())
    }

    fn decoded(&self, bytes: &[u8]) -> String {
        unescaped(&self.encoding.decode_without_bom_handling(bytes).0)
    }
}

fn text(text: String, anchor: [f64; 3]) -> Option<DxfContent> {
    (!text.is_empty()).then_some(DxfContent::Text { text, anchor })
}
