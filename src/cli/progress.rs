//! Progress on standard error: a live line on a terminal, plain lines in a log.
//!
//! It is drawn by the solve's own callbacks, so it needs no thread, and a solve that
//! ends at once draws nothing.

use std::io::{self, IsTerminal};
use std::time::Instant;

use crate::Progress;
use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use crate::cli::console::{self, figure, percent};

/// Nothing is shown before this many seconds.
const FIRST_SECONDS: f64 = 0.1;
/// A log gets a line this often when the objective has changed, and otherwise
/// every [`IDLE_LOG_SECONDS`].
const LOG_SECONDS: f64 = 1.0;
const IDLE_LOG_SECONDS: f64 = 5.0;

pub struct ProgressLine {
    start: Instant,
    state: Mutex<State>,
}

enum State {
    Waiting,
    Live(ProgressBar),
    Log {
        seconds: f64,
        objective: Option<f64>,
    },
}

impl ProgressLine {
    pub fn new(start: Instant) -> Self {
        Self {
            start,
            state: Mutex::new(State::Waiting),
        }
    }

    pub fn show(&self, progress: &Progress) {
        let now = self.start.elapsed().as_secs_f64();
        if now < FIRST_SECONDS {
            return;
        }
        let mut state = self.state.lock();
        if let State::Waiting = *state {
            *state = State::first();
        }
        match &mut *state {
            State::Waiting => {}
            State::Live(bar) => bar.set_message(describe(progress, now)),
            State::Log { seconds, objective } => {
                let shown = progress.objective.or(progress.estimate);
                let wait = if *objective == shown {
                    IDLE_LOG_SECONDS
                } else {
                    LOG_SECONDS
                };
                if now >= *seconds + wait {
                    (*seconds, *objective) = (now, shown);
                    console::note(describe(progress, now));
                }
            }
        }
    }

    /// Takes the live line off the screen.
    pub fn clear(&self) {
        let mut state = self.state.lock();
        if let State::Live(bar) = &*state {
            bar.finish_and_clear();
            *state = State::Waiting;
        }
    }
}

impl State {
    fn first() -> Self {
        if io::stderr().is_terminal()
            && let Ok(style) = ProgressStyle::with_template("{wide_msg}")
        {
            // A terminal that cannot redraw a line hides the bar.
            let bar = ProgressBar::no_length().with_style(style);
            if !bar.is_hidden() {
                return Self::Live(bar);
            }
        }
        Self::Log {
            seconds: f64::NEG_INFINITY,
            objective: None,
        }
    }
}

fn describe(progress: &Progress, seconds: f64) -> String {
    let shown = |value: Option<f64>, show: fn(f64) -> String| {
        value
            .filter(|value| value.is_finite())
            .map_or_else(|| "-".into(), show)
    };
    if let Some(estimate) = progress.estimate {
        let (estimate, iterations) = (figure(estimate), progress.iterations);
        return format!("{seconds:.1}s  objective about {estimate}  iterations {iterations}");
    }
    format!(
        "{seconds:.1}s  best {}  bound {}  gap {}  nodes {}  iterations {}",
        shown(progress.objective, figure),
        shown(progress.bound, figure),
        shown(progress.gap, percent),
        progress.nodes,
        progress.iterations,
    )
}
