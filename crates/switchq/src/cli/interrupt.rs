//! Ctrl-C and SIGTERM during long work: say how much is done and how to go on, and stop.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use markov_core::Progress;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::progress::with_progress;
use super::report;
use crate::Runner;

struct Signals {
    /// The signal that has come, or 0.
    received: Arc<AtomicUsize>,
    /// While no work is watched, a signal ends the process as usual.
    is_idle: Arc<AtomicBool>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals { received: Arc::default(), is_idle: Arc::new(true.into()) };
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal still stops the work, and finished rows are still saved.
        let _ = flag::register_conditional_default(signal, signals.is_idle.clone());
        let _ = flag::register_usize(signal, signals.received.clone(), signal as usize);
    }
    signals
});

/// Does `work` on the `runner`, and shows its progress. A signal ends the process within moments,
/// even in an analysis, since every finished row is saved already.
pub(super) fn attended<T>(runner: &Runner, work: impl FnOnce() -> T) -> T {
    let stop_if_signalled = |clear_bar: &dyn Fn()| {
        let signal @ 1.. = SIGNALS.received.load(SeqCst) else { return };
        runner.watch().cancel();
        clear_bar();
        report("interrupted", &farewell(runner));
        // To die of the signal itself also stops a shell's loop.
        let _ = low_level::emulate_default_handler(signal as i32);
        std::process::exit(128 + signal as i32);
    };
    SIGNALS.is_idle.store(false, SeqCst);
    let result = with_progress(runner.watch(), stop_if_signalled, work);
    SIGNALS.is_idle.store(true, SeqCst);
    stop_if_signalled(&|| {});
    result
}

fn farewell(runner: &Runner) -> String {
    let Progress { done, total, .. } = runner.watch().progress();
    let way_on = match runner.journal.as_ref().map(|journal| journal.path()) {
        Some(path) if path.exists() => format!("They are saved in {}. To go on, run the same command with --resume", path.display()),
        Some(_) => "There is nothing to save yet. The same command with --resume starts again".into(),
        None => "Nothing is saved. With --output FILE, `run` and `size` save each row, and --resume goes on from there".into(),
    };
    format!("{done} of {total} rows are done. {way_on}")
}
