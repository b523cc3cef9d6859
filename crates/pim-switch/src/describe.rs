//! What the model says of itself.

use markov_core::authoring::{
    self, About, Fit, Knob, Measured, Method, Metric, OnRecording, Parameter, Shape, TrafficKeys,
    Unit,
};
use markov_core::design::Span;
use markov_core::{Result, method};

use crate::{
    Model, Params, design, exact, published, refined, replay, saturation, simulation, splitting,
    warnings,
};

const RATE: Unit = Unit::Named("cells per input and slot");
const BY_PAIR: Shape = Shape::Per("input and output");

const PARAMETERS: &[Parameter] = &[
    Parameter::new("ports", "Number of ports, N", "1 to 4096"),
    Parameter::new(
        "iterations",
        "Matching iterations, K",
        "1 to 1000000, and more than N act as N; for `qps` 1 to 1000",
    )
    .unit(Unit::Named("per slot"))
    .required("except for `fifo`, `output-queued` and `max-weight`")
    .paired(),
    Parameter::new("buffer", "Capacity of one queue, b", "1 to 100000")
        .unit(Unit::Cells)
        .default("unlimited")
        .paired(),
    Parameter::new(
        "shared_buffer",
        "Memory that the queues of one input share, or all output queues, M",
        "1 to 10000000",
    )
    .usually_replaces("buffer")
    .unit(Unit::Cells)
    .default("none")
    .paired(),
    Parameter::new("alpha", "Dynamic threshold of the shared memory, α", "1e-9 to 1e9")
        .default("complete sharing")
        .paired(),
    Parameter::new(
        "speedup",
        "Matchings per slot, s",
        "1 to N, in thousandths; not for `output-queued`",
    )
    .default("1")
    .paired(),
    Parameter::new(
        "output_buffer",
        "Capacity of one output queue, which then pushes back",
        "1 to 100000, with a `speedup`",
    )
    .unit(Unit::Cells)
    .default("unlimited")
    .paired(),
    Parameter::new(
        "load",
        "Offered load",
        "1e-12 to 1, or a list of N of which some may be 0; at most B/(B+1) with `mean_burst`",
    )
    .unit(RATE)
    .required("except for `saturation`, with `rates`, or if `arrivals` is `mmbp` or `dmap`"),
    Parameter::new(
        "rates",
        "Traffic matrix, in place of `load` and `routing`",
        "N rows of N, each of sum at most 1",
    )
    .unit(Unit::Named("cells per slot"))
    .optional(),
    Parameter::new(
        "scheduler",
        "How ports are matched",
        "`pim`, `pim-mirrored`, `islip`, `ilqf`, `qps`, `max-weight`, `fifo`, `output-queued`",
    )
    .default("`pim`")
    .paired(),
    Parameter::new("mean_burst", "Mean length of a burst for one output, B", "1 to 1e9")
        .unit(Unit::Slots)
        .optional(),
    Parameter::new(
        "arrivals",
        "Arrival process whose cells each draw an output, in place of `mean_burst`",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`",
    )
    .default("`bernoulli`")
    .kinds(),
    Parameter::new(
        "sizes",
        "Distribution of the cells in a packet, in place of the two above",
        "`fixed`, `geometric`, `uniform`, `table`",
    )
    .unit(Unit::Slots)
    .default("single cells")
    .kinds(),
    Parameter::new("packets_per_flow", "Packets in a row that share an output", "1 to 1000000")
        .default("1")
        .for_replay(),
    Parameter::new(
        "routing",
        "Where cells go",
        "`uniform`, `hot-spot`, `diagonal`, `log-diagonal`, `quasi-diagonal`, `matrix`",
    )
    .default("`uniform`")
    .kinds(),
    Parameter::DELAY_BOUND,
    Parameter::DELAY_TAIL_PROBABILITY,
];

const METRICS: &[Metric] = &[
    Metric::loss("Cell loss probability"),
    Metric::PACKET_LOSS,
    Metric::mean("throughput", "Throughput").unit(RATE),
    Metric::mean("mean_queue", "Mean length of one queue, not of a whole input").unit(Unit::Cells),
    Metric::mean("mean_delay", "Mean delay").unit(Unit::Slots),
    Metric::mean("mean_input_delay", "Mean delay at the input").unit(Unit::Slots).needs("speedup"),
    Metric::mean("mean_output_delay", "Mean delay at the output")
        .unit(Unit::Slots)
        .needs("speedup"),
    Metric::mean("empty_probability", "Probability that a queue is empty"),
    Metric::rare("delay_tail", "Tail of the delay").needs("delay_bound"),
    Metric::quantile("delay_quantile", "Quantile of the delay")
        .needs("tail_probability")
        .unit(Unit::Slots),
    Metric::mean("pair_throughput", "Throughput by pair of ports")
        .unit(Unit::Named("cells per slot"))
        .shape(BY_PAIR)
        .on_request(),
    Metric::mean("pair_mean_delay", "Mean delay by pair of ports")
        .unit(Unit::Slots)
        .shape(BY_PAIR)
        .on_request(),
    Metric::mean("fairness", "Jain's index of the pairs' throughputs").on_request(),
    Metric::new("uncarried", "Share of the offered cells that is lost or piles up").on_request(),
    Metric::EPISODES,
    Metric::LINE_BACKLOG,
    Metric::new("queue_law", "Distribution of the length of one queue")
        .unit(Unit::Cells)
        .shape(Shape::Law),
];

const KNOBS: &[Knob] = &[
    Knob::new(
        "load",
        "The greatest. A list or `rates` is scaled, so that the busiest input has it",
    )
    .ignored_by(&["saturation"]),
    Knob::new("buffer", "The least").ignored_by(&["saturation"]),
    Knob::new("shared_buffer", "The least"),
    Knob::new("alpha", "Values from 1/64 to 64, since the loss falls and then rises")
        .or_try("a larger `shared_buffer`"),
    Knob::new("speedup", "The least"),
    Knob::new("output_buffer", "The least").or_try("a greater `speedup`"),
    Knob::new("iterations", "Every value up to the answer").or_try("a `speedup`"),
];

impl authoring::Model for Model {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "pim-switch",
        "Throughput, delay and loss of a crossbar under parallel iterative matching (PIM) and other schedulers",
        PARAMETERS,
        METRICS,
        include_str!("../starter.toml"),
    )
    .citation("G. Nong, J. K. Muppala and M. Hamdi, \"Analysis of Nonblocking ATM Switches with Multiple Input Queues\", IEEE/ACM Transactions on Networking 7(1), 60–74, 1999")
    .warnings(warnings::ALL)
    .knobs(KNOBS)
    .sized_on_traces_by("buffer")
    .named_targets(&[("stable", "uncarried<=0.001")])
    .with_traffic(TrafficKeys::new(Fit::Trains).or(&["mean_burst", "rates"]).with_matrix("rates"));

    #[rustfmt::skip]
    const METHODS: &'static [Method<Self>] = &[
        method!(saturation::solve, Exact, "PIM with no queue ever empty", [throughput])
            .covering(saturation::covers),
        method!(
            published::solve, Approximate,
            "PIM, modelled as mirrored, up to 64 ports and a buffer of 1000 (200 at 64 ports)",
            [loss, throughput, mean_queue, mean_delay, empty_probability, queue_law]
        ).covering(published::covers),
        method!(
            refined::solve, Approximate,
            "`pim`, up to 64 ports and 3200 cells per input. With long buffers it may not converge in overload",
            [loss, throughput, mean_queue, mean_delay, empty_probability, queue_law]
        ).covering(refined::covers),
        method!(
            exact::solve, Exact,
            "Either PIM on 2 ports, up to a buffer of 10. `output-queued` without a pool: under Bernoulli traffic of any rates, and with a `buffer` and identical inputs also under bursts, geometric packets or two phases. Only that gives the tail of the delay",
            [loss, throughput, mean_queue, mean_delay, empty_probability, delay_tail, delay_quantile, queue_law]
        ).covering(exact::covers),
        method!(simulation::run_for_each, "Everything, up to 1024 ports", [
            loss, packet_loss, throughput, mean_queue, mean_delay, mean_input_delay, mean_output_delay,
            empty_probability, delay_tail, delay_quantile, pair_throughput, pair_mean_delay, fairness,
            uncarried,
        ]).covering(simulation::covers),
        method!(
            splitting::run, each,
            "Up to 256 ports, down to rare losses and delays",
            [loss, packet_loss, delay_tail]
        ).covering(splitting::covers),
    ];

    const ON_RECORDING: Option<OnRecording<Self>> =
        Some(|model, recording, run| Ok(replay::run(model, recording, run)?.answer()));

    fn from_params(params: &Params) -> Result<Self> {
        // A scenario cannot pass a matcher, so its scheduler needs its iterations.
        let model = Self::new(params)?;
        model.iterations().map(|_| model)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }

    fn memory(params: &Params) -> Option<usize> {
        Self::new(params).ok()?.memory()
    }
}
