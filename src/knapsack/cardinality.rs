//! The cardinality bound (Martello and Toth, 1997), which settles strongly correlated items.
//!
//! The relaxation takes a fractional number of units, between `k` and `k + 1`. A solution takes at
//! most `k` or at least `k + 1`, and each case is bounded by putting a price on a unit. Any price
//! gives a valid bound; bisection finds the best.

use super::effort::{Effort, Halt};
use super::item::{Item, Knapsack, LARGEST_TOTAL, product};

/// The relaxation under one price.
struct Relaxed {
    profit: i128,
    /// The units taken, rounded down.
    units: i64,
}

/// A bound on every solution. Some item must be left at `split`.
pub(super) fn bound(knapsack: &Knapsack, effort: &mut Effort) -> Result<i64, Halt> {
    let Knapsack { items, split, .. } = knapsack;
    let mut scratch = Vec::new();
    let mut relax = |profit: &dyn Fn(&Item) -> i64| {
        let priced = items.iter().map(|item| Item {
            profit: profit(item),
            ..*item
        });
        scratch.clear();
        scratch.extend(priced.filter(|item| item.profit > 0));
        effort.spend(4 * items.len() as u64)?;
        Ok(fill(&mut scratch, knapsack.capacity))
    };
    let fewer = relax(&|item| item.profit)?.units;
    let most = relax(&|item| item.copies)?.units;
    let units: i64 = items.iter().map(|item| item.copies).sum();
    let dearest = (items.iter().map(|item| item.profit / item.copies + 1)).max();
    let dearest = dearest.unwrap_or(0).min(LARGEST_TOTAL / units);
    let mut best_price = |count: i64, mut low: i64, mut high: i64| {
        let mut least = i128::from(i64::MAX);
        while low <= high {
            let price = low + (high - low) / 2;
            let relaxed = relax(&|item| item.profit - price * item.copies)?;
            least = least.min(relaxed.profit + product(price, count));
            match relaxed.units >= count {
                true => low = price + 1,
                false => high = price - 1,
            }
        }
        Ok(least.max(0) as i64)
    };
    let mut bound = best_price(fewer, 0, dearest)?;
    if fewer < most {
        // A reward for units may have to outweigh what a whole item's weight could earn.
        let reward = (dearest.saturating_mul(*split as i64 + 1)).min(LARGEST_TOTAL / units);
        bound = bound.max(best_price(fewer + 1, -reward, 0)?);
    }
    Ok(bound)
}

/// Solves the relaxation by selection, in linear time.
fn fill(mut items: &mut [Item], mut room: i64) -> Relaxed {
    let (mut profit, mut units) = (0, 0);
    while !items.is_empty() {
        let middle = items.len() / 2;
        let (better, pivot, worse) = items.select_nth_unstable_by(middle, Item::by_efficiency);
        let weight: i64 = better.iter().map(|item| item.weight).sum();
        if weight > room {
            items = better;
            continue;
        }
        room -= weight;
        let share = room.min(pivot.weight);
        let part = |whole: i64| product(whole, share) / i128::from(pivot.weight);
        profit += i128::from(better.iter().map(|item| item.profit).sum::<i64>());
        profit += part(pivot.profit);
        units += better.iter().map(|item| item.copies).sum::<i64>() + part(pivot.copies) as i64;
        room -= share;
        if room == 0 {
            break;
        }
        items = worse;
    }
    Relaxed { profit, units }
}
