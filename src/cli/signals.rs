//! Makes a signal act like a time limit; a second one ends the process.
//!
//! The handler sets the solve's flag itself. A thread that waits for signals would
//! cost a small solve a good part of its time.

use std::ffi::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::CancelToken;

/// Signals closer together than this are one: `timeout` and some shells send two.
const ECHO_MILLISECONDS: u64 = 500;
/// Shells report a process that signal `n` ended as this plus `n`.
const EXIT_SIGNAL_BASE: c_int = 128;

/// The numbers are the same on Unix and Windows.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// Ctrl-C.
    Interrupt = 2,
    /// What the contests send at their time limit.
    Terminate = 15,
}

static TARGET: OnceLock<(CancelToken, Instant)> = OnceLock::new();
static FIRST_MILLISECONDS: AtomicU64 = AtomicU64::new(u64::MAX);

unsafe extern "C" {
    fn signal(number: c_int, handler: extern "C" fn(c_int)) -> usize;
    safe fn _exit(code: c_int) -> !;
}

/// Catches `kind`, and returns the process's one token, which it cancels.
pub fn catch(kind: Signal) -> CancelToken {
    let (token, _) = TARGET.get_or_init(|| (CancelToken::new(), Instant::now()));
    // SAFETY: this is C's `signal`, given a valid number. The handler only uses
    // atomics, the monotonic clock and `_exit`, all of which are safe in one.
    unsafe { signal(kind as c_int, handle) };
    token.clone()
}

extern "C" fn handle(number: c_int) {
    let Some((token, start)) = TARGET.get() else {
        return;
    };
    token.cancel();
    let now = start.elapsed().as_millis() as u64;
    if now.saturating_sub(FIRST_MILLISECONDS.fetch_min(now, Relaxed)) > ECHO_MILLISECONDS {
        _exit(EXIT_SIGNAL_BASE + number);
    }
}
