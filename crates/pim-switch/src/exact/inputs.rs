//! The identical inputs of one output, as a Markov chain that tells the cells of each slot.

use markov_core::Dmap;
use ndarray::Array2;

use crate::offered::Pattern;

/// A phase counts the inputs that bring the output a cell in this slot, and those that are marked.
/// Under trains, the marked ones send elsewhere. Under a process of two phases, they end the slot in the second.
pub(super) struct Inputs {
    /// By phase: its cells.
    pub(super) cells: Vec<usize>,
    pub(super) transitions: Array2<f64>,
}

/// What one input does in the next slot: the probabilities of [no cell, a cell] by [unmarked, marked].
type Outcomes = [[f64; 2]; 2];

impl Inputs {
    /// The most phases of so many `inputs`.
    pub(super) fn phases(pattern: &Pattern, inputs: usize) -> usize {
        if matches!(pattern, Pattern::Cells) {
            (inputs + 1).pow(2)
        } else {
            (inputs + 1) * (inputs + 2) / 2
        }
    }

    /// So many `inputs` with the same `process`, which each send this `share` of their cells to the output.
    pub(super) fn new(pattern: &Pattern, process: &Dmap, inputs: usize, share: f64) -> Self {
        let load = process.rate();
        match pattern {
            Pattern::Bursts(mean) => Self::of_trains(
                inputs,
                share,
                *mean,
                (load / (mean * (1.0 - load))).min(1.0),
                false,
            ),
            Pattern::Packets(sizes) => Self::of_trains(
                inputs,
                share,
                sizes.mean(),
                load / (load + sizes.mean() * (1.0 - load)),
                true,
            ),
            Pattern::Cells => {
                let from = |phase: usize| {
                    let (d0, d1) = (process.d0().row(phase), process.d1().row(phase));
                    [
                        [0, 1].map(|next| d0[next] + (1.0 - share) * d1[next]),
                        [0, 1].map(|next| share * d1[next]),
                    ]
                };
                Self::of_groups(
                    inputs,
                    |_, _| true,
                    |_, marked| vec![(inputs - marked, from(0)), (marked, from(1))],
                )
            }
        }
    }

    /// Geometric trains of this `mean`, which an idle input starts with probability `start`. A packet
    /// can `follow_at_once`, where a burst needs an idle slot first.
    fn of_trains(inputs: usize, share: f64, mean: f64, start: f64, follow_at_once: bool) -> Self {
        let idle: Outcomes = [[1.0 - start, start * (1.0 - share)], [start * share, 0.0]];
        let after_the_end = if follow_at_once { idle } else { [[1.0, 0.0], [0.0, 0.0]] };
        let sending = |cell: usize| {
            let mut outcomes = after_the_end.map(|row| row.map(|p| p / mean));
            outcomes[cell][1 - cell] += (mean - 1.0) / mean;
            outcomes
        };
        let groups = |here: usize, elsewhere: usize| {
            vec![(here, sending(1)), (elsewhere, sending(0)), (inputs - here - elsewhere, idle)]
        };
        Self::of_groups(inputs, |here, elsewhere| here + elsewhere <= inputs, groups)
    }

    /// `groups` splits the inputs of a phase that `exists` into those that act alike.
    fn of_groups(
        inputs: usize,
        exists: impl Fn(usize, usize) -> bool,
        groups: impl Fn(usize, usize) -> Vec<(usize, Outcomes)>,
    ) -> Self {
        let all = (0..=inputs).flat_map(|cells| (0..=inputs).map(move |marked| (cells, marked)));
        let phases: Vec<(usize, usize)> =
            all.filter(|&(cells, marked)| exists(cells, marked)).collect();
        let mut transitions = Array2::zeros((phases.len(), phases.len()));
        for (mut row, &(cells, marked)) in transitions.rows_mut().into_iter().zip(&phases) {
            let each = groups(cells, marked)
                .into_iter()
                .flat_map(|(count, outcomes)| std::iter::repeat_n(outcomes, count));
            let counts = each
                .fold(Array2::ones((1, 1)), |counts, outcomes| with_one_more(&counts, outcomes));
            row.iter_mut().zip(&phases).for_each(|(entry, &next)| *entry = counts[next]);
        }
        Self { cells: phases.iter().map(|phase| phase.0).collect(), transitions }
    }
}

/// The joint distribution of the two `counts`, with one more input.
fn with_one_more(counts: &Array2<f64>, outcomes: Outcomes) -> Array2<f64> {
    let n = counts.nrows();
    let mut more = Array2::zeros((n + 1, n + 1));
    for (cell, mark) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        more.slice_mut(ndarray::s![cell..cell + n, mark..mark + n])
            .scaled_add(outcomes[cell][mark], counts);
    }
    more
}
