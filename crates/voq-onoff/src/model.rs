use derive_setters::Setters;
use markov_core::math::rounded;
use markov_core::{Arrivals, Dmap, Error, ErrorKind, Result, check, search};
use serde::{Deserialize, Serialize};

const MAX_PORTS: usize = 4096;
pub(crate) const MAX_BUFFER: usize = 1_000_000;
/// The greatest threshold or quantile: about the last integer that `f64` holds.
const MAX_COUNT: u64 = 1_000_000_000_000_000;

/// How the input picks among its non-empty queues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Arbiter {
    /// Uniformly.
    #[default]
    Random,
    /// The first after the one last served, cyclically.
    RoundRobin,
    /// The longest, ties at random.
    Longest,
    /// The one with the oldest cell, which makes the input a single FIFO.
    Oldest,
}

/// An input and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// N: the number of queues.
    #[serde(default = "one_port")]
    pub ports: usize,
    /// λ: cells per slot.
    pub load: Option<f64>,
    /// μ: the probability that the input is served in a slot.
    pub service: f64,
    /// B: the mean length of a burst, whose cells share one destination.
    pub mean_burst: Option<f64>,
    /// An arrival process whose cells each draw a destination, in place of `mean_burst`.
    pub arrivals: Option<Arrivals>,
    /// C: the cells that the whole input holds; unlimited if absent.
    pub buffer: Option<usize>,
    /// The weight of each destination; uniform if absent.
    pub destinations: Option<Vec<f64>>,
    /// Which queue is served.
    #[serde(default)]
    pub arbiter: Arbiter,
    /// In a replay: the packets in a row that share a destination; 1 if absent.
    pub packets_per_flow: Option<u32>,
    /// The k of every tail P(X > k).
    pub threshold: Option<u64>,
    /// The ε of every quantile: the least k with P(X > k) ≤ ε.
    pub tail_probability: Option<f64>,
    /// The loss that `buffer_needed` is to meet.
    pub target_loss: Option<f64>,
}

fn one_port() -> usize {
    1
}

impl Params {
    /// One unlimited queue, served with probability `service`. The load remains to be set.
    pub fn new(service: f64) -> Self {
        Self {
            ports: one_port(),
            load: None,
            service,
            mean_burst: None,
            arrivals: None,
            buffer: None,
            destinations: None,
            arbiter: Arbiter::default(),
            packets_per_flow: None,
            threshold: None,
            tail_probability: None,
            target_loss: None,
        }
    }

    fn source(&self) -> Result<Dmap> {
        if let Some(load) = self.load.filter(|load| !(check::MIN_RATE..1.0).contains(load)) {
            return Err(Error::invalid("load", load, "at least 1e-12 and below 1"));
        }
        let source = Arrivals::bursts_or(self.mean_burst, self.arrivals.as_ref(), self.load)?;
        let refuse = |why| Err(Error::about(ErrorKind::Invalid, "arrivals", why));
        if source.d0().dot(&ndarray::Array1::ones(source.order())).dot(source.stationary()) == 0.0 {
            return refuse("has rate 1, but must leave some slots idle");
        }
        if source.stationary().iter().any(|&mass| mass == 0.0) {
            return refuse(
                "has a phase that is left for good, but all its phases must communicate",
            );
        }
        Ok(source)
    }

    fn shares(&self) -> Result<Vec<f64>> {
        let ports = check::within("ports", self.ports, 1..=MAX_PORTS)?;
        let weights = self.destinations.clone().unwrap_or_else(|| vec![1.0; ports]);
        check::length("destinations", weights.len(), ports, "port")?;
        for (port, &weight) in weights.iter().enumerate() {
            check::within(&format!("destinations.{port}"), weight, 1e-15..=1e15)?;
        }
        check::weights("destinations", &weights)
    }
}

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) params: Params,
    pub(crate) source: Dmap,
    pub(crate) load: f64,
    /// d_j.
    pub(crate) shares: Vec<f64>,
    pub(crate) packets_per_flow: u32,
}

impl Model {
    /// Validates `params`.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a value that is missing, out of range or excluded by another;
    /// [`ErrorKind::Infeasible`] if the source cannot carry the load; [`ErrorKind::Unstable`] if the
    /// buffer is unlimited and the load is not below `service`.
    ///
    /// ```
    /// use voq_onoff::{ErrorKind, Model, Params};
    /// let overloaded = Params::new(0.5).with_load(0.6);
    /// assert_eq!(Model::new(&overloaded).unwrap_err().kind(), ErrorKind::Unstable);
    /// assert!(Model::new(&overloaded.with_buffer(16)).is_ok());
    /// ```
    pub fn new(params: &Params) -> Result<Self> {
        let params = &Params { service: check::unrounded(params.service), ..params.clone() };
        let service = check::within("service", params.service, check::MIN_RATE..=1.0)?;
        params.buffer.map(|cells| check::within("buffer", cells, 1..=MAX_BUFFER)).transpose()?;
        params.threshold.map(|k| check::within("threshold", k, 0..=MAX_COUNT)).transpose()?;
        check::tail_probability(params.tail_probability)?;
        params.target_loss.map(|p| check::target("target_loss", p)).transpose()?;
        let (shares, source) = (params.shares()?, params.source()?);
        let load = params.load.unwrap_or(source.rate());
        if params.buffer.is_none() && load >= service {
            let (key, has) =
                if params.load.is_some() { ("load", "is") } else { ("arrivals", "has rate") };
            let message = format!(
                "{has} {}, so the queue is unstable: it must be below `service`, {service}, unless `buffer` is set",
                rounded(load, 12)
            );
            return Err(Error::about(ErrorKind::Unstable, key, message));
        }
        let packets_per_flow =
            check::within("packets_per_flow", params.packets_per_flow.unwrap_or(1), 1..=1_000_000)?;
        Ok(Self { params: params.clone(), source, load, shares, packets_per_flow })
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.shares.iter().all(|&share| share == self.shares[0])
    }

    /// Whether cells leave in their order of arrival.
    pub(crate) fn is_fifo(&self) -> bool {
        self.params.ports == 1 || self.params.arbiter == Arbiter::Oldest
    }

    /// The shares of port 0 and of all the others.
    pub(crate) fn first_share(&self) -> (f64, f64) {
        (self.shares[0], self.shares[1..].iter().sum())
    }

    /// The tail at `threshold` and the quantile at `tail_probability`, where they are asked for.
    pub(crate) fn tail_and_quantile(
        &self,
        tail: impl Fn(u64) -> f64,
    ) -> Result<(Option<f64>, Option<u64>)> {
        let quantile = |epsilon: f64| {
            search::first(0..=MAX_COUNT, |k| Ok(tail(k) <= epsilon))?.ok_or_else(|| {
                Error::about(
                    ErrorKind::TooLarge,
                    "tail_probability",
                    "has its quantile beyond 1e15: lower the load",
                )
            })
        };
        let at_threshold = self.params.threshold.map(|k| tail(k).min(1.0));
        Ok((at_threshold, self.params.tail_probability.map(quantile).transpose()?))
    }
}
