//! The playground and the API reference, served from the binary itself.

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS};
use axum::routing::get;

/// The pages load only these files and call only this service. Trusted types make the browser refuse text as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";

struct EmbeddedFile {
    route: &'static str,
    name: &'static str,
    text: &'static str,
}

/// The named files of a folder, each served under a prefix.
macro_rules! embed {
    ($folder:literal at $prefix:literal: $($name:literal,)*) => {
        &[$(EmbeddedFile { route: concat!($prefix, $name), name: $name, text: include_str!(concat!($folder, $name)) }),*]
    };
}

const PAGES: &[EmbeddedFile] = &[
    EmbeddedFile { route: "/", name: "playground.html", text: include_str!("../../web/playground.html") },
    EmbeddedFile { route: "/docs", name: "reference.html", text: include_str!("../../web/reference.html") },
];

const ASSETS: &[EmbeddedFile] = embed!("../../web/" at "/web/":
    "playground/activity.js",
    "playground/calls.js",
    "playground/colour-menu.js",
    "playground/editor.js",
    "playground/files.js",
    "playground/gallery.js",
    "playground/inspector.js",
    "playground/layers.js",
    "playground/layout.css",
    "playground/main.js",
    "playground/notices.js",
    "playground/panel.css",
    "playground/session.js",
    "playground/settings.js",
    "playground/stage.css",
    "playground/warning-markers.js",
    "playground/wording.js",
    "reference/body-editor.js",
    "reference/main.js",
    "reference/openapi.js",
    "reference/prose.js",
    "reference/reference.css",
    "reference/schemas.js",
    "reference/try-it.js",
    "shared/base.css",
    "shared/complex.js",
    "shared/curl.js",
    "shared/dom.js",
    "shared/header.js",
    "shared/icon.svg",
    "shared/json-text.js",
    "shared/service.js",
    "shared/token.js",
    "viewer/camera.js",
    "viewer/colours.js",
    "viewer/cutaway.js",
    "viewer/gestures.js",
    "viewer/overlay.js",
    "viewer/program.js",
    "viewer/renderer.js",
    "viewer/scene.js",
    "viewer/viewer.js",
);

const GALLERY: &[EmbeddedFile] = embed!("../../examples/" at "/examples/":
    "bar-through-cube.json",
    "csg-part.json",
    "flat.svg",
    "flood-zone.geojson",
    "heat-sink.json",
    "nested-holes.svg",
    "parcels.geojson",
    "plan-with-gaps.svg",
    "plan.svg",
    "random-lines.json",
    "two-meshes.json",
);

/// A `GET` route for each file.
pub(super) fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    [PAGES, ASSETS, GALLERY].into_iter().flatten().fold(Router::new(), |router, file| {
        let headers = [
            (CONTENT_TYPE, media_type(file.name)),
            (CONTENT_SECURITY_POLICY, POLICY),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
            // The files are small, and a page must never mix those of two releases.
            (CACHE_CONTROL, "no-cache"),
        ];
        router.route(file.route, get((headers, file.text)))
    })
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("geojson") => "application/geo+json",
        _ => "application/json",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::path::Path;

    #[test]
    fn every_file_in_the_pages_folders_is_served() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("web");
        let entries = |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let files = entries(&root).filter(|path| path.is_dir()).flat_map(|folder| entries(&folder));
        let mut on_disk: Vec<_> = files.collect();
        on_disk.sort();
        assert_eq!(ASSETS.iter().map(|file| root.join(file.name)).collect::<Vec<_>>(), on_disk);
    }
}
