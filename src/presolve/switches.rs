//! Carries a problem's switches over to what presolve left of it.
//!
//! Such a problem gets only reductions that keep every solution, so a column that is gone is fixed.

use super::{Outcome, Reduction, Stop};
use crate::model::tolerance::FEASIBILITY;
use crate::model::{Problem, Switch};

pub(super) fn carry_over(whole: &Problem, reduction: &mut Reduction) -> Outcome {
    if whole.switches.is_empty() {
        return Ok(());
    }
    let (problem, kept) = (&mut reduction.problem, reduction.postsolve.kept_columns());
    for &switch in &whole.switches {
        let is_crossed = |value: f64| switch.excess(value) > FEASIBILITY;
        let (j, (lower, upper)) = match (kept.get(switch.binary), kept.get(switch.column)) {
            (Ok(binary), Ok(column)) => {
                problem.switches.push(Switch {
                    binary,
                    column,
                    ..switch
                });
                continue;
            }
            (Err(value), _) if value != switch.value => continue,
            (_, Err(value)) if !is_crossed(value) => continue,
            (Err(_), Err(_)) => return Err(Stop::Infeasible),
            (Ok(binary), Err(_)) => (binary, (1.0 - switch.value, 1.0 - switch.value)),
            (Err(_), Ok(column)) => (column, switch.narrow((f64::NEG_INFINITY, f64::INFINITY))),
        };
        let (own_lower, own_upper) = (problem.column_lower[j], problem.column_upper[j]);
        if lower - own_upper > FEASIBILITY || own_lower - upper > FEASIBILITY {
            return Err(Stop::Infeasible);
        }
        problem.column_lower[j] = own_lower.clamp(lower, upper);
        problem.column_upper[j] = own_upper.clamp(lower, upper);
    }
    Ok(())
}
