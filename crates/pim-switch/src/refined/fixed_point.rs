//! The row, the column and the matching, each solved from the others until they agree.

use markov_core::Mixer;
use markov_core::math::{add_scaled, normalize};
use ndarray::aview1;

use super::backlog::Shares;
use super::line::{Line, State};
use super::matching::{Service, services};

/// The passes that are mixed. Plain iteration oscillates from 16 ports with one iteration. With a
/// longer memory, passes from far away mislead the mixing near saturation.
const MIXED: usize = 4;
/// On every unknown. It leaves the loss good to about five digits.
const TOLERANCE: f64 = 1e-7;
/// At a load below the tolerance even the first guess is within it, and still twice the true delay.
const MIN_PASSES: usize = 3;
/// Below saturation a solve takes some dozens, and seldom over a hundred.
const MAX_PASSES: usize = 500;
/// A level with less mass has lost digits to underflow.
const LEAST_LEVEL: f64 = 1e-250;
/// The same for the moments of one state.
const LEAST_STATE: f64 = 1e-280;
/// At a load of 1 the row would never be empty.
const MAX_LOAD: f64 = 1.0 - 1e-9;

/// The unknowns of one line, by state.
#[derive(Clone)]
struct Competitors {
    /// φ_l(y): the distribution of the competitors at each tagged length.
    distribution: Vec<f64>,
    /// ln(1 + E z) and ln(1 + E z(z − 1)), which vary as little as the probabilities do.
    logs: [Vec<f64>; 2],
}

#[derive(Clone)]
struct Unknowns {
    /// The row and the column.
    lines: [Competitors; 2],
    /// β_l: the distribution of the tagged length, given that it is not 0.
    lengths: Vec<f64>,
}

impl Competitors {
    fn of([masses, cells, pairs]: &[Vec<f64>; 3], ports: usize) -> Self {
        let mut distribution = masses.clone();
        let levels: Vec<f64> = distribution.chunks_exact_mut(ports).map(normalize).collect();
        let with_mass = || (0..levels.len()).filter(|&l| levels[l] >= LEAST_LEVEL);
        for l in (0..levels.len()).filter(|&l| levels[l] < LEAST_LEVEL) {
            let nearest = with_mass().min_by_key(|other| other.abs_diff(l)).unwrap_or(l);
            distribution.copy_within(nearest * ports..(nearest + 1) * ports, l * ports);
        }
        let log = |(weighted, &mass): (&f64, &f64)| {
            if mass < LEAST_STATE { 0.0 } else { (weighted / mass).ln_1p() }
        };
        Self {
            distribution,
            logs: [cells, pairs].map(|moment| moment.iter().zip(masses).map(log).collect()),
        }
    }

    /// The service in each state, averaged over the `other` line's competitors at the same length.
    fn states(&self, other: &Self, service: &Service, shares: &Shares) -> Vec<State> {
        let ports = service.tagged.nrows();
        let state = |at: usize| {
            let (y, across) = (at % ports, aview1(&other.distribution[at - at % ports..][..ports]));
            let (tagged, competitor) = match at / ports {
                0 => (0.0, service.competitor_alone[y]),
                _ => (service.tagged.row(y).dot(&across), service.competitor.row(y).dot(&across)),
            };
            let backlog = shares.backlog(y, self.logs[0][at].exp_m1(), self.logs[1][at].exp_m1());
            State { tagged, competitor: if y > 0 { competitor } else { 0.0 }, backlog }
        };
        (0..self.distribution.len()).map(state).collect()
    }
}

impl Unknowns {
    /// Those of a switch that was empty a slot ago.
    fn first(ports: usize, buffer: usize, rate: f64) -> Self {
        let distribution =
            markov_core::math::binomial(ports - 1, rate, 1.0 - rate).repeat(buffer + 1);
        let line = Competitors {
            logs: [vec![0.0; distribution.len()], vec![0.0; distribution.len()]],
            distribution,
        };
        let lengths = (0..=buffer).map(|l| f64::from(l == 1)).collect();
        Self { lines: [line.clone(), line], lengths }
    }

    fn entries(&mut self) -> impl Iterator<Item = &mut f64> {
        let lines = self.lines.iter_mut();
        lines
            .flat_map(|line| line.distribution.iter_mut().chain(line.logs.iter_mut().flatten()))
            .chain(&mut self.lengths)
    }

    /// The weight of each entry's residual. The moments of a rare state matter little.
    fn weights(&self) -> Vec<f64> {
        let of_line = |line: &Competitors| {
            let roots: Vec<f64> = line.distribution.iter().map(|mass| mass.sqrt()).collect();
            [vec![1.0; roots.len()], roots.repeat(2)].concat()
        };
        [of_line(&self.lines[0]), of_line(&self.lines[1]), vec![1.0; self.lengths.len()]].concat()
    }

    /// The distribution of a line's competitors beside a non-empty queue.
    fn competitors(&self, line: &Competitors, ports: usize) -> Vec<f64> {
        let mut competitors = vec![0.0; ports];
        for (&mass, distribution) in self.lengths.iter().zip(line.distribution.chunks_exact(ports))
        {
            add_scaled(&mut competitors, mass, distribution);
        }
        competitors
    }
}

/// The distribution of the tagged length at the end of a slot, unless the passes do not converge.
pub(super) fn lengths(
    ports: usize,
    iterations: usize,
    buffer: usize,
    load: f64,
) -> Option<Vec<f64>> {
    let rate = load.min(MAX_LOAD) / ports as f64;
    let (lines, shares) = (Line::row_and_column(ports, buffer, rate), Shares::new(ports, buffer));
    let (mut old, mut mixer) = (Unknowns::first(ports, buffer, rate), Mixer::new(MIXED));
    for pass in 1..=MAX_PASSES {
        let services =
            services(iterations, old.lines.each_ref().map(|line| old.competitors(line, ports)));
        let states = [0, 1].map(|i| old.lines[i].states(&old.lines[1 - i], &services[i], &shares));
        let solved = [0, 1].map(|i| lines[i].solve(&states[i]));
        let column = &solved[1][0];
        let mut lengths: Vec<f64> =
            column.chunks_exact(ports).map(|by_y| by_y.iter().sum()).collect();
        lengths[0] = 0.0;
        normalize(&mut lengths);
        let mut new =
            Unknowns { lines: solved.each_ref().map(|line| Competitors::of(line, ports)), lengths };

        let image: Vec<f64> = new.entries().map(|x| *x).collect();
        let moves = image.iter().zip(old.entries()).map(|(new, old)| new - *old);
        let weights = new.weights();
        let residual: Vec<f64> = moves.zip(&weights).map(|(x, weight)| x * weight).collect();
        if pass >= MIN_PASSES && residual.iter().all(|x| x.abs() < TOLERANCE) {
            return Some(after_service(column, &states[1], ports));
        }
        if residual.iter().any(|x| !x.is_finite()) {
            return None;
        }
        old.entries()
            .zip(mixer.next_weighted(image, residual, weights))
            .for_each(|(entry, x)| *entry = x);
        let laws = old.lines.iter_mut().flat_map(|line| line.distribution.chunks_exact_mut(ports));
        for distribution in laws.chain([&mut old.lengths[..]]) {
            normalize(distribution);
        }
    }
    None
}

fn after_service(masses: &[f64], states: &[State], ports: usize) -> Vec<f64> {
    let mut lengths = vec![0.0; masses.len() / ports];
    for (at, (mass, state)) in masses.iter().zip(states).enumerate() {
        lengths[at / ports] += mass * (1.0 - state.tagged).max(0.0);
        lengths[(at / ports).saturating_sub(1)] += mass * state.tagged;
    }
    lengths
}
