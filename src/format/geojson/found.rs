//! Collects the figures of a map, for the readers of GeoJSON, TopoJSON and WKT.

use super::omissions::Omissions;
use crate::format::Reading;
use crate::format::json::Rows;
use crate::model::{Crs, Figure, Fill, Interner, Outlines, Properties};
use std::ops::Range;

#[derive(Default)]
pub struct Found {
    pub outlines: Outlines,
    pub(super) omissions: Omissions,
    /// `None` unless the properties are wanted.
    pub(super) interner: Option<Interner>,
    /// The key `select` of the last object that was read, which in the end is the outermost.
    pub(super) selector: Option<String>,
    feature_count: u32,
    keeps_heights: bool,
}

impl Rows for Found {
    fn join(&mut self, later: Self) -> bool {
        self.outlines.append(later.outlines);
        self.omissions.join(&later.omissions);
        true
    }
}

impl Found {
    pub fn new(reading: &Reading) -> Self {
        Self { interner: reading.properties.then(Interner::default), keeps_heights: reading.heights, ..Self::default() }
    }

    /// An empty one for later features of the same file.
    pub(super) fn for_later_features(&self) -> Self {
        Self {
            outlines: Outlines { crs: self.outlines.crs.clone(), ..Outlines::default() },
            interner: self.interner.as_ref().map(|_| Interner::default()),
            keeps_heights: self.keeps_heights,
            ..Self::default()
        }
    }

    /// Adds [later features](Self::for_later_features). It returns false and adds nothing if they have the file's first
    /// `crs` or its first empty feature, since only reading them in order tells how those are reported.
    pub(super) fn join_features(&mut self, mut later: Self) -> bool {
        let has_first_crs = later.outlines.crs.as_ref().map(Crs::json) != self.outlines.crs.as_ref().map(Crs::json);
        if has_first_crs || (later.omissions.has_empty_feature() && !self.omissions.has_empty_feature()) {
            return false;
        }
        later.outlines.figures.iter_mut().for_each(|figure| figure.index += self.feature_count);
        self.feature_count += later.feature_count;
        self.join(later)
    }

    pub fn position_count(&self) -> usize {
        self.outlines.paths.items().len()
    }

    pub fn push_position(&mut self, position: [f64; 2], height: Option<f64>) {
        match height {
            Some(height) if self.keeps_heights => self.outlines.set_next_height(height),
            Some(height) => self.omissions.height(position, height),
            None => {}
        }
        self.outlines.paths.push_item(position);
    }

    /// Makes a path of the positions from `start` on, if there are any. A ring that does not repeat its first position
    /// is closed all the same.
    pub fn close_path(&mut self, start: usize, is_ring: bool) {
        let paths = &mut self.outlines.paths;
        let Some(&first) = paths.items().get(start) else { return };
        if is_ring && paths.items().last() != Some(&first) {
            paths.push_item(first);
        }
        paths.close();
    }

    /// Makes a figure of the paths from `first_path` on, if there are any.
    pub fn close_figure(&mut self, first_path: usize, fill: Fill) {
        self.push_figure(first_path..self.outlines.paths.len(), fill);
    }

    pub(super) fn push_figure(&mut self, paths: Range<usize>, fill: Fill) {
        if !paths.is_empty() {
            let paths = paths.start as u32..paths.end as u32;
            self.outlines.figures.push(Figure { paths, fill, index: 0, id: None, properties: Properties::default() });
        }
    }

    /// Gives the figures from `first_figure` on the number of the next feature. A warning names the `place` of the
    /// first feature that has none.
    pub fn close_feature(&mut self, first_figure: usize, place: impl FnOnce() -> String) {
        let figures = &mut self.outlines.figures[first_figure..];
        if figures.is_empty() {
            self.omissions.empty_feature(place);
        }
        figures.iter_mut().for_each(|figure| figure.index = self.feature_count);
        self.feature_count += 1;
    }

    pub(super) fn feature_count(&self) -> u32 {
        self.feature_count
    }

    pub fn finish(self) -> Outlines {
        Outlines { warnings: self.omissions.warnings(), ..self.outlines }
    }
}
