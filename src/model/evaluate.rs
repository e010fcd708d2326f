//! Evaluates a model: checks it as a `graph`, and then builds the graph's nodes from the root down.

use super::graph::{Construction, Input, ModelGraph, ModelNode, NodeId, PlaceId};
use super::shape::check_coordinates;
use super::transform::Placement;
use super::{Fineness, Model, Operations, Shape};
use crate::base::{Budget, Result};

/// Turns a model into a shape. The JSON pointer of an error is relative to the model.
pub fn evaluate(model: Model, fineness: Fineness, operations: &dyn Operations, budget: &Budget) -> Result<Shape> {
    // This tolerance welds the seams of maps. A normalized one cannot serve, since it is in the units of the answer,
    // which are not known yet.
    let tolerance = fineness.tolerance.filter(|_| !fineness.normalized);
    let flatness = fineness.flatness;
    let (graph, root) = ModelGraph::new(model, fineness, tolerance, budget)?;
    let mut evaluator =
        Evaluator { kept: vec![None; graph.nodes.len()], graph, tolerance, flatness, operations, budget };
    let shape = evaluator.build(root)?;
    let mut shape = Shape { warnings: evaluator.graph.warnings, filling_notes: evaluator.graph.filling_notes, ..shape };
    shape.finish(budget)?;
    Ok(shape)
}

impl Shape {
    /// The last steps before an operation gets a shape.
    fn finish(&mut self, budget: &Budget) -> Result<()> {
        self.warn_of_bow_ties();
        self.fan_twisted_faces(budget)?;
        self.admit_inherited_names(budget)
    }
}

struct Evaluator<'a> {
    graph: ModelGraph,
    /// The shape of each node that was built, for as long as more copies of it are wanted.
    kept: Vec<Option<Shape>>,
    tolerance: Option<f64>,
    flatness: Option<f64>,
    operations: &'a dyn Operations,
    budget: &'a Budget,
}

impl Evaluator<'_> {
    /// The graph's depth is limited, and so is that of this recursion.
    fn build(&mut self, node: NodeId) -> Result<Shape> {
        self.budget.check()?;
        let ModelNode { construction, name, place, uses, .. } = &mut self.graph.nodes[node];
        *uses = uses.saturating_sub(1);
        let (construction, name, place, is_last) = (construction.take(), name.take(), *place, *uses == 0);
        let shape = match construction {
            None => self.kept[node].take().unwrap_or_default(),
            Some(construction) => {
                let mut shape = self.perform(construction, node)?;
                name.map_or(Ok(()), |name| shape.rename(&name, self.budget))
                    .map_err(|error| self.graph.locate(error, place))?;
                shape
            }
        };
        self.kept[node] = (!is_last).then(|| shape.clone());
        Ok(shape)
    }

    /// Each arm is a single call. That keeps the frame small, so the deepest model fits a thread's usual stack even in
    /// a debug build.
    fn perform(&mut self, construction: Construction, node: NodeId) -> Result<Shape> {
        let Self { tolerance, flatness, operations, budget, .. } = *self;
        match construction {
            Construction::Read(shape) => Ok(shape),
            Construction::Assemble(members) => self.assemble(members),
            Construction::Primitive(primitive) => self.checked(primitive.build(budget), node),
            Construction::Map(formulas, domain) => {
                self.modify(domain, node, |shape| shape.mapped(&formulas, tolerance, budget))
            }
            Construction::Embed(dimension, model) => {
                self.modify(model, node, |shape| shape.embedded(dimension, tolerance, budget))
            }
            Construction::Extrude(height, model) => self.modify(model, node, |shape| shape.extruded(height, budget)),
            Construction::Align(rules, models) => {
                self.align(models, node, |fixed, moved| fixed.aligned_with(moved, &rules))
            }
            Construction::Offset(offset, input) => {
                self.operate(input, node, |shape| shape.offset(offset, flatness, tolerance, budget))
            }
            Construction::Arrange(input) => self.operate(input, node, |shape| operations.arrange(shape)),
            Construction::Boolean(expression, inputs) => self.combine(&expression, inputs, node),
        }
    }

    fn modify(&mut self, model: NodeId, node: NodeId, change: impl FnOnce(Shape) -> Result<Shape>) -> Result<Shape> {
        self.build(model).and_then(|shape| self.checked(change(shape), node))
    }

    fn align(
        &mut self,
        [fixed, moved]: [NodeId; 2],
        node: NodeId,
        join: impl FnOnce(Shape, Shape) -> Result<Shape>,
    ) -> Result<Shape> {
        self.build(fixed).and_then(|fixed| self.modify(moved, node, |moved| join(fixed, moved)))
    }

    fn operate(&mut self, input: Input, node: NodeId, operation: impl FnOnce(Shape) -> Result<Shape>) -> Result<Shape> {
        self.input(input).and_then(|shape| {
            let outcome = operation(shape).and_then(|result| self.admitted(result, node));
            self.checked(outcome, node)
        })
    }

    fn combine(&mut self, expression: &str, inputs: Vec<(String, Input)>, node: NodeId) -> Result<Shape> {
        let mut operands = Vec::new();
        for (name, input) in inputs {
            operands.push((name, self.input(input)?));
        }
        let outcome = self.operations.boolean(expression, operands).and_then(|result| self.admitted(result, node));
        self.checked(outcome, node)
    }

    /// Refuses coordinates that are out of range, and gives any error the place of its `node`.
    fn checked(&mut self, outcome: Result<Shape>, node: NodeId) -> Result<Shape> {
        let checked = outcome.and_then(|shape| check_coordinates(&shape.points, |_, _| String::new()).map(|()| shape));
        let mut shape = checked.map_err(|error| self.graph.locate(error, self.graph.nodes[node].place))?;
        // Its figures have been made into cells, so what was guessed about them holds on every route.
        self.graph.warnings.append(&mut shape.filling_notes);
        Ok(shape)
    }

    fn input(&mut self, input: Input) -> Result<Shape> {
        let mut shape = self.build(input.node)?;
        shape.filling_notes = input.filling_notes;
        shape.finish(self.budget)?;
        Ok(shape)
    }

    /// Admits the result of an operation with all the copies that will be made of it, and takes over its warnings.
    fn admitted(&mut self, mut result: Shape, node: NodeId) -> Result<Shape> {
        let ModelNode { place, copies, .. } = self.graph.nodes[node];
        self.budget.hold_cells(result.size().saturating_mul(copies), "the model")?;
        self.graph.warn(std::mem::take(&mut result.warnings), place);
        Ok(result)
    }

    fn assemble(&mut self, members: Vec<(NodeId, Placement, PlaceId)>) -> Result<Shape> {
        Shape::assembled(members.into_iter().map(|(node, placement, place)| {
            let mut member = self.build(node)?;
            placement
                .apply(&mut member, self.tolerance, self.budget)
                .map_err(|error| self.graph.locate(error, place))?;
            Ok(member)
        }))
    }
}
