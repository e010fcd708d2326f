//! The triangles of faces that have left the plane.

use crate::support::{ask, assert_close, measure, polygon, read};
use larchain::Route;
use serde_json::{Value, json};

fn triangle_areas(model: &Value) -> Vec<f64> {
    let complex = ask(Route::Models, "fields=V,triangles", model);
    let points: Vec<Vec<f64>> = read(&complex, "V");
    let area = |[a, b, c]: [usize; 3]| {
        let dot = |p: usize, q: usize| -> f64 {
            points[a].iter().zip(&points[p]).zip(&points[q]).map(|((a, p), q)| (p - a) * (q - a)).sum()
        };
        (dot(b, b) * dot(c, c) - dot(b, c).powi(2)).sqrt() / 2.0
    };
    read::<Vec<Vec<[usize; 3]>>>(&complex, "triangles").concat().into_iter().map(area).collect()
}

#[test]
fn a_prism_whose_holes_touch_its_outline_is_closed() {
    let outline = vec![[0.0, 0.0], [8.0, 0.0], [8.0, 4.0], [0.0, 4.0]];
    let hole = |x: f64| vec![[x, 0.0], [x - 1.0, 2.0], [x + 1.0, 2.0]];
    let rings = [outline, hole(6.0), hole(2.0)];
    let lar = json!({"V": rings.concat(), "EV": [[1, 0]], "loops": [[[0, 1, 2, 3], [4, 5, 6], [7, 8, 9]]]});
    for base in [polygon(&rings), lar] {
        let prism = json!({"extrude": 1, "model": base});
        assert_close(measure(&ask(Route::Models, "", &prism)), 28.0);
        assert!(triangle_areas(&prism).iter().all(|&area| area > 0.0));
        let faces_at_edges: Vec<Vec<usize>> = read(&ask(Route::Triangulations, "fields=EF", &prism), "EF");
        assert!(faces_at_edges.iter().all(|faces| matches!(faces.len(), 2 | 4)), "{faces_at_edges:?}");
    }
}

#[test]
fn the_triangles_of_a_face_in_four_dimensions_cover_it_once() {
    let points = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]].map(|[z, w]| [0, 0, z, w]);
    for ring in [[2, 3, 4, 5, 0, 1], [2, 1, 0, 5, 4, 3]] {
        assert_close(triangle_areas(&json!({"V": points, "loops": [[ring]]})).iter().sum(), 3.0);
    }
}
