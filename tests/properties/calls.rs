//! The calls `fill`, `split` and `facets`, against counts of unit cells on a lattice.

use crate::support::{
    Expect, FIELDS, Random, ask, ask_bytes, assert_close, assert_valid, cuboid, measure, read, rectangle, seeds,
    try_ask,
};
use larchain::{Body, Budget, Code, Request, Route};
use serde_json::{Map, Value, json};
use std::array::from_fn;
use std::collections::BTreeSet;

const SIDE: usize = 4;

/// A box, or a sheet if it is flat along one axis.
#[derive(Clone, Copy)]
struct Block<const D: usize> {
    min: [f64; D],
    max: [f64; D],
}

impl<const D: usize> Block<D> {
    fn solid(random: &mut Random) -> Self {
        let (min, max) = random.lattice_box(SIDE);
        Self { min, max }
    }

    /// Half of them pass right through, and the others stop where they happen to.
    fn sheet(random: &mut Random) -> Self {
        let through = Self { min: [-1.0; D], max: [SIDE as f64 + 1.0; D] };
        let (mut sheet, axis) = (if random.below(2) == 0 { through } else { Self::solid(random) }, random.below(D));
        sheet.min[axis] = random.below(SIDE + 1) as f64;
        sheet.max[axis] = sheet.min[axis];
        sheet
    }

    fn holds(&self, point: [f64; D]) -> bool {
        (0..D).all(|axis| (self.min[axis]..=self.max[axis]).contains(&point[axis]))
    }

    fn model(&self) -> Value {
        let (min, max) = (&self.min[..], &self.max[..]);
        match (D, (0..D).find(|&axis| min[axis] == max[axis])) {
            (2, None) => rectangle([min[0], min[1]], [max[0], max[1]]),
            (2, Some(_)) => json!({"segments": [[min, max]]}),
            (_, None) => cuboid(from_fn(|axis| min[axis]), from_fn(|axis| max[axis])),
            (_, Some(flat)) => {
                let corner = |step: usize| -> Vec<f64> {
                    (0..D).map(|axis| if axis == (flat + step) % 3 { max[axis] } else { min[axis] }).collect()
                };
                json!({"V": [min, corner(1), max, corner(2)], "FV": [[0, 1, 2, 3]]})
            }
        }
    }
}

/// The unit cells of the lattice and of a margin, by their lowest corners.
fn cells<const D: usize>() -> impl Iterator<Item = [i32; D]> {
    let width = SIDE as i32 + 4;
    (0..width.pow(D as u32)).map(move |number| from_fn(|axis| number / width.pow(axis as u32) % width - 2))
}

fn middle<const D: usize>(a: [i32; D], b: [i32; D]) -> [f64; D] {
    from_fn(|axis| f64::from(a[axis] + b[axis] + 1) / 2.0)
}

fn beside<const D: usize>(mut cell: [i32; D], axis: usize, step: i32) -> [i32; D] {
    cell[axis] += step;
    cell
}

/// The sizes of the connected sets of `chosen` cells. That of the lowest corner comes first.
fn pieces<const D: usize>(chosen: impl Fn([f64; D]) -> bool, is_cut: impl Fn([f64; D]) -> bool) -> Vec<usize> {
    let mut left: BTreeSet<_> = cells::<D>().filter(|&cell| chosen(middle(cell, cell))).collect();
    let mut sizes = Vec::new();
    while let Some(first) = left.pop_first() {
        let (mut pending, mut size) = (vec![first], 0);
        while let Some(cell) = pending.pop() {
            size += 1;
            let neighbours = (0..D).flat_map(|axis| [-1, 1].map(|step| beside(cell, axis, step)));
            pending.extend(neighbours.filter(|&next| !is_cut(middle(cell, next)) && left.remove(&next)));
        }
        sizes.push(size);
    }
    sizes
}

/// The unit facets for which `chosen` holds, given their middle and those of the cells on either side.
fn count_facets<const D: usize>(chosen: impl Fn([f64; D], [[f64; D]; 2]) -> bool) -> f64 {
    let pairs = cells::<D>().flat_map(|cell| (0..D).map(move |axis| [cell, beside(cell, axis, 1)]));
    pairs.filter(|&[a, b]| chosen(middle(a, b), [middle(a, a), middle(b, b)])).count() as f64
}

fn calls_agree_with_the_lattice<const D: usize>(seed: u64) {
    let random = &mut Random::new(seed);
    let [a, b, c] = from_fn(|_| Block::<D>::solid(random));
    let [k, l] = from_fn(|_| Block::<D>::sheet(random));
    let named = [("a", a), ("b", b), ("c", c), ("k", k), ("l", l)];
    let mut operands = Value::Object(Map::from_iter(named.map(|(name, block)| (name.to_owned(), block.model()))));
    if seed % 2 == 1 {
        operands = random.rotation::<D>().turn(&operands);
    }
    let region = |point| (a.holds(point) || b.holds(point)) && !c.holds(point);
    let inside = |sides: [[f64; D]; 2]| sides.into_iter().any(region);
    let mut split = pieces(region, |point| k.holds(point) || l.holds(point));
    let outside = pieces(|point| !region(point), |_| false)[0];
    let expected = [
        ("split((a | b) - c, k, l)", D, split.iter().sum::<usize>() as f64),
        ("fill((a | b) - c)", D, (cells::<D>().count() - outside) as f64),
        ("facets(k) & ((a | b) - c)", D - 1, count_facets(|at, sides| k.holds(at) && inside(sides))),
        ("facets(k) - ((a | b) - c)", D - 1, count_facets(|at, sides| k.holds(at) && !inside(sides))),
        ("facets((a | b) - c)", D - 1, count_facets(|_, [p, q]| region(p) != region(q))),
        ("facets(k) ^ facets(l)", D - 1, count_facets(|at, _| k.holds(at) != l.holds(at))),
        (
            "b & facets(a)",
            D - 1,
            count_facets(|at, [p, q]| a.holds(p) != a.holds(q) && b.holds(at) && (b.holds(p) || b.holds(q))),
        ),
    ];
    let body = json!({"operands": operands, "expressions": expected.map(|(text, ..)| text)});
    let options = ["output=both", "output=models", "output=both&simplify=true"][seed as usize / 2 % 3];
    let answer = ask(Route::Booleans, &format!("{options}&{FIELDS},sources,parents"), &body);
    for (result, (text, dimension, size)) in answer["results"].as_array().unwrap().iter().zip(expected) {
        let model = &result["model"];
        assert!((measure(result) - size).abs() < 1e-9, "seed {seed}: {text} is {}, not {size}", measure(result));
        assert_eq!((&model["dimension"], &model["warnings"]), (&json!(dimension), &json!([])), "seed {seed}: {text}");
        assert_valid(model, Expect::Arrangement);
    }
    let mut sizes: Vec<_> = read::<Vec<f64>>(&answer["results"][0]["model"], "measures");
    sizes.sort_by(f64::total_cmp);
    split.sort_unstable();
    assert_eq!(Vec::from_iter(sizes.iter().map(|size| size.round() as usize)), split, "seed {seed}");

    let chains = ask(Route::Booleans, "output=chains&fields=sources", &body);
    for (result, (_, _, size)) in chains["results"].as_array().unwrap().iter().zip(expected) {
        assert_close(measure(result), size);
    }
    for facet in read::<Vec<usize>>(&chains["results"][2], "chain") {
        let sources = chains["complex"]["sources"][facet].as_array().unwrap();
        assert!(sources.iter().any(|source| source["operand"] == "k"), "seed {seed}");
    }
}

#[test]
fn calls_agree_with_the_lattice_in_the_plane() {
    seeds(120).for_each(calls_agree_with_the_lattice::<2>);
}

#[test]
fn calls_agree_with_the_lattice_in_space() {
    seeds(36).for_each(calls_agree_with_the_lattice::<3>);
}

/// A frame of area 12, a square in its hole, and a line that crosses the frame from right to left.
fn drawing(expression: &str) -> Value {
    let frame = json!({"type": "Polygon", "coordinates": [
        [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]]});
    let line = json!({"type": "Feature", "id": "river", "geometry":
        {"type": "LineString", "coordinates": [[5, 2], [3.5, 2], [-1, 2]]}});
    json!({"operands": {"fill": frame, "b": rectangle([1.0, 1.0], [2.0, 3.0]), "line": line}, "expressions": [expression]})
}

fn model(query: &str, body: &Value) -> Value {
    ask(Route::Booleans, query, body)["results"][0]["model"].take()
}

#[test]
fn calls_nest() {
    for (expression, expected) in [
        ("split(fill(fill), line)", vec![8.0, 8.0]),
        ("split(fill, line) | split(b, line)", vec![7.0, 7.0]),
        ("split(fill(fill), line) - b", vec![7.0, 7.0]),
        ("split(split(fill(fill), line), b)", vec![1.0, 1.0, 7.0, 7.0]),
        ("split(fill(fill), facets(line) - b)", vec![16.0]),
        ("split(fill(fill), facets(line) & b, fill(b))", vec![1.0, 1.0, 14.0]),
        ("facets(line) & fill(fill) - fill", vec![1.0, 1.0]),
        ("facets(split(b, line)) - facets(b)", vec![1.0]),
    ] {
        let mut measures: Vec<f64> = read(&model("", &drawing(expression)), "measures");
        measures.sort_by(f64::total_cmp);
        assert_eq!(measures, expected, "{expression}");
    }
}

#[test]
fn a_call_without_a_meaning_is_a_bad_expression() {
    for (expression, detail) in [
        ("b - facets(line)", "facets and a region are combined at column 5"),
        ("facets(line) | b", "facets and a region are combined at column 16"),
        ("!facets(line)", "the complement of facets is taken at column 1"),
        ("fill(facets(line) & b)", "fill is given facets at column 1"),
        ("facets(facets(line))", "facets is given facets at column 1"),
        ("fill(split(b, line))", "fill is given the pieces of a split at column 1"),
        ("split(b)", "\")\" is out of place at column 8"),
        ("fill(b, b)", "\",\" is out of place at column 7"),
    ] {
        let error = try_ask(Route::Booleans, "", &drawing(expression)).unwrap_err();
        assert_eq!(error.code(), Code::BadExpression, "{expression}");
        assert!(error.detail().starts_with(detail), "{expression}: {}", error.detail());
    }
}

#[test]
fn calls_nest_as_deep_as_parentheses_may() {
    let expression = format!("{}line{}", "split(b, b & facets(".repeat(249), "))".repeat(249));
    assert_eq!(model("", &drawing(&expression))["measures"], json!([1.0, 1.0]));
}

#[test]
fn a_clipped_line_keeps_its_direction_and_its_origin() {
    for (query, count) in [("simplify=false", 3), ("simplify=true", 2)] {
        let clipped = model(&format!("{query}&fields=V,EV,sources,parents"), &drawing("facets(line) & fill"));
        let (points, edges): (Vec<[f64; 2]>, Vec<[usize; 2]>) = (read(&clipped, "V"), read(&clipped, "EV"));
        assert_eq!(edges.len(), count);
        assert!(edges.iter().all(|&[from, to]| points[from][0] > points[to][0]));
        let river = json!({"operand": "line", "index": 0, "id": "river"});
        assert_eq!(clipped["sources"], json!(vec![[&river]; count]));
        assert_eq!(clipped["parents"], json!(vec![[&json!({"operand": "fill", "index": 0}), &river]; count]));
    }
}

#[test]
fn a_cutter_that_nearly_reaches_gets_a_tolerance() {
    let operands = json!({"a": rectangle([0.0; 2], [4.0; 2]), "k": {"segments": [[[-1, 2], [3.999, 2]]]}});
    let body = json!({"operands": operands, "expressions": ["split(a, k)"]});
    let whole = model("", &body);
    assert_eq!(whole["counts"][2], 1);
    let advice = whole["warnings"][0].as_str().unwrap().split('`').nth(1).unwrap();
    assert_eq!(model(advice, &body)["counts"][2], 2);
}

#[test]
fn files_hold_facets_and_pieces() {
    let file = |format: &str, body: &Value| {
        ask_bytes(Route::Booleans, &format!("format={format}"), body.to_string().as_bytes(), &Budget::default())
            .unwrap()
    };
    let read_back = |bytes: Vec<u8>| -> Value {
        serde_json::from_slice(&ask_bytes(Route::Models, "", &bytes, &Budget::default()).unwrap()).unwrap()
    };
    for format in ["geojson", "svg"] {
        assert_close(measure(&read_back(file(format, &drawing("facets(line) & fill")))), 2.0);
    }
    let knife = Block { min: [-1.0, -1.0, 1.0], max: [5.0, 5.0, 1.0] }.model();
    let body =
        |expression| json!({"operands": {"a": cuboid([0.0; 3], [4.0; 3]), "k": knife}, "expressions": [expression]});
    for format in ["stl", "obj", "off", "glb"] {
        assert_close(measure(&read_back(file(format, &body("facets(k) - a")))), 20.0);
        let request = Request::new(Route::Booleans, &format!("format={format}")).unwrap();
        let response = request.run(Body::Whole(body("split(a, k)").to_string().into()), &Budget::default()).unwrap();
        let is_joined = response.warnings.iter().any(|warning| warning.contains("joins the pieces"));
        assert_eq!(is_joined, ["stl", "off"].contains(&format));
    }
}
