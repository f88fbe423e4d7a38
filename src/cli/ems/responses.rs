//! Responses by priority and by district, and the sites' workloads, as tables for a terminal.

use crate::ems::{Breakdown, Responses, percent};

use super::text::{row, table};

/// The minutes for which a priority's share is shown beside its own standard's.
const MINUTES: [usize; 3] = [8, 10, 15];

/// Several ways in which the same calls are answered, each with its label.
type Sides<'a> = [(&'a str, &'a Breakdown)];

fn cells(it: &Responses) -> Vec<String> {
    let minutes = |it: Option<f64>| it.map_or("-".into(), |it| format!("{it:.1}"));
    vec![
        format!("{:.2}", it.calls_per_hour),
        it.target.map_or("-".into(), percent),
        percent(it.in_time),
        minutes(it.mean_minutes),
        minutes(it.p90_minutes),
    ]
}

/// A row for each side of each group.
fn rows(
    title: &str,
    sides: &Sides,
    groups: fn(&Breakdown) -> Vec<&Responses>,
    minutes: &[usize],
) -> String {
    let Some(first) = sides
        .first()
        .map(|it| groups(it.1))
        .filter(|it| !it.is_empty())
    else {
        return String::new();
    };
    let label = |label: &str| (sides.len() > 1).then(|| label.to_owned());
    let titles = ["calls/h", "target", "in time", "mean min", "90% within"].map(String::from);
    let titles = label("").into_iter().chain(titles);
    let mut rows = vec![row(
        title,
        titles.chain(minutes.iter().map(|it| format!("{it} min"))),
    )];
    let others: Vec<_> = sides.iter().map(|it| groups(it.1)).collect();
    for group in first {
        let mut name = if group.name.is_empty() {
            "all calls"
        } else {
            &group.name
        };
        for (side, groups) in sides.iter().zip(&others) {
            if let Some(own) = groups.iter().find(|it| it.name == group.name) {
                let within = minutes.iter().map(|it| percent(own.within_minutes[it - 1]));
                rows.push(row(
                    std::mem::take(&mut name),
                    label(side.0).into_iter().chain(cells(own)).chain(within),
                ));
            }
        }
    }
    table(&rows)
}

pub fn by_priority(sides: &Sides) -> String {
    rows(
        "priority",
        sides,
        |it| it.priorities.iter().chain([&it.all]).collect(),
        &MINUTES,
    )
}

/// By priority and by district, and the last side's sites.
pub fn tables(sides: &Sides) -> String {
    let sites = sides.last().into_iter().flat_map(|it| &it.1.sites);
    let sites = sites.map(|it| {
        row(
            &it.site,
            [
                format!("{:.2}", it.calls_per_hour),
                format!("{:.0}%", 100.0 * it.busy),
            ],
        )
    });
    let sites: Vec<_> = [row("workload", ["calls/h", "busy"])]
        .into_iter()
        .chain(sites)
        .collect();
    let districts = rows("district", sides, |it| it.districts.iter().collect(), &[]);
    super::text::paragraphs([table(&sites), districts, by_priority(sides)])
}
