use super::{answer, svg, warnings};
use crate::support::{assert_close, measure};
use larchain::Route;
use serde_json::json;
use std::f64::consts::PI;

#[test]
fn a_modest_tolerance_erases_no_curve() {
    for curve in [
        r#"<circle cx="50" cy="30" r="10"/>"#,
        r#"<ellipse cx="50" cy="30" rx="30" ry="8"/>"#,
        r#"<path d="M0 20A20 20 0 0 0 20 0"/>"#,
        r#"<path d="M0 20C0 20 20 20 20 0"/>"#,
    ] {
        let plan = svg(&format!(r#"<g fill="none"><rect width="100" height="60"/>{curve}</g>"#));
        for query in ["tolerance=0.8", "tolerance=2", "tolerance=1&flatness=1e-4", "tolerance=0.015&normalize=true"] {
            let complex = answer(Route::Arrangements, query, &plan);
            assert_eq!((&complex["counts"][2], &*warnings(&complex)), (&json!(2), ""), "{query} {curve}");
        }
    }
    let disc = answer(Route::Arrangements, "tolerance=2", svg(r#"<circle r="50"/>"#));
    assert!((measure(&disc) / (2500.0 * PI) - 1.0).abs() < 0.003);
}

#[test]
fn a_ring_with_sides_shorter_than_the_tolerance_keeps_its_area() {
    for primitive in ["circle", "disk"] {
        let ring = json!({"primitive": primitive, "shape": [200]});
        let body = json!({"operands": {"a": ring}, "expressions": ["a"]});
        let complex = &answer(Route::Booleans, "tolerance=0.05", body.to_string())["complex"];
        assert!((measure(complex) - PI).abs() < 0.01 && warnings(complex).is_empty(), "{complex}");
    }
}

#[test]
fn a_tolerance_of_the_flatness_closes_the_slivers_between_a_slice_and_its_pie() {
    let [pie, slice] = [r#"<circle r="5"/>"#, r#"<path d="M0 0L3 4A5 5 0 0 1 -4 3Z"/>"#].map(svg);
    let body = json!({"operands": {"a": {"svg": pie}, "b": {"svg": slice}}, "expressions": ["b - a"]});
    let answer = answer(Route::Booleans, "flatness=0.001&tolerance=0.001", body.to_string());
    assert_close(measure(&answer["results"][0]), 0.0);
    assert_eq!(answer["complex"]["counts"][2], 2);
}
