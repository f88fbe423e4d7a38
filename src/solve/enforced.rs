//! A solve with constraints that the rows do not show: those that are [lowered](super::lowering),
//! and those that [callbacks](super::callbacks) return.
//!
//! While some are unseen, an argument of the kind "some optimum has this" is void. So the search
//! then gets only the techniques that keep every solution, and that the tree's checks reach.

use super::callbacks::Callbacks;
use super::lowering::Lowered;
use super::{Run, log_size};
use crate::model::{Control, Error, Method, Options, Program, Result, Solution, Status, Technique};
use crate::search::Config;

/// Beside these, all cuts and heuristics are safe.
const SAFE: &[Technique] = &[
    Technique::Presolve,
    Technique::RedundantRow,
    Technique::SingletonRow,
    Technique::ForcingRow,
    Technique::FixedColumn,
    Technique::ParallelRows,
    Technique::BoundTightening,
    Technique::CoefficientTightening,
    Technique::Divisor,
    Technique::NestedRows,
    Technique::CliqueMerging,
    Technique::Probing,
    Technique::InteriorPoint,
    Technique::StrongBranching,
    Technique::ConflictAnalysis,
    Technique::ReducedCostFixing,
    Technique::BigMUnderCutoff,
];

/// The program as its author knows it, where the search has another.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub program: &'a Program,
    pub callbacks: Option<&'a Callbacks>,
    /// Whether the rows of the searched program leave some constraints out.
    pub has_unseen: bool,
}

pub(super) fn is_needed(program: &Program, options: &Options) -> bool {
    !program.logic.is_empty() || options.lazy_constraints.is_some() || options.user_cuts.is_some()
}

pub(super) fn solve(program: &Program, options: &Options) -> Result<Solution> {
    let began = std::time::Instant::now();
    let kind = program
        .logic
        .first_kind()
        .unwrap_or("lazy constraints or user cuts");
    if options.method == Method::Paper {
        let cause = format!("the paper's method takes no {kind}; use the method `auto`");
        return Err(Error::Unsupported(cause));
    } else if let Some(rounding) = &program.rounded_input {
        return Err(Error::Unsupported(format!(
            "{rounding}, so the model can have no {kind}"
        )));
    }
    let (lowered, callbacks) = (Lowered::new(program)?, Callbacks::new(program, options));
    let source = Source {
        program,
        callbacks: callbacks.as_ref(),
        has_unseen: callbacks.is_some() || !lowered.program.switches.is_empty(),
    };
    let mut options = options.clone();
    options.start = options.start.map(|start| lowered.extend(program, &start));
    if source.has_unseen {
        options.parameters.keep_only(|technique, name| {
            SAFE.contains(&technique) || name.starts_with("cuts") || name.starts_with("heuristics")
        });
    }
    if options.deterministic && callbacks.is_some() {
        // The order in which threads reach the callbacks would depend on timing.
        options.threads = Some(1);
    }
    let mut control = Control::since(began, &options);
    if let Some(callbacks) = &callbacks {
        control = control.with_token(callbacks.token.clone());
    }
    log_size(program);
    let mut run = Run::new(&options, Config::new(&options, &control), &control);
    run.config.use_specialists = !source.has_unseen;
    run.source = Some(source);
    let mut solution = under_all_rows(&run, &lowered.program)?;
    if let Some(values) = &mut solution.values {
        values.truncate(program.cost.len());
    }
    if let Some(callbacks) = &callbacks {
        callbacks.take_fault().map_or(Ok(()), Err)?;
        if solution.status == Status::Unbounded && callbacks.has_lazy_constraints() {
            let reason = "the model is unbounded without the lazy constraints that are yet to \
                          come; give its variables bounds";
            (solution.status, solution.reason) = (Status::Unknown, Some(reason.into()));
        }
    }
    Ok(control.stamp(solution))
}

/// A callback may let a point pass, by a tolerance of its own, and later return a row against it.
/// What was pruned by that point is then open again, so the solve starts anew from it.
fn under_all_rows(run: &Run, program: &Program) -> Result<Solution> {
    let mut solution = run.solve(program)?;
    let Some(callbacks) = run.source.and_then(|it| it.callbacks) else {
        return Ok(solution);
    };
    while let Some(refused) = solution.values.take_if(|it| !callbacks.meets_known(it)) {
        let options = Options {
            start: Some(refused),
            is_start_given: true,
            ..run.options.clone()
        };
        solution = Solution {
            start: solution.start,
            ..run.with(&options, run.config.after(0)).solve(program)?
        };
    }
    Ok(solution)
}
