//! The hypercube's balance equations, solved outright for a small fleet.
//!
//! A state says how many vehicles are busy at each site. Each *level*, the states with equally
//! many busy in all, has a known total, so Gauss-Seidel only has to share that out
//! (Larson 1974, Computers & Operations Research 1).

use super::calls::Calls;
use super::in_use;
use super::ranking::Ranking;
use crate::ems::queue::Queue;
use crate::ems::scenario::Scenario;
use crate::model::Control;

/// Past this many states, sampling is the faster way.
const MOST_STATES: u32 = 1 << 13;
const MOST_SWEEPS: usize = 1000;
/// The equations are solved once a sweep shifts no more than this, summed over all levels.
const SETTLED: f64 = 1e-12;

/// The number of states, if the equations are small enough to solve.
pub(in crate::ems) fn state_count(vehicles: &[u32]) -> Option<usize> {
    let grown = |states: u32, count: &u32| {
        let states = states.checked_mul(count.checked_add(1)?)?;
        (states <= MOST_STATES).then_some(states)
    };
    vehicles.iter().try_fold(1, grown).map(|it| it as usize)
}

/// By class: the chance that a call finds a free vehicle in reach, if it finds any free.
pub(super) fn availability(
    scenario: &Scenario,
    calls: &Calls,
    vehicles: &[u32],
    queue: &Queue,
    control: &Control,
) -> Option<Vec<f64>> {
    let states = state_count(vehicles)?;
    let (sites, counts) = in_use(vehicles);
    let ranking = Ranking::new(scenario, calls, &sites, sites.len(), control);
    let cube = Cube::new(&counts, states);
    let chances = cube.solve(&dispatches(calls, &ranking, sites.len()), queue.load)?;

    // By set of sites: the chance that all of them, and perhaps others, have no free vehicle.
    let mut all_out = vec![0.0; 1 << sites.len()];
    for state in 0..states - 1 {
        let free = queue.placed as usize - cube.levels[state];
        all_out[cube.exhausted[state]] += chances[state] * queue.free[free];
    }
    for bit in (0..sites.len()).map(|site| 1 << site) {
        for set in (0..all_out.len()).filter(|set| set & bit == 0) {
            all_out[set] += all_out[set | bit];
        }
    }
    let mut sets = vec![0; scenario.reach.class_count()];
    for (number, &site) in sites.iter().enumerate() {
        (scenario.reach.classes(site as usize)).for_each(|class| sets[class] |= 1 << number);
    }
    let available = |&set: &usize| 1.0 - all_out[set] / all_out[0];
    Some(sets.iter().map(available).collect())
}

/// By set of exhausted sites, then by site outside that set: the share of calls that it gets.
fn dispatches(calls: &Calls, ranking: &Ranking, width: usize) -> Vec<f64> {
    let (mut shares, total) = (vec![0.0; width << width], calls.total());
    for (row, rate) in calls.rates.iter().enumerate() {
        let mut nearer = 0;
        for &site in ranking.row(row) {
            shares[nearer * width + site as usize] += rate / total;
            nearer |= 1 << site;
        }
    }
    for bit in (0..width).map(|site| 1 << site) {
        for set in (0..1 << width).filter(|set| set & bit != 0) {
            let (fewer, own) = shares.split_at_mut(set * width);
            for (share, other) in own[..width].iter_mut().zip(&fewer[(set ^ bit) * width..]) {
                *share += other;
            }
        }
    }
    shares
}

/// The states, numbered with one digit a site.
struct Cube<'a> {
    counts: &'a [u32],
    strides: Vec<usize>,
    /// By state: its busy vehicles, and the set of sites that have none free.
    levels: Vec<usize>,
    exhausted: Vec<usize>,
    /// By state, then by site: its busy vehicles.
    digits: Vec<u32>,
}

impl<'a> Cube<'a> {
    fn new(counts: &'a [u32], states: usize) -> Self {
        let mut stride = 1;
        let strides = counts.iter().map(|&count| {
            let own = stride;
            stride *= count as usize + 1;
            own
        });
        let mut cube = Self {
            counts,
            strides: strides.collect(),
            levels: Vec::new(),
            exhausted: Vec::new(),
            digits: Vec::new(),
        };
        let mut busy = vec![0; counts.len()];
        for _ in 0..states {
            let is_out = |&site: &usize| busy[site] == counts[site];
            (cube.exhausted).push((0..counts.len()).filter(is_out).map(|it| 1 << it).sum());
            cube.levels.push(busy.iter().sum::<u32>() as usize);
            cube.digits.extend(&busy);
            for (digit, &count) in busy.iter_mut().zip(counts) {
                *digit = if *digit == count { 0 } else { *digit + 1 };
                if *digit > 0 {
                    break;
                }
            }
        }
        cube
    }

    /// By state: its chance within its level. `None` if the sweeps do not settle.
    fn solve(&self, dispatches: &[f64], load: f64) -> Option<Vec<f64>> {
        let (states, width) = (self.levels.len(), self.counts.len());
        // By state and site: the neighbours below and above, and how much of them flows in.
        let mut inflows = Vec::with_capacity(states * width);
        for (state, &level) in self.levels.iter().enumerate() {
            let level = level as f64;
            for site in 0..width {
                let (busy, stride) = (self.digits[state * width + site], self.strides[site]);
                let (mut below, mut above) = ((0, 0.0), (0, 0.0));
                if busy > 0 {
                    let share = dispatches[self.exhausted[state - stride] * width + site];
                    below = (state - stride, level * share / (load + level));
                }
                if busy < self.counts[site] {
                    let returns = f64::from(busy + 1) / (level + 1.0);
                    above = (state + stride, load * returns / (load + level));
                }
                inflows.push([below, above]);
            }
        }
        let mut chances = vec![1.0; states];
        let mut totals = vec![0.0; self.levels[states - 1] + 1];
        for _ in 0..MOST_SWEEPS {
            totals.fill(0.0);
            (self.levels.iter().zip(&chances)).for_each(|(&level, it)| totals[level] += it);
            (self.levels.iter().zip(&mut chances)).for_each(|(&level, it)| *it /= totals[level]);
            let mut shift = 0.0;
            for state in 1..states - 1 {
                let flow = |[below, above]: &[(usize, f64); 2]| {
                    chances[below.0] * below.1 + chances[above.0] * above.1
                };
                let chance: f64 = inflows[state * width..][..width].iter().map(flow).sum();
                shift += (chance - std::mem::replace(&mut chances[state], chance)).abs();
            }
            if shift < SETTLED {
                return Some(chances);
            }
        }
        None
    }
}
