//! Solids are watertight and free of crossings as they are written.

use super::mesh_crossings::{Triangle, first_fault, watertight_volume};
use super::mesh_output::{glb_triangles, stl_triangles};
use super::{answer, bytes};
use crate::support::{Random, cuboid, measure, seeds};
use larchain::{Body, Budget, Request, Route};
use serde_json::{Value, json};
use std::f64::consts::TAU;

fn boolean(expression: &str, operands: &[Value]) -> String {
    let named: serde_json::Map<_, _> = ('a'..).map(String::from).zip(operands.iter().cloned()).collect();
    json!({"operands": named, "expressions": [expression]}).to_string()
}

/// The fans of the faces of an OBJ, for each of its objects, or of an OFF.
fn text_triangles(file: &[u8]) -> Vec<Vec<Triangle>> {
    let text = std::str::from_utf8(file).unwrap();
    let is_off = text.starts_with("OFF");
    let (mut points, mut bodies) = (Vec::<[f64; 3]>::new(), vec![Vec::new()]);
    for line in text.lines().skip(if is_off { 2 } else { 0 }).filter(|line| !line.starts_with('#')) {
        let words: Vec<_> = line.split(' ').collect();
        match words[..] {
            ["o", _] => bodies.push(Vec::new()),
            ["v", x, y, z] | [x, y, z] => points.push([x, y, z].map(|word| word.parse().unwrap())),
            _ => {
                let corner = |word: &str| points[word.parse::<usize>().unwrap() - usize::from(!is_off)];
                let fan = words[2..].windows(2).map(|rim| [words[1], rim[0], rim[1]].map(corner));
                bodies.last_mut().unwrap().extend(fan);
            }
        }
    }
    bodies
}

/// Checks a Boolean in every format, and returns its STL.
#[track_caller]
fn assert_sound(query: &str, body: &str, volume: f64) -> Vec<Triangle> {
    let file = |format: &str| bytes(Route::Booleans, &format!("format={format}&{query}"), body);
    let stl = stl_triangles(&file("stl"));
    let formats = [
        ("stl", vec![stl.clone()]),
        ("glb", glb_triangles(&file("glb")).1),
        ("obj", text_triangles(&file("obj"))),
        ("off", text_triangles(&file("off"))),
    ];
    for (format, bodies) in formats {
        let written: f64 = bodies.iter().map(|triangles| watertight_volume(triangles)).sum();
        assert!((written - volume).abs() < 2e-4, "{format} has the volume {written}, not {volume}: {body}");
        assert_eq!(bodies.iter().find_map(|triangles| first_fault(triangles)), None, "{format} of {body}");
    }
    stl
}

fn volume(body: &str) -> f64 {
    measure(&answer(Route::Booleans, "output=models", body)["results"][0])
}

fn as_singles(mut model: Value) -> Value {
    let points = model["V"].as_array_mut().unwrap().iter_mut();
    let coordinates = points.flat_map(|point| point.as_array_mut().unwrap());
    coordinates.for_each(|x| *x = json!(f64::from(x.as_f64().unwrap() as f32)));
    model
}

#[test]
fn no_triangles_cross_in_turned_lattice_boxes() {
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let rotation = random.rotation::<3>();
        let boxes = [(); 3].map(|()| random.lattice_box(3)).map(|(min, max)| cuboid(min, max));
        let expression = ["(a | b) - c", "a ^ b ^ c", "a | b | c"][seed as usize % 3];
        let turned = boxes.each_ref().map(|model| rotation.turn(model));
        // Rounded operands leave films between faces that were flush.
        let operands = if seed % 2 == 0 { turned } else { turned.map(as_singles) };
        assert_sound("", &boolean(expression, &operands), volume(&boolean(expression, &boxes)));
    }
}

#[test]
fn a_thin_lid_stays_a_lid() {
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let thickness = 10f64.powf(random.between(-10.0, -7.0));
        let mut operands = [cuboid([0.0; 3], [3.0; 3]), cuboid([1.0; 3], [2.0, 2.0, 3.0 - thickness])];
        if seed > 0 {
            let rotation = random.rotation::<3>();
            operands = operands.map(|model| rotation.turn(&model));
        }
        assert_eq!(assert_sound("", &boolean("a - b", &operands), 25.0).len(), 24);
    }
}

#[test]
fn no_triangles_cross_in_near_copies() {
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let model = random.rotation::<3>().turn(&cuboid([0.0; 3], [1.0, 2.0, 1.5]));
        let angle = 10f64.powf(random.between(-9.0, -5.5));
        let turn = json!({"rotate": random.point::<3>().map(|x| (x - 0.5) * angle)});
        let (expression, volume) = [("a | b", 3.0), ("a - b", 0.0), ("a & b", 3.0)][seed as usize % 3];
        assert_sound("", &boolean(expression, &[model.clone(), json!({"struct": [turn, model]})]), volume);
    }
}

#[test]
fn solids_that_touch_along_an_edge_are_parted() {
    let apart = [cuboid([0.0; 3], [1.0; 3]), cuboid([1.0, 1.0, 0.0], [2.0, 2.0, 1.0])];
    assert_eq!(assert_sound("", &boolean("a | b", &apart), 2.0).len(), 26);
    // Between two plates they are one solid, which touches itself.
    let plates = [-1.0, 1.0].map(|z| cuboid([0.0, 0.0, z], [2.0, 2.0, z + 1.0]));
    assert_sound("", &boolean("a | b | c | d", &[apart, plates].concat()), 10.0);
}

#[test]
fn a_film_beside_a_solid_is_left_out_with_a_warning() {
    let operands = [cuboid([0.0; 3], [1.0; 3]), cuboid([0.0, 0.0, 2.0], [1.0, 1.0, 2.0 + 1e-9])];
    let body = boolean("a | b", &operands);
    assert_eq!(assert_sound("", &body, 1.0).len(), 12);
    let request = Request::new(Route::Booleans, "format=stl").unwrap();
    let warnings = request.run(Body::Whole(body.into()), &Budget::default()).unwrap().warnings;
    assert!(warnings.len() == 1 && warnings[0].contains("leaves out 1 shell"), "{warnings:?}");
    assert!(warnings[0].contains(", 2.0]"), "{warnings:?}");
}

#[test]
fn a_lid_is_mended_among_long_slanted_triangles() {
    let corner = |step: usize| (TAU * step as f64 / 1500.0).sin_cos();
    let ring: Vec<_> = (0..1500).map(corner).map(|(sin, cos)| [cos, sin]).collect();
    let rod = json!({"extrude": 50, "model": {"type": "Polygon", "coordinates": [ring]}});
    let cavity = cuboid([-0.25, -0.25, 49.0], [0.25, 0.25, 50.0 - 1e-8]);
    let turned = [rod, cavity].map(|model| json!({"struct": [{"rotate": [0.7, 0.5, 0.1]}, model]}));
    let triangles = stl_triangles(&bytes(Route::Booleans, "format=stl", boolean("a - b", &turned)));
    assert!((watertight_volume(&triangles) - (25.0 * TAU - 0.25)).abs() < 1e-2);
    let is_long = |[a, b, c]: &Triangle| (0..3).any(|k| (a[k] - b[k]).abs().max((a[k] - c[k]).abs()) > 9.0);
    let is_large =
        |[a, b, c]: &Triangle| [(a, b), (b, c), (c, a)].iter().all(|(p, q)| (0..3).any(|k| (p[k] - q[k]).abs() > 0.1));
    let at_lid: Vec<_> = triangles.into_iter().filter(|triangle| is_large(triangle) && !is_long(triangle)).collect();
    assert!(at_lid.len() > 12);
    assert_eq!(first_fault(&at_lid), None);
}

#[test]
fn no_triangles_cross_in_films_between_meshed_faces() {
    let grid = json!({"primitive": "cuboids", "shape": [3, 3, 3]});
    let sheet = answer(Route::Models, "fields=V,loops", bytes(Route::Models, "format=off", grid.to_string()));
    let surface = json!({"V": sheet["V"], "loops": sheet["loops"]});
    for seed in seeds(2) {
        let mut random = Random::new(seed);
        let rotation = random.rotation::<3>();
        let mut shifted = surface.clone();
        for point in shifted["V"].as_array_mut().unwrap() {
            point[0] = json!(point[0].as_f64().unwrap() + 0.7);
        }
        let operands = [&surface, &shifted].map(|model| as_singles(rotation.turn(model)));
        let triangles = stl_triangles(&bytes(Route::Booleans, "format=stl", boolean("a - b", &operands)));
        assert!((watertight_volume(&triangles) - 6.3).abs() < 1e-3, "seed {seed}");
        assert_eq!(first_fault(&triangles), None, "seed {seed}");
    }
}

#[test]
fn a_model_that_is_not_arranged_keeps_its_own_crossings() {
    let cube = json!({"primitive": "cuboids", "shape": [1, 1, 1]});
    let model = json!({"struct": [cube, {"translate": [0.3, 0.3, 0.3]}, cube]}).to_string();
    let triangles = stl_triangles(&bytes(Route::Models, "format=stl", model));
    assert!(triangles.len() == 24 && first_fault(&triangles).is_some());
    assert!((watertight_volume(&triangles) - 2.0).abs() < 1e-6);
}

#[test]
fn a_boolean_as_stl_is_simplified_unless_the_query_says_otherwise() {
    let body = boolean("a | b", &[cuboid([0.0; 3], [2.0, 1.0, 1.0]), cuboid([1.0, 0.0, 0.0], [3.0, 1.0, 1.0])]);
    assert_eq!(assert_sound("", &body, 3.0).len(), 12);
    assert_eq!(assert_sound("simplify=false", &body, 3.0).len(), 28);
}
