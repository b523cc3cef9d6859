//! The schedulers that a program has given a name.

use std::sync::{Arc, PoisonError, RwLock};

use markov_core::{Error, Result};

use super::{AnyMatcher, Matcher};
use crate::Scheduler;

type Factory = Arc<dyn Fn(Setup) -> AnyMatcher<'static> + Send + Sync>;

static REGISTERED: RwLock<Vec<(&'static str, Factory)>> = RwLock::new(Vec::new());

/// The switch for which a registered scheduler is to be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setup {
    /// The number of inputs, and of outputs.
    pub ports: usize,
    /// The scenario's `iterations`, if it has any.
    pub iterations: Option<usize>,
}

/// Lets every scenario in this program say `scheduler = "NAME"`. `build` makes the matcher for each switch.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) if a scheduler of this name exists.
pub fn register<M: Matcher + 'static>(
    name: &'static str,
    build: impl Fn(Setup) -> M + Send + Sync + 'static,
) -> Result<Scheduler> {
    if Scheduler::all().iter().chain([&Scheduler::Custom]).any(|known| known.name() == name) {
        return Err(Error::invalid("name", name, "one that no other scheduler has"));
    }
    let factory: Factory = Arc::new(move |setup| AnyMatcher::new(build(setup)));
    REGISTERED.write().unwrap_or_else(PoisonError::into_inner).push((name, factory));
    Ok(Scheduler::Registered(name))
}

pub(crate) fn names() -> Vec<&'static str> {
    REGISTERED.read().unwrap_or_else(PoisonError::into_inner).iter().map(|entry| entry.0).collect()
}

pub(crate) fn build<'a>(
    name: &str,
    ports: usize,
    iterations: Option<usize>,
) -> Result<AnyMatcher<'a>> {
    let registered = REGISTERED.read().unwrap_or_else(PoisonError::into_inner).clone();
    let (_, factory) = registered
        .iter()
        .find(|entry| entry.0 == name)
        .ok_or_else(|| Error::invalid("scheduler", name, "registered first"))?;
    Ok(factory(Setup { ports, iterations }))
}
