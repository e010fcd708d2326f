//! The region of an assembly whose members have loose ends.

use crate::support::{ask, assert_close, measure, read, try_ask};
use larchain::{Code, Route};
use serde_json::{Value, json};

fn body(members: &[Value]) -> Value {
    json!({"operands": {"a": {"struct": members}}, "expressions": ["a"]})
}

/// Its measure, and the number of warnings.
fn region(query: &str, members: &[Value]) -> (f64, usize) {
    let answer = ask(Route::Booleans, query, &body(members));
    (measure(&answer["results"][0]), read::<Vec<String>>(&answer["complex"], "warnings").len())
}

fn path(points: &[[f64; 2]]) -> Value {
    json!({"segments": points.windows(2).collect::<Vec<_>>()})
}

/// A rectangle whose last side stops `gap` short, or overshoots if that is negative.
fn outline([x, y]: [f64; 2], [right, top]: [f64; 2], gap: f64) -> Value {
    path(&[[x, y], [right, y], [right, top], [x, top], [x, y + gap]])
}

fn can(radius: f64, bottom: f64, height: f64) -> Value {
    let lid = json!({"embed": 1, "model": {"primitive": "disk", "radius": radius, "shape": [4]}});
    let tube = json!({"primitive": "cylinder", "radius": radius, "height": height, "shape": [4]});
    json!({"struct": [{"translate": [0, 0, bottom]}, tube, lid, {"translate": [0, 0, height]}, lid]})
}

#[test]
fn a_sloppy_outline_within_another_is_no_hole() {
    for (query, gap, warnings) in [("", 1e-15, 0), ("tolerance=0.05", 0.01, 0), ("", -0.25, 1)] {
        let members = [outline([0.0; 2], [4.0; 2], gap), outline([1.0; 2], [2.0; 2], gap)];
        assert_eq!(region(query, &members), (16.0, warnings), "{gap}");
        assert_close(measure(&ask(Route::Triangulations, query, &json!({"struct": members}))), 16.0);
    }
}

#[test]
fn sloppy_outlines_in_a_ring_do_not_fill_it() {
    let bars = [([0.0, 0.0], [3.0, 1.0]), ([0.0, 2.0], [3.0, 3.0]), ([0.0, 0.0], [1.0, 3.0]), ([2.0, 0.0], [3.0, 3.0])];
    let mut members = bars.map(|(min, max)| outline(min, max, 0.01)).to_vec();
    assert_eq!(region("tolerance=0.05", &members), (8.0, 0));
    members.push(path(&[[5.0, 0.0], [6.0, 0.0]]));
    assert_eq!(region("tolerance=0.05", &members), (8.0, 1));
}

#[test]
fn a_can_within_another_is_no_cavity() {
    let (volume, warnings) = region("", &[can(3.0, 0.0, 3.0), can(1.0, 1.0, 1.0)]);
    assert_close(volume, 54.0);
    assert_eq!(warnings, 0);
}

#[test]
fn a_door_closes_a_room_against_the_walls_of_another() {
    let walls = path(&[[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [2.0, 1.0]]);
    assert_eq!(region("", &[walls, path(&[[2.0, 1.0], [1.0, 1.0]])]), (3.0, 0));
}

#[test]
fn loose_faces_that_close_keep_their_winding() {
    let faces = |low: f64, high: f64| {
        let solid = json!({"primitive": "box", "min": vec![low; 3], "max": vec![high; 3]});
        let complex = ask(Route::Models, "fields=V,loops,boundary", &solid);
        let (points, loops): (Vec<Value>, Vec<[Vec<usize>; 1]>) = (read(&complex, "V"), read(&complex, "loops"));
        let shell = &complex["boundary"]["3"];
        let signed = read::<Vec<usize>>(shell, "indices").into_iter().zip(read::<Vec<i32>>(shell, "data"));
        let face = |(face, sign): (usize, i32)| {
            let corners: Vec<_> = loops[face][0].iter().map(|&vertex| &points[vertex]).collect();
            json!({"V": corners, "loops": [[if sign > 0 { [0, 1, 2, 3] } else { [3, 2, 1, 0] }]]})
        };
        signed.map(face).collect::<Vec<_>>()
    };
    let members = [faces(0.0, 3.0), faces(1.0, 2.0)].concat();
    assert_eq!(region("", &members), (27.0, 0));
}

#[test]
fn members_that_enclose_nothing_together_are_an_open_boundary() {
    let members = [outline([0.0; 2], [4.0; 2], 0.5), path(&[[1.0, 1.0], [2.0, 1.0]])];
    assert_eq!(try_ask(Route::Booleans, "", &body(&members)).unwrap_err().code(), Code::OpenBoundary);
}
