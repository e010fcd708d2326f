//! The bound on snapping in the plane: nothing ends further than four tolerances from where it was.

use crate::support::{
    Expect, FIELDS, Point, Random, Ring, area_where, ask, assert_close, assert_valid, measure, polygon, read, seeds,
    sides, star,
};
use larchain::Route;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::f64::consts::TAU;

type Segment = [Point; 2];

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn distance_to_segment([x, y]: Point, [[x0, y0], [x1, y1]]: Segment) -> f64 {
    let ([dx, dy], [px, py]) = ([x1 - x0, y1 - y0], [x - x0, y - y0]);
    let share = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-300)).clamp(0.0, 1.0);
    (px - share * dx).hypot(py - share * dy)
}

fn turned(ring: &[Point], angle: f64) -> Ring {
    let (sin, cos) = angle.sin_cos();
    ring.iter().map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
}

fn power_of_ten(random: &mut Random, low: f64, high: f64) -> f64 {
    10f64.powf(random.between(low, high))
}

/// Rectangles, each turned by a share of the angle of the one before.
fn fan(count: usize, first_angle: f64, share: f64) -> Vec<Ring> {
    let rectangle = [[-2.0, -1.0], [2.0, -1.0], [2.0, 1.0], [-2.0, 1.0]];
    (0..count).map(|step| turned(&rectangle, first_angle * share.powi(step as i32))).collect()
}

/// Rings of about unit size, and the size of the features that make them hard.
fn hard_rings(random: &mut Random, kind: u64) -> (Vec<Ring>, f64) {
    match kind {
        0 => {
            let (corners, spread) = (4 + random.below(5), power_of_ten(random, -16.0, -1.0));
            let ring = star(random, [0.0; 2], 2.0, corners);
            let copies = 2 + random.below(7);
            let copy = |_| ring.iter().map(|corner| corner.map(|x| x + spread * random.between(-1.0, 1.0))).collect();
            ((0..copies).map(copy).collect(), spread)
        }
        1 => {
            let angle = power_of_ten(random, -15.0, -0.5);
            (fan(3 + random.below(10), angle, random.between(0.3, 0.9)), angle)
        }
        2 => {
            let count = 20 + random.below(80);
            let outline = |_| {
                let ([x, y], waves): (Point, _) = (random.point(), random.below(6) as f64);
                let place = |angle: f64| (1.0 + 0.3 * (waves * angle).sin(), angle.sin_cos());
                let places = (0..count).map(|step| place(TAU * step as f64 / count as f64));
                places.map(|(radius, (sin, cos))| [x + radius * cos, y + radius * sin]).collect()
            };
            ((0..2).map(outline).collect(), TAU / count as f64)
        }
        _ => {
            let (rings, corners) = (1 + random.below(2), 4 + random.below(10));
            ((0..rings).map(|_| (0..corners).map(|_| random.point()).collect()).collect(), 0.03)
        }
    }
}

fn hard_case(seed: u64) -> (Vec<Ring>, f64) {
    let mut random = Random::new(seed);
    let (rings, feature) = hard_rings(&mut random, seed % 4);
    let tolerance = match random.below(8) {
        0 => 0.0,
        1 => 2e-12,
        2 => power_of_ten(&mut random, -16.0, 0.0),
        _ => feature * power_of_ten(&mut random, -1.5, 0.7),
    };
    let (angle, shift) = (random.between(0.0, TAU), [0.0, 0.0, 3.0, 1000.0][random.below(4)]);
    let place = |ring: &Ring| turned(ring, angle).into_iter().map(|point| point.map(|x| x + shift)).collect();
    (rings.iter().map(place).collect(), tolerance)
}

fn bound(rings: &[Ring], tolerance: f64) -> f64 {
    let largest = rings.iter().flatten().flatten().fold(0.0, |most: f64, x| most.max(x.abs()));
    4.0 * tolerance.max(64.0 * (largest.next_up() - largest))
}

/// Returns whether a warning says that something stayed apart.
fn check_edges(rings: &[Ring], tolerance: f64) -> bool {
    let (segments, bound) = (sides(rings), bound(rings, tolerance));
    let query = format!("{FIELDS},sources&dangling=keep&tolerance={tolerance:e}");
    let complex = ask(Route::Arrangements, &query, &json!({"segments": segments}));
    assert_valid(&complex, Expect::Arrangement);
    let (points, edges): (Vec<Point>, Vec<[usize; 2]>) = (read(&complex, "V"), read(&complex, "EV"));
    let mut images = vec![Vec::new(); segments.len()];
    for (ends, sources) in edges.iter().zip(read::<Vec<Vec<Value>>>(&complex, "sources")) {
        assert!(!sources.is_empty(), "an edge has no source");
        sources.iter().for_each(|source| images[read::<usize>(source, "index")].push(ends.map(|end| points[end])));
    }
    for (&segment, image) in segments.iter().zip(&images) {
        let stray = image.iter().flatten().map(|&point| distance_to_segment(point, segment)).fold(0.0, f64::max);
        assert!(stray <= bound, "an edge is {stray:e} from its source, past {bound:e}");
        let is_reached = |end: &Point| image.iter().any(|&edge| distance_to_segment(*end, edge) <= bound);
        let may_vanish = distance(segment[0], segment[1]) <= 2.0 * bound;
        assert!(may_vanish && image.is_empty() || segment.iter().all(is_reached), "a segment lost an end");
    }
    let warns = read::<Vec<String>>(&complex, "warnings").iter().any(|warning| warning.contains("apart"));
    // Below this a distance cannot be measured.
    if !warns && tolerance > self::bound(rings, 0.0) {
        // An edge moves a little when the rounded vertices along it are left out.
        let gap = 0.9 * tolerance - (0.4 * tolerance).min(4.0 * self::bound(rings, 0.0));
        for ends in &edges {
            let is_near = |&vertex: &usize| {
                !ends.contains(&vertex) && distance_to_segment(points[vertex], ends.map(|end| points[end])) < gap
            };
            assert_eq!((0..points.len()).find(is_near), None, "a gap is open, and no warning says so");
        }
    }
    warns
}

fn union(query: &str, rings: &[Ring]) -> Value {
    let operands = rings.iter().enumerate().map(|(at, ring)| (format!("p{at}"), polygon(std::slice::from_ref(ring))));
    let body = json!({"operands": Value::Object(operands.collect()), "expressions": ["union"]});
    let model = ask(Route::Booleans, &format!("{FIELDS}&{query}"), &body)["results"][0]["model"].take();
    assert_valid(&model, Expect::Arrangement);
    model
}

fn check_area(rings: &[Ring], tolerance: f64, query: &str) {
    let area = measure(&union(&format!("tolerance={tolerance:e}&{query}"), rings));
    let perimeter = |rings: &[Ring]| sides(rings).iter().map(|&[a, b]| distance(a, b)).sum::<f64>();
    // Near copies have one boundary between them.
    let is_copy = |ring: &Ring| ring.iter().zip(&rings[0]).all(|(&a, &b)| distance(a, b) < 0.01);
    let perimeter = perimeter(if rings.iter().all(is_copy) { &rings[..1] } else { rings });
    let expected = area_where(rings, |inside| inside.contains(&true));
    assert!((area - expected).abs() <= (bound(rings, tolerance) + 1e-13) * perimeter, "area {area}, not {expected}");
}

#[test]
fn edges_stay_near_their_sources_and_areas_near_the_true_ones() {
    let check = |seed: u64| {
        let (rings, tolerance) = hard_case(seed);
        let query = ["output=both", "output=models", "output=models&simplify=true"][seed as usize / 4 % 3];
        let outcome = std::panic::catch_unwind(|| {
            check_area(&rings, tolerance, query);
            check_edges(&rings, tolerance)
        });
        usize::from(outcome.unwrap_or_else(|_| panic!("seed {seed}")))
    };
    let warned: usize = seeds(240).into_par_iter().map(check).sum();
    println!("{warned} of {} cases left something apart", seeds(240).end);
}

#[test]
fn a_short_edge_that_cannot_collapse_is_warned_of() {
    for seed in [17390, 92146, 102877, 518969] {
        let (rings, tolerance) = hard_case(seed);
        assert!(check_edges(&rings, tolerance), "seed {seed}");
    }
}

#[test]
fn rectangles_that_turn_ever_less_keep_their_area() {
    for (count, tolerance) in [(34, 2e-12), (34, 0.0), (40, 1e-3)] {
        let rings = fan(count, 1e-2, 0.5);
        check_area(&rings, tolerance, "");
        check_edges(&rings, tolerance);
    }
}

/// A line from one point to another, with a vertex about every `step` and none at its end.
fn dotted([a, b]: Segment, step: f64) -> Ring {
    let count = (distance(a, b) / step).round();
    (0..count as usize).map(|at| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * at as f64 / count)).collect()
}

#[test]
fn an_outline_finer_than_the_tolerance_is_thinned_and_keeps_its_corners() {
    let corners = vec![[0.0, 0.0], [6.25, 0.0], [6.25, 4.25], [0.0, 4.25]];
    let mut ring: Ring = sides(&[corners]).into_iter().flat_map(|side| dotted(side, 0.25)).collect();
    ring.rotate_left(3);
    let complex = ask(Route::Arrangements, "tolerance=0.3", &polygon(&[ring.clone()]));
    assert_close(measure(&complex), 6.25 * 4.25);
    assert_eq!(complex["warnings"], json!([]));
    let model = ask(Route::Models, "tolerance=0.3", &polygon(&[ring]));
    assert!((measure(&model) - 6.25 * 4.25).abs() < 0.2, "{}", measure(&model));
}

#[test]
fn thinning_does_not_widen_the_gap_between_two_fine_lines() {
    for step in [0.01, 0.03, 0.07, 0.09] {
        let corners = [[2.09, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0], [0.0, 0.0], [2.0, 0.0]];
        let mut line: Ring = corners.windows(2).flat_map(|ends| dotted([ends[0], ends[1]], step)).collect();
        line.push(corners[5]);
        let complex = ask(Route::Arrangements, "tolerance=0.1", &json!({"type": "LineString", "coordinates": line}));
        assert_close(measure(&complex), 16.0);
    }
}

#[test]
fn a_long_chain_of_points_is_thinned_in_any_dimension() {
    for dimension in 1..=5 {
        let point = |step: usize| (0..dimension).map(move |axis| if axis == 0 { 0.75 * step as f64 } else { 1.0 });
        let points: Vec<Vec<f64>> = (0..20).map(|step| point(step).collect()).collect();
        assert_eq!(ask(Route::Models, "tolerance=1", &json!({"V": points}))["counts"], json!([10]));
    }
}
