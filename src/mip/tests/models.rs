//! Seeded problems of the shapes that trigger each technique, and their enumeration.

use fastrand::Rng;

use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{ColumnIndex, Control, Problem};
use crate::search::Checker;

const NONE: f64 = f64::INFINITY;

/// Makes a problem with about so many integer variables.
pub type Family = fn(&mut Rng, usize, &mut Problem);

pub const FAMILIES: [Family; 8] = [
    knapsacks,
    stable_set,
    partition,
    fixed_charge,
    lot_sizing,
    general,
    mixed,
    two_blocks,
];

pub fn generate(seed: u64, size: usize) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut problem = Problem::default();
    FAMILIES[seed as usize % FAMILIES.len()](&mut random, size, &mut problem);
    let scale = [1.0, 1.0, 1.0, 0.1, 1e-9, 1e9, std::f64::consts::E][random.usize(..7)];
    problem.cost.iter_mut().for_each(|cost| *cost *= scale);
    problem.offset = scale * whole(&mut random, -5, 5);
    problem.index_columns();
    problem
}

/// Twelve binaries on a few rings, with random rows and all that turning the rings
/// makes of them, so that the turn is a symmetry.
pub fn symmetric(seed: u64) -> Problem {
    let (mut random, mut problem) = (Rng::with_seed(seed), Problem::default());
    let ring = [2, 3, 4, 6, 12][random.usize(..5)];
    for _ in 0..12 / ring {
        let cost = whole(&mut random, -9, -5);
        (0..ring).for_each(|_| _ = problem.push_column(cost, 0.0, 1.0, true));
    }
    let columns: Vec<usize> = (0..12).collect();
    for _ in 0..random.usize(1..=1 + 12 / ring) {
        let count = random.usize(2..=7);
        let members = some(&mut random, &columns, count).into_iter();
        let terms: Vec<_> = members.map(|j| (j, whole(&mut random, 2, 7))).collect();
        let side = (0.55 * terms.iter().map(|term| term.1).sum::<f64>()).floor();
        for turn in 0..ring {
            let turned = |&(j, a): &(usize, f64)| (j - j % ring + (j + turn) % ring, a);
            problem.push_row(-NONE, side, terms.iter().map(turned));
        }
    }
    problem.index_columns();
    problem
}

/// A job shop, a colouring, a bin packing or a project, each small enough for the plain tree.
pub fn min_max(seed: u64) -> Problem {
    let (mut random, mut problem) = (Rng::with_seed(seed), Problem::default());
    [job_shop, colouring, bin_packing, project][seed as usize % 4](&mut random, &mut problem);
    problem.index_columns();
    problem
}

/// Continuous starts, and lengths in units, halves or tenths.
fn job_shop(random: &mut Rng, problem: &mut Problem) {
    let (makespan, unit) = (
        problem.push_column(1.0, 0.0, 200.0, false),
        [1.0, 0.5, 0.1][random.usize(..3)],
    );
    let mut tasks: [Vec<(usize, f64)>; 3] = Default::default();
    for _ in 0..4 {
        let (mut machines, mut next) = ([0, 1, 2], makespan);
        random.shuffle(&mut machines);
        for machine in machines {
            let (start, length) = (
                problem.push_column(0.0, 0.0, 200.0, false),
                unit * whole(random, 1, 15),
            );
            problem.push_row(length, NONE, [(next, 1.0), (start, -1.0)]);
            for &(other, other_length) in &tasks[machine] {
                let is_first = problem.push_column(0.0, 0.0, 1.0, true);
                problem.push_row(
                    length - 300.0,
                    NONE,
                    [(other, 1.0), (start, -1.0), (is_first, -300.0)],
                );
                problem.push_row(
                    other_length,
                    NONE,
                    [(other, -1.0), (start, 1.0), (is_first, 300.0)],
                );
            }
            tasks[machine].push((start, length));
            next = start;
        }
    }
}

/// For each of some things, binaries of which exactly one is 1.
fn choices(things: usize, options: usize, problem: &mut Problem) -> Vec<Vec<usize>> {
    let choice = |_| {
        let own: Vec<_> = (0..options)
            .map(|_| problem.push_column(0.0, 0.0, 1.0, true))
            .collect();
        problem.push_row(1.0, 1.0, own.iter().map(|&j| (j, 1.0)));
        own
    };
    (0..things).map(choice).collect()
}

fn colouring(random: &mut Rng, problem: &mut Problem) {
    let (used, has) = (binaries(random, 4, [1, 1], problem), choices(9, 4, problem));
    for (a, b) in (0..9)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(|_| random.bool())
    {
        for (colour, &is_used) in used.iter().enumerate() {
            problem.push_row(
                -NONE,
                0.0,
                [
                    (is_used, -1.0),
                    (has[a][colour], 1.0),
                    (has[b][colour], 1.0),
                ],
            );
        }
    }
}

fn bin_packing(random: &mut Rng, problem: &mut Problem) {
    let (used, holds) = (binaries(random, 5, [1, 1], problem), choices(7, 5, problem));
    let weights: Vec<f64> = holds.iter().map(|_| whole(random, 3, 9)).collect();
    for (bin, &is_used) in used.iter().enumerate() {
        let load = holds
            .iter()
            .zip(&weights)
            .map(|(own, &weight)| (own[bin], weight));
        problem.push_row(-NONE, 0.0, load.chain([(is_used, -12.0)]));
    }
}

/// A binary for each task and start, some precedences, and one resource.
fn project(random: &mut Rng, problem: &mut Problem) {
    let (makespan, starts) = (
        problem.push_column(1.0, 0.0, 30.0, false),
        choices(5, 10, problem),
    );
    let timed = |task: usize, sign: f64| {
        (1..10).map({
            let own = starts[task].clone();
            move |time| (own[time], sign * time as f64)
        })
    };
    let tasks: Vec<_> = (0..5)
        .map(|_| (random.usize(1..=3), whole(random, 1, 4)))
        .collect();
    for (task, &(length, _)) in tasks.iter().enumerate() {
        problem.push_row(
            length as f64,
            NONE,
            timed(task, -1.0).chain([(makespan, 1.0)]),
        );
        for later in (task + 1..5).filter(|_| random.u8(..5) == 0) {
            problem.push_row(
                length as f64,
                NONE,
                timed(task, -1.0).chain(timed(later, 1.0)),
            );
        }
    }
    for time in 0..10_usize {
        let running = |(own, &(length, need)): (&Vec<usize>, &(usize, f64))| {
            let first = (time + 1).saturating_sub(length);
            own[first..=time]
                .iter()
                .map(|&j| (j, need))
                .collect::<Vec<_>>()
        };
        problem.push_row(-NONE, 5.0, starts.iter().zip(&tasks).flat_map(running));
    }
}

/// Knapsack rows that no cut or heuristic makes short work of.
pub fn deep_tree(size: usize) -> Problem {
    let (mut random, mut problem) = (Rng::with_seed(1), Problem::default());
    let x = binaries(&mut random, size, [-200, 0], &mut problem);
    for _ in 0..5 {
        let terms: Vec<_> = x.iter().map(|&j| (j, whole(&mut random, 1, 999))).collect();
        terms
            .iter()
            .for_each(|&(j, a)| problem.cost[j] -= (a / 5.0).floor());
        let total: f64 = terms.iter().map(|term| term.1).sum();
        problem.push_row(-NONE, (0.5 * total).floor(), terms);
    }
    problem.index_columns();
    problem
}

fn whole(random: &mut Rng, from: i32, to: i32) -> f64 {
    f64::from(random.i32(from..=to))
}

fn binaries(random: &mut Rng, n: usize, costs: [i32; 2], problem: &mut Problem) -> Vec<usize> {
    let binary = |_| problem.push_column(whole(random, costs[0], costs[1]), 0.0, 1.0, true);
    (0..n).map(binary).collect()
}

fn some(random: &mut Rng, columns: &[usize], count: usize) -> Vec<usize> {
    random.choose_multiple(columns.iter().copied(), count)
}

fn knapsacks(random: &mut Rng, n: usize, problem: &mut Problem) {
    let x = binaries(random, n, [-20, -10], problem);
    for _ in 0..random.usize(1..=4) {
        let terms: Vec<_> = x.iter().map(|&j| (j, whole(random, 1, 40))).collect();
        for &(j, weight) in &terms {
            problem.cost[j] -= (weight / 2.0).floor();
        }
        let total: f64 = terms.iter().map(|term| term.1).sum();
        problem.push_row(-NONE, (0.4 * total).floor(), terms);
    }
}

fn stable_set(random: &mut Rng, n: usize, problem: &mut Problem) {
    let x = binaries(random, n, [-9, -6], problem);
    for _ in 0..random.usize(2 * n..4 * n) {
        let edge = some(random, &x, 2);
        problem.push_row(-NONE, 1.0, edge.into_iter().map(|j| (j, 1.0)));
    }
}

fn partition(random: &mut Rng, n: usize, problem: &mut Problem) {
    let x = binaries(random, n, [5, 12], problem);
    for row in 0..n {
        let count = random.usize(3..=5);
        let upper = if row < n / 5 { 1.0 } else { NONE };
        problem.push_row(
            1.0,
            upper,
            some(random, &x, count).into_iter().map(|j| (j, 1.0)),
        );
    }
}

/// Flows on arcs that must be opened, some of them by a big M.
fn fixed_charge(random: &mut Rng, n: usize, problem: &mut Problem) {
    let nodes: Vec<usize> = (0..2 + n / 4).collect();
    let mut balances = vec![Vec::new(); nodes.len()];
    for (arc, open) in binaries(random, n, [20, 60], problem)
        .into_iter()
        .enumerate()
    {
        let flow = problem.push_column(whole(random, 0, 3), 0.0, NONE, false);
        let capacity = if random.u8(..12) == 0 {
            1e7
        } else {
            whole(random, 4, 25)
        };
        problem.push_row(-NONE, 0.0, [(flow, 1.0), (open, -capacity)]);
        let to = 1 + arc % (nodes.len() - 1);
        balances[to].push((flow, 1.0));
        balances[(to + random.usize(1..nodes.len())) % nodes.len() * (arc % 2)].push((flow, -1.0));
    }
    for terms in balances.into_iter().skip(1) {
        let demand = whole(random, 1, 9);
        problem.push_row(demand, demand, terms);
    }
}

fn lot_sizing(random: &mut Rng, n: usize, problem: &mut Problem) {
    let mut carried = None;
    for setup in binaries(random, n, [30, 70], problem) {
        let made = problem.push_column(whole(random, 1, 3), 0.0, NONE, false);
        let stock = problem.push_column(1.5, 0.0, NONE, false);
        problem.push_row(-NONE, 0.0, [(made, 1.0), (setup, -whole(random, 15, 40))]);
        let demand = whole(random, 2, 14);
        let terms = [(made, 1.0), (stock, -1.0)].into_iter().chain(carried);
        problem.push_row(demand, demand, terms);
        carried = Some((stock, 1.0));
    }
}

fn general(random: &mut Rng, n: usize, problem: &mut Problem) {
    dense_rows(random, n / 2, 0, problem);
}

fn mixed(random: &mut Rng, n: usize, problem: &mut Problem) {
    dense_rows(random, n / 2 - 1, 3, problem);
}

/// Ranges and equations of either sign around a planted point, which some miss.
fn dense_rows(random: &mut Rng, integers: usize, continuous: usize, problem: &mut Problem) {
    let (first, mut planted) = (problem.column_count(), Vec::new());
    for place in 0..integers + continuous {
        let lower = whole(random, -2, 1);
        let upper = lower + whole(random, 1, 3);
        problem.push_column(whole(random, -9, 9), lower, upper, place < integers);
        planted.push(whole(random, lower as i32, upper as i32));
    }
    let columns: Vec<usize> = (first..problem.column_count()).collect();
    for _ in 0..random.usize(2..=2 + integers / 2) {
        let (count, unit) = (random.usize(2..=7), [1.0, 1.0, 0.3][random.usize(..3)]);
        let members = some(random, &columns, count);
        let term = |j| {
            (
                j,
                unit * whole(random, 1, 9) * if random.bool() { 1.0 } else { -1.0 },
            )
        };
        let terms: Vec<_> = members.into_iter().map(term).collect();
        let sum = terms
            .iter()
            .map(|&(j, a)| a * planted[j - first])
            .sum::<f64>();
        let (below, above) = match random.u8(..8) {
            0 => (0.0, 0.0),
            1 => (-1.0, 2.0),
            2 => (3.0, 2.5),
            3..=5 => (NONE, whole(random, 0, 4)),
            _ => (whole(random, 0, 4), NONE),
        };
        problem.push_row(sum - below, sum + above, terms);
    }
}

fn two_blocks(random: &mut Rng, n: usize, problem: &mut Problem) {
    knapsacks(random, n / 2, problem);
    partition(random, n / 2, problem);
}

/// The best value and point, by trying every assignment of the integers.
pub fn enumerate(problem: &Problem) -> Option<(f64, Vec<f64>)> {
    let integers: Vec<usize> = (0..problem.column_count())
        .filter(|&j| problem.integer[j])
        .collect();
    let mut simplex = (integers.len() < problem.column_count()).then(|| Simplex::new(problem));
    let (control, mut point) = (Control::default(), problem.column_lower.clone());
    let mut best: Option<(f64, Vec<f64>)> = None;
    loop {
        let mut is_candidate = true;
        if let Some(simplex) = &mut simplex {
            integers
                .iter()
                .for_each(|&j| simplex.set_column_bounds(ColumnIndex(j), point[j], point[j]));
            is_candidate = simplex.solve(Limits::NONE, &control) == LpStatus::Optimal;
            for j in (0..point.len()).filter(|&j| is_candidate && !problem.integer[j]) {
                point[j] = simplex.values()[j];
            }
        }
        if is_candidate
            && best
                .as_ref()
                .is_none_or(|best| problem.objective(&point) < best.0)
            && let Some(value) = problem.check(&point)
        {
            best = Some((value, point.clone()));
        }
        let Some(place) = integers
            .iter()
            .position(|&j| point[j] < problem.column_upper[j])
        else {
            return best;
        };
        point[integers[place]] += 1.0;
        integers[..place]
            .iter()
            .for_each(|&j| point[j] = problem.column_lower[j]);
    }
}
