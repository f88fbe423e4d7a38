//! The work and the memory that the dynamic programs may use.

use crate::model::Control;

/// The clock is read once in this many ticks.
const TICKS_PER_LOOK: u64 = 200_000;

/// Why a dynamic program ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// Out of work or time, or cancelled.
    Stopped,
    Memory,
}

pub(super) struct Effort<'a> {
    control: &'a Control,
    spent: u64,
    next_look: u64,
    work_limit: u64,
    memory_limit: usize,
}

impl<'a> Effort<'a> {
    /// `memory_limit` is in bytes, for each of the two programs.
    pub fn new(control: &'a Control, work_limit: u64, memory_limit: usize) -> Self {
        Self {
            control,
            spent: 0,
            next_look: TICKS_PER_LOOK,
            work_limit,
            memory_limit,
        }
    }

    /// In ticks of about one state touched.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn spend(&mut self, ticks: u64) -> Result<(), Halt> {
        self.spent += ticks;
        if self.spent >= self.next_look {
            self.next_look = self.spent + TICKS_PER_LOOK;
            self.control.tick();
            if self.control.should_stop() {
                return Err(Halt::Stopped);
            }
        }
        match self.spent > self.work_limit {
            true => Err(Halt::Stopped),
            false => Ok(()),
        }
    }

    /// Asks to hold this many bytes in all.
    pub fn reserve(&self, bytes: usize) -> Result<(), Halt> {
        match bytes > self.memory_limit {
            true => Err(Halt::Memory),
            false => Ok(()),
        }
    }
}
