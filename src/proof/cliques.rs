//! Replaces clauses of two literals by "all but one of these hold", where they cover
//! every pair of a set. The relaxation can then count, as the pigeonhole needs.

use rustc_hash::FxHashMap;

use super::inequality::{Inequality, Term};
use super::log::{Log, Operation};
use crate::graph::{Literal, cover_pairs};
use crate::model::Control;

/// `None` if the solve is stopped.
pub(super) fn merged(
    mut rows: Vec<Inequality>,
    log: &mut Log<'_>,
    control: &Control,
) -> Option<Vec<Inequality>> {
    let key = |a: Literal, b: Literal| [a.min(b), a.max(b)];
    let pair = |row: &Inequality| match row.terms[..] {
        [a, b] if row.is_clause() => Some(key(a.literal, b.literal)),
        _ => None,
    };
    let ids: FxHashMap<_, _> = (rows.iter().filter_map(|row| Some((pair(row)?, row.id)))).collect();
    let (sets, is_covered) =
        cover_pairs(log.variable_count(), rows.iter().filter_map(pair), control)?;
    let mut is_covered = is_covered.into_iter();
    rows.retain(|row| pair(row).is_none() || is_covered.next() == Some(false));
    for members in sets.iter() {
        let link = |a: usize, b: usize| Operation::Add(ids[&key(members[a], members[b])], 1);
        let mut steps = vec![link(0, 1)];
        // k − 1 times the old inequality and the k new clauses hold each literal k times.
        for k in 2..members.len() {
            steps.push(Operation::Multiply(k as i128 - 1));
            steps.extend((0..k).map(|earlier| link(earlier, k)));
            steps.push(Operation::Divide(k as i128));
        }
        rows.push(Inequality {
            id: log.derive(&steps),
            terms: (members.iter().map(|&literal| Term { weight: 1, literal })).collect(),
            degree: members.len() as i128 - 1,
        });
    }
    Some(rows)
}
