//! Incidences, Betti numbers, blocks, bridges and chains.

use crate::support::*;
use larchain::{Code, Route};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

fn betti(model: &Value) -> Vec<usize> {
    read(&ask(Route::Models, "fields=betti", model), "betti")
}

fn betti_of_result(operands: Value, expression: &str, query: &str) -> Vec<usize> {
    let answer = ask(
        Route::Booleans,
        &format!("fields=betti&{query}"),
        &json!({"operands": operands, "expressions": [expression]}),
    );
    read(&answer["results"][0]["model"], "betti")
}

fn voxels<const D: usize>(random: &mut Random, side: usize) -> Value {
    let corner = |at: usize| std::array::from_fn::<_, D, _>(|axis| at / side.pow(axis as u32) % side);
    let chosen = (0..side.pow(D as u32)).filter(|&at| at == 0 || random.unit() < 0.65).map(corner);
    let cube = |min: [usize; D]| json!({"primitive": "box", "min": min[..], "max": min.map(|x| x + 1)[..]});
    json!({"struct": chosen.map(cube).collect::<Vec<_>>()})
}

#[test]
fn cells_with_holes_tunnels_and_pinches_have_the_betti_numbers_of_their_voxels() {
    let (mut random, mut seen) = (Random::new(1), BTreeSet::new());
    for _ in 0..25 {
        for model in [voxels::<2>(&mut random, 6), voxels::<3>(&mut random, 4)] {
            for query in ["", "simplify=true"] {
                assert_eq!(betti_of_result(json!({"a": model}), "a", query), betti(&model), "{query} {model}");
            }
            seen.insert(betti(&model));
        }
    }
    assert!(seen.len() > 10 && seen.iter().any(|betti| betti[2] > 0), "the cases are too alike: {seen:?}");
}

#[test]
fn a_tip_or_an_edge_in_the_middle_of_a_face_connects() {
    let tetrahedron = |points: Value| json!({"V": points, "CV": [[0, 1, 2, 3]]});
    let with_cube = |other: &Value| json!({"a": cuboid([0.0; 3], [4.0; 3]), "b": other});
    let on_its_tip = tetrahedron(json!([[2, 1, 4], [1, 1, 5], [3, 1, 5], [2, 3, 5]]));
    let on_its_edge = tetrahedron(json!([[1, 2, 4], [3, 2, 4], [2, 1, 5], [2, 3, 5]]));
    assert_eq!(betti_of_result(with_cube(&on_its_tip), "a | b", ""), [1, 0, 0, 0]);
    assert_eq!(betti_of_result(with_cube(&on_its_edge), "a | b", ""), [1, 0, 0, 0]);
    let cavity = tetrahedron(json!([[1, 2, 4], [3, 2, 4], [2, 1, 3], [2, 3, 3]]));
    let dent = tetrahedron(json!([[2, 1, 4], [1, 1, -1], [3, 1, -1], [2, 3, -1]]));
    assert_eq!(betti_of_result(with_cube(&cavity), "a - b", ""), [1, 0, 1, 0]);
    assert_eq!(betti_of_result(with_cube(&dent), "a - b", ""), [1, 0, 0, 0]);
}

#[test]
fn a_kept_sheet_inside_a_solid_changes_no_betti_number() {
    for reach in [1, 0] {
        let sheet = json!({"V": [[reach, 1, 2], [3, 1, 2], [3, 3, 2], [reach, 3, 2]], "FV": [[0, 1, 2, 3]]});
        let model = json!({"struct": [cuboid([0.0; 3], [4.0; 3]), sheet]});
        assert_eq!(ask(Route::Arrangements, "fields=betti&dangling=keep", &model)["betti"], json!([1, 0, 0, 0]));
    }
}

#[test]
fn surfaces_with_one_side_have_their_rational_betti_numbers() {
    let domain = json!({"primitive": "simplices", "shape": [12, 12], "size": [TAU, TAU]});
    let klein_bottle = ["(2 + cos(v)) * cos(u)", "(2 + cos(v)) * sin(u)", "sin(v) * cos(u / 2)", "sin(v) * sin(u / 2)"];
    assert_eq!(betti(&json!({"map": klein_bottle, "domain": domain})), [1, 1, 0]);
    let projective_plane = json!({
        "V": (0..6).map(|t| [t, t * t, t * t * t]).collect::<Vec<_>>(),
        "FV": [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5], [0, 5, 1], [1, 2, 4], [2, 3, 5], [3, 4, 1], [4, 5, 2], [5, 1, 3]],
    });
    assert_eq!(betti(&projective_plane), [1, 0, 0]);
}

#[test]
fn a_three_torus_and_a_thickened_shell_have_the_betti_numbers_of_products() {
    let domain = json!({"primitive": "cuboids", "shape": [4, 4, 4], "size": [TAU, TAU, TAU]});
    assert_eq!(
        betti(&json!({"map": ["cos(u)", "sin(u)", "cos(v)", "sin(v)", "cos(w)", "sin(w)"], "domain": domain})),
        [1, 3, 3, 1]
    );
    assert_eq!(
        betti(&json!({"extrude": 1, "model": {"primitive": "hollow_sphere", "shape": [3, 4]}})),
        [1, 0, 1, 0, 0]
    );
}

#[test]
fn every_incidence_follows_from_the_vertices_of_simplices() {
    const LETTERS: [char; 4] = ['V', 'E', 'F', 'C'];
    let pairs =
        || (0..4).flat_map(|from| (0..4).map(move |to| (from, to, format!("{}{}", LETTERS[from], LETTERS[to]))));
    let fields = pairs().fold("fields=cells".to_owned(), |fields, (_, _, name)| fields + "," + &name);
    let answer = ask(Route::Models, &fields, &json!({"primitive": "simplices", "shape": [2, 1, 2]}));
    let cells: Vec<Vec<BTreeSet<usize>>> = read(&answer, "cells");
    for (from, to, name) in pairs() {
        let related = |a: &BTreeSet<usize>, b: &BTreeSet<usize>| match (from, to) {
            (0, 0) => cells[1].contains(&(a | b)),
            _ if from == to => (a & b).len() == from,
            _ => a.is_subset(b) || b.is_subset(a),
        };
        let list = |a| (0..cells[to].len()).filter(|&other| related(a, &cells[to][other])).collect();
        assert_eq!(
            read::<Vec<BTreeSet<usize>>>(&answer, &name),
            cells[from].iter().map(list).collect::<Vec<_>>(),
            "{name}"
        );
    }
}

#[test]
fn a_bridge_is_in_a_component_but_in_no_block() {
    let edges =
        [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 3], [5, 6], [6, 7], [7, 5], [8, 9], [4, 10], [10, 3]];
    let model = json!({"V": (0..12).map(|t| [t, t * t]).collect::<Vec<_>>(), "EV": edges});
    let answer = ask(Route::Models, "fields=blocks,components,betti", &model);
    assert_eq!(answer["blocks"], json!([[0, 1, 2], [4, 5, 6, 11, 12], [7, 8, 9]]));
    assert_eq!(answer["components"], json!([[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12], [10]]));
    assert_eq!(answer["betti"], json!([3, 4]));
}

#[test]
fn a_bridged_cycle_walks_each_side_once_and_each_bridge_both_ways() {
    let mut random = Random::new(2);
    let mut rings =
        vec![vec![[0.0, 0.0], [12.0, 0.0], [12.0, 12.0], [0.0, 12.0]], vec![[0.0, 0.0], [1.0, 0.5], [0.5, 1.0]]];
    rings.extend((0..9).map(|at| star(&mut random, [at % 3, at / 3].map(|step| 3.0 + 3.0 * f64::from(step)), 1.2, 5)));
    let answer = ask(Route::Models, "fields=V,loops,bridged", &polygon(&rings));
    let steps =
        |ring: &Vec<usize>| ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| (a, b)).collect::<Vec<_>>();
    let ([loops], [cycle]): ([Vec<Vec<usize>>; 1], [Vec<usize>; 1]) =
        (read(&answer, "loops"), read(&answer, "bridged"));
    let (sides, walked): (BTreeSet<_>, BTreeSet<_>) =
        (loops.iter().flat_map(steps).collect(), steps(&cycle).into_iter().collect());
    assert!(sides.is_subset(&walked) && cycle.len() == sides.len() + 2 * 9);
    assert!((&walked - &sides).iter().all(|&(a, b)| walked.contains(&(b, a))));
    let crossed = ask(Route::Arrangements, "dangling=keep", &json!({"V": answer["V"], "EV": walked}));
    assert_eq!(crossed["counts"][0], answer["counts"][0], "a bridge crosses something");
}

#[test]
fn centroids_are_those_of_the_point_sets() {
    let shape = polygon(&[
        vec![[0.0, 0.0], [4.0, 0.0], [4.0, 2.0], [0.0, 2.0]],
        vec![[0.5, 0.5], [1.5, 0.5], [1.5, 1.5], [0.5, 1.5]],
    ]);
    let far = json!({"struct": [{"translate": [1e6, 0]}, shape]});
    let solid = json!({"extrude": 3, "model": far});
    for model in [far.clone(), json!({"embed": 1, "model": far}), json!({"embed": 1, "model": solid}), solid] {
        let [centroid]: [Vec<f64>; 1] = read(&ask(Route::Models, "fields=centroids", &model), "centroids");
        assert_close(centroid[0] - 1e6, 15.0 / 7.0);
        assert_close(centroid[1], 1.0);
    }
}

#[test]
fn chains_are_summed_with_their_coefficients() {
    let path = json!({"primitive": "cuboids", "shape": [3]});
    let chain = |apply: &[&str]| {
        let query =
            json!({"model": path, "dimension": 1, "cells": [1, 0, 1], "coefficients": [2, 5, 3], "apply": apply});
        try_ask(Route::Chains, "", &query)
    };
    assert_eq!(chain(&["boundary"]).unwrap(), json!({"dimension": 0, "cells": [0, 2], "coefficients": [-5, 5]}));
    assert_eq!(chain(&["boundary", "coboundary"]).unwrap()["coefficients"], json!([5, 5, -5]));
    assert_eq!(chain(&["boundary", "boundary"]).unwrap_err().pointer(), Some("/apply/1"));
    assert_eq!(chain(&["boundary", "coboundary"].repeat(60)).unwrap_err().code(), Code::TooComplex);
    let both_ends = json!({"model": path, "dimension": 0, "cells": [0, 1], "apply": ["coboundary"]});
    assert_eq!(ask(Route::Chains, "", &both_ends), json!({"dimension": 1, "cells": [0, 1], "coefficients": [0, -1]}));
}
