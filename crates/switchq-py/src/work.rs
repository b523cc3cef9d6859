//! Long work beside the interpreter, which stays free to run other threads and to see Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;
use switchq::{Progress, Watch};

use crate::error::raised;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// That of a main thread, on which the command does the same work.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on a thread of its own. An interrupt cancels it and returns at once, so that the
/// caller need not wait for a step that cannot be cancelled.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Watch) -> switchq::Result<T> + Send + 'static,
) -> PyResult<T> {
    observed(py, None, work)
}

/// The same, and an `observer` is called now and then with the stage, the rows that are done, the
/// rows in all, and the steps. An exception that it raises acts as an interrupt.
pub(crate) fn observed<T: Send + 'static>(
    py: Python,
    observer: Option<&Py<PyAny>>,
    work: impl FnOnce(&Watch) -> switchq::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (watch, (working, ended)) = (Watch::default(), mpsc::channel::<()>());
    let shared = watch.clone();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _working = working;
        work(&shared)
    })?;
    let look = |py: Python| {
        py.check_signals()?;
        let Progress { stage, done, total, steps, .. } = watch.progress();
        observer
            .map_or(Ok(()), |observer| observer.call1(py, (stage, done, total, steps)).map(drop))
    };
    let watch = &watch;
    py.detach(move || {
        while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
            Python::attach(look).inspect_err(|_| watch.cancel())?;
        }
        worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).map_err(raised)
    })
}
