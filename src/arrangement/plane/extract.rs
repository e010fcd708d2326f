//! Draws a complex from the atoms.

use super::Plane;
use super::loops::{faces, link_at_vertex};
use super::straighten::straighten;
use crate::arrangement::{ENTRIES_PER_CELL, Extract, Extraction};
use crate::base::batches::{gather, in_batches};
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, Marks, NONE, Result, Slots};
use crate::complex::{Cells, Complex, Signed};
use crate::geometry::Points;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub fn extract(plane: &Plane, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
    let drawing = Drawing::new(plane, extraction, budget)?;
    let Drawing { edges, .. } = &drawing;
    let graph = &plane.graph;
    let successors = Slots::filled(2 * graph.edges.len(), NONE, budget)?;
    let (vertices, straight) = drawing.visit_vertices(&successors, budget)?;
    budget.admit_cells(vertices.count() + edges.count() + extraction.cell_count, "the arrangement")?;
    let cells = Cells {
        dimension: 2,
        vertex_count: vertices.count(),
        faces: faces(graph, &successors, edges, |half| drawing.cell(half), extraction.cell_count, budget)?,
        edges: edges.select(budget, |edge| graph.ends(edge).map(|end| vertices.number(end)))?,
        solids: Vec::new(),
        dangling: if extraction.keep_dangling { drawing.dangling(budget)? } else { Vec::new() },
    };
    let points = Points::from_arrays(vertices.select(budget, |vertex| graph.point(vertex))?);
    let sources = if extraction.with_sources { drawing.sources(budget)? } else { Lists::default() };
    let drift = match plane.drift.is_empty() {
        true => Vec::new(),
        false => vertices.select(budget, |vertex| plane.drift[vertex as usize])?,
    };
    let mut extract = Extract { complex: Complex { points, cells }, sources, drift };
    if !straight.is_empty() {
        let straight: Vec<_> = straight.iter().map(|&vertex| vertices.number(vertex)).collect();
        straighten(&mut extract, &straight, plane.clearance.slack(extraction.simplify), budget)?;
    }
    Ok(extract)
}

struct Drawing<'a> {
    plane: &'a Plane,
    extraction: &'a Extraction<'a>,
    /// Those that are drawn.
    edges: Numbering,
}

impl<'a> Drawing<'a> {
    fn new(plane: &'a Plane, extraction: &'a Extraction, budget: &Budget) -> Result<Self> {
        let edges = Numbering::new(plane.graph.edges.len(), budget, |edge| {
            let [left, right] = plane.atoms.sides.as_chunks().0[edge as usize];
            let cell = |atom: u32| extraction.cell_of_atom[atom as usize];
            if left == right { extraction.keep_dangling } else { cell(left) != cell(right) }
        })?;
        Ok(Self { plane, extraction, edges })
    }

    /// The cell on the left of a half-edge that does not dangle.
    #[inline]
    fn cell(&self, half: u32) -> u32 {
        self.extraction.cell_of_atom[self.plane.atoms.sides[half as usize] as usize]
    }

    #[inline]
    fn dangles(&self, half: u32) -> bool {
        self.plane.atoms.sides[half as usize] == self.plane.atoms.sides[half as usize ^ 1]
    }

    /// Links the loops, and finds the vertices that are drawn and those of them that may be left out.
    fn visit_vertices(&self, successors: &Slots, budget: &Budget) -> Result<(Numbering, Vec<u32>)> {
        let (graph, rings) = (&self.plane.graph, &self.plane.rings);
        let drawn = self.vertices(budget)?;
        let straight = gather(graph.points.len(), budget, |vertices, straight| {
            let (mut spokes, mut wedges) = (Vec::new(), Vec::new());
            for vertex in vertices.map(|vertex| vertex as u32).filter(|&vertex| drawn.keeps(vertex)) {
                spokes.clear();
                rings.round(vertex).filter(|half| self.edges.keeps(half / 2)).for_each(|half| spokes.push(half));
                if matches!(spokes[..], [a, b] if self.is_straight(vertex, [a.min(b), a.max(b)])) {
                    straight.push(vertex);
                }
                if self.extraction.keep_dangling {
                    spokes.retain(|&half| !self.dangles(half));
                }
                link_at_vertex(&spokes, |half| self.cell(half), &mut wedges, successors);
            }
        })?;
        Ok((drawn, straight))
    }

    /// Those that are drawn.
    fn vertices(&self, budget: &Budget) -> Result<Numbering> {
        let graph = &self.plane.graph;
        let drawn = Marks::new(graph.points.len());
        in_batches(graph.edges.len(), budget, |edges| {
            self.edges.for_each_in(edges, |edge| graph.ends(edge).iter().for_each(|&end| drawn.set(end)));
        })?;
        drawn.numbering(budget)
    }

    /// Without `simplify`, only a crossing whose cause is gone is left out.
    #[inline]
    fn is_straight(&self, vertex: u32, spokes: [u32; 2]) -> bool {
        let Plane { graph, clearance, .. } = self.plane;
        let (simplify, computed) = (self.extraction.simplify, vertex >= graph.first_computed);
        let corners = || [graph.head_point(spokes[0]), graph.point(vertex), graph.head_point(spokes[1])];
        (simplify || computed && self.has_lost_its_cause(vertex, spokes))
            && clearance.is_straight(vertex, corners(), computed, simplify)
    }

    /// Whether the walls that crossed at a vertex with two drawn edges were dissolved, or snapped onto those two.
    fn has_lost_its_cause(&self, vertex: u32, spokes: [u32; 2]) -> bool {
        let Plane { graph, rings, .. } = self.plane;
        let sources = |half: u32| {
            let segments = graph.segments_along(graph.edges[half as usize / 2].strand);
            segments.map(Signed::cell).collect::<FxHashSet<_>>()
        };
        !rings.round(vertex).any(|half| self.dangles(half))
            && (rings.round(vertex).nth(2).is_some() || sources(spokes[0]) == sources(spokes[1]))
    }

    fn dangling(&self, budget: &Budget) -> Result<Vec<[u32; 2]>> {
        let Plane { graph, atoms, .. } = self.plane;
        let round_trees = atoms.place_trees(graph, budget)?;
        let mut dangling = gather(graph.edges.len(), budget, |edges, dangling| {
            for edge in edges.map(|edge| edge as u32).filter(|edge| self.dangles(2 * edge)) {
                let side = atoms.sides[2 * edge as usize];
                let atom = (side as usize).checked_sub(atoms.count).map_or(side, |tree| round_trees[tree]);
                let cell = self.extraction.cell_of_atom[atom as usize];
                dangling.extend((cell != NONE).then(|| [cell, self.edges.number(edge)]));
            }
        })?;
        dangling.par_sort_unstable();
        Ok(dangling)
    }

    fn sources(&self, budget: &Budget) -> Result<Lists<u32>> {
        let graph = &self.plane.graph;
        let strands = self.edges.select(budget, |edge| graph.edges[edge as usize].strand)?;
        let entries: usize = strands.iter().map(|&strand| graph.strand_size(strand)).sum();
        budget.admit_cells(entries / ENTRIES_PER_CELL, "the `sources`")?;
        Lists::par_build_within(strands.len(), budget, |edge, list| {
            list.extend(graph.segments_along(strands[edge]).map(|segment| segment.cell() as u32));
            list.sort_unstable();
            list.dedup();
        })
    }
}
