//! CSS selectors: types, ids, classes and attributes, under any combinator. They serve both the style sheets of SVG
//! and `select`.

use std::iter::successors;
use svgtypes::Color;

/// It bounds the recursion of matching.
const MOST_TESTS: usize = 32;
/// Beyond this, different whole numbers can be the same `f64`.
const LARGEST_EXACT_INTEGER: f64 = 9e15;

/// An element of any format, as a selector sees it. The defaults are for formats that have no tree.
pub trait Selectable: Copy {
    fn attribute(&self, name: &str) -> Option<&str>;

    /// For the cost of looking one up.
    fn attribute_count(&self) -> usize;

    /// Whether the attribute is a number, which is equal to other spellings of it.
    fn is_number(&self, _name: &str) -> bool {
        false
    }

    fn name(&self) -> &str {
        ""
    }

    fn parent(&self) -> Option<Self> {
        None
    }

    /// The sibling before it.
    fn previous(&self) -> Option<Self> {
        None
    }
}

/// What one element must be.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Test {
    Any,
    Name(String),
    Id(String),
    Class(String),
    /// The name, the sign before `=` (or `=` itself), and the value. `[name]` has no sign.
    Attribute(String, Option<char>, String),
    /// Only in `select`: `fill` or `stroke`, and the [`paint_name`] that it must have in any spelling.
    Paint(String, String),
    /// Only in `select`: the element would not be picked by these, by itself or with a group round it.
    Not(Vec<Selector>),
    Root,
    FirstChild,
    /// A state such as `:hover`, in which a file never is.
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Relation {
    Same,
    Parent,
    Ancestor,
    Previous,
    Earlier,
}

/// Tests from left to right, each with how the element of the test before it is related to its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Selector(Vec<(Relation, Test)>);

impl Selector {
    /// `None` for a selector that is not understood.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_with(text, Test::parse)
    }

    /// As [`Self::parse`], with the tests that only `select` has.
    pub fn parse_for_select(text: &str) -> Option<Self> {
        Self::parse_with(text, Test::parse_for_select)
    }

    fn parse_with(text: &str, parse_test: fn(&mut &str) -> Option<Test>) -> Option<Self> {
        let (mut rest, mut tests) = (text.trim(), Vec::new());
        while !rest.is_empty() && tests.len() < MOST_TESTS {
            let trimmed = rest.trim_start();
            let (relation, sign) = match trimmed.chars().next()? {
                '>' => (Relation::Parent, 1),
                '+' => (Relation::Previous, 1),
                '~' => (Relation::Earlier, 1),
                _ if trimmed.len() < rest.len() => (Relation::Ancestor, 0),
                _ => (Relation::Same, 0),
            };
            rest = trimmed[sign..].trim_start();
            tests.push((relation, parse_test(&mut rest)?));
        }
        (rest.is_empty() && !tests.is_empty()).then_some(Self(tests))
    }

    /// The memory that its tests take, but for their names.
    pub fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<(Relation, Test)>()
    }

    pub fn specificity(&self) -> [u8; 3] {
        let mut counts = [0; 3];
        for (_, test) in &self.0 {
            match test {
                Test::Any => {}
                Test::Id(_) => counts[0] += 1,
                Test::Name(_) => counts[2] += 1,
                Test::Class(_)
                | Test::Attribute(..)
                | Test::Paint(..)
                | Test::Not(_)
                | Test::Root
                | Test::FirstChild
                | Test::Never => counts[1] += 1,
            }
        }
        counts
    }

    /// The rarest thing that a matching element must have, under which the rule is filed.
    pub fn key(&self) -> &Test {
        let ranked = self.own_tests().filter_map(|test| match test {
            Test::Id(_) => Some((0, test)),
            Test::Class(_) => Some((1, test)),
            Test::Name(_) => Some((2, test)),
            Test::Any
            | Test::Attribute(..)
            | Test::Paint(..)
            | Test::Not(_)
            | Test::Root
            | Test::FirstChild
            | Test::Never => None,
        });
        ranked.min_by_key(|&(rank, _)| rank).map_or(&Test::Any, |(_, test)| test)
    }

    /// The tests on the matching element itself.
    fn own_tests(&self) -> impl Iterator<Item = &Test> {
        let last = self.0.iter().rposition(|(relation, _)| *relation != Relation::Same).unwrap_or(0);
        self.0[last..].iter().map(|(_, test)| test)
    }

    /// A group is picked with all that it holds, which would bring in other colours and what `:not` leaves out. So
    /// those tests pick a group only where the selector names its type.
    pub fn can_pick_groups(&self) -> bool {
        self.own_tests().any(|test| matches!(test, Test::Name(_)))
            || !self.own_tests().any(|test| matches!(test, Test::Paint(..) | Test::Not(_)))
    }

    /// `fuel` is the number of steps that may still be taken. If it ends at 0, the answer means nothing.
    pub fn matches(&self, element: impl Selectable, fuel: &mut usize) -> bool {
        matches(&self.0, element, fuel)
    }
}

fn matches<E: Selectable>(tests: &[(Relation, Test)], element: E, fuel: &mut usize) -> bool {
    let Some(((relation, test), before)) = tests.split_last() else { return true };
    if !test.passes(element, fuel) {
        return false;
    }
    let is_upward = matches!(relation, Relation::Parent | Relation::Ancestor);
    let step = |from: &E| if is_upward { from.parent() } else { from.previous() };
    match relation {
        _ if before.is_empty() => true,
        Relation::Same => matches(before, element, fuel),
        Relation::Parent | Relation::Previous => step(&element).is_some_and(|other| matches(before, other, fuel)),
        Relation::Ancestor | Relation::Earlier => {
            successors(step(&element), step).any(|other| *fuel == 0 || matches(before, other, fuel))
        }
    }
}

impl Test {
    fn parse(rest: &mut &str) -> Option<Self> {
        let sign = rest.chars().next()?;
        if !matches!(sign, '*' | '#' | '.' | ':' | '[') {
            return identifier(rest).map(Self::Name);
        }
        *rest = &rest[1..];
        Some(match sign {
            '*' => Self::Any,
            '#' => Self::Id(identifier(rest)?),
            '.' => Self::Class(identifier(rest)?),
            ':' => match identifier(rest)?.as_str() {
                "root" => Self::Root,
                "first-child" => Self::FirstChild,
                "hover" | "focus" | "active" | "visited" | "target" => Self::Never,
                _ => return None,
            },
            _ => {
                let inside;
                (inside, *rest) = split_at_top(rest, ']')?;
                let Some((name, value)) = inside.split_once('=') else {
                    return Some(Self::Attribute(inside.trim().to_owned(), None, String::new()));
                };
                let bare = name.trim_end_matches(['~', '|', '^', '$', '*']);
                let sign = name[bare.len()..].chars().next().unwrap_or('=');
                let name = bare.trim().replace("\\:", ":").replace('|', ":");
                Self::Attribute(name, Some(sign), unquoted(value.trim())?)
            }
        })
    }

    fn parse_for_select(rest: &mut &str) -> Option<Self> {
        let Some(arguments) = rest.strip_prefix(":not(") else { return Self::parse_with_paints(rest) };
        let list;
        (list, *rest) = split_at_top(arguments, ')')?;
        let selectors = split_list(list).into_iter().map(|text| Selector::parse_with(text, Self::parse_with_paints));
        selectors.collect::<Option<_>>().map(Self::Not)
    }

    fn parse_with_paints(rest: &mut &str) -> Option<Self> {
        Some(match Self::parse(rest)? {
            Self::Attribute(name, Some('='), value) if name == "fill" || name == "stroke" => {
                Self::Paint(name, paint_name(&value))
            }
            other => other,
        })
    }

    fn passes<E: Selectable>(&self, element: E, fuel: &mut usize) -> bool {
        *fuel = fuel.saturating_sub(1 + element.attribute_count() / 8);
        let mut read = |name| element.attribute(name).inspect(|value| *fuel = fuel.saturating_sub(value.len() / 16));
        let has_word = |list: &str, word: &str| list.split_ascii_whitespace().any(|other| other == word);
        let is_same_number =
            |a: &str, b: &str| a.parse::<f64>().is_ok_and(|a| a.abs() < LARGEST_EXACT_INTEGER && b.parse() == Ok(a));
        match self {
            Self::Any => true,
            Self::Never => false,
            Self::Name(name) => element.name() == name,
            Self::Root => element.parent().is_none(),
            Self::FirstChild => element.previous().is_none(),
            Self::Id(id) => read("id") == Some(id),
            Self::Class(class) => read("class").is_some_and(|classes| has_word(classes, class)),
            Self::Paint(name, wanted) => read(name).is_some_and(|value| paint_name(value) == *wanted),
            Self::Not(selectors) => !selectors.iter().any(|selector| {
                let mut groups = successors(element.parent(), E::parent).filter(|_| selector.can_pick_groups());
                *fuel == 0 || selector.matches(element, fuel) || groups.any(|group| selector.matches(group, fuel))
            }),
            Self::Attribute(name, sign, wanted) => read(name).is_some_and(|value| match sign {
                None => true,
                Some('~') => has_word(value, wanted),
                Some('|') => value.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
                Some('^') => value.starts_with(wanted),
                Some('$') => value.ends_with(wanted),
                Some('*') => value.contains(wanted),
                Some(_) => value == wanted || element.is_number(name) && is_same_number(value, wanted),
            }),
        }
    }
}

/// One spelling for each paint: `#rrggbb`, with two more digits if it is not opaque, or a keyword in lower case.
pub fn paint_name(paint: &str) -> String {
    match paint.parse() {
        Ok(Color { red, green, blue, alpha: u8::MAX }) => format!("#{red:02x}{green:02x}{blue:02x}"),
        Ok(Color { red, green, blue, alpha }) => format!("#{red:02x}{green:02x}{blue:02x}{alpha:02x}"),
        Err(_) if paint.contains('(') => paint.to_owned(),
        Err(_) => paint.to_ascii_lowercase(),
    }
}

/// The selectors of a list.
pub fn split_list(mut text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some((part, rest)) = split_at_top(text, ',') {
        parts.push(part);
        text = rest;
    }
    parts.push(text);
    parts
}

/// Splits at the first `stop` that is outside every string and bracket.
fn split_at_top(text: &str, stop: char) -> Option<(&str, &str)> {
    let mut depth = 0usize;
    let mut quote = None;
    let mut last = ' ';
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if quote.is_some() => quote = quote.filter(|&open| open != character),
            _ if depth == 0 && character == stop => return Some((&text[..at], &text[at + 1..])),
            // Within a value that has no quotes, an apostrophe is a letter.
            '"' | '\'' if last == '=' => quote = Some(character),
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if !character.is_whitespace() {
            last = character;
        }
    }
    None
}

/// The value of an attribute test, without its quotes and escapes. One that has no quotes stands as it is.
fn unquoted(value: &str) -> Option<String> {
    let Some(quote) = value.chars().next().filter(|first| matches!(first, '"' | '\'')) else {
        return Some(value.to_owned());
    };
    let mut rest = value[1..].strip_suffix(quote)?;
    let mut text = String::new();
    while !rest.is_empty() {
        text.push(take_character(&mut rest)?);
    }
    Some(text)
}

/// Takes a name, with its escapes, off the front.
fn identifier(rest: &mut &str) -> Option<String> {
    let mut name = String::new();
    while rest.starts_with(|c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '\\')) {
        name.push(take_character(rest)?);
    }
    (!name.is_empty()).then_some(name)
}

/// Takes a character or an escape off the front.
fn take_character(rest: &mut &str) -> Option<char> {
    let mut character = rest.chars().next()?;
    let mut length = character.len_utf8();
    if character == '\\' {
        let digits = rest[1..].bytes().take(6).take_while(u8::is_ascii_hexdigit).count();
        (character, length) = match u32::from_str_radix(&rest[1..][..digits], 16) {
            Ok(code) => (char::from_u32(code)?, 1 + digits + usize::from(rest[1 + digits..].starts_with(' '))),
            Err(_) => rest[1..].chars().next().map(|escaped| (escaped, 1 + escaped.len_utf8()))?,
        };
    }
    *rest = &rest[length..];
    Some(character)
}
