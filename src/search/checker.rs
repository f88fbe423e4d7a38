//! Who decides whether a point is a solution. The outermost search asks the exact check of
//! the original program; a side search asks its own problem.

use crate::model::{Event, Inequality, Problem, tolerance};

/// The last word on solutions, and the listener for news.
pub(crate) trait Checker: Sync {
    /// The value of a point, or `None` when it is no solution.
    fn check(&self, values: &[f64]) -> Option<f64>;
    /// Whether the caller has rows besides the problem's, to give on demand.
    fn has_callbacks(&self) -> bool {
        false
    }
    /// Those of them that lie more than a `distance` from the point. `asks` allows a call for cuts.
    fn violated_rows(&self, _values: &[f64], _distance: f64, _asks: bool) -> Vec<Inequality> {
        Vec::new()
    }
    /// Hears of each better solution, in order.
    fn improved(&self, _values: &[f64]) {}
    /// Hears the best value and the bound, often; either may be infinite.
    fn progress(&self, _value: f64, _bound: f64) {}
    /// −1 if the program behind the problem is maximised, so that logs show its values.
    fn sense(&self) -> f64 {
        1.0
    }
    /// Hears of probes and sweeps.
    fn record(&self, _event: Event) {}
}

/// A problem judges points by its own rows and bounds.
impl Checker for Problem {
    fn check(&self, values: &[f64]) -> Option<f64> {
        let within =
            |x: f64, lower: f64, upper: f64, room: f64| x >= lower - room && x <= upper + room;
        let room = 0.5 * tolerance::FEASIBILITY;
        let columns_hold = values.iter().enumerate().all(|(j, &x)| {
            let (lower, upper) = (self.column_lower[j], self.column_upper[j]);
            within(x, lower, upper, room) && (!self.integer[j] || x == x.round())
        });
        let row_holds = |i: usize| {
            let (mut sum, mut largest, mut size) = (0.0, 1.0_f64, 0.0);
            for (j, a) in self.rows.entries(i) {
                sum += a * values[j];
                if !self.integer[j] {
                    largest = largest.max((a * values[j]).abs());
                }
                size += (a * values[j]).abs();
            }
            let room = room * largest + f64::EPSILON * size;
            within(sum, self.row_lower[i], self.row_upper[i], room)
        };
        let mut closed = self.switches.iter().filter(|it| it.is_on(values));
        let switches_hold = closed.all(|it| it.excess(values[it.column]) <= room);
        (columns_hold && switches_hold && (0..self.row_count()).all(row_holds))
            .then(|| self.objective(values))
    }
}
