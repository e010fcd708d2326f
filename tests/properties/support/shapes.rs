//! Small models.

use super::Random;
use serde_json::{Value, json};
use std::f64::consts::TAU;

/// GeoJSON for an outer ring and its holes, none of which repeats its first point.
pub fn polygon(rings: &[Vec<[f64; 2]>]) -> Value {
    let closed: Vec<Vec<_>> = rings.iter().map(|ring| ring.iter().chain(ring.first()).collect()).collect();
    json!({"type": "Polygon", "coordinates": closed})
}

pub fn rectangle(min: [f64; 2], max: [f64; 2]) -> Value {
    polygon(&[vec![min, [max[0], min[1]], max, [min[0], max[1]]]])
}

/// The six faces of a box, facing outwards.
pub fn cuboid(min: [f64; 3], max: [f64; 3]) -> Value {
    let corner = |bits: usize| [0, 1, 2].map(|axis| if bits >> (2 - axis) & 1 == 0 { min[axis] } else { max[axis] });
    let faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    json!({"V": (0..8).map(corner).collect::<Vec<_>>(), "FV": faces})
}

/// A simple ring of four or more corners that turns left, between half of `radius` and all of it from `centre`.
pub fn star(random: &mut Random, centre: [f64; 2], radius: f64, corners: usize) -> Vec<[f64; 2]> {
    let corner = |step: usize| {
        let (sin, cos) = (TAU * (step as f64 + 0.8 * random.unit()) / corners as f64).sin_cos();
        let reach = radius * random.between(0.5, 1.0);
        [centre[0] + reach * cos, centre[1] + reach * sin]
    };
    (0..corners).map(corner).collect()
}
