//! Meshes on which the search for pairs takes its short cuts, none of which may lose a crossing.

use super::*;
use crate::support::ask_bytes;
use crate::support::cuboid;
use std::f64::consts::TAU;

/// The triangles of a surface over a grid of steps, each from 0 to 1.
fn surface([across, along]: [usize; 2], place: impl Fn(f64, f64) -> [f64; 3]) -> Value {
    let steps =
        |rows: usize, columns: usize| (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)));
    let points: Vec<_> =
        steps(across + 1, along + 1).map(|(i, j)| place(i as f64 / across as f64, j as f64 / along as f64)).collect();
    let corners = steps(across, along).map(|(i, j)| i * (along + 1) + j);
    let faces: Vec<_> =
        corners.flat_map(|v| [[v, v + along + 1, v + 1], [v + 1, v + along + 1, v + along + 2]]).collect();
    json!({"V": points, "FV": faces})
}

/// With every other triangle turned over no two make a chart, so every pair is looked at.
fn without_charts(model: &Value) -> Value {
    let mut faces: Vec<Vec<usize>> = read(model, "FV");
    faces.iter_mut().step_by(2).for_each(|face| face.reverse());
    json!({"V": model["V"], "FV": faces})
}

fn counts_with_sheets(model: &Value) -> [usize; 4] {
    counts(&ask(Route::Arrangements, "fields=measures&dangling=keep", model))
}

#[test]
fn a_gentle_ramp_that_winds_through_itself_is_cut() {
    let ramp = surface([5, 90], |v, u| {
        let (sin, cos) = (1.3 * TAU * u).sin_cos();
        [(1.0 + v + 0.1 * u) * cos, (1.0 + v + 0.1 * u) * sin, 0.1 * (v - 0.43) * (2.0 * u - 1.0)]
    });
    let found = counts_with_sheets(&ramp);
    assert!(found[0] > 6 * 91, "no crossing was found");
    assert_eq!(found, counts_with_sheets(&without_charts(&ramp)));
}

#[test]
fn two_wide_smooth_sheets_are_cut_wherever_they_cross() {
    let dome = surface([70, 70], |u, v| [u, v, 0.1 * (7.0 * u).sin() * (9.0 * v).cos()]);
    let slope = surface([70, 70], |u, v| [u + 0.013, v + 0.007, 0.05 + 0.01 * u]);
    let model = together(&[dome, slope]);
    let found = counts_with_sheets(&model);
    assert!(found[3] > 0, "the sheets enclose nothing");
    assert_eq!(found, counts_with_sheets(&without_charts(&model)));
}

#[test]
fn a_knife_finds_each_of_many_long_slanted_bars() {
    let mut parts: Vec<_> =
        (0..300).map(|bar| f64::from(bar) / 300.0).map(|y| cuboid([0.0, y, 0.0], [9.0, y + 0.001, 0.01])).collect();
    parts.push(cuboid([4.0, -1.0, -1.0], [5.0, 2.0, 1.0]));
    let answer = ask(Route::Arrangements, "fields=measures", &together(&turned(&mut Random::new(3), &parts)));
    assert_eq!(counts(&answer)[3], 3 * 300 + 1);
    assert_close(measure(&answer), 6.0 + 300.0 * 8.0 * 1e-5);
}

#[test]
fn each_of_many_long_slanted_bars_keeps_its_own_cavity() {
    let bar =
        |y: f64| [cuboid([0.0, y, 0.0], [900.0, y + 0.5, 3.0]), cuboid([1.0, y + 0.125, 1.0], [801.0, y + 0.25, 2.0])];
    let parts: Vec<_> = (0..300).map(f64::from).flat_map(bar).collect();
    let answer = ask(Route::Arrangements, "fields=measures", &together(&turned(&mut Random::new(3), &parts)));
    let mut measures: Vec<_> = read::<Vec<f64>>(&answer, "measures").iter().map(|volume| volume.round()).collect();
    measures.sort_by(f64::total_cmp);
    assert_eq!(measures, [[100.0; 300], [1250.0; 300]].concat());
}

#[test]
fn a_fan_that_loops_through_itself_encloses_the_loop() {
    let limacon = |u: f64, height: f64| {
        let reach = 0.5 + (TAU * u).cos();
        [height * reach * (TAU * u).cos(), height * reach * (TAU * u).sin(), height]
    };
    let cone = surface([1, 1501], |height, u| limacon(u, height));
    let lid = json!({"V": [[-3, -3, 1], [3, -3, 1], [3, 3, 1], [-3, 3, 1]], "FV": [[0, 1, 2, 3]]});
    let answer = ask(Route::Arrangements, "fields=measures", &together(&[cone, lid]));
    assert_eq!(counts(&answer)[3], 2);
    let area = TAU / 4.0 + 3.0 * 3f64.sqrt() / 8.0;
    assert!((measure(&answer) - area / 3.0).abs() < 1e-4);
}

#[test]
fn walls_that_cross_with_flush_tops_make_few_pieces() {
    const BARS: usize = 24;
    for depth in [1.0, 0.5] {
        let along = |bar: usize| cuboid([0.0, bar as f64 + 0.25, 0.0], [BARS as f64, bar as f64 + 0.5, 1.0]);
        let across = |bar: usize| cuboid([bar as f64 + 0.25, 0.0, 1.0 - depth], [bar as f64 + 0.5, BARS as f64, 1.0]);
        let bars: Vec<_> = (0..BARS).flat_map(|bar| [along(bar), across(bar)]).collect();
        let operands: Map<_, _> = (0..).map(|bar| format!("p{bar}")).zip(turned(&mut Random::new(1), &bars)).collect();
        let body = json!({"operands": operands, "expressions": ["union"]}).to_string();
        let budget = larchain::Budget::default().with_max_cells(60_000);
        let answer = ask_bytes(Route::Booleans, "output=models&fields=betti", body.as_bytes(), &budget).unwrap();
        let model = &serde_json::from_slice::<Value>(&answer).unwrap()["results"][0]["model"];
        assert_close(measure(model), BARS.pow(2) as f64 * (0.25 + 0.25 * depth - 0.0625 * depth));
        assert_eq!(read::<Vec<usize>>(model, "betti")[..3], [1, (BARS - 1).pow(2), 0]);
    }
}
