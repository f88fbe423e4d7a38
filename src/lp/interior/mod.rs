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

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use perron_kernels::{Crew, Ordering};

use super::simplex::{Guess, Scaled, Turn};
use crate::model::{Control, Counter, Phase};
use ending::Watch;
use iterate::{Iterate, Residuals};
use normal::{Layout, NormalEquations};
use standard::StandardForm;
use step::Stepper;

/// The last or best point, by variable of the scaled program.
pub(super) struct Outcome {
    pub ending: Ending,
    pub guess: Guess,
    pub path: Path,
}

/// A run, with all that it needs to go on after a stop.
#[derive(Clone)]
pub(super) struct Path {
    form: Arc<StandardForm>,
    symbolic: Arc<(Layout, Ordering)>,
    step_work: u64,
    most_correctors: usize,
    first: Iterate,
    point: Iterate,
    watch: Watch,
    is_damped: bool,
}

/// The threads that `threads` allows at present.
fn crew<'a>(
    threads: &AtomicUsize,
    control: &'a Control,
    should_stop: &'a (dyn Fn() -> bool + Sync),
) -> Crew<'a> {
    let count = Some(threads.load(Relaxed)).filter(|&it| it > 1);
    Crew {
        threads: count.and_then(|count| Some((control.pool()?, count))),
        should_stop,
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
        let (mut form, layout, ordering) = self.in_order_of_elimination(control)?;
        (!control.should_stop()).then_some(())?;
        let symbolic = Arc::new((layout, ordering));
        let mut equations = NormalEquations::new(&form, &symbolic.0, &symbolic.1);
        equations
            .factor(&form, crew(threads, control, &|| control.should_stop()))
            .then_some(())?;
        let first = Iterate::first(&mut form, &mut equations);
        let path = Path {
            form: form.into(),
            symbolic: Arc::clone(&symbolic),
            step_work,
            most_correctors,
            point: first.clone(),
            first,
            watch: Watch::new(false),
            is_damped: false,
        };
        Some(path.follow(lp, equations, threads, turn, control))
    }
}

impl Path {
    /// Goes on, with all the threads.
    pub fn resume(self, lp: &Scaled, control: &Control) -> Outcome {
        let (_timer, symbolic) = (control.timer(Phase::Interior), Arc::clone(&self.symbolic));
        let equations = NormalEquations::new(&self.form, &symbolic.0, &symbolic.1);
        self.follow(
            lp,
            equations,
            &control.threads().into(),
            &mut |_| true,
            control,
        )
    }

    fn follow(
        mut self,
        lp: &Scaled,
        equations: NormalEquations,
        threads: &AtomicUsize,
        turn: Turn,
        control: &Control,
    ) -> Outcome {
        let (form, should_stop) = (&*Arc::clone(&self.form), &|| control.should_stop());
        let mut residuals = Residuals::zero(form);
        let mut stepper = Stepper::new(form, equations, self.most_correctors);
        let ending = loop {
            let quality = self.point.measure(form, &mut residuals);
            control.estimate(lp.true_objective(form.scaled_objective(quality.primal_objective)));
            match self.watch.judge(form, &self.point, &quality) {
                Some(Ending::Stalled) if !self.is_damped => {
                    (self.point, self.watch, self.is_damped) =
                        (self.first.clone(), Watch::new(true), true);
                    continue;
                }
                Some(ending) => break ending,
                None => {}
            }
            let crew = crew(threads, control, should_stop);
            let has_stepped = stepper.step(
                &mut self.point,
                (&quality, &residuals),
                self.is_damped,
                crew,
            );
            control.add(Counter::InteriorSteps, has_stepped.into());
            if !has_stepped || !turn(self.step_work) || control.should_stop() {
                self.watch.discount((!has_stepped).into());
                break Ending::Interrupted;
            }
        };
        Outcome {
            ending,
            guess: guess(form, lp, self.watch.best.as_ref().unwrap_or(&self.point)),
            path: self,
        }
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
