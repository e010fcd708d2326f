//! Polygons and faces against what defines their triangulation.

use super::order::scramble;
use super::*;
use crate::base::{Budget, Lists};
use crate::complex::{Cells, Complex, Faces, Signed};
use crate::geometry::predicates::{in_circle, orient2d};
use crate::geometry::{Points, Sign};
use std::collections::{BTreeMap, BTreeSet};

type Ring = Vec<[f64; 2]>;

fn triangulate(rings: &[Ring]) -> Option<Vec<[u32; 3]>> {
    let (ends, corners) = rings.iter().cloned().collect::<Lists<_>>().into_parts();
    let mut triangles = Vec::new();
    let done = triangulate_polygon(&corners, &ends[1..], &mut triangles, &Budget::default()).unwrap();
    assert_eq!(done, !triangles.is_empty());
    done.then_some(triangles)
}

fn steps<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])
}

/// The rings must run with the polygon on one side, and meet only in corners.
fn assert_constrained_delaunay(rings: &[Ring]) {
    let (corners, triangles) = (rings.concat(), triangulate(rings).unwrap_or_else(|| panic!("{rings:?}")));
    let bits = |edge: [[f64; 2]; 2]| edge.map(|point| point.map(f64::to_bits));
    let triangles: Vec<_> = triangles.iter().map(|triangle| triangle.map(|corner| corners[corner as usize])).collect();
    let turn = orient2d(triangles[0][0], triangles[0][1], triangles[0][2]);
    let mut apexes = BTreeMap::new();
    for &[a, b, c] in &triangles {
        assert!(turn != Sign::Zero && orient2d(a, b, c) == turn);
        for (edge, apex) in [([a, b], c), ([b, c], a), ([c, a], b)] {
            assert!(apexes.insert(bits(edge), apex).is_none());
        }
    }
    let sides: BTreeSet<_> = rings.iter().flat_map(|ring| steps(ring)).map(bits).collect();
    assert!(sides.iter().all(|side| apexes.contains_key(side)));
    for (&[a, b], &near) in apexes.iter().filter(|(edge, _)| !sides.contains(*edge)) {
        assert_ne!(in_circle(a.map(f64::from_bits), b.map(f64::from_bits), near, apexes[&[b, a]]), turn);
    }
}

fn ring(coordinates: &[i32]) -> Ring {
    coordinates.chunks(2).map(|point| [f64::from(point[0]), f64::from(point[1])]).collect()
}

fn lattice_ring(seed: u32, corners: u32, side: u32) -> Ring {
    let draw = |index: u32| f64::from(scramble(seed * 64 + index) % side);
    (0..corners).map(|corner| [draw(2 * corner), draw(2 * corner + 1)]).collect()
}

#[test]
fn a_lattice_ring_is_cut_if_it_is_simple_and_refused_if_it_crosses() {
    let (mut simple, mut crossing) = (0, 0);
    for seed in 0..20_000 {
        let ring = lattice_ring(seed, 3 + seed % 6, 6);
        let splits =
            |[a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]| orient2d(a, b, c) * orient2d(a, b, d) == Sign::Negative;
        let holds =
            |[a, b]: [[f64; 2]; 2], c| orient2d(a, b, c) == Sign::Zero && (c == a || c == b || (a < c) == (c < b));
        let in_a_corner = |one, other| ring.iter().any(|&corner| holds(one, corner) && holds(other, corner));
        let cross = |one, other| splits(one, other) && splits(other, one) && !in_a_corner(one, other);
        if steps(&ring).any(|one| steps(&ring).any(|other| cross(one, other))) {
            crossing += 1;
            assert_eq!(triangulate(&[ring]), None);
        } else if steps(&ring).all(|side| ring.iter().filter(|&&corner| holds(side, corner)).count() == 2) {
            simple += 1;
            assert_constrained_delaunay(&[ring]);
        }
    }
    assert!(simple > 3000 && crossing > 3000);
}

#[test]
fn spiky_rings_of_any_size_are_constrained_delaunay() {
    for seed in 0..120 {
        let (count, size) = (4 + seed * seed / 8, [1.0, 1e39, 1e-200][if seed < 20 { seed as usize % 3 } else { 0 }]);
        let corner = |step: u32| {
            let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / f64::from(count)).sin_cos();
            let reach = size * (0.01 + f64::from(scramble(seed << 16 | step) % 1000) / 1000.0);
            [reach * cos, reach * sin]
        };
        assert_constrained_delaunay(&[(0..count).map(corner).collect()]);
    }
}

#[test]
fn a_long_side_close_to_many_teeth_is_constrained_delaunay() {
    for (count, roughness) in [(20_000, 1), (3000, 2), (3000, 50), (500, 1000)] {
        let teeth = (0..=count).rev().map(|x| [f64::from(x), 1.0 + f64::from(scramble(x) % roughness)]);
        assert_constrained_delaunay(&[ring(&[0, 0, count as i32, 0]).into_iter().chain(teeth).collect()]);
    }
}

#[test]
fn holes_may_touch_the_outline_and_each_other() {
    let square = ring(&[0, 0, 10, 0, 10, 10, 0, 10]);
    assert_constrained_delaunay(&[square.clone(), ring(&[0, 0, 5, 8, 5, 6]), ring(&[0, 0, 5, 4, 5, 2])]);
    assert_constrained_delaunay(&[ring(&[0, 0, 9, 0, 9, 9, 0, 9, 0, 0, 3, 3, 3, 6, 6, 6, 6, 3, 3, 3])]);
    assert_eq!(triangulate(&[square, ring(&[5, 0, 7, 4, 3, 4])]).map(|triangles| triangles.len()), Some(6));
}

#[test]
fn a_face_with_thousands_of_holes_is_constrained_delaunay() {
    let hole = |index: i32| {
        ring(&[1, 1, 1, 2, 2, 2, 2, 1])
            .into_iter()
            .map(move |[x, y]| [x + f64::from(index % 50 * 2), y + f64::from(index / 50 * 2)])
    };
    let mut rings = vec![ring(&[0, 0, 101, 0, 101, 101, 0, 101])];
    rings.extend((0..2500).map(|index| hole(index).collect()));
    assert_constrained_delaunay(&rings);
}

#[test]
fn loops_that_cross_in_a_corner_or_stray_are_refused() {
    let square = ring(&[0, 0, 4, 0, 4, 4, 0, 4]);
    assert_eq!(triangulate(&[ring(&[0, 0, 1, 1, 3, 3, 3, -1, 1, 1, 0, 2])]), None);
    assert_eq!(triangulate(&[square.clone(), ring(&[5, 5, 6, 5, 6, 6])]), None);
    assert_eq!(triangulate(&[square.clone(), square]), None);
    assert_eq!(triangulate(&[ring(&[0, 0, 1, 1, 2, 2, 3, 3])]), None);
}

#[test]
fn the_triangles_of_a_face_in_space_have_its_boundary_however_it_is_tangled() {
    for seed in 0..3000 {
        let count = 4 + seed % 12;
        let tilt = f64::from(seed % 2);
        let points = lattice_ring(seed, count, 7).iter().map(|&[x, y]| [x, y, tilt * (0.1 * x + 0.7 * y)]).collect();
        let edges: Vec<_> = steps(&(0..count).collect::<Vec<_>>()).collect();
        let faces = Faces::from_rings(Lists::from_iter([(0..count).map(|edge| Signed::new(edge, true))]));
        let cells = Cells { dimension: 2, vertex_count: count as usize, edges, faces, ..Cells::default() };
        let complex = Complex { points: Points::from_arrays::<3>(points), cells };
        let triangles = face_triangles(&complex, &Budget::default()).unwrap();
        let reversed = complex.cells.edges.iter().map(|&[a, b]| [b, a]);
        let mut sums = BTreeMap::new();
        for [a, b] in triangles.items().iter().flat_map(|triangle| steps(triangle)).chain(reversed) {
            *sums.entry([a.min(b), a.max(b)]).or_insert(0) += if a < b { 1 } else { -1 };
        }
        assert!(sums.values().all(|&sum| sum == 0), "seed {seed}");
    }
}
