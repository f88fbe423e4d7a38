//! Plans and their figures as tables for a terminal.

use std::collections::BTreeMap;
use std::iter::{once, repeat_n};

use crate::ems::{self, Frontier, Outcome, Plan, Score, Shares, Simulated, Simulation, percent};

use crate::cli::answer;
use crate::cli::console::printable;
use crate::cli::solving::Session;

const SHARE_TITLES: [&str; 4] = ["in reach", "full backup", "in time", "95% interval"];
const ALL_PERIODS: &str = "all periods";
const LINE_WIDTH: usize = 96;

/// Joins blocks of lines, with a blank line between them.
pub fn paragraphs<const N: usize>(blocks: [String; N]) -> String {
    let blocks: Vec<_> = blocks.into_iter().filter(|it| !it.is_empty()).collect();
    printable(&blocks.join("\n"))
}

/// The engine's own account of the search, when `--stats` asks for it.
pub fn stats(best: &Outcome, session: &Session) -> String {
    match session.flags.stats {
        true => answer::text(&best.solution, session),
        false => String::new(),
    }
}

/// Sentences as one wrapped paragraph.
pub fn wrap(sentences: &[String]) -> String {
    let mut lines = vec![String::new()];
    for word in sentences.iter().flat_map(|it| it.split_whitespace()) {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.len() + word.len() < LINE_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n") + "\n"
}

/// The first column to the left and the others to the right.
pub fn table(rows: &[Vec<String>]) -> String {
    let mut widths = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let cell = |(column, cell): (usize, &String)| match (column, widths[column]) {
        (0, width) => format!("{:<width$}", cell.replace(['\n', '\t'], " ")),
        (_, width) => format!("  {:>width$}", cell.replace(['\n', '\t'], " ")),
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(cell).collect::<String>() + "\n";
    rows.iter().map(line).collect()
}

pub fn row<T: ToString>(label: &str, cells: impl IntoIterator<Item = T>) -> Vec<String> {
    let cells = cells.into_iter().map(|cell| cell.to_string());
    once(label.into()).chain(cells).collect()
}

fn percents(shares: Shares) -> [String; 4] {
    [
        percent(shares.in_reach),
        percent(shares.full_cover),
        percent(shares.in_time),
        ems::interval(shares.in_time_low, shares.in_time_high),
    ]
}

fn interval(simulated: Simulated) -> String {
    let (low, high) = (100.0 * simulated.low, 100.0 * simulated.high);
    format!("{} ({low:.1} to {high:.1})", percent(simulated.in_time))
}

fn vehicles(count: u32) -> String {
    if count == 0 {
        "-".into()
    } else {
        count.to_string()
    }
}

fn site_header(score: &Score) -> Vec<String> {
    match &score.periods[..] {
        [_] => row("site", ["vehicles"]),
        periods => row("site", periods.iter().map(|period| &period.name)),
    }
}

/// The vehicles by site and period.
pub fn plan(best: &Outcome) -> String {
    let mut rows = vec![site_header(&best.score)];
    let sites = best.plan.sites();
    rows.extend(sites.map(|(site, counts)| row(site, counts.into_iter().map(vehicles))));
    rows.push(row("total", best.score.periods.iter().map(|it| it.placed)));
    table(&rows)
}

/// The given plan's vehicles, and the best plan's where they differ.
pub fn changes(given: &Plan, best: &Outcome) -> String {
    let none = vec![0; best.score.periods.len()];
    let mut sites = BTreeMap::new();
    for (side, plan) in [given, &best.plan].into_iter().enumerate() {
        for (site, counts) in plan.sites() {
            // Shorter first, so that `s9` comes before `s10`.
            let stem = site.trim_end_matches(|c: char| c.is_ascii_digit());
            let entry = sites.entry((stem, site.len(), site));
            entry.or_insert_with(|| [none.clone(), none.clone()])[side] = counts;
        }
    }
    let change = |(&from, &to): (&u32, &u32)| match from == to {
        true => vehicles(from),
        false => format!("{from} > {to}"),
    };
    let mut rows = vec![site_header(&best.score)];
    for ((_, _, site), [from, to]) in &sites {
        rows.push(row(site, from.iter().zip(to).map(change)));
    }
    format!("Vehicles, given > best\n{}", table(&rows))
}

/// Each period's figures, and the day's.
pub fn shares(score: &Score, simulation: Option<&Simulation>) -> String {
    let titles = ["calls/h", "busy", "level"].into_iter().chain(SHARE_TITLES);
    let mut rows = vec![row("period", titles.chain(simulation.map(|_| "simulated")))];
    for (number, period) in score.periods.iter().enumerate() {
        let load = [
            format!("{:.2}", period.calls_per_hour),
            format!("{:.0}%", 100.0 * period.busy),
            period.level.to_string(),
        ];
        let simulated = simulation.map(|it| interval(it.periods[number]));
        let cells = load.into_iter().chain(percents(period.shares));
        rows.push(row(&period.name, cells.chain(simulated)));
    }
    if score.periods.len() > 1 {
        let cells = repeat_n(String::new(), 3).chain(percents(score.shares));
        let simulated = simulation.map(|it| interval(it.overall));
        rows.push(row(ALL_PERIODS, cells.chain(simulated)));
    }
    table(&rows)
}

/// Each period's shares under two plans.
pub fn comparison(given: &Score, best: &Score, simulations: Option<[&Simulation; 2]>) -> String {
    let titles = SHARE_TITLES
        .into_iter()
        .chain(simulations.map(|_| "simulated"));
    let mut rows = vec![row("period", once("plan").chain(titles))];
    let periods = (0..given.periods.len()).map(Some);
    for period in periods.chain((given.periods.len() > 1).then_some(None)) {
        for (side, (label, score)) in [("given", given), ("best", best)].into_iter().enumerate() {
            let name = period.map_or(ALL_PERIODS, |period| &score.periods[period].name);
            let shares = period.map_or(score.shares, |period| score.periods[period].shares);
            let simulated = simulations.map(|pair| {
                interval(period.map_or(pair[side].overall, |period| pair[side].periods[period]))
            });
            let cells = once(label.into()).chain(percents(shares)).chain(simulated);
            rows.push(row(if side == 0 { name } else { "" }, cells));
        }
    }
    table(&rows)
}

/// The day's shares at each fleet size, then each period's share in time.
pub fn frontier(frontier: &Frontier) -> String {
    let periods = &frontier.outcome.score.periods;
    let shown = if periods.len() > 1 { periods.len() } else { 0 };
    let names = periods[..shown].iter().map(|period| period.name.as_str());
    let (titles, has_ceiling) = (
        SHARE_TITLES.into_iter().chain(names),
        frontier.outcome.has_ceiling(),
    );
    let mut rows = vec![row(
        "vehicles",
        titles.chain(has_ceiling.then_some("gain at most")),
    )];
    for point in &frontier.points {
        let too_few = || String::from("too few");
        let day = (point.shares).map_or_else(|| std::array::from_fn(|_| too_few()), percents);
        let parts = (point.periods[..shown].iter()).map(|it| {
            it.as_ref()
                .map_or_else(too_few, |it| percent(it.shares.in_time))
        });
        let cells = day.into_iter().chain(parts);
        let gain = (1e4 * point.possible_gain - 1e-6).ceil().max(0.0) / 100.0;
        let gain = point
            .shares
            .filter(|_| has_ceiling)
            .map(|_| format!("{gain:.2}"));
        rows.push(row(&point.fleet.to_string(), cells.chain(gain)));
    }
    table(&rows)
}
