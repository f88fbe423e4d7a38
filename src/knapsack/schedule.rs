//! Shares the work between the two dynamic programs, in rounds that grow.

use super::cardinality;
use super::effort::{Effort, Halt};
use super::expanding::Core;
use super::item::{Incumbent, Knapsack};
use super::remainder::Remainder;
use super::two_pass;

/// The core's first turn, in ticks for each item: less than the cardinality bound costs.
const FIRST_TURN_PER_ITEM: u64 = 30;
/// The core's second turn, which ends nearly every knapsack without clustered weights.
const SECOND_TURN: u64 = 300_000;
const FIRST_WIDTH: usize = 512;
const GROWTH: usize = 4;

/// Improves `best` until it is proven, or the effort or the memory runs out.
/// `publish` hears of it between turns, and returns whether to end the search.
pub(super) fn solve(
    knapsack: &Knapsack,
    best: &mut Incumbent,
    effort: &mut Effort,
    mut publish: impl FnMut(&Incumbent) -> bool,
) -> Result<(), Halt> {
    let mut is_over = |best: &Incumbent| best.is_proven() || publish(best);
    if best.is_proven() {
        return Ok(());
    }
    let mut core = Core::new(knapsack);
    let first_turn = FIRST_TURN_PER_ITEM * knapsack.items.len() as u64;
    core.grow(best, first_turn.max(SECOND_TURN / 10), effort)?;
    if is_over(best) {
        return Ok(());
    }
    let before = effort.spent();
    best.limit(cardinality::bound(knapsack, effort)?);
    let (mut core, mut width) = (Some(core), Some(FIRST_WIDTH));
    let mut turn = SECOND_TURN.max(effort.spent() - before);
    while core.is_some() || width.is_some() {
        if let Some(running) = &mut core
            && !fits(running.grow(best, turn, effort))?
        {
            core = None;
        }
        if is_over(best) {
            return Ok(());
        }
        let (remainder, before) = (Remainder::new(knapsack, best), effort.spent());
        match width {
            Some(now) if core.is_none() || two_pass::overhead(&remainder) <= 4 * before => {
                let stride = two_pass::stride_for(now);
                let end = two_pass::search(&remainder, now, stride, best, effort);
                width = fits(end)?.then_some(now * GROWTH);
                turn = turn.max((effort.spent() - before) / 4);
            }
            _ => turn = turn.saturating_mul(2),
        }
        if is_over(best) {
            return Ok(());
        }
    }
    Err(Halt::Memory)
}

/// Whether a turn stayed within the memory.
fn fits(turn: Result<(), Halt>) -> Result<bool, Halt> {
    match turn {
        Err(Halt::Memory) => Ok(false),
        other => other.map(|()| true),
    }
}
