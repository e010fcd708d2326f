//! Snap rounding (Hobby, 1999), the last resort of the noding. It takes any graph, and in one pass leaves no crossing.
//!
//! The plane is tiled with square pixels a few ulps wide. A pixel is hot if it holds a crossing, or a vertex that is
//! near another edge. Each edge is bent through the centres of the hot pixels that it meets, and each vertex in a hot
//! pixel moves to its centre. No point leaves its pixel.
//!
//! In the published method every vertex makes its pixel hot. Here a vertex that is clear of other edges stays where it
//! is. `docs/tolerance.md` shows that this makes no new crossing either.

use super::broad_phase::search;
use super::drift::DriftGuard;
use super::edge_snaps::EdgeSnap;
use super::graph::Graph;
use super::ids::{EdgeId, VertexId};
use super::narrow_phase::{Intersections, PairTester, SearchSettings};
use super::split::{SplitPlan, split};
use crate::base::{Budget, Lists, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::{Bounds, BoxTree, Point2, Sign, last_place};

/// The width of a pixel, in ulps of the largest coordinate. The corners of such pixels are exact in `f64`.
const PIXEL: f64 = 4.0;

/// A pixel holds its left and lower sides, but not the others.
#[derive(Clone, Copy)]
struct PixelGrid {
    width: f64,
}

pub fn snap_round(graph: &mut Graph, drift: &mut DriftGuard, budget: &Budget) -> Result<()> {
    let grid = PixelGrid { width: PIXEL * last_place(drift.largest_coordinate) };
    // An edge moves by less than a pixel's width, so it cannot pass a vertex that this search does not find.
    let settings =
        SearchSettings { snap_distance: 0.0, noise: 4.0 * grid.width, after_rounding: false, seeks_hubs: false };
    graph.make_all_dirty();
    let centres = grid.hot_pixels(graph, &search(&PairTester::new(graph, drift, settings, budget))?);
    let tree = BoxTree::new(centres.len(), |pixel| grid.pixel(centres[pixel]));
    let tally = budget.tally("the rounded crossings of the segments");
    let met = Lists::try_par_build(graph.edges.len(), budget, |edge, met: &mut Vec<u32>| {
        let segment = graph.segment(EdgeId::new(edge));
        tree.visit(&Bounds::of(segment), |pixel| met.push(pixel));
        budget.check_if_heavy(met.len())?;
        met.retain(|&pixel| grid.meets(centres[pixel as usize], segment));
        if met.is_empty() { Ok(()) } else { tally.add(met.len()) }
    })?;

    let first_centre = graph.points.len();
    let mut roots: Vec<_> = VertexId::range(0..first_centre + centres.len()).collect();
    let mut snaps = Vec::with_capacity(met.items().len());
    for (edge, pixels) in graph.edge_ids().zip(met.iter()) {
        budget.tick(edge.index())?;
        for &pixel in pixels {
            let vertex = VertexId::new(first_centre + pixel as usize);
            snaps.push(EdgeSnap { vertex, edge });
            let is_inside = |&end: &VertexId| grid.centre_of(graph.point(end)) == centres[pixel as usize];
            graph.ends(edge).into_iter().filter(is_inside).for_each(|end| roots[end] = vertex);
        }
    }
    graph.points.extend(centres);
    drift.record_rounding(PIXEL);
    split(graph, &SplitPlan::of_snaps(&snaps), budget)?;
    graph.merge_vertices(&roots);
    graph.merge_edges(|_| true, budget)
}

impl PixelGrid {
    /// The centres of the hot pixels, each once.
    fn hot_pixels(self, graph: &Graph, found: &Intersections) -> Vec<Point2> {
        let near = found.contacts.iter().map(|contact| graph.point(contact.vertex));
        // A crossing that was rounded onto the side of a pixel may truly lie in the one before.
        let crossings = found.crossings.iter().flat_map(|crossing| {
            let [x, y] = crossing.point;
            [[x, y], [x.next_down(), y], [x, y.next_down()], [x.next_down(), y.next_down()]]
        });
        // An edge that ends on another is not reported to cross it. They meet only at that end, which is among the near
        // vertices.
        let mut centres: Vec<_> = near.chain(crossings).map(|point| self.centre_of(point)).collect();
        centres.sort_unstable_by_key(|centre| centre.map(f64::to_bits));
        centres.dedup();
        centres
    }

    fn centre_of(self, point: Point2) -> Point2 {
        point.map(|x| {
            let steps = x / self.width;
            (steps.floor() + f64::from(steps - steps.floor() >= 0.5)) * self.width + 0.0
        })
    }

    fn pixel(self, centre: Point2) -> Bounds<2> {
        Bounds::at(centre).grown(self.width / 2.0)
    }

    /// Whether a segment meets a pixel, exactly. The segment is taken as shifted by (ε, ε²), so that it passes through
    /// no corner.
    fn meets(self, centre: Point2, [a, b]: [Point2; 2]) -> bool {
        let Bounds { min, max } = self.pixel(centre);
        let spans = |axis: usize| a[axis].max(b[axis]) >= min[axis] && a[axis].min(b[axis]) < max[axis];
        let side = |corner: Point2| match orient2d(a, b, corner) {
            Sign::Zero if a[1] != b[1] => b[1] > a[1],
            Sign::Zero => b[0] < a[0],
            sign => sign == Sign::Positive,
        };
        spans(0) && spans(1) && (side(min) != side(max) || side([min[0], max[1]]) != side([max[0], min[1]]))
    }
}

#[cfg(test)]
mod tests {
    use super::super::input::graph_of;
    use super::*;
    use crate::arrangement::Scene;
    use crate::geometry::Points;
    use crate::triangulation::scramble;

    /// Most ends are a few ulps apart, finer than the pixels. Some are far away, so that there are long edges too.
    fn near_degenerate_scene(seed: u32) -> Scene {
        let spread = [6, 20, 60, 300][seed as usize % 4];
        let coordinate = |index: u32| {
            let bits = scramble(1000 * seed + index) >> 8;
            let far = if (index / 2).is_multiple_of(5) { f64::from(bits % 3) / 4.0 } else { 0.0 };
            0.25 + far + f64::from(bits / 3 % spread) * f64::EPSILON / 2.0
        };
        let mut coordinates: Vec<_> = (0..60).map(coordinate).collect();
        coordinates.extend([1.5, 1.1, 1.3, 1.7]);
        let segments = (0..16).map(|segment| [2 * segment, 2 * segment + 1]).collect();
        Scene { points: Points { dimension: 2, coordinates }, segments, ..Scene::default() }
    }

    #[test]
    fn one_pass_leaves_no_crossing_and_moves_nothing_that_is_clear() {
        let budget = Budget::default();
        let mut crossings = 0;
        let exact =
            SearchSettings { snap_distance: 0.0, noise: 64.0 * f64::EPSILON, after_rounding: false, seeks_hubs: false };
        for seed in 0..400 {
            let scene = near_degenerate_scene(seed);
            let (mut graph, mut drift) = graph_of(&scene, 0.0, &budget).unwrap();
            crossings += search(&PairTester::new(&graph, &drift, exact, &budget)).unwrap().crossings.len();
            snap_round(&mut graph, &mut drift, &budget).unwrap();
            graph.make_all_dirty();
            let found = search(&PairTester::new(&graph, &drift, exact, &budget)).unwrap();
            assert!(found.crossings.is_empty() && found.contacts.iter().all(|near| !near.snaps), "seed {seed}");
            assert_eq!(graph.segment(EdgeId::new(graph.edges.len() - 1)), [[1.5, 1.1], [1.3, 1.7]]);
        }
        assert!(crossings > 4000, "{crossings}");
    }
}
