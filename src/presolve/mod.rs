//! Reductions that shrink a problem, each with its own postsolve (Andersen and Andersen, 1995;
//! Achterberg and others, 2020).
//!
//! The reductions edit a [`Workspace`], in the order that [`schedule`] gives, and leave a trail of
//! steps. [`Postsolve`] walks that trail backwards to turn an answer to the small problem into one
//! to the original.

mod activity;
mod doubleton;
mod dual_fixing;
mod edits;
mod effort;
mod fixed_column;
mod forcing_row;
mod integer;
mod load;
mod matrix;
mod parallel;
mod parallel_columns;
mod parallel_rows;
mod postsolve;
mod queues;
mod redundant_row;
mod rule;
mod schedule;
mod side_error;
mod singleton_row;
mod slack_column;
mod split;
mod state;
mod substitution;
mod switches;
#[cfg(test)]
mod tests;
mod tight_row;
mod workspace;

use crate::model::{Control, Counter, Phase, Problem};
pub(crate) use postsolve::{Postsolve, Vertex};
use workspace::Workspace;

/// What the reduced problem is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Integrality is ignored, and every reduction can restore duals and a basis.
    Linear,
    /// The integer reductions are used too, and only values can be restored.
    Integer,
}

/// What presolve established.
#[derive(Debug)]
pub(crate) enum Presolved {
    Reduced(Box<Reduction>),
    /// For [`Goal::Linear`], perhaps with multipliers on the rows that should prove it.
    Infeasible(Option<Vec<f64>>),
    /// Some direction improves for ever, if there is any solution to start from.
    InfeasibleOrUnbounded,
    /// The solve was told to stop.
    Stopped,
}

/// A smaller problem with the same optimal value, and the way back.
#[derive(Debug)]
pub(crate) struct Reduction {
    pub problem: Problem,
    pub postsolve: Postsolve,
}

/// What ends presolve early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stop {
    Infeasible,
    InfeasibleOrUnbounded,
    Stopped,
}

type Outcome<T = ()> = Result<T, Stop>;

/// The refuted row is a ray of what is left, which is undone as any other.
fn refutation(workspace: Workspace) -> Option<Vec<f64>> {
    let (refuted, sign) = workspace.refuted_row?;
    let kept = workspace.rows.iter().enumerate().filter(|row| row.1.alive);
    let multiplier = |(row, _)| if row == refuted { sign } else { 0.0 };
    let multipliers: Vec<f64> = kept.map(multiplier).collect();
    let Reduction { problem, postsolve } = workspace.finish().ok()?;
    Some(postsolve.ray(&problem, &multipliers))
}

/// Shrinks `problem`.
pub(crate) fn reduce(problem: &Problem, goal: Goal, control: &Control) -> Presolved {
    let mut ray = None;
    let reduced = control.timed(Phase::Presolve, || {
        let mut workspace = Workspace::new(problem, goal, control)?;
        let outcome = schedule::run(&mut workspace);
        if let Err(verdict) = outcome {
            ray = (goal == Goal::Linear)
                .then(|| refutation(workspace))
                .flatten();
            return Err(verdict);
        }
        let mut reduction = workspace.finish()?;
        switches::carry_over(problem, &mut reduction)?;
        Ok(reduction)
    });
    match reduced {
        Ok(reduction) => {
            let rows = problem
                .row_count()
                .saturating_sub(reduction.problem.row_count());
            let columns = problem.column_count() - reduction.problem.column_count();
            control.add(Counter::RemovedRows, rows as u64);
            control.add(Counter::RemovedColumns, columns as u64);
            control.add(Counter::Presolves, (!control.is_aside()).into());
            // Later ones are of restarts, neighbourhoods and second opinions.
            if control.count(Counter::Presolves) == 1 && !control.is_aside() {
                tracing::info!("presolve leaves {}", reduction.problem.size());
            }
            Presolved::Reduced(Box::new(reduction))
        }
        Err(Stop::Infeasible) => Presolved::Infeasible(ray),
        Err(Stop::InfeasibleOrUnbounded) => Presolved::InfeasibleOrUnbounded,
        Err(Stop::Stopped) => Presolved::Stopped,
    }
}
