use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Error, ErrorKind, Result};

/// A handle on long work: another thread reads its progress, or cancels it. Clones share one state.
///
/// ```
/// use markov_core::{ErrorKind, Watch};
/// let watch = Watch::default();
/// watch.clone().cancel();
/// assert_eq!(watch.check().unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Watch(Arc<State>);

#[derive(Debug, Default)]
struct State {
    is_cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    steps: AtomicU64,
    stage: Mutex<String>,
    parent: Option<Watch>,
}

/// How far the work has come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is under way, in a few words.
    pub stage: String,
    /// The rows that are finished.
    pub done: u64,
    /// The rows in all.
    pub total: u64,
    /// The steps that simulators have taken. It moves while a long row does not.
    pub steps: u64,
}

impl Watch {
    /// Stops the work: a simulation within moments, an analysis when its present solve ends.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    /// The progress so far.
    pub fn progress(&self) -> Progress {
        Progress {
            stage: self.0.stage.lock().unwrap_or_else(PoisonError::into_inner).clone(),
            done: self.0.done.load(Relaxed),
            total: self.0.total.load(Relaxed),
            steps: self.0.steps.load(Relaxed),
        }
    }

    /// For the worker: whether to go on.
    ///
    /// # Errors
    /// [`ErrorKind::Cancelled`] once [`cancel`](Self::cancel) has been called.
    pub fn check(&self) -> Result<()> {
        match self.0.is_cancelled.load(Relaxed) {
            true => Err(Error::new(ErrorKind::Cancelled, "the work was cancelled")),
            false => self.0.parent.as_ref().map_or(Ok(()), Self::check),
        }
    }

    /// For the worker: a watch on one simulation, which can be cancelled alone. Its steps count here too.
    #[must_use]
    pub fn child(&self) -> Self {
        Self(Arc::new(State { parent: Some(self.clone()), ..State::default() }))
    }

    /// For the worker: so many more `rows` are to be done.
    pub fn add_rows(&self, rows: usize) {
        self.0.total.fetch_add(rows as u64, Relaxed);
    }

    /// For the worker: so many more `rows` are finished.
    pub fn finish_rows(&self, rows: usize) {
        self.0.done.fetch_add(rows as u64, Relaxed);
    }

    /// For the worker: says what is under way.
    pub fn set_stage(&self, stage: impl Into<String>) {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage.into();
    }

    pub(crate) fn add_steps(&self, steps: u64) {
        self.0.steps.fetch_add(steps, Relaxed);
        self.0.parent.iter().for_each(|parent| parent.add_steps(steps));
    }
}

/// A watch has no bearing on a result, so settings that differ only in theirs are equal.
impl PartialEq for Watch {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
