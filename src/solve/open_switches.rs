//! A program with switches whose relaxation has no best value, though the program may have one.
//!
//! While the relaxation's ray crosses a switch, the program is divided on that switch's binary. A
//! part whose relaxation is bounded goes to the tree. One whose ray crosses no switch is unbounded
//! as soon as it has any solution.

use super::lowering::apply_decided_switches;
use super::verifier::Verifier;
use super::{Run, near_miss, problem_of, unbounded};
use crate::lp::solve_linear;
use crate::model::{Counter, Options, Program, Result, Solution, Status, tolerance};
use crate::search::{FAILED_RELAXATION, Scope, SolutionStore};

/// As [`unbounded::decide`].
pub(super) fn decide(
    run: &Run,
    searched: &Program,
    (verifier, store): (&Verifier, &SolutionStore),
) -> Result<Solution> {
    let (control, quiet) = (run.control, Options::default());
    // Each open part is its fixed binaries, with their values.
    let mut open: Vec<Vec<(usize, f64)>> = vec![Vec::new()];
    while let Some(fixings) = open.pop() {
        control.add(Counter::Nodes, 1);
        let mut part = searched.clone();
        for &(j, value) in &fixings {
            (part.column_lower[j], part.column_upper[j]) = (value, value);
        }
        apply_decided_switches(&mut part);
        let relaxation = solve_linear(&part.clone().into_relaxation(), &control.aside());
        let ray = relaxation
            .ray
            .filter(|_| relaxation.status == Status::Unbounded);
        let mut switches = part.switches.iter();
        let crossed =
            (ray.as_ref()).and_then(|ray| switches.find(|it| it.excess(ray[it.column]) > 0.0));
        if let Some(switch) = crossed {
            let child = |value| [&fixings[..], &[(switch.binary, value)]].concat();
            open.extend([1.0 - switch.value, switch.value].map(child));
        } else if ray.is_some() {
            let costless = near_miss::without_costs(part);
            let found = run
                .with(&quiet, run.config.after(0))
                .search_once(&costless, &costless)?;
            if found.values.is_some() {
                return Ok(unbounded::answer());
            } else if found.status != Status::Infeasible {
                store.leave_unresolved(f64::NEG_INFINITY, FAILED_RELAXATION);
            }
        } else if relaxation.status != Status::Infeasible {
            let problem = problem_of(&part);
            let own = store.nested(&problem, &<[f64]>::to_vec, Scope::Part);
            if let Some(bound) = relaxation.bound {
                own.raise_bound(
                    part.sense.sign() * bound - tolerance::FEASIBILITY * bound.abs().max(1.0),
                );
            }
            if !own.is_settled() {
                let mut config = run.config.after(0);
                config.is_logged = false;
                run.with(run.options, config).settle(&own, &part)?;
            }
            if !own.is_settled() {
                let reason = own.unresolved_reason().unwrap_or(FAILED_RELAXATION);
                store.leave_unresolved(own.bound(), reason);
            }
        }
        if control.should_stop() {
            return Ok(Solution {
                reason: None,
                ..verifier.answer(store)
            });
        }
    }
    store.close();
    Ok(verifier.answer(store))
}
