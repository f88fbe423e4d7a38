//! The search by conflicts alone: it decides by activity, learns and restarts.

use super::engine::{End, Engine};
use super::inequality::Inequality;
use super::log::Log;

/// Runs between restarts are this many conflicts times 1, 1, 2, 1, 1, 2, 4, ...
const SHORTEST_RUN: u64 = 200;

pub(super) struct Learner {
    engine: Engine,
    conflicts_in_run: u64,
    /// Knuth's pair for the sequence of runs; the second is its current term.
    run: (u64, u64),
}

impl Learner {
    pub fn new<'a>(
        variable_count: usize,
        inequalities: impl IntoIterator<Item = &'a Inequality>,
    ) -> Result<Self, End> {
        Ok(Self {
            engine: Engine::new(variable_count, inequalities)?,
            conflicts_in_run: 0,
            run: (1, 1),
        })
    }

    pub fn ticks(&self) -> u64 {
        self.engine.ticks()
    }

    pub fn step(&mut self, log: &mut Log<'_>) -> Result<(), End> {
        self.conflicts_in_run += self.engine.settle(log)?;
        let (count, term) = self.run;
        if self.conflicts_in_run < SHORTEST_RUN * term {
            return self.engine.decide_by_activity();
        }
        self.conflicts_in_run = 0;
        self.run = match count & count.wrapping_neg() == term {
            true => (count + 1, 1),
            false => (count, 2 * term),
        };
        self.engine.backtrack(0, log);
        Ok(())
    }
}
