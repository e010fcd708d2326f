//! An exact check of a written mesh. It clips one triangle by another in rational numbers, and so shares no reasoning
//! with the code that it checks.

use dashu_ratio::RBig;
use robust::{Coord3D, orient3d};
use std::array::from_fn;
use std::collections::HashSet;

pub type Triangle = [[f64; 3]; 3];
type Exact = [RBig; 3];

fn exact(point: [f64; 3]) -> Exact {
    point.map(|x| RBig::try_from(x).unwrap())
}

fn sub(a: &Exact, b: &Exact) -> Exact {
    from_fn(|k| &a[k] - &b[k])
}

fn cross(a: &Exact, b: &Exact) -> Exact {
    from_fn(|k| &a[(k + 1) % 3] * &b[(k + 2) % 3] - &a[(k + 2) % 3] * &b[(k + 1) % 3])
}

fn normal([a, b, c]: &[Exact; 3]) -> Exact {
    cross(&sub(b, a), &sub(c, a))
}

fn is_zero(vector: &Exact) -> bool {
    vector.iter().all(RBig::is_zero)
}

/// The part of a convex polygon that is not behind a plane.
fn clipped(polygon: &[Exact], origin: &Exact, ahead: &Exact) -> Vec<Exact> {
    let height = |point: &Exact| sub(point, origin).iter().zip(ahead).fold(RBig::ZERO, |sum, (a, b)| sum + a * b);
    let (heights, mut kept): (Vec<_>, _) = (polygon.iter().map(height).collect(), Vec::new());
    for (at, next) in (0..polygon.len()).map(|at| (at, (at + 1) % polygon.len())) {
        if heights[at] >= RBig::ZERO {
            kept.push(polygon[at].clone());
        }
        if &heights[at] * &heights[next] < RBig::ZERO {
            let share = &heights[at] / (&heights[at] - &heights[next]);
            kept.push(from_fn(|k| &polygon[at][k] + &share * (&polygon[next][k] - &polygon[at][k])));
        }
    }
    kept
}

/// Whether the corners that only `guest` has are strictly on one side of the plane of `host`.
fn is_off_plane(host: &Triangle, guest: &Triangle) -> bool {
    let point = |[x, y, z]: [f64; 3]| Coord3D { x, y, z };
    let own = guest.iter().filter(|corner| !host.contains(corner));
    let heights: Vec<_> =
        own.map(|&own| orient3d(point(host[0]), point(host[1]), point(host[2]), point(own))).collect();
    !heights.is_empty() && (heights.iter().all(|&x| x > 0.0) || heights.iter().all(|&x| x < 0.0))
}

/// Whether they meet anywhere but in a corner or a side of both.
fn cross_each_other(a: &Triangle, b: &Triangle) -> bool {
    let is_before = |a: &Triangle, b: &Triangle| (0..3).any(|k| a.iter().all(|p| b.iter().all(|q| p[k] < q[k])));
    if is_before(a, b) || is_before(b, a) || is_off_plane(a, b) || is_off_plane(b, a) {
        return false;
    }
    let host = a.map(exact);
    let up = normal(&host);
    let mut common = clipped(&b.map(exact), &host[0], &up);
    common = clipped(&common, &host[0], &up.clone().map(|x| -x));
    for side in 0..3 {
        common = clipped(&common, &host[side], &cross(&up, &sub(&host[(side + 1) % 3], &host[side])));
    }
    match &a.iter().filter(|corner| b.contains(corner)).map(|&corner| exact(corner)).collect::<Vec<_>>()[..] {
        [] => !common.is_empty(),
        [corner] => common.iter().any(|point| point != corner),
        [from, to] => common.iter().any(|point| !is_zero(&cross(&sub(to, from), &sub(point, from)))),
        _ => true,
    }
}

/// Asserts that, by coordinates alone, each edge is run along once in each direction, and returns the volume.
#[track_caller]
pub fn watertight_volume(triangles: &[Triangle]) -> f64 {
    let mut edges = HashSet::new();
    for &[a, b, c] in triangles {
        for edge in [[a, b], [b, c], [c, a]] {
            let key = edge.map(|end| end.map(|x| (x + 0.0).to_bits()));
            assert!(edge[0] != edge[1] && edges.insert(key), "pinched at {edge:?}");
        }
    }
    assert!(edges.iter().all(|&[from, to]| edges.contains(&[to, from])), "the surface is open");
    let cone = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|point| [0, 1, 2].map(|k| point[k] - triangles[0][0][k]));
        (0..3).map(|k| a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3])).sum::<f64>() / 6.0
    };
    triangles.iter().map(cone).sum()
}

/// The first triangle that has no area, or that crosses another.
pub fn first_fault(triangles: &[Triangle]) -> Option<Triangle> {
    let is_faulty = |(at, triangle): &(usize, &Triangle)| {
        is_zero(&normal(&triangle.map(exact))) || triangles[..*at].iter().any(|other| cross_each_other(triangle, other))
    };
    triangles.iter().enumerate().find(is_faulty).map(|(_, triangle)| *triangle)
}

#[test]
fn the_check_tells_neighbours_from_crossings() {
    let host = [[0.0; 3], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]];
    for (guest, crosses) in [
        ([host[1], host[0], [1.0, -1.0, 0.0]], false),
        ([host[1], host[0], [1.0, 1.0, 0.0]], true),
        ([host[0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]], false),
        ([host[0], [1.0, 1.0, 1.0], [1.0, 1.0, -1.0]], true),
        ([[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [2.0, 1.0, 1.0]], true),
        ([[3.0, 3.0, -1.0], [3.0, 3.0, 1.0], [2.0, 2.5, 0.0]], false),
    ] {
        assert_eq!(first_fault(&[host, guest]).is_some(), crosses, "{guest:?}");
    }
}
