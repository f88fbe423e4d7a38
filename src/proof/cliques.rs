//! Replaces clauses of two literals by "all but one of these hold", where they cover
//! every pair of a set. The relaxation can then count, as the pigeonhole needs.

use rustc_hash::FxHashMap;

use super::inequality::{Inequality, Literal, Term};
use super::log::{Log, Operation};

/// Look-ups allowed for each clause of two literals.
const EFFORT: usize = 50;

pub(super) fn merged(rows: Vec<Inequality>, log: &mut Log<'_>) -> Vec<Inequality> {
    let key = |a: Literal, b: Literal| (a.min(b), a.max(b));
    let pair = |row: &Inequality| match row.terms[..] {
        [a, b] if row.is_clause() => Some(key(a.literal, b.literal)),
        _ => None,
    };
    let mut row_of = FxHashMap::default();
    let mut partners = vec![Vec::new(); 2 * log.variable_count()];
    for (index, row) in rows.iter().enumerate() {
        if let Some((a, b)) = pair(row)
            && row_of.insert((a, b), index).is_none()
        {
            partners[a.index()].push(b);
            partners[b.index()].push(a);
        }
    }

    let (mut is_covered, mut cliques) = (vec![false; rows.len()], Vec::new());
    let mut effort = EFFORT * row_of.len();
    for (index, row) in rows.iter().enumerate() {
        let Some((a, b)) = pair(row).filter(|_| !is_covered[index] && effort > 0) else {
            continue;
        };
        let (mut members, mut steps) = (vec![a, b], vec![Operation::Add(row.id, 1)]);
        for &candidate in &partners[a.index()] {
            let link = |&member| row_of.get(&key(member, candidate)).copied();
            let links: Vec<_> = members.iter().map_while(link).collect();
            effort = effort.saturating_sub(links.len() + 1);
            if links.len() < members.len() {
                continue;
            }
            // k − 1 times the old inequality and the k new clauses hold each literal k times.
            let size = members.len() as i128;
            steps.push(Operation::Multiply(size - 1));
            for link in links.into_iter().chain([index]) {
                is_covered[link] = true;
                steps.extend((link != index).then_some(Operation::Add(rows[link].id, 1)));
            }
            steps.push(Operation::Divide(size));
            members.push(candidate);
        }
        if members.len() > 2 {
            let term = |&literal| Term { weight: 1, literal };
            cliques.push(Inequality {
                id: log.derive(&steps),
                terms: members.iter().map(term).collect(),
                degree: members.len() as i128 - 1,
            });
        }
    }
    let kept = rows.into_iter().zip(is_covered).filter(|(_, is)| !is);
    kept.map(|(row, _)| row).chain(cliques).collect()
}
