//! A bounded queue and the workers that empty it.
//!
//! Each worker is the first thread of a rayon pool of its own and runs one job at a time. In a shared pool, a thread
//! that waits for half of a short job may steal a piece of a long one, and the short job then waits for that piece.

use super::affinity::Affinity;
use crate::process::STACK_BYTES;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::{io, thread};
use tokio::sync::oneshot;

struct Job<T> {
    work: Box<dyn FnOnce() -> T + Send>,
    reply: oneshot::Sender<Option<T>>,
}

struct JobQueue<T> {
    /// The waiting jobs, by their number of arrival.
    waiting: BTreeMap<u64, Job<T>>,
    arrivals: u64,
    running: usize,
    /// The idle workers, by number. The lowest is woken first: it has the most threads, and its memory was used last.
    idle: BTreeMap<usize, thread::Thread>,
}

pub struct Lane<T> {
    name: &'static str,
    workers: usize,
    max_waiting: usize,
    queue: Mutex<JobQueue<T>>,
}

/// The jobs in a lane at one moment.
pub struct LaneLoad {
    pub lane: &'static str,
    pub running: usize,
    pub waiting: usize,
}

impl<T: Send + 'static> Lane<T> {
    /// Starts a worker for each entry of `threads`, with that many threads. They last as long as the process.
    pub fn start(name: &'static str, threads: &[usize], max_waiting: usize, affinity: bool) -> io::Result<Arc<Self>> {
        let queue = Mutex::new(JobQueue { waiting: BTreeMap::new(), arrivals: 0, running: 0, idle: BTreeMap::new() });
        let lane = Arc::new(Self { name, workers: threads.len(), max_waiting, queue });
        for (worker, &threads) in threads.iter().enumerate() {
            let (report, built) = mpsc::channel();
            let lane = Arc::clone(&lane);
            thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(move || {
                let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
                match builder.stack_size(STACK_BYTES).thread_name(move |_| name.into()).build() {
                    Ok(pool) => {
                        let affinity = if affinity { Affinity::of(&pool) } else { None };
                        lane.queue().idle.insert(worker, thread::current());
                        report.send(Ok(())).ok();
                        lane.run_worker(worker, &pool, affinity);
                    }
                    Err(error) => drop(report.send(Err(error))),
                }
            })?;
            built.recv().map_err(io::Error::other)?.map_err(io::Error::other)?;
        }
        Ok(lane)
    }

    fn run_worker(&self, worker: usize, pool: &rayon::ThreadPool, mut affinity: Option<Affinity>) {
        loop {
            let job = self.next_job(worker);
            if let Some(affinity) = &mut affinity {
                affinity.pin_threads();
            }
            let outcome = catch_unwind(AssertUnwindSafe(|| pool.install(job.work))).ok();
            // The worker is marked idle before it replies, so that a client which asks again at once finds it free.
            let mut queue = self.queue();
            queue.running -= 1;
            queue.idle.insert(worker, thread::current());
            drop(queue);
            job.reply.send(outcome).ok();
            if let Some(affinity) = &affinity {
                affinity.unpin_first_thread();
            }
        }
    }

    fn next_job(&self, worker: usize) -> Job<T> {
        loop {
            let mut queue = self.queue();
            if let Some((_, job)) = queue.waiting.pop_first() {
                queue.running += 1;
                queue.idle.remove(&worker);
                return job;
            }
            queue.idle.insert(worker, thread::current());
            drop(queue);
            thread::park();
        }
    }
}

impl<T> Lane<T> {
    /// Queues `work`, or returns `None` if the queue is full.
    pub fn submit(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<JobHandle<'_, T>> {
        let (reply, outcome) = oneshot::channel();
        let job = Job { work: Box::new(work), reply };
        let mut queue = self.queue();
        if queue.running + queue.waiting.len() >= self.workers.saturating_add(self.max_waiting) {
            return None;
        }
        queue.arrivals += 1;
        let number = queue.arrivals;
        queue.waiting.insert(number, job);
        let idle = queue.idle.pop_first();
        drop(queue);
        if let Some((_, worker)) = idle {
            worker.unpark();
        }
        Some(JobHandle { lane: self, number, outcome })
    }

    pub fn has_idle_worker(&self) -> bool {
        self.jobs() < self.workers
    }

    /// Whether [`Self::submit`] would refuse a job.
    pub fn is_full(&self) -> bool {
        self.jobs() >= self.workers.saturating_add(self.max_waiting)
    }

    pub fn load(&self) -> LaneLoad {
        let queue = self.queue();
        LaneLoad { lane: self.name, running: queue.running, waiting: queue.waiting.len() }
    }

    fn jobs(&self) -> usize {
        let load = self.load();
        load.running + load.waiting
    }

    fn queue(&self) -> MutexGuard<'_, JobQueue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A job's place in a lane. Dropping it takes a job that still waits out of the queue.
pub struct JobHandle<'a, T> {
    lane: &'a Lane<T>,
    number: u64,
    outcome: oneshot::Receiver<Option<T>>,
}

impl<T> JobHandle<'_, T> {
    /// Waits for the job, and returns `None` if it panicked.
    pub async fn outcome(&mut self) -> Option<T> {
        (&mut self.outcome).await.ok().flatten()
    }

    pub fn is_waiting(&self) -> bool {
        self.lane.queue().waiting.contains_key(&self.number)
    }
}

impl<T> Drop for JobHandle<'_, T> {
    fn drop(&mut self) {
        let job = self.lane.queue().waiting.remove(&self.number);
        // Its body is freed outside the lock.
        drop(job);
    }
}
