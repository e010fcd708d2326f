//! The forms of a model in JSON.

use super::{Cursor, saved};
use crate::base::{Code, Lists, Remedy, Result};
use crate::format::mesh::{obj, off, stl};
use crate::format::{dxf, geojson, svg, wkt};
use crate::model::{Alignment, BoxSide, Form, Join, Lar, Model, Offset};
use crate::operation::Field;

/// Each form by the key that marks it, with its other keys. GeoJSON goes first, since it may carry any key.
const FORMS: [(&str, &[&str]); 18] = [
    ("type", &[]),
    ("primitive", &[]),
    ("V", &["EV", "FV", "CV", "FE", "CF", "loops", "cells", "base"]),
    ("segments", &[]),
    ("svg", &["select"]),
    ("dxf", &["select"]),
    ("obj", &["select"]),
    ("off", &["select"]),
    ("stl", &["select"]),
    ("wkt", &["select"]),
    ("struct", &["definitions"]),
    ("map", &["domain"]),
    ("embed", &["model"]),
    ("extrude", &["model"]),
    ("align", &["models"]),
    ("offset", &["model", "join"]),
    ("arrange", &[]),
    ("expression", &["operands"]),
];

/// What every Complex says of itself.
const SUMMARY_KEYS: [&str; 5] = ["dimension", "counts", "measure", "tolerance", "warnings"];
/// Keys of a Complex that somebody who writes a model by hand may expect to have an effect.
const MISTAKABLE_KEYS: [&str; 4] = ["triangles", "bridged", "boundary", "tolerance"];

/// A parameter is a number, a word or a short list, and takes many times its size as a `serde_json::Value`.
const LONGEST_PARAMETER: usize = 1024;

pub(super) fn form_keys() -> [&'static str; FORMS.len()] {
    FORMS.map(|(key, _)| key)
}

fn is_key_of_answer(key: &str) -> bool {
    SUMMARY_KEYS.contains(&key) || Field::from_name(key).is_some()
}

impl Cursor<'_> {
    pub(super) fn model(&mut self) -> Result<Model> {
        let key = self.find_key(&form_keys())?.map(|(key, _)| key);
        self.model_marked_by(key)
    }

    pub(super) fn model_marked_by(&mut self, key: Option<&'static str>) -> Result<Model> {
        self.admit_part()?;
        match key {
            Some("type") => geojson::read(self),
            Some("primitive") => self.primitive(),
            Some("V") => self.lar(),
            Some("struct") => self.assembly(),
            Some("map") => {
                let formulas = |cursor: &mut Self| cursor.list("a list of formulas", |c| c.owned_string("a formula"));
                self.modifier(["map", "domain"], formulas, Self::inner, |formulas, domain| Form::Map {
                    formulas,
                    domain,
                })
            }
            Some("embed") => {
                let axes = |cursor: &mut Self| cursor.integer("a whole number of coordinates");
                self.modifier(["embed", "model"], axes, Self::inner, |axes, model| Form::Embed { axes, model })
            }
            Some("extrude") => {
                let form = |height, model| Form::Extrude { height, model };
                self.modifier(["extrude", "model"], Self::number, Self::inner, form)
            }
            Some("align") => {
                let rules = |cursor: &mut Self| cursor.list("a list of alignments", Self::alignment);
                self.modifier(["align", "models"], rules, Self::pair, |rules, models| Form::Align { rules, models })
            }
            Some("offset") => self.offset(),
            Some("expression") => {
                let expression = |cursor: &mut Self| cursor.owned_string("an expression");
                let form = |expression, operands| Form::Boolean { expression, operands };
                self.modifier(["expression", "operands"], expression, Self::models_by_name, form)
            }
            Some("arrange") => self.single("arrange", |cursor| cursor.inner().map(Form::Arrange)),
            Some("segments") => self.single("segments", |cursor| cursor.segments().map(Form::Segments)),
            Some(key) => self.file(key),
            None if geojson::is_list(self) => geojson::read(self),
            None => self.formless(),
        }
    }

    /// Reads a model's object. `member` reads the value of any key but `name`, or answers false if it knows none such.
    pub(super) fn named(
        &mut self,
        form: &str,
        mut member: impl FnMut(&mut Self, &str) -> Result<bool>,
    ) -> Result<Option<String>> {
        let mut name = None;
        self.object("a model, which is an object", |cursor, key| {
            if key == "name" {
                name = if cursor.word("null") { None } else { Some(cursor.string("a name")?.into_owned()) };
            } else if !member(cursor, key)? {
                let others = FORMS.iter().filter(|(marker, _)| *marker == form).flat_map(|(_, others)| *others);
                let known: Vec<_> = [form].into_iter().chain(others.copied()).chain(["name"]).collect();
                return Err(cursor.unknown("key", key, &known));
            }
            Ok(())
        })?;
        Ok(name)
    }

    /// Says why an object that has the key of no form is no model.
    fn formless(&mut self) -> Result<Model> {
        let all = FORMS.iter().flat_map(|(marker, others)| [marker].into_iter().chain(*others));
        let known: Vec<_> = all.copied().chain(["name", "coordinates", "geometry", "features"]).collect();
        self.object("a model, which is an object", |cursor, key| match key {
            "operands" | "expressions" => {
                let remedy = Remedy::OperandsToBoolean;
                Err(cursor.error(Code::Malformed, remedy.to_string()).naming(remedy))
            }
            "complex" | "results" => {
                Err(cursor.error(Code::Malformed, "this is the answer of a Boolean; send the model of one result"))
            }
            "counts" => Err(cursor.error(Code::Malformed, "this Complex has no V; ask for it with V among its fields")),
            _ if known.contains(&key) || is_key_of_answer(key) => cursor.skip().map(drop),
            _ => Err(cursor.unknown("key", key, &form_keys())),
        })?;
        Err(self.error(Code::Malformed, format!("a model needs one of the keys {}", form_keys().join(", "))))
    }

    fn lar(&mut self) -> Result<Model> {
        let (mut lar, mut of_answer) = (Box::new(Lar { base_is_open: true, ..Lar::default() }), Vec::new());
        let name = self.named("V", |cursor, key| {
            match key {
                "V" => {
                    lar.single_precision = cursor.is_at_single_precision();
                    lar.points = cursor.points()?;
                }
                "EV" => cursor.edges_or_rows(&mut lar)?,
                "FV" => lar.faces = cursor.optional(Self::cells)?,
                "CV" => lar.solids = cursor.optional(Self::cells)?,
                "FE" => lar.face_edges = cursor.optional(Self::cells)?,
                "CF" => lar.solid_faces = cursor.optional(Self::cells)?,
                "loops" => lar.loops = cursor.optional(Self::loops)?,
                "cells" => lar.cells = cursor.optional(Self::skeletons)?,
                "base" => {
                    let base = cursor.optional(Self::base)?;
                    (lar.base, lar.base_is_open) = (base.unwrap_or(0), base.is_none());
                }
                _ if is_key_of_answer(key) => {
                    of_answer.push((key.to_owned(), cursor.clone()));
                    cursor.skip()?;
                }
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        if of_answer.iter().any(|(key, _)| key == "counts") {
            lar.saved = Some(saved::read(of_answer)?);
        } else {
            let unread = of_answer.iter().map(|(key, _)| key.as_str()).filter(|key| MISTAKABLE_KEYS.contains(key));
            lar.warnings.extend(unread.map(|key| format!("the key {key:?} belongs to answers and was not read")));
        }
        Ok(Model { name, form: Form::Lar(lar) })
    }

    /// Rows that are no pairs are kept if they are as long as each other, and are two or have two ones each.
    fn edges_or_rows(&mut self, lar: &mut Lar) -> Result<()> {
        let mut again = self.clone();
        let error = match self.optional(Self::edges) {
            Ok(edges) => {
                lar.edges = edges;
                return Ok(());
            }
            Err(error) => error,
        };
        let is_incidence = |row: &[u32]| row.iter().all(|&entry| entry < 2) && row.iter().sum::<u32>() == 2;
        let is_table = |rows: &Lists<u32>| {
            rows.iter().all(|row| row.len() == rows[0].len() && row.len() > 2)
                && (rows.len() == 2 || rows.iter().all(is_incidence))
        };
        lar.edge_rows = Some(again.cells().ok().filter(is_table).ok_or(error)?);
        *self = again;
        Ok(())
    }

    pub fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.word("null") { Ok(None) } else { read(self).map(Some) }
    }

    fn skeletons(&mut self) -> Result<Vec<Lists<u32>>> {
        self.list("a list of cells for each dimension", |cursor| {
            cursor.admit_part()?;
            cursor.nested_cells()
        })
    }

    fn base(&mut self) -> Result<u32> {
        let base = match self.array_reference()? {
            Some(reference) => reference.single_index()?,
            None => self.integer("0 or 1")?,
        };
        match base {
            0 | 1 => Ok(base),
            _ => Err(self.error(Code::Malformed, format!("base is 0 or 1, not {base}"))),
        }
    }

    fn primitive(&mut self) -> Result<Model> {
        let (mut kind, mut parameters) = (String::new(), serde_json::Map::new());
        let name = self.named("primitive", |cursor, key| {
            if key == "primitive" {
                kind = cursor.string("the name of a primitive")?.into_owned();
                return Ok(true);
            }
            let text = cursor.skip()?;
            if text.bytes().filter(|byte| !byte.is_ascii_whitespace()).count() > LONGEST_PARAMETER {
                return Err(
                    cursor.error(Code::TooComplex, format!("a parameter has at most {LONGEST_PARAMETER} bytes"))
                );
            }
            if parameters.len() == 32 || text.contains('{') {
                return Err(cursor.error(Code::Malformed, "a primitive has a few parameters: numbers, lists or words"));
            }
            cursor.budget().admit_bytes(text.len() * size_of::<serde_json::Value>(), "the parameters")?;
            let value = serde_json::from_str(text);
            let value = value.map_err(|_| cursor.error(Code::Malformed, "the parameter must have finite numbers"))?;
            parameters.insert(key.to_owned(), value);
            Ok(true)
        })?;
        Ok(Model { name, form: Form::Primitive { kind, parameters } })
    }

    /// A form with one key.
    fn single(&mut self, marker: &str, read: impl Fn(&mut Self) -> Result<Form>) -> Result<Model> {
        let mut form = None;
        let name = self.named(marker, |cursor, key| {
            if key == marker {
                form = Some(read(cursor)?);
            }
            Ok(key == marker)
        })?;
        Ok(Model { name, form: self.required(form, marker)? })
    }

    /// A file in a string. It is read last, since the key `select` may follow it.
    fn file(&mut self, marker: &str) -> Result<Model> {
        let mut text = None;
        let mut selector = None;
        let name = self.named(marker, |cursor, key| {
            match key {
                "select" => selector = cursor.optional(|cursor| cursor.owned_string("a CSS selector"))?,
                _ if key == marker => text = Some(cursor.string("the text of the file")?),
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        let text = self.required(text, marker)?;
        let budget = self.budget();
        let own_reading = selector.map(|selector| self.reading().with_own_selector(&selector)).transpose()?;
        let reading = own_reading.as_ref().unwrap_or(self.reading());
        let selected = |form| reading.select(form, budget);
        let form = match marker {
            "svg" => svg::read(&text, reading, budget),
            "dxf" => dxf::read(text.as_bytes(), reading, budget),
            "obj" => obj::read(&text, reading, budget).and_then(selected),
            "wkt" => wkt::read(&text, reading, budget),
            "off" => off::read(&text, budget).and_then(selected),
            _ => stl::read_text(&text, budget).and_then(selected),
        };
        let form = form.map_err(|error| error.within(&format!("/{marker}")))?;
        own_reading.map_or(Ok(()), |own| own.require_applied()).map_err(|error| error.within("/select"))?;
        Ok(Model { name, form })
    }

    /// A form with two keys: what is done, and what it is done to.
    fn modifier<A, B>(
        &mut self,
        keys: [&str; 2],
        read_action: impl Fn(&mut Self) -> Result<A>,
        read_subject: impl Fn(&mut Self) -> Result<B>,
        form: impl FnOnce(A, B) -> Form,
    ) -> Result<Model> {
        let (mut action, mut subject) = (None, None);
        let name = self.named(keys[0], |cursor, key| {
            match keys.iter().position(|known| *known == key) {
                Some(0) => action = Some(read_action(cursor)?),
                Some(_) => subject = Some(read_subject(cursor)?),
                None => return Ok(false),
            }
            Ok(true)
        })?;
        Ok(Model { name, form: form(self.required(action, keys[0])?, self.required(subject, keys[1])?) })
    }

    fn offset(&mut self) -> Result<Model> {
        const JOINS: [(&str, Join); 3] = [("round", Join::Round), ("miter", Join::Miter), ("bevel", Join::Bevel)];
        let mut distance = None;
        let mut model = None;
        let mut join = None;
        let name = self.named("offset", |cursor, key| {
            match key {
                "offset" => distance = Some(cursor.number()?),
                "model" => model = Some(cursor.inner()?),
                "join" => join = cursor.optional(|cursor| cursor.choice("join", &JOINS))?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        let offset = Offset { distance: self.required(distance, "offset")?, join: join.unwrap_or_default() };
        Ok(Model { name, form: Form::Offset { offset, model: self.required(model, "model")? } })
    }

    fn inner(&mut self) -> Result<Box<Model>> {
        self.model().map(Box::new)
    }

    fn pair(&mut self) -> Result<Box<[Model; 2]>> {
        let models = self.list("a list of two models", Self::model)?;
        let count = models.len();
        models.try_into().map_err(|_| self.error(Code::Malformed, format!("align takes two models, not {count}")))
    }

    fn alignment(&mut self) -> Result<Alignment> {
        const SHAPE: &str = "an alignment, as [axis, side, side]";
        const SIDES: [(&str, BoxSide); 3] = [("min", BoxSide::Min), ("mid", BoxSide::Mid), ("max", BoxSide::Max)];
        let (mut axis, mut sides) = (None, Vec::new());
        self.array(SHAPE, |cursor| match axis {
            None => cursor.integer("an axis, counted from 0").map(|number| axis = Some(number)),
            Some(_) => cursor.choice("side", &SIDES).map(|side| sides.push(side)),
        })?;
        match (axis, &sides[..]) {
            (Some(axis), &[fixed, moved]) => Ok(Alignment { axis, fixed, moved }),
            _ => Err(self.error(Code::Malformed, format!("expected {SHAPE}"))),
        }
    }
}
