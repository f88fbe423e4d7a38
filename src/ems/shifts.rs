//! The shifts that crews may work, and the stretches of the week into which they cut it.

use std::collections::BTreeMap;
use std::path::Path;

use super::scenario::{Days, MINUTES_A_DAY, MINUTES_A_WEEK, Scenario, Timetable, hours};
use super::table::{Field, Naming, Source, Table, loose_key, parse_number};
use crate::model::Result;

const ID: Field = &["id", "shift", "shift_id", "name", "code"];
const START: Field = &["start", "start_time", "starts", "from", "begin"];
const HOURS: Field = &[
    "hours",
    "length",
    "duration",
    "length_hours",
    "duration_hours",
];
const END: Field = &["end", "end_time", "ends", "to", "until", "finish"];
const DAYS: Field = &["days", "day", "weekdays", "days_of_week"];
const COST: Field = &["cost", "price", "cost_per_shift"];
const MOST_SHIFTS: usize = 200;
const MOST_COST: f64 = 1e9;

#[derive(Clone, Debug)]
pub(super) struct Shift {
    pub id: String,
    /// The minute of the day.
    pub start: u32,
    pub minutes: u32,
    /// Those on which it begins.
    pub days: Days,
    /// Of one crew on one day.
    pub cost: Option<f64>,
}

impl Shift {
    /// Of one crew, in a week.
    pub fn crew_hours(&self) -> f64 {
        f64::from(self.minutes) / 60.0 * self.days.iter().count() as f64
    }

    /// The same for its cost, which is its hours unless it has one.
    pub fn weekly_cost(&self) -> f64 {
        (self.cost).map_or(self.crew_hours(), |it| it * self.days.iter().count() as f64)
    }

    /// The minutes of the week at which it begins and ends. An end may lie before its start.
    pub fn spans(&self) -> impl Iterator<Item = [u32; 2]> {
        let span = |day: usize| {
            [0, self.minutes].map(|it| {
                (day as u32 * MINUTES_A_DAY as u32 + self.start + it) % MINUTES_A_WEEK as u32
            })
        };
        self.days.iter().map(span)
    }

    /// Whether it is on duty in this minute of the week.
    pub fn covers(&self, minute: u32) -> bool {
        let week = MINUTES_A_WEEK as u32;
        self.spans()
            .any(|[start, _]| (minute + week - start) % week < self.minutes)
    }

    /// "Mon-Fri 07:00-19:00".
    pub fn times(&self) -> String {
        times(self.days, self.start, self.minutes)
    }
}

fn times(days: Days, start: u32, minutes: u32) -> String {
    let clock = |minute: u32| format!("{:02}:{:02}", minute / 60 % 24, minute % 60);
    let days_later = match minutes / MINUTES_A_DAY as u32 {
        later if minutes > MINUTES_A_DAY as u32 => {
            format!(" and {} more", super::words::counted(later as usize, "day"))
        }
        _ => String::new(),
    };
    let days = if days == Days::ALL {
        String::new()
    } else {
        format!("{days} ")
    };
    format!(
        "{days}{}-{}{days_later}",
        clock(start),
        clock(start + minutes)
    )
}

/// The shifts that crews may work.
#[derive(Clone, Debug)]
pub struct Shifts {
    pub(super) all: Vec<Shift>,
    warnings: Vec<String>,
}

/// The times of the week at which the same shifts are on duty.
#[derive(Clone, Debug)]
pub(super) struct Watch {
    pub shifts: Vec<usize>,
    /// Each stretch's minute of the week, and its length.
    stretches: Vec<(u32, u32)>,
}

impl Shifts {
    /// Reads a table of `id`, `start` and `hours`, and optionally `days` and `cost`.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) names the row of a bad value or of a repeated id.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let naming = Naming {
            table: Some("shifts"),
            titles: Vec::new(),
        };
        let table = Table::read(
            &Source::File(path.as_ref().into()),
            &[ID, START, HOURS, END, DAYS, COST],
            naming,
        )?;
        let needed = |field: Field| {
            (table.column(field)?).ok_or_else(|| table.header_fault(table.no_such(field[0])))
        };
        let (id, start, end) = (needed(ID)?, needed(START)?, table.column(END)?);
        let length = if end.is_some() {
            table.column(HOURS)?
        } else {
            Some(needed(HOURS)?)
        };
        let (days, cost) = (table.column(DAYS)?, table.column(COST)?);
        table.warn_of_misspelt_columns(&[(days, DAYS), (cost, COST)]);
        let is_used = |&column: &usize| table.values(column).next().is_some();
        let mut all: Vec<Shift> = Vec::new();
        for row in table.rows()? {
            let clock = |column| {
                hours::time_of_day(table.filled(row, column)?).ok_or_else(|| {
                    table.cell_fault(row, column, "but it must be a time of day, such as 07:30")
                })
            };
            let start = clock(start)?;
            let until = end
                .map(|it| Ok::<_, crate::Error>((clock(it)? + 1439 - start) % 1440 + 1))
                .transpose()?;
            let minutes = match length {
                Some(column) => {
                    let text = table.filled(row, column)?;
                    if [".15", ".30", ".45"].iter().any(|it| text.ends_with(it)) {
                        return Err(table.cell_fault(
                            row,
                            column,
                            "which may be minutes or hundredths; write it as 7:30 or as 7.5",
                        ));
                    }
                    let hours = parse_number(text.trim_end_matches(['h', 'H']))
                        .map(|it| (60.0 * it).round() as u32);
                    let minutes =
                        hours.or_else(|| hours::time_of_day(text).map(|it| (it + 1439) % 1440 + 1));
                    let minutes = minutes.filter(|it| {
                        (1..=1440).contains(it) && until.is_none_or(|until| until == *it)
                    });
                    minutes.ok_or_else(|| {
                        table.cell_fault(
                            row,
                            column,
                            "but it must be above 0 and at most 24, and fit any end",
                        )
                    })?
                }
                None => until.unwrap_or_default(),
            };
            let days = days.filter(|&it| !table.text(row, it).is_empty()).map_or(
                Ok(Days::ALL),
                |column| {
                    Days::parse(table.text(row, column)).ok_or_else(|| {
                        table.cell_fault(
                            row,
                            column,
                            "but it must name days, as `Mon-Fri` or `Sat Sun` does",
                        )
                    })
                },
            )?;
            let cost = cost
                .filter(is_used)
                .map(|column| match table.amount(row, column)? {
                    cost if cost > 0.0 && cost <= MOST_COST => Ok(cost),
                    _ => Err(table.cell_fault(
                        row,
                        column,
                        format!("but it must be above 0 and at most {MOST_COST}"),
                    )),
                });
            let id = table.filled(row, id)?;
            if all.iter().any(|it| loose_key(&it.id) == loose_key(id)) {
                return Err(table.fault(row, format!("the shift `{id}` is already above")));
            } else if all.len() == MOST_SHIFTS {
                return Err(table.fault(row, format!("there are more than {MOST_SHIFTS} shifts")));
            }
            all.push(Shift {
                id: id.into(),
                start,
                minutes,
                days,
                cost: cost.transpose()?,
            });
        }
        let mut shifts = Self {
            all,
            warnings: table.take_warnings(),
        };
        if let Some(gap) = shifts.watches().iter().find(|it| it.shifts.is_empty()) {
            let cause = format!(
                "no shift covers {}, so calls then wait for the next",
                gap.name()
            );
            shifts.warnings.push(table.file_fault(cause).to_string());
        }
        Ok(shifts)
    }

    /// What was odd in the file, and the times that no shift covers.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each minute of the week at which a shift begins or ends, rising.
    pub(super) fn changes(&self) -> Vec<u32> {
        let mut minutes: Vec<_> = self.all.iter().flat_map(Shift::spans).flatten().collect();
        minutes.sort_unstable();
        minutes.dedup();
        minutes
    }

    /// In the order in which they first come.
    pub(super) fn watches(&self) -> Vec<Watch> {
        self.watches_of(|_| true)
    }

    /// Those that the shifts which are `in_use` make.
    pub(super) fn watches_of(&self, in_use: impl Fn(usize) -> bool) -> Vec<Watch> {
        let (mut changes, week) = (self.changes(), MINUTES_A_WEEK as u32);
        let is_theirs = |minute: &u32| {
            (0..self.all.len())
                .any(|it| in_use(it) && self.all[it].spans().flatten().any(|at| at == *minute))
        };
        if changes.iter().any(is_theirs) {
            changes.retain(is_theirs);
        }
        let mut watches: Vec<Watch> = Vec::new();
        for (number, &start) in changes.iter().enumerate() {
            let end = changes.get(number + 1).map_or(changes[0] + week, |&it| it);
            let shifts: Vec<_> = (0..self.all.len())
                .filter(|&it| in_use(it) && self.all[it].covers(start))
                .collect();
            match watches.iter_mut().find(|it| it.shifts == shifts) {
                Some(watch) => watch.stretches.push((start, end - start)),
                None => watches.push(Watch {
                    shifts,
                    stretches: vec![(start, end - start)],
                }),
            }
        }
        watches
    }
}

impl Watch {
    pub fn name(&self) -> String {
        let (mut by_clock, day) = (BTreeMap::<_, Days>::new(), MINUTES_A_DAY as u32);
        for &(start, minutes) in &self.stretches {
            let days = by_clock.entry((start % day, minutes)).or_default();
            *days = days.with(Days::one((start / day) as usize));
        }
        let parts: Vec<_> = by_clock
            .into_iter()
            .map(|((start, minutes), days)| times(days, start, minutes))
            .collect();
        parts.join(", ")
    }

    /// The scenario's periods that it meets, each with the hours of an average day in which it does.
    pub fn periods(&self, scenario: &Scenario) -> Vec<(usize, f64)> {
        let (timetable, mut hours) = (Timetable::new(scenario), BTreeMap::new());
        for &(start, minutes) in &self.stretches {
            let (mut now, last) = (f64::from(start), f64::from(start + minutes));
            while now < last {
                let (period, end) = timetable.at(now);
                *hours.entry(period).or_default() += (end.min(last) - now) / 60.0 / 7.0;
                now = end;
            }
        }
        hours.into_iter().collect()
    }

    /// When each of these holds.
    pub fn timetable(watches: &[Self]) -> Timetable {
        let numbered = watches.iter().enumerate();
        let starts = numbered.flat_map(|(number, watch)| {
            watch
                .stretches
                .iter()
                .map(move |it| (f64::from(it.0), number))
        });
        let mut starts: Vec<_> = starts.collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        Timetable {
            starts,
            is_from_names: true,
        }
    }
}
