//! Replaces a scene by a smaller one that gives the same Boolean results, where only those are wanted.
//!
//! The arrangement of n items that all overlap has about n² cells in the plane and n³ in space, and their union far
//! fewer. `reduction` therefore merges neighbours first, in a balanced tree. `window` cuts away what lies outside the
//! box of the results. Regions keep their numbers, and those that were merged or cut away have no facets.

mod reduction;
mod window;

use super::magnified::TINY;
use super::{Scene, Warning, traced_back};
use crate::arrangement::{FacetId, OperandId};
use crate::base::{Budget, Lists, Result};
use crate::geometry::Bounds;

/// What some expressions need of their operands.
pub struct Pruning {
    /// In the plane, a box around all the results.
    pub window: Bounds<2>,
    /// The class of each operand.
    pub classes: Vec<OperandClass>,
    pub with_sources: bool,
}

/// The results depend on the operands of one class only through their union, or only through their intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OperandClass {
    pub number: u32,
    pub intersects: bool,
}

pub struct Pruned {
    pub scene: Scene,
    /// Per facet, the facets of the whole scene that it lies on. `None` if nothing has changed, or if sources are not
    /// wanted.
    pub sources: Option<Lists<FacetId>>,
    /// Per operand, the operand to read in its place. That is itself, unless it was merged into an intersection that
    /// another operand now holds.
    pub representatives: Vec<OperandId>,
    /// The warnings about the items that are no longer in the scene.
    pub warnings: Vec<Warning>,
    /// Some region now stands for several items.
    pub has_merged: bool,
}

impl Pruned {
    pub fn whole(scene: Scene) -> Self {
        let representatives = OperandId::range(0..scene.operand_names.len()).collect();
        Self { scene, sources: None, representatives, warnings: Vec::new(), has_merged: false }
    }

    /// Takes the points and facets of a `smaller` scene, whose `sources` are facets of the present one.
    fn replace(&mut self, smaller: Scene, sources: Lists<FacetId>, pruning: &Pruning, budget: &Budget) -> Result<()> {
        let Scene { points, drift, segments, faces, bounded, .. } = smaller;
        self.scene = Scene { points, drift, segments, faces, bounded, ..std::mem::take(&mut self.scene) };
        if pruning.with_sources {
            self.sources = Some(match &self.sources {
                Some(earlier) => traced_back(&sources, earlier, budget)?,
                None => sources,
            });
        }
        Ok(())
    }
}

pub fn prune(pruned: &mut Pruned, pruning: &Pruning, tolerance: f64, budget: &Budget) -> Result<()> {
    // Open members refer to their facets by number, so those must stay. A tiny scene must be magnified before anything
    // is measured in it.
    if !pruned.scene.open_members.is_empty() || pruned.scene.points.is_smaller_than(TINY) {
        return Ok(());
    }
    if let Some((scene, sources)) = window::clipped(&pruned.scene, &pruning.window, tolerance, budget)? {
        pruned.replace(scene, sources, pruning, budget)?;
    }
    reduction::reduce(pruned, pruning, tolerance, budget)
}
