//! What a log says of each call beyond its time and place: its priority, and when its vehicles
//! reached each step.

use rustc_hash::FxHashMap;

use super::Log;
use super::moment::{self, DAY, Moment};
use crate::ems::geo::Position;
use crate::ems::table::{Field, Table, is_blank, loose_key};
use crate::ems::words::counted;
use crate::model::Result;

const PRIORITY: Field = &[
    "priority",
    "final_priority",
    "call_priority",
    "urgency",
    "triage",
    "acuity",
];
/// In the order of a call. Each is also the name of the flag that names its column.
pub(in crate::ems) const STEPS: [&str; 6] = [
    "dispatched",
    "departed",
    "arrived",
    "left",
    "hospital",
    "free",
];
/// A step that is later than this, in minutes, was not logged when it happened.
const LONGEST: f64 = 12.0 * 60.0;
/// A step may seem this much earlier than the last, where one is cut to the minute.
const ROUNDING: f64 = 1.0;
/// Taking a patient to a hospital keeps a vehicle for longer than this.
const LEAST_TRANSPORT: f64 = 5.0;
/// So many equal midnights in a sample of a column are no real times.
const LEAST_STAND_INS: usize = 4;
/// A column with more than one such time in these is not that step's.
const ODD_TIMES: usize = 5;

/// By step: the minutes since the call was received.
type Times = [Option<f64>; 6];

/// One call, with its durations in minutes where the log gives them.
#[derive(Clone, Debug, Default)]
pub(in crate::ems) struct Record {
    /// On the local clock, in seconds since 1970.
    pub time: i64,
    pub at: Option<Position>,
    /// Its place in [`History::priorities`].
    pub priority: Option<usize>,
    /// Until the wheels turned, any wait for a vehicle included.
    pub delay: Option<f64>,
    pub drive: Option<f64>,
    pub response: Option<f64>,
    pub scene: Option<f64>,
    pub is_transported: Option<bool>,
    /// From leaving the scene with a patient: until the hospital, and until being free.
    pub to_hospital: Option<f64>,
    pub after_scene: Option<f64>,
    /// From its vehicle's departure until that was free, where it never reached the scene.
    pub in_vain: Option<f64>,
    /// Its vehicle's turnout, and all the time of any other vehicle.
    pub other: f64,
    /// The time of all its vehicles, from dispatch until being free.
    pub busy: Option<f64>,
    /// From its receipt until its last vehicle was free.
    pub open: Option<f64>,
}

pub(in crate::ems) struct History {
    /// In order of time.
    pub records: Vec<Record>,
    /// As first written, each with its first row.
    pub priorities: Vec<(String, usize)>,
}

/// The step that a header speaks of.
fn step_of(table: &Table, column: usize) -> Option<usize> {
    let says = |stems: &[&str]| table.says(column, stems);
    let leaves = says(&["left.", "leav", "depart", "clear", "off."]);
    let is_on_way = says(&["enroute", "route.", "to."]);
    let step = if says(&["scene"]) {
        if leaves {
            "left"
        } else if is_on_way {
            "departed"
        } else {
            "arrived"
        }
    } else if says(&["hosp", "destination"]) {
        if leaves {
            "free"
        } else if is_on_way {
            "left"
        } else {
            "hospital"
        }
    } else if says(&[
        "avail", "free", "clear", "clos", "complet", "finish", "service.",
    ]) {
        "free"
    } else if says(&["transport", "left.", "leav"]) {
        "left"
    } else if says(&["arriv"]) {
        "arrived"
    } else if leaves || is_on_way || says(&["respon", "mobile", "rolling", "turnout"]) {
        "departed"
    } else if says(&["dispatch", "assign", "alert", "notif", "allocat"]) {
        "dispatched"
    } else {
        return None;
    };
    STEPS.iter().position(|&it| it == step)
}

/// A time such as `00:00:00` or `1900-01-01`, which a column has wherever its step did not happen.
fn stand_in(table: &Table, column: usize) -> Option<&str> {
    let is_midnight =
        |cell: &&str| moment::parse(cell, true).is_none_or(|it| it.clock.unwrap_or(0) == 0);
    let mut cells: Vec<_> = table.values(column).filter(is_midnight).collect();
    cells.sort_unstable();
    let commonest = cells.chunk_by(|a, b| a == b).max_by_key(|it| it.len())?;
    (commonest.len() >= LEAST_STAND_INS).then(|| commonest[0])
}

/// The minutes from one moment to the next, under the order of day and month that makes them
/// fewest. A time of day alone is the next such.
fn minutes_between(from: Moment, to: Moment) -> Option<f64> {
    let shift = to.offset.zip(from.offset).map_or(0, |it| it.0 - it.1);
    let seconds = match (from.day, to.day) {
        (Some(first), Some(second)) => {
            let orders = [
                first.day_first.zip(second.day_first),
                first.month_first.zip(second.month_first),
            ];
            let clock = to.clock.unwrap_or(0) - from.clock.unwrap_or(0) - shift;
            (orders
                .into_iter()
                .flatten()
                .map(|it| (it.1 - it.0) * DAY + clock))
            .min_by_key(|it| it.abs())?
        }
        _ => (to.clock? - from.clock? - shift + 3600).rem_euclid(DAY) - 3600,
    };
    Some(seconds as f64 / 60.0)
}

impl Log {
    /// Reads the calls' priorities and steps, and notes their columns in the summary.
    pub fn history(&mut self, time_format: Option<&str>) -> Result<History> {
        let (table, when) = (&self.table, &self.columns.when);
        let stand_ins: Vec<_> = (0..table.width()).map(|it| stand_in(table, it)).collect();
        let minutes = |first: usize, row: usize, column: usize| {
            let cell = Some(table.text(row, column))
                .filter(|&it| !is_blank(it) && Some(it) != stand_ins[column])?;
            let formatted = time_format.and_then(|it| moment::parse_as(cell, it));
            let moment = formatted.or_else(|| moment::parse(cell, true));
            Some(moment.and_then(|it| minutes_between(when.moment(table, first)?, it)))
        };
        let is_possible = |it: &f64| (-ROUNDING..=LONGEST).contains(it);
        let fits = |column: usize| {
            let times: Vec<_> = table
                .sample()
                .filter_map(|row| minutes(row, row, column))
                .collect();
            let odd = times
                .iter()
                .filter(|it| it.filter(is_possible).is_none())
                .count();
            !times.is_empty() && ODD_TIMES * odd <= times.len()
        };
        let mut columns = [None; 6];
        for (step, name) in STEPS.into_iter().enumerate() {
            columns[step] = match table.named(name)? {
                Some(Some(column)) if !fits(column) => {
                    let cause = format!(
                        "{} cannot be times that soon follow the calls' own",
                        table.shown(column)
                    );
                    return Err(table.header_fault(cause));
                }
                Some(named) => named,
                None => match table
                    .free()
                    .filter(|&it| step_of(table, it) == Some(step) && fits(it))
                    .collect::<Vec<_>>()[..]
                {
                    [] => None,
                    [column] => Some(table.take(column)?),
                    ref several => return Err(table.ask_between(name, several)),
                },
            };
        }
        let is_mostly_after = |one: usize, other: usize| {
            let pairs = table
                .sample()
                .filter_map(|row| minutes(row, row, one)?.zip(minutes(row, row, other)?));
            pairs
                .map(|it| if it.0 > it.1 + ROUNDING { 1 } else { -1 })
                .sum::<i32>()
                > 0
        };
        // `Departed` may be from the scene.
        if let [_, Some(departed), Some(arrived), None, ..] = columns
            && is_mostly_after(departed, arrived)
        {
            columns.swap(1, 3);
        }
        let found: Vec<_> = STEPS
            .into_iter()
            .zip(columns)
            .filter_map(|it| Some((it.0, it.1?)))
            .collect();
        if let Some([first, second]) = found
            .windows(2)
            .find(|it| is_mostly_after(it[0].1, it[1].1))
        {
            return Err(table.header_fault(format!(
                "`{}` is taken for `{}` and `{}` for `{}`, but they come the other way round; name them with --{}-column and the like",
                table.title(first.1), first.0, table.title(second.1), second.0, first.0
            )));
        }
        let is_code = |cell: &str| cell.len() <= 12 && cell.contains(char::is_numeric);
        let priority = table.find(PRIORITY, |it| {
            table.says(it, &["priorit", "urgency", "triage"])
        })?;
        let category = (0..table.width())
            .find(|&it| table.says(it, &["category", "cat."]) && table.holds(it, is_code));
        let priority =
            priority.or(category.filter(|_| table.named(PRIORITY[0]).is_ok_and(|it| it.is_none())));

        let mut rows_of_call = FxHashMap::<_, Vec<_>>::default();
        for &(row, earlier) in self.repeats.iter().rev() {
            let later = rows_of_call.remove(&row).unwrap_or_default();
            rows_of_call
                .entry(earlier)
                .or_default()
                .extend(later.into_iter().chain([row]));
        }
        let mut history = History {
            records: Vec::new(),
            priorities: Vec::new(),
        };
        let (mut numbers, mut odd) = (FxHashMap::default(), Vec::new());
        for call in &self.calls {
            let times_of = |row: usize| {
                let mut last = 0.0_f64;
                columns.map(|column| {
                    let time = minutes(call.row, row, column?)?;
                    let time = time.filter(|it| is_possible(it) && *it >= last - ROUNDING);
                    odd.extend(time.is_none().then_some(row));
                    last = last.max(time?);
                    Some(last)
                })
            };
            let rows = rows_of_call.get(&call.row).into_iter().flatten().copied();
            let vehicles = [call.row].into_iter().chain(rows).map(times_of).collect();
            let cell = priority
                .map(|it| table.text(call.row, it))
                .filter(|it| !is_blank(it));
            let number = |cell: &str| {
                *numbers.entry(loose_key(cell)).or_insert_with(|| {
                    history.priorities.push((cell.into(), call.row));
                    history.priorities.len() - 1
                })
            };
            let record = Record {
                time: call.time,
                at: call.at,
                priority: cell.map(number),
                ..Record::of_vehicles(vehicles, columns.map(|it| it.is_some()))
            };
            if history.records.len() + call.count as usize > MOST_CALLS {
                return Err(table.fault(
                    call.row,
                    format!("the log has more than {MOST_CALLS} calls"),
                ));
            }
            (history.records).extend(std::iter::repeat_n(record, call.count as usize));
        }
        if let Some(&first) = odd.iter().min() {
            let cause = format!(
                "{} of a call's steps cannot be read, or come out of order or over 12 hours late, and are not used; the first is here",
                counted(odd.len(), "time")
            );
            self.summary
                .warnings
                .push(table.fault(first, cause).to_string());
        }
        let unreached = history
            .records
            .iter()
            .filter(|it| it.response.is_none())
            .count();
        if columns[2].is_some() && unreached > 0 {
            let cause = format!(
                "there is no time of arrival for {}, which the log's own shares leave out",
                counted(unreached, "call")
            );
            self.summary
                .warnings
                .push(table.file_fault(cause).to_string());
        }
        let taken = STEPS
            .into_iter()
            .zip(columns)
            .chain([(PRIORITY[0], priority)]);
        (self.summary.columns).extend(
            taken.filter_map(|(role, column)| Some((role, table.title(column?).to_owned()))),
        );
        Ok(history)
    }
}

/// Each takes 200 bytes.
const MOST_CALLS: usize = 20_000_000;

impl Record {
    /// The first vehicle to arrive is the call's own. `is_logged` says which steps have a column.
    fn of_vehicles(mut vehicles: Vec<Times>, is_logged: [bool; 6]) -> Self {
        vehicles.sort_by(|a, b| {
            a[2].unwrap_or(f64::MAX)
                .total_cmp(&b[2].unwrap_or(f64::MAX))
        });
        let between = |from: Option<f64>, to: Option<f64>| Some(to? - from?);
        let busy = |times: &Times| between(times[0].or(times[1]), times[5]);
        let others: f64 = vehicles[1..]
            .iter()
            .filter_map(busy)
            .fold(0.0, |sum, it| sum + it);
        let [dispatched, departed, arrived, left, hospital, free] = vehicles[0];
        let start = departed
            .or(dispatched)
            .or((!is_logged[0] && !is_logged[1]).then_some(0.0));
        // A vehicle may also leave the scene without a patient, and is then soon free.
        let is_transported = hospital.is_some()
            || left.is_some_and(|left| free.is_none_or(|free| free - left > LEAST_TRANSPORT));
        let is_known =
            (is_logged[3] || is_logged[4]) && arrived.or(left).or(hospital).or(free).is_some();
        let leaving = left.or(hospital).filter(|_| is_transported);
        Self {
            delay: start.filter(|_| is_logged[0] || is_logged[1]),
            drive: between(start, arrived),
            response: arrived,
            scene: between(arrived, leaving.or(free)),
            is_transported: is_known.then_some(is_transported),
            to_hospital: between(leaving, hospital),
            after_scene: between(leaving, free),
            in_vain: between(start, free)
                .filter(|_| is_logged[2] && arrived.is_none() && !is_transported),
            other: between(dispatched, departed).unwrap_or(0.0) + others,
            busy: between(dispatched.or(start), free).map(|own| own + others),
            open: vehicles.iter().filter_map(|it| it[5]).reduce(f64::max),
            ..Self::default()
        }
    }
}
