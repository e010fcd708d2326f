//! Areas by vertical slabs: an oracle that shares no step with the arrangement.

pub type Point = [f64; 2];
pub type Ring = Vec<Point>;

pub fn sides(rings: &[Ring]) -> Vec<[Point; 2]> {
    rings.iter().flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])).collect()
}

/// The area of the places that `holds` picks by which of the rings wind round them. Good to about ten digits.
pub fn area_where(rings: &[Ring], holds: impl Fn(&[bool]) -> bool) -> f64 {
    let [x0, y0] = rings[0][0];
    let own_sides = |ring: &Ring| sides(std::slice::from_ref(ring)).into_iter();
    let all = rings.iter().enumerate().flat_map(|(number, ring)| own_sides(ring).map(move |side| (number, side)));
    let sides: Vec<_> = all.map(|(number, side)| (number, side.map(|[x, y]| [x - x0, y - y0]))).collect();
    let height = |[a, b]: [Point; 2], x: f64| a[1] + (b[1] - a[1]) * ((x - a[0]) / (b[0] - a[0]));
    let span = |[a, b]: [Point; 2]| [a[0].min(b[0]), a[0].max(b[0])];
    let mut walls: Vec<f64> = sides.iter().map(|(_, side)| side[0][0]).collect();
    for (at, &(_, first)) in sides.iter().enumerate() {
        for &(_, second) in &sides[..at] {
            let (left, right) = (span(first)[0].max(span(second)[0]), span(first)[1].min(span(second)[1]));
            let [before, after] = [left, right].map(|x| height(first, x) - height(second, x));
            if left < right && before * after < 0.0 {
                walls.push(left + (right - left) * before / (before - after));
            }
        }
    }
    walls.sort_by(f64::total_cmp);
    let slab = |ends: &[f64]| {
        let middle = ends[0].midpoint(ends[1]);
        let passing = sides.iter().filter(|(_, side)| (side[0][0] <= middle) != (side[1][0] <= middle));
        let mut passing: Vec<_> =
            passing.map(|&(ring, side)| (height(side, middle), ring, side[0][0] < side[1][0])).collect();
        passing.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut windings, mut inside, mut covered) = (vec![0; rings.len()], vec![false; rings.len()], 0.0);
        for pair in passing.windows(2) {
            let (y, ring, rightwards) = pair[0];
            windings[ring] += if rightwards { 1 } else { -1 };
            inside[ring] = windings[ring] != 0;
            covered += if holds(&inside) { pair[1].0 - y } else { 0.0 };
        }
        covered * (ends[1] - ends[0])
    };
    walls.windows(2).map(slab).sum()
}
