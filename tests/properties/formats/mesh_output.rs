use super::mesh_crossings::{Triangle, first_fault, watertight_volume};
use super::{answer, bytes, refusal};
use crate::support::{Random, assert_close, measure, read};
use larchain::{Code, Route};
use serde_json::{Value, json};

fn extruded(rings: Value, height: f64) -> Value {
    json!({"extrude": height, "model": {"type": "Polygon", "coordinates": rings}})
}

fn frame() -> Value {
    extruded(json!([[[0, 0], [4, 0], [4, 4], [0, 4]], [[1, 1], [1, 3], [3, 3], [3, 1]]]), 1.0)
}

fn two_cubes() -> Value {
    json!({"primitive": "cuboids", "shape": [2, 1, 1]})
}

fn placed(transform: Value, model: Value) -> Value {
    json!({"struct": [transform, model]})
}

fn singles(bytes: &[u8]) -> Vec<[f64; 3]> {
    bytes
        .as_chunks::<12>()
        .0
        .iter()
        .map(|point| [0, 1, 2].map(|k| f32::from_le_bytes(point.as_chunks().0[k]).into()))
        .collect()
}

fn stl(query: &str, model: &Value) -> Vec<Triangle> {
    stl_triangles(&bytes(Route::Models, &format!("format=stl&{query}"), model.to_string()))
}

pub fn stl_triangles(file: &[u8]) -> Vec<Triangle> {
    assert_eq!(file.len(), 84 + 50 * u32::from_le_bytes(file[80..84].try_into().unwrap()) as usize);
    file[84..].chunks(50).map(|record| singles(&record[12..48]).try_into().unwrap()).collect()
}

fn glb(query: &str, model: &Value) -> (Value, Vec<Vec<Triangle>>) {
    glb_triangles(&bytes(Route::Models, &format!("format=glb&{query}"), model.to_string()))
}

/// The description, and each node's triangles.
pub fn glb_triangles(file: &[u8]) -> (Value, Vec<Vec<Triangle>>) {
    let word = |bytes: &[u8], at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert!(file.starts_with(b"glTF") && word(file, 8) == file.len() && word(file, 12) % 4 == 0);
    let scene: Value = serde_json::from_slice(&file[20..20 + word(file, 12)]).unwrap();
    let data = |accessor: &Value, size: usize| {
        let accessor = &scene["accessors"][accessor.as_u64().unwrap() as usize];
        let view = &scene["bufferViews"][read::<usize>(accessor, "bufferView")];
        let start = view["byteOffset"].as_u64().unwrap_or(0) as usize + read::<usize>(accessor, "byteOffset");
        &file[28 + word(file, 12) + start..][..size * read::<usize>(accessor, "count")]
    };
    let triangles = |mesh: &Value| {
        let primitive = &mesh["primitives"][0];
        let points = singles(data(&primitive["attributes"]["POSITION"], 12));
        data(&primitive["indices"], 4).chunks(12).map(|corners| [0, 4, 8].map(|at| points[word(corners, at)])).collect()
    };
    let meshes = scene["meshes"].as_array().into_iter().flatten().map(triangles).collect();
    (scene, meshes)
}

#[test]
fn a_solid_with_holes_in_its_faces_comes_back_from_every_mesh_format() {
    for format in ["obj", "off", "stl"] {
        let file = bytes(Route::Models, &format!("format={format}"), frame().to_string());
        let again = answer(Route::Models, "", &file);
        assert_close(measure(&again), 48.0);
        assert_eq!(watertight_volume(&stl("", &again)), 12.0, "{format}");
    }
    assert_eq!(watertight_volume(&glb("", &frame()).1[0]), 12.0);
}

#[test]
fn cells_that_touch_are_one_body_in_stl_unless_they_are_exploded() {
    let (whole, apart) = (stl("", &two_cubes()), stl("explode=1.5", &two_cubes()));
    assert_eq!((whole.len(), apart.len()), (20, 24));
    assert!([&whole, &apart].iter().all(|facets| (watertight_volume(facets) - 2.0).abs() < 1e-12));
    assert_eq!(apart.as_flattened().iter().map(|point| point[0]).reduce(f64::max), Some(2.25));
}

#[test]
fn obj_has_an_object_and_glb_a_node_for_each_cell() {
    let text = String::from_utf8(bytes(Route::Models, "format=obj", two_cubes().to_string())).unwrap();
    assert_eq!(text.lines().filter(|line| line.starts_with("o ")).collect::<Vec<_>>(), ["o cell_0", "o cell_1"]);
    assert_eq!(text.lines().filter(|line| line.starts_with("f ") && line.split(' ').count() == 5).count(), 12);
    let (scene, meshes) = glb("explode=1.2", &two_cubes());
    assert_eq!(scene["nodes"][1]["name"], "cell_1");
    assert!(meshes.len() == 2 && meshes.iter().all(|mesh| (watertight_volume(mesh) - 1.0).abs() < 1e-6));
}

#[test]
fn features_finer_than_f32_leave_the_surface_closed() {
    let hair = 1e-9;
    let chamfer = json!([[[0, 0], [2, 0], [2, 1.0 - hair], [2.0 - hair, 1], [0, 1]]]);
    let waist = json!([[[0, 0], [2, 0], [1.0 + hair, 1], [2, 2], [0, 2], [1, 1]]]);
    let fin = json!([[[0, 0], [2, 0], [2, 1], [1.0 + hair, 1], [1.0 + hair, 2], [1, 2], [1, 1], [0, 1]]]);
    let mut random = Random::new(3);
    for round in 0..20 {
        let turn = json!({"rotate": random.point::<3>().map(|x| x * f64::from(round))});
        for rings in [&chamfer, &waist, &fin] {
            let model = placed(turn.clone(), extruded(rings.clone(), 1.0));
            for triangles in [stl("", &model), glb("", &model).1.remove(0)] {
                assert!((watertight_volume(&triangles) - 2.0).abs() < 1e-4, "{model}");
                assert_eq!(first_fault(&triangles), None, "{model}");
            }
        }
        let foil = extruded(json!([[[1, 1], [2, 1], [2, 2], [1, 2]]]), hair);
        assert!(watertight_volume(&stl("", &placed(turn, foil))) > 0.0);
    }
    assert_eq!(stl("", &extruded(chamfer, 1.0)).len(), 12);
}

#[test]
fn far_from_the_origin_glb_keeps_the_shape_and_stl_says_that_it_cannot() {
    let far = placed(json!({"translate": [5e8, 0, 0]}), frame());
    let (scene, meshes) = glb("", &far);
    assert_eq!(
        (&scene["nodes"][0]["translation"], watertight_volume(&meshes[0])),
        (&json!([500_000_002.0, 2.0, 0.5]), 12.0)
    );
    refusal(Route::Models, "format=stl", far.to_string(), Code::BadCoordinate, "distance from the origin");
    let huge = placed(json!({"scale": [1e39, 1e39, 1e39]}), frame()).to_string();
    for query in ["format=stl", "format=glb"] {
        refusal(Route::Models, query, &huge, Code::BadCoordinate, "beyond 1e38");
    }
}

#[test]
fn a_format_says_what_it_cannot_hold() {
    let lines = r#"{"segments": [[[0, 0], [3, 4]]]}"#;
    refusal(Route::Models, "format=stl", lines, Code::DimensionMismatch, "only triangles");
    for query in ["format=obj", "format=off"] {
        assert_eq!(measure(&answer(Route::Models, "", bytes(Route::Models, query, lines))), 5.0);
    }
    for query in ["format=svg", "format=geojson"] {
        refusal(Route::Models, query, frame().to_string(), Code::DimensionMismatch, "these have 3");
    }
    refusal(Route::Models, "format=obj", r#"{"V": [[1, 2, 3, 4]]}"#, Code::DimensionMismatch, "these have 4");
}

#[test]
fn nothing_is_a_valid_file_in_every_format() {
    let nothing = json!({"V": []});
    for format in ["svg", "geojson", "obj", "off", "stl"] {
        let file = bytes(Route::Models, &format!("format={format}"), nothing.to_string());
        assert_eq!(answer(Route::Models, "", file)["counts"][0], 0, "{format}");
    }
    assert_eq!(glb("", &nothing).0["scenes"], json!([{}]));
}

#[test]
fn off_has_no_face_of_more_than_four_corners() {
    let prism = r#"{"extrude": 1, "model": {"V": [[0, 0], [2, 0], [3, 1], [1, 2], [-1, 1]], "FV": [[0, 1, 2, 3, 4]]}}"#;
    let file = String::from_utf8(bytes(Route::Models, "format=off", prism)).unwrap();
    let mut corners: Vec<_> = file.lines().skip(12).map(|face| &face[..1]).collect();
    corners.sort_unstable();
    assert_eq!(corners.concat(), "33333344444");
}
