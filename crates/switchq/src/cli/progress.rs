//! How far long work has come, on standard error: a bar on a terminal, and otherwise a line now and then.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use markov_core::{Progress, Watch};

use super::report;

/// Work that ends sooner shows no bar at all.
const REDRAW: Duration = Duration::from_millis(250);
/// Without a terminal, the first line comes after this long. The pauses then double, up to the second.
const FIRST_LINE: Duration = Duration::from_secs(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

/// Does `work` while standard error shows the progress of `watch`: as a bar if it is a terminal, and
/// otherwise as a line now and then.
pub fn with_progress_bar<T>(watch: &Watch, work: impl FnOnce() -> T) -> T {
    with_progress(watch, |_| {}, work)
}

/// The same. `look` is called at each redraw, with a way to take the bar off the screen.
pub(super) fn with_progress<T>(
    watch: &Watch,
    look: impl Fn(&dyn Fn()) + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (bar, start) = (ProgressBar::new(0), Instant::now());
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {elapsed}");
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut next_line = FIRST_LINE;
            while ended.recv_timeout(REDRAW) == Err(RecvTimeoutError::Timeout) {
                look(&|| bar.finish_and_clear());
                let (progress, elapsed) = (watch.progress(), start.elapsed());
                bar.set_length(progress.total);
                bar.set_position(progress.done);
                bar.set_message(activity(&progress));
                if bar.is_hidden() && elapsed >= next_line {
                    let rows = if progress.total > 0 {
                        format!("; {} of {} rows are done", progress.done, progress.total)
                    } else {
                        String::new()
                    };
                    report(
                        "progress",
                        &format!("after {}: {}{rows}", HumanDuration(elapsed), activity(&progress)),
                    );
                    next_line = elapsed + elapsed.min(LONGEST_PAUSE);
                }
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work()
    })
}

fn activity(Progress { stage, steps, .. }: &Progress) -> String {
    if *steps > 0 { format!("{stage}, {} steps", HumanCount(*steps)) } else { stage.clone() }
}
