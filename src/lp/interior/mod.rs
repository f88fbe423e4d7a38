//! The infeasible primal-dual interior-point method (Lustig, Marsten and Shanno, 1994).
//!
//! It takes some tens of steps, whatever the program's size, and each costs one sparse Cholesky
//! factorisation. Nothing here is an answer: crossover makes a basis of the last point, and the
//! simplex gives the verdict.

pub mod bench;
mod iterate;
mod normal;
mod plan;
mod standard;
mod step;
#[cfg(test)]
mod tests;

pub(super) use plan::Plan;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use perron_kernels::Crew;

use super::simplex::{Guess, Scaled, Turn};
use crate::model::{Control, Counter, Phase, tolerance};
use iterate::{Iterate, Quality, Residuals, norm};
use normal::NormalEquations;
use standard::StandardForm;
use step::Stepper;

const MOST_STEPS: usize = 400;

/// The method gives up after this many steps that did not lower its error by a tenth.
const PATIENCE: usize = 30;

/// Once it is near the optimum, it leaves the rest to the simplex after this many.
const PATIENCE_NEAR_THE_END: usize = 4;

/// A program is taken to have no solution once any would be this many times the point's size.
const DIVERGENCE: f64 = 1e4;

/// What the method believes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Optimal,
    Infeasible,
    /// The dual is infeasible.
    Unbounded,
    Stalled,
    Interrupted,
}

/// The last or best point, by variable of the scaled program.
pub(super) struct Outcome {
    pub ending: Ending,
    pub guess: Guess,
}

/// The relative distance from optimality.
fn error(form: &StandardForm, quality: &Quality) -> f64 {
    let [primal, dual] = [quality.primal_objective, quality.dual_objective];
    let products = quality.mu * (form.bounded + form.range.len()) as f64;
    let gap = (primal - dual).abs().max(products) / (1.0 + primal.abs().min(dual.abs()));
    norm(&[quality.primal_miss, quality.dual_miss, gap])
}

/// Duals that grow without end tend to a Farkas ray, and values that do to a primal one.
fn divergence(form: &StandardForm, point: &Iterate, quality: &Quality) -> Option<Ending> {
    let size = |values: &[f64]| 1.0 + values.iter().map(|it| it.abs()).sum::<f64>();
    let costs = DIVERGENCE * (norm(&form.cost) + quality.dual_miss);
    if quality.dual_objective > costs && quality.dual_objective > costs * size(point.x(form)) {
        return Some(Ending::Infeasible);
    }
    // Where rounding stops that growth, the products vanish though one side stays infeasible.
    let gap = quality.dual_objective - quality.primal_objective;
    let is_spent =
        form.bounded > 0 && quality.mu * (form.bounded as f64) < tolerance::ROUNDING * gap;
    if is_spent
        && gap > 1.0
        && quality.primal_miss > DIVERGENCE * quality.dual_miss.max(tolerance::INTERIOR)
    {
        return Some(Ending::Infeasible);
    }
    let sides = DIVERGENCE * (norm(&form.side) + quality.primal_miss);
    let of_boxes = || {
        form.cost
            .iter()
            .zip(&form.range)
            .map(|(c, u)| (-c).max(0.0) * u)
            .sum::<f64>()
    };
    let gain = -quality.primal_objective;
    (gain > sides && gain - of_boxes() > sides * size(&point.duals)).then_some(Ending::Unbounded)
}

/// Notices when the steps have stopped bringing anything.
struct Watch {
    /// The least error, residual and mean product that counted as gains.
    marks: [f64; 3],
    idle_steps: usize,
}

impl Watch {
    /// Near the end only the error counts. Before, it may well grow while the others shrink.
    fn has_stalled(&mut self, error: f64, quality: &Quality, is_near: bool) -> bool {
        let now = [
            error,
            quality.primal_miss.max(quality.dual_miss),
            quality.mu,
        ];
        let has_gained = |k: usize| now[k] < 0.9 * self.marks[k];
        if has_gained(0) || !is_near && (has_gained(1) || has_gained(2)) {
            (self.marks, self.idle_steps) = ([0, 1, 2].map(|k| self.marks[k].min(now[k])), 0);
        }
        self.idle_steps += 1;
        self.idle_steps
            > if is_near {
                PATIENCE_NEAR_THE_END
            } else {
                PATIENCE
            }
    }
}

impl Plan {
    /// Runs on `threads` threads, a number that may grow meanwhile. Each step is followed by a
    /// `turn`. Returns `None` if it is stopped before it has a point.
    pub fn run(
        self,
        lp: &Scaled,
        threads: &AtomicUsize,
        turn: Turn,
        control: &Control,
    ) -> Option<Outcome> {
        let _timer = control.timer(Phase::Interior);
        let (step_work, most_correctors) = (self.step_work() as u64, self.most_correctors());
        let (mut form, layout, ordering) = self.in_order_of_elimination()?;
        let should_stop = &|| control.should_stop();
        let pool = |count: usize| Some((control.pool()?, count));
        let crew = || Crew {
            threads: Some(threads.load(Relaxed))
                .filter(|&it| it > 1)
                .and_then(pool),
            should_stop,
        };
        (!control.should_stop()).then_some(())?;
        let mut equations = NormalEquations::new(&form, &layout, &ordering);
        equations.factor(&form, crew()).then_some(())?;
        let mut point = Iterate::first(&mut form, &mut equations);
        let (form, mut residuals) = (&form, Residuals::zero(&form));
        let mut stepper = Stepper::new(form, equations, most_correctors);
        let mut watch = Watch {
            marks: [f64::INFINITY; 3],
            idle_steps: 0,
        };
        // The best of the points that are near the optimum.
        let (mut best, mut least_error) = (None, tolerance::NEARLY_INTERIOR);
        let mut ending = None;
        for _ in 0..MOST_STEPS {
            let quality = point.measure(form, &mut residuals);
            let error = error(form, &quality);
            control.estimate(lp.true_objective(form.scaled_objective(quality.primal_objective)));
            if error < least_error {
                (best, least_error) = (Some(point.clone()), error);
            }
            let is_open = (tolerance::INTERIOR..f64::INFINITY).contains(&error);
            if !is_open || watch.has_stalled(error, &quality, best.is_some()) {
                break;
            }
            ending = divergence(form, &point, &quality).filter(|_| best.is_none());
            if ending.is_none() {
                let has_stepped = stepper.step(&mut point, &quality, &residuals, crew());
                control.add(Counter::InteriorSteps, has_stepped.into());
                let goes_on = has_stepped && turn(step_work) && !control.should_stop();
                ending = (!goes_on).then_some(Ending::Interrupted);
            }
            if ending.is_some() {
                break;
            }
        }
        Some(Outcome {
            ending: ending.unwrap_or(if best.is_some() {
                Ending::Optimal
            } else {
                Ending::Stalled
            }),
            guess: guess(form, lp, &best.unwrap_or(point)),
        })
    }
}

fn guess(form: &StandardForm, lp: &Scaled, point: &Iterate) -> Guess {
    let boxed = form.range.len();
    let ratio = |pair: usize| point.primal[pair] / point.prices[pair];
    let freedom = |column: usize| match column {
        _ if column < boxed => ratio(column).min(ratio(boxed + column)),
        _ if column < form.bounded => ratio(boxed + column),
        _ => f64::INFINITY,
    };
    let mut duals = vec![0.0; form.rows.len()];
    (form.rows.iter().zip(&point.duals))
        .for_each(|(&row, dual)| duals[row as usize] = dual * form.units.price);
    Guess {
        values: form.values(lp, point.x(form)),
        duals,
        freedom: form.by_variable(lp, freedom, 0.0),
    }
}
