use super::{answer, bytes, svg};
use crate::support::{assert_close, measure, read};
use larchain::Route;
use serde_json::{Value, json};

const FRAME: &str =
    r#"{"type": "Polygon", "coordinates": [[[0,0], [8,0], [8,8], [0,8]], [[1,1], [7,1], [7,7], [1,7]]]}"#;

fn picture(route: Route, query: &str, body: &str) -> String {
    String::from_utf8(bytes(route, &format!("format=svg&{query}"), body)).unwrap()
}

fn attribute<'a>(text: &'a str, name: &str) -> &'a str {
    text.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

#[test]
fn a_picture_of_a_drawing_has_its_coordinates_and_a_colour_for_each_cell() {
    let plan = include_str!("../../../examples/plan.svg");
    let text = picture(Route::Arrangements, "labels=vertices,edges,faces", plan);
    let (first, second) = (answer(Route::Arrangements, "", plan), answer(Route::Arrangements, "", &text));
    assert_eq!(first["counts"], second["counts"]);
    assert_close(measure(&first), measure(&second));
    let counts: Vec<usize> = read(&first, "counts");
    assert_eq!(text.matches("<text").count(), counts.iter().sum::<usize>());
    let faces = text.lines().filter(|line| line.starts_with("<path id=\"f"));
    assert_eq!(faces.map(|face| attribute(face, "fill")).collect::<std::collections::HashSet<_>>().len(), counts[2]);
}

#[test]
fn y_points_up_unless_the_model_was_svg() {
    let bounds =
        |body: &str| answer(Route::Models, "fields=bounds", picture(Route::Models, "", body))["bounds"].clone();
    assert_eq!(bounds(FRAME), json!([[0.0, -8.0], [8.0, 0.0]]));
    assert_eq!(bounds(&svg(r#"<rect width="8" height="8"/>"#)), json!([[0.0, 0.0], [8.0, 8.0]]));
}

#[test]
fn a_hole_stays_open_and_the_label_stays_out_of_it() {
    let text = picture(Route::Models, "labels=faces", FRAME);
    assert_eq!(measure(&answer(Route::Models, "", &text)), 28.0);
    let label = text.lines().find(|line| line.starts_with("<text")).unwrap();
    let [x, y] = ["x", "y"].map(|axis| (attribute(label, axis).parse::<f64>().unwrap() - 420.0).abs());
    assert!((300.0..400.0).contains(&x.max(y)), "{label}");
}

#[test]
fn what_viewers_cannot_resolve_is_drawn_in_pixels() {
    for (corner, side) in [(5e6, 2.0), (0.0, 1e-12), (0.0, 1e30)] {
        let body = json!({"segments": [[[corner, corner], [corner + side, corner + side / 2.0]]]});
        let text = picture(Route::Models, "", &body.to_string());
        assert_eq!(attribute(&text, "viewBox"), "0.0 0.0 840.0 440.0");
        assert_eq!(attribute(&text, "d"), "M20.0,420.0 820.0,20.0");
    }
}

#[test]
fn the_users_words_stay_text() {
    let text = picture(Route::Models, "", &svg("<style>&lt;/desc>&lt;script>{fill:none}</style>"));
    assert!(text.contains("&lt;script") && !text.contains("<script"), "{text}");
}

fn area(ring: &[[f64; 2]]) -> f64 {
    ring.windows(2).map(|side| side[0][0] * side[1][1] - side[0][1] * side[1][0]).sum::<f64>() / 2.0
}

#[test]
fn geojson_rings_are_closed_simple_and_turn_the_right_way() {
    let body = svg(r#"<path d="M0 0h8v8H0zM0 4 4 2 4 6zM4 6 6 5 6 7z"/><line x1="9" x2="10"/>"#);
    let collection = answer(Route::Arrangements, "format=geojson&dangling=keep", body);
    let features: Vec<Value> = read(&collection, "features");
    assert_eq!((features.len(), &features[3]["geometry"]["type"]), (4, &json!("LineString")));
    let mut ring_counts = Vec::new();
    for feature in &features[..3] {
        let rings: Vec<Vec<[f64; 2]>> = read(&feature["geometry"], "coordinates");
        for (number, ring) in rings.iter().enumerate() {
            assert!(ring.first() == ring.last() && (area(ring) > 0.0) == (number == 0));
            assert!((1..ring.len()).all(|at| !ring[at + 1..].contains(&ring[at])), "{ring:?}");
        }
        assert_close(rings.iter().map(|ring| area(ring)).sum(), measure(&feature["properties"]));
        ring_counts.push(rings.len());
    }
    ring_counts.sort_unstable();
    assert_eq!(ring_counts, [1, 1, 3]);
}

#[test]
fn a_file_shows_the_first_result_and_says_if_it_is_unbounded() {
    let body = format!(r#"{{"operands": {{"a": {FRAME}}}, "expressions": ["!a", "a"]}}"#);
    let collection = answer(Route::Booleans, "format=geojson&output=chains", body);
    assert_eq!(measure(&collection["features"][0]["properties"]), 36.0);
    assert!(super::warnings(&collection).contains("outside"));
}
