//! Whatever a route leaves out or guesses is named, with its amount and its place.

use crate::support::{Random, ask, ask_bytes, assert_close, cuboid, measure, read, rectangle, try_ask};
use larchain::{Budget, Code, Route};
use serde_json::{Value, json};

const PLAN_WITH_GAPS: &str = include_str!("../../examples/plan-with-gaps.svg");

fn warnings(route: Route, query: &str, body: &Value) -> Vec<String> {
    if route != Route::Booleans {
        return read(&ask(route, query, body), "warnings");
    }
    read(&ask(route, query, &json!({"operands": {"a": body}, "expressions": ["a"]}))["complex"], "warnings")
}

#[track_caller]
fn assert_warns(route: Route, query: &str, body: &Value, words: &str) {
    let said = warnings(route, query, body);
    assert!(said.len() == 1 && said[0].contains(words), "{said:?}");
}

#[track_caller]
fn assert_quiet(route: Route, query: &str, body: &Value) {
    assert_eq!(warnings(route, query, body), [""; 0]);
}

/// The option that a warning or an error offers, as a query.
#[track_caller]
fn offered_tolerance(text: &str) -> &str {
    text.split('`').find(|quoted| quoted.starts_with("tolerance=")).unwrap_or_else(|| panic!("none in {text}"))
}

fn svg(content: &str) -> Value {
    json!({"svg": format!("<svg>{content}</svg>")})
}

fn collection(geometries: &[Value]) -> Value {
    json!({"type": "GeometryCollection", "geometries": geometries})
}

/// The walls of `side` × `side` rooms of 10 × 10, with each end off by up to `error`.
pub fn sloppy_rooms(random: &mut Random, side: usize, error: f64) -> Value {
    let mut segments = Vec::new();
    for (along, across) in (0..side).flat_map(|along| (0..=side).map(move |across| (along, across))) {
        for wall in [[[along, across], [along + 1, across]], [[across, along], [across, along + 1]]] {
            segments.push(wall.map(|end| end.map(|x| 10.0 * x as f64 + random.between(-error, error))));
        }
    }
    json!({"segments": segments})
}

/// A unit cube whose faces each have their own corners, off by up to `error`.
pub fn cracked_cube(random: &mut Random, error: f64) -> Value {
    let cube = cuboid([0.0; 3], [1.0; 3]);
    let (corners, faces) = (read::<Vec<[f64; 3]>>(&cube, "V"), read::<Vec<[usize; 4]>>(&cube, "FV"));
    let triangles = faces.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]);
    let points: Vec<_> = triangles.map(|at| corners[at].map(|x| x + random.between(-error, error))).collect();
    json!({"V": points, "FV": Vec::from_iter((0..12).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]))})
}

#[test]
fn an_arrangement_says_how_much_dangles_and_where() {
    let spur = json!({"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, -3]]]});
    assert_warns(Route::Arrangements, "", &spur, "1 edge of length 3.0 at [0.0, -3.0]; `dangling=keep` keeps");
    assert_quiet(Route::Arrangements, "dangling=keep", &spur);

    let fin = json!({"V": [[2, 0, 0], [4, 0, 0], [4, 3, 0], [2, 3, 0]], "FV": [[0, 1, 2, 3]]});
    assert_warns(Route::Arrangements, "", &fin, "nothing is enclosed, so all was dropped: 1 face of area 6.0 at [");
    let both = json!({"struct": [cuboid([0.0; 3], [1.0; 3]), fin]});
    assert_warns(Route::Arrangements, "", &both, "bound no cell were dropped: 1 face of area 6.0 at [");
}

#[test]
fn a_door_is_no_gap() {
    let walls = svg(r#"<path fill="none" d="M4 0H0V10H10V0H6M5 10V6"/>"#);
    assert_warns(Route::Arrangements, "", &walls, "7 edges of length 42.0 in all");
    assert!(!warnings(Route::Arrangements, "", &walls)[0].contains("tolerance"));
}

#[test]
fn the_tolerance_that_a_warning_offers_closes_the_rooms() {
    for (seed, (side, error)) in (0..).zip([(1, 1e-9), (2, 1e-4), (4, 1e-3), (4, 0.05), (30, 1e-3)]) {
        let rooms = sloppy_rooms(&mut Random::new(seed), side, error);
        let said = warnings(Route::Arrangements, "", &rooms).concat();
        let closed = ask(Route::Arrangements, offered_tolerance(&said), &rooms);
        assert_eq!(closed["counts"], json!([(side + 1).pow(2), 2 * side * (side + 1), side * side]), "{said}");
    }
    let said = warnings(Route::Arrangements, "", &json!(PLAN_WITH_GAPS)).concat();
    assert!(said.contains("16 edges of length 47.5") && said.contains("0.18 at [5.75, 4.93]"), "{said}");
    assert_eq!(ask(Route::Arrangements, offered_tolerance(&said), &json!(PLAN_WITH_GAPS))["counts"][2], 12);
}

#[test]
fn the_tolerance_that_an_open_boundary_offers_closes_it() {
    let outline = |unit: f64| {
        let corners = [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.0, 0.01]].map(|corner| corner.map(|x| x * unit));
        (json!({"segments": Vec::from_iter(corners.windows(2))}), 2.0 * unit * unit)
    };
    for (model, expected) in [outline(1.0), outline(1e-60), (cracked_cube(&mut Random::new(0), 1e-4), 1.0)] {
        let body = json!({"operands": {"a": model}, "expressions": ["a"]});
        let error = try_ask(Route::Booleans, "", &body).unwrap_err();
        assert_eq!(error.code(), Code::OpenBoundary);
        let closed = ask(Route::Booleans, offered_tolerance(error.detail()), &body);
        assert!((measure(&closed["results"][0]) / expected - 1.0).abs() < 0.01, "{error}");
    }
}

#[test]
fn a_surface_that_is_open_but_for_a_crumb_is_refused() {
    let mut open = cuboid([0.0; 3], [2.0; 3]);
    open["FV"].as_array_mut().unwrap().pop();
    let beside = |side: f64| json!({"struct": [open, cuboid([3.0; 3], [3.0 + side; 3])]});
    assert_warns(Route::Booleans, "", &beside(4.0), "enclose nothing were dropped: 5 faces of area 20.0 in all");

    let mut points = read::<Vec<[f64; 3]>>(&open, "V");
    points.extend(read::<Vec<[f64; 3]>>(&cuboid([3.0; 3], [3.01; 3]), "V"));
    let mut faces = read::<Vec<[usize; 4]>>(&open, "FV");
    faces.extend(read::<Vec<[usize; 4]>>(&cuboid([0.0; 3], [1.0; 3]), "FV").iter().map(|face| face.map(|at| at + 8)));
    for model in [json!({"V": points, "FV": faces}), beside(0.01)] {
        let body = json!({"operands": {"a": model}, "expressions": ["a"]});
        assert_eq!(try_ask(Route::Booleans, "", &body).unwrap_err().code(), Code::OpenBoundary);
    }
}

#[test]
fn unfilled_outlines_beside_filled_shapes_are_named() {
    let mark = svg(r#"<rect width="10" height="10" fill="none"/><rect x="1" y="1" width="1" height="1"/>"#);
    for route in [Route::Triangulations, Route::Booleans] {
        assert_warns(route, "", &mark, "4 edges of length 40.0 in all, one at [");
    }
    assert_quiet(Route::Arrangements, "", &mark);
    let inner = svg(r#"<rect width="10" height="10"/><rect x="1" y="1" width="1" height="1" fill="none"/>"#);
    assert_quiet(Route::Triangulations, "", &inner);

    let square = [[0, 0], [4, 0], [4, 4], [0, 4], [1, 2], [3, 2]];
    let breakline = json!({"V": square, "EV": [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5]], "FV": [[0, 1, 2, 3]]});
    assert_warns(Route::Triangulations, "", &breakline, "1 edge of length 2.0");
    assert_warns(Route::Booleans, "", &breakline, "1 edge of length 2.0");
    assert_quiet(Route::Triangulations, "dangling=keep", &breakline);
}

#[test]
fn lone_points_and_edges_in_space_are_named() {
    let dotted = collection(&[rectangle([0.0; 2], [4.0; 2]), json!({"type": "Point", "coordinates": [1, 2]})]);
    for route in [Route::Arrangements, Route::Triangulations, Route::Booleans] {
        assert_warns(route, "", &dotted, "1 point at [1.0, 2.0]");
    }
    assert_quiet(Route::Models, "", &dotted);
    let obj =
        json!({"obj": "v 0 0 0\nv 3 0 0\nv 0 4 0\nv 0 0 1\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\nl 4 5\n"});
    assert_warns(Route::Arrangements, "", &obj, "edges do not cut space, and were left out: 1 edge of length 5.0");
}

#[test]
fn heights_and_features_without_geometry_are_named() {
    let line = |height: f64| json!({"type": "LineString", "coordinates": [[0, 0, 0], [1, 2, height], [3, 0]]});
    assert_warns(Route::Models, "", &line(-7.5), "heights of 1 position were dropped, as much as -7.5 at [1.0, 2.0]");
    assert_quiet(Route::Models, "", &line(0.0));
    let features =
        [line(0.0), Value::Null, Value::Null].map(|geometry| json!({"type": "Feature", "geometry": geometry}));
    let layer = json!({"type": "FeatureCollection", "features": features});
    assert_warns(Route::Models, "", &layer, "2 features without geometry, the first at /features/1");
}

#[test]
fn wide_strokes_and_open_paths_are_named_where_shapes_are_filled() {
    let framed = |width: f64| {
        svg(&format!(
            r#"<g transform="scale(2)" style="stroke: red; stroke-width: {width}"><rect width="5" height="5"/></g>"#
        ))
    };
    assert_warns(Route::Triangulations, "", &framed(2.0), "up to 4.0, was left out: 1 stroke of area 160.0");
    assert_quiet(Route::Triangulations, "", &framed(0.1));
    assert_quiet(Route::Arrangements, "", &framed(2.0));

    let open = svg(r#"<path d="M0 0H4V3"/>"#);
    for route in [Route::Triangulations, Route::Booleans, Route::Models] {
        assert_warns(route, "", &open, "closed in order to fill them, by 1 edge of length 5.0 at [4.0, 3.0]");
    }
}

#[test]
fn a_hull_that_hides_a_vertex_is_named() {
    let mut points = read::<Vec<[f64; 3]>>(&cuboid([0.0; 3], [1.0; 3]), "V");
    let with = |points: &[[f64; 3]]| json!({"V": points, "CV": [Vec::from_iter(0..points.len())]});
    points.push([0.5, 0.5, 1.5]);
    assert_quiet(Route::Models, "", &with(&points));
    points[8][2] = 0.75;
    assert_warns(Route::Models, "", &with(&points), "first /CV/0 at [0.5, 0.5, 0.75]");
}

#[test]
fn what_a_weld_collapses_is_named() {
    let speck = collection(&[rectangle([0.0; 2], [4.0; 2]), rectangle([6.0, 0.0], [6.01, 0.01])]);
    assert_warns(Route::Models, "tolerance=0.1", &speck, "1 face at [6.0");
    assert_warns(Route::Arrangements, "tolerance=0.1", &speck, "1 outline of area 0.0001 at [6.0");
    assert_warns(Route::Booleans, "tolerance=0.1", &speck, "1 shape of area 0.0001 at [6.0");
    let foil = json!({"struct": [cuboid([0.0; 3], [1.0; 3]), cuboid([2.0, 0.0, 0.0], [4.0, 2.0, 0.01])]});
    for route in [Route::Arrangements, Route::Booleans] {
        assert!(warnings(route, "tolerance=0.1", &foil).concat().contains("1 shape of volume 0.04 at [2.0"));
        assert_quiet(route, "tolerance=0.001", &foil);
    }
    let flat = json!({"V": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], "CV": [[0, 1, 2, 3], [0, 1, 2]]});
    assert_warns(Route::Models, "", &flat, "1 solid, the first at /CV/1");
    let matrix = json!({"V": [[0, 0], [4, 0], [4, 5], [0, 5]], "FV": [[1, 1, 1, 0], [1, 0, 1, 1]]});
    assert!(warnings(Route::Models, "", &matrix)[0].contains("characteristic matrix"));
}

#[test]
fn warnings_are_bounded_in_number_and_length() {
    let spurred = json!({"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, -1]]]});
    let name = |operand: usize| format!("{}{operand}", "a".repeat(2000));
    let operands: serde_json::Map<_, _> = (0..100).map(|operand| (name(operand), spurred.clone())).collect();
    let answer = ask(Route::Booleans, "", &json!({"operands": operands, "expressions": ["union"]}));
    let said = read::<Vec<String>>(&answer["complex"], "warnings");
    assert_eq!((said.len(), said[16].as_str()), (17, "further warnings were left out: 84"));
    assert!(said[0].len() <= 1000 && said[0].contains("1 edge of length 1.0 at [0.0, -1.0]"));
}

#[test]
fn files_show_the_edges_that_are_kept_inside_a_face() {
    let file = |query: &str| {
        let query = format!("dangling=keep&{query}");
        let bytes = ask_bytes(Route::Arrangements, &query, PLAN_WITH_GAPS.as_bytes(), &Budget::default());
        String::from_utf8(bytes.unwrap()).unwrap()
    };
    assert_eq!(file("format=svg").matches(r#"<path id="e"#).count(), 16);
    assert_eq!(file("format=obj").lines().filter(|line| line.starts_with("l ")).count(), 16);
    let lines = |query: &str| -> Vec<[[f64; 2]; 2]> {
        let features = read::<Vec<Value>>(&serde_json::from_str(&file(query)).unwrap(), "features");
        let geometries = features.iter().map(|feature| &feature["geometry"]);
        geometries.filter(|geometry| geometry["type"] == "LineString").map(|line| read(line, "coordinates")).collect()
    };
    let (still, exploded) = (lines("format=geojson"), lines("format=geojson&explode=2"));
    assert_close(still.iter().map(|[a, b]| (a[0] - b[0]).hypot(a[1] - b[1])).sum(), 47.5);
    assert!(still.iter().zip(&exploded).all(|(before, after)| before != after), "they move with their faces");
}

#[test]
fn a_picture_of_an_unbounded_result_says_so_beside_its_bytes() {
    let body = json!({"operands": {"a": rectangle([0.0; 2], [1.0; 2])}, "expressions": ["!a"]}).to_string();
    for format in ["svg", "geojson"] {
        let request = larchain::Request::new(Route::Booleans, &format!("format={format}")).unwrap();
        let response = request.run(larchain::Body::Whole(body.clone().into()), &larchain::Budget::default()).unwrap();
        assert!(response.warnings[0].contains("also holds all the outside"), "{:?}", response.warnings);
    }
}
