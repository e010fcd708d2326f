//! The bound on snapping in space, on near copies and on heaps of solids.

use super::*;
use crate::support::{ask_bytes, cuboid};
use larchain::Budget;
use nalgebra::{Rotation3, Vector3};
use std::f64::consts::TAU;

type Point = Vector3<f64>;

/// Of radius 1 and height 2, as triangles, and its volume.
fn prism(sides: usize) -> (Value, f64) {
    let corner = |at: usize| {
        let (sin, cos) = (TAU * (at % sides) as f64 / sides as f64).sin_cos();
        [cos, sin, if at < sides { -1.0 } else { 1.0 }]
    };
    let walls = (0..sides).map(|at| vec![at, (at + 1) % sides, sides + (at + 1) % sides, sides + at]);
    let faces: Vec<Vec<_>> = walls.chain([(0..sides).rev().collect(), (sides..2 * sides).collect()]).collect();
    let model = json!({"V": Vec::from_iter((0..2 * sides).map(corner)), "FV": faces});
    (triangulated(&model), sides as f64 * (TAU / sides as f64).sin())
}

fn turned_by(model: &Value, axis: [f64; 3], angle: f64) -> Value {
    let turn = Rotation3::new(Point::from(axis).normalize() * angle);
    moved(model, |point| (turn * Point::from(point)).into())
}

fn distance_to_triangle(point: Point, [a, b, c]: [Point; 3]) -> f64 {
    let (up, sides) = ((b - a).cross(&(c - a)).normalize(), [[a, b], [b, c], [c, a]]);
    if sides.iter().all(|[from, to]| (to - from).cross(&(point - from)).dot(&up) >= 0.0) {
        return (point - a).dot(&up).abs();
    }
    let to_side = |[from, to]: [Point; 2]| {
        let share = ((point - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
        (point - from - (to - from) * share).norm()
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// Each corner of each face must be within the bound of the triangles that the face lies on.
fn assert_near_sources(model: &Value, operands: &[Value], tolerance: f64) {
    let points = |model: &Value| Vec::from_iter(read::<Vec<[f64; 3]>>(model, "V").into_iter().map(Point::from));
    let triangles = |operand: &Value| {
        let points = points(operand);
        Vec::from_iter(read::<Vec<[usize; 3]>>(operand, "FV").into_iter().map(|face| face.map(|at| points[at])))
    };
    let (input, points): (Vec<_>, _) = (operands.iter().map(triangles).collect(), points(model));
    let bound = 4.0 * tolerance.max(64.0 * f64::EPSILON);
    for (face, sources) in read::<Vec<Vec<usize>>>(model, "FV").iter().zip(read::<Vec<Vec<Value>>>(model, "sources")) {
        assert!(!sources.is_empty(), "a face has no source");
        let triangle = |source: &Value| {
            input[read::<String>(source, "operand")[1..].parse::<usize>().unwrap()][read::<usize>(source, "index")]
        };
        for &vertex in face {
            let distances = sources.iter().map(|source| distance_to_triangle(points[vertex], triangle(source)));
            let stray = distances.fold(0.0, f64::max);
            assert!(stray <= bound, "a vertex is {:.2} times the bound from a source", stray / bound);
        }
    }
}

#[test]
fn a_near_copy_at_any_angle_unites_into_one_plain_solid() {
    for_seeds(24, unite_near_copies);
}

#[test]
fn a_crossing_welded_past_the_end_of_its_edge_counts_against_the_bound() {
    for seed in [12087, 22364] {
        unite_near_copies(&mut Random::new(seed));
    }
}

fn unite_near_copies(random: &mut Random) {
    let ((solid, volume), angle) = (prism(3 + random.below(14)), 10f64.powf(random.between(-14.0, -5.0)));
    let axis = if random.below(2) == 0 { [0.0, 0.0, 1.0] } else { random.point().map(|x| x - 0.5) };
    let operands = [turned_by(&solid, axis, angle), solid];
    let answer =
        ask(Route::Booleans, &format!("{FIELDS},betti,sources&output=models"), &boolean(&operands, &["union"]));
    let model = &answer["results"][0]["model"];
    assert_valid(model, Expect::Arrangement);
    assert_eq!((counts(model)[3], &model["betti"]), (1, &json!([1, 0, 0, 0])));
    assert!((measure(model) - volume).abs() <= 20.0 * (angle + 4e-12), "{} for {volume}", measure(model));
    assert_near_sources(model, &operands, read(model, "tolerance"));
}

#[test]
fn faces_stay_near_their_sources_at_a_tolerance_as_large_as_the_features() {
    for_seeds(16, |random| {
        let ((solid, volume), angle) = (prism(3 + random.below(4)), 10f64.powf(random.between(-9.0, -2.0)));
        let copies = 2 + random.below(5);
        let operands: Vec<_> = (0..copies).map(|_| turned_by(&solid, random.point().map(|x| x - 0.5), angle)).collect();
        let tolerance = angle * 10f64.powf(random.between(-1.5, 0.5));
        let query = format!("{FIELDS},sources&output=models&tolerance={tolerance:e}");
        let model = &ask(Route::Booleans, &query, &boolean(&operands, &["union"]))["results"][0]["model"];
        assert_valid(model, Expect::Arrangement);
        assert!((measure(model) - volume).abs() <= 20.0 * (2.0 * angle + 4.0 * tolerance));
        assert_near_sources(model, &operands, tolerance);
    });
}

#[test]
fn a_heap_of_cubes_is_united_without_its_arrangement() {
    let cube = triangulated(&cuboid([-0.5; 3], [0.5; 3]));
    let cubes: Vec<_> = (0..32).map(|at| turned_by(&cube, [0.0, 0.0, 1.0], TAU / 4.0 * f64::from(at) / 32.0)).collect();
    let body = boolean(&turned(&mut Random::new(1), &cubes), &["union"]).to_string();
    let answer =
        |query: &str| ask_bytes(Route::Booleans, query, body.as_bytes(), &Budget::default().with_max_cells(6000));
    assert!(answer("simplify=true").is_err(), "the whole arrangement fits too");
    let answer: Value = serde_json::from_slice(&answer("simplify=true&output=models").unwrap()).unwrap();
    // A star of 128 points. Its inner corners are where two sides, half a unit from the middle, meet.
    let half_step = TAU / 256.0;
    let inner = 0.5 / (TAU / 8.0 - half_step).cos();
    assert_close(measure(&answer["results"][0]), 128.0 * 0.5f64.sqrt() * inner * half_step.sin());
    assert_eq!(counts(&answer["results"][0]["model"]), [512, 768, 258, 1]);
}

/// The union of solids that all hold the origin must be a ball, with the volume that their whole arrangement gives.
fn assert_heap_is_united(solids: &[Value]) {
    let body = boolean(solids, &["union"]);
    let answer = ask(Route::Booleans, &format!("{FIELDS},betti&output=models&simplify=true"), &body);
    let model = &answer["results"][0]["model"];
    assert_valid(model, Expect::Arrangement);
    assert_eq!(model["betti"], json!([1, 0, 0, 0]));
    assert_close(measure(model), measure(&ask(Route::Booleans, "fields=", &body)["results"][0]));
}

#[test]
fn cubes_turned_about_their_centre_are_united() {
    let cube = triangulated(&cuboid([-0.5; 3], [0.5; 3]));
    let mut random = Random::new(3);
    let cubes = (0..12).map(|_| turned_by(&cube, random.point().map(|x| x - 0.5), random.between(0.3, 1.2)));
    assert_heap_is_united(&Vec::from_iter(cubes));
}

#[test]
fn slabs_whose_edges_meet_in_points_are_united() {
    // The slab is its own mirror image, so the edges of any two copies meet in a plane through the axis.
    let slab = turned_by(&triangulated(&cuboid([-4.0, -1.0, -3.0], [4.0, 1.0, 20.0])), [1.0, 0.0, 0.0], 0.5);
    let slabs = (0..7).map(|at| turned_by(&slab, [0.0, 0.0, 1.0], TAU * f64::from(at) / 7.0));
    assert_heap_is_united(&Vec::from_iter(slabs));
}
