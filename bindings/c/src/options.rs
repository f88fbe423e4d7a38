//! Options, callbacks and cancelling.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::time::Duration;

use perron::{CancelToken, LpMethod, Method, Options, OptionsBuilder, Progress};

use crate::boundary::{Outcome, PerronCode, array, call, create, given, invalid, text};

/// Settings for any number of solves.
pub struct PerronOptions(OptionsBuilder);

/// Stops solves from another thread.
pub struct PerronCancelToken(CancelToken);

/// The state of a running solve. A figure that is not yet known is NaN. Later releases may
/// add fields at the end.
#[repr(C)]
pub struct PerronProgress {
    /// The value of the best solution so far.
    pub objective: f64,
    /// The best proven bound so far.
    pub bound: f64,
    /// The relative distance between the two.
    pub gap: f64,
    /// Wall time since the solve began.
    pub seconds: f64,
    /// Nodes searched.
    pub nodes: u64,
    /// Pivots made, and interior-point steps.
    pub iterations: u64,
    /// The objective at a linear program's current point, which is neither checked nor proven.
    pub estimate: f64,
}

/// The caller's pointer, which only the caller's callbacks read.
pub struct Context(pub *mut c_void);

// SAFETY: the header tells the caller that callbacks run on any of the solve's threads.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn get(&self) -> *mut c_void {
        self.0
    }
}

pub fn options_or_default(options: Option<&PerronOptions>) -> Outcome<Options> {
    Ok(options
        .map_or_else(Options::builder, |it| it.0.clone())
        .build()?)
}

/// Keeps the change only if the options are still valid.
pub fn amend(
    options: Option<&mut PerronOptions>,
    change: impl FnOnce(OptionsBuilder) -> Outcome<OptionsBuilder>,
) -> PerronCode {
    call(|| {
        let options = given(options, "options")?;
        let changed = change(options.0.clone())?;
        changed.clone().build()?;
        options.0 = changed;
        Ok(())
    })
}

/// Makes the default options: all cores, a gap of 0 and no limits.
#[unsafe(no_mangle)]
pub extern "C" fn perron_options_new(
    out: Option<&mut MaybeUninit<*mut PerronOptions>>,
) -> PerronCode {
    create(out, || Ok(PerronOptions(Options::builder())))
}

/// Frees options. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn perron_options_free(options: Option<Box<PerronOptions>>) {
    drop(options);
}

/// Sets "time_limit" (seconds), "gap", "absolute_gap", "threads", "node_limit", "iteration_limit",
/// "memory_limit" (bytes), "seed", "deterministic" (0 or 1), "method" (0 for auto, 1 for the paper's)
/// or "lp_method" (0 for auto, 1 for the simplex, 2 for the interior point), or any of the parameters
/// that `perron_parameter` lists.
/// A double holds whole numbers exactly only up to 2^53.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_options_set(
    options: Option<&mut PerronOptions>,
    name: *const c_char,
    value: f64,
) -> PerronCode {
    amend(options, |options| {
        // SAFETY: the header's contract.
        let name = unsafe { text(name, "name") }?;
        let refuse = |wanted: &str| invalid(format!("{name} must be {wanted}, not {value}"));
        let whole = || match value >= 0.0 && value.floor() == value {
            true => Ok(value as u64),
            false => Err(refuse("a whole number of at least 0")),
        };
        let flag = || match value {
            0.0 | 1.0 => Ok(value == 1.0),
            _ => Err(refuse("0 or 1")),
        };
        Ok(match name {
            "time_limit" if value >= 0.0 => {
                options.time_limit(Duration::try_from_secs_f64(value).unwrap_or(Duration::MAX))
            }
            "time_limit" => return Err(refuse("at least 0")),
            "gap" => options.gap(value),
            "absolute_gap" => options.absolute_gap(value),
            "iteration_limit" => options.iteration_limit(whole()?),
            "threads" => options.threads(whole()?.try_into().unwrap_or(usize::MAX)),
            "node_limit" => options.node_limit(whole()?),
            "memory_limit" => options.memory_limit(whole()?),
            "seed" => options.seed(whole()?),
            "deterministic" => options.deterministic(flag()?),
            "method" => options.method([Method::Auto, Method::Paper][usize::from(flag()?)]),
            "lp_method" => options.lp_method(match value {
                0.0 => LpMethod::Auto,
                1.0 => LpMethod::Simplex,
                2.0 => LpMethod::Interior,
                _ => return Err(refuse("0, 1 or 2")),
            }),
            _ if perron::parameters().iter().any(|it| it.name == name) => options.set(name, value),
            _ => return Err(invalid(format!("there is no option `{name}`"))),
        })
    })
}

/// Gives a first solution, one value a variable, with NaN for an unknown one. One that is partial or
/// slightly wrong is completed and repaired; see `perron_solution_start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_options_set_start(
    options: Option<&mut PerronOptions>,
    count: usize,
    values: *const f64,
) -> PerronCode {
    amend(options, |options| {
        // SAFETY: the header's contract.
        let values = unsafe { array(values, count, "values") }?;
        Ok(options.start(values))
    })
}

/// Has `callback` called about ten times a second, from any of the solve's threads. It must
/// return, not throw or jump. `context` is only passed on, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_options_on_progress(
    options: Option<&mut PerronOptions>,
    callback: Option<extern "C" fn(context: *mut c_void, progress: &PerronProgress)>,
    context: *mut c_void,
) -> PerronCode {
    amend(options, |options| {
        let (callback, context) = (given(callback, "callback")?, Context(context));
        Ok(options.on_progress(move |progress: &Progress| {
            let progress = PerronProgress {
                objective: progress.objective.unwrap_or(f64::NAN),
                bound: progress.bound.unwrap_or(f64::NAN),
                gap: progress.gap.unwrap_or(f64::NAN),
                seconds: progress.seconds,
                nodes: progress.nodes,
                iterations: progress.iterations,
                estimate: progress.estimate.unwrap_or(f64::NAN),
            };
            callback(context.get(), &progress);
        }))
    })
}

/// Has `callback` called with each better solution, on the same terms as for progress. The
/// values last until it returns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn perron_options_on_solution(
    options: Option<&mut PerronOptions>,
    callback: Option<extern "C" fn(context: *mut c_void, count: usize, values: *const f64)>,
    context: *mut c_void,
) -> PerronCode {
    amend(options, |options| {
        let (callback, context) = (given(callback, "callback")?, Context(context));
        Ok(options
            .on_solution(move |values| callback(context.get(), values.len(), values.as_ptr())))
    })
}

/// Has solves stop, as at a time limit, once `token` is cancelled. It may be freed at any time.
#[unsafe(no_mangle)]
pub extern "C" fn perron_options_set_cancel_token(
    options: Option<&mut PerronOptions>,
    token: Option<&PerronCancelToken>,
) -> PerronCode {
    amend(options, |options| {
        Ok(options.cancel_token(given(token, "token")?.0.clone()))
    })
}

/// Makes a token that is not cancelled.
#[unsafe(no_mangle)]
pub extern "C" fn perron_cancel_token_new(
    out: Option<&mut MaybeUninit<*mut PerronCancelToken>>,
) -> PerronCode {
    create(out, || Ok(PerronCancelToken(CancelToken::new())))
}

/// Cancels for good. Any thread, callback or signal handler may call it.
#[unsafe(no_mangle)]
pub extern "C" fn perron_cancel_token_cancel(token: Option<&PerronCancelToken>) -> PerronCode {
    call(|| given(token, "token").map(|token| token.0.cancel()))
}

/// Frees a token. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn perron_cancel_token_free(token: Option<Box<PerronCancelToken>>) {
    drop(token);
}
