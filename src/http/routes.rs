//! The paths, and the state that their handlers share.

use super::config::Config;
use super::metrics::{self, Metrics};
use super::observe::{REQUEST_ID, SERVER_TIMING, observe};
use super::pool::Pool;
use super::problem::{Kind, Problem};
use super::token::Token;
use super::warning_header::WARNING;
use super::work::{self, Answer};
use super::{openapi, web};
use crate::request::Route;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Router, middleware};
use std::io;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::watch;
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

pub const WORK_ROUTES: [(&str, Route); 6] = [
    ("/v1/arrangements", Route::Arrangements),
    ("/v1/booleans", Route::Booleans),
    ("/v1/triangulations", Route::Triangulations),
    ("/v1/models", Route::Models),
    ("/v1/chains", Route::Chains),
    ("/v1/locations", Route::Locations),
];
const POLLED_PATHS: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

/// How far the service is on its way out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Serving,
    /// No longer ready, but serving whoever has not heard yet.
    Leaving,
    /// Finishing what it has, and taking nothing new.
    Draining,
}

pub struct Service {
    pub config: Config,
    pub pool: Pool<Answer>,
    pub metrics: Metrics,
    token: Option<Token>,
    phase: watch::Sender<Phase>,
}

impl Service {
    pub fn start(config: Config) -> io::Result<Self> {
        let token = Token::load(config.token_file.as_deref())?;
        let pool = Pool::start(&config)?;
        Ok(Self { config, pool, metrics: Metrics::default(), token, phase: watch::Sender::new(Phase::Serving) })
    }

    pub fn phase(&self) -> Phase {
        *self.phase.borrow()
    }

    pub fn enter(&self, phase: Phase) {
        self.phase.send_replace(phase);
    }

    pub fn authorize(&self, headers: &HeaderMap) -> Result<(), Problem> {
        self.token.as_ref().map_or(Ok(()), |token| token.check(headers))
    }

    pub fn check_takes_work(&self) -> Result<(), Problem> {
        if self.phase() == Phase::Draining { Err(shutting_down()) } else { Ok(()) }
    }
}

pub fn router(service: &Arc<Service>) -> Router {
    let mut router = Router::new();
    for (path, route) in WORK_ROUTES {
        let handler = async move |State(service): State<Arc<Service>>, request: Request| {
            work::handle(&service, route, request).await
        };
        router = router.route(path, post(handler));
    }
    let mut router = router
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(readiness))
        .route("/openapi.json", get(async || ([(header::CONTENT_TYPE, "application/json")], openapi::json())))
        .route("/metrics", get(scrape))
        .with_state(Arc::clone(service))
        .merge(web::router())
        .fallback(not_found)
        .method_not_allowed_fallback(method_not_allowed);
    if !service.config.cors_origin.is_empty() {
        router = router.layer(cors(&service.config.cors_origin));
    }
    router.layer(middleware::from_fn_with_state(Arc::clone(service), observe))
}

/// The name of a path in the log and the metrics.
pub fn label(path: &str) -> &'static str {
    let mut known = WORK_ROUTES.into_iter().map(|(path, _)| path).chain(POLLED_PATHS);
    known.find(|known| *known == path).unwrap_or("other")
}

/// Machines ask for these every few seconds, which would drown the log.
pub fn is_polled(path: &str) -> bool {
    POLLED_PATHS.contains(&path)
}

fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let any = origins.iter().any(|origin| origin == "*");
    CorsLayer::new()
        .allow_origin(if any { AllowOrigin::any() } else { AllowOrigin::list(origins.iter().cloned()) })
        .allow_methods([Method::GET, Method::POST])
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers([SERVER_TIMING, REQUEST_ID, WARNING, header::RETRY_AFTER])
        .max_age(Duration::from_secs(3600))
}

async fn readiness(State(service): State<Arc<Service>>) -> Result<&'static str, Problem> {
    if service.phase() == Phase::Serving { Ok("ok\n") } else { Err(shutting_down()) }
}

async fn scrape(State(service): State<Arc<Service>>, headers: HeaderMap) -> Result<impl IntoResponse, Problem> {
    service.authorize(&headers)?;
    let text = service.metrics.text(&service.pool.loads(), service.pool.memory());
    Ok(([(header::CONTENT_TYPE, metrics::MEDIA_TYPE)], text))
}

async fn not_found() -> Problem {
    let routes = WORK_ROUTES.map(|(path, _)| path).join(", ");
    Problem::new(Kind::NotFound, format!("there is no such route; POST to one of {routes}, or see /docs"))
}

async fn method_not_allowed(method: Method) -> Problem {
    Problem::new(
        Kind::MethodNotAllowed,
        format!("this route does not take {method}; the Allow header says what it takes"),
    )
}

fn shutting_down() -> Problem {
    Problem::new(Kind::Busy, "this replica is shutting down; retry to reach another")
}
