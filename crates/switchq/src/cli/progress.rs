//! A progress bar on standard error, if that is a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use markov_core::Watch;

/// Work that ends sooner shows no bar at all.
const REDRAW: Duration = Duration::from_millis(250);

/// Does `work` while a bar shows the progress of `watch`, if standard error is a terminal.
pub fn with_progress_bar<T>(watch: &Watch, work: impl FnOnce() -> T) -> T {
    let bar = ProgressBar::new(0);
    if bar.is_hidden() {
        return work();
    }
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {elapsed}");
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                let progress = watch.progress();
                let steps = if progress.steps > 0 {
                    format!(", {} steps", HumanCount(progress.steps))
                } else {
                    String::new()
                };
                bar.set_length(progress.total);
                bar.set_position(progress.done);
                bar.set_message(progress.stage + &steps);
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work()
    })
}
