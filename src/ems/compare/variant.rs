//! One row of a comparison: a variant's plan, and what it changes.

use serde_json::{Map, Value, json};

use crate::ems::breakdown::{Breakdown, Responses};

/// A share in time under a variant, set against that under the unchanged scenario.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// Of the priority or the district; empty for all calls.
    pub name: String,
    /// The variant's share.
    pub in_time: f64,
    /// Half the width of its 95% interval.
    pub margin: f64,
    /// What that has over the unchanged scenario's, on the same calls.
    pub difference: f64,
    /// Half the width of the difference's 95% interval.
    pub difference_margin: f64,
}

/// The unchanged scenario, an option, or today's deployment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variant {
    /// As the option was named.
    pub name: String,
    /// What it changes, in words.
    pub changes: Vec<String>,
    /// The station that `add=best` or `close=least` chose, in words.
    pub choice: Option<String>,
    /// All that were tried for it, best first, each with its rough difference in the share.
    pub tried: Vec<(String, f64)>,
    /// The vehicles placed, by period.
    pub vehicles: Vec<u32>,
    /// The id of each site in use, with its vehicles in each period.
    pub sites: Vec<(String, Vec<u32>)>,
    /// All calls.
    pub all: Effect,
    /// The most urgent first.
    pub priorities: Vec<Effect>,
    /// From the one that gains most to the one that loses most.
    pub districts: Vec<Effect>,
}

/// A district's difference shows from here.
const VISIBLE: f64 = 0.005;

impl Effect {
    pub(super) fn new(base: &Responses, (difference, difference_margin): (f64, f64)) -> Self {
        Self {
            name: base.name.clone(),
            in_time: (base.in_time + difference).clamp(0.0, 1.0),
            margin: base.margin().hypot(difference_margin),
            difference,
            difference_margin,
        }
    }

    /// Among many districts, one in twenty would stray beyond its interval by chance.
    fn is_clear(&self) -> bool {
        self.difference.abs() > (1.5 * self.difference_margin).max(VISIBLE)
    }

    /// "+1.23 (+1.20 to +1.26)", in points.
    #[doc(hidden)]
    pub fn points(&self) -> String {
        let [difference, margin] = [self.difference, self.difference_margin].map(|it| 100.0 * it);
        match margin {
            0.0 if difference == 0.0 => "none".into(),
            _ => format!(
                "{difference:+.2} ({:+.2} to {:+.2})",
                difference - margin,
                difference + margin
            ),
        }
    }

    fn json(&self) -> Value {
        json!({
            "in_time": self.in_time,
            "in_time_low": (self.in_time - self.margin).max(0.0),
            "in_time_high": (self.in_time + self.margin).min(1.0),
            "difference": self.difference,
            "difference_low": self.difference - self.difference_margin,
            "difference_high": self.difference + self.difference_margin,
        })
    }
}

impl Variant {
    /// Takes the shares of its plan's own forecast, which are those shown everywhere else.
    pub(super) fn with_shares(mut self, own: &Breakdown) -> Self {
        let all = [
            (
                std::slice::from_mut(&mut self.all),
                std::slice::from_ref(&own.all),
            ),
            (&mut self.priorities, &own.priorities),
            (&mut self.districts, &own.districts),
        ];
        for (effects, responses) in all {
            for effect in effects {
                if let Some(own) = responses.iter().find(|it| it.name == effect.name) {
                    (effect.in_time, effect.margin) = (own.in_time, own.margin());
                }
            }
        }
        self
    }

    /// The districts that clearly gain, the most first.
    pub fn winners(&self) -> impl Iterator<Item = &Effect> {
        self.districts
            .iter()
            .filter(|it| it.is_clear() && it.difference > 0.0)
    }

    /// The districts that clearly lose, the most first.
    pub fn losers(&self) -> impl Iterator<Item = &Effect> {
        self.districts
            .iter()
            .rev()
            .filter(|it| it.is_clear() && it.difference < 0.0)
    }

    /// "10" or "7 to 11".
    #[doc(hidden)]
    pub fn fleet(&self) -> String {
        match [self.vehicles.iter().min(), self.vehicles.iter().max()]
            .map(|it| it.copied().unwrap_or(0))
        {
            [least, most] if least < most => format!("{least} to {most}"),
            [fleet, _] => fleet.to_string(),
        }
    }

    pub(super) fn json<'a>(&self, periods: impl Iterator<Item = &'a str>) -> Value {
        let by_name = |all: &[Effect]| {
            all.iter()
                .map(|it| (it.name.clone(), it.json()))
                .collect::<Map<_, _>>()
        };
        let of_period = |(period, name): (usize, &str)| {
            let used = self.sites.iter().filter(|it| it.1[period] > 0);
            (
                name.to_owned(),
                used.map(|it| (it.0.clone(), it.1[period]))
                    .collect::<Value>(),
            )
        };
        json!({
            "name": self.name,
            "changes": self.changes,
            "shares": self.all.json(),
            "vehicles": self.vehicles,
            "plan": periods.enumerate().map(of_period).collect::<Map<_, _>>(),
            "priorities": by_name(&self.priorities),
            "districts": by_name(&self.districts),
            "winners": self.winners().map(|it| &*it.name).collect::<Value>(),
            "losers": self.losers().map(|it| &*it.name).collect::<Value>(),
            "choice": self.choice,
            "tried": self.tried.iter().map(|it| json!({"choice": it.0, "difference": it.1})).collect::<Value>(),
        })
    }
}
