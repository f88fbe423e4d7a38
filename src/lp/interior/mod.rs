//! The infeasible primal-dual interior-point method (Lustig, Marsten and Shanno, 1994).
//!
//! It takes some tens of steps, whatever the program's size, and each costs one sparse Cholesky
//! factorisation. Nothing here is an answer: crossover makes a basis of the last point, and the
//! simplex gives the verdict.
//!
//! Values that nothing holds can run away, and take the accuracy of the steps with them. So a run
//! that stalls is followed by a damped one.

pub mod bench;
mod ending;
mod iterate;
mod normal;
mod plan;
mod standard;
mod step;
#[cfg(test)]
mod tests;

pub(super) use ending::Ending;
pub(super) use plan::Plan;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use perron_kernels::Crew;

use super::simplex::{Guess, Scaled, Turn};
use crate::model::{Control, Counter, Phase};
use ending::Watch;
use iterate::{Iterate, Residuals};
use normal::NormalEquations;
use standard::StandardForm;
use step::Stepper;

/// The last or best point, by variable of the scaled program.
pub(super) struct Outcome {
    pub ending: Ending,
    pub guess: Guess,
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
        let (mut form, layout, ordering) = self.in_order_of_elimination(control)?;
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
        let first = Iterate::first(&mut form, &mut equations);
        let (form, mut residuals) = (&form, Residuals::zero(&form));
        let mut stepper = Stepper::new(form, equations, most_correctors);
        let mut follow_path = |is_damped: bool| {
            let (mut point, mut watch) = (first.clone(), Watch::new(is_damped));
            loop {
                let quality = point.measure(form, &mut residuals);
                control
                    .estimate(lp.true_objective(form.scaled_objective(quality.primal_objective)));
                if let Some(ending) = watch.judge(form, &point, &quality) {
                    return (ending, watch.best.unwrap_or(point));
                }
                let has_stepped =
                    stepper.step(&mut point, (&quality, &residuals), is_damped, crew());
                control.add(Counter::InteriorSteps, has_stepped.into());
                if !has_stepped || !turn(step_work) || control.should_stop() {
                    return (Ending::Interrupted, watch.best.unwrap_or(point));
                }
            }
        };
        let (ending, point) = match follow_path(false) {
            (Ending::Stalled, _) => follow_path(true),
            ended => ended,
        };
        Some(Outcome {
            ending,
            guess: guess(form, lp, &point),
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
