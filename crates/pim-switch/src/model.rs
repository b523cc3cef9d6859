use derive_setters::Setters;
use markov_core::simulation::TailQuestion;
use markov_core::{Arrivals, Dmap, Error, ErrorKind, Result, Routes, Routing, check};
use serde::{Deserialize, Serialize};

/// Beyond about 5200 ports, underflow spoils the recursion of `saturation`.
const MAX_PORTS: usize = 4096;
/// QPS cannot tell when it has nothing more to match, so every iteration costs.
const MAX_QPS_ITERATIONS: usize = 1000;
pub(crate) const MAX_BUFFER: usize = 100_000;

/// How inputs are matched with outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scheduler {
    /// Each output picks an input that has a cell for it, and each picked input accepts one.
    #[default]
    Pim,
    /// The paper's modified PIM: the inputs pick, and the outputs accept.
    PimMirrored,
    /// As [`Pim`](Self::Pim) with round-robin pointers, which move after a first-iteration match.
    Islip,
    /// One queue per input. Each output draws one of the head cells that want it.
    Fifo,
    /// One queue per output, which any number of cells can reach in a slot.
    OutputQueued,
    /// The matching of greatest total queue length.
    MaxWeight,
    /// As [`Pim`](Self::Pim), but an output grants its longest queue, and an input accepts its longest.
    Ilqf,
    /// QPS-r: a free input proposes to an output drawn in proportion to its queues, taken or not. A
    /// free output accepts the longest queue that proposed.
    Qps,
    /// A [`Matcher`](crate::matcher::Matcher) that is given to `run_with`. A scenario cannot name it.
    #[serde(skip_deserializing)]
    Custom,
}

/// A switch and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// N: the number of inputs, and of outputs.
    pub ports: usize,
    /// K: the matching iterations per slot. More than N act as N, except under [`Scheduler::Qps`].
    pub iterations: Option<usize>,
    /// b: the cells that one queue holds, its head included; unlimited if absent.
    pub buffer: Option<usize>,
    /// Nλ: cells per input and slot.
    pub load: Option<f64>,
    /// How inputs are matched with outputs.
    #[serde(default)]
    pub scheduler: Scheduler,
    /// The mean length of a burst, whose cells share one output.
    pub mean_burst: Option<f64>,
    /// An arrival process whose cells each draw an output, in place of `mean_burst`.
    pub arrivals: Option<Arrivals>,
    /// Where the cells go.
    #[serde(default)]
    pub routing: Routing,
    /// The delay, in slots, beyond which `delay_tail` counts.
    pub delay_bound: Option<u64>,
    /// The ε of `delay_quantile`: the least k with P(delay > k) ≤ ε.
    pub tail_probability: Option<f64>,
}

impl Params {
    /// PIM on so many `ports` under uniform traffic. The iterations remain to be set, and except
    /// for [`saturation`](crate::saturation) also the buffer and the load.
    pub fn new(ports: usize) -> Self {
        Self {
            ports,
            iterations: None,
            buffer: None,
            load: None,
            scheduler: Scheduler::default(),
            mean_burst: None,
            arrivals: None,
            routing: Routing::default(),
            delay_bound: None,
            tail_probability: None,
        }
    }
}

/// Validated [`Params`]: what every method takes.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) ports: usize,
    /// At most `ports`.
    pub(crate) iterations: usize,
    /// The iterations as given: under QPS one can match nothing, so more than N still help.
    pub(crate) rounds: usize,
    pub(crate) scheduler: Scheduler,
    pub(crate) has_bursts: bool,
    pub(crate) delay_question: TailQuestion,
    pub(crate) routes: Routes,
    pub(crate) buffer: Option<usize>,
    source: Option<Dmap>,
}

impl Model {
    /// Validates `params`.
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
        let Params { load, mean_burst, ref arrivals, scheduler, .. } = *params;
        let ports = check::within("ports", params.ports, 1..=MAX_PORTS)?;
        let iterations = match (params.iterations, scheduler) {
            (Some(iterations), _) => check::within("iterations", iterations, 1..=1_000_000)?,
            (
                None,
                Scheduler::Fifo
                | Scheduler::OutputQueued
                | Scheduler::MaxWeight
                | Scheduler::Custom,
            ) => 1,
            (None, _) => return Err(Error::missing("iterations", "give 1 or more per slot")),
        };
        if scheduler == Scheduler::Qps {
            check::within("iterations", iterations, 1..=MAX_QPS_ITERATIONS)?;
        }
        let has_traffic = load.is_some() || mean_burst.is_some() || arrivals.is_some();
        let source = has_traffic.then(|| Arrivals::bursts_or(mean_burst, arrivals.as_ref(), load));
        let buffer = params.buffer.map(|cells| check::within("buffer", cells, 1..=MAX_BUFFER));
        Ok(Self {
            ports,
            iterations: iterations.min(ports),
            rounds: iterations,
            scheduler,
            has_bursts: mean_burst.is_some(),
            delay_question: (params.delay_bound, check::tail_probability(params.tail_probability)?),
            routes: params.routing.routes(ports)?,
            buffer: buffer.transpose()?,
            source: source.transpose()?,
        })
    }

    pub(crate) fn buffer(&self) -> Result<usize> {
        let advice = "unlimited queues need `simulation`, or `exact` for `output-queued`";
        self.buffer
            .ok_or_else(|| Error::missing("buffer", advice).with_kind(ErrorKind::NotApplicable))
    }

    pub(crate) fn source(&self) -> Result<&Dmap> {
        let missing = || Error::missing("load", "only `saturation` does without it");
        self.source.as_ref().ok_or_else(missing)
    }

    /// Refuses what only the simulator covers.
    pub(crate) fn check_analytic(&self, method: &str) -> Result<()> {
        let is_pim = matches!(self.scheduler, Scheduler::Pim | Scheduler::PimMirrored);
        let also = if method == "exact" { "`output-queued`, " } else { "" };
        needs(is_pim, "scheduler", &format!("{also}`pim` or `pim-mirrored`"), method)?;
        self.check_bernoulli(method)?;
        needs(self.routes.is_uniform(), "routing", "`uniform`", method)
    }

    pub(crate) fn check_bernoulli(&self, method: &str) -> Result<()> {
        needs(!self.has_bursts, "mean_burst", "left out", method)?;
        needs(
            self.source.iter().all(|source| source.order() == 1),
            "arrivals",
            "`bernoulli`",
            method,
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

fn needs(holds: bool, key: &str, what: &str, method: &str) -> Result<()> {
    let message = format!("must be {what} for `{method}`: use `simulation`");
    if holds { Ok(()) } else { Err(Error::about(ErrorKind::NotApplicable, key, message)) }
}
