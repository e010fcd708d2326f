//! The binary form of requests and answers. Archives are made and taken apart with another ZIP writer and reader than
//! the answers' own. `tests/web/npz.test.js` does the same with NumPy and a browser.

use super::{answer, bytes, refusal};
use crate::support::{Random, ask_bytes, cuboid, rectangle, seeds};
use flate2::Compression;
use flate2::write::DeflateEncoder;
use larchain::{Body, Budget, Code, Format, Model, Options, Request, Route};
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveWriter};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::io::Write;

const DOCUMENT: &str = "larchain-1.json";
const ALL_FIELDS: &str = "fields=V,EV,FV,FE,CV,CF,VV,VE,EF,FF,FC,cells,measures,centroids,loops,bridged,triangles,\
                          boundary,sources,parents,properties,crs,captions,layers,bounds,betti,components,blocks,radial";
const SQUARE: [f64; 8] = [0.0, 0.0, 2.0, 0.0, 2.0, 3.0, 0.0, 3.0];

type Members = BTreeMap<String, Vec<u8>>;

fn npy(dtype: &str, shape: &str, numbers: &[f64]) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let mut file = [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    for &number in numbers {
        let mut bytes = match &dtype[1..] {
            "f8" => number.to_le_bytes().to_vec(),
            "f4" => (number as f32).to_le_bytes().to_vec(),
            code => (number as i64).to_le_bytes()[..code[1..].parse().unwrap()].to_vec(),
        };
        if dtype.starts_with('>') {
            bytes.reverse();
        }
        file.extend(bytes);
    }
    file
}

fn zipped_by(method: CompressionMethod, members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, content) in members {
        let (mut entry, config) = archive.new_file(*name).compression_method(method).start().unwrap();
        let sink: Box<dyn Write> = match method {
            CompressionMethod::DEFLATE => Box::new(DeflateEncoder::new(&mut entry, Compression::fast())),
            _ => Box::new(&mut entry),
        };
        let mut writer = config.wrap(sink);
        writer.write_all(content).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

fn zipped(members: &[(&str, Vec<u8>)]) -> Vec<u8> {
    zipped_by(CompressionMethod::STORE, members)
}

fn square_with(name: &str, array: Vec<u8>) -> Vec<u8> {
    zipped(&[("V.npy", npy("<f8", "4, 2", &SQUARE)), (name, array)])
}

fn unzipped(file: &[u8]) -> Members {
    let archive = ZipArchive::from_slice(file).unwrap();
    let mut members = Members::new();
    for record in archive.entries().map(Result::unwrap) {
        let entry = archive.get_entry(record.wayfinder()).unwrap();
        assert_eq!((entry.compressed_data_range().0 % 64, rawzip::crc32(entry.data())), (0, record.crc32()));
        let name = String::from_utf8(record.file_path().as_bytes().to_vec()).unwrap();
        assert_eq!(members.is_empty(), name == DOCUMENT);
        assert!(members.insert(name, entry.data().to_vec()).is_none());
    }
    members
}

/// The rows of an array in an answer.
fn rows(file: &[u8]) -> Vec<Value> {
    let (header, data) = file[10..].split_at(u16::from_le_bytes([file[8], file[9]]).into());
    assert_eq!((10 + header.len()) % 64, 0);
    let header = str::from_utf8(header).unwrap();
    let numbers: Vec<Value> = match &header[11..14] {
        "<f8" => data.as_chunks().0.iter().map(|&x| f64::from_le_bytes(x).into()).collect(),
        "<i8" => data.as_chunks().0.iter().map(|&x| i64::from_le_bytes(x).into()).collect(),
        "<i4" => data.as_chunks().0.iter().map(|&x| i32::from_le_bytes(x).into()).collect(),
        "<u4" => data.as_chunks().0.iter().map(|&x| u32::from_le_bytes(x).into()).collect(),
        "|i1" => data.iter().map(|&x| (x as i8).into()).collect(),
        other => panic!("{other}"),
    };
    let (count, width) = header.split(['(', ')']).nth(1).unwrap().split_once(',').unwrap();
    let rows = match width.trim().parse::<usize>() {
        Ok(width) => numbers.chunks(width.max(1)).map(Value::from).collect(),
        Err(_) => numbers,
    };
    assert_eq!(count.parse(), Ok(rows.len()));
    rows
}

/// Puts its value in the place of each reference, by the rules of the manual.
fn resolved(value: &Value, members: &Members) -> Value {
    let Some(name) = value["$member"].as_str() else {
        return match value {
            Value::Array(items) => items.iter().map(|item| resolved(item, members)).collect(),
            Value::Object(object) => object.iter().map(|(key, item)| (key.clone(), resolved(item, members))).collect(),
            other => other.clone(),
        };
    };
    if name.ends_with(".json") {
        return serde_json::from_slice(&members[name]).unwrap();
    }
    let mut entries = rows(&members[name]);
    if let Some(columns) = value["columns"].as_object() {
        let keys = if columns.len() == 2 { &["dimension", "index"][..] } else { &["operand", "name", "index", "id"] };
        for entry in &mut entries {
            let present = keys.iter().zip(entry.as_array().unwrap()).filter_map(|(&key, number)| {
                let text = columns[key].get(number.as_u64()? as usize);
                Some((key.to_owned(), text.unwrap_or(number).clone()))
            });
            let object: Map<_, _> = present.collect();
            *entry = if object.is_empty() { Value::Null } else { object.into() };
        }
    }
    for name in value["offsets"].as_array().into_iter().flatten().rev() {
        let offsets: Vec<usize> = serde_json::from_value(rows(&members[name.as_str().unwrap()]).into()).unwrap();
        entries = offsets.windows(2).map(|ends| entries[ends[0]..ends[1]].into()).collect();
    }
    entries.into()
}

fn as_json(file: &[u8]) -> Value {
    let members = unzipped(file);
    resolved(&serde_json::from_slice(&members[DOCUMENT]).unwrap(), &members)
}

fn lots() -> Value {
    let lot = |id: &str, x: f64| {
        let geometry = rectangle([x, 0.0], [x + 1.0, 1.0]);
        json!({"type": "Feature", "id": id, "properties": {"$member": "V.npy", "x": x}, "geometry": geometry})
    };
    let crs = json!({"type": "name", "properties": {"name": "EPSG:3857"}});
    json!({"type": "FeatureCollection", "name": "lots", "crs": crs, "features": [lot("é\"", 0.0), lot("b", 1.0)]})
}

#[test]
fn every_answer_holds_what_its_json_holds() {
    let operands = json!({"$member": lots(), "a": lots(), "b": rectangle([0.5, 0.2], [1.5, 0.4])});
    let solids = json!({"a": cuboid([0.0; 3], [3.0; 3]), "b": cuboid([1.0, 1.0, -1.0], [2.0, 2.0, 4.0])});
    let chain =
        json!({"model": lots(), "dimension": 2, "cells": [1], "coefficients": [i64::MAX], "apply": ["boundary"]});
    let plan = json!({"svg": include_str!("../../../examples/flat.svg")});
    for (route, query, body) in [
        (Route::Arrangements, ALL_FIELDS, plan),
        (Route::Arrangements, ALL_FIELDS, json!({"V": []})),
        (Route::Triangulations, ALL_FIELDS, lots()),
        (Route::Models, ALL_FIELDS, json!({"primitive": "box", "min": [0, 0, 0, 0], "max": [1, 2, 3, 4]})),
        (Route::Models, "fields=&explode=2", lots()),
        (Route::Booleans, ALL_FIELDS, json!({"operands": operands, "expressions": ["a - b", "!a", "b - a"]})),
        (Route::Booleans, ALL_FIELDS, json!({"operands": solids, "expressions": ["a - b", "facets(a) & b"]})),
        (Route::Booleans, "output=chains", json!({"operands": solids, "expressions": ["a ^ b"]})),
        (Route::Chains, "", chain),
        (Route::Locations, "fields=parents,properties", json!({"model": lots(), "points": [[1, 0.5], [9, 9]]})),
    ] {
        let file = bytes(route, &format!("{query}&format=npz"), body.to_string());
        assert_eq!(as_json(&file), answer(route, query, body.to_string()), "{route:?} {query}");
    }
}

#[test]
fn a_saved_answer_opens_as_its_json_does() {
    let solid = cuboid([0.0; 3], [1.0, 2.0, 3.0]).to_string();
    for fields in [ALL_FIELDS, "fields=V,cells", "fields=V,boundary", "fields=V,triangles,FC", "fields=V,bridged,CF"] {
        for model in [include_str!("../../../examples/nested-holes.svg"), &solid, r#"{"V": []}"#] {
            let [json, npz] =
                ["json", "npz"].map(|format| bytes(Route::Arrangements, &format!("{fields}&format={format}"), model));
            assert_eq!(answer(Route::Models, ALL_FIELDS, npz), answer(Route::Models, ALL_FIELDS, json), "{fields}");
        }
    }
}

#[test]
fn answers_saved_in_the_first_layout_open_unchanged() {
    for (file, dimension) in [
        (&include_bytes!("../../data/npz-1/nested-holes.npz")[..], 2),
        (include_bytes!("../../data/npz-1/washer.npz"), 3),
        (include_bytes!("../../data/npz-1/frame-by-boundary.npz"), 2),
    ] {
        let saved = as_json(file);
        let opened = answer(Route::Models, "fields=V,EV,FV,FE,CV,CF,boundary", file);
        assert_eq!((&opened["dimension"], &opened["warnings"]), (&json!(dimension), &json!([])));
        for field in ["counts", "V", "EV", "FV", "FE", "CV", "CF", "boundary"] {
            assert!(saved[field].is_null() || opened[field] == saved[field], "{field}");
        }
    }
}

#[test]
fn the_library_writes_and_reads_it() {
    let options = Options::new();
    let mut file = Vec::new();
    let cube = larchain::evaluate(Model::cuboid([0.0; 3], [1.0, 2.0, 3.0]), &options).unwrap();
    cube.write(Format::Npz, &mut file).unwrap();
    assert_eq!(larchain::evaluate(Model::read(file, &options).unwrap(), &options).unwrap().measure(), 6.0);
}

#[test]
fn plain_arrays_of_any_type_are_a_model() {
    let expected =
        answer(Route::Models, "tolerance=0", r#"{"V": [[0,0], [2,0], [2,3], [0,3]], "FV": [[0,1,2], [0,2,3]]}"#);
    for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"] {
        for (order, method) in [('<', CompressionMethod::STORE), ('>', CompressionMethod::DEFLATE)] {
            let dtype = &format!("{order}{code}");
            let members = [
                ("V.npy", npy(dtype, "4, 2", &SQUARE)),
                ("FV.npy", npy(dtype, "6,", &[1.0, 2.0, 3.0, 1.0, 3.0, 4.0])),
                ("FV.offsets.npy", npy(dtype, "3,", &[0.0, 3.0, 6.0])),
                ("base.npy", npy(dtype, "", &[1.0])),
            ];
            let file = zipped_by(method, &members);
            assert_eq!(answer(Route::Models, "tolerance=0", &file), expected, "{dtype}");
            let tolerance = answer(Route::Models, "", &file)["tolerance"].as_f64().unwrap();
            assert_eq!(tolerance > 1e-6, code == "f4");
        }
    }
}

fn boolean_members() -> Vec<(&'static str, Vec<u8>)> {
    let square = json!({"V": {"$member": "v"}, "loops": {"$member": "f", "offsets": ["faces", "rings"]}});
    let moved = json!({"struct": [{"translate": [1, 1]}, {"V": {"$member": "v"}, "EV": {"$member": "e"}}]});
    let operands = json!({"a": square, "b": moved, "c": {"segments": {"$member": "s"}}});
    vec![
        (DOCUMENT, json!({"operands": operands, "expressions": ["split(a & b, c)"]}).to_string().into()),
        ("v", npy("<f8", "4, 2", &SQUARE)),
        ("f", npy("<i8", "4,", &[0.0, 1.0, 2.0, 3.0])),
        ("faces", npy("<u4", "2,", &[0.0, 1.0])),
        ("rings", npy("<u4", "2,", &[0.0, 4.0])),
        ("e", npy("<i4", "4, 2", &[0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 0.0])),
        ("s", npy("<f8", "1, 2, 2", &[0.0, 1.5, 9.0, 1.5])),
    ]
}

#[test]
fn every_route_takes_references() {
    let pieces = answer(Route::Booleans, "", zipped(&boolean_members()));
    let mut areas: Vec<f64> = crate::support::read(&pieces["results"][0]["model"], "measures");
    areas.sort_by(f64::total_cmp);
    assert_eq!(areas, [0.5, 1.5]);

    let model = rectangle([0.0, 0.0], [2.0, 3.0]);
    let request = |document: Value, array| zipped(&[(DOCUMENT, document.to_string().into()), ("x", array)]);
    let points =
        request(json!({"model": model, "points": {"$member": "x"}}), npy("<f4", "2, 2", &[1.0, 1.0, 5.0, 5.0]));
    assert_eq!(answer(Route::Locations, "", points)["locations"], json!([{"dimension": 2, "index": 0}, null]));
    let list = json!({"$member": "x"});
    let chain = json!({"model": model, "dimension": 1, "cells": list, "coefficients": list, "apply": []});
    let chain = answer(Route::Chains, "", request(chain, npy("<i8", "2,", &[1.0, 3.0])));
    assert_eq!(chain, json!({"dimension": 1, "cells": [1, 3], "coefficients": [1, 3]}));

    let half = square_with("FV.npy", npy("<i8", "1, 3", &[0.0, 1.0, 2.0]));
    let parts = [("a", model.to_string().into_bytes()), ("b", half), ("expression", b"a - b".to_vec())];
    let form = Body::Parts(parts.map(|(name, part)| (name.to_owned(), part.into())).into());
    let request = Request::new(Route::Booleans, "").unwrap().accepting("application/x-npz");
    assert_eq!(as_json(&request.run(form, &Budget::default()).unwrap().chunks.concat())["results"][0]["measure"], 3.0);
}

#[test]
fn a_fault_in_an_array_has_its_pointer() {
    let corners = [0.0, 1.0, 2.0];
    for (name, array, code, words, pointer) in [
        ("FV.npy", npy("<i8", "2, 3", &[0.0, 1.0, 2.0, 0.0, -2.0, 3.0]), Code::BadIndex, "-2.0 is no index", "/FV/1/1"),
        ("FV.npy", npy("<f8", "1, 3", &[0.0, 1.0, 2.5]), Code::BadIndex, "2.5 is no index", "/FV/0/2"),
        ("FV.npy", npy("<i8", "1, 3", &[0.0, 1.0, 4294967298.0]), Code::BadIndex, "is no index", "/FV/0/2"),
        ("FV.npy", npy("<i8", "3,", &corners), Code::Malformed, "found an array of shape (3)", "/FV"),
        ("FV.npy", npy("<i8", "2, 3", &corners), Code::Malformed, "do not fit its shape", "/FV"),
        ("FV.npy", npy("|O", "3,", &[]), Code::Malformed, "Python objects", "/FV"),
        ("FV.npy", npy("<c16", "0,", &[]), Code::Malformed, r#"its type is "<c16""#, "/FV"),
        ("FV.npy", npy("<i8", "9000000000000, 0", &[]), Code::TooComplex, "cells", "/FV"),
        ("EV.npy", npy("<i8", "1, 3", &corners), Code::Malformed, "two vertices, not 3", "/EV/0"),
        ("faces.npy", npy("<i8", "1, 3", &corners), Code::Malformed, r#"unknown key "faces""#, "/faces"),
    ] {
        let error = refusal(Route::Models, "", square_with(name, array), code, words);
        assert_eq!((error.pointer(), error.line()), (Some(pointer), None));
    }
    for (name, shape, pointer) in [("V.npy", "2, 2", "/V/1/0"), ("segments.npy", "1, 2, 2", "/segments/0/1/0")] {
        let file = zipped(&[(name, npy("<f8", shape, &[0.0, 0.0, f64::NAN, 1.0]))]);
        assert_eq!(refusal(Route::Models, "", file, Code::BadCoordinate, "NaN").pointer(), Some(pointer));
    }
    for offsets in [&[1.0, 4.0][..], &[0.0, 3.0], &[0.0, 5.0, 4.0], &[]] {
        let mut members = boolean_members();
        members[4].1 = npy("<i8", &format!("{},", offsets.len()), offsets);
        refusal(Route::Booleans, "", zipped(&members), Code::Malformed, "rises from 0 to 4");
    }
}

#[test]
fn a_fault_in_the_archive_is_named() {
    let points = || npy("<f8", "4, 2", &SQUARE);
    let whole = zipped(&[("V.npy", points())]);
    let mut changed = whole.clone();
    changed[120] ^= 1;
    for (file, code, words) in [
        (whole[..whole.len() - 9].to_vec(), Code::Malformed, "cut short"),
        (changed, Code::Malformed, r#"the checksum of "V.npy""#),
        (square_with("V.npy", points()), Code::Malformed, "two members"),
        (square_with("notes.txt", Vec::new()), Code::Malformed, "is no array"),
        (zipped(&[("larchain-2.json", b"{}".into())]), Code::UnknownFormat, "larchain-2.json"),
        (zipped(&[(DOCUMENT, br#"{"V": {"$member": "x"}}"#.into())]), Code::Malformed, r#"no member "x""#),
        (zipped_by(CompressionMethod::BZIP2, &[("V.npy", points())]), Code::UnknownFormat, "use deflate"),
    ] {
        refusal(Route::Models, "", file, code, words);
    }
}

#[test]
fn a_small_archive_cannot_ask_for_much_memory() {
    let zeros = npy("|u1", "50000, 2", &vec![0.0; 100_000]);
    let packed = zipped_by(CompressionMethod::DEFLATE, &[("V.npy", zeros.clone()), ("EV.npy", zeros.clone())]);
    let request = Request::new(Route::Models, "").unwrap().with_max_body(150_000);
    assert_eq!(request.run(Body::Whole(packed.into()), &Budget::default()).unwrap_err().code(), Code::TooLarge);

    let copies = json!({"struct": vec![json!({"V": {"$member": "x"}}); 1000]});
    let file = zipped(&[(DOCUMENT, copies.to_string().into()), ("x", zeros)]);
    let error = ask_bytes(Route::Models, "", &file, &Budget::default().with_max_cells(100_000)).unwrap_err();
    assert!(error.code() == Code::TooComplex && error.detail().contains("the arrays of the npz"), "{error}");
}

#[test]
fn a_damaged_npz_is_read_or_refused() {
    let budget = Budget::default().with_max_cells(100_000);
    let damage = |file: &mut Vec<u8>, random: &mut Random| {
        let at = random.below(file.len());
        file[at] = [0, 1, b'0', b'9', b',', 0xFF, random.bits() as u8][random.below(7)];
    };
    let saved = bytes(Route::Models, "format=npz&fields=V,triangles,boundary", lots().to_string());
    let packed = zipped_by(CompressionMethod::DEFLATE, &boolean_members());
    let mut read = 0;
    for seed in seeds(600) {
        let random = &mut Random::new(seed);
        // Damage before zipping gets past the checksums.
        let mut members = boolean_members();
        let member = random.below(members.len());
        damage(&mut members[member].1, random);
        let mut files = [saved.clone(), packed.clone(), zipped(&members)];
        files[..2].iter_mut().for_each(|file| damage(file, random));
        for (route, file) in [Route::Models, Route::Booleans, Route::Booleans].into_iter().zip(files) {
            match ask_bytes(route, "", &file, &budget) {
                Ok(_) => read += 1,
                Err(error) => assert_ne!(error.code(), Code::Internal, "seed {seed}"),
            }
        }
    }
    assert!(read > 0);
}
