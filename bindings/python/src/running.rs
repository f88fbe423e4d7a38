//! Running a solve: its options, its callbacks, and Ctrl-C.
//!
//! Python handles signals only on its main thread, between two steps of its own. So the
//! solve gets another thread, while the caller's waits without the GIL and looks for
//! signals now and then. A small problem first has a moment on the caller's thread, in
//! which it nearly always ends.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use parking_lot::Mutex;
use perron::{
    CancelToken, Constraint, LpMethod, Method, Options, OptionsBuilder, Progress, Solution, Status,
};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{Row, constraint, dict, exception, numbers};

/// How long Ctrl-C may go unnoticed.
const MOMENT: Duration = Duration::from_millis(50);
/// The most variables, and the most rows, of a small problem.
const SMALL: usize = 64;
/// As on a main thread.
const STACK_BYTES: usize = 8 << 20;

/// The first exception that a callback or a signal handler raised. It ends the solve.
#[derive(Clone, Default)]
struct Alarm {
    token: CancelToken,
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Alarm {
    fn watch(&self, code: impl FnOnce(Python<'_>) -> PyResult<()>) {
        if self.raised.lock().is_none()
            && let Some(Err(error)) = Python::try_attach(code)
        {
            self.raised.lock().get_or_insert(error);
            self.token.cancel();
        }
    }
}

/// The settings of one solve.
#[derive(Default)]
pub struct Run {
    options: OptionsBuilder,
    time_limit: Option<Duration>,
    /// Something like a `threading.Event`.
    event: Option<Py<PyAny>>,
    has_callbacks: bool,
    alarm: Alarm,
}

impl Run {
    /// Reads the keys of `perron.Options`; one that is `None` keeps its default.
    pub fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut run = Self::default();
        for (key, value) in options.iter().filter(|(_, value)| !value.is_none()) {
            let name: String = key.extract()?;
            run.set(&name, &value).map_err(|error| {
                let message = format!("option `{name}`: {}", error.value(options.py()));
                match error.is_instance_of::<PyTypeError>(options.py()) {
                    true => PyTypeError::new_err(message),
                    false => PyValueError::new_err(message),
                }
            })?;
        }
        Ok(run)
    }

    fn set(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let options = std::mem::take(&mut self.options);
        let mut callback = || {
            self.has_callbacks = true;
            (value.clone().unbind(), self.alarm.clone())
        };
        self.options = match name {
            "method" => options.method(match value.extract::<String>()?.as_str() {
                "auto" => Method::Auto,
                "paper" => Method::Paper,
                _ => return Err(PyValueError::new_err("it must be 'auto' or 'paper'")),
            }),
            "lp_method" => options.lp_method(match value.extract::<String>()?.as_str() {
                "auto" => LpMethod::Auto,
                "simplex" => LpMethod::Simplex,
                "interior" => LpMethod::Interior,
                _ => {
                    return Err(PyValueError::new_err(
                        "it must be 'auto', 'simplex' or 'interior'",
                    ));
                }
            }),
            "threads" => options.threads(value.extract()?),
            "node_limit" => options.node_limit(value.extract()?),
            "memory_limit" => options.memory_limit(value.extract()?),
            "gap" => options.gap(value.extract()?),
            "absolute_gap" => options.absolute_gap(value.extract()?),
            "iteration_limit" => options.iteration_limit(value.extract()?),
            "seed" => options.seed(value.extract()?),
            "deterministic" => options.deterministic(value.is_truthy()?),
            "start" => options.start(value.extract::<Vec<f64>>()?),
            "parameters" => {
                let settings = value.extract::<Vec<(String, f64)>>()?.into_iter();
                settings.fold(options, |options, (name, value)| options.set(&name, value))
            }
            "time_limit" => {
                let seconds @ 0.0.. = value.extract::<f64>()? else {
                    return Err(PyValueError::new_err("it must be at least 0"));
                };
                let limit = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
                self.time_limit = Some(limit);
                options.time_limit(limit)
            }
            "cancel" => {
                self.event = Some(value.clone().unbind());
                options
            }
            "on_progress" => {
                let (function, alarm) = callback();
                options.on_progress(move |progress| {
                    alarm.watch(|py| function.call1(py, (fields(py, progress)?,)).map(drop));
                })
            }
            "on_solution" => {
                let (function, alarm) = callback();
                options.on_solution(move |values| {
                    alarm.watch(|py| function.call1(py, (numbers(py, values),)).map(drop));
                })
            }
            "lazy_constraints" => options.lazy_constraints(returning_rows(callback())),
            "user_cuts" => options.user_cuts(returning_rows(callback())),
            _ => return Err(PyTypeError::new_err("there is no such option")),
        };
        Ok(())
    }

    /// Whether a problem with this many variables or rows is one for [`Self::briefly`].
    pub fn is_brief(&self, size: usize) -> bool {
        size <= SMALL && !self.has_callbacks && self.event.is_none()
    }

    /// Solves on this thread, without the GIL; `None` if that takes more than a moment.
    pub fn briefly(
        &self,
        py: Python<'_>,
        solve: impl FnOnce(&Options) -> perron::Result<Solution> + Send,
    ) -> PyResult<Option<Solution>> {
        let own_limit = self.time_limit.filter(|&limit| limit <= MOMENT);
        let options = self.options.clone().time_limit(own_limit.unwrap_or(MOMENT));
        let solution = py.detach(|| solve(&options.build()?)).map_err(exception)?;
        let is_cut_short = matches!(solution.status, Status::Feasible | Status::Unknown)
            && solution.seconds >= MOMENT.as_secs_f64();
        Ok((own_limit.is_some() || !is_cut_short).then_some(solution))
    }

    /// Solves on another thread. An exception ends the solve, and is raised once it has.
    pub fn watched<T: Send>(
        self,
        py: Python<'_>,
        solve: impl FnOnce(&Options) -> perron::Result<T> + Send,
    ) -> PyResult<T> {
        let (alarm, event) = (self.alarm, self.event);
        let options = self.options.cancel_token(alarm.token.clone());
        let options = options.build().map_err(exception)?;
        let look = |py: Python<'_>| {
            if let Some(event) = &event
                && event.call_method0(py, "is_set")?.is_truthy(py)?
            {
                alarm.token.cancel();
            }
            py.check_signals()
        };
        look(py)?;
        let joined = py.detach(|| {
            std::thread::scope(|scope| {
                let (running, ended) = mpsc::channel::<()>();
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let solving = thread.spawn_scoped(scope, || {
                    let _running = running;
                    solve(&options)
                })?;
                while ended.recv_timeout(MOMENT) == Err(mpsc::RecvTimeoutError::Timeout) {
                    alarm.watch(look);
                }
                std::io::Result::Ok(solving.join())
            })
        })?;
        if let Some(raised) = alarm.raised.lock().take() {
            return Err(raised);
        }
        let answer = joined.map_err(|_| PyRuntimeError::new_err("internal error: a panic"))?;
        answer.map_err(exception)
    }
}

/// Once an exception is raised, it returns a row that nothing meets, so that no point passes unasked.
fn returning_rows(
    (function, alarm): (Py<PyAny>, Alarm),
) -> impl Fn(&[f64]) -> Vec<Constraint> + Send + Sync {
    move |values| {
        let mut rows: Vec<Row> = vec![(Vec::new(), Vec::new(), 1.0, 1.0)];
        alarm.watch(|py| {
            rows = function.call1(py, (numbers(py, values),))?.extract(py)?;
            Ok(())
        });
        rows.into_iter().map(constraint).collect()
    }
}

/// The fields of `perron.Progress`.
fn fields<'py>(py: Python<'py>, progress: &Progress) -> PyResult<Bound<'py, PyDict>> {
    Ok(dict!(py, {
        "objective": progress.objective,
        "bound": progress.bound,
        "gap": progress.gap,
        "estimate": progress.estimate,
        "seconds": progress.seconds,
        "nodes": progress.nodes,
        "iterations": progress.iterations,
    }))
}
