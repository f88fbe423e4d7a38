//! What a caller may set for a solve, behind a validating builder.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{
    Basis, CancelToken, Error, Parameters, Probes, Result, Solution, Trace, Weights, relative_gap,
};

/// More threads than this is a typing mistake, not a machine.
const MAX_THREADS: usize = 1024;

/// Which setting of the engine runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The probes, the sweep and the tree, with everything that makes them fast.
    #[default]
    Auto,
    /// The published method with nothing added: bounded integer programs and LCPs.
    Paper,
}

/// How a linear program, or the relaxation at the root of a tree, is solved. Each ends at an
/// optimal basis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpMethod {
    /// The simplex, which gives way to the interior-point method or races it if it takes long.
    #[default]
    Auto,
    /// The simplex alone.
    Simplex,
    /// The interior-point method and crossover; the simplex only if they fail.
    Interior,
}

/// The state of a running solve, in the program's own sense.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The value of the best solution so far.
    pub objective: Option<f64>,
    /// The best proven bound so far.
    pub bound: Option<f64>,
    /// The relative distance between the two.
    pub gap: Option<f64>,
    /// The objective at a linear program's current point, which is neither checked nor proven.
    pub estimate: Option<f64>,
    /// Wall time since the solve began.
    pub seconds: f64,
    /// Nodes searched.
    pub nodes: u64,
    /// Pivots made, and interior-point steps.
    pub iterations: u64,
    /// Probes started.
    pub probes: u64,
}

/// A caller's function, shared between the solve's threads.
pub(crate) struct Callback<T: ?Sized, R = ()>(pub Arc<dyn Fn(&T) -> R + Send + Sync>);

/// The row `lower ≤ terms ≤ upper`, as a callback returned it: nothing is checked yet.
pub(crate) struct LinearRow {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

/// Is given a point, and returns rows against it.
pub(crate) type RowCallback = Callback<[f64], Vec<LinearRow>>;

impl<T: ?Sized, R> Clone for Callback<T, R> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized, R> fmt::Debug for Callback<T, R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Callback")
    }
}

/// Settings for one solve. The default is `auto` on all cores, to a gap of zero,
/// with no time limit.
///
/// ```
/// use std::time::Duration;
/// use perron::{CancelToken, Options, Status};
///
/// let stop = CancelToken::new();
/// let on_first = stop.clone();
/// let options = Options::builder()
///     .time_limit(Duration::from_secs(60))
///     .on_progress(|progress| eprintln!("gap {:?}", progress.gap))
///     .on_solution(move |_values| on_first.cancel())
///     .cancel_token(stop)
///     .build()?;
/// let answer = perron::solve(&perron::generate::queens(8)?, &options)?;
/// assert!(matches!(answer.status, Status::Optimal | Status::Feasible));
/// # Ok::<(), perron::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) lp_method: LpMethod,
    /// `None` means all cores.
    pub(crate) threads: Option<usize>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) iteration_limit: Option<u64>,
    pub(crate) gap: f64,
    pub(crate) absolute_gap: f64,
    pub(crate) seed: u64,
    /// Whether to time the phases inside the simplex too.
    pub(crate) stats: bool,
    pub(crate) deterministic: bool,
    /// In bytes.
    pub(crate) memory_limit: Option<u64>,
    pub(crate) cancel: Option<CancelToken>,
    pub(crate) on_progress: Option<Callback<Progress>>,
    /// Gets the values of each better solution, once it is checked.
    pub(crate) on_solution: Option<Callback<[f64]>>,
    pub(crate) lazy_constraints: Option<RowCallback>,
    pub(crate) user_cuts: Option<RowCallback>,
    /// Values to try as the first solution.
    pub(crate) start: Option<Vec<f64>>,
    /// Whether the caller gave it, so that it is worth a repair. Any other must pass the check.
    pub(crate) is_start_given: bool,
    /// Where a linear program's simplex starts, in place of presolve. It has one status
    /// a variable and a row, but may be singular or have too few or many basic.
    pub(crate) basis: Option<Basis>,
    pub(crate) probes: Probes,
    pub(crate) weights: Weights,
    pub(crate) trace: Option<Trace>,
    pub(crate) parameters: Parameters,
}

impl Options {
    /// Starts from the defaults.
    pub fn builder() -> OptionsBuilder {
        OptionsBuilder::default()
    }

    /// Whether an answer's objective and bound are within one of the gaps.
    pub(crate) fn is_within_gap(&self, answer: &Solution) -> bool {
        (answer.objective.zip(answer.bound)).is_some_and(|(value, bound)| {
            relative_gap(value, bound) <= self.gap || (value - bound).abs() <= self.absolute_gap
        })
    }
}

/// Collects settings, then checks them in [`Self::build`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OptionsBuilder {
    pub(crate) options: Options,
    /// Why the first parameter that was refused was refused.
    refusal: Option<String>,
}

impl OptionsBuilder {
    /// Chooses the method.
    pub fn method(mut self, method: Method) -> Self {
        self.options.method = method;
        self
    }

    /// Chooses how a linear program, or the root of a tree, is solved.
    pub fn lp_method(mut self, method: LpMethod) -> Self {
        self.options.lp_method = method;
        self
    }

    /// Uses at most this many threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Returns the best answer so far after this much wall time.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = Some(limit);
        self
    }

    /// Returns the best answer so far once about this many nodes are searched.
    pub fn node_limit(mut self, nodes: u64) -> Self {
        self.options.node_limit = Some(nodes);
        self
    }

    /// Returns the best answer so far after this many pivots and interior-point steps. Several
    /// threads, and the engines for small programs, may go past it.
    pub fn iteration_limit(mut self, iterations: u64) -> Self {
        self.options.iteration_limit = Some(iterations);
        self
    }

    /// Also stops once `|objective − bound|` is at most this.
    pub fn absolute_gap(mut self, gap: f64) -> Self {
        self.options.absolute_gap = gap;
        self
    }

    /// Stops once `|objective − bound| / max(|objective|, 1e-10)` is at most this.
    pub fn gap(mut self, gap: f64) -> Self {
        self.options.gap = gap;
        self
    }

    /// Seeds every random choice. One thread and one seed give one result.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Gives the same answer and node count on every run with one thread count and
    /// seed, unless a time limit cuts in. Threads then wait for each other.
    pub fn deterministic(mut self, deterministic: bool) -> Self {
        self.options.deterministic = deterministic;
        self
    }

    /// Keeps the search's growing stores, such as its open nodes, within this many
    /// bytes: near the limit it turns depth-first, and at it returns the best answer.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.options.memory_limit = Some(bytes);
        self
    }

    /// Makes the first solution of an integer program from these values, one a variable. NaN stands
    /// for an unknown one. A short search fills those in, and repairs values that do not pass the
    /// check; [`Solution::start`] says how that went. A wrong number of values is an error of the solve.
    pub fn start(mut self, values: impl Into<Vec<f64>>) -> Self {
        self.options.start = Some(values.into());
        self.options.is_start_given = true;
        self
    }

    /// Times the simplex and counts every technique too, which slows the solve a little.
    pub fn stats(mut self, stats: bool) -> Self {
        self.options.stats = stats;
        self
    }

    /// Stops the solve, as a time limit would, once `token` is cancelled.
    pub fn cancel_token(mut self, token: CancelToken) -> Self {
        self.options.cancel = Some(token);
        self
    }

    /// Calls `callback` about ten times a second, from any of the solve's threads.
    pub fn on_progress(mut self, callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.options.on_progress = Some(Callback(Arc::new(callback)));
        self
    }

    /// Calls `callback` with the values of each better solution, once it is checked.
    pub fn on_solution(mut self, callback: impl Fn(&[f64]) + Send + Sync + 'static) -> Self {
        self.options.on_solution = Some(Callback(Arc::new(callback)));
        self
    }

    /// Chooses how many values of an integer program's objective are probed at once.
    pub fn probes(mut self, probes: Probes) -> Self {
        self.options.probes = probes;
        self
    }

    /// Chooses what steers the sweep of an integer program.
    pub fn weights(mut self, weights: Weights) -> Self {
        self.options.weights = weights;
        self
    }

    /// Records the solve of an integer program in `trace`.
    pub fn trace(mut self, trace: Trace) -> Self {
        self.options.trace = Some(trace);
        self
    }

    /// Sets one of the [`parameters`](crate::parameters()). A switch takes a `bool`, or 0 or 1.
    pub fn set(mut self, name: &str, value: impl Into<f64>) -> Self {
        let outcome = self.options.parameters.set(name, value.into());
        self.refusal = self.refusal.or(outcome.err());
        self
    }

    /// Checks the settings.
    ///
    /// # Errors
    /// [`Error::Invalid`] names the setting that is out of range.
    pub fn build(self) -> Result<Options> {
        let options = self.options;
        if let Some(cause) = self.refusal {
            return Err(Error::Invalid(cause));
        }
        if options.method == Method::Paper && options.parameters != Parameters::default() {
            let cause = "the parameters belong to the method `auto`; `paper` takes none";
            return Err(Error::Invalid(cause.into()));
        }
        if options.method == Method::Paper && options.lp_method == LpMethod::Interior {
            let cause =
                "the method `paper` sweeps with the simplex, so it takes no LP method `interior`";
            return Err(Error::Invalid(cause.into()));
        }
        if let Some(threads) = options.threads.filter(|n| !(1..=MAX_THREADS).contains(n)) {
            return Err(Error::Invalid(format!(
                "threads must be from 1 to {MAX_THREADS}, not {threads}"
            )));
        }
        for (name, gap) in [("gap", options.gap), ("absolute_gap", options.absolute_gap)] {
            if !(gap.is_finite() && gap >= 0.0) {
                let cause = format!("{name} must be a number of at least 0, not {gap}");
                return Err(Error::Invalid(cause));
            }
        }
        Ok(options)
    }
}
