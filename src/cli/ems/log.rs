//! The flags that say how to read a call log, and what was made of one as text.

use std::io::{IsTerminal, stderr, stdin};

use crate::ems::{CallLog, CallSummary};
use clap::Args;

use super::text;
use crate::cli::console;

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading the log")]
pub struct LogFlags {
    /// Keep the rows whose COLUMN starts with the word TEXT; also !=, <, <=, > and >=; may be repeated
    #[arg(long, value_name = "COLUMN=TEXT")]
    only: Vec<String>,
    /// The first date to count, as 2024-01-31
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// The last date to count
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    /// Set aside calls further than this from the middle
    #[arg(long, value_name = "KM")]
    radius_km: Option<f64>,
    /// Read 03/04 as the third of April
    #[arg(long, conflicts_with = "month_first")]
    day_first: bool,
    /// Read 03/04 as the fourth of March
    #[arg(long)]
    month_first: bool,
    /// How times are written, as for strptime: '%d.%m.%Y %H.%M'
    #[arg(long, value_name = "FORMAT")]
    time_format: Option<String>,
    /// The zone of the local clock, as in America/New_York, for times in UTC or with offsets
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// The zone of times that state none, as in UTC
    #[arg(long, value_name = "ZONE", requires = "timezone")]
    log_timezone: Option<String>,
    /// Add this many hours to every time, for a clock that is wrong all year
    #[arg(
        long,
        value_name = "H",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    shift_hours: f64,
    /// Count every row, even one that repeats a call
    #[arg(long, conflicts_with = "id_column")]
    keep_repeats: bool,
    /// Take the log even if it looks like no real service's
    #[arg(long)]
    as_is: bool,
    #[command(flatten)]
    columns: ColumnFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Columns (found from the log unless named; `none` for none)")]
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
    /// Both in one column, the latitude first
    #[arg(long, value_name = "NAME", conflicts_with_all = ["lat_column", "lon_column", "position_column"])]
    lat_lon_column: Option<String>,
    /// Both in one column, the longitude first
    #[arg(long, value_name = "NAME", conflicts_with_all = ["lat_column", "lon_column", "position_column", "lat_lon_column"])]
    lon_lat_column: Option<String>,
    /// The calls that each row stands for
    #[arg(long, value_name = "NAME")]
    count_column: Option<String>,
    /// The call's id, by which its several rows count once
    #[arg(long, value_name = "NAME")]
    id_column: Option<String>,
    /// The neighbourhood or town that zones are named after
    #[arg(long, value_name = "NAME")]
    place_column: Option<String>,
}

/// The columns that only a fit and a replay read.
#[derive(Debug, Args)]
pub struct StepFlags {
    /// The call's priority
    #[arg(long, value_name = "NAME")]
    priority_column: Option<String>,
    /// When a vehicle was sent
    #[arg(long, value_name = "NAME")]
    dispatched_column: Option<String>,
    /// When its wheels turned
    #[arg(long, value_name = "NAME")]
    departed_column: Option<String>,
    /// When it reached the scene
    #[arg(long, value_name = "NAME")]
    arrived_column: Option<String>,
    /// When it left the scene with a patient
    #[arg(long, value_name = "NAME")]
    left_column: Option<String>,
    /// When it reached the hospital
    #[arg(long, value_name = "NAME")]
    hospital_column: Option<String>,
    /// When it was free again
    #[arg(long, value_name = "NAME")]
    free_column: Option<String>,
}

fn given<const N: usize>(
    named: [(&str, Option<String>); N],
) -> impl Iterator<Item = (String, String)> {
    named
        .into_iter()
        .filter_map(|(role, title)| Some((role.into(), title?)))
}

impl LogFlags {
    pub fn log(self, crs: Option<String>) -> CallLog {
        let named = [
            ("time", self.columns.time_column),
            ("date", self.columns.date_column),
            ("lat", self.columns.lat_column),
            ("lon", self.columns.lon_column),
            ("position", self.columns.position_column),
            ("lat_lon", self.columns.lat_lon_column),
            ("lon_lat", self.columns.lon_lat_column),
            ("id", self.columns.id_column),
            ("count", self.columns.count_column),
            ("place", self.columns.place_column),
        ];
        CallLog {
            columns: given(named).collect(),
            only: self.only,
            radius_km: self.radius_km,
            day_first: (self.day_first || self.month_first).then_some(self.day_first),
            shift_hours: self.shift_hours,
            keep_repeats: self.keep_repeats,
            time_format: self.time_format,
            crs,
            as_is: self.as_is,
            timezone: self.timezone,
            log_timezone: self.log_timezone,
            from: self.from,
            to: self.to,
            ask_day_first,
            ..CallLog::default()
        }
    }
}

impl StepFlags {
    pub fn add_to(self, mut log: CallLog) -> CallLog {
        log.columns.extend(given([
            ("priority", self.priority_column),
            ("dispatched", self.dispatched_column),
            ("departed", self.departed_column),
            ("arrived", self.arrived_column),
            ("left", self.left_column),
            ("hospital", self.hospital_column),
            ("free", self.free_column),
        ]));
        log
    }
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

/// The calls counted, the columns taken, and the rows that were not taken as they stand.
pub fn counts(summary: &CallSummary) -> String {
    let CallSummary {
        rows,
        calls,
        zones,
        days,
        dates: [first, last],
        middle: [lat, lon],
        ..
    } = summary;
    let column = |(role, title): &(&str, String)| format!("{role} from `{title}`");
    let columns: Vec<_> = summary.columns.iter().map(column).collect();
    let zones = match zones {
        0 => String::new(),
        _ => format!(" in {zones} zone{}", if *zones == 1 { "" } else { "s" }),
    };
    let mut counts = text::wrap(&[
        format!(
            "Counted {calls} calls{zones} around ({lat:.2}, {lon:.2}), over {days:.1} days from {first} to {last}."
        ),
        format!("Took {}.", columns.join(", ")),
    ]);
    for (entries, heading) in [
        (
            &summary.spread,
            "Counted, and spread as the other calls are,",
        ),
        (&summary.set_aside, "Set aside"),
    ] {
        if let count @ 1.. = entries.iter().map(|it| it.rows).sum::<usize>() {
            counts += &format!("{heading} {count} of {rows} rows:\n");
        }
        for it in entries {
            let (rows, reason, first_line) = (it.rows, &it.reason, it.first_line);
            counts += &format!("{rows:>8}  {reason} (first on row {first_line})\n");
        }
    }
    counts
}
