//! How slow a client may be, when it sends and when it reads.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep_until};

const LEAST_BYTES_PER_SECOND: f64 = 65_536.0;

/// A deadline that each byte moved puts off a little, though never by more than `patience` from now.
/// So a trickle runs out as a stall does, and a large transfer takes as long as it needs.
pub struct Pace {
    patience: Duration,
    deadline: Instant,
}

impl Pace {
    pub fn start(patience: Duration) -> Self {
        Self { patience, deadline: Instant::now() + patience }
    }

    pub fn deadline(&self) -> Instant {
        self.deadline
    }

    pub fn moved(&mut self, bytes: usize) {
        let earned = Duration::from_secs_f64(bytes as f64 / LEAST_BYTES_PER_SECOND);
        self.deadline = (self.deadline + earned).min(Instant::now() + self.patience);
    }
}

/// A socket whose writes fail when the client reads too slowly, so that it cannot hold an answer's memory.
pub struct PacedSocket<'a> {
    stream: &'a mut TcpStream,
    patience: Duration,
    /// Runs from the first write that had to wait until the next flush.
    backlog: Option<(Pace, Pin<Box<Sleep>>)>,
}

impl<'a> PacedSocket<'a> {
    pub fn new(stream: &'a mut TcpStream, patience: Duration) -> Self {
        Self { stream, patience, backlog: None }
    }
}

impl AsyncRead for PacedSocket<'_> {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for PacedSocket<'_> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(self: Pin<&mut Self>, context: &mut Context, slices: &[IoSlice]) -> Poll<io::Result<usize>> {
        let Self { stream, patience, backlog } = self.get_mut();
        if let Poll::Ready(written) = Pin::new(stream).poll_write_vectored(context, slices)? {
            if let Some((pace, timer)) = backlog {
                pace.moved(written);
                timer.as_mut().reset(pace.deadline());
            }
            return Poll::Ready(Ok(written));
        }
        let (_, timer) = backlog.get_or_insert_with(|| {
            let pace = Pace::start(*patience);
            let timer = Box::pin(sleep_until(pace.deadline()));
            (pace, timer)
        });
        ready!(timer.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.backlog = None;
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
