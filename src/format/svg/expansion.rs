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
pub struct Document<'a> {
    pub tree: &'a Tree<'a>,
    pub sheet: StyleSheet<'a>,
    pub budget: &'a Budget,
    /// The first element with each id that a `use` names.
    targets: HashMap<&'a str, Option<u32>>,
    work: usize,
}

impl<'a> Document<'a> {
    /// Refuses copies that hold themselves, nest too deep or come to too many cells, before any is made.
    pub fn new(tree: &'a Tree<'a>, budget: &'a Budget) -> Result<Self> {
        let sheet = StyleSheet::parse(&tree.style_sheet, budget)?;
        let mut document = Self { tree, sheet, budget, targets: HashMap::new(), work: 0 };
        let elements = 0..tree.elements.len() as u32;
        for element in elements.clone().filter(|&element| tree.element(element).name == "use") {
            document.spend(64)?;
            document.targets.extend(fragment(tree, element).map(|id| (id, None)));
        }
        if !document.targets.is_empty() {
            for element in elements {
                document.spend(64)?;
                if let Some(target) = tree.attribute(element, "id").and_then(|id| document.targets.get_mut(id)) {
                    target.get_or_insert(element);
                }
            }
            let cells = document.weigh(0, 0, &mut HashMap::new())?;
            budget.admit_cells(cells, "the drawing with the copies that its use elements make")?;
        }
        Ok(document)
    }

    pub fn target(&self, link: u32) -> Option<u32> {
        *self.targets.get(fragment(self.tree, link)?)?
    }

    /// The style of an element, unless it is not displayed. `depth` counts the elements round it.
    pub fn displayed(&mut self, element: u32, depth: usize) -> Result<Option<Style<'a>>> {
        if depth > DEEPEST {
            let detail = format!("it is nested more than {DEEPEST} deep through use; unlink the copies");
            return Err(self.tree.error(element, Code::TooComplex, &detail));
        }
        self.spend(self.tree.attributes(element).iter().map(|(_, value)| value.len() + 8).sum::<usize>() + 16)?;
        let style = self.sheet.style(self.tree, element, &mut self.work)?;
        Ok((!style.is("display", "none") && applies(self.tree, element)).then_some(style))
    }

    /// The children that a container draws. A `symbol` is drawn only through `use`.
    pub fn content(&self, element: u32) -> impl Iterator<Item = u32> + use<'a> {
        let tree = self.tree;
        let count = match tree.element(element).name {
            "svg" | "g" | "a" | "symbol" => usize::MAX,
            "switch" => 1,
            _ => 0,
        };
        let is_visited = move |&child: &u32| {
            let name = tree.element(child).name;
            // An unknown element is visited only to be named in a warning, so it must not win a `switch`.
            (is_graphic(name) || count > 1 && is_unknown(name)) && applies(tree, child)
        };
        tree.children(element).filter(is_visited).take(count)
    }

    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work >= WORK_PER_CHECK {
            self.work = 0;
            self.budget.check()?;
        }
        Ok(())
    }

    /// `weights` has the targets met so far, with `None` for those that are still being weighed.
    fn weigh(&mut self, element: u32, depth: usize, weights: &mut HashMap<u32, Option<usize>>) -> Result<usize> {
        let Some(style) = self.displayed(element, depth)? else { return Ok(1) };
        let name = self.tree.element(element).name;
        if is_shape(name) {
            return Ok(CELLS_PER_SHAPE + style.get("d").or(style.get("points")).map_or(0, str::len) / BYTES_PER_CELL);
        }
        let Some(target) = self.target(element).filter(|_| name == "use") else {
            let mut content = self.content(element);
            let add = |sum: usize, child| Ok(sum.saturating_add(self.weigh(child, depth + 1, weights)?));
            return content.try_fold(1, add);
        };
        let weight = match weights.insert(target, None) {
            Some(Some(weight)) => weight,
            Some(None) => {
                return Err(self.tree.error(element, Code::CyclicReference, "what it copies holds it in turn"));
            }
            None => self.weigh(target, depth + 1, weights)?,
        };
        weights.insert(target, Some(weight));
        Ok(weight.saturating_add(1))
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

fn fragment<'a>(tree: &'a Tree, link: u32) -> Option<&'a str> {
    tree.link(link)?.trim().strip_prefix('#')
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
