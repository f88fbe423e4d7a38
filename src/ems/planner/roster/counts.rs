//! How many crews work each shift: an integer program over the watches' frontiers (after Dantzig
//! 1954, Operations Research 2, with a share for the week in place of a need for each hour).

use std::time::Duration;

use super::Price;
use super::curves::Curve;
use crate::ems::shifts::{Shift, Watch};
use crate::model::{Options, Program, ProgramBuilder, Result, Sense};

const TIME_LIMIT: Duration = Duration::from_secs(2);
/// Of rosters that cost the same, this much weight on the share picks the best.
const TIE_BREAK: f64 = 1e-3;
/// A neighbour has this many crews changed, or fewer where there are over so many shifts.
const STEPS: (u32, usize) = (3, 24);

pub(super) struct Counting<'a> {
    pub shifts: &'a [Shift],
    pub watches: &'a [Watch],
    /// By watch: its frontier, its part of the week's calls, and its least fleet.
    pub curves: Vec<Curve>,
    pub weights: Vec<f64>,
    pub floors: Vec<u32>,
    /// The vehicles that the sites hold.
    pub room: u32,
    pub options: &'a Options,
}

impl Counting<'_> {
    fn fleets<'c>(&'c self, counts: &'c [u32]) -> impl Iterator<Item = u32> + 'c {
        self.watches
            .iter()
            .map(|watch| watch.shifts.iter().map(|&it| counts[it]).sum())
    }

    /// The week's share, as the frontiers have it.
    pub fn share(&self, counts: &[u32]) -> f64 {
        let parts = self.fleets(counts).zip(&self.curves).zip(&self.weights);
        parts
            .map(|((fleet, curve), weight)| {
                if fleet > 0 {
                    weight * curve.share(fleet)
                } else {
                    0.0
                }
            })
            .sum()
    }

    /// The first columns are the shifts' crews, at these costs, with each watch between its floor and the room.
    fn builder(&self, costs: impl Fn(&Shift) -> f64, floors: &[u32]) -> ProgramBuilder {
        let mut builder = Program::builder(Sense::Minimize);
        for shift in self.shifts {
            builder.add_integer("", costs(shift), 0.0, self.room.into());
        }
        for (watch, &floor) in self
            .watches
            .iter()
            .zip(floors)
            .filter(|it| !it.0.shifts.is_empty())
        {
            builder.add_row(
                "",
                floor.into(),
                self.room.into(),
                watch.shifts.iter().map(|&it| (it, 1.0)),
            );
        }
        builder
    }

    /// Adds each watch's share at this cost for the week's, and returns the terms of that.
    fn add_shares(&self, builder: &mut ProgramBuilder, cost: f64) -> Vec<(usize, f64)> {
        let watches = self.watches.iter().zip(&self.curves).zip(&self.weights);
        let term = |((watch, curve), &weight): ((&Watch, &Curve), &f64)| {
            let share = builder.add_continuous("", cost * weight, -1.0, 1.0);
            for (base, slope) in curve.lines() {
                let crews = watch
                    .shifts
                    .iter()
                    .map(|&it| (it, -slope))
                    .filter(|_| slope > 0.0);
                builder.add_row("", f64::NEG_INFINITY, base, crews.chain([(share, 1.0)]));
            }
            (share, weight)
        };
        watches
            .filter(|((watch, _), weight)| !watch.shifts.is_empty() && **weight > 0.0)
            .map(term)
            .collect()
    }

    fn solve(&self, builder: ProgramBuilder) -> Result<Option<Vec<u32>>> {
        let options = Options {
            threads: Some(1),
            time_limit: Some(TIME_LIMIT),
            memory_limit: self.options.memory_limit,
            ..Options::default()
        };
        let values = crate::solve(&builder.build()?, &options)?.values;
        Ok(values.map(|it| {
            it[..self.shifts.len()]
                .iter()
                .map(|it| it.round() as u32)
                .collect()
        }))
    }

    fn least_cost(&self) -> f64 {
        self.shifts
            .iter()
            .map(Shift::weekly_cost)
            .fold(f64::MAX, f64::min)
    }

    /// The cheapest that reach this share.
    pub fn cheapest(&self, share: f64) -> Result<Option<Vec<u32>>> {
        let mut builder = self.builder(|it| it.weekly_cost() / self.least_cost(), &self.floors);
        let terms = self.add_shares(&mut builder, -TIE_BREAK);
        builder.add_row("", share, f64::INFINITY, terms);
        self.solve(builder)
    }

    /// The best whose `price` adds up to no more than the budget. No crew is added for nothing.
    pub fn best(&self, price: Price, budget: f64) -> Result<Option<Vec<u32>>> {
        let mut builder = self.builder(
            |it| TIE_BREAK * it.weekly_cost() / self.least_cost(),
            &self.floors,
        );
        self.add_shares(&mut builder, -1.0 / TIE_BREAK);
        builder.add_row(
            "",
            f64::NEG_INFINITY,
            budget,
            self.shifts.iter().map(price).enumerate(),
        );
        self.solve(builder)
    }

    /// Those of the least `price` that give each watch at least so many vehicles.
    pub fn covering(&self, price: Price, fleets: &[u32]) -> Result<Option<Vec<u32>>> {
        self.solve(self.builder(price, fleets))
    }

    /// Those with a few crews more or fewer that keep the floors and the room.
    pub fn neighbours(&self, counts: &[u32]) -> Vec<Vec<u32>> {
        let mut all = vec![counts.to_vec()];
        for _ in 0..STEPS.0 - u32::from(counts.len() > STEPS.1) {
            let steps = (0..counts.len()).flat_map(|shift| [(shift, 1), (shift, -1)]);
            let stepped = steps.flat_map(|(shift, step)| {
                all.iter().filter_map(move |counts| {
                    let mut counts = counts.clone();
                    counts[shift] = counts[shift].checked_add_signed(step)?;
                    Some(counts)
                })
            });
            all = stepped.chain(all.iter().cloned()).collect();
            all.sort_unstable();
            all.dedup();
        }
        all.retain(|counts| {
            let mut limits = self.fleets(counts).zip(self.watches).zip(&self.floors);
            limits.all(|((fleet, watch), &floor)| {
                watch.shifts.is_empty() || (floor..=self.room).contains(&fleet)
            })
        });
        all
    }
}
