//! Cuts for flows that must be switched on, as in fixed-charge networks and lot sizing.
//!
//! A sum of balance rows says that some inflows make up a demand `d`. An inflow with a
//! switch `y` can be replaced by `d y`. Several such sums, with rising demands, mix into
//! one cut, in which a switch stands for the rises of those sums that it enters (Rardin
//! and Wolsey, 1993). No network is recognised: a sum grows by whichever row cancels its
//! largest flow, and any sum of rows gives a valid cut.

use rustc_hash::{FxHashMap, FxHashSet};

use super::balances::Balances;
use super::{Accumulator, Cut, Rounder};
use crate::lp::Simplex;
use crate::model::{Problem, tolerance};

const LONGEST_PATH: usize = 150;
/// One bit of a mask stands for each sum that is mixed.
const MOST_MIXED: usize = 64;
/// A cut must miss this share of its demand.
const LEAST_VIOLATION: f64 = 0.005;
const LEAST_DEMAND: f64 = 1e-3;
const LARGEST_MULTIPLIER: f64 = 1e3;

/// Which flows a sum swallows.
#[derive(Clone, Copy, PartialEq)]
enum Growth {
    Upstream,
    Downstream,
    Either,
}

/// A sum of rows as it grows, in the flows that are not zero at the vertex.
struct Search<'a> {
    balances: &'a Balances<'a>,
    problem: &'a Problem,
    /// Rows and their multipliers.
    path: Vec<(usize, f64)>,
    is_on_path: Vec<bool>,
    sum: Accumulator,
    /// The lengths of the path at which the demand rose to a new height...
    chain: Vec<usize>,
    /// ...and for each inflow of those sums its largest coefficient, and their rises.
    largest: Accumulator,
    rises: Vec<f64>,
    work: u64,
}

pub(super) fn separate(problem: &Problem, _: &mut Simplex, rounder: &mut Rounder, budget: u64) {
    let budget = 2 * budget;
    let point = rounder.point;
    let Some(balances) = Balances::new(problem, point, &mut rounder.work) else {
        return;
    };
    let mut search = Search {
        balances: &balances,
        problem,
        path: Vec::new(),
        is_on_path: vec![false; problem.row_count()],
        sum: Accumulator::new(point.variables.len()),
        chain: Vec::new(),
        largest: Accumulator::new(point.variables.len()),
        rises: vec![0.0; point.variables.len()],
        work: 0,
    };
    let mut starts: Vec<usize> = (0..problem.row_count()).collect();
    starts.retain(|&row| {
        balances
            .demand(row)
            .is_some_and(|demand| demand.abs() > LEAST_DEMAND)
    });
    rounder.random.shuffle(&mut starts);
    let mut seen = FxHashSet::default();
    for start in starts {
        for growth in [Growth::Upstream, Growth::Downstream, Growth::Either] {
            for lengths in search.grow(start, growth, &mut rounder.random) {
                let Some(&length) = lengths.last() else {
                    continue;
                };
                let mut rows: Vec<usize> = search.path[..length].iter().map(|row| row.0).collect();
                rows.sort_unstable();
                if seen.insert((rows, lengths.len())) {
                    rounder.cuts.extend(point.tidy(search.cut(&lengths)));
                }
            }
        }
        if search.work > budget {
            break;
        }
    }
    rounder.work += search.work;
}

impl Search<'_> {
    /// Grows a sum from one row. Returns the lengths of the path behind the most violated
    /// cut from one sum, and behind that from several; each is empty if there is none.
    fn grow(
        &mut self,
        start: usize,
        growth: Growth,
        random: &mut fastrand::Rng,
    ) -> [Vec<usize>; 2] {
        (self.path.drain(..)).for_each(|(row, _)| self.is_on_path[row] = false);
        (self.largest.indices.iter()).for_each(|&v| self.rises[v] = 0.0);
        self.largest.clear();
        self.sum.clear();
        self.chain.clear();
        let mut best = [(); 2].map(|()| (LEAST_VIOLATION, Vec::new()));
        let (mut demand, mut height) = (0.0, 0.0);
        let mut next = self
            .balances
            .demand(start)
            .map(|demand| (start, demand.signum()));
        while let Some((row, multiplier)) = next.filter(|_| self.path.len() < LONGEST_PATH) {
            self.path.push((row, multiplier));
            self.is_on_path[row] = true;
            demand += multiplier * self.balances.demand(row).unwrap_or(0.0);
            for (v, a) in self.balances.flowing.entries(row) {
                self.sum.add(v, multiplier * a);
            }
            self.work += 10 + 4 * self.sum.indices.len() as u64;
            if demand < LEAST_DEMAND {
                break;
            }
            let inflows = self.sum.entries().filter(|term| term.1 > 0.0);
            let supply: f64 = inflows
                .map(|(v, a)| self.balances.supply(v, a, demand))
                .sum();
            if 1.0 - supply / demand > best[0].0 + tolerance::PRIMAL {
                best[0] = (1.0 - supply / demand, vec![self.path.len()]);
            }
            if demand > height + LEAST_DEMAND && self.chain.len() < MOST_MIXED {
                let violation = 1.0 - self.mix(demand - height) / demand;
                height = demand;
                if self.chain.len() > 1 && violation > best[1].0.max(best[0].0) + tolerance::PRIMAL
                {
                    best[1] = (violation, self.chain.clone());
                }
            }
            next = self.next_row(growth, demand, random);
        }
        best.map(|found| found.1)
    }

    /// Adds the present sum to the chain, and returns the left side of the chain's cut.
    fn mix(&mut self, rise: f64) -> f64 {
        self.chain.push(self.path.len());
        for (v, a) in self.sum.entries().filter(|term| term.1 > 0.0) {
            self.largest.add(v, (a - self.largest.values[v]).max(0.0));
            self.rises[v] += rise;
        }
        self.work += 2 * self.largest.indices.len() as u64;
        let inflows = self.largest.entries();
        inflows
            .map(|(v, a)| self.balances.supply(v, a, self.rises[v]))
            .sum()
    }

    /// A row that cancels the largest flow, with its multiplier.
    fn next_row(
        &mut self,
        growth: Growth,
        demand: f64,
        random: &mut fastrand::Rng,
    ) -> Option<(usize, f64)> {
        let mut best = (tolerance::FEASIBILITY * demand, None);
        for (v, a) in self
            .sum
            .entries()
            .filter(|term| term.0 < self.problem.column_count())
        {
            let size = match (growth, a > 0.0) {
                (Growth::Upstream, false) | (Growth::Downstream, true) => continue,
                (_, true) => self.balances.supply(v, a, demand),
                (_, false) => -a * self.balances.flows[v].value,
            } * (1.0 + 0.05 * random.f64());
            if size <= best.0 {
                continue;
            }
            self.work += self.problem.columns.range(v).len() as u64;
            let sign = self.balances.flows[v].sign;
            let rows = (self.problem.columns.entries(v)).map(|(row, b)| (row, -a / (sign * b)));
            let usable = rows.filter(|&(row, multiplier)| {
                !self.is_on_path[row]
                    && self.balances.demand(row).is_some()
                    && (LARGEST_MULTIPLIER.recip()..LARGEST_MULTIPLIER).contains(&multiplier.abs())
            });
            if let Some(row) = usable.min_by_key(|row| self.problem.rows.range(row.0).len()) {
                best = (size, Some(row));
            }
        }
        best.1
    }

    /// The cut that mixes the sums of these first parts of the path, over all flows.
    fn cut(&mut self, lengths: &[usize]) -> Cut {
        let (balances, mut heights) = (self.balances, vec![0.0]);
        // For each inflow, its largest coefficient and the sums that it enters.
        let mut inflows: FxHashMap<usize, (f64, u64)> = FxHashMap::default();
        let (mut demand, mut size, mut done) = (0.0, 0.0, 0);
        self.sum.clear();
        for (bit, &length) in lengths.iter().enumerate() {
            for &(row, multiplier) in &self.path[std::mem::replace(&mut done, length)..length] {
                for (v, a) in balances.terms(row) {
                    let flow = &balances.flows[v];
                    self.sum.add(v, multiplier * a * flow.sign);
                    demand -= multiplier * a * flow.origin;
                    size += (multiplier * a).abs() * balances.point.extents[v];
                }
            }
            heights.push((demand - tolerance::SUM_ERROR * size).max(heights[bit]));
            self.work += 10 * self.sum.indices.len() as u64;
            for (v, a) in self.sum.entries().filter(|term| term.1 > 0.0) {
                let inflow = inflows.entry(v).or_default();
                *inflow = (inflow.0.max(a), inflow.1 | 1 << bit);
            }
        }
        let rise = |mask: u64| -> f64 {
            let bits = (0..lengths.len()).filter(|bit| mask >> bit & 1 == 1);
            bits.map(|bit| heights[bit + 1] - heights[bit]).sum()
        };
        let (mut terms, mut switches) = (Vec::new(), FxHashMap::<usize, u64>::default());
        for (v, (a, mask)) in inflows {
            match balances.better_switch(v, a, rise(mask)) {
                Some(switch) => *switches.entry(switch).or_default() |= mask,
                None => terms.push((v, a)),
            }
        }
        terms.extend(
            switches
                .into_iter()
                .map(|(switch, mask)| (switch, rise(mask))),
        );
        balances.in_columns(&terms, heights[lengths.len()], &mut self.sum)
    }
}
