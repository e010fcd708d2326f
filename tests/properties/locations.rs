//! Points located in complexes, against what their coordinates say.

use crate::support::*;
use larchain::{Code, Route};
use serde_json::{Value, json};

/// The dimension and index of each point's cell.
fn locate(model: &Value, points: &[Vec<f64>]) -> Vec<Option<(usize, usize)>> {
    let answer = ask(Route::Locations, "", &json!({"model": model, "points": points}));
    let cell = |place: &Value| (!place.is_null()).then(|| (read(place, "dimension"), read(place, "index")));
    read::<Vec<Value>>(&answer, "locations").iter().map(cell).collect()
}

fn dimensions(model: &Value, points: &[Vec<f64>]) -> Vec<Option<usize>> {
    locate(model, points).iter().map(|place| place.map(|(dimension, _)| dimension)).collect()
}

#[test]
fn the_mean_of_a_simplex_s_corners_is_in_that_simplex() {
    for (seed, space) in (0..12).zip([2, 3].into_iter().cycle()) {
        let mut random = Random::new(seed);
        // Multiples of 12, so that every mean is exact.
        let point = |_| random.lattice_point::<3>(3 + seed as usize)[..space].iter().map(|x| 12.0 * x).collect();
        let points: Vec<Vec<f64>> = (0..60).map(point).collect();
        let model = ask(Route::Triangulations, "", &json!({"V": points}));
        let complex = ask(Route::Models, "fields=V,cells", &model);
        let (points, cells): (Vec<Vec<f64>>, Vec<Vec<Vec<usize>>>) = (read(&complex, "V"), read(&complex, "cells"));
        let mean = |cell: &Vec<usize>| -> Vec<f64> {
            (0..space).map(|axis| cell.iter().map(|&at| points[at][axis]).sum::<f64>() / cell.len() as f64).collect()
        };
        let expected =
            cells.iter().enumerate().flat_map(|(k, cells)| (0..cells.len()).map(move |cell| Some((k, cell))));
        assert_eq!(locate(&model, &cells.iter().flatten().map(mean).collect::<Vec<_>>()), expected.collect::<Vec<_>>());
    }
}

#[test]
fn in_a_grid_each_whole_coordinate_takes_a_dimension_away() {
    let mut random = Random::new(0);
    for space in 1..=3 {
        let mut coordinate = || {
            let x = random.below(17) as f64 / 2.0 - 1.0;
            [x, x, x, x.next_up(), x.next_down()][random.below(5)]
        };
        let points: Vec<Vec<f64>> = (0..5000).map(|_| (0..space).map(|_| coordinate()).collect()).collect();
        let dimension = |point: &Vec<f64>| {
            point.iter().all(|x| (0.0..=6.0).contains(x)).then(|| point.iter().filter(|x| x.fract() != 0.0).count())
        };
        let grid = json!({"primitive": "cuboids", "shape": vec![6; space]});
        assert_eq!(dimensions(&grid, &points), points.iter().map(dimension).collect::<Vec<_>>());
    }
}

#[test]
fn a_point_is_in_a_spiky_face_or_its_prism_where_a_ray_from_it_crosses_the_outline_an_odd_number_of_times() {
    let mut random = Random::new(1);
    let rings = [star(&mut random, [0.0; 2], 1.0, 1500), star(&mut random, [0.0; 2], 0.4, 300)];
    let inside = |point: &[f64]| {
        let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let level = sides.filter(|(a, b)| (a[1] > point[1]) != (b[1] > point[1]));
        level.filter(|(a, b)| point[0] < a[0] + (b[0] - a[0]) * (point[1] - a[1]) / (b[1] - a[1])).count() % 2 == 1
    };
    let points: Vec<_> = (0..3000).map(|_| random.point::<3>().map(|x| 2.0 * x - 1.0).to_vec()).collect();
    let flat: Vec<_> = points.iter().map(|point| point[..2].to_vec()).collect();
    let expected: Vec<_> = flat.iter().map(|point| inside(point).then_some(2)).collect();
    assert_eq!(dimensions(&polygon(&rings), &flat), expected);
    let expected: Vec<_> = points.iter().map(|point| (inside(point) && point[2] > 0.0).then_some(3)).collect();
    assert_eq!(dimensions(&json!({"extrude": 1, "model": polygon(&rings)}), &points), expected);
}

#[test]
fn a_cavity_is_not_part_of_its_solid() {
    let operands = json!({"a": cuboid([0.0; 3], [6.0; 3]), "b": cuboid([2.0; 3], [4.0; 3])});
    let answer = ask(Route::Booleans, "", &json!({"operands": operands, "expressions": ["a - b"]}));
    let points = [[3.0; 3], [1.0; 3], [3.0, 3.0, 2.0], [3.0, 2.0, 2.0], [4.0; 3]].map(Vec::from);
    assert_eq!(dimensions(&answer["results"][0]["model"], &points), [None, Some(3), Some(2), Some(1), Some(0)]);
}

#[test]
fn cells_of_lower_dimension_than_their_space_enclose_nothing() {
    let points = [[0.5; 3], [0.5, 0.5, 1.0], [0.5, 0.0, 1.0]].map(Vec::from);
    assert_eq!(dimensions(&cuboid([0.0; 3], [1.0; 3]), &points), [None, Some(2), Some(1)]);
    let wire = json!({"V": [[0, 0, 0], [1, 1, 1], [0.5, 0.5, 1]], "EV": [[0, 1]]});
    assert_eq!(locate(&wire, &points), [Some((1, 0)), Some((0, 2)), None]);
}

#[test]
fn where_cells_overlap_the_lowest_and_then_the_first_is_named() {
    let model = json!({"struct": [rectangle([0.0; 2], [4.0; 2]), rectangle([1.0; 2], [5.0; 2])]});
    let points = [[2.0, 2.0], [4.5, 4.5], [1.0, 2.0], [1.0, 1.0]].map(Vec::from);
    assert_eq!(locate(&model, &points)[..2], [Some((2, 0)), Some((2, 1))]);
    assert_eq!(dimensions(&model, &points)[2..], [Some(1), Some(0)]);
}

#[test]
fn faults_are_reported_where_they_are() {
    let fault = |model: Value, points: Value| {
        let error = try_ask(Route::Locations, "", &json!({"model": model, "points": points})).unwrap_err();
        (error.code(), error.pointer().unwrap().to_owned())
    };
    let square = || rectangle([0.0; 2], [1.0; 2]);
    assert_eq!(fault(square(), json!([[0, 0, 0]])), (Code::DimensionMismatch, "/points/0".into()));
    assert_eq!(fault(square(), json!([[0, 0], [0, 1e41]])), (Code::BadCoordinate, "/points/1/1".into()));
    let (code, pointer) = fault(json!({"V": [[0, 0], [1, 1]], "EV": [[0, 2]]}), json!([[0, 0]]));
    assert!(code == Code::BadIndex && pointer.starts_with("/model/EV/0"));
}

#[test]
fn among_long_slanting_stripes_a_point_is_placed_by_its_distance_across_them() {
    let stripe = |at: f64| polygon(&[vec![[at, 0.0], [at + 2.0, 0.0], [at + 902.0, 900.0], [at + 900.0, 900.0]]]);
    let stripes = json!({"struct": (0..100).map(|index| stripe(4.0 * f64::from(index))).collect::<Vec<_>>()});
    let mut random = Random::new(2);
    let mut point = |_| {
        let (across, along) = (random.below(400) as f64, 1.0 + random.below(899) as f64);
        vec![across + along, along, random.unit()]
    };
    let points: Vec<_> = (0..4000).map(&mut point).collect();
    let expected = |space: usize| -> Vec<_> {
        let kinds = [Some(space - 1), Some(space), Some(space - 1), None];
        points.iter().map(|point| kinds[(point[0] - point[1]) as usize % 4]).collect()
    };
    assert_eq!(dimensions(&stripes, &points.iter().map(|point| point[..2].to_vec()).collect::<Vec<_>>()), expected(2));
    assert_eq!(dimensions(&json!({"extrude": 1, "model": stripes}), &points), expected(3));
}
