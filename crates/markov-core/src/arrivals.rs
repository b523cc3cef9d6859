use ndarray::{Array2, array};
use serde::{Deserialize, Deserializer, Serialize};

use crate::math::rounded;
use crate::{Dmap, Error, ErrorKind, Result, StochasticMatrix, check};

/// The most phases that a user's process may have.
const MAX_PHASES: usize = 256;
/// The longest mean on or off period, in slots.
const MAX_PERIOD: f64 = 1e9;

/// An arrival process as a user states it: at most one arrival per slot.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Arrivals {
    /// Independent slots. The load sets the rate.
    #[default]
    #[serde(deserialize_with = "no_other_keys")]
    Bernoulli,
    /// Geometric on and off periods, with independent arrivals while on. The load sets the rate.
    OnOff {
        /// The mean on period in slots, at least 1.
        mean_on: f64,
        /// The mean off period in slots, at least 1.
        mean_off: f64,
    },
    /// A Markov-modulated Bernoulli process: D1 = diag(`rates`)·`transitions`.
    Mmbp {
        /// The transition matrix of the phase, by rows.
        transitions: Vec<Vec<f64>>,
        /// The probability of an arrival in each phase.
        rates: Vec<f64>,
    },
    /// A general discrete Markovian arrival process.
    Dmap {
        /// The phase transitions without an arrival, by rows.
        d0: Vec<Vec<f64>>,
        /// The phase transitions with an arrival, by rows.
        d1: Vec<Vec<f64>>,
    },
    /// An `mmbp` or `dmap` with its phases as they are, and every probability of an arrival multiplied
    /// alike. The load sets the rate.
    Scaled {
        /// The process to scale.
        of: Box<Arrivals>,
    },
}

/// Serde would let a variant without fields ignore a stray key such as `rate`.
pub(crate) fn no_other_keys<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Nothing {}
    Nothing::deserialize(deserializer).map(|Nothing {}| ())
}

impl Arrivals {
    /// Whether the rate comes from a load, rather than from the process's own matrices.
    pub fn takes_load(&self) -> bool {
        matches!(self, Self::Bernoulli | Self::OnOff { .. } | Self::Scaled { .. })
    }

    /// Validates the process. Its rate is `load` / `mean_size` where it takes a load.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a missing, needless or out-of-range `load`, a period outside 1 to
    /// 1e9, over 256 phases, or malformed matrices; [`ErrorKind::Infeasible`] if an on-off source
    /// cannot carry the load; [`ErrorKind::Reducible`] if the phases have several closed classes.
    ///
    /// ```
    /// let source = markov_core::Arrivals::OnOff { mean_on: 5.0, mean_off: 15.0 };
    /// assert!((source.dmap(Some(0.2), 1.0)?.rate() - 0.2).abs() < 1e-15);
    /// assert!(source.dmap(Some(0.3), 1.0).is_err());
    /// # Ok::<(), markov_core::Error>(())
    /// ```
    pub fn dmap(&self, load: Option<f64>, mean_size: f64) -> Result<Dmap> {
        let rate = || match load {
            Some(load) => rate_of(load, 0.0, mean_size),
            None => Err(Error::missing(
                "load",
                "`bernoulli`, `on-off` and `scaled` arrivals take their rate from it",
            )),
        };
        if let Some(load) = load.filter(|_| !self.takes_load()) {
            return Err(Error::invalid(
                "load",
                load,
                "left out: `mmbp` and `dmap` arrivals fix their own rate, unless they are wrapped as \
                 { kind = \"scaled\", of = ... }",
            ).because_of("arrivals"));
        }
        match self {
            Self::Bernoulli => Dmap::bernoulli(rate()?),
            Self::OnOff { mean_on, mean_off } => {
                let on = check::within("arrivals.mean_on", *mean_on, 1.0..=MAX_PERIOD)?;
                let off = check::within("arrivals.mean_off", *mean_off, 1.0..=MAX_PERIOD)?;
                let (rate, duty) = (rate()?, on / (on + off));
                if rate > duty * (1.0 + 1e-12) {
                    let allowed = format!(
                        "at most {:?} for this on-off source: lower `load` or `mean_off`, or raise `mean_on`",
                        rounded(duty * mean_size, 6)
                    );
                    return Err(Error::invalid("load", load.unwrap_or(rate), allowed)
                        .with_kind(ErrorKind::Infeasible));
                }
                let transitions = array![[1.0 - 1.0 / off, 1.0 / off], [1.0 / on, 1.0 - 1.0 / on]];
                Dmap::mmbp(&StochasticMatrix::new(transitions)?, &[0.0, (rate / duty).min(1.0)])
            }
            Self::Scaled { of } if of.takes_load() => Err(Error::about(
                ErrorKind::Invalid,
                "arrivals.of",
                "must be of kind `mmbp` or `dmap`",
            )),
            Self::Scaled { of } => {
                let own = of
                    .active_dmap(None, mean_size)
                    .map_err(|error| error.renamed("arrivals", "arrivals.of"))?;
                scaled(&own, rate()?, mean_size)
            }
            Self::Mmbp { transitions, rates } => {
                let key = "arrivals.transitions";
                let transitions =
                    StochasticMatrix::new(square(key, transitions)?).map_err(unusable(key))?;
                Dmap::mmbp(&transitions, rates).map_err(|error| match error.key() {
                    Some(_) => error.within("arrivals"),
                    None => unusable(key)(error),
                })
            }
            Self::Dmap { d0, d1 } => {
                Dmap::new(square("arrivals.d0", d0)?, square("arrivals.d1", d1)?).map_err(|error| {
                    Error::about(
                        error.kind(),
                        "arrivals",
                        format!("is unusable: in d0 + d1, {error}"),
                    )
                })
            }
        }
    }

    /// As [`dmap`](Self::dmap), for a model that needs traffic.
    ///
    /// # Errors
    /// Also [`ErrorKind::Invalid`] if the load is below 1e-12.
    pub fn active_dmap(&self, load: Option<f64>, mean_size: f64) -> Result<Dmap> {
        load.map(|load| rate_of(load, check::MIN_RATE, mean_size)).transpose()?;
        let dmap = self.dmap(load, mean_size)?;
        if load.is_none() && dmap.rate() < check::MIN_RATE {
            let message =
                format!("has rate {:?}, but must have at least {:?}", dmap.rate(), check::MIN_RATE);
            return Err(Error::about(ErrorKind::Invalid, "arrivals", message));
        }
        Ok(dmap)
    }

    /// The source of one-slot cells that a model states either as [bursts](Dmap::bursts) or as
    /// `arrivals`. With neither it is Bernoulli.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] if both are given; otherwise as [`Dmap::bursts`] and
    /// [`active_dmap`](Self::active_dmap).
    pub fn bursts_or(
        mean_burst: Option<f64>,
        arrivals: Option<&Self>,
        load: Option<f64>,
    ) -> Result<Dmap> {
        match (mean_burst, arrivals, load) {
            (None, ..) => arrivals.unwrap_or(&Self::Bernoulli).active_dmap(load, 1.0),
            (Some(mean), Some(_), _) => Err(Error::excluded("mean_burst", mean, "arrivals")),
            (Some(_), None, None) => Err(Error::missing("load", "bursts take their rate from it")),
            (Some(mean), None, Some(load)) => {
                Dmap::bursts(rate_of(load, check::MIN_RATE, 1.0)?, mean)
            }
        }
    }
}

fn rate_of(load: f64, least: f64, mean_size: f64) -> Result<f64> {
    // Rounding in the load or in the mean size must not forbid an arrival in every slot.
    let rate = check::unrounded(load / mean_size);
    let load = if rate == 0.0 || rate == 1.0 { rate * mean_size } else { load };
    Ok((check::within("load", load, least..=rounded(mean_size, 13).max(mean_size))? / mean_size)
        .min(1.0))
}

/// The same phases with D1 multiplied to give `rate`.
fn scaled(own: &Dmap, rate: f64, mean_size: f64) -> Result<Dmap> {
    let (all, factor) = (own.transitions().as_array(), rate / own.rate());
    let room = all.iter().zip(own.d1()).filter(|(_, d1)| **d1 > 0.0).map(|(all, d1)| all / d1);
    let most = room.fold(f64::MAX, f64::min);
    if check::unrounded(factor / most) > 1.0 {
        let most = rounded(most * own.rate() * mean_size, 6);
        let allowed =
            format!("at most {most:?}, at which the busiest phase has an arrival in every slot");
        return Err(Error::invalid("load", rounded(rate * mean_size, 12), allowed)
            .with_kind(ErrorKind::Infeasible));
    }
    Dmap::new(own.d0() + (1.0 - factor) * own.d1(), factor * own.d1())
}

fn unusable(key: &str) -> impl Fn(Error) -> Error {
    move |error| Error::about(error.kind(), key, format!("is unusable: {error}"))
}

fn square(key: &str, rows: &[Vec<f64>]) -> Result<Array2<f64>> {
    let n = rows.len();
    if !(1..=MAX_PHASES).contains(&n) {
        let message = format!("has {n} rows, but must have from 1 to {MAX_PHASES}");
        return Err(Error::about(ErrorKind::Invalid, key, message));
    }
    for (i, row) in rows.iter().enumerate() {
        check::length(&format!("{key}.{i}"), row.len(), n, "phase")?;
    }
    Ok(Array2::from_shape_fn((n, n), |(i, j)| rows[i][j]))
}
