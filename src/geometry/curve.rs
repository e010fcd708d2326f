//! An order in which neighbours in space mostly follow each other: that of a Morton curve.

use super::Bounds;
use crate::base::BATCH;
use crate::base::batches::each_job;
use rayon::prelude::*;

/// More items than this in one cell get a curve of their own, to this depth.
const CROWD: usize = 48;
const DEEPEST: usize = 8;
/// The sizes at which a radix sort on one thread beats comparisons on two.
const RADIX_SIZES: std::ops::Range<usize> = 512..1 << 22;

/// A key for each of `0..count`, in order along the curve. Its low half is the item, and its high half the code.
pub fn keys_along_curve<const D: usize>(count: usize, centre: impl Fn(usize) -> [f64; D] + Sync) -> Vec<u64> {
    let mut keys: Vec<u64> = (0..count as u64).collect();
    sort(&mut keys, &|key| centre(key as u32 as usize), 0);
    keys
}

/// The items are in rising order.
fn sort<const D: usize>(keys: &mut [u64], centre: &(impl Fn(u64) -> [f64; D] + Sync), depth: usize) {
    let frames = each_job(keys.chunks(2 * BATCH).collect(), |keys| Bounds::of(keys.iter().map(|&key| centre(key))));
    let frame = frames.iter().fold(Bounds::EMPTY, |all, frame| all.union(frame));
    let scale = ((1u64 << (32 / D)) - 1) as f64 / frame.longest_side();
    if !scale.is_finite() {
        return;
    }
    each_job(keys.chunks_mut(2 * BATCH).collect(), |keys| {
        for key in keys {
            let point = centre(*key);
            let spread = |axis: usize| spread_bits::<D>(((point[axis] - frame.min[axis]) * scale) as u32) << axis;
            *key = u64::from((0..D).fold(0, |code, axis| code | spread(axis))) << 32 | (*key & 0xffff_ffff);
        }
    });
    if RADIX_SIZES.contains(&keys.len()) {
        sort_by_code(keys)
    } else {
        keys.par_sort_unstable()
    }
    // A far outlier leaves everything else in one cell.
    for crowd in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|crowd| crowd.len() > CROWD && depth < DEEPEST) {
        let code = crowd[0] >> 32 << 32;
        sort(crowd, centre, depth + 1);
        crowd.iter_mut().for_each(|key| *key = code | (*key & 0xffff_ffff));
    }
}

/// Stable, a byte at a time.
fn sort_by_code(keys: &mut [u64]) {
    let digit = |key: u64, place: usize| usize::from((key >> (32 + 8 * place)) as u8);
    let mut cursors = [[0u32; 256]; 4];
    keys.iter().for_each(|&key| (0..4).for_each(|place| cursors[place][digit(key, place)] += 1));
    let mut spare = vec![0; keys.len()];
    let (mut from, mut to) = (keys, &mut spare[..]);
    for (place, cursors) in cursors.iter_mut().enumerate() {
        cursors.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &key in from.iter() {
            let cursor = &mut cursors[digit(key, place)];
            to[*cursor as usize] = key;
            *cursor += 1;
        }
        (from, to) = (to, from);
    }
}

/// Puts `D - 1` zeros between the bits.
#[inline]
fn spread_bits<const D: usize>(bits: u32) -> u32 {
    let steps = match D {
        2 => [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)],
        3 => [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)],
        _ => return bits,
    };
    steps.iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}
