//! Between the search and the caller: checks each solution against the program as written,
//! and passes on the news.

use crate::model::{Control, Counter, Event, Options, Phase, Program, Solution, Status};
use crate::search::{Checker, SolutionStore};
use crate::verify;

/// The outermost checker. The search minimises; the caller hears the program's own sense.
pub(super) struct Verifier<'a> {
    program: &'a Program,
    options: &'a Options,
    control: &'a Control,
}

impl Checker for Verifier<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        let checked = (self.control).timed(Phase::Verify, || verify::check(self.program, values));
        checked.ok().map(|value| self.program.sense.sign() * value)
    }

    fn improved(&self, values: &[f64]) {
        self.control.add(Counter::Solutions, 1);
        if let Some(callback) = &self.options.on_solution {
            callback.0(values);
        }
    }

    fn progress(&self, value: f64, bound: f64) {
        self.control.report(self.signed(value), self.signed(bound));
        self.record(Event::Bounds { value, bound });
    }

    fn sense(&self) -> f64 {
        self.program.sense.sign()
    }

    fn record(&self, event: Event) {
        if let Some(trace) = &self.options.trace {
            let seconds = self.control.elapsed().as_secs_f64();
            trace.record(event, self.program.sense.sign(), seconds);
        }
    }
}

impl<'a> Verifier<'a> {
    pub fn new(program: &'a Program, options: &'a Options, control: &'a Control) -> Self {
        Self {
            program,
            options,
            control,
        }
    }

    fn signed(&self, value: f64) -> Option<f64> {
        // Adding zero turns -0 into 0.
        (value.is_finite()).then(|| self.program.sense.sign() * value + 0.0)
    }

    pub fn answer(&self, store: &SolutionStore) -> Solution {
        let (values, is_settled) = (store.incumbent(), store.is_settled());
        let status = match (values.is_some(), is_settled) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        };
        Solution {
            status,
            objective: self.signed(store.value()),
            bound: self.signed(store.bound()),
            values,
            reason: store
                .unresolved_reason()
                .filter(|_| !is_settled)
                .map(String::from),
            ..Solution::default()
        }
    }
}
