//! How long the simplex may go on before it gives way.

use crate::lp::Simplex;

/// The simplex is closing in if its infeasibilities are under these shares of their most and of
/// their last count. Its share is then this many times as long.
const CLOSING_IN: [f64; 2] = [0.85, 0.9];
const LONGER_SHARE: f64 = 5.0;

/// A fixed number of ticks, and so many more for each entry and variable.
pub(super) fn for_size(simplex: &Simplex, [fixed, each]: [f64; 2]) -> f64 {
    let columns = &simplex.scaled().columns;
    fixed + each * (columns.entry_count() + columns.outer_count()) as f64
}

/// Judges when the simplex has had its share of the work.
pub(super) struct Patience {
    share: f64,
    start: u64,
    /// The work at which to count the infeasibilities again, their most, and their last count.
    next_count: u64,
    most: usize,
    last: usize,
    is_closing_in: bool,
}

impl Patience {
    pub fn new(simplex: &Simplex, share: f64) -> Self {
        Self {
            share,
            start: simplex.work(),
            next_count: 0,
            most: 0,
            last: 0,
            is_closing_in: false,
        }
    }

    /// The simplex's ticks so far.
    pub fn spent(&mut self, simplex: &Simplex) -> f64 {
        let spent = simplex.work() - self.start;
        if spent >= self.next_count {
            self.next_count = spent + spent / 2 + 20 * simplex.row_count() as u64;
            let count = simplex.infeasibilities();
            let has_fallen = |from: usize, share: f64| (count as f64) < share * from as f64;
            self.is_closing_in =
                has_fallen(self.most, CLOSING_IN[0]) && has_fallen(self.last, CLOSING_IN[1]);
            (self.most, self.last) = (self.most.max(count), count);
        }
        spent as f64
    }

    /// The ticks that it may spend, where the other method would take `rival`.
    pub fn allowance(&self, rival: f64) -> f64 {
        let factor = if self.is_closing_in {
            LONGER_SHARE
        } else {
            1.0
        };
        factor * self.share * rival
    }
}
