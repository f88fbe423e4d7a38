//! The short clauses that the solvers of one portfolio pass to each other.

use crate::graph::Literal;
use std::collections::VecDeque;

use parking_lot::Mutex;

/// Older batches are forgotten: a solver that is so far behind does without them.
const KEPT_BATCHES: usize = 512;

/// Clauses with their glue.
pub(crate) type Batch<T = Literal> = Vec<(u32, Vec<T>)>;

pub(crate) struct Exchange<T = Literal>(Mutex<Log<T>>);

struct Log<T> {
    forgotten: usize,
    /// Each with its author.
    batches: VecDeque<(usize, Batch<T>)>,
}

impl<T> Default for Exchange<T> {
    fn default() -> Self {
        Self(Mutex::new(Log {
            forgotten: 0,
            batches: VecDeque::new(),
        }))
    }
}

impl<T: Clone> Exchange<T> {
    /// Posts `outbox`, and adds to `inbox` what others have posted past `cursor`.
    pub fn trade(&self, author: usize, cursor: &mut usize, outbox: Batch<T>, inbox: &mut Batch<T>) {
        let mut log = self.0.lock();
        let unread = (log.batches.iter()).skip(cursor.saturating_sub(log.forgotten));
        for (_, batch) in unread.filter(|(other, _)| *other != author) {
            inbox.extend_from_slice(batch);
        }
        if !outbox.is_empty() {
            log.batches.push_back((author, outbox));
        }
        if log.batches.len() > KEPT_BATCHES {
            log.batches.pop_front();
            log.forgotten += 1;
        }
        *cursor = log.forgotten + log.batches.len();
    }
}
