use std::ops::Range;

use derive_setters::Setters;
use markov_core::{Arrivals, Dmap, Error, ErrorKind, Result, SizeLaw, Sizes, check};
use serde::{Deserialize, Serialize};

const MAX_CLASSES: usize = 256;
const MAX_COUNT: usize = 100_000;
pub(crate) const MAX_WAVELENGTHS: usize = 100_000;
/// The limit on the sum of the classes' greatest sizes, whose distributions are tabulated.
const MAX_TABULATED: f64 = 4e6;

/// Who shares the converters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pool {
    /// One pool for the whole switch.
    #[default]
    Shared,
    /// A pool at each port.
    PerPort,
}

/// A class of output ports with the same traffic on every wavelength.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Port {
    /// ρ: the arrival rate of one wavelength times the mean size.
    pub load: Option<f64>,
    /// The distribution of the packet size L.
    pub sizes: Sizes,
    /// The arrival process of each wavelength.
    #[serde(default)]
    pub arrivals: Arrivals,
    /// The number of such ports.
    #[serde(default = "one_port")]
    pub count: usize,
    /// σ of each of their pools, in place of the switch's. It needs [`Pool::PerPort`].
    pub conversion_ratio: Option<f64>,
}

fn one_port() -> usize {
    1
}

impl Port {
    /// One port with Bernoulli arrivals of these `sizes`. The load remains to be set.
    pub fn new(sizes: Sizes) -> Self {
        Self {
            load: None,
            sizes,
            arrivals: Arrivals::Bernoulli,
            count: one_port(),
            conversion_ratio: None,
        }
    }

    fn class(&self) -> Result<Class> {
        let sizes = self.sizes.law()?;
        let arrivals = self.arrivals.active_dmap(self.load, sizes.mean())?;
        Ok(Class {
            count: check::within("count", self.count, 1..=MAX_COUNT)?,
            sizes,
            arrivals,
            own_ratio: self
                .conversion_ratio
                .map(|ratio| check::probability("conversion_ratio", ratio))
                .transpose()?,
        })
    }
}

/// A switch and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// The classes of output ports.
    pub ports: Vec<Port>,
    /// σ: converters per wavelength that a pool serves.
    pub conversion_ratio: Option<f64>,
    /// C: the converters in each pool, in place of `conversion_ratio`.
    pub converters: Option<usize>,
    /// Who shares the converters.
    #[serde(default)]
    pub pool: Pool,
    /// W: the wavelengths of each port.
    pub wavelengths: Option<usize>,
    /// The loss that `min_converters` is to meet; 1e-9 if absent.
    pub target_loss: Option<f64>,
    /// The time at which [`trajectory`](crate::trajectory) is read; its limit cycle if absent.
    pub slot: Option<usize>,
    /// Entry h weighs the wavelengths that are busy for h more slots when
    /// [`trajectory`](crate::trajectory) starts; all are idle if absent.
    pub initial_horizons: Option<Vec<f64>>,
    /// The same for the converters.
    pub initial_converter_horizons: Option<Vec<f64>>,
}

impl Params {
    /// These `ports` with a shared pool, whose size remains to be set.
    pub fn new(ports: Vec<Port>) -> Self {
        Self {
            ports,
            conversion_ratio: None,
            converters: None,
            pool: Pool::default(),
            wavelengths: None,
            target_loss: None,
            slot: None,
            initial_horizons: None,
            initial_converter_horizons: None,
        }
    }

    fn classes(&self) -> Result<Vec<Class>> {
        if !(1..=MAX_CLASSES).contains(&self.ports.len()) {
            let message = format!(
                "has {} entries, but must have from 1 to {MAX_CLASSES}; `count` repeats one",
                self.ports.len()
            );
            return Err(Error::about(ErrorKind::Invalid, "ports", message));
        }
        let mut tabulated = 0.0;
        let class = |(k, port): (usize, &Port)| {
            let class = port.class().map_err(|error| error.within(format!("ports.{k}")))?;
            tabulated += class.sizes.max().unwrap_or(0) as f64;
            check::affordable(tabulated, MAX_TABULATED, "sizes or more", "use longer slots")?;
            Ok(class)
        };
        self.ports.iter().enumerate().map(class).collect()
    }
}

/// A validated [`Port`].
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub(crate) count: usize,
    pub(crate) sizes: SizeLaw,
    pub(crate) arrivals: Dmap,
    own_ratio: Option<f64>,
}

impl Class {
    pub(crate) fn load(&self) -> f64 {
        self.arrivals.rate() * self.sizes.mean()
    }

    /// The greatest size, where a geometric distribution is cut at a tail of 1e-16.
    pub(crate) fn longest(&self) -> usize {
        self.sizes.max().unwrap_or((37.0 * self.sizes.mean()) as usize)
    }
}

/// The distribution that some `weights` give the horizons; without any, all are 0.
fn initial_state(key: &str, weights: Option<&[f64]>, classes: &[Class]) -> Result<Vec<f64>> {
    let Some(weights) = weights else { return Ok(vec![1.0]) };
    let horizons = classes.iter().map(Class::longest).max().unwrap_or(1);
    if weights.len() > horizons {
        let message = format!(
            "has {} entries, but must have at most {horizons}: no packet leaves a longer horizon",
            weights.len()
        );
        return Err(Error::about(ErrorKind::Invalid, key, message));
    }
    check::weights(key, weights)
}

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) classes: Vec<Class>,
    /// σ of the pools that state none of their own.
    ratio: f64,
    pub(crate) pool: Pool,
    pub(crate) target_loss: f64,
    pub(crate) slot: Option<usize>,
    /// The distributions of the horizons in slot 0: of the wavelengths, and of the converters.
    pub(crate) initial_horizons: Vec<f64>,
    pub(crate) initial_converter_horizons: Vec<f64>,
    wavelengths: Option<usize>,
}

impl Model {
    /// Validates `params`.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a value that is missing, out of range or excluded by another;
    /// [`ErrorKind::Infeasible`] if an on-off source cannot carry its load, or there are more
    /// `converters` than wavelengths; [`ErrorKind::TooLarge`] if the classes' greatest sizes add
    /// up to over 4 million.
    ///
    /// ```
    /// use meanfield_optical::{Model, Params, Port, Sizes};
    /// let params = Params::new(vec![Port::new(Sizes::Fixed { size: 10 })]).with_conversion_ratio(0.3);
    /// assert_eq!(Model::new(&params).unwrap_err().key(), Some("ports.0.load"));
    /// ```
    pub fn new(params: &Params) -> Result<Self> {
        let wavelengths =
            params.wavelengths.map(|w| check::within("wavelengths", w, 1..=MAX_WAVELENGTHS));
        let classes = params.classes()?;
        let initial = |key, weights: &Option<_>| initial_state(key, weights.as_deref(), &classes);
        let mut model = Self {
            initial_horizons: initial("initial_horizons", &params.initial_horizons)?,
            initial_converter_horizons: initial(
                "initial_converter_horizons",
                &params.initial_converter_horizons,
            )?,
            classes,
            ratio: 0.0,
            pool: params.pool,
            target_loss: check::target("target_loss", params.target_loss.unwrap_or(1e-9))?,
            slot: params.slot.map(|slot| check::within("slot", slot, 0..=1_000_000)).transpose()?,
            wavelengths: wavelengths.transpose()?,
        };
        let first_own =
            model.classes.iter().enumerate().find_map(|(k, class)| Some((k, class.own_ratio?)));
        if let Some((k, ratio)) = first_own.filter(|_| params.pool == Pool::Shared) {
            return Err(Error::invalid(
                &format!("ports.{k}.conversion_ratio"),
                ratio,
                "left out unless `pool` is `per-port`",
            )
            .because_of("pool"));
        }
        model.ratio = match (params.conversion_ratio, params.converters) {
            (Some(ratio), None) => check::probability("conversion_ratio", ratio)?,
            (None, Some(converters)) => {
                let served = model.pool_wavelengths()?;
                let too_many = |error: Error| error.with_kind(ErrorKind::Infeasible);
                check::within("converters", converters, 0..=served).map_err(too_many)? as f64
                    / served as f64
            }
            (None, None) if model.classes.iter().all(|class| class.own_ratio.is_some()) => 0.0,
            (None, None) => {
                return Err(Error::missing(
                    "conversion_ratio",
                    "give it, from 0 to 1, or `converters`",
                ));
            }
            (Some(_), Some(converters)) => {
                return Err(Error::excluded("converters", converters, "conversion_ratio"));
            }
        };
        Ok(model)
    }

    pub(crate) fn wavelengths(&self) -> Result<usize> {
        let advice = "give the number per port; only the mean field does without it";
        self.wavelengths.ok_or_else(|| Error::missing("wavelengths", advice))
    }

    pub(crate) fn ports(&self) -> usize {
        self.classes.iter().map(|class| class.count).sum()
    }

    pub(crate) fn ports_per_pool(&self) -> usize {
        if self.pool == Pool::Shared { self.ports() } else { 1 }
    }

    /// N: the wavelengths that one pool serves.
    pub(crate) fn pool_wavelengths(&self) -> Result<usize> {
        Ok(self.ports_per_pool() * self.wavelengths()?)
    }

    /// σ of the pool that serves `class`.
    pub(crate) fn ratio(&self, class: &Class) -> f64 {
        class.own_ratio.unwrap_or(self.ratio)
    }

    /// Each class as a switch of its own, if the pools are of different sizes. They are then independent.
    pub(crate) fn heterogeneous_pools(&self) -> Option<Vec<Self>> {
        let is_alike = |class| self.ratio(class) == self.ratio(&self.classes[0]);
        let alone = |class: &Class| Self { classes: vec![class.clone()], ..self.clone() };
        (!self.classes.iter().all(is_alike)).then(|| self.classes.iter().map(alone).collect())
    }

    /// The same switch with no converter at all.
    pub(crate) fn without_converters(&self) -> Self {
        let classes = self.classes.iter().map(|class| Class { own_ratio: None, ..class.clone() });
        Self { classes: classes.collect(), ratio: 0.0, ..self.clone() }
    }

    /// As [`losses`](Self::losses), from the loss of each class.
    pub(crate) fn weighed(&self, by_class: impl Iterator<Item = f64>) -> (f64, Vec<f64>) {
        self.losses(
            &self
                .classes
                .iter()
                .zip(by_class)
                .map(|(class, loss)| loss * class.arrivals.rate())
                .collect::<Vec<_>>(),
        )
    }

    /// C: σN to the nearest integer, with halves rounded up whatever the last bit says.
    pub(crate) fn converters(&self, class: &Class) -> Result<usize> {
        Ok((self.ratio(class) * self.pool_wavelengths()? as f64 + 0.5 + 1e-9) as usize)
    }

    /// The classes that meet in one pool, for each kind of pool.
    pub(crate) fn pools(&self) -> Vec<Range<usize>> {
        let step = if self.pool == Pool::Shared { self.classes.len() } else { 1 };
        (0..self.classes.len()).step_by(step).map(|first| first..first + step).collect()
    }

    /// The class's share of the wavelengths of its pool.
    pub(crate) fn share(&self, class: &Class) -> f64 {
        if self.pool == Pool::Shared { class.count as f64 / self.ports() as f64 } else { 1.0 }
    }

    /// The loss of the switch and of each class, from the packets lost per wavelength and slot.
    pub(crate) fn losses(&self, lost: &[f64]) -> (f64, Vec<f64>) {
        let each = || self.classes.iter().zip(lost);
        let offered: f64 =
            each().map(|(class, _)| class.count as f64 * class.arrivals.rate()).sum();
        let all: f64 = each().map(|(class, lost)| class.count as f64 * lost).sum();
        (
            (all / offered).min(1.0),
            each().map(|(class, lost)| (lost / class.arrivals.rate()).min(1.0)).collect(),
        )
    }
}
