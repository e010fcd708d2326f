//! Checks a model and turns it into a directed acyclic graph of constructions, before anything is expanded.
//!
//! A definition is one node however often it is used, so the cells of the result are counted without building it. A
//! graph that is returned has no cyclic reference, matches in its dimensions, and is within the limits on depth and
//! cells.

mod assembly;
mod ids;
mod operations;
mod scope;

pub(super) use ids::{NodeId, PlaceId};

use super::filling_notes::filling_notes;
use super::formula::Formula;
use super::precision::Digits;
use super::primitive::CheckedPrimitive;
use super::transform::Placement;
use super::{Alignment, Drawing, Fineness, Form, Model, Offset, Shape, lar};
use crate::base::{Budget, Code, Error, MOST_WARNINGS, Result, shortened};
use crate::complex::MOST_AXES;
use ids::ScopeId;
use scope::Scope;
use std::sync::Arc;

/// The deepest nesting of models, counting those that are reached by `ref`.
const DEEPEST: usize = 128;
/// A formula has at most one instruction for each byte, in a list that has room to grow.
const FORMULA_BYTES_PER_BYTE: usize = 24;

/// The place of the model as a whole.
const ROOT: PlaceId = PlaceId(0);

/// The nodes of a model, each after those that it is built from.
#[derive(Default)]
pub(super) struct ModelGraph {
    pub nodes: Vec<ModelNode>,
    pub warnings: Vec<String>,
    pub filling_notes: Vec<String>,
    /// The JSON pointers into the request, as a tree: each entry is its parent and the path from there. The first is
    /// the root.
    places: Vec<(PlaceId, String)>,
}

pub(super) struct ModelNode {
    /// It is `None` once the node has been built.
    pub construction: Option<Construction>,
    pub name: Option<Arc<str>>,
    pub place: PlaceId,
    pub uses: usize,
    /// How many times each of its cells will be in memory, once all copies and extrusions of it are made.
    pub copies: usize,
    extent: SizeEstimate,
}

/// How a node's shape is made.
pub(super) enum Construction {
    Read(Shape),
    Primitive(CheckedPrimitive),
    /// Each member with its place in the request.
    Assemble(Vec<(NodeId, Placement, PlaceId)>),
    Map(Vec<Formula>, NodeId),
    /// The new number of coordinates, and the model.
    Embed(usize, NodeId),
    Extrude(f64, NodeId),
    Align(Vec<Alignment>, [NodeId; 2]),
    Offset(Offset, Input),
    Arrange(Input),
    /// The expression, and the operands with their names.
    Boolean(String, Vec<(String, Input)>),
}

/// The model that an operation is given.
pub(super) struct Input {
    pub node: NodeId,
    /// The warnings that hold if the operation fills its figures.
    pub filling_notes: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct SizeEstimate {
    /// The number of cells of all dimensions.
    cells: usize,
    /// The number of coordinates, or 0 if the model has no points to tell by.
    dimension: usize,
    depth: usize,
}

/// Where a model stands in the request: its pointer, the definitions that it sees, and its depth of nesting.
#[derive(Clone, Copy)]
struct ModelContext {
    place: PlaceId,
    scope: Option<ScopeId>,
    depth: usize,
}

struct GraphBuilder<'a> {
    graph: ModelGraph,
    scopes: Vec<Scope>,
    /// The cells of all that was read, which is held until it is built.
    cells_read: usize,
    /// The most cells that this model has come to, which are held beside those of the other operands.
    cells_held: usize,
    fineness: Fineness,
    tolerance: Option<f64>,
    budget: &'a Budget,
}

impl ModelGraph {
    /// Returns the graph and its root node.
    pub fn new(model: Model, fineness: Fineness, tolerance: Option<f64>, budget: &Budget) -> Result<(Self, NodeId)> {
        let graph = Self { places: vec![(ROOT, String::new())], ..Self::default() };
        let mut builder =
            GraphBuilder { graph, scopes: Vec::new(), cells_read: 0, cells_held: 0, fineness, tolerance, budget };
        let root = builder.add(model, ModelContext { place: ROOT, scope: None, depth: 0 })?;
        builder.graph.count_uses(root);
        Ok((builder.graph, root))
    }

    /// Counts only what the root needs, so that no shape is kept for a definition that is never built.
    fn count_uses(&mut self, root: NodeId) {
        self.nodes[root].uses = 1;
        self.nodes[root].copies = 1;
        for node in (0..=root.index()).rev() {
            let (earlier, later) = self.nodes.split_at_mut(node);
            let own = &later[0];
            let mut count = |input: NodeId, copies: usize| {
                // Beyond four coordinates it is those that take the memory.
                let growth = (own.extent.dimension / earlier[input].extent.dimension.max(4)).max(1);
                earlier[input].uses += 1;
                earlier[input].copies = earlier[input].copies.saturating_add(copies.saturating_mul(growth));
            };
            match own.construction.as_ref().filter(|_| own.uses > 0) {
                None | Some(Construction::Read(_) | Construction::Primitive(_)) => {}
                Some(Construction::Assemble(members)) => {
                    members.iter().for_each(|&(member, ..)| count(member, own.copies))
                }
                Some(Construction::Map(_, input) | Construction::Embed(_, input)) => count(*input, own.copies),
                Some(Construction::Extrude(_, input)) => count(*input, own.copies.saturating_mul(3)),
                Some(Construction::Align(_, pair)) => pair.iter().for_each(|&input| count(input, own.copies)),
                // An operation runs once, however many copies of its result there are.
                Some(Construction::Arrange(input) | Construction::Offset(_, input)) => count(input.node, 1),
                Some(Construction::Boolean(_, operands)) => operands.iter().for_each(|(_, input)| count(input.node, 1)),
            }
        }
    }

    /// Adds warnings about the model at `place`.
    pub fn warn(&mut self, warnings: Vec<String>, place: PlaceId) {
        for warning in warnings {
            self.warnings.push(self.placed(warning, place, self.warnings.len()));
        }
    }

    /// Prefixes a warning with the pointer to its place. One that has too many `before` it will only be counted, and is
    /// left as it is.
    fn placed(&self, warning: String, place: PlaceId, before: usize) -> String {
        if place == ROOT || before >= MOST_WARNINGS {
            return warning;
        }
        shortened(format!("{}: {warning}", self.pointer(place)))
    }

    /// Makes an error's pointer, which starts at `place`, start at the root.
    pub fn locate(&self, error: Error, place: PlaceId) -> Error {
        error.within(&self.pointer(place))
    }

    fn pointer(&self, place: PlaceId) -> String {
        let upwards = std::iter::successors(Some(place), |&place| (place != ROOT).then(|| self.places[place].0));
        upwards.collect::<Vec<_>>().iter().rev().map(|&place| self.places[place].1.as_str()).collect()
    }
}

impl GraphBuilder<'_> {
    fn add(&mut self, model: Model, context: ModelContext) -> Result<NodeId> {
        self.budget.check()?;
        self.require_depth(context.depth, context)?;
        let (construction, extent) = self.construction(model.form, context)?;
        self.node(construction, extent, model.name, context)
    }

    fn node(
        &mut self,
        construction: Construction,
        extent: SizeEstimate,
        name: Option<String>,
        context: ModelContext,
    ) -> Result<NodeId> {
        self.require_depth(extent.depth, context)?;
        // With more than four coordinates, the points take more memory than the cells.
        let weight = extent.cells.saturating_mul(extent.dimension.div_ceil(4));
        self.hold(weight, "the model").map_err(|error| self.graph.locate(error, context.place))?;
        self.graph.nodes.push(ModelNode {
            construction: Some(construction),
            name: name.map(Arc::from),
            place: context.place,
            uses: 0,
            copies: 0,
            extent,
        });
        Ok(NodeId::new(self.graph.nodes.len() - 1))
    }

    fn construction(&mut self, form: Form, context: ModelContext) -> Result<(Construction, SizeEstimate)> {
        let budget = self.budget;
        match form {
            Form::Lar(lar) => self.read(self.by_own_digits(lar::read(*lar, self.tolerance, budget)), context),
            Form::Segments(points) => self.read(self.by_own_digits(Shape::from_segments(points)), context),
            Form::Outlines(outlines) => self.read(self.by_own_digits(Shape::from_outlines(*outlines, false)), context),
            Form::Drawing(drawing) => {
                let shape = self.drawn(*drawing);
                self.read(shape, context)
            }
            Form::Primitive { kind, parameters } => {
                let primitive = self.at(context, CheckedPrimitive::new(&kind, parameters))?;
                let extent = SizeEstimate { cells: primitive.cell_count(), dimension: primitive.dimension(), depth: 0 };
                Ok((Construction::Primitive(primitive), extent))
            }
            Form::Assembly { items, definitions } => self.assembly(items, definitions, context),
            Form::Map { formulas, domain } => {
                let (domain, extent) = self.inner(*domain, "/domain", context)?;
                let dimension = self.space(formulas.len() as i64, "/map", context)?;
                let parse = |(axis, text): (usize, &String)| {
                    budget.admit_bytes(text.len() * FORMULA_BYTES_PER_BYTE, "the formulas")?;
                    Formula::parse(text, extent.dimension).map_err(|error| error.at_pointer(format!("/map/{axis}")))
                };
                let formulas = self.at(context, formulas.iter().enumerate().map(parse).collect())?;
                Ok((Construction::Map(formulas, domain), SizeEstimate { dimension, ..extent }))
            }
            Form::Embed { axes, model } => {
                let (model, extent) = self.inner(*model, "/model", context)?;
                let dimension = match extent.dimension {
                    0 => 0,
                    known => self.space(axes.saturating_add(known as i64), "/embed", context)?,
                };
                Ok((Construction::Embed(dimension, model), SizeEstimate { dimension, ..extent }))
            }
            Form::Extrude { height, model } => self.extrusion(height, *model, context),
            Form::Align { rules, models } => self.alignment(rules, *models, context),
            Form::Offset { offset, model } => self.offset(offset, *model, context),
            Form::Arrange(model) => self.arrangement(*model, context),
            Form::Boolean { expression, operands } => self.boolean(expression, operands, context),
            Form::Computed(shape) => self.read(Ok(*shape), context),
        }
    }

    /// Admits this model at a size of `cells`, alone and beside the other operands.
    fn hold(&mut self, cells: usize, what: &str) -> Result<()> {
        self.budget.admit_cells(cells, what)?;
        let more = cells.saturating_sub(self.cells_held);
        self.cells_held += more;
        self.budget.hold_cells(more, what)
    }

    fn drawn(&mut self, mut drawing: Drawing) -> Result<Shape> {
        let (fineness, budget, before) = (self.fineness, self.budget, self.cells_read);
        drawing.place_by_own_boxes(budget)?;
        let mut admit = |cells: usize, what: &str| self.hold(cells.saturating_add(before), what);
        let (outlines, filling_notes) = if let Some(rendering) = drawing.rendering.as_ref().filter(|_| fineness.painted)
        {
            let outlines = drawing.painted(rendering, fineness, budget)?;
            admit(2 * outlines.paths.items().len(), "the painted drawing")?;
            (outlines, Vec::new())
        } else {
            let outlines = drawing.flatten(fineness, admit, budget)?;
            let notes = filling_notes(&drawing, &outlines);
            (outlines, notes)
        };
        let captions = std::mem::take(&mut drawing.captions);
        let mut shape = Shape { filling_notes, captions, ..Shape::from_outlines(outlines, !drawing.y_up)? };
        shape.artwork = drawing.artwork(fineness, shape.y_down, budget)?;
        if fineness.svg_y_up && shape.y_down {
            shape.move_points(true, |point| point[1] = 0.0 - point[1]);
            shape.y_down = false;
        }
        Ok(self.by_digits(shape, |_| drawing.digits()))
    }

    /// Sets the precision of a shape whose coordinates are still the numbers that were written.
    fn by_own_digits(&self, shape: Result<Shape>) -> Result<Shape> {
        Ok(self.by_digits(shape?, |shape| Digits::of(&shape.points.coordinates)))
    }

    fn by_digits(&self, mut shape: Shape, digits: impl FnOnce(&Shape) -> Option<Digits>) -> Shape {
        if self.fineness.by_digits
            && let Some(digits) = digits(&shape)
        {
            shape.precision = shape.precision.max(digits.tolerance_for(&shape));
        }
        shape
    }

    fn read(&mut self, shape: Result<Shape>, context: ModelContext) -> Result<(Construction, SizeEstimate)> {
        let mut shape = self.at(context, shape)?;
        let graph = &mut self.graph;
        graph.warn(std::mem::take(&mut shape.warnings), context.place);
        for note in shape.filling_notes.drain(..) {
            graph.filling_notes.push(graph.placed(note, context.place, graph.filling_notes.len()));
        }
        let extent = SizeEstimate { cells: shape.size(), dimension: shape.points.dimension, depth: 0 };
        self.cells_read += extent.cells;
        self.hold(self.cells_read, "the model").map_err(|error| self.graph.locate(error, context.place))?;
        Ok((Construction::Read(shape), extent))
    }

    fn extrusion(&mut self, height: f64, model: Model, context: ModelContext) -> Result<(Construction, SizeEstimate)> {
        let (model, extent) = self.inner(model, "/model", context)?;
        if height == 0.0 {
            let error = Error::new(Code::Malformed, "the height is 0; to add a coordinate alone, use `embed`");
            return self.at(context, Err(error.at_pointer("/extrude")));
        }
        let dimension =
            if extent.dimension == 0 { 0 } else { self.space(extent.dimension as i64 + 1, "/extrude", context)? };
        Ok((Construction::Extrude(height, model), SizeEstimate { cells: 3 * extent.cells, dimension, ..extent }))
    }

    fn alignment(
        &mut self,
        rules: Vec<Alignment>,
        [fixed, moved]: [Model; 2],
        context: ModelContext,
    ) -> Result<(Construction, SizeEstimate)> {
        let (fixed, mut extent) = self.inner(fixed, "/models/0", context)?;
        let (moved, other) = self.inner(moved, "/models/1", context)?;
        self.at(context, extent.join(other).map_err(|error| error.at_pointer("/models/1")))?;
        if let Some(at) = rules.iter().position(|rule| rule.axis >= extent.dimension && extent.dimension > 0) {
            let detail = format!("there is no axis {}: the axes are 0 to {}", rules[at].axis, extent.dimension - 1);
            return self
                .at(context, Err(Error::new(Code::DimensionMismatch, detail).at_pointer(format!("/align/{at}/0"))));
        }
        Ok((Construction::Align(rules, [fixed, moved]), extent))
    }

    /// Adds the model that another is made from.
    fn inner(&mut self, model: Model, steps: &str, context: ModelContext) -> Result<(NodeId, SizeEstimate)> {
        let context = self.below(context, steps.to_owned());
        let node = self.add(model, context)?;
        Ok((node, self.used(node)))
    }

    /// The size of a node as seen from a model that uses it, which is one level deeper.
    fn used(&self, node: NodeId) -> SizeEstimate {
        let node = &self.graph.nodes[node];
        SizeEstimate { depth: node.extent.depth + 1, ..node.extent }
    }

    fn below(&mut self, context: ModelContext, steps: String) -> ModelContext {
        self.graph.places.push((context.place, steps));
        ModelContext { place: PlaceId::new(self.graph.places.len() - 1), depth: context.depth + 1, ..context }
    }

    fn at<T>(&self, context: ModelContext, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.graph.locate(error, context.place))
    }

    fn space(&self, dimension: i64, steps: &str, context: ModelContext) -> Result<usize> {
        let allowed = usize::try_from(dimension).ok().filter(|dimension| (1..=MOST_AXES).contains(dimension));
        let error = || {
            let detail = format!("this leaves the points {dimension} coordinates, and they must have 1 to {MOST_AXES}");
            Error::new(if dimension < 1 { Code::DimensionMismatch } else { Code::TooComplex }, detail).at_pointer(steps)
        };
        self.at(context, allowed.ok_or_else(error))
    }

    fn require_depth(&self, depth: usize, context: ModelContext) -> Result<()> {
        if depth <= DEEPEST {
            return Ok(());
        }
        let detail = format!("models and references are nested more than {DEEPEST} deep; flatten the assembly");
        self.at(context, Err(Error::new(Code::TooComplex, detail)))
    }
}

impl SizeEstimate {
    /// Adds the size of another member of the same assembly.
    fn join(&mut self, other: Self) -> Result<()> {
        if self.dimension != other.dimension && self.dimension.min(other.dimension) > 0 {
            let detail = format!(
                "this model's points have {} coordinates and those before it {}; match them with `embed` or `extrude`",
                other.dimension, self.dimension
            );
            return Err(Error::new(Code::DimensionMismatch, detail));
        }
        self.cells = self.cells.saturating_add(other.cells);
        (self.dimension, self.depth) = (self.dimension.max(other.dimension), self.depth.max(other.depth));
        Ok(())
    }
}
