//! What the model says of itself.

use markov_core::authoring::{
    self, About, Answer, Fit, IntoValue, Knob, Measured, Method, MethodInfo, Metric, Nature,
    Parameter, Shape, TrafficKeys, Unit, Value,
};
use markov_core::design::{Aim, Design, Span};
use markov_core::{Result, check, method};

use crate::{
    Model, OneOrEach, Params, design, exact, published, refined, simulation, splitting, warnings,
};

const SERVICE_SLOTS: Unit = Unit::Named("service slots");
const BY_QUEUE: Shape = Shape::Per("input and wavelength");

const PARAMETERS: &[Parameter] = &[
    Parameter::new("ports", "Number of ports, N", "1 to 512"),
    Parameter::new("wavelengths", "Number of wavelengths, C", "1 to N"),
    Parameter::new("load", "Offered load", "0, or 1e-12 to 1; one number or N")
        .unit(Unit::Named("cells per input and slot"))
        .required("unless `arrivals` is `mmbp` or `dmap`"),
    Parameter::new(
        "arrivals",
        "Arrival process",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`; one or N",
    )
    .default("`bernoulli`")
    .kinds(),
    Parameter::new(
        "routing",
        "Where cells go",
        "`uniform`, `hot-spot`, `diagonal`, `log-diagonal`, `quasi-diagonal`, `matrix`",
    )
    .default("`uniform`")
    .kinds(),
    Parameter::new("receivers", "Wavelength of each output", "N numbers below C")
        .default("j mod C"),
    Parameter::new("input_buffer", "Room in one input queue", "1 to 100000; one number or N by C")
        .unit(Unit::Cells)
        .required("without `shared_input_buffer`"),
    Parameter::new(
        "shared_input_buffer",
        "Memory that the queues of one input share, M",
        "1 to 100000; one number or N",
    )
    .usually_replaces("input_buffer")
    .unit(Unit::Cells)
    .default("none"),
    Parameter::new("alpha", "Dynamic threshold of the shared memory, α", "1e-9 to 1e9")
        .default("complete sharing"),
    Parameter::new("output_buffer", "Room in one output queue", "1 to 100000; one number or N")
        .unit(Unit::Cells),
    Parameter::new("tuning_latency", "Tuning latency, Δ", "0 to 1000000")
        .unit(SERVICE_SLOTS)
        .default("0"),
    Parameter::new("demands", "Length of a block", "0 to 1000000; one number or N by C")
        .unit(SERVICE_SLOTS)
        .required("without `schedule`"),
    Parameter::new(
        "schedule",
        "A table of `frame` (M), and `first` and `count` (N by C), in place of `demands`",
        "M·N up to 2e7",
    )
    .optional(),
    Parameter::new("levels", "Levels of each input in `refined`", "1 to 128")
        .default("8")
        .question(),
    Parameter::DELAY_BOUND,
    Parameter::DELAY_TAIL_PROBABILITY,
];

const METRICS: &[Metric] = &[
    Metric::loss("Cell loss probability"),
    Metric::rare("input_loss", "Loss probability at the inputs"),
    Metric::rare("output_loss", "Loss probability at the outputs"),
    Metric::rare("port_input_loss", "Loss probability by input").shape(Shape::Per("input")),
    Metric::rare("port_output_loss", "Loss probability by output").shape(Shape::Per("output")),
    Metric::mean("throughput", "Throughput").unit(Unit::Named("cells per port and slot")),
    Metric::mean("mean_delay", "Mean delay").unit(Unit::Slots),
    Metric::mean("mean_input_delay", "Mean delay at the input").unit(Unit::Slots),
    Metric::mean("mean_output_delay", "Mean delay at the output").unit(Unit::Slots),
    Metric::mean("mean_queue", "Mean occupancy of one input and one output together")
        .unit(Unit::Cells),
    Metric::rare("delay_tail", "Tail of the delay").needs("delay_bound"),
    Metric::new("frame", "Length of the frame, M").unit(Unit::Slots),
    Metric::new("frame_bound", "Lower bound on the frame").unit(Unit::Slots),
    Metric::quantile("delay_quantile", "Quantile of the delay")
        .needs("tail_probability")
        .unit(Unit::Slots),
    Metric::rare("queue_input_loss", "Loss probability by input queue").shape(BY_QUEUE),
    Metric::new("schedule_first", "Start of each block").unit(SERVICE_SLOTS).shape(BY_QUEUE),
    Metric::new("schedule_count", "Length of each block").unit(SERVICE_SLOTS).shape(BY_QUEUE),
    Metric::new("input_queue_law", "Distribution of the length, by input and wavelength")
        .unit(Unit::Cells)
        .laws_by(&["input", "wavelength"]),
    Metric::new("output_queue_law", "Distribution of the length, by output")
        .unit(Unit::Cells)
        .laws_by(&["output"]),
    Metric::new(
        "input_delay_law",
        "Distribution of the delay at the input, by input and wavelength",
    )
    .unit(Unit::Slots)
    .laws_by(&["input", "wavelength"]),
    Metric::new("output_delay_law", "Distribution of the delay at the output, by output")
        .unit(Unit::Slots)
        .laws_by(&["output"]),
    Metric::new("delay_law", "Distribution of the delay, by input and output")
        .unit(Unit::Slots)
        .laws_by(&["input", "output"]),
];

const KNOBS: &[Knob] = &[
    Knob::new("load", "The greatest, the same at every port"),
    Knob::new("input_buffer", "The least, the same for every queue"),
    Knob::new("shared_input_buffer", "The least, the same at every port"),
    Knob::new("alpha", "Values from 1/64 to 64"),
    Knob::new("output_buffer", "The least, the same at every port"),
    Knob::new("wavelengths", "Every value up to the answer"),
    Knob::new(
        "demands",
        "Equal blocks and blocks in proportion to traffic, up to 32 slots, then a local search",
    )
    .drops(&["schedule"]),
];

/// The two approximations give the same metrics.
#[rustfmt::skip]
macro_rules! approximation {
    ($name:ident, $covers:literal) => {
        method!($name::solve, Approximate, $covers, [
            loss, input_loss, output_loss, port_input_loss, port_output_loss, throughput, mean_delay,
            mean_input_delay, mean_output_delay, mean_queue, delay_tail, frame, frame_bound,
            delay_quantile, queue_input_loss, schedule_first, schedule_count,
        ], laws [input_queue_law, output_queue_law, input_delay_law, output_delay_law, delay_law])
        .covering($name::covers)
    };
}

impl authoring::Model for Model {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "wdm-photonic",
        "Loss and delay of a single-hop WDM switch with tunable transmitters and a cyclic schedule",
        PARAMETERS,
        METRICS,
        include_str!("../starter.toml"),
    )
    .citation("M. W. McKinnon, G. N. Rouskas and H. G. Perros, \"Performance Analysis of a Photonic Single-Hop ATM Switch Architecture with Bursty and Correlated Arrivals\", technical report TR-96-11, North Carolina State University, 1996")
    .warnings(warnings::ALL)
    .knobs(KNOBS)
    .with_traffic(TrafficKeys::new(Fit::Cells));

    #[rustfmt::skip]
    const METHODS: &'static [Method<Self>] = &[
        approximation!(published, "Queues of up to 3000 pairs of length and phase"),
        approximation!(refined, "The same, up to about 128 ports"),
        method!(exact::solve, Exact, "An output and the input queues that send to it, up to 1e7 states: about 4 ports", [
            loss, input_loss, output_loss, port_input_loss, port_output_loss, throughput, mean_delay,
            mean_input_delay, mean_output_delay, mean_queue, frame, frame_bound, queue_input_loss,
            schedule_first, schedule_count,
        ], laws [input_queue_law, output_queue_law, input_delay_law, output_delay_law])
        .covering(exact::covers),
        method!(simulation::run_for_each, "Everything", [
            loss, input_loss, output_loss, port_input_loss, port_output_loss, throughput, mean_delay,
            mean_input_delay, mean_output_delay, mean_queue, delay_tail, frame, frame_bound,
            delay_quantile, schedule_first, schedule_count,
        ]).covering(simulation::covers),
        Method::new(
            MethodInfo::new(
                "splitting", Nature::Simulated,
                "Everything, down to rare losses, while frame times queues stays below about a million",
                &["loss", "input_loss", "output_loss"],
            ),
            |models, run| models.iter().map(|model| Ok(splitting::run(model, run)?.answer())).collect(),
        ).covering(splitting::covers),
    ];

    fn from_params(params: &Params) -> Result<Self> {
        Self::new(params)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }

    fn memory(params: &Params) -> Option<usize> {
        Some(Self::new(params).ok()?.memory())
    }

    fn search_list(
        params: &Params,
        key: &str,
        aim: &Aim<Self, Answer>,
    ) -> Option<Result<Design<Value, Answer>>> {
        let as_value = |demands: OneOrEach<usize, Vec<usize>>| match demands.one() {
            Some(&slots) => Value::Count(slots as u64),
            None => demands.each().to_vec().into_value().unwrap_or(Value::List(Vec::new())),
        };
        (key == "demands").then(|| {
            aim.range().map(|(low, _)| check::within("range", low, 1.0..=1e6)).transpose()?;
            Ok(design::best_demands(params, aim)?.map(as_value))
        })
    }
}
