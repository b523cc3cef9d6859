//! Progress of long work: a bar on a terminal, and lines in a log.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use switchq::{Progress, Watch, with_progress_bar};

/// Often enough to tell a long run from a hung one, and the plain figures end before a line.
const EVERY: Duration = Duration::from_secs(30);

pub(crate) fn with_progress<T>(watch: &Watch, work: impl FnOnce() -> T) -> T {
    if stderr().is_terminal() {
        return with_progress_bar(watch, work);
    }
    let (start, before, (working, ended)) =
        (Instant::now(), watch.progress(), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(EVERY) == Err(RecvTimeoutError::Timeout) {
                let Progress { done, total, steps, .. } = watch.progress();
                eprintln!(
                    "  {} of {} rows and {:.1e} steps after {} s",
                    done - before.done,
                    total - before.total,
                    (steps - before.steps) as f64,
                    start.elapsed().as_secs()
                );
            }
        });
        let _working = working;
        work()
    })
}
