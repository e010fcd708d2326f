//! Reads TopoJSON, in which lines and rings are lists of shared arcs, as the figures that GeoJSON would give.
//!
//! A short file can use a long arc many times. So the paths are first read as lists of arcs, and their positions are
//! counted and admitted before any is copied.

use super::crs::read_crs;
use super::found::Found;
use super::kind::{GEOMETRY_KINDS, GeometryKind};
use super::properties::{id_among_properties, identifier, read_properties};
use crate::base::{Budget, Code, Lists, Result, counted, pointer_step};
use crate::format::json::Cursor;
use crate::model::{Fill, Form, Interner, Model, Properties, PropertyValue};
use std::sync::Arc;

#[derive(Clone, Copy)]
struct Position {
    point: [f64; 2],
    height: Option<f64>,
}

/// Takes quantised positions to coordinates. Heights are never quantised.
#[derive(Clone, Copy)]
struct Quantization {
    scale: [f64; 2],
    translate: [f64; 2],
}

/// An arc as a part of a path.
#[derive(Clone, Copy)]
struct DirectedArc {
    arc: u32,
    is_reversed: bool,
}

/// Reads the object at the cursor, whose type is `Topology`. Its keys may come in any order.
pub fn read_topology(cursor: &mut Cursor) -> Result<Model> {
    let mut found = Found::new(cursor.reading());
    let mut transform = None;
    if let Some((_, mut value)) = cursor.find_key(&["transform"])? {
        transform = value.optional(read_transform).map_err(|error| error.within("/transform"))?;
    }
    let mut arcs = Lists::default();
    let mut objects = None;
    let mut name = None;
    let mut selector = None;
    cursor.object("a topology", |cursor, key| {
        match (key, cursor.peek()) {
            ("arcs", _) => _ = cursor.array("a list of arcs", |cursor| read_arc(cursor, transform, &mut arcs))?,
            ("objects", _) => {
                objects = Some(cursor.clone());
                cursor.skip()?;
            }
            ("crs", _) => read_crs(cursor, &mut found.outlines.crs)?,
            ("name", Some(b'"')) => name = Some(cursor.string("a name")?.into_owned()),
            ("select", Some(b'"')) => selector = Some(cursor.string("a CSS selector")?.into_owned()),
            _ => _ = cursor.skip()?,
        }
        Ok(())
    })?;
    let own_reading = selector.map(|text| cursor.reading().with_own_selector(&text)).transpose()?;
    let reading = own_reading.as_ref().unwrap_or(cursor.reading());
    found.interner = reading.properties.then(Interner::default);
    let file_arc_count = arcs.len();
    let mut topology = Topology { transform, arcs, file_arc_count, paths: Lists::default(), position_count: 0, found };
    let layers = topology.objects(&mut cursor.required(objects, "objects")?).map_err(|e| e.within("/objects"))?;
    let mut outlines = topology.expand(cursor.budget())?.finish();
    reading.select_in_groups(&mut outlines, &layers, cursor.budget())?;
    Ok(Model { name, form: Form::Outlines(Box::new(outlines)) })
}

fn read_transform(cursor: &mut Cursor) -> Result<Quantization> {
    let pair = |cursor: &mut Cursor| {
        let numbers = cursor.list("two numbers", Cursor::number)?;
        let too_few = || cursor.error(Code::Malformed, format!("expected two numbers, not {}", numbers.len()));
        numbers.first_chunk().copied().ok_or_else(too_few)
    };
    let mut scale = None;
    let mut translate = None;
    cursor.object("a transform, with scale and translate", |cursor, key| {
        match key {
            "scale" => scale = Some(pair(cursor)?),
            "translate" => translate = Some(pair(cursor)?),
            _ => _ = cursor.skip()?,
        }
        Ok(())
    })?;
    Ok(Quantization { scale: cursor.required(scale, "scale")?, translate: cursor.required(translate, "translate")? })
}

fn read_arc(cursor: &mut Cursor, transform: Option<Quantization>, arcs: &mut Lists<Position>) -> Result<()> {
    let mut sum = [0.0; 2];
    let count = cursor.array("an arc, as a list of positions", |cursor| {
        arcs.push_item(read_position(cursor, transform, &mut sum)?);
        if arcs.items().len().is_multiple_of(1024) {
            cursor.budget().admit_cells(arcs.items().len(), "the arcs")?;
        }
        Ok(())
    })?;
    if count == 0 {
        return Err(cursor.error(Code::Malformed, "the arc has no positions"));
    }
    arcs.close();
    Ok(())
}

/// A quantised position is a step from the one before it in its arc, and `sum` adds up those steps.
fn read_position(cursor: &mut Cursor, transform: Option<Quantization>, sum: &mut [f64; 2]) -> Result<Position> {
    let mut point = [0.0; 2];
    let mut height = None;
    let mut axis = 0;
    let count = cursor.array("a position, as [x, y]", |cursor| {
        match axis {
            0 | 1 => point[axis] = cursor.number()?,
            2 => height = fast_float2::parse(cursor.skip()?).ok().filter(|height: &f64| height.is_finite()),
            _ => _ = cursor.skip()?,
        }
        axis += 1;
        Ok(())
    })?;
    if count < 2 {
        return Err(cursor.error(Code::Malformed, format!("a position has at least two numbers, not {count}")));
    }
    if let Some(Quantization { scale, translate }) = transform {
        for axis in 0..2 {
            sum[axis] += point[axis];
            point[axis] = sum[axis] * scale[axis] + translate[axis];
        }
    }
    for &coordinate in point.iter().chain(&height) {
        cursor.coordinate_in_range(coordinate)?;
    }
    Ok(Position { point, height })
}

/// A topology whose figures are being read.
struct Topology {
    transform: Option<Quantization>,
    /// The file's arcs, and after them one of a single position for each point.
    arcs: Lists<Position>,
    file_arc_count: usize,
    /// The paths to which the figures in `found` refer.
    paths: Lists<DirectedArc>,
    /// At most so many positions come of `paths`.
    position_count: usize,
    found: Found,
}

impl Topology {
    /// Reads every object, and returns the name of each with the number of its figures.
    fn objects(&mut self, cursor: &mut Cursor) -> Result<Vec<(Arc<str>, usize)>> {
        let mut layers = Vec::new();
        cursor.object("the objects of the topology, by name", |cursor, name| {
            cursor.admit_part()?;
            let first_figure = self.found.outlines.figures.len();
            self.geometry(cursor, Some(name))?;
            let name = Arc::<str>::from(name);
            let figures = &mut self.found.outlines.figures[first_figure..];
            for figure in figures.iter_mut().filter(|figure| figure.id.is_none()) {
                figure.id = Some(Arc::clone(&name));
            }
            layers.push((name, figures.len()));
            Ok(())
        })?;
        if layers.len() > 1 {
            self.name_layers(&layers, cursor.budget())?;
        }
        Ok(layers)
    }

    /// Gives each figure the name of its object as the property `layer`, unless it has its own.
    fn name_layers(&mut self, layers: &[(Arc<str>, usize)], budget: &Budget) -> Result<()> {
        let Some(interner) = &mut self.found.interner else { return Ok(()) };
        let key = interner.text("layer", budget)?;
        let mut figures = self.found.outlines.figures.as_mut_slice();
        for (name, count) in layers {
            let (own, later) = figures.split_at_mut(*count);
            figures = later;
            // The parts of a geometry share their properties, which are then copied only once.
            for parts in own.chunk_by_mut(|a, b| a.properties.address() == b.properties.address()) {
                budget.check()?;
                if parts[0].properties.get(&key).is_none() {
                    let mut list = parts[0].properties.as_slice().to_vec();
                    list.push((Arc::clone(&key), PropertyValue::Text(Arc::clone(name))));
                    let properties = interner.properties(list, budget)?;
                    parts.iter_mut().for_each(|figure| figure.properties.clone_from(&properties));
                }
            }
        }
        Ok(())
    }

    /// Adds the figures of a geometry, which is one of the `objects` if it has an `object_name`. Such an object is a
    /// feature, unless it is a collection, whose geometries are then the features.
    fn geometry(&mut self, cursor: &mut Cursor, object_name: Option<&str>) -> Result<()> {
        let Some((_, mut value)) = cursor.find_key(&["type"])? else {
            cursor.object("a TopoJSON geometry", |cursor, _| cursor.skip().map(drop))?;
            return cursor.required(None, "type");
        };
        let kind =
            value.optional(|value| value.choice("TopoJSON type", &GEOMETRY_KINDS)).map_err(|e| e.within("/type"))?;
        let first_figure = self.found.outlines.figures.len();
        let mut content = None;
        let mut id = None;
        let mut properties = Properties::default();
        cursor.object("a TopoJSON geometry", |cursor, key| {
            if let Some(kind) = kind.filter(|kind| key == kind.content("arcs")) {
                content = Some(cursor.optional(|cursor| self.content(cursor, kind, object_name))?);
            } else if key == "id" {
                id = identifier(cursor)?.or(id.take());
            } else if key == "properties" && cursor.peek() == Some(b'{') {
                if id.is_none() {
                    id = id_among_properties(cursor)?;
                }
                match &mut self.found.interner {
                    Some(interner) => properties = read_properties(cursor, interner)?,
                    None => _ = cursor.skip()?,
                }
            } else {
                cursor.skip()?;
            }
            Ok(())
        })?;
        if let Some(kind) = kind {
            cursor.required(content, kind.content("arcs"))?;
        }
        // The geometries of a collection keep what they have of their own.
        for figure in &mut self.found.outlines.figures[first_figure..] {
            if figure.id.is_none() {
                figure.id.clone_from(&id);
            }
            if figure.properties.as_slice().is_empty() {
                figure.properties.clone_from(&properties);
            }
        }
        if let Some(name) = object_name.filter(|_| !matches!(kind, Some(GeometryKind::GeometryCollection))) {
            self.found.close_feature(first_figure, || format!("/objects{}", pointer_step(name)));
        }
        Ok(())
    }

    fn content(&mut self, cursor: &mut Cursor, kind: GeometryKind, object_name: Option<&str>) -> Result<()> {
        match kind {
            GeometryKind::Point => self.point(cursor),
            GeometryKind::LineString => self.line(cursor),
            GeometryKind::Polygon => self.polygon(cursor),
            GeometryKind::MultiPoint => cursor.array("a list of positions", |cursor| self.point(cursor)).map(drop),
            GeometryKind::MultiLineString => cursor.array("a list of lines", |cursor| self.line(cursor)).map(drop),
            GeometryKind::MultiPolygon => cursor.array("a list of polygons", |cursor| self.polygon(cursor)).map(drop),
            GeometryKind::GeometryCollection => self.collection(cursor, object_name),
        }
    }

    fn collection(&mut self, cursor: &mut Cursor, object_name: Option<&str>) -> Result<()> {
        let mut index = 0;
        cursor.array("a list of geometries", |cursor| {
            let first_figure = self.found.outlines.figures.len();
            self.geometry(cursor, None)?;
            if let Some(name) = object_name {
                self.found.close_feature(first_figure, || format!("/objects{}/geometries/{index}", pointer_step(name)));
            }
            index += 1;
            Ok(())
        })?;
        Ok(())
    }

    fn point(&mut self, cursor: &mut Cursor) -> Result<()> {
        if cursor.is_at_empty_array() {
            return cursor.skip().map(drop);
        }
        self.paths.push([DirectedArc { arc: self.arcs.len() as u32, is_reversed: false }]);
        self.arcs.push([read_position(cursor, self.transform, &mut [0.0; 2])?]);
        self.position_count += 1;
        self.close_figure(self.paths.len() - 1, Fill::None, cursor.budget())
    }

    fn line(&mut self, cursor: &mut Cursor) -> Result<()> {
        let first_path = self.paths.len();
        self.path(cursor)?;
        self.close_figure(first_path, Fill::None, cursor.budget())
    }

    fn polygon(&mut self, cursor: &mut Cursor) -> Result<()> {
        let first_path = self.paths.len();
        cursor.array("a list of rings", |cursor| self.path(cursor))?;
        self.close_figure(first_path, Fill::Polygon, cursor.budget())
    }

    fn close_figure(&mut self, first_path: usize, fill: Fill, budget: &Budget) -> Result<()> {
        self.found.push_figure(first_path..self.paths.len(), fill);
        budget.admit_cells(self.position_count, "the paths of the TopoJSON")
    }

    /// The index -1 stands for arc 0 backwards, -2 for arc 1 backwards, and so on.
    fn path(&mut self, cursor: &mut Cursor) -> Result<()> {
        let count = cursor.array("a list of indices of arcs", |cursor| {
            let index: i32 = cursor.integer("the index of an arc")?;
            let arc = index.max(!index) as u32;
            if arc as usize >= self.file_arc_count {
                let detail = format!("{index} names no arc; the topology has {}", counted(self.file_arc_count, "arc"));
                return Err(cursor.error(Code::BadIndex, detail));
            }
            self.paths.push_item(DirectedArc { arc, is_reversed: index < 0 });
            self.position_count += self.arcs[arc as usize].len();
            Ok(())
        })?;
        if count > 0 {
            self.paths.close();
        }
        Ok(())
    }

    /// Copies the positions of the arcs into the paths.
    fn expand(mut self, budget: &Budget) -> Result<Found> {
        budget.hold_cells(Budget::cells_for(self.position_count * size_of::<Position>()), "the TopoJSON")?;
        let figures = std::mem::take(&mut self.found.outlines.figures);
        for figure in &figures {
            for path in figure.paths.clone() {
                self.expand_path(path as usize, figure.fill == Fill::Polygon, budget)?;
            }
        }
        self.found.outlines.figures = figures;
        Ok(self.found)
    }

    fn expand_path(&mut self, path: usize, is_ring: bool, budget: &Budget) -> Result<()> {
        let start = self.found.position_count();
        let mut previous = None;
        for &DirectedArc { arc, is_reversed } in &self.paths[path] {
            let positions = &self.arcs[arc as usize];
            for step in 0..positions.len() {
                let Position { point, height } = positions[if is_reversed { positions.len() - 1 - step } else { step }];
                // An arc starts where the one before it ends, and that position is needed only once.
                if step > 0 || previous != Some(point) {
                    budget.tick(self.found.position_count())?;
                    self.found.push_position(point, height);
                }
                previous = Some(point);
            }
        }
        self.found.close_path(start, is_ring);
        Ok(())
    }
}
