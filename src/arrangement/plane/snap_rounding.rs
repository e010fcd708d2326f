//! The step that is sure to end the noding: snap rounding, of the tangles alone.
//!
//! The plane is tiled with square pixels a few last places wide. A pixel is hot if it holds a crossing, or a vertex
//! that is near another edge. Each edge is led through the centres of the hot pixels that it meets, and each vertex in
//! one goes to its centre. This makes no new crossing (Hobby, 1999; `docs/tolerance.md` has the argument for the
//! vertices that stay where they are), and moves no point out of its pixel.

use super::drift::Drift;
use super::graph::{Graph, Point};
use super::landing::Landing;
use super::meeting::{Found, Reach, Tester};
use super::search::search;
use super::split::{Cuts, split};
use crate::base::{Budget, Lists, Result};
use crate::geometry::predicates::orient2d;
use crate::geometry::{Bounds, BoxTree, Sign, last_place};

/// In last places of the largest coordinate. The corners of such pixels are exact in `f64`.
const PIXEL: f64 = 4.0;

/// A pixel holds its left and lower sides, but not the others.
#[derive(Clone, Copy)]
struct Grid {
    width: f64,
}

pub fn snap_round(graph: &mut Graph, drift: &mut Drift, budget: &Budget) -> Result<()> {
    let grid = Grid { width: PIXEL * last_place(drift.largest) };
    // An edge moves by less than a pixel's width, so it cannot pass a vertex that this search does not find.
    let reach = Reach { snap: 0.0, noise: 4.0 * grid.width, repairing: false, seeks_hubs: false };
    graph.make_all_dirty();
    let centres = grid.hot_pixels(graph, &search(&Tester::new(graph, drift, reach, budget))?);
    let tree = BoxTree::new(centres.len(), |pixel| grid.pixel(centres[pixel]));
    let tally = budget.tally("the rounded crossings of the segments");
    let met = Lists::try_par_build(graph.edges.len(), budget, |edge, met: &mut Vec<u32>| {
        let segment = graph.segment(edge as u32);
        tree.visit(&Bounds::of(segment), |pixel| met.push(pixel));
        budget.check_if_heavy(met.len())?;
        met.retain(|&pixel| grid.meets(centres[pixel as usize], segment));
        if met.is_empty() { Ok(()) } else { tally.add(met.len()) }
    })?;

    let first_centre = graph.points.len() as u32;
    let mut roots: Vec<u32> = (0..first_centre + centres.len() as u32).collect();
    let mut landings = Vec::with_capacity(met.items().len());
    for (edge, pixels) in (0..).zip(met.iter()) {
        budget.tick(edge as usize)?;
        for &pixel in pixels {
            landings.push(Landing { vertex: first_centre + pixel, edge });
            let is_inside = |&end: &u32| grid.centre_of(graph.point(end)) == centres[pixel as usize];
            graph.ends(edge).into_iter().filter(is_inside).for_each(|end| roots[end as usize] = first_centre + pixel);
        }
    }
    graph.points.extend(centres);
    drift.record_rounding(PIXEL);
    split(graph, &Cuts { crossings: &[], landings: &landings, tight: &[], watch: 0.0, incomplete: true }, budget)?;
    graph.merge_vertices(&roots);
    graph.merge_edges(|_| true, budget)
}

impl Grid {
    /// Their centres, each once.
    fn hot_pixels(self, graph: &Graph, found: &Found) -> Vec<Point> {
        let near = found.approaches.iter().map(|approach| graph.point(approach.vertex));
        // A crossing that was rounded onto the side of a pixel may truly lie in the one before.
        let crossings = found.crossings.iter().flat_map(|crossing| {
            let [x, y] = crossing.point;
            [[x, y], [x.next_down(), y], [x, y.next_down()], [x.next_down(), y.next_down()]]
        });
        // Edges that have an end on each other are not reported to cross, and they meet only in that end.
        let mut centres: Vec<_> = near.chain(crossings).map(|point| self.centre_of(point)).collect();
        centres.sort_unstable_by_key(|centre| centre.map(f64::to_bits));
        centres.dedup();
        centres
    }

    fn centre_of(self, point: Point) -> Point {
        point.map(|x| {
            let steps = x / self.width;
            (steps.floor() + f64::from(steps - steps.floor() >= 0.5)) * self.width + 0.0
        })
    }

    fn pixel(self, centre: Point) -> Bounds<2> {
        Bounds::at(centre).grown(self.width / 2.0)
    }

    /// Exact. The segment is taken as shifted by (ε, ε²), so that it passes through no corner.
    fn meets(self, centre: Point, [a, b]: [Point; 2]) -> bool {
        let Bounds { min, max } = self.pixel(centre);
        let spans = |axis: usize| a[axis].max(b[axis]) >= min[axis] && a[axis].min(b[axis]) < max[axis];
        let side = |corner: Point| match orient2d(a, b, corner) {
            Sign::Zero if a[1] != b[1] => b[1] > a[1],
            Sign::Zero => b[0] < a[0],
            sign => sign == Sign::Positive,
        };
        spans(0) && spans(1) && (side(min) != side(max) || side([min[0], max[1]]) != side([max[0], min[1]]))
    }
}

#[cfg(test)]
mod tests {
    use super::super::intake::graph_of;
    use super::*;
    use crate::arrangement::Scene;
    use crate::geometry::Points;
    use crate::triangulation::scramble;

    /// Ends a few last places apart, finer than the pixels, and some far away, so that edges are short and long.
    fn tangle(seed: u32) -> Scene {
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
        let (budget, mut crossings) = (Budget::default(), 0);
        let exact = Reach { snap: 0.0, noise: 64.0 * f64::EPSILON, repairing: false, seeks_hubs: false };
        for seed in 0..400 {
            let scene = tangle(seed);
            let (mut graph, mut drift) = graph_of(&scene, 0.0, &budget).unwrap();
            crossings += search(&Tester::new(&graph, &drift, exact, &budget)).unwrap().crossings.len();
            snap_round(&mut graph, &mut drift, &budget).unwrap();
            graph.make_all_dirty();
            let found = search(&Tester::new(&graph, &drift, exact, &budget)).unwrap();
            assert!(found.crossings.is_empty() && found.approaches.iter().all(|near| !near.lands), "seed {seed}");
            assert_eq!(graph.segment(graph.edges.len() as u32 - 1), [[1.5, 1.1], [1.3, 1.7]]);
        }
        assert!(crossings > 4000, "{crossings}");
    }
}
