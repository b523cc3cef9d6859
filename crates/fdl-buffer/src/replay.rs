//! The simulated buffer on recorded traffic.

use markov_core::math::{rounded, share};
use markov_core::simulation::Stream;
use markov_core::{Error, Result, Warning, check};
use serde::Serialize;

use crate::Model;
use crate::buffer::{Channel, Outlet, Tally};
use crate::port::{Port, Rules};

/// What the buffer did with exactly these bursts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: f64,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: f64,
    /// The share of the time, up to the end of the last burst, in which a wavelength sent.
    pub throughput: f64,
    /// `few-losses` below 30 lost bursts; `other-traffic` if the model's load or mean size is 20% off.
    pub warnings: Vec<Warning>,
}

/// Offers `bursts`, each as its gap to the one before and its size in slots, to the empty buffer.
/// The first gap, and the model's own traffic, play no part. The rule `random` has a fixed seed.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) without bursts, or for a gap or size outside 1 to 1e18
/// and 1 to 1e9.
///
/// ```
/// use fdl_buffer::{Model, Params, Sizes, replay};
/// let params = Params::new(Sizes::Fixed { size: 5 }).with_load(0.5).with_delays(vec![0, 4]);
/// let metrics = replay::run(&Model::new(&params)?, [(1, 5), (2, 5), (1, 5), (9, 5)])?;
/// assert_eq!((metrics.loss, metrics.mean_delay), (0.25, 4.0 / 3.0));
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn run(model: &Model, bursts: impl IntoIterator<Item = (u64, u64)>) -> Result<Metrics> {
    match model.is_single() {
        true => through(Channel::empty(model), model, bursts),
        false => through(Port::empty(&Rules::new(model).for_any_size()), model, bursts),
    }
}

fn through(
    mut outlet: impl Outlet,
    model: &Model,
    bursts: impl IntoIterator<Item = (u64, u64)>,
) -> Result<Metrics> {
    let (mut stream, mut tally, mut work, wavelengths) =
        (Stream::new(0), Tally::default(), 0.0, model.wavelengths as f64);
    for (n, (gap, size)) in bursts.into_iter().enumerate() {
        let gap = if n == 0 { 0 } else { check::within("gap", gap, 1..=10u64.pow(18))? };
        outlet.take(gap, check::within("size", size, 1..=1_000_000_000)?, &mut stream, &mut tally);
        work += size as f64;
    }
    if tally.offered == 0 {
        return Err(Error::missing("bursts", "give at least one"));
    }
    let lost = tally.offered - tally.accepted;
    let message = format!(
        "only {lost} of {} bursts were lost, which says little about other traffic of this kind",
        tally.offered
    );
    let few = (lost < 30).then(|| crate::warnings::FEW_LOSSES.raise(message));
    let (load, size) = (share(work, wavelengths * tally.slots), work / tally.offered as f64);
    let is_off = |stated: f64, found: f64| (stated - found).abs() > 0.2 * found;
    let message = format!(
        "the trace has load {} and mean size {}, but the scenario has {} and {}, which the replay does not use",
        rounded(load, 3),
        rounded(size, 3),
        rounded(model.load(), 3),
        rounded(model.sizes.mean(), 3)
    );
    let other = (is_off(model.load(), load) || is_off(model.sizes.mean(), size))
        .then(|| crate::warnings::OTHER_TRAFFIC.raise(message));
    Ok(Metrics {
        loss: lost as f64 / tally.offered as f64,
        mean_delay: share(tally.delay, tally.accepted as f64),
        throughput: share(
            tally.carried as f64,
            wavelengths * (tally.slots + outlet.horizon() as f64),
        ),
        warnings: few.into_iter().chain(other).collect(),
    })
}
