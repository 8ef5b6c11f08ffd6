//! Runs long work beside the interpreter, which stays free to show progress and to take Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use rytov::{Cancel, RunOptions};

use crate::error::{Error, OrRaise};

const POLL: Duration = Duration::from_millis(50);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Gives `work` options that report to `progress(label, done, total)`.
///
/// An exception, from a signal or from `progress`, cancels the work, and is raised once it has
/// stopped. A second one is raised at once, and leaves the work to stop on its own.
pub(crate) fn run_beside<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(RunOptions) -> rytov::Result<T> + Send + 'static,
) -> PyResult<T> {
    let cancel = Cancel::default();
    let latest = Arc::new(Mutex::new(None));
    let options = RunOptions::default()
        .cancelled_by(cancel.clone())
        .on_progress({
            let latest = Arc::clone(&latest);
            move |step| {
                let step = (step.label.to_owned(), step.done, step.total);
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(step);
            }
        });
    let (sender, mut receiver) = mpsc::channel();
    thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || sender.send(work(options)).is_ok())?;

    let mut interruption = None;
    loop {
        let waiting = &mut receiver;
        let received = py.detach(move || waiting.recv_timeout(POLL));
        let step = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        let attended = py.check_signals().and_then(|()| match (progress, step) {
            (Some(progress), Some(step)) if interruption.is_none() => {
                progress.call1(step).map(drop)
            }
            _ => Ok(()),
        });
        match attended {
            Err(again) if interruption.is_some() => return Err(again),
            Err(first) => {
                cancel.cancel();
                interruption = Some(first);
            }
            Ok(()) => {}
        }
        match (received, interruption) {
            (Err(RecvTimeoutError::Timeout), pending) => interruption = pending,
            (_, Some(raised)) => return Err(raised),
            (Ok(outcome), None) => return outcome.or_raise(),
            (Err(RecvTimeoutError::Disconnected), None) => {
                return Err(Error::new_err((
                    "rytov failed inside itself; the output folder is as it was",
                    "this is a fault of rytov: please report it, with the lines above",
                )));
            }
        }
    }
}
