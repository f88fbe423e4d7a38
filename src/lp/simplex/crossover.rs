//! Crossover: from a point that is nearly optimal to an optimal basis (Megiddo, 1991; Bixby and
//! Saltzman, 1994).
//!
//! The first basis takes as many as it can of the variables that lie between their bounds. Dual
//! pushes then bring the price of every basic variable to zero, and primal pushes bring every other
//! variable to a bound. Neither changes the objective. The simplex mends what rounding left.

use super::budget::{Pause, Run};
use super::{Limits, LpStatus, Simplex};
use crate::lp::lu::independent_columns;
use crate::model::{BasisStatus, Control, Counter, Phase, tolerance};

/// Longer columns stay out of the first basis if they are few, as they slow its choice.
const LONGEST_CANDIDATE: usize = 200;

/// A point of the scaled program.
pub(in crate::lp) struct Guess {
    /// By variable.
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    /// By variable: its room over its price, which is above 1 if it lies between its bounds.
    pub freedom: Vec<f64>,
}

/// The values and reduced costs that are pushed, by variable. They stay complementary.
struct Pushed {
    values: Vec<f64>,
    prices: Vec<f64>,
}

/// What may end a push: its index, how far it may move that way, and its speed.
struct Blocker {
    index: usize,
    room: f64,
    rate: f64,
}

/// The fastest among those that block within the tolerance (Harris, 1973), if any does before `length`.
fn first_to_block(blockers: &[Blocker], length: f64, slack: f64) -> Option<&Blocker> {
    let bound = blockers.iter().fold(length, |bound, it| {
        if it.room + slack < bound * it.rate {
            (it.room + slack) / it.rate
        } else {
            bound
        }
    });
    let tied = blockers
        .iter()
        .filter(|it| bound < length && it.room <= bound * it.rate);
    tied.max_by(|a, b| a.rate.total_cmp(&b.rate))
}

impl Simplex {
    /// Solves from `guess`, whatever the basis was.
    pub(in crate::lp) fn cross_over<'a>(
        &mut self,
        guess: &Guess,
        pause: Pause<'a>,
        control: &'a Control,
    ) -> LpStatus {
        let mut run = Run::new(self, Limits::NONE, control);
        run.pause = Some(pause);
        (self.flags.last_method, self.flags.goes_on, self.flags.warm) = (None, false, true);
        self.flags.objective_is_void = true;
        let stopped = control.timed(Phase::Crossover, || {
            run.aside(|run| {
                self.restore_costs();
                self.restore_bounds();
                let mut pushed = self.complementary(guess);
                self.choose_basis(guess, &pushed, run);
                self.push_duals(&mut pushed, run)?;
                self.push_primals(&mut pushed, run)?;
                self.place_at(&pushed);
                Ok(())
            })
        });
        self.flags.objective_is_void = false;
        if let Err(status) = stopped {
            run.settle(self);
            return status;
        }
        let _timer = control.detailed_timer(Phase::Simplex);
        self.refactor(&mut run);
        self.compute_reduced_costs();
        self.shift_wrong_costs();
        self.compute_values();
        let status = self.run_dual(&mut run);
        let status = self.conclude(status, &mut run);
        self.finish(status, run)
    }

    /// Takes each variable either to its bound or to a price of zero.
    fn complementary(&mut self, guess: &Guess) -> Pushed {
        let (lp, mut values) = (&self.lp, guess.values.clone());
        let price = |it: usize| lp.cost[it] - lp.columns.dot(it, &guess.duals);
        let mut prices: Vec<f64> = (0..values.len()).map(price).collect();
        for (it, (value, price)) in values.iter_mut().zip(&mut prices).enumerate() {
            let (lower, upper) = (lp.lower[it], lp.upper[it]);
            if guess.freedom[it] > 1.0 {
                (*value, *price) = (value.max(lower).min(upper), 0.0);
            } else if lower == upper {
                *value = lower;
            } else if *value - lower <= upper - *value {
                (*value, *price) = (lower, price.max(0.0));
            } else {
                (*value, *price) = (upper, price.min(0.0));
            }
        }
        self.work += lp.columns.entry_count() as u64;
        Pushed { values, prices }
    }

    fn choose_basis(&mut self, guess: &Guess, pushed: &Pushed, run: &mut Run) {
        let (lp, count) = (&self.lp, self.lp.column_count);
        let mut candidates: Vec<u32> = (0..count as u32)
            .filter(|&it| guess.freedom[it as usize] > 1.0)
            .collect();
        let is_short = |it: &u32| lp.columns.range(*it as usize).len() <= LONGEST_CANDIDATE;
        if 10 * candidates.iter().filter(|it| !is_short(it)).count() < candidates.len() {
            candidates.retain(is_short);
        }
        candidates.sort_by_cached_key(|&it| {
            std::cmp::Reverse((guess.freedom[it as usize] as f32).to_bits())
        });
        let is_loose: Vec<bool> = guess.freedom[count..].iter().map(|&it| it > 1.0).collect();
        let loose = (0..is_loose.len() as u32).filter(|&row| is_loose[row as usize]);
        let (mut basic, open) =
            independent_columns(&lp.columns, &candidates, is_loose.clone(), run.control);
        basic.extend(loose.chain(open).map(|row| row + count as u32));
        self.variables.status.fill(BasisStatus::AtLower);
        (basic.iter()).for_each(|&it| self.variables.status[it as usize] = BasisStatus::Basic);
        self.basics.variable = basic;
        self.basics.weight.fill(1.0);
        self.flags.warm = true;
        self.checkpoint.forget();
        self.place_at(pushed);
        self.refactor(run);
        self.count_column_work();
    }

    /// Puts each nonbasic variable on the bound that it was pushed to.
    fn place_at(&mut self, pushed: &Pushed) {
        for (it, status) in self.variables.status.iter_mut().enumerate() {
            if *status != BasisStatus::Basic {
                let is_high = pushed.values[it] >= self.lp.upper[it];
                *status = if is_high {
                    BasisStatus::AtUpper
                } else {
                    BasisStatus::AtLower
                };
            }
        }
        self.place_nonbasics();
    }

    fn before_push(&mut self, run: &mut Run) -> Result<(), LpStatus> {
        run.control.add(Counter::Pushes, 1);
        if !self.flags.factored || self.factor.is_stale(0) {
            self.refactor(run);
        }
        run.exhausted(self).map_or(Ok(()), Err)
    }

    fn push_duals(
        &mut self,
        Pushed { values, prices }: &mut Pushed,
        run: &mut Run,
    ) -> Result<(), LpStatus> {
        let mut blockers = Vec::new();
        for position in 0..self.row_count() {
            if prices[self.basics.variable[position] as usize] == 0.0 {
                continue;
            }
            self.before_push(run)?;
            let leaving = self.basics.variable[position] as usize;
            let (way, length) = (prices[leaving].signum(), prices[leaving].abs());
            self.factor.btran_leaving(position, &mut self.inverse_row);
            self.price();
            let (lp, status) = (&self.lp, &self.variables.status);
            blockers.clear();
            self.pivot_row.for_each(|index, alpha| {
                // A price may not turn against a move that its variable could make.
                let fall = way * alpha;
                let can_move = if fall > 0.0 {
                    values[index] < lp.upper[index]
                } else {
                    values[index] > lp.lower[index]
                };
                if alpha.abs() > tolerance::PUSH_PIVOT
                    && can_move
                    && status[index] != BasisStatus::Basic
                {
                    let room = (prices[index] * fall.signum()).max(0.0);
                    blockers.push(Blocker {
                        index,
                        room,
                        rate: alpha.abs(),
                    });
                }
            });
            let entering = first_to_block(&blockers, length, tolerance::PUSH_SLACK);
            let step = way * entering.map_or(length, |it| it.room / it.rate);
            if step != 0.0 {
                self.pivot_row.for_each(|index, alpha| {
                    if status[index] != BasisStatus::Basic {
                        prices[index] -= step * alpha;
                    }
                });
            }
            prices[leaving] -= step;
            if let Some(&Blocker { index, .. }) = entering {
                prices[index] = 0.0;
                self.factor.load::<1>(0, self.lp.columns.entries(index));
                self.factor.ftran_entering(&mut self.single);
                self.pivot_in(position, index, self.pivot_row.value[index], run);
            }
        }
        Ok(())
    }

    fn push_primals(
        &mut self,
        Pushed { values, .. }: &mut Pushed,
        run: &mut Run,
    ) -> Result<(), LpStatus> {
        let mut blockers = Vec::new();
        for entering in 0..self.variable_count() {
            let (lower, upper, value) = (
                self.lp.lower[entering],
                self.lp.upper[entering],
                values[entering],
            );
            let nearer = if value - lower <= upper - value {
                lower
            } else {
                upper
            };
            let target = if nearer.is_finite() { nearer } else { 0.0 };
            if value == target || self.variables.status[entering] == BasisStatus::Basic {
                continue;
            }
            self.before_push(run)?;
            if self.variables.status[entering] == BasisStatus::Basic {
                continue;
            }
            let (way, length) = ((target - value).signum(), (target - value).abs());
            self.factor.load::<1>(0, self.lp.columns.entries(entering));
            self.factor.ftran_entering(&mut self.single);
            let (lp, basic) = (&self.lp, &self.basics.variable);
            let bound = |it: usize, rate: f64| {
                if way * rate > 0.0 {
                    lp.lower[it]
                } else {
                    lp.upper[it]
                }
            };
            blockers.clear();
            for (index, rate) in self
                .single
                .first()
                .filter(|it| it.1.abs() > tolerance::PUSH_PIVOT)
            {
                let it = basic[index] as usize;
                let room = ((values[it] - bound(it, rate)) * (way * rate).signum()).max(0.0);
                if room < length * rate.abs() {
                    blockers.push(Blocker {
                        index,
                        room,
                        rate: rate.abs(),
                    });
                }
            }
            self.work += 6 * self.single.len() as u64;
            let leaving = first_to_block(&blockers, length, tolerance::PUSH_SLACK);
            let step = way * leaving.map_or(length, |it| it.room / it.rate);
            (self.single.first())
                .for_each(|(position, rate)| values[basic[position] as usize] -= step * rate);
            values[entering] = if leaving.is_some() {
                value + step
            } else {
                target
            };
            if let Some(&Blocker {
                index: position, ..
            }) = leaving
            {
                let (it, [rate]) = (basic[position] as usize, self.single.get(position));
                values[it] = bound(it, rate);
                let by_row = self.factor.prepare_leaving(position);
                self.pivot_in(position, entering, by_row, run);
            }
        }
        Ok(())
    }

    /// Exchanges after both solves. Where they disagree on the pivot, new factors follow.
    fn pivot_in(&mut self, position: usize, entering: usize, by_row: f64, run: &mut Run) {
        let [pivot] = self.single.get(position);
        self.exchange(position, entering, 0.0, false);
        self.iterations += 1;
        if (pivot - by_row).abs() <= tolerance::FRESH_AGREEMENT * by_row.abs() {
            self.factor.replace(position, pivot);
        } else {
            run.set_back(self);
        }
    }
}
