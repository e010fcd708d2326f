//! The paths of the OpenAPI document, with the options, body and answers of each.

use super::schema::*;
use super::{failures, models};
use crate::format::{Encoding, Format, FormatFacts};
use crate::http::endpoints::path_of;
use crate::request::{PARAMETERS, Parameter, ParameterKind, Route};
use axum::http::StatusCode;
use serde_json::{Value, json};
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use utoipa::openapi::example::ExampleBuilder;
use utoipa::openapi::header::HeaderBuilder;
use utoipa::openapi::path::{OperationBuilder, ParameterBuilder, ParameterIn, ParameterStyle};
use utoipa::openapi::request_body::{RequestBody, RequestBodyBuilder};
use utoipa::openapi::schema::ObjectBuilder;
use utoipa::openapi::security::SecurityRequirement;
use utoipa::openapi::{
    Content, ContentBuilder, HttpMethod, PathItem, Paths, PathsBuilder, Required, Response, ResponseBuilder, Type,
};

pub const SECURITY_SCHEME: &str = "bearer";
const WORK_FAILURES: [StatusCode; 10] = [
    StatusCode::BAD_REQUEST,
    StatusCode::UNAUTHORIZED,
    StatusCode::REQUEST_TIMEOUT,
    StatusCode::PAYLOAD_TOO_LARGE,
    StatusCode::UNSUPPORTED_MEDIA_TYPE,
    StatusCode::UNPROCESSABLE_ENTITY,
    StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE,
    StatusCode::INTERNAL_SERVER_ERROR,
    StatusCode::SERVICE_UNAVAILABLE,
    StatusCode::GATEWAY_TIMEOUT,
];

struct RouteDescription {
    id: &'static str,
    summary: &'static str,
    description: &'static str,
    /// The names of the schemas of the body and the answer.
    schemas: [&'static str; 2],
}

fn about(route: Route) -> RouteDescription {
    match route {
        Route::Arrangements => RouteDescription {
            id: "arrange",
            summary: "Cut the plane or space into cells",
            description: "Intersects the model's segments (in space, its faces), and gives every bounded cell.",
            schemas: ["Model", "Complex"],
        },
        Route::Booleans => RouteDescription {
            id: "combine",
            summary: "Evaluate Boolean expressions",
            description: "Arranges all the operands once. Each operand, and so each expression, is a set of its atoms.",
            schemas: ["BooleansRequest", "Booleans"],
        },
        Route::Triangulations => RouteDescription {
            id: "triangulate",
            summary: "Triangulate a region, a surface or points",
            description: "A region's constrained Delaunay triangles, the triangles of the faces of a surface or solid, \
                the Delaunay complex of bare points, or with `heights` a terrain. \
                No vertex is added unless edges cross or refinement asks.",
            schemas: ["Model", "Complex"],
        },
        Route::Models => RouteDescription {
            id: "evaluate",
            summary: "Evaluate a model",
            description: "Builds and welds the model and derives its missing cells. Nothing is intersected. Cells keep \
                their order, and so do vertices unless some are welded.",
            schemas: ["Model", "Complex"],
        },
        Route::Chains => RouteDescription {
            id: "applyOperators",
            summary: "Take boundaries and coboundaries",
            description: "`boundary` is signed. `coboundary` lists every cell that has one of the chain's as a facet.",
            schemas: ["ChainsRequest", "Chain"],
        },
        Route::Locations => RouteDescription {
            id: "locate",
            summary: "Find the cells that hold points",
            description: "Tells exactly whether each point is in a cell, on a facet, an edge or a vertex, or outside. \
                          `tolerance` welds the model only, and moves no point.",
            schemas: ["LocationsRequest", "Locations"],
        },
    }
}

pub fn all() -> Paths {
    let work = Route::ALL.map(|route| (path_of(route), PathItem::new(HttpMethod::Post, work_operation(route))));
    let ready = plain("readiness", "Whether new requests are welcome", "`ok`, until SIGTERM.");
    let metrics = guarded(plain("metrics", "Metrics", "The text format of Prometheus."));
    let others = [
        ("/healthz", plain("health", "Whether the process is alive", "`ok`, even while the pool is full.")),
        ("/readyz", failing(ready, StatusCode::SERVICE_UNAVAILABLE)),
        ("/metrics", failing(metrics, StatusCode::UNAUTHORIZED)),
    ];
    let others = others.map(|(path, operation)| (path, PathItem::new(HttpMethod::Get, operation)));
    work.into_iter().chain(others).fold(PathsBuilder::new(), |paths, (path, item)| paths.path(path, item)).build()
}

fn plain(id: &str, summary: &str, answer: &str) -> OperationBuilder {
    let success = ResponseBuilder::new().description(answer).content("text/plain", Content::new(Some(text())));
    OperationBuilder::new().tag("service").operation_id(Some(id)).summary(Some(summary)).response("200", success)
}

/// The empty requirement says that a server may have no token.
fn guarded(operation: OperationBuilder) -> OperationBuilder {
    operation.security(SecurityRequirement::default()).security(SecurityRequirement::new(SECURITY_SCHEME, [""; 0]))
}

fn failing(operation: OperationBuilder, status: StatusCode) -> OperationBuilder {
    operation.response(status.as_str(), failures::reference(status))
}

fn work_operation(route: Route) -> OperationBuilder {
    let RouteDescription { id, summary, description, schemas: [body, answer] } = about(route);
    let options: Vec<_> = PARAMETERS.iter().filter(|option| option.routes.contains(&route)).collect();
    let operation = OperationBuilder::new()
        .tag("geometry")
        .operation_id(Some(id))
        .summary(Some(summary))
        .description(Some(description))
        .parameters(Some(options.into_iter().map(|option| query_parameter(option, route))))
        .request_body(Some(request_body(route, body)))
        .response("200", success(answer, route));
    WORK_FAILURES.into_iter().fold(guarded(operation), failing)
}

/// A default goes in the description. A generated client would send each `default` with every call, and to name an option
/// is not the same as to leave it out: `format` overrides `Accept`, and `explode` with JSON gets a warning.
fn query_parameter(option: &Parameter, route: Route) -> ParameterBuilder {
    let default = option.default.map(|value| format!(" By default `{value}`.")).unwrap_or_default();
    let parameter = ParameterBuilder::new()
        .name(option.name)
        .parameter_in(ParameterIn::Query)
        .required(Required::False)
        .description(Some(format!("{}{default}", option.description)));
    match option.kind {
        ParameterKind::Flag(_) => parameter.schema(Some(of_type(Type::Boolean))),
        ParameterKind::Number(range, _) => parameter.schema(Some(number_within(range))),
        ParameterKind::NumberOrAuto(range, _) => {
            parameter.schema(Some(any_of([number_within(range).into(), word(["auto"])])))
        }
        ParameterKind::Numbers(_) | ParameterKind::Text(_) => parameter.schema(Some(of_type(Type::String))),
        ParameterKind::Choice(..) if option.name == "format" => {
            parameter.schema(Some(word(formats_of(route).map(Format::name))))
        }
        ParameterKind::Choice(words, _) => parameter.schema(Some(word(words.iter().copied()))),
        ParameterKind::List(words, _) => {
            parameter.schema(Some(list(word(words())))).style(Some(ParameterStyle::Form)).explode(Some(false))
        }
    }
}

fn number_within((low, high): (Bound<f64>, Bound<f64>)) -> ObjectBuilder {
    let number = match low {
        Included(limit) => of_type(Type::Number).minimum(Some(limit)),
        Excluded(limit) => of_type(Type::Number).exclusive_minimum(Some(limit)),
        Unbounded => of_type(Type::Number),
    };
    match high {
        Included(limit) => number.maximum(Some(limit)),
        Excluded(limit) => number.exclusive_maximum(Some(limit)),
        Unbounded => number,
    }
}

fn request_body(route: Route, schema: &str) -> RequestBody {
    let body = RequestBodyBuilder::new().required(Some(Required::True));
    let json = ContentBuilder::new().schema(Some(named(schema)));
    if schema != "Model" {
        let form = (route == Route::Booleans).then(|| Content::new(Some(named("BooleansForm"))));
        let npz = described(binary(), "The same JSON with binary arrays, as NumPy's npz.");
        let body = body.content("application/json", json.build());
        let body = body.content("application/octet-stream", Content::new(Some(npz)));
        return form.into_iter().fold(body, |body, form| body.content("multipart/form-data", form)).build();
    }
    let example = |value: Value| ExampleBuilder::new().value(Some(value));
    let json = json.examples_from_iter(model_examples().map(|(name, model)| (name, example(model))));
    let files = models::FILES.map(|(key, _, sample)| (key.to_uppercase(), example(sample.into())));
    let bytes = described(
        binary(),
        "An npz, SVG, DXF, WKT, GeoJSON sequence, OBJ, OFF, STL, PLY or glb file as it was saved, `.svgz` included.",
    );
    // Text files go under the same media type, since client generators reject a `text/plain` body.
    let file = ContentBuilder::new().schema(Some(bytes)).examples_from_iter(files);
    body.description(Some("JSON or a raw file. The format is recognised from the bytes, whatever the Content-Type."))
        .content("application/json", json.build())
        .content(Format::GeoJson.media_type(), Content::new(Some(named("GeoJson"))))
        .content("application/octet-stream", file.build())
        .build()
}

/// Models that enclose something, so that every route has an answer for them.
fn model_examples() -> [(&'static str, Value); 3] {
    let cube = json!({"primitive": "box", "min": [0, 0, 0], "max": [2, 2, 2]});
    [
        ("LAR", json!({"V": [[0, 0], [4, 0], [4, 3], [2, 1], [0, 3]], "FV": [[0, 1, 2, 3, 4]]})),
        ("Primitive", json!({"primitive": "ring", "inner": 1, "outer": 2, "shape": [8, 1]})),
        ("Solids", json!({"struct": [cube, {"translate": [1, 1, 1]}, cube]})),
    ]
}

fn formats_of(route: Route) -> impl Iterator<Item = Format> {
    Format::ALL.into_iter().filter(move |&format| route.offers(format))
}

fn success(schema: &str, route: Route) -> Response {
    let header = |description| HeaderBuilder::new().schema(Some(text())).description(Some(description)).build();
    let response = ResponseBuilder::new()
        .description("The answer. The same request gives the same bytes on every run.")
        .header("Server-Timing", header("`parse;dur=…, compute;dur=…, encode;dur=…`, in milliseconds."))
        .header("X-Request-Id", header("The request's own `X-Request-Id`, or a new one. The log has it too."))
        .header(
            "Larchain-Warning",
            header(
                "One header for each of the first five warnings, in any format. It is percent-encoded where it is \
                 not printable ASCII, and cut at 500 bytes.",
            ),
        );
    let with_format = |response: ResponseBuilder, format: Format| {
        let FormatFacts { name, description, encoding, .. } = format.facts();
        let description = format!("`format={name}`: {description}.");
        let content = match encoding {
            Encoding::Answer => named(schema),
            Encoding::Json(schema) => described(named(schema), &description),
            Encoding::Text => described(text(), &description),
            Encoding::Binary => described(binary(), &description),
        };
        response.content(format.media_type(), Content::new(Some(content)))
    };
    formats_of(route).fold(response, with_format).build()
}
