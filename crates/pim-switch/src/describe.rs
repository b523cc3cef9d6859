//! What the model says of itself.

use markov_core::describe::{self, About, Knob, Method, Metric, Parameter, Shape, Unit};
use markov_core::design::Span;
use markov_core::{Result, method};

use crate::{
    Model, Params, design, exact, published, refined, saturation, simulation, splitting, warnings,
};

const RATE: Unit = Unit::Named("cells per input and slot");

const PARAMETERS: &[Parameter] = &[
    Parameter::new("ports", "Number of ports, N", "1 to 4096"),
    Parameter::new(
        "iterations",
        "Matching iterations, K",
        "1 to 1000000, and more than N act as N; for `qps` 1 to 1000",
    )
    .unit(Unit::Named("per slot"))
    .required("except for `fifo`, `output-queued` and `max-weight`"),
    Parameter::new("buffer", "Room in one queue, b", "1 to 100000")
        .unit(Unit::Cells)
        .default("unlimited"),
    Parameter::new("load", "Offered load", "1e-12 to 1; at most B/(B+1) with `mean_burst`")
        .unit(RATE)
        .required("except for `saturation`, and unless `arrivals` is `mmbp` or `dmap`"),
    Parameter::new(
        "scheduler",
        "How ports are matched",
        "`pim`, `pim-mirrored`, `islip`, `ilqf`, `qps`, `max-weight`, `fifo`, `output-queued`",
    )
    .default("`pim`"),
    Parameter::new("mean_burst", "Mean length of a burst for one output, B", "1 to 1e9")
        .unit(Unit::Slots)
        .optional(),
    Parameter::new(
        "arrivals",
        "Arrival process whose cells each draw an output, in place of `mean_burst`",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`",
    )
    .default("`bernoulli`"),
    Parameter::new(
        "routing",
        "Where cells go",
        "`uniform`, `hot-spot`, `diagonal`, `log-diagonal`, `quasi-diagonal`, `matrix`",
    )
    .default("`uniform`"),
    Parameter::DELAY_BOUND,
    Parameter::DELAY_TAIL_PROBABILITY,
];

const METRICS: &[Metric] = &[
    Metric::rare("loss", "Cell loss probability"),
    Metric::mean("throughput", "Throughput").unit(RATE),
    Metric::mean("mean_queue", "Mean length of one queue, not of a whole input").unit(Unit::Cells),
    Metric::mean("mean_delay", "Mean delay").unit(Unit::Slots),
    Metric::mean("empty_probability", "Probability that a queue is empty"),
    Metric::rare("delay_tail", "Tail of the delay").needs("delay_bound"),
    Metric::quantile("delay_quantile", "Quantile of the delay")
        .needs("tail_probability")
        .unit(Unit::Slots),
    Metric::new("queue_law", "Law of the length of one queue").unit(Unit::Cells).shape(Shape::Law),
];

const KNOBS: &[Knob] = &[
    Knob::new("load", "The greatest").ignored_by(&["saturation"]),
    Knob::new("buffer", "The least").ignored_by(&["saturation"]),
    Knob::new("iterations", "Every value up to the answer"),
];

impl describe::Model for Model {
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
    .knobs(KNOBS);

    const METHODS: &'static [Method<Self>] = &[
        method!(saturation::solve, Exact, "PIM with no queue ever empty", [throughput]),
        method!(
            published::solve,
            Approximate,
            "PIM, modelled as mirrored, up to 64 ports and a buffer of 1000 (200 at 64 ports)",
            [loss, throughput, mean_queue, mean_delay, empty_probability, queue_law]
        ),
        method!(
            refined::solve,
            Approximate,
            "`pim`, up to 64 ports and 3200 cells per input. With long buffers it may not settle in overload",
            [loss, throughput, mean_queue, mean_delay, empty_probability, queue_law]
        ),
        method!(
            exact::solve,
            Exact,
            "Either PIM on 2 ports, up to a buffer of 10. `output-queued` at any size, with any routing and with or without a `buffer`",
            [loss, throughput, mean_queue, mean_delay, empty_probability, queue_law]
        ),
        method!(
            simulation::run_for_each,
            "Everything, up to 1024 ports",
            [
                loss,
                throughput,
                mean_queue,
                mean_delay,
                empty_probability,
                delay_tail,
                delay_quantile
            ]
        ),
        method!(splitting::run, "A finite `buffer`, up to 256 ports, down to rare losses", [loss]),
    ];

    fn from_params(params: &Params) -> Result<Self> {
        Self::new(params)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }
}
