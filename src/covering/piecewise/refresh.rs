//! The inverse, the prices, the plan and the objective, computed afresh from the basis: at the
//! start of a solve, and whenever updates have piled up.

use perron_kernels::axpy;

use super::{OUTSIDE, PiecewiseSimplex, for_each_entry};

/// Pivots between two inversions, beyond twice the square's order.
const UPDATES: u64 = 200;

impl PiecewiseSimplex<'_> {
    pub(super) fn is_stale(&self) -> bool {
        self.state.updates > UPDATES + 2 * self.state.loose_sites.len() as u64
    }

    fn invert(&mut self) {
        let (model, state) = (self.model, &mut self.state);
        let order = state.loose_sites.len();
        let fill = |number: usize, cells: &mut [f64]| {
            let row = state.pinned_rows[number] as usize;
            for_each_entry(model, &state.shares, row, |site, a| {
                if let Some(cell) = cells.get_mut(state.slot[site] as usize) {
                    *cell = a;
                }
            });
        };
        if !state.inverse.invert(order, fill) {
            for row in state.pinned_rows.drain(..) {
                let variable = model.site_count() + row as usize;
                state.at[variable] =
                    state.at[variable].min(self.breakpoints.start[variable + 1] - 2);
            }
            state.loose_sites.clear();
            state.slot.fill(OUTSIDE);
            state.inverse.clear();
        }
        state.updates = 0;
        self.work += (order * order * (order + 64) / 16) as u64;
    }

    /// Computes the prices from the basis, pins each variable where its price belongs, and
    /// computes the plan and the objective.
    pub(super) fn refresh(&mut self) {
        if self.is_stale() {
            self.invert();
        }
        let (model, state, breakpoints) = (self.model, &mut self.state, &self.breakpoints.items);
        let (first, slots) = (model.site_count(), &state.slot);
        let (sites, rows) = state.price.split_at_mut(first);
        for (row, price) in rows.iter_mut().enumerate() {
            let is_loose = slots[first + row] == OUTSIDE;
            *price = if is_loose {
                breakpoints[state.at[first + row] as usize].price
            } else {
                0.0
            };
        }
        let (zones, resources) = rows.split_at(model.zone_count());
        for (site, price) in sites.iter_mut().enumerate() {
            let is_needed = slots[site] != OUTSIDE
                || breakpoints[2 * site].point + breakpoints[2 * site + 1].point > 0.0;
            let income = if is_needed {
                model.zones.sum(site, zones)
            } else {
                0.0
            };
            *price = -income - resources[0] - state.shares[site] * resources[1];
        }
        self.by_slot.clear();
        self.by_slot.resize(state.loose_sites.len(), 0.0);
        for (slot, &site) in state.loose_sites.iter().enumerate() {
            axpy(
                &mut self.by_slot,
                sites[site as usize] - breakpoints[2 * site as usize].price,
                state.inverse.row(slot),
            );
        }
        for (&row, &price) in state.pinned_rows.iter().zip(&self.by_slot) {
            rows[row as usize] = price;
            for_each_entry(model, &state.shares, row as usize, |site, a| {
                sites[site] -= a * price
            });
        }

        self.objective = self.offset;
        for variable in 0..state.at.len() {
            let (start, price) = (
                self.breakpoints.start[variable] as usize,
                state.price[variable],
            );
            let mut at = state.at[variable] as usize;
            if (variable < first) == (slots[variable] == OUTSIDE) {
                while price < breakpoints[at].price {
                    at += 1;
                }
                while at > start && price > breakpoints[at - 1].price {
                    at -= 1;
                }
                state.at[variable] = at as u32;
            }
            self.objective += price * breakpoints[at].point;
            if variable < first {
                state.plan[variable] = breakpoints[at].point;
                self.objective -= breakpoints[start].price * breakpoints[at].point;
            } else if variable - first < model.zone_count() {
                let steps = model.steps_after(variable - first, (at - start) as u32);
                self.objective += steps.iter().sum::<f64>();
            }
        }
        // A broken demand costs its penalty in place of the steps.
        for &zone in &self.demanded {
            let (range, at) = (
                self.breakpoints.range(first + zone),
                state.at[first + zone] as usize,
            );
            for (breakpoint, step) in range.zip(model.steps[zone].iter().chain(&[0.0])) {
                let width = breakpoints[breakpoint + 1].point - breakpoints[breakpoint].point;
                let is_short = breakpoint >= at && breakpoints[breakpoint].price == self.penalty;
                let is_over = breakpoint < at && breakpoints[breakpoint].price == -self.penalty;
                self.objective += f64::from(is_short) * (self.penalty - step);
                self.objective += f64::from(is_over) * (self.penalty + step) * width;
            }
        }
        self.work += model.size() + 10 * state.at.len() as u64;
        self.pivots_to_scan = 0;
        self.settle_plan();
    }

    pub(super) fn row_sum(&self, row: usize) -> f64 {
        let plan = &self.state.plan;
        match row.checked_sub(self.model.zone_count()) {
            None => self.model.sites.sum(row, plan),
            Some(0) => perron_kernels::sum(plan),
            Some(_) => perron_kernels::dot(plan, &self.state.shares),
        }
    }

    /// Moves the loose sites so that every pinned row is at its breakpoint.
    pub(super) fn settle_plan(&mut self) {
        let first = self.model.site_count();
        let mut misses = std::mem::take(&mut self.scratch);
        misses.clear();
        misses.extend(self.state.pinned_rows.iter().map(|&row| {
            let breakpoint = self.breakpoints.items[self.state.at[first + row as usize] as usize];
            breakpoint.point - self.row_sum(row as usize)
        }));
        let state = &mut self.state;
        for (slot, &site) in state.loose_sites.iter().enumerate() {
            state.plan[site as usize] += perron_kernels::dot(state.inverse.row(slot), &misses);
        }
        self.scratch = misses;
    }
}
