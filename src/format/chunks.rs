//! The bytes of an answer, written in pieces so that long lists can be written in parallel and are never copied.

use crate::base::{Budget, Code, Error, Result};
use bytes::Bytes;
use rayon::prelude::*;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The rows that one task writes.
const BATCH: usize = 8192;
/// The size at which a piece is closed, and the budget consulted.
const PIECE: usize = 1 << 20;
/// Long ids on every edge can make an answer of any size from few cells, so bytes have a limit of their own.
const BYTES_PER_CELL: usize = 64;
const ALWAYS_ALLOWED: usize = 64 << 20;

/// One piece of an answer.
#[derive(Default)]
pub struct Buffer(Vec<u8>);

impl Buffer {
    #[inline]
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.text(itoa::Buffer::new().format(value))
    }

    /// The shortest digits that read back as the same number, and zero without a sign. Only a measure in eight or more
    /// dimensions can overflow, and is `null` then.
    #[inline]
    pub fn float(&mut self, value: f64) -> &mut Self {
        if value.is_finite() { self.text(zmij::Buffer::new().format_finite(value + 0.0)) } else { self.text("null") }
    }

    #[inline]
    pub fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.text(separator);
            }
            write(self, item);
        }
        self
    }

    /// A JSON array.
    #[inline]
    pub fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.text("[").separated(",", items, write).text("]")
    }

    /// Binary `f32`, little end first.
    #[inline]
    pub fn singles(&mut self, values: &[f32]) -> &mut Self {
        self.0.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        self
    }

    /// A JSON string.
    pub fn string(&mut self, text: &str) -> &mut Self {
        serde_json::to_writer(&mut self.0, text).expect("a vector takes any bytes");
        self
    }
}

/// An answer under construction. It stands for its open piece.
pub struct Chunks<'a> {
    closed: Vec<Bytes>,
    open: Buffer,
    /// The bytes in closed pieces, those of running tasks included.
    size: AtomicUsize,
    budget: &'a Budget,
}

impl<'a> Chunks<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { closed: Vec::new(), open: Buffer(Vec::with_capacity(4096)), size: AtomicUsize::new(0), budget }
    }

    /// Writes `count` rows with a separator between them.
    pub fn rows(
        &mut self,
        count: usize,
        separator: &str,
        write: impl Fn(&mut Buffer, usize) -> &mut Buffer + Sync,
    ) -> Result<&mut Self> {
        let mut open = std::mem::take(&mut self.open);
        let fill = |rows: Range<usize>, buffer: &mut Buffer| {
            let mut pieces = Vec::new();
            for row in rows {
                write(if row > 0 { buffer.text(separator) } else { buffer }, row);
                if buffer.0.len() >= PIECE {
                    pieces.push(self.close(buffer)?);
                }
            }
            Ok(pieces)
        };
        let mut pieces = fill(0..if count <= BATCH { count } else { 0 }, &mut open)?;
        if count > BATCH {
            pieces.push(self.close(&mut open)?);
            let batch = |batch: usize| {
                let mut buffer = Buffer(Vec::with_capacity(16 * BATCH));
                let mut pieces = fill(batch * BATCH..count.min((batch + 1) * BATCH), &mut buffer)?;
                pieces.push(self.close(&mut buffer)?);
                Ok(pieces)
            };
            let batches: Result<Vec<Vec<Bytes>>> = (0..count.div_ceil(BATCH)).into_par_iter().map(batch).collect();
            pieces.extend(batches?.into_iter().flatten());
        }
        self.closed.extend(pieces.into_iter().filter(|piece| !piece.is_empty()));
        self.open = open;
        Ok(self)
    }

    /// A JSON array of any length.
    pub fn long_array(
        &mut self,
        count: usize,
        write: impl Fn(&mut Buffer, usize) -> &mut Buffer + Sync,
    ) -> Result<&mut Self> {
        self.text("[");
        self.rows(count, ",", write)?.text("]");
        Ok(self)
    }

    pub fn len(&self) -> usize {
        self.size.load(Ordering::Relaxed) + self.open.0.len()
    }

    /// Puts a header, which could only be known at the end, before all else.
    pub fn prepend(&mut self, header: Vec<u8>) {
        self.closed.insert(0, header.into());
    }

    pub fn finish(mut self) -> Vec<Bytes> {
        if !self.open.0.is_empty() {
            self.closed.push(self.open.0.into());
        }
        self.closed
    }

    fn close(&self, buffer: &mut Buffer) -> Result<Bytes> {
        self.budget.check()?;
        let limit = ALWAYS_ALLOWED.max(self.budget.max_cells().saturating_mul(BYTES_PER_CELL));
        if self.size.fetch_add(buffer.0.len(), Ordering::Relaxed) + buffer.0.len() > limit {
            let detail = format!("the answer would pass {limit} bytes; ask for fewer fields or raise --max-cells");
            return Err(Error::new(Code::TooComplex, detail));
        }
        self.budget.admit_bytes(buffer.0.len(), "the answer")?;
        Ok(std::mem::take(&mut buffer.0).into_boxed_slice().into())
    }
}

impl Deref for Chunks<'_> {
    type Target = Buffer;

    fn deref(&self) -> &Buffer {
        &self.open
    }
}

impl DerefMut for Chunks<'_> {
    fn deref_mut(&mut self) -> &mut Buffer {
        &mut self.open
    }
}
