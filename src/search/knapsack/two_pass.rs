//! A blurred pass from the heaviest item down, then an exact pass back up.
//!
//! When weights fall in clusters and all efficiencies are nearly equal, the linear
//! bound prunes nothing and the core drowns in states that hardly differ. The first
//! pass merges neighbours into one state with the least weight and the greatest
//! profit, so each of its layers bounds what the heavier items can earn in any
//! room. The second pass needs only the states that these bounds leave; if they are
//! too many it keeps the most promising, and the caller tries a greater width.

use super::effort::{Effort, Halt};
use super::item::{Item, Knapsack, Standing};
use super::states::{History, State, Trace, branch};

/// The exact pass keeps this fraction of the blurred pass's width.
const BEAM_SHARE: usize = 16;

/// The items that a better solution may still treat either way.
pub(super) struct Remainder<'a> {
    knapsack: &'a Knapsack,
    /// Indices of the free items, the heaviest first.
    free: Vec<u32>,
    /// Flips that take every free or excluded item out of the greedy solution.
    emptying: Vec<u32>,
    /// The room and the profit once the fixed items are in.
    capacity: i64,
    profit: i64,
}

impl<'a> Remainder<'a> {
    /// Some item must be left at `split`.
    pub fn new(knapsack: &'a Knapsack, best: &Standing) -> Self {
        let items = &knapsack.items;
        let (mut free, mut capacity, mut profit) = (Vec::new(), knapsack.capacity, 0);
        for (index, item) in items.iter().enumerate() {
            if !knapsack.is_fixed(index, best.profit) {
                free.push(index as u32);
            } else if index < knapsack.split {
                capacity -= item.weight;
                profit += item.profit;
            }
        }
        let emptying = free[..free.partition_point(|&i| (i as usize) < knapsack.split)].to_vec();
        free.sort_by_key(|&index| (items[index as usize].weight, -items[index as usize].profit));
        let mut free = without_dominated(items, &free, capacity);
        free.reverse();
        Self {
            knapsack,
            free,
            emptying,
            capacity,
            profit,
        }
    }

    /// The work of the passes that does not depend on their width.
    pub fn overhead(&self) -> u64 {
        (self.free.len() as u64).pow(2)
    }

    /// Runs both passes, with at most `width` states in a layer.
    pub fn search(
        &self,
        width: usize,
        best: &mut Standing,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        let layers = self.blurred_pass(width, best, effort)?;
        if best.is_proven() {
            return Ok(());
        }
        self.exact_pass(&layers, width.div_ceil(BEAM_SHARE), best, effort)
    }

    /// Layer `k` dominates the first `k` free items of every better solution.
    fn blurred_pass(
        &self,
        width: usize,
        best: &mut Standing,
        effort: &mut Effort,
    ) -> Result<Vec<Vec<State<()>>>, Halt> {
        let (mut layers, mut next) = (vec![vec![State::default()]], Vec::new());
        let mut rest = Relaxation::new(self);
        let (mut blur, mut bytes) = (0, 0);
        for (layer, &index) in self.free.iter().enumerate() {
            let item = self.knapsack.items[index as usize];
            let change = (item.weight, item.profit);
            branch(&layers[layer], change, self.capacity, &mut next);
            effort.spend((3 * next.len() + rest.len() / 2) as u64)?;
            rest.remove(index);
            let (mut earnings, mut highest) = (rest.earnings(), 0);
            next.retain(|state| {
                let bound = self.profit + state.profit + earnings(self.capacity - state.weight);
                highest = highest.max(bound);
                bound > best.profit
            });
            best.limit(highest);
            if best.is_proven() {
                break;
            }
            merge_neighbours(&mut next, blur);
            while next.len() > width {
                blur += 1 + blur / 2;
                merge_neighbours(&mut next, blur);
            }
            bytes += size_of_val(next.as_slice());
            effort.reserve(bytes)?;
            layers.push(next.clone());
        }
        Ok(layers)
    }

    fn exact_pass(
        &self,
        layers: &[Vec<State<()>>],
        width: usize,
        best: &mut Standing,
        effort: &mut Effort,
    ) -> Result<(), Halt> {
        let (mut states, mut next) = (vec![State::<Trace>::default()], Vec::new());
        let (mut history, mut rest) = (History::default(), Relaxation::new(self));
        let (mut bounds, mut ranking, mut highest_dropped) = (Vec::new(), Vec::new(), 0);
        for (&index, heavier) in self.free.iter().zip(layers).rev() {
            let item = self.knapsack.items[index as usize];
            history.open_layer(index as usize, &mut states);
            let change = (item.weight, item.profit);
            branch(&states, change, self.capacity, &mut next);
            effort.spend((6 * next.len() + rest.len() / 2) as u64)?;
            if let Some(last) = next.last().filter(|s| self.profit + s.profit > best.profit) {
                best.profit = self.profit + last.profit;
                best.flips = [&self.emptying[..], &history.changes(last.trace)].concat();
            }
            rest.remove(index);
            let (mut earnings, mut fitting) = (rest.earnings(), heavier.as_slice());
            bounds.clear();
            bounds.extend(next.iter().map(|state| {
                let room = self.capacity - state.weight;
                fitting = within(fitting, room);
                let most = fitting.last().map(|other| other.profit.min(earnings(room)));
                most.map_or(0, |most| self.profit + state.profit + most)
            }));
            ranking.clear();
            ranking.extend(bounds.iter().filter(|&&bound| bound > best.profit));
            // States above `floor` stay, and `ties` of those at it.
            let (mut floor, mut ties) = (best.profit, 0);
            if ranking.len() > width {
                let (kept, &mut next_best, _) =
                    ranking.select_nth_unstable_by(width, |a: &i64, b| b.cmp(a));
                floor = next_best;
                ties = kept.iter().filter(|&&bound| bound == floor).count();
                highest_dropped = highest_dropped.max(floor);
            }
            states.clear();
            for (state, &bound) in next.iter().zip(&bounds) {
                if bound > floor || (bound == floor && ties > 0) {
                    ties -= usize::from(bound == floor);
                    states.push(*state);
                }
            }
        }
        best.limit(highest_dropped);
        Ok(())
    }
}

/// The states no heavier than `room`, found by galloping down from the heaviest.
fn within(states: &[State<()>], room: i64) -> &[State<()>] {
    let (mut end, mut stride) = (states.len(), 1);
    while end >= stride && states[end - stride].weight > room {
        end -= stride;
        stride *= 2;
    }
    let start = (end + 1).saturating_sub(stride);
    &states[..start + states[start..end].partition_point(|state| state.weight <= room)]
}

/// Gives each state the profit of those at most `blur` above it, and drops them.
fn merge_neighbours(states: &mut Vec<State<()>>, blur: i64) {
    let Some(first) = states.first().filter(|_| blur > 0) else {
        return;
    };
    let (mut last, mut weight, mut reach) = (0, first.weight, first.profit + blur);
    for index in 1..states.len() {
        let state = states[index];
        let is_apart = state.profit > reach;
        last += usize::from(is_apart);
        weight = std::hint::select_unpredictable(is_apart, state.weight, weight);
        reach = std::hint::select_unpredictable(is_apart, state.profit + blur, reach);
        states[last] = State { weight, ..state };
    }
    states.truncate(last + 1);
}

/// Some best solution takes an item only with all that are no heavier and no less
/// profitable. This drops the items for which that is too much. `order` is by rising
/// weight, then falling profit.
fn without_dominated(items: &[Item], order: &[u32], capacity: i64) -> Vec<u32> {
    let mut profits: Vec<i64> = order.iter().map(|&i| items[i as usize].profit).collect();
    profits.sort_unstable_by(|a, b| b.cmp(a));
    // A Fenwick tree of the weights seen so far, by falling profit.
    let mut sums = vec![0; order.len() + 1];
    let mut fits = |item: Item| {
        let rank = profits.partition_point(|&profit| profit > item.profit) + 1;
        let (mut up, mut down, mut weight) = (rank, rank, 0);
        while up < sums.len() {
            sums[up] += item.weight;
            up += 1 << up.trailing_zeros();
        }
        while down > 0 {
            weight += sums[down];
            down &= down - 1;
        }
        weight <= capacity
    };
    let kept = order.iter().filter(|&&index| fits(items[index as usize]));
    kept.copied().collect()
}

/// One linear piece of the relaxation's value as a function of the room.
#[derive(Clone, Copy, Default)]
struct Piece {
    weight: i64,
    profit: i64,
    /// Rounded up by more than the error of any product with it.
    slope: f64,
}

/// The linear relaxation of the items that a pass has yet to see.
struct Relaxation<'a> {
    items: &'a [Item],
    /// Rising, and so by falling efficiency.
    indices: Vec<u32>,
    /// One for each item, from where it starts, and a level one after them.
    pieces: Vec<Piece>,
}

impl<'a> Relaxation<'a> {
    fn new(remainder: &Remainder<'a>) -> Self {
        let items = &remainder.knapsack.items;
        let mut indices = remainder.free.clone();
        indices.sort_unstable();
        let (mut pieces, mut end) = (Vec::new(), Piece::default());
        for item in indices.iter().map(|&index| items[index as usize]) {
            let slope = item.profit as f64 / item.weight as f64 * (1.0 + 8.0 * f64::EPSILON);
            pieces.push(Piece { slope, ..end });
            end.weight += item.weight;
            end.profit += item.profit;
        }
        pieces.push(end);
        Self {
            items,
            indices,
            pieces,
        }
    }

    fn len(&self) -> usize {
        self.indices.len()
    }

    fn remove(&mut self, index: u32) {
        let place = self.indices.partition_point(|&other| other < index);
        self.indices.remove(place);
        self.pieces.remove(place);
        let item = self.items[index as usize];
        for piece in &mut self.pieces[place..] {
            piece.weight -= item.weight;
            piece.profit -= item.profit;
        }
    }

    /// A bound on what the items earn in a room. The rooms asked for must not rise.
    fn earnings(&self) -> impl FnMut(i64) -> i64 {
        let mut place = self.pieces.len() - 1;
        move |room| {
            while self.pieces[place].weight > room {
                place -= 1;
            }
            let piece = self.pieces[place];
            piece.profit + ((room - piece.weight) as f64 * piece.slope) as i64
        }
    }
}
