//! The items of an assembly, and the definitions that its references name.

use super::ids::{NodeId, ScopeId};
use super::scope::{Definition, Scope};
use super::{Construction, GraphBuilder, ModelContext, SizeEstimate};
use crate::base::{Code, Error, Result, pointer_step, quoted, unknown_word};
use crate::model::transform::Placement;
use crate::model::{Item, Model};

impl GraphBuilder<'_> {
    pub(super) fn assembly(
        &mut self,
        items: Vec<Item>,
        definitions: Vec<(String, Model)>,
        context: ModelContext,
    ) -> Result<(Construction, SizeEstimate)> {
        let names: Vec<_> = definitions.iter().map(|(name, _)| name.clone()).collect();
        let definitions = definitions.into_iter().map(|(name, model)| (name, Definition::Waiting(model))).collect();
        self.scopes.push(Scope { outer: context.scope, place: context.place, definitions });
        let context = ModelContext { scope: Some(ScopeId::new(self.scopes.len() - 1)), ..context };

        let mut members = Vec::new();
        let mut placement = Placement::default();
        let mut extent = SizeEstimate::default();
        let mut first_transform = None;
        for (position, item) in items.into_iter().enumerate() {
            self.budget.tick(position + 1)?;
            let at_item = self.below(context, format!("/struct/{position}"));
            let node = match item {
                Item::Transform(transform) => {
                    placement = self.at(at_item, placement.then(&transform))?;
                    self.budget.admit_bytes(placement.bytes(), "the transforms")?;
                    first_transform.get_or_insert(at_item);
                    continue;
                }
                Item::Model(model) => self.add(model, at_item)?,
                Item::Reference { target, name } => self.reference(&target, name, at_item)?,
            };
            let member = self.used(node);
            self.at(first_transform.unwrap_or(at_item), placement.require_dimension(member.dimension))?;
            let joined = extent.join(member);
            self.at(at_item, joined)?;
            members.push((node, placement.clone(), at_item.place));
        }
        // A fault in a definition is reported whether or not it is used.
        names.iter().try_for_each(|name| self.definition(name, context).map(drop))?;
        Ok((Construction::Assemble(members), extent))
    }

    /// A copy takes its own name, or else that of its model, or else that of its definition.
    fn reference(&mut self, target: &str, name: Option<String>, context: ModelContext) -> Result<NodeId> {
        let node = self.definition(target, context)?;
        let name = name.or_else(|| self.graph.nodes[node].name.is_none().then(|| target.to_owned()));
        let extent = SizeEstimate { depth: self.graph.nodes[node].extent.depth, ..self.used(node) };
        self.node(Construction::Assemble(vec![(node, Placement::default(), context.place)]), extent, name, context)
    }

    fn definition(&mut self, name: &str, context: ModelContext) -> Result<NodeId> {
        let visible = || std::iter::successors(context.scope, |&scope| self.scopes[scope].outer);
        let Some(scope) = visible().find(|&scope| self.scopes[scope].definitions.contains_key(name)) else {
            let known: Vec<_> = visible().flat_map(|scope| self.scopes[scope].definitions.keys()).take(32).collect();
            let none = format!("there is no definition {}; add it under \"definitions\"", quoted(name));
            let detail = if known.is_empty() { none } else { unknown_word("definition", name, &known) };
            return self.at(context, Err(Error::new(Code::Malformed, detail).at_pointer("/ref")));
        };
        let node = match self.scopes[scope].definitions.insert(name.to_owned(), Definition::Open) {
            Some(Definition::Added(node)) => node,
            Some(Definition::Waiting(model)) => {
                let owner = ModelContext { place: self.scopes[scope].place, scope: Some(scope), ..context };
                let own = self.below(owner, format!("/definitions{}", pointer_step(name)));
                self.add(model, own)?
            }
            Some(Definition::Open) | None => {
                let detail = format!("the definition {} holds itself; remove this reference", quoted(name));
                return self.at(context, Err(Error::new(Code::CyclicReference, detail).at_pointer("/ref")));
            }
        };
        self.scopes[scope].definitions.insert(name.to_owned(), Definition::Added(node));
        Ok(node)
    }
}
