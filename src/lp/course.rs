//! One way through a linear program: from a basis, by way of presolve, or as it is written.
//!
//! A course keeps all that its methods have reached, so one that a limit stops can be taken up again.

use std::fmt;
use std::sync::Arc;

use super::interior::Path;
use super::{Limits, LpStatus, Simplex, checked, infeasible, methods, optimal, stopped, vertex_of};
use crate::model::{Control, Counter, Phase, Problem, Program, Solution, Technique};
use crate::presolve::{self, Goal, Presolved, Reduction, Vertex};

#[derive(Clone)]
pub(super) enum Way {
    FromBasis,
    Presolved(Arc<Reduction>),
    AsWritten,
}

#[derive(Clone)]
pub(crate) struct Course {
    pub(super) problem: Arc<Problem>,
    pub(super) way: Way,
    pub(super) simplex: Simplex,
    /// Whether it began without a basis, and the interior-point method has not yet come to its end.
    may_use_interior: bool,
    path: Option<Path>,
    pub(super) is_stopped: bool,
}

impl fmt::Debug for Course {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Course")
    }
}

impl Course {
    pub(super) fn new(problem: &Arc<Problem>, way: Way, simplex: Simplex) -> Self {
        Self {
            problem: Arc::clone(problem),
            way,
            may_use_interior: simplex.is_cold(),
            simplex,
            path: None,
            is_stopped: false,
        }
    }

    /// The usual course, or else the answer that presolve alone gives.
    pub(super) fn presolved(
        program: &Program,
        problem: &Arc<Problem>,
        control: &Control,
    ) -> Result<Self, Box<Solution>> {
        let is_on = control.parameters().is_on(Technique::Presolve);
        let answer = match is_on.then(|| presolve::reduce(problem, Goal::Linear, control)) {
            Some(Presolved::Reduced(reduction)) => {
                let simplex = Simplex::new(&reduction.problem);
                return Ok(Self::new(
                    problem,
                    Way::Presolved(reduction.into()),
                    simplex,
                ));
            }
            Some(Presolved::Infeasible(Some(ray))) => infeasible(program, &ray),
            // A verdict without a ray is left to the problem as written.
            _ => None,
        };
        match answer.or_else(|| control.should_stop().then(Solution::default)) {
            Some(answer) => Err(answer.into()),
            None => Ok(Self::new(problem, Way::AsWritten, Simplex::new(problem))),
        }
    }

    /// The answer, if it passes the check, and the vertex that postsolve restored.
    pub(super) fn run(
        &mut self,
        program: &Program,
        control: &Control,
    ) -> (Option<Solution>, Option<Vertex>) {
        let simplex = &mut self.simplex;
        if self.is_stopped {
            simplex.go_on();
        }
        let (had_path, steps) = (self.path.is_some(), control.count(Counter::InteriorSteps));
        let (status, leads) = match self.may_use_interior {
            true => methods::solve_along(simplex, &mut self.path, control),
            false => match simplex.solve(Limits::NONE, control) {
                LpStatus::Interrupted => (LpStatus::Interrupted, vec![simplex.lead()]),
                status => (status, Vec::new()),
            },
        };
        let has_tried = had_path || control.count(Counter::InteriorSteps) > steps;
        self.may_use_interior &= !has_tried || self.path.is_some();
        self.is_stopped = status == LpStatus::Interrupted;
        let Way::Presolved(reduction) = &self.way else {
            return (
                checked(program, &self.problem, simplex, (status, leads), control),
                None,
            );
        };
        let postsolve = &reduction.postsolve;
        match status {
            LpStatus::Optimal => {
                let vertex =
                    control.timed(Phase::Postsolve, || postsolve.vertex(&vertex_of(simplex)));
                let solution = control.timed(Phase::Verify, || optimal(program, &vertex));
                (solution, Some(vertex))
            }
            LpStatus::Infeasible => {
                let ray = postsolve.ray(&reduction.problem, simplex.farkas_ray());
                (infeasible(program, &ray), None)
            }
            LpStatus::Interrupted => {
                let restore = |values: &[f64]| postsolve.values(values);
                (
                    Some(stopped::best_of(
                        program,
                        &reduction.problem,
                        &leads,
                        restore,
                    )),
                    None,
                )
            }
            _ => (None, None),
        }
    }
}
