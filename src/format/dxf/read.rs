//! Places the entities that are shown and selected, and makes a drawing or a mesh of them.

use super::document::{DxfContent, DxfDocument, Entity, Insert, LAYER_ZERO};
use super::faces::DxfSurface;
use super::frame::Frame;
use super::groups::Place;
use super::occurrences::Occurrences;
use super::path::Path;
use super::size;
use crate::base::{Budget, Result};
use crate::complex::reverse_ring;
use crate::format::Reading;
use crate::format::mesh::MeshFile;
use crate::format::select::{Matcher, Selectable};
use crate::geometry::Bounds;
use crate::model::{Caption, Drawing, Fill, Form, Interner, LengthUnit, Outline, Page, Properties, PropertyValue};
use kurbo::Affine;
use rustc_hash::FxHashMap;
use std::mem::take;
use std::sync::Arc;

/// Reads a file in text or binary. A file with faces that are not all at one height is a mesh in space, and any other a
/// drawing seen from above.
pub fn read(bytes: &[u8], reading: &Reading, budget: &Budget) -> Result<Form> {
    let mut document = DxfDocument::parse(bytes, reading.ids, budget)?;
    size::admit(&document, budget)?;
    let drawing = Drawing {
        paths: take(&mut document.paths),
        warnings: take(&mut document.warnings),
        y_up: true,
        page: LengthUnit::of_dxf_code(document.units).map(|unit| Arc::new(Page::unbounded(unit))),
        ..Drawing::default()
    };
    let mut walker = EntityWalker {
        document: &document,
        drawing,
        unselected: Vec::new(),
        surfaces: Vec::new(),
        points: Vec::new(),
        level: None,
        notes: DxfNotes::default(),
        matcher: reading.matcher(),
        properties: FxHashMap::default(),
        interner: Interner::default(),
        visits: 0,
        reading,
        budget,
    };
    let context =
        InsertContext { frame: Frame::WORLD, layer: LAYER_ZERO, block: None, insert: None, is_selected: false };
    walker.visit_all(&document.entities, &context)?;
    walker.finish()
}

/// An entity as `select` sees it.
struct DxfElement<'e> {
    kind: &'e str,
    id: Option<Arc<str>>,
    properties: Properties,
    insert: Option<&'e DxfElement<'e>>,
}

impl Selectable for &DxfElement<'_> {
    fn attribute(&self, name: &str) -> Option<&str> {
        if name == "id" { self.id.as_deref() } else { self.properties.get(name).map(PropertyValue::as_str) }
    }

    fn attribute_count(&self) -> usize {
        self.properties.as_slice().len()
    }

    fn name(&self) -> &str {
        self.kind
    }

    fn parent(&self) -> Option<Self> {
        self.insert
    }
}

/// What the entities of a block take over from the inserts round them.
struct InsertContext<'e> {
    frame: Frame,
    layer: usize,
    block: Option<usize>,
    insert: Option<&'e DxfElement<'e>>,
    is_selected: bool,
}

struct PlacedSurface<'a> {
    surface: &'a DxfSurface,
    frame: Frame,
    id: Option<Arc<str>>,
    properties: Properties,
}

impl PlacedSurface<'_> {
    fn points(&self) -> impl Iterator<Item = [f64; 3]> {
        self.surface.points.iter().map(|&point| self.frame.point(point))
    }
}

/// The entities that there may be a warning about.
#[derive(Default)]
struct DxfNotes {
    hidden: Occurrences,
    unknown: Occurrences,
    undefined: Occurrences,
    clipped: Occurrences,
    curves: Occurrences,
    wide: Occurrences,
    raised: Occurrences,
    points: Occurrences,
    texts: Occurrences,
}

struct EntityWalker<'a> {
    document: &'a DxfDocument,
    drawing: Drawing,
    /// The outlines that `select` does not pick. They are kept so that the others have their indices.
    unselected: Vec<usize>,
    surfaces: Vec<PlacedSurface<'a>>,
    points: Vec<[f64; 3]>,
    /// The height of the first level curve.
    level: Option<f64>,
    notes: DxfNotes,
    matcher: Option<Matcher<'a>>,
    /// By layer and block.
    properties: FxHashMap<(usize, Option<usize>), Properties>,
    interner: Interner,
    visits: usize,
    reading: &'a Reading,
    budget: &'a Budget,
}

impl<'a> EntityWalker<'a> {
    /// [`size::admit`] has bounded the depth of this recursion.
    fn visit_all(&mut self, entities: &'a [Entity], context: &InsertContext) -> Result<()> {
        self.tick()?;
        entities.iter().try_for_each(|entity| self.visit(entity, context))
    }

    fn tick(&mut self) -> Result<()> {
        self.visits += 1;
        self.budget.tick(self.visits)
    }

    fn visit(&mut self, entity: &'a Entity, context: &InsertContext) -> Result<()> {
        self.tick()?;
        let number = if entity.layer == LAYER_ZERO { context.layer } else { entity.layer };
        let layer = &self.document.layers[number];
        let inserted = if let DxfContent::Insert(insert) = &entity.content { Some(insert.block) } else { None };
        if layer.is_frozen || (layer.is_off && inserted.is_none()) {
            self.notes.hidden.add_named(entity.place, &layer.name);
            return Ok(());
        }
        let element = DxfElement {
            kind: &entity.kind,
            // The outermost insert tells the copies of a block apart.
            id: context.insert.map_or(&entity.handle, |insert| &insert.id).clone(),
            properties: self.properties(number, inserted.or(context.block))?,
            insert: context.insert,
        };
        let is_selected = self.matches(&element, inserted.is_some())? || context.is_selected;
        match &entity.content {
            DxfContent::Insert(insert) => {
                let inner =
                    InsertContext { layer: number, block: inserted, insert: Some(&element), is_selected, ..*context };
                self.visit_copies(insert, entity.place, inner)?;
            }
            DxfContent::Curve { path, frame, heights, is_wide } => {
                let frame = context.frame.after(frame);
                if is_selected {
                    self.note_curve(entity.place, frame.level().filter(|_| heights.is_empty()), *is_wide);
                } else {
                    self.unselected.push(self.drawing.outlines.len());
                }
                if heights.is_empty() || frame.is_upright() {
                    self.push_outline(*path, frame.top_view(), element.id, element.properties);
                } else {
                    let paths = &mut self.drawing.paths;
                    paths.push(Path::projected(&paths[*path as usize], heights, &frame));
                    let path = paths.len() as u32 - 1;
                    self.push_outline(path, Affine::IDENTITY, element.id, element.properties);
                }
            }
            DxfContent::Text { text, anchor } => {
                if self.reading.captions {
                    let [x, y, _] = context.frame.point(*anchor);
                    self.drawing.captions.push(Caption::new(text, [x, y]));
                }
                if is_selected {
                    self.notes.texts.add(entity.place);
                }
            }
            DxfContent::Surface(_) | DxfContent::Point(_) | DxfContent::Unknown if !is_selected => {}
            DxfContent::Surface(surface) => {
                let DxfElement { id, properties, .. } = element;
                self.surfaces.push(PlacedSurface { surface, frame: context.frame, id, properties });
            }
            DxfContent::Point(point) => {
                self.points.push(context.frame.point(*point));
                self.notes.points.add(entity.place);
            }
            DxfContent::Unknown => self.notes.unknown.add_named(entity.place, &entity.kind),
        }
        Ok(())
    }

    /// The frame of the `context` is still that of the block round the insert.
    fn visit_copies(&mut self, insert: &Insert, place: Place, context: InsertContext) -> Result<()> {
        let block = &self.document.blocks[insert.block];
        if !block.is_defined {
            self.notes.undefined.add_named(place, &block.name);
            return Ok(());
        }
        if insert.extension_dictionary.is_some_and(|dictionary| self.document.clipping.clips(dictionary)) {
            self.notes.clipped.add_named(place, &block.name);
        }
        let array = context.frame.after(&insert.frame);
        for row in 0..insert.counts[1] {
            for column in 0..insert.counts[0] {
                let copy = array.translated([column as f64 * insert.spacing[0], row as f64 * insert.spacing[1], 0.0]);
                let frame = copy.scaled(insert.scale).translated(block.base.map(|x| -x));
                self.visit_all(&block.entities, &InsertContext { frame, ..context })?;
            }
        }
        Ok(())
    }

    fn properties(&mut self, layer: usize, block: Option<usize>) -> Result<Properties> {
        if !self.reading.properties {
            return Ok(Properties::default());
        }
        if let Some(known) = self.properties.get(&(layer, block)) {
            return Ok(known.clone());
        }
        let DxfDocument { layers, blocks, .. } = self.document;
        let pairs = [("layer", Some(&*layers[layer].name)), ("block", block.map(|block| &*blocks[block].name))];
        let properties = self.interner.text_properties(&pairs, self.budget)?;
        self.properties.insert((layer, block), properties.clone());
        Ok(properties)
    }

    fn matches(&mut self, element: &DxfElement, is_insert: bool) -> Result<bool> {
        let Some(matcher) = &mut self.matcher else { return Ok(true) };
        matcher.note(element.id.as_deref(), &element.properties);
        if is_insert {
            matcher.matches_holder(element, self.budget)
        } else {
            matcher.matches_leaf(element, self.budget)
        }
    }

    /// `level` is the curve's height, if it has just one.
    fn note_curve(&mut self, place: Place, level: Option<f64>, is_wide: bool) {
        self.notes.curves.add(place);
        self.level = self.level.or(level);
        if level.is_none() || level != self.level {
            self.notes.raised.add(place);
        }
        if is_wide {
            self.notes.wide.add(place);
        }
    }

    fn push_outline(&mut self, path: u32, transform: Affine, id: Option<Arc<str>>, properties: Properties) {
        self.drawing.outlines.push(Outline { path, transform, fill: Fill::None, stroke: None, id, properties });
    }

    fn finish(mut self) -> Result<Form> {
        let mut warnings = take(&mut self.drawing.warnings);
        if let Some(matcher) = self.matcher.take() {
            warnings.extend(matcher.finish()?);
        }
        let notes = take(&mut self.notes);
        notes.hidden.warn("entities on layers that are off or frozen were left out", "", &mut warnings);
        notes.unknown.warn("entities of other kinds were skipped", "; explode them to keep them", &mut warnings);
        let advice = "; bind external references before saving";
        notes.undefined.warn("inserts of blocks that are not in the file were skipped", advice, &mut warnings);
        notes.clipped.warn("clipped inserts were read whole", "; explode and trim them before saving", &mut warnings);

        let has_curves = self.unselected.len() < self.drawing.outlines.len();
        let is_cloud = !has_curves && self.surfaces.is_empty() && !self.points.is_empty();
        let is_in_space = !is_level(self.surfaces.iter().flat_map(PlacedSurface::points));
        if !is_cloud {
            notes.points.warn("points were left out", "; `select=POINT` reads them alone", &mut warnings);
        }
        if is_cloud || is_in_space {
            let advice = "; `select=:not(3DFACE)`, or a choice of layers, reads a plan";
            notes.curves.warn("the file has faces in space, so its curves were left out", advice, &mut warnings);
            notes.texts.warn("texts were left out", "", &mut warnings);
            let mesh = if is_cloud { self.cloud() } else { self.mesh()? };
            return Ok(MeshFile { warnings, ..mesh }.into_form());
        }
        notes.wide.warn("the widths of polylines were left out", "; `offset` makes bands of lines", &mut warnings);
        let advice = "; `select` can pick one floor by its layers";
        notes.raised.warn("entities at other heights than the first were seen from above", advice, &mut warnings);
        if !self.reading.captions {
            notes.texts.warn("texts were left out", "; `fields=captions` gives each cell its own", &mut warnings);
        }
        self.outline_surfaces()?;
        if !self.unselected.is_empty() {
            self.drawing.leave_out(&self.unselected, self.budget)?;
        }
        Ok(Form::Drawing(Box::new(Drawing { warnings, ..self.drawing })))
    }

    /// The points, in the plane if they are all at one height.
    fn cloud(&self) -> MeshFile {
        let dimension = if is_level(self.points.iter().copied()) { 2 } else { 3 };
        let mut mesh = MeshFile::new(dimension);
        mesh.points.coordinates.extend(self.points.iter().flat_map(|point| &point[..dimension]));
        mesh
    }

    fn mesh(&self) -> Result<MeshFile> {
        let mut mesh = MeshFile::new(3);
        let mut corners = Vec::new();
        for (step, placed) in self.surfaces.iter().enumerate() {
            self.budget.tick(step)?;
            self.budget.check_if_heavy(placed.surface.points.len())?;
            let first = mesh.points.len() as u32;
            mesh.points.coordinates.extend(placed.points().flatten());
            for face in placed.surface.faces.iter() {
                corners.clear();
                corners.extend(face.iter().map(|corner| first + corner));
                // The faces of a mirrored block still point outwards.
                if placed.frame.mirrors() {
                    reverse_ring(&mut corners);
                }
                mesh.add_face(&corners);
            }
            if self.reading.ids {
                mesh.end_part(placed.id.clone(), placed.properties.clone(), self.budget)?;
            }
        }
        Ok(mesh)
    }

    /// Adds the outlines of level faces to the drawing.
    fn outline_surfaces(&mut self) -> Result<()> {
        for placed in take(&mut self.surfaces) {
            let points: Vec<_> = placed.points().collect();
            for face in placed.surface.faces.iter() {
                self.tick()?;
                let corners: Vec<_> = face.iter().map(|&corner| points[corner as usize]).collect();
                for command in Path::polyline_in_space(&corners, true).commands {
                    self.drawing.paths.push_item(command);
                }
            }
            self.drawing.paths.close();
            self.push_outline(self.drawing.paths.len() as u32 - 1, Affine::IDENTITY, placed.id, placed.properties);
        }
        Ok(())
    }
}

fn is_level(points: impl Iterator<Item = [f64; 3]>) -> bool {
    let heights = Bounds::of(points.map(|[.., z]| [z]));
    heights.min[0] >= heights.max[0]
}
