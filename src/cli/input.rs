//! The files that a command names, read as the body of a request.

use super::command::Command;
use super::failure::{Cause, Failure};
use crate::base::quoted;
use crate::request::Body;
use bytes::Bytes;
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use clap_lex::OsStrExt;
use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const FILE: &str = "FILE";
const EXPRESSION: &str = "EXPRESSION";
const OPERANDS: &str = "NAME=FILE";
const MORE_EXPRESSIONS: &str = "expression";
/// The name under which [`Body::Parts`] holds each expression.
const EXPRESSION_PART: &str = "expression";

pub fn arguments(command: Command) -> Vec<Arg> {
    match command {
        Command::Arrange | Command::Triangulate | Command::Model => vec![
            Arg::new(FILE)
                .required(true)
                .value_parser(value_parser!(OsString))
                .help("The model, or - for standard input. Its format is recognised from its content"),
        ],
        Command::Boolean => vec![
            Arg::new(EXPRESSION).required(true).help(
                "Names joined by | (union), & (intersection), - (difference) and ^ (xor), in quotes. \
                 With no operands after it, a JSON file that holds \"operands\" and \"expressions\"",
            ),
            Arg::new(OPERANDS)
                .num_args(1..)
                .action(ArgAction::Append)
                .value_parser(value_parser!(OsString))
                .help("An operand, in any format; - is standard input. Without NAME= it is named after its file"),
            Arg::new(MORE_EXPRESSIONS)
                .short('e')
                .long(MORE_EXPRESSIONS)
                .value_name(EXPRESSION)
                .action(ArgAction::Append)
                .requires(OPERANDS)
                .help("A further expression of the same operands, for an answer in JSON or npz; may be repeated"),
        ],
    }
}

/// Where the body of the request comes from.
pub enum Source {
    Whole(InputFile),
    Boolean { expressions: Vec<String>, operands: Vec<Operand> },
}

impl Source {
    pub fn from_arguments(command: Command, matches: &ArgMatches) -> Result<Self, Failure> {
        match command {
            Command::Arrange | Command::Triangulate | Command::Model => {
                Ok(Self::Whole(InputFile::new(matches.get_one::<OsString>(FILE).expect("clap requires the file"))))
            }
            Command::Boolean => Self::boolean(matches),
        }
    }

    fn boolean(matches: &ArgMatches) -> Result<Self, Failure> {
        let first: &String = matches.get_one(EXPRESSION).expect("clap requires the expression");
        let Some(operands) = matches.get_many::<OsString>(OPERANDS) else {
            if first != "-" && !Path::new(first).exists() {
                let first = quoted(first);
                return Err(Failure::usage(format!("{first} is no file, and no operands follow it; add NAME=FILE")));
            }
            return Ok(Self::Whole(InputFile::new(first.as_ref())));
        };
        let operands: Vec<_> = operands.map(|argument| Operand::new(argument)).collect();
        check_operands(&operands)?;
        let mut expressions = vec![first.clone()];
        expressions.extend(matches.get_many(MORE_EXPRESSIONS).into_iter().flatten().cloned());
        Ok(Self::Boolean { expressions, operands })
    }

    pub fn single_file_name(&self) -> Option<String> {
        match self {
            Self::Whole(input) => Some(input.to_string()),
            Self::Boolean { .. } => None,
        }
    }

    /// Reads every file. Together they may have `max_bytes`.
    pub fn read(self, max_bytes: usize) -> Result<Body, Failure> {
        let mut bytes_left = max_bytes;
        let mut read = |input: &InputFile| {
            let bytes =
                input.read(bytes_left.saturating_add(1)).map_err(|error| Failure::cannot_read(input, &error))?;
            bytes_left = bytes_left.checked_sub(bytes.len()).ok_or_else(|| {
                Failure::new(Cause::Limit, format!("the input has more than {max_bytes} bytes; raise --max-body"))
            })?;
            Ok(Bytes::from(bytes))
        };
        match self {
            Self::Whole(input) => read(&input).map(Body::Whole),
            Self::Boolean { expressions, operands } => {
                let mut parts = Vec::new();
                for operand in operands {
                    parts.push((operand.name, read(&operand.input)?));
                }
                for expression in expressions {
                    parts.push((EXPRESSION_PART.to_owned(), expression.into()));
                }
                Ok(Body::Parts(parts))
            }
        }
    }
}

pub struct Operand {
    name: String,
    input: InputFile,
}

impl Operand {
    /// `argument` is `NAME=FILE`, or a path alone. A `=` after the first folder of a path belongs to the path.
    fn new(argument: &OsStr) -> Self {
        match argument.split_once("=") {
            Some((name, path)) if !name.contains("/") => {
                Self { name: name.to_string_lossy().into_owned(), input: InputFile::new(path) }
            }
            _ => Self { name: name_after_file(Path::new(argument)), input: InputFile::new(argument) },
        }
    }
}

/// The stem of the file's name, changed so that an expression can hold it: `2nd-floor.svg` gives `_2nd_floor`.
fn name_after_file(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    if name.starts_with(|character: char| character.is_ascii_digit()) { format!("_{name}") } else { name }
}

fn check_operands(operands: &[Operand]) -> Result<(), Failure> {
    if operands.iter().filter(|operand| matches!(operand.input, InputFile::Standard)).count() > 1 {
        return Err(Failure::usage("only one operand can be read from standard input"));
    }
    let mut names = HashSet::new();
    for Operand { name, input } in operands {
        if name.is_empty() || name == EXPRESSION_PART || !names.insert(name) {
            let name = quoted(name);
            return Err(Failure::usage(format!("the name {name} is not free for {input}; give another as NAME=FILE")));
        }
    }
    Ok(())
}

pub enum InputFile {
    Standard,
    File(PathBuf),
}

impl InputFile {
    fn new(argument: &OsStr) -> Self {
        if argument == "-" { Self::Standard } else { Self::File(argument.into()) }
    }

    /// Reads to the end, or until it has `max_bytes`.
    fn read(&self, max_bytes: usize) -> io::Result<Vec<u8>> {
        let max_bytes = max_bytes as u64;
        let mut bytes = Vec::new();
        match self {
            Self::Standard => io::stdin().take(max_bytes).read_to_end(&mut bytes)?,
            Self::File(path) => {
                let file = File::open(path)?;
                bytes.try_reserve_exact(file.metadata()?.len().min(max_bytes) as usize)?;
                file.take(max_bytes).read_to_end(&mut bytes)?
            }
        };
        Ok(bytes)
    }
}

impl Display for InputFile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Standard => out.write_str("standard input"),
            Self::File(path) => path.display().fmt(out),
        }
    }
}
