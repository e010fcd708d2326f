//! Input at the edge of what `f64` or the tolerance can tell apart.

use super::*;
use crate::support::cuboid;

fn shaken(random: &mut Random, model: &Value, reach: f64) -> Value {
    moved(model, |point| point.map(|x| x + random.between(-reach, reach)))
}

#[test]
fn copies_a_few_ulps_apart_give_a_valid_answer_with_no_tolerance() {
    for_seeds(10, |random| {
        let (solid, volume) = lattice_tetrahedron(random, 3);
        let solid = turned(random, &[solid]).remove(0);
        let copies = [(); 3].map(|()| shaken(random, &solid, 4e-15));
        let answer = combine("tolerance=0", &copies, &["union", "intersection"]);
        volumes(&answer).into_iter().for_each(|found| assert_close(found, volume));
        assert_close(measure(&arrange("", &answer["results"][0]["model"])), volume);
    });
}

#[test]
fn flush_boxes_that_were_turned_give_a_valid_answer_with_no_tolerance() {
    for_seeds(10, |random| {
        let plain: Vec<_> = (0..4).map(|_| random.lattice_box(3)).map(|(min, max)| cuboid(min, max)).collect();
        let found = volumes(&combine("tolerance=0", &turned(random, &plain), &["union", "xor"]));
        let expected = volumes(&combine("", &plain, &["union", "xor"]));
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found + 1.0, expected + 1.0));
    });
}

#[test]
fn a_tolerance_above_the_gaps_restores_the_cells_of_a_sloppy_assembly() {
    for_seeds(20, |random| {
        let plain: Vec<_> =
            (0..2 + random.below(4)).map(|_| random.lattice_box(4)).map(|(min, max)| cuboid(min, max)).collect();
        let sloppy: Vec<_> = turned(random, &plain).iter().map(|part| shaken(random, part, 1e-6)).collect();
        let (found, expected) = (arrange("tolerance=1e-4", &together(&sloppy)), arrange("", &together(&plain)));
        assert_eq!(counts(&found), counts(&expected));
        assert!((measure(&found) - measure(&expected)).abs() < 1e-3);
    });
}

#[test]
fn a_tolerance_as_large_as_the_noise_still_gives_a_valid_answer() {
    for_seeds(10, |random| {
        let (plain, sizes): (Vec<_>, Vec<_>) = (0..4).map(|_| lattice_tetrahedron(random, 2)).unzip();
        let sloppy: Vec<_> = plain.iter().map(|part| shaken(random, part, 1e-3)).collect();
        let body = json!({"operands": {"a": sloppy[0], "b": together(&sloppy[1..])}, "expressions": ["a"]});
        let answer = ask(Route::Booleans, &format!("{FIELDS}&tolerance=1e-3"), &body);
        assert_valid(&answer["complex"], Expect::Arrangement);
        assert_valid(&answer["results"][0]["model"], Expect::Arrangement);
        assert!((volumes(&answer)[0] - sizes[0]).abs() < 0.03);
    });
}

#[test]
fn a_tolerance_as_large_as_the_faces_still_gives_a_valid_answer() {
    for_seeds(10, |random| {
        let points: Vec<[f64; 3]> = (0..3 * 20).map(|_| random.point()).collect();
        let soup =
            json!({"V": points, "FV": (0..20).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect::<Vec<_>>()});
        let (tolerance, dangling) = (0.2f64.powf(random.between(1.0, 4.0)), ["keep", "drop"][random.below(2)]);
        assert!(measure(&arrange(&format!("tolerance={tolerance}&dangling={dangling}"), &soup)) < 1.0);
    });
}

fn rod(radius: f64, height: f64, sides: usize) -> Value {
    ask(
        Route::Models,
        "fields=V,loops",
        &json!({"primitive": "rod", "radius": radius, "height": height, "shape": [sides, 1]}),
    )
}

/// Each result of a Boolean, posted back as it would be saved, must have the volume that it had.
fn assert_results_open(query: &str, operands: &[Value]) {
    let answer = combine(query, operands, &["intersection", "difference"]);
    for model in answer["results"].as_array().unwrap().iter().map(|result| &result["model"]) {
        let saved: Map<_, _> = ["counts", "measure", "V", "EV", "FV", "FE", "CF"]
            .iter()
            .map(|&key| (key.into(), model[key].clone()))
            .collect();
        let again =
            ask(Route::Booleans, "tolerance=0&output=chains", &json!({"operands": {"a": saved}, "expressions": ["a"]}));
        assert!((volumes(&again)[0] - measure(model)).abs() <= 1e-2 * measure(model) + 1e-12);
    }
}

#[test]
fn a_face_whose_picture_is_pinched_by_rounding_keeps_its_solid_closed() {
    for_seeds(10, |random| {
        assert_results_open("tolerance=0", &turned(random, &[rod(1.0, 2.0, 12), rod(1.0, 1.0, 12)]))
    });
}

#[test]
fn cells_that_are_an_ulp_thin_open_again() {
    for_seeds(30, |random| {
        let parts: Vec<_> = (0..4).map(|_| lattice_tetrahedron(random, 2).0).collect();
        assert_results_open("tolerance=0", &turned(random, &parts));
    });
}

#[test]
fn an_answer_that_the_tolerance_cannot_settle_still_opens() {
    let rods = [rod(1.0, 1.0, 16), rod(0.99, 1.0, 12), rod(0.98, 1.0, 20)];
    assert_results_open("tolerance=0.02", &turned(&mut Random::new(1), &rods));
}
