use derive_setters::Setters;
use markov_core::authoring::{Pool, TailQuestion};
use markov_core::{Arrivals, Dmap, Error, ErrorKind, Result, Routes, Routing, Warning, check};
use serde::{Deserialize, Serialize};

use crate::grid::{by_queue, check_grid};
use crate::schedule::{MAX_BLOCK, MAX_PORTS};
use crate::{OneOrEach, Schedule, Timetable};

pub(crate) const MAX_BUFFER: usize = 100_000;
const MAX_LEVELS: usize = 128;

/// A switch and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// N: the number of inputs, and of outputs.
    pub ports: usize,
    /// C: the number of wavelengths.
    pub wavelengths: usize,
    /// Cells per arrival slot at each input.
    #[setters(into)]
    pub load: Option<OneOrEach<f64>>,
    /// The arrival process of each input.
    #[serde(default = "bernoulli")]
    #[setters(into)]
    pub arrivals: OneOrEach<Arrivals>,
    /// r_ij: where the cells go.
    #[serde(default)]
    pub routing: Routing,
    /// The wavelength of each output; j mod C if absent.
    pub receivers: Option<Vec<usize>>,
    /// The cells that each input holds for each wavelength. An empty list, or none, leaves only the `shared_input_buffer`.
    #[serde(default = "no_own_limit")]
    #[setters(into)]
    pub input_buffer: OneOrEach<usize, Vec<usize>>,
    /// M: the cells that the queues of each input share.
    #[setters(into)]
    pub shared_input_buffer: Option<OneOrEach<usize>>,
    /// α: a queue may grow only while it is shorter than α times the free part of that memory.
    pub alpha: Option<f64>,
    /// The cells that each output holds.
    #[setters(into)]
    pub output_buffer: OneOrEach<usize>,
    /// Δ: the service slots that a transmitter takes to retune.
    #[serde(default)]
    pub tuning_latency: usize,
    /// The schedule in full.
    pub schedule: Option<Timetable>,
    /// a_ic: the service slots per frame of each input on each wavelength, in place of `schedule`.
    #[setters(into)]
    pub demands: Option<OneOrEach<usize, Vec<usize>>>,
    /// The levels in which [`refined`](crate::refined) tracks each input; 8 if absent.
    pub levels: Option<usize>,
    /// The delay beyond which `delay_tail` counts, in arrival slots.
    pub delay_bound: Option<u64>,
    /// The ε of `delay_quantile`: the least k with P(delay > k) ≤ ε.
    pub tail_probability: Option<f64>,
}

fn bernoulli() -> OneOrEach<Arrivals> {
    Arrivals::Bernoulli.into()
}

fn no_own_limit() -> OneOrEach<usize, Vec<usize>> {
    OneOrEach::Each(Vec::new())
}

impl Params {
    /// A switch with uniform Bernoulli traffic and instant tuning. The load, and the schedule or
    /// the demands, remain to be set.
    pub fn new(
        ports: usize,
        wavelengths: usize,
        input_buffer: usize,
        output_buffer: usize,
    ) -> Self {
        Self {
            ports,
            wavelengths,
            load: None,
            arrivals: bernoulli(),
            routing: Routing::default(),
            receivers: None,
            input_buffer: input_buffer.into(),
            shared_input_buffer: None,
            alpha: None,
            output_buffer: output_buffer.into(),
            tuning_latency: 0,
            schedule: None,
            demands: None,
            levels: None,
            delay_bound: None,
            tail_probability: None,
        }
    }

    /// The same without an `input_buffer`, so that only the `shared_input_buffer` limits the inputs.
    #[must_use]
    pub fn without_input_buffer(self) -> Self {
        Self { input_buffer: no_own_limit(), ..self }
    }

    /// The pool of each input; none without a `shared_input_buffer`.
    fn pools(&self) -> Result<Vec<Pool>> {
        const KEY: &str = "shared_input_buffer";
        let Some(stated) = &self.shared_input_buffer else {
            return Ok(Vec::from_iter(Pool::new(KEY, None, self.alpha)?));
        };
        let pool = |(key, &cells): (String, &usize)| {
            Pool::new(KEY, Some(check::within(&key, cells, 1..=MAX_BUFFER)?), self.alpha)
        };
        stated
            .by_port(KEY, self.ports)?
            .into_iter()
            .filter_map(|port| pool(port).transpose())
            .collect()
    }

    /// The most that each queue can hold, by its own limit and by that of its pool.
    fn input_buffers(&self, pools: &[Pool]) -> Result<Vec<Vec<usize>>> {
        let own = match (self.input_buffer == no_own_limit(), pools.is_empty()) {
            (true, true) => {
                return Err(Error::missing("input_buffer", "give it, or a `shared_input_buffer`"));
            }
            (true, false) => &MAX_BUFFER.into(),
            (false, _) => &self.input_buffer,
        };
        let mut buffers =
            by_queue(own, "input_buffer", (self.ports, self.wavelengths), 1, MAX_BUFFER)?;
        for (row, pool) in buffers.iter_mut().zip(pools) {
            row.iter_mut().for_each(|cells| *cells = (*cells).min(pool.longest_queue() as usize));
        }
        Ok(buffers)
    }

    /// The distinct processes, and the one of each input.
    fn sources(&self) -> Result<(Vec<Dmap>, Vec<usize>)> {
        let processes = self.arrivals.by_port("arrivals", self.ports)?;
        let loads = self.load.as_ref().map(|load| load.by_port("load", self.ports)).transpose()?;
        let is_mixed = processes.iter().any(|(_, process)| process.takes_load());
        let (mut stated, mut sources, mut source_of) = (Vec::new(), Vec::new(), Vec::new());
        for (i, (key, process)) in processes.iter().enumerate() {
            let load =
                loads.as_ref().map(|loads| &loads[i]).filter(|_| process.takes_load() || !is_mixed);
            let source = (*process, load.map(|(_, load)| **load));
            source_of
                .push(stated.iter().position(|known| *known == source).unwrap_or(stated.len()));
            if source_of[i] == stated.len() {
                // A port may be silent, but not so nearly that its rate would underflow.
                let dmap = match source.1 {
                    Some(load) if load != 0.0 => process.active_dmap(source.1, 1.0),
                    _ => process.dmap(source.1, 1.0),
                };
                let load_key = load.map_or("load", |(key, _)| key);
                sources.push(
                    dmap.map_err(|error| error.renamed("arrivals", key).renamed("load", load_key))?,
                );
                stated.push(source);
            }
        }
        if sources.iter().all(|source| source.rate() < 0.5 * check::MIN_RATE) {
            let key = if is_mixed { "load" } else { "arrivals" };
            return Err(Error::about(
                ErrorKind::Invalid,
                key,
                "gives no traffic, but some port must have a rate of at least 1e-12",
            ));
        }
        Ok((sources, source_of))
    }

    fn receivers(&self) -> Result<Vec<usize>> {
        let Some(receivers) = &self.receivers else {
            return Ok((0..self.ports).map(|j| j % self.wavelengths).collect());
        };
        check::length("receivers", receivers.len(), self.ports, "output")?;
        let checked = |(j, &c): (usize, &usize)| {
            check::within(&format!("receivers.{j}"), c, 0..=self.wavelengths - 1)
        };
        receivers.iter().enumerate().map(checked).collect()
    }

    fn schedule(&self) -> Result<Schedule> {
        let shape = (self.ports, self.wavelengths);
        match (&self.schedule, &self.demands) {
            (Some(timetable), None) => {
                check_grid("schedule.count", &timetable.count, shape, 0, usize::MAX)?;
                Schedule::new(timetable.clone(), self.tuning_latency)
            }
            (None, Some(demands)) => Schedule::build(
                &by_queue(demands, "demands", shape, 0, MAX_BLOCK)?,
                self.tuning_latency,
            ),
            (None, None) => Err(Error::missing(
                "demands",
                "give the service slots of each block, or a whole `schedule`",
            )),
            (Some(_), Some(_)) => Err(Error::about(
                ErrorKind::Invalid,
                "demands",
                "must be left out when `schedule` is given",
            )
            .because_of("schedule")),
        }
    }
}

/// A probability and its complement, which is not found by subtracting from 1 where that would
/// lose digits.
pub(crate) type Odds = (f64, f64);

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) sources: Vec<Dmap>,
    /// By input: its place in `sources`.
    pub(crate) source_of: Vec<usize>,
    pub(crate) routes: Routes,
    /// By wavelength: the outputs that listen to it.
    pub(crate) listeners: Vec<Vec<usize>>,
    pub(crate) receivers: Vec<usize>,
    pub(crate) input_buffers: Vec<Vec<usize>>,
    /// By input; empty if their queues share nothing.
    pub(crate) pools: Vec<Pool>,
    pub(crate) output_buffers: Vec<usize>,
    pub(crate) schedule: Schedule,
    pub(crate) levels: usize,
    pub(crate) delay_question: TailQuestion,
}

impl Model {
    /// Validates `params`, and builds the schedule if it has `demands`.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a value that is missing, out of range or excluded by another, or
    /// a queue with traffic and no block; [`ErrorKind::Infeasible`] for more wavelengths than
    /// ports; otherwise as [`Arrivals::dmap`], [`Schedule::new`] and [`Schedule::build`].
    ///
    /// ```
    /// use wdm_photonic::{Model, Params};
    /// let params = Params::new(8, 4, 16, 8).with_load(0.5).with_demands(3).with_tuning_latency(2);
    /// assert_eq!(Model::new(&params)?.schedule().frame(), 12);
    /// # Ok::<(), wdm_photonic::Error>(())
    /// ```
    pub fn new(params: &Params) -> Result<Self> {
        let ports = check::within("ports", params.ports, 1..=MAX_PORTS)?;
        let wavelengths =
            check::within("wavelengths", params.wavelengths, 1..=ports).map_err(|error| {
                if params.wavelengths > 0 { error.with_kind(ErrorKind::Infeasible) } else { error }
            })?;
        let ((sources, source_of), receivers) = (params.sources()?, params.receivers()?);
        let pools = params.pools()?;
        let output_buffer =
            |(key, &cells): (String, &usize)| check::within(&key, cells, 1..=MAX_BUFFER);
        let model = Self {
            sources,
            source_of,
            routes: params.routing.routes(ports)?,
            listeners: (0..wavelengths)
                .map(|c| (0..ports).filter(|&j| receivers[j] == c).collect())
                .collect(),
            receivers,
            input_buffers: params.input_buffers(&pools)?,
            pools,
            output_buffers: params
                .output_buffer
                .by_port("output_buffer", ports)?
                .into_iter()
                .map(output_buffer)
                .collect::<Result<_>>()?,
            levels: check::within("levels", params.levels.unwrap_or(8), 1..=MAX_LEVELS)?,
            delay_question: (params.delay_bound, check::tail_probability(params.tail_probability)?),
            schedule: params.schedule()?,
        };
        if let Some((i, c)) = model
            .queues()
            .find(|&(i, c)| model.schedule.block(i, c).1 == 0 && model.traffic(i, c) > 0.0)
        {
            let key = if params.demands.is_some() { "demands" } else { "schedule.count" };
            let message = format!(
                "is 0 for port {i} on wavelength {c}, but must be at least 1 where there is traffic"
            );
            return Err(Error::about(ErrorKind::Invalid, key, message));
        }
        Ok(model)
    }

    /// The schedule, as given or built.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// The cells that the whole switch can hold.
    pub fn memory(&self) -> usize {
        let of_input = |(input, row): (usize, &Vec<usize>)| {
            self.pools.get(input).map_or(row.iter().sum(), |pool| pool.cells as usize)
        };
        self.input_buffers
            .iter()
            .enumerate()
            .map(of_input)
            .chain(self.output_buffers.iter().copied())
            .sum()
    }

    pub(crate) fn ports(&self) -> usize {
        self.source_of.len()
    }

    pub(crate) fn wavelengths(&self) -> usize {
        self.listeners.len()
    }

    /// Each input with each wavelength.
    pub(crate) fn queues(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let wavelengths = self.wavelengths();
        (0..self.ports()).flat_map(move |i| (0..wavelengths).map(move |c| (i, c)))
    }

    pub(crate) fn source(&self, input: usize) -> &Dmap {
        &self.sources[self.source_of[input]]
    }

    /// r: the share of an input's cells that take a wavelength.
    pub(crate) fn share(&self, input: usize, wavelength: usize) -> Odds {
        let row = self.routes.from(input);
        let share: f64 = self.listeners[wavelength].iter().map(|&j| row[j]).sum();
        let others = (0..row.len()).filter(|&j| self.receivers[j] != wavelength).map(|j| row[j]);
        (share.min(1.0), if share > 0.5 { others.sum() } else { 1.0 - share })
    }

    /// The cells per slot that are offered to a queue.
    pub(crate) fn traffic(&self, input: usize, wavelength: usize) -> f64 {
        self.source(input).rate() * self.share(input, wavelength).0
    }

    /// `input-overloaded`, which holds for every method.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let served = |i, c| self.schedule.block(i, c).1 as f64 / self.schedule.frame() as f64;
        let overloaded =
            self.queues().find(|&(i, c)| self.traffic(i, c) > served(i, c) * (1.0 + 1e-12));
        let warning = overloaded.map(|(i, c)| {
            let message = format!(
                "port {i} offers wavelength {c} {:.3} cells per slot, but the schedule serves only \
                 {:.3}, so no buffer will hold its loss down: raise its `demands`",
                self.traffic(i, c),
                served(i, c)
            );
            crate::warnings::INPUT_OVERLOADED.raise(message)
        });
        warning.into_iter().collect()
    }
}
