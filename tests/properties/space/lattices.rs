//! Parts on a lattice, where every kind of contact is common and the answer can be counted.

use super::*;
use crate::support::{cuboid, star};

pub const SIDE: usize = 5;
/// With a layer of empty voxels all round.
const PADDED: usize = SIDE + 2;

type Extent = ([f64; 3], [f64; 3]);

/// Per voxel, a bit for each box that holds it.
pub fn voxels(boxes: &[Extent]) -> Vec<u64> {
    let holds = |(min, max): &Extent, voxel: usize| {
        let place = [voxel / PADDED / PADDED, voxel / PADDED % PADDED, voxel % PADDED].map(|step| step as f64 - 0.5);
        (0..3).all(|axis| min[axis] < place[axis] && place[axis] < max[axis])
    };
    (0..PADDED.pow(3))
        .map(|voxel| (0..).zip(boxes).map(|(bit, extent)| u64::from(holds(extent, voxel)) << bit).sum())
        .collect()
}

/// The size and the label of each connected set of voxels with one label, less the outside.
fn pieces(labels: &[u64]) -> Vec<(usize, u64)> {
    let mut seen = vec![false; labels.len()];
    let mut found = Vec::new();
    for start in 0..labels.len() {
        let (mut pending, mut size) = (vec![start], 0);
        while let Some(voxel) = pending.pop() {
            if voxel < labels.len() && labels[voxel] == labels[start] && !std::mem::replace(&mut seen[voxel], true) {
                size += 1;
                pending.extend(
                    [1, PADDED, PADDED * PADDED].iter().flat_map(|&step| [voxel + step, voxel.wrapping_sub(step)]),
                );
            }
        }
        found.extend((size > 0 && start > 0).then_some((size, labels[start])));
    }
    found.sort_unstable();
    found
}

fn assert_cells_measure(complex: &Value, sizes: impl Iterator<Item = usize>) {
    let (mut measures, sizes): (Vec<f64>, Vec<_>) = (read(complex, "measures"), sizes.collect());
    measures.sort_by(f64::total_cmp);
    assert_eq!(measures.len(), sizes.len(), "{measures:?} against {sizes:?}");
    measures.iter().zip(sizes).for_each(|(&measure, size)| assert_close(measure, size as f64));
}

fn all_counts(answer: &Value) -> Vec<[usize; 4]> {
    let models = answer["results"].as_array().unwrap().iter().map(|result| &result["model"]);
    std::iter::once(&answer["complex"]).chain(models).map(counts).collect()
}

#[test]
fn boxes_give_the_cells_of_a_voxel_count_plain_and_turned() {
    let rules: [fn(u64) -> bool; 3] = [|bits| bits != 0, |bits| bits.count_ones() % 2 == 1, |bits| bits == 1];
    for_seeds(40, |random| {
        let boxes: Vec<Extent> = (0..2 + random.below(7)).map(|_| random.lattice_box(SIDE)).collect();
        let (plain, labels): (Vec<_>, _) = (boxes.iter().map(|&(min, max)| cuboid(min, max)).collect(), voxels(&boxes));
        let simplify = format!("simplify={}", random.below(2) == 0);
        let runs = [
            (format!("{simplify}&tolerance=0"), plain.clone()),
            (simplify.clone(), turned(random, &plain)),
            (simplify, plain),
        ];
        let answers = runs.map(|(query, operands)| combine(&query, &operands, &["union", "xor", "difference"]));
        for answer in &answers {
            assert_cells_measure(&answer["complex"], pieces(&labels).iter().map(|piece| piece.0));
            for (index, rule) in rules.iter().enumerate() {
                let inside: Vec<_> = labels.iter().map(|&bits| u64::from(rule(bits))).collect();
                let sizes = pieces(&inside).into_iter().filter(|piece| piece.1 == 1).map(|piece| piece.0);
                assert_cells_measure(&answer["results"][index]["model"], sizes);
            }
            assert_eq!(all_counts(answer), all_counts(&answers[0]));
        }
    });
}

#[test]
fn tetrahedra_keep_their_volumes_and_their_cells_when_turned() {
    for_seeds(25, |random| {
        let (plain, sizes): (Vec<_>, Vec<_>) = (0..2 + random.below(4)).map(|_| lattice_tetrahedron(random, 3)).unzip();
        let expressions = ["p0", "p1", "p0 | p1", "p0 & p1", "xor"];
        let runs = [("tolerance=0", plain.clone()), ("", turned(random, &plain)), ("", plain)];
        let answers = runs.map(|(query, operands)| combine(query, &operands, &expressions));
        for answer in &answers {
            let found = volumes(answer);
            assert_close(found[0], sizes[0]);
            assert_close(found[1], sizes[1]);
            assert_close(found[2] + found[3], sizes[0] + sizes[1]);
            assert_close(found[4], volumes(&answers[0])[4]);
            assert_eq!(all_counts(answer), all_counts(&answers[0]));
        }
    });
}

#[test]
fn prisms_of_one_height_have_the_area_of_their_plans_plain_and_turned() {
    for_seeds(6, |random| {
        let plan = |_| {
            let (centre, corners) = (random.point(), 4 + random.below(8));
            json!({"V": star(random, centre, 0.7, corners), "loops": [[Vec::from_iter(0..corners)]]})
        };
        let plans: Vec<_> = (0..6).map(plan).collect();
        let prism = |plan: &Value| {
            let ring: Vec<[f64; 2]> = read(plan, "V");
            let count = ring.len();
            let points: Vec<_> = [0.0, 1.0].iter().flat_map(|&z| ring.iter().map(move |&[x, y]| [x, y, z])).collect();
            let walls = (0..count).map(|at| vec![at, (at + 1) % count, (at + 1) % count + count, at + count]);
            let lids = [(0..count).rev().collect(), (count..2 * count).collect()];
            json!({"V": points, "FV": walls.chain(lids).collect::<Vec<_>>()})
        };
        let prisms: Vec<_> = plans.iter().map(prism).collect();
        let expressions = ["union", "xor"];
        let answers = [&prisms, &turned(random, &prisms), &plans].map(|operands| combine("", operands, &expressions));
        for answer in &answers[..2] {
            volumes(answer).into_iter().zip(volumes(&answers[2])).for_each(|(volume, area)| assert_close(volume, area));
            assert_eq!(all_counts(answer), all_counts(&answers[0]));
        }
    });
}

#[test]
fn loose_triangles_give_the_same_cells_when_turned_and_when_posted_again() {
    for_seeds(15, |random| {
        let points: Vec<[f64; 3]> = (0..3 * 14).map(|_| random.lattice_point(3)).collect();
        let soup =
            json!({"V": points, "FV": (0..14).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect::<Vec<_>>()});
        let (exact, snapped) = (arrange("tolerance=0", &soup), arrange("", &turned(random, &[soup])[0]));
        for answer in [&snapped, &arrange("", &snapped)] {
            assert_eq!(read::<Vec<f64>>(answer, "measures").len(), counts(&exact)[3]);
            assert_close(measure(answer), measure(&exact));
        }
    });
}

#[test]
fn fifty_operations_on_each_others_answers_end_with_the_right_volume() {
    for_seeds(2, |random| {
        let boxes: Vec<Extent> = (0..51).map(|_| random.lattice_box(SIDE)).collect();
        let parts = turned(random, &boxes.iter().map(|&(min, max)| cuboid(min, max)).collect::<Vec<_>>());
        let labels = voxels(&boxes);
        let (mut model, mut inside): (_, Vec<_>) =
            (parts[0].clone(), labels.iter().map(|bits| bits & 1 == 1).collect());
        for (step, part) in parts.into_iter().enumerate().skip(1) {
            let choice = random.below(3);
            let answer = combine("", &[model, part], &[["union", "xor", "difference"][choice]]);
            for (inside, bits) in inside.iter_mut().zip(&labels) {
                let other = bits >> step & 1 == 1;
                *inside = [*inside | other, *inside ^ other, *inside & !other][choice];
            }
            model = answer["results"][0]["model"].clone();
            assert_close(measure(&model), inside.iter().filter(|&&inside| inside).count() as f64);
        }
    });
}

#[test]
fn triangulated_boxes_give_the_solids_of_a_voxel_count_when_turned_and_rounded() {
    let rules: [fn(u64) -> bool; 2] = [|bits| bits != 0, |bits| bits == 1];
    for_seeds(24, |random| {
        let boxes: Vec<Extent> = (0..2 + random.below(9)).map(|_| random.lattice_box(SIDE)).collect();
        let plain: Vec<_> = boxes.iter().map(|&(min, max)| triangulated(&cuboid(min, max))).collect();
        let (mut operands, is_single) = (turned(random, &plain), random.below(2) == 0);
        if is_single {
            operands = operands.iter().map(|part| json!({"stl": text_stl(part)})).collect();
        }
        let (output, simplify) = (["both", "models"][random.below(2)], random.below(2) == 0);
        let query = format!("{FIELDS}&output={output}&simplify={simplify}");
        let answer = ask(Route::Booleans, &query, &boolean(&operands, &["union", "difference"]));
        for (result, rule) in answer["results"].as_array().unwrap().iter().zip(rules) {
            assert_valid(&result["model"], Expect::Arrangement);
            assert_eq!(result["model"]["warnings"], json!([]));
            let inside: Vec<_> = voxels(&boxes).into_iter().map(|bits| u64::from(rule(bits))).collect();
            let sizes = pieces(&inside).into_iter().filter(|piece| piece.1 == 1).map(|piece| piece.0 as f64);
            let (mut measures, sizes): (Vec<f64>, Vec<_>) = (read(&result["model"], "measures"), sizes.collect());
            measures.sort_by(f64::total_cmp);
            let within = if is_single { 1e-4 } else { 1e-10 };
            let agree = measures.iter().zip(&sizes).all(|(measure, size)| (measure - size).abs() < within * size);
            assert!(agree && measures.len() == sizes.len(), "{measures:?} against {sizes:?}");
        }
    });
}

fn text_stl(triangles: &Value) -> String {
    let points: Vec<[f32; 3]> = read(triangles, "V");
    let vertex = |vertex: usize| format!("vertex {}\n", points[vertex].map(|x| format!("{x:e}")).join(" "));
    let facet = |corners: [usize; 3]| format!("facet\nouter loop\n{}endloop\nendfacet\n", corners.map(vertex).concat());
    format!("solid\n{}endsolid\n", String::from_iter(read::<Vec<[usize; 3]>>(triangles, "FV").into_iter().map(facet)))
}
