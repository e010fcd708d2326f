//! The sides of a ring that is offset to its right, and the bridging of bays that the offset cannot enter.
//!
//! A round offset by `r` is the complement of the centres of all discs of radius `r` that miss the region. A bay that no
//! such disc reaches can therefore be filled without changing the result. It is closed by an arc of the disc that rests on
//! its two ends, and the offset of that arc is a single point. On a jagged coast this spares most raw edges, and nearly
//! all their crossings.

use crate::geometry::Point2;
use crate::geometry::vector::{add, dot, lerp, scale, sub, wedge};

/// A segment or a bridge, with the region on its left.
#[derive(Clone, Copy)]
pub struct Side {
    pub ends: [Point2; 2],
    /// At each end, the unit vector to the right.
    pub normals: [Point2; 2],
    /// The centre of a bridge's arc.
    pub centre: Option<Point2>,
    /// The distance between the ends.
    pub length: f64,
}

impl Side {
    /// The ends must differ.
    pub fn straight(ends: [Point2; 2]) -> Self {
        let [x, y] = sub(ends[1], ends[0]);
        let length = x.hypot(y);
        Self { ends, normals: [[y / length, -x / length]; 2], centre: None, length }
    }

    /// Where the offset takes its start (0) or its end (1).
    pub fn moved(&self, end: usize, radius: f64) -> Point2 {
        self.centre.unwrap_or_else(|| add(self.ends[end], scale(self.normals[end], radius)))
    }

    /// The bridge over this side and the `next`, if they make a bay that no disc reaches. That is so if the disc which
    /// touches either side at its outer end already covers the outer end of the other.
    fn bridge_with(&self, next: &Self, radius: f64) -> Option<Self> {
        let [start, corner] = self.ends;
        let end = next.ends[1];
        let chord = sub(end, start);
        let depth = dot(chord, self.normals[0]).min(-dot(chord, next.normals[1]));
        if wedge(sub(corner, start), sub(end, corner)) >= 0.0 || dot(chord, chord) >= 2.0 * radius * depth {
            return None;
        }
        let across = Self::straight([start, end]);
        let sine = (0.5 * across.length / radius).min(1.0);
        let rise = scale(across.normals[0], (1.0 - sine * sine).sqrt());
        let half_chord = scale(chord, 0.5 / radius);
        Some(Self {
            normals: [add(rise, half_chord), sub(rise, half_chord)],
            centre: Some(add(lerp(start, end, 0.5), scale(rise, radius))),
            ..across
        })
    }
}

/// Appends a side to those before it, and bridges the bays that it completes.
pub fn push_bridged(sides: &mut Vec<Side>, mut side: Side, radius: f64) {
    while let Some(bridge) = sides.last().and_then(|last| last.bridge_with(&side, radius)) {
        sides.pop();
        side = bridge;
    }
    sides.push(side);
}
