//! Any bytes as a body, which reaches every reader, and through the answer every writer.
#![no_main]

use larchain::{Code, Route};
use larchain_fuzz::budget;
use larchain_fuzz::support::ask_bytes;

const QUERIES: [&str; 9] = [
    "",
    "fields=V,loops,sources",
    "format=svg&labels=vertices,edges,faces&explode=1.2",
    "format=geojson",
    "format=obj",
    "format=off&explode=2",
    "format=stl",
    "format=glb",
    "format=npz&fields=V,loops,boundary,sources",
];

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    // The body stays a plain file, so that any sample is a seed and any finding can be sent with curl.
    let has = |key: &[u8]| body.windows(key.len()).any(|window| window == key);
    let (route, query) = match QUERIES[body.len() % QUERIES.len()] {
        _ if has(b"\"apply\"") => (Route::Chains, ""),
        _ if has(b"\"points\"") => (Route::Locations, ""),
        query if has(b"\"operands\"") => (Route::Booleans, query),
        query => (Route::Models, query),
    };
    match ask_bytes(route, &format!("flatness=0.5&{query}"), body, &budget()) {
        Ok(answer) if !query.contains("format") || query.contains("geojson") => {
            serde_json::from_slice::<serde_json::Value>(&answer).expect("the answer is JSON");
        }
        Ok(answer) => assert!(!answer.is_empty()),
        Err(error) => assert!(error.code() != Code::Internal && !error.detail().is_empty(), "{error}"),
    }
});
