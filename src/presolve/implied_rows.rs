//! Drops the inequalities that hold once other rows have limited their columns.
//!
//! The limits are not written into the bounds, where a basis could come to rest on
//! them. Each counts only while the row that gave it is still there.

use super::activity::{Activity, scaled};
use super::workspace::{Row, Rule, Workspace};

/// A bound, and the row that implies it.
#[derive(Clone, Copy)]
struct Limit {
    value: f64,
    source: usize,
}

const NO_SOURCE: usize = usize::MAX;

pub(super) fn run(workspace: &mut Workspace) {
    if !workspace
        .rows
        .iter()
        .any(|row| row.alive && !row.is_equation())
    {
        return;
    }
    let Some(limits) = implied_limits(workspace) else {
        return;
    };
    for row in 0..workspace.rows.len() {
        let state = workspace.rows[row];
        if !state.alive || state.is_equation() {
            continue;
        }
        let mut activity = Activity::default();
        let is_bounded = workspace.matrix.rows.terms(row).all(|(column, value)| {
            let usable = |limit: Limit, own: f64| {
                let holds = limit.source != row
                    && workspace
                        .rows
                        .get(limit.source)
                        .is_some_and(|source| source.alive);
                if holds { limit.value } else { own }
            };
            let ([lower, upper], own) = (limits[column], &workspace.columns[column]);
            activity.add(scaled(
                value,
                usable(lower, own.lower),
                usable(upper, own.upper),
            ));
            (state.lower.is_infinite() || activity.least.infinite_terms() == 0)
                && (state.upper.is_infinite() || activity.greatest.infinite_terms() == 0)
        });
        let implied = Row { activity, ..state };
        if is_bounded && implied.always_holds() {
            workspace.remove_row(row);
            workspace.count(Rule::ImpliedRow);
        }
    }
}

/// The tightest lower and upper limit of each column, if any beats a bound.
fn implied_limits(workspace: &Workspace) -> Option<Vec<[Limit; 2]>> {
    let own = |value| Limit {
        value,
        source: NO_SOURCE,
    };
    let mut limits: Vec<_> = workspace
        .columns
        .iter()
        .map(|column| [own(column.lower), own(column.upper)])
        .collect();
    let mut any = false;
    for (source, row) in workspace
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| row.alive && row.may_limit_columns())
    {
        for (column, value) in workspace.matrix.rows.terms(source) {
            let state = &workspace.columns[column];
            let (lower, upper) = row.bounds_for(state, value, row.range_left_to(state, value));
            let [least, greatest] = &mut limits[column];
            if lower > least.value {
                (*least, any) = (
                    Limit {
                        value: lower,
                        source,
                    },
                    true,
                );
            }
            if upper < greatest.value {
                (*greatest, any) = (
                    Limit {
                        value: upper,
                        source,
                    },
                    true,
                );
            }
        }
    }
    any.then_some(limits)
}
