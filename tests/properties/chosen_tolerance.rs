//! The default tolerance of files in single precision, and `tolerance=auto`.

use crate::support::{Random, ask, assert_close, cuboid, measure, read, rectangle, seeds};
use crate::warnings::{cracked_cube, sloppy_rooms};
use larchain::Route;
use serde_json::{Value, json};

fn tolerance(query: &str, model: &Value) -> f64 {
    read(&ask(Route::Models, query, model), "tolerance")
}

/// A box as text STL, with its corners rounded to `f32`.
fn stl(max: [f32; 3]) -> Value {
    let cube = cuboid([0.0; 3], max.map(f64::from));
    let (corners, faces) = (read::<Vec<[f64; 3]>>(&cube, "V"), read::<Vec<[usize; 4]>>(&cube, "FV"));
    let facet = |triangle: [usize; 3]| {
        let vertices = triangle.map(|at| corners[at]).map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
        format!("facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n", vertices.concat())
    };
    let facets: String = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).map(facet).collect();
    json!({"stl": format!("solid\n{facets}endsolid\n")})
}

/// The model with each coordinate as `write` gives it.
fn written<const D: usize>(mut model: Value, write: impl Fn(f64) -> String) -> Value {
    let points = read::<Vec<Vec<f64>>>(&model, "V");
    let rewritten = |point: &Vec<f64>| Vec::from_iter((0..D).map(|axis| write(point[axis]).parse::<f64>().unwrap()));
    model["V"] = json!(Vec::from_iter(points.iter().map(rewritten)));
    model
}

#[test]
fn a_typed_pocket_in_an_stl_block_is_open() {
    let operands = json!({"block": stl([20.0, 20.0, 10.1]), "cutter": cuboid([5.0, 5.0, 4.0], [15.0, 15.0, 10.1])});
    let body = json!({"operands": operands, "expressions": ["block - cutter"]});
    let betti = |query| ask(Route::Booleans, query, &body)["results"][0]["model"]["betti"].clone();
    assert_eq!(betti("fields=betti"), json!([1, 0, 0, 0]));
    assert_eq!(betti("fields=betti&tolerance=0"), json!([1, 0, 1, 0]));
}

#[test]
fn the_default_for_single_precision_follows_the_file_through_its_evaluation() {
    let block = stl([20.0, 10.0, 5.0]);
    assert_close(tolerance("", &block), 2e-5);
    assert_close(tolerance("normalize=true", &block), 1e-6);
    assert_close(tolerance("", &json!({"struct": [{"scale": [1, 1, 100]}, block]})), 2e-3);
    assert_close(tolerance("", &json!({"struct": [{"translate": [1e4, 0, 0]}, {"rotate": [1, 2, 3]}, block]})), 2e-5);
    assert_close(tolerance("", &json!({"struct": [cuboid([0.0; 3], [1e3; 3]), block]})), 2e-5);
    assert_close(tolerance("", &json!({"map": ["u / 10", "v / 10", "w / 10"], "domain": block})), 2e-6);
}

#[test]
fn auto_joins_flush_boxes_however_their_digits_were_cut() {
    let writers: [fn(f64) -> String; 3] =
        [|x| format!("{x:.4}"), |x| format!("{x:.5e}"), |x| f64::from(x as f32).to_string()];
    for seed in seeds(6) {
        let (rotation, write) = (Random::new(seed).rotation::<3>(), writers[seed as usize % 3]);
        let [a, b] = [cuboid([0.0; 3], [4.0, 4.0, 2.0]), cuboid([1.0, 1.0, 2.0], [3.0, 2.0, 5.0])]
            .map(|part| written::<3>(rotation.turn(&part), write));
        let body = json!({"operands": {"a": a, "b": b}, "expressions": ["a | b", "a & b"]});
        let results = &ask(Route::Booleans, "tolerance=auto", &body)["results"];
        assert_eq!([&results[0]["model"]["counts"][3], &results[1]["model"]["counts"][3]], [1, 0], "seed {seed}");
        assert!((measure(&results[0]) - 38.0).abs() < 0.02);
    }
}

#[test]
fn the_digits_are_scaled_with_their_model() {
    let corners = "1.234,5.671 9.876,4.322 7.413,8.528 2.587,9.639";
    let drawing =
        |scale: f64| json!({"svg": format!(r#"<svg><polygon transform="scale({scale})" points="{corners}"/></svg>"#)});
    assert_close(tolerance("tolerance=auto", &drawing(1.0)), 0.003);
    assert_close(tolerance("tolerance=auto", &drawing(7.0)), 0.021);
    assert_close(tolerance("tolerance=auto", &json!({"struct": [{"scale": [0.1, 0.1]}, drawing(1.0)]})), 0.0003);
    assert_close(tolerance("tolerance=auto&normalize=true", &drawing(1.0)), 0.003 / 8.642);
}

#[test]
fn auto_closes_gaps_on_every_route() {
    for seed in seeds(4) {
        let (random, error) = (&mut Random::new(seed), [1e-8, 1e-5, 1e-3, 0.03][seed as usize % 4]);
        let rooms = sloppy_rooms(random, 3, error);
        assert_eq!(ask(Route::Arrangements, "tolerance=auto", &rooms)["counts"], json!([16, 24, 9]), "seed {seed}");
        assert_eq!(ask(Route::Triangulations, "tolerance=auto", &rooms)["counts"], json!([16, 33, 18]));
        assert_eq!(ask(Route::Models, "tolerance=auto", &rooms)["counts"], json!([16, 24]));
        let cube = cracked_cube(random, error / 30.0);
        assert_eq!(ask(Route::Arrangements, "tolerance=auto", &cube)["counts"], json!([8, 18, 12, 1]), "seed {seed}");
    }
}

#[test]
fn auto_changes_nothing_in_clean_input() {
    let random = &mut Random::new(1);
    let scattered: Vec<[[f64; 2]; 2]> = (0..60).map(|_| [random.point(), random.point()]).collect();
    let hatching: Vec<_> = (0..50).map(|row| [[0, row], [200, row]]).collect();
    let mut lidless = cuboid([0.0; 3], [1.0; 3]);
    lidless["FV"].as_array_mut().unwrap().pop();
    let models = [
        json!({"segments": scattered}),
        json!({"segments": hatching}),
        json!({"struct": [rectangle([0.0; 2], [10.0; 2]), rectangle([10.001, 0.0], [20.25, 10.0])]}),
        json!({"svg": r#"<svg><path fill="none" d="M4 0H0V10H10V0H4.9M5 10.1V6"/></svg>"#}),
        json!(include_str!("../../examples/plan.svg")),
        json!({"struct": [cuboid([0.0; 3], [10.0; 3]), cuboid([0.0, 0.0, 10.001], [10.0, 10.0, 10.002])]}),
        lidless,
    ];
    for model in models {
        assert_eq!(ask(Route::Arrangements, "tolerance=auto", &model), ask(Route::Arrangements, "", &model));
    }
}
