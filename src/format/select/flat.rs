//! Selects from files whose elements are a plain list, each with an id and properties.

use super::{Matcher, Reading, Selectable};
use crate::base::{Budget, Result};
use crate::model::{Form, Outlines, Properties, PropertyValue};
use std::sync::Arc;

#[derive(Clone, Copy)]
struct FlatElement<'a> {
    id: Option<&'a str>,
    properties: &'a Properties,
}

impl Selectable for FlatElement<'_> {
    fn attribute(&self, name: &str) -> Option<&str> {
        let own_id = self.id.filter(|_| name == "id");
        own_id.or_else(|| self.properties.get(name).map(PropertyValue::as_str))
    }

    fn attribute_count(&self) -> usize {
        self.properties.as_slice().len()
    }

    fn is_number(&self, name: &str) -> bool {
        matches!(self.properties.get(name), Some(PropertyValue::Json(_)))
    }
}

pub fn select(form: &mut Form, reading: &Reading, budget: &Budget) -> Result<()> {
    if let Form::Outlines(outlines) = form
        && let Some(mut matcher) = reading.matcher()
    {
        let figures = outlines.figures.iter();
        let flags = figures.map(|figure| is_selected(figure.id.as_deref(), &figure.properties, &mut matcher, budget));
        let flags = flags.collect::<Result<Vec<_>>>()?;
        keep_figures(outlines, flags, matcher)?;
    } else if let Form::Drawing(drawing) = form
        && let Some(mut matcher) = reading.matcher()
    {
        let mut unselected = Vec::new();
        for (index, outline) in drawing.outlines.iter().enumerate() {
            if !is_selected(outline.id.as_deref(), &outline.properties, &mut matcher, budget)? {
                unselected.push(index);
            }
        }
        drawing.leave_out(&unselected, budget)?;
        drawing.warnings.extend(matcher.finish()?);
    } else if let Form::Lar(lar) = form
        && !lar.parts.is_empty()
        && let Some(mut matcher) = reading.matcher()
    {
        let mut flags = Vec::with_capacity(lar.parts.len());
        for part in &lar.parts {
            // An object holds its groups, so its name picks them too.
            let object = part.properties.get("object").map(PropertyValue::as_str);
            let by_own_id = is_selected(part.id.as_deref(), &part.properties, &mut matcher, budget)?;
            let by_object = object.is_some()
                && matcher.matches_holder(FlatElement { id: object, properties: &Properties::default() }, budget)?;
            flags.push(by_own_id || by_object);
        }
        lar.retain_parts(&flags);
        lar.warnings.extend(matcher.finish()?);
    }
    Ok(())
}

pub fn select_in_groups(
    outlines: &mut Outlines,
    groups: &[(Arc<str>, usize)],
    mut matcher: Matcher,
    budget: &Budget,
) -> Result<()> {
    let mut flags = Vec::with_capacity(outlines.figures.len());
    for (name, count) in groups {
        let group = FlatElement { id: Some(name), properties: &Properties::default() };
        let by_group = matcher.matches_holder(group, budget)?;
        matcher.note(group.id, group.properties);
        for figure in &outlines.figures[flags.len()..][..*count] {
            flags.push(is_selected(figure.id.as_deref(), &figure.properties, &mut matcher, budget)? || by_group);
        }
    }
    keep_figures(outlines, flags, matcher)
}

/// Keeps the figures whose flag is set, and reports the selectors that matched nothing.
fn keep_figures(outlines: &mut Outlines, flags: Vec<bool>, matcher: Matcher) -> Result<()> {
    let mut flags = flags.into_iter();
    outlines.figures.retain(|_| flags.next() == Some(true));
    outlines.warnings.extend(matcher.finish()?);
    Ok(())
}

fn is_selected(id: Option<&str>, properties: &Properties, matcher: &mut Matcher, budget: &Budget) -> Result<bool> {
    matcher.note(id, properties);
    matcher.matches_leaf(FlatElement { id, properties }, budget)
}
