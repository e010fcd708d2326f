//! Small cases whose every cell can be counted by eye.

use super::*;
use crate::support::{cuboid, try_ask};
use larchain::Code;

fn cube(low: f64, high: f64) -> Value {
    cuboid([low; 3], [high; 3])
}

#[test]
fn a_bar_through_a_cube_leaves_faces_with_holes_and_no_diagonal() {
    let parts = [cube(0.0, 4.0), cuboid([1.0, 1.0, -1.0], [2.0, 3.0, 5.0])];
    let answer = combine("", &turned(&mut Random::new(1), &parts), &["p0 - p1"]);
    assert_eq!(counts(&answer["complex"]), [24, 40, 22, 4]);
    let model = &answer["results"][0]["model"];
    assert_eq!(counts(model), [16, 24, 10, 1]);
    assert_eq!(read::<Vec<Vec<Value>>>(model, "loops").iter().filter(|loops| loops.len() == 2).count(), 2);
}

#[test]
fn shells_nest_to_any_depth() {
    let shells: Vec<_> = (1..=40).map(|size| cube(-f64::from(size), f64::from(size))).collect();
    let mut measures: Vec<f64> = read(&arrange("", &together(&shells)), "measures");
    measures.sort_by(f64::total_cmp);
    assert_eq!(
        measures,
        (1..=40).map(|size: i32| f64::from(8 * (size.pow(3) - (size - 1).pow(3)))).collect::<Vec<_>>()
    );
}

#[test]
fn shells_a_last_place_apart_nest_in_their_order() {
    let steps = [3, 0, 7, 5, 1, 6, 2, 4];
    let shells = steps.map(|step| 1.0 + f64::from(step) * f64::EPSILON).map(|size| cube(-size, size));
    let mut measures: Vec<f64> = read(&arrange("tolerance=0", &together(&shells)), "measures");
    measures.sort_by(f64::total_cmp);
    assert_eq!(measures.pop(), Some(8.0));
    assert_eq!(measures.iter().map(|volume| (volume / f64::EPSILON).round()).collect::<Vec<_>>(), [24.0; 7]);
}

#[test]
fn a_cavity_may_touch_its_solid_in_one_point() {
    let spike = json!({"V": [[1, 1, 1], [3, 1, 1], [1, 3, 1], [2, 1.5, 4]], "FV": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]});
    let answer = combine("", &[cube(0.0, 4.0), spike], &["p0 - p1"]);
    assert_eq!(counts(&answer["complex"]), [12, 18, 10, 2]);
    assert_close(volumes(&answer)[0], 62.0);
}

#[test]
fn a_sheet_that_sticks_out_is_dropped_unless_it_is_kept() {
    let sheet = json!({"V": [[-1, -1, 1], [3, -1, 1], [3, 3, 1], [-1, 3, 1]], "FV": [[0, 1, 2, 3]]});
    let model = together(&[cube(0.0, 2.0), sheet]);
    assert_eq!(counts(&arrange("", &model)), [12, 20, 11, 2]);
    assert_eq!(counts(&arrange("dangling=keep", &model)), [16, 24, 12, 2]);
}

#[test]
fn a_part_that_stops_short_lands_on_the_face_and_leaves_it_flat() {
    let answer = combine("tolerance=0.01", &[cube(0.0, 4.0), cuboid([4.001, 1.0, 1.0], [5.0, 2.0, 3.0])], &["union"]);
    assert_eq!(counts(&answer["results"][0]["model"]), [16, 24, 11, 1]);
    assert_close(volumes(&answer)[0], 66.0);
}

#[test]
fn a_face_names_every_input_face_that_it_lies_on() {
    let body =
        json!({"operands": {"a": cube(0.0, 1.0), "b": cuboid([1.0, 0.0, 0.0], [2.0, 1.0, 1.0])}, "expressions": ["a"]});
    let sources: Vec<Vec<Value>> = read(&ask(Route::Booleans, "fields=sources", &body)["complex"], "sources");
    let shared: Vec<_> = sources.into_iter().filter(|list| list.len() > 1).collect();
    assert_eq!(json!(shared), json!([[{"operand": "a", "index": 1}, {"operand": "b", "index": 0}]]));
}

#[test]
fn a_surface_closed_by_a_triangle_without_area_is_closed() {
    let points = [[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 3], [1, 0, 0]];
    let solid = json!({"V": points, "FV": [[0, 2, 1], [0, 4, 3], [4, 1, 3], [0, 1, 4], [1, 2, 3], [0, 3, 2]]});
    for query in ["", "tolerance=0"] {
        assert_close(volumes(&combine(query, std::slice::from_ref(&solid), &["p0"]))[0], 2.0);
    }
}

#[test]
fn an_operand_that_encloses_nothing_is_an_error_with_a_point() {
    let mut open = cube(0.0, 1.0);
    open["FV"].as_array_mut().unwrap().remove(0);
    let pillow = json!({"V": [[0, 0, 0], [0, 1, 0], [0, 0, 1]], "FV": [[0, 1, 2], [0, 2, 1]]});
    for operand in [open, pillow] {
        let error =
            try_ask(Route::Booleans, "", &json!({"operands": {"a": operand}, "expressions": ["a"]})).unwrap_err();
        assert_eq!((error.code(), error.point().map(|point| point[0])), (Code::OpenBoundary, Some(0.0)));
    }
}

#[test]
fn a_twisted_face_stays_whole_until_it_is_cut_and_keeps_its_volume() {
    let twisted = moved(&cube(0.0, 2.0), |point| if point == [2.0; 3] { [2.0, 2.0, 3.0] } else { point });
    let whole = arrange("", &twisted);
    assert_eq!(counts(&whole), [8, 12, 6, 1]);
    let found = volumes(&combine("", &[twisted, cuboid([-1.0; 3], [0.7, 4.0, 4.0])], &["p0 - p1", "p0 & p1"]));
    assert_close(found[0] + found[1], measure(&whole));
}
