//! What every Complex must satisfy, checked exactly on the coordinates as they were sent.

use super::ask::{close, measure, read};
use dashu_int::IBig;
use dashu_ratio::RBig;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// The query that asks for all that [`assert_valid`] reads.
pub const FIELDS: &str = "fields=V,EV,FV,FE,CV,CF,measures,loops,boundary";

/// How much holds of a Complex. Each adds to the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expect {
    /// Closed boundaries, positive measures, and fields that agree.
    Model,
    /// No cells overlap and, in the plane, no edges cross.
    Arrangement,
    /// Every top cell is a simplex.
    Triangulation,
}

/// A chain: the coefficients that are not zero, by cell.
type Chain = BTreeMap<usize, i64>;
type Loops = Vec<Vec<usize>>;

pub fn assert_valid(complex: &Value, expect: Expect) {
    let (counts, dimension): (Vec<usize>, usize) = (read(complex, "counts"), read(complex, "dimension"));
    assert_eq!(counts.len(), dimension + 1, "counts has not one entry per dimension");
    for (&count, key) in counts.iter().zip(["V", "EV", "FV", "CV"]) {
        assert_eq!(complex[key].as_array().map(Vec::len), Some(count), "{key} disagrees with counts");
    }
    if dimension == 0 || counts[1] == 0 {
        return;
    }
    let points = WholePoints::new(&read::<Vec<Vec<f64>>>(complex, "V"));
    let edges: Vec<[usize; 2]> = read(complex, "EV");
    assert_eq!(points.scaled.iter().collect::<BTreeSet<_>>().len(), counts[0], "two vertices coincide");
    let distinct: BTreeSet<_> = edges.iter().filter(|[a, b]| a != b).map(|[a, b]| (a.min(b), a.max(b))).collect();
    assert_eq!(distinct.len(), counts[1], "an edge is doubled or a loop");
    let measures: Vec<f64> = read(complex, "measures");
    assert_eq!(measures.len(), counts[dimension], "not one measure per top cell");
    assert!(close(measures.iter().sum(), measure(complex)), "measures do not sum to measure");

    let operators: Vec<_> = (1..=dimension).map(|k| columns(complex, k, [counts[k - 1], counts[k]])).collect();
    assert_closed(&operators, &edges);
    let top = &operators[dimension - 1];
    if dimension >= 2 {
        assert_faces_agree(complex, &edges, &operators[1]);
    }
    if expect == Expect::Triangulation {
        assert!(top.iter().all(|cell| cell.len() == dimension + 1), "a top cell is no simplex");
    }
    let space = points.scaled[0].len();
    if dimension == space && (2..=3).contains(&space) {
        assert_measures(complex, top, &points);
        let mut sides = BTreeSet::new();
        let overlap = top.iter().flatten().any(|side| !sides.insert(side));
        assert!(expect == Expect::Model || !overlap, "two cells lie on the same side of a facet");
    }
    if expect >= Expect::Arrangement && space == 2 {
        assert_no_crossings(&points, &edges);
    }
}

/// Points as integers over one denominator.
struct WholePoints {
    scaled: Vec<Vec<IBig>>,
    denominator: IBig,
}

impl WholePoints {
    fn new(points: &[Vec<f64>]) -> Self {
        let exact = |x: &f64| RBig::try_from(*x).expect("coordinates are finite");
        let denominator: IBig = points.iter().flatten().map(|x| exact(x).into_parts().1).max().unwrap().into();
        let whole = |x: &f64| (exact(x) * &denominator).into_parts().0;
        Self { scaled: points.iter().map(|point| point.iter().map(whole).collect()).collect(), denominator }
    }

    fn turn(&self, corners: [usize; 3]) -> IBig {
        let [a, b, c] = corners.map(|vertex| &self.scaled[vertex]);
        (&b[0] - &a[0]) * (&c[1] - &a[1]) - (&b[1] - &a[1]) * (&c[0] - &a[0])
    }

    fn triple(&self, corners: [usize; 3]) -> IBig {
        let [a, b, c] = corners.map(|vertex| &self.scaled[vertex]);
        [(0, 1, 2), (1, 2, 0), (2, 0, 1)].iter().map(|&(i, j, k)| &a[i] * (&b[j] * &c[k] - &b[k] * &c[j])).sum()
    }
}

fn chain(terms: impl IntoIterator<Item = (usize, i64)>) -> Chain {
    let mut sum = Chain::new();
    terms.into_iter().for_each(|(cell, coefficient)| *sum.entry(cell).or_default() += coefficient);
    sum.retain(|_, coefficient| *coefficient != 0);
    sum
}

fn columns(complex: &Value, k: usize, shape: [usize; 2]) -> Vec<Chain> {
    let matrix = &complex["boundary"][k.to_string()];
    let (starts, rows): (Vec<usize>, Vec<usize>) = (read(matrix, "indptr"), read(matrix, "indices"));
    let data: Vec<i64> = read(matrix, "data");
    assert_eq!((read(matrix, "shape"), starts.len()), (shape, shape[1] + 1), "the shape of boundary {k}");
    starts.windows(2).map(|ends| (ends[0]..ends[1]).map(|entry| (rows[entry], data[entry])).collect()).collect()
}

fn steps(loops: &Loops) -> impl Iterator<Item = [usize; 2]> {
    loops.iter().flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]))
}

fn assert_closed(operators: &[Vec<Chain>], edges: &[[usize; 2]]) {
    assert!(edges.iter().map(|&[a, b]| chain([(a, -1), (b, 1)])).eq(operators[0].clone()), "boundary 1 is not EV");
    for (k, pair) in (2..).zip(operators.windows(2)) {
        for (cell, facets) in pair[1].iter().enumerate() {
            let ridges =
                facets.iter().flat_map(|(&facet, sign)| pair[0][facet].iter().map(move |(&r, s)| (r, s * sign)));
            assert!(!facets.is_empty() && chain(ridges).is_empty(), "the boundary of {k}-cell {cell} is not closed");
        }
    }
}

fn assert_faces_agree(complex: &Value, edges: &[[usize; 2]], operator: &[Chain]) {
    let both_ways = edges.iter().enumerate().flat_map(|(edge, &[a, b])| [([a, b], (edge, 1)), ([b, a], (edge, -1))]);
    let signed: BTreeMap<_, _> = both_ways.collect();
    let (face_edges, face_vertices): (Vec<BTreeSet<usize>>, Vec<BTreeSet<usize>>) =
        (read(complex, "FE"), read(complex, "FV"));
    for (face, loops) in read::<Vec<Loops>>(complex, "loops").iter().enumerate() {
        let edge = |step| *signed.get(&step).unwrap_or_else(|| panic!("face {face} walks {step:?}, which is no edge"));
        assert_eq!(chain(steps(loops).map(edge)), operator[face], "face {face}: loops and boundary differ");
        assert!(operator[face].keys().all(|edge| face_edges[face].contains(edge)), "face {face}: FE lacks an edge");
        assert!(steps(loops).all(|[a, _]| face_vertices[face].contains(&a)), "face {face}: FV lacks a vertex");
    }
}

/// Each cell of full dimension is positively oriented and has the measure that it claims.
fn assert_measures(complex: &Value, top: &[Chain], points: &WholePoints) {
    let (loops, claimed): (Vec<Loops>, Vec<f64>) = (read(complex, "loops"), read(complex, "measures"));
    let space = points.scaled[0].len();
    let fan = |face: usize| -> IBig {
        let triangles = steps(&loops[face]).map(|[a, b]| [loops[face][0][0], a, b]);
        triangles.map(|corners| if space == 2 { points.turn(corners) } else { points.triple(corners) }).sum()
    };
    let unit = points.denominator.pow(space) * IBig::from(if space == 2 { 2 } else { 6 });
    for (cell, facets) in top.iter().enumerate() {
        let size = if space == 2 { fan(cell) } else { facets.iter().map(|(&face, &sign)| fan(face) * sign).sum() };
        assert!(size > IBig::ZERO, "cell {cell} is flat or inside out");
        let size = RBig::from_parts_signed(size, unit.clone()).to_f64().value();
        let agrees = (size - claimed[cell]).abs() <= 1e-6 * size + 1e-10 * measure(complex);
        assert!(agrees, "cell {cell} measures {size}, claims {}", claimed[cell]);
    }
}

/// No two edges meet except in a vertex of both.
fn assert_no_crossings(points: &WholePoints, edges: &[[usize; 2]]) {
    let at = |vertex: usize| &points.scaled[vertex];
    let mut edges: Vec<_> = edges.iter().map(|&[a, b]| if at(a) < at(b) { [a, b] } else { [b, a] }).collect();
    edges.sort_by_key(|&[a, _]| at(a));
    let heights: Vec<_> =
        edges.iter().map(|&[a, b]| [(&at(a)[1]).min(&at(b)[1]), (&at(a)[1]).max(&at(b)[1])]).collect();
    for (first, &[a, b]) in edges.iter().enumerate() {
        for (second, &[c, d]) in edges.iter().enumerate().skip(first + 1).take_while(|(_, ends)| at(ends[0]) < at(b)) {
            if heights[first][1] < heights[second][0] || heights[second][1] < heights[first][0] {
                continue;
            }
            let tests = [[a, b, c], [a, b, d], [c, d, a], [c, d, b]];
            let turns = tests.map(|test| points.turn(test).cmp(&IBig::ZERO) as i8);
            let touch = tests.iter().zip(turns).any(|(&[p, q, r], turn)| turn == 0 && at(p) < at(r) && at(r) < at(q));
            let cross = turns[0] * turns[1] < 0 && turns[2] * turns[3] < 0;
            assert!(!touch && !cross, "edges {:?} and {:?} cross or overlap", [a, b], [c, d]);
        }
    }
}
