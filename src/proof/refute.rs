//! The course of a proof: show the best solution, refute anything better, conclude.
//!
//! Two searches take turns at the refutation, since neither is good at all programs.
//! They share the log and the literals that they prove.

use super::Best;
use super::cliques;
use super::diver::Diver;
use super::engine::End;
use super::inequality::{Inequality, Sum};
use super::learner::Learner;
use super::log::Log;
use super::simplify::simplified;
use super::statement::Statement;
use crate::model::Control;

/// The learner's turn: about a millisecond.
const TURN_TICKS: u64 = 200_000;
/// Where there is an objective to bound, the diver works this many times as much.
const DIVER_SHARE: u64 = 8;

/// Logs a whole proof, from a solution if one is known. Gives the best solution, or
/// `None` if a limit or a failed write came first.
pub(super) fn prove(
    statement: &Statement,
    start: Best,
    log: &mut Log<'_>,
    control: &Control,
) -> Option<Best> {
    // A row with decimals was met within a tolerance; here it must hold exactly.
    let mut best = start.filter(|it| statement.inequalities.iter().all(|row| row.holds(it)));
    loop {
        let goal = match (&best, &statement.objective) {
            (None, _) => None,
            (Some(values), Some(objective)) => Some(better_than(values, objective, log)),
            (Some(values), None) => {
                log.conclude(format_args!("SAT"), Some(values));
                return Some(best);
            }
        };
        match search(statement, goal, log, control) {
            Ok(()) => return None,
            Err(End::Found(values)) => best = Some(values),
            Err(End::Refuted) => break,
        }
    }
    let contradiction = log.clause(&[]);
    match (&best, &statement.objective) {
        (_, None) => log.conclude(format_args!("UNSAT : {contradiction}"), None),
        (None, Some(_)) => log.conclude(format_args!("BOUNDS INF : {contradiction} INF"), None),
        (Some(values), Some(objective)) => {
            let value = objective.sum(values) - objective.degree;
            log.conclude(
                format_args!("BOUNDS {value} : {contradiction} {value}"),
                None,
            );
        }
    }
    Some(best)
}

fn better_than(values: &[bool], objective: &Inequality, log: &mut Log<'_>) -> Inequality {
    let mut sum = Sum::new(values.len());
    sum.add(objective, -1);
    sum.side += 1 - (objective.sum(values) - objective.degree);
    Inequality {
        id: log.improve_on(values),
        ..sum.take()
    }
}

/// Searches until it ends, or gives `Ok` when it is stopped.
fn search(
    statement: &Statement,
    goal: Option<Inequality>,
    log: &mut Log<'_>,
    control: &Control,
) -> Result<(), End> {
    if control.should_stop() {
        return Ok(());
    }
    let given = statement.inequalities.iter().cloned();
    let rows = given.filter_map(|row| simplified(row, log)).collect();
    let rows = cliques::merged(rows, log);
    let goal = goal.and_then(|goal| simplified(goal, log));
    let mut learner = Learner::new(log.variable_count(), rows.iter().chain(&goal))?;
    let share = if goal.is_some() { DIVER_SHARE } else { 1 };
    // Every variable at one half meets all clauses, so their relaxation says nothing.
    let mut diver = match rows.iter().chain(&goal).all(Inequality::is_clause) {
        true => None,
        false => Some(Diver::new(log.variable_count(), rows, goal)?),
    };
    let mut due = TURN_TICKS;
    while !control.should_stop() && !log.has_failed() {
        match diver.as_mut().filter(|diver| diver.ticks() < due * share) {
            Some(diver) => diver.step(log, control)?,
            None => {
                due += TURN_TICKS;
                while learner.ticks() < due {
                    learner.step(log)?;
                }
            }
        }
        control.tick();
    }
    Ok(())
}
