//! Branch and cut, with the concurrent dichotomy on the objective.
//!
//! Both methods run on the skeleton in [`dichotomy`]. [`paper`] adds nothing to it. `auto` first
//! lets the [`specialists`] try, splits off independent [`components`], strengthens the [`root`]
//! with [`cuts`] and [`heuristics`], and then searches the [`tree`].

mod callback_rows;
mod components;
mod cut_loop;
mod cuts;
mod debug_solution;
pub(crate) mod dense;
mod dichotomy;
mod domain;
mod heuristics;
mod history;
mod leaf;
mod lp_free;
pub(crate) mod paper;
mod relaxation;
mod root;
mod safe_bound;
pub(crate) mod sat_first;
pub(crate) mod specialists;
mod submit;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod view;
mod walk;

use crate::model::{Control, Phase, Technique};
use crate::presolve::{self, Goal, Presolved};
use crate::search::{Config, Scope, SolutionStore};
use history::WarmStart;
pub(crate) use leaf::best_with_integers;

/// What a search reports besides the contents of its store.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// In ticks of about one nonzero touched.
    pub work: u64,
    /// The relaxation has no least value, so the problem is infeasible or unbounded.
    pub is_unbounded: bool,
}

/// Searches the store's problem, already presolved, by the method `auto`.
pub(crate) fn run(store: &SolutionStore, config: &Config, control: &Control) -> Outcome {
    resume(store, WarmStart::default(), config, control)
}

/// Presolves the store's problem and searches what is left. This is how to solve
/// a sub-problem: give it a store of its own ([`SolutionStore::new`] with the problem as
/// its checker, or [`SolutionStore::nested`]), perhaps with a ceiling, and a config from
/// [`Config::for_part`]; afterwards, ask the store.
pub(crate) fn presolve_and_run(
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) -> Outcome {
    presolve_and_resume(store, &WarmStart::default(), config, control)
}

fn presolve_and_resume(
    store: &SolutionStore,
    warm_start: &WarmStart,
    config: &Config,
    control: &Control,
) -> Outcome {
    /// What presolve is charged for each row, column and entry.
    const PRESOLVE_TICKS: usize = 100;
    if !config.use_presolve {
        return resume(store, WarmStart::default(), config, control);
    }
    let problem = store.problem();
    let mut outcome = Outcome::default();
    match presolve::reduce(problem, Goal::Integer, control) {
        Presolved::Infeasible(_) => store.close(),
        Presolved::Stopped => {}
        Presolved::InfeasibleOrUnbounded => outcome.is_unbounded = true,
        Presolved::Reduced(reduction) => {
            if config.is_logged && config.restarts > 0 {
                tracing::info!("presolve leaves {}", reduction.problem.size());
            }
            let postsolve = |values: &[f64]| reduction.postsolve.values(values);
            let reduced = (store.nested(&reduction.problem, &postsolve, Scope::Whole))
                .with_kept_columns(|| reduction.postsolve.kept_columns());
            let warm_start = warm_start.select(reduction.postsolve.origins());
            outcome = resume(&reduced, warm_start, config, control);
        }
    }
    let size = problem.rows.entry_count() + problem.row_count() + problem.column_count();
    outcome.work += (PRESOLVE_TICKS * size) as u64;
    outcome
}

fn resume(
    store: &SolutionStore,
    warm_start: WarmStart,
    config: &Config,
    control: &Control,
) -> Outcome {
    specialists::consult(specialists::AFTER_PRESOLVE, store, config, control);
    if store.is_settled() || control.should_stop() {
        return Outcome::default();
    }
    let apart = control.call(Technique::Components).and_then(|call| {
        let config = Config {
            is_logged: false,
            ..config.clone()
        };
        components::solve_apart(store, &config, control).inspect(|_| call.found(1))
    });
    let run = || root::run(store, warm_start, config, control);
    apart.unwrap_or_else(|| control.timed(Phase::Search, run))
}

/// Runs `search` on the store's problem, once the choices that symmetry leaves open are made. That
/// must come before presolve, whose greedy steps break symmetries.
pub(crate) fn without_mirror_images<T>(
    store: &SolutionStore,
    control: &Control,
    search: impl FnOnce(&SolutionStore) -> T,
) -> T {
    let problem = store.problem();
    let chosen = control.call(Technique::SymmetricChoices).and_then(|call| {
        control
            .timed(Phase::Presolve, || symmetry::make_choices(problem))
            .inspect(|_| call.found(1))
    });
    let lift = |values: &[f64]| values[..problem.column_count()].to_vec();
    match &chosen {
        None => search(store),
        Some(chosen) => search(&store.nested(chosen, &lift, Scope::Whole)),
    }
}
