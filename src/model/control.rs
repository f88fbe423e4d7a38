//! What the threads of one solve share: when to stop, the counters and the pool.
//!
//! Only the number of cores is global, so any number of solves can run in one process.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock, mpsc};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::options::Callback;
use super::timers::{Call, Timer, Timers};
use super::{
    CancelToken, Counter, LpMethod, Options, Parameters, Phase, Progress, Solution, Stats,
    Technique, relative_gap,
};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

const STEPS_BETWEEN_LOOKS: usize = 1024;

/// How often a thread that waits for another asks whether to stop.
const WAITING_INTERVAL: Duration = Duration::from_millis(2);

/// A last touch after a time limit takes at most this long, and a tenth of the time so far.
const OVERTIME: Duration = Duration::from_millis(100);

#[derive(Debug)]
struct Shared {
    start: Instant,
    threads: Option<usize>,
    parameters: Parameters,
    lp_method: LpMethod,
    is_deterministic: bool,
    memory_limit: Option<u64>,
    node_limit: Option<u64>,
    iteration_limit: Option<u64>,
    pool: OnceLock<Option<rayon::ThreadPool>>,
    timers: Timers,
    counts: [AtomicU64; Counter::COUNT],
    on_progress: Option<Callback<Progress>>,
    next_report_nanoseconds: AtomicU64,
    /// The objective and the bound last given to `report`.
    last_report: Mutex<(Option<f64>, Option<f64>)>,
    last_estimate: Mutex<Option<f64>>,
}

/// A handle on a running solve. A part of the solve may narrow its copy with an
/// earlier deadline or one more token; counters stay shared.
#[derive(Clone, Debug)]
pub(crate) struct Control {
    shared: Arc<Shared>,
    deadline: Option<Instant>,
    tokens: Vec<CancelToken>,
    most_threads: usize,
    /// The sign that takes an estimate to the program's own sense, where those are reported.
    estimate_sign: Option<f64>,
    is_aside: bool,
}

impl Default for Control {
    fn default() -> Self {
        Self::new(&Options::default())
    }
}

impl Control {
    /// Starts the clock.
    pub fn new(options: &Options) -> Self {
        Self::since(Instant::now(), options)
    }

    /// For a solve that began at `start`.
    pub fn since(start: Instant, options: &Options) -> Self {
        Self {
            shared: Arc::new(Shared {
                start,
                threads: options.threads,
                parameters: options.parameters,
                lp_method: options.lp_method,
                is_deterministic: options.deterministic,
                memory_limit: options.memory_limit,
                node_limit: options.node_limit,
                iteration_limit: options.iteration_limit,
                pool: OnceLock::new(),
                timers: Timers::new(options.stats),
                counts: std::array::from_fn(|_| AtomicU64::new(0)),
                on_progress: options.on_progress.clone(),
                next_report_nanoseconds: AtomicU64::new(0),
                last_report: Mutex::default(),
                last_estimate: Mutex::default(),
            }),
            deadline: options
                .time_limit
                .and_then(|limit| start.checked_add(limit)),
            tokens: options.cancel.iter().cloned().collect(),
            most_threads: usize::MAX,
            estimate_sign: None,
            is_aside: false,
        }
    }

    /// A copy for a step beside the main search, which stays out of the log.
    pub fn aside(&self) -> Self {
        Self {
            is_aside: true,
            ..self.clone()
        }
    }

    /// For a last touch to a solve that has been stopped. It has one thread, and counts anew.
    pub fn overtime(&self) -> Self {
        let fresh = Self::new(&Options {
            threads: Some(1),
            parameters: self.shared.parameters,
            iteration_limit: self.shared.iteration_limit,
            ..Options::default()
        });
        let mut copy = Self {
            shared: fresh.shared,
            ..self.aside()
        };
        if copy.should_stop() {
            copy.tokens.clear();
            copy.deadline = Some(Instant::now() + OVERTIME.min(self.elapsed() / 10));
        }
        copy
    }

    pub fn is_aside(&self) -> bool {
        self.is_aside
    }

    /// Pivots and interior-point steps.
    fn iterations(&self) -> u64 {
        self.count(Counter::Iterations) + self.count(Counter::InteriorSteps)
    }

    /// The pivots and interior-point steps that the solve may still take.
    pub fn iterations_left(&self) -> u64 {
        self.shared
            .iteration_limit
            .map_or(u64::MAX, |limit| limit.saturating_sub(self.iterations()))
    }

    /// A copy that also stops when `token` is cancelled.
    pub fn with_token(&self, token: CancelToken) -> Self {
        let mut narrowed = self.clone();
        narrowed.tokens.push(token);
        narrowed
    }

    /// A copy for a part that may keep at most this many threads busy, and at least one.
    pub fn with_threads(&self, threads: usize) -> Self {
        Self {
            most_threads: threads.clamp(1, self.most_threads),
            ..self.clone()
        }
    }

    /// A copy that reports estimates, of an objective that is `sign` times the caller's; or none.
    pub fn with_estimates(&self, sign: Option<f64>) -> Self {
        Self {
            estimate_sign: sign,
            ..self.clone()
        }
    }

    /// A copy that stops after `limit` from now, at the latest.
    #[cfg(any(test, feature = "ems"))]
    pub fn with_time_limit(&self, limit: Duration) -> Self {
        let mut narrowed = self.clone();
        let own = Instant::now().checked_add(limit);
        narrowed.deadline = self.deadline.into_iter().chain(own).min();
        narrowed
    }

    /// Reads the clock, so hot loops ask only now and then.
    pub fn should_stop(&self) -> bool {
        self.tokens.iter().any(CancelToken::is_cancelled)
            || (self.shared.node_limit).is_some_and(|limit| self.count(Counter::Nodes) > limit)
            || self.iterations_left() == 0
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// [`Self::should_stop`] for a loop of short steps, which asks on few of them.
    #[inline]
    pub fn should_stop_at(&self, step: usize) -> bool {
        step % STEPS_BETWEEN_LOOKS == STEPS_BETWEEN_LOOKS - 1 && self.should_stop()
    }

    #[cfg(feature = "ems")]
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn elapsed(&self) -> Duration {
        self.shared.start.elapsed()
    }

    pub fn threads(&self) -> usize {
        self.all_threads().min(self.most_threads)
    }

    fn all_threads(&self) -> usize {
        // Asking the system reads files, which takes as long as a small solve.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        self.shared.threads.unwrap_or_else(|| *CORES)
    }

    pub fn lp_method(&self) -> LpMethod {
        self.shared.lp_method
    }

    pub fn is_deterministic(&self) -> bool {
        self.shared.is_deterministic
    }

    /// In bytes.
    pub fn memory_limit(&self) -> Option<u64> {
        self.shared.memory_limit
    }

    /// The solve's own pool, started on first use; `None` on one thread.
    pub fn pool(&self) -> Option<&rayon::ThreadPool> {
        let threads = self.all_threads();
        let start = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .ok()
        };
        self.shared
            .pool
            .get_or_init(|| (threads > 1).then(start).flatten())
            .as_ref()
    }

    /// `work(0..count)`, shared among the pool's threads.
    #[cfg(feature = "ems")]
    pub fn map<T: Send>(&self, count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        use rayon::prelude::*;
        match (count > 1).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| (0..count).into_par_iter().map(&work).collect()),
            None => (0..count).map(work).collect(),
        }
    }

    /// Does a long step that cannot be interrupted on a thread of its own. If the solve is
    /// stopped first, returns `None` and leaves that thread to run out.
    pub fn unless_stopped<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let work = Arc::new(Mutex::new(Some(work)));
        let (shared, (sender, receiver)) = (Arc::clone(&work), mpsc::channel());
        let job = move || drop(sender.send(shared.lock().take().map(|work| work())));
        let Ok(thread) = std::thread::Builder::new().spawn(job) else {
            return work.lock().take().map(|work| work());
        };
        while !self.should_stop() {
            match receiver.recv_timeout(WAITING_INTERVAL) {
                Ok(result) => return result,
                Err(mpsc::RecvTimeoutError::Timeout) => self.tick(),
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(thread.join().err()?)
                }
            }
        }
        None
    }

    #[inline]
    pub fn parameters(&self) -> &Parameters {
        &self.shared.parameters
    }

    /// Begins a call of a technique; `None` if it is switched off.
    #[inline]
    pub fn call(&self, technique: Technique) -> Option<Call<'_>> {
        (self.parameters().is_on(technique)).then(|| self.shared.timers.call(technique))
    }

    /// Whether steps as short as one pivot's should be timed.
    #[inline]
    pub fn wants_detailed_timers(&self) -> bool {
        self.shared.timers.is_detailed()
    }

    #[inline]
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let _timer = self.timer(phase);
        work()
    }

    /// Times a phase until the result is dropped.
    #[inline]
    pub fn timer(&self, phase: Phase) -> Timer<'_> {
        self.shared.timers.enter(phase)
    }

    /// Times a phase that comes at every node, if detail is wanted, until the result is dropped.
    #[inline]
    pub fn detailed_timer(&self, phase: Phase) -> Option<Timer<'_>> {
        (self.wants_detailed_timers()).then(|| self.timer(phase))
    }

    /// For a part of a phase, such as `simplex.price`.
    pub fn add_time(&self, part: Phase, time: Duration) {
        self.shared.timers.add(part, time.as_nanos() as u64);
    }

    pub fn add(&self, counter: Counter, events: u64) {
        self.shared.counts[counter as usize].fetch_add(events, Relaxed);
    }

    pub fn count(&self, counter: Counter) -> u64 {
        self.shared.counts[counter as usize].load(Relaxed)
    }

    /// Passes these values, in the program's own sense, to the caller's progress
    /// callback, unless it was called a moment ago.
    pub fn report(&self, objective: Option<f64>, bound: Option<f64>) {
        if self.shared.on_progress.is_some() {
            *self.shared.last_report.lock() = (objective, bound);
            self.tick();
        }
    }

    /// As [`Self::tick`], with the objective at a linear program's current point.
    pub fn estimate(&self, value: f64) {
        if let Some(sign) = self.estimate_sign.filter(|_| value.is_finite()) {
            *self.shared.last_estimate.lock() = Some(sign * value + 0.0);
        }
        self.tick();
    }

    /// Repeats the last report with the current counts, so that a long step shows life.
    pub fn tick(&self) {
        let Some(callback) = &self.shared.on_progress else {
            return;
        };
        let elapsed = self.elapsed();
        let now = elapsed.as_nanos() as u64;
        let next = (elapsed + PROGRESS_INTERVAL).as_nanos() as u64;
        let due = &self.shared.next_report_nanoseconds;
        if due
            .fetch_update(Relaxed, Relaxed, |due| (due <= now).then_some(next))
            .is_ok()
        {
            let (objective, bound) = *self.shared.last_report.lock();
            let estimate = *self.shared.last_estimate.lock();
            callback.0(&Progress {
                estimate,
                objective,
                bound,
                gap: objective
                    .zip(bound)
                    .map(|(value, bound)| relative_gap(value, bound)),
                seconds: elapsed.as_secs_f64(),
                nodes: self.count(Counter::Nodes),
                iterations: self.iterations(),
                probes: self.count(Counter::Probes),
            });
        }
    }

    /// Fills in the time and the counts of a finished answer.
    pub fn stamp(&self, solution: Solution) -> Solution {
        let counts = self.shared.counts.iter().map(|total| total.load(Relaxed));
        let counts = Counter::LABELS.iter().copied().zip(counts);
        let mut stats = Stats {
            seconds: self.shared.timers.phases(),
            counts: counts.filter(|it| it.1 > 0).collect(),
            techniques: self.shared.timers.techniques(),
        };
        let seconds = self.elapsed().as_secs_f64();
        stats.account_for(seconds);
        Solution {
            seconds,
            nodes: self.count(Counter::Nodes),
            iterations: self.iterations(),
            probes: self.count(Counter::Probes),
            stats,
            ..solution
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_step_gives_its_result_or_its_panic_or_is_left_behind() {
        let token = CancelToken::new();
        let control = Control::default().with_token(token.clone());
        assert_eq!(control.unless_stopped(|| 7), Some(7));
        let faulty = std::panic::AssertUnwindSafe(|| control.unless_stopped(|| panic!("fault")));
        let panic = std::panic::catch_unwind::<_, Option<()>>(faulty).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"fault"));
        let (_release, held) = mpsc::channel::<()>();
        let endless = move || (token.cancel(), held.recv());
        assert_eq!(control.unless_stopped(endless), None);
    }
}
