use markov_core::authoring::{Pool, TailQuestion};
use markov_core::{Error, ErrorKind, Result, Routes, check};

use crate::offered::{self, Offered};
use crate::{Params, Scheduler};

/// Beyond about 5200 ports, underflow spoils the recursion of `saturation`.
const MAX_PORTS: usize = 4096;
const MAX_ITERATIONS: usize = 1_000_000;
/// QPS cannot tell when it has nothing more to match, so every iteration costs.
const MAX_QPS_ITERATIONS: usize = 1000;
pub(crate) const MAX_BUFFER: usize = 100_000;
pub(crate) const MAX_SHARED_BUFFER: usize = 10_000_000;
const MAX_PACKETS_PER_FLOW: usize = 1_000_000;
/// A speedup is counted in so many parts of a matching, so that its credit is a whole number.
pub(crate) const CREDIT_PER_MATCHING: u32 = 1000;

/// A fabric that is faster than its ports, with the output queues that it then needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speedup {
    pub(crate) credit_per_slot: u32,
    pub(crate) output_buffer: Option<usize>,
}

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) ports: usize,
    pub(crate) scheduler: Scheduler,
    pub(crate) iterations: Option<usize>,
    pub(crate) buffer: Option<usize>,
    pub(crate) pool: Option<Pool>,
    pub(crate) speedup: Option<Speedup>,
    pub(crate) offered: Option<Offered>,
    pub(crate) packets_per_flow: usize,
    pub(crate) routes: Routes,
    pub(crate) delay_question: TailQuestion,
}

impl Model {
    /// Validates `params`. With traffic, `iterations` may be left out for a run under a
    /// [`Matcher`](crate::matcher::Matcher) of your own.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for a value that is missing, out of range or excluded by another;
    /// [`ErrorKind::Infeasible`] if the source cannot carry the load.
    ///
    /// ```
    /// use pim_switch::{Model, Params};
    /// assert!(Model::new(&Params::new(16).with_iterations(3)).is_ok());
    /// assert_eq!(Model::new(&Params::new(16)).unwrap_err().key(), Some("iterations"));
    /// ```
    pub fn new(params: &Params) -> Result<Self> {
        let ports = check::within("ports", params.ports, 1..=MAX_PORTS)?;
        let within = |key, value: Option<usize>, most| {
            value.map(|value| check::within(key, value, 1..=most)).transpose()
        };
        let most_iterations =
            if params.scheduler == Scheduler::Qps { MAX_QPS_ITERATIONS } else { MAX_ITERATIONS };
        let model = Self {
            ports,
            scheduler: params.scheduler,
            iterations: within("iterations", params.iterations, most_iterations)?,
            buffer: within("buffer", params.buffer, MAX_BUFFER)?,
            pool: Pool::new(
                "shared_buffer",
                within("shared_buffer", params.shared_buffer, MAX_SHARED_BUFFER)?,
                params.alpha,
            )?,
            speedup: Speedup::new(
                params,
                within("output_buffer", params.output_buffer, MAX_BUFFER)?,
            )?,
            routes: offered::routes(params)?,
            offered: Offered::new(params)?,
            packets_per_flow: within(
                "packets_per_flow",
                params.packets_per_flow,
                MAX_PACKETS_PER_FLOW,
            )?
            .unwrap_or(1),
            delay_question: (params.delay_bound, check::tail_probability(params.tail_probability)?),
        };
        // Without traffic it can only be meant for `saturation`.
        if model.offered.is_none() {
            model.iterations()?;
        }
        Ok(model)
    }

    /// The iterations of its own scheduler.
    pub(crate) fn iterations(&self) -> Result<usize> {
        match self.iterations {
            None if self.scheduler.iterates() => {
                Err(Error::missing("iterations", "give 1 or more per slot"))
            }
            given => Ok(given.unwrap_or(1)),
        }
    }

    pub(crate) fn offered(&self) -> Result<&Offered> {
        self.offered
            .as_ref()
            .ok_or_else(|| Error::missing("load", "only `saturation` does without it"))
    }

    /// By input: the probability of each output.
    pub(crate) fn routing(&self) -> Vec<&[f64]> {
        (0..self.ports).map(|input| self.routes.from(input)).collect()
    }

    /// The cells per slot that are offered to the busiest output, if the inputs have these `loads`.
    pub(crate) fn busiest_output(&self, loads: &[f64]) -> (usize, f64) {
        let offered = |output| {
            loads
                .iter()
                .enumerate()
                .map(|(input, load)| load * self.routes.from(input)[output])
                .sum()
        };
        (0..self.ports)
            .map(|output| (output, offered(output)))
            .fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
    }

    /// Whether a cell can be refused.
    pub(crate) fn can_lose(&self) -> bool {
        self.buffer.is_some() || self.pool.is_some()
    }

    /// Whether every queue has a limit.
    pub(crate) fn is_finite(&self) -> bool {
        let outputs_can_grow = self.speedup.is_some_and(|speedup| {
            speedup.output_buffer.is_none() && speedup.credit_per_slot > CREDIT_PER_MATCHING
        });
        self.can_lose() && !outputs_can_grow
    }

    /// The cells that the whole switch can hold, unless some queue has no limit.
    ///
    /// ```
    /// use pim_switch::{Model, Params};
    /// let params = Params::new(16).with_iterations(4).with_buffer(10);
    /// assert_eq!(Model::new(&params)?.memory(), Some(2560));
    /// assert_eq!(Model::new(&params.with_shared_buffer(20))?.memory(), Some(320));
    /// # Ok::<(), pim_switch::Error>(())
    /// ```
    pub fn memory(&self) -> Option<usize> {
        let (pools, queues_in_each) = match self.scheduler {
            Scheduler::OutputQueued => (1, self.ports),
            Scheduler::Fifo => (self.ports, 1),
            _ => (self.ports, self.ports),
        };
        let dedicated = self.buffer.map(|cells| queues_in_each * cells);
        let in_each =
            self.pool.map(|pool| pool.cells as usize).or(dedicated).filter(|_| self.is_finite())?;
        Some(
            pools * in_each
                + self.ports * self.speedup.and_then(|speedup| speedup.output_buffer).unwrap_or(0),
        )
    }

    /// Refuses more `ports` than `method` can take.
    pub(crate) fn check_ports(&self, method: &str, most: usize, advice: &str) -> Result<()> {
        if self.ports <= most {
            return Ok(());
        }
        let allowed = format!("at most {most} for `{method}`: {advice}");
        Err(Error::invalid("ports", self.ports, allowed).with_kind(ErrorKind::TooLarge))
    }
}

impl Speedup {
    fn new(params: &Params, output_buffer: Option<usize>) -> Result<Option<Self>> {
        let Some(speedup) = params.speedup else {
            let needs_speedup = Error::missing(
                "speedup",
                "only a faster fabric has the output queues that `output_buffer` limits",
            );
            return output_buffer.map_or(Ok(None), |_| Err(needs_speedup));
        };
        if params.scheduler == Scheduler::OutputQueued {
            return Err(Error::invalid(
                "speedup",
                speedup,
                "left out for `output-queued`, whose fabric is as fast as can be",
            ));
        }
        let speedup = check::within("speedup", speedup, 1.0..=params.ports as f64)?;
        Ok(Some(Self {
            credit_per_slot: (speedup * f64::from(CREDIT_PER_MATCHING)).round() as u32,
            output_buffer,
        }))
    }
}
