//! One run of a request in one lane, with the time and memory that it may take.

use super::memory::{MemoryAccount, MemoryClaim};
use crate::base::{BYTES_PER_CELL, Budget, Code, Error, MemoryGate, Result};
use crate::http::problem::Problem;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// Why an attempt gave no answer.
#[derive(Clone, Debug)]
pub enum AttemptError {
    /// The lane is full, or the work passed the limits of its trial.
    TryNextLane,
    /// The request has failed, and no other lane is tried.
    Failed(Problem),
}

/// The work receives this, for its budget and to claim the memory of its answer.
#[derive(Clone)]
pub struct LaneAttempt {
    budget: Budget,
    gate: Arc<AttemptMemory>,
}

impl LaneAttempt {
    /// `trial_bytes` is the most memory that the lane allows, if it has a limit of its own.
    pub(super) fn new(
        budget: Budget,
        memory: &Arc<MemoryAccount>,
        body_bytes: usize,
        trial_bytes: Option<usize>,
    ) -> Self {
        let gate = Arc::new(AttemptMemory {
            memory: Arc::clone(memory),
            body_bytes,
            trial_bytes,
            covered_cells: AtomicUsize::new(0),
            usage: Mutex::new(MemoryUse { claim: MemoryClaim::new(memory), other_bytes: 0, cells: 0 }),
            refusal: OnceLock::new(),
        });
        Self { budget: budget.with_gate(gate.clone()), gate }
    }

    /// Runs `work` for `time` at most. If it was refused or stopped at any point, what it returns does not count.
    pub(super) fn run<T>(
        self,
        time: Duration,
        work: impl FnOnce(&Self) -> Result<T, Problem>,
    ) -> Result<T, AttemptError> {
        let attempt = Self { budget: self.budget.with_deadline(time), ..self };
        let outcome = work(&attempt);
        match attempt.gate.refusal.get() {
            Some(refusal) => Err(refusal.clone()),
            None if attempt.budget.has_stopped() => Err(AttemptError::TryNextLane),
            None => outcome.map_err(AttemptError::Failed),
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Claims the `bytes` of the finished answer, which outlive the attempt.
    pub fn claim_answer(&self, bytes: usize) -> Result<MemoryClaim> {
        let mut usage = self.gate.usage();
        usage.other_bytes = bytes;
        usage.cells = 0;
        self.gate.grow_claim(&mut usage, "the answer")?;
        Ok(usage.claim.split_off(bytes))
    }

    /// The problem to report when the process's real size has passed the limit, although the claims have not.
    pub(super) fn out_of_memory(&self) -> Problem {
        let AttemptMemory { memory, body_bytes, .. } = &*self.gate;
        let of_others = memory.held().saturating_sub(self.gate.usage().claim.bytes() + body_bytes);
        if of_others > memory.limit() / 64 {
            return MemoryClaim::held_by_others();
        }
        memory.over_limit(Code::TooComplex, "the computation").into()
    }
}

/// Turns the memory that the work announces to its budget into a claim on the server's account.
#[derive(Debug)]
struct AttemptMemory {
    memory: Arc<MemoryAccount>,
    /// The size of the body, which the upload has already claimed.
    body_bytes: usize,
    trial_bytes: Option<usize>,
    /// The cells that the claim already covers. A count up to this is admitted without taking the lock.
    covered_cells: AtomicUsize,
    usage: Mutex<MemoryUse>,
    refusal: OnceLock<AttemptError>,
}

#[derive(Debug)]
struct MemoryUse {
    claim: MemoryClaim,
    /// The bytes announced for anything but cells.
    other_bytes: usize,
    /// The most cells that any stage has announced.
    cells: usize,
}

impl AttemptMemory {
    fn usage(&self) -> MutexGuard<'_, MemoryUse> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Grows the claim to what `usage` now needs. `what` names the need in an error.
    fn grow_claim(&self, usage: &mut MemoryUse, what: &str) -> Result<()> {
        let bytes = usage.cells.saturating_mul(BYTES_PER_CELL).saturating_add(usage.other_bytes);
        if bytes.saturating_add(self.body_bytes) > self.memory.ceiling_for(bytes) {
            return Err(self.memory.over_limit(Code::TooComplex, what));
        }
        let refusal = if self.trial_bytes.is_some_and(|most| bytes > most) {
            AttemptError::TryNextLane
        } else if usage.claim.try_grow_to(bytes) {
            return Ok(());
        } else {
            AttemptError::Failed(MemoryClaim::held_by_others())
        };
        self.refusal.get_or_init(|| refusal);
        // This error only stops the work. The client gets the refusal that was just stored.
        Err(Error::new(Code::TooComplex, "no memory was granted"))
    }
}

impl MemoryGate for AttemptMemory {
    fn admit_bytes(&self, count: usize, what: &str) -> Result<()> {
        let mut usage = self.usage();
        usage.other_bytes = usage.other_bytes.saturating_add(count);
        self.grow_claim(&mut usage, what)
    }

    fn admit_cells(&self, count: usize, what: &str) -> Result<()> {
        if count <= self.covered_cells.load(Ordering::Relaxed) {
            return Ok(());
        }
        // The count is rounded up, so that a count which grows by one does not take the lock each time.
        let count = count.next_multiple_of(1024);
        let mut usage = self.usage();
        usage.cells = usage.cells.max(count);
        self.grow_claim(&mut usage, what)?;
        self.covered_cells.store(usage.cells, Ordering::Relaxed);
        Ok(())
    }
}
