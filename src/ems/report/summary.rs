//! The answer in plain words, for the terminal and the top of the page.

use super::{Given, Report};
use crate::ems::plan::moves_between;
use crate::ems::scenario::Objective;
use crate::ems::score::{PeriodScore, Shares};
use crate::ems::service::Simulation;
use crate::ems::words::{counted, given_percent, grouped, interval, minutes, percent};

/// Differences of share below this do not show at one decimal of a point.
const VISIBLE: f64 = 0.0005;

impl Report<'_> {
    /// The answer in plain sentences, the main one first.
    pub fn summary(&self) -> Vec<String> {
        let mut sentences = match (&self.given, self.frontier) {
            (Some(given), _) => self.comparison(given),
            (None, Some(frontier)) => self.fleet_size(frontier),
            (None, None) => self
                .roster
                .map_or_else(|| vec![self.achievement()], |it| self.staffing(it)),
        };
        sentences.extend(self.what_ifs());
        let rest = [
            self.held_out(),
            self.by_priority(),
            self.floor(),
            self.simulated(),
            self.chosen_for_cover(),
            self.best.has_ceiling().then(|| self.proof()),
            self.out_of_reach(),
            self.moves(),
            self.spares(),
            self.idle_periods(),
        ];
        sentences.extend(rest.into_iter().flatten());
        sentences
    }

    /// "20 vehicles" or "7 to 11 vehicles".
    pub(super) fn fleet(&self) -> String {
        let fleets = || self.best.plan.fleets.iter().map(|&fleet| fleet as usize);
        let (least, most) = (fleets().min().unwrap_or(0), fleets().max().unwrap_or(0));
        match least == most {
            true => counted(most, "vehicle"),
            false => format!("{} to {}", grouped(least), counted(most, "vehicle")),
        }
    }

    pub(super) fn in_time(&self, shares: Shares) -> String {
        let standard = self.best.plan.scenario.standard();
        let (share, certainty) = (percent(shares.in_time), certainty(shares));
        format!("{share} of calls within {standard} ({certainty})")
    }

    pub(super) fn achievement(&self) -> String {
        let (fleet, answered) = (self.fleet(), self.in_time(self.best.score.shares));
        format!("With {fleet}, this plan is expected to answer {answered}.")
    }

    fn comparison(&self, given: &Given) -> Vec<String> {
        let (today, best) = (self.in_time(given.score.shares), self.best.score.shares);
        let gain = best.in_time - given.score.shares.in_time;
        let best = with_certainty(best);
        let service = &given.plan.scenario.service;
        let has_other_aims = service.has_goals() || service.priorities.len() > 1;
        if gain <= -VISIBLE {
            let mut periods = given.score.periods.iter().zip(&self.best.score.periods);
            let has_fewer = periods.any(|(given, best)| given.placed > best.fleet);
            let cause = match self.best.plan.objective {
                _ if has_fewer => "it has fewer vehicles",
                Objective::InTime if has_other_aims => {
                    "the floor, the targets and the most urgent calls go before that share"
                }
                Objective::InTime => {
                    "it comes nearer to what is required, which goes before the share"
                }
                Objective::Cover => "the covering program does not see what it loses",
            };
            return vec![
                format!("The given deployment is expected to answer {today}."),
                format!("The plan found answers less, {best}, because {cause}."),
            ];
        }
        if gain < VISIBLE {
            return vec![format!(
                "The given deployment is expected to answer {today}, and the best plan found adds \
                 nothing to that."
            )];
        }
        let scenario = given.plan.scenario;
        let yearly = gain * scenario.calls_a_day() * 365.0;
        let periods = given.plan.vehicles.iter().zip(&self.best.plan.vehicles);
        let moved = periods
            .map(|(from, to)| moves_between(from, to))
            .max()
            .unwrap_or(0);
        let how = match (counted(moved as usize, "vehicle"), scenario.periods.len()) {
            _ if moved == 0 => "from placing the rest of the fleet".into(),
            (moved, _) if given.score.periods.iter().any(|it| it.placed < it.fleet) => {
                format!("from placing the rest of the fleet and giving up to {moved} another site")
            }
            (moved, 1) => format!("from giving {moved} another site"),
            (moved, _) => format!("from giving at most {moved} another site in any period"),
        };
        vec![
            format!(
                "The given deployment is expected to answer {today}; the best plan answers {best}."
            ),
            format!(
                "That is {:.1} points more, or about {} a year, {how}.",
                100.0 * gain,
                counted(roughly(yearly), "call")
            ),
        ]
    }

    fn held_out(&self) -> Option<String> {
        let (share, loss) = (
            self.best.held_out()?,
            self.best.plan.scenario.service.held_out_loss?,
        );
        Some(match loss < VISIBLE {
            true => "A plan made from part of the log did as well on the days that were held out."
                .into(),
            false => format!(
                "A plan made from part of the log answered {:.1} points less on the days that were held out, so the figure to promise is {}.{}",
                100.0 * loss,
                percent(share),
                if self.best.plan.scenario.service.has_goals() {
                    " Targets and floors are judged with that loss taken off."
                } else {
                    ""
                }
            ),
        })
    }

    fn by_priority(&self) -> Option<String> {
        let service = &self.best.plan.scenario.service;
        let parts = (service.has_priorities())
            .then(|| self.best.plan.breakdown().priorities)?
            .into_iter()
            .map(|it| {
                let verdict = it.target.map_or(String::new(), |target| {
                    let verb = if it.falls_short() {
                        "short of"
                    } else {
                        "meeting"
                    };
                    format!(", {verb} the target of {}", given_percent(target))
                });
                let standard = minutes(it.standard_minutes.unwrap_or_default());
                format!(
                    "{} of {} within {standard}{verdict}",
                    percent(it.in_time),
                    it.name
                )
            });
        Some(format!(
            "By priority, {} answers {}.",
            self.subject(),
            parts.collect::<Vec<_>>().join("; ")
        ))
    }

    fn floor(&self) -> Option<String> {
        let floor = given_percent(self.best.plan.scenario.service.district_floor?);
        let districts = self.best.plan.breakdown().districts;
        let worst = districts
            .iter()
            .min_by(|a, b| a.in_time.total_cmp(&b.in_time))?;
        let verdict = match districts.iter().filter(|it| it.falls_short()).count() {
            0 => "Every district reaches".into(),
            1 => "One district falls short of".into(),
            count => format!("{count} districts fall short of"),
        };
        Some(format!(
            "{verdict} the floor of {floor}; the lowest is {}, with {}.",
            worst.name,
            percent(worst.in_time)
        ))
    }

    fn subject(&self) -> &str {
        match (self.roster, &self.given) {
            (Some(_), _) => "the roster",
            (None, Some(_)) => "the best plan",
            (None, None) => "the plan",
        }
    }

    fn simulated(&self) -> Option<String> {
        let figure = |simulation: &Simulation| {
            let all = simulation.overall;
            let (share, low, high) = (percent(all.in_time), percent(all.low), percent(all.high));
            format!("{share} in time (95% interval: {low} to {high})")
        };
        let best = self.simulation?;
        let days = counted(best.days as usize, "simulated day");
        Some(
            match self.given.as_ref().and_then(|given| given.simulation) {
                Some(given) => format!(
                    "Over {days}, the given deployment answered {}, and the best plan {}.",
                    figure(given),
                    figure(best)
                ),
                None => format!("Over {days}, it answered {}.", figure(best)),
            },
        )
    }

    fn chosen_for_cover(&self) -> Option<String> {
        let is_worth_saying = self.best.possible_gain() >= VISIBLE;
        (self.best.plan.objective == Objective::Cover && is_worth_saying).then(|| {
            "The plan was chosen by the covering program; the objective in-time chooses for this \
             share itself."
                .into()
        })
    }

    fn proof(&self) -> String {
        let scenario = self.best.plan.scenario;
        let mut demand = scenario.periods.iter().flat_map(|period| &period.demand);
        let is_bound =
            self.best.plan.objective == Objective::InTime && demand.any(|it| it.required > Some(0));
        let scope = if is_bound {
            " that comes as near to what is required"
        } else {
            ""
        };
        let points = 100.0 * self.best.possible_gain();
        if self.best.ceiling() - self.best.score.shares.in_time_low < 1e-8 {
            return format!("It is proven that no plan for this fleet{scope} answers more.");
        }
        // A limit is rounded up.
        let [ceiling, points] =
            [100.0 * self.best.ceiling(), points].map(|it| (it * 100.0).ceil() / 100.0);
        format!(
            "It is proven that no plan for this fleet{scope} answers more than {ceiling:.2}%, or \
             {points:.2} points more; that ceiling may be out of any plan's reach."
        )
    }

    fn out_of_reach(&self) -> Option<String> {
        let scenario = self.best.plan.scenario;
        let share = scenario.unreached_share();
        let how = match scenario.service.is_detailed() {
            true => format!(
                "within a drive of {}",
                minutes((scenario.reach_minutes * 10.0).round() / 10.0)
            ),
            false => "in time, whatever the plan".into(),
        };
        (share >= VISIBLE).then(|| {
            format!(
                "{} of calls come from zones that no site reaches {how}.",
                percent(share)
            )
        })
    }

    fn moves(&self) -> Option<String> {
        let moves = self.best.score.moves as usize;
        let plan = if self.given.is_some() {
            "The best plan"
        } else {
            "The plan"
        };
        (self.best.score.periods.len() > 1 && self.roster.is_none()).then(|| match moves {
            0 => format!("{plan} moves no vehicle between periods."),
            _ => format!(
                "{plan} takes {} a day; in a move, a vehicle changes its site as a period ends.",
                counted(moves, "move")
            ),
        })
    }

    fn idle_periods(&self) -> Option<String> {
        let periods = self.best.score.periods.iter();
        let idle = periods.filter(|it| it.calls_per_hour == 0.0 && it.placed < it.fleet);
        let names: Vec<_> = idle.map(|period| period.name.as_str()).collect();
        (!names.is_empty()).then(|| {
            let names = names.join(", ");
            format!("There are no calls in {names}, so the plan places no vehicles then beyond the sites' minimums.")
        })
    }

    fn spares(&self) -> Option<String> {
        let periods = self.best.score.periods.iter();
        let spares = |period: &PeriodScore| period.fleet.saturating_sub(period.placed);
        let with_calls = periods.filter(|period| period.calls_per_hour > 0.0);
        let period = with_calls.max_by_key(|period| spares(period))?;
        let cause = match period.busy > 0.0 {
            true if period.placed >= self.best.plan.scenario.most_placed() => "the sites are full",
            true if self.best.plan.objective == Objective::Cover => {
                "the covering program has no use for more"
            }
            true => "no site with room was found to add to the share",
            false => "none is ever busy, so more add nothing",
        };
        (spares(period) > 0).then(|| {
            let vehicles = counted(spares(period) as usize, "vehicle");
            format!("The plan leaves up to {vehicles} without a site, because {cause}.")
        })
    }
}

/// "95% interval: 91.18% to 91.24%".
pub(super) fn certainty(shares: Shares) -> String {
    match interval(shares.in_time_low, shares.in_time_high) {
        exact if exact == "exact" => "exact, so its interval has no width".into(),
        interval => format!("95% interval: {interval}"),
    }
}

pub(super) fn with_certainty(shares: Shares) -> String {
    let interval = interval(shares.in_time_low, shares.in_time_high);
    format!("{} ({interval})", percent(shares.in_time))
}

/// Rounded to two significant digits, and to a whole number.
fn roughly(amount: f64) -> usize {
    let unit = 10_f64.powf((amount.log10().floor() - 1.0).max(0.0));
    ((amount / unit).round() * unit) as usize
}
