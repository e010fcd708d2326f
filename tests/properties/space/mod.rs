//! Arrangements and Booleans in space. `LARCHAIN_CASES=10000` turns the seeded tests into a long campaign.

mod bound;
mod large_meshes;
mod lattices;
mod rough_input;
mod shapes_of_answers;
mod tetrahedra;

use crate::support::{Expect, FIELDS, Random, ask, assert_close, assert_valid, measure, read, seeds};
use larchain::Route;
use rayon::prelude::*;
use serde_json::{Map, Value, json};

/// Runs `case` on each seed, and names all that fail.
fn for_seeds(usual: u64, case: impl Fn(&mut Random) + std::panic::RefUnwindSafe + Sync) {
    let fails = |&seed: &u64| std::panic::catch_unwind(|| case(&mut Random::new(seed))).is_err();
    let failed: Vec<_> = seeds(usual).into_par_iter().filter(fails).collect();
    assert!(failed.is_empty(), "{} seeds fail: {:?}", failed.len(), &failed[..failed.len().min(20)]);
}

/// The checked arrangement of a model.
fn arrange(query: &str, model: &Value) -> Value {
    let answer = ask(Route::Arrangements, &format!("{FIELDS}&{query}"), model);
    assert_valid(&answer, Expect::Arrangement);
    answer
}

/// The body for operands named p0, p1, ...
fn boolean(operands: &[Value], expressions: &[&str]) -> Value {
    let named: Map<_, _> =
        operands.iter().enumerate().map(|(index, model)| (format!("p{index}"), model.clone())).collect();
    json!({"operands": named, "expressions": expressions})
}

/// The checked answer.
fn combine(query: &str, operands: &[Value], expressions: &[&str]) -> Value {
    let answer = ask(Route::Booleans, &format!("{FIELDS}&{query}"), &boolean(operands, expressions));
    assert_valid(&answer["complex"], Expect::Arrangement);
    for result in answer["results"].as_array().unwrap() {
        assert_valid(&result["model"], Expect::Arrangement);
        assert_close(measure(&result["model"]), measure(result));
    }
    answer
}

fn counts(complex: &Value) -> [usize; 4] {
    read(complex, "counts")
}

fn volumes(answer: &Value) -> Vec<f64> {
    answer["results"].as_array().unwrap().iter().map(measure).collect()
}

fn moved(model: &Value, mut place: impl FnMut([f64; 3]) -> [f64; 3]) -> Value {
    let mut model = model.clone();
    model["V"] = json!(read::<Vec<[f64; 3]>>(&model, "V").into_iter().map(&mut place).collect::<Vec<_>>());
    model
}

/// The models under one random rotation and translation.
fn turned(random: &mut Random, models: &[Value]) -> Vec<Value> {
    let (rotation, shift) = (random.rotation::<3>(), random.point::<3>());
    let place = |point| std::array::from_fn(|axis| rotation.apply(point)[axis] + 20.0 * shift[axis] - 10.0);
    models.iter().map(|model| moved(model, place)).collect()
}

fn triangulated(model: &Value) -> Value {
    let fan = |face: Vec<usize>| Vec::from_iter((2..face.len()).map(|at| [face[0], face[at - 1], face[at]]));
    json!({"V": model["V"], "FV": Vec::from_iter(read::<Vec<Vec<usize>>>(model, "FV").into_iter().flat_map(fan))})
}

fn together(models: &[Value]) -> Value {
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    for model in models {
        let shifted = |face: Vec<usize>| face.iter().map(|vertex| vertex + points.len()).collect::<Vec<_>>();
        faces.extend(read::<Vec<Vec<usize>>>(model, "FV").into_iter().map(shifted));
        points.extend(read::<Vec<[f64; 3]>>(model, "V"));
    }
    json!({"V": points, "FV": faces})
}

/// A tetrahedron with whole coordinates, and its volume.
fn lattice_tetrahedron(random: &mut Random, side: usize) -> (Value, f64) {
    loop {
        let [a, b, c, d] = [(); 4].map(|()| random.lattice_point::<3>(side));
        let [u, v, w] = [b, c, d].map(|point| [0, 1, 2].map(|axis| point[axis] - a[axis]));
        let volume: f64 =
            (0..3).map(|i| u[i] * (v[(i + 1) % 3] * w[(i + 2) % 3] - v[(i + 2) % 3] * w[(i + 1) % 3])).sum();
        if volume > 0.0 {
            return (json!({"V": [a, b, c, d], "FV": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]}), volume / 6.0);
        }
    }
}
