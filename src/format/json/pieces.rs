//! Reads ahead in a long array of objects, in parallel.
//!
//! Nothing says where such an array ends, or where its objects start. So starts are guessed about a piece apart, and the
//! pieces between them are read in order until one fails or passes its end. A piece counts only if all before it do,
//! which proves that it began at an element.

use super::Cursor;
use crate::base::Result;
use rayon::prelude::*;
use std::iter::successors;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The text that one task reads: about a millisecond of work.
pub const OBJECT_PIECE: usize = 1 << 18;
/// How many objects are tried as the start of a piece, before the search is given up.
const MOST_GUESSES: usize = 64;

impl<'a> Cursor<'a> {
    pub fn bytes_read(&self) -> usize {
        self.at
    }

    /// Reads pieces of an array from the element at the cursor on, and returns each with a cursor at the element after
    /// it. `is_start` guesses whether an object is an element, and `read` adds one to a piece. An element at fault is
    /// left for the caller to come upon, and so is the last piece of the array.
    pub fn pieces_ahead<T: Send>(
        &self,
        is_start: impl Fn(&mut Self) -> bool + Sync,
        empty: impl Fn() -> T + Sync,
        read: impl Fn(&mut Self, &mut T) -> Result<()> + Sync,
    ) -> Vec<(T, Self)> {
        let has_ended = AtomicBool::new(false);
        let span_from = |start: usize| Some(start..self.guess_start(start + OBJECT_PIECE, &is_start)?);
        let spans = successors(span_from(self.at), |span| span_from(span.end)).take_while(|_| !has_ended.load(Relaxed));
        let read_span = |start: usize, end: usize| {
            let mut cursor = self.within(start, end + 1);
            let mut piece = empty();
            while cursor.at < end {
                read(&mut cursor, &mut piece).ok()?;
                cursor.eat(b',').then(|| cursor.peek())?;
            }
            (cursor.at == end).then(|| (piece, self.within(end, self.text.len())))
        };
        let pieces = spans.par_bridge().map(|span| {
            let piece = read_span(span.start, span.end);
            has_ended.fetch_or(piece.is_none(), Relaxed);
            (span.start, piece)
        });
        let mut pieces: Vec<_> = pieces.collect();
        pieces.sort_unstable_by_key(|&(start, _)| start);
        pieces.into_iter().map_while(|(_, piece)| piece).collect()
    }

    /// The first object within a piece of `from` that follows a comma and passes `is_start`.
    fn guess_start(&self, from: usize, is_start: impl Fn(&mut Self) -> bool) -> Option<usize> {
        let end = self.text.floor_char_boundary(from + OBJECT_PIECE);
        let window = self.text.as_bytes().get(from..end)?;
        let follows_comma = |&brace: &usize| window[..brace].trim_ascii_end().ends_with(b",");
        let braces = memchr::memchr_iter(b'{', window).filter(follows_comma).take(MOST_GUESSES);
        braces.map(|brace| from + brace).find(|&at| is_start(&mut self.within(at, end)))
    }

    /// A cursor at `start` that sees no text from `end` on.
    fn within(&self, start: usize, end: usize) -> Self {
        let mut cursor = self.clone();
        cursor.text = &self.text[..end];
        cursor.at = start;
        cursor
    }
}
