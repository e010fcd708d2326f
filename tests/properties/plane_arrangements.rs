//! Arrangements of segments: valid as written, at any tolerance and however degenerate.

use crate::support::{Expect, FIELDS, Random, ask, assert_close, assert_valid, measure, read, seeds};
use larchain::Route;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

type Point = [f64; 2];
type Segment = [Point; 2];

#[track_caller]
fn arrange(query: &str, model: &Value) -> Value {
    let complex = ask(Route::Arrangements, &format!("{FIELDS},components,sources&{query}"), model);
    assert_valid(&complex, Expect::Arrangement);
    let [vertices, edges, faces] = counts(&complex);
    assert_eq!(vertices + faces, edges + read::<Vec<Value>>(&complex, "components").len(), "Euler's formula");
    for ring in read::<Vec<Vec<Vec<usize>>>>(&complex, "loops").concat() {
        assert_eq!(ring.iter().collect::<BTreeSet<_>>().len(), ring.len(), "a loop touches itself");
    }
    complex
}

fn loose(segments: &[Segment]) -> Value {
    json!({ "segments": segments })
}

fn counts(complex: &Value) -> [usize; 3] {
    read(complex, "counts")
}

fn ring(corners: &[Point]) -> Vec<Segment> {
    (0..corners.len()).map(|at| [corners[at], corners[(at + 1) % corners.len()]]).collect()
}

fn square(low: f64, high: f64) -> Vec<Segment> {
    ring(&[[low, low], [high, low], [high, high], [low, high]])
}

fn lattice_lines(random: &mut Random) -> Vec<Segment> {
    (0..5 + random.below(30)).map(|_| [random.lattice_point(6), random.lattice_point(6)]).collect()
}

fn on_circle(step: usize, steps: usize) -> Point {
    let (sin, cos) = (TAU * step as f64 / steps as f64).sin_cos();
    [cos, sin]
}

#[track_caller]
fn assert_posted_again_is_the_same(query: &str, complex: &Value) {
    let again = arrange(query, &json!({"V": complex["V"], "EV": complex["EV"]}));
    assert_eq!(counts(&again), counts(complex));
    assert_close(measure(&again), measure(complex));
}

#[test]
fn lattice_lines_give_the_same_cells_exactly_tolerantly_and_turned() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let lines = loose(&lattice_lines(&mut random));
        let exact = arrange("tolerance=0&dangling=keep", &lines);
        for other in [lines.clone(), random.rotation::<2>().turn(&lines)] {
            let other = arrange("dangling=keep", &other);
            assert_eq!(counts(&other), counts(&exact), "seed {seed}");
            assert_close(measure(&other), measure(&exact));
        }
        assert_posted_again_is_the_same("tolerance=0&dangling=keep", &exact);
    }
}

#[test]
fn turned_lattice_lines_are_valid_with_no_tolerance() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let lines = loose(&[lattice_lines(&mut random), square(-1.0, 7.0)].concat());
        let complex = arrange("tolerance=0", &random.rotation::<2>().turn(&lines));
        assert_close(measure(&complex), 64.0);
        assert_posted_again_is_the_same("tolerance=0", &complex);
    }
}

#[test]
fn bundles_of_lines_a_few_last_places_apart_are_valid() {
    for seed in seeds(24) {
        let mut random = Random::new(seed);
        let spread = [2e-16, 1e-15, 1e-14, 1e-12, 1e-11, 1e-9][seed as usize % 6];
        let mut segments = square(-0.5, 1.5);
        for _ in 0..4 {
            let line: Segment = [random.point(), random.point()];
            segments.extend((0..6).map(|_| line.map(|end| end.map(|x| x + spread * random.between(-1.0, 1.0)))));
        }
        for query in ["tolerance=0", "dangling=keep"] {
            let complex = arrange(query, &loose(&segments));
            assert_close(measure(&complex), 4.0);
            let warnings = complex["warnings"].as_array().unwrap();
            assert!(warnings.iter().all(|text| text.to_string().contains("bound no cell")), "seed {seed}");
            assert_posted_again_is_the_same(query, &complex);
        }
        assert_close(measure(&arrange("tolerance=0&simplify=true", &loose(&segments))), 4.0);
    }
}

#[test]
fn a_large_tolerance_leaves_no_vertex_near_an_edge_without_a_warning() {
    for seed in seeds(30) {
        let mut random = Random::new(seed);
        let tolerance = [1e-4, 1e-3, 0.01, 0.03, 0.1][seed as usize % 5];
        let segments: Vec<Segment> = (0..10 + random.below(30)).map(|_| [random.point(), random.point()]).collect();
        let query = format!("tolerance={tolerance}&dangling=keep");
        let complex = arrange(&query, &loose(&segments));
        assert_eq!(counts(&arrange(&format!("{query}&simplify=true"), &loose(&segments)))[2], counts(&complex)[2]);
        if complex["warnings"].to_string().contains("stay apart") {
            assert!(tolerance >= 0.01, "seed {seed}");
            continue;
        }
        let (points, edges): (Vec<Point>, Vec<[usize; 2]>) = (read(&complex, "V"), read(&complex, "EV"));
        for ends in edges {
            let [[x0, y0], [x1, y1]] = ends.map(|end| points[end]);
            for (_, [x, y]) in points.iter().enumerate().filter(|(vertex, _)| !ends.contains(vertex)) {
                let (dx, dy) = (x1 - x0, y1 - y0);
                let share = (((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
                assert!((x - x0 - share * dx).hypot(y - y0 - share * dy) > 0.999 * tolerance, "seed {seed}");
            }
        }
        assert_posted_again_is_the_same(&query, &complex);
    }
}

#[test]
fn walls_that_miss_their_corners_still_make_their_rooms() {
    for seed in seeds(10) {
        let mut random = Random::new(seed);
        let walls = (0..5).flat_map(|at| {
            [[[f64::from(at), 0.0], [f64::from(at), 4.0]], [[0.0, f64::from(at)], [4.0, f64::from(at)]]]
        });
        let sloppy: Vec<Segment> =
            walls.map(|wall| wall.map(|end| end.map(|x| x + random.between(-0.003, 0.003)))).collect();
        let plan = random.rotation::<2>().turn(&loose(&sloppy));
        assert_eq!(counts(&arrange("tolerance=0.02&dangling=keep", &plan)), [25, 40, 16], "seed {seed}");
    }
}

#[test]
fn a_wall_that_stops_short_moves_and_the_wall_that_it_meets_stays_straight() {
    let plan = loose(&[square(0.0, 4.0), vec![[[1.0, 0.004], [1.0, 4.003]]]].concat());
    let mut measures: Vec<f64> = read(&arrange("tolerance=0.01", &plan), "measures");
    measures.sort_by(f64::total_cmp);
    assert_eq!(measures, [4.0, 12.0]);
}

#[test]
fn with_no_tolerance_a_sliver_one_last_place_wide_is_kept() {
    let walls = [0.5, 0.5f64.next_up()].map(|x| [[x, -1.0], [x, 2.0]]);
    assert_eq!(counts(&arrange("tolerance=0", &loose(&[square(0.0, 1.0), walls.to_vec()].concat()))), [8, 10, 3]);
}

#[test]
fn a_hole_that_touches_its_outline_is_a_loop_of_its_own() {
    let plan = loose(&[square(0.0, 4.0), ring(&[[0.0, 0.0], [2.0, 1.0], [1.0, 2.0]])].concat());
    let faces: Vec<Vec<Vec<usize>>> = read(&arrange("", &plan), "loops");
    let sizes: BTreeSet<Vec<usize>> = faces.iter().map(|loops| loops.iter().map(Vec::len).collect()).collect();
    assert_eq!(sizes, BTreeSet::from([vec![3], vec![4, 3]]));
}

#[test]
fn a_dangling_edge_is_kept_in_the_face_that_holds_it() {
    let plan =
        loose(&[square(0.0, 9.0), square(1.0, 5.0), vec![[[2.0, 2.0], [3.0, 3.0]], [[6.0, 3.0], [7.0, 3.0]]]].concat());
    let mut sizes: Vec<_> =
        read::<Vec<Vec<usize>>>(&arrange("dangling=keep", &plan), "FE").iter().map(Vec::len).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [5, 9]);
}

#[test]
fn every_edge_names_the_segments_that_it_lies_on() {
    for seed in seeds(10) {
        let segments = lattice_lines(&mut Random::new(seed));
        let complex = arrange("dangling=keep", &loose(&segments));
        let (points, edges): (Vec<Point>, Vec<[usize; 2]>) = (read(&complex, "V"), read(&complex, "EV"));
        let distance = |p: Point, q: Point| (p[0] - q[0]).hypot(p[1] - q[1]);
        let holds =
            |[a, b]: Segment, end: usize| distance(a, points[end]) + distance(points[end], b) < distance(a, b) + 1e-12;
        for (ends, sources) in edges.iter().zip(read::<Vec<Vec<Value>>>(&complex, "sources")) {
            let expected: Vec<_> =
                (0..segments.len()).filter(|&at| ends.iter().all(|&end| holds(segments[at], end))).collect();
            assert_eq!(sources.iter().map(|source| read::<usize>(source, "index")).collect::<Vec<_>>(), expected);
        }
    }
}

#[test]
fn shapes_whose_boxes_all_overlap_are_cut_in_full() {
    const COUNT: usize = 600;
    let rim = ring(&(0..COUNT).map(|step| on_circle(step, COUNT)).collect::<Vec<_>>());
    let spokes = (0..COUNT).map(|step| [[0.0; 2], on_circle(step, COUNT)]).collect();
    let diameters = (0..COUNT / 2).map(|step| [on_circle(step, COUNT), on_circle(step + COUNT / 2, COUNT)]).collect();
    let diagonals = (0..COUNT).map(|step| step as f64 / COUNT as f64).map(|x| [[x, -1.0], [x + 9.0, 9.0]]).collect();
    let rails = [0.0, 4.0, 8.0].map(|y| [[0.0, y], [11.0, y]]).to_vec();
    let nested: Vec<_> = (1..=COUNT).flat_map(|size| square(-(size as f64), size as f64)).collect();
    for (segments, expected) in [
        ([rim.clone(), spokes].concat(), [COUNT + 1, 2 * COUNT, COUNT]),
        ([rim, diameters].concat(), [COUNT + 1, 2 * COUNT, COUNT]),
        ([diagonals, rails].concat(), [3 * COUNT, 5 * COUNT - 3, 2 * COUNT - 2]),
        (nested, [4 * COUNT, 4 * COUNT, COUNT]),
    ] {
        for seed in seeds(2) {
            let turned = Random::new(seed).rotation::<2>().turn(&loose(&segments));
            assert_eq!(counts(&ask(Route::Arrangements, "fields=V", &turned)), expected);
        }
    }
}

#[test]
fn the_search_misses_no_crossing_among_segments_of_mixed_lengths() {
    for seed in seeds(3) {
        let mut random = Random::new(seed);
        let mut segment = |index: usize| {
            let start: Point = if index % 5 == 1 { [0.4, 0.6] } else { random.point() };
            let step = match index % 5 {
                0 if start[0] < 0.2 => [0.9, 0.8],
                1 => [random.between(-0.02, 0.02), random.between(-0.02, 0.02)],
                _ => [random.between(-0.04, 0.04), random.between(-0.04, 0.04)],
            };
            [start, [start[0] + step[0], start[1] + step[1]]]
        };
        let segments: Vec<Segment> = (0..5000).map(&mut segment).collect();
        let side = |[a, b]: Segment, p: Point| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
        let parts = |line: Segment, [p, q]: Segment| side(line, p) * side(line, q) < 0.0;
        let crossed = |at: usize| {
            segments[..at].iter().filter(|&&other| parts(segments[at], other) && parts(other, segments[at])).count()
        };
        let crossings: usize = (0..segments.len()).map(crossed).sum();
        let complex = ask(Route::Arrangements, "fields=V&dangling=keep&tolerance=0", &loose(&segments));
        assert_eq!(counts(&complex)[1], segments.len() + 2 * crossings, "seed {seed}");
    }
}
