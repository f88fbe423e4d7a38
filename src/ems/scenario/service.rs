//! What the service does with a call of each priority, and what it is asked to achieve.

use super::settings::{Refusal, Settings};
use super::spread::Spread;
use super::timings::PriorityKeys;

/// Shares that were rounded may add up to this much more or less than 1.
const ROUNDING: f64 = 0.011;

/// One kind of call. A scenario without priorities has one, without a name.
#[derive(Clone, Debug)]
pub(in crate::ems) struct Priority {
    pub name: String,
    pub standard_minutes: f64,
    pub target: Option<f64>,
    pub delay: Spread,
    /// A drive to the scene is these minutes plus the way's times the mean of `pace`, whose
    /// spread is that of both.
    pub start_minutes: f64,
    pub pace: Spread,
    pub scene: Spread,
    pub transported: f64,
    pub handover: Spread,
    pub other_minutes: f64,
}

#[derive(Clone, Debug)]
pub(in crate::ems) struct Service {
    /// The most urgent first.
    pub priorities: Vec<Priority>,
    /// Of the calls, by priority. Empty where the demand table says, zone by zone.
    pub shares: Vec<f64>,
    /// Whether a call is followed step by step, and not as one `service_minutes`.
    pub has_steps: bool,
    /// Whether its periods are the watches of a roster, which run into one another.
    pub has_shifts: bool,
    pub district_floor: Option<f64>,
    /// What a plan lost on days of the log that had no part in making it.
    pub held_out_loss: Option<f64>,
}

impl Priority {
    fn new(keys: &PriorityKeys, settings: &Settings, has_steps: bool) -> Refusal<Self> {
        let whose = match keys.name.as_str() {
            "" => "the scenario".into(),
            name => format!("the priority `{name}`"),
        };
        let values = |key: &str| keys.timings.0.get(key).or(settings.timings.0.get(key));
        let number = |key: &str| values(key).map(|it| it[0]);
        let needed = |key: &str, is_needed: bool| match number(key) {
            None if is_needed => Err(format!("{whose} still needs `{key}`")),
            number => Ok(number.unwrap_or(0.0)),
        };
        let spread =
            |mean, key: &str, usual: f64| Spread::new(mean, values(key).map_or(&[usual], |it| it));
        let standard = keys.standard_minutes.or(settings.standard_minutes);
        let transported = needed("transported", number("handover_minutes") > Some(0.0))?;
        let priority = Self {
            name: keys.name.clone(),
            standard_minutes: standard.map_or_else(|| needed("standard_minutes", true), Ok)?,
            target: keys.target,
            delay: spread(
                needed("delay_minutes", values("delay_spread").is_some())?,
                "delay_spread",
                0.0,
            ),
            start_minutes: needed("drive_start_minutes", false)?,
            pace: spread(number("drive_factor").unwrap_or(1.0), "drive_spread", 0.0),
            scene: spread(needed("scene_minutes", has_steps)?, "scene_spread", 1.0),
            transported,
            handover: spread(
                needed("handover_minutes", transported > 0.0)?,
                "handover_spread",
                1.0,
            ),
            other_minutes: needed("other_minutes", false)?,
        };
        if priority.delay.is_fixed() && priority.delay.mean >= priority.standard_minutes {
            return Err(format!(
                "{whose} has a delay of {} minutes, which leaves none of its standard of {} for the drive",
                priority.delay.mean, priority.standard_minutes
            ));
        }
        Ok(priority)
    }

    /// Whether a call is in time just when its wait and its way are within [`Self::drive_minutes`].
    fn is_plain(&self) -> bool {
        self.delay.is_fixed()
            && self.pace.is_fixed()
            && self.pace.mean == 1.0
            && self.start_minutes == 0.0
    }

    /// The longest way that is in time, on average.
    pub fn drive_minutes(&self) -> f64 {
        let spare = self.standard_minutes - self.delay.mean - self.start_minutes;
        let least = if self.is_plain() {
            0.0
        } else {
            self.standard_minutes / 4.0
        };
        spare.max(least) / self.pace.mean
    }
}

impl Service {
    pub(super) fn new(settings: &Settings, are_in_demand: bool) -> Refusal<Self> {
        let plain = [PriorityKeys {
            share: Some(1.0),
            ..PriorityKeys::default()
        }];
        let keys = if settings.priorities.is_empty() {
            &plain
        } else {
            &settings.priorities[..]
        };
        let has_steps = settings.has_call();
        let priorities = keys.iter().map(|it| Priority::new(it, settings, has_steps));
        Ok(Self {
            priorities: priorities.collect::<Refusal<_>>()?,
            shares: if are_in_demand {
                Vec::new()
            } else {
                shares(keys)?
            },
            has_steps,
            has_shifts: false,
            district_floor: settings.district_floor.filter(|&it| it > 0.0),
            held_out_loss: settings.held_out_loss,
        })
    }

    pub fn has_priorities(&self) -> bool {
        !self.priorities[0].name.is_empty()
    }

    /// Whether it is more than the hypercube model, so that only a simulation can score a plan.
    pub fn is_detailed(&self) -> bool {
        self.has_steps
            || self.has_shifts
            || self.priorities.len() > 1
            || self.district_floor.is_some()
            || !self.priorities[0].is_plain()
    }

    pub fn has_goals(&self) -> bool {
        self.district_floor.is_some() || self.priorities.iter().any(|it| it.target.is_some())
    }

    pub fn longest_standard(&self) -> f64 {
        (self.priorities.iter().map(|it| it.standard_minutes)).fold(0.0, f64::max)
    }

    /// The share that is asked of a *group* of calls. The groups are all calls, those of each
    /// priority, and then those of each district.
    pub fn goal(&self, group: usize) -> Option<f64> {
        let priority = self.priorities.get(group.checked_sub(1)?);
        priority.map_or(self.district_floor, |it| it.target)
    }

    /// What is left of a share on days that were held out. Goals are judged by this.
    fn promised(&self, share: f64) -> f64 {
        (share - self.held_out_loss.unwrap_or(0.0)).max(share.min(0.0))
    }

    /// The least by which a group's promised share lies above its goal, or that of all calls above
    /// a `target` that is not 0. `shares` are by group.
    pub fn slack_with(&self, target: f64, shares: &[f64]) -> f64 {
        let all = (target > 0.0).then(|| self.promised(shares[0]) - target);
        let slacks = (0..)
            .zip(shares)
            .filter_map(|(group, share)| Some(self.promised(*share) - self.goal(group)?));
        slacks.chain(all).fold(f64::INFINITY, f64::min)
    }

    /// How good a plan with these shares by group is. The districts at their floor count first,
    /// then the targets in order, and then the share of the first priority that misses its target,
    /// or else of the most urgent.
    pub fn merit(&self, shares: &[f64]) -> f64 {
        let count = self.priorities.len();
        let (by_priority, by_district) = shares[1..].split_at(count);
        let missed = (self.priorities.iter().zip(by_priority))
            .position(|(it, &share)| it.target > Some(self.promised(share)));
        let floor = self.district_floor.unwrap_or(f64::MIN);
        let short = by_district.iter().filter(|&&it| self.promised(it) < floor);
        let lack: f64 = short
            .map(|share| 1.0 + floor + self.held_out_loss.unwrap_or(0.0) - share)
            .sum();
        missed.unwrap_or(count) as f64 + by_priority[missed.unwrap_or(0)]
            - (count + 1) as f64 * lack
    }
}

fn shares(priorities: &[PriorityKeys]) -> Refusal<Vec<f64>> {
    let share = |it: &PriorityKeys| {
        it.share
            .or((priorities.len() == 1).then_some(1.0))
            .ok_or_else(|| {
                format!(
                    "the priority `{}` needs a `share`, unless the demand has a `priority` column",
                    it.name
                )
            })
    };
    let shares = priorities.iter().map(share).collect::<Refusal<Vec<_>>>()?;
    let total: f64 = shares.iter().sum();
    match (total - 1.0).abs() <= ROUNDING {
        true => Ok(shares.iter().map(|it| it / total).collect()),
        false => Err(format!(
            "the priorities' shares add up to {}, not to 1; every call keeps a vehicle, so list them all",
            (total * 1e6).round() / 1e6
        )),
    }
}
