//! Each primitive against a closed form.

use crate::support::*;
use larchain::Route;
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

fn built(model: Value) -> Value {
    let answer = ask(Route::Models, &format!("{FIELDS},betti,bounds,centroids"), &model);
    assert_valid(&answer, Expect::Model);
    answer
}

#[track_caller]
fn check(model: Value, counts: &[usize], betti: &[usize], size: f64) {
    let answer = built(model);
    assert_eq!(read::<Vec<usize>>(&answer, "counts"), counts);
    assert_eq!(read::<Vec<usize>>(&answer, "betti"), betti);
    assert_close(measure(&answer), size);
}

/// The length of `steps` chords over an arc of the unit circle.
fn chords(angle: f64, steps: f64) -> f64 {
    2.0 * steps * (angle / steps / 2.0).sin()
}

/// The area between those chords and the centre.
fn sector(angle: f64, steps: f64) -> f64 {
    steps * (angle / steps).sin() / 2.0
}

/// The area of the bands that a profile of `(radius, z)` sweeps in a full turn.
fn swept_area(profile: &[[f64; 2]], steps: f64) -> f64 {
    let band = |ends: &[[f64; 2]]| {
        let slant = ((ends[1][0] - ends[0][0]) * (PI / steps).cos()).hypot(ends[1][1] - ends[0][1]);
        chords(TAU, steps) * (ends[0][0] + ends[1][0]) / 2.0 * slant
    };
    profile.windows(2).map(band).sum()
}

/// The volume of the frustums between a profile and the axis.
fn swept_volume(profile: &[[f64; 2]], angle: f64, steps: f64) -> f64 {
    let frustum = |ends: &[[f64; 2]]| {
        let [[r, low], [s, high]] = [ends[0], ends[1]];
        sector(angle, steps) * (r * r + r * s + s * s) / 3.0 * (high - low)
    };
    profile.windows(2).map(frustum).sum::<f64>().abs()
}

/// An arc about `(major, 0)`, centred on the outward direction.
fn arc(major: f64, minor: f64, angle: f64, steps: u32) -> Vec<[f64; 2]> {
    let point = |step| (angle * (f64::from(step) / f64::from(steps) - 0.5)).sin_cos();
    (0..=steps).map(point).map(|(sin, cos)| [major + minor * cos, minor * sin]).collect()
}

#[test]
fn grids_have_all_their_skeletons_in_any_dimension() {
    check(json!({"primitive": "cuboids", "shape": [4], "size": [2]}), &[5, 4], &[1, 0], 2.0);
    check(json!({"primitive": "cuboids", "shape": [3, 2]}), &[12, 17, 6], &[1, 0, 0], 6.0);
    check(json!({"primitive": "simplices", "shape": [3, 2], "size": [1, 5]}), &[12, 23, 12], &[1, 0, 0], 5.0);
    check(json!({"primitive": "simplices", "shape": [1, 1, 1]}), &[8, 19, 18, 6], &[1, 0, 0, 0], 1.0);
    check(
        json!({"primitive": "cuboids", "shape": [1, 1, 1, 1, 1], "size": [1, 2, 3, 4, 5]}),
        &[32, 80, 80, 40, 10, 1],
        &[1, 0, 0, 0, 0, 0],
        120.0,
    );
    check(json!({"primitive": "simplices", "shape": [1, 1, 1, 1]}), &[16, 65, 110, 84, 24], &[1, 0, 0, 0, 0], 1.0);
}

#[test]
fn a_box_has_exactly_its_corners_and_its_centre() {
    let answer = built(json!({"primitive": "box", "min": [-0.1, 0.2, 0.3, 1], "max": [0.7, 0.9, 1.1, 3]}));
    assert_eq!(read::<[[f64; 4]; 2]>(&answer, "bounds"), [[-0.1, 0.2, 0.3, 1.0], [0.7, 0.9, 1.1, 3.0]]);
    assert_close(measure(&answer), 0.8 * 0.7 * 0.8 * 2.0);
    let centroids: Vec<[f64; 4]> = read(&answer, "centroids");
    centroids[0].into_iter().zip([0.3, 0.55, 0.7, 2.0]).for_each(|(got, expected)| assert_close(got, expected));
}

#[test]
fn curves_have_the_length_of_their_chords() {
    check(json!({"primitive": "circle", "radius": 2}), &[36, 36], &[1, 1], 2.0 * chords(TAU, 36.0));
    check(json!({"primitive": "circle", "angle": 1, "shape": 5}), &[6, 5], &[1, 0], chords(1.0, 5.0));
    check(
        json!({"primitive": "helix", "radius": 2, "pitch": 3, "turns": 1.5}),
        &[55, 54],
        &[1, 0],
        (2.0 * chords(3.0 * PI, 54.0)).hypot(4.5),
    );
}

#[test]
fn disks_and_rings_have_the_area_of_their_polygons() {
    check(
        json!({"primitive": "disk", "radius": 2, "shape": [8, 2]}),
        &[17, 32, 16],
        &[1, 0, 0],
        4.0 * sector(TAU, 8.0),
    );
    check(
        json!({"primitive": "disk", "shape": [8, 2], "cells": "simplices"}),
        &[17, 40, 24],
        &[1, 0, 0],
        sector(TAU, 8.0),
    );
    check(json!({"primitive": "ring", "inner": 1, "outer": 3}), &[72, 108, 36], &[1, 1, 0], 8.0 * sector(TAU, 36.0));
    check(
        json!({"primitive": "ring", "inner": 1, "outer": 3, "angle": 2, "shape": [4]}),
        &[10, 13, 4],
        &[1, 0, 0],
        8.0 * sector(2.0, 4.0),
    );
}

#[test]
fn helicoids_come_near_their_smooth_measures() {
    let surface = built(json!({"primitive": "helicoid", "inner": 0.5, "outer": 1, "pitch": TAU, "shape": [400, 8]}));
    let integral = |r: f64| (r * r.hypot(1.0) + r.asinh()) / 2.0;
    assert!((measure(&surface) / (TAU * (integral(1.0) - integral(0.5))) - 1.0).abs() < 1e-3);
    let solid = built(json!({"primitive": "solid_helicoid", "inner": 0.5, "outer": 1, "turns": 2, "thickness": 0.2}));
    assert_eq!(solid["counts"], json!([292, 580, 361, 72]));
    assert_close(measure(&solid), 0.75 * sector(2.0 * TAU, 72.0) * 0.2);
}

#[test]
fn cylinders_are_prisms() {
    check(json!({"primitive": "cylinder", "radius": 2, "height": 3, "shape": [6, 2]}), &[18, 30, 12], &[1, 1, 0], 36.0);
    check(
        json!({"primitive": "rod", "radius": 2, "height": 3}),
        &[72, 108, 38, 1],
        &[1, 0, 0, 0],
        12.0 * sector(TAU, 36.0),
    );
    check(json!({"primitive": "rod", "angle": 5, "shape": [4, 2]}), &[17, 27, 12, 1], &[1, 0, 0, 0], sector(5.0, 4.0));
    let tube = json!({"primitive": "hollow_cylinder", "inner": 1, "outer": 2, "height": 2});
    check(tube, &[144, 288, 180, 36], &[1, 1, 0, 0], 6.0 * sector(TAU, 36.0));
}

#[test]
fn spheres_are_stacks_of_frustums() {
    let meridian = arc(0.0, 2.0, PI, 18);
    let volume = swept_volume(&meridian, TAU, 36.0);
    check(json!({"primitive": "sphere", "radius": 2}), &[614, 1836, 1224], &[1, 0, 1], swept_area(&meridian, 36.0));
    check(json!({"primitive": "ball", "radius": 2}), &[614, 1836, 1224, 1], &[1, 0, 0, 0], volume);
    check(
        json!({"primitive": "hollow_sphere", "inner": 1, "outer": 2}),
        &[1228, 3134, 2556, 648],
        &[1, 0, 1, 0],
        volume * 7.0 / 8.0,
    );
    let slice = json!({"primitive": "ball", "angles": [1, 2], "shape": [2, 3], "cells": "cuboids"});
    check(slice, &[14, 22, 10, 1], &[1, 0, 0, 0], swept_volume(&arc(0.0, 1.0, 1.0, 2), 2.0, 3.0));
}

#[test]
fn tori_are_their_swept_profiles() {
    let (circle, half) = (arc(3.0, 1.0, TAU, 24), arc(3.0, 1.0, PI, 24));
    check(
        json!({"primitive": "toroidal", "minor": 1, "major": 3}),
        &[864, 1728, 864],
        &[1, 2, 1],
        swept_area(&circle, 36.0),
    );
    check(
        json!({"primitive": "torus", "minor": 1, "major": 3}),
        &[900, 2628, 2592, 864],
        &[1, 1, 0, 0],
        swept_volume(&circle, TAU, 36.0),
    );
    check(
        json!({"primitive": "crown", "minor": 1, "major": 3}),
        &[900, 1764, 864],
        &[1, 1, 0],
        swept_area(&half, 36.0),
    );
    check(
        json!({"primitive": "pizza", "minor": 1, "major": 3}),
        &[900, 1764, 866, 1],
        &[1, 0, 0, 0],
        swept_volume(&half, TAU, 36.0),
    );
}

#[test]
fn closed_surfaces_face_outwards() {
    for name in ["sphere", "ball", "toroidal", "rod", "pizza"] {
        let answer = built(json!({"struct": [{"scale": [-1, 1, 1]}, {"primitive": name}]}));
        let (points, faces): (Vec<[f64; 3]>, Vec<Vec<usize>>) = (read(&answer, "V"), read(&answer, "FV"));
        let flux = |face: &Vec<usize>| {
            let triangles = face[1..].windows(2).map(|pair| [face[0], pair[0], pair[1]].map(|vertex| points[vertex]));
            triangles
                .map(|[a, b, c]| (a[2] + b[2] + c[2]) * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])))
                .sum::<f64>()
        };
        assert!(faces.iter().map(flux).sum::<f64>() / 6.0 > 3.0, "{name}");
    }
}

#[test]
fn random_pieces_follow_their_seed_and_their_scale() {
    for (name, counts, power) in [
        ("random_segments", json!([40, 20]), 1),
        ("random_triangles", json!([60, 60, 20]), 2),
        ("random_quads", json!([80, 80, 20]), 2),
    ] {
        let drawn =
            |seed: u32, scale: f64| built(json!({"primitive": name, "count": 20, "scale": scale, "seed": seed}));
        assert_eq!(drawn(1, 0.2)["counts"], counts);
        assert_eq!(drawn(1, 0.2), drawn(1, 0.2));
        assert_ne!(drawn(1, 0.2)["V"], drawn(2, 0.2)["V"]);
        assert_close(measure(&drawn(1, 0.6)), 3f64.powi(power) * measure(&drawn(1, 0.2)));
    }
}

#[test]
fn a_random_delaunay_complex_nearly_fills_its_cube_or_ball() {
    for (dimension, within, volume) in
        [(2, "cube", 1.0), (2, "ball", PI), (3, "cube", 1.0), (3, "ball", 4.0 * PI / 3.0)]
    {
        let answer =
            built(json!({"primitive": "random_delaunay", "count": 400, "dimension": dimension, "within": within}));
        assert_valid(&answer, Expect::Triangulation);
        assert!((0.7 * volume..volume).contains(&measure(&answer)), "{dimension} {within}");
    }
}
