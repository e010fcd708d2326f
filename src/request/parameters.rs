//! The query options: one table, from which they are both parsed and documented.

use super::Route;
use crate::base::{Code, Error, Result, quoted, unknown_word};
use crate::format::{Format, NumberedCells, Presentation};
use crate::operation::{Field, MIN_ANGLES, NumberRange, Options, Output, POSITIVE, TOLERANCES, describe_range};
use std::ops::Bound::{Included, Unbounded};
use std::ops::RangeBounds;
use std::sync::LazyLock;

/// A query option.
pub struct Parameter {
    pub name: &'static str,
    pub kind: ParameterKind,
    /// As it would be typed. `None` where there is none, or where it depends on the input.
    pub default: Option<&'static str>,
    pub description: &'static str,
    /// Where it has an effect. Other routes take it with a warning.
    pub routes: &'static [Route],
}

/// The values that an option takes, and where it puts them.
pub enum ParameterKind {
    /// `true` or `false`.
    Flag(fn(&mut Settings, bool)),
    /// A number within a range.
    Number(NumberRange, fn(&mut Settings, f64)),
    /// The same, or the word `auto`, which is handed on as `None`.
    NumberOrAuto(NumberRange, fn(&mut Settings, Option<f64>)),
    /// Numbers, with commas between them.
    Numbers(fn(&mut Settings, Vec<f64>)),
    /// Any text.
    Text(fn(&mut Settings, &str)),
    /// One of some words, handed on by its place among them.
    Choice(&'static [&'static str], fn(&mut Settings, usize)),
    /// Any of some words, with commas between them.
    List(fn() -> Vec<String>, fn(&mut Settings, &[&str])),
}

/// All that a query sets.
#[derive(Clone, Debug)]
pub struct Settings {
    pub options: Options,
    pub presentation: Presentation,
    /// The options that the query named.
    pub named: Vec<&'static str>,
}

const EVERY_ROUTE: &[Route] = &Route::ALL;
pub(super) const COMPLEX_ROUTES: &[Route] =
    &[Route::Arrangements, Route::Booleans, Route::Triangulations, Route::Models];
const CUTTING_ROUTES: &[Route] = &[Route::Arrangements, Route::Booleans, Route::Triangulations];

pub static PARAMETERS: [Parameter; 26] = [
    Parameter {
        name: "tolerance",
        kind: ParameterKind::NumberOrAuto(TOLERANCES, |to, value| {
            to.options.tolerance = value.map(f64::abs);
            to.options.auto_tolerance = value.is_none();
        }),
        default: None,
        description: "Vertices closer than this become one, and a vertex this close to an edge or face lands on it: \
                      gaps close and slivers go. 0 is exact. By default 1e-12 times the largest absolute coordinate, \
                      or 1e-6 times that of a file in single precision, such as STL. `auto` chooses it from the \
                      digits that the input was written with and from its gaps.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "flatness",
        kind: ParameterKind::Number(POSITIVE, |to, value| to.options.flatness = Some(value)),
        default: None,
        description: "How far a flattened SVG curve may stray. By default 1e-4 times the drawing's longer side.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "normalize",
        kind: ParameterKind::Flag(|to, value| to.options.normalize = value),
        default: Some("false"),
        description: "Scale the longer side to 1, with the lower corner at the origin and SVG's y turned up.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "painted",
        kind: ParameterKind::Flag(|to, value| to.options.painted = value),
        default: Some("false"),
        description: "Read an SVG as what a renderer paints: strokes have their width, caps, joins and dashes; clip \
                      paths and viewports clip; what has no paint is left out.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "svg_y",
        kind: ParameterKind::Choice(&["down", "up"], |to, choice| to.options.svg_y_up = choice == 1),
        default: Some("down"),
        description: "`up` negates the y coordinates of each SVG as it is read, so that a mesh or a map made from it \
                      is not its mirror image.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "repair",
        kind: ParameterKind::Flag(|to, value| to.options.repair = value),
        default: Some("false"),
        description: "Close the holes of each surface in space that is nearly closed, and say how many in a warning. \
                      The new faces have no `sources`.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "close_gaps",
        kind: ParameterKind::Number(POSITIVE, |to, value| to.options.close_gaps = Some(value)),
        default: None,
        description: "In the plane, join each loose end to what lies within this distance by a new edge, straight \
                      ahead if it can. Nothing moves, and the new edges have no `sources`. For the doors of a plan.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "select",
        kind: ParameterKind::Text(|to, text| to.options.select = Some(text.to_owned())),
        default: None,
        description: "Read only the elements that this list of CSS selectors matches, with all that they hold: \
                      `[layer=Walls]`, `.door`, `#kitchen`, `[stroke=red]`, `:not([zone=R])`. It applies to each SVG, \
                      DXF, GeoJSON, TopoJSON, OBJ and glb file that has no key `select` of its own.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "dangling",
        kind: ParameterKind::Choice(&["drop", "keep"], |to, choice| to.options.keep_dangling = choice == 1),
        default: Some("drop"),
        description: "`keep` retains the edges (in space, faces) that have the same cell on both sides. A \
                      triangulation in the plane keeps the lone points and loose lines in its region, which is their \
                      convex hull if nothing is enclosed.",
        routes: CUTTING_ROUTES,
    },
    Parameter {
        name: "walls",
        kind: ParameterKind::Choice(&["boundary", "all"], |to, choice| to.options.all_walls = choice == 1),
        default: Some("boundary"),
        description: "`all` also cuts along the walls between an operand's own cells.",
        routes: &[Route::Booleans],
    },
    Parameter {
        name: "dissolve",
        kind: ParameterKind::Flag(|to, value| to.options.keep_features = !value),
        default: Some("true"),
        description: "`false` keeps the walls between the operands' features, as the overlay of a GIS does. A result has \
                      a cell for each connected piece with the same `parents`, and GeoJSON a feature for each set of them.",
        routes: &[Route::Booleans],
    },
    Parameter {
        name: "dissolve_by",
        kind: ParameterKind::Text(|to, text| {
            let names = text.split(',').map(str::trim).filter(|name| !name.is_empty());
            to.options.dissolve_by = names.map(str::to_owned).collect();
        }),
        default: None,
        description: "Keep only the walls where one of these properties changes. The names have commas between them. \
                      GeoJSON has a feature for each value.",
        routes: &[Route::Booleans],
    },
    Parameter {
        name: "output",
        kind: ParameterKind::Choice(&["both", "chains", "models"], |to, choice| {
            to.options.output = [Output::Both, Output::Chains, Output::Models][choice];
        }),
        default: Some("both"),
        description: "`chains` omits each result's `model`; `models` omits `complex`, `operands` and each `chain`.",
        routes: &[Route::Booleans],
    },
    Parameter {
        name: "simplify",
        kind: ParameterKind::Flag(|to, value| to.options.simplify = value),
        default: Some("false"),
        description: "Merge the coplanar faces and collinear edges that separate nothing. A Boolean that is written \
                      as STL is simplified unless this is `false`.",
        routes: CUTTING_ROUTES,
    },
    Parameter {
        name: "tile",
        kind: ParameterKind::Numbers(|to, corners| to.options.tile = Some(corners)),
        default: None,
        description: "Give only what is within this box: its least corner and then its greatest, as in `0,0,4,3`. The \
                      model is snapped without the box, and then cut along its sides exactly. They have no `sources`. \
                      For jobs that are computed in tiles.",
        routes: &[Route::Arrangements, Route::Booleans],
    },
    Parameter {
        name: "min_angle",
        kind: ParameterKind::Number(MIN_ANGLES, |to, value| to.options.min_angle = Some(value)),
        default: None,
        description: "Refine until no angle is smaller than this many degrees, but for those that the input forces. \
                      For tetrahedra it is the least dihedral angle that is aimed at.",
        routes: &[Route::Triangulations],
    },
    Parameter {
        name: "max_area",
        kind: ParameterKind::Number(POSITIVE, |to, value| to.options.max_area = Some(value)),
        default: None,
        description: "Refine until no triangle has a larger area than this.",
        routes: &[Route::Triangulations],
    },
    Parameter {
        name: "tetrahedra",
        kind: ParameterKind::Flag(|to, value| to.options.tetrahedra = value),
        default: Some("false"),
        description: "Fill the region of a model in space with tetrahedra. They keep its surface, and the walls between \
                      its parts.",
        routes: &[Route::Triangulations],
    },
    Parameter {
        name: "max_volume",
        kind: ParameterKind::Number(POSITIVE, |to, value| to.options.max_volume = Some(value)),
        default: None,
        description: "Refine until no tetrahedron has a larger volume than this. It needs `tetrahedra`.",
        routes: &[Route::Triangulations],
    },
    Parameter {
        name: "heights",
        kind: ParameterKind::Flag(|to, value| to.options.heights = value),
        default: Some("false"),
        description: "Build a terrain. The model has three coordinates, as GeoJSON with heights does, and is \
                      triangulated in x and y with its points and lines, within its polygons or else its convex hull. \
                      New vertices get interpolated heights. `min_angle` and `max_area` are measured in x and y.",
        routes: &[Route::Triangulations],
    },
    Parameter {
        name: "fields",
        kind: ParameterKind::List(
            || Field::all().map(|field| field.name().to_owned()).collect(),
            |to, names| to.options.fields = names.iter().filter_map(|name| Field::from_name(name)).collect(),
        ),
        default: Some("V,EV,FV,FE,CV,CF,measures"),
        description: "The optional fields of a Complex to send. Those that do not apply to its dimension are left out. \
                      For locations, `parents` and `properties` say which features hold each point.",
        routes: &[Route::Arrangements, Route::Booleans, Route::Triangulations, Route::Models, Route::Locations],
    },
    Parameter {
        name: "format",
        kind: ParameterKind::Choice(&Format::NAMES, |to, choice| to.presentation.format = Format::ALL[choice]),
        default: Some("json"),
        description: "The format of the answer, which `Accept` can also choose. `npz` is the JSON answer with \
                      binary arrays. Any other file shows a Boolean's first result.",
        routes: EVERY_ROUTE,
    },
    Parameter {
        name: "style",
        kind: ParameterKind::Choice(&["picture", "path"], |to, choice| to.presentation.as_paths = choice == 1),
        default: Some("picture"),
        description: "In SVG, `path` gives a drawing to use: one path for each face, on the input's page and in its \
                      units, with the input's arcs and Bézier curves in place of their chords.",
        routes: COMPLEX_ROUTES,
    },
    Parameter {
        name: "glb_up",
        kind: ParameterKind::Choice(&["z", "y"], |to, choice| to.presentation.glb_y_up = choice == 1),
        default: Some("z"),
        description: "The axis of a glb that the model's z axis becomes. `z` keeps the coordinates; `y` stands the \
                      model upright in viewers of glTF, which take y as up.",
        routes: COMPLEX_ROUTES,
    },
    Parameter {
        name: "explode",
        kind: ParameterKind::Number((Included(1.0), Included(1000.0)), |to, value| to.presentation.explode = value),
        default: Some("1"),
        description: "In a picture, a map or a surface mesh, moves the cells apart: 1.2 puts their centres 20% further from the middle.",
        routes: COMPLEX_ROUTES,
    },
    Parameter {
        name: "labels",
        kind: ParameterKind::List(
            || ["vertices", "edges", "faces"].map(String::from).to_vec(),
            |to, names| {
                let [vertices, edges, faces] = ["vertices", "edges", "faces"].map(|kind| names.contains(&kind));
                to.presentation.labels = NumberedCells { vertices, edges, faces };
            },
        ),
        default: None,
        description: "In SVG, the kinds of cell to number, with the indices that they have in JSON.",
        routes: COMPLEX_ROUTES,
    },
];

/// The words of each option that is a list, made once.
static VOCABULARIES: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    PARAMETERS
        .iter()
        .map(|option| if let ParameterKind::List(words, _) = option.kind { words() } else { Vec::new() })
        .collect()
});

static DEFAULTS: LazyLock<Settings> = LazyLock::new(|| {
    let presentation = Presentation::plain(Format::Json);
    let mut settings = Settings { options: Options::default(), presentation, named: Vec::new() };
    for (index, parameter) in PARAMETERS.iter().enumerate() {
        if let Some(default) = parameter.default {
            settings.set(index, default).expect("every default is a valid value");
        }
    }
    settings
});

impl Settings {
    pub fn parse(query: &str) -> Result<Self> {
        let mut values = [const { None::<String> }; PARAMETERS.len()];
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            let Some(index) = PARAMETERS.iter().position(|parameter| parameter.name == name) else {
                let names = PARAMETERS.each_ref().map(|parameter| parameter.name);
                return Err(malformed(unknown_word("option", &name, &names)));
            };
            match (&mut values[index], &PARAMETERS[index].kind) {
                (slot @ None, _) => *slot = Some(value.into_owned()),
                // Generated clients send a list as the same option many times.
                (Some(earlier), ParameterKind::List(..)) => earlier.extend([",", &value]),
                _ => return Err(malformed(format!("the option {name} is given twice; keep one"))),
            }
        }
        let mut settings = DEFAULTS.clone();
        for (index, value) in values.iter().enumerate() {
            if let Some(value) = value {
                settings.set(index, value.trim())?;
                settings.named.push(PARAMETERS[index].name);
            }
        }
        Ok(settings)
    }

    fn set(&mut self, index: usize, text: &str) -> Result<()> {
        let Parameter { name, kind, .. } = &PARAMETERS[index];
        let refuse = |wanted: &str| malformed(format!("the option {name} must be {wanted}, not {}", quoted(text)));
        match *kind {
            ParameterKind::Flag(store) => match text.to_ascii_lowercase().as_str() {
                "true" => store(self, true),
                "false" => store(self, false),
                _ => return Err(refuse("true or false")),
            },
            ParameterKind::Number(range, store) => {
                store(self, number(text, range).ok_or_else(|| refuse(&describe_range(range)))?)
            }
            ParameterKind::NumberOrAuto(_, store) if text == "auto" => store(self, None),
            ParameterKind::NumberOrAuto(range, store) => {
                store(self, Some(number(text, range).ok_or_else(|| refuse(&(describe_range(range) + " or auto")))?));
            }
            ParameterKind::Numbers(store) => {
                let numbers = text.split(',').map(|word| number(word.trim(), (Unbounded, Unbounded)));
                store(self, numbers.collect::<Option<_>>().ok_or_else(|| refuse("numbers with commas between them"))?);
            }
            ParameterKind::Text(store) => store(self, text),
            ParameterKind::Choice(words, store) => {
                let choice = words.iter().position(|word| *word == text);
                store(self, choice.ok_or_else(|| malformed(unknown_word(&format!("value of {name}"), text, words)))?);
            }
            ParameterKind::List(_, store) => {
                let (known, mut words) = (&VOCABULARIES[index], Vec::new());
                for word in text.split(',').map(str::trim).filter(|word| !word.is_empty()) {
                    if !known.iter().any(|other| other == word) {
                        return Err(malformed(unknown_word(&format!("value of {name}"), word, known)));
                    }
                    if !words.contains(&word) {
                        words.push(word);
                    }
                }
                store(self, &words);
            }
        }
        Ok(())
    }
}

fn number(text: &str, range: NumberRange) -> Option<f64> {
    // The plus sign of `1e+3` arrives as a space unless it was escaped.
    let number = text.replace("e ", "e+").replace("E ", "e+").parse::<f64>().ok();
    number.filter(|number| number.is_finite() && range.contains(number))
}

fn malformed(detail: String) -> Error {
    Error::new(Code::Malformed, detail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_writes_the_default_fields_of_the_routes() {
        assert_eq!(DEFAULTS.options.fields, Field::DEFAULTS);
    }
}
