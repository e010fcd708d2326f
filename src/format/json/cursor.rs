//! A place in JSON text, and the structure round it: objects, arrays and errors that know where they are.

use super::references::document_of;
use crate::base::{Budget, Code, Error, Result, quoted, unknown_word};
use crate::format::Reading;
use crate::format::npz::Archive;
use crate::format::text::line_at;
use crate::geometry::MAX_COORDINATE;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::collections::HashSet;

/// How deep objects and arrays may nest. It bounds the recursion here and in the evaluation of models.
const MAX_DEPTH: usize = 256;
/// Models, transforms and texts take some fifty times their size in the body, so their number has a limit of its own.
const MAX_PARTS: usize = 1_000_000;
/// What even an empty model takes on its way through the reader and the plan.
pub const BYTES_PER_PART: usize = 768;

#[derive(Clone)]
pub struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
    /// The npz that the text is the document of.
    pub(super) archive: Option<&'a Archive>,
    budget: &'a Budget,
    reading: &'a Reading,
    depth: usize,
    parts: usize,
    steps: usize,
}

impl<'a> Cursor<'a> {
    /// Reads a text that holds one value and nothing else.
    pub fn document<T>(
        text: &'a str,
        reading: &'a Reading,
        budget: &'a Budget,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        Self::new(text, None, reading, budget).read_to_end(read)
    }

    /// As [`Self::document`], for the document of an npz.
    pub fn npz_document<T>(
        archive: &Archive,
        reading: &Reading,
        budget: &Budget,
        read: fn(&mut Cursor) -> Result<T>,
    ) -> Result<T> {
        Cursor::new(&document_of(archive)?, Some(archive), reading, budget).read_to_end(read)
    }

    fn new(text: &'a str, archive: Option<&'a Archive>, reading: &'a Reading, budget: &'a Budget) -> Self {
        Self { text, at: 0, archive, budget, reading, depth: 0, parts: 0, steps: 0 }
    }

    fn read_to_end<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = read(&mut self)?;
        match self.peek() {
            None => Ok(value),
            Some(_) => Err(self.expected("the end of the body, which holds one JSON value")),
        }
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    pub fn reading(&self) -> &'a Reading {
        self.reading
    }

    /// Whether the cursor is in no object or array.
    pub fn is_outermost(&self) -> bool {
        self.depth == 0
    }

    pub fn line(&self) -> usize {
        line_at(self.text.as_bytes(), self.at)
    }

    /// Moves past white space to the next byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                other => return other.copied(),
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub fn is_at_empty_array(&self) -> bool {
        let mut ahead = self.clone();
        ahead.eat(b'[') && ahead.eat(b']')
    }

    /// Refuses, at the cursor's place, a coordinate that is too large or not a number.
    #[inline]
    pub fn coordinate_in_range(&self, value: f64) -> Result<f64> {
        if value.abs() <= MAX_COORDINATE {
            Ok(value)
        } else {
            Err(self.error(Code::BadCoordinate, "the coordinate is beyond ±1e40; scale the model down"))
        }
    }

    #[cold]
    pub fn error(&self, code: Code, detail: impl Into<String>) -> Error {
        let error = Error::new(code, detail);
        // A binary file has no lines.
        if self.archive.is_some() { error } else { error.at_line(self.line()) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let rest = self.text.get(self.at..).unwrap_or_default().trim_start();
        let found = match rest.chars().take_while(|c| !c.is_control()).take(16).collect::<String>() {
            _ if rest.is_empty() => "the end of the body".to_owned(),
            start if start.is_empty() => "a control character".to_owned(),
            start => format!("`{start}`"),
        };
        self.error(Code::Malformed, format!("expected {what}, found {found}"))
    }

    #[cold]
    pub fn unknown(&self, kind: &str, word: &str, known: &[&str]) -> Error {
        self.error(Code::Malformed, unknown_word(kind, word, known))
    }

    /// The value of a key that the object just read must have had.
    pub fn required<T>(&self, value: Option<T>, key: &str) -> Result<T> {
        value.ok_or_else(|| self.error(Code::Malformed, format!("the key {key:?} is missing")))
    }

    /// Counts one more model, transform or text.
    pub fn admit_part(&mut self) -> Result<()> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            let detail = format!("the body has more than {MAX_PARTS} models, transforms and texts; merge some");
            return Err(self.error(Code::TooComplex, detail));
        }
        self.budget.admit_bytes(BYTES_PER_PART, "the models, transforms and texts")
    }

    #[inline]
    fn tick(&mut self) -> Result<()> {
        self.steps += 1;
        self.budget.tick(self.steps)
    }

    #[inline]
    fn open(&mut self, bracket: u8, what: &str) -> Result<()> {
        if !self.eat(bracket) {
            return Err(self.expected(what));
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let detail = format!("the JSON is nested more than {MAX_DEPTH} deep; use definitions and a flatter struct");
            return Err(self.error(Code::TooComplex, detail));
        }
        Ok(())
    }

    /// Calls `element` at each element of an array, and counts them. `what` describes the array.
    #[inline]
    pub fn array(&mut self, what: &str, mut element: impl FnMut(&mut Self) -> Result<()>) -> Result<usize> {
        self.open(b'[', what)?;
        let mut count = 0;
        while !self.eat(b']') {
            if count > 0 && !self.eat(b',') {
                return Err(self.expected("`,` or `]`"));
            }
            self.tick()?;
            element(self).map_err(|error| within_index(error, count))?;
            count += 1;
        }
        self.depth -= 1;
        Ok(count)
    }

    pub fn list<T>(&mut self, what: &str, mut element: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut list = Vec::new();
        self.array(what, |cursor| element(cursor).map(|value| list.push(value)))?;
        Ok(list)
    }

    /// Calls `member` at each value of an object, with its key. A key may stand only once.
    pub fn object(&mut self, what: &str, mut member: impl FnMut(&mut Self, &str) -> Result<()>) -> Result<()> {
        let mut keys = Keys::default();
        self.members(what, |cursor, key| {
            if !keys.insert(key.clone()) {
                return Err(cursor.error(Code::Malformed, format!("the key {} stands twice; keep one", quoted(key))));
            }
            member(cursor, key)
        })
    }

    fn members(&mut self, what: &str, mut member: impl FnMut(&mut Self, &Cow<'a, str>) -> Result<()>) -> Result<()> {
        self.open(b'{', what)?;
        let mut count = 0;
        while !self.eat(b'}') {
            if count > 0 && !self.eat(b',') {
                return Err(self.expected("`,` or `}`"));
            }
            if count == MAX_PARTS {
                return Err(self.error(Code::TooComplex, format!("an object has more than {MAX_PARTS} keys")));
            }
            self.tick()?;
            let key = self.string("a key in double quotes")?;
            if !self.eat(b':') {
                return Err(self.expected("`:`"));
            }
            member(self, &key).map_err(|error| within_key(error, &key))?;
            count += 1;
        }
        self.depth -= 1;
        Ok(())
    }

    /// Moves past a value of any kind, and returns its text. Its structure is checked, but not what its strings hold.
    pub fn skip(&mut self) -> Result<&'a str> {
        let first = self.peek();
        let start = self.at;
        match first {
            Some(b'{') => self.members("an object", |cursor, _| cursor.skip().map(drop))?,
            Some(b'[') => drop(self.array("an array", |cursor| cursor.skip().map(drop))?),
            Some(b'"') => self.at = self.closing_quote()?.0 + 1,
            // Python writes the last three, and they do no harm in a member that is not read.
            _ if ["null", "true", "false", "NaN", "Infinity", "-Infinity"].iter().any(|word| self.word(word)) => {}
            _ => drop(self.any_number("a value")?),
        }
        Ok(&self.text[start..self.at])
    }

    /// Looks ahead through the object that starts here for the earliest of the `wanted` keys that it has, and returns
    /// that with a cursor at its value. Only quotes and braces are looked at, so numbers pass at the speed of memory.
    pub fn find_key(&mut self, mut wanted: &[&'static str]) -> Result<Option<(&'static str, Self)>> {
        if self.peek() != Some(b'{') {
            return Ok(None);
        }
        let mut ahead = self.clone();
        let mut braces = 0usize;
        let mut found = None;
        let bytes = self.text.as_bytes();
        while let Some(gap) = memchr::memchr3(b'"', b'{', b'}', &bytes[ahead.at..]) {
            self.tick()?;
            let start = ahead.at + gap;
            ahead.at = start + 1;
            match bytes[start] {
                b'{' => braces += 1,
                b'}' => braces -= 1,
                _ => {
                    let Some((end, _)) = ahead.string_end(start + 1) else { break };
                    ahead.at = end + 1;
                    let rank = wanted.iter().position(|key| braces == 1 && key.as_bytes() == &bytes[start + 1..end]);
                    if let Some(rank) = rank.filter(|_| ahead.eat(b':')) {
                        found = Some((wanted[rank], ahead.clone()));
                        wanted = &wanted[..rank];
                    }
                }
            }
            if braces == 0 || wanted.is_empty() {
                break;
            }
        }
        Ok(found)
    }
}

#[cold]
fn within_index(error: Error, index: usize) -> Error {
    within_key(error, itoa::Buffer::new().format(index))
}

#[cold]
fn within_key(error: Error, key: &str) -> Error {
    error.within(&crate::base::pointer_step(key))
}

/// The keys of one object. Most objects have a handful, which need no hash table.
#[derive(Default)]
struct Keys<'a> {
    first: SmallVec<[Cow<'a, str>; 8]>,
    later: HashSet<Cow<'a, str>>,
}

impl<'a> Keys<'a> {
    fn insert(&mut self, key: Cow<'a, str>) -> bool {
        if self.first.contains(&key) {
            return false;
        }
        if self.first.len() == self.first.inline_size() {
            return self.later.insert(key);
        }
        self.first.push(key);
        true
    }
}
