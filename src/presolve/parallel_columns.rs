//! Columns that are multiples of one another do the same work at a price each.
//!
//! If a cheaper one has no limit, the dearer ones are not needed. Those of one price
//! are interchangeable, and become a single column that holds their sum.

use super::activity::scaled;
use super::parallel::{self, Member};
use super::postsolve::{Record, Vertex, direction_of, status_toward};
use super::split::{Rest, split};
use super::workspace::{Rule, Workspace};
use super::{Goal, fixed_column};
use crate::model::BasisStatus;
use crate::model::tolerance::NOISE;

/// Columns further apart in scale than this are not merged.
const MOST_SPREAD: f64 = 1e4;

/// Nor are those with a bound so large that the sum would lose the other's digits.
const LARGEST_BOUND: f64 = 1e9;

/// The kept column stands for `kept + ratio × gone`.
#[derive(Debug)]
pub(super) struct MergedColumns {
    kept: u32,
    gone: u32,
    ratio: f64,
    kept_bounds: (f64, f64),
    gone_bounds: (f64, f64),
}

fn price(workspace: &Workspace, member: &Member) -> f64 {
    workspace.columns[member.outer].cost / member.factor + 0.0
}

pub(super) fn run(workspace: &mut Workspace) {
    let is_rigid = |column: usize| workspace.columns[column].integer;
    let mut classes = parallel::classes(&workspace.matrix.columns, workspace.rows.len(), is_rigid);
    for class in classes.iter_mut() {
        if workspace.effort.is_exhausted() {
            return;
        }
        class.sort_by(|a, b| price(workspace, a).total_cmp(&price(workspace, b)));
        fix_behind_unlimited(workspace, class.iter(), 1.0);
        fix_behind_unlimited(workspace, class.iter().rev(), -1.0);
        let mut kept: Option<Member> = None;
        for &member in class.iter() {
            let is_alive = workspace.columns[member.outer].alive;
            if is_alive && !kept.is_some_and(|kept| merge(workspace, kept, member)) {
                kept = Some(member);
            }
        }
    }
}

/// Finds the first member that can do any amount of work toward `step`, and
/// relieves those that follow it.
fn fix_behind_unlimited<'a>(
    workspace: &mut Workspace,
    mut members: impl Iterator<Item = &'a Member>,
    step: f64,
) {
    let Some(unlimited) = members.find(|member| {
        workspace.columns[member.outer].alive
            && workspace.bound_is_implied(member.outer, step * member.factor)
    }) else {
        return;
    };
    for member in members {
        let relief = -step * member.factor;
        if workspace.columns[member.outer].alive
            && fixed_column::apply(workspace, member.outer, relief, Rule::DearerColumn)
            && workspace.goal == Goal::Linear
        {
            // Without this bound, its reduced cost gives the others' theirs a sign.
            workspace.drop_bound(unlimited.outer, step * unlimited.factor);
        }
    }
}

fn merge(workspace: &mut Workspace, kept: Member, gone: Member) -> bool {
    let (first, second) = (workspace.columns[kept.outer], workspace.columns[gone.outer]);
    let ratio = gone.factor / kept.factor;
    let tolerance = if first.integer {
        0.0
    } else {
        NOISE * second.cost.abs()
    };
    let (least, greatest) = second.range(ratio);
    let ends = [first.lower, first.upper, least, greatest];
    if (second.cost - ratio * first.cost).abs() > tolerance
        || !(MOST_SPREAD.recip()..=MOST_SPREAD).contains(&ratio.abs())
        || ends
            .iter()
            .any(|end| end.is_finite() && end.abs() > LARGEST_BOUND)
    {
        return false;
    }
    // A literal that satisfies a row alone stays a literal, so that clauses stay clauses.
    let satisfies = |(row, value): (usize, f64)| {
        let row = &workspace.rows[row];
        row.only_side()
            .is_some_and(|side| row.excess_toward(side) <= value.abs())
    };
    if second.is_binary() && workspace.matrix.columns.terms(gone.outer).any(satisfies) {
        return false;
    }
    workspace.trail.push(Record::MergedColumns(MergedColumns {
        kept: kept.outer as u32,
        gone: gone.outer as u32,
        ratio,
        kept_bounds: (first.lower, first.upper),
        gone_bounds: (second.lower, second.upper),
    }));
    workspace.remove_column(gone.outer, 0.0);
    workspace.set_bounds(kept.outer, first.lower + least, first.upper + greatest);
    workspace.count(Rule::MergedColumns);
    true
}

impl MergedColumns {
    pub fn restore_values(&self, values: &mut [f64]) -> Rest {
        let (sum, (lower, upper)) = (values[self.kept as usize], self.kept_bounds);
        let window = scaled(self.ratio.recip(), sum - upper, sum - lower);
        let (share, resting) = split(self.gone_bounds, window);
        let share = share.clamp(self.gone_bounds.0, self.gone_bounds.1);
        values[self.gone as usize] = share + 0.0;
        values[self.kept as usize] = sum - self.ratio * share;
        resting
    }

    pub fn restore(&self, vertex: &mut Vertex) {
        let (kept, gone) = (self.kept as usize, self.gone as usize);
        let resting = self.restore_values(&mut vertex.values);
        let status = vertex.statuses[kept];
        vertex.reduced_costs[gone] = self.ratio * vertex.reduced_costs[kept];
        vertex.statuses[gone] = match (direction_of(status), resting) {
            (Some(step), _) => status_toward(step * self.ratio),
            (None, Rest::Own(step)) => status_toward(step),
            (None, Rest::Window(step)) => {
                vertex.statuses[kept] = status_toward(-step * self.ratio);
                status
            }
            (None, Rest::Nowhere) => BasisStatus::Free,
        };
        for (column, (lower, upper)) in [(kept, self.kept_bounds), (gone, self.gone_bounds)] {
            let value = &mut vertex.values[column];
            match vertex.statuses[column] {
                BasisStatus::AtLower => *value = lower,
                BasisStatus::AtUpper => *value = upper,
                BasisStatus::Free if *value == lower => {
                    vertex.statuses[column] = BasisStatus::AtLower
                }
                BasisStatus::Free if *value == upper => {
                    vertex.statuses[column] = BasisStatus::AtUpper
                }
                BasisStatus::Free | BasisStatus::Basic => {}
            }
        }
    }
}
