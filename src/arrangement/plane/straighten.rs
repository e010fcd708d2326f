//! Removes the vertices of a complex that lie in the middle of a straight edge.
//!
//! Each path of such vertices is simplified by the Douglas-Peucker method. Its distance is the slack that the graph's
//! [`Clearance`] allows, so a straightened edge crosses nothing.

use super::ids::VertexId;
use crate::arrangement::Extract;
use crate::arrangement::bound::add_shortcut;
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, NONE, Result};
use crate::complex::{Cells, Signed};
use crate::geometry::predicates::orient2d;
use crate::geometry::vector::distance_to_segment;
use crate::geometry::{Point2, Points, Sign};

/// How far the vertices of a noded graph are from its edges, and hence how far an edge may move without harm.
#[derive(Clone, Debug)]
pub struct Clearance {
    /// No vertex is this near an edge, but for the `pinned` ones.
    pub tolerance: f64,
    /// A distance well above what rounding can move a point.
    pub noise: f64,
    /// Some vertex may be within the noise of an edge without lying on it.
    pub has_near_misses: bool,
    /// In rising order, the ends of the edges that stayed within the tolerance of each other. Those edges cannot move.
    pub pinned: Vec<VertexId>,
}

impl Clearance {
    /// How far an edge may be from the vertices that it replaces. This is under half the clearance, so two edges that
    /// move towards each other cannot meet.
    pub fn slack(&self, simplify: bool) -> f64 {
        let rounding = self.noise / 8.0;
        if simplify {
            (0.4 * self.tolerance).max(rounding)
        } else {
            (0.4 * self.tolerance).clamp(rounding, self.noise * 8.0)
        }
    }

    /// Whether a vertex at `point` is in line with its neighbours `a` and `b`. If the tolerance is finer than the
    /// noise, only a `computed` vertex may be slightly off the line.
    pub fn is_straight(&self, vertex: VertexId, [a, point, b]: [Point2; 3], computed: bool, simplify: bool) -> bool {
        if self.pinned.binary_search(&vertex).is_ok() {
            false
        } else if self.tolerance >= self.noise || (computed && !self.has_near_misses) {
            distance_to_segment(point, [a, b]) <= self.slack(simplify)
        } else {
            orient2d(a, b, point) == Sign::Zero
        }
    }
}

/// The `straight` vertices are numbered as in the complex. Each has two edges, and is in line with its neighbours.
pub fn straighten(extract: &mut Extract, straight: &[u32], slack: f64, budget: &Budget) -> Result<()> {
    let points = extract.complex.points.as_arrays();
    let cells = &mut extract.complex.cells;
    let mut merged_into: Vec<u32> = (0..cells.edges.len() as u32).collect();
    let mut left_out = vec![false; cells.vertex_count];
    let drift_before = extract.drift.clone();
    for path in straight_paths(cells, straight, budget)?.iter() {
        let vertices: Vec<_> =
            path.iter().map(|&edge| cells.tail(edge)).chain([cells.head(path[path.len() - 1])]).collect();
        // Each vertex is in line with the next, but a long path of them may yet be a curve.
        let mut spans = vec![(0, path.len())];
        while let Some((from, to)) = spans.pop() {
            budget.check()?;
            let point = |position: usize| points[vertices[position] as usize];
            let deviations = (from + 1..to)
                .map(|position| (distance_to_segment(point(position), [point(from), point(to)]), position));
            let Some((deviation, corner)) = deviations.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if deviation > slack {
                spans.extend([(from, corner), (corner, to)]);
                continue;
            }
            add_shortcut(&mut extract.drift, &drift_before, vertices[from..=to].iter().copied(), deviation);
            cells.edges.as_flattened_mut()[path[from].reversed().0 as usize] = vertices[to];
            for position in from + 1..to {
                left_out[vertices[position] as usize] = true;
                merged_into[path[position].cell()] = path[from].cell() as u32;
            }
        }
    }
    compact(extract, &left_out, &merged_into, budget)
}

/// The paths whose inner vertices are all straight.
fn straight_paths(cells: &Cells, straight: &[u32], budget: &Budget) -> Result<Lists<Signed>> {
    let mut positions = vec![NONE; cells.vertex_count];
    straight.iter().zip(0..).for_each(|(&vertex, position)| positions[vertex as usize] = position);
    let position_of =
        |vertex: u32| Some(positions[vertex as usize] as usize).filter(|&position| position != NONE as usize);
    let halves = (0..2 * cells.edges.len() as u32).map(Signed);
    // Per straight vertex, the XOR of the two half-edges out of it, so that either one gives the other.
    let mut spokes = vec![0; straight.len()];
    for half in halves.clone() {
        if let Some(position) = position_of(cells.tail(half)) {
            spokes[position] ^= half.0;
        }
    }
    let mut paths = Lists::default();
    let mut walked = vec![false; cells.edges.len()];
    // Paths with two ends come first. What is left after them are closed paths, which may start anywhere.
    let open = halves.clone().filter(|&half| position_of(cells.tail(half)).is_none());
    for (step, start) in open.chain(halves).enumerate() {
        budget.tick(step)?;
        if walked[start.cell()] || position_of(cells.head(start)).is_none() {
            continue;
        }
        let mut next = Some(start);
        while let Some(half) = next.filter(|half| !walked[half.cell()]) {
            walked[half.cell()] = true;
            paths.push_item(half);
            next = position_of(cells.head(half)).map(|position| Signed(spokes[position] ^ half.reversed().0));
        }
        paths.close();
    }
    Ok(paths)
}

/// Drops the vertices that were left out and the edges that were merged into others, and renumbers the rest.
fn compact(extract: &mut Extract, left_out: &[bool], merged_into: &[u32], budget: &Budget) -> Result<()> {
    let Extract { complex, sources, drift } = extract;
    let vertices = Numbering::new(left_out.len(), budget, |vertex| !left_out[vertex as usize])?;
    let edges = Numbering::new(merged_into.len(), budget, |edge| merged_into[edge as usize] == edge)?;
    let points: &[Point2] = complex.points.as_arrays();
    complex.points = Points::from_arrays(vertices.select(budget, |vertex| points[vertex as usize])?);
    if !drift.is_empty() {
        *drift = vertices.select(budget, |vertex| drift[vertex as usize])?;
    }
    let cells = &mut complex.cells;
    cells.vertex_count = vertices.count();
    cells.edges = edges.select(budget, |edge| cells.edges[edge as usize].map(|end| vertices.number(end)))?;
    let renumbered = |edge: u32| edges.keeps(edge).then(|| edges.number(edge));
    cells.faces.loops = Lists::par_build(cells.faces.loops.len(), |face_loop, list| {
        let kept = |half: &Signed| Some(Signed::new(renumbered(half.cell() as u32)?, half.is_forward()));
        list.extend(cells.faces.loops[face_loop].iter().filter_map(kept));
    });
    cells.dangling = cells.dangling.iter().filter_map(|&[cell, edge]| Some([cell, renumbered(edge)?])).collect();
    if !sources.is_empty() {
        let parts = Lists::grouped(edges.count(), merged_into.iter().map(|&edge| edges.number(edge)).zip(0u32..));
        *sources = Lists::par_build(parts.len(), |edge, list| {
            list.extend(parts[edge].iter().flat_map(|&part| &sources[part as usize]));
            list.sort_unstable();
            list.dedup();
        });
    }
    Ok(())
}
