//! The entities that are surfaces in space.

use super::groups::{Fields, Place};
use crate::base::{Code, Lists, Result};

const IS_CLOSED_IN_M: i32 = 1;
const IS_CLOSED_IN_N: i32 = 32;

#[derive(Default)]
pub struct DxfSurface {
    pub points: Vec<[f64; 3]>,
    pub faces: Lists<u32>,
}

impl DxfSurface {
    /// A `3DFACE`. A triangle repeats its third corner, or leaves the fourth out.
    pub fn of_face(fields: Fields) -> Result<Self> {
        let codes = if fields.find(13).is_some() { 10..14 } else { 10..13 };
        let mut points = codes.map(|code| fields.point(code)).collect::<Result<Vec<_>>>()?;
        drop_repeats(&mut points);
        let mut faces = Lists::default();
        faces.push(0..points.len() as u32);
        Ok(Self { points, faces })
    }

    /// A `MESH`, before any smoothing. Its list of faces has the number of corners before those of each.
    pub fn of_mesh(fields: Fields) -> Result<Self> {
        let place = fields.0[0].place;
        let points = fields.before(93).points(10)?;
        let list = fields.before(94).parts(93).next().map_or(Ok(Vec::new()), |list| list.numbers(90))?;
        let mut surface = Self { points, faces: Lists::default() };
        let mut rest = &list[..];
        while let [count, after @ ..] = rest {
            let Some((corners, later)) = after.split_at_checked(*count as usize) else {
                return Err(place.error(Code::Malformed, "the mesh's list of faces ends in the middle of a face"));
            };
            surface.push_face(corners.iter().map(|&corner| corner as i64), place)?;
            rest = later;
        }
        Ok(surface)
    }

    /// A polygon mesh: the points are a grid of `rows` by `columns`.
    pub fn of_grid(points: Vec<[f64; 3]>, [rows, columns]: [u32; 2], flags: i32, place: Place) -> Result<Self> {
        if u64::from(rows) * u64::from(columns) != points.len() as u64 {
            let detail = format!("the mesh is {rows} by {columns}, but has {} vertices", points.len());
            return Err(place.error(Code::Malformed, detail));
        }
        let mut faces = Lists::default();
        if !points.is_empty() {
            let corner = |row: u32, column: u32| row % rows * columns + column % columns;
            for row in 0..rows - u32::from(flags & IS_CLOSED_IN_M == 0) {
                for column in 0..columns - u32::from(flags & IS_CLOSED_IN_N == 0) {
                    faces.push([[0, 0], [1, 0], [1, 1], [0, 1]].map(|[down, on]| corner(row + down, column + on)));
                }
            }
        }
        Ok(Self { points, faces })
    }

    /// Adds a face by indices from 0. A corner that repeats the one before counts once.
    pub fn push_face(&mut self, corners: impl Iterator<Item = i64>, place: Place) -> Result<()> {
        let mut corners: Vec<_> = corners.collect();
        drop_repeats(&mut corners);
        let count = self.points.len();
        if corners.iter().any(|corner| !(0..count as i64).contains(corner)) {
            return Err(place.error(Code::BadIndex, format!("a face names a vertex that its mesh of {count} lacks")));
        }
        self.faces.push(corners.iter().map(|&corner| corner as u32));
        Ok(())
    }
}

/// Drops each corner of a ring that repeats the one before it.
fn drop_repeats<T: PartialEq>(ring: &mut Vec<T>) {
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
}
