//! `repair=true`, on boxes of unit squares and on balls from which faces were taken.

use crate::support::{Random, ask, assert_close, cuboid, measure, read, seeds, try_ask};
use larchain::{Code, Route};
use serde_json::{Value, json};
use std::array::from_fn;

type Point = [f64; 3];
type Face = Vec<Point>;

/// The surface of the cube from `-half` to `half`, as triangles on unit squares.
fn cube(half: i32) -> Vec<Face> {
    let mut triangles = Vec::new();
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
        for (u, v) in (-half..half).flat_map(|u| (-half..half).map(move |v| (u, v))) {
            let corner = |[du, dv]: [i32; 2]| -> Point {
                from_fn(|at| f64::from([sign * half, sign * (u + du), v + dv][(at + 3 - axis) % 3]))
            };
            triangles.push([[0, 0], [1, 0], [1, 1]].map(corner).to_vec());
            triangles.push([[0, 0], [1, 1], [0, 1]].map(corner).to_vec());
        }
    }
    triangles
}

fn ball(half: i32) -> Vec<Face> {
    let on_sphere = |point: &Point| point.map(|x| x / point.iter().map(|x| x * x).sum::<f64>().sqrt());
    cube(half).iter().map(|face| face.iter().map(on_sphere).collect()).collect()
}

fn centre(face: &Face) -> Point {
    from_fn(|axis| face.iter().map(|point| point[axis]).sum::<f64>() / face.len() as f64)
}

fn without(mut faces: Vec<Face>, is_gone: impl Fn(Point) -> bool) -> Vec<Face> {
    faces.retain(|face| !is_gone(centre(face)));
    faces
}

/// Each face has vertices of its own, as in STL.
fn soup(faces: &[Face]) -> Value {
    let mut numbers = 0..;
    let lists: Vec<Vec<_>> = faces.iter().map(|face| numbers.by_ref().take(face.len()).collect()).collect();
    json!({"V": faces.concat(), "FV": lists})
}

fn solid(query: &str, model: &Value) -> Value {
    let body = json!({"operands": {"a": model}, "expressions": ["a"]});
    ask(Route::Booleans, &format!("output=models&{query}"), &body)["results"][0]["model"].take()
}

/// Asserts that one solid comes of closing so many holes, with no other warning, and returns its volume.
#[track_caller]
fn repaired(model: &Value, holes: &str) -> f64 {
    let solid = solid("repair=true", model);
    let warnings: Vec<String> = read(&solid, "warnings");
    assert!(matches!(&warnings[..], [only] if only.contains(&format!("closed {holes}"))), "{warnings:?}");
    assert_eq!(solid["counts"][3], 1);
    measure(&solid)
}

#[test]
fn flat_holes_of_any_shape_are_closed_exactly() {
    for seed in seeds(16) {
        let (random, mut faces) = (&mut Random::new(seed), cube(4));
        // So many go that holes touch at vertices and hold islands. The edges of the cube stay.
        let is_inner = |face: &Face| centre(face).iter().filter(|x| x.abs() > 3.0).count() == 1;
        faces.retain(|face| !is_inner(face) || random.below(5) > 1);
        let solid = solid("repair=true", &random.rotation::<3>().turn(&soup(&faces)));
        assert_close(measure(&solid), 512.0);
        assert_eq!(solid["counts"][3], 1, "seed {seed}");
    }
}

#[test]
fn a_ball_with_many_holes_and_flipped_triangles_keeps_its_volume() {
    let whole = measure(&solid("", &soup(&ball(4))));
    for seed in seeds(12) {
        let (random, mut faces) = (&mut Random::new(seed), ball(4));
        faces.retain(|_| random.below(8) > 0);
        for _ in 0..seed % 3 * 4 {
            let flipped = random.below(faces.len());
            faces[flipped].reverse();
        }
        random.shuffle(&mut faces);
        let volume = measure(&solid("repair=true", &soup(&faces)));
        assert!((volume / whole - 1.0).abs() < 0.005, "seed {seed}: {volume} for {whole}");
    }
}

#[test]
fn long_holes_bands_and_islands_are_one_hole_each() {
    let whole = measure(&solid("", &soup(&ball(8))));
    let holes: [fn(Point) -> bool; 3] =
        [|[x, _, z]| z.abs() < 0.1 && x < 0.8, |[_, _, z]| z.abs() < 0.1, |[_, _, z]| (0.8..0.93).contains(&z)];
    for is_gone in holes {
        let volume = repaired(&soup(&without(ball(8), is_gone)), "1 hole ");
        assert!((volume / whole - 1.0).abs() < 0.01, "{volume} for {whole}");
    }
    let moat = without(cube(4), |[x, y, z]| z == 4.0 && (1.0..3.0).contains(&x.abs().max(y.abs())));
    assert_close(repaired(&soup(&moat), "1 hole of area 32.0 "), 512.0);
    let over_an_edge = without(cube(4), |[x, y, z]| x > 2.0 && z > 2.0 && y.abs() < 2.0);
    assert!((504.0..=512.0).contains(&repaired(&soup(&over_an_edge), "1 hole ")));
}

#[test]
fn a_part_that_a_crack_has_cut_loose_is_joined_again() {
    for shift in [0.99, 1.01] {
        let mut faces = cube(4);
        for face in faces.iter_mut().filter(|face| centre(face)[0] > 0.0 && centre(face)[2] > 0.0) {
            face.iter_mut().for_each(|point| *point = point.map(|x| x * shift));
        }
        let volume = measure(&solid("repair=true", &soup(&faces)));
        assert!((volume / 512.0 - 1.0).abs() < 0.02, "{volume}");
    }
}

#[test]
fn a_finer_part_whose_rim_overlaps_between_shared_vertices_is_no_sheet() {
    let mut faces = without(cube(2), |[_, _, z]| z == 2.0);
    // The lid has a vertex beyond the middle of each edge of the rim.
    let place = |side: usize, step: usize| {
        let (along, out) = (step as f64 / 2.0 - 2.0, 2.0 + 0.01 * (step % 2) as f64);
        [[along, -out, 2.0], [out, along, 2.0], [-along, out, 2.0], [-out, -along, 2.0]][side]
    };
    faces.push((0..32).map(|corner| place(corner / 8, corner % 8)).collect());
    assert_close(measure(&solid("repair=true", &soup(&faces))), 64.0);
    assert!(ask(Route::Models, "repair=true", &soup(&faces))["warnings"][0].as_str().unwrap().contains("16 holes"));
}

#[test]
fn cracks_and_t_junctions_within_the_tolerance_are_no_holes() {
    let mut faces = without(cube(2), |[_, _, z]| z == 2.0);
    faces.push([[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [-2.0, 2.0]].map(|[x, y]| [x, y, 2.0001]).to_vec());
    assert_eq!(solid("repair=true&tolerance=0.001", &soup(&faces))["warnings"], json!([]));
    faces.remove(10);
    let warnings = solid("repair=true&tolerance=0.001", &soup(&faces))["warnings"].to_string();
    assert!(warnings.contains("closed 1 hole of area 0.5 "), "{warnings}");
}

#[test]
fn what_is_far_from_closed_stays_open() {
    let half_ball = without(ball(4), |[_, _, z]| z < 0.0);
    let patch = without(cube(2), |[x, y, z]| z < 2.0 || x.abs().max(y.abs()) < 1.0);
    let short_tube = without(cube(4), |[_, _, z]| !(0.0..1.0).contains(&z));
    for faces in [half_ball, patch, short_tube] {
        let body = json!({"operands": {"a": soup(&faces)}, "expressions": ["a"]});
        assert_eq!(try_ask(Route::Booleans, "repair=true", &body).unwrap_err().code(), Code::OpenBoundary);
        let model = ask(Route::Models, "repair=true", &soup(&faces));
        assert_eq!(model["counts"][2], faces.len());
        assert!(model["warnings"][0].as_str().unwrap().contains("left open"));
    }
}

#[test]
fn members_are_repaired_together() {
    let faces = without(cube(2), |[x, y, z]| z == 2.0 && x.abs().max(y.abs()) < 1.0);
    let halves = [-1.0, 1.0].map(|side| soup(&without(faces.clone(), |[x, _, _]| x * side < 0.0)));
    assert_close(repaired(&json!({"struct": halves}), "1 hole of area 4.0 "), 64.0);
}

#[test]
fn every_route_repairs_and_new_faces_have_no_sources() {
    let mut open = cuboid([0.0; 3], [1.0; 3]);
    open["FV"].as_array_mut().unwrap().pop();
    let error = try_ask(Route::Booleans, "", &json!({"operands": {"a": open}, "expressions": ["a"]})).unwrap_err();
    assert!(error.detail().contains("`repair=true`"), "{error}");
    assert!(ask(Route::Arrangements, "", &open)["warnings"][0].as_str().unwrap().contains("`repair=true`"));

    for route in [Route::Arrangements, Route::Models, Route::Triangulations] {
        let answer = ask(route, "repair=true&fields=sources", &open);
        let sources: Vec<Vec<Value>> = read(&answer, "sources");
        assert_eq!(sources.iter().filter(|list| list.is_empty()).count(), 2, "{route:?}");
        assert!(answer["warnings"][0].as_str().unwrap().contains("closed 1 hole of area 1.0 at ["));
    }
    let located = ask(Route::Locations, "repair=true", &json!({"model": open, "points": [[0.25, 0.5, 1]]}));
    assert_eq!(located["locations"][0]["dimension"], 2);
    let chain = json!({"model": open, "dimension": 2, "cells": [0, 1, 2, 3, 4, 5, 6], "apply": ["boundary"]});
    assert_eq!(ask(Route::Chains, "repair=true", &chain)["cells"], json!([]));
}
