//! Assemblies, maps, extrusions, and the regions of models.

use crate::support::*;
use larchain::{Code, Route};
use serde_json::{Value, json};
use std::f64::consts::{FRAC_PI_2, TAU};

fn built(model: &Value) -> Value {
    let answer = ask(Route::Models, &format!("{FIELDS},betti,bounds,parents,sources"), model);
    assert_valid(&answer, Expect::Model);
    answer
}

fn bounds(model: &Value) -> Vec<Vec<f64>> {
    read(&built(model), "bounds")
}

fn region(model: &Value) -> f64 {
    measure(&ask(Route::Booleans, "", &json!({"operands": {"a": model}, "expressions": ["a"]}))["results"][0])
}

fn unit(dimension: usize) -> Value {
    json!({"primitive": "cuboids", "shape": vec![1; dimension]})
}

#[track_caller]
fn assert_refused(model: Value, code: Code, pointer: &str) {
    let error = try_ask(Route::Models, "", &model).unwrap_err();
    assert_eq!((error.code(), error.pointer().unwrap_or("")), (code, pointer), "{error}");
}

#[test]
fn a_transform_multiplies_on_the_right_and_ends_with_its_list() {
    let turned = json!({"struct": [{"translate": [5, 0]}, {"rotate": FRAC_PI_2}, {"scale": [2, 3]}, unit(2)]});
    assert_eq!(bounds(&turned), [[2.0, 0.0], [5.0, 2.0]]);
    assert_eq!(bounds(&json!({"struct": [turned, unit(2)]})), [[0.0, 0.0], [5.0, 2.0]]);
    assert_eq!(
        bounds(&json!({"struct": [{"rotate": [0, FRAC_PI_2, 0]}, unit(3)]})),
        [[0.0, 0.0, -1.0], [1.0, 1.0, 0.0]]
    );
    assert_eq!(bounds(&json!({"struct": [{"shear": {"axis": 0, "by": [0, 2]}}, unit(2)]})), [[0.0, 0.0], [1.0, 3.0]]);
    let perspective = json!({"matrix": [[1, 0, 0], [0, 1, 0], [1, 0, 1]]});
    assert_eq!(bounds(&json!({"struct": [perspective, unit(2)]})), [[0.0, 0.0], [0.5, 1.0]]);
}

#[test]
fn a_mirrored_member_shares_its_wall_and_cancels_nothing() {
    for dimension in 2..=4 {
        let mirror: Vec<_> = (0..dimension).map(|axis| if axis == 0 { -1 } else { 1 }).collect();
        let pair = built(&json!({"struct": [unit(dimension), {"scale": mirror}, unit(dimension)]}));
        assert_eq!(read::<Vec<usize>>(&pair, "counts")[dimension - 1..], [4 * dimension - 1, 2]);
        assert_close(measure(&pair), 2.0);
    }
    let doubled = json!({"struct": [unit(3), {"translate": [1, 0, 0]}, {"scale": [-1, 1, 1]}, unit(3)]});
    assert_close(region(&doubled), 1.0);
}

#[test]
fn the_names_of_members_reach_parents() {
    let model = json!({
        "struct": [{"ref": "flat", "name": "east"}, {"translate": [0, 1]}, {"ref": "flat"}],
        "definitions": {"flat": {"struct": [{"name": "hall", "primitive": "cuboids", "shape": [2, 1]}]}},
    });
    for route in [Route::Models, Route::Arrangements] {
        let answer = ask(route, "fields=parents", &model);
        let mut parents: Vec<_> =
            read::<Vec<[Value; 1]>>(&answer, "parents").iter().map(|[parent]| parent.to_string()).collect();
        parents.sort_by_key(|parent| (parent.contains("flat"), parent.contains('1')));
        for (parent, name) in parents.iter().zip(["east/hall", "east/hall", "flat/hall", "flat/hall"]) {
            assert!(parent.contains(name), "{parents:?}");
        }
        assert_eq!(parents.len(), 4);
    }
}

#[test]
fn a_map_welds_its_seams_and_drops_what_collapses() {
    let domain = json!({"primitive": "cuboids", "shape": [4, 1, 1], "size": [TAU, 1, 1]});
    let cone = built(&json!({"map": ["v * (1 - w) * cos(u)", "v * (1 - w) * sin(u)", "w"], "domain": domain}));
    assert_eq!(cone["counts"], json!([6, 13, 12, 4]));
    assert_close(measure(&cone), 2.0 / 3.0);
    assert_close(
        region(&json!({"map": ["abs(u - 1)", "v"], "domain": {"primitive": "cuboids", "shape": [3, 1]}})),
        2.0,
    );
}

#[test]
fn a_twisted_solid_has_the_volume_that_its_triangles_enclose() {
    let domain = json!({"primitive": "cuboids", "shape": [1, 2, 2], "size": [1, 1, 1]});
    let model = json!({"map": ["u * cos(w) - v * sin(w)", "u * sin(w) + v * cos(w)", "w"], "domain": domain});
    for route in [Route::Models, Route::Arrangements] {
        let answer = ask(route, "fields=V,triangles", &model);
        let triangles = read::<Vec<Vec<[u32; 3]>>>(&answer, "triangles").concat();
        let enclosed = ask(Route::Arrangements, "", &json!({"V": answer["V"], "FV": triangles}));
        assert_close(measure(&enclosed), measure(&answer));
    }
}

#[test]
fn a_solid_helicoid_that_reaches_its_axis_is_closed() {
    let model = json!({"primitive": "solid_helicoid", "inner": 0, "shape": [8]});
    assert_eq!(built(&model)["betti"], json!([1, 0, 0, 0]));
    let answer = ask(Route::Booleans, "fields=betti", &json!({"operands": {"a": model}, "expressions": ["a"]}));
    assert_eq!(answer["results"][0]["model"]["betti"], json!([1, 0, 0, 0]));
}

#[test]
fn a_solid_that_is_flattened_leaves_its_shadow() {
    assert_eq!(built(&json!({"embed": -1, "model": unit(3)}))["counts"], json!([4, 4, 1]));
    assert_eq!(built(&json!({"struct": [{"scale": [1, 0, 1]}, unit(3)]}))["counts"], json!([4, 4, 1]));
}

#[test]
fn an_extruded_drawing_has_a_solid_with_its_id_for_each_filled_piece() {
    let svg = r#"<svg><path id="o" fill-rule="evenodd" d="M1 1h1v1h-1z M0 0h3v3h-3z M5 0h1v1h-1z"/></svg>"#;
    for height in [2, -2] {
        let model = json!({"extrude": height, "model": {"svg": svg}});
        let answer = built(&model);
        assert_eq!((&answer["counts"], &answer["betti"]), (&json!([24, 36, 16, 2]), &json!([2, 1, 0, 0])));
        assert_eq!(answer["parents"][1][0]["id"], "o");
        assert!(answer["sources"].as_array().unwrap().iter().all(|sources| sources[0]["id"] == "o"));
        assert_close(region(&model), 18.0);
    }
}

#[test]
fn aligned_sides_meet_exactly() {
    let boxes =
        [json!({"primitive": "box", "max": [0.3, 4]}), json!({"primitive": "box", "min": [0.7, 0], "max": [1.9, 4]})];
    let model = json!({"align": [[0, "max", "min"], [1, "mid", "mid"]], "models": boxes});
    assert_eq!(ask(Route::Models, "tolerance=0", &model)["counts"], json!([6, 7, 2]));
}

#[test]
fn closed_members_make_a_union_and_open_ones_enclose_together() {
    let square = |radius: f64| json!({"primitive": "circle", "radius": radius, "shape": 4});
    assert_close(region(&json!({"struct": [square(2.0), square(1.0)]})), 8.0);
    let lid = json!({"embed": 1, "model": {"primitive": "disk", "shape": [4]}});
    let can = json!({"struct": [{"primitive": "cylinder", "shape": [4]}, lid, {"translate": [0, 0, 1]}, lid]});
    assert_close(region(&can), 2.0);
}

#[test]
fn sloppy_polygons_cover_what_their_outlines_do_and_their_holes_do_not() {
    let square = |low: f64, high: f64| vec![[low, low], [high, low], [high, high], [low, high]];
    let bow_tie = polygon(&[vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]]);
    let both = json!({"type": "MultiPolygon", "coordinates": [bow_tie["coordinates"], polygon(&[square(0.0, 2.0)])["coordinates"]]});
    assert_close(region(&both), 4.0);
    let overlapping_holes = polygon(&[square(0.0, 5.0), square(1.0, 3.0), square(2.0, 4.0)]);
    let stray_hole = polygon(&[square(0.0, 2.0), square(1.0, 3.0)]);
    for (model, area) in
        [(bow_tie, 2.0), (polygon(&[square(0.0, 1.0).repeat(2)]), 1.0), (overlapping_holes, 18.0), (stray_hole, 3.0)]
    {
        assert_close(region(&model), area);
        assert_close(measure(&built(&model)), area);
    }
}

#[test]
fn a_faulty_model_is_refused_with_its_pointer() {
    let cycle =
        json!({"struct": [], "definitions": {"a/b": {"struct": [{"ref": "c"}]}, "c": {"struct": [{"ref": "a/b"}]}}});
    assert_refused(cycle, Code::CyclicReference, "/definitions/c/struct/0/ref");
    assert_refused(json!({"struct": [{"ref": "a"}]}), Code::Malformed, "/struct/0/ref");
    assert_refused(json!({"struct": [unit(2), unit(3)]}), Code::DimensionMismatch, "/struct/1");
    assert_refused(json!({"struct": [{"rotate": 1}, unit(3)]}), Code::DimensionMismatch, "/struct/0");
    assert_refused(
        json!({"struct": [{"scale": [1e30, 1]}, {"scale": [1e30, 1]}, unit(2)]}),
        Code::BadCoordinate,
        "/struct/2",
    );
    assert_refused(
        json!({"extrude": 1, "model": {"primitive": "disk", "radius": -1}}),
        Code::Malformed,
        "/model/radius",
    );
    assert_refused(json!({"primitive": "disk", "radios": 1}), Code::Malformed, "/radios");
    assert_refused(json!({"primitive": "torus", "minor": 2, "major": 1}), Code::Malformed, "/minor");
    assert_refused(json!({"primitive": "solid_helicoid", "turns": 2, "shape": 4}), Code::Malformed, "/shape");
    assert_refused(json!({"primitive": "circle", "shape": 2}), Code::Malformed, "/shape");
    assert_refused(json!({"map": ["u", "v +"], "domain": unit(2)}), Code::BadExpression, "/map/1");
    assert_refused(json!({"map": ["u", "log(v)"], "domain": unit(2)}), Code::BadCoordinate, "/map/1");
    assert_refused(json!({"embed": -2, "model": unit(2)}), Code::DimensionMismatch, "/embed");
    assert_refused(
        json!({"align": [[2, "min", "min"]], "models": [unit(2), unit(2)]}),
        Code::DimensionMismatch,
        "/align/0/0",
    );
}

#[test]
fn an_expansion_past_the_limits_is_refused_before_it_is_built() {
    let tower = |levels: usize, copies: usize| {
        let level =
            |at: usize| (format!("d{at}"), json!({"struct": vec![json!({"ref": format!("d{}", at + 1)}); copies]}));
        let definitions: serde_json::Map<_, _> =
            (0..levels).map(level).chain([(format!("d{levels}"), unit(2))]).collect();
        json!({"struct": [{"ref": "d0"}], "definitions": definitions})
    };
    assert_refused(tower(12, 10), Code::TooComplex, "/definitions/d5");
    assert_eq!(try_ask(Route::Models, "", &tower(5000, 1)).unwrap_err().code(), Code::TooComplex);
    assert_refused(
        json!({"extrude": 1, "model": {"primitive": "cuboids", "shape": [3000, 3000]}}),
        Code::TooComplex,
        "",
    );
    assert_refused(json!({"primitive": "simplices", "shape": vec![1; 20]}), Code::TooComplex, "");
}

#[test]
fn edges_among_the_solids_of_an_assembly_do_not_vanish_silently() {
    let model = json!({"struct": [{"primitive": "box", "max": [1, 1, 1]}, {"primitive": "helix"}]});
    assert!(ask(Route::Arrangements, "", &model)["warnings"].to_string().contains("edges do not cut space"));
}
