//! Cells that are given by lists, and answers that are posted again.

use crate::support::*;
use larchain::{Code, Route};
use serde_json::{Value, json};

fn built(model: &Value) -> Value {
    let answer = ask(Route::Models, &format!("{FIELDS},betti"), model);
    assert_valid(&answer, Expect::Model);
    answer
}

#[track_caller]
fn assert_refused(model: Value, code: Code, pointer: &str) {
    let error = try_ask(Route::Models, "", &model).unwrap_err();
    assert_eq!((error.code(), error.pointer()), (code, Some(pointer)), "{error}");
}

/// Posts each set of an answer's fields that determines its cells.
#[track_caller]
fn assert_comes_back(answer: &Value, field_sets: &[&str]) {
    for fields in field_sets {
        let members = fields.split(',').filter_map(|key| Some((key.to_owned(), answer.get(key)?.clone())));
        let again = built(&Value::Object(members.collect()));
        assert_eq!((&again["counts"], &again["V"]), (&answer["counts"], &answer["V"]), "{fields}");
        let measures = |complex| read::<Vec<f64>>(complex, "measures");
        measures(&again).into_iter().zip(measures(answer)).for_each(|(got, expected)| assert_close(got, expected));
    }
}

fn turned_boxes<const D: usize>(random: &mut Random) -> Value {
    let rotation: Vec<f64> = random.point::<3>().into();
    let turn = if D == 2 { json!({"rotate": rotation[0]}) } else { json!({"rotate": rotation}) };
    let boxes = (0..6)
        .map(|_| random.lattice_box::<D>(6))
        .map(|(min, max)| json!({"primitive": "box", "min": min[..], "max": max[..]}));
    json!({"struct": std::iter::once(turn).chain(boxes).collect::<Vec<_>>()})
}

#[test]
fn solids_that_share_a_listed_face_stand_beside_one_that_has_none() {
    let model = json!({
        "V": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [5, 0, 0], [6, 0, 0], [5, 1, 0], [5, 0, 1]],
        "FV": [[0, 1, 2], [0, 1, 3], [1, 2, 3], [0, 2, 3], [0, 1, 4], [1, 2, 4], [0, 2, 4]],
        "CV": [[0, 1, 2, 3], [0, 1, 2, 4], [5, 6, 7, 8]],
    });
    assert_eq!(ask(Route::Models, "", &model)["counts"], json!([9, 15, 11, 3]));
}

#[test]
fn an_arrangement_comes_back_from_every_set_of_fields_that_determines_it() {
    let mut random = Random::new(1);
    for _ in 0..15 {
        for model in [turned_boxes::<2>(&mut random), turned_boxes::<3>(&mut random)] {
            let answer = ask(Route::Arrangements, &format!("{FIELDS},cells"), &model);
            assert_comes_back(&answer, &["V,EV,FV,FE,CV,CF", "V,EV,FE,CF", "V,loops,CF", "V,EV,FV,CV", "V,cells"]);
        }
    }
}

#[test]
fn holes_that_touch_islands_and_kept_dangling_edges_come_back() {
    let paths = json!([
        [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]],
        [[0, 0], [2, 1], [1, 2], [0, 0]],
        [[2, 1], [4, 1], [4, 2], [2, 1]],
        [[5, 5], [8, 5], [8, 8], [5, 8], [5, 5]],
        [[6, 6], [7, 6], [7, 7], [6, 6]],
        [[8, 8], [9, 9]],
        [[1, 7], [2, 7]],
    ]);
    let model = json!({"type": "MultiLineString", "coordinates": paths});
    let kept = ask(Route::Arrangements, &format!("{FIELDS},betti&dangling=keep"), &model);
    assert_comes_back(&kept, &["V,EV,FV,FE", "V,EV,FV", "V,EV,loops"]);
    assert_eq!((&kept["betti"], &built(&kept)["betti"]), (&json!([1, 0, 0]), &json!([1, 0, 0])));
}

#[test]
fn a_face_among_edges_is_found_in_any_vertex_order_and_in_any_plane() {
    let points = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]].map(|[x, y]| [x, y, 0]);
    let ring = (0..8).map(|vertex| [vertex, (vertex + 1) % 8]);
    let mut random = Random::new(2);
    // A chord outside the face, and one inside.
    for chord in [[3, 6], [0, 5]].repeat(10) {
        let mut face: Vec<_> = (0..8).collect();
        random.shuffle(&mut face);
        let model = json!({"V": points, "EV": ring.clone().chain([chord]).collect::<Vec<_>>(), "FV": [face]});
        assert_close(measure(&built(&random.rotation::<3>().turn(&model))), 5.0);
    }
}

#[test]
fn points_along_the_sides_of_a_turned_cell_are_read_as_its_hull_in_any_order() {
    let (mut random, points) = (Random::new(3), json!([[0, 0], [1, 0], [2, 0], [3, 0], [3, 2], [0, 2]]));
    for _ in 0..200 {
        let mut face: Vec<_> = (0..6).collect();
        random.shuffle(&mut face);
        let answer = built(&random.rotation::<2>().turn(&json!({"V": points, "FV": [face]})));
        assert_eq!(answer["counts"], json!([6, 6, 1]));
        assert_close(measure(&answer), 6.0);
    }
}

#[test]
fn a_warped_ring_keeps_its_order_and_a_warped_bow_tie_does_not() {
    let saddle = json!({"V": [[0, 0, 0], [1, 0, 1], [1, 1, 0], [0, 1, 1]], "FV": [[0, 1, 2, 3]]});
    assert_eq!(built(&saddle)["FV"], saddle["FV"]);
    assert_close(measure(&built(&saddle)), 3f64.sqrt());
    let grid_order = json!({"V": [[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 1e-5]], "FV": [[0, 1, 2, 3]]});
    assert_close(measure(&built(&grid_order)), 1.0);
}

#[test]
fn vertices_alone_make_a_hexahedron_in_grid_order_and_else_their_hull() {
    let mut random = Random::new(4);
    let cube = cuboid([0.0; 3], [1.0, 2.0, 3.0])["V"].clone();
    let prism = json!([[0, 0, 0], [2, 0, 0], [0, 3, 0], [0, 0, 2], [2, 0, 2], [0, 3, 2]]);
    for (points, counts) in [(cube, [8, 12, 6, 1]), (prism, [6, 9, 5, 1])] {
        for _ in 0..40 {
            let mut solid: Vec<_> = (0..counts[0]).collect();
            random.shuffle(&mut solid);
            let answer = built(&random.rotation::<3>().turn(&json!({"V": points, "CV": [solid]})));
            assert_eq!(answer["counts"], json!(counts));
            assert_close(measure(&answer), 6.0);
        }
    }
    let mut dented = json!({"V": cuboid([0.0; 3], [1.0; 3])["V"], "CV": [[0, 1, 2, 3, 4, 5, 6, 7]]});
    for depth in [0.6, 0.4] {
        dented["V"][7] = json!([depth, depth, depth]);
        assert_eq!(built(&dented)["counts"], json!([8, 12, 6, 1]));
    }
}

#[test]
fn elements_written_with_six_digits_keep_their_faces_in_any_order() {
    let mut random = Random::new(5);
    let cube: Vec<[f64; 3]> = read(&cuboid([0.0; 3], [1.0, 2.0, 3.0]), "V");
    let pyramid = [&cube[..4], &[[3.0, 1.0, 1.0]]].concat();
    for (points, faces, volume) in [(&cube[..], 6, 6.0), (&cube[..6], 5, 3.0), (&pyramid[..], 5, 6.0)] {
        for _ in 0..40 {
            let rotation = random.rotation::<3>();
            let mut points: Vec<_> =
                points.iter().map(|&point| rotation.apply(point).map(|x| (x * 1e6).round() / 1e6)).collect();
            random.shuffle(&mut points);
            let answer = built(&json!({"V": points, "CV": [Vec::from_iter(0..points.len())]}));
            assert_eq!(answer["counts"][2], faces);
            assert!((measure(&answer) - volume).abs() < 1e-4, "{points:?}");
        }
    }
}

#[test]
fn eight_corners_that_are_pushed_in_along_an_edge_are_still_a_hexahedron() {
    let dart = [[0, 0], [0, 4], [4, 0], [1, 1]];
    let points: Vec<_> = dart.iter().flat_map(|&[x, y]| [[x, y, 0], [x, y, 1]]).collect();
    assert_close(measure(&built(&json!({"V": points, "CV": [[0, 1, 2, 3, 4, 5, 6, 7]]}))), 4.0);
}

#[test]
fn eight_points_whose_corners_turn_alike_by_chance_are_their_hull() {
    let points =
        json!([[-7, -5, 3], [-8, -3, 2], [-2, -6, 7], [-8, -3, -2], [2, -9, -2], [4, -6, 6], [-8, 1, -5], [-7, 4, -4]]);
    let tetrahedra = ask(Route::Triangulations, "", &json!({"V": points}));
    assert_close(measure(&built(&json!({"V": points, "CV": [[0, 1, 2, 3, 4, 5, 6, 7]]}))), measure(&tetrahedra));
}

#[test]
fn grids_come_back_from_their_vertices() {
    for name in ["cuboids", "simplices"] {
        let grid = |shape: &[usize]| {
            ask(Route::Models, &format!("{FIELDS},cells"), &json!({"primitive": name, "shape": shape}))
        };
        assert_comes_back(&grid(&[2, 3, 2]), &["V,CV", "V,FV,CV"]);
        assert_comes_back(&grid(&[2, 1, 1, 2]), &["V,cells"]);
    }
}

#[test]
fn a_solid_closes_over_faces_that_are_unwelded_or_listed_twice() {
    let soup = json!([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0], [1, 0, 0], [0, 0, 6], [0, 1, 0], [0, 0, 6]]);
    assert_close(
        measure(&built(&json!({"V": soup, "FV": [[0, 1, 2], [3, 4, 5], [0, 6, 7], [1, 2, 5]], "CF": [[0, 1, 2, 3]]}))),
        1.0,
    );
    let mut grid = ask(Route::Models, "fields=V,FV,CV", &json!({"primitive": "cuboids", "shape": [2, 2, 1]}));
    grid["FV"] = json!(read::<Vec<[u32; 4]>>(&grid, "FV").repeat(2));
    assert_eq!(built(&grid)["counts"], json!([18, 33, 20, 4]));
}

#[test]
fn a_face_without_area_goes_and_leaves_its_surface_closed() {
    let points = json!([[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 2], [1, 0, 0]]);
    let faces = json!([[0, 2, 1], [0, 4, 3], [4, 1, 3], [0, 3, 2], [1, 2, 3], [0, 1, 4]]);
    let answer = built(&json!({"V": points, "FV": faces}));
    assert_eq!((&answer["counts"], &answer["betti"]), (&json!([5, 8, 5]), &json!([1, 0, 1])));
    let model = json!({"V": points, "FV": faces, "EV": [[0, 1], [2, 3]]});
    let with_edges = ask(Route::Models, "fields=EV,betti,sources", &model);
    assert_eq!((&with_edges["counts"], &with_edges["betti"]), (&answer["counts"], &answer["betti"]));
    assert_eq!(with_edges["EV"][0], json!([2, 3]));
}

#[test]
fn cells_under_the_wrong_key_are_named_in_a_warning() {
    let points = json!([[0, 0, 0], [1, 0, 0], [0, 1, 0]]);
    let warnings = |model| read::<Vec<String>>(&ask(Route::Models, "", &model), "warnings").concat();
    assert!(warnings(json!({"V": points, "CV": [[0, 1, 2]]})).contains("faces go in FV"));
    assert!(warnings(json!({"V": points, "FV": [[0, 1]]})).contains("edges go in EV"));
    assert!(warnings(json!({"V": points, "FV": [[0, 1], [0, 1, 2]]})).ends_with("1 face, the first with the index 0"));
}

#[test]
fn cells_keep_their_order_and_indices_may_start_at_one() {
    let model = json!({"base": 1, "V": [[0, 0], [1, 0], [0, 2], [4, 0]], "EV": [[3, 2]], "CV": [[2, 3, 4], [1, 2, 3]]});
    let answer = built(&model);
    assert_eq!((read(&answer, "measures"), &answer["EV"][0]), ([3.0, 1.0], &json!([2, 1])));
}

#[test]
fn a_list_that_is_no_cell_is_refused_with_its_pointer() {
    let square = json!([[0, 0], [4, 0], [4, 4], [0, 4], [1, 2]]);
    assert_refused(json!({"V": square, "FV": [[0, 1, 2], [0, 2, 1, 3, 4]]}), Code::AmbiguousCell, "/FV/1");
    assert_refused(
        json!({"V": square, "loops": [[[0, 1, 2]], [[0, 1, 2], [3, 4, 5]]]}),
        Code::BadIndex,
        "/loops/1/1/2",
    );
    assert_refused(json!({"V": square, "base": 1, "FV": [[1, 2, 0]]}), Code::BadIndex, "/FV/0/2");
    assert_refused(
        json!({"V": square, "EV": [[0, 1], [1, 2], [2, 3]], "FE": [[0, 1, 2]]}),
        Code::OpenBoundary,
        "/FE/0",
    );
    assert_refused(json!({"V": [[0, 0], [0, 2e40]]}), Code::BadCoordinate, "/V/1/1");
    let mut open = cuboid([0.0; 3], [1.0; 3]);
    open["CF"] = json!([[0, 1, 2, 3, 4]]);
    assert_refused(open, Code::OpenBoundary, "/CF/0");
}
