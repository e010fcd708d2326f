//! The bytes of an answer, written in pieces so that long lists can be written in parallel and are never copied.

use crate::base::batches::ranges;
use crate::base::{Budget, Code, Error, Remedy, Result};
use bytes::Bytes;
use rayon::prelude::*;
use serde::{Serialize, Serializer};
use std::io;
use std::mem::take;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The rows that one task writes.
const ROWS_PER_TASK: usize = 8192;
/// After each so many rows, a task estimates the room that its other rows need.
const SAMPLE_ROWS: usize = 64;
/// The size at which a piece is closed, and the budget consulted.
const PIECE: usize = 1 << 20;
/// The text that is escaped between two looks at the size of the piece.
const SLICE: usize = PIECE / 16;
/// Long ids on every edge can make an answer of any size from few cells, so bytes have a limit of their own.
const ANSWER_BYTES_PER_CELL: usize = 64;
const ALWAYS_ALLOWED: usize = 64 << 20;

/// The size of an answer so far, which all its buffers add to.
struct AnswerSize {
    budget: Budget,
    /// The bytes in closed pieces.
    size: AtomicUsize,
    /// The first refusal by the budget. After it, nothing more is kept.
    failure: OnceLock<Error>,
}

impl AnswerSize {
    fn admit(&self, bytes: usize) -> Result<()> {
        self.budget.check()?;
        let limit = ALWAYS_ALLOWED.max(self.budget.max_cells().saturating_mul(ANSWER_BYTES_PER_CELL));
        if self.size.fetch_add(bytes, Ordering::Relaxed) + bytes > limit {
            let remedy = Remedy::RaiseMaxCells;
            let detail = format!("the answer would pass {limit} bytes; ask for fewer fields or {remedy}");
            return Err(Error::new(Code::TooComplex, detail).naming(remedy));
        }
        self.budget.admit_bytes(bytes, "the answer")
    }

    fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }
}

/// Consecutive pieces of an answer, the last of them open.
pub struct Buffer {
    open: Vec<u8>,
    closed: Vec<Bytes>,
    total: Arc<AnswerSize>,
}

impl Buffer {
    fn new(capacity: usize, total: Arc<AnswerSize>) -> Self {
        Self { open: Vec::with_capacity(capacity), closed: Vec::new(), total }
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.open.extend_from_slice(bytes);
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

    /// A small value that derives its JSON. One that holds the user's text must use [`Self::string`] instead.
    #[inline]
    pub fn serialized(&mut self, value: &impl Serialize) -> &mut Self {
        serde_json::to_writer(&mut self.open, value).expect("a vector takes any bytes");
        self
    }

    /// Binary `f32`, little-endian.
    #[inline]
    pub fn singles(&mut self, values: &[f32]) -> &mut Self {
        self.open.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        self
    }

    /// A JSON string. The user's text can be repeated any number of times in one row, so it is admitted as it is
    /// written. A refusal shows at the end of the row or of the answer.
    pub fn string(&mut self, mut text: &str) -> &mut Self {
        self.text("\"");
        while !text.is_empty() && self.total.failure.get().is_none() {
            let slice;
            (slice, text) = text.split_at(text.floor_char_boundary(SLICE));
            let mut escaper = serde_json::Serializer::with_formatter(&mut self.open, Unquoted);
            escaper.serialize_str(slice).expect("a vector takes any bytes");
            if self.open.len() >= PIECE {
                _ = self.close();
            }
        }
        self.text("\"")
    }

    /// Writes the rows of one task into a new buffer, with room for each piece so that it need not grow by copying.
    #[inline]
    fn write_task(
        mut self,
        rows: Range<usize>,
        separator: &str,
        write: impl Fn(&mut Self, usize) -> &mut Self,
    ) -> Result<Vec<Bytes>> {
        let mut largest_step = 0;
        for start in rows.clone().step_by(SAMPLE_ROWS) {
            let before = self.open.len();
            self.write_rows(start..rows.end.min(start + SAMPLE_ROWS), separator, &write)?;
            largest_step = largest_step.max(self.open.len().saturating_sub(before));
            if self.open.capacity() - self.open.len() < largest_step {
                let expected = largest_step * ((rows.end - start - 1) / SAMPLE_ROWS);
                self.open.reserve((expected + expected / 8).min(PIECE + largest_step - self.open.len()));
            }
        }
        self.close().map(|()| self.closed)
    }

    #[inline]
    fn write_rows(
        &mut self,
        rows: Range<usize>,
        separator: &str,
        write: impl Fn(&mut Self, usize) -> &mut Self,
    ) -> Result<()> {
        for row in rows {
            write(if row > 0 { self.text(separator) } else { self }, row);
            if self.open.len() >= PIECE {
                self.close()?;
            }
        }
        self.total.check()
    }

    fn close(&mut self) -> Result<()> {
        let piece = take(&mut self.open);
        match self.total.admit(piece.len()) {
            Ok(()) if piece.is_empty() => {}
            Ok(()) => self.closed.push(piece.into_boxed_slice().into()),
            Err(error) => _ = self.total.failure.set(error),
        }
        self.total.check()
    }
}

/// Escapes a part of a JSON string.
struct Unquoted;

impl serde_json::ser::Formatter for Unquoted {
    fn begin_string<W: ?Sized + io::Write>(&mut self, _: &mut W) -> io::Result<()> {
        Ok(())
    }

    fn end_string<W: ?Sized + io::Write>(&mut self, _: &mut W) -> io::Result<()> {
        Ok(())
    }
}

/// An answer under construction. It dereferences to its buffer, and adds the methods that write in parallel.
pub struct Chunks(Buffer);

impl Chunks {
    pub fn new(budget: &Budget) -> Self {
        let total = AnswerSize { budget: budget.clone(), size: AtomicUsize::new(0), failure: OnceLock::new() };
        Self(Buffer::new(4096, Arc::new(total)))
    }

    /// Writes `count` rows with a separator between them.
    pub fn rows(
        &mut self,
        count: usize,
        separator: &str,
        write: impl Fn(&mut Buffer, usize) -> &mut Buffer + Sync,
    ) -> Result<&mut Self> {
        self.long_rows(ROWS_PER_TASK, count, separator, write)
    }

    /// As [`Self::rows`], for rows that are so long that a task should write fewer.
    pub fn long_rows(
        &mut self,
        rows_per_task: usize,
        count: usize,
        separator: &str,
        write: impl Fn(&mut Buffer, usize) -> &mut Buffer + Sync,
    ) -> Result<&mut Self> {
        if count <= rows_per_task {
            self.write_rows(0..count, separator, &write)?;
            return Ok(self);
        }
        self.close()?;
        let task = |rows| Buffer::new(0, Arc::clone(&self.total)).write_task(rows, separator, &write);
        let batches: Result<Vec<_>> = ranges(count, rows_per_task).into_par_iter().with_max_len(1).map(task).collect();
        self.closed.extend(batches?.into_iter().flatten());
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

    pub fn budget(&self) -> &Budget {
        &self.total.budget
    }

    /// Adds a piece that exists already, without copying it.
    pub fn attach(&mut self, piece: Bytes) -> Result<()> {
        self.total.admit(piece.len())?;
        self.append(vec![piece])
    }

    /// Starts a part that counts towards the size of this answer, and is [appended](Self::append) to it later.
    pub fn part(&self) -> Self {
        Self(Buffer::new(0, Arc::clone(&self.total)))
    }

    /// Ends a [part](Self::part).
    pub fn into_pieces(mut self) -> Result<Vec<Bytes>> {
        self.close().map(|()| self.0.closed)
    }

    /// Adds pieces whose size has been admitted.
    pub fn append(&mut self, pieces: Vec<Bytes>) -> Result<()> {
        self.close()?;
        self.closed.extend(pieces.into_iter().filter(|piece| !piece.is_empty()));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.total.size.load(Ordering::Relaxed) + self.open.len()
    }

    /// Puts a header, which could only be known at the end, before all else.
    pub fn prepend(&mut self, header: Vec<u8>) {
        self.closed.insert(0, header.into());
    }

    pub fn finish(self) -> Result<Vec<Bytes>> {
        let Buffer { open, mut closed, total } = self.0;
        if !open.is_empty() {
            closed.push(open.into());
        }
        total.check().map(|()| closed)
    }
}

impl Deref for Chunks {
    type Target = Buffer;

    fn deref(&self) -> &Buffer {
        &self.0
    }
}

impl DerefMut for Chunks {
    fn deref_mut(&mut self) -> &mut Buffer {
        &mut self.0
    }
}
