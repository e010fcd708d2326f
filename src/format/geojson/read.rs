//! Reads any GeoJSON object, or a list or sequence of them, as outlines.

use super::crs::read_crs;
use super::found::Found;
use super::kind::{GEOMETRY_KINDS, GeometryKind};
use super::properties::{id_among_properties, identifier, read_properties};
use super::topology::read_topology;
use crate::base::{Code, Result};
use crate::format::json::{Cursor, OBJECT_PIECE, Rows};
use crate::model::{Fill, Form, Interner, Model, Properties};
use std::sync::LazyLock;

/// It stands before each object of a sequence in RFC 8142.
pub const RECORD_SEPARATOR: u8 = 0x1E;

#[derive(Clone, Copy, PartialEq)]
enum ObjectKind {
    Geometry(GeometryKind),
    Feature,
    FeatureCollection,
}

static KINDS: LazyLock<Vec<(&str, ObjectKind)>> = LazyLock::new(|| {
    let geometries = GEOMETRY_KINDS.into_iter().map(|(name, kind)| (name, ObjectKind::Geometry(kind)));
    geometries.chain([("Feature", ObjectKind::Feature), ("FeatureCollection", ObjectKind::FeatureCollection)]).collect()
});

impl ObjectKind {
    /// The one key that holds the geometry.
    fn content(self) -> &'static str {
        match self {
            Self::Geometry(kind) => kind.content("coordinates"),
            Self::Feature => "geometry",
            Self::FeatureCollection => "features",
        }
    }
}

/// Whether an array of GeoJSON objects starts here.
pub fn is_list(cursor: &Cursor) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat(b'[') && matches!(ahead.find_key(&["type"]), Ok(Some(_)))
}

/// Reads what has the key `type`, or a list of such. At the start of a file, more objects may follow the first.
pub fn read(cursor: &mut Cursor) -> Result<Model> {
    while cursor.eat(RECORD_SEPARATOR) {}
    let first_type = find_type(cursor)?;
    if is_type(first_type.as_ref(), r#""Topology""#) {
        return read_topology(cursor);
    }
    let mut start = cursor.clone();
    let mut found = Found::new(cursor.reading());
    let name = outermost(cursor, first_type.clone(), &mut found)?;
    let own_reading = found.selector.take().map(|text| cursor.reading().with_own_selector(&text)).transpose()?;
    if own_reading.is_some() && found.interner.is_none() {
        // Looking ahead for the key would slow down all the files that lack it.
        found = Found::new(cursor.reading());
        found.interner = Some(Interner::default());
        outermost(&mut start, first_type, &mut found)?;
    }
    let outlines = found.finish();
    let reading = own_reading.as_ref().unwrap_or(cursor.reading());
    Ok(Model { name, form: reading.select(Form::Outlines(Box::new(outlines)), cursor.budget())? })
}

/// Adds the figures of a list, a sequence or one object, and returns the name of that one object.
fn outermost(cursor: &mut Cursor, first_type: Option<Cursor>, found: &mut Found) -> Result<Option<String>> {
    if cursor.peek() == Some(b'[') {
        features(cursor, found, "")?;
        found.selector = None;
        return Ok(None);
    }
    let is_file = cursor.is_outermost();
    let is_feature = is_type(first_type.as_ref(), r#""Feature""#);
    let mut start = cursor.clone();
    let name = typed_object(cursor, first_type, found)?;
    if !is_file || !has_next_record(cursor) {
        if is_feature {
            found.close_feature(0, || format!("line {}", start.line()));
        }
        return Ok(name);
    }
    let mut first_figure = 0;
    let mut features_before = 0;
    loop {
        // A collection has numbered its own features.
        if found.feature_count() == features_before {
            found.close_feature(first_figure, || format!("line {}", start.line()));
        }
        if !has_next_record(cursor) {
            found.selector = None;
            return Ok(None);
        }
        first_figure = found.outlines.figures.len();
        features_before = found.feature_count();
        start = cursor.clone();
        cursor.budget().check()?;
        object(cursor, found)?;
    }
}

/// Moves past separators to the next object of a sequence, if there is one.
fn has_next_record(cursor: &mut Cursor) -> bool {
    while cursor.eat(RECORD_SEPARATOR) {}
    cursor.peek() == Some(b'{')
}

/// Adds an object's figures, and returns its name.
fn object(cursor: &mut Cursor, found: &mut Found) -> Result<Option<String>> {
    let type_value = find_type(cursor)?;
    typed_object(cursor, type_value, found)
}

/// A cursor at the value of `type`, if an object with that key starts here.
fn find_type<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Cursor<'a>>> {
    Ok(cursor.find_key(&["type"])?.map(|(_, value)| value))
}

fn is_type(type_value: Option<&Cursor>, quoted_name: &str) -> bool {
    type_value.is_some_and(|value| value.clone().word(quoted_name))
}

/// As [`object`], once its [`find_type`] is known. That can take a pass through the whole object.
fn typed_object(cursor: &mut Cursor, type_value: Option<Cursor>, found: &mut Found) -> Result<Option<String>> {
    let Some(mut value) = type_value else {
        cursor.object("a GeoJSON object", |cursor, _| cursor.skip().map(drop))?;
        return cursor.required(None, "type");
    };
    let kind = value.choice("GeoJSON type", &KINDS).map_err(|error| error.within("/type"))?;
    let (first, mut content, mut name, mut id) = (found.outlines.figures.len(), None, None, None);
    let mut properties = Properties::default();
    let mut selector = None;
    cursor.object("a GeoJSON object", |cursor, key| {
        match (key, cursor.peek()) {
            _ if key == kind.content() => content = Some(cursor.optional(|c| geometry(c, kind, found))?),
            ("name", Some(b'"')) => name = Some(cursor.string("a name")?.into_owned()),
            ("id", _) => id = identifier(cursor)?.or(id.take()),
            ("crs", _) => read_crs(cursor, &mut found.outlines.crs)?,
            ("select", Some(b'"')) => selector = Some(cursor.string("a CSS selector")?.into_owned()),
            ("properties", Some(b'{')) => {
                if id.is_none() {
                    id = id_among_properties(cursor)?;
                }
                match found.interner.as_mut().filter(|_| kind == ObjectKind::Feature) {
                    Some(interner) => properties = read_properties(cursor, interner)?,
                    None => _ = cursor.skip()?,
                }
            }
            _ => drop(cursor.skip()?),
        }
        Ok(())
    })?;
    if kind != ObjectKind::Feature {
        cursor.required(content, kind.content())?;
    }
    if id.is_some() && kind != ObjectKind::FeatureCollection {
        found.outlines.figures[first..].iter_mut().for_each(|figure| figure.id.clone_from(&id));
    }
    if !properties.as_slice().is_empty() {
        found.outlines.figures[first..].iter_mut().for_each(|figure| figure.properties.clone_from(&properties));
    }
    found.selector = selector;
    Ok(name)
}

fn geometry(cursor: &mut Cursor, kind: ObjectKind, found: &mut Found) -> Result<()> {
    let mut many = |what, brackets, row: fn(&mut Cursor, &mut Found) -> Result<()>| {
        found.join(cursor.rows(what, brackets, row)?);
        Ok(())
    };
    match kind {
        ObjectKind::Geometry(GeometryKind::MultiPoint) => many("a list of positions", 1, point),
        ObjectKind::Geometry(GeometryKind::MultiLineString) => many("a list of lines", 2, line),
        ObjectKind::Geometry(GeometryKind::MultiPolygon) => many("a list of polygons", 3, polygon),
        ObjectKind::Geometry(GeometryKind::Point) => point(cursor, found),
        ObjectKind::Geometry(GeometryKind::LineString) => line(cursor, found),
        ObjectKind::Geometry(GeometryKind::Polygon) => polygon(cursor, found),
        ObjectKind::Feature if is_empty(cursor) => cursor.skip().map(drop),
        ObjectKind::Feature => object(cursor, found).map(drop),
        ObjectKind::Geometry(GeometryKind::GeometryCollection) => {
            cursor.array("a list of geometries", |c| object(c, found).map(drop)).map(drop)
        }
        ObjectKind::FeatureCollection => features(cursor, found, "/features"),
    }?;
    cursor.budget().admit_cells(found.outlines.paths.items().len(), "the GeoJSON")
}

/// Whether `{}` or `[]` stands here.
fn is_empty(cursor: &Cursor) -> bool {
    let mut ahead = cursor.clone();
    cursor.is_at_empty_array() || ahead.eat(b'{') && ahead.eat(b'}')
}

/// Reads a list of features. The `pointer` to it is for warnings.
fn features(cursor: &mut Cursor, found: &mut Found, pointer: &str) -> Result<()> {
    let mut index = 0;
    let mut next_look_ahead = cursor.bytes_read() + OBJECT_PIECE;
    // Those that were read ahead are not counted by `array`, so a fault is given its index here.
    let mut fault = None;
    let outcome = cursor.array("a list of features", |cursor| {
        if cursor.bytes_read() >= next_look_ahead {
            index += features_ahead(cursor, found);
            next_look_ahead = cursor.bytes_read() + OBJECT_PIECE;
        }
        feature(cursor, found, || format!("{pointer}/{index}"))
            .inspect_err(|error| fault = Some(error.clone().within(&format!("/{index}"))))?;
        index += 1;
        Ok(())
    });
    outcome.map(drop).map_err(|error| fault.unwrap_or(error))
}

/// Reads as many elements of a list as can be read in parallel, and returns their number.
fn features_ahead(cursor: &mut Cursor, found: &mut Found) -> usize {
    let positions = cursor.budget().tally("the GeoJSON");
    let is_feature = |cursor: &mut Cursor| find_type(cursor).is_ok_and(|kind| is_type(kind.as_ref(), r#""Feature""#));
    let pieces = cursor.pieces_ahead(
        is_feature,
        || (found.for_later_features(), 0),
        |cursor, (piece, count)| {
            let before = piece.position_count();
            feature(cursor, piece, String::new)?;
            *count += 1;
            positions.add(piece.position_count() - before)
        },
    );
    let mut total = 0;
    for ((piece, count), after) in pieces {
        if !found.join_features(piece) {
            break;
        }
        total += count;
        *cursor = after;
    }
    total
}

/// Reads an element of a list. A warning names its `place`.
fn feature(cursor: &mut Cursor, found: &mut Found, place: impl FnOnce() -> String) -> Result<()> {
    let first = found.outlines.figures.len();
    let features_before = found.feature_count();
    object(cursor, found)?;
    // A collection has numbered its own features.
    if found.feature_count() == features_before {
        found.close_feature(first, place);
    }
    Ok(())
}

fn point(cursor: &mut Cursor, found: &mut Found) -> Result<()> {
    figure(found, Fill::None, |found| {
        if cursor.is_at_empty_array() {
            return cursor.skip().map(drop);
        }
        position(cursor, found).map(|position| found.outlines.paths.push([position]))
    })
}

fn line(cursor: &mut Cursor, found: &mut Found) -> Result<()> {
    figure(found, Fill::None, |found| path(cursor, found, false))
}

fn polygon(cursor: &mut Cursor, found: &mut Found) -> Result<()> {
    figure(found, Fill::Polygon, |found| cursor.array("a list of rings", |c| path(c, found, true)).map(drop))
}

/// Makes a figure of the paths that `read` adds, unless the geometry is empty.
fn figure(found: &mut Found, fill: Fill, read: impl FnOnce(&mut Found) -> Result<()>) -> Result<()> {
    let first_path = found.outlines.paths.len();
    read(found)?;
    found.close_figure(first_path, fill);
    Ok(())
}

fn path(cursor: &mut Cursor, found: &mut Found, is_ring: bool) -> Result<()> {
    let start = found.position_count();
    let add = |cursor: &mut Cursor| position(cursor, found).map(|position| found.outlines.paths.push_item(position));
    cursor.array("a list of positions", add)?;
    found.close_path(start, is_ring);
    Ok(())
}

#[inline]
fn coordinate(cursor: &mut Cursor) -> Result<f64> {
    cursor.number().and_then(|value| cursor.coordinate_in_range(value))
}

/// A height is kept or noted, and what follows it is passed over.
#[inline]
fn position(cursor: &mut Cursor, found: &mut Found) -> Result<[f64; 2]> {
    let (mut position, mut axis) = ([0.0; 2], 0);
    let count = cursor.array("a position, as [x, y]", |cursor| {
        match axis {
            0 | 1 => position[axis] = coordinate(cursor)?,
            2 if cursor.reading().heights && cursor.peek() != Some(b'n') => {
                found.outlines.set_next_height(coordinate(cursor)?);
            }
            2 => found.omissions.height(position, fast_float2::parse(cursor.skip()?).unwrap_or(0.0)),
            _ => drop(cursor.skip()?),
        }
        axis += 1;
        Ok(())
    })?;
    if count < 2 {
        return Err(cursor.error(Code::Malformed, format!("a position has at least two numbers, not {count}")));
    }
    Ok(position)
}
