//! From a call log to a scenario, with whatever figures the log can give.
//!
//! | Module | Fits |
//! |---|---|
//! | [`priorities`] | their order and shares |
//! | [`durations`] | the delay, and the minutes on the scene and at the hospital |
//! | [`driving`] | the speed, and the spread of driving times |
//! | [`held_out`] | what a plan loses on other days |

mod durations;

mod driving;
mod folder;
mod held_out;
mod priorities;

use std::path::Path;
use std::time::Duration;

use fastrand::Rng;
use serde_json::{Value, json};

use super::breakdown::Breakdown;
use super::calls::{CallLog, CallSummary, History, Log, Record};
use super::plan::Plan;
use super::replay::Rerun;
use super::scenario::{Hospitals, Scenario, Settings, placed};
use super::service::Chronicle;
use super::words::{counted, percent};
use crate::model::{Control, Error, Options, Result};
use durations::{Sample, rounded};
pub use held_out::HeldOut;

/// No log tells the standard.
const USUAL_STANDARD: f64 = 8.0;
/// The speed comes down from here, so that no replay on the way is overloaded.
const FIRST_SPEED: f64 = 120.0;
/// The replays that fit the driving. Without a deployment, the first few each get a new plan.
const REPLAYS: usize = 5;
const PLANNED_REPLAYS: usize = 3;
const PLANNING_TIME: Duration = Duration::from_secs(1);

/// The result of [`CallLog::fit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fitted {
    /// What was made of the log. Its warnings are those of the whole fit.
    pub log: CallSummary,
    /// The keys of the scenario that are one number. A priority's own are called `NAME.KEY`.
    pub figures: Vec<(String, f64)>,
    /// The share of the demand that is blurred over neighbouring zones.
    pub smoothed: f64,
    /// How the calls were really answered, where the log has times of arrival.
    pub observed: Option<Breakdown>,
    /// How the scenario answers them; `None` while it still lacks a key.
    pub simulated: Option<Breakdown>,
    /// `None` likewise, for a log of under three days, and with a table of travel times.
    pub held_out: Option<HeldOut>,
}

impl Fitted {
    /// The keys of the log's summary, and one for each other field.
    #[doc(hidden)]
    pub fn json(&self) -> Value {
        let mut keys = self.log.json();
        keys["figures"] = self.figures.iter().cloned().collect();
        keys["smoothed"] = self.smoothed.into();
        keys["observed"] = self.observed.as_ref().map(Breakdown::json).into();
        keys["simulated"] = self.simulated.as_ref().map(Breakdown::json).into();
        let held_out =
            |it: &HeldOut| json!({"from": it.from, "promised": it.promised, "in_time": it.in_time});
        keys["held_out"] = self.held_out.as_ref().map(held_out).into();
        keys
    }
}

/// The options with no more than this time for one plan, and a fifth of their own.
fn briefly(options: &Options, time: Duration) -> Options {
    Options {
        time_limit: Some(options.time_limit.map_or(time, |it| time.min(it / 5))),
        ..options.clone()
    }
}

/// Names the calls whose shares within some minutes differ most beyond what chance and a model's
/// roughness explain.
fn disagreement(observed: &Breakdown, simulated: &Breakdown, hours: f64) -> Option<String> {
    const ROUGHNESS: f64 = 0.03;
    let pairs = observed.priorities.iter().filter_map(|it| {
        Some((
            it,
            simulated
                .priorities
                .iter()
                .find(|other| other.name == it.name)?,
        ))
    });
    let gaps = pairs
        .chain([(&observed.all, &simulated.all)])
        .flat_map(|(real, ours)| {
            // Kolmogorov's bound at a level of 5%.
            let chance = 1.36 / (real.calls_per_hour * hours).sqrt();
            let shares = real.within_minutes.iter().zip(&ours.within_minutes);
            (1..)
                .zip(shares)
                .map(move |(minutes, (&a, &b))| ((a - b).abs() - chance, &real.name, minutes, a, b))
        });
    let (_, name, minutes, real, ours) = gaps
        .filter(|it| it.0 > ROUGHNESS)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    let calls = if name.is_empty() {
        "all calls".into()
    } else {
        format!("the priority `{name}`")
    };
    Some(format!(
        "the scenario does not reproduce the log: it has {} of {calls} within {}, and the log {}; \
         check the columns taken, the deployment and the keys given before you plan with it",
        percent(ours),
        counted(minutes, "minute"),
        percent(real)
    ))
}

struct Fit<'a> {
    log: &'a Log,
    history: &'a History,
    given: &'a Settings,
    settings: Settings,
    /// Today's vehicles, by period and site.
    deployment: Option<Vec<Vec<u32>>>,
    options: &'a Options,
    control: Control,
    warnings: Vec<String>,
}

impl CallLog {
    /// Reads the log at `path`, and writes `scenario.toml` and its tables into `folder`.
    ///
    /// `given` must have `sites`. Its other keys hold in place of what the log would give.
    /// `deployment` is where the vehicles stood during the log. Only files that an earlier fit
    /// wrote, and that are unchanged, are replaced.
    ///
    /// # Errors
    /// As [`Self::write_demand`] and [`Scenario::load`], and [`Error::Invalid`] for a folder in
    /// which a file would be lost.
    pub fn fit(
        &self,
        path: impl AsRef<Path>,
        given: &Settings,
        deployment: Option<&Path>,
        folder: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Fitted> {
        if given.sites.is_none() || given.demand.is_some() {
            return Err(Error::Invalid(
                "a fit needs `sites` (--sites), and makes its own `demand`".into(),
            ));
        }
        let mut log = self.read(path.as_ref())?;
        let mut history = log.history(self.time_format.as_deref())?;
        let (mut settings, mut warnings) = (given.clone(), Vec::new());
        priorities::set(&mut log, &mut history, &mut settings, &mut warnings)?;
        let demand = log.demand(self, i64::MIN..i64::MAX, true)?;
        settings.set_table("demand", demand.table)?;
        folder::check(&settings, folder.as_ref())?;
        durations::take_off_given_delay(&mut history.records, &settings);
        let mut fit = Fit {
            log: &log,
            history: &history,
            given,
            settings,
            deployment: None,
            options,
            control: Control::new(options),
            warnings,
        };
        fit.set_standards();
        fit.set_fleet(deployment)?;
        fit.set_durations()?;
        let mut fitted = Fitted {
            log: log.summary.clone(),
            figures: Vec::new(),
            smoothed: demand.smoothed,
            observed: None,
            simulated: None,
            held_out: None,
        };
        match &fit.settings.missing_keys()[..] {
            [] => {
                fit.set_driving()?;
                (fitted.observed, fitted.simulated) = fit.compare()?;
                fitted.held_out = held_out::check(self, &log, &fit.settings, options)?;
                let loss = |it: &HeldOut| ((it.promised - it.in_time).max(0.0) * 1e4).round() / 1e4;
                fit.settings.held_out_loss =
                    given.held_out_loss.or(fitted.held_out.as_ref().map(loss));
            }
            missing => {
                fit.settings.speed_kmh = given.speed_kmh;
                fit.warnings.push(format!(
                    "the log does not tell all, so the driving was not fitted and nothing was simulated; fit again with these:
  {}",
                    missing.join("
  ")
                ));
            }
        }
        let [first, last] = &fitted.log.dates;
        let heading = format!(
            "Fitted to {} from {first} to {last}",
            counted(fitted.log.calls, "call")
        );
        folder::write(&fit.settings, &heading, folder.as_ref())?;
        (fitted.log.zones, fitted.log.periods) = (demand.zones, demand.periods);
        fitted.figures = fit.figures();
        fitted.log.warnings.extend(fit.warnings);
        Ok(fitted)
    }
}

impl Fit<'_> {
    fn set_standards(&mut self) {
        let settings = &mut self.settings;
        let are_given = !settings.priorities.is_empty()
            && settings
                .priorities
                .iter()
                .all(|it| it.standard_minutes.is_some());
        if settings.standard_minutes.is_none() && !are_given {
            settings.standard_minutes = Some(USUAL_STANDARD);
            self.warnings.push(format!(
                "a log cannot tell the standard, so it is set to {USUAL_STANDARD} minutes; give yours with --standard-minutes or --priorities"
            ));
        }
        if !settings.priorities.is_empty() {
            let usual = settings.standard_minutes.take();
            (settings.priorities.iter_mut())
                .for_each(|it| it.standard_minutes = it.standard_minutes.or(usual));
        }
    }

    /// The scenario with calls that take no time, for what needs only its places.
    fn outline(&self, keys: &[(&str, &str)]) -> Result<Scenario> {
        let mut settings = self.settings.clone();
        settings.timings = Default::default();
        (settings.priorities.iter_mut()).for_each(|it| it.timings = Default::default());
        let usual = [("vehicles", "1"), ("standard_minutes", "8")];
        usual
            .iter()
            .chain(keys)
            .try_for_each(|it| settings.set(it.0, it.1))?;
        if settings.travel.is_none() && settings.roads.is_none() && settings.speed_kmh.is_none() {
            settings.speed_kmh = Some(FIRST_SPEED);
        }
        Scenario::load_for_deployment(&settings)
    }

    fn set_fleet(&mut self, deployment: Option<&Path>) -> Result<()> {
        let mut fleet = None;
        if let Some(path) = deployment {
            let mut scenario = self.outline(&[("busy", "0")])?;
            scenario.fleets = vec![scenario.least_placed() as u32; scenario.periods.len()];
            let (plan, warnings) = Plan::read(path, &scenario)?;
            let sizes: Vec<_> = plan.vehicles.iter().map(|it| placed(it).max(1)).collect();
            let by_period = scenario
                .periods()
                .zip(&sizes)
                .map(|(name, size)| format!("{name}={size}"));
            fleet = Some(match sizes.iter().all(|&it| it == sizes[0]) {
                true => sizes[0].to_string(),
                false => by_period.collect::<Vec<_>>().join(","),
            });
            self.deployment = Some(plan.vehicles);
            self.warnings.extend(warnings);
        } else if self.given.vehicles.is_none()
            && self.history.records.iter().any(|it| it.open.is_some())
        {
            let most = 1 + durations::open_calls(&self.history.records)
                .into_iter()
                .max()
                .unwrap_or(0);
            self.warnings.push(format!("the fleet is taken as {most}, the most calls that were open at once; give yours with --deployment or --vehicles"));
            fleet = Some(most.to_string());
        }
        (fleet.filter(|_| self.given.vehicles.is_none()))
            .map_or(Ok(()), |it| self.settings.set("vehicles", &it))
    }

    fn set_durations(&mut self) -> Result<()> {
        let (records, given) = (&self.history.records[..], self.given);
        let fleets = match &self.deployment {
            Some(vehicles) => vehicles.iter().map(|it| placed(it)).collect(),
            None => vec![(self.settings.vehicles.as_ref()).map_or(u32::MAX, |it| it.largest())],
        };
        durations::set_delay(records, &fleets, given, &mut self.settings);
        let has = |value: fn(&Record) -> Option<f64>| records.iter().any(|it| value(it).is_some());
        if has(|it| it.drive)
            && given.speed_kmh.is_none()
            && given.travel.is_none()
            && given.roads.is_none()
        {
            self.settings.speed_kmh = Some(FIRST_SPEED);
        }
        if given.service_minutes.is_some()
            || given.busy.is_some()
            || !(has(|it| it.busy) || given.has_call())
        {
            return Ok(());
        }
        if !has(|it| it.scene) && !given.has_call() {
            self.settings.service_minutes =
                Some(rounded(Sample::of(records, |it| it.busy).mean()).max(0.01));
        } else if (has(|it| it.after_scene) || given.has_call()) && given.hospitals.is_none() {
            self.settings.hospitals = Some(Hospitals::Unknown);
            self.warnings.push("without --hospitals, a vehicle that takes a patient is next sent from the scene, not from a hospital".into());
        }
        self.set_call()
    }

    /// The keys of `call`, anew. The drive to a hospital follows the speed.
    fn set_call(&mut self) -> Result<()> {
        let records = &self.history.records[..];
        if self.settings.service_minutes.is_some() || self.settings.busy.is_some() {
            return Ok(());
        }
        let mut transport = 0.0;
        if matches!(self.settings.hospitals, Some(Hospitals::Table(_))) {
            let scenario = self.outline(&[("scene_minutes", "0")])?;
            let zones = (0..).zip(scenario.calls_by_zone());
            let minutes = zones.filter_map(|(zone, calls)| {
                Some(calls * scenario.trips.as_ref()?.transport(zone).1)
            });
            transport = minutes.sum::<f64>() / scenario.calls_a_day();
        }
        self.settings.timings.clear_call();
        self.settings.timings.0.extend(self.given.timings.0.clone());
        for (number, priority) in self.settings.priorities.iter_mut().enumerate() {
            priority.timings.clear_call();
            priority.timings.0.extend(
                self.given
                    .priorities
                    .get(number)
                    .into_iter()
                    .flat_map(|it| it.timings.0.clone()),
            );
        }
        durations::set_call(records, transport, self.given, &mut self.settings);
        Ok(())
    }

    /// Today's vehicles, or else a quick plan's.
    fn vehicles(&self, scenario: &Scenario) -> Result<Vec<Vec<u32>>> {
        if let Some(vehicles) = &self.deployment {
            return Ok(vehicles.clone());
        }
        if let Some(cause) = scenario.why_not_enough(&scenario.fleets) {
            return Err(Error::Invalid(cause));
        }
        let best = crate::ems::plan(scenario, &briefly(self.options, PLANNING_TIME), |_| {})?;
        Ok(best.plan.vehicles)
    }

    fn set_driving(&mut self) -> Result<()> {
        let records = &self.history.records;
        if records.iter().all(|it| it.drive.is_none()) {
            return Ok(());
        }
        let (mut vehicles, mut fixed_part) = (Vec::new(), 0.0);
        // A factor on roads starts near its end.
        let replays = if self.settings.roads.is_some() {
            REPLAYS - 3
        } else {
            REPLAYS
        };
        for replay in 0..replays {
            let scenario = Scenario::load_for_deployment(&self.settings)?;
            if replay < PLANNED_REPLAYS {
                vehicles = self.vehicles(&scenario)?;
            }
            let rerun = Rerun::new(&scenario, self.log, self.history, &self.control)?;
            let (chronicle, duty) = Chronicle::of_plan(&rerun.scenario, &vehicles, &self.control);
            let mut calls = rerun.calls(&vehicles, &mut Rng::with_seed(self.options.seed));
            // A drawn spread would make the replay part from the log sooner.
            for call in &mut calls {
                let own = &scenario.service.priorities[call.priority as usize];
                (call.start, call.pace) = (own.start_minutes as f32, own.pace.mean as f32);
            }
            let drives = chronicle
                .answers(&duty, &calls)
                .into_iter()
                .zip(&calls)
                .zip(records);
            let drives = drives.filter_map(|((answer, call), record)| {
                Some(driving::Drive {
                    priority: record.priority,
                    logged: record.at.and(record.drive)?,
                    replayed: (answer?.drive - f64::from(call.start)) / f64::from(call.pace),
                })
            });
            fixed_part =
                driving::adjust(&drives.collect::<Vec<_>>(), self.given, &mut self.settings);
            if self.settings.roads.is_none()
                && records.iter().any(|it| it.scene.and(it.busy).is_some())
            {
                self.set_call()?;
            }
        }
        if fixed_part > 0.5 {
            self.warnings.push(format!(
                "{} of a drive is fitted as a fixed start, since the log's drives follow the distance \
                 from these vehicles only loosely; if they really set out from elsewhere, the scenario \
                 understates what a better plan gains",
                percent(fixed_part)
            ));
        }
        if self.deployment.is_none() {
            self.warnings.push(
                "without --deployment, the driving is fitted as if the vehicles had stood where a plan \
                 puts them, so no plan will seem to do better than the log".into(),
            );
        }
        Ok(())
    }

    /// What really happened, and what the scenario simulates.
    fn compare(&mut self) -> Result<(Option<Breakdown>, Option<Breakdown>)> {
        let scenario = Scenario::load_for_deployment(&self.settings)?;
        let rerun = Rerun::new(&scenario, self.log, self.history, &self.control)?;
        let vehicles = self.vehicles(&scenario)?;
        let fleets = vehicles.iter().map(|it| placed(it)).collect();
        let plan = Plan::new(&scenario, fleets, vehicles, Default::default());
        self.warnings.extend_from_slice(scenario.warnings());
        let hours = 24.0 * self.log.summary.days;
        let (observed, simulated) = (rerun.observed(hours), plan.breakdown_with(self.options));
        self.warnings.extend(
            observed
                .as_ref()
                .and_then(|it| disagreement(it, &simulated, hours)),
        );
        Ok((observed, Some(simulated)))
    }

    fn figures(&self) -> Vec<(String, f64)> {
        let number = |(key, value): (&str, String)| {
            Some((
                key.to_owned(),
                value.parse().ok().filter(|_| key != "name")?,
            ))
        };
        let mut figures: Vec<_> = self
            .settings
            .values()
            .into_iter()
            .filter_map(number)
            .collect();
        for priority in &self.settings.priorities {
            let own = [
                ("share", priority.share),
                ("standard_minutes", priority.standard_minutes),
            ];
            let own = own
                .into_iter()
                .filter_map(|(key, value)| Some((key.to_owned(), value?)));
            let all = own.chain(priority.timings.entries().filter_map(number));
            figures.extend(all.map(|(key, value)| (format!("{}.{key}", priority.name), value)));
        }
        figures
    }
}
