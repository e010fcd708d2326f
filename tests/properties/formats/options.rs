use super::{answer, bytes, refusal, warnings};
use larchain::{Body, Budget, Code, Request, Route};

const SQUARE: &str = r#"{"V": [[0, 0], [1, 0], [1, 1], [0, 1]], "FV": [[0, 1, 2, 3]]}"#;

#[test]
fn a_bad_option_is_named_with_the_way_out() {
    for (query, words) in [
        ("tolerence=1", r#"did you mean "tolerance"?"#),
        ("minAngle=20", r#"did you mean "min_angle"?"#),
        ("tolerance=-1", "a number from 0"),
        ("tolerance=nan", "a number from 0"),
        ("tolerance=0,1", r#"not "0,1""#),
        ("flatness=0", "a number above 0"),
        ("min_angle=60", "to less than 60"),
        ("simplify=yes", "true or false"),
        ("dangling=kep", r#"did you mean "keep"?"#),
        ("fields=V,loop", r#"did you mean "loops"?"#),
        ("labels=cells", "use one of vertices, edges, faces"),
        ("tolerance=1&tolerance=2", "twice"),
    ] {
        refusal(Route::Models, query, SQUARE, Code::Malformed, words);
    }
    refusal(Route::Chains, "format=svg", "{}", Code::Malformed, "use json");
}

#[test]
fn options_are_read_as_clients_spell_them() {
    let complex = answer(Route::Models, "tolerance=0.001e+1&normalize=True&fields=EV&fields=V,%20EV", SQUARE);
    assert_eq!(complex["tolerance"], 0.01);
    assert!(complex["V"].is_array() && complex["EV"].is_array() && complex["FV"].is_null());
    assert!(answer(Route::Models, "fields=", SQUARE)["V"].is_null());
}

#[test]
fn an_option_without_effect_gives_a_warning() {
    assert!(warnings(&answer(Route::Models, "max_area=1", SQUARE)).contains("max_area has no effect"));
    assert!(warnings(&answer(Route::Models, "explode=2", SQUARE)).contains("explode has no effect"));
    assert!(!warnings(&answer(Route::Triangulations, "dangling=keep&simplify=true", SQUARE)).contains("no effect"));
}

#[test]
fn the_query_outranks_accept() {
    let media_type = |query| {
        let request = Request::new(Route::Models, query).unwrap().accepting("image/svg+xml");
        request.run(Body::Whole(SQUARE.into()), &Budget::default()).unwrap().media_type
    };
    assert_eq!(media_type(""), "image/svg+xml");
    assert_eq!(media_type("format=json"), "application/json");
}

#[test]
fn a_form_gives_operands_in_order_and_names_the_part_at_fault() {
    let run = |parts: &[(&str, &'static str)]| {
        let parts = parts.iter().map(|&(name, content)| (name.to_owned(), content.into())).collect();
        Request::new(Route::Booleans, "").unwrap().run(Body::Parts(parts), &Budget::default())
    };
    let wide = r#"<svg><rect width="3" height="1"/></svg>"#;
    let response = run(&[("z", wide), ("expression", "difference\r\n"), ("a", SQUARE)]).unwrap();
    let answer: serde_json::Value = serde_json::from_slice(&response.chunks.concat()).unwrap();
    assert_eq!(answer["results"][0]["measure"], 2.0);

    let detail = |parts: &[(&str, &'static str)]| run(parts).unwrap_err().detail().to_owned();
    assert!(detail(&[("a", wide), ("b", "<svg>"), ("expression", "a")]).starts_with(r#"the part "b""#));
    assert!(detail(&[("a", wide), ("a", wide), ("expression", "a")]).contains("two parts"));
    assert!(detail(&[("a", wide), ("expressions", "a")]).contains(r#"no part named "expression""#));
}

#[test]
fn an_option_that_the_format_overrides_gives_a_warning() {
    let body = format!(r#"{{"operands": {{"a": {SQUARE}}}, "expressions": ["a"]}}"#);
    let file = |query| String::from_utf8(bytes(Route::Booleans, query, &body)).unwrap();
    assert!(file("format=svg&fields=betti").contains("fields has no effect"));
    assert!(file("format=svg&output=chains").contains("output has no effect"));
    assert!(!file("format=geojson&fields=parents&output=models").contains("no effect"));
}

#[test]
fn chains_and_locations_keep_their_warnings() {
    let model = r#""model": {"svg": "<svg><text>a</text><rect width='1' height='1'/></svg>"}"#;
    for (route, rest) in
        [(Route::Chains, r#""dimension": 2, "cells": [0], "apply": []"#), (Route::Locations, r#""points": [[0, 0]]"#)]
    {
        let said = warnings(&answer(route, "simplify=true", format!("{{{model}, {rest}}}")));
        assert!(said.contains("text") && said.contains("simplify has no effect"), "{said}");
        assert!(answer(route, "", format!(r#"{{"model": {SQUARE}, {rest}}}"#)).get("warnings").is_none());
    }
}
