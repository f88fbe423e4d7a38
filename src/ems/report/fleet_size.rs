//! A frontier's answer in plain words: the least fleet, and what is known of smaller ones.

use super::Report;
use super::summary::{certainty, with_certainty};
use crate::ems::planner::Frontier;
use crate::ems::words::{counted, given_percent, percent, runs};

impl Report<'_> {
    pub(super) fn fleet_size(&self, frontier: &Frontier) -> Vec<String> {
        let (fleet, reached) = (self.fleet(), self.best.score.shares);
        let mut points = (frontier.points.iter()).filter_map(|it| Some((it.fleet, it.shares?)));
        let scenario = self.best.plan.scenario;
        let Some(target) = frontier
            .target
            .or(scenario.service.has_goals().then_some(0.0))
        else {
            return vec![match points.next() {
                Some((least, shares)) if least < self.best.plan.fleets[0] => format!(
                    "The best plans answer {} with {}, and {} with {fleet}.",
                    self.in_time(shares),
                    counted(least as usize, "vehicle"),
                    with_certainty(reached)
                ),
                _ => self.achievement(),
            }];
        };
        let service = &scenario.service;
        let loss = service.held_out_loss.filter(|&it| it > 0.0);
        let goals = [
            frontier.target.map(|it| {
                let held_out = loss.map_or("", |_| " on held-out days");
                format!(
                    "{} of calls within {}{held_out}",
                    given_percent(it),
                    scenario.standard()
                )
            }),
            (service.priorities.iter().any(|it| it.target.is_some()))
                .then(|| "each priority's target share".into()),
            (service.district_floor).map(|it| format!("{} in every district", given_percent(it))),
        ];
        let goal = goals
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" and ");
        let reached = format!("{} ({})", percent(reached.in_time), certainty(reached));
        let is_settled = frontier.not_ruled_out.is_empty();
        let mut sentences = match frontier.least_fleet {
            None if is_settled => {
                let advice =
                    match target > 1.0 - scenario.unreached_share() && !service.is_detailed() {
                        true => "no fleet can without new sites",
                        false => "try larger fleets, or more sites",
                    };
                vec![
                    format!("No fleet of up to {fleet} answers {goal}."),
                    format!("The largest answers {reached}; {advice}."),
                ]
            }
            None => vec![
                format!("No plan was found for up to {fleet} that surely answers {goal}."),
                format!("The largest fleet answers {reached}."),
            ],
            Some(least) if least == frontier.points[0].fleet => vec![
                format!("A fleet of {fleet} is enough to answer {goal}."),
                format!("It is expected to answer {reached}; smaller fleets were not tried."),
            ],
            Some(least) => {
                let fewer = match points.find(|point| point.0 + 1 == least) {
                    Some((_, shares)) => format!(
                        "with one fewer the best plan found answers {}{}",
                        with_certainty(shares),
                        if shares.in_time - loss.unwrap_or(0.0) >= target && !service.has_goals() {
                            ", which is too close to call"
                        } else {
                            ""
                        }
                    ),
                    None => "one fewer cannot serve every period".into(),
                };
                vec![
                    match is_settled {
                        true => format!("It takes {fleet} to answer {goal}."),
                        false => format!("A fleet of {fleet} is enough to answer {goal}."),
                    },
                    format!("That fleet is expected to answer {reached}; {fewer}."),
                ]
            }
        };
        if !is_settled {
            let (subject, verb) = fleets(&frontier.not_ruled_out);
            sentences.push(format!(
                "{subject} {verb} not ruled out: no plan was found that reaches the target, but \
                 one may exist."
            ));
        }
        if !is_settled && !frontier.ruled_out.is_empty() {
            let (subject, verb) = fleets(&frontier.ruled_out);
            sentences.push(format!("{subject} {verb} proven to fall short."));
        }
        sentences.extend(self.by_period(frontier));
        sentences
    }

    fn by_period(&self, frontier: &Frontier) -> Option<String> {
        let periods = (self.best.score.periods.iter()).zip(&frontier.least_by_period);
        let needs =
            (periods.zip(&frontier.not_ruled_out_by_period)).map(|((period, least), open)| {
                let need = match least {
                    Some(least) if *least == frontier.points[0].fleet => {
                        format!("{least} or fewer")
                    }
                    Some(least) => least.to_string(),
                    None => "more than were tried".into(),
                };
                match open.is_empty() {
                    true => format!("{need} in {}", period.name),
                    false => format!("{need} in {} ({} not ruled out)", period.name, runs(open)),
                }
            });
        let needs: Vec<_> = needs.collect();
        (needs.len() > 1).then(|| {
            format!(
                "The plans found meet the target in each period on its own with {}.",
                needs.join(", ")
            )
        })
    }
}

/// "A fleet of 7" and "is", or "Fleets of 7 to 9" and "are".
fn fleets(sizes: &[u32]) -> (String, &'static str) {
    match sizes {
        [size] => (format!("A fleet of {size}"), "is"),
        _ => (format!("Fleets of {}", runs(sizes)), "are"),
    }
}
