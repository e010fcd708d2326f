//! Holds the imports to the layers that `docs/architecture.md` lists, and keeps them free of circles.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// In these folders of `src`, and in every folder within them, no files may import each other in a circle.
const FOLDERS_WITHOUT_CIRCLES: &[&str] = &[
    "cli",
    "complex",
    "format/export",
    "format/mesh",
    "format/solver",
    "http",
    "location",
    "model",
    "process",
    "triangulation",
];

/// The names from the crate's root down to a module or an item.
type ItemPath = Vec<String>;
/// For each member of a folder, the other members that it imports from.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// For each module that has a file, every path that the file mentions.
struct Imports(BTreeMap<ItemPath, Vec<ItemPath>>);

impl Imports {
    fn of_this_crate() -> Self {
        let mut sources = Vec::new();
        read_sources(&Path::new(ROOT).join("src"), "", &mut sources);
        Self::new(&sources)
    }

    /// Each source is the path of a module, such as `http/pool`, and its text.
    fn new(sources: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        let imports = sources.iter().map(|(module, text)| {
            let module = split(module.as_ref());
            let paths = paths_in(&tokens(text.as_ref())).iter().map(|path| absolute(&module, path)).collect();
            (module, paths)
        });
        Self(imports.collect())
    }

    /// The members of a folder are its files and its subfolders. Its `mod.rs` is the member `mod`.
    fn graph(&self, folder: &[String]) -> Graph {
        let mut graph = Graph::new();
        for (module, paths) in self.0.iter().filter(|(module, _)| module.starts_with(folder)) {
            let importer = module.get(folder.len()).map_or("mod", String::as_str);
            let imported = paths.iter().filter_map(|path| self.defining_member(folder, path));
            graph.entry(importer.to_owned()).or_default().extend(imported.filter(|member| member != importer));
        }
        graph
    }

    /// The member of `folder` that `path` leads into. An item that `mod.rs` only imports belongs to its origin.
    fn defining_member(&self, folder: &[String], path: &[String]) -> Option<String> {
        let is_member = |name: &String| self.0.contains_key(&[folder, std::slice::from_ref(name)].concat());
        let name = path.strip_prefix(folder)?.first()?;
        if is_member(name) {
            return Some(name.clone());
        }
        let mentioned_in_mod = self.0.get(folder).into_iter().flatten();
        let origins = mentioned_in_mod.filter(|path| path.last() == Some(name));
        let origin = origins.filter_map(|path| path.strip_prefix(folder)?.first()).find(|first| is_member(first));
        Some(origin.map_or("mod", String::as_str).to_owned())
    }
}

fn split(module: &str) -> ItemPath {
    module.split('/').filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// Unit tests are left out: they may import from anywhere.
fn read_sources(folder: &Path, module: &str, sources: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() {
            read_sources(&path, &format!("{module}/{stem}"), sources);
        } else if path.extension().is_some_and(|ending| ending == "rs") && stem != "main" && !stem.ends_with("tests") {
            let text = fs::read_to_string(&path).unwrap();
            let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let name = if stem == "mod" || stem == "lib" { "" } else { stem };
            sources.push((format!("{module}/{name}"), before_tests.to_owned()));
        }
    }
}

/// The words and the single marks of Rust source, with `::` as one token and without the lines that are comments.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let mut rest = line.trim();
        while !rest.is_empty() && !rest.starts_with("//") {
            let word_length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let mark_length = if rest.starts_with("::") { 2 } else { rest.ceil_char_boundary(1) };
            let (token, after) = rest.split_at(if word_length > 0 { word_length } else { mark_length });
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}

/// Every path with a `::` in it, whether in a `use` or in other code. `a::{b, c}` gives `a::b` and `a::c`.
fn paths_in(mut tokens: &[&str]) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    while !tokens.is_empty() {
        tokens = if tokens.get(1) == Some(&"::") { expand(tokens, Vec::new(), &mut paths) } else { &tokens[1..] };
    }
    paths
}

/// Adds the paths of the tree at the start of `tokens`, each after `prefix`, and returns the tokens that follow it.
fn expand<'a, 'b>(tokens: &'a [&'b str], mut prefix: ItemPath, paths: &mut Vec<ItemPath>) -> &'a [&'b str] {
    match tokens {
        ["{", rest @ ..] => {
            let mut rest = rest;
            while rest[0] != "}" {
                rest = if rest[0] == "," { &rest[1..] } else { expand(rest, prefix.clone(), paths) };
            }
            &rest[1..]
        }
        [name, "::", rest @ ..] => {
            prefix.push(name.to_string());
            expand(rest, prefix, paths)
        }
        [name, "as", _, rest @ ..] | [name, rest @ ..] => {
            prefix.push(name.to_string());
            paths.push(prefix);
            rest
        }
        [] => tokens,
    }
}

/// A path into another crate comes out as one into `module` itself, where it is no import.
fn absolute(module: &[String], path: &[String]) -> ItemPath {
    let mut absolute = module.to_vec();
    for name in path {
        match name.as_str() {
            "crate" => absolute.clear(),
            "super" => drop(absolute.pop()),
            "self" => {}
            _ => absolute.push(name.clone()),
        }
    }
    absolute
}

/// One circle of the graph, if it has any, as `a -> b -> a`.
fn find_circle(mut graph: Graph) -> Option<String> {
    // A member that imports from none of the remaining ones is in no circle.
    loop {
        let remaining: BTreeSet<_> = graph.keys().cloned().collect();
        graph.retain(|_, imported| !imported.is_disjoint(&remaining));
        if graph.len() == remaining.len() {
            break;
        }
    }
    let mut walk = vec![graph.keys().next()?.as_str()];
    loop {
        let next = graph[walk[walk.len() - 1]].iter().find(|member| graph.contains_key(*member)).unwrap();
        if let Some(start) = walk.iter().position(|member| member == next) {
            return Some(format!("{} -> {next}", walk[start..].join(" -> ")));
        }
        walk.push(next);
    }
}

/// The row of each module in the table whose heading starts with "Module".
fn documented_rows() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Module")).take_while(|line| line.starts_with('|'));
    let mut rows = BTreeMap::new();
    for (row, line) in table.enumerate().skip(2) {
        let first_cell = line.split('|').nth(1).unwrap();
        rows.extend(first_cell.split('`').skip(1).step_by(2).map(|module| (module.to_owned(), row)));
    }
    rows
}

/// The rows are ordered, so this also rules out circles between the top-level modules.
#[test]
fn a_module_imports_only_from_the_rows_below_it() {
    let rows = documented_rows();
    let mut graph = Imports::of_this_crate().graph(&[]);
    graph.remove("mod");
    assert_eq!(rows.keys().collect::<Vec<_>>(), graph.keys().collect::<Vec<_>>(), "the table lists every module");
    assert!(graph["http"].contains("request"), "the imports were not found");
    let mut upward = Vec::new();
    for (module, imported) in &graph {
        for other in imported.iter().filter(|other| rows.get(*other).is_none_or(|row| *row <= rows[module])) {
            upward.push(format!("{module} imports from {other}"));
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let imports = Imports::of_this_crate();
    let mut circles = Vec::new();
    for listed in FOLDERS_WITHOUT_CIRCLES.iter().map(|folder| split(folder)) {
        assert!(imports.0.contains_key(&listed), "there is no module {listed:?}");
        for folder in imports.0.keys().filter(|module| module.starts_with(&listed)) {
            if let Some(circle) = find_circle(imports.graph(folder)) {
                circles.push(format!("in src/{}: {circle}", folder.join("/")));
            }
        }
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    let circle_with = |last_file: &str| {
        let sources = [
            ("top", "pub use a::{First, Second}; fn helper() { b::run() }"),
            ("top/a", "use super::{b::{self, Thing as Other}, c};"),
            ("top/b", "fn run() { crate::top::c::inner::call() }"),
            ("top/c", ""),
            ("top/c/inner", last_file),
        ];
        find_circle(Imports::new(&sources).graph(&split("top")))
    };
    assert_eq!(circle_with("use std::fmt; // use crate::top::a;"), None);
    assert_eq!(circle_with("use super::super::b::run;").unwrap(), "b -> c -> b");
    assert_eq!(circle_with("use crate::top::Second;").unwrap(), "a -> b -> c -> a");
    assert_eq!(circle_with("use crate::top::helper;").unwrap(), "a -> b -> c -> mod -> a");
}
