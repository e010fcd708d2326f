//! Applies a list of selectors to the elements of one file, and says what there is if it matches nothing.

use super::selector::{Selectable, Selector, split_list};
use crate::base::{Budget, Code, Error, Remedy, Result, quoted, shortened};
use crate::model::Properties;

/// In bytes.
const LONGEST_LIST: usize = 1 << 16;
/// The selector tests that one element may take: some tens of milliseconds.
const FUEL: usize = 2_000_000;
/// An error names so many properties, and so many values of each. It names more of the layers, and of what the
/// selector asks for.
const MOST_NAMES: usize = 16;
const FEW_VALUES: usize = 5;
const MANY_VALUES: usize = 40;

/// The value of `select`: each selector of the list, with its text.
pub struct SelectorList {
    text: String,
    selectors: Vec<(String, Selector)>,
}

impl SelectorList {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > LONGEST_LIST {
            return Err(Error::new(Code::TooComplex, format!("`select` has at most {LONGEST_LIST} bytes")));
        }
        let parse = |part: &str| {
            let selector = Selector::parse_for_select(part).ok_or_else(|| {
                let detail = format!(
                    "`select` takes CSS selectors such as [layer=Walls], .door, #kitchen or :not(text), \
                     and {} is none; {}",
                    quoted(part.trim()),
                    Remedy::EscapeHash
                );
                Error::new(Code::Malformed, detail).naming(Remedy::EscapeHash)
            })?;
            Ok((part.trim().to_owned(), selector))
        };
        Ok(Self { text: text.to_owned(), selectors: split_list(text).into_iter().map(parse).collect::<Result<_>>()? })
    }
}

/// The first values of a property.
struct Samples {
    name: String,
    values: Vec<String>,
    most_values: usize,
    has_more: bool,
}

/// Applies a list of selectors to one file, and remembers which of them have matched.
pub struct Matcher<'a> {
    list: &'a SelectorList,
    /// For each selector, whether it has matched.
    has_matched: Vec<bool>,
    samples: Vec<Samples>,
    /// The tests made since the deadline was last checked.
    work: usize,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(list: &'a SelectorList) -> Self {
        Self { list, has_matched: vec![false; list.selectors.len()], samples: Vec::new(), work: 0 }
    }

    /// Whether a shape, a text or a feature is selected.
    pub fn matches_leaf(&mut self, element: impl Selectable, budget: &Budget) -> Result<bool> {
        self.matches(element, |_| true, budget)
    }

    /// Whether a group is selected, with all that it holds.
    pub fn matches_holder(&mut self, element: impl Selectable, budget: &Budget) -> Result<bool> {
        self.matches(element, Selector::can_pick_groups, budget)
    }

    fn matches(&mut self, element: impl Selectable, applies: fn(&Selector) -> bool, budget: &Budget) -> Result<bool> {
        let mut fuel = FUEL;
        let mut is_selected = false;
        for ((_, selector), has_matched) in self.list.selectors.iter().zip(&mut self.has_matched) {
            if applies(selector) && selector.matches(element, &mut fuel) {
                is_selected = true;
                *has_matched = true;
            }
        }
        if fuel == 0 {
            let detail = format!("`select` takes over {FUEL} steps to apply to one element; simplify the selectors");
            return Err(Error::new(Code::TooComplex, detail));
        }
        self.work += FUEL - fuel;
        if self.work > 1 << 14 {
            self.work = 0;
            budget.check()?;
        }
        Ok(is_selected)
    }

    /// Remembers what an element has, in case a selector matches nothing.
    pub fn note(&mut self, id: Option<&str>, properties: &Properties) {
        if !self.has_matched.contains(&false) {
            return;
        }
        for (name, value) in properties.as_slice().iter().take(4 * MOST_NAMES) {
            self.note_value(name, value.as_str());
        }
        if let Some(id) = id {
            self.note_value("id", id);
        }
    }

    fn note_value(&mut self, name: &str, value: &str) {
        let known = self.samples.iter().position(|samples| samples.name == name);
        if known.is_none() && self.samples.len() < MOST_NAMES {
            let text = &self.list.text;
            let is_asked =
                text.contains(name) || matches!(name, "layer" | "class") || name == "id" && text.contains('#');
            let most_values = if is_asked { MANY_VALUES } else { FEW_VALUES };
            self.samples.push(Samples { name: name.to_owned(), values: Vec::new(), most_values, has_more: false });
        }
        let Some(samples) = self.samples.iter_mut().find(|samples| samples.name == name) else { return };
        if !samples.has_more && !samples.values.iter().any(|other| other == value) {
            samples.has_more = samples.values.len() == samples.most_values;
            if !samples.has_more {
                samples.values.push(value.to_owned());
            }
        }
    }

    /// Refuses a list that matched nothing, and gives a warning if only some of its selectors did.
    pub fn finish(self) -> Result<Option<String>> {
        let Some(unmatched) = self.has_matched.iter().position(|has_matched| !has_matched) else { return Ok(None) };
        if !self.has_matched.contains(&true) {
            let detail = format!("the selector {} matches nothing; {}", quoted(&self.list.text), self.contents());
            return Err(Error::new(Code::Malformed, detail));
        }
        let selector = quoted(&self.list.selectors[unmatched].0);
        Ok(Some(shortened(format!("{selector} in `select` matches no outline; {}", self.contents()))))
    }

    fn contents(&self) -> String {
        if self.samples.is_empty() {
            return "the file has no ids or properties".to_owned();
        }
        let describe = |samples: &Samples| {
            let values: Vec<_> = samples.values.iter().map(|value| quoted(value)).collect();
            format!("{} = {}{}", quoted(&samples.name), values.join(", "), if samples.has_more { ", …" } else { "" })
        };
        format!("the file has {}", self.samples.iter().map(describe).collect::<Vec<_>>().join("; "))
    }
}
