//! What the model says of itself.

use markov_core::authoring::{
    self, About, Answer, Fit, IntoValue, Knob, Measured, Method, Metric, OnRecording, Parameter,
    Replay, Shape, TrafficKeys, Unit, Value,
};
use markov_core::design::{Aim, Design, Span};
use markov_core::{Error, ErrorKind, Result, method};

use crate::{Model, Params, design, exact, published, replay, simulation, splitting, warnings};

const PARAMETERS: &[Parameter] = &[
    Parameter::new("load", "Offered load per wavelength", "1e-12 to the mean size over `wavelengths`")
        .required("unless `arrivals` is `mmbp` or `dmap`"),
    Parameter::new("granularity", "Step between delays, D", "1 to 1000000")
        .fibre()
        .required("without `delays`"),
    Parameter::new("lines", "Delays other than 0, N", "0 to 100000").required("without `delays`"),
    Parameter::new("delays", "Any delay set, in place of the two above", "increasing, from 0")
        .fibre()
        .optional(),
    Parameter::new("sizes", "Distribution of the burst size", "`fixed`, `geometric`, `uniform`, `table`")
        .unit(Unit::Slots)
        .kinds(),
    Parameter::new(
        "arrivals",
        "Arrival process of the whole port",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`",
    )
    .default("`bernoulli`")
    .kinds(),
    Parameter::new("wavelengths", "Wavelengths of the port, c", "1 to 1024").default("1"),
    Parameter::new("assignment", "How a burst is given a wavelength", "`random`, `round-robin`, `shortest-queue`, `minimum-gap`, `minimum-length`, `void-filling`").default("`minimum-gap`"),
    Parameter::DELAY_BOUND,
    Parameter::DELAY_TAIL_PROBABILITY,
];

const METRICS: &[Metric] = &[
    Metric::loss("Burst loss probability"),
    Metric::rare("loss_high_load", "Loss by equation (11)"),
    Metric::mean("mean_delay", "Mean delay").unit(Unit::Slots),
    Metric::mean("throughput", "Carried load per wavelength"),
    Metric::new("equivalent_load", "Load with voids, equation (10)"),
    Metric::new("max_load", "Greatest load of an unlimited buffer"),
    Metric::rare("delay_tail", "Tail of the delay").needs("delay_bound"),
    Metric::quantile("delay_quantile", "Quantile of the delay")
        .needs("tail_probability")
        .unit(Unit::Slots),
    Metric::mean("empty_probability", "Probability that an unlimited buffer is idle"),
    Metric::mean("mean_horizon", "Mean horizon of an unlimited buffer").unit(Unit::Slots),
    Metric::new("dominant_pole", "Dominant pole of its horizon, z0").unit(Unit::Named("per slot")),
    Metric::rare("horizon_tail", "Tail of its horizon beyond the longest delay, equation (13)"),
    Metric::EPISODES,
    Metric::new("horizon_law", "Distribution of the horizon that arrivals see")
        .unit(Unit::Slots)
        .shape(Shape::Law),
];

const KNOBS: &[Knob] = &[
    Knob::new("load", "The greatest"),
    Knob::new("wavelengths", "The least. The traffic grows with them if it has a `load`").ignored_by(&["published"]),
    Knob::new("lines", "The least").or_try("another `granularity`, or more `wavelengths`"),
    Knob::new("granularity", "Every value up to the greatest size, or 8 geometric means"),
    Knob::new(
        "delays",
        "The set with the least exact loss for so many `lines`, under Bernoulli arrivals. Optimal for geometric sizes, else a local search",
    )
    .drops(&["granularity"])
    .replaces(&["lines"])
    .only_for("loss"),
];

impl authoring::Model for Model {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "fdl-buffer",
        "Loss and delay of one or more wavelengths behind fibre delay lines",
        PARAMETERS,
        METRICS,
        include_str!("../starter.toml"),
    )
    .citation("K. Laevens and H. Bruneel, \"Analysis of a Single-Wavelength Optical Buffer\", IEEE INFOCOM 2003, vol. 3, from p. 2262")
    .warnings(warnings::ALL)
    .knobs(KNOBS)
    .sized_on_traces_by("lines")
    .with_traffic(TrafficKeys::new(Fit::Packets).per_channel("wavelengths"));

    const METHODS: &'static [Method<Self>] = &[
        method!(
            published::solve,
            Approximate,
            "One wavelength, Bernoulli arrivals and a `granularity`, also above the maximum load. Its horizon is that of an unlimited buffer, below that load",
            [
                loss,
                loss_high_load,
                equivalent_load,
                max_load,
                empty_probability,
                mean_horizon,
                dominant_pole,
                horizon_tail
            ],
            laws[horizon_law]
        ).covering(published::covers),
        method!(
            exact::solve_watched,
            Exact,
            "Every rule but `void-filling`. With modulated arrivals or `round-robin`, up to 4000 pairs of line and phase; for a rule that looks, up to 5e6 sorted horizons and phases. `horizon_law` needs one wavelength and Bernoulli arrivals",
            [loss, mean_delay, throughput, equivalent_load, max_load, delay_tail, delay_quantile],
            laws[horizon_law]
        ).covering(exact::covers),
        method!(
            simulation::run_for_each,
            "Everything",
            [loss, mean_delay, throughput, delay_tail, delay_quantile]
        ).covering(simulation::covers),
        method!(splitting::run, "Everything, down to rare losses", [loss]).covering(splitting::covers),
    ];

    const ON_RECORDING: Option<OnRecording<Self>> =
        Some(|model, recording, _| Ok(replay::run(model, recording.bursts())?.answer()));
    const REPLAY: Option<Replay<Self>> =
        Some(|model, bursts| Ok(replay::run(model, bursts)?.answer()));

    fn from_params(params: &Params) -> Result<Self> {
        Self::new(params)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }

    fn delay_lines(params: &Params) -> Option<Vec<usize>> {
        params.delay_set().ok()
    }

    fn search_list(
        params: &Params,
        key: &str,
        aim: &Aim<Self, Answer>,
    ) -> Option<Result<Design<Value, Answer>>> {
        (key == "delays").then(|| best_delays(params, aim))
    }
}

fn best_delays(params: &Params, aim: &Aim<Model, Answer>) -> Result<Design<Value, Answer>> {
    if aim.range().is_some() {
        return Err(Error::about(
            ErrorKind::Invalid,
            "delays",
            "can be searched only without a range",
        ));
    }
    let best = design::best_delays(params)?;
    let placed = Params { granularity: None, lines: None, ..params.clone() };
    let model = Model::new(&placed.with_delays(best.value.clone()))?;
    let mut design =
        aim.judge(best.value.into_value().unwrap_or(Value::List(Vec::new())), &model)?;
    design.warnings = best.warnings;
    Ok(design)
}
