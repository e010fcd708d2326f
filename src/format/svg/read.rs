//! Walks the elements that are drawn, and collects their outlines.

mod clip;
mod paint;

use super::captions::{place_by_own_box, read_text};
use super::expansion::{SvgDocument, is_unknown, skipped_kind};
use super::font::font_size;
use super::lineage::Lineage;
use super::page::page_of;
use super::painting::Painting;
use super::shapes::{Styled, is_shape};
use super::style::Style;
use super::syntax::keyword;
use super::transform::{OwnBoxTransform, about, origin, transform};
use super::tree::Tree;
use super::viewport::{Axis, Units, fit, view_box};
use crate::base::{Budget, Result};
use crate::format::Reading;
use crate::geometry::predicates::orient2d;
use crate::geometry::{MAX_COORDINATE, Sign};
use crate::model::{
    BoxGroup, CLIP_PATHS_IGNORED, Clip, ClipShape, Drawing, Form, Outline, Properties, Rendering, Stroke,
};
use kurbo::{Affine, Rect};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The properties that change what a browser shows of an element's outlines, each with its warning.
const UNAPPLIED: [(&str, &str); 6] = [
    ("clip-path", CLIP_PATHS_IGNORED),
    ("mask", "masks were not applied"),
    ("filter", "filters were not applied"),
    ("translate", "the property translate was not applied; use transform"),
    ("rotate", "the property rotate was not applied; use transform"),
    ("scale", "the property scale was not applied; use transform"),
];
/// The values of `transform-box` that mean the element's own box, and whether that box holds its strokes.
const OWN_BOXES: [(&str, bool); 4] =
    [("fill-box", false), ("content-box", false), ("stroke-box", true), ("border-box", true)];

pub fn read(text: &str, reading: &Reading, budget: &Budget) -> Result<Form> {
    let tree = Tree::parse(text, budget)?;
    let document = SvgDocument::new(&tree, budget)?;
    let mut walker = Walker {
        document,
        lineage: Lineage::new(&tree, reading, budget),
        wants_captions: reading.captions,
        drawing: Drawing::default(),
        traced: FxHashMap::default(),
        texts: FxHashMap::default(),
        notes: Notes::default(),
        rendering: Rendering::default(),
        painted_notes: Notes::default(),
        clip_paths: FxHashMap::default(),
        clip_height: 0,
        last_stroke: None,
    };
    walker.visit(0, &Context::outside(&tree), None)?;

    let mut drawing = walker.drawing;
    drawing.rendering = Some(Rendering { warnings: walker.painted_notes.warnings(&tree), ..walker.rendering });
    walker.lineage.finish(&mut drawing)?;
    drawing.warnings.extend(walker.notes.warnings(&tree));
    for part in walker.document.sheet.skipped.iter().chain(&tree.undecided_media) {
        drawing.warnings.push(format!("the CSS under {part} was not applied"));
    }
    if tree.has_external_parts {
        drawing.warnings.push("style sheets and entities in other files were not read".to_owned());
    }
    Ok(Form::Drawing(Box::new(drawing)))
}

/// Each kind of warning, with the first element that gave it and the number of all that did.
#[derive(Default)]
struct Notes(Vec<(&'static str, u32, usize)>);

impl Notes {
    fn add(&mut self, note: &'static str, element: u32) {
        match self.0.iter_mut().find(|(known, ..)| *known == note) {
            Some((.., count)) => *count += 1,
            None => self.0.push((note, element, 1)),
        }
    }

    fn warnings(&self, tree: &Tree) -> Vec<String> {
        let warning = |&(note, first, count): &(&str, u32, usize)| {
            let elements = if count == 1 { "element," } else { "elements, the first" };
            format!("{note} ({count} {elements} on line {})", tree.line(first))
        };
        self.0.iter().map(warning).collect()
    }
}

/// What an element inherits from those round it.
#[derive(Clone)]
struct Context<'a> {
    transform: Affine,
    units: Units,
    depth: usize,
    painting: Painting<'a>,
    /// The number of clip paths whose content is being read.
    clip_depth: usize,
    /// This is `Some` inside a `use`, and then holds the id, if any, that tells this copy from the others.
    copy: Option<Option<Arc<str>>>,
}

impl<'a> Context<'a> {
    /// What the root inherits.
    fn outside(tree: &Tree) -> Self {
        Self {
            transform: Affine::IDENTITY,
            units: tree.page_units(),
            depth: 0,
            painting: Painting::INITIAL,
            clip_depth: 0,
            copy: None,
        }
    }

    fn child(&self, style: &Style<'a>) -> Self {
        let mut child = self.clone();
        child.depth += 1;
        if let Some(size) = style.get("font-size").and_then(|size| font_size(size, &self.units)) {
            child.units.font_size = size;
        }
        if self.depth == 0 {
            child.units.root_font_size = child.units.font_size;
        }
        child.painting.apply(style, &child.units);
        child
    }
}

struct Walker<'a> {
    document: SvgDocument<'a>,
    lineage: Lineage<'a>,
    wants_captions: bool,
    drawing: Drawing,
    /// The path of each shape that was copied, with the units in which it was traced.
    traced: FxHashMap<u32, (Units, u32)>,
    /// The texts that many outlines may share, by their addresses in the tree.
    texts: FxHashMap<*const str, Arc<str>>,
    notes: Notes,
    rendering: Rendering,
    /// The warnings that hold only under `painted=true`.
    painted_notes: Notes,
    /// The `clipPath` elements that were read, or are being read.
    clip_paths: FxHashMap<u32, clip::Progress>,
    /// The greatest height of the clip paths that the present drawing refers to.
    clip_height: usize,
    /// Neighbouring shapes mostly have equal strokes, and then share one.
    last_stroke: Option<Arc<Stroke>>,
}

impl<'a> Walker<'a> {
    /// `link` is the `use` that copies this very element.
    fn visit(&mut self, element: u32, parent: &Context<'a>, link: Option<&Styled>) -> Result<()> {
        let Some(style) = self.document.displayed(element, parent.depth)? else { return Ok(()) };
        // The content of a clip path has no properties, and `select` does not apply to it.
        if parent.clip_depth == 0 {
            self.lineage.enter(element, parent.depth, &style)?;
        }
        if let Some(note) = style.unresolved() {
            self.note(note, element);
        }
        let mut context = parent.child(&style);
        let styled = Styled { tree: self.document.tree, element, style, units: context.units };
        let first = self.drawing.outlines.len();
        if element == 0 {
            self.drawing.page = page_of(&styled).map(Arc::new);
            context.units.viewport = root_viewport(&styled);
            // The root's own percentages, such as that of a stroke's width, go by its viewport too.
            context.painting.apply(&styled.style, &context.units);
            self.set_page(&styled);
            if styled.style.has("transform") == Some(true) {
                self.note("the transform of the root was not applied, since coordinates are in its own units", 0);
            }
            self.children(element, &context)?;
            self.clip(&styled, first, &context)?;
        } else if let Some(with_strokes) = styled.style.get("transform-box").and_then(|name| keyword(name, &OWN_BOXES))
        {
            self.draw_about_own_box(&styled, with_strokes, context, link)?;
        } else {
            context.transform *= own_transform(&styled, &styled.units)?;
            self.draw(&styled, context, link)?;
        }
        for (property, note) in UNAPPLIED {
            if self.drawing.outlines.len() > first && styled.style.has(property) == Some(true) {
                self.note(note, element);
            }
        }
        Ok(())
    }

    fn children(&mut self, element: u32, context: &Context<'a>) -> Result<()> {
        let mut content = self.document.content(element);
        while let Some(child) = self.document.next_drawn(&mut content)? {
            self.visit(child, context, None)?;
        }
        Ok(())
    }

    fn draw(&mut self, styled: &Styled, context: Context<'a>, link: Option<&Styled>) -> Result<()> {
        if styled.style.has("clip-path") != Some(true) {
            return self.draw_unclipped(styled, context, link);
        }
        let first = self.drawing.outlines.len();
        self.draw_unclipped(styled, context.clone(), link)?;
        self.clip(styled, first, &context)
    }

    fn draw_unclipped(&mut self, styled: &Styled, context: Context<'a>, link: Option<&Styled>) -> Result<()> {
        match styled.tree.element(styled.element).name {
            // A clip path holds shapes, and copies of shapes, but no groups.
            "g" | "a" | "switch" | "svg" | "symbol" if context.clip_depth > 0 => Ok(()),
            "use" => self.copy(styled, context),
            "svg" | "symbol" => self.viewport(styled, context, link),
            name if is_shape(name) => self.shape(styled, context),
            "text" if self.wants_captions && context.painting.is_visible && context.clip_depth == 0 => {
                read_text(styled, context.transform, &mut self.document, &mut self.drawing.captions)
            }
            name if is_unknown(name) => {
                self.note("elements that SVG does not have were skipped, with all that they hold", styled.element);
                Ok(())
            }
            name => {
                if let Some(note) =
                    skipped_kind(name).filter(|_| context.painting.is_visible && self.lineage.is_selected())
                {
                    self.note(note, styled.element);
                }
                self.children(styled.element, &context)
            }
        }
    }

    /// The transform depends on the box of the content, which is geometry and is therefore left to the drawing.
    fn draw_about_own_box(
        &mut self,
        styled: &Styled,
        with_strokes: bool,
        context: Context<'a>,
        link: Option<&Styled>,
    ) -> Result<()> {
        // Whether the transform can be read does not depend on the size of the box.
        own_transform(styled, &Units { viewport: [Some(1.0); 2], ..styled.units })?;
        let [calls, origin] = ["transform", "transform-origin"].map(|name| styled.value(name));
        let Some(calls) = calls else { return self.draw(styled, context, link) };
        let calls = self.shared(calls);
        let origin = origin.map(|origin| self.shared(origin));
        let transform = OwnBoxTransform { outer: context.transform, calls, origin, units: styled.units };
        let first = self.drawing.outlines.len();
        let first_clip = self.drawing.clips.len();
        let first_caption = self.drawing.captions.len();
        self.draw(styled, Context { transform: Affine::IDENTITY, ..context }, link)?;
        place_by_own_box(&mut self.drawing.captions[first_caption..], &transform);
        let outlines = first..self.drawing.outlines.len();
        let clips = first_clip..self.drawing.clips.len();
        if !outlines.is_empty() {
            self.hold(size_of::<BoxGroup>() + size_of_val(&transform))?;
            self.drawing.box_groups.push(BoxGroup { outlines, clips, with_strokes, transform: Arc::new(transform) });
        }
        Ok(())
    }

    fn copy(&mut self, link: &Styled, mut context: Context<'a>) -> Result<()> {
        let Some(target) = self.document.target(link.element)? else {
            self.note("use was skipped where it names no element of this file", link.element);
            return Ok(());
        };
        let [x, y] = link.point("x", "y")?;
        context.transform *= Affine::translate((x, y));
        let id = context.copy.flatten().or_else(|| Some(self.shared(link.tree.attribute(link.element, "id")?)));
        context.copy = Some(id);
        self.visit(target, &context, Some(link))
    }

    fn viewport(&mut self, styled: &Styled, mut context: Context<'a>, link: Option<&Styled>) -> Result<()> {
        let view = styled.parsed("viewBox", view_box)?;
        let side = |name, axis, along: usize| -> Result<Option<f64>> {
            let given = link.map(|link| link.size(name, axis)).transpose()?.flatten().or(styled.size(name, axis)?);
            Ok(given.or(styled.units.viewport[along]).or(view.map(|view| view[2 + along])))
        };
        let [x, y] = styled.point("x", "y")?;
        let size = [side("width", Axis::X, 0)?, side("height", Axis::Y, 1)?];
        let outer = context.transform;
        let first = self.drawing.outlines.len();
        let [width, height] = size.map(|side| side.unwrap_or(f64::MAX));
        if width == 0.0 || height == 0.0 || view.is_some_and(|view| view[2..].contains(&0.0)) {
            return Ok(());
        }
        let frame = Rect::new(x, y, x + width, y + height);
        context.units.viewport = view.map_or(size, |[_, _, width, height]| [Some(width), Some(height)]);
        context.transform *= match view {
            Some(view) => fit(view, frame, styled.style.get("preserveAspectRatio"))
                .map_err(|complaint| styled.fault("preserveAspectRatio", complaint))?,
            None => Affine::translate((x, y)),
        };
        self.children(styled.element, &context)?;
        let outlines = first..self.drawing.outlines.len();
        if !outlines.is_empty() && !styled.style.is("overflow", "visible") && !styled.style.is("overflow", "auto") {
            self.hold(size_of::<Clip>())?;
            self.drawing.clips.push(Clip::new(outlines, ClipShape::Viewport(frame), outer));
        }
        Ok(())
    }

    fn shape(&mut self, shape: &Styled, context: Context<'a>) -> Result<()> {
        if !context.painting.is_visible {
            return Ok(());
        }
        let path = match self.traced.get(&shape.element) {
            Some(&(units, path)) if units == shape.units => path,
            _ => {
                shape.trace(&mut self.drawing.paths, self.document.budget)?;
                let path = self.drawing.paths.len() - 1;
                self.hold(size_of_val(&self.drawing.paths[path]))?;
                path as u32
            }
        };
        if context.copy.is_some() {
            self.traced.insert(shape.element, (shape.units, path));
        }
        let name = shape.tree.element(shape.element).name;
        if context.painting.markers.contains(&true)
            && self.lineage.is_selected()
            && matches!(name, "path" | "line" | "polyline" | "polygon")
        {
            self.note("markers were skipped", shape.element);
        }
        for child in shape.tree.children(shape.element) {
            self.document.spend_on(child)?;
            if let Some(note) = skipped_kind(shape.tree.element(child).name) {
                self.note(note, shape.element);
                break;
            }
        }
        let own_id = shape.tree.attribute(shape.element, "id");
        let id = match &context.copy {
            Some(of_copy) => of_copy.clone().or_else(|| own_id.map(|id| self.shared(id))),
            None => own_id.map(Arc::from),
        };
        let id = id.or_else(|| self.lineage.id().map(|id| self.shared(id)));
        // A browser draws nothing under a transform that flattens the plane, and the path would be a stray line here.
        let [a, b, c, d, ..] = context.transform.as_coeffs();
        // Numbers beyond the range of the predicate are left to the check of the coordinates.
        let in_range = [a, b, c, d].iter().all(|x| x.abs() <= MAX_COORDINATE);
        if !in_range || orient2d([0.0; 2], [a, b], [c, d]) != Sign::Zero {
            self.hold(size_of::<Outline>())?;
            let fill = self.fill(shape, &context)?;
            let stroke = self.stroke(shape, &context)?;
            let properties = match context.clip_depth {
                0 => self.lineage.add_outline(self.drawing.outlines.len())?,
                _ => Properties::default(),
            };
            self.drawing.outlines.push(Outline { path, transform: context.transform, fill, stroke, id, properties });
        }
        Ok(())
    }

    fn shared(&mut self, text: &str) -> Arc<str> {
        Arc::clone(self.texts.entry(text).or_insert_with(|| text.into()))
    }

    /// Admits a part of the drawing, which stays in memory while the other files of the request are read.
    fn hold(&self, bytes: usize) -> Result<()> {
        self.document.budget.hold_cells(Budget::cells_for(bytes), "the drawing")
    }

    fn note(&mut self, note: &'static str, element: u32) {
        self.notes.add(note, element);
    }
}

/// Percentages go by the viewport of `units`.
fn own_transform(styled: &Styled, units: &Units) -> Result<Affine> {
    let Some(map) = styled.parsed("transform", |text| transform(text, units))? else { return Ok(Affine::IDENTITY) };
    let origin = styled.parsed("transform-origin", |text| origin(text, units))?;
    Ok(about(map, origin.unwrap_or_default()))
}

/// The root's size only gives percentages a meaning, so one that is not understood is a fault only where they are used.
fn root_viewport(root: &Styled) -> [Option<f64>; 2] {
    match root.parsed("viewBox", view_box) {
        Ok(Some([_, _, width, height])) => [Some(width), Some(height)],
        _ => [root.size("width", Axis::X), root.size("height", Axis::Y)].map(|size| size.ok().flatten()),
    }
}
