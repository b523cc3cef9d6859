use derive_setters::Setters;
use markov_core::simulation::TailQuestion;
use markov_core::{Arrivals, Dmap, Error, ErrorKind, Result, SizeLaw, Sizes, check};
use serde::{Deserialize, Serialize};

use crate::Assignment;

pub(crate) const MAX_WAVELENGTHS: usize = 1024;
pub(crate) const MAX_LINES: usize = 100_000;
pub(crate) const MAX_GRANULARITY: usize = 1_000_000;

/// A buffer and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// ρ, per wavelength: the arrival rate times the mean size, over the wavelengths.
    pub load: Option<f64>,
    /// D: the step between delays, in slots.
    pub granularity: Option<usize>,
    /// N: the number of delays other than 0.
    pub lines: Option<usize>,
    /// Any increasing delays from 0, in slots, in place of `granularity` and `lines`.
    pub delays: Option<Vec<usize>>,
    /// The distribution of the burst size B.
    pub sizes: Sizes,
    /// The arrival process of the whole port.
    #[serde(default)]
    pub arrivals: Arrivals,
    /// c: the wavelengths of the port, which all pass every delay line; 1 if absent.
    pub wavelengths: Option<usize>,
    /// How a burst is given one of them.
    #[serde(default)]
    pub assignment: Assignment,
    /// The delay, in slots, beyond which `delay_tail` counts.
    pub delay_bound: Option<u64>,
    /// The ε of `delay_quantile`: the least k with P(delay > k) ≤ ε.
    pub tail_probability: Option<f64>,
}

impl Params {
    /// Bernoulli arrivals of these `sizes`. The load and the delays remain to be set.
    pub fn new(sizes: Sizes) -> Self {
        Self {
            load: None,
            granularity: None,
            lines: None,
            delays: None,
            sizes,
            arrivals: Arrivals::Bernoulli,
            wavelengths: None,
            assignment: Assignment::default(),
            delay_bound: None,
            tail_probability: None,
        }
    }

    fn port_arrivals(&self, mean_size: f64, wavelengths: usize) -> Result<Dmap> {
        let crowded = self.load.filter(|&load| {
            let rate = load * wavelengths as f64 / mean_size;
            self.arrivals.takes_load() && load <= mean_size && check::unrounded(rate) > 1.0
        });
        let Some(load) = crowded.filter(|_| wavelengths > 1) else {
            return self.arrivals.active_dmap(self.load, mean_size / wavelengths as f64);
        };
        let allowed = format!(
            "at most {}, since a slot brings at most one burst to all {wavelengths} wavelengths: take a \
             shorter slot, by multiplying sizes, delays and periods alike",
            markov_core::math::rounded(mean_size / wavelengths as f64, 6)
        );
        Err(Error::invalid("load", load, allowed).with_kind(ErrorKind::Infeasible))
    }

    pub(crate) fn delay_set(&self) -> Result<Vec<usize>> {
        let advice = "give `granularity` and `lines`, or `delays`";
        let Some(delays) = &self.delays else {
            let step = self.granularity.ok_or_else(|| Error::missing("granularity", advice))?;
            let lines = self.lines.ok_or_else(|| Error::missing("lines", advice))?;
            check::within("granularity", step, 1..=MAX_GRANULARITY)?;
            check::within("lines", lines, 0..=MAX_LINES)?;
            return Ok((0..=lines).map(|n| n * step).collect());
        };
        for (key, value) in [("granularity", self.granularity), ("lines", self.lines)] {
            if let Some(value) = value {
                return Err(Error::excluded(key, value, "delays"));
            }
        }
        if delays.first() != Some(&0) || delays.len() > MAX_LINES + 1 {
            let allowed = format!("a list that starts with 0 and has at most {MAX_LINES} more");
            return Err(Error::invalid("delays", &delays[..delays.len().min(8)], allowed));
        }
        for (n, pair) in delays.windows(2).enumerate() {
            check::within(
                &format!("delays.{}", n + 1),
                pair[1],
                pair[0] + 1..=pair[0] + MAX_GRANULARITY,
            )?;
        }
        Ok(delays.clone())
    }
}

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) delays: Vec<usize>,
    pub(crate) granularity: Option<usize>,
    pub(crate) sizes: SizeLaw,
    pub(crate) arrivals: Dmap,
    pub(crate) wavelengths: usize,
    pub(crate) assignment: Assignment,
    pub(crate) delay_question: TailQuestion,
}

impl Model {
    /// Validates `params`.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for a value that is missing, out of range or excluded by another, or
    /// if nothing arrives; otherwise as [`Arrivals::dmap`].
    ///
    /// ```
    /// use fdl_buffer::{Model, Params, Sizes};
    /// let params = Params::new(Sizes::Fixed { size: 10 }).with_load(0.5);
    /// assert!(Model::new(&params.clone().with_delays(vec![0, 9, 14])).is_ok());
    /// assert_eq!(Model::new(&params.with_lines(20)).unwrap_err().key(), Some("granularity"));
    /// ```
    pub fn new(params: &Params) -> Result<Self> {
        let sizes = params.sizes.law()?;
        let wavelengths =
            check::within("wavelengths", params.wavelengths.unwrap_or(1), 1..=MAX_WAVELENGTHS)?;
        let arrivals = params.port_arrivals(sizes.mean(), wavelengths)?;
        Ok(Self {
            delays: params.delay_set()?,
            granularity: params.granularity,
            sizes,
            arrivals,
            wavelengths,
            assignment: params.assignment,
            delay_question: (params.delay_bound, check::tail_probability(params.tail_probability)?),
        })
    }

    pub(crate) fn lines(&self) -> usize {
        self.delays.len() - 1
    }

    pub(crate) fn longest_delay(&self) -> usize {
        self.delays[self.lines()]
    }

    /// The question about the delay, as one about the number of the line.
    pub(crate) fn line_question(&self) -> TailQuestion {
        let last_within =
            |bound: u64| self.delays.partition_point(|&delay| delay as u64 <= bound) as u64 - 1;
        (self.delay_question.0.map(last_within), self.delay_question.1)
    }

    /// The least delay that is not below `horizon`, if there is one.
    #[inline(always)]
    pub(crate) fn delay_for(&self, horizon: u64) -> Option<u64> {
        match self.granularity {
            Some(step) => Some(horizon.next_multiple_of(step as u64))
                .filter(|&delay| delay <= self.longest_delay() as u64),
            None => self
                .delays
                .get(self.delays.partition_point(|&delay| (delay as u64) < horizon))
                .map(|&delay| delay as u64),
        }
    }

    /// Whether it is the paper's buffer: one wavelength, whose voids stay empty.
    pub(crate) fn is_single(&self) -> bool {
        self.wavelengths == 1 && self.assignment != Assignment::VoidFilling
    }

    /// Whether a burst has always left before c more have come, so that an idle wavelength is found.
    pub(crate) fn never_waits(&self) -> bool {
        self.assignment != Assignment::Random
            && self.sizes.max().is_some_and(|max| max <= self.wavelengths)
    }

    /// Per wavelength.
    pub(crate) fn load(&self) -> f64 {
        self.arrivals.rate() * self.sizes.mean() / self.wavelengths as f64
    }

    pub(crate) fn is_bernoulli(&self) -> bool {
        self.arrivals.order() == 1
    }
}
