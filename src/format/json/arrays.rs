//! The large arrays of numbers, read into flat storage, and in parallel where they are long.

use super::Cursor;
use crate::base::{Code, Lists, Result};
use crate::complex::Faces;
use crate::geometry::Points;
use rayon::prelude::*;

/// The text that one task reads: about a millisecond of work.
const PIECE: usize = 1 << 19;

/// Flat storage for the rows of an array.
pub trait Rows: Default + Send {
    /// Adds the rows of a later piece. False if they do not fit these.
    fn join(&mut self, later: Self) -> bool;
}

impl Rows for Points {
    fn join(&mut self, later: Self) -> bool {
        self.coordinates.extend(later.coordinates);
        self.dimension == later.dimension
    }
}

impl<T: Send> Rows for Vec<T> {
    fn join(&mut self, later: Self) -> bool {
        self.extend(later);
        true
    }
}

impl<T: Copy + Send> Rows for Lists<T> {
    fn join(&mut self, later: Self) -> bool {
        self.append(&later);
        true
    }
}

impl Rows for Faces<u32> {
    fn join(&mut self, later: Self) -> bool {
        self.append(&later);
        true
    }
}

impl Cursor<'_> {
    pub fn points(&mut self) -> Result<Points> {
        if let Some(reference) = self.array_reference()? {
            return reference.points();
        }
        self.rows("a list of points", 1, Self::point)
    }

    pub fn segments(&mut self) -> Result<Points> {
        if let Some(reference) = self.array_reference()? {
            return reference.segments();
        }
        self.rows("a list of segments", 2, |cursor, points| {
            match cursor.array("a segment, as [[x, y], [x, y]]", |cursor| cursor.point(points))? {
                2 => Ok(()),
                count => Err(cursor.error(Code::Malformed, format!("a segment has two points, not {count}"))),
            }
        })
    }

    pub fn edges(&mut self) -> Result<Vec<[u32; 2]>> {
        if let Some(reference) = self.array_reference()? {
            return reference.edges();
        }
        self.rows("a list of edges", 1, |cursor, edges: &mut Vec<_>| {
            let mut edge = [0; 2];
            let count =
                cursor.array("an edge, as [from, to]", |cursor| cursor.index().map(|end| edge = [edge[1], end]))?;
            if count != 2 {
                return Err(cursor.error(Code::Malformed, format!("an edge has two vertices, not {count}")));
            }
            edges.push(edge);
            Ok(())
        })
    }

    pub fn cells(&mut self) -> Result<Lists<u32>> {
        if let Some(reference) = self.array_reference()? {
            return reference.cells();
        }
        self.rows("a list of cells", 1, Self::cell)
    }

    /// Cells inside another array, where nothing tells how far they reach.
    pub fn nested_cells(&mut self) -> Result<Lists<u32>> {
        if let Some(reference) = self.array_reference()? {
            return reference.cells();
        }
        let mut cells = Lists::default();
        self.array("a list of cells", |cursor| cursor.cell(&mut cells))?;
        Ok(cells)
    }

    pub fn loops(&mut self) -> Result<Faces<u32>> {
        if let Some(reference) = self.array_reference()? {
            return reference.loops();
        }
        self.rows("a list of faces", 2, |cursor, faces: &mut Faces<u32>| {
            cursor.array("a face, as a list of loops", |cursor| cursor.cell(&mut faces.loops))?;
            faces.close();
            Ok(())
        })
    }

    pub fn indices(&mut self) -> Result<Vec<u32>> {
        if let Some(reference) = self.array_reference()? {
            return reference.indices();
        }
        self.list("a list of indices", Self::index)
    }

    pub fn integers(&mut self) -> Result<Vec<i64>> {
        if let Some(reference) = self.array_reference()? {
            return reference.integers();
        }
        self.list("a list of numbers", |cursor| cursor.integer("a whole number within 64 bits"))
    }

    /// Whether each number of a list is positive.
    pub fn signs(&mut self) -> Result<Vec<bool>> {
        if let Some(reference) = self.array_reference()? {
            return Ok(reference.integers()?.into_iter().map(i64::is_positive).collect());
        }
        self.list("a list of signs", |cursor| Ok(cursor.number()? > 0.0))
    }

    #[inline]
    fn cell(&mut self, cells: &mut Lists<u32>) -> Result<()> {
        self.array("a list of indices", |cursor| cursor.index().map(|index| cells.push_item(index)))?;
        cells.close();
        Ok(())
    }

    #[inline]
    fn point(&mut self, points: &mut Points) -> Result<()> {
        let count = self.array("a point, as [x, y]", |cursor| cursor.number().map(|x| points.coordinates.push(x)))?;
        if count == 0 {
            return Err(self.error(Code::DimensionMismatch, "the point has no coordinates"));
        }
        if points.dimension == 0 {
            points.dimension = count;
        }
        if count != points.dimension {
            let detail = format!("this point has {count} coordinates, and the first has {}", points.dimension);
            return Err(self.error(Code::DimensionMismatch, detail));
        }
        Ok(())
    }

    /// Reads an array of numbers that is the value of a key. Each of its rows opens with `brackets` brackets.
    pub fn rows<T: Rows>(
        &mut self,
        what: &str,
        brackets: usize,
        row: impl Fn(&mut Self, &mut T) -> Result<()> + Sync,
    ) -> Result<T> {
        let starts = self.piece_starts(brackets)?;
        if starts.len() > 1
            && let Some(rows) = self.pieces(&starts, &row)
        {
            return Ok(rows);
        }
        // Also after a failure in parallel, since only a reading from the start knows the row at fault.
        let mut rows = T::default();
        self.array(what, |cursor| row(cursor, &mut rows))?;
        Ok(rows)
    }

    /// Guesses where rows start, about a piece apart. The guesses are checked as the pieces are read.
    fn piece_starts(&mut self, brackets: usize) -> Result<Vec<usize>> {
        if self.peek() != Some(b'[') || self.text.len() - self.at < 2 * PIECE {
            return Ok(Vec::new());
        }
        let rest = &self.text.as_bytes()[self.at..];
        let extent = &rest[..memchr::memchr2(b'"', b'}', rest).unwrap_or(rest.len())];
        if extent.len() < 2 * PIECE {
            return Ok(Vec::new());
        }
        self.budget().admit_cells(memchr::memchr_iter(b'[', extent).count(), "the array")?;
        let row_start = |piece: usize| {
            let commas = memchr::memchr_iter(b',', &extent[piece * PIECE..][..PIECE]);
            commas.map(|comma| self.at + piece * PIECE + comma + 1).find(|&at| {
                let mut ahead = self.clone();
                ahead.at = at;
                (0..brackets).all(|_| ahead.eat(b'['))
            })
        };
        Ok([self.at + 1].into_iter().chain((1..extent.len() / PIECE).filter_map(row_start)).collect())
    }

    fn pieces<T: Rows>(
        &mut self,
        starts: &[usize],
        row: &(impl Fn(&mut Self, &mut T) -> Result<()> + Sync),
    ) -> Option<T> {
        let read = |piece: usize| {
            let mut cursor = self.clone();
            let mut rows = T::default();
            let next = starts.get(piece + 1);
            cursor.at = starts[piece];
            loop {
                row(&mut cursor, &mut rows).ok()?;
                if !cursor.eat(b',') {
                    return (next.is_none() && cursor.eat(b']')).then_some((rows, cursor.at));
                }
                if let Some(&next) = next.filter(|&&next| cursor.at >= next) {
                    return (cursor.at == next).then_some((rows, next));
                }
            }
        };
        let mut pieces = (0..starts.len()).into_par_iter().map(read).collect::<Option<Vec<_>>>()?.into_iter();
        let (mut whole, _) = pieces.next()?;
        self.at = pieces.try_fold(0, |_, (rows, end)| whole.join(rows).then_some(end))?;
        Some(whole)
    }
}
