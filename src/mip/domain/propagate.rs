//! Bound propagation (Brearley, Mitra and Williams, 1975): no term of `Σ a x ≤ b` can rise by more
//! than the slack that the least values of the others leave.
//!
//! Least sums are updated as bounds move, and so may drift. They only say where to look: unless its
//! arithmetic is exact, a row is summed afresh before it is believed.

use super::{Bound, Domain, Reason, least_side};
use crate::model::tolerance;

/// A derived bound larger than this would only spoil the sums that it enters.
const LARGEST_BOUND: f64 = 1e9;
/// A continuous bound must cut off this share of the range, or chains never end.
const CONTINUOUS_GAIN: f64 = 0.2;
/// The same for an integer variable whose range is wider than [`WIDE_RANGE`].
const WIDE_INTEGER_GAIN: f64 = 0.05;
const WIDE_RANGE: f64 = 500.0;

impl Domain {
    /// Draws all consequences of the bounds set so far, or names what they contradict.
    pub fn propagate(&mut self) -> Result<(), Reason> {
        let result = self.reach_fixed_point();
        if self.levels.is_empty() {
            self.is_empty |= result.is_err();
            self.trail.clear();
            self.watched = 0;
        }
        result
    }

    fn reach_fixed_point(&mut self) -> Result<(), Reason> {
        if self.is_empty {
            return Err(Reason::Given);
        }
        loop {
            self.propagate_nogoods()?;
            if let Some(switch) = self.switches.due.pop() {
                self.propagate_switch(switch)?;
                continue;
            }
            let Some(row) = self.queue.pop_front() else {
                return Ok(());
            };
            self.activity[row as usize].is_queued = false;
            self.propagate_row(row as usize)?;
        }
    }

    pub(super) fn side(&self, row: usize) -> f64 {
        match row == self.rows.objective() {
            true => self.objective_side,
            false => self.rows.side[row],
        }
    }

    pub(super) fn set_threshold(&mut self, row: usize) {
        let reach = self.rows.reach[self.rows.terms.range(row)].first();
        self.activity[row].threshold = match self.side(row) {
            f64::INFINITY => f64::INFINITY,
            side => side - reach.copied().unwrap_or(0.0),
        };
    }

    /// Sums a row afresh, and returns how far rounding may have put the sum off.
    pub(super) fn recompute(&mut self, row: usize) -> f64 {
        let (mut sum, mut size, mut infinite_terms) = (0.0, 0.0, 0);
        for (j, a) in self.rows.terms.entries(row) {
            let term = a * self.bounds[least_side(j, a)];
            if term.is_finite() {
                sum += term;
                size += term.abs();
            } else {
                infinite_terms += 1;
            }
        }
        self.work += self.rows.terms.range(row).len() as u64;
        self.activity[row].sum = sum;
        self.activity[row].infinite_terms = infinite_terms;
        tolerance::SUM_ERROR * size
    }

    fn propagate_row(&mut self, row: usize) -> Result<(), Reason> {
        let (side, tolerance) = (self.side(row), self.rows.tolerance[row]);
        let mut slack = side - self.activity[row].sum;
        let mut is_trusted = self.rows.is_exact[row];
        let is_open = self.activity[row].infinite_terms > 0;
        if !is_open && slack < 0.0 && !is_trusted {
            slack = side + self.recompute(row) - self.activity[row].sum;
            is_trusted = true;
        }
        if !is_open && slack < -tolerance {
            return Err(Reason::Inequality(row as u32));
        }
        let range = self.rows.terms.range(row);
        for entry in range {
            self.work += 1;
            let reach = self.rows.reach[entry];
            if if is_open {
                reach.is_finite()
            } else {
                reach <= slack
            } {
                break;
            }
            let (j, a) = (self.rows.terms.index[entry], self.rows.terms.value[entry]);
            let mut bound = self.deduce(j as usize, a, slack, tolerance, is_open);
            if bound.is_some() && !is_trusted {
                slack = side + self.recompute(row) - self.activity[row].sum;
                is_trusted = true;
                bound = self.deduce(j as usize, a, slack, tolerance, is_open);
            }
            if let Some(bound) = bound {
                self.set(bound, Reason::Inequality(row as u32));
            }
        }
        Ok(())
    }

    /// The bound that `slack` puts on a term, if it is worth having. In an open
    /// row only the one term without a least value is bounded.
    #[inline]
    fn deduce(&self, j: usize, a: f64, slack: f64, tolerance: f64, is_open: bool) -> Option<Bound> {
        // Mirrored where `a` is negative, so that the new bound is an upper one.
        let (near, far) = match a > 0.0 {
            true => (self.lower(j), self.upper(j)),
            false => (-self.upper(j), -self.lower(j)),
        };
        if near >= far || is_open != near.is_infinite() {
            return None;
        }
        let (start, range) = (if is_open { 0.0 } else { near }, far - near);
        let span = if range.is_finite() { range } else { far.abs() };
        let (limit, least_gain) = if self.rows.integer[j] {
            let gain = if span > WIDE_RANGE {
                WIDE_INTEGER_GAIN * span
            } else {
                0.5
            };
            (start + ((slack + tolerance) / a.abs()).floor(), gain)
        } else {
            let gain = (CONTINUOUS_GAIN * span).max(1e3 * tolerance::FEASIBILITY);
            let step = slack / a.abs();
            let rounding = 4.0 * f64::EPSILON * (start.abs() + step.abs());
            (start + step + rounding, gain)
        };
        let limit = limit.max(near);
        (far - limit >= least_gain && limit.abs() < LARGEST_BOUND).then(|| match a > 0.0 {
            true => Bound::at_most(j, limit),
            false => Bound::at_least(j, 0.0 - limit),
        })
    }
}
