//! Random calls. All that is random about one is drawn when it comes, so every plan can be given
//! the very same.

use fastrand::Rng;

use super::calls::{Alias, Calls};
use crate::ems::scenario::Scenario;

/// A call, with its durations in minutes.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Call {
    pub time: f64,
    /// Its place in a log.
    pub number: u32,
    /// Its zone's place among the [`Calls`].
    pub row: u32,
    pub priority: u8,
    /// A probe is answered like any call, but takes no vehicle.
    pub is_probe: bool,
    pub is_transported: bool,
    pub delay: f32,
    /// Its drive is `start` plus `pace` times the minutes of the way.
    pub start: f32,
    pub pace: f32,
    /// Where a call has no steps, this is the whole of it.
    pub scene: f32,
    pub handover: f32,
    pub other: f32,
}

impl Call {
    /// `service` is the mean of a call without steps.
    #[inline]
    pub fn draw(scenario: &Scenario, priority: u8, service: f64, random: &mut Rng) -> Self {
        let own = &scenario.service.priorities[priority as usize];
        let pace = own.pace.draw(random);
        let is_transported = own.transported > 0.0 && random.f64() < own.transported;
        Self {
            time: 0.0,
            number: 0,
            row: 0,
            priority,
            is_probe: false,
            is_transported,
            delay: own.delay.draw(random) as f32,
            start: (own.start_minutes * pace / own.pace.mean) as f32,
            pace: pace as f32,
            scene: match scenario.service.has_steps {
                true => own.scene.draw(random),
                false => exponential(service, random),
            } as f32,
            handover: if is_transported {
                own.handover.draw(random) as f32
            } else {
                0.0
            },
            other: own.other_minutes as f32,
        }
    }
}

#[inline]
pub(super) fn exponential(mean: f64, random: &mut Rng) -> f64 {
    -mean * (1.0 - random.f64()).ln()
}

/// A priority, by these shares.
#[inline]
pub(in crate::ems) fn draw_priority(shares: &[f64], random: &mut Rng) -> u8 {
    let [earlier @ .., _, _] = shares else {
        return 0;
    };
    let (drawn, mut sum) = (random.f64(), 0.0);
    let passed = shares[..=earlier.len()].iter().map(|share| {
        sum += share;
        u8::from(drawn >= sum)
    });
    passed.sum()
}

/// The mean minutes of a call without steps, which under `busy` follow the vehicles placed.
pub(in crate::ems) fn service_minutes(scenario: &Scenario, period: usize, placed: u32) -> f64 {
    match scenario.fixed_busy {
        Some(_) if scenario.periods[period].calls == 0.0 => 0.0,
        Some(_) => scenario.busy_vehicles(period, placed) * 60.0 / scenario.periods[period].calls,
        None => scenario.periods[period].service_minutes,
    }
}

/// One period's calls, as a Poisson process.
pub(in crate::ems) struct Arrivals<'a> {
    scenario: &'a Scenario,
    period: usize,
    zones: Vec<u32>,
    alias: Alias,
    /// Mean minutes between two calls; infinite where there are none.
    pub interval: f64,
    pub service: f64,
}

impl<'a> Arrivals<'a> {
    pub fn new(scenario: &'a Scenario, calls: &Calls, placed: u32) -> Self {
        Self {
            scenario,
            period: calls.period,
            zones: calls.zones.clone(),
            alias: Alias::new(&calls.rates),
            interval: 60.0 / calls.total(),
            service: service_minutes(scenario, calls.period, placed),
        }
    }

    /// A call's place among the [`Calls`], of which there must be some.
    #[inline]
    pub fn row(&self, random: &mut Rng) -> usize {
        self.alias.draw(random)
    }

    /// The next call after this minute, if the period has any.
    #[inline]
    pub fn after(&self, minute: f64, random: &mut Rng) -> Option<Call> {
        (!self.zones.is_empty()).then(|| {
            let (time, row) = (
                minute + exponential(self.interval, random),
                self.row(random),
            );
            self.at(time, row as u32, self.zones[row], random)
        })
    }

    #[inline]
    pub fn at(&self, time: f64, row: u32, zone: u32, random: &mut Rng) -> Call {
        let priority = draw_priority(self.scenario.mix(self.period, zone), random);
        Call {
            time,
            row,
            ..Call::draw(self.scenario, priority, self.service, random)
        }
    }

    /// Calls without end, from minute 0.
    pub fn stream(&self, seed: u64) -> impl Iterator<Item = Call> {
        let mut random = Rng::with_seed(seed);
        let first = self.after(0.0, &mut random);
        std::iter::successors(first, move |last| self.after(last.time, &mut random))
    }

    /// The calls after which an idle start is forgotten.
    pub fn warm_up(&self) -> usize {
        200 + (super::sampling::WARM_UP * self.service / self.interval) as usize
    }
}
