//! The bounds on one request, which every long loop consults.

use super::memory::{BYTES_PER_CELL, MemoryGate, MemoryLimit};
use super::{Code, Error, Remedy, Result, batches};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Indices are `u32` with a sign bit, and a cell has several incidences.
const MOST_CELLS: usize = 500_000_000;

/// An item of at least this many steps is heavy, and worth a look at the clock. A batch of lighter ones ends soon.
const HEAVY: usize = 256;

/// The time and size that a request may take. Clones share one stop flag.
#[derive(Clone, Debug)]
pub struct Budget {
    stopped: Arc<AtomicBool>,
    /// It was a deadline that set `stopped`, and no call of [`Self::cancel`].
    timed_out: Arc<AtomicBool>,
    deadline: Option<Instant>,
    max_cells: usize,
    max_memory: Option<usize>,
    gate: Option<Arc<dyn MemoryGate>>,
    /// The cells of all the files or operands of one stage, which are in memory together.
    held_cells: Arc<AtomicUsize>,
}

impl Default for Budget {
    /// No deadline, and 50 million cells.
    fn default() -> Self {
        Self {
            stopped: Arc::default(),
            timed_out: Arc::default(),
            deadline: None,
            max_cells: Self::DEFAULT_MAX_CELLS,
            max_memory: None,
            gate: None,
            held_cells: Arc::default(),
        }
    }
}

impl Budget {
    pub(crate) const DEFAULT_MAX_CELLS: usize = 50_000_000;

    /// Ends the computation once `time` has passed from now.
    ///
    /// ```
    /// use larchain::{Budget, Code, Options, Primitive, evaluate};
    ///
    /// let options = Options::new().budget(Budget::default().with_deadline(std::time::Duration::ZERO));
    /// let grid = Primitive::new("cuboids").numbers("shape", [100.0, 100.0]);
    /// assert_eq!(evaluate(grid.into(), &options).unwrap_err().code(), Code::DeadlineExceeded);
    /// ```
    pub fn with_deadline(self, time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time), ..self }
    }

    /// Refuses to build more than `count` cells.
    ///
    /// ```
    /// use larchain::{Budget, Code, Options, Primitive, evaluate};
    ///
    /// let options = Options::new().budget(Budget::default().with_max_cells(1000));
    /// let grid = Primitive::new("cuboids").numbers("shape", [100.0, 100.0]);
    /// assert_eq!(evaluate(grid.into(), &options).unwrap_err().code(), Code::TooComplex);
    /// ```
    pub fn with_max_cells(self, count: usize) -> Self {
        Self { max_cells: count.min(MOST_CELLS), ..self }
    }

    /// Refuses a request whose work and answer are estimated at more than `bytes`, before they are spent.
    ///
    /// ```
    /// use larchain::{Budget, Code, Options, Primitive, evaluate};
    ///
    /// let options = Options::new().budget(Budget::default().with_max_memory(100_000));
    /// let grid = Primitive::new("cuboids").numbers("shape", [100.0, 100.0]);
    /// assert_eq!(evaluate(grid.into(), &options).unwrap_err().code(), Code::TooComplex);
    /// ```
    pub fn with_max_memory(self, bytes: usize) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// The same limits with nothing spent, since one budget may serve many requests. Within a request, a further call
    /// keeps the memory that was spent.
    pub(crate) fn for_request(&self) -> Self {
        let own_gate = self.max_memory.map(|limit| Arc::new(MemoryLimit::new(limit)) as _);
        Self { gate: own_gate.or_else(|| self.gate.clone()), max_memory: None, ..self.for_stage() }
    }

    /// The same request with no cells [held](Self::hold_cells).
    pub(crate) fn for_stage(&self) -> Self {
        Self { held_cells: Arc::default(), ..self.clone() }
    }

    pub(crate) fn with_gate(self, gate: Arc<dyn MemoryGate>) -> Self {
        Self { gate: Some(gate), ..self }
    }

    /// Ends the computation at its next check.
    ///
    /// ```
    /// use larchain::{Budget, Model, Options, arrange};
    ///
    /// let budget = Budget::default();
    /// let options = Options::new().budget(budget.clone());
    /// budget.cancel();
    /// assert!(arrange(Model::cuboid([0.0, 0.0], [1.0, 1.0]), &options).unwrap_err().is_cancellation());
    /// ```
    pub fn cancel(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether it was cancelled, or a check has found the deadline passed.
    pub(crate) fn has_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    pub(crate) fn max_cells(&self) -> usize {
        self.max_cells
    }

    /// Reads the clock, so call it once per batch of work, or use [`Self::tick`].
    pub(crate) fn check(&self) -> Result<()> {
        if self.has_stopped() || self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Err(self.stop());
        }
        Ok(())
    }

    /// Stops all clones, and gives the error for whichever came first: the deadline or a cancellation.
    #[cold]
    fn stop(&self) -> Error {
        if !self.stopped.load(Ordering::SeqCst) {
            self.timed_out.store(true, Ordering::SeqCst);
            self.stopped.store(true, Ordering::SeqCst);
        }
        if !self.timed_out.load(Ordering::SeqCst) {
            return Error::cancellation();
        }
        let remedy = Remedy::RaiseDeadline;
        let detail = format!("the computation passed its deadline; send a smaller job or {remedy}");
        Error::new(Code::DeadlineExceeded, detail).naming(remedy)
    }

    /// Checks on every 1024th step of a loop.
    #[inline]
    pub(crate) fn tick(&self, step: usize) -> Result<()> {
        if step.is_multiple_of(1024) { self.check() } else { Ok(()) }
    }

    /// Checks at an item of about this many `steps`, unless it is light. One batch of heavy items can outlast a deadline.
    #[inline]
    pub(crate) fn check_if_heavy(&self, steps: usize) -> Result<()> {
        if steps >= HEAVY { self.check() } else { Ok(()) }
    }

    /// Works through `0..count` in parallel batches, with a check before each if there are several. The batches, and
    /// the error if several fail, are the same at every thread count.
    pub(crate) fn in_batches<T: Send>(
        &self,
        count: usize,
        work: impl Fn(Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        batches::in_batches(count, self, work)?.into_iter().collect()
    }

    /// One value for each of `0..count`, worked out [in batches](Self::in_batches).
    pub(crate) fn map<T: Copy + Send + Sync>(&self, count: usize, value: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        batches::gather(count, self, |batch, values| values.extend(batch.map(&value)))
    }

    /// As [`Self::map`], for values that take about `steps` each, which may be many.
    pub(crate) fn map_heavy<T: Copy + Send + Sync>(
        &self,
        count: usize,
        steps: impl Fn(usize) -> usize + Sync,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let checked = |index| self.check_if_heavy(steps(index)).map(|()| value(index));
        batches::joined(self.in_batches(count, |batch| batch.map(&checked).collect())?, self)
    }

    /// Call before the memory for `count` cells is spent. `what` names them: "the grid", "the crossings".
    pub(crate) fn admit_cells(&self, count: usize, what: &str) -> Result<()> {
        if count > self.max_cells {
            let limit = self.max_cells;
            let remedy = Remedy::RaiseMaxCells;
            let detail = format!("{what} would take more than {limit} cells; send a smaller job or {remedy}");
            return Err(Error::new(Code::TooComplex, detail).naming(remedy));
        }
        self.gate.as_ref().map_or(Ok(()), |gate| gate.admit_cells(count, what))
    }

    /// Admits `count` cells beside all that this stage holds already. Files and operands that each fit may not fit together.
    pub(crate) fn hold_cells(&self, count: usize, what: &str) -> Result<()> {
        self.admit_cells(self.held_cells.fetch_add(count, Ordering::Relaxed).saturating_add(count), what)
    }

    /// Admits a stage whose arrays come to `bytes`, as the cells that take as much. They need as much again to grow.
    pub(crate) fn admit_arrays(&self, bytes: usize, what: &str) -> Result<()> {
        self.admit_cells(Self::cells_for(bytes), what)
    }

    /// The cells that arrays of this size count as.
    pub(crate) fn cells_for(bytes: usize) -> usize {
        bytes / (BYTES_PER_CELL / 2)
    }

    /// Call before `count` more bytes are spent on anything but cells. They count until the request ends.
    pub(crate) fn admit_bytes(&self, count: usize, what: &str) -> Result<()> {
        self.gate.as_ref().map_or(Ok(()), |gate| gate.admit_bytes(count, what))
    }

    /// Counts cells that several threads make, where their number is not known beforehand.
    pub(crate) fn tally<'a>(&'a self, what: &'a str) -> Tally<'a> {
        Tally { budget: self, what, total: AtomicUsize::new(0) }
    }
}

/// A count of cells that is admitted as it grows.
pub(crate) struct Tally<'a> {
    budget: &'a Budget,
    what: &'a str,
    total: AtomicUsize,
}

impl Tally<'_> {
    pub(crate) fn add(&self, count: usize) -> Result<()> {
        self.budget.admit_cells(self.total.fetch_add(count, Ordering::Relaxed) + count, self.what)
    }

    /// Starts again from zero, once what was counted has been thrown away.
    pub(crate) fn restart(&self) {
        self.total.store(0, Ordering::Relaxed);
    }

    /// For a list that grows one cell at a time: counts them in lots.
    #[inline]
    pub(crate) fn grew_to(&self, length: usize) -> Result<()> {
        if length.is_multiple_of(1024) { self.add(1024) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Lists;

    #[test]
    fn a_cancellation_is_no_missed_deadline() {
        let cancelled = Budget::default().with_deadline(Duration::ZERO);
        cancelled.cancel();
        assert_eq!(cancelled.check().unwrap_err().to_string(), "cancelled: the computation was cancelled");
        let late = Budget::default().with_deadline(Duration::ZERO);
        for _ in 0..2 {
            assert!(!late.check().unwrap_err().is_cancellation());
        }
    }

    #[test]
    fn a_single_batch_of_heavy_items_stops_when_it_is_cancelled() {
        let (budget, done) = (Budget::default(), AtomicUsize::new(0));
        let work = |_| {
            budget.cancel();
            done.fetch_add(1, Ordering::Relaxed)
        };
        assert_eq!(budget.map_heavy(100, |_| HEAVY, work).unwrap_err().code(), Code::DeadlineExceeded);
        assert!(Lists::par_build_within(100, &budget, |index, list| list.resize(HEAVY, work(index))).is_err());
        assert_eq!(done.load(Ordering::Relaxed), 2);
    }
}
