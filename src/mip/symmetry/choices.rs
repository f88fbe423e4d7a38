//! Choices that symmetry makes for us, before the search (Salvagnin, 2018).
//!
//! If a row needs one of its binaries at 1, and symmetries map each of them to the same one, that
//! one may as well be 1. The symmetries that leave it in place then do the same for another row.
//! In a colouring this gives a clique its colours, and in a packing the large items their bins.
//!
//! If the objective then counts binaries that can come in any order, such as the other colours,
//! they are used in one order. The count is then the place of the last one used: a min-max
//! objective, whose cutoff takes colours away.

use super::generators::{self, Orbits};
use crate::mip::domain::Domain;
use crate::model::Problem;

/// The search for symmetries gets this many ticks, and this many for each entry, up to the last.
const WORK: u64 = 1_000_000;
const WORK_AN_ENTRY: u64 = 2000;
const MOST_WORK: u64 = 200_000_000;
/// The symmetries may hold this many images in all.
const MOST_IMAGES: usize = 20_000_000;

/// The problem with such choices made, if there are any, and perhaps one more column. Its ticks are added to `work`.
pub(in crate::mip) fn make_choices(problem: &Problem, work: &mut u64) -> Option<Problem> {
    let mut rows: Vec<usize> = (0..problem.row_count())
        .filter(|&i| is_even_choice(problem, i))
        .collect();
    if rows.is_empty() {
        return None;
    }
    let budget = (WORK + WORK_AN_ENTRY * problem.rows.entry_count() as u64).min(MOST_WORK);
    let (mut symmetries, spent) =
        generators::find(problem, budget, MOST_IMAGES / problem.column_count());
    *work += spent;
    if symmetries.is_empty() {
        return None;
    }
    let (mut domain, mut result) = (Domain::new(problem), None);
    domain.propagate().ok()?;
    while domain.work < budget {
        let mut orbits = orbits_of(&symmetries, &mut domain, problem);
        rows.retain(|&i| {
            let mut own = open_members(problem, i, &domain).map(|j| orbits.find(j));
            own.next()
                .is_some_and(|first| own.all(|orbit| orbit == first))
                && problem.rows.entries(i).all(|(j, _)| domain.lower(j) == 0.0)
        });
        let Some(row) = most_telling(problem, &rows, &mut domain, budget) else {
            break;
        };
        let chosen = single_out(open_members(problem, row, &domain), &mut symmetries)?;
        result.get_or_insert_with(|| problem.clone()).column_lower[chosen] = 1.0;
        if !domain.try_fix(chosen, 1.0) {
            return result;
        }
    }
    if let Some(order) = counted_order(problem, symmetries, &mut domain) {
        count_by_place(result.get_or_insert_with(|| problem.clone()), &order);
    }
    *work += domain.work;
    result
}

fn orbits_of(symmetries: &[Vec<u32>], domain: &mut Domain, problem: &Problem) -> Orbits {
    let mut orbits = Orbits::new(problem.column_count());
    symmetries.iter().for_each(|image| orbits.join_all(image));
    domain.work += (symmetries.len() * problem.column_count()) as u64;
    orbits
}

/// Takes the column that the fewest symmetries move, and keeps those that do not.
fn single_out(
    columns: impl Iterator<Item = usize>,
    symmetries: &mut Vec<Vec<u32>>,
) -> Option<usize> {
    let moves = |&j: &usize| {
        symmetries
            .iter()
            .filter(|image| image[j] as usize != j)
            .count()
    };
    let chosen = columns.min_by_key(moves)?;
    symmetries.retain(|image| image[chosen] as usize == chosen);
    Some(chosen)
}

/// The open variables with a cost, if they are binaries that symmetries can put in any order.
fn counted_order(
    problem: &Problem,
    mut symmetries: Vec<Vec<u32>>,
    domain: &mut Domain,
) -> Option<Vec<usize>> {
    let is_open = |&j: &usize| problem.cost[j] != 0.0 && !domain.is_fixed(j);
    let mut left: Vec<usize> = (0..problem.column_count()).filter(is_open).collect();
    let is_counted = |&j: &usize| is_binary(problem, j) && problem.cost[j] > 0.0;
    (left.len() > 2 && left.iter().all(is_counted)).then_some(())?;
    let mut order = Vec::new();
    while let Some(&first) = left.first() {
        let mut orbits = orbits_of(&symmetries, domain, problem);
        left.iter()
            .all(|&j| orbits.find(j) == orbits.find(first))
            .then_some(())?;
        let next = single_out(left.iter().copied(), &mut symmetries)?;
        left.retain(|&j| j != next);
        order.push(next);
    }
    Some(order)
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

fn open_members<'a>(
    problem: &'a Problem,
    i: usize,
    domain: &'a Domain,
) -> impl Iterator<Item = usize> + 'a {
    (problem.rows.entries(i).map(|term| term.0)).filter(|&j| domain.upper(j) > 0.0)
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
    let (limit, mut best) = (domain.work + budget / 20, None);
    for &row in rows {
        let first = open_members(problem, row, domain).next()?;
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
