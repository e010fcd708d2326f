//! A quick proof that two triangles keep their distance, but for the corners and the side that they share.
//!
//! Each test allows for its own rounding, so a pair that is let go needs no exact look.

use super::View;
use crate::arrangement::space::mesh::{Mesh, NEXT, PREVIOUS, Point};
use crate::geometry::implicit::normal_with_sizes;
use crate::geometry::predicates::ROUNDING;
use crate::geometry::vector::{dot, length, sub};

/// More than underflow can lose here.
const UNDERFLOW: f64 = 1e-270;

/// One triangle of the pair.
struct Party {
    corners: [Point; 3],
    /// Per corner, whether the other triangle has it too.
    shared: [bool; 3],
    view: View,
}

#[inline]
pub fn surely_apart(mesh: &Mesh, views: &[View], [a, b]: [u32; 2], tolerance: f64) -> bool {
    let party = |own: u32, other: u32| {
        let [[p, q, r], others] = [mesh.triangles[own as usize].corners, mesh.triangles[other as usize].corners];
        let has = |vertex: u32| (vertex == others[0]) | (vertex == others[1]) | (vertex == others[2]);
        Party { corners: mesh.place([p, q, r]), shared: [has(p), has(q), has(r)], view: views[own as usize] }
    };
    let (first, second) = (party(a, b), party(b, a));
    let over_first = Heights::new(&first, &second, tolerance);
    if over_first.all_on_one_side() {
        return true;
    }
    let over_second = Heights::new(&second, &first, tolerance);
    if over_second.all_on_one_side() {
        return true;
    }
    let beyond_first = sides_passed(&first, &second, &over_first, tolerance);
    if beyond_first.iter().fold(0b111, |all, sides| all & sides) != 0 {
        return true;
    }
    let beyond_second = sides_passed(&second, &first, &over_second, tolerance);
    if beyond_second.iter().fold(0b111, |all, sides| all & sides) != 0 {
        return true;
    }
    // Two wedges at one corner of a common picture are apart if neither holds a side of the other.
    first.shared.contains(&true)
        && !beyond_first.contains(&0)
        && !beyond_second.contains(&0)
        && over_first.far == [false; 3]
        && first.view.axis == second.view.axis
        && over_second.far == [false; 3]
}

/// The heights of a guest's own corners over the host's plane, times the length of the host's normal.
struct Heights {
    /// Bounds on the size of each height.
    least: [f64; 3],
    most: [f64; 3],
    /// Beyond the tolerance.
    far: [bool; 3],
    any_near: bool,
    both_sides: bool,
}

impl Heights {
    #[inline]
    fn new(host: &Party, guest: &Party, tolerance: f64) -> Self {
        let (normal, sizes) = normal_with_sizes(host.corners);
        let reach = tolerance * length(normal);
        let mut heights = Self { least: [0.0; 3], most: [0.0; 3], far: [false; 3], any_near: false, both_sides: false };
        let (mut above, mut below) = (false, false);
        for corner in 0..3 {
            let offset = sub(guest.corners[corner], host.corners[0]);
            let height = dot(normal, offset);
            let error = 8.0 * ROUNDING * dot(sizes, [offset[0].abs(), offset[1].abs(), offset[2].abs()]) + UNDERFLOW;
            let far = height.abs() - error > reach;
            (heights.least[corner], heights.most[corner]) = (height.abs() - error, height.abs() + error + reach);
            heights.far[corner] = far;
            heights.any_near |= !far & !guest.shared[corner];
            above |= far & (height > 0.0);
            below |= far & (height < 0.0);
        }
        heights.both_sides = above & below;
        heights
    }

    #[inline]
    fn all_on_one_side(&self) -> bool {
        !(self.any_near | self.both_sides)
    }
}

/// Per corner of the guest, a bit for each side of the host beyond which it lies in the host's picture. Only sides
/// through all the shared corners count, and a corner that cannot matter has every bit of those.
#[inline]
fn sides_passed(host: &Party, guest: &Party, heights: &Heights, tolerance: f64) -> [u8; 3] {
    let (frame, corners) = (host.view.pictures(host.corners), host.view.pictures(guest.corners));
    let mut passed = [0; 3];
    for side in (0..3).filter(|&side| !host.shared[PREVIOUS[side]]) {
        let run = sub(frame[NEXT[side]], frame[side]);
        let reach = tolerance * (run[0].abs() + run[1].abs()) + UNDERFLOW;
        // An upper bound on how far each corner is inside this side.
        let inside: [f64; 3] = std::array::from_fn(|corner| {
            let offset = sub(corners[corner], frame[side]);
            let (left, right) = (run[0] * offset[1], run[1] * offset[0]);
            left - right + 4.0 * ROUNDING * (left.abs() + right.abs())
        });
        for corner in 0..3 {
            let mut furthest = inside[corner];
            // A guest that only leans on the plane reaches it near its low corners, and its far ones do not matter.
            let ignored = guest.shared[corner] | (heights.far[corner] & !heights.both_sides);
            if !heights.both_sides && !ignored {
                for far in (0..3).filter(|&far| heights.far[far]) {
                    let share = 1.01 * heights.most[corner] / heights.least[far];
                    furthest += share * (inside[far] - inside[corner]).max(0.0);
                }
            }
            passed[corner] |= u8::from(ignored | (furthest < -reach)) << side;
        }
    }
    passed
}
