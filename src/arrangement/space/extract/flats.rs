//! For `simplify`: groups the faces that lie in one plane and have nothing else between them.

use super::seams::{Seams, survivors};
use super::selection::{Fate, Selection};
use crate::arrangement::space::mesh::Point;
use crate::base::{BATCH, Budget, InShares, Lists, NONE, Result};
use crate::geometry::Bounds;
use crate::geometry::vector::{add, dot, length, normal, scale, sub};
use rayon::prelude::*;

/// Per triangle, its group. A group grows from its largest face and is held to that plane, so that it cannot creep
/// round a finely curved surface.
pub fn find(selection: &Selection, seams: &Seams, budget: &Budget) -> Result<Vec<u32>> {
    let (space, faces) = (selection.space, seams.faces());
    let kept = (0..faces.of.len() as u32).filter(|&triangle| selection.fate(triangle) == Fate::Kept);
    let triangles = Lists::grouped(faces.firsts.len(), kept.map(|triangle| (faces.of[triangle as usize], triangle)));
    let corners = |face: u32| triangles[face as usize].iter().flat_map(|&triangle| space.mesh.corners(triangle));
    let area = |face: usize| {
        let outwards = |&triangle: &u32| {
            scale(normal(space.mesh.corners(triangle)), if selection.is_turned(triangle) { -0.5 } else { 0.5 })
        };
        triangles[face].iter().map(outwards).fold([0.0; 3], add)
    };
    let areas: Vec<Point> = (0..triangles.len()).into_par_iter().in_shares(BATCH).map(area).collect();
    let neighbours = neighbours(selection, &faces.of, triangles.len());
    let mut seeds: Vec<_> =
        (0..).zip(&areas).map(|(face, &area)| (length(area), face)).filter(|seed| seed.0 > 0.0).collect();
    seeds.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let (mut flat_of, mut pending, mut steps) = (vec![NONE; triangles.len()], Vec::new(), 0);
    for (size, seed) in seeds {
        if flat_of[seed as usize] != NONE {
            continue;
        }
        let (up, origin) =
            (scale(areas[seed as usize], 1.0 / size), space.mesh.corners(triangles[seed as usize][0])[0]);
        // Rounding tilts a narrow face's plane, which shows at a distance.
        let tilt = space.precision.noise * Bounds::of(corners(seed)).longest_side() / size;
        let is_level = |corner: Point| {
            dot(up, sub(corner, origin)).abs() <= space.precision.slack() + tilt * length(sub(corner, origin))
        };
        flat_of[seed as usize] = seed;
        pending.push(seed);
        while let Some(face) = pending.pop() {
            steps += 1;
            budget.tick(steps)?;
            for &other in &neighbours[face as usize] {
                if flat_of[other as usize] == NONE
                    && dot(up, areas[other as usize]) > 0.0
                    && corners(other).all(is_level)
                {
                    flat_of[other as usize] = seed;
                    pending.push(other);
                }
            }
        }
    }
    Ok(faces
        .of
        .iter()
        .map(|&face| if flat_of[face as usize] == NONE { face } else { flat_of[face as usize] })
        .collect())
}

/// Per face, those with which it is alone on an edge.
fn neighbours(selection: &Selection, face_of: &[u32], count: usize) -> Lists<u32> {
    let halves = (0..3 * face_of.len() as u32).into_par_iter().in_shares(BATCH);
    let pair = |leader: u32| match survivors(selection, leader) {
        (2, [a, b], _) if selection.can_join(a, b) => Some([face_of[a as usize / 3], face_of[b as usize / 3]]),
        _ => None,
    };
    let mut pairs: Vec<_> =
        halves.filter(|&half| selection.space.rings.leads(half)).filter_map(pair).filter(|[a, b]| a != b).collect();
    pairs.par_sort_unstable();
    pairs.dedup();
    Lists::grouped(count, pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]))
}
