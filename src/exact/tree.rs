//! Plain depth-first branch and bound on the exact tableau.

use num_traits::{Signed, Zero};

use super::tableau::{Ending, Tableau};
use crate::model::{Control, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TreeEnd {
    /// No solution at the cutoff or below is left.
    Exhausted,
    /// The relaxation has no least value.
    Unbounded,
    GaveUp,
}

/// Hands each solution of value `cutoff()` or less to `offer`, which says whether it passed.
pub(crate) fn search(
    problem: &Problem,
    work: u64,
    cutoff: impl Fn() -> f64,
    offer: impl Fn(&[f64]) -> bool,
    control: &Control,
) -> TreeEnd {
    let Some(mut tableau) = Tableau::new(problem, work) else {
        return TreeEnd::GaveUp;
    };
    let mut open = vec![tableau.ends.clone()];
    while let Some(ends) = open.pop() {
        tableau.ends = ends;
        match tableau.solve(control) {
            Ending::Optimal if tableau.objective() + problem.offset <= cutoff() => {}
            Ending::Optimal | Ending::Infeasible(_) => continue,
            Ending::Unbounded(_) => return TreeEnd::Unbounded,
            Ending::GaveUp => return TreeEnd::GaveUp,
        }
        let (tops, bottom) = tableau.fractions();
        let is_fractional = |&j: &usize| problem.integer[j] && !(&tops[j] % &bottom).is_zero();
        let Some(j) = (0..tops.len()).find(is_fractional) else {
            match offer(&tableau.values()) {
                true => continue,
                false => return TreeEnd::GaveUp,
            }
        };
        // The side toward zero is searched first, so a dive does not run off to infinity.
        let (inner, outward) = (&tops[j] / &bottom, tops[j].signum());
        let outer_end = usize::from(outward.is_negative());
        for (end, bound) in [(outer_end, &inner + outward), (1 - outer_end, inner)] {
            let mut child = tableau.ends.clone();
            child[j][end] = Some(bound * &tableau.unit);
            open.push(child);
        }
    }
    TreeEnd::Exhausted
}
