//! The matching of greatest total length, by the Hungarian method with shortest augmenting paths.
//!
//! It runs in every slot, so it keeps its memory and skips the inputs without cells.

use std::hint::select_unpredictable as select;

use super::{Matcher, Matching, Ports, Queues, Stream};

/// Noise of ±2¹⁵ on each queue breaks ties. On 1024 ports, it cannot outweigh one cell of 2²⁷.
const CELL: i64 = 1 << 27;
const NOBODY: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct MaxWeight {
    /// By input and output: the weight, negated.
    costs: Vec<i64>,
    /// The dual prices of the inputs.
    input_prices: Vec<i64>,
    outputs: Vec<Output>,
}

#[derive(Clone, Copy, Debug)]
struct Output {
    price: i64,
    owner: usize,
    /// In one search: the least reduced cost to it, the output before it on that path, and
    /// whether its cost is final.
    distance: i64,
    previous: usize,
    is_reached: bool,
}

const FREE: Output =
    Output { price: 0, owner: NOBODY, distance: i64::MAX, previous: NOBODY, is_reached: false };

impl MaxWeight {
    pub(super) fn new(ports: usize) -> Self {
        Self {
            costs: vec![0; ports * ports],
            input_prices: vec![0; ports],
            outputs: vec![FREE; ports],
        }
    }

    /// Gives `newcomer` an output, moving earlier inputs along the cheapest path to a free one.
    fn admit(&mut self, newcomer: usize) {
        let Self { costs, input_prices, outputs } = self;
        let ports = outputs.len();
        outputs
            .iter_mut()
            .for_each(|output| (output.distance, output.is_reached) = (i64::MAX, false));
        let (mut input, mut last, mut distance) = (newcomer, NOBODY, 0);
        input_prices[newcomer] = 0;
        while input != NOBODY {
            let (from, base, mut nearest) = (last, distance - input_prices[input], i64::MAX);
            for (n, (output, cost)) in outputs.iter_mut().zip(&costs[input * ports..]).enumerate() {
                let through = base + cost - output.price;
                let is_shorter = !output.is_reached & (through < output.distance);
                (output.distance, output.previous) =
                    select(is_shorter, (through, from), (output.distance, output.previous));
                // Among equals a free output is taken first, which ends the search.
                let rank = select(
                    output.is_reached,
                    i64::MAX,
                    2 * output.distance + i64::from(output.owner != NOBODY),
                );
                (nearest, last) = select(rank < nearest, (rank, n), (nearest, last));
            }
            outputs[last].is_reached = true;
            (input, distance) = (outputs[last].owner, outputs[last].distance);
        }
        input_prices[newcomer] = distance;
        for output in
            outputs.iter_mut().filter(|output| output.is_reached & (output.owner != NOBODY))
        {
            input_prices[output.owner] += distance - output.distance;
            output.price -= distance - output.distance;
        }
        while last != NOBODY {
            let previous = outputs[last].previous;
            outputs[last].owner = outputs.get(previous).map_or(newcomer, |output| output.owner);
            last = previous;
        }
    }
}

impl Matcher for MaxWeight {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        let ports = queues.ports();
        self.outputs.fill(FREE);
        let has_cells =
            |&input: &usize| queues.of_input(input).iter().fold(0, |any, length| any | length) > 0;
        for input in matching.free_inputs().members().filter(has_cells) {
            let costs = self.costs[input * ports..][..ports].chunks_mut(4);
            for (costs, lengths) in costs.zip(queues.of_input(input).chunks(4)) {
                let bits = stream.bits();
                for (n, (cost, &length)) in costs.iter_mut().zip(lengths).enumerate() {
                    let noise = i64::from((bits >> (16 * n)) as i16);
                    *cost = select(length > 0, noise - CELL * i64::from(length), 0);
                }
            }
            // An output that was taken before gains nobody anything.
            matching.pairs().for_each(|(_, taken)| self.costs[input * ports + taken] = 0);
            self.admit(input);
        }
        for (output, &Output { owner, .. }) in self.outputs.iter().enumerate() {
            if owner != NOBODY && matching.is_output_free(output) {
                matching.connect_free(owner, output);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn best(lengths: &[u32], ports: usize, input: usize, taken: usize) -> u32 {
        let free = (0..ports).filter(|output| input < ports && taken >> output & 1 == 0);
        free.map(|output| {
            lengths[input * ports + output] + best(lengths, ports, input + 1, taken | 1 << output)
        })
        .max()
        .unwrap_or(0)
    }

    fn matched(lengths: &[u32], ports: usize, stream: &mut Stream) -> Vec<(usize, usize)> {
        let mut matching = Matching::new(ports);
        let snapshot =
            crate::matcher::Snapshot::of_lengths(&lengths.chunks(ports).collect::<Vec<_>>())
                .unwrap();
        MaxWeight::new(ports).schedule(snapshot.queues(), &mut matching, stream);
        assert_eq!(matching.refused(), None);
        matching.pairs().collect()
    }

    #[test]
    fn no_permutation_weighs_more() {
        let stream = &mut Stream::new(1);
        for ports in (1..=6).cycle().take(3000) {
            let lengths: Vec<u32> =
                (0..ports * ports).map(|_| stream.below(8).saturating_sub(3) as u32).collect();
            let weight: u32 =
                matched(&lengths, ports, stream).iter().map(|(i, j)| lengths[i * ports + j]).sum();
            assert_eq!(weight, best(&lengths, ports, 0, 0), "{lengths:?}");
        }
    }

    #[test]
    fn one_long_queue_and_two_short_ones_win_equally_often() {
        let stream = &mut Stream::new(1);
        let wins =
            (0..4000).filter(|_| matched(&[2, 1, 1, 0], 2, stream).contains(&(0, 0))).count();
        assert!((1870..=2130).contains(&wins), "{wins}");
    }
}
