//! Each reader on files as people save them, and each writer by reading its files back.

mod cut_files;
mod dxf_input;
mod encodings;
mod foreign;
mod json;
mod maps;
mod mesh_crossings;
mod mesh_glb;
mod mesh_input;
mod mesh_output;
mod mesh_ply;
mod mesh_rounding;
mod npz;
mod options;
mod pictures;
mod posted_back;
mod solver_meshes;
mod svg_copies;
mod svg_css;
mod svg_curves;
mod svg_faults;
mod svg_input;
mod svg_keywords;
mod svg_painted;

use crate::support::ask_bytes;
use larchain::{Budget, Code, Error, Route};
use serde_json::Value;

#[track_caller]
fn bytes(route: Route, query: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    match ask_bytes(route, query, body.as_ref(), &Budget::default()) {
        Ok(answer) => answer,
        Err(error) => panic!("{error} on {:.600}", String::from_utf8_lossy(body.as_ref())),
    }
}

#[track_caller]
fn answer(route: Route, query: &str, body: impl AsRef<[u8]>) -> Value {
    serde_json::from_slice(&bytes(route, query, body)).unwrap()
}

/// Asserts that a request is refused with a code, and with some words in the detail.
#[track_caller]
fn refusal(route: Route, query: &str, body: impl AsRef<[u8]>, code: Code, words: &str) -> Error {
    let shown = format!("{query} {:.300}", String::from_utf8_lossy(body.as_ref()));
    let Err(error) = ask_bytes(route, query, body.as_ref(), &Budget::default()) else { panic!("accepted {shown}") };
    assert!(error.code() == code && error.detail().contains(words), "{error} on {shown}");
    error
}

fn svg(content: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 100">{content}</svg>"#)
}

fn warnings(answer: &Value) -> String {
    crate::support::read::<Vec<String>>(answer, "warnings").join("\n")
}
