//! What a heuristic or a separator sees of a worker, and the ways in which it answers.
//!
//! A technique reads the node's relaxation and may try decisions on its domain. It cannot reach
//! the open nodes, the path to this one, or the other techniques.

use fastrand::Rng;

use super::domain::{Bound, Domain};
use super::lp_free::Host;
use super::relaxation::Relaxation;
use super::tree::{Context, RootVertex, Sharing};
use crate::model::{ColumnIndex, Control, Counter, Inequality, Technique, tolerance};
use crate::search::Verdict;

/// What a look at the caller's rows is charged for each column.
const CALLBACK_TICKS: u64 = 10;

pub(super) struct View<'a> {
    pub context: &'a Context<'a>,
    pub control: &'a Control,
    pub root: &'a RootVertex,
    pub domain: &'a mut Domain,
    pub lp: &'a mut Relaxation,
    pub random: &'a mut Rng,
    /// Work that neither `domain` nor `lp` has counted.
    pub other_work: &'a mut u64,
    pub sharing: &'a mut Sharing,
}

impl View<'_> {
    pub fn work(&self) -> u64 {
        self.lp.work() + self.domain.work + *self.other_work
    }

    pub fn host(&self) -> Host<'_> {
        Host {
            context: self.context,
            domain: self.domain,
            root: self.root,
            control: self.control,
        }
    }

    pub fn submit(&mut self, values: &[f64]) -> Verdict {
        self.context.submit(values, self.other_work, self.control)
    }

    /// The caller's lazy constraints and cuts that the vertex violates.
    pub fn violated_callback_rows(&mut self) -> Vec<Inequality> {
        let (context, values) = (self.context, self.lp.simplex.values());
        if !context.store.has_callbacks() {
            return Vec::new();
        }
        *self.other_work += CALLBACK_TICKS * values.len() as u64;
        // Only a fractional vertex can be divided in place of a shallow cut.
        match context.fractional(self.domain, values).is_empty() {
            true => context
                .store
                .violated_rows(values, tolerance::ROUNDING, false),
            false => {
                (context.store).violated_rows(values, tolerance::EFFICACY, context.is_outermost())
            }
        }
    }

    /// Offers the best point that has the integers of `values`.
    pub fn complete(&mut self, values: &[f64]) -> Verdict {
        let mut lp = self.lp.clone();
        let start = lp.work();
        for j in self.context.integers() {
            lp.simplex
                .set_column_bounds(ColumnIndex(j), values[j], values[j]);
        }
        if !lp.rows.switches.is_empty() {
            lp.follow_switches(|switch| switch.is_on(values));
        }
        let is_solved = lp.solve_unproven(self.context.store.cutoff(), self.control);
        *self.other_work += lp.work() - start + lp.rows.rows.entry_count() as u64;
        match is_solved {
            true => self.submit(lp.simplex.values()),
            false => Verdict::Rejected,
        }
    }

    /// Keeps the no-good that `analyse` finds in a contradiction.
    pub fn learn(&mut self, analyse: impl FnOnce(&mut Domain, &Relaxation) -> Option<Vec<Bound>>) {
        let context = self.context;
        if let Some(call) = self.control.call(Technique::ConflictAnalysis)
            && let Some(nogood) = analyse(self.domain, self.lp)
        {
            if let Some(debug_solution) = &context.config.debug_solution {
                debug_solution.check_nogood(&nogood, context.store);
            }
            call.found(1);
            self.control.add(Counter::Conflicts, 1);
            context.history.record_conflict(&nogood);
            self.domain.add_nogood(&nogood);
            self.sharing.post(nogood, context);
        }
    }
}
