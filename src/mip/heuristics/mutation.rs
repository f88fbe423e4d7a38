//! Mutation (Rothberg, 2007): keep a random part of what the incumbent uses, and search the rest.
//!
//! What it leaves unused is fixed only where that is not enough, the dearest by reduced cost first.

use super::Heuristic;
use super::sub_mip::SubMip;
use crate::mip::lp_free::Host;
use crate::model::Technique;

/// The share of the free integers that stay free at first.
const FREE_SHARE: f64 = 0.15;

pub(super) const MUTATION: Heuristic = Heuristic {
    technique: Technique::Mutation,
    applies: |context| context.is_outermost() && context.has_solution(),
    run: |view, budget| {
        let mut random = view.random.fork();
        *view.other_work += search(&view.host(), &mut random, budget);
    },
};

/// Returns its work.
pub(super) fn search(host: &Host, random: &mut fastrand::Rng, budget: u64) -> u64 {
    let (Some(mut part), Some(incumbent)) = (
        SubMip::new(host, Technique::Mutation, budget),
        host.context.incumbent(),
    ) else {
        return 0;
    };
    let is_used = |&j: &usize| incumbent[j] > part.domain.lower(j);
    let (mut used, unused): (Vec<usize>, Vec<usize>) = part.free.iter().copied().partition(is_used);
    random.shuffle(&mut used);
    let share = (part.width * FREE_SHARE).min(0.5);
    let released = used.split_off(
        used.len()
            .saturating_sub(2 + (share * used.len() as f64) as usize),
    );
    let (vertex, prices) = (&host.root.values, &host.root.proof.coefficients);
    let noise = 1e-3 * host.context.store.grid().unit();
    let mut sureness = |j: usize| match vertex.get(j) {
        Some(&x) if x > incumbent[j] => incumbent[j] - x,
        _ => (prices.get(j).map_or(0.0, |price| price.abs()) + noise) * random.f64(),
    };
    let mut unused: Vec<(f64, usize)> = unused.into_iter().map(|j| (sureness(j), j)).collect();
    unused.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let order = used
        .into_iter()
        .chain(unused.into_iter().map(|it| it.1))
        .chain(released);
    let wanted = part.width * (FREE_SHARE * part.free.len() as f64).max(20.0);
    part.fix_until(
        host,
        order.map(|j| (j, incumbent[j].round())).collect(),
        wanted,
    );
    part.search(host, random.u64(..), false).1
}
