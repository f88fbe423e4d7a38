//! The whole pipeline: presolve, search, postsolve, verify.

mod answer;
mod decimal_rows;
mod lattice;
mod limbs;
mod near_miss;
mod review;
mod rounding;
mod small_rows;
#[cfg(test)]
mod tests;
mod unbounded;
mod verifier;
mod wide_objective;

use crate::lp::{resume_linear, solve_linear};
use crate::mip;
use crate::mip::specialists::{self, Specialist};
use crate::model::{
    Control, Error, Lcp, LpMethod, Method, Options, Phase, Problem, Program, Result, Solution,
    Technique, guarded, size_in_words,
};
use crate::presolve::{self, Goal, Presolved};
use crate::search::{Config, Scope, SolutionStore};
use crate::{covering, knapsack};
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
/// [`Invalid`](Error::Invalid) when the start does not have one value a variable.
pub fn solve(program: &Program, options: &Options) -> Result<Solution> {
    let (given, wanted) = (options.start.as_ref().map(Vec::len), program.cost.len());
    if let Some(given) = given.filter(|&given| given != wanted) {
        return Err(Error::Invalid(format!(
            "the start has {given} values, but the program has {wanted} variables"
        )));
    }
    let control = Control::new(options);
    let (rows, entries) = (program.row_lower.len(), program.rows.entry_count());
    tracing::info!(
        "the model has {}",
        size_in_words(rows, &program.integer, entries)
    );
    let solution = guarded(|| {
        if options.method == Method::Auto && !program.integer.contains(&true) {
            let watched = &control.with_estimates(Some(program.sense.sign()));
            let solution = match &options.basis {
                Some(basis) if options.lp_method != LpMethod::Interior => {
                    resume_linear(program, basis, watched)
                }
                _ => solve_linear(program, watched),
            };
            let solution = rounding::of_linear(program, solution, &control);
            let solution = near_miss::of_linear(program, solution, &control);
            let solution = answer::no_worse_than(program, solution, options.start.as_deref());
            if let (Some(callback), Some(values)) = (&options.on_solution, &solution.values) {
                callback.0(values);
            }
            return Ok(solution);
        }
        Run::new(options, Config::new(options, &control), &control).solve(program)
    })?;
    Ok(control.stamp(solution))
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
    let (problem, verifier) = (
        Problem::from_program(&outline),
        Verifier::new(&outline, options, &control),
    );
    let store = SolutionStore::new(&problem, options.gap, &verifier);
    guarded(|| {
        if let Some(call) = control.call(Technique::CoveringEngine) {
            covering.solve(start, &store, &Config::new(options, &control), &control);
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
}

impl<'a> Run<'a> {
    fn new(options: &'a Options, config: Config, control: &'a Control) -> Self {
        Self {
            options,
            config,
            control,
        }
    }

    fn solve(&self, program: &Program) -> Result<Solution> {
        if self.options.method == Method::Paper {
            mip::paper::check_fits(program)?;
        }
        let mut first = Self::new(self.options, self.config.after(0), self.control);
        first.config.stops_at_trouble = program.integer.contains(&false);
        let solution = first.search(program, f64::INFINITY)?;
        let solution = near_miss::of_mixed(self, program, solution)?;
        let solution = match self.options.method {
            Method::Auto => rounding::of_mixed(self, program, solution)?,
            Method::Paper => solution,
        };
        let solution = wide_objective::finish(self, program, solution)?;
        let solution = answer::without_noise(program, solution, self.options.gap);
        Ok(answer::without_unearned_proof(program, solution))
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
        let verifier = Verifier::new(program, self.options, self.control);
        let store = SolutionStore::new(&problem, self.options.gap, &verifier).with_ceiling(ceiling);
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
            true => unbounded::decide(self, searched, (&verifier, &store))?,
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
        let (problem, verifier) = (
            problem_of(searched),
            Verifier::new(program, self.options, self.control),
        );
        let store = SolutionStore::new(&problem, self.options.gap, &verifier);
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
        let reduced = store.nested(&reduction.problem, &postsolve, Scope::Whole);
        let outcome = control.timed(Phase::Search, || {
            lattice::try_briefly(&reduced, config, control)
                .unwrap_or_else(|| mip::run(&reduced, config, control))
        });
        outcome.is_unbounded
    }
}
