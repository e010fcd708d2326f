//! A polygon is the ring that encloses most, less the rings that overlap it, with the rings outside it as islands.

use crate::support::{
    Expect, FIELDS, Random, Ring, area_where, ask, assert_close, assert_valid, measure, polygon, read, seeds,
};
use larchain::Route;
use serde_json::{Value, json};

fn square([x, y]: [f64; 2], side: f64) -> Ring {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

/// The warnings, once every route has given the area.
fn assert_area(rings: &[Ring], expected: f64) -> String {
    let model = polygon(rings);
    let body = json!({"operands": {"a": model}, "expressions": ["a"]});
    let answers: [Value; 3] = [
        ask(Route::Booleans, FIELDS, &body)["results"][0]["model"].take(),
        ask(Route::Triangulations, FIELDS, &model),
        ask(Route::Models, FIELDS, &model),
    ];
    let repairs = |answer: &Value| {
        let warnings = read::<Vec<String>>(answer, "warnings").into_iter();
        Vec::from_iter(warnings.filter(|warning| warning.contains("were taken as"))).join("\n")
    };
    for answer in &answers {
        assert_valid(answer, Expect::Arrangement);
        assert_close(measure(answer), expected);
        assert_eq!(repairs(answer), repairs(&answers[0]));
    }
    repairs(&answers[0])
}

#[test]
fn a_valid_polygon_needs_no_repair_whichever_way_its_rings_turn() {
    let backwards = |ring: Ring| ring.into_iter().rev().collect();
    let rings = [backwards(square([0.0; 2], 9.0)), square([1.0; 2], 2.0), backwards(square([3.0; 2], 1.0))];
    assert_eq!(assert_area(&rings, 76.0), "");
}

#[test]
fn a_hole_in_a_bow_tie_takes_away_only_itself() {
    let bow_tie = vec![[0.0, 0.0], [20.0, 20.0], [20.0, 0.0], [0.0, 20.0]];
    for corner in [[1.0, 9.0], [17.0, 9.0]] {
        let warnings = assert_area(&[bow_tie.clone(), square(corner, 2.0)], 196.0);
        assert!(
            warnings.starts_with("rings that cross themselves") && warnings.contains(": 1, the first at [0.0, 0.0]")
        );
    }
}

#[test]
fn both_lobes_of_a_bow_tie_hole_are_empty() {
    assert_area(&[square([0.0; 2], 10.0), vec![[2.0, 2.0], [6.0, 6.0], [6.0, 2.0], [2.0, 6.0]]], 92.0);
}

#[test]
fn a_nearly_flat_first_ring_is_not_the_outline() {
    let flat = vec![[-180.0, -90.0], [180.0, -90.0], [0.0, -89.999]];
    let land = vec![[-180.0, -85.0], [180.0, -85.0], [180.0, -70.0], [-180.0, -70.0]];
    assert!(assert_area(&[flat, land], 5400.18).contains("islands: 1, the first at [-180.0, -90.0]"));
    assert!(assert_area(&[square([1.0; 2], 1.0), square([0.0; 2], 3.0)], 8.0).contains("encloses most"));
}

#[test]
fn random_rings_follow_the_rule() {
    for seed in seeds(60) {
        let mut random = Random::new(seed);
        let count = 2 + random.below(3);
        let ring = |_| {
            let ([x, y], size, corners): ([f64; 2], _, _) =
                (random.point(), random.between(0.2, 2.0), 3 + random.below(6));
            (0..corners).map(|_| random.point()).map(|[u, v]| [x + size * u, y + size * v]).collect()
        };
        let rings: Vec<Ring> = (0..count).map(ring).collect();
        let enclosed = |ring: &usize| area_where(&rings, |inside| inside[*ring]);
        let outline = (0..count).max_by(|a, b| enclosed(a).total_cmp(&enclosed(b))).unwrap();
        let is_hole = |&ring: &usize| area_where(&rings, |inside| inside[ring] && inside[outline]) > 0.0;
        let (holes, islands): (Vec<_>, Vec<_>) = (0..count).filter(|&ring| ring != outline).partition(is_hole);
        let holds = |inside: &[bool]| {
            inside[outline] && !holes.iter().any(|&hole| inside[hole]) || islands.iter().any(|&island| inside[island])
        };
        assert_area(&rings, area_where(&rings, holds));
    }
}
