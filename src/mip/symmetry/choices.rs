//! Choices that symmetry makes for us, before the search (Salvagnin, 2018).
//!
//! If a row needs one of its binaries at 1, and symmetries map each of them to the same one, that
//! one may as well be 1. The symmetries that leave it in place then do the same for another row.
//! In a colouring this gives a clique its colours, and in a packing the large items their bins.
//!
//! If the objective then counts binaries that can come in any order, such as the other colours,
//! they are used in one order. The count is then the place of the last one used: a min-max
//! objective, whose cutoff takes colours away.

use super::generators::Search;
use crate::mip::domain::Domain;
use crate::model::Problem;

/// The search for symmetries gets this many ticks, and this many for each entry, up to
/// [`MOST_WORK`]. One refinement of the whole partition is not cut short.
const WORK: u64 = 40_000_000;
const WORK_AN_ENTRY: u64 = 50;
const MOST_WORK: u64 = 200_000_000;

/// Ordering more binaries than this would take too long, and its square in memory.
const MOST_COUNTED: usize = 1000;

/// The problem with such choices made, if there are any, and perhaps one more column.
pub(in crate::mip) fn make_choices(problem: &Problem) -> Option<Problem> {
    let mut rows: Vec<usize> = (0..problem.row_count())
        .filter(|&i| is_even_choice(problem, i))
        .collect();
    rows.first()?;
    let budget = (WORK + WORK_AN_ENTRY * problem.rows.entry_count() as u64).min(MOST_WORK);
    let mut search = Search::new(problem, budget);
    // Columns of one cell only look alike, so the choices are made first and confirmed after.
    let are_alike = |columns: &[usize], search: &Search| {
        let cell_of = |j: usize| search.partition.cell_of(j);
        columns.len() > 1 && columns.iter().all(|&j| cell_of(j) == cell_of(columns[0]))
    };
    rows.retain(|&i| {
        are_alike(
            &problem
                .rows
                .entries(i)
                .map(|term| term.0)
                .collect::<Vec<_>>(),
            &search,
        )
    });
    rows.first()?;
    let (mut domain, mut steps) = (Domain::new(problem), Vec::new());
    let mut is_alive = domain.propagate().is_ok();
    while is_alive && domain.work + search.partition.work < budget / 4 {
        rows.retain(|&i| {
            domain.work += 3 * problem.rows.range(i).len() as u64;
            are_alike(&open_members(problem, i, &domain), &search)
                && problem.rows.entries(i).all(|(j, _)| domain.lower(j) == 0.0)
        });
        let Some(row) = most_telling(problem, &rows, &mut domain, budget / 50) else {
            break;
        };
        let members = open_members(problem, row, &domain);
        search.single_out(members[0]);
        is_alive = domain.try_fix(members[0], 1.0);
        domain.work += 10 * members.len() as u64;
        steps.push(members);
    }
    let choices = steps.len();
    let is_open = |&j: &usize| problem.cost[j] != 0.0 && !domain.is_fixed(j);
    let counted: Vec<usize> = (0..problem.column_count()).filter(is_open).collect();
    if (3..=MOST_COUNTED).contains(&counted.len())
        && counted
            .iter()
            .all(|&j| is_binary(problem, j) && problem.cost[j] > 0.0)
    {
        for rest in (0..counted.len()).map(|place| &counted[place..]) {
            if !are_alike(rest, &search) {
                break;
            }
            search.single_out(rest[0]);
            steps.push(rest.to_vec());
        }
    }
    let confirmed = search.confirm(&steps);
    let mut result = (confirmed > 0).then(|| problem.clone())?;
    for members in &steps[..confirmed.min(choices)] {
        result.column_lower[members[0]] = 1.0;
    }
    if confirmed > choices && confirmed + 1 == choices + counted.len() {
        count_by_place(&mut result, &counted);
    }
    Some(result)
}

/// Moves the cost of these binaries to a new integer, which is at least the place of each used one.
fn count_by_place(problem: &mut Problem, order: &[usize]) {
    let count = problem.push_column(problem.cost[order[0]], 0.0, order.len() as f64, true);
    let mut at_most_zero = |terms: &[(usize, f64)]| {
        let mut terms = terms.to_vec();
        terms.sort_unstable_by_key(|term| term.0);
        problem.push_row(f64::NEG_INFINITY, 0.0, terms);
    };
    at_most_zero(
        &order
            .iter()
            .map(|&j| (j, 1.0))
            .chain([(count, -1.0)])
            .collect::<Vec<_>>(),
    );
    for (place, pair) in (2..).zip(order.windows(2)) {
        at_most_zero(&[(pair[1], 1.0), (pair[0], -1.0)]);
        at_most_zero(&[(pair[1], place.into()), (count, -1.0)]);
    }
    order.iter().for_each(|&j| problem.cost[j] = 0.0);
    problem.index_columns();
}

fn is_binary(problem: &Problem, j: usize) -> bool {
    problem.integer[j] && (problem.column_lower[j], problem.column_upper[j]) == (0.0, 1.0)
}

/// Whether a row needs one of its binaries, and they look alike.
fn is_even_choice(problem: &Problem, i: usize) -> bool {
    let looks = |(j, a): (usize, f64)| {
        is_binary(problem, j).then_some((a, problem.cost[j], problem.columns.range(j).len()))
    };
    let mut members = problem.rows.entries(i).map(looks);
    let first = members.next().flatten();
    (problem.row_lower[i] >= 1.0 || problem.row_upper[i] <= -1.0)
        && first.is_some()
        && members.all(|it| it == first)
}

fn open_members(problem: &Problem, i: usize, domain: &Domain) -> Vec<usize> {
    let members = problem.rows.entries(i).map(|term| term.0);
    members.filter(|&j| domain.upper(j) > 0.0).collect()
}

/// The row whose choice narrows the most of the others, and after that tightens the most.
fn most_telling(
    problem: &Problem,
    rows: &[usize],
    domain: &mut Domain,
    budget: u64,
) -> Option<usize> {
    let mut is_listed = vec![false; problem.row_count()];
    rows.iter().for_each(|&i| is_listed[i] = true);
    let (limit, mut best) = (domain.work + budget, None);
    for &row in rows {
        let first = open_members(problem, row, domain)[0];
        let mut narrowed = usize::MAX;
        if domain.try_fix(first, 1.0) {
            let touched = domain
                .deepest_changes()
                .flat_map(|it| problem.columns.entries(it.column()));
            narrowed = touched
                .filter(|term| is_listed[term.0] && term.0 != row)
                .count();
            domain.backtrack(domain.level() - 1);
        }
        let weight: f64 = problem
            .columns
            .entries(first)
            .map(|term| term.1.abs())
            .sum();
        if best.is_none_or(|(most, _)| (narrowed, weight) > most) {
            best = Some(((narrowed, weight), row));
        }
        if domain.work > limit {
            break;
        }
    }
    best.map(|best| best.1)
}
