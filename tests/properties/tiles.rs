//! `tile`.

use crate::support::{
    Expect, FIELDS, Random, ask, assert_close, assert_valid, cuboid, measure, read, rectangle, seeds, try_ask,
};
use larchain::{Code, Route};
use serde_json::{Value, json};

fn query<const D: usize>(min: [f64; D], max: [f64; D]) -> String {
    let numbers: Vec<_> = [min, max].concat().iter().map(f64::to_string).collect();
    format!("tile={}", numbers.join(","))
}

/// The lattice tile has input on its sides, and the other has none.
fn tiles<const D: usize>(random: &mut Random) -> [([f64; D], [f64; D]); 2] {
    let (min, max) = random.lattice_box::<D>(4);
    [(min, max), (min.map(|x| x + 0.4 * random.unit()), max.map(|x| x - 0.4 * random.unit()))]
}

fn assert_fills_its_tile<const D: usize>(model: &Value, random: &mut Random) {
    for (min, max) in tiles::<D>(random) {
        for dangling in ["drop", "keep"] {
            let answer = ask(Route::Arrangements, &format!("{}&dangling={dangling}&{FIELDS}", query(min, max)), model);
            assert_valid(&answer, Expect::Arrangement);
            assert_close(measure(&answer), (0..D).map(|axis| max[axis] - min[axis]).product());
            for point in read::<Vec<Vec<f64>>>(&answer, "V") {
                assert!((0..D).all(|axis| min[axis] <= point[axis] && point[axis] <= max[axis]), "{point:?}");
            }
        }
    }
}

#[test]
fn an_arrangement_fills_its_tile_and_has_nothing_beyond() {
    for seed in seeds(40) {
        let random = &mut Random::new(seed);
        let segments: Vec<_> = (0..12).map(|_| [(); 2].map(|()| random.lattice_point::<2>(4))).collect();
        assert_fills_its_tile::<2>(&json!({"segments": segments}), random);
        let points: Vec<_> = (0..9).map(|_| random.lattice_point::<3>(4)).collect();
        assert_fills_its_tile::<3>(&json!({"V": points, "FV": [[0, 1, 2], [3, 4, 5], [6, 7, 8]]}), random);
    }
}

fn assert_clips_booleans<const D: usize>(shape: fn([f64; D], [f64; D]) -> Value, random: &mut Random) {
    let [a, b] = [(); 2].map(|()| random.lattice_box::<D>(4)).map(|(min, max)| shape(min, max));
    for (min, max) in tiles::<D>(random) {
        let measures = |query: &str, body: Value| -> Vec<f64> {
            ask(Route::Booleans, query, &body)["results"].as_array().unwrap().iter().map(measure).collect()
        };
        let operands = json!({"a": a, "b": b, "t": shape(min, max)});
        let expected = measures("", json!({"operands": operands, "expressions": ["(a ^ b) & t", "a & b & t"]}));
        let body = json!({"operands": {"a": a, "b": b}, "expressions": ["a ^ b", "a & b"]});
        measures(&query(min, max), body).into_iter().zip(expected).for_each(|(got, wanted)| assert_close(got, wanted));
    }
}

#[test]
fn a_boolean_in_a_tile_is_its_intersection_with_the_tile() {
    for seed in seeds(20) {
        assert_clips_booleans(rectangle, &mut Random::new(seed));
        assert_clips_booleans(cuboid, &mut Random::new(seed));
    }
}

#[test]
fn the_sides_attract_nothing_and_have_no_sources() {
    let segments = json!({"segments": [[[-1, 1], [1.99, 1]], [[1, 0.01], [1, 3]]]});
    let answer = ask(Route::Arrangements, "tile=0,0,2,2&tolerance=0.1&dangling=keep&fields=V,sources", &segments);
    let points: Vec<[f64; 2]> = read(&answer, "V");
    assert!(points.contains(&[1.99, 1.0]) && points.contains(&[1.0, 0.01]), "{points:?}");
    assert_eq!(answer["counts"], json!([9, 10, 2]));
    assert_eq!(read::<Vec<Vec<Value>>>(&answer, "sources").iter().filter(|sources| sources.is_empty()).count(), 6);

    let cube = cuboid([0.01; 3], [0.99, 0.99, 2.0]);
    let answer = ask(Route::Arrangements, "tile=0,0,0,1,1,1&tolerance=0.1", &cube);
    assert_eq!(answer["counts"][3], 2);
    let least = read::<Vec<f64>>(&answer, "measures").into_iter().fold(1.0, f64::min);
    assert_close(least, 1.0 - 0.98 * 0.98 * 0.99);
}

#[test]
fn a_tile_with_no_input_is_one_cell() {
    assert_eq!(ask(Route::Arrangements, "tile=0,0,2,3", &json!({"V": []}))["counts"], json!([4, 4, 1]));
    assert_eq!(ask(Route::Arrangements, "tile=0,0,0,2,3,4", &json!({"V": []}))["counts"], json!([8, 12, 6, 1]));
}

#[test]
fn a_tile_that_is_no_box_in_the_space_of_the_model_is_refused() {
    let square = rectangle([0.0; 2], [1.0; 2]);
    let code = |tile: &str| try_ask(Route::Arrangements, &format!("tile={tile}"), &square).unwrap_err().code();
    for tile in ["", "0,0,1", "0,0,1,x", "0,0,0,1", "1,0,0,1", "0,0,1,1e41", "0,0,1,inf"] {
        assert_eq!(code(tile), Code::Malformed, "{tile}");
    }
    assert_eq!(code("0,0,0,1,1,1"), Code::DimensionMismatch);
}
