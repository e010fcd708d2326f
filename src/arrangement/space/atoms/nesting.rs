//! Finds the atom round each component, by threading lines through them.
//!
//! Along a line, the sides that face each other across a gap belong to one atom, and the two at its ends to the
//! outside. One line thus places every component that it meets, however they nest or touch.

use super::side;
use crate::arrangement::OUTSIDE;
use crate::arrangement::space::bucket::Buckets;
use crate::arrangement::space::cut::Cut;
use crate::arrangement::space::mesh::Point;
use crate::base::{Budget, Components, DisjointSets, Result};
use crate::geometry::implicit::{Depth, Rational, orient_rounded};
use crate::geometry::vector::drop_axis;
use crate::geometry::{Bounds, BoxTree, Sign};
use crate::triangulation::scramble;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Up to this many pieces of one triangle are searched without a tree.
const FEW_PIECES: usize = 64;

/// `component_of` gives each patch the first patch of its component.
pub fn connect(
    cut: &Cut,
    buckets: &Buckets,
    patches: &Components,
    component_of: &[u32],
    sides: &mut DisjointSets,
    budget: &Budget,
) -> Result<()> {
    let mut components: Vec<u32> =
        (0..component_of.len() as u32).filter(|&patch| component_of[patch as usize] == patch).collect();
    // From the outside in, nested shells would each need a line through all the earlier ones.
    components.sort_unstable_by_key(|&component| (scramble(component), component));
    let mut placed = vec![false; component_of.len()];
    let mut finder = Finder { cut, buckets, trees: FxHashMap::default() };
    for component in components {
        if placed[component as usize] {
            continue;
        }
        budget.check()?;
        let mut behind = OUTSIDE;
        for (triangle, faces_onwards) in finder.hits(&Needle::through(cut, buckets, patches.firsts[component as usize]))
        {
            let patch = patches.of[triangle as usize];
            placed[component_of[patch as usize] as usize] = true;
            sides.union(behind, side(patch, !faces_onwards));
            behind = side(patch, faces_onwards);
        }
        sides.union(behind, OUTSIDE);
    }
    Ok(())
}

/// A line along an axis. It passes its point at the offset (ε, ε²), and so meets no edge.
struct Needle {
    exact: Rational,
    rounded: Point,
    axis: usize,
}

impl Needle {
    /// A line through the inside of a triangle.
    fn through(cut: &Cut, buckets: &Buckets, triangle: u32) -> Self {
        let stock = cut.stock();
        let exact = Rational::centre(cut.mesh.triangles[triangle as usize].corners.map(|corner| stock.exact(corner)));
        let axis = buckets.views[cut.hosts[triangle as usize].cell()].axis.into();
        Self { rounded: [0, 1, 2].map(|axis| exact.rounded(axis)), exact, axis }
    }

    /// Rounding keeps order, so a box that holds the exact point has a rounded twin that holds the rounded one.
    fn reach(&self) -> Bounds<3> {
        let mut bounds = Bounds::at(self.rounded);
        (bounds.min[self.axis], bounds.max[self.axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        bounds
    }

    /// If the line meets the triangle, whether that faces the way the line runs.
    fn meets(&self, cut: &Cut, triangle: usize) -> Option<bool> {
        let (stock, axes) = (cut.stock(), [(self.axis + 1) % 3, (self.axis + 2) % 3]);
        let beside = |side: usize| {
            let [from, to] = cut.mesh.triangles[triangle].side(side);
            let [a, b, c] = [cut.mesh.points[from as usize], cut.mesh.points[to as usize], self.rounded]
                .map(|p| drop_axis(p, self.axis));
            let largest = [a, b, c].as_flattened().iter().fold(0.0, |most: f64, x| most.max(x.abs()));
            orient_rounded(a, b, c, largest).unwrap_or_else(|| {
                let (from, to) = (stock.exact(from), stock.exact(to));
                let terms = [
                    Rational::orient([&from, &to, &self.exact], axes),
                    from.compare(&to, axes[1]),
                    to.compare(&from, axes[0]),
                ];
                terms.into_iter().find(|&term| term != Sign::Zero).unwrap_or(Sign::Zero)
            })
        };
        let first = beside(0);
        (first != Sign::Zero && beside(1) == first && beside(2) == first).then_some(first == Sign::Positive)
    }
}

struct Finder<'a> {
    cut: &'a Cut,
    buckets: &'a Buckets,
    /// Of the pieces of large jobs, by their first.
    trees: FxHashMap<usize, BoxTree<3>>,
}

impl Finder<'_> {
    /// The triangles on a line in order, each with whether it faces onwards.
    fn hits(&mut self, needle: &Needle) -> impl Iterator<Item = (u32, bool)> + use<> {
        let (cut, reach) = (self.cut, needle.reach());
        let mut ranges: Vec<Range<usize>> = Vec::new();
        self.buckets.tree.visit(&reach, |uncut| ranges.push(cut.pieces_of(uncut)));
        ranges.sort_unstable_by_key(|range| (range.start, range.end));
        ranges.dedup();
        let bounds = |triangle: usize| Bounds::of(cut.mesh.corners(triangle as u32));
        let mut hits = Vec::new();
        let mut examine = |triangle: usize| {
            if let Some(onwards) = needle.meets(cut, triangle) {
                let plane = cut.uncut[cut.hosts[triangle].cell()].corners;
                let depth = Depth::new(&needle.exact, needle.axis, plane, &cut.mesh.points);
                hits.push((depth.rounded(), depth, triangle as u32, onwards));
            }
        };
        for range in ranges {
            if range.len() <= FEW_PIECES {
                range.filter(|&piece| bounds(piece).overlaps(&reach)).for_each(&mut examine);
            } else {
                let build = || BoxTree::new(range.len(), |piece| bounds(range.start + piece));
                self.trees
                    .entry(range.start)
                    .or_insert_with(build)
                    .visit(&reach, |piece| examine(range.start + piece as usize));
            }
        }
        hits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.order(&b.1)));
        hits.into_iter().map(|(_, _, triangle, onwards)| (triangle, onwards))
    }
}
