//! What the model says of itself.

use markov_core::authoring::{
    self, About, Coverage, Fit, Knob, Method, Metric, Parameter, Shape, TrafficKeys, Unit,
};
use markov_core::design::Span;
use markov_core::{Result, method};

use crate::{
    Model, Params, design, exact, published, refined, simulation, splitting, trajectory, warnings,
};

const RATIO: Unit = Unit::Named("converters per wavelength");
const BY_HORIZON: Shape = Shape::Per("horizon");

const PARAMETERS: &[Parameter] = &[
    Parameter::new(
        "ports",
        "Classes of ports, each a table of the next five keys",
        "1 to 256 classes",
    ),
    Parameter::new("ports.*.load", "Offered load per wavelength", "1e-12 to the mean size")
        .required("unless `arrivals` is `mmbp` or `dmap`"),
    Parameter::new(
        "ports.*.sizes",
        "Distribution of the packet size",
        "`fixed`, `geometric`, `uniform`, `table`",
    )
    .unit(Unit::Slots)
    .kinds(),
    Parameter::new(
        "ports.*.arrivals",
        "Arrival process of a wavelength",
        "`bernoulli`, `on-off`, `mmbp`, `dmap`, `scaled`",
    )
    .default("`bernoulli`")
    .kinds(),
    Parameter::new("ports.*.count", "Number of ports in the class", "1 to 100000").default("1"),
    Parameter::new(
        "ports.*.conversion_ratio",
        "Conversion ratio of each port's own pool",
        "0 to 1, with `per-port` pools",
    )
    .unit(RATIO)
    .default("the switch's"),
    Parameter::new("conversion_ratio", "Conversion ratio, σ", "0 to 1")
        .unit(RATIO)
        .required("without `converters`, unless each class has its own"),
    Parameter::new("converters", "Converters per pool, in place of σ", "0 to N").optional(),
    Parameter::new("pool", "Who shares the converters", "`shared`, `per-port`").default("`shared`"),
    Parameter::new("wavelengths", "Wavelengths per port, W", "1 to 100000")
        .required("except for the mean field"),
    Parameter::new("target_loss", "The loss that `min_converters` meets", "1e-300 to below 1")
        .default("1e-9")
        .question(),
    Parameter::new("slot", "Time", "0 to 1000000")
        .unit(Unit::Slots)
        .default("the limit cycle")
        .question(),
    Parameter::new(
        "initial_horizons",
        "Weights of the wavelengths' horizons from 0 on, where `trajectory` starts",
        "at most as many as the greatest size",
    )
    .default("all idle")
    .question(),
    Parameter::new(
        "initial_converter_horizons",
        "The same for the converters",
        "at most as many as the greatest size",
    )
    .default("all idle")
    .question(),
];

const METRICS: &[Metric] = &[
    Metric::loss("Packet loss probability"),
    Metric::rare("port_loss", "Packet loss probability by class").shape(Shape::Per("class")),
    Metric::new("min_conversion_ratio", "Conversion ratio needed").unit(RATIO),
    Metric::new("min_converters", "Converters needed per pool"),
    Metric::rare("full_conversion_loss", "Loss with full conversion"),
    Metric::new("horizon_mass", "Share of wavelengths with each horizon and no arrival")
        .shape(BY_HORIZON),
    Metric::new("least_horizon_mass", "Its least value on the limit cycle").shape(BY_HORIZON),
    Metric::new("most_horizon_mass", "Its greatest value on the limit cycle").shape(BY_HORIZON),
    Metric::new("period", "Period of the limit cycle").unit(Unit::Slots),
    Metric::new("port_min_conversion_ratio", "Conversion ratio needed by class")
        .unit(RATIO)
        .shape(Shape::Per("class")),
    Metric::mean(
        "converter_occupancy",
        "Share of the converters that are busy before the arrivals",
    ),
    Metric::new("mean_port_min_conversion_ratio", "Mean ratio needed with a pool for each port")
        .unit(RATIO),
    Metric::new("converter_horizon_law", "Distribution of a converter's horizon")
        .unit(Unit::Slots)
        .shape(Shape::Law),
    Metric::new("wavelength_horizon_law", "Distribution of a wavelength's horizon")
        .unit(Unit::Slots)
        .shape(Shape::Law),
];

const KNOBS: &[Knob] = &[
    Knob::new("ports.*.load", "The greatest, the same at every port"),
    Knob::new("converters", "The least").drops(&["conversion_ratio"]).or_try("more `wavelengths`"),
    Knob::new("conversion_ratio", "The least").drops(&["converters"]).or_try("more `wavelengths`"),
    Knob::new("wavelengths", "The least. The pool's size is rounded, so a few more may miss again")
        .ignored_by(&["published", "trajectory"]),
];

impl authoring::Model for Model {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "meanfield-optical",
        "Loss of a bufferless optical switch whose ports share wavelength converters",
        PARAMETERS,
        METRICS,
        include_str!("../starter.toml"),
    )
    .citation("J. F. Pérez and B. Van Houdt, \"A Mean Field Model for an Optical Switch with a Large Number of Wavelengths and Centralized Partial Conversion\", Performance Evaluation, 2010, doi:10.1016/j.peva.2010.08.007")
    .warnings(warnings::ALL)
    .knobs(KNOBS)
    .with_traffic(TrafficKeys::new(Fit::Packets).in_each("ports"));

    const METHODS: &'static [Method<Self>] = &[
        method!(
            published::solve,
            Approximate,
            "The mean field's fixed point",
            [loss, port_loss, min_conversion_ratio, port_min_conversion_ratio, converter_occupancy, mean_port_min_conversion_ratio],
            laws[converter_horizon_law, wavelength_horizon_law]
        ),
        method!(
            trajectory::solve,
            Approximate,
            "The mean field in one `slot`, or over its limit cycle",
            [loss, port_loss, horizon_mass, least_horizon_mass, most_horizon_mass, period]
        ).covering(|model, _| {
            Ok(Coverage::quick().only_if(model.slot.is_none(), &["least_horizon_mass", "most_horizon_mass", "period"]))
        }),
        method!(
            refined::solve,
            Approximate,
            "Loads below 1 with aperiodic phases, and sizes up to some thousand slots",
            [loss, port_loss, min_conversion_ratio, min_converters, full_conversion_loss]
        ).covering(refined::covers),
        method!(
            exact::solve,
            Exact,
            "No converters. For Bernoulli arrivals and geometric sizes also full conversion, or one port per pool, up to 3000 states",
            [loss, port_loss]
        ).covering(exact::covers),
        method!(
            simulation::run,
            "Everything, up to a million wavelengths in all",
            [loss, port_loss]
        ).covering(simulation::covers),
        method!(
            splitting::run,
            "Everything, up to 20,000 wavelengths in all, down to rare losses",
            [loss]
        ).covering(splitting::covers),
    ];

    fn from_params(params: &Params) -> Result<Self> {
        Self::new(params)
    }

    fn span(params: &Params, key: &str) -> Result<Option<Span>> {
        design::span(params, key)
    }
}
