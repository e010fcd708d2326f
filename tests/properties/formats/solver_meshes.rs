//! VTU and Gmsh files, read back into their named groups.

use super::{answer, bytes, refusal};
use crate::support::{assert_close, read};
use larchain::{Code, Format, Model, Options, Request, Route, triangulate};
use nalgebra::Vector3;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

#[derive(Debug, PartialEq)]
struct GroupedMesh {
    points: Vec<Vector3<f64>>,
    groups: BTreeMap<String, Vec<Vec<usize>>>,
}

fn numbers<T: FromStr>(text: &str) -> Vec<T> {
    text.split_whitespace().map(|word| word.parse().ok().unwrap()).collect()
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

fn read_msh(text: &str) -> GroupedMesh {
    let section = |name: &str| between(text, &format!("\n${name}\n"), &format!("\n$End{name}\n")).lines().skip(1);
    let name = |line: &str| {
        let [head, name, ""] = line.split('"').collect::<Vec<_>>()[..] else { panic!("{line}") };
        (numbers::<usize>(head), name.to_owned())
    };
    let names: BTreeMap<_, _> = section("PhysicalNames").map(name).collect();
    let nodes: Vec<_> = section("Nodes").skip(1).collect();
    let points = nodes[nodes.len() / 2..].iter().map(|line| Vector3::from_vec(numbers(line))).collect();
    let mut lines = section("Elements").map(numbers::<usize>);
    let mut groups = BTreeMap::new();
    while let Some(header) = lines.next() {
        let cells = lines.by_ref().take(header[3]).map(|line| line[1..].iter().map(|node| node - 1).collect());
        assert!(groups.insert(names[&header[..2]].clone(), cells.collect()).is_none());
    }
    GroupedMesh { points, groups }
}

fn read_vtu(text: &str) -> GroupedMesh {
    let array = |name: &str| between(between(text, "<Piece", "</Piece>").split_once(name).unwrap().1, ">", "<");
    let name = |line: &str| {
        let name = quick_xml::escape::unescape(between(line, "Name=\"", "\"")).unwrap().into_owned();
        (numbers::<usize>(between(line, ">", "<"))[0], name)
    };
    let names: BTreeMap<_, _> = between(text, "<FieldData>\n", "</FieldData>").lines().map(name).collect();
    let points = numbers(array("Name=\"Points\"")).chunks(3).map(Vector3::from_row_slice).collect();
    let corners: Vec<usize> = numbers(array("Name=\"connectivity\""));
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    let mut start = 0;
    for (end, tag) in numbers(array("Name=\"offsets\"")).into_iter().zip(numbers::<usize>(array("Name=\"group\""))) {
        groups.entry(names[&tag].clone()).or_default().push(corners[start..end].to_vec());
        start = end;
    }
    GroupedMesh { points, groups }
}

/// The mesh, which must be the same in both formats.
#[track_caller]
fn grouped(route: Route, query: &str, model: &Value) -> GroupedMesh {
    let file =
        |format| String::from_utf8(bytes(route, &format!("format={format}&{query}"), model.to_string())).unwrap();
    let mesh = read_msh(&file("msh"));
    assert_eq!(mesh, read_vtu(&file("vtu")));
    mesh
}

impl GroupedMesh {
    fn names(&self) -> Vec<&str> {
        self.groups.keys().map(String::as_str).collect()
    }

    /// The sum of the cells' normals, each as long as its cell is large. That of an edge points to its right.
    fn normal(&self, group: &str) -> Vector3<f64> {
        let normal = |cell: &Vec<usize>| {
            let side = |corner: usize| self.points[cell[corner]] - self.points[cell[0]];
            if cell.len() == 2 { side(1).cross(&Vector3::z()) } else { side(1).cross(&side(2)) / 2.0 }
        };
        self.groups[group].iter().map(normal).sum()
    }

    #[track_caller]
    fn assert_normal(&self, group: &str, expected: [f64; 3]) {
        let normal = self.normal(group);
        assert!((normal - Vector3::from(expected)).norm() < 1e-9, "{group} has {normal}");
    }

    /// The signed volume of each tetrahedron, or of the cone from the origin over each triangle.
    fn volumes(&self, group: &str) -> Vec<f64> {
        let volume = |cell: &Vec<usize>| {
            let apex = if cell.len() == 4 { self.points[cell[0]] } else { Vector3::zeros() };
            let [a, b, c] = [3, 2, 1].map(|back| self.points[cell[cell.len() - back]] - apex);
            a.cross(&b).dot(&c) / 6.0
        };
        self.groups[group].iter().map(volume).collect()
    }
}

fn cuboid(name: &str, min: &[f64], max: &[f64]) -> Value {
    json!({"name": name, "primitive": "box", "min": min, "max": max})
}

#[test]
fn two_materials_in_the_plane_have_their_sides_and_their_interface() {
    let model =
        json!({"struct": [cuboid("steel", &[0.0, 0.0], &[0.1, 2.0]), cuboid("copper", &[0.1, 0.0], &[3.0, 2.0])]});
    let mesh = grouped(Route::Triangulations, "max_area=0.05", &model);
    let expected = [
        ("boundary:copper:x=3", [2.0, 0.0, 0.0]),
        ("boundary:copper:y=0", [0.0, -2.9, 0.0]),
        ("boundary:copper:y=2", [0.0, 2.9, 0.0]),
        ("boundary:steel:x=0", [-2.0, 0.0, 0.0]),
        ("boundary:steel:y=0", [0.0, -0.1, 0.0]),
        ("boundary:steel:y=2", [0.0, 0.1, 0.0]),
        ("copper", [0.0, 0.0, 5.8]),
        ("interface:copper|steel", [-2.0, 0.0, 0.0]),
        ("steel", [0.0, 0.0, 0.2]),
    ];
    assert_eq!(mesh.names(), expected.map(|(name, _)| name));
    expected.into_iter().for_each(|(name, normal)| mesh.assert_normal(name, normal));
    let vertices: Vec<[f64; 2]> = read(&answer(Route::Triangulations, "max_area=0.05", model.to_string()), "V");
    assert_eq!(mesh.points.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>(), vertices);
}

#[test]
fn tetrahedra_are_positive_and_their_boundary_faces_outwards_in_a_mirrored_member_too() {
    // There are enough of them to be written in several pieces.
    let grid = |name| json!({"name": name, "primitive": "simplices", "shape": [10, 10, 8], "size": [1, 2, 3]});
    let mesh = grouped(Route::Models, "", &json!({"struct": [grid("a"), {"scale": [1, 1, -1]}, grid("b")]}));
    assert_eq!(mesh.groups.len(), 2 + 10 + 1);
    for part in ["a", "b"] {
        assert!(mesh.volumes(part).iter().all(|&volume| volume > 0.0));
        assert_close(mesh.volumes(part).iter().sum(), 6.0);
        mesh.assert_normal(&format!("boundary:{part}:x=0"), [-6.0, 0.0, 0.0]);
        mesh.assert_normal(&format!("boundary:{part}:y=2"), [0.0, 3.0, 0.0]);
    }
    mesh.assert_normal("boundary:b:z=-3", [0.0, 0.0, -2.0]);
    mesh.assert_normal("interface:a|b", [0.0, 0.0, -2.0]);
}

#[test]
fn the_surface_of_a_solid_faces_outwards() {
    let prism = json!({"extrude": 2, "model": cuboid("bar", &[0.0, 0.0], &[1.0, 3.0])});
    let mesh = grouped(Route::Triangulations, "max_area=0.5", &json!({"struct": [{"translate": [5, 6, 7]}, prism]}));
    assert_eq!(mesh.names(), ["bar"]);
    assert_close(mesh.volumes("bar").iter().sum(), 6.0);
}

#[test]
fn a_boundary_is_named_after_what_cut_it_and_divided_at_creases_and_flats() {
    let plate = json!({"svg": r#"<svg><rect width="40" height="20" rx="3"/></svg>"#});
    let drill = json!({"struct": [{"translate": [20, 10]}, {"primitive": "disk", "radius": 2}]});
    let model = json!({"expression": "plate - drill", "operands": {"plate": plate, "drill": drill}});
    let places = ["drill", "side1", "x=0", "x=40", "y=0", "y=20"].map(|place| format!("boundary:plate:{place}"));
    for query in ["", "max_area=1"] {
        let mesh = grouped(Route::Triangulations, query, &model);
        assert_eq!(mesh.names()[..6], places);
        assert_eq!(mesh.names()[6..], ["plate"]);
        mesh.assert_normal("boundary:plate:x=40", [14.0, 0.0, 0.0]);
    }
}

#[test]
fn slanted_sides_and_regions_without_names_are_numbered_from_the_left() {
    let model = json!({"V": [[9, 0], [5, 0], [5, 3], [1, 1]], "FV": [[0, 2, 1], [1, 2, 3]]});
    let mesh = grouped(Route::Triangulations, "max_area=0.3", &model);
    mesh.assert_normal("region1", [0.0, 0.0, 6.0]);
    mesh.assert_normal("boundary:region1:side1", [-1.0, -4.0, 0.0]);
    mesh.assert_normal("boundary:region1:side2", [-2.0, 4.0, 0.0]);
    mesh.assert_normal("boundary:region2:side1", [3.0, 4.0, 0.0]);
    mesh.assert_normal("interface:region1|region2", [3.0, 0.0, 0.0]);
}

#[test]
fn a_grid_is_one_part_and_a_jagged_boundary_has_few_groups() {
    let grid = grouped(Route::Triangulations, "", &json!({"primitive": "cuboids", "shape": [8, 8]}));
    assert_eq!((grid.groups.len(), grid.groups["domain"].len()), (5, 128));
    let mut corners: Vec<_> = (0..=200).map(|x| [x, 10 + 3 * (x % 2)]).collect();
    corners.extend([[200, 0], [0, 0]]);
    let saw = grouped(Route::Triangulations, "", &json!({"V": corners, "FV": [(0..203).collect::<Vec<_>>()]}));
    assert_eq!(saw.groups.len(), 1 + 64 + 1);
    assert_eq!((saw.groups["boundary:domain:y=0"].len(), saw.groups["boundary:domain:other"].len()), (1, 203 - 64));
}

#[test]
fn a_named_line_within_a_part_is_a_group_and_a_terrain_has_its_rim() {
    let svg = r#"<svg><rect id="soil" width="4" height="4"/><path id="pile" d="M2 1v2" fill="none"/></svg>"#;
    let mesh = grouped(Route::Triangulations, "dangling=keep", &json!({"svg": svg}));
    assert_eq!(mesh.groups["interface:soil:pile"].len(), 1);
    let hill = json!({"V": [[0, 0, 0], [8, 0, 1], [8, 8, 0], [0, 8, 1], [4, 4, 2]]});
    let terrain = grouped(Route::Triangulations, "heights=true", &hill);
    assert_eq!(terrain.groups["boundary:domain:x=8"].len(), 1);
    assert_close(terrain.normal("domain").z, 64.0);
}

#[test]
fn names_stay_text_and_stay_apart() {
    let long = "é".repeat(500);
    let names = ["a\"<b>&\\\n$EndNodes", "a'<b>&/ $EndNodes", &format!("{long}1"), &format!("{long}2")];
    let members = (0..4).map(|at| cuboid(names[at], &[at as f64, 0.0], &[at as f64 + 1.0, 1.0]));
    let mesh = grouped(Route::Triangulations, "", &json!({"struct": members.collect::<Vec<_>>()}));
    assert_eq!(mesh.groups.len(), 4 + 10 + 3);
    assert!(mesh.groups.keys().all(|name| name.len() <= 127));
    let found: BTreeSet<_> = mesh.names().into_iter().filter(|name| name.starts_with('a')).collect();
    assert_eq!(found, BTreeSet::from(["a'<b>&/ $EndNodes", "a'<b>&/ $EndNodes#2"]));
}

#[test]
fn a_vertex_of_no_element_is_left_out_with_a_warning() {
    let model = json!({"V": [[0, 0], [5, 5], [1, 0], [0, 1]], "FV": [[0, 2, 3]]});
    let mesh = grouped(Route::Models, "", &model);
    assert_eq!(mesh.points.len(), 3);
    mesh.assert_normal("domain", [0.0, 0.0, 0.5]);
    for format in ["format=vtu", "format=msh"] {
        let file = String::from_utf8(bytes(Route::Models, format, model.to_string())).unwrap();
        assert!(file.contains("warning: cells that are part of no element were left out, one at [5.0, 5.0]"));
    }
}

#[test]
fn a_complex_that_is_not_simplicial_is_refused_with_the_way_out() {
    for format in ["format=vtu", "format=msh"] {
        let refused =
            |model: Value, words| refusal(Route::Models, format, model.to_string(), Code::DimensionMismatch, words);
        refused(cuboid("cube", &[0.0; 3], &[1.0; 3]), "`tetrahedra=true`");
        refused(cuboid("square", &[0.0; 2], &[1.0; 2]), "ask for a triangulation");
        refused(json!({"primitive": "circle"}), "has none");
        refused(json!({"struct": []}), "has none");
        refused(json!({"primitive": "simplices", "shape": [1, 1, 1, 1]}), "3 coordinates");
    }
}

#[test]
fn the_library_and_accept_give_the_same_files() {
    let text = json!({"struct": [cuboid("a", &[0.0; 2], &[2.0; 2]), cuboid("b", &[1.0; 2], &[3.0; 2])]}).to_string();
    let options = Options::new().groups(true);
    let complex = triangulate(Model::read(text.as_str(), &options).unwrap(), &options).unwrap();
    for (format, media_type) in [(Format::Vtu, "model/x-vtu"), (Format::Msh, "model/x-gmsh")] {
        let mut file = Vec::new();
        complex.write(format, &mut file).unwrap();
        let request = Request::new(Route::Triangulations, "").unwrap().accepting(media_type);
        let response = request.run(larchain::Body::Whole(text.clone().into()), &Default::default()).unwrap();
        assert!(file == response.chunks.concat());
        assert!(String::from_utf8(file).unwrap().contains("\"interface:a|a+b\""));
    }
}
