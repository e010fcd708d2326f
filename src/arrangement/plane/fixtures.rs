//! Small scenes and graphs for the tests of the stages.

use super::graph::Graph;
use super::{input, noding};
use crate::arrangement::{RegionId, Scene};
use crate::base::Budget;
use crate::geometry::{Point2, Points};

/// Segments that bound no region, each with two points of its own.
pub fn scene(segments: &[[Point2; 2]]) -> Scene {
    Scene {
        points: Points::from_arrays(segments.as_flattened().to_vec()),
        segments: (0..segments.len() as u32).map(|segment| [2 * segment, 2 * segment + 1]).collect(),
        bounded: vec![RegionId::NONE; segments.len()],
        ..Scene::default()
    }
}

/// The sides of a square, counter-clockwise from its lower left corner.
pub fn square([x, y]: Point2, side: f64) -> [[Point2; 2]; 4] {
    let [a, b, c, d] = [[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
    [[a, b], [b, c], [c, d], [d, a]]
}

pub fn unnoded(segments: &[[Point2; 2]], tolerance: f64) -> Graph {
    input::graph_of(&scene(segments), tolerance, &Budget::default()).unwrap().0
}

pub fn noded(segments: &[[Point2; 2]], tolerance: f64) -> Graph {
    let scene = scene(segments);
    let budget = Budget::default();
    let (mut graph, mut drift) = input::graph_of(&scene, tolerance, &budget).unwrap();
    noding::node(&mut graph, &mut drift, tolerance, &budget).unwrap();
    graph
}

pub fn segments_of(graph: &Graph) -> Vec<[Point2; 2]> {
    graph.edge_ids().map(|edge| graph.segment(edge)).collect()
}
