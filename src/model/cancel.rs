//! The flag by which a caller stops a solve, and one part of a solve stops another.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Stops a solve from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that holds this token to return its best answer so far.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Cancels however the holder's scope ends, so that a panic leaves no thread running.
    pub(crate) fn cancel_on_drop(&self) -> impl Drop {
        struct Guard<'a>(&'a CancelToken);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        Guard(self)
    }
}
