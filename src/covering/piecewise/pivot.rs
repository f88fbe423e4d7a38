//! One pivot: pin a violated variable, move the prices as far as that pays, and let loose
//! the variable that stops them. Pinned variables met on the way jump to their next breakpoint.

use super::{OUTSIDE, PiecewiseSimplex, for_each_entry};
use crate::model::tolerance;

/// The pivot is at least this share of the largest rate that was passed.
const STABLE_SHARE: f64 = 0.01;

/// A pinned variable's price reaching the slope beside its breakpoint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    /// How far the violated variable's price has moved by then.
    step: f64,
    /// How fast this price falls meanwhile.
    rate: f64,
    variable: u32,
    /// The breakpoint at which the segment starts.
    segment: u32,
}

impl PiecewiseSimplex<'_> {
    #[inline]
    fn event(&self, variable: usize, at: u32, rate: f64) -> Option<Event> {
        let segment = if rate > 0.0 { at } else { at.checked_sub(1)? };
        // Past either end of a variable's breakpoints lies a price of minus infinity.
        let slope = self.breakpoints.items[segment as usize].price;
        let step = (self.state.price[variable] - slope) / rate;
        slope.is_finite().then_some(Event {
            step: if step > 0.0 { step } else { 0.0 },
            rate,
            variable: variable as u32,
            segment,
        })
    }

    /// Pins the variable, whose value is `value`. Returns whether the numbers were sound.
    pub(super) fn pivot(&mut self, leaving: usize, value: f64) -> bool {
        let (model, first) = (self.model, self.model.site_count());
        self.express_by_rows(leaving);
        let (state, by_site) = (&self.state, &mut self.by_site[..]);
        by_site.fill(0.0);
        if leaving >= first {
            for_each_entry(model, &state.shares, leaving - first, |site, a| {
                by_site[site] = a
            });
        }
        for (&row, &rate) in state.pinned_rows.iter().zip(&self.by_slot) {
            if rate.abs() > tolerance::CANCELLED {
                for_each_entry(model, &state.shares, row as usize, |site, a| {
                    by_site[site] -= a * rate
                });
            }
        }
        let order = state.loose_sites.len();
        self.pivots += 1;
        self.work += (200 + 6 * first + 40 * order + order * order / 3) as u64;

        let is_low = value < self.breakpoints.items[state.at[leaving] as usize].point;
        let (sign, pin) = (
            if is_low { 1.0 } else { -1.0 },
            state.at[leaving] + u32::from(!is_low),
        );
        let violation = (self.breakpoints.items[pin as usize].point - value).abs();
        let Some((stop, gain)) = self.ratio_test(leaving, pin, sign, violation) else {
            return false;
        };
        self.objective += gain;

        let (state, step) = (&mut self.state, sign * stop.step);
        for (price, rate) in state.price.iter_mut().zip(&self.by_site) {
            *price -= step * rate;
        }
        for (&row, rate) in state.pinned_rows.iter().zip(&self.by_slot) {
            state.price[first + row as usize] -= step * rate;
        }
        if leaving >= first {
            state.price[leaving] += step;
        }
        state.at[leaving] = pin;
        for event in &self.passed {
            state.at[event.variable as usize] = event.segment + u32::from(event.rate > 0.0);
        }
        let entering = stop.variable as usize;
        state.at[entering] = stop.segment;
        state.price[entering] = self.breakpoints.items[stop.segment as usize].price;
        let moved = self
            .passed
            .iter()
            .map(|it| it.variable as usize)
            .chain([leaving]);
        for site in moved.filter(|&variable| variable < first) {
            state.plan[site] = self.breakpoints.items[state.at[site] as usize].point;
        }
        let is_sound = entering == leaving || self.exchange(leaving, entering, sign * stop.rate);
        if is_sound && (entering != leaving || !self.passed.is_empty()) {
            self.settle_plan();
        }
        is_sound
    }

    /// Finds the event at which the violation is used up, and the objective's gain until
    /// then. The events before it are left in `passed`.
    fn ratio_test(
        &mut self,
        leaving: usize,
        pin: u32,
        sign: f64,
        violation: f64,
    ) -> Option<(Event, f64)> {
        let (first, mut events) = (self.model.site_count(), std::mem::take(&mut self.events));
        let (state, breakpoints) = (&self.state, &self.breakpoints.items);
        let width = |event: &Event| {
            breakpoints[event.segment as usize + 1].point
                - breakpoints[event.segment as usize].point
        };
        events.clear();
        // No step goes past an event that uses up the whole violation by itself.
        let mut horizon = f64::INFINITY;
        let mut add = |event: Option<Event>| {
            if let Some(event) = event.filter(|event| event.step <= horizon) {
                if event.rate.abs() * width(&event) >= violation {
                    horizon = event.step;
                }
                events.push(event);
            }
        };
        add(self.event(leaving, pin, -sign));
        for (&row, &rate) in state.pinned_rows.iter().zip(&self.by_slot) {
            let variable = first + row as usize;
            if rate.abs() > tolerance::LEAST_RATE {
                add(self.event(variable, state.at[variable], sign * rate));
            }
        }
        for (site, &rate) in self.by_site.iter().enumerate() {
            let is_free = breakpoints[2 * site].point < breakpoints[2 * site + 1].point;
            if (rate.abs() > tolerance::LEAST_RATE) & is_free & (state.slot[site] == OUTSIDE) {
                add(self.event(site, state.at[site], sign * rate));
            }
        }
        events.retain(|event| event.step <= horizon);
        // Among equal steps the largest rate comes last, so it is taken first.
        let later = |a: &Event, b: &Event| {
            (b.step.total_cmp(&a.step)).then(a.rate.abs().total_cmp(&b.rate.abs()))
        };
        events.sort_unstable_by(later);

        let mut passed = std::mem::take(&mut self.passed);
        passed.clear();
        let (mut left, mut largest) = (violation, 0.0_f64);
        while let Some(event) = events.pop().filter(|_| left > 0.5 * tolerance::PRIMAL) {
            passed.push(event);
            left -= event.rate.abs() * width(&event);
            largest = largest.max(event.rate.abs());
            let at = event.segment + u32::from(event.rate > 0.0);
            if let Some(next) = self.event(event.variable as usize, at, event.rate) {
                events.insert(events.partition_point(|it| later(it, &next).is_lt()), next);
            }
        }
        let last = passed
            .iter()
            .rposition(|it| it.rate.abs() >= STABLE_SHARE * largest);
        passed.truncate(last.map_or(0, |last| last + 1));
        let result = passed.pop().map(|stop| {
            let lost = |it: &Event| it.rate.abs() * width(it) * (stop.step - it.step);
            (
                stop,
                violation * stop.step - passed.iter().map(lost).sum::<f64>(),
            )
        });
        (self.events, self.passed) = (events, passed);
        result
    }

    /// Updates the square and its inverse. `pivot` is the leaving variable's rate in the
    /// entering one; returns whether the inverse's columns agree with it.
    fn exchange(&mut self, leaving: usize, entering: usize, pivot: f64) -> bool {
        let (model, first, state) = (self.model, self.model.site_count(), &mut self.state);
        let (leaving_slot, entering_slot) = (state.slot[leaving], state.slot[entering]);
        if entering < first {
            let slots = &state.slot[first..];
            let resources = [
                (model.zone_count(), 1.0),
                (model.zone_count() + 1, state.shares[entering]),
            ];
            let zones = model.zones[entering]
                .iter()
                .map(|&zone| (zone as usize, 1.0));
            let pinned = zones.chain(resources).filter(|it| slots[it.0] != OUTSIDE);
            self.entries.clear();
            self.entries
                .extend(pinned.map(|(row, a)| (slots[row] as usize, a)));
            state.inverse.times_sparse(&self.entries, &mut self.scratch);
        }
        state.updates += 1;
        match (leaving.checked_sub(first), entering < first) {
            (Some(row), false) => {
                state
                    .inverse
                    .replace_tight(entering_slot as usize, &mut self.by_slot);
                state.pinned_rows[entering_slot as usize] = row as u32;
                state.slot.swap(leaving, entering);
            }
            (Some(row), true) => {
                state.inverse.grow(&mut self.by_slot, &self.scratch, pivot);
                let slot = state.loose_sites.len() as u32;
                (state.slot[leaving], state.slot[entering]) = (slot, slot);
                state.pinned_rows.push(row as u32);
                state.loose_sites.push(entering as u32);
            }
            (None, true) => {
                let slot = leaving_slot as usize;
                state.loose_sites[slot] = entering as u32;
                state.slot.swap(leaving, entering);
                if (self.scratch[slot] + pivot).abs() > tolerance::FEASIBILITY * pivot.abs() {
                    return false;
                }
                state
                    .inverse
                    .replace_site(slot, &mut self.by_slot, &self.scratch);
            }
            (None, false) => {
                let (row, column) = (leaving_slot as usize, entering_slot as usize);
                state.inverse.shrink(row, &self.by_slot, column);
                let last = state.loose_sites.len() - 1;
                state.slot[state.loose_sites[last] as usize] = leaving_slot;
                state.slot[first + state.pinned_rows[last] as usize] = entering_slot;
                state.loose_sites.swap_remove(row);
                state.pinned_rows.swap_remove(column);
                (state.slot[leaving], state.slot[entering]) = (OUTSIDE, OUTSIDE);
            }
        }
        true
    }
}
