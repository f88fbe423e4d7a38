//! The keys of a call, as a log measures them: each mean, and the distribution around it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::ems::calls::Record;
use crate::ems::scenario::Settings;
use crate::ems::scenario::timings::Timings;

/// A distribution is kept as so many equally likely values.
const VALUES: usize = 100;
/// A priority has a figure of its own when it has this many calls, and their mean is so many
/// standard errors and this fraction away from the others', or their distribution has another shape.
const LEAST_CALLS: usize = 30;
const ERRORS: f64 = 3.0;
const LEAST_DIFFERENCE: f64 = 0.03;
/// A spread of less than this many minutes is the rounding of the log's clock.
const ROUNDING: f64 = 0.02;

/// Some calls' values of one quantity, each with its call's priority.
pub(super) struct Sample(pub Vec<(Option<usize>, f64)>);

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|it| (it - mean).powi(2)).sum::<f64>()
        / values.len().saturating_sub(1).max(1) as f64
}

/// By how many standard errors the first values' mean lies above the second's.
pub(super) fn errors_apart(first: &[f64], second: &[f64]) -> f64 {
    let squared = |values: &[f64]| variance(values) / values.len() as f64;
    match first.len().min(second.len()) < LEAST_CALLS {
        true => 0.0,
        false => (mean(first) - mean(second)) / (squared(first) + squared(second)).sqrt().max(1e-9),
    }
}

/// The test of Kolmogorov and Smirnov, at a level of 0.1%.
fn differ_in_shape(mut first: Vec<f64>, mut second: Vec<f64>) -> bool {
    first.sort_by(f64::total_cmp);
    second.sort_by(f64::total_cmp);
    let below = |values: &[f64], value: f64| {
        values.partition_point(|&it| it <= value + ROUNDING) as f64 / values.len() as f64
    };
    let gaps = first
        .iter()
        .chain(&second)
        .map(|&it| (below(&first, it) - below(&second, it)).abs());
    let chance = 1.95 * (1.0 / first.len() as f64 + 1.0 / second.len() as f64).sqrt();
    first.len().min(second.len()) >= LEAST_CALLS
        && gaps.fold(0.0, f64::max) > chance.max(LEAST_DIFFERENCE)
}

/// Four significant digits are more than any log bears out.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// The means of equal parts of the values in order, so that the long tail keeps its weight.
pub(super) fn equally_likely(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    let count = VALUES.min(values.len());
    let part =
        |it: usize| mean(&values[it * values.len() / count..(it + 1) * values.len() / count]);
    (0..count).map(part).map(rounded).collect()
}

impl Sample {
    pub fn of(records: &[Record], value: impl Fn(&Record) -> Option<f64>) -> Self {
        Self(
            records
                .iter()
                .filter_map(|it| Some((it.priority, value(it)?)))
                .collect(),
        )
    }

    pub fn values(&self, is_wanted: impl Fn(Option<usize>) -> bool) -> Vec<f64> {
        self.0
            .iter()
            .filter(|it| is_wanted(it.0))
            .map(|it| it.1)
            .collect()
    }

    pub fn mean(&self) -> f64 {
        mean(&self.values(|_| true))
    }

    /// The priorities, out of `count`, that need a figure of their own: none, or all with enough calls.
    pub fn distinct(&self, count: usize) -> Vec<usize> {
        let differs = |priority: usize| {
            let [own, others] =
                [true, false].map(|is_own| self.values(|it| (it == Some(priority)) == is_own));
            let is_shifted = (mean(&own) - mean(&others)).abs() > LEAST_DIFFERENCE * self.mean();
            is_shifted && errors_apart(&own, &others).abs() > ERRORS || differ_in_shape(own, others)
        };
        let has_enough =
            |&priority: &usize| self.values(|it| it == Some(priority)).len() >= LEAST_CALLS;
        match (0..count).any(differs) {
            true => (0..count).filter(has_enough).collect(),
            false => Vec::new(),
        }
    }

    /// Sets `key` to the mean and `spread` to the distribution, unless the user has `given` it.
    pub fn set(
        &self,
        key: &'static str,
        spread: Option<&'static str>,
        given: &Settings,
        settings: &mut Settings,
    ) {
        let set = |timings: &mut Timings, values: Vec<f64>| {
            timings
                .0
                .entry(key)
                .or_insert_with(|| vec![rounded(mean(&values))]);
            if let Some(spread) = spread {
                let is_fixed = variance(&values) < ROUNDING.powi(2);
                (timings.0.entry(spread)).or_insert_with(|| {
                    if is_fixed {
                        vec![0.0]
                    } else {
                        equally_likely(values)
                    }
                });
            }
        };
        if self.0.is_empty() || given.timings.0.contains_key(key) {
            return;
        }
        set(&mut settings.timings, self.values(|_| true));
        for priority in self.distinct(settings.priorities.len()) {
            set(
                &mut settings.priorities[priority].timings,
                self.values(|it| it == Some(priority)),
            );
        }
    }
}

/// By record: the earlier calls that were still open when it came.
pub(super) fn open_calls(records: &[Record]) -> Vec<u32> {
    let mut ends = BinaryHeap::new();
    let count = |record: &Record| {
        while ends.peek().is_some_and(|&Reverse(end)| end <= record.time) {
            ends.pop();
        }
        let count = ends.len() as u32;
        ends.extend(
            record
                .open
                .map(|it| Reverse(record.time + (60.0 * it) as i64)),
        );
        count
    };
    records.iter().map(count).collect()
}

/// Where the log does not say when the wheels turned, its drives include any delay that is given.
pub(super) fn take_off_given_delay(records: &mut [Record], settings: &Settings) {
    for record in records.iter_mut().filter(|it| it.delay.is_none()) {
        let own = record.priority.map(|it| &settings.priorities[it].timings);
        let delay = own
            .into_iter()
            .chain([&settings.timings])
            .find_map(|it| it.0.get("delay_minutes"));
        for minutes in [&mut record.drive, &mut record.busy].into_iter().flatten() {
            *minutes = (*minutes - delay.map_or(0.0, |it| it[0])).max(0.0);
        }
    }
}

/// Measures the delay. A logged one includes any wait for a vehicle, which the simulation adds
/// itself, so it is taken from the calls that came while fewer others were open than there are
/// vehicles. `fleets` are for equal parts of the day.
pub(super) fn set_delay(
    records: &[Record],
    fleets: &[u32],
    given: &Settings,
    settings: &mut Settings,
) {
    let fleet = |it: &Record| fleets[it.time.rem_euclid(86_400) as usize * fleets.len() / 86_400];
    let unhindered = records
        .iter()
        .zip(open_calls(records))
        .filter(|it| it.1 < fleet(it.0));
    let delays = Sample(
        unhindered
            .filter_map(|(it, _)| Some((it.priority, it.delay?)))
            .collect(),
    );
    delays.set("delay_minutes", Some("delay_spread"), given, settings);
}

/// Measures all that follows the drive. `transport` is the mean drive to a hospital that the
/// scenario gives, and 0 without hospitals.
pub(super) fn set_call(
    records: &[Record],
    transport: f64,
    given: &Settings,
    settings: &mut Settings,
) {
    let sample = |value: &dyn Fn(&Record) -> Option<f64>| Sample::of(records, value);
    let drive = sample(&|it| it.drive).mean();
    // A call that is called off counts as one with little time on the scene.
    let mut scenes = sample(&|it| it.scene.or(it.in_vain.map(|it| (it - drive).max(0.0))));
    let number = |key| given.timings.0.get(key).map(|it| it[0]);
    if records.iter().all(|it| it.is_transported.is_none()) {
        // The logged time then runs until the vehicle is free, through any hospital that is given.
        let later = number("transported")
            .zip(number("handover_minutes"))
            .map_or(0.0, |it| it.0 * (transport + it.1));
        let part = (1.0 - later / scenes.mean().max(1e-9)).max(0.0);
        scenes.0.iter_mut().for_each(|it| it.1 *= part);
    }
    scenes.set("scene_minutes", Some("scene_spread"), given, settings);
    let (after, logged) = (sample(&|it| it.after_scene), sample(&|it| it.to_hospital));
    let transported = sample(&|it| it.is_transported.map(f64::from));
    if !after.0.is_empty() || number("handover_minutes").is_some() {
        transported.set("transported", None, given, settings);
    }
    let mut unmodelled = 0.0;
    if !after.0.is_empty() {
        // Some logs give the hospital the time of leaving for it.
        let has_arrivals = 2 * logged.0.iter().filter(|it| it.1 > 0.0).count() > after.0.len();
        let handovers = match has_arrivals {
            true => sample(&|it| Some(it.after_scene? - it.to_hospital?)),
            false => sample(&|it| {
                Some(it.after_scene? * (1.0 - transport / after.mean().max(transport).max(1e-9)))
            }),
        };
        unmodelled = transported.mean() * (after.mean() - handovers.mean() - transport);
        handovers.set("handover_minutes", Some("handover_spread"), given, settings);
    }
    let other = sample(&|it| Some(it.other)).mean() + unmodelled;
    if other > 0.01 * sample(&|it| it.busy).mean() {
        settings
            .timings
            .0
            .entry("other_minutes")
            .or_insert(vec![rounded(other)]);
    }
}
