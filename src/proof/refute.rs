//! The course of a proof: show the best solution, refute anything better, conclude.
//!
//! Two searches take turns at the refutation, a learner that goes by conflicts alone and a diver,
//! since neither is good at all programs.
//! They share the log and the literals that they prove.

use super::Best;
use super::cliques;
use super::diver::Diver;
use super::engine::{End, Engine};
use super::inequality::{Inequality, Sum};
use super::log::Log;
use super::simplify::simplified;
use super::statement::Statement;
use crate::model::Control;
use crate::search::furthest_behind;

/// The learner's turn: about a millisecond.
const TURN_TICKS: u64 = 200_000;
/// Where there is an objective to bound, the diver works this many times as much.
const DIVER_SHARE: f64 = 8.0;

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
            Ok(()) | Err(End::Stopped) => return None,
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
    let rows = cliques::merged(rows, log, control).ok_or(End::Stopped)?;
    let goal = goal.and_then(|goal| simplified(goal, log));
    let mut learner = Engine::new(log.variable_count(), rows.iter().chain(&goal), control)?;
    let share = if goal.is_some() { DIVER_SHARE } else { 1.0 };
    // Every variable at one half meets all clauses, so their relaxation says nothing.
    let mut diver = match rows.iter().chain(&goal).all(Inequality::is_clause) {
        true => None,
        false => Some(Diver::new(log.variable_count(), rows, goal, control)?),
    };
    while !control.should_stop() && !log.has_failed() {
        // The learner's turn is long, so it is charged for in advance.
        let due = learner.ticks() + TURN_TICKS;
        let diving = diver.as_mut().map(|it| (it.ticks(), it));
        let diving = diving.map(|(ticks, it)| (Some(it), ticks, share));
        match furthest_behind(diving.into_iter().chain([(None, due, 1.0)])).flatten() {
            Some(diver) => diver.step(log, control)?,
            None => {
                while learner.ticks() < due {
                    learner.step(log)?;
                }
            }
        }
        control.tick();
    }
    Ok(())
}
