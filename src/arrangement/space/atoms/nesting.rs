//! Finds the atom round each component, by threading lines through them.
//!
//! Along a line, the sides that face each other across a gap belong to one atom, and the two at its ends to the
//! outside. One line thus places every component that it meets, however they nest or touch.

use super::side;
use crate::arrangement::OUTSIDE;
use crate::arrangement::space::bucket::View;
use crate::arrangement::space::cut::Cut;
use crate::arrangement::space::mesh::{Mesh, Point};
use crate::base::batches::{gather, tabulate};
use crate::base::{Budget, Components, DisjointSets, Result};
use crate::geometry::implicit::{Depth, Rational, orient_rounded};
use crate::geometry::vector::{drop_axis, largest_magnitude};
use crate::geometry::{Bounds, BoxTree, Sign};
use crate::triangulation::scramble;
use std::cell::LazyCell;

/// For this many lines a look at every triangle is cheaper than a tree.
const FEW_LINES: usize = 6;

/// `component_of` gives each patch the first patch of its component.
pub fn connect(
    cut: &Cut,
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
    let bounds = |triangle: usize| Bounds::of(cut.mesh.corners(triangle as u32));
    let count = cut.mesh.triangles.len();
    let (tree, mut lines) = (LazyCell::new(|| BoxTree::new(count, bounds)), 0);
    for component in components {
        if placed[component as usize] {
            continue;
        }
        budget.check()?;
        let needle = Needle::through(cut, patches.firsts[component as usize]);
        let (reach, mut near) = (needle.reach(), Vec::new());
        lines += 1;
        if lines > FEW_LINES {
            tree.visit(&reach, |triangle| near.push(triangle as usize));
        } else {
            near = reaching(&cut.mesh, &reach, budget)?;
        }
        let mut behind = OUTSIDE;
        for (triangle, faces_onwards) in needle.hits(cut, &near, budget)? {
            let patch = patches.of[triangle as usize];
            placed[component_of[patch as usize] as usize] = true;
            sides.union(behind, side(patch, !faces_onwards));
            behind = side(patch, faces_onwards);
        }
        sides.union(behind, OUTSIDE);
    }
    Ok(())
}

/// The triangles whose boxes overlap the `reach`: those that have not all their corners beyond one of its sides.
fn reaching(mesh: &Mesh, reach: &Bounds<3>, budget: &Budget) -> Result<Vec<usize>> {
    let beyond = tabulate(mesh.points.len(), budget, |point| {
        let sides = |(axis, &x): (usize, &f64)| u8::from(x < reach.min[axis]) << 1 | u8::from(x > reach.max[axis]);
        mesh.points[point].iter().enumerate().map(sides).fold(0, |all, sides| all << 2 | sides)
    })?;
    gather(mesh.triangles.len(), budget, |batch, near| {
        for triangle in batch {
            let [a, b, c] = mesh.triangles[triangle].corners;
            if beyond[a as usize] & beyond[b as usize] & beyond[c as usize] == 0 {
                near.push(triangle);
            }
        }
    })
}

/// A line along an axis. It passes its point at the offset (ε, ε²), and so meets no edge.
struct Needle {
    exact: Rational,
    rounded: Point,
    axis: usize,
}

impl Needle {
    /// A line through the inside of a triangle.
    fn through(cut: &Cut, triangle: u32) -> Self {
        let stock = cut.stock();
        let exact = Rational::centre(cut.mesh.triangles[triangle as usize].corners.map(|corner| stock.exact(corner)));
        let axis = View::of(cut.mesh.place(cut.host(triangle as usize).corners), 0.0).axis.into();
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
            let largest = largest_magnitude([a, b, c].as_flattened());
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

    /// Of the triangles `near` the line, those that it meets, in order, each with whether it faces onwards.
    fn hits(&self, cut: &Cut, near: &[usize], budget: &Budget) -> Result<Vec<(u32, bool)>> {
        let mut hits = Vec::new();
        for (step, &triangle) in near.iter().enumerate() {
            budget.tick(step)?;
            if let Some(onwards) = self.meets(cut, triangle) {
                let plane = cut.host(triangle).corners;
                let depth = Depth::new(&self.exact, self.axis, plane, &cut.mesh.points);
                hits.push((depth.rounded(), depth, triangle as u32, onwards));
            }
        }
        hits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.order(&b.1)));
        Ok(hits.into_iter().map(|(_, _, triangle, onwards)| (triangle, onwards)).collect())
    }
}
