//! Asserts what each stage promises the next. Only debug builds have these checks, and each takes linear time.
//!
//! That no two edges cross cannot be checked in linear time, but Euler's formula in [`check_atoms`] fails for most
//! graphs in which some do. The checks return an error only when the budget's time is up.

use super::atoms::PlanarAtoms;
use super::graph::Graph;
use super::ids::{EdgeId, HalfEdgeId, VertexId};
use super::noding::LEAST_NOISE;
use super::stars::{VertexStars, compare_directions};
use crate::arrangement::bound::noding_limit;
use crate::arrangement::{RegionId, Scene};
use crate::base::{Budget, DisjointSets, Lists, Result};
use crate::complex::Signed;
use crate::geometry::Point2;
use crate::geometry::vector::{distance_to_segment, largest_of_many};
use rustc_hash::FxHashMap;

/// An edge is measured against at most this many of its source segments, which keeps the check linear.
const MEASURED_SOURCES: usize = 4;

/// Holds after `input`, and again after `noding`.
pub fn check_graph(scene: &Scene, graph: &Graph, tolerance: f64, budget: &Budget) -> Result<()> {
    check_distinct_edges(graph, budget)?;
    check_closed_boundaries(scene, graph, budget)?;
    check_drift(scene, graph, tolerance, budget)
}

/// No edge has collapsed to a point, and no two edges have the same ends.
fn check_distinct_edges(graph: &Graph, budget: &Budget) -> Result<()> {
    let pairs = graph.edges.iter().map(|edge| (edge.ends[0].min(edge.ends[1]).0, edge.ends[0].max(edge.ends[1])));
    let later_neighbours = Lists::grouped(graph.points.len(), pairs);
    let mut last_seen_from = vec![VertexId::NONE; graph.points.len()];
    for vertex in VertexId::range(0..graph.points.len()) {
        budget.tick(vertex.index())?;
        let point = graph.point(vertex);
        for &neighbour in &later_neighbours[vertex] {
            assert!(point != graph.point(neighbour), "an edge has collapsed at {point:?}");
            assert!(last_seen_from[neighbour] != vertex, "two edges from {point:?} have the same ends");
            last_seen_from[neighbour] = vertex;
        }
    }
    Ok(())
}

/// A region whose segments form a closed chain in the scene has a closed chain of edges in the graph. Together with
/// the bound on drift, this means that its winding numbers have changed only near its boundary.
///
/// The boundary of a chain is compared by a checksum: the sum, over its edges, of the hash of the head less the hash of
/// the tail. Each region has a weight of its own, so one sum checks them all.
fn check_closed_boundaries(scene: &Scene, graph: &Graph, budget: &Budget) -> Result<()> {
    let hash = |[x, y]: Point2| mix(mix((x + 0.0).to_bits()) ^ (y + 0.0).to_bits());
    let checksum = |[tail, head]: [Point2; 2]| hash(head).wrapping_sub(hash(tail));
    let mut scene_sums = vec![0u64; scene.regions.len()];
    for (segment, &region) in scene.bounded.iter().enumerate().filter(|&(_, &region)| region != RegionId::NONE) {
        budget.tick(segment)?;
        let sum = &mut scene_sums[region];
        *sum = sum.wrapping_add(checksum(scene_segment(scene, segment)));
    }
    let segment_weight = |segment: Signed| {
        let region = scene.bounded[segment.cell()];
        if region == RegionId::NONE || scene_sums[region] != 0 {
            return 0;
        }
        (mix(u64::from(region.0)) | 1).wrapping_mul(segment.coefficient() as u64)
    };
    let edge_weight = |edge: EdgeId| graph.segments_along(edge).map(segment_weight).fold(0, u64::wrapping_add);
    // Many edges may share one long list of source segments, so the weight of such a list is summed once.
    let mut list_weights = FxHashMap::default();
    let mut total = 0u64;
    for edge in graph.edge_ids() {
        budget.tick(edge.index())?;
        let sources = graph.edges[edge].sources;
        let weight = if graph.source_count(sources) <= MEASURED_SOURCES {
            edge_weight(edge)
        } else {
            *list_weights.entry(sources).or_insert_with(|| edge_weight(edge))
        };
        total = total.wrapping_add(weight.wrapping_mul(checksum(graph.segment(edge))));
    }
    assert!(total == 0, "the boundary of a region is no longer closed");
    Ok(())
}

/// The ends of each edge are within the bound of the segments that it stands for.
fn check_drift(scene: &Scene, graph: &Graph, tolerance: f64, budget: &Budget) -> Result<()> {
    let limit = noding_limit(tolerance, largest_of_many(&scene.points.coordinates)).max(LEAST_NOISE);
    for edge in graph.edge_ids() {
        budget.tick(edge.index())?;
        for source in graph.segments_along(edge).take(MEASURED_SOURCES) {
            let segment = scene_segment(scene, source.cell());
            for end in graph.segment(edge).into_iter().filter(|end| !segment.contains(end)) {
                let drift = distance_to_segment(end, segment);
                assert!(drift <= limit, "{end:?} has drifted {drift:e} from {segment:?}, and the limit is {limit:e}");
            }
        }
    }
    Ok(())
}

/// Each half-edge is in the star of its tail, and each star turns clockwise exactly once with no two edges overlapping.
pub fn check_stars(graph: &Graph, stars: &VertexStars, budget: &Budget) -> Result<()> {
    let mut listed = 0;
    for vertex in VertexId::range(0..graph.points.len()) {
        budget.tick(vertex.index())?;
        let centre = graph.point(vertex);
        let mut full_turns = 0;
        for half in stars.outgoing(vertex) {
            listed += 1;
            assert!(listed <= graph.half_edge_count(), "the star at {centre:?} does not close");
            assert!(graph.tail(half) == vertex, "the star at {centre:?} has a half-edge of another vertex");
            let following = stars.next(half.twin());
            if following != half {
                let order = compare_directions(centre, graph.head_point(half), graph.head_point(following));
                assert!(order.is_ne(), "two edges overlap at {centre:?}");
                full_turns += usize::from(order.is_gt());
            }
        }
        assert!(full_turns <= 1, "the star at {centre:?} is not in clockwise order");
    }
    assert!(listed == graph.half_edge_count(), "a half-edge is in no star");
    Ok(())
}

/// The half-edges of a cycle have the same atom on their left, and the number of atoms obeys Euler's formula: there is
/// one bounded atom for each edge outside a spanning forest.
pub fn check_atoms(graph: &Graph, stars: &VertexStars, atoms: &PlanarAtoms, budget: &Budget) -> Result<()> {
    for half in HalfEdgeId::range(0..graph.half_edge_count()) {
        budget.tick(half.index())?;
        assert!(atoms.left_of[half] == atoms.left_of[stars.next(half)], "a cycle has two atoms on its left");
    }
    let mut forest = DisjointSets::new(graph.points.len());
    let closing_edges = graph.edges.iter().filter(|edge| !forest.union(edge.ends[0].0, edge.ends[1].0)).count();
    assert!(atoms.count == closing_edges + 1, "the atoms break Euler's formula");
    Ok(())
}

fn scene_segment(scene: &Scene, segment: usize) -> [Point2; 2] {
    let points = scene.points.as_arrays();
    let [from, to] = scene.segments[segment];
    [points[from as usize], points[to as usize]]
}

/// A hash in which every bit of the result depends on every bit of the argument.
fn mix(bits: u64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let bits = (bits ^ bits >> 32).wrapping_add(ODD).wrapping_mul(ODD);
    let bits = (bits ^ bits >> 29).wrapping_mul(ODD);
    bits ^ bits >> 32
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{scene, square, unnoded};
    use super::*;
    use crate::arrangement::{Region, Rule};

    fn check_square_after(damage: impl Fn(&mut Graph)) {
        let sides = square([0.0, 0.0], 1.0);
        let regions = vec![Region::new(Rule::NonZero)];
        let scene = Scene { regions, bounded: vec![RegionId(0); 4], ..scene(&sides) };
        let mut graph = unnoded(&sides, 0.01);
        damage(&mut graph);
        check_graph(&scene, &graph, 0.01, &Budget::default()).unwrap();
    }

    #[test]
    #[should_panic(expected = "have the same ends")]
    fn a_duplicate_edge_is_caught() {
        check_square_after(|graph| graph.edges.push(graph.edges[0]));
    }

    #[test]
    #[should_panic(expected = "no longer closed")]
    fn a_lost_edge_is_caught() {
        check_square_after(|graph| graph.edges.truncate(3));
    }

    #[test]
    #[should_panic(expected = "has drifted")]
    fn a_vertex_beyond_the_bound_is_caught() {
        check_square_after(|graph| graph.points[0] = [-0.04, 0.0]);
    }

    #[test]
    #[should_panic(expected = "two edges overlap")]
    fn overlapping_edges_are_caught() {
        let graph = unnoded(&[[[0.0, 0.0], [1.0, 0.0]], [[0.0, 0.0], [2.0, 0.0]]], 0.0);
        let (stars, _) = VertexStars::new(&graph, &Budget::default()).unwrap();
        check_stars(&graph, &stars, &Budget::default()).unwrap();
    }
}
