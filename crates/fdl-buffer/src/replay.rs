//! The simulated buffer on recorded traffic.

use markov_core::math::{rounded, share};
use markov_core::simulation::{Recording, Stream};
use markov_core::{Error, Result, Warning, check};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::buffer::{Channel, Outlet, Tally};
use crate::port::{Port, Rules};

/// A replay that lost fewer bursts says little about other traffic.
const FEW_LOSSES: u64 = 30;
/// The model's own traffic is another one if its load or its mean size is off by this share.
const OTHER_TRAFFIC: f64 = 0.2;

/// What the buffer did with exactly these bursts.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: f64,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: f64,
    /// The share of the time, up to the end of the last burst, in which a wavelength sent.
    pub throughput: f64,
    /// The busy periods with a loss. With several wavelengths, one ends when half of them are idle.
    pub episodes: f64,
    /// `few-losses` or `few-episodes`; `trace-overloads`; `other-traffic` if the model's load or mean size is 20% off.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(Metrics, [loss, mean_delay, throughput, episodes]);

/// Offers `bursts`, each as its inter-arrival time and its size in slots, to the empty buffer.
/// The first inter-arrival time, and the model's own traffic, play no part. The rule `random` has a
/// fixed seed.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) without bursts, or for an inter-arrival time or size
/// outside 1 to 1e18 and 1 to 1e9.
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
    let (mut stream, mut tally, wavelengths) =
        (Stream::new(0), Tally::default(), model.wavelengths as f64);
    let (mut work, mut episodes, mut is_in_episode) = (0.0, 0.0, false);
    for (n, (gap, size)) in bursts.into_iter().enumerate() {
        let gap = if n == 0 { 0 } else { check::within("gap", gap, 1..=10u64.pow(18))? };
        is_in_episode = is_in_episode && !outlet.is_calm_after(gap);
        if outlet
            .take(gap, check::within("size", size, 1..=1_000_000_000)?, &mut stream, &mut tally)
            .is_none()
        {
            episodes += f64::from(!std::mem::replace(&mut is_in_episode, true));
        }
        work += size as f64;
    }
    if tally.offered == 0 {
        return Err(Error::missing("bursts", "give at least one"));
    }
    let (lost, busy_slots) =
        (tally.offered - tally.accepted, wavelengths * (tally.slots + outlet.horizon() as f64));
    let (load, size) = (share(work, wavelengths * tally.slots), work / tally.offered as f64);
    let few_losses = (lost < FEW_LOSSES).then(|| {
        let message = format!("only {lost} of {} bursts were lost, which says little about other traffic of this kind", tally.offered);
        crate::warnings::FEW_LOSSES.raise(message).about(&["loss"])
    });
    // Few losses are few episodes too, which need not be said twice.
    let doubts = Recording::doubts(if few_losses.is_some() { f64::MAX } else { episodes }, load);
    Ok(Metrics {
        loss: lost as f64 / tally.offered as f64,
        mean_delay: share(tally.delay, tally.accepted as f64),
        throughput: share(tally.carried as f64, busy_slots),
        episodes,
        warnings: few_losses
            .into_iter()
            .chain(doubt_about_traffic(model, load, size))
            .chain(doubts)
            .collect(),
    })
}

/// The warning if the model's own traffic is not that of the trace, with its `load` and mean `size`.
fn doubt_about_traffic(model: &Model, load: f64, size: f64) -> Option<Warning> {
    let is_off = |stated: f64, found: f64| (stated - found).abs() > OTHER_TRAFFIC * found;
    (is_off(model.load(), load) || is_off(model.sizes.mean(), size)).then(|| {
        let [load, size, own_load, own_size] = [load, size, model.load(), model.sizes.mean()].map(|x| rounded(x, 3));
        crate::warnings::OTHER_TRAFFIC.raise(format!(
            "the trace has load {load} and mean size {size}, but the scenario has {own_load} and {own_size}, which the replay does not use"
        ))
    })
}
