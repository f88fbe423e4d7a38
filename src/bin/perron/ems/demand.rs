//! `perron ems demand`: a call log into zones and hourly rates.

use std::io::{IsTerminal, stderr, stdin};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use perron::Result;
use perron::ems::{CallLog, CallSummary};
use serde_json::{Value, json};

use super::{flags, text};
use crate::console;

#[derive(Debug, Args)]
pub struct DemandArgs {
    /// The log, as CSV or xlsx: a row a call, with its time and position
    #[arg(value_name = "CALLS.csv")]
    calls: PathBuf,
    /// The demand table to write
    #[arg(long, value_name = "DEMAND.csv")]
    out: PathBuf,
    /// The side of a zone
    #[arg(long, value_name = "M", default_value_t = CallLog::default().cell_metres)]
    cell_metres: f64,
    /// The length of a period; 24 gives one period
    #[arg(long, value_name = "H", default_value_t = CallLog::default().period_hours)]
    period_hours: u32,
    /// Keep the rows whose COLUMN starts with TEXT; may be repeated
    #[arg(long, value_name = "COLUMN=TEXT", value_parser = parse_filter)]
    only: Vec<(String, String)>,
    /// Set aside calls further than this from the middle [default: from the log, at least 50]
    #[arg(long, value_name = "KM")]
    radius_km: Option<f64>,
    /// Read 03/04 as the third of April
    #[arg(long, conflicts_with = "month_first")]
    day_first: bool,
    /// Read 03/04 as the fourth of March
    #[arg(long)]
    month_first: bool,
    /// Add this many hours to every time, for a log in UTC
    #[arg(
        long,
        value_name = "H",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    shift_hours: f64,
    /// Count every row, even when its call's id was seen before
    #[arg(long, conflicts_with = "id_column")]
    keep_repeats: bool,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    columns: ColumnFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Columns (found from the log unless named)")]
struct ColumnFlags {
    /// The time of a call, with or without its date
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// The date, where it stands apart from the time
    #[arg(long, value_name = "NAME")]
    date_column: Option<String>,
    /// The latitude
    #[arg(long, value_name = "NAME")]
    lat_column: Option<String>,
    /// The longitude
    #[arg(long, value_name = "NAME")]
    lon_column: Option<String>,
    /// Both in one column: (lat, lon) or POINT (lon lat)
    #[arg(long, value_name = "NAME", conflicts_with_all = ["lat_column", "lon_column"])]
    position_column: Option<String>,
    /// The call's id, by which its several rows count once
    #[arg(long, value_name = "NAME")]
    id_column: Option<String>,
    /// The neighbourhood or town that zones are named after
    #[arg(long, value_name = "NAME")]
    place_column: Option<String>,
}

impl DemandArgs {
    pub fn run(self) -> Result<ExitCode> {
        flags::check_outputs([&self.out], [&*self.calls])?;
        let mut log = CallLog::default();
        log.cell_metres = self.cell_metres;
        log.period_hours = self.period_hours;
        log.only = self.only;
        log.radius_km = self.radius_km;
        log.day_first = (self.day_first || self.month_first).then_some(self.day_first);
        log.shift_hours = self.shift_hours;
        log.keep_repeats = self.keep_repeats;
        log.time_column = self.columns.time_column;
        log.date_column = self.columns.date_column;
        log.lat_column = self.columns.lat_column;
        log.lon_column = self.columns.lon_column;
        log.position_column = self.columns.position_column;
        log.id_column = self.columns.id_column;
        log.place_column = self.columns.place_column;

        let summary = log.write_demand(&self.calls, &self.out, ask_day_first)?;
        flags::warn(&summary.warnings);
        console::print(&match self.json {
            true => format!("{}\n", as_json(summary)),
            false => as_text(&summary),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn parse_filter(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (column, start) = text
        .split_once('=')
        .ok_or("expected a column and a text, as in type=EMS")?;
    Ok((column.trim().into(), start.trim().into()))
}

/// Asks a person at a terminal. A script gets an error that names the flags.
fn ask_day_first(date: &str) -> Option<bool> {
    if !(stdin().is_terminal() && stderr().is_terminal()) {
        return None;
    }
    console::note(format_args!(
        "In `{date}`, which comes first? Type d for the day or m for the month:"
    ));
    match stdin().lines().next()?.ok()?.trim().to_lowercase().as_str() {
        "d" | "day" => Some(true),
        "m" | "month" => Some(false),
        _ => None,
    }
}

fn as_text(summary: &CallSummary) -> String {
    let CallSummary {
        rows,
        calls,
        zones,
        days,
        dates: [first, last],
        ..
    } = summary;
    let column = |(role, title): &(&str, String)| format!("{role} from `{title}`");
    let columns: Vec<_> = summary.columns.iter().map(column).collect();
    let mut counts = text::wrap(&[
        format!(
            "Counted {calls} calls in {zones} zone{}, over {days:.1} days from {first} to {last}.",
            if *zones == 1 { "" } else { "s" }
        ),
        format!("Took {}.", columns.join(", ")),
    ]);
    if rows > calls {
        counts += &format!("Set aside {} of {rows} rows:\n", rows - calls);
    }
    for entry in &summary.set_aside {
        counts += &format!(
            "{:>8}  {} (first on row {})\n",
            entry.rows, entry.reason, entry.first_line
        );
    }
    let mut rates = vec![text::row("period", ["calls/h"])];
    rates.extend(
        (summary.periods.iter()).map(|(name, rate)| text::row(name, [format!("{rate:.2}")])),
    );
    text::paragraphs([counts, text::table(&rates)])
}

fn as_json(summary: CallSummary) -> Value {
    let set_aside = (summary.set_aside.iter())
        .map(|it| json!({"reason": it.reason, "rows": it.rows, "first_row": it.first_line}));
    json!({
        "rows": summary.rows,
        "calls": summary.calls,
        "zones": summary.zones,
        "days": summary.days,
        "dates": summary.dates,
        "columns": summary.columns.into_iter().collect::<Value>(),
        "set_aside": set_aside.collect::<Value>(),
        "calls_per_hour": summary.periods.into_iter().collect::<Value>(),
        "warnings": summary.warnings,
    })
}
