//! Under `output=models` only the work that can reach a result is done, and the results are the same.

use crate::support::{
    Expect, FIELDS, Random, Ring, ask, ask_bytes, assert_close, assert_valid, measure, polygon, read, rectangle, seeds,
    star,
};
use larchain::{Budget, Route};
use serde_json::{Value, json};

fn body(operands: Vec<Value>, expressions: &[&str]) -> Value {
    let named = operands.into_iter().enumerate().map(|(at, operand)| (format!("p{at:03}"), operand));
    json!({"operands": Value::Object(named.collect()), "expressions": expressions})
}

/// Compares with the results that are drawn from the whole arrangement.
fn assert_same_results(body: &Value) {
    let query = |output: &str| format!("{FIELDS},sources&output={output}");
    let [pruned, whole] =
        ["models", "both"].map(|output| read::<Vec<Value>>(&ask(Route::Booleans, &query(output), body), "results"));
    for (pruned, whole) in pruned.iter().zip(&whole).map(|(a, b)| (&a["model"], &b["model"])) {
        assert_valid(pruned, Expect::Arrangement);
        assert_close(measure(pruned), measure(whole));
        assert_eq!(pruned["counts"], whole["counts"]);
        let sources = |model: &Value| {
            let mut sources: Vec<_> = read::<Vec<Value>>(model, "sources").iter().map(Value::to_string).collect();
            sources.sort();
            sources
        };
        assert_eq!(sources(pruned), sources(whole));
    }
}

/// The measure of the first result, which must be found with so few cells.
fn measure_within(cells: usize, body: &Value) -> f64 {
    let budget = || Budget::default().with_max_cells(cells);
    let answer = |query: &str| ask_bytes(Route::Booleans, query, body.to_string().as_bytes(), &budget());
    assert!(answer("fields=").is_err(), "the whole arrangement fits too");
    measure(&serde_json::from_slice::<Value>(&answer("fields=&output=models").unwrap()).unwrap()["results"][0])
}

fn heap_of_stars(random: &mut Random, count: usize) -> Vec<Ring> {
    let one = |_| {
        let centre = random.point();
        star(random, centre, 2.0, 7)
    };
    (0..count).map(one).collect()
}

#[test]
fn heaps_of_shapes_give_the_same_results_under_any_expression() {
    let names =
        |range: std::ops::Range<usize>, sign: &str| Vec::from_iter(range.map(|at| format!("p{at:03}"))).join(sign);
    let halves = format!("({}) - ({})", names(0..20, "|"), names(20..40, "&"));
    let chain = format!("{} - {} | {}", names(0..12, "|"), names(12..30, "-"), names(30..40, "|"));
    let requests: [&[&str]; 8] = [
        &["union"],
        &["intersection"],
        &["difference"],
        &["union", "intersection"],
        &["union", "p003 ^ p017"],
        &["!union", "union"],
        &[&halves, "p000"],
        &[&chain],
    ];
    for seed in seeds(8) {
        let mut random = Random::new(seed);
        let mut operands: Vec<_> = heap_of_stars(&mut random, 40).into_iter().map(|ring| polygon(&[ring])).collect();
        operands[0] = polygon(&[star(&mut random, [0.5; 2], 4.0, 9), star(&mut random, [1.5, 0.5], 0.3, 4)]);
        let several: Vec<_> = heap_of_stars(&mut random, 9).into_iter().map(|ring| polygon(&[ring])).collect();
        operands[25] = json!({"type": "GeometryCollection", "geometries": several});
        assert_same_results(&body(operands, requests[seed as usize % 8]));
    }
}

#[test]
fn the_union_of_a_heap_needs_far_fewer_cells_than_its_arrangement() {
    let squares = (0..400).map(|at| f64::from(at) / 512.0).map(|low| rectangle([low; 2], [low + 1.0; 2]));
    let expected = 1.0 + 399.0 * (1.0 - (511.0f64 / 512.0).powi(2));
    assert_close(measure_within(40_000, &body(squares.clone().collect(), &["union"])), expected);
    let one_layer = json!({"type": "GeometryCollection", "geometries": squares.collect::<Vec<_>>()});
    assert_close(measure_within(40_000, &body(vec![one_layer], &["union"])), expected);
}

#[test]
fn a_repair_is_reported_though_its_shape_was_merged_away() {
    let mut operands: Vec<_> = (0..30).map(|at| rectangle([f64::from(at) / 64.0; 2], [3.0; 2])).collect();
    let bow_tie = polygon(&[vec![[1.0, 1.0], [2.0, 2.0], [2.0, 1.0], [1.0, 2.0]]]);
    (operands[4], operands[21]) = (bow_tie.clone(), bow_tie);
    let answer = ask(Route::Booleans, "output=models", &body(operands, &["union"]));
    let warnings: Vec<String> = read(&answer["results"][0]["model"], "warnings");
    assert!(warnings[0].contains("cross themselves") && warnings[0].contains(": 2,"), "{warnings:?}");
}

#[test]
fn a_window_on_a_large_map_shows_what_the_whole_arrangement_does() {
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let coast = |step: usize| {
            let angle = std::f64::consts::TAU * step as f64 / 4200.0;
            let radius = 10.0 + (37.0 * angle).sin() + 0.2 * (411.0 * angle).sin();
            [radius * angle.cos(), radius * angle.sin()]
        };
        let mut land = vec![(0..4200).map(coast).collect::<Ring>()];
        // Lakes, some of which reach the sea or lie in it, and one that is larger than the window.
        land.extend([8.0, 9.0, 10.0, 11.0, 12.0].map(|x| star(&mut random, [x, 0.3], 0.4, 6)));
        land.push(star(&mut random, [4.0, 0.0], 3.0, 12));
        let low = [[9.0, -0.5], [7.0, 0.0], [4.0, 1.0], [-3.0, -3.0], [10.5, 0.0], [30.0, 0.0]][seed as usize % 6];
        let window = rectangle(low, low.map(|x| x + random.between(1.0, 2.0)));
        let expressions = ["p000 & p001", "p001 - p000", "p001 & !p000"];
        assert_same_results(&body(vec![polygon(&land), window], &expressions));
    }
}
