#![doc = include_str!("../../SCHEDULERS.md")]

mod any;
mod auction;
mod built_in;
mod ilqf;
mod matching;
mod max_weight;
mod narrow;
mod ports;
pub(crate) mod probe;
mod qps;
mod queues;
pub(crate) mod registry;
mod wide;

pub use markov_core::simulation::Stream;

pub use any::AnyMatcher;
pub use built_in::BuiltIn;
pub use matching::Matching;
pub use ports::{Intersection, Ports};
pub use queues::{Queues, Snapshot};
pub use registry::{Setup, register};

/// Decides which queues of a crossbar are served.
///
/// It is cloned for each copy of the switch, so all its state belongs in its fields. A seed fixes
/// the run if it takes its random numbers only from `stream`.
///
/// ```
/// use pim_switch::matcher::{Matcher, Matching, Queues, Stream};
/// use pim_switch::{Model, Params, Run, simulation};
///
/// /// Connects input i to output i + t in slot t, whatever waits.
/// #[derive(Clone)]
/// struct Rotor;
///
/// impl Matcher for Rotor {
///     fn schedule(&mut self, queues: Queues, matching: &mut Matching, _: &mut Stream) {
///         let (ports, slot) = (queues.ports(), queues.slot() as usize);
///         (0..ports).for_each(|input| matching.connect(input, (input + slot) % ports));
///     }
/// }
///
/// let model = Model::new(&Params::new(4).with_load(0.5))?;
/// let delay = simulation::run_with(&model, &Run::default(), Rotor)?.mean_delay;
/// assert!((delay.value - 3.0).abs() < 0.05); // (N − 1) / (2·(1 − load))
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub trait Matcher: Clone + Send + Sync {
    /// Adds pairs to the `matching`, which the switch hands over empty after the slot's arrivals.
    /// Each connected queue that has a cell sends one. Under a `speedup` this happens several times in a slot.
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream);

    /// Whether it calls [`Queues::age`]. The switch then remembers every cell, which takes time.
    fn needs_ages(&self) -> bool {
        false
    }
}
