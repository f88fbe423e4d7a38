//! Between the search and the caller: checks each solution against the program as written,
//! and passes on the news.

use crate::model::{Control, Counter, Event, Options, Phase, Program, Solution, Status};
use crate::search::{Judge, Ledger};
use crate::verify;

/// The outermost judge. The search minimises; the caller hears the program's own sense.
pub(super) struct Referee<'a> {
    program: &'a Program,
    options: &'a Options,
    control: &'a Control,
}

impl Judge for Referee<'_> {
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
        self.record(Event::Standing { value, bound });
    }

    fn record(&self, event: Event) {
        if let Some(trace) = &self.options.trace {
            let seconds = self.control.elapsed().as_secs_f64();
            trace.record(event, self.program.sense.sign(), seconds);
        }
    }
}

impl<'a> Referee<'a> {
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

    pub fn answer(&self, ledger: &Ledger) -> Solution {
        let (values, is_settled) = (ledger.incumbent(), ledger.is_settled());
        let status = match (values.is_some(), is_settled) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        };
        Solution {
            status,
            objective: self.signed(ledger.value()),
            bound: self.signed(ledger.bound()),
            values,
            reason: ledger
                .standing_doubt()
                .filter(|_| !is_settled)
                .map(String::from),
            ..Solution::default()
        }
    }
}
