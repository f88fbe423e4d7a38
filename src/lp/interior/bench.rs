//! The interior-point method's matrix, as the benches reach it.

use perron_kernels::{Ordering, Pattern};

use super::Plan;
use crate::lp::Simplex;
use crate::model::{Control, Problem, Program};
use crate::presolve::{self, Goal, Presolved};

/// The pattern that a solve of the presolved relaxation would factor, and its ordering.
pub fn normal_equations(program: &Program) -> Option<(Pattern, Ordering)> {
    let control = &Control::default();
    let Presolved::Reduced(reduction) =
        presolve::reduce(&Problem::from_program(program), Goal::Linear, control)
    else {
        return None;
    };
    let mut plan = Plan::new(Simplex::new(&reduction.problem).scaled(), control)?;
    plan.dissect(control);
    let (_, layout, ordering) = plan.in_order_of_elimination(control)?;
    Some((layout.pattern, ordering))
}
