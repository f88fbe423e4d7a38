//! Choosing the loose variable to pin.
//!
//! Finding every zone's coverage costs far more than a pivot, so it is done now and then, to
//! list a few candidates. Between such scans only those are looked at.

use perron_kernels::axpy;

use super::super::model::Model;
use super::{OUTSIDE, PiecewiseSimplex, for_each_entry};
use crate::model::tolerance;

/// A site's price, like the fleet's, moves as far as several zones' together.
const SITE_STIFFNESS: f64 = 0.1;
/// A scan lists one row in this many, within these limits, for a quarter as many pivots.
const ROWS_PER_CANDIDATE: usize = 64;
const CANDIDATES: (usize, usize) = (12, 128);

/// By variable. A zone's price moves in proportion to its costs.
pub(super) fn stiffness(model: &Model) -> Vec<f64> {
    let first_steps = || (0..model.zone_count()).map(|zone| model.steps[zone][0]);
    let mean = first_steps().sum::<f64>() / model.zone_count() as f64;
    let zones = first_steps().map(|step| (mean / step).min(1e12));
    let sites = std::iter::repeat_n(SITE_STIFFNESS, model.site_count());
    sites.chain(zones).chain([SITE_STIFFNESS; 2]).collect()
}

impl PiecewiseSimplex<'_> {
    /// How far a loose variable is from its segment; zero when it is on it.
    #[inline]
    fn violation(&self, variable: usize, value: f64) -> f64 {
        let at = self.state.at[variable] as usize;
        let (below, above) = (
            self.breakpoints.items[at].point - value,
            value - self.breakpoints.items[at + 1].point,
        );
        let violation = if below > above { below } else { above };
        if violation > tolerance::PRIMAL {
            violation
        } else {
            0.0
        }
    }

    /// Writes a loose variable's dependence on the pinned rows into `by_slot`.
    pub(super) fn express_by_rows(&mut self, variable: usize) {
        let (state, by_slot) = (&self.state, &mut self.by_slot);
        by_slot.clear();
        match variable.checked_sub(self.model.site_count()) {
            None => by_slot.extend(state.inverse.row(state.slot[variable] as usize)),
            Some(row) => {
                by_slot.resize(state.loose_sites.len(), 0.0);
                for_each_entry(self.model, &state.shares, row, |site, a| {
                    if state.slot[site] != OUTSIDE {
                        axpy(by_slot, a, state.inverse.row(state.slot[site] as usize));
                    }
                });
            }
        }
        self.work += 60 + 2 * state.loose_sites.len() as u64;
    }

    /// The squared length of the change in prices that pinning a loose variable starts.
    fn weight(&mut self, variable: usize) -> f64 {
        self.express_by_rows(variable);
        let stiffness = &self.stiffness[self.model.site_count()..];
        let terms = self.by_slot.iter().zip(&self.state.pinned_rows);
        let others: f64 = terms
            .map(|(rate, &row)| rate * rate * stiffness[row as usize])
            .sum();
        self.weights[variable] = others;
        self.stiffness[variable] + others
    }

    /// About how fast the objective rises as a variable is pushed from its value.
    pub fn steepness(&mut self, variable: usize) -> f64 {
        match (variable < self.model.site_count()) == (self.state.slot[variable] == OUTSIDE) {
            true => 1.0 / self.stiffness[variable],
            false => 1.0 / (self.weight(variable) - self.stiffness[variable] + SITE_STIFFNESS),
        }
    }

    /// The variable with the steepest violation that is found cheaply, and its value.
    pub(super) fn choose(&mut self) -> Option<(usize, f64)> {
        if self.pivots_to_scan > 0 {
            self.pivots_to_scan -= 1;
            if let Some(chosen) = self.best_candidate() {
                return Some(chosen);
            }
        }
        self.scan();
        self.best_candidate()
    }

    fn best_candidate(&mut self) -> Option<(usize, f64)> {
        let first = self.model.site_count();
        let (mut best, mut best_merit) = (None, 0.0);
        let sites = self.state.loose_sites.iter().map(|&site| site as usize);
        let rows = self.candidates.iter().map(|it| it.1 as usize);
        let rows = rows.filter(|&variable| self.state.slot[variable] == OUTSIDE);
        let mut violated = std::mem::take(&mut self.entries);
        violated.clear();
        violated.extend(sites.map(|site| (site, self.state.plan[site])));
        violated.extend(rows.map(|variable| (variable, self.row_sum(variable - first))));
        for &(variable, value) in &violated {
            let squared = self.violation(variable, value).powi(2);
            // A weight seldom halves between two looks.
            if squared > best_merit * (self.stiffness[variable] + 0.5 * self.weights[variable]) {
                let merit = squared / self.weight(variable);
                if merit > best_merit {
                    (best, best_merit) = (Some((variable, value)), merit);
                }
            }
        }
        self.work += 4 * violated.len() as u64 + 20 * self.candidates.len() as u64;
        self.entries = violated;
        best
    }

    /// Finds every row's sum, and lists the most violated rows.
    fn scan(&mut self) {
        let (model, first) = (self.model, self.model.site_count());
        self.sums.fill(0.0);
        for (site, &count) in self.state.plan.iter().enumerate() {
            if count.abs() > tolerance::DROP {
                let zones = &model.zones[site];
                zones
                    .iter()
                    .for_each(|&zone| self.sums[zone as usize] += count);
                self.work += zones.len() as u64;
            }
        }
        for row in model.zone_count()..self.sums.len() {
            self.sums[row] = self.row_sum(row);
        }
        self.candidates.clear();
        for (variable, &sum) in (first..).zip(&self.sums) {
            if self.state.slot[variable] == OUTSIDE {
                let violation = self.violation(variable, sum);
                if violation > 0.0 {
                    let weight = self.stiffness[variable] + self.weights[variable];
                    self.candidates
                        .push((violation * violation / weight, variable as u32));
                }
            }
        }
        self.work += 5 * (self.sums.len() + self.candidates.len()) as u64;
        let wanted = (self.sums.len() / ROWS_PER_CANDIDATE).clamp(CANDIDATES.0, CANDIDATES.1);
        if self.candidates.len() > wanted {
            (self.candidates).select_nth_unstable_by(wanted, |a, b| b.0.total_cmp(&a.0));
            self.candidates.truncate(wanted);
        }
        self.pivots_to_scan = wanted as u32 / 4;
    }
}
