//! What any client sees: routes, headers, errors and encodings.

use crate::support::Server;

#[test]
fn unknown_routes_and_methods_get_problem_documents() {
    let server = Server::start(&[]);
    assert!(server.get("/v2/nothing").assert_problem(404, "not_found").contains("/v1/arrangements"));
    let reply = server.get("/v1/arrangements");
    reply.assert_problem(405, "method_not_allowed");
    assert_eq!(reply.header("allow"), "POST");
    server.post("/healthz", "").assert_problem(405, "method_not_allowed");
}
