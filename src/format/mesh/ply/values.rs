//! The values of a PLY file's rows, one after another, from text or from bytes.

use crate::base::{Budget, Code, Error, Result};
use crate::format::mesh::Words;
use crate::format::mesh::scalar::{ByteOrder, Scalar};
use crate::format::mesh::words::whole_number;
use crate::geometry::MAX_COORDINATE;

pub trait Values {
    fn start_row(&mut self) {}
    fn end_row(&mut self) -> Result<()> {
        Ok(())
    }
    fn coordinate(&mut self, scalar: Scalar) -> Result<f64>;
    fn whole_number(&mut self, scalar: Scalar) -> Result<i64>;
    fn skip(&mut self, scalar: Scalar, count: usize) -> Result<()>;
    /// An error at the last value.
    fn error(&self, code: Code, detail: String) -> Error;
}

pub struct TextValues<'a> {
    pub words: Words<'a>,
    /// Each row must fill one line.
    by_line: bool,
    starts_row: bool,
}

impl<'a> TextValues<'a> {
    pub fn new(words: Words<'a>, by_line: bool) -> Self {
        Self { words, by_line, starts_row: true }
    }

    #[inline]
    fn next(&mut self) -> Result<Option<&'a str>> {
        if std::mem::take(&mut self.starts_row) || !self.by_line {
            return self.words.any();
        }
        self.words.tick().map(|()| self.words.in_line())
    }
}

impl Values for TextValues<'_> {
    fn start_row(&mut self) {
        self.starts_row = true;
    }

    fn end_row(&mut self) -> Result<()> {
        match if self.by_line { self.words.in_line() } else { None } {
            None => Ok(()),
            word => Err(self.words.expected("no more values than the header declares", word)),
        }
    }

    fn coordinate(&mut self, _: Scalar) -> Result<f64> {
        let word = self.next()?;
        self.words.coordinate(word)
    }

    fn whole_number(&mut self, _: Scalar) -> Result<i64> {
        let word = self.next()?;
        word.and_then(whole_number).ok_or_else(|| self.words.expected("a whole number", word))
    }

    fn skip(&mut self, _: Scalar, count: usize) -> Result<()> {
        for _ in 0..count {
            self.next()?.ok_or_else(|| self.words.expected("another of the values that the header declares", None))?;
        }
        Ok(())
    }

    fn error(&self, code: Code, detail: String) -> Error {
        self.words.error(code, detail)
    }
}

pub struct BinaryValues<'a> {
    pub rest: &'a [u8],
    order: ByteOrder,
    steps: usize,
    budget: &'a Budget,
}

impl<'a> BinaryValues<'a> {
    pub fn new(rest: &'a [u8], order: ByteOrder, budget: &'a Budget) -> Self {
        Self { rest, order, steps: 0, budget }
    }

    #[inline]
    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        let value = scalar.read(self.rest, self.order).ok_or_else(cut_short)?;
        self.skip(scalar, 1).map(|()| value)
    }
}

impl Values for BinaryValues<'_> {
    fn coordinate(&mut self, scalar: Scalar) -> Result<f64> {
        match self.next(scalar)? {
            value if value.abs() <= MAX_COORDINATE => Ok(value),
            value => {
                Err(self.error(Code::BadCoordinate, format!("the coordinate {value:e} is not a number within ±1e40")))
            }
        }
    }

    fn whole_number(&mut self, scalar: Scalar) -> Result<i64> {
        match self.next(scalar)? {
            value if value as i64 as f64 == value => Ok(value as i64),
            value => Err(self.error(Code::Malformed, format!("expected a whole number, found {value:?}"))),
        }
    }

    #[inline]
    fn skip(&mut self, scalar: Scalar, count: usize) -> Result<()> {
        self.rest = self.rest.get(scalar.size().saturating_mul(count)..).ok_or_else(cut_short)?;
        self.steps += 1;
        self.budget.tick(self.steps)
    }

    fn error(&self, code: Code, detail: String) -> Error {
        Error::new(code, detail)
    }
}

#[cold]
fn cut_short() -> Error {
    Error::new(Code::Malformed, "the file ends here; it is cut short or damaged, so export it again")
}
