//! Random numbers that are the same on every run.

use std::array::from_fn;
use std::f64::consts::TAU;

/// The SplitMix64 generator.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    /// From 0 up to 1.
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// A point of the unit cube.
    pub fn point<const D: usize>(&mut self) -> [f64; D] {
        from_fn(|_| self.unit())
    }

    /// A point with whole coordinates from 0 to `side`.
    pub fn lattice_point<const D: usize>(&mut self, side: usize) -> [f64; D] {
        from_fn(|_| self.below(side + 1) as f64)
    }

    /// The least and the greatest corner of a box with whole coordinates from 0 to `side`. It is never flat.
    pub fn lattice_box<const D: usize>(&mut self, side: usize) -> ([f64; D], [f64; D]) {
        let min: [usize; D] = from_fn(|_| self.below(side));
        (min.map(|low| low as f64), min.map(|low| (low + 1 + self.below(side - low)) as f64))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }

    /// A turn about the origin, in the plane or in space.
    pub fn rotation<const D: usize>(&mut self) -> Rotation<D> {
        let mut rows: [[f64; D]; D] = from_fn(|row| from_fn(|column| f64::from(row == column)));
        for axis in 0..D {
            let (sin, cos) = self.between(0.0, TAU).sin_cos();
            let (first, second) = (rows[axis], rows[(axis + 1) % D]);
            rows[axis] = from_fn(|column| cos * first[column] - sin * second[column]);
            rows[(axis + 1) % D] = from_fn(|column| sin * first[column] + cos * second[column]);
        }
        Rotation(rows)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rotation<const D: usize>([[f64; D]; D]);

impl<const D: usize> Rotation<D> {
    pub fn apply(&self, point: [f64; D]) -> [f64; D] {
        self.0.map(|row| row.iter().zip(point).map(|(entry, x)| entry * x).sum())
    }

    /// The model with every point under `V`, `segments` or `coordinates` turned, at any depth.
    pub fn turn(&self, model: &serde_json::Value) -> serde_json::Value {
        let mut turned = model.clone();
        self.turn_within(&mut turned, false);
        turned
    }

    fn turn_within(&self, value: &mut serde_json::Value, holds_points: bool) {
        use serde_json::Value;
        match value {
            Value::Array(items) if holds_points && items.first().is_some_and(Value::is_number) => {
                *items = self.apply(from_fn(|axis| items[axis].as_f64().unwrap())).map(Value::from).to_vec();
            }
            Value::Array(items) => items.iter_mut().for_each(|item| self.turn_within(item, holds_points)),
            Value::Object(members) => {
                for (key, member) in members {
                    self.turn_within(member, matches!(key.as_str(), "V" | "segments" | "coordinates"));
                }
            }
            _ => {}
        }
    }
}

/// The first `usual` seeds, or as many as `LARCHAIN_CASES` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("LARCHAIN_CASES").map_or(usual, |count| count.parse().expect("LARCHAIN_CASES is a whole number"))
}
