//! Reads a request's body within the limits on size, memory and speed.

use super::config::Config;
use super::pool::{MemoryClaim, WorkerPool};
use super::problem::{Problem, ProblemKind};
use super::transfer_deadline::TransferDeadline;
use crate::base::{Code, Error};
use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body_util::BodyExt;
use tokio::task::yield_now;
use tokio::time::timeout_at;

/// The buffer of a body with a declared length grows by this factor, so only about a seventh of the body is copied.
const GROWTH: usize = 8;
/// Other connections get a turn after each copy of this size.
const COPY_BYTES: usize = 1 << 20;

/// Reads the whole body. All of its buffer, filled or not, counts against the pool's memory until the bytes are
/// dropped.
pub async fn read<T: Send + 'static>(mut body: Body, config: &Config, pool: &WorkerPool<T>) -> Result<Bytes, Problem> {
    let declared = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    if declared > config.max_body {
        return Err(too_large(config.max_body).into());
    }
    pool.check_room_for(declared)?;
    let is_chunked = body.size_hint().exact().is_none();
    let mut buffer = UploadBuffer { bytes: Vec::new(), claim: MemoryClaim::new(pool.memory()) };
    let mut deadline = TransferDeadline::start(config.io_timeout);
    while let Some(frame) = timeout_at(deadline.instant(), body.frame()).await.map_err(|_| too_slow(config))? {
        let frame =
            frame.map_err(|_| Error::new(Code::Malformed, "the body broke off before its end; send it again"))?;
        let Ok(data) = frame.into_data() else { continue };
        let length = buffer.bytes.len() + data.len();
        if length > config.max_body {
            return Err(too_large(config.max_body).into());
        }
        if length > buffer.bytes.capacity() {
            let capacity = if is_chunked {
                length.next_power_of_two().min(config.max_body)
            } else {
                next_capacity(declared, length)
            };
            buffer.resize(capacity).await?;
        }
        buffer.bytes.extend_from_slice(&data);
        deadline.extend_for(data.len());
    }
    if buffer.bytes.len() < buffer.bytes.capacity() {
        buffer.resize(buffer.bytes.len()).await?;
    }
    Ok(buffer.claim.attach_to(buffer.bytes.into()))
}

/// The smallest of `declared`, `declared / 8`, `declared / 64` and so on that holds `length` bytes. Growing in these
/// steps means that a client cannot take memory just by declaring a large body.
fn next_capacity(declared: usize, length: usize) -> usize {
    let steps = std::iter::successors(Some(declared), |size| Some(size / GROWTH));
    steps.take_while(|&size| size >= length).last().unwrap_or(length)
}

/// Bytes, and a claim that covers their capacity.
struct UploadBuffer {
    bytes: Vec<u8>,
    claim: MemoryClaim,
}

impl UploadBuffer {
    async fn resize(&mut self, capacity: usize) -> Result<(), Problem> {
        let old_capacity = self.bytes.capacity();
        self.claim.grow_for_body(old_capacity + capacity)?;
        let mut moved = Vec::new();
        moved.try_reserve_exact(capacity).map_err(|_| MemoryClaim::held_by_others())?;
        for piece in self.bytes.chunks(COPY_BYTES) {
            moved.extend_from_slice(piece);
            if piece.len() == COPY_BYTES {
                yield_now().await;
            }
        }
        self.bytes = moved;
        drop(self.claim.split_off(old_capacity));
        Ok(())
    }
}

pub fn too_large(limit: usize) -> Error {
    Error::new(Code::TooLarge, format!("the body is over the limit of {limit} bytes; send less or raise --max-body"))
}

fn too_slow(config: &Config) -> Problem {
    let seconds = config.io_timeout.as_secs_f64();
    let detail = format!("the upload stalled or lagged for {seconds} s; send it faster or raise --io-timeout");
    Problem::new(ProblemKind::UploadTimeout, detail)
}
