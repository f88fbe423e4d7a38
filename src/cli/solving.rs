//! What every command that solves shares: its flags, its clock, progress and Ctrl-C.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::{CancelToken, Error, LpMethod, Method, Options, OptionsBuilder, Result};
use clap::{Args, ValueEnum};

use crate::cli::console;
use crate::cli::parameters::parse_setting;
use crate::cli::progress::ProgressLine;
use crate::cli::signals;

/// A file of this size is read in a blink, even if gzipped, so no thread watches it.
const QUICK_FILE_BYTES: u64 = 1 << 17;
/// How often a long read or write is asked to give way to a limit.
const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, ValueEnum)]
enum MethodName {
    Auto,
    Paper,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LpMethodName {
    Auto,
    Simplex,
    Interior,
}

/// The flags of every command that solves.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Solving")]
pub struct SolveFlags {
    /// paper is the published method with nothing added
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodName,
    /// How to solve a linear program, and the root of a tree
    #[arg(long, value_enum, default_value = "auto")]
    lp_method: LpMethodName,
    /// Use at most N threads [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Return the best answer so far after this much wall time, reading included [default: none; 60 for ems]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop once |objective - bound| / |objective| is at most G [default: 0; 1e-4 for ems]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Seed of every random choice; one thread and one seed give one result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give the same answer and node count on every run with one thread count and seed
    #[arg(long)]
    deterministic: bool,
    /// Keep the search within this much memory, such as 512M or 2G: depth first near it, stopping at it
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes, allow_hyphen_values = true)]
    memory_limit: Option<u64>,
    /// Set one of the parameters that `perron parameters` lists; may be given many times
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_setting)]
    settings: Vec<(String, f64)>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long)]
    pub json: bool,
    /// Show no progress, and no warnings but those about a scenario's data
    #[arg(long)]
    pub quiet: bool,
    /// Also report time by phase, counts, and each technique's calls, time and yield
    #[arg(long)]
    pub stats: bool,
}

/// One run of a command, from before its reading to its answer.
pub struct Session {
    pub flags: SolveFlags,
    start: Instant,
    /// The time at which the options were first asked for.
    reading: OnceLock<Duration>,
    /// The phase that followed the solve, and its seconds.
    pub afterwards: OnceLock<(&'static str, f64)>,
    cancel: CancelToken,
    progress: Arc<ProgressLine>,
}

impl SolveFlags {
    /// The same flags, with a command's own defaults where the user gave none.
    #[must_use]
    pub fn with_defaults(mut self, time_limit: Duration, gap: f64) -> Self {
        self.time_limit.get_or_insert(time_limit);
        self.gap.get_or_insert(gap);
        self
    }

    /// Checks the flags, starts the clock and catches Ctrl-C. Call it once, before reading.
    pub fn start(self) -> Result<Session> {
        let start = Instant::now();
        self.builder().build()?;
        let cancel = signals::catch(signal_hook::consts::SIGINT);
        let progress = Arc::new(ProgressLine::new(start));
        Ok(Session {
            flags: self,
            start,
            reading: OnceLock::new(),
            afterwards: OnceLock::new(),
            cancel,
            progress,
        })
    }

    /// Whether `optimal` may stand for a solution that is only near the best.
    pub fn allows_gap(&self) -> bool {
        self.gap.is_some_and(|gap| gap > 0.0)
    }

    pub fn is_paper(&self) -> bool {
        matches!(self.method, MethodName::Paper)
    }

    fn builder(&self) -> OptionsBuilder {
        let method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Paper => Method::Paper,
        };
        let lp_method = match self.lp_method {
            LpMethodName::Auto => LpMethod::Auto,
            LpMethodName::Simplex => LpMethod::Simplex,
            LpMethodName::Interior => LpMethod::Interior,
        };
        let builder = Options::builder()
            .method(method)
            .lp_method(lp_method)
            .seed(self.seed)
            .deterministic(self.deterministic)
            .stats(self.stats);
        let builder = (self.memory_limit.into_iter()).fold(builder, OptionsBuilder::memory_limit);
        let builder =
            (self.settings.iter()).fold(builder, |it, (name, value)| it.set(name, *value));
        let builder = builder.gap(self.gap.unwrap_or(0.0));
        self.threads
            .into_iter()
            .fold(builder, OptionsBuilder::threads)
    }
}

impl Session {
    /// Runs `read` on `files`, or gives `None` if the time limit or Ctrl-C comes first.
    pub fn read<T: Send + 'static>(
        &self,
        files: &[&Path],
        read: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let is_quick = |file: &&Path| match file.metadata() {
            Ok(found) => found.is_file() && found.len() <= QUICK_FILE_BYTES,
            Err(_) => *file != Path::new("-"),
        };
        if files.iter().all(is_quick) {
            return read().map(Some);
        }
        self.until_limit(Duration::ZERO, read)
    }

    /// Runs `work`, which may stall, or gives `None` if it outlasts the time limit or
    /// Ctrl-C by `grace`.
    pub fn until_limit<T: Send + 'static>(
        &self,
        grace: Duration,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let (sender, receiver) = mpsc::channel();
        let failed = |cause: &dyn std::fmt::Display| {
            Error::Internal(format!("reading or writing failed: {cause}"))
        };
        // Work that is given up on ends with the process.
        std::thread::Builder::new()
            .spawn(move || sender.send(work()).is_ok())
            .map_err(|error| failed(&error))?;
        let mut due = None;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result.map(Some),
                Err(error @ RecvTimeoutError::Disconnected) => return Err(failed(&error)),
                Err(RecvTimeoutError::Timeout) => {}
            }
            let is_late = |limit| self.start.elapsed() >= limit;
            if (self.cancel.is_cancelled() || self.flags.time_limit.is_some_and(is_late))
                && due.get_or_insert_with(Instant::now).elapsed() >= grace
            {
                return Ok(None);
            }
        }
    }

    /// The options for a solve that starts now, with the time that is left.
    pub fn options(&self) -> OptionsBuilder {
        let elapsed = self.start.elapsed();
        self.reading.get_or_init(|| elapsed);
        let mut builder = self.flags.builder().cancel_token(self.cancel.clone());
        if let Some(limit) = self.flags.time_limit {
            builder = builder.time_limit(limit.saturating_sub(elapsed));
        }
        if !self.flags.quiet {
            let line = Arc::clone(&self.progress);
            builder = builder.on_progress(move |progress| line.show(progress));
        }
        builder
    }

    /// Runs `solve` with the engine's log on standard error, unless `--quiet` was given.
    pub fn logged<T>(&self, solve: impl FnOnce() -> T) -> T {
        if self.flags.quiet {
            return solve();
        }
        let line = Arc::clone(&self.progress);
        let stderr = move || {
            line.clear();
            std::io::stderr()
        };
        let log = tracing_subscriber::fmt()
            .without_time()
            .with_level(false)
            .with_target(false);
        tracing::subscriber::with_default(
            log.log_internal_errors(false).with_writer(stderr).finish(),
            solve,
        )
    }

    /// Runs work that follows the solve, under a phase of its own in the statistics.
    pub fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.afterwards
            .get_or_init(|| (phase, start.elapsed().as_secs_f64()));
        result
    }

    /// Takes the live progress line off the screen. Call it before printing.
    pub fn finish(&self) {
        self.progress.clear();
    }

    /// Says something on standard error, unless `--quiet` was given.
    pub fn note(&self, message: impl std::fmt::Display) {
        if !self.flags.quiet {
            self.finish();
            console::note(message);
        }
    }

    /// Wall time since the start, reading included.
    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Wall time from the start to the first solve.
    pub fn reading_seconds(&self) -> f64 {
        self.reading
            .get()
            .map_or_else(|| self.seconds(), Duration::as_secs_f64)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.finish();
    }
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, at least 0"),
    }
}

/// A bare number is refused: solvers disagree on whether it counts bytes or megabytes.
fn parse_bytes(text: &str) -> std::result::Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above 0 with its unit, such as 512M, 1.5GiB or 2GB";
    // A prefix alone counts in powers of two, as for `sort` and Java.
    let is_bare = text.ends_with(['k', 'm', 'g', 't', 'K', 'M', 'G', 'T']);
    let size = parse_size::parse_size(format!("{text}{}", if is_bare { "iB" } else { "" }));
    let has_unit = text.ends_with(char::is_alphabetic);
    size.ok()
        .filter(|&size| size > 0 && has_unit)
        .ok_or(EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::parse_bytes;

    #[test]
    fn sizes_need_their_units() {
        for (text, bytes) in [
            ("512m", 512 << 20),
            ("1.5 GiB", 3 << 29),
            ("2kB", 2000),
            ("7B", 7),
        ] {
            assert_eq!(parse_bytes(text), Ok(bytes));
        }
        for text in ["512", "G", "0M", "-1G", "1X", "1é", "nanG", ""] {
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }
}
