//! What is left of a knapsack once reduced costs and dominance have fixed what they
//! can, and its linear relaxation as items leave it.

use super::item::{Incumbent, Item, Knapsack};

/// The items that a better solution may still treat either way.
pub(super) struct Remainder<'a> {
    pub knapsack: &'a Knapsack,
    /// Indices of the free items, the heaviest first.
    pub free: Vec<u32>,
    /// Flips that take every free or excluded item out of the greedy solution.
    pub emptying: Vec<u32>,
    /// The room and the profit once the fixed items are in.
    pub capacity: i64,
    pub profit: i64,
}

impl<'a> Remainder<'a> {
    /// Some item must be left at `split`.
    pub fn new(knapsack: &'a Knapsack, best: &Incumbent) -> Self {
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
pub(super) struct Relaxation<'a> {
    items: &'a [Item],
    /// Rising, and so by falling efficiency.
    indices: Vec<u32>,
    /// One for each item, from where it starts, and a level one after them.
    pieces: Vec<Piece>,
}

impl<'a> Relaxation<'a> {
    pub fn new(remainder: &Remainder<'a>) -> Self {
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

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn remove(&mut self, index: u32) {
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
    pub fn earnings(&self) -> impl FnMut(i64) -> i64 {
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
