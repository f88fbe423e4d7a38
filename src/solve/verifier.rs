//! Between the search and the caller: checks each solution against the program as written,
//! and passes on the news.

use super::Run;
use super::enforced::Source;
use crate::model::{
    Control, Counter, Event, Inequality, Options, Phase, Program, Solution, Status,
};
use crate::search::{Checker, SolutionStore};
use crate::verify;

/// The outermost checker. The search minimises; the caller hears the program's own sense.
pub(super) struct Verifier<'a> {
    program: &'a Program,
    options: &'a Options,
    control: &'a Control,
    source: Option<Source<'a>>,
}

impl Checker for Verifier<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        let _timer = self.control.timer(Phase::Verify);
        let value = verify::check(self.program, values).ok()?;
        if let Some(source) = self.source {
            let own = &values[..source.program.cost.len()];
            verify::check(source.program, own).ok()?;
            source
                .callbacks
                .is_none_or(|it| it.accepts(own))
                .then_some(())?;
        }
        Some(self.program.sense.sign() * value)
    }

    fn has_callbacks(&self) -> bool {
        self.source.is_some_and(|it| it.callbacks.is_some())
    }

    fn violated_rows(&self, values: &[f64], distance: f64, asks: bool) -> Vec<Inequality> {
        let callbacks = self.source.and_then(|it| it.callbacks);
        callbacks.map_or(Vec::new(), |it| {
            it.violated(self.own(values), distance, asks)
        })
    }

    fn improved(&self, values: &[f64]) {
        self.control.add(Counter::Solutions, 1);
        self.announce(values);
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
    pub fn new(program: &'a Program, run: &Run<'a>) -> Self {
        Self {
            program,
            options: run.options,
            control: run.control,
            source: run.source,
        }
    }

    /// The values of the variables that the caller knows.
    fn own<'v>(&self, values: &'v [f64]) -> &'v [f64] {
        &values[..self.source.map_or(self.program, |it| it.program).cost.len()]
    }

    /// Tells the caller of a better solution.
    pub fn announce(&self, values: &[f64]) {
        if let Some(callback) = &self.options.on_solution {
            callback.0(self.own(values));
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
