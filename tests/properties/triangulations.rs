//! Triangulations of regions, of faces in space and of bare points.

use crate::support::*;
use larchain::{Code, Route};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub fn triangulate(query: &str, model: &Value) -> Value {
    let answer = ask(Route::Triangulations, &format!("{FIELDS},parents,sources&{query}"), model);
    assert_valid(&answer, Expect::Triangulation);
    answer
}

fn counts(answer: &Value) -> Vec<usize> {
    read(answer, "counts")
}

fn euler_characteristic(answer: &Value) -> i64 {
    counts(answer).iter().rev().fold(0, |sum, &count| count as i64 - sum)
}

/// The indices in each list of `parents` or `sources`.
pub fn origins(answer: &Value, key: &str) -> Vec<Vec<usize>> {
    read::<Vec<Vec<Value>>>(answer, key)
        .iter()
        .map(|list| list.iter().map(|one| read(one, "index")).collect())
        .collect()
}

fn determinant(rows: &[Vec<i128>]) -> i128 {
    let minor = |skipped: usize| -> Vec<_> {
        rows.iter().enumerate().filter(|&(row, _)| row != skipped).map(|(_, row)| row[1..].to_vec()).collect()
    };
    if rows.is_empty() {
        1
    } else {
        (0..rows.len()).rev().fold(0, |sum, row| rows[row][0] * determinant(&minor(row)) - sum)
    }
}

/// No point is inside the circle or sphere of a top cell. The coordinates must be whole.
fn assert_empty_spheres(answer: &Value) {
    let points: Vec<Vec<f64>> = read(answer, "V");
    let dimension = points[0].len();
    let offset = |from: usize, to: usize| -> Vec<i128> {
        points[from].iter().zip(&points[to]).map(|(a, b)| (b - a) as i128).collect()
    };
    let lifted = |row: Vec<i128>| [vec![row.iter().map(|x| x * x).sum()], row].concat();
    for cell in read::<Vec<Vec<usize>>>(answer, if dimension == 2 { "FV" } else { "CV" }) {
        let turn = determinant(&cell[1..].iter().map(|&corner| offset(cell[0], corner)).collect::<Vec<_>>()).signum();
        for point in 0..points.len() {
            let rows: Vec<_> = cell.iter().map(|&corner| lifted(offset(point, corner))).collect();
            assert!(determinant(&rows) * turn <= 0, "point {point} is in the sphere of {cell:?}");
        }
    }
}

/// With the corners of the cube among them, so that the hull is known.
fn assert_lattice_points_are_delaunay<const D: usize>(seed: u64, side: usize) {
    let mut random = Random::new(seed);
    let mut points: Vec<_> = (0..random.below(70)).map(|_| random.lattice_point::<D>(side).to_vec()).collect();
    points.extend((0..1 << D).map(|bits| (0..D).map(|axis| ((bits >> axis & 1) * side) as f64).collect()));
    random.shuffle(&mut points);
    let distinct: BTreeSet<Vec<u64>> = points.iter().map(|point| point.iter().map(|x| x.to_bits()).collect()).collect();
    let answer = triangulate("", &json!({"V": points}));
    assert_eq!((counts(&answer)[0], euler_characteristic(&answer)), (distinct.len(), 1));
    assert_close(measure(&answer), side.pow(D as u32) as f64);
    assert_empty_spheres(&answer);
}

#[test]
fn points_in_the_plane_give_empty_circles() {
    (0..60).for_each(|seed| assert_lattice_points_are_delaunay::<2>(seed, [2, 6, 100_000][seed as usize % 3]));
}

#[test]
fn points_in_space_give_empty_spheres() {
    (0..15).for_each(|seed| assert_lattice_points_are_delaunay::<3>(seed, [2, 4, 100_000][seed as usize % 3]));
}

#[test]
fn a_turned_lattice_in_space_fills_its_cube_at_any_size() {
    for (seed, size) in [(0, 1.0), (1, 1e30), (2, 1e-60)] {
        let rotation = Random::new(seed).rotation::<3>();
        let point = |index: u32| rotation.apply([index % 5, index / 5 % 5, index / 25].map(|x| f64::from(x) * size));
        let answer = triangulate("", &json!({"V": (0..125).map(point).collect::<Vec<_>>()}));
        assert_eq!((counts(&answer)[0], euler_characteristic(&answer)), (125, 1));
        assert_close(measure(&answer) / size.powi(3), 64.0);
    }
}

#[test]
fn points_on_a_line_or_in_a_plane_give_a_complex_of_that_dimension_however_they_are_turned() {
    let line = json!({"V": [[3, 3, 0], [0, 0, 0], [4, 4, 0], [1, 1, 0]]});
    let grid = json!({"V": (0..36).map(|index| [index % 6, index / 6, 0]).collect::<Vec<_>>()});
    let flat_grid = json!({"V": (0..36).map(|index| [index % 6, index / 6]).collect::<Vec<_>>()});
    let mut random = Random::new(3);
    for _ in 0..20 {
        assert_eq!(counts(&triangulate("", &random.rotation::<3>().turn(&line))), [4, 3]);
        assert_eq!(counts(&triangulate("", &random.rotation::<3>().turn(&grid))), [36, 85, 50]);
        assert_eq!(counts(&triangulate("", &random.rotation::<2>().turn(&flat_grid))), [36, 85, 50]);
    }
    let tilted =
        json!({"V": (0..36).map(|index| [index % 6, index / 6, index % 6 * 3 + index / 6]).collect::<Vec<_>>()});
    assert_eq!(counts(&triangulate("tolerance=0", &tilted)), [36, 85, 50]);
    assert_close(measure(&triangulate("tolerance=0", &line)), 32f64.sqrt());
    assert_eq!(counts(&triangulate("", &json!({"V": [[1, 2], [1, 2]]}))), [1]);
}

#[test]
fn coordinates_below_the_range_of_spade_are_kept() {
    let points = json!([[0.0, 1e-300], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]);
    assert_eq!(triangulate("", &json!({"V": points}))["V"], points);
    assert_eq!(
        counts(&triangulate("", &json!({"V": [[0, 0], [1e-100, 0], [0, 1e-100], [2e-100, 2e-100]]}))),
        [4, 5, 2]
    );
}

#[test]
fn a_polygon_with_holes_gets_no_new_vertex() {
    for seed in 0..30 {
        let mut random = Random::new(seed);
        let mut rings = vec![star(&mut random, [0.0; 2], 20.0, 12 + 9 * seed as usize)];
        rings.extend((0..seed % 4).map(|hole| star(&mut random, [2.5 * hole as f64 - 2.5, 0.0], 1.0, 7)));
        let (corners, model) = (rings.concat().len(), polygon(&rings));
        let answer = triangulate("", &model);
        assert_eq!((counts(&answer)[0], counts(&answer)[2]), (corners, corners + 2 * rings.len() - 4));
        assert_close(measure(&answer), measure(&ask(Route::Models, "", &model)));
    }
}

#[test]
fn triangles_name_the_cells_that_they_lie_in_and_edges_those_that_they_lie_on() {
    let points = json!([[0, 0], [2, 0], [2, 2], [0, 2], [1, 1], [3, 1], [3, 3], [1, 3]]);
    for query in ["", "max_area=0.1"] {
        let answer = triangulate(query, &json!({"V": points, "FV": [[0, 1, 2, 3], [4, 5, 6, 7]]}));
        let (parents, measures): (_, Vec<f64>) = (origins(&answer, "parents"), read(&answer, "measures"));
        for (cells, area) in [(vec![0], 3.0), (vec![0, 1], 1.0), (vec![1], 3.0)] {
            assert_close(
                parents.iter().zip(&measures).filter(|(own, _)| **own == cells).map(|(_, area)| area).sum(),
                area,
            );
        }
        let (points, edges): (Vec<[f64; 2]>, Vec<[usize; 2]>) = (read(&answer, "V"), read(&answer, "EV"));
        let sources = origins(&answer, "sources");
        assert_eq!(sources.len(), edges.len());
        let drawn = edges.iter().zip(&sources).filter(|(_, sources)| !sources.is_empty());
        assert_close(
            drawn.map(|(&[a, b], _)| (points[a][0] - points[b][0]).hypot(points[a][1] - points[b][1])).sum(),
            16.0,
        );
    }
}

#[test]
fn a_dangling_edge_that_is_kept_is_a_breakline() {
    let outline = [[[0, 0], [10, 0]], [[10, 0], [10, 1]], [[10, 1], [5, 1]], [[5, 1], [0, 1]], [[0, 1], [0, 0]]];
    let mut model = json!({"segments": outline});
    model["segments"].as_array_mut().unwrap().push(json!([[1, 0.5], [9, 0.5]]));
    let (dropped, kept) = (triangulate("", &model), triangulate("dangling=keep", &model));
    assert_eq!((counts(&dropped), counts(&kept)), (vec![5, 7, 3], vec![7, 13, 7]));
    assert!(origins(&kept, "sources").contains(&vec![5]));
    assert_ne!(dropped["warnings"], json!([]));
}

#[test]
fn the_faces_of_a_turned_solid_with_a_tunnel_make_a_closed_surface() {
    for seed in 0..10 {
        let mut random = Random::new(seed);
        let plan = polygon(&[star(&mut random, [0.0; 2], 9.0, 20), star(&mut random, [0.0; 2], 1.0, 6)]);
        let solid = ask(Route::Models, FIELDS, &json!({"extrude": 2, "model": plan}));
        let answer = triangulate("", &random.rotation::<3>().turn(&solid));
        assert_eq!(counts(&answer), [52, 156, 104]);
        assert!(origins(&answer, "sources").iter().all(|faces| faces.len() == 1));
        let surface = json!({"V": answer["V"], "FV": answer["FV"]});
        assert_close(measure(&ask(Route::Arrangements, "", &surface)), measure(&solid));
    }
}

#[test]
fn what_cannot_be_triangulated_is_refused() {
    let code = |query, model| try_ask(Route::Triangulations, query, &model).unwrap_err().code();
    assert_eq!(code("", json!({"segments": [[[0, 0], [1, 0]], [[1, 0], [1, 1]]]})), Code::OpenBoundary);
    assert_eq!(code("", json!({"V": [[0, 0, 0, 0], [1, 0, 0, 0]]})), Code::DimensionMismatch);
    assert_eq!(code("", json!({"V": [[0, 0, 0], [1, 1, 1]], "EV": [[0, 1]]})), Code::OpenBoundary);
    assert_eq!(code("max_area=1", json!({"V": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]})), Code::DimensionMismatch);
}
