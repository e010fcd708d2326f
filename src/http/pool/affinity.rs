//! Keeps the threads of one pool on different cores.
//!
//! Linux tends to wake a thread on the core of its waker, and takes longer to part them than a short job lasts.

#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

/// The cores of the process, dealt into disjoint hands. Within its hand a thread still moves freely.
#[derive(Clone, Default)]
pub struct Hands(Vec<Vec<usize>>);

impl Hands {
    /// No hands if there are too few cores to go round.
    pub fn deal(count: usize) -> Self {
        Self::of(&allowed_cores(), count)
    }

    fn of(cores: &[usize], count: usize) -> Self {
        let hand = |first: usize| cores[first..].iter().copied().step_by(count).collect();
        Self(if (2..=cores.len()).contains(&count) { (0..count).map(hand).collect() } else { Vec::new() })
    }

    /// Confines the calling thread. The process's id keeps replicas on one machine from all leading on the same hand.
    pub fn take(&self, seat: usize) {
        if let Some(hand) = (seat + std::process::id() as usize).checked_rem(self.0.len()) {
            confine(&self.0[hand]);
        }
    }
}

#[cfg(target_os = "linux")]
fn allowed_cores() -> Vec<usize> {
    sched_getaffinity(None).map_or(Vec::new(), |set| (0..CpuSet::MAX_CPU).filter(|&core| set.is_set(core)).collect())
}

#[cfg(target_os = "linux")]
fn confine(cores: &[usize]) {
    let mut set = CpuSet::new();
    cores.iter().for_each(|&core| set.set(core));
    // A refusal costs only speed.
    sched_setaffinity(None, &set).ok();
}

#[cfg(not(target_os = "linux"))]
fn allowed_cores() -> Vec<usize> {
    Vec::new()
}

#[cfg(not(target_os = "linux"))]
fn confine(_: &[usize]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_core_is_in_one_hand_and_no_hand_is_empty() {
        assert_eq!(Hands::of(&[0, 2, 3, 6, 7], 2).0, [vec![0, 3, 7], vec![2, 6]]);
        assert!(Hands::of(&[0, 1], 3).0.is_empty());
        assert!(Hands::of(&[0, 1], 1).0.is_empty());
    }
}
