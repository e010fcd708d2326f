//! Arrangements of nearly degenerate segments.
#![no_main]

use larchain_fuzz::{check_arrangement, points};

const MOST_SEGMENTS: usize = 16;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, turn, ref coordinates @ ..] = data else { return };
    let points = points::<2>(coordinates, turn);
    let segments: Vec<_> = points.as_chunks::<2>().0.iter().take(MOST_SEGMENTS).collect();
    check_arrangement(serde_json::json!({"segments": segments}), choice);
});
