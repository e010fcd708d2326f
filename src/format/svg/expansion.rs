//! Which elements are drawn, and how much that comes to once every `use` is copied out.

use super::DEEPEST;
use super::shapes::is_shape;
use super::style::{Style, StyleSheet};
use super::tree::Tree;
use crate::base::{Budget, Code, Result};
use std::collections::HashMap;

/// A shape has about this many cells, and one more for every so many bytes of its path.
const CELLS_PER_SHAPE: usize = 6;
const BYTES_PER_CELL: usize = 16;
/// An entry in the table of ids, which has room to grow.
const BYTES_PER_ID: usize = 64;
/// The steps, or bytes of attributes, between two looks at the clock.
const WORK_PER_CHECK: usize = 1 << 16;
/// Definitions and descriptions, which a browser does not show where they stand.
#[rustfmt::skip]
const NEVER_DRAWN: [&str; 21] = [
    "defs", "symbol", "title", "desc", "metadata", "style", "script", "clipPath", "mask", "marker", "pattern", "filter",
    "linearGradient", "radialGradient", "meshgradient", "solidColor", "view", "cursor", "font", "font-face",
    "color-profile",
];

/// A tree with its styles and links.
pub struct SvgDocument<'a> {
    pub tree: &'a Tree<'a>,
    pub sheet: StyleSheet<'a>,
    pub budget: &'a Budget,
    /// The first element with each id. It is filled when a link is first followed.
    ids: Option<HashMap<&'a str, u32>>,
    work: usize,
}

/// The children of an element that are still to come.
pub struct Content<I> {
    children: Option<I>,
    /// It draws only the first child that applies.
    is_switch: bool,
}

impl<'a> SvgDocument<'a> {
    /// Refuses copies that hold themselves, nest too deep or come to too many cells, before any is made.
    pub fn new(tree: &'a Tree<'a>, budget: &'a Budget) -> Result<Self> {
        let sheet = StyleSheet::parse(&tree.style_sheet, &tree.page_units(), budget)?;
        let mut document = Self { tree, sheet, budget, ids: None, work: 0 };
        if tree.elements.iter().any(|element| element.name == "use") {
            let cells = document.estimate_cells(0, 0, &mut HashMap::new())?;
            budget.admit_cells(cells, "the drawing with the copies that its use elements make")?;
        }
        Ok(document)
    }

    /// The element that a `use` copies.
    pub fn target(&mut self, link: u32) -> Result<Option<u32>> {
        self.element_at(self.tree.link(link).unwrap_or_default())
    }

    /// The element that an address such as `#door` names.
    pub fn element_at(&mut self, url: &str) -> Result<Option<u32>> {
        let Some(id) = url.trim().strip_prefix('#') else { return Ok(None) };
        if self.ids.is_none() {
            let mut ids = HashMap::new();
            for element in 0..self.tree.elements.len() as u32 {
                self.spend(64)?;
                if let Some(id) = self.tree.attribute(element, "id") {
                    self.budget.admit_bytes(BYTES_PER_ID, "the ids of the SVG")?;
                    ids.entry(id).or_insert(element);
                }
            }
            self.ids = Some(ids);
        }
        self.spend(id.len())?;
        Ok(self.ids.as_ref().and_then(|ids| ids.get(id).copied()))
    }

    /// The style of an element, whether it is displayed or not.
    pub fn style(&mut self, element: u32) -> Result<Style<'a>> {
        let style = self.sheet.style(self.tree, element, &mut self.work)?;
        self.spend_on(element)?;
        Ok(style)
    }

    /// The style of an element, unless it is not displayed. `depth` counts the elements round it.
    pub fn displayed(&mut self, element: u32, depth: usize) -> Result<Option<Style<'a>>> {
        if depth > DEEPEST {
            let detail = format!("it is nested more than {DEEPEST} deep through use; unlink the copies");
            return Err(self.tree.error(element, Code::TooComplex, &detail));
        }
        let style = self.style(element)?;
        Ok((!style.is("display", "none") && applies(self.tree, element)).then_some(style))
    }

    /// The children of a container, for [`Self::next_drawn`]. A `symbol` is drawn only through `use`.
    pub fn content(&self, element: u32) -> Content<impl Iterator<Item = u32> + use<'a>> {
        let name = self.tree.element(element).name;
        let is_container = matches!(name, "svg" | "g" | "a" | "symbol" | "switch");
        Content { children: is_container.then(|| self.tree.children(element)), is_switch: name == "switch" }
    }

    /// The next child that is drawn. Those that are passed over count as work too, since each copy passes them again.
    pub fn next_drawn(&mut self, content: &mut Content<impl Iterator<Item = u32>>) -> Result<Option<u32>> {
        while let Some(child) = content.children.as_mut().and_then(Iterator::next) {
            let name = self.tree.element(child).name;
            // An unknown element is visited only to be named in a warning, so it must not win a `switch`.
            if (is_graphic(name) || !content.is_switch && is_unknown(name)) && applies(self.tree, child) {
                content.children.take_if(|_| content.is_switch);
                return Ok(Some(child));
            }
            self.spend_on(child)?;
        }
        Ok(None)
    }

    /// Counts one look at an element and its attributes.
    pub fn spend_on(&mut self, element: u32) -> Result<()> {
        let attributes = self.tree.attributes(element).iter().map(|(_, value)| value.len() + 8);
        self.spend(self.tree.element(element).name.len() + attributes.sum::<usize>() + 16)
    }

    /// Counts some steps of work.
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work >= WORK_PER_CHECK {
            self.work = 0;
            self.budget.check()?;
        }
        Ok(())
    }

    /// Estimates the cells of an element with its copies. `known` has the targets of `use` that were met so far, with
    /// `None` for those whose estimate is not finished.
    fn estimate_cells(&mut self, element: u32, depth: usize, known: &mut HashMap<u32, Option<usize>>) -> Result<usize> {
        let Some(style) = self.displayed(element, depth)? else { return Ok(1) };
        let name = self.tree.element(element).name;
        if is_shape(name) {
            return Ok(CELLS_PER_SHAPE + style.get("d").or(style.get("points")).map_or(0, str::len) / BYTES_PER_CELL);
        }
        let target = if name == "use" { self.target(element)? } else { None };
        let Some(target) = target else {
            let mut content = self.content(element);
            let mut sum = 1usize;
            while let Some(child) = self.next_drawn(&mut content)? {
                sum = sum.saturating_add(self.estimate_cells(child, depth + 1, known)?);
            }
            return Ok(sum);
        };
        let cells = match known.insert(target, None) {
            Some(Some(cells)) => cells,
            Some(None) => {
                return Err(self.tree.error(element, Code::CyclicReference, "what it copies holds it in turn"));
            }
            None => self.estimate_cells(target, depth + 1, known)?,
        };
        known.insert(target, Some(cells));
        Ok(cells.saturating_add(1))
    }
}

fn is_graphic(name: &str) -> bool {
    is_shape(name) || matches!(name, "svg" | "g" | "a" | "switch" | "use") || skipped_kind(name).is_some()
}

/// Whether an element of SVG's namespace is none that may stand in a container, as a misspelt `Rect`.
pub fn is_unknown(name: &str) -> bool {
    !name.is_empty() && !is_graphic(name) && !NEVER_DRAWN.contains(&name)
}

/// What an element is called in a warning, if it shows in a browser and has no outline here.
pub fn skipped_kind(name: &str) -> Option<&'static str> {
    match name {
        "text" | "flowRoot" => Some("text was skipped; convert it to paths if it should count"),
        "image" => Some("images were skipped"),
        "foreignObject" => Some("foreignObject was skipped"),
        "animate" | "animateTransform" | "animateMotion" | "set" => Some("animation was not applied"),
        _ => None,
    }
}

/// The conditions of `switch`, for an English reader with no extensions.
fn applies(tree: &Tree, element: u32) -> bool {
    let is_english = |tag: &str| tag.trim().split('-').next().is_some_and(|code| code.eq_ignore_ascii_case("en"));
    tree.attributes(element).iter().all(|(key, value)| match *key {
        "requiredExtensions" => false,
        "systemLanguage" => value.split(',').any(is_english),
        _ => true,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passing_over_children_that_are_not_drawn_stops_when_it_is_cancelled() {
        let language = format!(r#"<g systemLanguage="{}"/>"#, "de,".repeat(WORK_PER_CHECK));
        for content in ["<desc/>".repeat(WORK_PER_CHECK / 8), language] {
            let (source, budget) = (format!("<svg>{content}</svg>"), Budget::default());
            let tree = Tree::parse(&source, &budget).unwrap();
            let mut document = SvgDocument::new(&tree, &budget).unwrap();
            budget.cancel();
            let error = document.next_drawn(&mut document.content(0)).unwrap_err();
            assert_eq!(error.code(), Code::DeadlineExceeded);
        }
    }
}
