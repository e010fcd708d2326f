//! Requests and their answers.

use larchain::{Body, Budget, Error, Request, Route};
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The bytes of the answer to any body, in any format.
pub fn ask_bytes(route: Route, query: &str, body: &[u8], budget: &Budget) -> Result<Vec<u8>, Error> {
    Ok(Request::new(route, query)?.run(Body::Whole(body.to_vec().into()), budget)?.chunks.concat())
}

/// A JSON string is sent as the text that it holds, so that a file can be a body too.
pub fn try_ask(route: Route, query: &str, body: &Value) -> Result<Value, Error> {
    let text = body.as_str().map_or_else(|| body.to_string(), str::to_owned);
    let answer = ask_bytes(route, query, text.as_bytes(), &Budget::default())?;
    Ok(serde_json::from_slice(&answer).expect("the answer is JSON"))
}

#[track_caller]
pub fn ask(route: Route, query: &str, body: &Value) -> Value {
    match try_ask(route, query, body) {
        Ok(answer) => answer,
        Err(error) => panic!("{route:?}?{query} failed with {error} on {:.2000}", body.to_string()),
    }
}

/// A member of an answer, as the type that the caller wants.
#[track_caller]
pub fn read<T: DeserializeOwned>(answer: &Value, key: &str) -> T {
    match T::deserialize(&answer[key]) {
        Ok(member) => member,
        Err(error) => panic!("{key}: {error}"),
    }
}

#[track_caller]
pub fn measure(answer: &Value) -> f64 {
    read(answer, "measure")
}

pub(super) fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs()) + 1e-13
}

/// Equal to nine digits.
#[track_caller]
pub fn assert_close(got: f64, expected: f64) {
    assert!(close(got, expected), "got {got}, expected {expected}");
}
