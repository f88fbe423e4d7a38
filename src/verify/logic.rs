//! Checks the special ordered sets at a point. A value within the tolerance of zero is zero.

use super::Violation;
use crate::model::Program;
use crate::model::tolerance::FEASIBILITY;

pub(super) fn is_zero(value: f64) -> bool {
    value.abs() <= FEASIBILITY
}

pub(super) fn check_sets(program: &Program, point: &[f64]) -> Result<(), Violation> {
    for set in &program.logic.sets {
        let members = set.members.iter().map(|member| member.0).enumerate();
        let mut used = members.filter(|&(_, j)| !is_zero(point[j]));
        if let (Some(first), Some(last)) = (used.next(), used.next_back())
            && last.0 - first.0 >= set.kind.width()
        {
            let [first, last] = [first.1, last.1].map(|j| program.column_names.get(j));
            return Err(Violation::new(format_args!(
                "set `{}` does not allow both `{first}` and `{last}` to differ from zero",
                set.name
            )));
        }
    }
    Ok(())
}
