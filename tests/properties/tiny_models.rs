//! Models so small that products of their coordinates underflow.

use crate::support::{ask, assert_close, measure, read, try_ask};
use larchain::{Code, Route};
use serde_json::{Value, json};

fn cube(dimension: usize, low: f64, high: f64) -> Value {
    json!({"primitive": "box", "min": vec![low; dimension], "max": vec![high; dimension]})
}

fn overlap(dimension: usize, size: f64) -> Value {
    let (a, b) = (cube(dimension, 0.0, 2.0 * size), cube(dimension, size, 3.0 * size));
    json!({"operands": {"a": a, "b": b}, "expressions": ["a & b"]})
}

#[test]
fn tiny_boxes_intersect_as_large_ones_do() {
    for (dimension, size) in [(3, 1e-19), (3, 1e-21), (3, 1e-60), (3, 1e-100), (2, 1e-60), (2, 1e-150)] {
        let answer = ask(Route::Booleans, "fields=bounds", &overlap(dimension, size));
        let model = &answer["results"][0]["model"];
        assert_eq!(model["bounds"], json!([vec![size; dimension], vec![2.0 * size; dimension]]));
        assert_eq!(model["counts"][0], 1 << dimension);
        assert_close(measure(model) / size.powi(dimension as i32), 1.0);
    }
}

#[test]
fn a_model_too_small_to_measure_is_refused_unless_it_is_normalized() {
    for (dimension, size) in [(3, 1e-110), (3, 1e-160), (3, 1e-200), (2, 1e-200)] {
        let (both, one) = (overlap(dimension, size), cube(dimension, 0.0, size));
        for (route, body) in [(Route::Booleans, &both), (Route::Models, &one), (Route::Triangulations, &one)] {
            // The triangles of a solid still have an area.
            if route != Route::Triangulations || size < 1e-155 {
                assert_eq!(try_ask(route, "", body).unwrap_err().code(), Code::BadCoordinate, "{route:?} {size:e}");
            }
        }
        let answer = ask(Route::Booleans, "normalize=true", &both);
        assert_close(measure(&answer["results"][0]), 3f64.powi(-(dimension as i32)));
    }
}

#[test]
fn a_gap_in_a_tiny_model_is_named_where_it_is() {
    let query = |model| json!({"operands": {"a": model}, "expressions": ["a"]});
    let points = [[1e-60, 1e-60], [2e-60, 1e-60], [1e-60, 2e-60], [5e-60, 5e-60], [6e-60, 5e-60]];
    let is_named = |text: &str| text.contains("[5e-60, 5e-60]") || text.contains("[6e-60, 5e-60]");
    let error = try_ask(Route::Booleans, "", &query(json!({"V": points, "EV": [[3, 4]]}))).unwrap_err();
    assert!(is_named(error.detail()) && error.point().unwrap()[1] == 5e-60, "{error}");
    let answer = ask(Route::Booleans, "", &query(json!({"V": points, "EV": [[0, 1], [1, 2], [2, 0], [3, 4]]})));
    assert!(is_named(&read::<Vec<String>>(&answer["complex"], "warnings")[0]), "{answer}");
}

#[test]
fn a_fine_line_in_a_tiny_model_is_thinned() {
    let points: Vec<_> = (0..31).map(|step| [5e-60 + f64::from(step) * 1e-63, 2e-60]).collect();
    let segments: Vec<_> = points.windows(2).collect();
    let answer = ask(Route::Arrangements, "tolerance=2.5e-63&dangling=keep", &json!({"segments": segments}));
    assert_eq!(answer["counts"], json!([11, 10, 0]));
}
