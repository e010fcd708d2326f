//! Reads expressions, by recursive descent to a bounded depth.

use super::expression::{Expression, Operator};
use crate::arrangement::OperandId;
use crate::base::{Code, Error, Result, quoted};
use std::collections::HashMap;

const MAX_NESTING: usize = 500;
const MAX_BYTES: usize = 4 << 20;
/// How many operands an error lists.
const NAMES_SHOWN: usize = 12;
const AFTER_ARGUMENT: &str = "an operator, \",\" or \")\"";
const CLIPPING: &str = "a region can only clip facets, as in facets(a) & b or facets(a) - b";

/// The names that expressions may use.
pub struct OperandNames<'a> {
    names: &'a [String],
    numbers: HashMap<&'a str, OperandId>,
}

impl<'a> OperandNames<'a> {
    pub fn new(names: &'a [String]) -> Result<Self> {
        let mut numbers = HashMap::with_capacity(names.len());
        for (number, name) in (0..).zip(names) {
            if numbers.insert(name.as_str(), OperandId(number)).is_some() {
                let detail = "the name is given twice; give each operand a name of its own";
                return Err(Error::new(Code::Malformed, detail).in_operand(name));
            }
        }
        Ok(Self { names, numbers })
    }

    pub fn parse(&self, text: &str) -> Result<Expression> {
        if text.len() > MAX_BYTES {
            let detail = format!("the expression is longer than {MAX_BYTES} bytes; a bare `union` takes all operands");
            return Err(Error::new(Code::TooComplex, detail));
        }
        let mut parser = Parser { operands: self, text, rest: text, depth: 0, splits: 0 };
        let expression = parser.sum()?;
        if parser.peek().is_some() { Err(parser.expected("one of & - ^ |, or the end")) } else { Ok(expression) }
    }

    fn listed(&self) -> String {
        let shown: Vec<_> = self.names.iter().take(NAMES_SHOWN).map(|name| quoted(name)).collect();
        match self.names.len() - shown.len() {
            _ if shown.is_empty() => "there are no operands".to_owned(),
            0 => format!("the operands are {}", shown.join(", ")),
            more => format!("the operands are {} and {more} more", shown.join(", ")),
        }
    }
}

struct Parser<'a> {
    operands: &'a OperandNames<'a>,
    text: &'a str,
    rest: &'a str,
    depth: usize,
    /// The number of calls to `split` so far.
    splits: usize,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Result<Expression> {
        let mut terms = vec![(Operator::Union, self.product()?)];
        let operators = [('-', Operator::Difference), ('^', Operator::Xor), ('|', Operator::Union)];
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.take(*symbol)) {
            self.add_term(&mut terms, operator, Self::product)?;
        }
        Ok(folded(terms))
    }

    fn product(&mut self) -> Result<Expression> {
        let mut terms = vec![(Operator::Union, self.factor()?)];
        while self.take('&') {
            self.add_term(&mut terms, Operator::Intersection, Self::factor)?;
        }
        Ok(folded(terms))
    }

    /// Reads the term after an operator. Facets combine with facets, and a region can only clip them.
    fn add_term(
        &mut self,
        terms: &mut Vec<(Operator, Expression)>,
        operator: Operator,
        read: fn(&mut Self) -> Result<Expression>,
    ) -> Result<()> {
        let start = self.remaining();
        let term = read(self)?;
        match (terms[0].1.is_facets(), operator, term.is_facets()) {
            (false, _, false) | (true, _, true) | (true, Operator::Intersection | Operator::Difference, false) => {
                terms.push((operator, term));
            }
            (false, Operator::Intersection, true) => {
                let region = folded(std::mem::take(terms));
                terms.extend([(Operator::Union, term), (operator, region)]);
            }
            _ => return Err(self.error(start, "facets and a region are combined", CLIPPING)),
        }
        Ok(())
    }

    fn factor(&mut self) -> Result<Expression> {
        let start = self.remaining();
        let mut negated = false;
        while self.take('!') {
            negated = !negated;
        }
        let inner = match self.peek() {
            Some('(') => self.parenthesised(Self::sum, "an operator or \")\"")?,
            Some(quote @ ('"' | '\'')) => self.quoted(quote)?,
            Some(letter) if is_name_part(letter) => self.word()?,
            _ => return Err(self.expected("an operand, \"!\" or \"(\"")),
        };
        if negated { self.complement(inner, start) } else { Ok(inner) }
    }

    fn parenthesised(
        &mut self,
        inside: impl FnOnce(&mut Self) -> Result<Expression>,
        next: &str,
    ) -> Result<Expression> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let detail = format!("parentheses nest more than {MAX_NESTING} deep; a run such as a | b | c needs none");
            return Err(Error::new(Code::TooComplex, detail));
        }
        self.take('(');
        let expression = inside(self)?;
        self.depth -= 1;
        if self.take(')') { Ok(expression) } else { Err(self.expected(next)) }
    }

    /// An operand or a function. An operand may have a function's name: only a call then means the function.
    fn word(&mut self) -> Result<Expression> {
        let start = self.rest;
        let (word, rest) = start.split_at(start.find(|letter| !is_name_part(letter)).unwrap_or(start.len()));
        self.rest = rest;
        let operator = match word {
            "union" => Some(Operator::Union),
            "intersection" => Some(Operator::Intersection),
            "difference" => Some(Operator::Difference),
            "xor" => Some(Operator::Xor),
            _ => None,
        };
        if self.peek() != Some('(') {
            let operand = self.operands.numbers.get(word).map(|&number| Expression::Operand(number));
            return operand.or(operator.map(Expression::All)).ok_or_else(|| self.unknown_operand(word, start));
        }
        match (operator, word) {
            (Some(operator), _) => self.parenthesised(|parser| parser.arguments(operator), AFTER_ARGUMENT),
            (None, "split") => self.parenthesised(Self::split, AFTER_ARGUMENT),
            (None, "complement" | "fill" | "facets") => self.call_on_region(word, start),
            (None, _) => Err(self.unknown_function(word, start)),
        }
    }

    fn call_on_region(&mut self, name: &str, start: &str) -> Result<Expression> {
        let splits = self.splits;
        let inner = self.parenthesised(Self::sum, &format!("\")\" after the one argument of {name}"))?;
        match name {
            "complement" => self.complement(inner, start),
            _ if inner.is_facets() => Err(self.error(start, &format!("{name} is given facets"), "it takes a region")),
            "fill" if self.splits > splits => {
                let advice = "that would join them again, so write split(fill(a), b)";
                Err(self.error(start, "fill is given the pieces of a split", advice))
            }
            "fill" => Ok(Expression::Fill(Box::new(inner))),
            _ => Ok(Expression::Facets(Box::new(inner))),
        }
    }

    fn complement(&self, inner: Expression, start: &str) -> Result<Expression> {
        if inner.is_facets() {
            return Err(self.error(start, "the complement of facets is taken", CLIPPING));
        }
        Ok(Expression::Complement(Box::new(inner)))
    }

    fn split(&mut self) -> Result<Expression> {
        let whole = self.sum()?;
        let mut cutters = Vec::new();
        while self.take(',') {
            let cutter = self.sum()?;
            cutters.push(if cutter.is_facets() { cutter } else { Expression::Facets(Box::new(cutter)) });
        }
        if cutters.is_empty() {
            return Err(self.expected("\",\" and a cutter, as in split(a, b)"));
        }
        self.splits += 1;
        Ok(Expression::Split(Box::new(whole), cutters))
    }

    fn arguments(&mut self, operator: Operator) -> Result<Expression> {
        let mut terms = vec![(Operator::Union, self.sum()?)];
        while self.take(',') {
            self.add_term(&mut terms, operator, Self::sum)?;
        }
        Ok(folded(terms))
    }

    /// A name between quotes, in which a backslash takes the next character as it is.
    fn quoted(&mut self, quote: char) -> Result<Expression> {
        let start = self.rest;
        let mut letters = start[1..].chars();
        let mut name = String::new();
        loop {
            match letters.next() {
                Some('\\') => name.extend(letters.next()),
                Some(letter) if letter == quote => break,
                Some(letter) => name.push(letter),
                None => {
                    return Err(self.error(start, "a quote is never closed", &format!("end the name with {quote}")));
                }
            }
        }
        self.rest = letters.as_str();
        let number = self.operands.numbers.get(name.as_str());
        number.map(|&number| Expression::Operand(number)).ok_or_else(|| self.unknown_operand(&name, start))
    }

    /// The text from the next word or symbol on.
    fn remaining(&self) -> &'a str {
        self.rest.trim_start()
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        if found {
            self.rest = &self.rest[symbol.len_utf8()..];
        }
        found
    }

    #[cold]
    fn unknown_operand(&self, name: &str, start: &str) -> Error {
        let meant = self.operands.names.iter().find(|known| known.len() > name.len() && start.starts_with(*known));
        let advice = meant.map_or_else(|| self.operands.listed(), |known| format!("write '{known}' in quotes"));
        self.error(start, &format!("{} is no operand", quoted(name)), &advice)
    }

    #[cold]
    fn unknown_function(&self, name: &str, start: &str) -> Error {
        let known = "the functions are union, intersection, difference, xor, complement, fill, split and facets";
        self.error(start, &format!("{} is no function", quoted(name)), known)
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        let found = match self.rest.chars().next() {
            Some(letter) => format!("\"{letter}\" is out of place"),
            None => "the expression ends too soon".to_owned(),
        };
        self.error(self.rest, &found, &format!("expected {what}"))
    }

    /// `place` is the text from the fault on.
    fn error(&self, place: &str, problem: &str, advice: &str) -> Error {
        let column = self.text[..self.text.len() - place.len()].chars().count() + 1;
        Error::new(Code::BadExpression, format!("{problem} at column {column}; {advice}"))
    }
}

fn is_name_part(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '.')
}

fn folded(mut terms: Vec<(Operator, Expression)>) -> Expression {
    if terms.len() == 1 { terms.remove(0).1 } else { Expression::Fold(terms) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrangement::{AtomId, RegionMembership};
    use crate::base::{Budget, Lists};
    use crate::boolean::evaluation::{ArrangedFacets, Cuts, Evaluation};

    const NAMES: [&str; 3] = ["a", "b", "floor-1"];
    const A: u8 = 0b1010_1010;
    const B: u8 = 0b1100_1100;
    const C: u8 = 0b1111_0000;

    /// The value on the eight atoms that three operands in general position have.
    fn truth_table(text: &str) -> Result<u8> {
        let runs = |set: u8| (0..8).filter(move |bit| set >> bit & 1 == 1).map(|bit| [bit, bit + 1]);
        let ranges: Lists<[u32; 2]> = [A, B, C].into_iter().map(runs).collect();
        let expression = OperandNames::new(&NAMES.map(String::from))?.parse(text)?;
        let operands = &RegionMembership::new(AtomId::range(0..8).collect(), ranges);
        let evaluation = Evaluation {
            operands,
            walls: &[],
            facets: &ArrangedFacets::default(),
            budget: &Budget::default(),
            outer_facets: 0,
        };
        let set = evaluation.region(&expression, &mut Cuts::new())?;
        Ok((0..8).map(|atom| u8::from(set.contains(atom)) << atom).sum())
    }

    #[test]
    fn operators_bind_as_documented() {
        for (text, expected) in [
            ("!a & b", !A & B),
            ("a | b & 'floor-1'", A | B & C),
            ("a | b - \"floor-1\"", (A | B) & !C),
            ("a - b | 'floor-1' ^ a", (A & !B | C) ^ A),
            ("a-(b|!!'floor\\-1')", A & !(B | C)),
            ("difference", A & !B & !C),
            ("xor - intersection", (A ^ B ^ C) & !(A & B & C)),
            (" complement ( union(a, b & a, xor(b)) ) ", !(A | B)),
        ] {
            assert_eq!(truth_table(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn an_error_names_the_column_and_the_way_out() {
        for (text, detail) in [
            ("a - c", "\"c\" is no operand at column 5; the operands are \"a\", \"b\", \"floor-1\""),
            ("a | floor-1", "\"floor\" is no operand at column 5; write 'floor-1' in quotes"),
            ("a + b", "\"+\" is out of place at column 3; expected one of & - ^ |, or the end"),
            ("(a", "the expression ends too soon at column 3; expected an operator or \")\""),
            ("'a", "a quote is never closed at column 1; end the name with '"),
        ] {
            let error = truth_table(text).unwrap_err();
            assert_eq!((error.code(), error.detail()), (Code::BadExpression, detail));
        }
        for text in ["", "a b", "union()", "complement", "complement(a, b)", "hull(a)", "a &", "a)"] {
            assert_eq!(truth_table(text).unwrap_err().code(), Code::BadExpression, "{text}");
        }
    }

    #[test]
    fn only_parentheses_count_as_nesting() {
        let nested = |depth: usize| format!("{}a{}", "xor(b, !".repeat(depth), ")".repeat(depth));
        assert_eq!(truth_table(&nested(MAX_NESTING)).unwrap(), A);
        assert_eq!(truth_table(&nested(MAX_NESTING + 1)).unwrap_err().code(), Code::TooComplex);
        assert_eq!(truth_table(&format!("{}a{}", "!".repeat(50_001), " ^ b".repeat(50_000))).unwrap(), !A);
    }
}
