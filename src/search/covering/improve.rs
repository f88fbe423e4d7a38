//! Looking for better plans, in the whole of a block or in one region of it.

use fastrand::Rng;

use super::anneal::{Cooling, anneal};
use super::block::Block;
use super::greedy;
use super::moves::Moves;
use super::part::{Part, Ranges};
use crate::model::Control;

/// A larger table of moves is too slow to search, and the block is annealed by regions.
const MOST_CELLS: usize = 1 << 23;

/// The search's turn number `turn` at this block. Returns the ticks spent.
pub(super) fn improve(block: &Block, turn: u64, random: &mut Rng, control: &Control) -> u64 {
    let model = block.model();
    let (best, value, guide, worth) = {
        let it = block.standing.lock();
        (it.plan.clone(), it.value, it.guide.clone(), it.worth)
    };
    let mut ranges = Ranges::of(model);
    if let Some(guide) = &guide {
        let room = (value - guide.lagrangian.bound).min(0.15 * worth);
        guide.lagrangian.narrow(model, &mut ranges, room);
    }
    let vehicles = 30_u32;
    let is_regional =
        Moves::cells(model) > MOST_CELLS || (turn >= 4_u64 && model.fleet > vehicles * 3 / 2);
    let inside = is_regional.then(|| {
        block
            .proximity
            .region(&best, vehicles, random.u32(1..=2), random)
    });
    for (site, &count) in best.iter().enumerate() {
        let (lower, upper) = (&mut ranges.lower[site], &mut ranges.upper[site]);
        (*lower, *upper) = match inside.as_ref().is_none_or(|inside| inside[site]) {
            true => (count.min(*lower), count.max(*upper)),
            false => (count, count),
        };
    }
    let Some(part) = Part::within(model, &ranges).filter(|it| it.model.site_count() > 0) else {
        return model.size();
    };
    let mut start = match &guide {
        Some(guide) if !is_regional => greedy::round(
            &part.model,
            &part.project_fractional(&guide.fractional),
            random,
        ),
        _ => part.project(&best),
    };
    greedy::complete(&part.model, &mut start);
    let cooling = Cooling {
        hot: 0.05 * worth,
        cold: 0.004 * worth,
        sweeps: if is_regional {
            500_u64
        } else {
            (30_u64) << (2 * turn).min(6_u64)
        },
    };
    let (plan, work) = anneal(&part.model, &start, cooling, random, control);
    if let Some(plan) = plan {
        block.offer_change(&best, part.lift(&plan));
    }
    work + part.work
}
