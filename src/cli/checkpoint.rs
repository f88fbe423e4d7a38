//! Keeps the best solution on disk while a solve runs, in case it is killed.
//!
//! A thread of its own writes, so the search never waits for the disk. When solutions
//! come faster than they are written, the latest is next.

use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use crate::formats::{self, ProgramFile};
use crate::verify;
use parking_lot::{Condvar, Mutex};

use crate::cli::console;

/// After a write the thread rests this many times as long, to leave the cores to the search.
const REST: u32 = 9;

/// Stops its thread when dropped, after the write in hand.
pub struct Checkpoint {
    inbox: Arc<Inbox>,
    writer: Option<JoinHandle<()>>,
}

#[derive(Default)]
pub struct Inbox {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    latest: Option<Vec<f64>>,
    is_closed: bool,
}

impl Checkpoint {
    pub fn start(path: &Path, file: &Arc<ProgramFile>, mut quiet: bool) -> Self {
        let inbox = Arc::new(Inbox::default());
        let (path, file, own) = (path.to_owned(), Arc::clone(file), Arc::clone(&inbox));
        let write = move || {
            let mut rested = Instant::now();
            while let Some(values) = own.take(rested) {
                let began = Instant::now();
                // A failure leaves the last good file; the final save is an error if it lasts.
                if let Ok(objective) = verify::check(&file.program, &values)
                    && let Err(error) =
                        formats::write_solution(&file.program, &values, objective, &path)
                    && !std::mem::replace(&mut quiet, true)
                {
                    console::note(format_args!(
                        "warning: a better solution was not saved: {error}"
                    ));
                }
                rested = Instant::now() + REST * began.elapsed();
            }
        };
        // Without a thread, only the final solution is saved.
        let writer = std::thread::Builder::new().spawn(write).ok();
        Self { inbox, writer }
    }

    pub fn inbox(&self) -> Arc<Inbox> {
        Arc::clone(&self.inbox)
    }
}

impl Drop for Checkpoint {
    fn drop(&mut self) {
        self.inbox.state.lock().is_closed = true;
        self.inbox.changed.notify_one();
        let _ = self.writer.take().map(JoinHandle::join);
    }
}

impl Inbox {
    pub fn offer(&self, values: &[f64]) {
        self.state.lock().latest = Some(values.to_vec());
        self.changed.notify_one();
    }

    /// Waits until `earliest`, and then for a solution; `None` once closed.
    fn take(&self, earliest: Instant) -> Option<Vec<f64>> {
        let mut state = self.state.lock();
        (self.changed).wait_while_until(&mut state, |state| !state.is_closed, earliest);
        (self.changed).wait_while(&mut state, |state| {
            !state.is_closed && state.latest.is_none()
        });
        state.latest.take().filter(|_| !state.is_closed)
    }
}
