//! DXF files, written here as their codes and values in a row.

use super::{answer, refusal, warnings};
use crate::support::*;
use larchain::{Budget, Code, Route};
use serde_json::{Value, json};
use std::f64::consts::PI;

const SEED: &[u8] = include_bytes!("../../../fuzz/seeds/plan.dxf");
const UNIT_SQUARE: &str = "0 LWPOLYLINE 70 1 10 0 20 0 10 1 20 0 10 1 20 1 10 0 20 1";

/// A text file with these sections, each its name and its groups. An underscore stands for a space.
fn file(sections: &[(&str, &str)]) -> String {
    let sections: Vec<_> =
        sections.iter().map(|(name, groups)| format!("0 SECTION 2 {name} {groups} 0 ENDSEC")).collect();
    let words = format!("{} 0 EOF", sections.join(" "));
    words.split_whitespace().map(|word| word.replace('_', " ") + "\r\n").collect()
}

fn entities(groups: &str) -> String {
    file(&[("ENTITIES", groups)])
}

/// The same file in binary, with codes of one byte as in R12, or of two.
fn binary(text: &[u8], has_short_codes: bool) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1A\0".to_vec();
    let lines: Vec<_> = str::from_utf8(text).unwrap().lines().collect();
    for [code, value] in lines.as_chunks().0 {
        let code: u16 = code.trim().parse().unwrap();
        match u8::try_from(code) {
            Ok(short) if has_short_codes => bytes.push(short),
            _ => bytes.extend([255].iter().filter(|_| has_short_codes).chain(&code.to_le_bytes())),
        }
        match code {
            10..=59 | 210..=239 => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            60..=79 => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
            90..=99 => bytes.extend(value.parse::<i32>().unwrap().to_le_bytes()),
            _ => bytes.extend(value.bytes().chain([0])),
        }
    }
    bytes
}

/// Asserts the area that a file encloses, and the box round it.
#[track_caller]
fn assert_region(file: &str, area: f64, bounds: [[f64; 2]; 2]) {
    let region = answer(Route::Triangulations, "flatness=1e-5&fields=bounds", file);
    let got: [[f64; 2]; 2] = read(&region, "bounds");
    let is_near = |a: f64, b: f64| (a - b).abs() < 1e-3;
    assert!(is_near(measure(&region), area), "expected the area {area}: {region}");
    assert!(got.as_flattened().iter().zip(bounds.as_flattened()).all(|(&a, &b)| is_near(a, b)), "{got:?}");
}

#[test]
fn bulges_arcs_and_ellipses_turn_the_right_way() {
    assert_region(&entities("0 LWPOLYLINE 70 1 10 0 20 0 42 1 10 2 20 0"), PI / 2.0, [[0.0, -1.0], [2.0, 0.0]]);
    let polyline = "0 POLYLINE 66 1 70 1 0 VERTEX 10 0 20 0 0 VERTEX 10 2 20 0 42 -1 0 SEQEND";
    assert_region(&entities(polyline), PI / 2.0, [[0.0, -1.0], [2.0, 0.0]]);
    let arc = "0 ARC 40 1 50 270 51 90 0 LINE 10 0 20 -1 11 0 21 1";
    assert_region(&entities(arc), PI / 2.0, [[0.0, -1.0], [1.0, 1.0]]);
    let ellipse = "0 ELLIPSE 10 5 20 0 11 0 21 2 40 0.5 41 0 42 6.283185";
    assert_region(&entities(ellipse), 2.0 * PI, [[4.0, -2.0], [6.0, 2.0]]);
    assert_region(&entities("0 SOLID 10 0 20 0 11 2 21 0 12 0 22 1 13 2 23 1"), 2.0, [[0.0, 0.0], [2.0, 1.0]]);
}

#[test]
fn an_object_coordinate_system_mirrors_or_tilts() {
    assert_region(&entities("0 CIRCLE 10 3 20 1 40 1 230 -1"), PI, [[-4.0, 0.0], [-2.0, 2.0]]);
    assert_region(&entities("0 CIRCLE 40 1 30 5 210 0 220 -0.6 230 0.8"), 0.8 * PI, [[-1.0, -3.8], [1.0, -2.2]]);
    // An ellipse's centre is not mirrored, but its direction is.
    let half = format!("0 ELLIPSE 10 3 11 2 40 0.5 41 0 42 {PI} 230 -1 0 LINE 10 1 11 5");
    assert_region(&entities(&half), PI, [[1.0, -1.0], [5.0, 0.0]]);
}

#[test]
fn splines_follow_their_knots_weights_and_fit_points() {
    let parabola = "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 1 20 2 10 2 20 0 0 LINE 11 2";
    assert_region(&entities(parabola), 4.0 / 3.0, [[0.0, 0.0], [2.0, 1.0]]);
    let weight = 0.5f64.sqrt();
    let half_circle = format!(
        "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 2 40 2 40 2 41 1 41 {weight} 41 1 41 {weight} 41 1 \
         10 1 20 0 10 1 20 1 10 0 20 1 10 -1 20 1 10 -1 20 0 0 LINE 10 -1 11 1"
    );
    assert_region(&entities(&half_circle), PI / 2.0, [[-1.0, 0.0], [1.0, 1.0]]);
    // The natural spline through these is x = t, y = (3t - t³) / 2 on each half.
    let fitted = "0 SPLINE 71 3 11 0 21 0 11 1 21 1 11 2 21 0 0 LINE 11 2";
    assert_region(&entities(fitted), 1.25, [[0.0, 0.0], [2.0, 1.0]]);
    let closed = "0 SPLINE 70 1 71 3 11 1 21 0 11 0 21 1 11 -1 21 0 11 0 21 -1";
    assert_region(&entities(closed), 3.05, [[-1.0, -1.0], [1.0, 1.0]]);
}

#[test]
fn a_hatch_gives_its_loops_and_not_its_pattern() {
    let outer = "92 1 93 2 72 1 10 2 20 0 11 -2 21 0 72 2 10 0 20 0 40 2 50 180 51 360 73 0 97 0";
    let island = "92 2 72 0 73 1 93 3 10 0 20 0.5 10 1 20 0.5 10 0 20 1.5 97 0";
    let hatch = format!("0 HATCH 10 0 20 0 2 ANSI31 91 2 {outer} {island} 75 0 78 1 53 45 43 0 98 1 10 9 20 9");
    assert_region(&entities(&hatch), 2.0 * PI - 0.5, [[-2.0, 0.0], [2.0, 2.0]]);
}

#[test]
fn blocks_are_nested_mirrored_and_arrayed() {
    let blocks = format!(
        "0 BLOCK 2 Pair 0 INSERT 2 TILE 70 2 44 3 0 ENDBLK 0 BLOCK 2 Tile 10 1 20 1 {UNIT_SQUARE} 0 ENDBLK \
         0 BLOCK 2 Post 0 POLYLINE 70 9 0 VERTEX 10 0 0 VERTEX 10 2 0 VERTEX 30 3 0 SEQEND 0 ENDBLK"
    );
    let with = |insert: &str| file(&[("BLOCKS", &blocks), ("ENTITIES", insert)]);
    assert_region(&with("0 INSERT 2 Pair"), 2.0, [[-1.0, -1.0], [3.0, 0.0]]);
    assert_region(&with("0 INSERT 2 Pair 10 10 41 -2 50 90"), 4.0, [[10.0, -6.0], [11.0, 2.0]]);
    assert_region(&with("0 INSERT 2 Pair 10 10 230 -1"), 2.0, [[-13.0, -1.0], [-9.0, 0.0]]);
    assert_region(&with("0 INSERT 2 Post 210 0 220 -1 230 0"), 3.0, [[0.0, -3.0], [2.0, 0.0]]);
}

#[test]
fn what_is_hidden_or_not_read_is_named_in_a_warning() {
    let layers = "0 TABLE 2 LAYER 0 LAYER 2 Off 62 -7 0 LAYER 2 Ice 70 1 62 7 0 ENDTAB";
    let blocks = format!("0 BLOCK 2 B {UNIT_SQUARE} 8 Shown 0 CIRCLE 8 0 40 9 0 ENDBLK");
    let drawn =
        "0 INSERT 8 OFF 2 B 0 INSERT 8 Ice 2 B 10 5 0 CIRCLE 67 1 40 9 0 CIRCLE 60 1 40 9 0 DIMENSION 0 INSERT 2 Lost";
    let rooms = answer(Route::Arrangements, "", file(&[("TABLES", layers), ("BLOCKS", &blocks), ("ENTITIES", drawn)]));
    assert_close(measure(&rooms), 1.0);
    for words in [r#"frozen were left out ("Off", "Ice"): 2"#, "paper space were left out: 1", "DIMENSION", "Lost"] {
        assert!(warnings(&rooms).contains(words), "{words} is not in {rooms}");
    }
}

#[test]
fn a_clipped_insert_is_read_whole_with_a_warning() {
    let blocks = format!("0 BLOCK 2 Part {UNIT_SQUARE} 0 ENDBLK");
    let drawn = "0 INSERT 102 {ACAD_XDICTIONARY 360 A0 102 } 2 Part 0 INSERT 2 Part 10 5";
    let drawing = |enabled: u8| {
        let objects = format!(
            "0 SPATIAL_FILTER 5 A2 71 {enabled} 0 DICTIONARY 5 A0 3 OTHER 360 B0 3 ACAD_FILTER 360 A1 \
             0 DICTIONARY 5 A1 3 SPATIAL 360 A2"
        );
        // `file` takes every underscore for a space.
        let text = file(&[("BLOCKS", &blocks), ("ENTITIES", drawn), ("OBJECTS", &objects)]);
        text.replace(" FILTER", "_FILTER")
    };
    for body in [drawing(1).into_bytes(), binary(drawing(1).as_bytes(), false)] {
        let parts = answer(Route::Arrangements, "", body);
        assert_close(measure(&parts), 2.0);
        assert!(warnings(&parts).starts_with(r#"clipped inserts were read whole ("Part"): 1,"#), "{parts}");
    }
    assert!(!answer(Route::Arrangements, "", drawing(0)).to_string().contains("clipped"));
}

#[test]
fn entities_are_selected_by_layer_block_and_kind() {
    let count = |selector: &str| answer(Route::Arrangements, &format!("select={selector}"), SEED)["counts"][2].clone();
    assert_eq!(count("[layer=Walls]"), 2);
    assert_eq!(count("[block=Table]"), 2);
    assert_eq!(count("[layer=Furniture]>CIRCLE"), 2);
    refusal(Route::Models, "select=[layer=Roof]", SEED, Code::Malformed, "Furniture");
    let tables = answer(Route::Models, "select=INSERT&fields=sources", SEED);
    assert_eq!(tables["sources"][0][0]["id"], "2F");
}

#[test]
fn text_binary_and_json_give_the_same_named_rooms() {
    let query = "select=[layer=Walls]&fields=measures,captions";
    let rooms = answer(Route::Arrangements, query, SEED);
    let mut captions: Vec<Vec<String>> = read(&rooms, "captions");
    captions.sort();
    assert_eq!(captions, [vec!["Café 12 m2"], vec!["Oak", "Hall"]]);
    let areas = |body: Vec<u8>| answer(Route::Arrangements, query, body)["measures"].clone();
    let in_json = json!({"dxf": str::from_utf8(SEED).unwrap()}).to_string();
    for body in [binary(SEED, false), binary(SEED, true), in_json.into_bytes()] {
        assert_eq!(areas(body), rooms["measures"]);
    }
}

#[test]
fn texts_are_read_in_the_code_page_of_the_header() {
    let header = "9 $ACADVER 1 AC1015 9 $DWGCODEPAGE 3 ANSI@1251";
    let text = file(&[("HEADER", header), ("ENTITIES", &format!("{UNIT_SQUARE} 0 TEXT 10 0.5 20 0.5 1 ???"))]);
    let mut letters = [0xC7, 0xE0, 0xEB].into_iter();
    let bytes: Vec<_> =
        text.replace('@', "_").bytes().map(|byte| if byte == b'?' { letters.next().unwrap() } else { byte }).collect();
    assert_eq!(answer(Route::Arrangements, "fields=captions", bytes)["captions"], json!([["Зал"]]));
}

#[test]
fn faces_make_a_surface_in_space() {
    let corners = ["10 0", "10 1", "20 1", "30 1"].map(|corner| format!("0 VERTEX 70 192 {corner}")).join(" ");
    let faces =
        ["1 72 3 73 2", "1 72 2 73 -4", "2 72 3 73 4"].map(|face| format!("0 VERTEX 70 128 71 {face}")).join(" ");
    let tetrahedron = format!("0 POLYLINE 70 64 {corners} {faces} 0 SEQEND 0 3DFACE 10 0 31 1 22 1 23 1 0 CIRCLE 40 1");
    let solid = answer(Route::Arrangements, "", entities(&tetrahedron));
    assert_close(measure(&solid), 1.0 / 6.0);
    assert!(warnings(&solid).contains("its curves were left out"), "{solid}");
    assert_region(&entities("0 3DFACE 11 2 12 2 22 1 23 1 13 0"), 2.0, [[0.0, 0.0], [2.0, 1.0]]);
    assert_eq!(
        answer(Route::Models, "fields=V", entities("0 POINT 10 1 0 POINT 30 2"))["V"],
        json!([[1.0, 0.0, 0.0], [0.0, 0.0, 2.0]])
    );
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    let line_of = |body: &str, code, words| refusal(Route::Models, "", body, code, words).line();
    assert_eq!(line_of(&entities("0 LINE 10 1,5"), Code::Malformed, "expected a number"), Some(8));
    assert_eq!(line_of(&entities("0 LINE ten 1"), Code::Malformed, "group code"), Some(7));
    assert_eq!(line_of(&entities("0 LINE 10 nan"), Code::BadCoordinate, "group 10"), Some(8));
    assert_eq!(line_of(&entities("0 SPLINE 71 3 40 0 10 0 10 1"), Code::Malformed, "knots"), Some(6));
    assert_eq!(line_of("0\nSECTION\n2\nENTITIES\n0\nLINE\n", Code::Malformed, "whole file"), Some(6));
    assert_eq!(line_of(&entities("0 POLYLINE 70 64 0 VERTEX 70 128 71 1"), Code::BadIndex, "vertex"), Some(10));
    refusal(Route::Models, "", &binary(SEED, false)[..200], Code::Malformed, "at byte");
}

#[test]
fn blocks_that_multiply_or_hold_themselves_are_refused() {
    let chain = |length: usize, insert: &str| {
        let blocks: String =
            (0..length).map(|at| format!("0 BLOCK 2 B{at} 0 INSERT 2 B{} {insert} 0 ENDBLK ", at + 1)).collect();
        file(&[("BLOCKS", &blocks), ("ENTITIES", "0 INSERT 2 B0")])
    };
    refusal(Route::Models, "", chain(20, "70 30000 44 1"), Code::TooComplex, "copies of its blocks");
    refusal(Route::Models, "", chain(1000, ""), Code::TooComplex, "nested");
    refusal(Route::Models, "", chain(3, "0 INSERT 2 B0"), Code::CyclicReference, "holds itself");
}

#[test]
fn a_damaged_file_gets_an_answer_or_an_error_of_its_own() {
    const VALUES: [&str; 10] = ["0", "-1", "1e39", "1e-300", "32767", "", "ENDSEC", "VERTEX", "POLYLINE", "\\U+"];
    let budget = Budget::default().with_max_cells(20_000);
    let in_binary = binary(SEED, false);
    let mut answers = 0;
    for seed in seeds(400) {
        let mut random = Random::new(seed);
        let mut lines: Vec<_> = str::from_utf8(SEED).unwrap().lines().collect();
        let mut bytes = in_binary.clone();
        for _ in 0..3 {
            let value = 2 * random.below(lines.len() / 2) + 1;
            match random.below(3) {
                0 => lines[value] = VALUES[random.below(VALUES.len())],
                1 => lines[value - 1] = lines[2 * random.below(lines.len() / 2)],
                _ => _ = lines.drain(value - 1..=value),
            }
            bytes[random.below(in_binary.len())] = random.bits() as u8;
        }
        for body in [lines.join("\n").as_bytes(), &bytes] {
            match ask_bytes(Route::Models, "flatness=0.05&fields=V,captions", body, &budget) {
                Ok(answer) => answers += usize::from(serde_json::from_slice::<Value>(&answer).unwrap().is_object()),
                Err(error) => assert_ne!(error.code(), Code::Internal, "seed {seed}: {error}"),
            }
        }
    }
    assert!(answers > 0, "no damaged file got as far as an answer");
}
