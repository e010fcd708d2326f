//! What the readers are asked for beside geometry, and the option `select`.
//!
//! SVG is a tree, and is selected from while it is walked. Every other reader only gives its elements their ids and
//! properties, and leaves the rest to [`Reading::select`].

mod flat;
mod matching;
mod selector;

pub use matching::Matcher;
pub use selector::{Selectable, Selector, Test, paint_name};

use crate::base::{Budget, Code, Error, Result};
use crate::model::{Form, Outlines};
use crate::operation::{Field, Options};
use matching::SelectorList;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What is read of the files of one request. What nobody asks for is not read, and costs nothing.
#[derive(Default)]
pub struct Reading {
    selectors: Option<SelectorList>,
    /// The selectors have met a file that has elements.
    was_applied: AtomicBool,
    /// The faces of a mesh need the ids of their groups.
    pub ids: bool,
    pub properties: bool,
    pub captions: bool,
    /// The third number of a position is kept.
    pub heights: bool,
}

impl Reading {
    pub fn new(options: &Options) -> Result<Self> {
        let selectors = options.select.as_deref().map(SelectorList::parse).transpose()?;
        let properties = selectors.is_some()
            || options.wants(Field::Properties)
            || options.wants(Field::Layers)
            || !options.dissolve_by.is_empty();
        Ok(Self {
            selectors,
            was_applied: AtomicBool::new(false),
            ids: properties || options.needs_parents() || options.wants(Field::Sources),
            properties,
            captions: options.wants(Field::Captions),
            heights: options.heights,
        })
    }

    /// For a file inside JSON that has the key `select`, which takes the place of the option.
    pub fn with_own_selector(&self, text: &str) -> Result<Self> {
        self.was_applied.store(true, Relaxed);
        let selectors = Some(SelectorList::parse(text).map_err(|error| error.within("/select"))?);
        Ok(Self { selectors, was_applied: AtomicBool::new(false), ids: true, properties: true, ..*self })
    }

    /// A matcher for the elements of one file, unless all are wanted.
    pub fn matcher(&self) -> Option<Matcher<'_>> {
        let selectors = self.selectors.as_ref()?;
        self.was_applied.store(true, Relaxed);
        Some(Matcher::new(selectors))
    }

    /// Keeps the selected elements of a file other than SVG. One that has no elements, such as STL, stays whole.
    pub fn select(&self, mut form: Form, budget: &Budget) -> Result<Form> {
        if self.selectors.is_some() {
            flat::select(&mut form, self, budget)?;
        }
        Ok(form)
    }

    /// Keeps the selected figures, and those of the selected groups. Each group has a name and a number of figures.
    pub fn select_in_groups(
        &self,
        outlines: &mut Outlines,
        groups: &[(Arc<str>, usize)],
        budget: &Budget,
    ) -> Result<()> {
        self.matcher().map_or(Ok(()), |matcher| flat::select_in_groups(outlines, groups, matcher, budget))
    }

    /// Refuses selectors that met no file with elements.
    pub fn require_applied(&self) -> Result<()> {
        if self.selectors.is_none() || self.was_applied.load(Relaxed) {
            return Ok(());
        }
        let detail = "`select` matches nothing, since the model has no ids or properties; \
                      those come with SVG, DXF, GeoJSON, TopoJSON, OBJ and glb";
        Err(Error::new(Code::Malformed, detail))
    }
}
