use super::mesh_input::assert_triangle;
use super::{answer, bytes, refusal, warnings};
use crate::support::{Random, ask_bytes, assert_close, measure, read};
use larchain::{Budget, Code, Route};
use serde_json::{Value, json};

fn file(description: &Value, binary: &[u8]) -> Vec<u8> {
    let text = description.to_string();
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + binary.len()), word(text.len()), *b"JSON"];
    [header.as_flattened(), text.as_bytes(), &word(binary.len()), b"BIN\0", binary].concat()
}

fn singles(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// One node with one primitive. Buffer view 0 has the points, and 1 the corners.
fn scene(points: &[[f32; 3]], corners: &[u8], mode: u8) -> (Value, Vec<u8>) {
    let description = json!({
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "mode": mode}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": points.len()},
            {"bufferView": 1, "componentType": 5121, "type": "SCALAR", "count": corners.len()},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": 12 * points.len()},
            {"buffer": 0, "byteOffset": 12 * points.len(), "byteLength": corners.len()},
        ],
        "buffers": [{}],
    });
    (description, [&singles(points.as_flattened()), corners].concat())
}

/// Of volume 1, as a strip.
fn tetrahedron() -> (Value, Vec<u8>) {
    scene(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]], &[0, 2, 1, 3, 0, 2], 5)
}

fn volume(file: Vec<u8>) -> f64 {
    measure(&answer(Route::Arrangements, "", file))
}

#[test]
fn a_written_glb_is_read_back_as_the_same_shape() {
    let cubes = json!({"primitive": "cuboids", "shape": [2, 1, 1]});
    for shift in [0.0, 5e8] {
        let model = json!({"struct": [{"translate": [shift, 0, 0]}, cubes]}).to_string();
        let again = answer(Route::Arrangements, "fields=bounds", bytes(Route::Models, "format=glb", model));
        assert_eq!((&again["counts"][3], measure(&again)), (&json!(2), 2.0));
        assert_eq!(read::<[[f64; 3]; 2]>(&again, "bounds"), [[shift, 0.0, 0.0], [shift + 2.0, 1.0, 1.0]]);
    }
    let lines = bytes(Route::Models, "format=glb", r#"{"segments": [[[0, 0], [3, 4]]]}"#);
    assert_eq!(measure(&answer(Route::Models, "", lines)), 5.0);
    assert_eq!(answer(Route::Models, "", bytes(Route::Models, "format=glb", r#"{"V": []}"#))["counts"][0], 0);
}

#[test]
fn nodes_scale_then_turn_then_move_within_their_parents() {
    let (mut description, binary) = scene(&[[1.0, 2.0, 3.0]], &[0], 0);
    let root = std::f32::consts::FRAC_1_SQRT_2;
    description["nodes"] = json!([
        {"matrix": [1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 100, 1], "children": [1]},
        {"mesh": 0, "scale": [2, 1, 1], "rotation": [0, 0, root, root], "translation": [10, 0, 0]},
        {"mesh": 0},
    ]);
    let complex = answer(Route::Models, "fields=V", file(&description, &binary));
    assert_eq!(read::<Vec<[f64; 3]>>(&complex, "V"), [[11.0, 2.0, 103.0]]);
}

#[test]
fn a_mirrored_copy_is_right_side_out() {
    let (mut description, binary) = tetrahedron();
    description["scenes"][0]["nodes"] = json!([0, 1]);
    // Were the small copy inside out, it would be a cavity in the large one.
    description["nodes"] =
        json!([{"mesh": 0, "scale": [8, 8, 8]}, {"mesh": 0, "scale": [-1, 1, 1], "translation": [2, 1, 1]}]);
    let text = String::from_utf8(bytes(Route::Models, "format=obj", file(&description, &binary))).unwrap();
    let union = json!({"operands": {"a": {"obj": text}}, "expressions": ["a"]}).to_string();
    assert_close(measure(&answer(Route::Booleans, "", union)["results"][0]), 512.0);
}

#[test]
fn instances_are_placed_by_their_attributes() {
    let (mut description, mut binary) = tetrahedron();
    let view = json!({"buffer": 0, "byteOffset": binary.len(), "byteLength": 24});
    binary.extend(singles(&[1.0, 1.0, 1.0, -2.0, -2.0, -2.0]));
    description["bufferViews"].as_array_mut().unwrap().push(view);
    let accessor = json!({"bufferView": 2, "componentType": 5126, "type": "VEC3", "count": 2});
    description["accessors"].as_array_mut().unwrap().push(accessor);
    description["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 2, "TRANSLATION": 2}}});
    assert_close(volume(file(&description, &binary)), 9.0);
}

#[test]
fn every_mode_of_a_primitive_is_read() {
    let corners = [[0.0; 3], [3.0, 0.0, 0.0], [3.0, 4.0, 0.0], [0.0, 4.0, 0.0], [9.0; 3]];
    for (mode, indices, counts, size) in [
        (1, &[0, 1, 2, 3][..], json!([4, 2]), 6.0),
        (2, &[0, 1, 2, 3], json!([4, 4]), 14.0),
        (3, &[0, 1, 2, 3], json!([4, 3]), 10.0),
        (4, &[0, 2, 3], json!([3, 3, 1]), 6.0),
        (5, &[0, 1, 3, 2, 2], json!([4, 5, 2]), 12.0),
        (6, &[0, 1, 2, 3], json!([4, 5, 2]), 12.0),
    ] {
        let (description, binary) = scene(&corners, indices, mode);
        let complex = answer(Route::Models, "", file(&description, &binary));
        assert_eq!((&complex["counts"], measure(&complex)), (&counts, size), "mode {mode}");
    }
}

#[test]
fn strided_sparse_and_quantized_accessors_agree() {
    let points = [[0.0; 3], [7.0; 3], [1.5, 0.0, 0.0], [7.0; 3], [0.0, 2.0, -1.0]];
    let (mut strided, binary) = scene(&points, &[0, 1, 2], 4);
    strided["bufferViews"][0]["byteStride"] = json!(24);
    strided["accessors"][0]["count"] = json!(3);
    assert_triangle(file(&strided, &binary), "");

    let (mut sparse, binary) = scene(&[points[2], points[4]], &[0, 1, 2], 4);
    let indices = json!({"bufferView": 1, "byteOffset": 1, "componentType": 5121});
    sparse["accessors"][0] = json!({
        "componentType": 5126, "type": "VEC3", "count": 3,
        "sparse": {"count": 2, "indices": indices, "values": {"bufferView": 0}},
    });
    assert_triangle(file(&sparse, &binary), "");

    let (mut quantized, mut binary) = scene(&[[0.0; 3]], &[0, 1, 2], 4);
    binary[..9].copy_from_slice(&[0, 0, 0, 127, 0, 0, 0, 127, 128]);
    quantized["accessors"][0] =
        json!({"bufferView": 0, "componentType": 5120, "normalized": true, "type": "VEC3", "count": 3});
    quantized["nodes"][0]["scale"] = json!([1.5, 2, 1]);
    quantized["extensionsRequired"] = json!(["KHR_mesh_quantization", "KHR_texture_transform"]);
    assert_triangle(file(&quantized, &binary), "");
}

#[test]
fn what_a_glb_shows_and_is_not_read_gets_a_warning() {
    let (mut description, binary) = tetrahedron();
    description["scenes"] = json!([{"nodes": [0]}, {}]);
    description["meshes"][0]["weights"] = json!([0.5]);
    let said = warnings(&answer(Route::Models, "", file(&description, &binary)));
    assert!(said.contains("only scene 0") && said.contains("morph targets"), "{said}");
}

#[test]
fn a_faulty_glb_is_an_error_with_its_place() {
    let (description, binary) = tetrahedron();
    let refuse = |changes: &[(&str, &str, Value)], code, words| {
        let mut changed = description.clone();
        changes.iter().for_each(|(object, key, value)| changed.pointer_mut(object).unwrap()[key] = value.clone());
        refusal(Route::Models, "", file(&changed, &binary), code, words);
    };
    refuse(&[("/buffers/0", "uri", json!("part.bin"))], Code::Malformed, "buffers[0]: only the file's own");
    refuse(&[("/nodes/0", "children", json!([0]))], Code::CyclicReference, "nodes[0]");
    refuse(&[("/nodes/0", "mesh", json!(4))], Code::BadIndex, "meshes[4]");
    refuse(&[("/nodes/0", "scale", json!([1e300, 1, 1]))], Code::BadCoordinate, "vertex 1");
    refuse(&[("/nodes/0", "scale", json!("large"))], Code::Malformed, "JSON chunk");
    refuse(&[("/accessors/0", "count", json!(3))], Code::BadIndex, "no vertex 3");
    refuse(&[("/accessors/0", "count", json!(u64::MAX))], Code::Malformed, "accessors[0]: it runs past");
    refuse(&[("/bufferViews/1", "byteOffset", json!(u64::MAX))], Code::Malformed, "bufferViews[1]: it runs past");
    refuse(&[("", "extensionsRequired", json!(["X_bend"]))], Code::UnknownFormat, "X_bend");
    let endless = [("/accessors/1", "bufferView", Value::Null), ("/accessors/1", "count", json!(u64::MAX))];
    refuse(&endless, Code::TooComplex, "the mesh");
    let draco = ("/meshes/0/primitives/0", "extensions", json!({"KHR_draco_mesh_compression": {}}));
    refuse(&[draco, ("/accessors/0", "bufferView", Value::Null)], Code::UnknownFormat, "Draco");
    let meshopt = ("/bufferViews/0", "extensions", json!({"EXT_meshopt_compression": {}}));
    let fallback = [meshopt, ("/bufferViews/0", "buffer", json!(1)), ("", "buffers", json!([{}, {}]))];
    refuse(&fallback, Code::UnknownFormat, "meshopt");
    refusal(Route::Models, "", &file(&description, &binary)[..99], Code::Malformed, "holds 99");
}

#[test]
fn a_damaged_glb_is_read_or_refused() {
    let ((description, binary), mut random) = (tetrahedron(), Random::new(1));
    let sample = file(&description, &binary);
    for _ in 0..1000 {
        let (mut file, at) = (sample.clone(), random.below(sample.len()));
        file[at] = [b'0', b'9', 0xFF, random.bits() as u8][random.below(4)];
        let outcome = ask_bytes(Route::Models, "", &file, &Budget::default());
        assert!(outcome.err().is_none_or(|error| error.code() != Code::Internal));
    }
}
