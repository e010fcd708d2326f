//! The OpenAPI document. Its options, fields, formats and statuses come from the tables that the service runs on.

mod answers;
mod failures;
mod models;
mod paths;
mod primitives;
mod schema;

use std::sync::LazyLock;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{ComponentsBuilder, InfoBuilder, LicenseBuilder, OpenApi, OpenApiBuilder, Server};

const INTRODUCTION: &str = "Exact arrangements, triangulations and Boolean chains, in the plane and in space.

LAR (Linear Algebraic Representation) stores a cell complex as coordinates `V` and lists of cells by their vertices: \
edges `EV`, faces `FV` and solids `CV`. A chain is a set of cells of one dimension. An arrangement is the complex into \
which segments cut the plane, or faces cut space; its bounded top cells are atoms.

A body may be sent with `Content-Encoding: gzip`, and an answer is compressed for `Accept-Encoding: gzip`.";

pub fn json() -> &'static str {
    static TEXT: LazyLock<String> =
        LazyLock::new(|| document().to_pretty_json().expect("the document has only text for keys") + "\n");
    &TEXT
}

fn document() -> OpenApi {
    let license = env!("CARGO_PKG_LICENSE");
    let info = InfoBuilder::new()
        .title(env!("CARGO_PKG_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .description(Some(INTRODUCTION))
        .license(Some(LicenseBuilder::new().name(license).identifier(Some(license)).build()));
    let token = HttpBuilder::new().scheme(HttpAuthScheme::Bearer).description(Some("Only if the server has a token."));
    let schemas =
        [models::components(), primitives::components(), answers::components(), failures::components().into()];
    let components = ComponentsBuilder::new()
        .schemas_from_iter(schemas.into_iter().flatten())
        .responses_from_iter(failures::responses())
        .security_scheme(paths::SECURITY_SCHEME, SecurityScheme::Http(token.build()));
    let api = OpenApiBuilder::new().info(info).servers(Some([Server::new("/")]));
    api.paths(paths::all()).components(Some(components.build())).build()
}
