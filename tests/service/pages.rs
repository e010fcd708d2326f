//! The playground's and the API reference's files. What they do in a browser is tested in `tests/web`.

use crate::support::Server;

#[test]
fn the_pages_and_all_that_they_name_are_served_without_a_token() {
    let server = Server::launch(crate::support::command().env("LARCHAIN_TOKEN", "secret"));
    for path in ["/", "/docs"] {
        let page = server.get(path);
        assert_eq!((page.status, page.header("content-type")), (200, "text/html; charset=utf-8"));
        assert!(page.header("content-security-policy").starts_with("default-src 'none'; script-src 'self';"));

        let text = page.text();
        let links: Vec<_> = [" href=\"", " src=\""].iter().flat_map(|start| text.split(start).skip(1)).collect();
        assert!(links.len() >= 5, "{text}");
        for link in links.iter().filter_map(|rest| rest.split('"').next()) {
            assert_eq!(server.get(&format!("/{}", link.trim_start_matches("./"))).status, 200, "{path} names {link}");
        }
    }
}

#[test]
fn a_gallery_file_is_a_model_as_it_is_served() {
    let server = Server::start(&[]);
    let plan = server.get("/examples/plan.svg");
    assert_eq!(plan.header("content-type"), "image/svg+xml");
    assert_eq!(server.post("/v1/arrangements", plan.body).json()["counts"][2], 13);
}
