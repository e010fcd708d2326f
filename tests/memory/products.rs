//! Requests whose size is the sum of two numbers, and whose work or answer is their product.

use larchain::{Body, Route};
use serde_json::{Map, Value, json};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    /// Of the text or the thing that is repeated.
    pub length: usize,
    /// How often it is repeated.
    pub count: usize,
}

impl Sizes {
    pub const SMALLEST: Self = Self { length: 64, count: 4 };
    pub const LARGEST: Self = Self { length: 1 << 16, count: 1 << 12 };

    fn text(self) -> String {
        "x".repeat(self.length)
    }
}

type Case = (Route, String, Body);
type Product = (&'static str, fn(Sizes) -> Case);

pub const PRODUCTS: &[Product] = &[
    ("id × sources", |n| model("fields=sources", uses(n.count, &n.text(), SQUARE))),
    ("id × parents in GeoJSON", |n| model("format=geojson&fields=parents", uses(n.count, &n.text(), SQUARE))),
    ("id × parents of one cell", |n| arrangement("fields=parents", uses(n.count, &n.text(), SQUARE))),
    ("id × triangles", |n| {
        let query = format!("fields=parents&max_area={}", 1.0 / n.count as f64);
        case(Route::Triangulations, &query, uses(1, &n.text(), SQUARE))
    }),
    ("id × groups for a solver", |n| {
        let query = format!("format=msh&max_area={}", 1.0 / n.count as f64);
        case(Route::Triangulations, &query, uses(1, &n.text(), SQUARE))
    }),
    ("class × properties of the cells", |n| {
        let square = format!(r#"<rect class="{}" width="1" height="1"/>"#, n.text());
        model("fields=properties", uses(n.count, "", &square))
    }),
    ("nested property × triangles", |n| {
        let square = json!({"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1]]]});
        let feature = json!({"type": "Feature", "properties": {"notes": [n.text()]}, "geometry": square});
        case(Route::Triangulations, &format!("fields=properties&max_area={}", 1.0 / n.count as f64), feature)
    }),
    ("clipped curves × copies", |n| {
        let curves = "q1 1 2 0".repeat(n.length / 16);
        let svg = format!(r#"<svg viewBox="0 0 1 1">{SQUARE}<path d="M9 9{curves}"/></svg>"#);
        let copies = json!({"definitions": {"a": {"svg": svg}}, "struct": vec![json!({"ref": "a"}); n.count]});
        case(Route::Models, "format=dxf&painted=true&flatness=0.1", copies)
    }),
    ("text × copies", |n| {
        model("fields=captions", uses(n.count, "", &format!(r#"{SQUARE}<text x=".5" y=".5">{}</text>"#, n.text())))
    }),
    ("id of an inner use × copies", |n| {
        model("fields=", uses(n.count, "", &format!(r##"<use id="{}" href="#square"/>"##, n.text())))
    }),
    ("id × copies in other units", |n| {
        let copies = each(n.count, |size| format!(r##"<use href="#a" font-size="{}"/>"##, size + 1));
        model("fields=", format!(r#"<svg><g id="a"><rect id="{}" width="1" height="1"/></g>{copies}</svg>"#, n.text()))
    }),
    ("id × points of a feature", |n| {
        let points = json!({"type": "MultiPoint", "id": n.text(), "coordinates": row(n.count)});
        model("fields=parents", points)
    }),
    ("arc × uses in one line", |n| {
        model("fields=", topology(n.length, json!({"type": "LineString", "arcs": vec![0; n.count]})))
    }),
    ("arc × rings", |n| {
        model("fields=", topology(n.length, json!({"type": "MultiPolygon", "arcs": vec![[[-1]]; n.count]})))
    }),
    ("arc × uses × topologies", |n| {
        let lines = topology(n.length.min(1 << 10), json!({"type": "LineString", "arcs": vec![0; n.count.min(16)]}));
        model("fields=", json!({"struct": vec![lines; n.count.min(128)]}))
    }),
    ("name of an object × features", |n| {
        let point = |x| json!({"type": "Point", "coordinates": [x, 0], "properties": {"x": x}});
        let points = json!({"type": "GeometryCollection", "geometries": Vec::from_iter((0..n.count).map(point))});
        model("fields=parents,properties", json!({"type": "Topology", "objects": {n.text(): points, "b": point(0)}}))
    }),
    ("points of WKT", |n| model("fields=", format!("MULTIPOINT({}0 0)", "0 0,".repeat(4 * n.length)))),
    ("transform × copies with their own boxes", |n| {
        let origin = format!("0 0 {}", "0".repeat(n.length / 8));
        let placement = format!(r#"transform="scale(2)" transform-box="fill-box" transform-origin="{origin}""#);
        model("fields=", uses(n.count, "", &format!(r#"<rect width="1" height="1" {placement}/>"#)))
    }),
    ("dashes × copies", |n| {
        let line = format!(r#"<path d="M0 0h{}" stroke="red" stroke-dasharray="1"/>"#, n.length);
        model("painted=true&fields=", uses(n.count, "", &line))
    }),
    ("clip path × clipped shapes", |n| {
        let teeth = "l1 1 1-1".repeat(n.length / 16);
        let shapes = r##"<rect width="1e5" height="2" clip-path="url(#c)"/>"##.repeat(n.count);
        model(
            "painted=true&fields=",
            format!(r#"<svg><clipPath id="c"><path d="M0 1{teeth}V0H0"/></clipPath>{shapes}</svg>"#),
        )
    }),
    ("declarations × nested elements", |n| {
        let (block, depth) = ("x:1;".repeat(n.length / 8), n.count.min(100));
        model("", format!("<svg><style>g{{{block}}}</style>{}{}</svg>", "<g>".repeat(depth), "</g>".repeat(depth)))
    }),
    ("selectors", |n| model("", format!("<svg><style>{}a{{x:1}}</style></svg>", "a,".repeat(2 * n.length)))),
    ("path in a style × elements", |n| {
        let (path, elements) = ("h1".repeat(n.length / 8), "<path/>".repeat(n.count));
        model("fields=", format!(r#"<svg><style>path{{d:path("M0 0{path}")}}</style>{elements}</svg>"#))
    }),
    ("entity × references", |n| {
        let (entity, references) = ("<g/>".repeat(n.length / 16), "&e;".repeat(n.count));
        model("", format!(r#"<!DOCTYPE svg [<!ENTITY e "{entity}">]><svg>{references}</svg>"#))
    }),
    ("entity in an id × files", |n| {
        let (entity, id) = ("x".repeat(n.length / 64), "&e;".repeat(n.length / 64));
        let file =
            format!(r#"<!DOCTYPE svg [<!ENTITY e "{entity}">]><svg><rect id="{id}" width="1" height="1"/></svg>"#);
        model("fields=", json!({"struct": vec![json!({"svg": file}); n.count.min(64)]}))
    }),
    ("copies × files", |n| {
        model("fields=", json!({"struct": vec![json!({"svg": uses(n.count, "", SQUARE)}); n.length.min(4096) / 32]}))
    }),
    ("name × refs", |n| model("fields=", named(refs(n.count * 3, point(), false), n.length.min(900)))),
    ("name × refs with names of their own", |n| {
        model("fields=", named(refs(n.count * 3, point(), true), n.length.min(900)))
    }),
    ("name × parents", |n| model("fields=parents", named(grid(n.count), n.length))),
    ("refs × maps", |n| model("fields=", json!({"map": ["u", "v"], "domain": refs(n.count * 8, point(), false)}))),
    ("name of a definition × warnings", |n| {
        let members = json!({"struct": vec![json!({"V": [], "tolerance": 1}); n.count]});
        model("", json!({"struct": [], "definitions": {n.text(): members}}))
    }),
    ("cells × definitions that unused ones name", |n| {
        let link = |to: usize| json!({"ref": format!("d{to}")});
        let chain = (0..60).map(|to| (format!("d{}", to + 1), json!({"struct": [{"scale": [-1, 1]}, link(to)]})));
        let mut definitions: Map<_, _> = chain.collect();
        definitions.insert("d0".into(), grid(2 * n.count));
        definitions.extend((0..60).map(|to| (format!("unused{to}"), json!({"struct": [link(to)]}))));
        model("fields=", json!({"struct": [link(60)], "definitions": definitions}))
    }),
    ("empty models", |n| model("", json!({"struct": vec![json!({"V": []}); n.length]}))),
    ("axes × transforms", |n| {
        let pair = [json!({"translate": vec![0; 16]}), json!({"ref": "a"})];
        let items: Vec<_> = pair.iter().cycle().take(2 * n.count).collect();
        model("", json!({"struct": items, "definitions": {"a": {"V": []}}}))
    }),
    ("faces of repeated solids × refs", |n| {
        model("fields=", refs(n.count / 16 + 1, cones(n.length.min(4096) / 16, 100), false))
    }),
    ("edges at a vertex × their neighbours", |n| {
        let edges: Vec<_> = (1..n.count).map(|end| [0, end]).collect();
        model("fields=EE", json!({"V": row(n.count), "EV": edges}))
    }),
    ("operand's name × warnings", |n| {
        let members = vec![json!({"V": [], "tolerance": 1}); n.count];
        booleans("", [(n.text(), json!({"struct": members}))], vec!["union"])
    }),
    ("operand's name × parents", |n| {
        booleans("fields=parents", [(n.text(), json!({"svg": uses(n.count, "a", SQUARE)}))], vec!["union"])
    }),
    ("operands × cells", |n| {
        booleans("fields=", (0..n.length.min(4096) / 16).map(|k| (format!("a{k}"), grid(n.count))), vec!["a0"])
    }),
    ("operands × atoms", |n| {
        let frame = |k: usize| json!({"primitive": "box", "min": [-(k as f64), -(k as f64)], "max": [k + 1, k + 1]});
        booleans("fields=", (0..n.count / 2).map(|k| (format!("a{k}"), frame(k))), vec!["a0"])
    }),
    ("expressions × atoms", |n| booleans("output=chains&walls=all", [a(grid(n.count))], vec!["a"; n.length / 32])),
    ("expressions × warnings", |n| {
        let members = json!({"struct": vec![json!({"V": [], "tolerance": 1}); 16]});
        booleans("fields=", [a(json!({"struct": [], "definitions": {n.text(): members}}))], vec!["a"; n.count])
    }),
    ("expressions × fields", |n| {
        let fields = "fields=V,VV,VE,VF,EV,EE,EF,FV,FE,FF,cells,loops,bridged,triangles,boundary,components,radial";
        booleans(fields, [a(grid(1))], vec!["a"; n.count])
    }),
    ("expressions × origins of facets", |n| {
        let far = json!({"segments": [[[-2, 0], [-1, 0]]]});
        booleans(
            "output=models&fields=parents",
            [a(grid(n.count / 4)), ("b".into(), far)],
            vec!["facets(b)"; n.length / 64],
        )
    }),
    ("terms of an expression", |n| booleans("", [a(grid(1))], vec![&("a|".repeat(8 * n.length) + "a")])),
    ("nesting × facets", |n| {
        let depth = (n.length / 64).min(150);
        let nested = format!("{}facets(a){}", "facets(a)|(".repeat(depth), ")".repeat(depth));
        booleans("fields=", [a(grid(n.count))], vec![&nested])
    }),
    ("instances × triangles", |n| (Route::Models, "fields=".into(), Body::Whole(instances(n).into()))),
    ("instances × files", |n| {
        let file = bytes::Bytes::from(instances(Sizes { length: 64, count: n.count / 8 + 1 }));
        let parts = (0..n.length.min(4096) / 32).map(|k| (format!("a{k}"), file.clone()));
        let expression = ("expression".to_owned(), "facets(a0)".into());
        (Route::Booleans, "fields=".into(), Body::Parts(parts.chain([expression]).collect()))
    }),
];

const SQUARE: &str = r#"<rect width="1" height="1"/>"#;

fn case(route: Route, query: &str, body: impl ToString) -> Case {
    (route, query.to_owned(), Body::Whole(body.to_string().into()))
}

fn model(query: &str, body: impl ToString) -> Case {
    case(Route::Models, query, body)
}

fn arrangement(query: &str, body: impl ToString) -> Case {
    case(Route::Arrangements, query, body)
}

fn booleans(query: &str, operands: impl IntoIterator<Item = (String, Value)>, expressions: Vec<&str>) -> Case {
    case(Route::Booleans, query, json!({"operands": Map::from_iter(operands), "expressions": expressions}))
}

fn a(model: Value) -> (String, Value) {
    ("a".to_owned(), model)
}

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

fn point() -> Value {
    json!({"V": [[0, 0]]})
}

fn row(count: usize) -> Vec<[usize; 2]> {
    (0..count).map(|x| [x, 0]).collect()
}

/// TopoJSON with one arc, which is a parabola, and one object.
fn topology(length: usize, object: Value) -> Value {
    let arc: Vec<_> = (0..length / 4).map(|x| [x, x * x]).collect();
    json!({"type": "Topology", "arcs": [arc], "objects": {"a": object}})
}

/// About `count` squares.
fn grid(count: usize) -> Value {
    json!({"primitive": "cuboids", "shape": [count.isqrt(), count.isqrt()]})
}

fn named(mut model: Value, length: usize) -> Value {
    model["name"] = "n".repeat(length).into();
    model
}

/// Up to `count` copies of a model, by definitions that each double the one before.
fn refs(count: usize, model: Value, with_names: bool) -> Value {
    let levels = count.ilog2();
    let mut definitions = Map::from_iter([("d0".to_owned(), model)]);
    for level in 0..levels {
        let pair = ["l", "r"].map(|name| json!({"ref": format!("d{level}"), "name": with_names.then_some(name)}));
        definitions.insert(format!("d{}", level + 1), json!({"struct": pair}));
    }
    json!({"struct": [{"ref": format!("d{levels}")}], "definitions": definitions})
}

/// Up to `count` copies of some SVG, by groups that each double the one before, under one `id` unless that is empty.
fn uses(count: usize, id: &str, content: &str) -> String {
    let levels = count.ilog2() as usize;
    let groups = each(levels, |k| format!(r##"<g id="g{}"><use href="#g{k}"/><use href="#g{k}"/></g>"##, k + 1));
    let id = if id.is_empty() { String::new() } else { format!(r#"id="{id}""#) };
    let definitions = format!(r#"<rect id="square" width="1" height="1"/><g id="g0">{content}</g>{groups}"#);
    format!(r##"<svg><defs>{definitions}</defs><use {id} href="#g{levels}"/></svg>"##)
}

/// Copies of a solid that all list the same faces: a polygon, and a cone over it.
fn cones(corners: usize, count: usize) -> Value {
    let points: Vec<_> = (0..corners).map(|x| [x, x * x, 0]).chain([[1, 2, 1]]).collect();
    let sides = (0..corners).map(|corner| vec![corner, (corner + 1) % corners, corners]);
    let faces: Vec<_> = sides.chain([Vec::from_iter(0..corners)]).collect();
    json!({"V": points, "FV": faces, "CF": vec![Vec::from_iter(0..=corners); count]})
}

/// A glb whose one mesh, of a tetrahedron many times over, is drawn `count` times.
fn instances(Sizes { length, count }: Sizes) -> Vec<u8> {
    let corners: [f32; 12] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1.];
    let indices = [0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2].repeat(length / 4 - 1);
    let binary: Vec<u8> = corners.iter().flat_map(|x| x.to_le_bytes()).chain(indices.iter().copied()).collect();
    let mut description = json!({
        "nodes": [{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 2}}}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5121, "type": "SCALAR", "count": indices.len()},
            {"componentType": 5126, "type": "VEC3", "count": count},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": binary.len()}],
        "buffers": [{}],
    })
    .to_string();
    description += &" ".repeat(description.len().next_multiple_of(4) - description.len());
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + description.len() + binary.len()), word(description.len()), *b"JSON"];
    [header.as_flattened(), description.as_bytes(), &word(binary.len()), b"BIN\0", &binary].concat()
}
