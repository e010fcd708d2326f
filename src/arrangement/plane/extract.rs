//! Builds a complex from the atoms.
//!
//! This stage takes the cell that each atom belongs to. It keeps the edges between different cells, and the dangling
//! ones if they are asked for. `loops` links the kept edges into the boundary of each cell, and `straighten` removes
//! the vertices that are left in the middle of a straight edge. The complex numbers its vertices and edges anew.

use super::PlanarSubdivision;
use super::ids::{EdgeId, HalfEdgeId, IdSlots, VertexId};
use super::loops::{Successors, faces, link_at_vertex};
use super::straighten::straighten;
use crate::arrangement::{AtomId, CellId, ENTRIES_PER_CELL, Extract, Extraction, FacetId};
use crate::base::batches::{gather, in_batches};
use crate::base::numbering::Numbering;
use crate::base::{Budget, Lists, Marks, Result};
use crate::complex::{Cells, Complex, Signed};
use crate::geometry::Points;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub fn extract(plane: &PlanarSubdivision, extraction: &Extraction, budget: &Budget) -> Result<Extract> {
    let graph = &plane.graph;
    let extractor = Extractor::new(plane, extraction, budget)?;
    let edges = &extractor.kept_edges;
    let successors = IdSlots::filled(graph.half_edge_count(), HalfEdgeId::NONE, budget)?;
    let vertices = extractor.kept_vertices(budget)?;
    let straight = extractor.link_loops(&vertices, &successors, budget)?;
    budget.admit_cells(vertices.count() + edges.count() + extraction.cell_count, "the arrangement")?;
    let cells = Cells {
        dimension: 2,
        vertex_count: vertices.count(),
        faces: faces(graph, &successors, edges, |half| extractor.cell_left_of(half), extraction.cell_count, budget)?,
        edges: edges.select(budget, |edge| graph.ends(EdgeId(edge)).map(|end| vertices.number(end.0)))?,
        solids: Vec::new(),
        dangling: if extraction.keep_dangling { extractor.dangling(budget)? } else { Vec::new() },
    };
    let points = Points::from_arrays(vertices.select(budget, |vertex| graph.point(VertexId(vertex)))?);
    let sources = if extraction.with_sources { extractor.sources(budget)? } else { Lists::default() };
    let drift = if plane.drift.is_empty() {
        Vec::new()
    } else {
        vertices.select(budget, |vertex| plane.drift[VertexId(vertex)])?
    };
    let mut extract = Extract { complex: Complex { points, cells }, sources, drift };
    if !straight.is_empty() {
        let straight: Vec<_> = straight.iter().map(|vertex| vertices.number(vertex.0)).collect();
        straighten(&mut extract, &straight, plane.clearance.slack(extraction.simplify), budget)?;
    }
    Ok(extract)
}

struct Extractor<'a> {
    plane: &'a PlanarSubdivision,
    extraction: &'a Extraction<'a>,
    kept_edges: Numbering,
}

impl<'a> Extractor<'a> {
    fn new(plane: &'a PlanarSubdivision, extraction: &'a Extraction, budget: &Budget) -> Result<Self> {
        let kept_edges = Numbering::new(plane.graph.edges.len(), budget, |edge| {
            let [left, right] = plane.atoms.beside(EdgeId(edge));
            let cell = |atom: AtomId| extraction.cell_of_atom[atom];
            if left == right { extraction.keep_dangling } else { cell(left) != cell(right) }
        })?;
        Ok(Self { plane, extraction, kept_edges })
    }

    /// The half-edge must not dangle.
    #[inline]
    fn cell_left_of(&self, half: HalfEdgeId) -> CellId {
        self.extraction.cell_of_atom[self.plane.atoms.left_of[half]]
    }

    /// The ends of the kept edges.
    fn kept_vertices(&self, budget: &Budget) -> Result<Numbering> {
        let graph = &self.plane.graph;
        let kept = Marks::new(graph.points.len());
        in_batches(graph.edges.len(), budget, |edges| {
            self.kept_edges.for_each_in(edges, |edge| graph.ends(EdgeId(edge)).iter().for_each(|end| kept.set(end.0)));
        })?;
        kept.numbering(budget)
    }

    /// Fills in the `successors` at each kept vertex, and returns the vertices that `straighten` may remove.
    fn link_loops(&self, kept_vertices: &Numbering, successors: &Successors, budget: &Budget) -> Result<Vec<VertexId>> {
        let PlanarSubdivision { graph, stars, atoms, .. } = self.plane;
        gather(graph.points.len(), budget, |vertices, straight| {
            let mut spokes = Vec::new();
            let mut wedges = Vec::new();
            for vertex in VertexId::range(vertices).filter(|vertex| kept_vertices.keeps(vertex.0)) {
                spokes.clear();
                let kept = stars.outgoing(vertex).filter(|half| self.kept_edges.keeps(half.edge().0));
                kept.for_each(|half| spokes.push(half));
                if matches!(spokes[..], [a, b] if self.is_removable(vertex, [a.min(b), a.max(b)])) {
                    straight.push(vertex);
                }
                if self.extraction.keep_dangling {
                    spokes.retain(|half| !atoms.dangles(half.edge()));
                }
                link_at_vertex(&spokes, |half| self.cell_left_of(half), &mut wedges, successors);
            }
        })
    }

    /// Whether a vertex with just two kept edges may be removed. Without `simplify`, only a former crossing may be.
    #[inline]
    fn is_removable(&self, vertex: VertexId, spokes: [HalfEdgeId; 2]) -> bool {
        let PlanarSubdivision { graph, clearance, .. } = self.plane;
        let simplify = self.extraction.simplify;
        let computed = graph.is_computed(vertex);
        let corners = || [graph.head_point(spokes[0]), graph.point(vertex), graph.head_point(spokes[1])];
        (simplify || (computed && self.is_former_crossing(vertex, spokes)))
            && clearance.is_straight(vertex, corners(), computed, simplify)
    }

    /// Whether the other edges that crossed at a vertex were dissolved into a cell, or snapped onto the two kept ones.
    fn is_former_crossing(&self, vertex: VertexId, spokes: [HalfEdgeId; 2]) -> bool {
        let PlanarSubdivision { graph, stars, atoms, .. } = self.plane;
        let sources = |half: HalfEdgeId| graph.segments_along(half.edge()).map(Signed::cell).collect::<FxHashSet<_>>();
        !stars.outgoing(vertex).any(|half| atoms.dangles(half.edge()))
            && (stars.outgoing(vertex).nth(2).is_some() || sources(spokes[0]) == sources(spokes[1]))
    }

    /// The sorted pairs of a cell and an edge of the complex that dangles in it.
    fn dangling(&self, budget: &Budget) -> Result<Vec<[u32; 2]>> {
        let PlanarSubdivision { graph, atoms, .. } = self.plane;
        let atom_of_tree = atoms.locate_trees(graph, budget)?;
        let mut dangling = gather(graph.edges.len(), budget, |edges, dangling| {
            for edge in EdgeId::range(edges).filter(|&edge| atoms.dangles(edge)) {
                let label = atoms.left_of[edge.forward()];
                let atom = label.index().checked_sub(atoms.count).map_or(label, |tree| atom_of_tree[tree]);
                let cell = self.extraction.cell_of_atom[atom];
                if cell != CellId::NONE {
                    dangling.push([cell.0, self.kept_edges.number(edge.0)]);
                }
            }
        })?;
        dangling.par_sort_unstable();
        Ok(dangling)
    }

    /// Per kept edge, its source segments in rising order.
    fn sources(&self, budget: &Budget) -> Result<Lists<FacetId>> {
        let graph = &self.plane.graph;
        let sources = self.kept_edges.select(budget, |edge| graph.edges[EdgeId(edge)].sources)?;
        let entries: usize = sources.iter().map(|&sources| graph.source_count(sources)).sum();
        budget.admit_cells(entries / ENTRIES_PER_CELL, "the `sources`")?;
        Lists::par_build_within(sources.len(), budget, |edge, list| {
            list.extend(graph.source_segments(sources[edge]).map(FacetId::of));
            list.sort_unstable();
            list.dedup();
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{scene, square};
    use super::super::subdivide;
    use super::*;
    use crate::arrangement::each_atom_a_cell;
    use crate::geometry::Point2;

    fn complex_of(segments: &[[Point2; 2]], simplify: bool) -> Complex {
        let subdivision = subdivide(&scene(segments), 1e-9, &Budget::default()).unwrap();
        let cells = each_atom_a_cell(&*subdivision);
        subdivision.extract(&Extraction { simplify, ..Extraction::of(&cells) }, &Budget::default()).unwrap().complex
    }

    fn loop_lengths(complex: &Complex) -> Vec<Vec<usize>> {
        let faces = &complex.cells.faces;
        (0..faces.len()).map(|face| faces.loops_of(face).map(<[Signed]>::len).collect()).collect()
    }

    #[test]
    fn a_hole_that_touches_its_outline_is_a_loop_of_its_own_after_the_outline() {
        let [a, b, c] = [[0.0, 0.0], [2.0, 1.0], [1.0, 2.0]];
        let complex = complex_of(&[&[[a, b], [b, c], [c, a]][..], &square(a, 4.0)].concat(), false);
        assert_eq!(loop_lengths(&complex), [vec![3], vec![4, 3]]);
    }

    #[test]
    fn the_foot_of_a_dropped_dangling_edge_goes_only_under_simplify() {
        let segments = [&square([0.0, 0.0], 4.0)[..], &[[[2.0, 0.0], [2.0, 1.0]]]].concat();
        assert_eq!(loop_lengths(&complex_of(&segments, false)), [[5]]);
        assert_eq!(loop_lengths(&complex_of(&segments, true)), [[4]]);
    }
}
