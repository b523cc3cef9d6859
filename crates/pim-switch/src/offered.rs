//! The traffic that a switch is offered, validated.

use markov_core::authoring::{Rarities, Traffic};
use markov_core::math::rounded;
use markov_core::{
    Arrivals, Dmap, Error, ErrorKind, Result, Routes, Routing, SizeLaw, check, search,
};

use crate::Params;

/// Whether the cells of an input come singly, or in trains for one output.
#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Cells,
    /// Geometric bursts of this mean, with at least one silent slot between two.
    Bursts(f64),
    /// Packets of these sizes, which may follow each other at once.
    Packets(SizeLaw),
}

#[derive(Clone, Debug)]
pub(crate) struct Offered {
    pub(crate) pattern: Pattern,
    /// The parameter that states the loads.
    pub(crate) key: &'static str,
    /// By input.
    pub(crate) loads: Vec<f64>,
    /// The distinct processes of the cells, and the place of each input's among them. That of
    /// packets has only their load.
    processes: Vec<Dmap>,
    process_of: Vec<usize>,
}

/// Where the cells of each input go.
pub(crate) fn routes(params: &Params) -> Result<Routes> {
    let Some(rates) = &params.rates else { return params.routing.routes(params.ports) };
    if params.routing != Routing::Uniform {
        return Err(excluded("routing", "rates"));
    }
    let shares = |(row, load): (&Vec<f64>, f64)| match load {
        0.0 => vec![1.0 / row.len() as f64; row.len()],
        _ => row.iter().map(|rate| rate.max(0.0) / load).collect(),
    };
    Routing::Matrix { rows: rates.iter().zip(row_sums(rates, params.ports)?).map(shares).collect() }
        .routes(params.ports)
}

fn row_sums(rates: &[Vec<f64>], ports: usize) -> Result<Vec<f64>> {
    check::length("rates", rates.len(), ports, "input")?;
    let sum = |(input, row): (usize, &Vec<f64>)| {
        let key = format!("rates.{input}");
        check::length(&key, row.len(), ports, "output")?;
        let rate =
            |(output, &rate): (usize, &f64)| check::probability(&format!("{key}.{output}"), rate);
        let sum = row.iter().enumerate().map(rate).sum::<Result<f64>>()?;
        let too_much = format!(
            "sums to {}, but must sum to at most 1: an input gets one cell in a slot",
            rounded(sum, 12)
        );
        if check::unrounded(sum) > 1.0 {
            Err(Error::about(ErrorKind::Invalid, &key, too_much))
        } else {
            Ok(sum)
        }
    };
    rates.iter().enumerate().map(sum).collect()
}

fn excluded(key: &str, other: &'static str) -> Error {
    Error::about(ErrorKind::Invalid, key, format!("must be left out when `{other}` is given"))
        .because_of(other)
}

/// The load of each input if they are stated apart, and the key that states them.
fn loads_by_input(params: &Params) -> Result<Option<(&'static str, Vec<f64>)>> {
    match (&params.rates, &params.loads, params.load) {
        (Some(_), Some(_), _) | (Some(_), _, Some(_)) => Err(excluded("load", "rates")),
        (None, Some(_), Some(_)) => Err(excluded("load", "loads")),
        (Some(rates), None, None) => Ok(Some(("rates", row_sums(rates, params.ports)?))),
        (None, Some(loads), None) => check::length("load", loads.len(), params.ports, "input")
            .map(|()| Some(("load", loads.clone()))),
        (None, None, _) => Ok(None),
    }
}

impl Offered {
    /// Nothing if `params` state no traffic at all.
    pub(crate) fn new(params: &Params) -> Result<Option<Self>> {
        let Params { ports, load, mean_burst, ref arrivals, ref sizes, .. } = *params;
        let pattern = match (sizes, mean_burst) {
            (Some(_), Some(_)) => return Err(excluded("mean_burst", "sizes")),
            (Some(_), None) if arrivals.is_some() => return Err(excluded("arrivals", "sizes")),
            (Some(sizes), None) => Pattern::Packets(sizes.law()?),
            (None, Some(mean)) => Pattern::Bursts(mean),
            (None, None) => Pattern::Cells,
        };
        let process = |load| Arrivals::bursts_or(mean_burst, arrivals.as_ref(), load);
        let Some((key, loads)) = loads_by_input(params)? else {
            if load.is_none() && arrivals.is_none() && matches!(pattern, Pattern::Cells) {
                return Ok(None);
            }
            let common = process(load)?;
            return Ok(Some(Self {
                pattern,
                key: "load",
                loads: vec![common.rate(); ports],
                processes: vec![common],
                process_of: vec![0; ports],
            }));
        };
        if loads.iter().all(|&load| load == 0.0) {
            return Err(Error::about(
                ErrorKind::Invalid,
                key,
                "gives no traffic, but some input must have a load of at least 1e-12",
            ));
        }
        let (mut distinct, mut processes, mut process_of) = (Vec::new(), Vec::new(), Vec::new());
        for (input, &load) in loads.iter().enumerate() {
            process_of.push(search::place(&mut distinct, load));
            if processes.len() < distinct.len() {
                let own = if load == 0.0 { Dmap::bernoulli(0.0) } else { process(Some(load)) };
                processes
                    .push(own.map_err(|error| error.renamed("load", &format!("{key}.{input}")))?);
            }
        }
        let loads = process_of.iter().map(|&place| processes[place].rate()).collect();
        Ok(Some(Self { pattern, key, loads, processes, process_of }))
    }

    pub(crate) fn process(&self, input: usize) -> &Dmap {
        &self.processes[self.process_of[input]]
    }

    /// Whether every input has the same process.
    pub(crate) fn is_alike(&self) -> bool {
        self.processes.len() == 1
    }

    /// Whether single cells come independently in each slot.
    pub(crate) fn is_bernoulli(&self) -> bool {
        matches!(self.pattern, Pattern::Cells)
            && self.processes.iter().all(|process| process.order() == 1)
    }

    /// The cells per slot, over all inputs.
    pub(crate) fn total(&self) -> f64 {
        self.loads.iter().sum()
    }

    /// The mean number of cells in a row that share an output.
    pub(crate) fn mean_train(&self) -> f64 {
        match &self.pattern {
            Pattern::Cells => 1.0,
            Pattern::Bursts(mean) => *mean,
            Pattern::Packets(sizes) => sizes.mean(),
        }
    }

    /// The slots over which the traffic shows all its phases, and its long packets.
    pub(crate) fn memory(&self) -> f64 {
        let longest_packet = if let Pattern::Packets(sizes) = &self.pattern {
            sizes.max().unwrap_or(0) as f64
        } else {
            0.0
        };
        let busiest = self.loads.iter().copied().fold(0.0, f64::max);
        // An input with next to no load has a long cycle, but does not matter.
        let notable = self.processes.iter().filter(|process| process.rate() >= 0.01 * busiest);
        notable.map(Dmap::longest_cycle).fold(longest_packet.max(self.mean_train()), f64::max)
    }

    pub(crate) fn rarities(&self) -> Rarities {
        let of_process = |(place, process): (usize, &Dmap)| {
            Rarities::of_phases(
                process,
                self.process_of.iter().filter(|&&own| own == place).count(),
            )
        };
        let phases = self
            .processes
            .iter()
            .enumerate()
            .map(of_process)
            .fold(Rarities::default(), Rarities::and);
        match &self.pattern {
            Pattern::Packets(sizes) => {
                phases.and(Rarities::of_sizes(sizes, self.total() / sizes.mean()))
            }
            _ => phases,
        }
    }

    /// The samplers, with each input's probabilities of the outputs in `routing`.
    pub(crate) fn traffic(&self, routing: &[&[f64]]) -> Result<Traffic<'static>> {
        match &self.pattern {
            Pattern::Cells => Traffic::cells(
                &(0..routing.len()).map(|input| self.process(input)).collect::<Vec<_>>(),
                routing,
            ),
            Pattern::Bursts(mean) => Traffic::bursts(*mean, &self.loads, routing),
            Pattern::Packets(sizes) => Traffic::packets(sizes, &self.loads, routing),
        }
    }
}
