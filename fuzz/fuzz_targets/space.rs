//! Arrangements of nearly degenerate tetrahedra.
#![no_main]

use larchain_fuzz::{check_arrangement, points};

const MOST_TETRAHEDRA: usize = 3;
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, turn, ref coordinates @ ..] = data else { return };
    let points = points::<3>(coordinates, turn);
    let count = MOST_TETRAHEDRA.min(points.len() / 4);
    let faces: Vec<_> = (0..count).flat_map(|solid| FACES.map(|face| face.map(|corner| 4 * solid + corner))).collect();
    check_arrangement(serde_json::json!({"V": points[..4 * count], "FV": faces}), choice);
});
