//! The answer in plain words, for the terminal and the top of the page.

use super::{Given, Report};
use crate::ems::plan::moves_between;
use crate::ems::planner::Frontier;
use crate::ems::score::PeriodScore;
use crate::ems::simulate::Simulation;
use crate::ems::words::{counted, given_percent, grouped, percent};

/// Differences of share below this do not show at one decimal of a point.
const VISIBLE: f64 = 0.0005;
/// A simulation this far from the model, in share, deserves a word.
const NOTABLE: f64 = 0.02;

impl Report<'_> {
    /// The answer in plain sentences, the main one first.
    pub fn summary(&self) -> Vec<String> {
        let mut sentences = match (&self.given, self.frontier) {
            (Some(given), _) => self.comparison(given),
            (None, Some(frontier)) => self.fleet_size(frontier),
            (None, None) => vec![self.achievement()],
        };
        let rest = [
            self.simulated(),
            Some(self.proof()),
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

    fn in_time(&self, share: f64) -> String {
        let minutes = self.best.plan.scenario.standard_minutes;
        format!("{} of calls within {minutes} minutes", percent(share))
    }

    fn achievement(&self) -> String {
        let (fleet, answered) = (self.fleet(), self.in_time(self.best.score.shares.in_time));
        format!("With {fleet}, this plan is expected to answer {answered}.")
    }

    fn comparison(&self, given: &Given) -> Vec<String> {
        let (before, after) = (given.score.shares.in_time, self.best.score.shares.in_time);
        let today = self.in_time(before);
        if after - before < VISIBLE {
            let mut sentences = vec![format!(
                "The given deployment is expected to answer {today}, and the best plan found adds \
                 nothing to that."
            )];
            if before - after >= VISIBLE {
                sentences.push(format!(
                    "That plan answers {}: it is chosen for cover up to each zone's backup level, \
                     and a higher reliability, or `required` where that is given, would make it \
                     count further vehicles.",
                    percent(after)
                ));
            }
            return sentences;
        }
        let scenario = given.plan.scenario;
        let hourly: f64 = scenario.periods.iter().map(|period| period.calls).sum();
        let yearly = (after - before) * hourly * scenario.period_hours() * 365.0;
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
                "The given deployment is expected to answer {today}; the best plan answers {}.",
                percent(after)
            ),
            format!(
                "That is {:.1} points more, or about {} a year, {how}.",
                100.0 * (after - before),
                counted(roughly(yearly), "call")
            ),
        ]
    }

    fn fleet_size(&self, frontier: &Frontier) -> Vec<String> {
        let shares = frontier.points.iter();
        let mut shares = shares.filter_map(|point| Some((point.fleet, point.shares?.in_time)));
        let vehicles = |fleet: u32| counted(fleet as usize, "vehicle");
        let (fleet, reached) = (self.fleet(), self.best.score.shares.in_time);
        let Some(target) = frontier.target else {
            return vec![match shares.next() {
                Some((least, share)) if least < self.best.plan.fleets[0] => format!(
                    "The best plans answer {} with {}, and {} with {fleet}.",
                    self.in_time(share),
                    vehicles(least),
                    percent(reached)
                ),
                _ => self.achievement(),
            }];
        };
        let minutes = self.best.plan.scenario.standard_minutes;
        let goal = format!(
            "{} of calls within {minutes} minutes",
            given_percent(target)
        );
        let doubt = frontier.not_ruled_out.first().map(|&least| {
            let least = vehicles(least);
            format!("A fleet of {least} is not ruled out; a longer time limit may settle it.")
        });
        let Some(least) = frontier.least_fleet else {
            if let Some(doubt) = doubt {
                return vec![
                    format!("No plan was found for up to {fleet} that answers {goal}."),
                    format!("The largest fleet answers {}.", percent(reached)),
                    doubt,
                ];
            }
            let advice = match target > 1.0 - self.unreached_share() {
                true => "no fleet can without new sites",
                false => "try larger fleets, or more sites",
            };
            return vec![
                format!("No fleet of up to {fleet} answers {goal}."),
                format!("The largest answers {}; {advice}.", percent(reached)),
            ];
        };
        let reached = percent(reached);
        let mut sentences = if frontier.points[0].fleet == least {
            vec![
                format!("A fleet of {fleet} is enough to answer {goal}."),
                format!("It is expected to answer {reached}; smaller fleets were not tried."),
            ]
        } else {
            let fewer = match shares.find(|point| point.0 + 1 == least) {
                Some((_, share)) => format!(
                    "with one fewer the best plan found answers {}",
                    percent(share)
                ),
                None => "one fewer cannot serve every period".into(),
            };
            vec![
                match doubt {
                    Some(_) => format!("A fleet of {fleet} is enough to answer {goal}."),
                    None => format!("It takes {fleet} to answer {goal}."),
                },
                format!("That fleet is expected to answer {reached}; {fewer}."),
            ]
        };
        sentences.extend(doubt);
        if frontier.is_past_levels {
            sentences.push(
                "Its plan was chosen for that share alone, counting vehicles past each zone's \
                 backup level."
                    .into(),
            );
        }
        let periods = self
            .best
            .score
            .periods
            .iter()
            .zip(&frontier.least_by_period);
        let needs: Vec<_> = (periods.zip(&frontier.settled_periods))
            .map(|((period, least), &is_settled)| match least {
                Some(least) if !is_settled || *least == frontier.points[0].fleet => {
                    format!("{least} or fewer in {}", period.name)
                }
                Some(least) => format!("{least} in {}", period.name),
                None if !is_settled => format!("perhaps more than were tried in {}", period.name),
                None => format!("more than were tried in {}", period.name),
            })
            .collect();
        if needs.len() > 1 {
            let needs = needs.join(", ");
            sentences.push(format!(
                "Meeting the target in each period on its own takes {needs}."
            ));
        }
        sentences
    }

    fn simulated(&self) -> Option<String> {
        let figure = |simulation: &Simulation| {
            let all = simulation.overall;
            let (share, low, high) = (percent(all.in_time), percent(all.low), percent(all.high));
            format!("{share} in time (95% interval: {low} to {high})")
        };
        let best = self.simulation?;
        let days = counted(best.days as usize, "simulated day");
        let mut sentence = match self.given.as_ref().and_then(|given| given.simulation) {
            Some(given) => format!(
                "Over {days}, the given deployment answered {}, and the best plan {}.",
                figure(given),
                figure(best)
            ),
            None => format!("Over {days}, it answered {}.", figure(best)),
        };
        let expected = self.best.score.shares.in_time;
        if !(best.overall.low - NOTABLE..=best.overall.high + NOTABLE).contains(&expected) {
            sentence += " The model takes all vehicles as equally busy and the simulation does \
                not, so the simulated figure is the better forecast.";
        }
        Some(sentence)
    }

    fn proof(&self) -> String {
        let points = 100.0 * self.best.possible_gain();
        let scope = "counting each zone's vehicles up to its backup level";
        if points < 1e-9 {
            return format!(
                "It is proven that no other plan for this fleet gains any share, {scope}."
            );
        }
        // A limit is rounded up.
        let points = (points * 100.0).ceil() / 100.0;
        format!(
            "No other plan for this fleet can gain more than {points:.2} points of share, {scope}."
        )
    }

    pub(super) fn unreached_share(&self) -> f64 {
        let scenario = self.best.plan.scenario;
        let demand = || scenario.periods.iter().flat_map(|period| &period.demand);
        let unreached = demand().filter(|demand| !scenario.is_reachable(demand.zone));
        unreached.map(|it| it.calls).sum::<f64>() / demand().map(|it| it.calls).sum::<f64>()
    }

    fn out_of_reach(&self) -> Option<String> {
        let share = self.unreached_share();
        (share >= VISIBLE).then(|| {
            let share = percent(share);
            format!(
                "{share} of calls come from zones that no site reaches in time, whatever the plan."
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
        (self.best.score.periods.len() > 1).then(|| match moves {
            0 => format!("{plan} moves no vehicle between periods."),
            _ => format!(
                "{plan} takes {} a day, as periods change.",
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
            true => "the sites that would help are full or may not open",
            false => "none is ever busy, so more add nothing",
        };
        (spares(period) > 0).then(|| {
            let vehicles = counted(spares(period) as usize, "vehicle");
            format!("The plan leaves up to {vehicles} without a site, because {cause}.")
        })
    }
}

/// Rounded to two significant digits, and to a whole number.
fn roughly(amount: f64) -> usize {
    let unit = 10_f64.powf((amount.log10().floor() - 1.0).max(0.0));
    ((amount / unit).round() * unit) as usize
}
