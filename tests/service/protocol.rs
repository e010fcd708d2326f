//! What any client sees: routes, headers, errors and encodings.

use crate::limits::rest_of;
use crate::support::{Reply, SQUARE, Server, gzip};
use serde_json::json;
use std::io::Read;

const DRAWING: &str = r#"<svg><rect width="3" height="2"/></svg>"#;
const FORM: (&str, &str) = ("content-type", "multipart/form-data; boundary=edge");

#[test]
fn unknown_routes_and_methods_get_problem_documents() {
    let server = Server::start(&[]);
    assert!(server.get("/v2/nothing").assert_problem(404, "not_found").contains("/v1/arrangements"));
    let reply = server.get("/v1/arrangements");
    reply.assert_problem(405, "method_not_allowed");
    assert_eq!(reply.header("allow"), "POST");
    server.post("/healthz", "").assert_problem(405, "method_not_allowed");
}

#[test]
fn a_head_that_is_too_large_gets_a_problem_document_and_is_logged() {
    let server = Server::start(&[]);
    let long = "x".repeat(40_000);
    let reply = server.send("GET", "/healthz", &[("cookie", &long)], "");
    assert!(reply.assert_problem(431, "head_too_large").contains("32768 bytes"));
    assert_eq!(server.log_line(|line| line["id"] == reply.header("x-request-id"))["status"], 431);
    server.get(&format!("/healthz?{long}")).assert_problem(431, "head_too_large");
    server.send("GET", "/healthz", &[("x-many", "1"); 101], "").assert_problem(431, "head_too_large");
    assert_eq!(server.metric(r#"larchain_errors_total{code="head_too_large"}"#), Some(3.0));
}

#[test]
fn a_head_that_does_not_parse_gets_one_problem_document_after_the_earlier_answers() {
    let server = Server::start(&[]);
    let heads = [
        "not HTTP at all\r\n\r\n",
        "GET / HTTP/3.7\r\n\r\n",
        "GET / HTTP/1.1\r\nno colon\r\n\r\n",
        "POST /v1/models HTTP/1.1\r\nContent-Length: many\r\n\r\n",
        "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
    ];
    let work = format!("POST /v1/models HTTP/1.1\r\nContent-Length: {}\r\n\r\n{SQUARE}", SQUARE.len());
    for head in heads {
        for (earlier, its_answer) in [("", ""), ("GET /healthz HTTP/1.1\r\n\r\n", "ok\n"), (&work, "}\n")] {
            let answers = rest_of(server.open(&format!("{earlier}{head}")));
            let (before, refusal) = answers.split_once("HTTP/1.1 400 Bad Request\r\n").expect(head);
            assert!(before.ends_with(its_answer), "{answers}");
            let problem: serde_json::Value = serde_json::from_str(refusal.split_once("\r\n\r\n").unwrap().1).unwrap();
            assert_eq!(problem["code"], "malformed", "{answers}");
        }
    }
}

#[test]
fn every_route_answers_with_its_timing() {
    let server = Server::start(&[]);
    let cases = [
        ("arrangements", SQUARE.to_owned(), "/measure", json!(4.0)),
        ("models", SQUARE.to_owned(), "/counts", json!([4, 4, 1])),
        ("triangulations", SQUARE.to_owned(), "/counts", json!([4, 5, 2])),
        (
            "booleans",
            format!(r#"{{"operands":{{"a":{SQUARE}}},"expressions":["!a"]}}"#),
            "/results/0/unbounded",
            json!(true),
        ),
        (
            "chains",
            format!(r#"{{"model":{SQUARE},"dimension":2,"cells":[0],"apply":["boundary"]}}"#),
            "/cells",
            json!([0, 1, 2, 3]),
        ),
        ("locations", format!(r#"{{"model":{SQUARE},"points":[[1,1]]}}"#), "/locations/0/dimension", json!(2)),
    ];
    for (route, body, pointer, expected) in cases {
        let reply = server.post(&format!("/v1/{route}"), body);
        let found = reply.json().pointer(pointer).cloned().unwrap();
        assert!(found == expected || found.as_f64().is_some_and(|x| Some(x) == expected.as_f64()), "{route}: {found}");
        let stages: Vec<_> = reply.header("server-timing").split(", ").filter_map(|s| s.split_once(";dur=")).collect();
        assert_eq!(stages.iter().map(|stage| stage.0).collect::<Vec<_>>(), ["parse", "compute", "encode"]);
        assert!(stages[1].1.parse::<f64>().unwrap() > 0.0);
    }
}

#[test]
fn an_answer_in_any_format_has_its_first_warnings_in_headers() {
    let server = Server::start(&[]);
    let headers = |reply: &Reply| -> Vec<String> {
        reply.headers.get_all("larchain-warning").iter().map(|value| value.to_str().unwrap().to_owned()).collect()
    };
    let spurred = json!({"segments": [[[0, 0], [2, 0]], [[2, 0], [0, 2]], [[0, 2], [0, -1]]]});
    let said = server.post("/v1/arrangements", spurred.to_string()).json()["warnings"].clone();
    assert_eq!(said.as_array().unwrap().len(), 1);
    for format in ["json", "svg", "geojson", "obj", "off", "stl", "glb", "dxf", "npz"] {
        let reply = server.post(&format!("/v1/arrangements?format={format}"), spurred.to_string());
        assert_eq!(json!(headers(&reply)), said, "{format}");
    }
    assert_eq!(headers(&server.post("/v1/models", SQUARE)), [""; 0]);

    let noted = json!({"svg": r#"<svg><rect width="1" height="1"/><text>a</text></svg>"#});
    let definitions: serde_json::Map<_, _> =
        (0..9).map(|at| (format!("é\r\nSet-Cookie: {at}"), noted.clone())).collect();
    let reply = server.post("/v1/models", json!({"struct": [], "definitions": definitions}).to_string());
    assert_eq!((headers(&reply).len(), reply.header("set-cookie")), (5, ""));
    assert!(headers(&reply)[0].starts_with("/definitions/%C3%A9%0D%0ASet-Cookie: 0: text was skipped"));
}

#[test]
fn an_error_has_its_place_and_its_timing() {
    let server = Server::start(&[]);
    let reply = server.post("/v1/models", r#"{"V": [[0, 0], [1, 0]], "EV": [[0, 7]]}"#);
    reply.assert_problem(422, "bad_index");
    assert!(reply.text().contains(r#""pointer":"/EV/0"#) && reply.header("server-timing").starts_with("parse;dur="));
    server.post("/v1/models?colour=red", SQUARE).assert_problem(400, "malformed");
    server.post("/v1/models", b"\x89PNG\r\n").assert_problem(415, "unknown_format");
}

#[test]
fn a_raw_file_needs_no_header_and_accept_picks_the_format() {
    let server = Server::start(&[]);
    assert_eq!(server.send("POST", "/v1/arrangements", &[], DRAWING).json()["measure"], 6.0);
    let picture = server.send("POST", "/v1/arrangements", &[("accept", "image/svg+xml")], DRAWING);
    assert_eq!(picture.header("content-type"), "image/svg+xml");
}

fn form(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let part = |(name, content): &(&str, &[u8])| {
        [format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n").as_bytes(), content, b"\r\n"]
            .concat()
    };
    parts.iter().flat_map(part).chain(*b"--edge--\r\n").collect()
}

#[test]
fn a_form_carries_operands_in_any_format_and_many_expressions() {
    let server = Server::start(&[]);
    let drawing = gzip(DRAWING.as_bytes());
    let body = form(&[("a", &drawing), ("b", SQUARE.as_bytes()), ("expression", b"a - b"), ("expression", b"a & b")]);
    let answer = server.send("POST", "/v1/booleans", &[FORM], &body).json();
    assert_eq!([0, 1].map(|k| answer["results"][k]["measure"].as_f64()), [Some(2.0), Some(4.0)]);
    server.send("POST", "/v1/booleans", &[FORM], &body[..body.len() - 12]).assert_problem(400, "malformed");
    let no_boundary = ("content-type", "multipart/form-data");
    assert!(
        server
            .send("POST", "/v1/booleans", &[no_boundary], &body)
            .assert_problem(400, "malformed")
            .contains("boundary")
    );
}

#[test]
fn a_compressed_body_gives_the_answer_of_the_plain_one() {
    let server = Server::start(&[]);
    let (packed, declared) = (gzip(DRAWING.as_bytes()), [("content-encoding", "gzip")]);
    let expected = server.post("/v1/arrangements", DRAWING).json();
    assert_eq!(server.send("POST", "/v1/arrangements", &declared, &packed).json(), expected);
    assert_eq!(server.post("/v1/arrangements", &packed).json(), expected);
    server.send("POST", "/v1/arrangements", &declared, &packed[..packed.len() - 9]).assert_problem(400, "malformed");
    server
        .send("POST", "/v1/arrangements", &[("content-encoding", "br")], DRAWING)
        .assert_problem(415, "unknown_format");
}

#[test]
fn a_compressed_answer_is_the_same_at_every_thread_count() {
    let grid = r#"{"primitive": "cuboids", "shape": [150, 150]}"#;
    let ask = |threads, encoding| {
        Server::start(&["--threads", threads]).send("POST", "/v1/models", &[("accept-encoding", encoding)], grid)
    };
    let (one, three, plain) = (ask("1", "gzip"), ask("3", "gzip"), ask("2", "identity"));
    assert_eq!((one.header("content-encoding"), plain.header("content-encoding")), ("gzip", ""));
    let mut restored = Vec::new();
    flate2::read::GzDecoder::new(&one.body[..]).read_to_end(&mut restored).unwrap();
    assert!(one.body == three.body && restored == plain.body && restored.len() > 1 << 20);
}

#[test]
fn a_request_keeps_a_plain_id_and_is_logged_without_its_payload() {
    let server = Server::start(&[]);
    let reply = server.send("POST", "/v1/models?fields=secret", &[("x-request-id", "order-17")], "secret");
    assert_eq!(reply.header("x-request-id"), "order-17");
    let line = server.log_line(|line| line["id"] == "order-17");
    assert_eq!(
        (&line["route"], &line["status"], &line["code"]),
        (&json!("/v1/models"), &json!(400), &json!("malformed"))
    );
    assert!(!line.to_string().contains("secret"));
    let ids = [(); 2]
        .map(|()| server.send("GET", "/healthz", &[("x-request-id", "<a b>")], "").header("x-request-id").to_owned());
    assert!(ids[0] != ids[1] && !ids[0].contains('<'));
}

#[test]
fn metrics_count_by_route_and_gain_no_series_from_unknown_paths() {
    let server = Server::start(&[]);
    server.post("/v1/models", SQUARE).json();
    server.post("/v1/models", "{");
    server.get("/invented");
    assert_eq!(server.metric(r#"larchain_requests_total{route="/v1/models",status="200"}"#), Some(1.0));
    assert_eq!(server.metric(r#"larchain_errors_total{code="malformed"}"#), Some(1.0));
    assert_eq!(server.metric(r#"larchain_request_duration_seconds_bucket{route="/v1/models",le="+Inf"}"#), Some(2.0));
    assert_eq!(server.metric(r#"larchain_requests_total{route="other",status="404"}"#), Some(1.0));
}
