//! The law of driving times under which the scenario drives as the log did.
//!
//! A drive is a fixed start plus a part that grows with the way (Kolesar, Walker and Hausner 1975,
//! Operations Research 23), times a random factor. A log seldom says where a vehicle set out, so
//! its calls are replayed, and the law is that which turns the replayed drives into the logged
//! distribution. The factor takes its shape from the ratios of the two. It is narrowed to fit,
//! since a ratio also strays where the replay sent another vehicle than the dispatcher did.

use super::durations::{Sample, equally_likely, mean, rounded};
use crate::ems::scenario::Settings;
use crate::ems::scenario::timings::Timings;

/// The start's part of the mean drive is tried in steps of this, up to so many.
const START_STEP: f64 = 0.05;
const STARTS: u32 = 14;
/// The ratios are narrowed by a power, from 0 to 1 in so many steps, and then corrected so often.
const POWERS: u32 = 10;
const CORRECTIONS: usize = 8;
/// A start and a spread can partly stand in for each other. The start is charged this part of
/// itself, so that there is none unless the distribution needs it.
const START_COST: f64 = 0.05;
/// Distributions are compared by about so many values of each.
const COMPARED: usize = 4000;
/// Factors that differ by less are the rounding of the log's clock.
const ROUNDING: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Drive {
    pub priority: Option<usize>,
    pub logged: f64,
    /// Without any start or factor.
    pub replayed: f64,
}

struct Law {
    start: f64,
    factor: f64,
    /// Equally likely, rising, with a mean of 1.
    spread: Vec<f64>,
}

impl Law {
    /// The start's part of the mean drive is one of so many `starts`.
    fn new(all: &[Drive], starts: u32) -> Self {
        let average = |of: fn(&Drive) -> f64| all.iter().map(of).sum::<f64>() / all.len() as f64;
        let (logged, replayed) = (average(|it| it.logged), average(|it| it.replayed).max(1e-9));
        let drives: Vec<_> = all.iter().step_by(all.len().div_ceil(COMPARED)).collect();
        let mut sorted: Vec<_> = drives.iter().map(|it| it.logged).collect();
        sorted.sort_by(f64::total_cmp);
        let distance = |law: &Self| {
            let drawn = law.drives(&drives);
            let gaps = (0..drawn.len())
                .map(|it| (logged * drawn[it] - sorted[it * sorted.len() / drawn.len()]).abs());
            gaps.sum::<f64>() / drawn.len() as f64
        };
        let quantiles = equally_likely(sorted.clone());
        let laws = (0..=starts).filter_map(|step| {
            let part = START_STEP * f64::from(step);
            let (start, factor) = (part * logged, (1.0 - part) * logged / replayed);
            // Over a very short drive, any ratio is possible.
            let long = drives.iter().filter(|it| it.replayed > replayed / 2.0);
            let ratios = equally_likely(
                long.map(|it| it.logged / (start + factor * it.replayed).max(1e-9))
                    .collect(),
            );
            let law = |power: u32| {
                let raised = ratios
                    .iter()
                    .map(|it| it.powf(f64::from(power) / f64::from(POWERS)));
                Self {
                    start,
                    factor,
                    spread: over_mean(raised.collect()),
                }
            };
            let mut law = (0..=POWERS)
                .map(law)
                .min_by_key(|it| distance(it).to_bits())?;
            for _ in 0..CORRECTIONS {
                let corrected = law.corrected(&drives, &quantiles);
                law = std::cmp::min_by_key(law, corrected, |it| distance(it).to_bits());
            }
            Some(law)
        });
        let cost = |law: &Self| (distance(law) + START_COST * law.start).to_bits();
        laws.min_by_key(cost).unwrap_or(Self {
            start: 0.0,
            factor: 1.0,
            spread: vec![1.0],
        })
    }

    /// Its own drives over the ways of these, rising, with a mean of 1.
    fn drives(&self, drives: &[&Drive]) -> Vec<f64> {
        let (mut random, copies) = (fastrand::Rng::with_seed(0), COMPARED / drives.len());
        let copies = drives.iter().cycle().take(drives.len() * copies);
        let drawn = copies.map(|it| {
            (self.start + self.factor * it.replayed) * random.choice(&self.spread).unwrap_or(&1.0)
        });
        let mut drawn = over_mean(drawn.collect());
        drawn.sort_unstable_by(f64::total_cmp);
        drawn
    }

    /// Each quantile of the spread, times what the same quantile of its drives lacks of the
    /// `logged` one (Gold 1964).
    fn corrected(&self, drives: &[&Drive], logged: &[f64]) -> Self {
        let own = equally_likely(self.drives(drives));
        let at = |values: &[f64], place: usize| values[place * values.len() / self.spread.len()];
        let factors = self
            .spread
            .iter()
            .enumerate()
            .map(|(place, it)| it * at(logged, place) / at(&own, place).max(1e-9));
        let mut spread = over_mean(factors.collect());
        spread.sort_by(f64::total_cmp);
        Self { spread, ..*self }
    }
}

fn over_mean(values: Vec<f64>) -> Vec<f64> {
    let mean = mean(&values).max(f64::MIN_POSITIVE);
    values.iter().map(|it| it / mean).collect()
}

/// Sets the law, and lets the speed take over its factor. What the user has `given` stays.
/// Returns the start's part of the mean drive.
pub(super) fn adjust(drives: &[Drive], given: &Settings, settings: &mut Settings) -> f64 {
    let is_given = |key| given.timings.0.contains_key(key);
    if drives.is_empty() {
        return 0.0;
    }
    let number = |key, usual: f64| given.timings.0.get(key).map_or(usual, |it| it[0]);
    // A start that is given is part of the logged drives.
    let logged = drives.iter().map(|it| it.logged).sum::<f64>() / drives.len() as f64;
    let rest = (1.0 - number("drive_start_minutes", 0.0) / logged.max(1e-9)).max(0.01);
    let starts = if is_given("drive_start_minutes") {
        0
    } else {
        STARTS
    };
    let law_of = |drives: &[Drive]| {
        let law = Law::new(drives, starts);
        Law {
            factor: law.factor * rest,
            ..law
        }
    };
    let usual = law_of(drives);
    let speed = settings
        .speed_kmh
        .as_mut()
        .filter(|_| given.speed_kmh.is_none());
    let slowing = speed.map_or(1.0, |speed| {
        let slowing = (usual.factor / number("drive_factor", 1.0)).max(1e-9);
        *speed = rounded((*speed / slowing).clamp(1.0, 1000.0));
        slowing
    });
    let set = |timings: &mut Timings, law: &Law| {
        let is_spread =
            law.spread.len() > 1 && law.spread.iter().any(|it| (it - 1.0).abs() > ROUNDING);
        let values = [
            ("drive_start_minutes", vec![law.start]),
            (
                "drive_factor",
                vec![(law.factor / slowing).clamp(0.01, 100.0)],
            ),
            (
                "drive_spread",
                if is_spread {
                    law.spread.clone()
                } else {
                    vec![0.0]
                },
            ),
        ];
        for (key, values) in values.into_iter().filter(|it| !is_given(it.0)) {
            timings
                .0
                .insert(key, values.into_iter().map(rounded).collect());
        }
    };
    set(&mut settings.timings, &usual);
    // Priorities may come from different places, so each drive is set against its own replay.
    let middle = drives.iter().map(|it| it.replayed).sum::<f64>() / drives.len() as f64;
    let residual = |it: &Drive| {
        (
            it.priority,
            it.logged + usual.factor * (middle - it.replayed),
        )
    };
    let distinct =
        Sample(drives.iter().map(residual).collect()).distinct(settings.priorities.len());
    for (number, priority) in settings.priorities.iter_mut().enumerate() {
        priority
            .timings
            .0
            .retain(|key, _| !key.starts_with("drive"));
        if distinct.contains(&number) {
            let own: Vec<_> = drives
                .iter()
                .filter(|it| it.priority == Some(number))
                .copied()
                .collect();
            set(&mut priority.timings, &law_of(&own));
        }
        let theirs = given
            .priorities
            .get(number)
            .into_iter()
            .flat_map(|it| it.timings.0.clone());
        priority.timings.0.extend(theirs);
    }
    usual.start / (usual.start + usual.factor * middle).max(f64::MIN_POSITIVE)
}
