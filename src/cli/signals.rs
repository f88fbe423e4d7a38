//! Makes a signal act like a time limit; a second one ends the process.
//!
//! The handler sets the solve's flag itself. A thread that waits for signals would
//! cost a small solve a good part of its time.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use signal_hook::low_level;

use crate::CancelToken;

/// Signals closer together than this are one: `timeout` and some shells send two.
const ECHO_MILLISECONDS: u64 = 500;
/// Shells report a process that signal `n` ended as this plus `n`.
const EXIT_SIGNAL_BASE: c_int = 128;

static TARGET: OnceLock<(CancelToken, Instant)> = OnceLock::new();
static FIRST_MILLISECONDS: AtomicU64 = AtomicU64::new(u64::MAX);

/// Catches `signal`, and returns the process's one token, which it cancels.
pub fn catch(signal: c_int) -> CancelToken {
    let (token, start) = TARGET.get_or_init(|| (CancelToken::new(), Instant::now()));
    let handle = move || {
        token.cancel();
        let now = start.elapsed().as_millis() as u64;
        if now.saturating_sub(FIRST_MILLISECONDS.fetch_min(now, Relaxed)) > ECHO_MILLISECONDS {
            low_level::exit(EXIT_SIGNAL_BASE + signal);
        }
    };
    // A signal that cannot be caught ends the process, as it would have.
    // SAFETY: the handler only uses atomics, the monotonic clock and `_exit`, which are all safe
    // in a signal handler.
    let _ = unsafe { low_level::register(signal, handle) };
    token.clone()
}
