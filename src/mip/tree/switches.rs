//! Branching where a vertex violates switches, as in SCIP's handling of indicator constraints.
//!
//! The relaxation does not tie a switch's binary to its column, so the binary's value there means
//! little. The columns decide: each one past zero needs its switches off. Where those needs clash,
//! the node is divided. Where they do not, the point may be a solution once the binaries follow.

use super::Worker;
use super::branching::Branching;
use crate::mip::domain::Bound;
use crate::model::{Control, Switch, tolerance};

impl Worker<'_> {
    /// Binaries and switches come before wide integers, whose branching may never reach them.
    pub(super) fn branch_beside_switches(
        &mut self,
        fractional: &[usize],
        control: &Control,
    ) -> Branching {
        let (problem, values) = (self.context.problem, self.lp.simplex.values().to_vec());
        let is_binary = |&j: &usize| problem.column_upper[j] - problem.column_lower[j] <= 1.0;
        let binaries: Vec<usize> = fractional.iter().copied().filter(is_binary).collect();
        if !binaries.is_empty() {
            return self.choose_branching(&binaries, control);
        }
        let on_switch = self.switch_branching(&values, control);
        on_switch.unwrap_or_else(|| self.choose_branching(fractional, control))
    }

    /// How to divide the node, if `values` violates a switch that is not yet on for good.
    pub(super) fn switch_branching(
        &mut self,
        values: &[f64],
        control: &Control,
    ) -> Option<Branching> {
        let problem = self.context.problem;
        let excess = |switch: &Switch| switch.excess(values[switch.column]);
        let is_due =
            |it: &&Switch| excess(it) > tolerance::EQUAL && !self.domain.is_fixed(it.binary);
        let mut needed: Vec<Switch> = problem.switches.iter().filter(is_due).copied().collect();
        self.other_work += (problem.switches.len() + 20 * needed.len()) as u64;
        needed.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
        let violated = *needed.iter().find(|it| it.is_on(values))?;

        let level = self.domain.level();
        let clash = (needed.iter().copied()).find(|&it| {
            self.domain
                .decide(&[Bound::turning_on(it).negated()])
                .is_err()
        });
        let mut point = values.to_vec();
        for j in self.context.integers() {
            point[j] = self.domain.clamp(j, point[j]);
        }
        self.domain.backtrack(level);
        if clash.is_none() {
            self.view(control).submit(&point);
        }
        let is_priced = |it: &Switch| it.is_on(values) && problem.cost[it.binary] != 0.0;
        let priced = needed.into_iter().find(is_priced);
        let switch = clash.or(priced).unwrap_or(violated);
        // The side that keeps the larger columns as they are comes first.
        let is_on_first = clash.is_some();
        Some(Branching {
            column: switch.binary,
            split: 0.0,
            shifts: [0.0; 2],
            gains: [0.0; 2],
            other_gains: 0.0,
            is_up_first: is_on_first == (switch.value == 1.0),
        })
    }
}
