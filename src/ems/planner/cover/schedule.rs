//! Runs many jobs through the engine under one clock.
//!
//! The jobs go in rounds, until each is closed or the time is up; [`pace`](super::pace) shares
//! out the time and the threads. Meanwhile the calling thread passes better plans and
//! progress on.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use parking_lot::Mutex;

use super::incumbents::{Incumbent, Incumbents};
use super::pace::Pace;
use crate::ems::cover::Cover;
use crate::ems::planner::job::Job;
use crate::ems::scenario::Scenario;
use crate::model::{
    Callback, Control, Error, Method, Options, Progress, Result, Solution, Status, Technique,
};
use crate::solve::solve_covering;

/// How often the calling thread looks at the running jobs.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);
/// First plans over fewer pairs of a site and a zone take less time than starting a thread.
const THREADED_PAIRS: usize = 50_000;
/// A glance that leaves this gap was too short to bound its job.
const FUTILE_GAP: f64 = 0.25;

/// What a running solve has told its callbacks.
#[derive(Default)]
struct News {
    vehicles: Option<Vec<u32>>,
    /// With its bound in the model's units.
    progress: Progress,
}

struct Run<'a> {
    incumbents: Incumbents<'a>,
    options: &'a Options,
    control: &'a Control,
    news: Vec<Arc<Mutex<News>>>,
    /// By job: the longest time it has had.
    slices: Mutex<Vec<Duration>>,
    /// The counts and timers of the finished solves.
    effort: Mutex<Solution>,
}

/// Solves `jobs`, and returns where each stands and the engine's counts and timers.
/// `start` may know a plan of a job's period, for any fleet.
/// `on_better` gets every job's vehicles at the start, and again when any improve.
pub(super) fn run(
    scenario: &Scenario,
    jobs: &[Job],
    start: impl Fn(Job) -> Option<Vec<u32>> + Sync,
    options: &Options,
    control: &Control,
    on_better: &mut dyn FnMut(Vec<Vec<u32>>),
) -> Result<(Vec<Incumbent>, Solution)> {
    let is_worth_threads = jobs.len() * scenario.reach.pair_count() >= THREADED_PAIRS;
    let workers = if is_worth_threads {
        control.threads()
    } else {
        1
    };
    let by_job = in_parallel(jobs.len(), workers, |index| {
        Mutex::new(Incumbent::first(scenario, jobs[index], start(jobs[index])))
    });
    let run = Run {
        incumbents: Incumbents { scenario, by_job },
        options,
        control,
        news: jobs.iter().map(|_| Arc::default()).collect(),
        slices: Mutex::new(vec![Duration::ZERO; jobs.len()]),
        effort: Mutex::default(),
    };
    std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let rounds = scope.spawn(|| {
            let _running = running;
            run.rounds()
        });
        let mut reported = f64::INFINITY;
        loop {
            run.watch(&mut reported, on_better);
            if ended.recv_timeout(WATCH_INTERVAL) != Err(mpsc::RecvTimeoutError::Timeout) {
                break;
            }
        }
        let panicked = |_| Err(Error::Internal("a period's solve panicked".into()));
        rounds.join().unwrap_or_else(panicked)
    })?;
    let by_job = run.incumbents.by_job.into_iter().map(Mutex::into_inner);
    Ok((by_job.collect(), run.effort.into_inner()))
}

impl Run<'_> {
    fn rounds(&self) -> Result<()> {
        let mut queue: Vec<_> = (0..self.news.len()).collect();
        let threads = self.control.threads();
        // A glance makes the plan depend on timing, and the published method takes no start.
        let may_glance = queue.len() > 1
            && threads > 1
            && self.control.remaining().is_some()
            && !self.options.deterministic
            && self.options.method == Method::Auto;
        for round in 0.. {
            // Read once, since the watching thread may change them meanwhile.
            let open: Vec<f64> = (self.incumbents.by_job.iter().map(Mutex::lock))
                .map(|incumbent| (incumbent.objective - incumbent.bound).abs())
                .collect();
            let pace = match (may_glance, round) {
                (true, 0) => Pace::Glance,
                (true, _) => Pace::ByGap,
                (false, _) => Pace::Equal,
            };
            // What a job leaves of its time goes to later ones, so the largest gaps come last
            // where each has its share, and first where there may be time for few.
            match pace {
                _ if round == 0 => {}
                Pace::ByGap => queue.sort_by(|&a, &b| open[a].total_cmp(&open[b])),
                _ => queue.sort_by(|&a, &b| open[b].total_cmp(&open[a])),
            }
            let gaps: Vec<f64> = queue.iter().map(|&index| open[index]).collect();
            let workers = pace.workers(queue.len(), threads);
            // What a neighbour has found in the middle of a round depends on timing.
            for &index in queue.iter().filter(|_| self.options.deterministic) {
                let Job { period, fleet } = self.incumbents.job(index);
                let cover = Cover::new(self.incumbents.scenario, period, fleet);
                (self.incumbents.borrow_from_neighbours(index, &cover)).map_err(Error::Internal)?;
            }
            let futile_glances = AtomicUsize::new(0);
            let attempts = in_parallel(queue.len(), workers, |turn| {
                let index = queue[turn];
                let pace = pace.after(futile_glances.load(Relaxed), queue.len(), workers);
                // A solve keeps only the plan, so a second one needs much more time to do better.
                let least = self.slices.lock()[index].saturating_mul(2);
                let left = self.control.remaining();
                let slice = left.map(|left| pace.slice(left, &gaps[turn..], workers, least));
                if slice == Some(None) {
                    return Ok(());
                }
                let share = threads / workers + usize::from(turn < threads % workers);
                self.attempt(index, share, slice.flatten(), round)?;
                let incumbent = self.incumbents.by_job[index].lock();
                let is_blind = incumbent.reason.is_none()
                    && !incumbent.is_within(FUTILE_GAP.max(self.options.gap));
                if matches!(pace, Pace::Glance) && is_blind {
                    futile_glances.fetch_add(1, Relaxed);
                }
                Ok(())
            });
            attempts.into_iter().collect::<Result<()>>()?;

            queue.retain(|&index| {
                let incumbent = self.incumbents.by_job[index].lock();
                !incumbent.is_within(self.options.gap) && incumbent.reason.is_none()
            });
            if queue.is_empty() || self.control.should_stop() {
                break;
            }
        }
        Ok(())
    }

    fn attempt(
        &self,
        index: usize,
        threads: usize,
        slice: Option<Duration>,
        round: u64,
    ) -> Result<()> {
        if self.control.should_stop() {
            return Ok(());
        }
        let clock = slice.map_or_else(
            || self.control.clone(),
            |it| self.control.with_time_limit(it),
        );
        self.slices.lock()[index] = slice.unwrap_or_default();
        let Job { period, fleet } = self.incumbents.job(index);
        let cover = Cover::new(self.incumbents.scenario, period, fleet);
        if !self.options.deterministic {
            (self.incumbents.borrow_from_neighbours(index, &cover)).map_err(Error::Internal)?;
        }
        let incumbent = self.incumbents.by_job[index].lock().clone();
        // The published method is measured with nothing added, so it always runs.
        if self.options.method == Method::Auto && incumbent.is_within(self.options.gap) {
            return Ok(());
        }
        let (site_count, scale) = (incumbent.vehicles.len(), cover.scale());
        let vehicles = move |values: &[f64]| -> Vec<u32> {
            (values[..site_count].iter().map(|it| it.round() as u32)).collect()
        };
        let (plans, figures) = (self.news[index].clone(), self.news[index].clone());
        let mut options = Options {
            threads: Some(threads),
            // Solves run side by side, so each gets the memory of its threads.
            memory_limit: (self.options.memory_limit)
                .map(|bytes| bytes / self.control.threads() as u64 * threads as u64),
            node_limit: self.node_limit(),
            seed: self.options.seed.wrapping_add(round),
            start: None,
            on_solution: Some(Callback(Arc::new(move |values: &[f64]| {
                plans.lock().vehicles = Some(vehicles(values));
            }))),
            on_progress: Some(Callback(Arc::new(move |progress: &Progress| {
                let bound = progress.bound.map(|bound| bound / scale);
                figures.lock().progress = Progress { bound, ..*progress };
            }))),
            ..self.options.clone()
        };
        let is_direct =
            options.method == Method::Auto && options.parameters.is_on(Technique::CoveringEngine);
        let answer = if let Some(covering) = is_direct.then(|| cover.covering(scale)).flatten() {
            options.time_limit = clock.remaining();
            solve_covering(&covering, &incumbent.vehicles, &options)
        } else if let Some(program) = cover.program(scale, self.control)? {
            options.time_limit = clock.remaining();
            crate::solve(&program, &options)
        } else {
            return Ok(());
        };
        let last_seen = std::mem::take(&mut *self.news[index].lock()).vehicles;

        let verdict = match answer {
            Ok(solution) => {
                self.effort.lock().add_effort(&solution);
                let plan = solution.values.as_deref().map(vehicles);
                self.accept(index, plan, &solution, scale, clock.should_stop())
            }
            Err(error @ Error::Internal(_)) => {
                let kept =
                    last_seen.map_or(Ok(()), |plan| self.incumbents.offer(index, plan, false));
                kept.and(Err(error.to_string()))
            }
            Err(error) => return Err(error),
        };
        self.incumbents.by_job[index].lock().reason = verdict.err();
        Ok(())
    }

    /// One job's share.
    fn node_limit(&self) -> Option<u64> {
        Some(self.options.node_limit? / self.news.len() as u64)
    }

    /// Records a solve's answer. An error says why solving again would not help.
    fn accept(
        &self,
        index: usize,
        plan: Option<Vec<u32>>,
        solution: &Solution,
        scale: f64,
        timed_out: bool,
    ) -> std::result::Result<(), String> {
        if matches!(solution.status, Status::Infeasible | Status::Unbounded) {
            let status = solution.status;
            return Err(format!(
                "the engine's `{status}` was dropped: a plan is known"
            ));
        }
        if let Some(plan) = plan {
            self.incumbents.offer(index, plan, true)?;
        }
        let proven = solution.status == Status::Optimal;
        if let Some(bound) = solution.bound {
            self.incumbents.raise_bound(index, bound / scale, proven)?;
        }
        match &solution.reason {
            _ if proven || timed_out => Ok(()),
            _ if self
                .node_limit()
                .is_some_and(|limit| solution.nodes >= limit) =>
            {
                Err("the node limit was reached".into())
            }
            Some(reason) => Err(reason.clone()),
            // An engine may hand back a little of its time; all of it means it is stuck.
            None if solution.seconds * 2.0 > self.slices.lock()[index].as_secs_f64()
                && self.control.remaining().is_some() =>
            {
                Ok(())
            }
            None => Err("the engine stopped short of a proof".into()),
        }
    }

    /// Takes the running solves' news and passes on what has changed.
    fn watch(&self, reported: &mut f64, on_better: &mut dyn FnMut(Vec<Vec<u32>>)) {
        let (mut objective, mut bound) = (0.0, 0.0);
        let mut total = {
            let effort = self.effort.lock();
            [effort.nodes, effort.iterations, effort.probes]
        };
        for (index, news) in self.news.iter().enumerate() {
            let (plan, live) = {
                let mut news = news.lock();
                (news.vehicles.take(), news.progress)
            };
            let fault = plan.and_then(|plan| self.incumbents.offer(index, plan, false).err());
            let mut incumbent = self.incumbents.by_job[index].lock();
            incumbent.reason = incumbent.reason.take().or(fault);
            objective += incumbent.objective;
            bound += (incumbent.bound.max(live.bound.unwrap_or(0.0))).min(incumbent.objective);
            for (sum, count) in total
                .iter_mut()
                .zip([live.nodes, live.iterations, live.probes])
            {
                *sum += count;
            }
        }
        if objective < *reported {
            *reported = objective;
            let by_job = self.incumbents.by_job.iter();
            on_better(by_job.map(|it| it.lock().vehicles.clone()).collect());
        }
        if let Some(callback) = &self.options.on_progress {
            let [nodes, iterations, probes] = total;
            callback.0(&Progress {
                estimate: None,
                objective: Some(objective),
                bound: Some(bound),
                gap: Some(crate::model::relative_gap(objective, bound)),
                seconds: self.control.elapsed().as_secs_f64(),
                nodes,
                iterations,
                probes,
            });
        }
    }
}

/// `work(0..count)`, started in order on up to `workers` threads, this one included.
/// They are plain threads, since each solve owns a pool.
fn in_parallel<T: Send>(count: usize, workers: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    let worker = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for turn in turns.take_while(|&turn| turn < count) {
            *results[turn].lock() = Some(work(turn));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..workers.min(count) {
            scope.spawn(worker);
        }
        worker();
    });
    results.into_iter().filter_map(Mutex::into_inner).collect()
}
