use derive_setters::Setters;
use markov_core::{Arrivals, OneOrEach, Routing, Sizes};
use serde::{Deserialize, Serialize};

use crate::Scheduler;

/// A switch and its traffic, as a user states them. The [front page](crate#parameters) has the ranges.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, Setters)]
#[serde(from = "Written", into = "Written")]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Params {
    /// N: the number of inputs, and of outputs.
    pub ports: usize,
    /// K: the matching iterations per slot. More than N act as N, except under [`Scheduler::Qps`].
    pub iterations: Option<usize>,
    /// b: the cells that one queue holds, its head included; unlimited if absent.
    pub buffer: Option<usize>,
    /// M: the cells that the queues of one input share. Output queues all share one such pool.
    pub shared_buffer: Option<usize>,
    /// α: a queue may grow only while it is shorter than α times the free part of its pool.
    pub alpha: Option<f64>,
    /// s: the matchings per slot, to a thousandth. The switch then has output queues too.
    pub speedup: Option<f64>,
    /// The cells that one output queue holds. A full one pushes back, and loses nothing.
    pub output_buffer: Option<usize>,
    /// Nλ: cells per input and slot.
    pub load: Option<f64>,
    /// A load for each input, in place of `load`. A scenario writes this list as `load` too.
    pub loads: Option<Vec<f64>>,
    /// Cells per slot from each input (row) to each output (column), in place of `load` and `routing`.
    pub rates: Option<Vec<Vec<f64>>>,
    /// How inputs are matched with outputs.
    pub scheduler: Scheduler,
    /// The mean length of a burst, whose cells share one output.
    pub mean_burst: Option<f64>,
    /// An arrival process whose cells each draw an output, in place of `mean_burst`.
    pub arrivals: Option<Arrivals>,
    /// The distribution of the cells in a packet, which share one output. It excludes the two above.
    pub sizes: Option<Sizes>,
    /// The packets in a row that share one output, as those of a flow do; 1 if absent.
    pub packets_per_flow: Option<usize>,
    /// Where the cells go.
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
        Written { ports, ..Written::default() }.into()
    }

    /// The same traffic, scaled so that the busiest input has this `load`.
    #[must_use]
    pub fn scaled_to(mut self, load: f64) -> Self {
        let row_sums = self.rates.iter().flatten().map(|row| row.iter().sum());
        let Some(busiest) = row_sums.chain(self.loads.iter().flatten().copied()).reduce(f64::max)
        else {
            return self.with_load(load);
        };
        let rates =
            self.rates.iter_mut().flatten().flatten().chain(self.loads.iter_mut().flatten());
        rates.for_each(|rate| *rate *= markov_core::math::share(load, busiest));
        self
    }
}

/// [`Params`] as a scenario writes them, where `load` is one number or a list.
#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Written {
    ports: usize,
    iterations: Option<usize>,
    buffer: Option<usize>,
    shared_buffer: Option<usize>,
    alpha: Option<f64>,
    speedup: Option<f64>,
    output_buffer: Option<usize>,
    load: Option<OneOrEach<f64>>,
    rates: Option<Vec<Vec<f64>>>,
    #[serde(default)]
    scheduler: Scheduler,
    mean_burst: Option<f64>,
    arrivals: Option<Arrivals>,
    sizes: Option<Sizes>,
    packets_per_flow: Option<usize>,
    #[serde(default)]
    routing: Routing,
    delay_bound: Option<u64>,
    tail_probability: Option<f64>,
}

/// A struct of this type with the fields that both forms share taken from `$from`, and some more.
macro_rules! with_shared_fields {
    ($from:ident, $($more:tt)*) => {
        Self {
            ports: $from.ports,
            iterations: $from.iterations,
            buffer: $from.buffer,
            shared_buffer: $from.shared_buffer,
            alpha: $from.alpha,
            speedup: $from.speedup,
            output_buffer: $from.output_buffer,
            rates: $from.rates,
            scheduler: $from.scheduler,
            mean_burst: $from.mean_burst,
            arrivals: $from.arrivals,
            sizes: $from.sizes,
            packets_per_flow: $from.packets_per_flow,
            routing: $from.routing,
            delay_bound: $from.delay_bound,
            tail_probability: $from.tail_probability,
            $($more)*
        }
    };
}

impl From<Written> for Params {
    fn from(written: Written) -> Self {
        let load = written.load.as_ref().and_then(OneOrEach::one).copied();
        let loads = written.load.filter(|_| load.is_none()).map(|loads| loads.each().to_vec());
        with_shared_fields!(written, load, loads)
    }
}

impl From<Params> for Written {
    fn from(params: Params) -> Self {
        let load = params.loads.map(OneOrEach::Each).or(params.load.map(OneOrEach::One));
        with_shared_fields!(params, load)
    }
}
