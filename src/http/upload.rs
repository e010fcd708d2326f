//! Reads a request's body within the limits on size, memory and pace.

use super::config::Config;
use super::pace::Pace;
use super::pool::{Claim, Pool};
use super::problem::{Kind, Problem};
use crate::base::{Code, Error};
use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::time::timeout_at;

/// A body that passes this size gets room for all that may follow, so that no long copy stalls an async thread.
/// That room is only address space until the bytes come.
const FIRST_BUFFER_BYTES: usize = 64 << 10;

/// The bytes count against the pool's memory from their arrival until they are dropped.
pub async fn read<T: Send + 'static>(mut body: Body, config: &Config, pool: &Pool<T>) -> Result<Bytes, Problem> {
    let declared = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    if declared > config.max_body {
        return Err(too_large(config.max_body).into());
    }
    pool.check_room_for(declared)?;
    let longest =
        if body.size_hint().exact().is_some() { declared } else { config.max_body.min(pool.memory().limit()) };
    let mut bytes = Vec::new();
    let mut claim = Claim::new(pool.memory());
    let mut pace = Pace::start(config.io_timeout);
    while let Some(frame) = timeout_at(pace.deadline(), body.frame()).await.map_err(|_| too_slow(config))? {
        let frame =
            frame.map_err(|_| Error::new(Code::Malformed, "the body broke off before its end; send it again"))?;
        let Ok(data) = frame.into_data() else { continue };
        let length = bytes.len() + data.len();
        if length > config.max_body {
            return Err(too_large(config.max_body).into());
        }
        claim.grow_for_body(length)?;
        let capacity = if length <= FIRST_BUFFER_BYTES { longest.min(FIRST_BUFFER_BYTES) } else { longest };
        bytes.try_reserve_exact(capacity.saturating_sub(bytes.len())).map_err(|_| Claim::shortage())?;
        bytes.extend_from_slice(&data);
        pace.moved(data.len());
    }
    Ok(claim.attach_to(bytes.into()))
}

pub fn too_large(limit: usize) -> Error {
    Error::new(Code::TooLarge, format!("the body is over the limit of {limit} bytes; send less or raise --max-body"))
}

fn too_slow(config: &Config) -> Problem {
    let seconds = config.io_timeout.as_secs_f64();
    let detail = format!("the upload stalled or lagged for {seconds} s; send it faster or raise --io-timeout");
    Problem::new(Kind::UploadTimeout, detail)
}
