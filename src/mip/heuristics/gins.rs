//! Graph-induced neighbourhood search (Maher and others, 2017): free the variables that the fewest
//! rows part from a random one that the incumbent uses, and fix the others as it has them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Heuristic;
use super::sub_mip::SubMip;
use crate::mip::lp_free::Host;
use crate::model::Technique;

/// The share of the free integers that count as nearby at first.
const NEARBY_SHARE: f64 = 0.15;

pub(super) const GINS: Heuristic = Heuristic {
    technique: Technique::Gins,
    applies: |context| context.is_outermost() && context.has_solution(),
    run: |view, budget| {
        let mut random = view.random.fork();
        *view.other_work += search(&view.host(), &mut random, budget);
    },
};

/// Returns its work.
pub(super) fn search(host: &Host, random: &mut fastrand::Rng, budget: u64) -> u64 {
    let (Some(mut part), Some(incumbent)) = (
        SubMip::new(host, Technique::Gins, budget),
        host.context.incumbent(),
    ) else {
        return 0;
    };
    let (problem, domain) = (host.context.problem, &part.domain);
    let mut starts = part.free.clone();
    random.shuffle(&mut starts);
    starts.sort_by_key(|&j| incumbent[j] <= domain.lower(j));
    let mut is_seen = vec![false; problem.column_count()];
    let mut is_crossed = vec![false; problem.row_count()];
    // Short rows go first, since a long one ties its variables only loosely.
    let (mut order, mut rows) = (Vec::new(), BinaryHeap::new());
    for start in starts {
        let (mut reached, mut distance) = (vec![start], 0);
        loop {
            for j in reached.drain(..) {
                if std::mem::replace(&mut is_seen[j], true) || domain.is_fixed(j) {
                    continue;
                }
                order.extend(problem.integer[j].then_some((j, incumbent[j].round())));
                for (i, _) in problem.columns.entries(j) {
                    if !std::mem::replace(&mut is_crossed[i], true) {
                        let length = problem.rows.range(i).len();
                        rows.push(Reverse((distance + length + random.usize(..2 * length), i)));
                    }
                }
            }
            let Some(Reverse(nearest)) = rows.pop() else {
                break;
            };
            distance = nearest.0;
            reached.extend(problem.rows.entries(nearest.1).map(|term| term.0));
            random.shuffle(&mut reached);
        }
    }
    order.reverse();
    let wanted = part.width * (NEARBY_SHARE * part.free.len() as f64).max(20.0);
    part.fix_until(host, order, wanted);
    part.search(host, random.u64(..), false).1 + 6 * problem.rows.entry_count() as u64
}
