//! A bounded queue and the workers that empty it.
//!
//! Each worker is the first thread of a rayon pool of its own and runs one job at a time. In a shared pool, a thread
//! that waits for half of a short job may steal a piece of a long one and bury the short job beneath it.

use super::affinity::Hands;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::{io, thread};
use tokio::sync::oneshot;

/// Room for the deepest nesting that the readers allow, on top of rayon's own. Untouched pages cost nothing.
const STACK_BYTES: usize = 32 << 20;

struct Job<T> {
    work: Box<dyn FnOnce() -> T + Send>,
    reply: oneshot::Sender<Option<T>>,
}

struct Queue<T> {
    /// By order of arrival.
    waiting: BTreeMap<u64, Job<T>>,
    arrivals: u64,
    running: usize,
    /// The last to rest is the first to be woken: its caches and its part of the heap are warm.
    resting: Vec<thread::Thread>,
}

pub struct Lane<T> {
    name: &'static str,
    workers: usize,
    most_waiting: usize,
    queue: Mutex<Queue<T>>,
}

/// The jobs in a lane at one moment.
pub struct Load {
    pub lane: &'static str,
    pub running: usize,
    pub waiting: usize,
}

impl<T: Send + 'static> Lane<T> {
    /// Starts `workers` pools of `threads` each, which last as long as the process.
    pub fn start(
        name: &'static str,
        workers: usize,
        threads: usize,
        most_waiting: usize,
        hands: &Hands,
    ) -> io::Result<Arc<Self>> {
        let queue = Mutex::new(Queue { waiting: BTreeMap::new(), arrivals: 0, running: 0, resting: Vec::new() });
        let lane = Arc::new(Self { name, workers, most_waiting, queue });
        for worker in 0..workers {
            let (report, built) = mpsc::channel();
            let (lane, hands) = (Arc::clone(&lane), hands.clone());
            thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(move || {
                hands.take(worker);
                let builder = rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .use_current_thread()
                    .start_handler(move |thread| hands.take(worker + thread));
                match builder.stack_size(STACK_BYTES).thread_name(move |_| name.into()).build() {
                    Ok(pool) => {
                        report.send(Ok(())).ok();
                        lane.serve(&pool);
                    }
                    Err(error) => drop(report.send(Err(error))),
                }
            })?;
            built.recv().map_err(io::Error::other)?.map_err(io::Error::other)?;
        }
        Ok(lane)
    }

    fn serve(&self, pool: &rayon::ThreadPool) {
        loop {
            let job = self.next_job();
            let outcome = catch_unwind(AssertUnwindSafe(|| pool.install(job.work))).ok();
            // Before the reply, so that a client which asks again at once finds the place free.
            self.queue().running -= 1;
            job.reply.send(outcome).ok();
        }
    }

    fn next_job(&self) -> Job<T> {
        let worker = thread::current();
        loop {
            let mut queue = self.queue();
            queue.resting.retain(|other| other.id() != worker.id());
            if let Some((_, job)) = queue.waiting.pop_first() {
                queue.running += 1;
                return job;
            }
            queue.resting.push(worker.clone());
            drop(queue);
            thread::park();
        }
    }
}

impl<T> Lane<T> {
    /// `None` if the queue is full.
    pub fn submit(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<Ticket<'_, T>> {
        let (reply, outcome) = oneshot::channel();
        let job = Job { work: Box::new(work), reply };
        let mut queue = self.queue();
        if queue.running + queue.waiting.len() >= self.workers.saturating_add(self.most_waiting) {
            return None;
        }
        queue.arrivals += 1;
        let number = queue.arrivals;
        queue.waiting.insert(number, job);
        let resting = queue.resting.pop();
        drop(queue);
        if let Some(worker) = resting {
            worker.unpark();
        }
        Some(Ticket { lane: self, number, outcome })
    }

    pub fn has_idle_worker(&self) -> bool {
        self.jobs() < self.workers
    }

    pub fn is_full(&self) -> bool {
        self.jobs() >= self.workers.saturating_add(self.most_waiting)
    }

    pub fn load(&self) -> Load {
        let queue = self.queue();
        Load { lane: self.name, running: queue.running, waiting: queue.waiting.len() }
    }

    fn jobs(&self) -> usize {
        let load = self.load();
        load.running + load.waiting
    }

    fn queue(&self) -> MutexGuard<'_, Queue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A job's place in a lane. Dropping it takes a job that still waits out of the queue.
pub struct Ticket<'a, T> {
    lane: &'a Lane<T>,
    number: u64,
    outcome: oneshot::Receiver<Option<T>>,
}

impl<T> Ticket<'_, T> {
    /// `None` if the job panicked.
    pub async fn outcome(&mut self) -> Option<T> {
        (&mut self.outcome).await.ok().flatten()
    }

    pub fn is_waiting(&self) -> bool {
        self.lane.queue().waiting.contains_key(&self.number)
    }
}

impl<T> Drop for Ticket<'_, T> {
    fn drop(&mut self) {
        let job = self.lane.queue().waiting.remove(&self.number);
        // Its body is freed outside the lock.
        drop(job);
    }
}
