//! Work queues, and the limit on work that keeps presolve linear in the model's size.

use std::collections::VecDeque;

use super::{Outcome, Stop};
use crate::model::Control;

/// Ticks between two looks at the clock.
const POLL_INTERVAL: u64 = 1 << 16;

/// Counts ticks, each about one entry touched, against a limit.
#[derive(Debug)]
pub(super) struct Effort<'a> {
    pub control: &'a Control,
    spent: u64,
    limit: u64,
    next_poll: u64,
    stopped: bool,
}

impl<'a> Effort<'a> {
    pub fn new(limit: usize, control: &'a Control) -> Self {
        Self {
            control,
            spent: 0,
            limit: limit as u64,
            next_poll: 0,
            stopped: false,
        }
    }

    #[inline]
    pub fn spend(&mut self, ticks: usize) {
        self.spent += ticks as u64;
    }

    pub fn spent(&self) -> usize {
        self.spent as usize
    }

    pub fn left(&self) -> usize {
        self.limit.saturating_sub(self.spent) as usize
    }

    pub fn give_up(&mut self) {
        self.spent = self.limit + 1;
    }

    /// Raises the limit, as a reward for success.
    pub fn grant(&mut self, ticks: usize) {
        self.limit += ticks as u64;
    }

    /// A separate count with its own limit, under the same control.
    pub fn fresh(&self, limit: usize) -> Self {
        Self::new(limit, self.control)
    }

    /// Counts work that cannot be left half done, and fails if the solve was told to stop.
    #[inline]
    pub fn insist(&mut self, ticks: usize) -> Outcome {
        self.spend(ticks);
        self.is_exhausted();
        if self.stopped {
            return Err(Stop::Stopped);
        }
        Ok(())
    }

    /// Whether the limit is reached or the solve was told to stop.
    #[inline]
    pub fn is_exhausted(&mut self) -> bool {
        if self.spent >= self.next_poll {
            self.next_poll = self.spent + POLL_INTERVAL;
            self.stopped = self.control.should_stop();
        }
        self.stopped || self.spent > self.limit
    }
}

/// Indices waiting for a visit, first in first out, each at most once.
#[derive(Debug)]
pub(super) struct Queue {
    order: VecDeque<u32>,
    waiting: Vec<bool>,
}

impl Queue {
    pub fn full(count: usize) -> Self {
        Self {
            order: (0..count as u32).collect(),
            waiting: vec![true; count],
        }
    }

    #[inline]
    pub fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.waiting[index], true) {
            self.order.push_back(index as u32);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let index = self.order.pop_front()? as usize;
        self.waiting[index] = false;
        Some(index)
    }

    /// Queues an index one past the last.
    pub fn push_new(&mut self) {
        self.order.push_back(self.waiting.len() as u32);
        self.waiting.push(true);
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }
}
