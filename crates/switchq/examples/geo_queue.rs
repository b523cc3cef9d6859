//! A sixth model, the Geo/Geo/1/K queue, from its description to a sweep and a design.
//!
//! Run it with `cargo run -p switchq --example geo_queue`.

use markov_core::describe::{self, About, Knob, Method, Metric, Parameter, Unit};
use markov_core::design::Span;
use markov_core::{Result, check, method};
use switchq::{Model, Question, Runner, Scenario};

const MAX_BUFFER: usize = 100_000;

/// The system as a user states it.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Params {
    load: f64,
    service: f64,
    buffer: usize,
}

/// In a slot a cell may arrive, and is lost if the queue is full. Then the head may leave.
struct Queue {
    load: f64,
    service: f64,
    buffer: usize,
}

mod exact {
    use markov_core::math::{mean, normalize};
    use markov_core::{Result, Warning};

    pub(super) struct Metrics {
        pub(super) loss: f64,
        pub(super) mean_queue: f64,
        pub(super) warnings: Vec<Warning>,
    }

    /// A birth-death chain. A full queue gets no cell, so it falls with every service.
    pub(super) fn solve(&super::Queue { load, service, buffer }: &super::Queue) -> Result<Metrics> {
        let down = |n: usize| if n == buffer { service } else { (1.0 - load) * service };
        let mut logs = vec![0.0];
        (1..=buffer).for_each(|n| logs.push(logs[n - 1] + (load * (1.0 - service) / down(n)).ln()));
        let greatest = logs.iter().copied().fold(0.0, f64::max);
        let mut law: Vec<f64> = logs.iter().map(|log| (log - greatest).exp()).collect();
        normalize(&mut law);
        Ok(Metrics { loss: law[buffer], mean_queue: mean(&law), warnings: Vec::new() })
    }
}

impl describe::Model for Queue {
    type Params = Params;

    const ABOUT: &'static About = &About::new(
        "geo-queue",
        "Loss and length of a single queue with Bernoulli arrivals and services",
        &[
            Parameter::new("load", "Chance of an arrival", "1e-12 to 0.999"),
            Parameter::new("service", "Chance of a service", "1e-12 to 1"),
            Parameter::new("buffer", "Room in the queue", "1 to 100000").unit(Unit::Cells),
        ],
        &[
            Metric::rare("loss", "Cell loss probability"),
            Metric::mean("mean_queue", "Mean length, after service").unit(Unit::Cells),
        ],
        "# A single queue.\nmodel = 'geo-queue'\nparams = { load = 0.6, service = 0.85, buffer = 10 }\n",
    )
    .knobs(&[Knob::new("buffer", "The least")]);

    const METHODS: &'static [Method<Self>] =
        &[method!(exact::solve, Exact, "Everything", [loss, mean_queue])];

    fn from_params(params: &Params) -> Result<Self> {
        Ok(Self {
            load: check::within("load", params.load, check::MIN_RATE..=0.999)?,
            service: check::within("service", params.service, check::MIN_RATE..=1.0)?,
            buffer: check::within("buffer", params.buffer, 1..=MAX_BUFFER)?,
        })
    }

    fn span(_: &Params, key: &str) -> Result<Option<Span>> {
        Ok((key == "buffer").then(|| Span::whole(1, MAX_BUFFER).open().monotone()))
    }
}

pub(crate) const GEO_QUEUE: Model = Model::of::<Queue>();

#[cfg_attr(test, allow(dead_code, reason = "the tests take only the model"))]
fn main() -> switchq::Result<()> {
    let starter = Scenario::parse_for(GEO_QUEUE, "geo-queue", GEO_QUEUE.about().starter)?;
    let (runner, sweep) = (Runner::new(None)?, starter.with("sweep.load=[0.6, 0.8]")?);
    println!("{}", runner.run(&sweep)?.to_text());
    println!("{}", runner.size(&sweep, &Question::target("buffer", "loss<=1e-9")?)?.to_text());
    Ok(())
}
