//! What GIS tools write: GeoJSON sequences, TopoJSON and WKT. Each must give what the same GeoJSON gives.

use super::{answer, refusal, warnings};
use crate::support::{Random, ask_bytes, measure};
use larchain::{Budget, Code, Route};
use serde_json::{Value, json};

const FIELDS: &str = "fields=V,EV,FV,measures,parents,properties";
const TOPOLOGY: &str = include_str!("../../../fuzz/seeds/lots.topojson");
const SEQUENCE: &str = include_str!("../../../fuzz/seeds/lots.geojsons");
const WKT: &str = include_str!("../../../fuzz/seeds/shapes.wkt");

fn arranged(query: &str, body: impl ToString) -> Value {
    answer(Route::Arrangements, query, body.to_string())
}

fn lots() -> [Value; 2] {
    let lot = |id: &str, zone: Value, ring: Value| {
        let geometry = json!({"type": "Polygon", "coordinates": [ring]});
        json!({"type": "Feature", "id": id, "properties": {"zone": zone}, "geometry": geometry})
    };
    [
        lot("west", json!("R1"), json!([[2, 0], [2, 2], [0, 2], [0, 0], [2, 0]])),
        lot("east", json!(7), json!([[2, 0], [5, 0], [5, 2], [2, 2], [2, 0]])),
    ]
}

fn collection(features: &[Value]) -> Value {
    json!({"type": "FeatureCollection", "features": features})
}

fn topology() -> Value {
    let geometries = json!([
        {"type": "Polygon", "id": "west", "properties": {"zone": "R1"}, "arcs": [[0, 1]]},
        {"type": "Polygon", "id": "east", "properties": {"zone": 7}, "arcs": [[2, -1]]},
    ]);
    let arcs = json!([[[2, 0], [2, 2]], [[2, 2], [0, 2], [0, 0], [2, 0]], [[2, 0], [5, 0], [5, 2], [2, 2]]]);
    json!({"type": "Topology", "objects": {"lots": {"type": "GeometryCollection", "geometries": geometries}}, "arcs": arcs})
}

#[test]
fn features_are_read_alike_however_they_are_listed() {
    let [west, east] = lots();
    let mut quantised = topology();
    quantised["transform"] = json!({"scale": [0.5, 2], "translate": [-1, -2]});
    quantised["arcs"] =
        json!([[[6, 1], [0, 1]], [[6, 2], [-4, 0], [0, -1], [4, 0]], [[6, 1], [6, 0], [0, 1], [-6, 0]]]);
    let bodies = [
        format!("{west}\n{east}\n"),
        format!("{west}\r\n\r\n{east}"),
        format!("\x1E{west}\n\x1E{east:#}\n"),
        format!("\u{FEFF}\x1E\x1E {west}\n\x1E{east}\n\x1E"),
        format!("[{west}, {east}]"),
        format!("{}\n{}", collection(&lots()[..1]), collection(&lots()[1..])),
        topology().to_string(),
        quantised.to_string(),
    ];
    for query in [FIELDS.to_owned(), format!("{FIELDS}&select=[zone=R1]"), format!("{FIELDS}&select=%23east")] {
        let expected = arranged(&query, collection(&lots()));
        for body in &bodies {
            assert_eq!(arranged(&query, body), expected, "{body}");
        }
    }
}

#[test]
fn each_form_can_be_an_operand_or_a_member() {
    let strip = json!({"wkt": "POLYGON ((1 0, 3 0, 3 1, 1 1, 1 0))"});
    for map in [json!(lots()), topology()] {
        let body = json!({"operands": {"map": map, "strip": strip}, "expressions": ["map - strip"]});
        assert_eq!(measure(&answer(Route::Booleans, "", body.to_string())["results"][0]), 8.0);
        assert_eq!(arranged("", json!({"struct": [map, strip]}))["counts"][2], 4);
    }
}

#[test]
fn a_feature_without_geometry_is_counted_and_placed() {
    let [west, east] = lots();
    for empty in [r#""geometry": null"#, r#""geometry": {}"#, r#""geometry": []"#, r#""properties": {}"#] {
        let empty = format!(r#"{{"type": "Feature", {empty}}}"#);
        for (body, place) in [
            (format!(r#"{{"type": "FeatureCollection", "features": [{west}, {empty}, {east}]}}"#), "at /features/1,"),
            (format!("[{west}, {empty}, {east}]"), "at /1,"),
            (format!("{west}\n{empty}\n{east}"), "at line 2,"),
        ] {
            let map = arranged("fields=parents&select=%23east", body);
            assert_eq!(map["parents"][0][0]["index"], 2);
            assert!(warnings(&map).contains(place), "{map}");
        }
    }
    let mut map = topology();
    map["objects"]["lots"]["geometries"][1] = json!({"type": null});
    assert!(warnings(&arranged("", map)).contains("at /objects/lots/geometries/1,"));
    assert!(warnings(&arranged("", "POINT (1 2)\nPOLYGON EMPTY")).contains("at line 2,"));
}

#[test]
fn a_fault_in_a_sequence_has_its_line() {
    let [west, _] = lots();
    let error =
        refusal(Route::Models, "", format!("{west}\n{west}\n{{\"type\": \"Point\"}}"), Code::Malformed, "coord");
    assert_eq!(error.line(), Some(3));
    refusal(Route::Models, "", format!("{west}\n{west} and more"), Code::Malformed, "and more");
}

#[test]
fn an_object_of_a_topology_is_a_layer() {
    assert_eq!(measure(&arranged("", TOPOLOGY)), 10.0);
    for query in ["select=%23park", "select=[layer=park]"] {
        let park = arranged(&format!("{query}&fields=properties"), TOPOLOGY);
        assert_eq!((measure(&park), &park["properties"]), (4.0, &json!([{"layer": "park"}])));
    }
    assert_eq!(measure(&arranged("select=%23lots", topology())), 10.0);
    // The position of a point is quantised, but is no step from the one before.
    assert_eq!(answer(Route::Models, "select=%23wells", TOPOLOGY)["V"], json!([[1.0, 0.0], [3.0, 2.0]]));
    refusal(Route::Models, "select=%23parks", TOPOLOGY, Code::Malformed, "\"wells\"");
}

#[test]
fn a_fault_in_a_topology_has_its_pointer() {
    for (pointer, value, code, words) in [
        ("/objects/lots/geometries/1/arcs/0/1", json!(-4), Code::BadIndex, "3 arcs"),
        ("/objects/lots/geometries/0/arcs/0/0", json!(3), Code::BadIndex, "3 arcs"),
        ("/objects/lots/geometries/0/type", json!("Poligon"), Code::Malformed, "Polygon"),
        ("/arcs/1", json!([]), Code::Malformed, "no positions"),
        ("/arcs/2/1", json!([1e41, 0]), Code::BadCoordinate, "1e40"),
    ] {
        let mut map = topology();
        *map.pointer_mut(pointer).unwrap() = value;
        assert_eq!(refusal(Route::Models, "", map.to_string(), code, words).pointer(), Some(pointer));
    }
}

#[test]
fn wkt_gives_what_the_same_geojson_gives() {
    let rings = json!([[[0, 0], [4, 0], [0, 4], [0, 0]], [[1, 1], [2, 1], [1, 2], [1, 1]]]);
    for (text, kind, coordinates) in [
        ("point(1.5 -2e1)", "Point", json!([1.5, -20])),
        ("POINT Z (1 2 3)", "Point", json!([1, 2, 3])),
        ("POINT (1 2 3 4)", "Point", json!([1, 2, 3])),
        ("POINT ZM (1 2 3 4)", "Point", json!([1, 2, 3])),
        ("POINTM(1 2 3);", "Point", json!([1, 2])),
        ("POINT Z (1 2 NaN)", "Point", json!([1, 2])),
        ("GEOMETRYCOLLECTION M (POINT (1 2 3), LINESTRING EMPTY)", "Point", json!([1, 2])),
        ("MULTIPOINT (1 2, (3 4), EMPTY)", "MultiPoint", json!([[1, 2], [3, 4]])),
        ("LINESTRING\t(0 0,\r\n+1 .5)", "LineString", json!([[0, 0], [1, 0.5]])),
        ("MULTILINESTRING ((0 0, 1 1), (0 1, 1 0))", "MultiLineString", json!([[[0, 0], [1, 1]], [[0, 1], [1, 0]]])),
        ("POLYGON ((0 0, 4 0, 0 4), (1 1, 2 1, 1 2, 1 1))", "Polygon", rings.clone()),
        ("SRID=0;MULTIPOLYGON(EMPTY,((0 0,4 0,0 4,0 0),(1 1,2 1,1 2,1 1)))", "Polygon", rings),
    ] {
        let expected = answer(Route::Models, "", json!({"type": kind, "coordinates": coordinates}).to_string());
        assert_eq!(answer(Route::Models, "", text), expected, "{text}");
        assert_eq!(answer(Route::Models, "", json!({"wkt": text}).to_string()), expected, "{text}");
    }
}

#[test]
fn an_srid_becomes_the_crs() {
    let map = arranged("format=geojson", WKT);
    assert_eq!(map["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::3857");
    let two = "SRID=3857;POINT(0 0)\nSRID=2263;POINT(1 1)";
    assert_eq!(refusal(Route::Models, "", two, Code::DimensionMismatch, "2263").line(), Some(2));
}

#[test]
fn a_fault_in_wkt_has_its_line_and_column() {
    for (text, code, words) in [
        ("POLYGON ((0 0, 1 0, 0 1)", Code::Malformed, "column 25 of the WKT: expected `,` or `)`"),
        ("LINESTRING (0 0, 1 0 1 1)", Code::DimensionMismatch, "4 numbers"),
        ("POINT Z (0 0)", Code::DimensionMismatch, "2 numbers"),
        ("POINT (1,5 2,5)", Code::Malformed, "column 9 of the WKT: expected a number"),
        ("POINT (1 2.3.4)", Code::Malformed, "2.3.4"),
        ("POINT (1 2, 3 4)", Code::Malformed, "expected `)`"),
        ("POINT (nan 0)", Code::BadCoordinate, "NaN"),
        ("POLIGON EMPTY", Code::Malformed, "POLYGON"),
        ("SRID=web;POINT (0 0)", Code::Malformed, "SRID"),
        ("CIRCULARSTRING (0 0, 1 1, 2 0)", Code::UnknownFormat, "ST_CurveToLine"),
        (&"GEOMETRYCOLLECTION (".repeat(100_000), Code::TooComplex, "nested"),
    ] {
        assert_eq!(refusal(Route::Models, "", format!("POINT (0 0)\n{text}"), code, words).line(), Some(2));
    }
}

#[test]
fn a_damaged_map_is_read_or_refused() {
    const BYTES: &[u8] = b"0123456789-.e \n,;()[]{}\"\x1E\xC3";
    let mut random = Random::new(1);
    for sample in [TOPOLOGY, SEQUENCE, WKT] {
        assert!(measure(&arranged("", sample)) > 0.0);
        for _ in 0..500 {
            let mut file = sample.as_bytes().to_vec();
            let at = random.below(file.len());
            match random.below(4) {
                0 => file.truncate(at),
                1 => _ = file.remove(at),
                _ => file[at] = BYTES[random.below(BYTES.len())],
            }
            let outcome = ask_bytes(Route::Arrangements, FIELDS, &file, &Budget::default());
            assert!(outcome.err().is_none_or(|error| error.code() != Code::Internal));
        }
    }
}

/// Unit squares in rows of 100, a line for each. The list is long enough to be read in pieces, and each feature holds a
/// text and a list that look like the start of another.
fn many_features() -> Vec<String> {
    let feature = |index: usize| {
        let [x, y] = [index % 100, index / 100].map(|step| step as f64);
        let geometry = crate::support::rectangle([x, y], [x + 1.0, y + 1.0]);
        let decoys = if index.is_multiple_of(7) {
            r#","text":",{\"type\":\"Feature\"}","list":[0,{"type":"Feature"}]"#
        } else {
            ""
        };
        let (row, padding) = (index / 100, " ".repeat(200));
        format!(
            r#"{{"type":"Feature","id":{index},"properties":{{"row":{row}{decoys}}},{padding}"geometry":{geometry}}}"#
        )
    };
    (0..6000).map(feature).collect()
}

fn collection_of(features: &[String]) -> String {
    format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(",\n"))
}

#[test]
fn a_long_list_of_features_is_read_as_their_sequence_is() {
    let mut features = many_features();
    let crs = r#""crs":{"type":"name","properties":{"name":"EPSG:3857"}},"id""#;
    features[2500] = features[2500].replace(r#""id""#, crs);
    for index in [4000, 5000] {
        features[index] = r#"{"type":"Feature","geometry":null}"#.to_owned();
    }
    let query = "fields=V,loops,parents,properties,crs";
    let mut listed = answer(Route::Arrangements, query, collection_of(&features));
    let mut in_sequence = answer(Route::Arrangements, query, features.join("\n"));
    assert_eq!(
        listed["warnings"].take(),
        json!(["2 features without geometry, the first at /features/4000, gave no cells"])
    );
    in_sequence["warnings"].take();
    assert_eq!((&listed["counts"][0], &listed["measure"]), (&json!(101 * 61), &json!(5998.0)));
    assert!(listed == in_sequence);
}

#[test]
fn long_lists_of_features_end_where_they_end_and_keep_the_place_of_a_fault() {
    let mut features = many_features();
    let [a, b] = [&features[..4500], &features[1500..]].map(collection_of);
    let body = format!(r#"{{"operands":{{"a":{a},"b":{b}}},"expressions":["a & b"]}}"#);
    let rows = answer(Route::Booleans, "dissolve_by=a_row&output=models&fields=measures", body);
    assert_eq!(rows["results"][0]["model"]["measures"], json!(vec![100.0; 30]));

    features[4321] = r#"{"type":"Feature","geometry":{"type":"Point","coordinates":[1,"x"]}}"#.to_owned();
    let error = refusal(Route::Models, "", collection_of(&features), Code::Malformed, "a number");
    assert_eq!((error.pointer(), error.line()), (Some("/features/4321/geometry/coordinates/1"), Some(4322)));
}
