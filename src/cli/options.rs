//! The query options of the routes as flags. They are made from the routes' own table, which also checks their values.

use super::failure::Failure;
use crate::base::quoted;
use crate::format::Format;
use crate::request::{PARAMETERS, Parameter, ParameterKind, Request, Route};
use clap::{Arg, ArgAction, ArgMatches};
use std::ffi::{OsStr, OsString};

const FORMAT: &str = "format";

/// A flag for every option. Those that have no effect on `route` are hidden from the help, and give a warning.
pub fn arguments(route: Route) -> impl Iterator<Item = Arg> {
    PARAMETERS.iter().map(move |parameter| argument(parameter).hide(!parameter.routes.contains(&route)))
}

fn argument(parameter: &Parameter) -> Arg {
    let mut flag = Arg::new(parameter.name).long(flag_name(parameter)).allow_negative_numbers(true);
    if parameter.name.contains('_') {
        flag = flag.alias(parameter.name);
    }
    let mut details = String::new();
    flag = match parameter.kind {
        ParameterKind::Flag(_) => {
            flag.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true")
        }
        ParameterKind::Number(..) => flag.value_name("NUMBER"),
        ParameterKind::NumberOrAuto(..) => flag.value_name("NUMBER|auto"),
        ParameterKind::Numbers(_) => flag.value_name("NUMBERS").allow_hyphen_values(true),
        ParameterKind::Text(_) => flag.value_name("TEXT"),
        ParameterKind::Choice(words, _) => flag.value_name(words.join("|")),
        ParameterKind::List(words, _) => {
            details += &format!("\n\n[any of these, with commas between them: {}]", words().join(", "));
            flag.value_name("LIST").action(ArgAction::Append)
        }
    };
    // The default is only shown, and not handed to clap, because naming an option can differ from leaving it out.
    if let Some(default) = parameter.default {
        details += &format!("\n\n[default: {default}]");
    }
    let description = parameter.description;
    let first_sentence = description.split(". ").next().unwrap_or(description).trim_end_matches('.');
    flag.help(first_sentence).long_help(format!("{description}{details}"))
}

fn flag_name(parameter: &Parameter) -> String {
    parameter.name.replace('_', "-")
}

/// Rewrites `--repair true` as `--repair=true`. clap is told to take a Boolean's value only after `=`, because it would
/// otherwise take the file in `--repair part.stl` for one.
pub fn attach_boolean_values(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut rewritten: Vec<OsString> = Vec::new();
    for argument in arguments {
        let is_boolean = argument.eq_ignore_ascii_case("true") || argument.eq_ignore_ascii_case("false");
        match rewritten.last_mut() {
            Some(flag) if is_boolean && is_boolean_flag(flag) => {
                flag.push("=");
                flag.push(argument);
            }
            _ => rewritten.push(argument),
        }
    }
    rewritten
}

fn is_boolean_flag(argument: &OsStr) -> bool {
    let Some(name) = argument.to_str().and_then(|text| text.strip_prefix("--")) else { return false };
    let name = name.replace('-', "_");
    PARAMETERS.iter().any(|parameter| parameter.name == name && matches!(parameter.kind, ParameterKind::Flag(_)))
}

/// The format that `--format` names, or else the `extension` of the output file, or else JSON.
pub fn format(matches: &ArgMatches, extension: Option<String>) -> Result<Format, Failure> {
    let Some(name) = matches.get_one::<String>(FORMAT).or(extension.as_ref()) else { return Ok(Format::Json) };
    Format::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
        let name = quoted(name);
        let known = Format::NAMES.join(", ");
        Failure::usage(format!("there is no format {name}; give one of {known} as the extension or with --format"))
    })
}

/// The request that the flags describe.
pub fn request(route: Route, matches: &ArgMatches, format: Format) -> Result<Request, Failure> {
    let mut query = form_urlencoded::Serializer::new(String::new());
    for parameter in PARAMETERS.iter().filter(|parameter| parameter.name != FORMAT) {
        for value in matches.get_many::<String>(parameter.name).into_iter().flatten() {
            // Many programs call their output file `--output`, which here is an option of Booleans.
            if parameter.name == "output" && value.contains(['.', '/']) {
                return Err(Failure::usage(format!(
                    "--output picks the parts of an answer; for a file, use -o {value}"
                )));
            }
            query.append_pair(parameter.name, value);
        }
    }
    query.append_pair(FORMAT, format.name());
    Request::new(route, &query.finish()).map_err(|error| Failure::usage(error.detail()))
}
