//! Each dynamic program and bound on its own, against the plain table.

use fastrand::Rng;

use super::effort::{Effort, Halt};
use super::expanding::Core;
use super::item::{Incumbent, Item, Knapsack};
use super::remainder::Remainder;
use super::{cardinality, schedule, two_pass};
use crate::model::{CancelToken, Control};

fn item(weight: i64, profit: i64, copies: i64) -> Item {
    Item {
        weight: weight * copies,
        profit: profit * copies,
        copies,
        column: 0,
    }
}

/// A knapsack that the greedy solution does not settle, and its optimum.
fn cases() -> impl Iterator<Item = (Knapsack, i64)> {
    let knapsacks = (0..1500).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let range = [4, 30, 200][random.usize(..3)];
        let most_copies = random.i64(1..=3);
        let items: Vec<Item> = (0..random.usize(2..90))
            .map(|_| {
                let (weight, noise) = (random.i64(1..=range), random.i64(1..=range));
                let (weight, profit) = match seed % 6 {
                    0 => (weight, noise),
                    1 => (weight, weight + noise / 8),
                    2 => (weight, weight + range / 4),
                    3 => (weight + range / 4, weight),
                    4 => (2 * weight, 2 * weight + noise % 2),
                    _ => {
                        let base = (512 >> random.u32(..6)) + 3;
                        (base + weight % 4, base + noise % 4)
                    }
                };
                item(weight, profit, random.i64(1..=most_copies))
            })
            .collect();
        let total: i64 = items.iter().map(|item| item.weight).sum();
        Knapsack::new(items, random.i64(0..total))
    });
    let open = knapsacks.filter(|knapsack| !Incumbent::new(knapsack).is_proven());
    open.map(|knapsack| {
        let mut table = vec![0; knapsack.capacity as usize + 1];
        for item in &knapsack.items {
            for room in (item.weight as usize..table.len()).rev() {
                table[room] = table[room].max(table[room - item.weight as usize] + item.profit);
            }
        }
        let optimum = table[table.len() - 1];
        (knapsack, optimum)
    })
}

fn assert_brackets(knapsack: &Knapsack, best: &Incumbent, optimum: i64) {
    let sum = |part: fn(&Item) -> i64| best.taken(knapsack).map(part).sum::<i64>();
    assert!(sum(|item| item.weight) <= knapsack.capacity);
    assert_eq!(sum(|item| item.profit), best.profit);
    assert!((best.profit..=best.bound()).contains(&optimum));
}

#[test]
fn each_program_and_bound_agrees_with_the_table() {
    let control = Control::default();
    let mut effort = Effort::new(&control, u64::MAX, usize::MAX);
    let mut tighter = 0;
    for (knapsack, optimum) in cases() {
        let mut best = Incumbent::new(&knapsack);
        (Core::new(&knapsack).grow(&mut best, u64::MAX, &mut effort)).unwrap();
        assert!(best.is_proven());
        assert_brackets(&knapsack, &best, optimum);

        let (mut best, mut width) = (Incumbent::new(&knapsack), 2);
        while !best.is_proven() {
            let remainder = Remainder::new(&knapsack, &best);
            let stride = 1 + knapsack.items.len() % 4;
            two_pass::search(&remainder, width, stride, &mut best, &mut effort).unwrap();
            assert_brackets(&knapsack, &best, optimum);
            width *= 3;
        }

        let bound = cardinality::bound(&knapsack, &mut effort).unwrap();
        assert!(bound >= optimum);
        tighter += usize::from(bound < knapsack.linear_bound());
    }
    assert!(tighter > 300, "{tighter}");
}

/// Even weights but one, too heavy to use, so that no bound sees the odd room go unfilled.
fn stubborn() -> Knapsack {
    let mut random = Rng::with_seed(1);
    let mut weights: Vec<i64> = (0..80).map(|_| 2 * random.i64(1 << 40..1 << 41)).collect();
    let capacity = (weights.iter().sum::<i64>() / 2) | 1;
    weights.push(capacity - 2);
    let items = weights.iter().map(|&weight| item(weight, weight, 1));
    Knapsack::new(items.collect(), capacity)
}

#[test]
fn limits_end_the_search_with_a_solution_and_a_bound() {
    let token = CancelToken::new();
    token.cancel();
    let (running, cancelled) = (Control::default(), Control::default().with_token(token));
    for (control, work, memory, halt) in [
        (&running, u64::MAX, 1 << 22, Halt::Memory),
        (&running, 1_000_000, usize::MAX, Halt::Stopped),
        (&cancelled, u64::MAX, usize::MAX, Halt::Stopped),
    ] {
        let knapsack = stubborn();
        let (mut best, mut effort) = (
            Incumbent::new(&knapsack),
            Effort::new(control, work, memory),
        );
        let end = schedule::solve(&knapsack, &mut best, &mut effort, |_| false);
        assert_eq!(end, Err(halt));
        assert!(best.profit > knapsack.greedy_profit && !best.is_proven());
        assert_brackets(&knapsack, &best, knapsack.capacity - 1);
    }
}
