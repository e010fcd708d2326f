//! The listener, its connections, and the way out.

use super::config::Config;
use super::log::Log;
use super::pace::PacedSocket;
use super::routes::{self, Phase, Service};
use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};

/// These bound the memory of connections that have not yet sent a body. Further ones wait in the kernel's backlog.
const MOST_CONNECTIONS: usize = 10_000;
const MOST_HEAD_BYTES: usize = 32 << 10;
/// How long the rest of a refused upload is discarded.
const LINGER: Duration = Duration::from_secs(10);
/// How long a silent connection stays open in a drain. Its request may be on the way, and is owed a 503.
const LAST_CALL: Duration = Duration::from_secs(1);

/// Each open connection holds a receiver, and ends after its present request when a value is sent.
type Connections = watch::Sender<()>;

pub fn run(config: Config) -> io::Result<()> {
    let _log = Log::start(&config)?;
    // Moving bytes is a small part of any request.
    let async_threads = config.threads.get().div_ceil(4);
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(async_threads).enable_all().build()?;
    runtime.block_on(serve(Arc::new(Service::start(config)?)))
}

async fn serve(service: Arc<Service>) -> io::Result<()> {
    let config = &service.config;
    let mut signals = Signals::listen()?;
    let address = config.address();
    let listener = TcpListener::bind(&address).await.map_err(|error| {
        io::Error::other(format!("cannot listen on {address}: {error}; choose another address with --listen HOST:PORT"))
    })?;
    let (address, max_memory) = (listener.local_addr()?, service.pool.memory().limit());
    let (version, threads) = (env!("CARGO_PKG_VERSION"), config.threads.get());
    tracing::info!(%address, version, threads, jobs = config.jobs(), max_memory, "listening on http://{address}");

    let room = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    let door = Door { listener, router: routes::router(&service), room, io_timeout: config.io_timeout };
    let connections = Connections::new(());
    let leave = async {
        let delay = if signals.next().await == Signal::Terminate { config.drain_delay } else { Duration::ZERO };
        service.enter(Phase::Leaving);
        tracing::info!("shutting down");
        timeout(delay, signals.next()).await.ok();
    };
    tokio::select! {
        () = door.admit(&connections) => {}
        () = leave => {}
    }

    // The door stays open for the probes, but nothing waits for these last connections.
    service.enter(Phase::Draining);
    connections.send_replace(());
    let latecomers = Connections::new(());
    tokio::select! {
        () = door.admit(&latecomers) => {}
        () = connections.closed() => tracing::info!("drained"),
        () = sleep(config.deadline + config.io_timeout) => tracing::warn!("gave up on the last transfers"),
        _ = signals.next() => tracing::warn!("stopped by a second signal"),
    }
    Ok(())
}

struct Door {
    listener: TcpListener,
    router: Router,
    room: Arc<Semaphore>,
    io_timeout: Duration,
}

impl Door {
    /// Accepts connections until it is dropped.
    async fn admit(&self, connections: &Connections) {
        while let Ok(place) = Arc::clone(&self.room).acquire_owned().await {
            match self.listener.accept().await {
                Ok((stream, _)) => {
                    let conversation = converse(stream, self.router.clone(), self.io_timeout, connections.subscribe());
                    tokio::spawn(async move {
                        conversation.await;
                        drop(place);
                    });
                }
                // Most likely out of file descriptors, which only time mends.
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(50)).await;
                }
            }
        }
    }
}

async fn converse(mut stream: TcpStream, router: Router, io_timeout: Duration, mut closing: watch::Receiver<()>) {
    stream.set_nodelay(true).ok();
    let socket = TokioIo::new(PacedSocket::new(&mut stream, io_timeout));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(io_timeout)
        .max_header_size(MOST_HEAD_BYTES)
        .serve_connection(socket, TowerToHyperService::new(router));
    let ended = async move {
        let mut connection = pin!(connection);
        tokio::select! {
            biased;
            ended = connection.as_mut() => return ended,
            _ = closing.changed() => {}
        }
        if let Ok(ended) = timeout(LAST_CALL, connection.as_mut()).await {
            return ended;
        }
        connection.as_mut().graceful_shutdown();
        connection.await
    };
    if ended.await.is_ok() {
        // Closing with unread bytes resets the connection, and a client that is still sending never sees its refusal.
        timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await.ok();
    }
}

#[derive(PartialEq, Eq)]
enum Signal {
    Terminate,
    Interrupt,
}

#[cfg(unix)]
struct Signals {
    terminate: tokio::signal::unix::Signal,
    interrupt: tokio::signal::unix::Signal,
}

#[cfg(unix)]
impl Signals {
    fn listen() -> io::Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self { terminate: signal(SignalKind::terminate())?, interrupt: signal(SignalKind::interrupt())? })
    }

    async fn next(&mut self) -> Signal {
        tokio::select! {
            _ = self.terminate.recv() => Signal::Terminate,
            _ = self.interrupt.recv() => Signal::Interrupt,
        }
    }
}

#[cfg(windows)]
struct Signals(tokio::signal::windows::CtrlC);

#[cfg(windows)]
impl Signals {
    fn listen() -> io::Result<Self> {
        tokio::signal::windows::ctrl_c().map(Self)
    }

    async fn next(&mut self) -> Signal {
        self.0.recv().await;
        Signal::Interrupt
    }
}
