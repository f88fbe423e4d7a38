//! An order among workers that timing cannot change (Olszewski and others, 2009).
//!
//! Each worker has a clock that counts its work. It may touch what is shared only
//! while its clock is the least, so workers do so in the same order on every run.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use crossbeam::utils::{Backoff, CachePadded};

const NAP: Duration = Duration::from_micros(50);

#[derive(Debug)]
pub(super) struct Order {
    clocks: Vec<CachePadded<AtomicU64>>,
}

impl Order {
    /// Only the first worker is present at the start.
    pub fn new(workers: usize) -> Self {
        let clock = |worker| AtomicU64::new(if worker == 0 { 0 } else { u64::MAX }).into();
        Self {
            clocks: (0..workers).map(clock).collect(),
        }
    }

    /// Brings in the other workers, at the time of the first, who must be the caller.
    pub fn admit_all(&self) {
        let now = self.clocks[0].load(SeqCst);
        self.clocks
            .iter()
            .for_each(|clock| clock.store(now, SeqCst));
    }

    pub fn advance(&self, worker: usize, ticks: u64) {
        self.clocks[worker].fetch_add(ticks, SeqCst);
    }

    pub fn leave(&self, worker: usize) {
        self.clocks[worker].store(u64::MAX, SeqCst);
    }

    /// Returns once it is the turn of `worker`, which lasts until its clock advances.
    pub fn wait(&self, worker: usize) {
        let (own, backoff) = ((self.clocks[worker].load(SeqCst), worker), Backoff::new());
        for (other, clock) in self.clocks.iter().enumerate() {
            while (clock.load(SeqCst), other) < own {
                match backoff.is_completed() {
                    true => std::thread::sleep(NAP),
                    false => backoff.snooze(),
                }
            }
        }
    }
}
