//! Shares work between techniques that take turns: the one furthest behind its share goes next,
//! as in stride scheduling (Waldspurger and Weihl, 1995).
//!
//! Work is counted in ticks and not in seconds, so one thread always makes the same choices.

/// What one technique has had.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Account {
    pub work: u64,
    /// Those that have begun, and those of them that have not ended.
    pub turns: u64,
    pub running: u64,
    pub successes: u64,
}

impl Account {
    /// The `advance` is charged at once, so that other threads do not start on the same allowance.
    pub fn begin(&mut self, advance: u64) {
        self.work += advance;
        (self.turns, self.running) = (self.turns + 1, self.running + 1);
    }

    /// Replaces the turn's `advance` by the `work` that it took.
    pub fn end(&mut self, advance: u64, work: u64, is_success: bool) {
        self.work = self.work - advance + work;
        self.running -= 1;
        self.successes += u64::from(is_success);
    }
}

impl<'a> std::iter::Sum<&'a Self> for Account {
    fn sum<I: Iterator<Item = &'a Self>>(accounts: I) -> Self {
        accounts.fold(Self::default(), |sum, it| Self {
            work: sum.work + it.work,
            turns: sum.turns + it.turns,
            running: sum.running + it.running,
            successes: sum.successes + it.successes,
        })
    }
}

/// Of techniques, each with its work so far and its share, the one whose turn it is. The first
/// wins a tie.
pub(crate) fn furthest_behind<T>(techniques: impl IntoIterator<Item = (T, u64, f64)>) -> Option<T> {
    let passes =
        (techniques.into_iter()).map(|(technique, work, share)| (technique, work as f64 / share));
    passes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
}
