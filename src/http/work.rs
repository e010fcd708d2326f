//! A `/v1` request: its body is read here, worked on in the pool, and its answer sent back.

use super::observe::{BodyWasRead, Timing};
use super::pool::{Attempt, Claim};
use super::problem::Problem;
use super::routes::Service;
use super::{gzip, multipart, upload};
use crate::base::Result;
use crate::request::{Body, Request, Route};
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::stream;
use std::convert::Infallible;
use std::time::Instant;

/// The arrays that a body is parsed into, before any cell is counted, take up to this many times its size.
const PARSED_BYTES_PER_BYTE: usize = 3;

pub async fn handle(service: &Service, route: Route, request: axum::extract::Request) -> Result<Response, Problem> {
    service.authorize(request.headers())?;
    service.check_takes_work()?;
    let (head, body) = request.into_parts();
    let task = Task::new(route, head.uri.query().unwrap_or_default(), &head.headers, service.config.max_body)?;
    let body = upload::read(body, &service.config, &service.pool).await?;
    let started = Instant::now();
    let mut response = match service.pool.run(body.len(), move |attempt| task.run(body, attempt)).await {
        Ok(answer) => answer.into_response(),
        Err(problem) => {
            let mut response = problem.into_response();
            response.extensions_mut().insert(Timing { compute: started.elapsed(), ..Timing::default() });
            response
        }
    };
    response.extensions_mut().insert(BodyWasRead);
    Ok(response)
}

/// What the head of a request asks for.
#[derive(Clone)]
struct Task {
    request: Request,
    boundary: Option<String>,
    gzip_in: bool,
    gzip_out: bool,
    max_body: usize,
}

impl Task {
    fn new(route: Route, query: &str, headers: &HeaderMap, max_body: usize) -> Result<Self> {
        let text = |name: HeaderName| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
        Ok(Self {
            request: Request::new(route, query)?.accepting(text(header::ACCEPT)).with_max_body(max_body),
            boundary: multipart::boundary(text(header::CONTENT_TYPE))?,
            gzip_in: gzip::is_declared(text(header::CONTENT_ENCODING))?,
            gzip_out: gzip::is_accepted(text(header::ACCEPT_ENCODING)),
            max_body,
        })
    }

    fn run(self, bytes: Bytes, attempt: &Attempt) -> Result<Answer, Problem> {
        let started = Instant::now();
        let body = self.unpack(bytes, attempt)?;
        let unpacking = started.elapsed();
        let written = self.request.run(body, attempt.budget())?;

        let started = Instant::now();
        let compressed = self.gzip_out && length(&written.chunks) >= gzip::LEAST_WORTHWHILE_BYTES;
        let chunks = if compressed { gzip::deflate(&written.chunks, attempt.budget())? } else { written.chunks };
        let timing = Timing {
            parse: unpacking + written.parse,
            compute: written.compute,
            encode: written.encode + started.elapsed(),
        };
        let claim = attempt.keep(length(&chunks))?;
        Ok(Answer { chunks, media_type: written.media_type, compressed, timing, claim })
    }

    /// Undoes the content encoding, the form, and the compression of each file (`.svgz`).
    fn unpack(&self, bytes: Bytes, attempt: &Attempt) -> Result<Body> {
        let mut room = self.max_body;
        let bytes = if self.gzip_in { self.inflate(&bytes, room, attempt)? } else { bytes };
        let mut open = |file: Bytes| -> Result<Bytes> {
            let file = if gzip::is_compressed(&file) { self.inflate(&file, room, attempt)? } else { file };
            room = room.checked_sub(file.len()).ok_or_else(|| upload::too_large("the form", self.max_body))?;
            attempt.reserve(file.len().saturating_mul(PARSED_BYTES_PER_BYTE), "reading the body")?;
            Ok(file)
        };
        let Some(boundary) = &self.boundary else { return open(bytes).map(Body::Whole) };
        attempt.reserve(bytes.len(), "splitting the form")?;
        let parts = multipart::split(bytes, boundary, attempt.budget())?;
        let opened = parts.into_iter().map(|(name, file)| {
            let file = open(file).map_err(|error| error.about(&format!("part {name:?}")))?;
            Ok((name, file))
        });
        opened.collect::<Result<_>>().map(Body::Parts)
    }

    fn inflate(&self, bytes: &[u8], room: usize, attempt: &Attempt) -> Result<Bytes> {
        let size = gzip::inflated_size(bytes, room, self.max_body, attempt.budget())?;
        attempt.reserve(size, "the decompressed body")?;
        gzip::inflate(bytes, size, attempt.budget())
    }
}

/// A finished answer on its way to the client.
pub struct Answer {
    chunks: Vec<Bytes>,
    media_type: &'static str,
    compressed: bool,
    timing: Timing,
    claim: Claim,
}

impl IntoResponse for Answer {
    fn into_response(mut self) -> Response {
        let content_length = length(&self.chunks);
        // The memory counts until the last piece has gone out.
        let last = self.claim.attach_to(self.chunks.pop().unwrap_or_default());
        let pieces = self.chunks.into_iter().chain([last]).map(Ok::<_, Infallible>);
        let mut response = Response::new(axum::body::Body::from_stream(stream::iter(pieces)));
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(self.media_type));
        headers.insert(header::CONTENT_LENGTH, content_length.into());
        headers.insert(header::VARY, HeaderValue::from_static("accept, accept-encoding"));
        if self.compressed {
            headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        }
        response.extensions_mut().insert(self.timing);
        response
    }
}

fn length(chunks: &[Bytes]) -> usize {
    chunks.iter().map(Bytes::len).sum()
}
