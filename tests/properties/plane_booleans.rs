//! Booleans in the plane, against the laws of sets, a count of pixels and an independent library.

use crate::support::{Expect, FIELDS, Random, ask, assert_close, assert_valid, measure, polygon, read, rectangle};
use crate::support::{seeds, star, try_ask};
use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;
use larchain::{Code, Route};
use serde_json::{Map, Value, json};

type Ring = Vec<[f64; 2]>;

/// The operands are named `a`, `b`, `c` and so on.
fn body(operands: &[Value], expressions: &[&str]) -> Value {
    let named: Map<_, _> = ('a'..).map(String::from).zip(operands.iter().cloned()).collect();
    json!({"operands": named, "expressions": expressions})
}

#[track_caller]
fn booleans(query: &str, operands: &[Value], expressions: &[&str]) -> Value {
    let answer = ask(Route::Booleans, &format!("{FIELDS},parents,sources&{query}"), &body(operands, expressions));
    assert_valid(&answer["complex"], Expect::Arrangement);
    let measures: Vec<f64> = read(&answer["complex"], "measures");
    for result in read::<Vec<Value>>(&answer, "results") {
        assert_valid(&result["model"], Expect::Arrangement);
        assert_close(read::<Vec<usize>>(&result, "chain").iter().map(|&cell| measures[cell]).sum(), measure(&result));
    }
    answer
}

fn measures(answer: &Value) -> Vec<f64> {
    read::<Vec<Value>>(answer, "results").iter().map(measure).collect()
}

fn linework(rings: &[Ring]) -> Value {
    let sides = rings.iter().flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]));
    json!({"segments": sides.collect::<Vec<_>>()})
}

fn square(low: f64, high: f64) -> Ring {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

fn random_star(random: &mut Random) -> Ring {
    let (centre, corners) = (random.point(), 4 + random.below(20));
    star(random, centre, 0.7, corners)
}

fn area(shapes: &[Vec<Ring>]) -> f64 {
    let twice = |ring: &Ring| -> f64 {
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(p, q)| p[0] * q[1] - p[1] * q[0]).sum()
    };
    shapes.iter().flatten().map(twice).sum::<f64>().abs() / 2.0
}

#[test]
fn the_laws_of_boolean_algebra_hold_for_chains_and_areas() {
    let laws = [
        ["!(a | b)", "!a & !b"],
        ["a & (b | c)", "a & b | a & c"],
        ["a ^ b", "(a - b) | (b - a)"],
        ["a | a & b", "a"],
        ["difference", "a & complement(union(b, c))"],
    ];
    for seed in seeds(10) {
        let mut random = Random::new(seed);
        let operands = [(); 3].map(|()| polygon(&[random_star(&mut random)]));
        for pair in read::<Vec<Value>>(&booleans("", &operands, laws.as_flattened()), "results").chunks(2) {
            assert_eq!((&pair[0]["chain"], &pair[0]["unbounded"]), (&pair[1]["chain"], &pair[1]["unbounded"]));
        }
        let terms = measures(&booleans("", &operands, &["union", "a", "b", "c", "intersection", "a&b", "a&c", "b&c"]));
        assert_close(terms[0], terms[1..5].iter().sum::<f64>() - terms[5..].iter().sum::<f64>());
    }
}

#[test]
fn areas_agree_with_an_independent_library() {
    let rules = [OverlayRule::Union, OverlayRule::Intersect, OverlayRule::Difference, OverlayRule::Xor];
    for seed in seeds(20) {
        let mut random = Random::new(seed);
        // Scribbles that cross themselves, on a lattice in every other case.
        let mut corner = || if seed % 2 == 0 { random.point() } else { random.lattice_point(5).map(|x| x / 4.0) };
        let rings: [Ring; 2] = [(); 2].map(|()| (0..12).map(|_| corner()).collect());
        for (name, fill) in [("nonzero", FillRule::NonZero), ("evenodd", FillRule::EvenOdd)] {
            let drawings = rings.each_ref().map(|ring| {
                let points: Vec<_> = ring.iter().map(|[x, y]| format!("{x},{y}")).collect();
                json!({"svg": format!("<svg><polygon fill-rule='{name}' points='{}'/></svg>", points.join(" "))})
            });
            for (got, rule) in measures(&booleans("", &drawings, &["a|b", "a&b", "a-b", "a^b"])).iter().zip(rules) {
                let expected = area(&rings[0].overlay(&rings[1], rule, fill));
                assert!((got - expected).abs() < 1e-7, "seed {seed}, {rule:?}: {got}, expected {expected}");
            }
        }
    }
}

#[test]
fn lattice_rectangles_match_a_count_of_pixels_plain_and_turned() {
    for seed in seeds(15) {
        let mut random = Random::new(seed);
        let boxes = [(); 6].map(|()| random.lattice_box::<2>(8));
        let covers = (0..64).map(|pixel| {
            let corner = [f64::from(pixel % 8), f64::from(pixel / 8)];
            boxes.iter().filter(|(min, max)| (0..2).all(|axis| (min[axis]..max[axis]).contains(&corner[axis]))).count()
        });
        let expected =
            [covers.clone().filter(|&count| count > 0).count(), covers.filter(|count| count % 2 == 1).count()];
        let operands = boxes.map(|(min, max)| rectangle(min, max));
        let rotation = random.rotation::<2>();
        for query in ["", "simplify=true"] {
            let plain = booleans(&format!("tolerance=0&{query}"), &operands, &["union", "xor"]);
            let turned = booleans(query, &operands.each_ref().map(|model| rotation.turn(model)), &["union", "xor"]);
            assert_eq!(measures(&plain), expected.map(|pixels| pixels as f64), "seed {seed}");
            for part in ["/complex", "/results/0/model", "/results/1/model"] {
                let [plain, turned] = [&plain, &turned].map(|answer| answer.pointer(part).unwrap());
                assert_eq!(plain["counts"], turned["counts"], "seed {seed}, {part}");
                assert_close(measure(plain), measure(turned));
            }
        }
    }
}

#[test]
fn a_chain_of_results_fed_back_ends_where_one_request_does() {
    for (seed, query) in seeds(4).zip(["", "tolerance=0"].into_iter().cycle()) {
        let mut random = Random::new(seed);
        let rotation = random.rotation::<2>();
        let boxes = (0..20).map(|_| random.lattice_box::<2>(7));
        let operands: Vec<_> = boxes.map(|(min, max)| rotation.turn(&rectangle(min, max))).collect();
        let (mut model, mut whole) = (operands[0].clone(), String::from("a"));
        for ((operand, name), operator) in operands.iter().zip('a'..).skip(1).zip("|^-|".chars().cycle()) {
            let answer = booleans(query, &[model, operand.clone()], &[&format!("a {operator} b")]);
            model = answer["results"][0]["model"].clone();
            whole += &format!(" {operator} {name}");
        }
        assert_close(measure(&model), measures(&booleans("", &operands, &[&whole]))[0]);
    }
}

#[test]
fn scattered_and_nested_holes_each_find_their_face() {
    for seed in seeds(2) {
        let mut random = Random::new(seed);
        let (mut rings, mut expected) = (vec![square(-1.0, 20.0)], 441.0);
        for place in 0..400 {
            let centre = [place % 20, place / 20].map(|at| f64::from(at) + random.between(-0.1, 0.1));
            for (radius, sign) in [(0.39, -1.0), (0.1, 1.0), (0.02, -1.0)].into_iter().take(random.below(4)) {
                rings.push(star(&mut random, centre, radius, 7));
                expected += sign * area(&[rings[rings.len() - 1..].to_vec()]);
            }
        }
        let turned = random.rotation::<2>().turn(&linework(&rings));
        assert_close(measures(&booleans("", &[turned], &["a"]))[0], expected);
        // Here single precision no longer tells neighbours apart.
        rings.iter_mut().flatten().for_each(|point| point[0] += 3e7);
        assert!((measures(&booleans("tolerance=0", &[linework(&rings)], &["a"]))[0] - expected).abs() < 1e-5);
    }
}

#[test]
fn linework_encloses_with_holes_islands_and_inner_walls() {
    let halves = vec![[0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let plan = [linework(&[square(0.0, 10.0), halves, square(2.0, 8.0), square(3.0, 5.0)])];
    for (query, cells) in [("", 3), ("walls=all", 4)] {
        let answer = booleans(query, &plan, &["a", "!a"]);
        assert_eq!(measures(&answer), [68.0, 32.0]);
        assert_eq!(answer["complex"]["counts"][2], cells);
        assert_eq!(answer["complex"]["warnings"], json!([]));
    }
}

#[test]
fn what_encloses_nothing_is_dropped_with_a_warning_or_refused_with_its_opening() {
    let spurred = json!({"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, -1]]]});
    let answer = booleans("", &[spurred], &["a"]);
    assert_eq!(measures(&answer), [2.0]);
    let warning = "operand \"a\": parts that enclose nothing were dropped: 1 edge of length 1.0 at [0.0, -1.0]; \
                   `dangling=keep` keeps those inside the region";
    assert_eq!(answer["complex"]["warnings"], json!([warning]));

    let open = json!({"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, 0.01]]]});
    let operands = [rectangle([0.0; 2], [1.0; 2]), open];
    let error = try_ask(Route::Booleans, "", &body(&operands, &["b"])).unwrap_err();
    assert_eq!((error.code(), error.pointer()), (Code::OpenBoundary, Some("/operands/b")));
    assert_eq!(error.point(), Some([0.0, 0.0].as_slice()));
    assert_eq!(measures(&booleans("tolerance=0.02", &operands, &["b"])), [2.0]);
}

#[test]
fn a_dissolved_wall_leaves_no_crossing_behind_and_its_cell_has_both_parents() {
    let rooms = json!({"V": [[0, 0], [2, 0], [4, 0], [4, 4], [2, 4], [0, 4]], "FV": [[0, 1, 4, 5], [1, 2, 3, 4]]});
    let operands = [rooms, rectangle([1.0, 1.0], [3.0, 3.0])];
    let answer = booleans("", &operands, &["b"]);
    assert_eq!(answer["complex"]["counts"], json!([10, 10, 2]));
    let parents = json!([[{"operand": "a", "index": 0}, {"operand": "a", "index": 1}, {"operand": "b", "index": 0}]]);
    assert_eq!(answer["results"][0]["model"]["parents"], parents);
    let walled = booleans("walls=all", &operands, &["b"]);
    assert_eq!(walled["complex"]["counts"], json!([12, 15, 4]));
    assert_eq!(walled["results"][0]["model"]["counts"], json!([4, 4, 1]));
}

#[test]
fn each_output_leaves_out_its_parts_and_keeps_the_measure() {
    let request = body(&[polygon(&[square(0.0, 4.0), square(1.0, 2.0)]), json!({"V": []})], &["!a - b"]);
    for (output, has_chain, has_model) in [("both", true, true), ("chains", true, false), ("models", false, true)] {
        let answer = ask(Route::Booleans, &format!("output={output}&fields=V"), &request);
        let result = &answer["results"][0];
        assert_eq!((measure(result), &result["unbounded"]), (1.0, &json!(true)));
        assert_eq!([answer.get("complex"), result.get("chain")].map(|part| part.is_some()), [has_chain; 2]);
        assert_eq!((result.get("model").is_some(), answer["complex"].get("measures")), (has_model, None));
    }
}

#[test]
fn operands_are_normalized_in_one_frame() {
    let operands = [rectangle([10.0, 10.0], [30.0, 20.0]), rectangle([20.0, 10.0], [50.0, 20.0])];
    assert_eq!(measures(&booleans("normalize=true", &operands, &["a", "a & b"])), [0.125, 0.0625]);
}

#[test]
fn an_error_points_at_its_operand_or_expression() {
    let unit = rectangle([0.0; 2], [1.0; 2]);
    for (second, expression, code, pointer) in [
        (json!({"V": [[0, 0]], "EV": [[0, 1]]}), "a", Code::BadIndex, "/operands/b/EV/0/1"),
        (json!({"primitive": "ball", "radius": 1}), "a", Code::DimensionMismatch, "/operands/b"),
        (json!({"V": [[0, 0], [1, 1]]}), "a", Code::OpenBoundary, "/operands/b"),
        (unit.clone(), "a - c", Code::BadExpression, "/expressions/1"),
    ] {
        let error = try_ask(Route::Booleans, "", &body(&[unit.clone(), second], &["a", expression])).unwrap_err();
        assert_eq!((error.code(), error.pointer()), (code, Some(pointer)));
    }
}

#[test]
fn nested_operands_cost_no_list_for_each_atom() {
    // The rings are in 4.5 million squares together, which is past this budget.
    let (count, budget) = (3000, larchain::Budget::default().with_max_cells(100_000));
    let ring = |size: usize| (format!("p{size}"), rectangle([-(size as f64); 2], [size as f64; 2]));
    let operands: Map<_, _> = (1..=count).map(ring).collect();
    let body = json!({"operands": operands, "expressions": ["xor", "p200 - p63", "p129 & p128 ^ p64"]}).to_string();
    let answer = crate::support::ask_bytes(Route::Booleans, "output=models", body.as_bytes(), &budget).unwrap();
    let expected = [count * (count + 1) / 2, 200 * 200 - 63 * 63, 128 * 128 - 64 * 64];
    assert_eq!(measures(&serde_json::from_slice(&answer).unwrap()), expected.map(|area| 4.0 * area as f64));
}

#[test]
fn a_chain_of_all_atoms_has_the_very_measure_of_the_complex() {
    let grid = json!({"primitive": "cuboids", "shape": [30, 30], "size": [1, 1]});
    let answer =
        ask(Route::Booleans, "walls=all&output=chains", &json!({"operands": {"a": grid}, "expressions": ["a"]}));
    assert_eq!(answer["results"][0]["measure"], answer["complex"]["measure"]);
}
