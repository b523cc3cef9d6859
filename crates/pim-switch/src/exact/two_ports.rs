//! The 2×2 switch as one Markov chain on its four queue lengths.

use markov_core::authoring::Coverage;
use markov_core::qbd::{Blocks, finite_stationary};
use markov_core::{Error, ErrorKind, Result};
use ndarray::Array2;

use super::Metrics;
use crate::Scheduler;
use crate::plain::PlainSwitch;

/// The work grows as the tenth power of the buffer, and is some seconds here.
const MAX_BUFFER: usize = 10;

/// A set of queues. Bit 2i + j stands for the queue of input i for output j.
type Queues = usize;
const OF_INPUT: [Queues; 2] = [0b0011, 0b1100];
const OF_OUTPUT: [Queues; 2] = [0b0101, 0b1010];

pub(super) fn covers(switch: &PlainSwitch) -> Result<Coverage> {
    let (buffer, _) = (switch.finite_buffer()?, switch.load()?);
    if switch.ports != 2 {
        let allowed = "2 for `exact`: use `published` or `simulation`";
        return Err(
            Error::invalid("ports", switch.ports, allowed).with_kind(ErrorKind::NotApplicable)
        );
    }
    if buffer > MAX_BUFFER {
        let allowed = format!("at most {MAX_BUFFER} for `exact`: use `simulation`");
        return Err(Error::invalid("buffer", buffer, allowed).with_kind(ErrorKind::TooLarge));
    }
    // Each level takes a few dense products of order (b + 1)³, at several operations in a cycle.
    let operations = 0.2 * (buffer as f64 + 1.0).powi(10);
    Ok(Coverage::of_operations(operations).only_if(false, &["delay_tail", "delay_quantile"]))
}

pub(super) fn solve(switch: &PlainSwitch) -> Result<Metrics> {
    covers(switch)?;
    let (buffer, load) = (switch.finite_buffer()?, switch.load()?);
    let sides = match switch.scheduler {
        Scheduler::PimMirrored => (OF_INPUT, OF_OUTPUT),
        _ => (OF_OUTPUT, OF_INPUT),
    };
    let served: Vec<_> =
        (0..16).map(|waiting| matchings(waiting, switch.iterations, sides)).collect();
    let cell = |input: usize| {
        [(0, 1.0 - load), (1 << (2 * input), load / 2.0), (2 << (2 * input), load / 2.0)]
    };
    let arrivals = both(&cell(0), &cell(1));

    // The level is the length of queue 0, and the phase has the other three as digits.
    let (base, phases) = (buffer + 1, (buffer + 1).pow(3));
    let levels = finite_stationary(buffer, |level| {
        let mut blocks = [level > 0, true, level < buffer]
            .map(|exists| Array2::zeros((phases, if exists { phases } else { 0 })));
        for phase in 0..phases {
            let before = [level, phase / (base * base), phase / base % base, phase % base];
            for &(arrived, probability) in &arrivals {
                let lengths: [usize; 4] =
                    std::array::from_fn(|q| (before[q] + (arrived >> q & 1)).min(buffer));
                let waiting: Queues = (0..4).map(|q| usize::from(lengths[q] > 0) << q).sum();
                for &(sent, odds) in &served[waiting] {
                    let [next, a, b, c] = std::array::from_fn(|q| lengths[q] - (sent >> q & 1));
                    blocks[next + 1 - level][[phase, (a * base + b) * base + c]] +=
                        probability * odds;
                }
            }
        }
        let [down, local, up] = blocks;
        Blocks::new(down, local, up)
    })?;
    Ok(Metrics::of(&levels.iter().map(|level| level.sum()).collect::<Vec<_>>(), 2, load))
}

/// The distribution of the set of queues that are served. `sides` has the ports that pick, then those that
/// accept.
fn matchings(
    waiting: Queues,
    iterations: usize,
    sides: ([Queues; 2], [Queues; 2]),
) -> Vec<(Queues, f64)> {
    if iterations == 0 || waiting == 0 {
        return vec![(0, 1.0)];
    }
    let mut distribution = Vec::new();
    for (picked, first) in choices(waiting, sides.0) {
        for (matched, second) in choices(picked, sides.1) {
            let taken = OF_INPUT.iter().chain(&OF_OUTPUT).filter(|&port| port & matched != 0);
            let free = taken.fold(waiting, |free, port| free & !port);
            distribution.extend(both(
                &[(matched, first * second)],
                &matchings(free, iterations - 1, sides),
            ));
        }
    }
    distribution
}

/// Each of two ports picks one of its queues in `among`, if it has any.
fn choices(among: Queues, ports: [Queues; 2]) -> Vec<(Queues, f64)> {
    let [first, second] = ports.map(|port| {
        let options = (0..4).map(|q| 1 << q).filter(|queue| queue & port & among != 0);
        match (port & among).count_ones() {
            0 => vec![(0, 1.0)],
            count => options.map(|queue| (queue, 1.0 / f64::from(count))).collect(),
        }
    });
    both(&first, &second)
}

/// The distribution of the union of two independent sets.
fn both(a: &[(Queues, f64)], b: &[(Queues, f64)]) -> Vec<(Queues, f64)> {
    a.iter().flat_map(|a| b.iter().map(move |b| (a.0 | b.0, a.1 * b.1))).collect()
}
