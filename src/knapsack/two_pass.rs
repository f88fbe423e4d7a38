//! A blurred pass from the heaviest item down, then an exact pass back up.
//!
//! When weights fall in clusters and all efficiencies are nearly equal, the linear
//! bound prunes little and the core drowns in states that hardly differ. The first
//! pass merges neighbours, so its layers stay narrow and still bound what the heavier
//! items can earn. The second pass needs only the states that these bounds leave; if
//! they are too many it keeps the most promising, and the caller tries a greater width.

use super::blurred::{self, Cell, Price};
use super::effort::{Effort, Halt};
use super::item::Incumbent;
use super::remainder::{Relaxation, Remainder};
use super::states::{self, History, State};

/// The exact pass keeps these fractions of the blurred pass's width.
const NARROW_BEAM: usize = 16;
const WIDE_BEAM: usize = 2;
/// Wide passes store only one layer in up to this many, one more for each so many cells.
const LONGEST_STRIDE: usize = 8;
const CELLS_PER_STRIDE: usize = 16_000;

/// The work of the passes that does not depend on their width.
pub(super) fn overhead(remainder: &Remainder) -> u64 {
    (remainder.free.len() as u64).pow(2)
}

pub(super) fn stride_for(width: usize) -> usize {
    (1 + width / CELLS_PER_STRIDE).min(LONGEST_STRIDE)
}

/// Runs both passes, with at most `width` cells in a layer, storing one layer in `stride`.
pub(super) fn search(
    remainder: &Remainder,
    width: usize,
    stride: usize,
    best: &mut Incumbent,
    effort: &mut Effort,
) -> Result<(), Halt> {
    let Remainder { knapsack, free, .. } = remainder;
    let split = knapsack.items[knapsack.split];
    let price = Price::new(
        split,
        free.len(),
        knapsack.capacity,
        knapsack.linear_bound(),
    );
    let mut passes = Passes {
        remainder,
        price,
        stride,
        layers: Vec::new(),
        bytes: 0,
    };
    passes.blur(width, best, effort)?;
    if !best.is_proven() {
        passes.refine(width.div_ceil(NARROW_BEAM), best, effort)?;
    }
    // A wide beam is worth its cost once the layers are sharp enough to move the bound.
    let linear = knapsack.linear_bound();
    if !best.is_proven() && linear - best.bound() > (linear - best.profit) / 8 {
        passes.refine(width.div_ceil(WIDE_BEAM), best, effort)?;
    }
    Ok(())
}

struct Passes<'a> {
    remainder: &'a Remainder<'a>,
    price: Price,
    stride: usize,
    /// Layer `k` stands for the first `k × stride` free items of every better solution.
    layers: Vec<Vec<Cell>>,
    bytes: usize,
}

impl Passes<'_> {
    fn blur(
        &mut self,
        width: usize,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        let (remainder, price) = (self.remainder, self.price);
        let (capacity, wanted) = (remainder.capacity, best.profit - remainder.profit);
        let items = (remainder.free.iter()).map(|&index| remainder.knapsack.items[index as usize]);
        let mut surplus_left: f64 = items.clone().map(|item| price.surplus(item).max(0.0)).sum();
        let (mut cells, mut next) = (vec![Cell::default()], Vec::new());
        let (mut rest, mut blur) = (Relaxation::new(remainder), 0);
        for (layer, (item, &index)) in items.zip(&remainder.free).enumerate() {
            if layer % self.stride == 0 {
                self.bytes += size_of_val(cells.as_slice());
                self.layers.push(cells.clone());
            }
            effort.reserve(self.bytes + 4 * size_of_val(cells.as_slice()))?;
            effort.spend((3 * cells.len() + rest.len() / 2) as u64)?;
            let change = Cell {
                weight: item.weight,
                profit: item.profit,
                surplus: price.surplus(item),
            };
            blurred::branch(&cells, change, capacity, blur, &mut next);
            rest.remove(index);
            surplus_left -= change.surplus.max(0.0);
            let worth_left = price.worth(surplus_left, capacity);
            let (mut earnings, mut highest, mut count) = (rest.earnings(), 0, 0);
            for place in 0..next.len() {
                let cell = next[place];
                let bound = cell.profit + earnings(capacity - cell.weight);
                let bound = bound.min((cell.surplus + worth_left) as i64);
                highest = highest.max(bound);
                next[count] = cell;
                count += usize::from(bound > wanted);
            }
            next.truncate(count);
            std::mem::swap(&mut cells, &mut next);
            best.limit(remainder.profit + highest);
            if best.is_proven() {
                break;
            }
            while cells.len() > width {
                blur += 1 + blur / 2;
                blurred::coarsen(&cells, blur, &mut next);
                std::mem::swap(&mut cells, &mut next);
            }
        }
        Ok(())
    }

    fn refine(&self, width: usize, best: &mut Incumbent, effort: &mut Effort) -> Result<(), Halt> {
        let remainder = self.remainder;
        let (mut states, mut next) = (vec![State::default()], Vec::new());
        let (mut history, mut rest) = (History::default(), Relaxation::new(remainder));
        let mut beam = Beam::default();
        for (layer, &index) in remainder.free.iter().enumerate().rev() {
            let item = remainder.knapsack.items[index as usize];
            history.open_layer(index as usize, &mut states);
            let change = (item.weight, item.profit);
            states::branch(&states, change, remainder.capacity, &mut next);
            effort.reserve(self.bytes + history.bytes() + 4 * size_of_val(next.as_slice()))?;
            effort.spend((5 * next.len() + rest.len() / 2) as u64)?;
            if let Some(last) = next.last()
                && remainder.profit + last.profit > best.profit
            {
                best.profit = remainder.profit + last.profit;
                best.flips = [&remainder.emptying[..], &history.changes(last.trace)].concat();
            }
            rest.remove(index);
            let cells = (layer % self.stride == 0).then(|| &self.layers[layer / self.stride]);
            let mut blurred = cells.map(|cells| blurred::earnings(cells, self.price));
            let mut linear = rest.earnings();
            beam.bounds.clear();
            beam.bounds.extend(next.iter().map(|state| {
                let room = remainder.capacity - state.weight;
                let most = (blurred.as_mut()).map_or(Some(i64::MAX), |blurred| blurred(room));
                most.map_or(0, |most| {
                    remainder.profit + state.profit + most.min(linear(room))
                })
            }));
            // Between stored layers the ranking is poor, so more states stay.
            let width = if cells.is_some() {
                width
            } else {
                self.stride * width
            };
            beam.select(&next, best.profit, width, &mut states);
        }
        best.limit(beam.highest_dropped);
        Ok(())
    }
}

/// Keeps the states with the highest bounds, and remembers what that gave up.
#[derive(Default)]
struct Beam {
    bounds: Vec<i64>,
    ranking: Vec<i64>,
    highest_dropped: i64,
}

impl Beam {
    /// Fills `kept` with at most `width` of the states whose bound is above `floor`.
    fn select(&mut self, states: &[State], mut floor: i64, width: usize, kept: &mut Vec<State>) {
        // Of the states exactly at the floor, this many stay.
        let mut ties = 0;
        self.ranking.clear();
        (self.ranking).extend(self.bounds.iter().filter(|&&bound| bound > floor));
        if self.ranking.len() > width {
            let (above, &mut next, _) =
                (self.ranking).select_nth_unstable_by(width, |a, b| b.cmp(a));
            floor = next;
            ties = above.iter().filter(|&&bound| bound == floor).count();
            self.highest_dropped = self.highest_dropped.max(floor);
        }
        kept.clear();
        for (state, &bound) in states.iter().zip(&self.bounds) {
            if bound > floor || (bound == floor && ties > 0) {
                ties -= usize::from(bound == floor);
                kept.push(*state);
            }
        }
    }
}
