//! The whole pipeline: presolve, search, postsolve, verify.

mod answer;
mod callbacks;
mod decimal_rows;
mod enforced;
mod lattice;
mod limbs;
mod lowering;
mod near_miss;
mod open_switches;
mod review;
mod rounding;
mod small_rows;
mod start;
#[cfg(test)]
mod tests;
mod unbounded;
mod verifier;
mod wide_objective;

use crate::lp::{self, Course};
use crate::mip;
use crate::mip::specialists::{self, Specialist};
use crate::model::{
    Control, Error, Lcp, LpMethod, Method, Options, Phase, Problem, Program, Result, Solution,
    StartOutcome, Technique, guarded, size_in_words,
};
use crate::presolve::{self, Goal, Presolved};
use crate::search::{Config, Scope, SolutionStore};
use crate::{covering, knapsack, verify};
use enforced::Source;
use verifier::Verifier;

/// These see the problem as its author wrote it, once.
const BEFORE_PRESOLVE: &[Specialist] = &[
    (Technique::KnapsackEngine, knapsack::try_briefly),
    (Technique::DenseEngine, mip::dense::try_briefly),
    (Technique::SatEngine, mip::sat_first::decide),
    (Technique::CoveringEngine, covering::solve),
    (Technique::SatEngine, mip::sat_first::optimise),
];

/// Solves a program.
///
/// # Errors
/// [`Unsupported`](Error::Unsupported) when the chosen method cannot take the program, and
/// [`Invalid`](Error::Invalid) when the start does not have one value a variable, or a
/// callback returns a malformed constraint.
pub fn solve(program: &Program, options: &Options) -> Result<Solution> {
    resume(program, options, &mut None)
}

/// As [`solve`]. A linear program goes on from `paused`, and leaves its state there if it is stopped.
pub(crate) fn resume(
    program: &Program,
    options: &Options,
    paused: &mut Option<Course>,
) -> Result<Solution> {
    let (given, wanted) = (options.start.as_ref().map(Vec::len), program.cost.len());
    if let Some(given) = given.filter(|&given| given != wanted) {
        return Err(Error::Invalid(format!(
            "the start has {given} values, but the program has {wanted} variables"
        )));
    }
    guarded(|| {
        if enforced::is_needed(program, options) {
            return enforced::solve(program, options);
        }
        let control = &Control::new(options);
        log_size(program);
        let solution = match options.method == Method::Auto && !program.integer.contains(&true) {
            true => solve_linear(program, options, paused, control),
            false => Run::new(options, Config::new(options, control), control).solve(program)?,
        };
        Ok(control.stamp(solution))
    })
}

fn log_size(program: &Program) {
    let (rows, entries) = (program.row_lower.len(), program.rows.entry_count());
    tracing::info!(
        "the model has {}",
        size_in_words(rows, &program.integer, entries)
    );
}

fn solve_linear(
    program: &Program,
    options: &Options,
    paused: &mut Option<Course>,
    control: &Control,
) -> Solution {
    let basis = options
        .basis
        .as_ref()
        .filter(|_| options.lp_method != LpMethod::Interior);
    let watched = &control.with_estimates(Some(program.sense.sign()));
    let solution = lp::resume_linear(program, basis, paused, watched);
    let solution = rounding::of_linear(program, solution, control);
    let solution = near_miss::of_linear(program, solution, control);
    let start = options.start.as_deref();
    let mut solution = answer::no_worse_than(program, solution, start);
    solution.start = start.map(|start| match verify::check(program, start) {
        Ok(_) => StartOutcome::Accepted,
        Err(_) => StartOutcome::Dropped,
    });
    log_start(solution.start);
    if let (Some(callback), Some(values)) = (&options.on_solution, &solution.values) {
        callback.0(values);
    }
    solution
}

fn log_start(outcome: Option<StartOutcome>) {
    match outcome {
        Some(StartOutcome::Dropped) => {
            tracing::info!("the start is dropped: no solution came of it")
        }
        Some(outcome) => tracing::info!("the start is {outcome}"),
        None => {}
    }
}

/// Solves a linear complementarity problem.
///
/// # Errors
/// [`Unsupported`](Error::Unsupported) when the chosen method cannot take the problem.
pub fn solve_lcp(lcp: &Lcp, options: &Options) -> Result<Solution> {
    let control = Control::new(options);
    guarded(|| crate::lcp::solve(lcp, options, &control)).map(|found| control.stamp(found))
}

/// Solves a covering problem as such, from the plan `start`. The answer's first values are the
/// vehicles at each site, which the caller must check against its own model.
#[cfg(feature = "ems")]
pub(crate) fn solve_covering(
    covering: &covering::direct::Covering,
    start: &[u32],
    options: &Options,
) -> Result<Solution> {
    let (control, outline) = (Control::new(options), covering.outline()?);
    let run = Run::new(options, Config::new(options, &control), &control);
    let (problem, verifier) = (
        Problem::from_program(&outline),
        Verifier::new(&outline, &run),
    );
    let store = SolutionStore::new(&problem, options.gap, &verifier);
    guarded(|| {
        if let Some(call) = control.call(Technique::CoveringEngine) {
            covering.solve(start, &store, &run.config, &control);
            call.found(store.is_settled().into());
        }
        Ok(control.stamp(verifier.answer(&store)))
    })
}

fn problem_of(program: &Program) -> Problem {
    let mut problem = Problem::from_program(program);
    small_rows::scale_up(&mut problem);
    decimal_rows::make_whole(&mut problem);
    problem
}

/// One solve of an integer program, which may take searches of several programs.
struct Run<'a> {
    options: &'a Options,
    config: Config,
    control: &'a Control,
    source: Option<Source<'a>>,
}

impl<'a> Run<'a> {
    fn new(options: &'a Options, config: Config, control: &'a Control) -> Self {
        Self {
            options,
            config,
            control,
            source: None,
        }
    }

    /// A step of this solve, with other settings.
    fn with(&self, options: &'a Options, config: Config) -> Self {
        Self {
            options,
            config,
            ..*self
        }
    }

    /// Whether the rows of the programs that it searches leave some constraints out.
    fn has_unseen(&self) -> bool {
        self.source.is_some_and(|it| it.has_unseen)
    }

    fn solve(&self, program: &Program) -> Result<Solution> {
        if self.options.method == Method::Paper {
            mip::paper::check_fits(program)?;
        }
        let is_due = self.options.is_start_given && self.options.method == Method::Auto;
        let Some(given) = self.options.start.as_ref().filter(|_| is_due) else {
            return self.solve_from_start(program);
        };
        let (start, outcome) = start::prepare(self, program, given);
        log_start(Some(outcome));
        let options = Options {
            start,
            ..self.options.clone()
        };
        Ok(Solution {
            start: Some(outcome),
            ..self
                .with(&options, self.config.after(0))
                .solve_from_start(program)?
        })
    }

    fn solve_from_start(&self, program: &Program) -> Result<Solution> {
        let mut first = self.with(self.options, self.config.after(0));
        first.config.stops_at_trouble = program.integer.contains(&false);
        let solution = first.search(program, f64::INFINITY)?;
        let solution = near_miss::of_mixed(self, program, solution)?;
        let solution = match self.options.method {
            Method::Auto => rounding::of_mixed(self, program, solution)?,
            Method::Paper => solution,
        };
        let solution = wide_objective::finish(self, program, solution)?;
        let solution = answer::polished(self, program, solution);
        let solution = answer::without_noise(self, program, solution);
        Ok(answer::without_unearned_proof(program, solution))
    }

    fn store<'s>(&self, problem: &'s Problem, verifier: &'s Verifier) -> SolutionStore<'s> {
        SolutionStore::new(problem, self.options.gap, verifier)
            .with_absolute_gap(self.options.absolute_gap)
    }

    /// Looks for the best solution whose minimised value is at most `ceiling`.
    fn search(&self, program: &Program, ceiling: f64) -> Result<Solution> {
        self.search_within(program, program, ceiling)
    }

    /// The same among the points of `searched`, which has other limits than `program`.
    fn search_within(
        &self,
        program: &Program,
        searched: &Program,
        ceiling: f64,
    ) -> Result<Solution> {
        let problem = problem_of(searched);
        // The verifier checks each solution against `program` before the store takes it.
        let verifier = Verifier::new(program, self);
        let store = self.store(&problem, &verifier).with_ceiling(ceiling);
        if let Some(start) = &self.options.start {
            store.offer(start);
        }
        if self.options.method == Method::Auto && program.exact_rows.is_empty() {
            specialists::consult(BEFORE_PRESOLVE, &store, &self.config, self.control);
        }
        if store.is_settled() || self.control.should_stop() {
            return Ok(verifier.answer(&store));
        }
        let answer = match self.settle(&store, program)? {
            true if searched.switches.is_empty() => {
                unbounded::decide(self, searched, (&verifier, &store))?
            }
            true => open_switches::decide(self, searched, (&verifier, &store))?,
            false => verifier.answer(&store),
        };
        Ok(match self.options.method {
            Method::Auto => self.control.timed(Phase::SecondOpinion, || {
                review::review(self, program, (&verifier, &store), answer)
            }),
            Method::Paper => answer,
        })
    }

    /// One search among the points of `searched`, with no second opinion.
    fn search_once(&self, program: &Program, searched: &Program) -> Result<Solution> {
        let (problem, verifier) = (problem_of(searched), Verifier::new(program, self));
        let store = self.store(&problem, &verifier);
        if let Some(start) = &self.options.start {
            store.offer(start);
        }
        self.settle(&store, program)?;
        Ok(verifier.answer(&store))
    }

    /// Searches the store's problem, which has the rows of `program`. Returns whether its
    /// relaxation has no least value.
    fn settle(&self, store: &SolutionStore, program: &Program) -> Result<bool> {
        let problem = store.problem();
        let rewritten = match self.options.method {
            Method::Auto => limbs::split(problem, &program.exact_rows),
            Method::Paper => limbs::loosen(problem, &program.exact_rows),
        };
        let Some(rewritten) = rewritten else {
            return self.settle_in_doubles(store);
        };
        let without_carries = |values: &[f64]| values[..problem.column_count()].to_vec();
        self.settle_in_doubles(&store.nested(&rewritten, &without_carries, Scope::Whole))
    }

    fn settle_in_doubles(&self, store: &SolutionStore) -> Result<bool> {
        let (config, control) = (&mut self.config.clone(), self.control);
        config.use_cuts &= !store.problem().has_huge_mixed_row();
        if self.options.method == Method::Paper {
            control.timed(Phase::Search, || mip::paper::run(store, config, control))?;
            return Ok(false);
        }
        if !config.use_presolve {
            return Ok(control
                .timed(Phase::Search, || mip::run(store, config, control))
                .is_unbounded);
        }
        Ok(mip::without_mirror_images(store, control, |store| {
            self.presolve_and_settle(store, config)
        }))
    }

    fn presolve_and_settle(&self, store: &SolutionStore, config: &Config) -> bool {
        let control = self.control;
        let reduction = match presolve::reduce(store.problem(), Goal::Integer, control) {
            Presolved::Reduced(reduction) => reduction,
            Presolved::InfeasibleOrUnbounded => return true,
            Presolved::Stopped => return false,
            Presolved::Infeasible(_) => {
                store.close();
                return false;
            }
        };
        let postsolve =
            |values: &[f64]| control.timed(Phase::Postsolve, || reduction.postsolve.values(values));
        let reduced = (store.nested(&reduction.problem, &postsolve, Scope::Whole))
            .with_kept_columns(|| reduction.postsolve.kept_columns());
        let outcome = control.timed(Phase::Search, || {
            lattice::try_briefly(&reduced, config, control)
                .unwrap_or_else(|| mip::run(&reduced, config, control))
        });
        outcome.is_unbounded
    }
}
