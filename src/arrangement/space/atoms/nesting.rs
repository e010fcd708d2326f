//! Finds the atom in which each connected component lies, by casting lines through the components.
//!
//! Along a line, two sides that face each other across a gap bound the same atom, and the first and last sides bound
//! the outside. One line thus places every component that it meets, however they nest or touch.

use super::perturbed_line::PerturbedLine;
use super::side;
use crate::arrangement::OUTSIDE;
use crate::arrangement::space::broad_phase::ObbTree;
use crate::arrangement::space::cut::CutMesh;
use crate::arrangement::space::mesh::{TriangleId, TriangleMesh};
use crate::base::batches::{gather, tabulate};
use crate::base::{Budget, Components, DisjointSets, NONE, Result};
use crate::geometry::{Bounds, BoxTree};
use crate::triangulation::scramble;

/// For this many lines, testing every triangle is cheaper than building a tree.
const FEW_LINES: usize = 6;
/// This many failed tests per triangle cost about as much as building an OBB tree.
const MISSES_PER_TRIANGLE: usize = 8;

/// `component_of` gives each patch the first patch of its component.
pub fn connect(
    cut: &CutMesh,
    patches: &Components,
    component_of: &[u32],
    sides: &mut DisjointSets,
    budget: &Budget,
) -> Result<()> {
    let mut components: Vec<u32> =
        (0..component_of.len() as u32).filter(|&patch| component_of[patch as usize] == patch).collect();
    // The order is shuffled: taken from the outside in, each nested shell might need a line through all before it.
    components.sort_unstable_by_key(|&component| (scramble(component), component));
    let mut placed = vec![false; component_of.len()];
    let mut search = LineSearch::Scan { lines: 0 };
    for component in components {
        if placed[component as usize] {
            continue;
        }
        budget.check()?;
        let line = PerturbedLine::through(cut, TriangleId(patches.firsts[component as usize]));
        let near = search.near(&cut.mesh, &line, budget)?;
        let hits = line.hits(cut, &near, budget)?;
        let mut behind = OUTSIDE.0;
        search.record_misses(near.len() - hits.len());
        for (triangle, faces_onwards) in hits {
            let patch = patches.of[triangle];
            placed[component_of[patch as usize] as usize] = true;
            sides.union(behind, side(patch, !faces_onwards));
            behind = side(patch, faces_onwards);
        }
        sides.union(behind, OUTSIDE.0);
    }
    Ok(())
}

/// Finds the triangles near a line. It starts with no index, and builds better ones as they prove worth their cost.
enum LineSearch {
    Scan { lines: usize },
    AxisAligned { tree: BoxTree<3>, misses: usize },
    Oriented(ObbTree),
}

impl LineSearch {
    fn near(&mut self, mesh: &TriangleMesh, line: &PerturbedLine, budget: &Budget) -> Result<Vec<TriangleId>> {
        self.upgrade(mesh, budget)?;
        let mut near = Vec::new();
        match self {
            Self::Scan { .. } => near = overlapping(mesh, &line.bounds(), budget)?,
            Self::AxisAligned { tree, .. } => tree.visit(&line.bounds(), |triangle| near.push(TriangleId(triangle))),
            Self::Oriented(tree) => tree.visit_along(line.rounded, line.axis, |triangle| near.push(triangle)),
        }
        Ok(near)
    }

    /// Builds the next better structure once the present one has cost as much as that would.
    fn upgrade(&mut self, mesh: &TriangleMesh, budget: &Budget) -> Result<()> {
        let count = mesh.triangles.len();
        match self {
            Self::Scan { lines: FEW_LINES.. } => {
                let tree = BoxTree::new(count, |triangle| Bounds::of(mesh.corners(TriangleId::new(triangle))));
                *self = Self::AxisAligned { tree, misses: 0 };
            }
            Self::AxisAligned { misses, .. } if *misses > MISSES_PER_TRIANGLE * count => {
                *self = Self::Oriented(ObbTree::new(mesh, &|_| NONE, 0.0, budget)?);
            }
            Self::Scan { .. } | Self::AxisAligned { .. } | Self::Oriented(_) => {}
        }
        Ok(())
    }

    /// A line has missed this many of the triangles that were near it.
    fn record_misses(&mut self, missed: usize) {
        match self {
            Self::Scan { lines } => *lines += 1,
            Self::AxisAligned { misses, .. } => *misses += missed,
            Self::Oriented(_) => {}
        }
    }
}

/// The triangles whose boxes overlap `query`, found by outcodes: not all their corners are beyond one of its sides.
fn overlapping(mesh: &TriangleMesh, query: &Bounds<3>, budget: &Budget) -> Result<Vec<TriangleId>> {
    let beyond = tabulate(mesh.points.len(), budget, |point| {
        let sides = |(axis, &x): (usize, &f64)| u8::from(x < query.min[axis]) << 1 | u8::from(x > query.max[axis]);
        mesh.points[point].iter().enumerate().map(sides).fold(0, |all, sides| all << 2 | sides)
    })?;
    gather(mesh.triangles.len(), budget, |batch, near| {
        for triangle in batch {
            let [a, b, c] = mesh.triangles[triangle].corners;
            if beyond[a] & beyond[b] & beyond[c] == 0 {
                near.push(TriangleId::new(triangle));
            }
        }
    })
}
