//! What the model says of itself.

use markov_core::authoring::{
    self, About, Fit, Knob, Measured, Method, Metric, OnRecording, Parameter, Shape, TrafficKeys,
    Unit,
};
use markov_core::design::Span;
use markov_core::{Result, method};

use crate::{
    Model, Params, design, exact, published, refined, replay, simulation, splitting, warnings,
};

const RATE: Unit = Unit::Named("cells per slot");
const PER_SLOT: Unit = Unit::Named("per slot");

const PARAMETERS: &[Parameter] = &[
    Parameter::new("ports", "Number of queues, N", "1 to 4096").default("1"),
    Parameter::new(
        "load",
        "Offered load",
        "1e-12 to below 1; below `service` without `buffer`; at most B/(B+1) with `mean_burst`",
    )
    .unit(RATE)
    .required("unless `arrivals` is `mmbp` or `dmap`"),
    Parameter::new("service", "Probability that the input is served, μ", "1e-12 to 1")
        .unit(PER_SLOT)
        .paired(),
    Parameter::new("mean_burst", "Mean burst length, B", "1 to 1e9").unit(Unit::Slots).optional(),
    Parameter::new(
        "arrivals",
        "Arrival process, in place of `mean_burst`",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`",
    )
    .default("`bernoulli`")
    .kinds(),
    Parameter::new("buffer", "Room in the whole input", "1 to 1000000")
        .unit(Unit::Cells)
        .default("unlimited")
        .paired(),
    Parameter::new("destinations", "Weight of each port", "N numbers from 1e-15 to 1e15")
        .default("uniform"),
    Parameter::new(
        "arbiter",
        "Which non-empty queue is served",
        "`random`, `round-robin`, `longest`, `oldest`",
    )
    .default("`random`")
    .paired(),
    Parameter::new(
        "packets_per_flow",
        "Packets in a row that share a destination, in a replay",
        "1 to 1000000",
    )
    .default("1")
    .for_replay(),
    Parameter::new("threshold", "The k of the tails P(X > k)", "0 to 1e15")
        .unit(Unit::Named("cells or slots"))
        .required("for the tails")
        .question(),
    Parameter::new(
        "tail_probability",
        "The ε of the quantiles: least k with P(X > k) ≤ ε",
        "1e-300 to below 1",
    )
    .required("for the quantiles")
    .question(),
    Parameter::new("target_loss", "The loss that `buffer_needed` meets", "1e-300 to below 1")
        .required("for `buffer_needed`")
        .question(),
];

const METRICS: &[Metric] = &[
    Metric::loss("Cell loss probability"),
    Metric::PACKET_LOSS,
    Metric::mean("throughput", "Throughput").unit(RATE),
    Metric::mean("mean_queue", "Mean occupancy of the whole input, after service")
        .unit(Unit::Cells),
    Metric::mean("mean_delay", "Mean delay").unit(Unit::Slots),
    Metric::mean("mean_backlog", "Mean occupancy of the whole input, before service")
        .unit(Unit::Cells),
    Metric::mean("mean_sojourn", "Mean delay with the slot of service").unit(Unit::Slots),
    Metric::mean("empty", "Probability of an empty input"),
    Metric::rare("queue_tail", "Tail of the occupancy").needs("threshold"),
    Metric::quantile("queue_quantile", "Quantile of the occupancy")
        .needs("tail_probability")
        .unit(Unit::Cells),
    Metric::new("queue_decay", "Decay rate of the occupancy's tail"),
    Metric::rare("voq_tail", "Tail of port 0's queue").needs("threshold"),
    Metric::quantile("voq_quantile", "Quantile of port 0's queue")
        .needs("tail_probability")
        .unit(Unit::Cells),
    Metric::new("voq_decay", "Decay rate of port 0's tail"),
    Metric::rare("delay_tail", "Tail of the delay").needs("threshold"),
    Metric::quantile("delay_quantile", "Quantile of the delay")
        .needs("tail_probability")
        .unit(Unit::Slots),
    Metric::new("queue_service", "Service probability of one queue, μ'").unit(PER_SLOT),
    Metric::new("buffer_needed", "Least buffer for the target")
        .needs("target_loss")
        .unit(Unit::Cells),
    Metric::mean("port_mean_delay", "Mean delay by port")
        .unit(Unit::Slots)
        .shape(Shape::Per("port")),
    Metric::EPISODES,
    Metric::LINE_BACKLOG,
    Metric::new("queue_law", "Distribution of the occupancy, after service")
        .unit(Unit::Cells)
        .shape(Shape::Law),
    Metric::new("interarrival_law", "Distribution of the inter-arrival time at port 0's queue")
        .unit(Unit::Slots)
        .shape(Shape::Law),
];

const KNOBS: &[Knob] = &[
    Knob::new("load", "The greatest"),
    Knob::new("buffer", "The least").or_try("a greater `service`"),
    Knob::new("service", "The least"),
];

/// The analyses share one type of result, and with one port each gives all of it.
macro_rules! analysis {
    ($name:ident, $nature:ident, $covers:literal) => {
        method!(
            $name::solve,
            $nature,
            $covers,
            [
                loss,
                throughput,
                mean_queue,
                mean_delay,
                mean_backlog,
                mean_sojourn,
                empty,
                queue_tail,
                queue_quantile,
                queue_decay,
                voq_tail,
                voq_quantile,
                voq_decay,
                delay_tail,
                delay_quantile,
                queue_service,
                buffer_needed,
                port_mean_delay,
            ],
            laws[queue_law],
            also[interarrival_law]
        )
        .covering($name::covers)
    };
}

impl authoring::Model for Model {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "voq-onoff",
        "Queue length, delay and loss of one switch input with virtual output queues",
        PARAMETERS,
        METRICS,
        include_str!("../starter.toml"),
    )
    .citation("I. Elhanany, M. Kahane and D. Sadot, \"On Uniformly Distributed ON/OFF Arrivals in Virtual Output Queued Switches with Geometric Service Times\", IEEE ICC 2003, vol. 1, doi:10.1109/ICC.2003.1204164")
    .warnings(warnings::ALL)
    .knobs(KNOBS)
    .sized_on_traces_by("buffer")
    .with_traffic(TrafficKeys::new(Fit::Cells).or(&["mean_burst"]));

    const METHODS: &'static [Method<Self>] = &[
        analysis!(
            published,
            Approximate,
            "`mean_burst`, uniform destinations, no `buffer`. With one port it is `exact`; with more it gives the means, `voq_*` and `queue_service`"
        ),
        analysis!(
            exact,
            Exact,
            "Everything. The distributions of the delay and of one queue need one port or `oldest`"
        ),
        analysis!(
            refined,
            Approximate,
            "`mean_burst`, the `random` arbiter, no `buffer`. It adds to `exact` the distribution of one queue, or the delay by port"
        ),
        method!(
            simulation::run_for_each,
            "Everything",
            [
                loss,
                throughput,
                mean_queue,
                mean_delay,
                mean_backlog,
                mean_sojourn,
                empty,
                queue_tail,
                queue_quantile,
                voq_tail,
                voq_quantile,
                delay_tail,
                delay_quantile,
                port_mean_delay,
            ]
        )
        .covering(simulation::covers),
        method!(
            splitting::run,
            each,
            "Everything, down to rare losses and delays",
            [loss, delay_tail]
        )
        .covering(splitting::covers),
    ];

    const ON_RECORDING: Option<OnRecording<Self>> =
        Some(|model, recording, run| Ok(replay::run(model, recording, run)?.answer()));

    fn from_params(params: &Params) -> Result<Self> {
        Self::new(params)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }
}
