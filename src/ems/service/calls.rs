//! Where one period's calls come from, and random draws of them.

use fastrand::Rng;

use crate::ems::scenario::{Reach, Scenario};

/// The zones that have calls. Neighbours on the map are mostly neighbours here.
#[derive(Clone, Debug)]
pub(in crate::ems) struct Calls {
    pub period: usize,
    pub zones: Vec<u32>,
    /// Calls an hour, by zone.
    pub rates: Vec<f64>,
}

impl Calls {
    pub fn of_period(scenario: &Scenario, period: usize) -> Self {
        let positions = &scenario.zones.positions;
        let place = |zone: u32| positions.get(zone as usize).map_or(0, |at| at.z_order());
        let demand = scenario.periods[period].demand.iter();
        let mut entries: Vec<_> = (demand.filter(|it| it.calls > 0.0))
            .map(|it| (place(it.zone), it.zone, it.calls))
            .collect();
        entries.sort_unstable_by_key(|entry| (entry.0, entry.1));
        Self::new(period, entries.into_iter().map(|it| (it.1, it.2)))
    }

    pub(super) fn new(period: usize, entries: impl Iterator<Item = (u32, f64)>) -> Self {
        let (zones, rates) = entries.unzip();
        Self {
            period,
            zones,
            rates,
        }
    }

    pub fn total(&self) -> f64 {
        self.rates.iter().fold(0.0, |sum, rate| sum + rate)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, f64)> {
        self.zones.iter().copied().zip(self.rates.iter().copied())
    }

    /// Calls an hour.
    pub fn by_class(&self, reach: &Reach) -> Vec<f64> {
        let mut calls = vec![0.0; reach.class_count()];
        (self.iter()).for_each(|(zone, rate)| calls[reach.class_of(zone)] += rate);
        calls
    }

    /// At most `most` zones that stand for all without bias: a systematic sample by calls.
    pub fn thinned(&self, most: usize, random: &mut Rng) -> Self {
        if self.zones.len() <= most {
            return self.clone();
        }
        let (step, mut owed) = (self.total() / most as f64, random.f64());
        let draw = |(zone, rate): (u32, f64)| {
            owed += rate / step;
            let count = owed as u32;
            owed -= f64::from(count);
            (count > 0).then_some((zone, f64::from(count) * step))
        };
        Self::new(self.period, self.iter().filter_map(draw))
    }
}

/// Draws entries in proportion to their rates, in constant time (Walker 1977, ACM TOMS 3).
pub(super) struct Alias(Vec<(u32, u32)>);

impl Alias {
    pub fn new(rates: &[f64]) -> Self {
        let total: f64 = rates.iter().sum();
        let mut mass: Vec<_> = (rates.iter().map(|it| it / total * rates.len() as f64)).collect();
        let (mut light, mut heavy): (Vec<_>, Vec<_>) =
            (0..rates.len()).partition(|&entry| mass[entry] < 1.0);
        let mut cells: Vec<_> = (0..rates.len() as u32).map(|it| (u32::MAX, it)).collect();
        while let (Some(entry), Some(&donor)) = (light.pop(), heavy.last()) {
            cells[entry] = (odds(mass[entry]), donor as u32);
            mass[donor] -= 1.0 - mass[entry];
            if mass[donor] < 1.0 {
                light.extend(heavy.pop());
            }
        }
        Self(cells)
    }

    #[inline]
    pub fn draw(&self, random: &mut Rng) -> usize {
        let bits = random.u64(..);
        let cell = below(self.0.len(), (bits >> 32) as u32);
        let (odds, other) = self.0[cell];
        std::hint::select_unpredictable((bits as u32) < odds, cell, other as usize)
    }
}

/// What 32 random bits fall below with this chance.
pub(super) fn odds(chance: f64) -> u32 {
    (chance * 2_f64.powi(32)) as u32
}

/// A number below `count`, from 32 random bits.
#[inline]
pub(super) fn below(count: usize, bits: u32) -> usize {
    ((u64::from(bits) * count as u64) >> 32) as usize
}
