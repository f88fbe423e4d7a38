//! A plan run on a log's own calls, in their order, and the log that a plan would write.
//!
//! A call keeps its time, its place, its priority and, where the log has them, its minutes on the
//! scene and at the hospital. Its delay and its drives are the scenario's, since those in the log
//! depend on where the vehicles really stood.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Value, json};

use super::breakdown::Breakdown;
use super::calls::{CallLog, CallSummary, History, Log, Record, date_text};
use super::plan::Plan;
use super::scenario::{MINUTES_A_DAY, Scenario, Timetable, placed};
use super::service::{
    Answer, Call, Chronicle, Group, Tally, Traffic, draw_priority, service_minutes,
};
use super::table::{CsvWriter, Index, listing};
use crate::formats::write_atomically;
use crate::model::{Control, Error, Options, Result};

/// What is random is drawn anew in each pass. There are passes for this many calls, within these.
const CALLS: usize = 400_000;
const PASSES: (usize, usize) = (4, 40);
/// Student's t at 97.5% for the fewest passes would be 3.2, and for the most 2.0.
const STUDENT_T: fn(f64) -> f64 = |passes| 1.96 + 3.7 / (passes - 1.0);
/// A written log starts on Monday 2025-03-03, in seconds since 1970, and has at most these calls.
const LOG_START: i64 = 1_740_960_000;
const MOST_WRITTEN: f64 = 2e7;

/// The result of [`Plan::replay`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// What was made of the log.
    pub log: CallSummary,
    /// How the plan answers its calls.
    pub simulated: Breakdown,
    /// How they were really answered, where the log has times of arrival.
    pub observed: Option<Breakdown>,
}

impl Replay {
    /// The keys of the plan's [`Breakdown`] and `shares`, with `observed` and `replay`.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let (mut keys, all) = (self.simulated.json(), &self.simulated.all);
        keys["shares"] = json!({"in_time": all.in_time, "in_time_low": all.in_time_low, "in_time_high": all.in_time_high});
        keys["observed"] = self.observed.as_ref().map(Breakdown::json).into();
        keys["replay"] = self.log.json();
        keys["replay"]["in_time"] = all.in_time.into();
        keys
    }
}

/// A log's calls, laid over a scenario.
pub(super) struct Rerun<'a> {
    /// Its zones are the calls' places.
    pub scenario: Scenario,
    records: &'a [Record],
    /// By record.
    zones: Vec<u32>,
    priorities: Vec<Option<u8>>,
    /// The Monday from which minutes count, in seconds since 1970.
    start: i64,
}

impl<'a> Rerun<'a> {
    pub fn new(
        scenario: &Scenario,
        log: &Log,
        history: &'a History,
        control: &Control,
    ) -> Result<Self> {
        let (records, service) = (&history.records[..], &scenario.service);
        let names = || service.priorities.iter().map(|it| it.name.as_str());
        let index = Index::new(names());
        let number = |(name, row): &(String, usize)| {
            match index.find(name) {
            None if service.has_priorities() => Err(log.table.fault(*row, format!(
                "the priority `{name}` is none of the scenario's, which are {}; to draw the priorities \
                 by their shares, add --priority-column none",
                listing(names())
            ))),
            found => Ok(found.unwrap_or(0) as u8),
        }
        };
        let numbers = history
            .priorities
            .iter()
            .map(number)
            .collect::<Result<Vec<_>>>()?;
        // A call without a position still keeps a vehicle, and takes another call's.
        let known: Vec<_> = records.iter().filter_map(|it| it.at).collect();
        let mut random = Rng::with_seed(0);
        let scenes = records
            .iter()
            .filter_map(|it| it.at.or_else(|| random.choice(&known).copied()));
        let (scenario, zones) = scenario.at_scenes(&scenes.collect::<Vec<_>>(), control)?;
        if zones.is_empty() {
            return Err(log.table.file_fault("none of these calls has a position"));
        }
        Ok(Self {
            scenario,
            records,
            zones,
            priorities: records
                .iter()
                .map(|it| it.priority.map(|it| numbers[it]))
                .collect(),
            start: records[0].time - (records[0].time - LOG_START).rem_euclid(7 * 86_400),
        })
    }

    pub fn calls(&self, vehicles: &[Vec<u32>], random: &mut Rng) -> Vec<Call> {
        let (scenario, timetable) = (&self.scenario, Timetable::new(&self.scenario));
        let service = |(period, vehicles): (usize, &Vec<u32>)| {
            service_minutes(scenario, period, placed(vehicles))
        };
        let services: Vec<_> = vehicles.iter().enumerate().map(service).collect();
        let call = |(number, record): (usize, &Record)| {
            let (time, zone) = ((record.time - self.start) as f64 / 60.0, self.zones[number]);
            let period = timetable.at(time).0;
            let priority = self.priorities[number]
                .unwrap_or_else(|| draw_priority(scenario.mix(period, zone), random));
            let mut call = Call {
                number: number as u32,
                time,
                row: zone,
                ..Call::draw(scenario, priority, services[period], random)
            };
            match (&scenario.trips, record.scene, record.busy) {
                (Some(trips), Some(scene), Some(_)) => {
                    let handover = record
                        .after_scene
                        .map(|it| (it - trips.transport(zone).1).max(0.0));
                    (call.is_transported, call.handover) =
                        (handover.is_some(), handover.unwrap_or(0.0) as f32);
                    (call.scene, call.other) = (scene as f32, record.other as f32);
                }
                (None, _, Some(busy)) if scenario.fixed_busy.is_none() => call.scene = busy as f32,
                _ => {}
            }
            call
        };
        self.records.iter().enumerate().map(call).collect()
    }

    /// How the calls of so many `hours` were really answered.
    pub fn observed(&self, hours: f64) -> Option<Breakdown> {
        let (scenario, mut tally) = (&self.scenario, Tally::new(&self.scenario));
        let (timetable, mut random) = (Timetable::new(scenario), Rng::with_seed(0));
        for (number, record) in self.records.iter().enumerate() {
            let (zone, period) = (
                self.zones[number],
                timetable.at((record.time - self.start) as f64 / 60.0).0,
            );
            let priority = self.priorities[number]
                .unwrap_or_else(|| draw_priority(scenario.mix(period, zone), &mut random));
            let standard = scenario.service.priorities[priority as usize].standard_minutes;
            (record.response)
                .inspect(|&it| tally.add_response(scenario, priority, zone, it, it <= standard));
        }
        // Here the interval is for the chance in so few calls.
        let margin =
            |it: &Group| 1.96 * (it.share() * (1.0 - it.share()) / it.calls.max(1.0)).sqrt();
        let margins: Vec<_> = tally.groups.iter().map(margin).collect();
        let mut observed =
            Breakdown::new(scenario, &tally, hours, &margins, &[]).without_idle_groups();
        if self.priorities.iter().all(Option::is_none) {
            observed.priorities.clear();
        }
        (tally.groups[0].calls > 0.0).then_some(observed)
    }
}

impl Plan<'_> {
    /// Runs the plan on the calls of the log at `path`, which is read as `log` says. With
    /// `written`, it also writes there the log that the plan would have left. Of `options` it uses
    /// the seed and the threads.
    ///
    /// # Errors
    /// As for [`CallLog::write_demand`]; a priority that the scenario lacks; zones without
    /// positions; or a plan that changes with periods whose names do not give their times.
    pub fn replay(
        &self,
        log: &CallLog,
        path: impl AsRef<Path>,
        written: Option<&Path>,
        options: &Options,
    ) -> Result<Replay> {
        let control = Control::new(options);
        if !Timetable::new(self.scenario).is_from_names
            && self.vehicles.iter().any(|it| *it != self.vehicles[0])
        {
            return Err(Error::Invalid(format!(
                "the plan changes with the periods, but {} do not say when they are; name them by their hours, as in `night 22-06`",
                listing(self.scenario.periods())
            )));
        }
        let mut read = log.read(path.as_ref())?;
        let history = read.history(log.time_format.as_deref())?;
        let rerun = Rerun::new(self.scenario, &read, &history, &control)?;
        let (scenario, hours) = (&rerun.scenario, 24.0 * read.summary.days);
        let (chronicle, duty) = Chronicle::of_plan(scenario, &self.vehicles, &control);
        let pass = |number: usize| {
            let mut random = Rng::with_seed(options.seed ^ (number as u64) << 32).fork();
            let calls = rerun.calls(&self.vehicles, &mut random);
            (chronicle.answers(&duty, &calls), calls)
        };
        if let Some(path) = written {
            let (answers, calls) = pass(0);
            write_log(path, scenario, rerun.start, &calls, &answers)?;
        }
        let passes = (CALLS / history.records.len()).clamp(PASSES.0, PASSES.1);
        let tallies = control.map(passes, |number| {
            let ((answers, calls), mut tally) = (pass(number), Tally::new(scenario));
            for (call, answer) in calls.iter().zip(answers) {
                tally.add_any(scenario, call, answer.as_ref());
            }
            tally
        });
        let (mut tally, passes) = (Tally::new(scenario), passes as f64);
        tallies.iter().for_each(|it| tally.absorb(it, 1.0 / passes));
        let margin = |(group, all): (usize, &Group)| {
            let residuals = tallies
                .iter()
                .map(|it| it.groups[group].in_time - all.share() * it.groups[group].calls);
            let variance = residuals.map(|it| it * it).sum::<f64>() / (passes * (passes - 1.0));
            STUDENT_T(passes) * variance.sqrt() / all.calls.max(f64::MIN_POSITIVE)
        };
        let margins: Vec<_> = tally.groups.iter().enumerate().map(margin).collect();
        Ok(Replay {
            simulated: Breakdown::new(scenario, &tally, hours, &margins, &self.vehicles)
                .without_idle_groups(),
            observed: rerun.observed(hours),
            log: read.summary,
        })
    }

    /// Simulates `days` of random calls, and writes them as a log with the time of each step.
    ///
    /// # Errors
    /// [`Error::Invalid`] for no days or too many, or zones without positions, and [`Error::Io`]
    /// when the file cannot be written.
    pub fn write_log(&self, path: impl AsRef<Path>, days: u32, options: &Options) -> Result<()> {
        self.scenario.check_log(days)?;
        let (chronicle, duty) =
            Chronicle::of_plan(self.scenario, &self.vehicles, &Control::new(options));
        let calls = Traffic::new(self.scenario, &self.vehicles)
            .calls(days, &mut Rng::with_seed(options.seed).fork());
        write_log(
            path.as_ref(),
            self.scenario,
            LOG_START,
            &calls,
            &chronicle.answers(&duty, &calls),
        )
    }
}

impl Scenario {
    /// Checks that a log of `days` can be written. Call it before a long solve.
    ///
    /// # Errors
    /// As [`Plan::write_log`].
    #[doc(hidden)]
    pub fn check_log(&self, days: u32) -> Result<()> {
        let most = (MOST_WRITTEN / self.calls_a_day())
            .min(MOST_WRITTEN / MINUTES_A_DAY)
            .floor();
        let cause = if self.zones.positions.is_empty() {
            "a log needs positions: add `lat` and `lon` to the zones".into()
        } else if days == 0 || f64::from(days) > most {
            format!("a log of this scenario can have 1 to {most} days, not {days}")
        } else {
            return Ok(());
        };
        Err(Error::Invalid(cause))
    }
}

/// `start` is minute 0, in seconds since 1970.
fn write_log(
    path: &Path,
    scenario: &Scenario,
    start: i64,
    calls: &[Call],
    answers: &[Option<Answer>],
) -> Result<()> {
    let header = [
        "received",
        "latitude",
        "longitude",
        "priority",
        "district",
        "dispatched",
        "departed",
        "arrived",
        "left_scene",
        "at_hospital",
        "free",
        "site",
    ];
    let stamp = |minute: f64| {
        let time = start + (60.0 * minute).round() as i64;
        let clock = time.rem_euclid(86_400);
        format!(
            "{} {:02}:{:02}:{:02}",
            date_text(time),
            clock / 3600,
            clock / 60 % 60,
            clock % 60
        )
    };
    write_atomically(path, |out| {
        let mut csv = CsvWriter::new(out, &header)?;
        for (call, answer) in calls.iter().zip(answers) {
            let at = scenario.zones.positions[call.row as usize];
            csv.number(stamp(call.time))?;
            csv.number(format_args!("{:.5}", at.lat))?;
            csv.number(format_args!("{:.5}", at.lon))?;
            csv.text(&scenario.service.priorities[call.priority as usize].name)?;
            csv.text(
                scenario
                    .districts
                    .of(call.row)
                    .map_or("", |it| &scenario.districts.names[it]),
            )?;
            for step in answer.map_or([None; 6], |it| steps(call, &it)) {
                csv.number(step.map(stamp).unwrap_or_default())?;
            }
            csv.text(answer.map_or("", |it| &scenario.site_places.ids[it.site as usize]))?;
            csv.end_row()?;
        }
        csv.finish()
    })
}

/// The minute of each step. The vehicle's other minutes are its turnout, as far as the delay has
/// room for them.
fn steps(call: &Call, answer: &Answer) -> [Option<f64>; 6] {
    let departed = call.time + f64::from(call.delay) + answer.wait;
    let dispatched = departed - f64::from(call.other.min(call.delay));
    let (arrived, free) = (departed + answer.drive, dispatched + answer.busy);
    let left = call
        .is_transported
        .then_some(arrived + f64::from(call.scene));
    [
        Some(dispatched),
        Some(departed),
        Some(arrived),
        left,
        left.map(|it| it + answer.transport),
        Some(free.max(arrived)),
    ]
}
