//! Volume meshes: `tetrahedra=true`, with and without refinement.

use super::lattices::{SIDE, voxels};
use super::*;
use crate::support::{ask_bytes, cuboid, try_ask};
use larchain::{Budget, Code};
use nalgebra::{Matrix3, Vector3};
use std::collections::BTreeMap;

/// A checked volume mesh.
struct VolumeMesh {
    answer: Value,
    points: Vec<Vector3<f64>>,
    tets: Vec<[usize; 4]>,
    volumes: Vec<f64>,
    /// For each triangle, its tetrahedra.
    sides: Vec<Vec<usize>>,
}

impl VolumeMesh {
    fn of(query: &str, model: &Value) -> Self {
        let answer = ask(Route::Triangulations, &format!("{FIELDS},parents,sources&tetrahedra=true&{query}"), model);
        assert_valid(&answer, Expect::Triangulation);
        let mut sides = vec![Vec::new(); counts(&answer)[2]];
        for (tet, faces) in read::<Vec<[usize; 4]>>(&answer, "CF").into_iter().enumerate() {
            faces.into_iter().for_each(|face| sides[face].push(tet));
        }
        let points = read::<Vec<[f64; 3]>>(&answer, "V").into_iter().map(Vector3::from).collect();
        Self { points, tets: read(&answer, "CV"), volumes: read(&answer, "measures"), sides, answer }
    }

    fn is_wall(&self, face: usize) -> bool {
        self.answer["sources"][face] != json!([])
    }

    fn area(&self, counts: impl Fn(usize) -> bool) -> f64 {
        let triangles = read::<Vec<[usize; 3]>>(&self.answer, "FV").into_iter().enumerate();
        let corners = triangles.filter(|&(face, _)| counts(face)).map(|(_, ring)| ring.map(|at| self.points[at]));
        corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
    }

    /// A bit for each parent, whose name is its number.
    fn parts(&self, tet: usize) -> u64 {
        let parents = self.answer["parents"][tet].as_array().unwrap();
        parents.iter().fold(0, |bits, parent| bits | 1 << parent["name"].as_str().unwrap().parse::<u32>().unwrap())
    }

    /// For each tetrahedron, in degrees.
    fn least_angles(&self) -> Vec<f64> {
        let least = |tet: &[usize; 4]| {
            let at_edge = |[a, b, c, d]: [usize; 4]| {
                let [a, b, c, d] = [a, b, c, d].map(|slot| self.points[tet[slot]]);
                let [p, q] = [c, d].map(|apex| (b - a).cross(&(apex - a)));
                p.cross(&q).norm().atan2(p.dot(&q)).to_degrees()
            };
            let edges = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]];
            edges.map(at_edge).into_iter().fold(180.0, f64::min)
        };
        self.tets.iter().map(least).collect()
    }

    /// No sphere holds the vertex across a face that is no wall, by more than the stretch that breaks ties.
    fn assert_locally_delaunay(&self) {
        for (face, tets) in self.sides.iter().enumerate().filter(|&(face, _)| !self.is_wall(face)) {
            let [own, other] = [tets[0], tets[1]].map(|tet| self.tets[tet]);
            let apex = self.points[other.into_iter().find(|corner| !own.contains(corner)).unwrap()];
            let offsets = [1, 2, 3].map(|slot| self.points[own[slot]] - self.points[own[0]]);
            let squares = Vector3::from(offsets.map(|offset| offset.norm_squared() / 2.0));
            let centre = Matrix3::from_columns(&offsets).transpose().lu().solve(&squares).unwrap();
            let distance = (apex - self.points[own[0]] - centre).norm();
            assert!(distance > centre.norm() * (1.0 - 1e-6), "face {face}: {distance} against {}", centre.norm());
        }
    }
}

fn assembly(parts: &[Value]) -> Value {
    let named = |(index, part): (usize, &Value)| json!({"struct": [part], "name": index.to_string()});
    json!({"struct": Vec::from_iter(parts.iter().enumerate().map(named))})
}

/// A prism of height 1 over a polygon in an ellipse with these radii, in triangles.
fn prism(sides: usize, radii: [f64; 2]) -> Value {
    let corner = |at: usize| {
        let (sine, cosine) = (std::f64::consts::TAU * (at % sides) as f64 / sides as f64).sin_cos();
        [radii[0] * cosine, radii[1] * sine, (at / sides) as f64]
    };
    let mantle = (0..sides).map(|at| vec![at, (at + 1) % sides, (at + 1) % sides + sides, at + sides]);
    let faces = Vec::from_iter(mantle.chain([(0..sides).rev().collect(), (sides..2 * sides).collect()]));
    triangulated(&json!({"V": Vec::from_iter((0..2 * sides).map(corner)), "FV": faces}))
}

fn assert_within(got: f64, expected: f64, share: f64) {
    assert!((got - expected).abs() <= share * expected, "{got} against {expected}");
}

/// Boxes as they are, turned, or turned and cut into triangles.
fn check_lattice_assembly(random: &mut Random, query: &str) -> VolumeMesh {
    let boxes: Vec<_> = (0..2 + random.below(5)).map(|_| random.lattice_box(SIDE)).collect();
    let mut parts: Vec<_> = boxes.iter().map(|&(min, max)| cuboid(min, max)).collect();
    let form = random.below(3);
    if form > 0 {
        parts = turned(random, &parts);
    }
    if form > 1 {
        parts = parts.iter().map(triangulated).collect();
    }
    let mesh = VolumeMesh::of(query, &assembly(&parts));
    let labels = voxels(&boxes);
    let mut expected = BTreeMap::new();
    labels.iter().filter(|&&bits| bits != 0).for_each(|&bits| *expected.entry(bits).or_insert(0.0) += 1.0);
    let mut found = BTreeMap::new();
    (0..mesh.tets.len()).for_each(|tet| *found.entry(mesh.parts(tet)).or_insert(0.0) += mesh.volumes[tet]);
    assert!(found.keys().eq(expected.keys()));
    found.values().zip(expected.values()).for_each(|(&got, &volume)| assert_close(got, volume));

    // A triangle has sources just where the parts change, and those triangles cover the walls between the voxels.
    for (face, tets) in mesh.sides.iter().enumerate() {
        assert_eq!(mesh.is_wall(face), tets.len() == 1 || mesh.parts(tets[0]) != mesh.parts(tets[1]));
    }
    let changes = |step: usize| labels.iter().zip(&labels[step..]).filter(|(a, b)| a != b).count();
    let walls: usize = [1, SIDE + 2, (SIDE + 2) * (SIDE + 2)].map(changes).iter().sum();
    assert_close(mesh.area(|face| mesh.is_wall(face)), walls as f64);
    mesh
}

#[test]
fn lattice_assemblies_keep_the_volumes_of_their_parts_and_are_delaunay() {
    for_seeds(30, |random| {
        let mesh = check_lattice_assembly(random, "");
        mesh.assert_locally_delaunay();
        assert!(mesh.least_angles().iter().all(|&angle| angle > 1e-6), "rounding has made a flat tetrahedron");
    });
}

#[test]
fn refined_lattice_assemblies_keep_their_parts_and_count_what_misses_the_angle() {
    for_seeds(9, |random| {
        let mesh = check_lattice_assembly(random, "max_volume=0.1&min_angle=15");
        assert!(mesh.volumes.iter().all(|&volume| volume <= 0.1));
        let missed = mesh.least_angles().iter().filter(|&&angle| angle < 15.0).count();
        let warnings: Vec<String> = read(&mesh.answer, "warnings");
        assert_eq!(warnings.len(), missed.min(1), "{warnings:?}");
        assert!(warnings.iter().all(|warning| warning.contains(&format!("leave {missed} of the tetrahedra"))));
    });
}

#[test]
fn random_csg_has_the_volume_and_the_area_of_its_boolean() {
    for_seeds(10, |random| {
        let mut solid = |index: usize| {
            let (min, max) = random.lattice_box(3);
            let shape = if index.is_multiple_of(2) { cuboid(min, max) } else { lattice_tetrahedron(random, 4).0 };
            let rotation = random.rotation::<3>();
            moved(&shape, |point| rotation.apply(point.map(|x| x - 1.5)))
        };
        let operands: Map<_, _> = (0..4).map(|index| (format!("p{index}"), solid(index))).collect();
        let expression = ["(p0 | p1 | p2) - p3", "p0 ^ p1 ^ p2 ^ p3", "(p0 - p1) | (p2 & p3)"][random.below(3)];
        let model = json!({"operands": operands, "expression": expression});
        let area = measure(&ask(Route::Triangulations, "", &model));
        let volume = measure(&ask(Route::Models, "", &model));
        for query in ["", "max_volume=0.05&min_angle=10"] {
            let mesh = VolumeMesh::of(query, &model);
            assert_within(measure(&mesh.answer), volume, 1e-9);
            assert_within(mesh.area(|face| mesh.sides[face].len() == 1), area, 1e-9);
            if query.is_empty() {
                mesh.assert_locally_delaunay();
            }
        }
    });
}

#[test]
fn a_solid_and_its_near_copy_are_meshed_at_every_angle() {
    for_seeds(24, |random| {
        let block = triangulated(&cuboid([0.0; 3], [1.0, 2.0, 3.0]));
        let (sine, cosine) = 10f64.powf(random.between(-14.0, -5.0)).sin_cos();
        let tilt = |[x, y, z]: [f64; 3]| [cosine * y - sine * z, sine * y + cosine * z, x];
        let copy = moved(&block, |point| tilt(tilt(tilt(point))));
        let mesh = VolumeMesh::of("", &assembly(&turned(random, &[block, copy])));
        assert_within(measure(&mesh.answer), 6.0, 1e-3);
        let was_raised = mesh.answer["warnings"].to_string().contains("the tolerance was raised");
        assert_eq!(was_raised, read::<f64>(&mesh.answer, "tolerance") > 1e-10);
    });
}

#[test]
fn the_diagonals_of_a_plane_are_kept_only_for_the_sources() {
    // The fans in the two lids of a long prism are far from Delaunay.
    let prism = prism(25, [8.0, 1.0]);
    assert_eq!(counts(&ask(Route::Triangulations, "tetrahedra=true", &prism))[0], 50);
    let mesh = VolumeMesh::of("", &prism);
    let walls = (0..mesh.sides.len()).filter(|&face| mesh.is_wall(face));
    assert!(mesh.points.len() > 50 && walls.into_iter().all(|face| mesh.answer["sources"][face][1].is_null()));
}

#[test]
fn crossed_rods_that_were_turned_and_rounded_to_f32_are_meshed_at_their_own_tolerance() {
    for_seeds(4, |random| {
        let rod = moved(&prism(32, [1.0; 2]), |[x, y, z]| [x, y, 4.0 * z - 1.0]);
        let across = moved(&rod, |[x, y, z]| [z, 1.5 * x, 1.5 * y + 1.0]);
        let rounded = |model: &Value| moved(model, |point| point.map(|x| f64::from(x as f32)));
        let model = assembly(&Vec::from_iter(turned(random, &[rod, across]).iter().map(rounded)));
        let volume = measure(&ask(Route::Arrangements, "tolerance=1e-5", &model));
        assert_within(measure(&VolumeMesh::of("tolerance=1e-5", &model).answer), volume, 1e-5);
    });
}

#[test]
fn a_sheet_inside_a_solid_is_kept_on_request() {
    let sheet = json!({"V": [[1, 1, 1], [3, 1, 1], [3, 2, 2], [1, 2, 2]], "FV": [[0, 1, 2, 3]]});
    let model = together(&[cuboid([0.0; 3], [4.0; 3]), sheet]);
    let mesh = VolumeMesh::of("dangling=keep&max_volume=0.3", &model);
    assert_close(measure(&mesh.answer), 64.0);
    assert_close(mesh.area(|face| mesh.is_wall(face) && mesh.sides[face].len() == 2), 8f64.sqrt());
}

#[test]
fn a_box_gets_no_vertex_and_schoenhardts_prism_gets_some() {
    assert_eq!(VolumeMesh::of("", &cuboid([0.0; 3], [1.0, 2.0, 3.0])).points.len(), 8);
    let corner = |at: usize| {
        let angle = (120.0 * at as f64 + 30.0 * (at / 3) as f64).to_radians();
        [angle.cos(), angle.sin(), (at / 3) as f64]
    };
    let faces = [[2, 1, 0], [3, 4, 5], [0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4], [2, 0, 3], [2, 3, 5]];
    let prism = VolumeMesh::of("", &json!({"V": Vec::from_iter((0..6).map(corner)), "FV": faces}));
    assert!(prism.points.len() > 6);
    assert_close(measure(&prism.answer), 0.75f64.sqrt());
}

#[test]
fn a_face_that_is_touched_by_a_tip_or_an_edge_shares_it() {
    let block = cuboid([-4.0, -4.0, -1.0], [4.0, 4.0, 0.0]);
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
    let on_tip = json!({"V": [[1, 0, 0], [2, 0, 3], [1, 2, 3], [1, 0, 3]], "FV": faces});
    let on_edge = json!({"V": [[1, 0, 0], [2, 0, 0], [1, 2, 3], [1, 0, 3]], "FV": faces});
    for (part, shared) in [(on_tip, 1), (on_edge, 2)] {
        let model = assembly(&[block.clone(), part]);
        for query in ["", "simplify=true", "max_volume=0.2"] {
            let mesh = VolumeMesh::of(query, &model);
            assert_close(measure(&mesh.answer), 65.0);
            let mut parts = vec![0; mesh.points.len()];
            (0..mesh.tets.len()).for_each(|tet| mesh.tets[tet].iter().for_each(|&at| parts[at] |= mesh.parts(tet)));
            assert!(parts.iter().filter(|&&bits| bits == 3).count() >= shared);
        }
    }
}

#[test]
fn a_box_reaches_the_angle_and_a_sharp_wedge_ends_with_a_warning() {
    let block = VolumeMesh::of("min_angle=20&max_volume=0.02", &cuboid([0.0; 3], [4.0, 2.0, 1.0]));
    assert!(block.least_angles().iter().all(|&angle| angle >= 20.0));
    assert_eq!(block.answer["warnings"], json!([]));
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.5, 1.0, 0.001]];
    let wedge =
        VolumeMesh::of("min_angle=59", &json!({"V": corners, "FV": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]}));
    assert_close(measure(&wedge.answer), 0.001 / 6.0);
    assert!(wedge.answer["warnings"][0].as_str().unwrap().contains("under `min_angle`"));
}

#[test]
fn bare_points_are_refined_within_their_hull() {
    let mut points = read::<Vec<[f64; 3]>>(&cuboid([0.0; 3], [2.0; 3]), "V");
    points.push([0.5, 0.7, 1.1]);
    let answer = ask(Route::Triangulations, &format!("{FIELDS}&tetrahedra=true&max_volume=0.1"), &json!({"V": points}));
    assert_valid(&answer, Expect::Triangulation);
    assert_close(measure(&answer), 8.0);
    assert!(read::<Vec<f64>>(&answer, "measures").iter().all(|&volume| volume <= 0.1));
    assert_eq!(read::<Vec<[f64; 3]>>(&answer, "V")[..9], points);
}

#[test]
fn a_refined_mesh_has_the_same_bytes_at_every_thread_count() {
    let model = assembly(&[cuboid([0.0; 3], [2.0; 3]), cuboid([1.0; 3], [3.0; 3])]).to_string();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let query = "tetrahedra=true&max_volume=0.008&min_angle=18&fields=V,CV";
        pool.install(|| ask_bytes(Route::Triangulations, query, model.as_bytes(), &Budget::default()).unwrap())
    });
    assert!(one.len() > 50_000 && one == three);
}

#[test]
fn options_that_cannot_be_met_are_refused() {
    let block = cuboid([0.0; 3], [1.0; 3]);
    let code = |query: &str, model: &Value| try_ask(Route::Triangulations, query, model).unwrap_err().code();
    assert_eq!(code("tetrahedra=true&max_volume=1e-15", &block), Code::TooComplex);
    assert_eq!(code("max_volume=1", &block), Code::Malformed);
    assert_eq!(code("tetrahedra=true&max_area=1", &block), Code::Malformed);
    assert_eq!(
        code("tetrahedra=true", &json!({"V": [[0, 0], [1, 0], [0, 1]], "FV": [[0, 1, 2]]})),
        Code::DimensionMismatch
    );
    let nothing = json!({"operands": {"a": block}, "expression": "a - a"});
    assert_eq!(counts(&ask(Route::Triangulations, "tetrahedra=true", &nothing)), [0; 4]);
}
